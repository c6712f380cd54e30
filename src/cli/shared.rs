//! The options that every command takes, and where its results go.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::Status;
use crate::project::Files;
use crate::report::{Format, Report, Style, printable, render_problems};
use crate::source::{Limit, Problem, Problems};

/// The formats of a command that offers no others.
#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Plain {
    #[default]
    Human,
    Json,
}

/// The formats of a command whose result is a table.
#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Tabular {
    #[default]
    Human,
    Json,
    Csv,
}

impl From<Tabular> for Format {
    fn from(format: Tabular) -> Self {
        match format {
            Tabular::Human => Self::Human,
            Tabular::Json => Self::Json,
            Tabular::Csv => Self::Csv,
        }
    }
}

/// `F` lists the formats that the command offers.
#[derive(Args)]
#[command(next_help_heading = "Output and limits")]
pub struct Shared<F: ValueEnum + Default + Copy + Send + Sync + 'static = Plain> {
    /// The form of the results; the first is the default
    #[arg(long, value_enum)]
    pub format: Option<F>,

    /// Write the results here, not to standard output
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,

    /// Change a limit on what an input may cost, such as routes=500000
    #[arg(long = "limit", value_name = "NAME=N", value_parser = limit)]
    limits: Vec<(Limit, usize)>,
}

impl<F: ValueEnum + Default + Copy + Send + Sync> Shared<F> {
    pub fn format(&self) -> F {
        self.format.unwrap_or_default()
    }

    /// The way to read inputs: within the limits, and never from the output.
    pub fn files(&self) -> Result<Files, Problem> {
        let mut files = Files::with_limits(self.limits.clone());
        self.output.iter().try_for_each(|output| files.reserve(output))?;
        Ok(files)
    }

    /// Writes the results to `--output` or standard output.
    pub fn write(&self, files: &Files, results: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Problem> {
        match &self.output {
            Some(path) => files.write(path, results),
            None => print(results),
        }
    }
}

impl Shared {
    /// Writes new files into a folder, none if one is there already, and says which command to try `next`.
    pub fn create(&self, folder: &Path, contents: &[(String, String)], next: &str) -> Result<(), Problem> {
        let paths: Vec<PathBuf> = contents.iter().map(|(name, _)| folder.join(name)).collect();
        if let Some(path) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
            let problem = Problem::new(format!("{} is there already, so nothing was written", path.display()));
            return Err(problem.help("choose another folder, or move the file away"));
        }
        for (path, (_, content)) in paths.iter().zip(contents) {
            let made = path.parent().map_or(Ok(()), std::fs::create_dir_all);
            made.map_err(|error| Problem::new(format!("cannot write {}: {error}", path.display())))?;
            Files::default().write(path, |out| out.write_all(content.as_bytes()))?;
        }
        let names: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
        print(|out| match self.format() {
            Plain::Human => {
                names.iter().try_for_each(|name| writeln!(out, "wrote {}", printable(name)))?;
                writeln!(out, "\nTry: {}", printable(next))
            }
            Plain::Json => write_json(out, "files", &names),
        })
    }
}

/// For a command whose result is a report.
#[derive(Args)]
pub struct Reporting {
    #[command(flatten)]
    pub shared: Shared<Format>,

    /// Show every finding and violation in full, however many a rule has
    #[arg(long, help_heading = "Output and limits")]
    all: bool,
}

impl Reporting {
    /// How text is shown on standard output.
    pub fn style(&self) -> Style {
        Style { all: self.all, ..Style::stdout() }
    }

    /// Writes the report, and gives the status that it calls for.
    pub fn write(&self, files: &Files, report: &Report) -> Result<Status, Problem> {
        let (format, to_file) = (self.shared.format(), self.shared.output.is_some());
        let style = if to_file { Style { all: true, ..Style::default() } } else { self.style() };
        self.shared.write(files, |out| report.render(format, style, out))?;
        if !report.unusable.0.is_empty() && (to_file || format != Format::Human) {
            complain(&report.unusable);
        }
        Ok(Status::of(report))
    }
}

/// Writes JSON with the version of its format.
pub fn write_json(out: &mut dyn Write, name: &str, value: impl serde::Serialize) -> io::Result<()> {
    write!(out, "{{\"format\":1,\"{name}\":")?;
    serde_json::to_writer(&mut *out, &value)?;
    writeln!(out, "}}")
}

/// Says on standard error why something could not be done.
pub fn complain(problems: &Problems) {
    _ = render_problems(problems, Style::stderr(), &mut io::stderr());
}

/// Says on standard error what looks mistaken in the rules, for a command that has no report to put it in.
pub fn complain_of_doubts(warnings: &[Problem]) {
    warnings.iter().for_each(|warning| say(format_args!("warning: {}", printable(&warning.to_string()))));
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no error.
pub fn print(results: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Problem> {
    print_if_read(results).map(drop)
}

/// As [`print`], and says whether the reader is still there.
pub fn print_if_read(results: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<bool, Problem> {
    let mut out = BufWriter::new(io::stdout().lock());
    match results(&mut out).and_then(|()| out.flush()) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(Problem::new(format!("cannot write the results: {error}"))),
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic when nobody listens.
pub fn say(line: impl std::fmt::Display) {
    _ = writeln!(io::stderr(), "{line}");
}

fn limit(text: &str) -> Result<(Limit, usize), String> {
    let (name, most) = text.split_once('=').ok_or("write it as NAME=N")?;
    let names = Limit::ALL.map(Limit::name);
    let limit = Limit::ALL.into_iter().find(|limit| limit.name() == name.trim());
    let limit = limit.ok_or_else(|| format!("the limits are {}", names.join(", ")))?;
    Ok((limit, most.trim().replace('_', "").parse().map_err(|_| format!("`{most}` is not a whole number"))?))
}
