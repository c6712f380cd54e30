//! `prove`: the conditions of a ladder, or the bad states of an AIGER circuit.

use super::Status;
use super::inputs::Grounded;
use super::proving::Proving;
use super::shared::Reporting;
use super::subject::{Loaded, Subject};
use crate::source::Problems;
use crate::verify::{Options, Verifier};

#[derive(clap::Args)]
pub struct Prove {
    #[command(flatten)]
    subject: Subject,

    #[command(flatten)]
    proving: Proving,

    #[command(flatten)]
    reporting: Reporting,
}

impl Prove {
    pub fn run(self) -> Result<Status, Problems> {
        let mut verifier = Verifier::new(Options::default());
        let mut files = self.reporting.shared.files()?;
        self.proving.reserve(&mut files)?;
        let command_line = |options: &mut Options| {
            self.proving.apply(options);
            options.drawings = self.reporting.shared.format().needs_plan();
        };
        let (mut report, verdicts) = match self.subject.with_principles(&mut files, command_line)? {
            Loaded::Ladder(grounded) => {
                let Grounded { grounding, report, options, rulebook } = *grounded;
                verifier.options = options;
                let mut verdicts = verifier.verify(&grounding)?;
                rulebook.adjust_ladder_warnings(&mut verdicts.findings);
                (report, verdicts)
            }
            Loaded::Circuit(loaded) => {
                let (aiger, report, options) = *loaded;
                verifier.options = options;
                (report, verifier.verify_aiger(aiger)?)
            }
        };
        report.merge(verdicts);
        let status = self.reporting.write(&files, &report)?;
        self.proving.certify(&files, &verifier, &report)?;
        // Principles that could not be checked have not passed.
        Ok(if status == Status::Clean && report.conditions.is_empty() { Status::Unknown } else { status })
    }
}
