//! `mutate`: which wrong contacts the principles would notice.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::time::Duration;

use serde::Serialize;
use serde_json::json;

use super::Status;
use super::inputs::Grounded;
use super::proving::{Effort, Meaning, timeout};
use super::shared::{Shared, Tabular};
use super::subject::Subject;
use crate::ground::Grounding;
use crate::ladder::{Mutation, Node, Program};
use crate::report::{Cell, Format, Table, printable};
use crate::source::Problems;
use crate::verify::{Mutant, Mutants, Options, Trial, Verifier};

/// How many rows of a table a terminal shows.
const MOST_ROWS: usize = 40;

#[derive(clap::Args)]
pub struct Mutate {
    #[command(flatten)]
    subject: Subject,

    /// Try only this many mutants, chosen at random
    #[arg(long, value_name = "N")]
    sample: Option<NonZeroUsize>,

    /// Choose another sample
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Leave each mutant at the first principle that it breaks, which is quicker
    #[arg(long)]
    quick: bool,

    /// Give up on one mutant after this long
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = timeout)]
    mutant_timeout: Duration,

    /// Show every row, however many there are
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    effort: Effort,

    #[command(flatten)]
    meaning: Meaning,

    #[command(flatten)]
    shared: Shared<Tabular>,
}

/// One mutant, as it is reported.
#[derive(Serialize)]
struct Row<'a> {
    rung: &'a str,
    line: usize,
    column: usize,
    coil: &'a str,
    contact: String,
    change: &'static str,
    result: &'static str,
    breaks: &'a BTreeSet<&'a str>,
    undecided: &'a BTreeSet<&'a str>,
}

const NOTICED: &str = "noticed";
const UNNOTICED: &str = "unnoticed";
/// Unnoticed, because the contact influences no condition.
const OUT_OF_REACH: &str = "out-of-reach";
const UNDECIDED: &str = "undecided";

impl Mutate {
    pub fn run(self) -> Result<Status, Problems> {
        let mut verifier = Verifier::new(Options::default());
        let mut files = self.shared.files()?;
        let loaded = self.subject.with_conditions(&mut files, |options| {
            self.effort.apply(options);
            self.meaning.apply(options);
        })?;
        let Grounded { grounding, options, .. } = self.subject.only_ladder(loaded)?;
        verifier.options = options;
        let (sample, time_for_each) = (self.sample.map(usize::from), self.mutant_timeout);
        let mutants =
            verifier.mutate(&grounding, &Trial { sample, seed: self.seed, first_only: self.quick, time_for_each })?;

        let rows: Vec<Row> = mutants.tried.iter().map(|mutant| row(grounding.ladder(), mutant)).collect();
        let cut_short = verifier.why_cut_short();
        let notes: Vec<String> = self.notes(&grounding, &mutants).into_iter().chain(cut_short.clone()).collect();
        self.shared.write(&files, |out| match self.shared.format() {
            Tabular::Human => self.for_people(&rows, &mutants, &notes, out),
            Tabular::Csv => table(&rows.iter().collect::<Vec<_>>()).render(Format::Csv, out),
            Tabular::Json => {
                let [noticed, unnoticed, out_of_reach, undecided] = counts(&rows);
                let summary = json!({
                    "all": mutants.all, "tried": rows.len(), "noticed": noticed, "unnoticed": unnoticed,
                    "out_of_reach": out_of_reach, "undecided": undecided,
                });
                writeln!(out, "{}", json!({ "format": 1, "summary": summary, "mutants": rows, "notes": notes }))
            }
        })?;
        let open = cut_short.is_some() || rows.iter().any(|row| row.result == UNDECIDED);
        Ok(if open { Status::Unknown } else { Status::Clean })
    }

    fn notes(&self, grounding: &Grounding, mutants: &Mutants) -> Vec<String> {
        let mut notes = Vec::new();
        let about_trains = mutants.witnesses.iter().filter(|condition| condition.ladder > 0);
        let about_trains: BTreeSet<&str> = about_trains.map(|condition| &*condition.principle.id).collect();
        if !about_trains.is_empty() && !self.quick {
            let harmful = || mutants.tried.iter().filter(|mutant| !mutant.breaks.is_disjoint(&about_trains));
            let alone = harmful().filter(|mutant| mutant.breaks.is_subset(&about_trains)).count();
            let ids = Vec::from_iter(about_trains.iter().copied()).join(" or ");
            notes.push(format!("{} mutants break {ids}; {alone} of them break no other principle.", harmful().count()));
        }
        let partly = mutants.tried.iter().filter(|mutant| !mutant.breaks.is_empty() && !mutant.undecided.is_empty());
        if let partly @ 1.. = partly.count() {
            notes.push(format!("{partly} of the noticed mutants may break more principles than are listed."));
        }
        if let left_out @ 1.. = grounding.conditions.len() - mutants.witnesses.len() {
            notes.push(format!("{left_out} conditions are not proved of the ladder as it is, and were left out."));
        }
        let unchecked: BTreeSet<&str> = grounding.unchecked.iter().map(|entry| &*entry.rule.id).collect();
        if !unchecked.is_empty() {
            notes.push(format!("Not checked, or not in full: {}.", Vec::from_iter(unchecked).join(", ")));
        }
        notes.extend(grounding.assumptions.iter().map(|given| format!("Assuming {}: {}", given.id, given.text)));
        notes
    }

