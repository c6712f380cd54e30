//! `check`: designs against regulations, and their ladder against principles.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::designs::projects;
use super::inputs::{Choice, Inputs, rule_files};
use super::proving::Proving;
use super::shared::Reporting;
use super::{Status, watch};
use crate::check::{Checker, proving_options};
use crate::project::{Baseline, Config, Files, NamedPath, Waivers};
use crate::report::{Input, InputRole, Report};
use crate::source::Problems;
use crate::verify::{Options, Verifier};

#[derive(clap::Args)]
pub struct Check {
    /// railML files, or folders of them; without any, the `designs` of railcheck.toml
    #[arg(value_name = "DESIGN")]
    designs: Vec<PathBuf>,

    /// Prove the principles on this interlocking logic
    #[arg(long, value_name = "FILE")]
    ladder: Option<PathBuf>,

    /// Accept the findings that this file gives a reason for
    #[arg(long, value_name = "FILE")]
    waivers: Option<PathBuf>,

    /// Tell new findings from old and fixed ones, by an earlier JSON report
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,

    /// Show how each finding follows from the railML elements
    #[arg(long)]
    why: bool,

    /// Check again whenever an input is saved, and show what is new and what is fixed
    #[arg(long, conflicts_with = "certificate")]
    watch: bool,

    #[command(flatten)]
    choice: Choice,

    #[command(flatten)]
    inputs: Inputs,

    #[command(flatten)]
    proving: Proving,

    #[command(flatten)]
    reporting: Reporting,
}

/// A waivers file, and the inputs whose findings it may waive.
struct Scope {
    path: NamedPath,
    waivers: Waivers,
    inputs: Vec<Input>,
}

impl Check {
    pub fn run(self) -> Result<Status, Problems> {
        let mut verifier = Verifier::new(Options::default());
        if self.watch {
            return watch::forever(&self.reporting, |files| self.report(files, &mut verifier));
        }
        let mut files = self.reporting.shared.files()?;
        self.proving.reserve(&mut files)?;
        let report = self.report(&mut files, &mut verifier)?;
        let status = self.reporting.write(&files, &report)?;
        self.proving.certify(&files, &verifier, &report)?;
        Ok(status)
    }

    /// Fails only if no design at all could be checked.
    fn report(&self, files: &mut Files, verifier: &mut Verifier) -> Result<Report, Problems> {
        verifier.restart();
        let mut report = Report::default();
        let projects = projects(&self.designs, &self.inputs.configuration, files, &mut report)?;
        let baseline = self.baseline.as_ref().map(|path| Baseline::parse(&files.open(path)?)).transpose()?;
        let (mut checkers, mut scopes, mut any_checked) = (Vec::new(), Vec::new(), false);
        for project in projects {
            let (checker, scope) = match self.prepare(project.config.as_deref(), files, &mut scopes) {
                Ok(prepared) => prepared,
                Err(problems) => {
                    report.unusable.0.extend(problems.0);
                    let skipped =
                        project.designs.iter().map(|design| format!("{} was not checked.", design.path.display()));
                    report.notes.extend(skipped);
                    continue;
                }
            };
            let mut checked = Report::default();
            for design in &project.designs {
                let source = files.open(&design.path).map_err(|problem| design.blame(problem).into());
                match source.and_then(|source| checker.design(&source, verifier)) {
                    Ok(one) => {
                        checked.merge(one);
                        any_checked = true;
                    }
                    Err(problems) => checked.unusable.0.extend(problems.0),
                }
            }
            checked.merge(checker.preamble());
            if let Some(scope) = scope {
                scopes[scope].inputs.extend(checked.inputs.iter().cloned());
            }
            report.merge(checked);
            checkers.push(checker);
        }
        drop_repeats(&mut report);
        if !any_checked {
            return Err(report.unusable);
        }
        for Scope { waivers, inputs, .. } in &scopes {
            waivers.apply(&mut report, inputs, |id| checkers.iter().any(|checker| checker.rulebook.knows(id)));
        }
        if let Some(baseline) = baseline {
            baseline.apply(&mut report);
        }
        Ok(report)
    }

    /// Reads all that a project has besides its designs. The number is that of its waivers in `scopes`.
    fn prepare(
        &self,
        config: Option<&Path>,
        files: &mut Files,
        scopes: &mut Vec<Scope>,
    ) -> Result<(Checker, Option<usize>), Problems> {
        let mut config = self.inputs.config(config, files)?;
        self.choice.apply(&mut config);
        let Config { ladder, waivers, .. } = &config;
        let [ladder, waivers] = [(&self.ladder, ladder), (&self.waivers, waivers)]
            .map(|(given, configured)| given.as_ref().map(NamedPath::from).or(configured.clone()));
        let ladder = ladder.map(|named| files.open_ladder(&named.path).map_err(|p| named.blame(p))).transpose()?;
        let mut scope = None;
        if let Some(path) = waivers {
            scope = scopes.iter().position(|scope| scope.path.path == path.path).or(Some(scopes.len()));
            if scope == Some(scopes.len()) {
                let source = files.open(&path.path).map_err(|problem| path.blame(problem))?;
                scopes.push(Scope { waivers: Waivers::parse(&source)?, path, inputs: Vec::new() });
            }
        }
        let own = rule_files(&config.rules, files)?;
        let mut options = proving_options(&config.proving);
        self.proving.apply(&mut options);
        options.drawings = self.reporting.shared.format().needs_plan();
        let mut checker = Checker::new(&config, own, ladder, options, &files.limits)?;
        checker.why = self.why;
        Ok((checker, scope))
    }
}

/// What is wrong with a ladder or a rule file is said once, however many designs share it.
fn drop_repeats(report: &mut Report) {
    let mut said = FxHashSet::default();
    report.unusable.0.retain(|problem| said.insert(problem.to_string()));
    let designs = report.inputs.iter().filter(|input| input.role == InputRole::Design);
    let designs: FxHashSet<&str> = designs.map(|input| input.file.as_str()).collect();
    report.findings.retain(|finding| {
        let places = || finding.objects.iter().map(|object| object.label.location.to_string()).collect::<String>();
        designs.contains(finding.file.as_str()) || said.insert(format!("{} {}", places(), finding.message))
    });
}
