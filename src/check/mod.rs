//! The way from a design's text to a report. Nothing here reads or writes a file.

#[cfg(test)]
mod invariance;
pub mod library;
mod objects;
mod regulations;
mod suite;

use std::sync::Arc;

use crate::datalog::{Evaluation, Host, NoFacts, Principle};
use crate::facts::Facts;
use crate::ground::{self, Choices, Grounding};
use crate::packs::{Rulebook, default_packs, described};
use crate::project::{Config, Proving, Word};
use crate::report::{Input, InputRole, Report, Rule, Station, Unchecked};
use crate::source::{Limits, Problem, Problems, Source};
use crate::verify::{Options, Verifier};
use crate::{ladder, railml};

use objects::Objects;
pub use suite::{RuleTests, Suite};

/// Rules and a ladder, ready for any number of designs.
pub struct Checker {
    pub rulebook: Rulebook,
    /// Whether findings come with their derivations.
    pub why: bool,
    principles: Vec<Arc<Rule>>,
    /// The input is the file as it was stored, which the program's own source may differ from.
    ladder: Option<(Input, ladder::Program)>,
    configuration: Option<Input>,
    options: Options,
    limits: Limits,
}

impl Checker {
    pub fn new(
        config: &Config,
        rules: Vec<Source>,
        ladder: Option<Source>,
        mut options: Options,
        limits: &Limits,
    ) -> Result<Self, Problems> {
        let rulebook = Rulebook::load(&config.selection, default_packs(ladder.is_some()), rules, None, limits);
        let ladder = ladder.map(|source| {
            ladder::read(&source, &options.ladder, limits)
                .map(|program| (Input::new(&source, InputRole::Ladder), program))
        });
        let (rulebook, ladder) = match (rulebook, ladder.transpose()) {
            (Ok(rulebook), Ok(ladder)) => (rulebook, ladder),
            (rulebook, ladder) => {
                return Err(Problems(rulebook.err().into_iter().chain(ladder.err()).flat_map(|all| all.0).collect()));
            }
        };
        rulebook.check_choices(&config.proving)?;
        // A choice about something that this run leaves out is no mistake.
        let (program, Choices { assumptions_off, fleeting }) = (&rulebook.program, &mut options.choices);
        let has = |clauses: &[Principle], id: &str| clauses.iter().any(|clause| clause.header.id == id);
        let configured = |id: &str| config.proving.assumptions_off.iter().any(|word| word.text == id);
        assumptions_off
            .retain(|id| has(&program.assumptions, id) || !configured(id) || id == ground::SIGNALLED_ENTRIES);
        fleeting.retain(|id| has(&program.principles, id) || !rulebook.knows(id));
        let principles = rulebook
            .headers()
            .skip(rulebook.program.regulations.len())
            .map(|header| Arc::new(described(header)))
            .collect();
        let configuration = config.source.as_ref().map(|source| Input::new(source, InputRole::Configuration));
        Ok(Self { rulebook, why: false, principles, ladder, configuration, options, limits: *limits })
    }

    /// What a report says once, however many designs it covers.
    pub fn preamble(&self) -> Report {
        let mut report = self.rulebook.report();
        report.inputs.extend(self.configuration.clone());
        report
    }

    /// Checks the regulations on a design, and proves the principles if there is a ladder.
    pub fn design(&self, source: &Source, verifier: &mut Verifier) -> Result<Report, Problems> {
        let (grounding, mut report) = self.prepare(source)?;
        if let Some(grounding) = grounding {
            verifier.options = self.options.clone();
            let mut verdicts = verifier.verify(&grounding)?;
            self.rulebook.adjust_ladder_warnings(&mut verdicts.findings);
            report.merge(verdicts);
        }
        Ok(report)
    }

    /// All of [`Self::design`] but the proving.
    pub fn prepare(&self, source: &Source) -> Result<(Option<Grounding>, Report), Problems> {
        let facts = Facts::new(Arc::new(railml::read(source, &self.limits)?), &self.limits);
        let (grounding, mut report) = self.evaluate(Some(&facts), source.name())?;
        report.inputs.insert(0, Input::new(source, InputRole::Design));
        if self.options.drawings {
            report.stations.push(Station::new(&facts.railway, &report.findings));
        }
        Ok((grounding, report))
    }

    /// The same for a ladder alone. Whatever needs a design is not checked.
    pub fn prepare_without_design(&self) -> Result<(Option<Grounding>, Report), Problems> {
        self.evaluate(None, self.ladder.as_ref().map_or("", |(input, _)| &input.file))
    }

    fn evaluate(&self, facts: Option<&Facts>, file: &str) -> Result<(Option<Grounding>, Report), Problems> {
        let no_design = NoFacts("it needs a design: use `railcheck check DESIGN --ladder FILE`");
        let host = facts.map_or(&no_design as &dyn Host, |facts| facts);
        let objects = Objects::new(facts);
        let mut evaluation = Evaluation::new(&self.rulebook.program, host, &self.limits);
        let mut report = Report::default();
        let checked = regulations::check(&self.rulebook, &mut evaluation, &objects, file, self.why, &mut report);
        checked.map_err(|problem| about(file, problem))?;
        report.rules.extend(self.principles.iter().cloned());
        if let Some(facts) = facts {
            regulations::doubt_misread(&facts.railway.design, &objects, &mut report);
        }
        let Some((input, ladder)) = &self.ladder else {
            let reason = "a principle needs a ladder: give one with --ladder";
            let unchecked = |rule: &Arc<Rule>| Unchecked {
                rule: rule.clone(),
                file: file.into(),
                reason: reason.into(),
                objects: Vec::new(),
            };
            report.unchecked.extend(self.principles.iter().map(unchecked));
            return Ok((None, report));
        };
        report.inputs.push(input.clone());
        let request = ground::Request {
            principles: &self.principles,
            object: &|number| objects.get(number),
            railway: facts.map(|facts| &facts.railway),
            file,
            choices: &self.options.choices,
            limits: &self.limits,
        };
        Ok((Some(ground::ground(ladder.clone(), &mut evaluation, &request)?), report))
    }
}

/// Says which design a problem arose with, unless its place shows that.
fn about(file: &str, problem: Problem) -> Problem {
    if problem.labels.iter().any(|label| label.location.source.name() == file) {
        problem
    } else {
        problem.in_file(file)
    }
}

/// What the configuration says of proving.
pub fn proving_options(proving: &Proving) -> Options {
    let ids = |words: &[Word]| words.iter().map(|word| word.text.clone()).collect();
    Options {
        timeout: proving.timeout,
        jobs: proving.jobs.map_or(0, usize::from),
        ladder: ladder::Options { scan_time: proving.scan_time, coil_order: proving.coil_order },
        choices: Choices { assumptions_off: ids(&proving.assumptions_off), fleeting: ids(&proving.ignore_fleeting) },
        vacuity: proving.vacuity,
        ..Options::default()
    }
}

/// Parsers and formulas recurse as deep as the nesting limit lets them, and Windows gives
/// a thread only 1 MB. Only the pages that are touched cost memory.
const STACK_BYTES: usize = 256 << 20;

pub fn on_large_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    std::thread::scope(|scope| match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, &work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => work(),
    })
}