    fn for_people(&self, rows: &[Row], mutants: &Mutants, notes: &[String], out: &mut dyn Write) -> io::Result<()> {
        let most = if self.all || self.shared.output.is_some() { usize::MAX } else { MOST_ROWS };
        let mut show = |heading: &str, mut table: Table| {
            if table.rows.is_empty() {
                return Ok(());
            }
            let more = table.rows.split_off(most.min(table.rows.len())).len();
            writeln!(out, "{heading}\n")?;
            table.render(Format::Human, out)?;
            if more > 0 { writeln!(out, "and {more} more (--all shows everything)\n") } else { writeln!(out) }
        };
        for (result, heading) in [
            (UNNOTICED, "Changes that no principle notices:"),
            (OUT_OF_REACH, "Changes to contacts that no condition depends on:"),
            (UNDECIDED, "Changes that were not decided in time:"),
        ] {
            show(heading, by_rung(rows.iter().filter(|row| row.result == result)))?;
        }
        if !self.quick {
            show("What each principle notices:", by_principle(mutants))?;
        }
        notes.iter().try_for_each(|note| writeln!(out, "note: {}", printable(note)))?;
        let [noticed, unnoticed, out_of_reach, undecided] = counts(rows);
        writeln!(
            out,
            "{} of {} mutants tried: {noticed} noticed, {unnoticed} unnoticed, {out_of_reach} out of reach, \
             {undecided} undecided",
            rows.len(),
            mutants.all
        )
    }
}

fn counts(rows: &[Row]) -> [usize; 4] {
    [NOTICED, UNNOTICED, OUT_OF_REACH, UNDECIDED].map(|result| rows.iter().filter(|row| row.result == result).count())
}

fn row<'a>(ladder: &'a Program, mutant: &'a Mutant) -> Row<'a> {
    let Mutant { contact, breaks, undecided, .. } = mutant;
    let place = ladder.source().at(contact.span).line_column();
    let negated = matches!(ladder[contact.expr], Node::Contact { negated: true, .. });
    Row {
        rung: contact.rung.as_ref().map_or("", |rung| &rung.number),
        line: place.line,
        column: place.column,
        coil: mutant.coil.map_or("", |coil| &ladder[coil].name),
        contact: format!("{}{}", if negated { "!" } else { "" }, ladder[contact.variable].name),
        change: if mutant.mutation == Mutation::Drop { "drop" } else { "invert" },
        result: match (breaks.len(), undecided.len(), mutant.within_reach) {
            (1.., _, _) => NOTICED,
            (0, 1.., _) => UNDECIDED,
            (0, 0, true) => UNNOTICED,
            (0, 0, false) => OUT_OF_REACH,
        },
        breaks,
        undecided,
    }
}

fn number(count: usize) -> Cell {
    Cell::Number(count as f64)
}

fn table(rows: &[&Row]) -> Table {
    let mut table =
        Table::new(["rung", "line", "column", "coil", "contact", "change", "result", "breaks", "undecided"]);
    let list = |ids: &BTreeSet<&str>| Vec::from_iter(ids.iter().copied()).join(" ");
    table.rows.extend(rows.iter().map(|row| {
        let texts =
            [row.coil, &row.contact, row.change, row.result, &list(row.breaks), &list(row.undecided)].map(Cell::from);
        [row.rung.into(), number(row.line), number(row.column)].into_iter().chain(texts).collect()
    }));
    table
}

fn by_rung<'a>(rows: impl Iterator<Item = &'a Row<'a>>) -> Table {
    let mut table = Table::new(["rung", "line", "coil", "changes"]);
    for rows in rows.collect::<Vec<_>>().chunk_by(|a, b| (a.rung, a.coil) == (b.rung, b.coil)) {
        let changes = ["drop", "invert"].into_iter().filter_map(|change| {
            let contacts: Vec<&str> = rows.iter().filter(|row| row.change == change).map(|row| &*row.contact).collect();
            (!contacts.is_empty()).then(|| format!("{change} {}", contacts.join(", ")))
        });
        let changes = changes.collect::<Vec<_>>().join("; ");
        table.rows.push(vec![rows[0].rung.into(), number(rows[0].line), rows[0].coil.into(), changes.into()]);
    }
    table
}

fn by_principle(mutants: &Mutants) -> Table {
    let mut counts: BTreeMap<&str, [usize; 2]> =
        mutants.witnesses.iter().map(|condition| (&*condition.principle.id, [0, 0])).collect();
    for mutant in &mutants.tried {
        for id in &mutant.breaks {
            let [noticed, alone] = counts.entry(id).or_default();
            *noticed += 1;
            *alone += usize::from(mutant.breaks.len() == 1 && mutant.undecided.is_empty());
        }
    }
    let mut table = Table::new(["principle", "mutants", "that no other notices"]);
    table.rows.extend(counts.into_iter().map(|(id, [noticed, alone])| vec![id.into(), number(noticed), number(alone)]));
    table
}
