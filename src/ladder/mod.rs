//! Ladder logic: every file format is read into one Boolean [`Program`], which a plain [`Interpreter`] runs.

mod blocks;
mod duration;
mod iec;
mod influence;
mod interpreter;
mod mutation;
mod plcopen;
mod program;
mod structured;
#[cfg(test)]
mod tests;
mod text;
mod warnings;
mod westrace;

use std::time::Duration;

use serde::Deserialize;

use crate::source::{Limits, Problems, Source};

pub use duration::{parse_duration, show_duration};
pub use interpreter::Interpreter;
pub use mutation::Mutation;
pub use program::{Assignment, Contact, Event, EventKind, Expr, Node, Program, Role, Rung, Var, Warning};
pub use warnings::WARNING_IDS;

/// More than this many are mostly one mistake repeated.
const MOST_PROBLEMS: usize = 20;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Makes timers exact. Without it, a timer may expire after any number of scans.
    pub scan_time: Option<Duration>,
    /// `None` chooses by the editor that wrote the file.
    pub coil_order: Option<CoilOrder>,
}

/// The order in which the coils of a PLCopen diagram are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum CoilOrder {
    /// As they are listed in the file
    Document,
    /// As they are drawn, from top to bottom
    Position,
}

/// Whether the text may be shown only as [`read`] leaves it.
pub fn holds_secrets(text: &str) -> bool {
    !text.trim_start().starts_with('<') && westrace::recognises(text)
}

/// Reads a ladder in any of the formats, which is recognised by its content.
///
/// Show only [`Program::source`] afterwards: it is `source` without the staff names and passwords.
pub fn read(source: &Source, options: &Options, limits: &Limits) -> Result<Program, Problems> {
    let mut program = if source.text().trim_start().starts_with('<') {
        plcopen::read(source, options, limits)?
    } else if westrace::recognises(source.text()) {
        westrace::read(source, options)?
    } else if structured::recognises(source) {
        structured::read(source, options, limits)?
    } else {
        text::read(source, options, limits)?
    };
    program.warn_of_coils();
    Ok(program)
}
