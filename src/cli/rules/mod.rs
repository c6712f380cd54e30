//! `rules`: finding, understanding, writing and testing rules.

mod new;
mod reference;
mod relations;
mod test;

use std::path::Path;

use clap::ValueEnum;

use super::Status;
use super::inputs::{Inputs, rule_files};
use super::shared::complain_of_doubts;
use crate::packs::{Rulebook, shipped};
use crate::project::{Files, Selection, Word};
use crate::source::Problems;

pub use new::scaffold;

#[derive(clap::Subcommand)]
pub enum Rules {
    /// List the shipped rules and your own
    List(reference::List),
    /// Show a rule's reason, source, thresholds and text
    Explain(reference::Explain),
    /// List the relations that rules and queries can use
    Relations(relations::Relations),
    /// Write a working rule and its test cases, to start from
    New(new::New),
    /// Run the test cases of rules
    Test(test::Test),
}

impl Rules {
    pub fn run(self) -> Result<Status, Problems> {
        match self {
            Self::List(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Relations(command) => command.run(),
            Self::New(command) => command.run(),
            Self::Test(command) => command.run(),
        }
    }
}

/// The formats of a list that can also be a page of a manual.
#[derive(Clone, Copy, Default, ValueEnum)]
enum Listing {
    #[default]
    Human,
    Json,
    Markdown,
}

/// These packs, or else all of them, with the rules and figures of the project in the current folder.
fn rulebook(inputs: &Inputs, packs: &[Word], files: &mut Files) -> Result<Rulebook, Problems> {
    let config = inputs.config_for(Path::new(""), files)?;
    let own = rule_files(&config.rules, files)?;
    let packs = Some(packs.to_vec()).filter(|packs| !packs.is_empty());
    let selection = Selection { packs, only: Vec::new(), ignore: Vec::new(), ..config.selection };
    let rulebook = Rulebook::load(&selection, &shipped::packs(), own, None, &files.limits)?;
    complain_of_doubts(&rulebook.program.warnings);
    Ok(rulebook)
}

/// Text as it must be written in Markdown to stay text, in a table too. Code in backticks is kept.
fn markdown(text: &str) -> String {
    let parts = text.split('`').enumerate().map(|(n, part)| match n % 2 {
        0 => part.replace('<', "\\<").replace('*', "\\*"),
        _ => part.to_owned(),
    });
    parts.collect::<Vec<_>>().join("`").replace('|', "\\|").replace('\n', " ")
}
