//! `rules list` and `rules explain`: what the rules' own headers say of them.

use std::io::{self, Write};

use serde::Serialize;

use super::{Listing, markdown, rulebook};
use crate::cli::Status;
use crate::cli::inputs::Inputs;
use crate::cli::shared::{Plain, Shared, write_json};
use crate::datalog::{Header, NoFacts};
use crate::packs::{Rulebook, default_packs};
use crate::project::Word;
use crate::report::{Format, Table, printable};
use crate::source::Problems;

#[derive(clap::Args)]
pub struct List {
    /// List only this pack; `none` for your own rules alone
    #[arg(long = "pack", value_name = "NAME", value_delimiter = ',')]
    packs: Vec<Word>,

    #[command(flatten)]
    inputs: Inputs,

    #[command(flatten)]
    shared: Shared<Listing>,
}

#[derive(clap::Args)]
pub struct Explain {
    /// The id in a finding's brackets, such as home-signal-distance
    id: Word,

    #[command(flatten)]
    inputs: Inputs,

    #[command(flatten)]
    shared: Shared,
}

#[derive(Serialize)]
struct Entry<'a> {
    id: &'a str,
    title: &'a str,
    pack: Option<&'a str>,
    /// A principle's is "principle".
    severity: &'static str,
    why: Option<&'a str>,
    help: Option<&'a str>,
    source: Option<&'a str>,
    file: &'a str,
    line: usize,
    thresholds: Vec<Threshold<'a>>,
}

#[derive(Serialize)]
struct Threshold<'a> {
    name: &'a str,
    value: String,
    default: String,
    meaning: &'a str,
}

impl<'a> Entry<'a> {
    fn new(header: &'a Header, rulebook: &'a Rulebook) -> Self {
        let thresholds = rulebook.program.parameters_of(&header.id).into_iter().map(|parameter| Threshold {
            name: &parameter.name,
            value: parameter.value.show(&NoFacts("")),
            default: parameter.default.show(&NoFacts("")),
            meaning: parameter.doc.as_deref().unwrap_or_default(),
        });
        let is_regulation = rulebook.program.regulations.iter().any(|regulation| regulation.id == header.id);
        let severity = rulebook.severities.get(&header.id).unwrap_or(&header.severity).name();
        Self {
            id: &header.id,
            title: &header.title,
            pack: header.pack.as_deref(),
            severity: if is_regulation { severity } else { "principle" },
            why: header.why.as_deref(),
            help: header.help.as_deref(),
            source: header.source.as_deref(),
            file: header.location.source.name(),
            line: header.location.line_column().line,
            thresholds: thresholds.collect(),
        }
    }

    fn remarks(&self) -> impl Iterator<Item = (&'static str, &'a str)> {
        [("Why", self.why), ("Help", self.help), ("Source", self.source)]
            .into_iter()
            .filter_map(|(name, text)| Some((name, text?)))
    }
}

impl List {
    pub fn run(self) -> Result<Status, Problems> {
        let mut files = self.shared.files()?;
        let rulebook = rulebook(&self.inputs, &self.packs, &mut files)?;
        let mut entries: Vec<Entry> = rulebook.headers().map(|header| Entry::new(header, &rulebook)).collect();
        // The usual packs first, and the user's own rules last, where they stay on the screen.
        let rank = |pack| default_packs(true).iter().position(|usual| Some(*usual) == pack).unwrap_or(usize::MAX);
        entries.sort_by_key(|entry| (entry.pack.is_none(), rank(entry.pack), entry.pack));
        self.shared.write(&files, |out| match self.shared.format() {
            Listing::Human => {
                let mut table = Table::new(["id", "pack", "severity", "title"]);
                let row = |entry: &Entry| {
                    [entry.id, entry.pack.unwrap_or("your own"), entry.severity, entry.title].map(Into::into).into()
                };
                table.rows.extend(entries.iter().map(row));
                table.render(Format::Human, out)
            }
            Listing::Json => write_json(out, "rules", &entries),
            Listing::Markdown => manual(&entries, out),
        })?;
        Ok(Status::Clean)
    }
}

fn manual(entries: &[Entry], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# Rules\n\n`railcheck rules list --format markdown` writes this page from the rules' own headers.")?;
    writeln!(
        out,
        "`railcheck rules explain ID` also shows a rule's text. A name in braces stands for an object or figure of the finding."
    )?;
    for pack in entries.chunk_by(|a, b| a.pack == b.pack) {
        writeln!(out, "\n## {}\n\n| Id | Severity | Title |\n|---|---|---|", pack[0].pack.unwrap_or("Your own rules"))?;
        for Entry { id, severity, title, .. } in pack {
            writeln!(out, "| [{id}](#{id}) | {severity} | {} |", markdown(title))?;
        }
        for entry in pack {
            writeln!(out, "\n### {}\n\n{}\n", entry.id, markdown(entry.title))?;
            for (name, text) in entry.remarks() {
                writeln!(out, "- **{name}:** {}", markdown(text))?;
            }
            for Threshold { name, value, meaning, .. } in &entry.thresholds {
                writeln!(out, "{}", format!("- **Threshold** `{name} = {value}`. {}", markdown(meaning)).trim_end())?;
            }
        }
    }
    Ok(())
}

impl Explain {
    pub fn run(self) -> Result<Status, Problems> {
        let mut files = self.shared.files()?;
        let rulebook = rulebook(&self.inputs, &[], &mut files)?;
        let header = rulebook.headers().find(|header| header.id == self.id.text).ok_or_else(|| {
            self.id.unknown("rule", "`railcheck rules list` shows them", rulebook.headers().map(|header| &*header.id))
        })?;
        let entry = Entry::new(header, &rulebook);
        // A file with one rule in it is shown whole, helpers and all.
        let source = &header.location.source;
        let alone = rulebook.headers().filter(|other| other.location.source == *source).count() == 1;
        let text = if alone { source.text() } else { header.location.text() };
        self.shared.write(&files, |out| match self.shared.format() {
            Plain::Human => explanation(&entry, text, out),
            Plain::Json => write_json(out, "rule", &entry),
        })?;
        Ok(Status::Clean)
    }
}

fn explanation(entry: &Entry, text: &str, out: &mut dyn Write) -> io::Result<()> {
    let Entry { id, title, severity, file, line, .. } = entry;
    let origin = entry.pack.map_or("one of your own rules".to_owned(), |pack| format!("in the pack {pack}"));
    let mut lines = vec![
        format!("{id}: {title}").trim_end_matches([':', ' ']).to_owned(),
        format!("{severity}, {origin}"),
        String::new(),
    ];
    lines.extend(entry.remarks().map(|(name, text)| format!("{name}: {text}")));
    for Threshold { name, value, default, meaning } in &entry.thresholds {
        let changed = if value == default { String::new() } else { format!(" (by default {default})") };
        lines.push(format!("Threshold: {name} = {value}{changed}. {meaning}"));
    }
    lines.extend([String::new(), format!("{file}:{line}")]);
    lines.extend(text.trim().lines().map(|line| format!("    {line}")));
    lines.iter().try_for_each(|line| writeln!(out, "{}", printable(line).trim_end()))
}
