//! `rules relations`: the vocabulary of rules and queries, from the schema and the library's comments.

use std::io::{self, Write};

use serde::Serialize;

use super::{Listing, markdown};
use crate::cli::Status;
use crate::cli::shared::{Shared, write_json};
use crate::datalog::{Column, Definition, Holds, Program, Relation};
use crate::facts::schema;
use crate::packs::shipped;
use crate::source::Problems;

#[derive(clap::Args)]
pub struct Relations {
    /// Show only those with this in their name or meaning
    word: Option<String>,

    #[command(flatten)]
    shared: Shared<Listing>,
}

#[derive(Serialize)]
struct Entry<'a> {
    name: &'a str,
    columns: Vec<&'a str>,
    meaning: &'a str,
    /// What the columns hold, and which of them must be given.
    remarks: Vec<String>,
    library: bool,
}

impl<'a> Entry<'a> {
    fn built_in(relation: &'a Relation) -> Self {
        let mut remarks: Vec<String> = relation.columns.iter().filter_map(holds).collect();
        if !relation.modes.is_empty() && relation.modes.iter().all(|mode| !mode.given.is_empty()) {
            let given =
                |columns: &[usize]| columns.iter().map(|&n| relation.columns[n].name).collect::<Vec<_>>().join(" and ");
            let ways: Vec<String> = relation.modes.iter().map(|mode| given(&mode.given)).collect();
            remarks.push(format!("the rest of the body must bind {}", ways.join(", or ")));
        }
        let columns = relation.columns.iter().map(|column| column.name).collect();
        Self { name: relation.name, columns, meaning: relation.doc, remarks, library: false }
    }

    fn defined(definition: &'a Definition) -> Self {
        let columns = definition.columns.iter().map(String::as_str).collect();
        Self { name: &definition.name, columns, meaning: &definition.doc, remarks: Vec::new(), library: true }
    }

    fn signature(&self) -> String {
        if self.columns.is_empty() {
            self.name.to_owned()
        } else {
            format!("{}({})", self.name, self.columns.join(", "))
        }
    }
}

fn holds(column: &Column) -> Option<String> {
    match &column.holds {
        Holds::Objects(kinds) if matches!(kinds[..], [kind] if kind.eq_ignore_ascii_case(column.name)) => None,
        Holds::Objects(kinds) if !kinds.is_empty() => Some(format!("{}: {}", column.name, kinds.join(" or "))),
        Holds::OneOf(words) => Some(format!("{}: `{}`", column.name, words.join("`, `"))),
        _ => None,
    }
}

impl Relations {
    pub fn run(self) -> Result<Status, Problems> {
        let files = self.shared.files()?;
        let schema = schema();
        let program = Program::load(&shipped::sources(&[]), &schema, &files.limits)?;
        let word = self.word.unwrap_or_default().to_lowercase();
        let entries = schema.relations.iter().map(Entry::built_in).chain(program.library.iter().map(Entry::defined));
        let entries: Vec<Entry> = entries
            .filter(|entry| [entry.name, entry.meaning].iter().any(|text| text.to_lowercase().contains(&word)))
            .collect();
        self.shared.write(&files, |out| match self.shared.format() {
            Listing::Human if entries.is_empty() => writeln!(out, "no relation has that in its name or meaning"),
            Listing::Human => entries.iter().try_for_each(|entry| {
                writeln!(out, "{}", entry.signature())?;
                let mut lines = entry.meaning.lines().chain(entry.remarks.iter().map(String::as_str));
                lines.try_for_each(|line| writeln!(out, "    {line}"))
            }),
            Listing::Json => write_json(out, "relations", &entries),
            Listing::Markdown => manual(&entries, out),
        })?;
        Ok(Status::Clean)
    }
}

fn manual(entries: &[Entry], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# Relations\n\nRules, principles and queries can use all of these. Lengths are in metres.")?;
    writeln!(out, "`railcheck rules relations --format markdown` writes this page from the sources.")?;
    writeln!(out, "\n## From the design\n\n| Relation | Meaning | Columns |\n|---|---|---|")?;
    for entry in entries.iter().filter(|entry| !entry.library) {
        writeln!(out, "| `{}` | {} | {} |", entry.signature(), markdown(entry.meaning), entry.remarks.join("; "))?;
    }
    writeln!(out, "\n## The library\n\nThese are written in the rule language, in `rules/library/`.")?;
    writeln!(out, "\n| Relation | Meaning |\n|---|---|")?;
    for entry in entries.iter().filter(|entry| entry.library) {
        writeln!(out, "| `{}` | {} |", entry.signature(), markdown(entry.meaning))?;
    }
    Ok(())
}
