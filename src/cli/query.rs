//! `query`: the answers to one rule body, as a table.

use std::path::PathBuf;

use super::Status;
use super::inputs::{Inputs, rule_files};
use super::shared::{Shared, Tabular, complain_of_doubts, say};
use crate::check::pending::facts::Station;
use crate::datalog::{Answers, Evaluation, Host, Value};
use crate::packs::Rulebook;
use crate::project::Selection;
use crate::railml;
use crate::report::{Cell, Table, printable};
use crate::source::{Problems, Source};

#[derive(clap::Args)]
pub struct Query {
    /// A railML file
    design: PathBuf,

    /// A rule body, such as 'signal(S), pos(S, P)'
    query: String,

    #[command(flatten)]
    inputs: Inputs,

    #[command(flatten)]
    shared: Shared<Tabular>,
}

impl Query {
    pub fn run(self) -> Result<Status, Problems> {
        let mut files = self.shared.files()?;
        let config = self.inputs.config_for(&self.design, &mut files)?;
        let own = rule_files(&config.rules, &mut files)?;
        let selection = Selection { thresholds: config.selection.thresholds, ..Selection::default() };
        let query = Source::new("query", self.query);
        let rulebook = Rulebook::load(&selection, &[], own, Some(query), &files.limits)?;
        complain_of_doubts(&rulebook.program.warnings);

        let design = railml::read(&files.open(&self.design)?, &files.limits)?;
        let station = Station::new(&design, &files.limits)?;
        let answers = Evaluation::new(&rulebook.program, &station, &files.limits).query()?;
        let table = table(&answers, &station);
        let format = self.shared.format();
        self.shared.write(&files, |out| match (format, table.columns.len(), table.rows.len()) {
            (Tabular::Human, 0, rows) => writeln!(out, "{}", if rows == 0 { "no" } else { "yes" }),
            (Tabular::Human, _, 0) => writeln!(out, "no answers"),
            (Tabular::Human, _, rows) => {
                table.render(format.into(), out)?;
                writeln!(out, "\n{rows} answer{}", if rows == 1 { "" } else { "s" })
            }
            _ => table.render(format.into(), out),
        })?;
        if let Some(reason) = &answers.lacking {
            say(format_args!("note: the answers may not be the whole truth: {}", printable(reason)));
        }
        Ok(Status::Clean)
    }
}

/// Where an answer is only possible, a last column says why. Its name cannot be that of a variable.
pub fn table(answers: &Answers, host: &dyn Host) -> Table {
    let in_doubt = answers.rows.iter().any(|row| row.doubt.is_some());
    let mut table = Table::new(answers.columns.iter().map(String::as_str).chain(in_doubt.then_some("doubt")));
    table.note = answers.lacking.as_ref().map(|reason| format!("the answers may not be the whole truth: {reason}"));
    let cell = |&value: &Value| match value {
        Value::Object(object) => Cell::Object { id: host.id(object), name: host.name(object) },
        Value::Number(number) => Cell::Number(number.to_f64()),
        Value::Symbol(symbol) => symbol.as_str().into(),
        Value::Unknown(_) => Cell::Empty,
    };
    for row in &answers.rows {
        let doubt = in_doubt.then(|| row.doubt.map_or(Cell::Empty, |reason| reason.as_str().into()));
        table.rows.push(row.values.iter().map(cell).chain(doubt).collect());
    }
    table
}
