//! `recheck`: verifies the proofs in a certificate, with no search.

use std::path::PathBuf;

use super::Status;
use super::inputs::Grounded;
use super::proving::{Meaning, digests};
use super::shared::Reporting;
use super::subject::{Loaded, Subject};
use crate::prove::Certificate;
use crate::report::Verdict;
use crate::source::Problems;
use crate::verify::{Model, Verifier, outline, outline_aiger};

#[derive(clap::Args)]
pub struct Recheck {
    /// What --certificate wrote; give the same inputs and options after it
    certificate: PathBuf,

    #[command(flatten)]
    subject: Subject,

    #[command(flatten)]
    meaning: Meaning,

    #[command(flatten)]
    reporting: Reporting,
}

impl Recheck {
    pub fn run(self) -> Result<Status, Problems> {
        let mut files = self.reporting.shared.files()?;
        let source = files.open(&self.certificate)?;
        let certificate = Certificate::parse(&source)?;
        let loaded = self.subject.with_conditions(&mut files, |options| self.meaning.apply(options))?;
        let (circuit, mut report, options) = match loaded {
            Loaded::Ladder(grounded) => {
                let Grounded { grounding, mut report, mut options, .. } = *grounded;
                // Under contradictory assumptions a proof is valid, and worthless.
                options.timeout = None;
                Verifier::new(options.clone()).assumptions_can_hold(&grounding)?;
                report.merge(outline(&grounding));
                (Model::of(&grounding).circuit, report, options)
            }
            Loaded::Circuit(loaded) => {
                let (aiger, mut report, options) = *loaded;
                report.merge(outline_aiger(&aiger));
                (aiger.circuit, report, options)
            }
        };
        let proved = certificate.recheck(&circuit, &digests(&report), options.jobs);
        let proved = proved.map_err(|problem| problem.in_file(source.name()))?;
        for (condition, _) in report.conditions.iter_mut().zip(&proved).filter(|(_, proved)| **proved) {
            (condition.verdict, condition.engine) = (Verdict::Proved, "certificate");
        }
        report.notes.push(format!("The proofs are those of {} (SHA-256 {}).", source.name(), source.digest()));
        if proved.contains(&false) {
            report
                .notes
                .push("A condition that the certificate does not prove is unknown, and may be violated.".into());
        }
        Ok(self.reporting.write(&files, &report)?)
    }
}
