//! One report, and its renderings.

mod entries;
mod excerpt;
mod json;
mod junit;
mod model;
mod page;
mod routes;
mod sarif;
mod station;
mod summary;
mod svg;
mod table;
mod terminal;
#[cfg(test)]
mod tests;
mod text;
mod wording;
mod xml;

use std::io::{self, BufWriter, Write};

pub use model::*;
pub use routes::ControlTable;
pub use station::Station;
pub use summary::{Outcome, Summary};
pub use table::{Cell, Table};
pub use text::printable;

use crate::source::Problems;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    /// Text for a terminal
    #[default]
    Human,
    /// For other programs, and for --baseline
    Json,
    /// For a spreadsheet
    Csv,
    /// SARIF 2.1.0, for code review
    Sarif,
    /// JUnit XML, for a CI server
    Junit,
    /// One page with the track plan, for a handover
    Html,
    /// The track plan alone
    Svg,
}

impl Format {
    /// Whether the report's `stations` must be filled.
    pub fn needs_plan(self) -> bool {
        matches!(self, Self::Html | Self::Svg)
    }
}

/// How `human` output is shown. The default suits a file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    pub colour: bool,
    /// Show every finding and violation in full, however many a rule has.
    pub all: bool,
    /// Leave old findings and what was not checked to the summary.
    pub changes_only: bool,
}

impl Style {
    /// In colour if standard output is a terminal and `NO_COLOR` is not set.
    pub fn stdout() -> Self {
        Self { colour: console::colors_enabled(), ..Self::default() }
    }

    pub fn stderr() -> Self {
        Self { colour: console::colors_enabled_stderr(), ..Self::default() }
    }
}

impl Report {
    pub fn render(&self, format: Format, style: Style, out: &mut dyn Write) -> io::Result<()> {
        buffered(out, |out| match format {
            Format::Human => terminal::report(self, style, out),
            Format::Json => json::report(self, out),
            Format::Csv => entries::table(self).render(format, out),
            Format::Sarif => sarif::report(self, out),
            Format::Junit => junit::report(self, out),
            Format::Html => page::report(self, out),
            Format::Svg => svg::document(&self.stations, out),
        })
    }
}

/// Only the warnings, for a command that checks no rules and so has no summary to give.
pub fn render_warnings(report: &Report, style: Style, out: &mut dyn Write) -> io::Result<()> {
    terminal::warnings(report, style, out)
}

/// Why a run could not be made, as text.
pub fn render_problems(problems: &Problems, style: Style, out: &mut dyn Write) -> io::Result<()> {
    buffered(out, |out| terminal::problems(problems, style, out))
}

type Out<'a> = BufWriter<&'a mut dyn Write>;

fn buffered(out: &mut dyn Write, write: impl FnOnce(&mut Out) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    write(&mut out)?;
    out.flush()
}
