//! `query`: the answers to one rule body, as a table.

use std::io::{self, Write};
use std::path::PathBuf;

use super::Status;
use super::inputs::Inputs;
use super::shared::{Shared, Tabular, say};
use crate::datalog::{Answers, Evaluation, Host, Value};
use crate::report::{Cell, Format, Table, printable};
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
        let (program, facts) =
            self.inputs.question(&self.design, Some(Source::new("query", self.query)), &mut files)?;
        let table = table(&Evaluation::new(&program, &facts, &files.limits).query()?, &facts);
        let format = self.shared.format();
        if let (Tabular::Csv, Some(note)) = (format, &table.note) {
            say(format_args!("note: {}", printable(note)));
        }
        self.shared.write(&files, |out| match format {
            Tabular::Human => for_people(table, out),
            _ => table.render(format.into(), out),
        })?;
        Ok(Status::Clean)
    }
}

fn for_people(mut table: Table, out: &mut dyn Write) -> io::Result<()> {
    let note = table.note.take();
    match (table.columns.len(), table.rows.len()) {
        (0, 0) => writeln!(out, "no")?,
        (0, _) => writeln!(out, "yes")?,
        (_, 0) => writeln!(out, "no answers")?,
        (_, rows) => {
            table.render(Format::Human, out)?;
            writeln!(out, "\n{rows} answer{}", if rows == 1 { "" } else { "s" })?;
        }
    }
    note.iter().try_for_each(|note| writeln!(out, "note: {}", printable(note)))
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
