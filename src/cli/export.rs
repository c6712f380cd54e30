//! `export`: a ladder as text, or with its conditions for another prover.

use std::io::IsTerminal;
use std::path::Path;

use super::Status;
use super::proving::Meaning;
use super::shared::{Shared, complain_of_doubts, say};
use super::subject::{Loaded, Subject};
use crate::ladder::Role;
use crate::project::Files;
use crate::prove::{Circuit, Question, aiger, dimacs};
use crate::report::printable;
use crate::source::{Problem, Problems};
use crate::verify::{Model, outline_aiger};

#[derive(clap::Args)]
pub struct Export {
    #[command(flatten)]
    subject: Subject,

    /// For DIMACS: how many scans the formula covers
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u16).range(1..=1000))]
    scans: u16,

    /// For DIMACS: write the induction step after that many scans, not the runs from the initial state
    #[arg(long)]
    step: bool,

    #[command(flatten)]
    meaning: Meaning,

    #[command(flatten)]
    shared: Shared<Form>,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Form {
    /// The ladder as .ladder text
    #[default]
    #[value(alias = "human")]
    Ladder,
    /// Binary AIGER 1.9, with a bad state for each condition; the default for an output that ends in .aig
    #[value(alias = "aig")]
    Aiger,
    /// The same in ASCII; the default for .aag
    Aag,
    /// A formula that is satisfiable if a condition can fail; the default for .cnf
    #[value(alias = "cnf")]
    Dimacs,
}

impl Form {
    fn of(path: &Path) -> Option<Self> {
        clap::ValueEnum::from_str(path.extension()?.to_str()?, true).ok()
    }
}

impl Export {
    pub fn run(self) -> Result<Status, Problems> {
        let mut files = self.shared.files()?;
        let output = self.shared.output.as_deref();
        let bytes = match self.shared.format.or(output.and_then(Form::of)).unwrap_or_default() {
            Form::Ladder => {
                let ladder = self.subject.program(&mut files, |options| self.meaning.apply(options))?;
                let coils = ladder.variables().filter(|(_, variable)| variable.role == Role::Coil);
                complain_of_doubts(&ladder.unsupported(coils.map(|(coil, _)| coil)).0);
                ladder.to_text().into()
            }
            Form::Aiger if output.is_none() && std::io::stdout().is_terminal() => {
                let refusal = Problem::new("binary AIGER cannot be shown on a terminal");
                return Err(refusal.help("give --output FILE, or --format aag").into());
            }
            form @ (Form::Aiger | Form::Aag) => {
                let (circuit, names) = self.circuit(&mut files)?;
                aiger::write(&circuit, &names, form == Form::Aiger)
            }
            Form::Dimacs => {
                let question = if self.step { Question::Step } else { Question::Bounded };
                dimacs(&self.circuit(&mut files)?.0, question(self.scans.into()))
            }
        };
        self.shared.write(&files, |out| out.write_all(&bytes))?;
        Ok(Status::Clean)
    }

    /// The circuit, and the name of each bad state.
    fn circuit(&self, files: &mut Files) -> Result<(Circuit, Vec<String>), Problems> {
        Ok(match self.subject.with_conditions(files, |options| self.meaning.apply(options))? {
            Loaded::Ladder(grounded) => {
                let grounding = &grounded.grounding;
                for entry in &grounding.unchecked {
                    let extent = if entry.objects.is_empty() { "left out" } else { "partly left out" };
                    say(printable(&format!("warning: {} is {extent}: {}", entry.rule.id, entry.reason)));
                }
                (Model::of(grounding).circuit, grounding.conditions.iter().map(|condition| condition.name()).collect())
            }
            Loaded::Circuit(loaded) => {
                let names = outline_aiger(&loaded.0).rules.iter().map(|rule| rule.id.clone()).collect();
                (loaded.0.circuit, names)
            }
        })
    }
}
