//! The options that every command takes, and where its results go.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::project::Files;
use crate::source::{Limit, Problem};

/// The formats of a command that offers no others.
#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Plain {
    #[default]
    Human,
    Json,
}

/// `F` lists the formats that the command offers.
#[derive(Args)]
#[command(next_help_heading = "Output and limits")]
pub struct Shared<F: ValueEnum + Default + Copy + Send + Sync + 'static = Plain> {
    /// The form of the results; the first is the default
    #[arg(long, value_enum)]
    format: Option<F>,

    /// Write the results here, not to standard output
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,

    /// Change a limit on what an input may cost, such as routes=500000
    #[arg(long = "limit", value_name = "NAME=N", value_parser = limit)]
    pub limits: Vec<(Limit, usize)>,
}

impl<F: ValueEnum + Default + Copy + Send + Sync> Shared<F> {
    pub fn format(&self) -> F {
        self.format.unwrap_or_default()
    }

    /// The way to read inputs: within the limits, and never from the output.
    pub fn files(&self) -> Result<Files, Problem> {
        let mut files = Files::default();
        for &(limit, most) in &self.limits {
            files.limits.set(limit, most);
        }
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

/// Writes to standard output. A reader that has seen enough, such as `head`, is no error.
pub fn print(results: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Problem> {
    let mut out = BufWriter::new(io::stdout().lock());
    match results(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Problem::new(format!("cannot write the results: {error}")))
        }
        _ => Ok(()),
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
