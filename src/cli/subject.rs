//! What the proving commands work on: a ladder with its conditions, or an AIGER circuit.

use std::path::{Path, PathBuf};

use super::inputs::{Choice, Grounded, Inputs};
use crate::check::proving_options;
use crate::ladder::{self, Program};
use crate::project::{Files, NamedPath, opens_as_design};
use crate::prove::aiger::{self, Aiger};
use crate::report::{Input, InputRole, Report};
use crate::source::{Problem, Problems, Source, sha256};
use crate::verify::Options;

const NOTHING: &str = "there is no condition to prove";

#[derive(clap::Args)]
pub struct Subject {
    /// The ladder; or a railML design, with its ladder given by --ladder or railcheck.toml
    #[arg(value_name = "LADDER|DESIGN")]
    file: PathBuf,

    /// The interlocking logic of the design
    #[arg(long, value_name = "FILE")]
    ladder: Option<PathBuf>,

    #[command(flatten)]
    choice: Choice,

    #[command(flatten)]
    inputs: Inputs,
}

pub enum Loaded {
    Ladder(Box<Grounded>),
    /// The report has only the input so far.
    Circuit(Box<(Aiger, Report, Options)>),
}

enum Opened<'a> {
    Ladder(Source, Option<&'a Path>),
    Circuit(Box<Aiger>, Input),
}

impl Subject {
    /// The options of the configuration, with those of the command line laid over them.
    fn options(&self, files: &mut Files, command_line: impl FnOnce(&mut Options)) -> Result<Options, Problems> {
        let mut options = proving_options(&self.inputs.config_for(&self.file, files)?.proving);
        command_line(&mut options);
        Ok(options)
    }

    fn open(&self, files: &mut Files) -> Result<Opened<'_>, Problems> {
        // This also puts the configuration's limits in force.
        let configured = self.inputs.config_for(&self.file, files)?.ladder;
        let mut ladder = self.ladder.as_ref().map(NamedPath::from);
        if ladder.is_none() {
            let (name, bytes) = (self.file.display().to_string(), files.bytes(&self.file)?);
            if aiger::is_aiger(&bytes) {
                let circuit = Box::new(aiger::read(&name, &bytes, &files.limits)?);
                return Ok(Opened::Circuit(
                    circuit,
                    Input { file: name, role: InputRole::Ladder, sha256: sha256(&bytes), encoding_guessed: false },
                ));
            }
            let source = Source::decode(&name, &bytes, &files.limits)?;
            if !opens_as_design(source.text()) {
                return Ok(Opened::Ladder(source, None));
            }
            ladder = configured;
        }
        let ladder = ladder.ok_or_else(|| self.refusal("a railML design").help("give its ladder with --ladder"))?;
        Ok(Opened::Ladder(files.open_ladder(&ladder.path).map_err(|problem| ladder.blame(problem))?, Some(&self.file)))
    }

    fn refusal(&self, what: &str) -> Problem {
        Problem::new(format!("{} is {what}, not a ladder", self.file.display()))
    }

    /// Reads and grounds everything.
    pub fn load(&self, files: &mut Files, command_line: impl FnOnce(&mut Options)) -> Result<Loaded, Problems> {
        Ok(match self.open(files)? {
            Opened::Ladder(ladder, design) => {
                let rules = (&self.inputs, &self.choice);
                Loaded::Ladder(Grounded::load(ladder, design, rules, command_line, files)?.into())
            }
            Opened::Circuit(..) if self.inputs.names_rules() => {
                return Err(self
                    .refusal("an AIGER circuit")
                    .help("it has its own conditions: leave out --rules")
                    .into());
            }
            Opened::Circuit(circuit, input) => {
                let report = Report { inputs: vec![input], ..Report::default() };
                Loaded::Circuit((*circuit, report, self.options(files, command_line)?).into())
            }
        })
    }

    /// As [`Self::load`], for a command that would otherwise seem to succeed at nothing.
    pub fn with_principles(&self, files: &mut Files, options: impl FnOnce(&mut Options)) -> Result<Loaded, Problems> {
        let help = match self.load(files, options)? {
            Loaded::Ladder(grounded) if grounded.report.rules.is_empty() => {
                "give a file of `always` lines with --rules"
            }
            Loaded::Circuit(circuit) if circuit.0.bad_names.is_empty() => "the circuit has no bad state and no output",
            loaded => return Ok(loaded),
        };
        Err(Problem::new(NOTHING).help(help).into())
    }

    /// The same, for a command that has no report in which to say that no principle is checked.
    pub fn with_conditions(&self, files: &mut Files, options: impl FnOnce(&mut Options)) -> Result<Loaded, Problems> {
        match self.with_principles(files, options)? {
            Loaded::Ladder(grounded) if grounded.grounding.conditions.is_empty() => {
                let unchecked = grounded.grounding.unchecked.iter();
                let reasons = unchecked.map(|entry| format!("\n{} is not checked: {}", entry.rule.id, entry.reason));
                Err(Problem::new(format!("{NOTHING}{}", reasons.collect::<String>())).into())
            }
            loaded => Ok(loaded),
        }
    }

    pub fn only_ladder(&self, loaded: Loaded) -> Result<Grounded, Problem> {
        match loaded {
            Loaded::Ladder(grounded) => Ok(*grounded),
            Loaded::Circuit(_) => Err(self.refusal("an AIGER circuit")),
        }
    }

    /// The ladder without any rules.
    pub fn program(&self, files: &mut Files, command_line: impl FnOnce(&mut Options)) -> Result<Program, Problems> {
        match self.open(files)? {
            Opened::Ladder(source, _) => {
                ladder::read(&source, &self.options(files, command_line)?.ladder, &files.limits)
            }
            Opened::Circuit(..) => Err(self.refusal("an AIGER circuit").into()),
        }
    }
}
