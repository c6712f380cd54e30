//! `prove`: the conditions of a ladder.

use std::path::PathBuf;

use super::Status;
use super::inputs::{Choice, Grounded, Inputs};
use super::proving::Proving;
use super::shared::Reporting;
use crate::source::Problems;
use crate::verify::{Options, Verifier};

#[derive(clap::Args)]
pub struct Prove {
    ladder: PathBuf,

    #[command(flatten)]
    choice: Choice,

    #[command(flatten)]
    inputs: Inputs,

    #[command(flatten)]
    proving: Proving,

    #[command(flatten)]
    reporting: Reporting,
}

impl Prove {
    pub fn run(self) -> Result<Status, Problems> {
        let mut verifier = Verifier::new(Options::default());
        let mut files = self.reporting.shared.files()?;
        let (ladder, rules) = (files.open(&self.ladder)?, (&self.inputs, &self.choice));
        let Grounded { grounding, mut report, options } =
            Grounded::load(ladder, None, rules, |options| self.proving.apply(options), &mut files)?;
        verifier.options = options;
        report.merge(verifier.verify(&grounding)?);
        Ok(self.reporting.write(&files, &report)?)
    }
}
