//! `rules new`: a working rule and its cases, to change into the one that is wanted.

use std::path::PathBuf;

use crate::cli::Status;
use crate::cli::shared::Shared;
use crate::packs::Rulebook;
use crate::project::Selection;
use crate::source::{Problem, Problems};

const RULE: &str = include_str!("scaffold.dl");
const CASES: &str = include_str!("scaffold.cases");

#[derive(clap::Args)]
#[command(mut_arg("output", |output| output.value_name("DIR").help("The folder for the two files [default: rules]")))]
pub struct New {
    /// Lower-case words joined by hyphens, such as route-too-short
    #[arg(value_parser = id)]
    id: String,

    #[command(flatten)]
    shared: Shared,
}

impl New {
    pub fn run(self) -> Result<Status, Problems> {
        let id = &self.id;
        if Rulebook::load(&Selection::default(), &[], Vec::new(), None, &Default::default())?.knows(id) {
            let help = format!("choose another id; `railcheck rules explain {id}` shows that rule");
            return Err(Problem::new(format!("a shipped rule has the id `{id}`")).help(help).into());
        }
        let folder = self.shared.output.clone().unwrap_or(PathBuf::from("rules"));
        let next = format!("railcheck rules test \"{}\"", folder.display());
        self.shared.create(&folder, &scaffold(id), &next)?;
        Ok(Status::Clean)
    }
}

/// The names and contents of a new rule's files.
pub fn scaffold(id: &str) -> [(String, String); 2] {
    let mut words = id.split('-');
    let first = words.next().unwrap_or_default().to_owned();
    let name = words.fold(first, |name, word| name + &word[..1].to_uppercase() + &word[1..]);
    [("dl", RULE), ("cases", CASES)].map(|(ending, text)| {
        (
            format!("{id}.{ending}"),
            text.replace("new-rule", id).replace("new_rule", &id.replace('-', "_")).replace("newRule", &name),
        )
    })
}

fn id(text: &str) -> Result<String, &'static str> {
    let is_word = |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit());
    let is_id = text.starts_with(|first: char| first.is_ascii_lowercase()) && text.split('-').all(is_word);
    is_id.then(|| text.to_owned()).ok_or("write lower-case words joined by hyphens, such as route-too-short")
}
