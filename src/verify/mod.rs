//! Grounded conditions to verdicts: builds the circuit, runs the prover, and replays and explains each trace.

mod aiger;
mod cause;
mod consistency;
#[cfg(test)]
mod enumeration;
mod explain;
mod likeness;
mod model;
mod mutate;
mod run;
#[cfg(test)]
mod tests;
mod wiring;
mod worth;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use crate::ground::{self, Grounding, own_rule, place, warning};
use crate::ladder::{self, Role};
use crate::prove::{self, Circuit, Outcome, Progress};
use crate::report::{self, Finding, Report, Verdict};
use crate::source::Problems;

pub use aiger::outline_aiger;
use explain::Explainer;
pub use model::Model;
pub use mutate::{Mutant, Mutants, Trial};

/// How long traces may still be replayed after the time is up.
const GRACE: Duration = Duration::from_secs(1);

#[derive(Clone, Default)]
pub struct Options {
    /// For the whole run, from when the [`Verifier`] is made.
    pub timeout: Option<Duration>,
    /// Zero means one for each core.
    pub jobs: usize,
    pub ladder: ladder::Options,
    pub choices: ground::Choices,
    /// Warn of each proved condition whose premise can never hold.
    pub vacuity: bool,
    /// Give traces what only a drawing shows: the wiring of rungs and the states of objects.
    pub drawings: bool,
    /// Set this to end the run early, as the timeout does.
    pub stop: Arc<AtomicBool>,
    pub observer: Option<Arc<dyn Observer>>,
}

/// Follows the work, to show that it is under way.
pub trait Observer: Send + Sync {
    fn begin(&self);
    fn progress(&self, counts: Progress);
    fn end(&self);
}

/// Decides conditions, and does not prove again what it has decided before.
pub struct Verifier {
    pub options: Options,
    started: Instant,
    memory: Memory,
    last: Option<(Circuit, Arc<Outcome>)>,
}

/// The latest circuits that were decided in full.
#[derive(Default)]
struct Memory(VecDeque<(Circuit, Arc<Outcome>)>);

impl Memory {
    const SIZE: usize = 8;

    fn prove(&mut self, circuit: &Circuit, options: &prove::Options) -> Arc<Outcome> {
        if let Some((_, outcome)) = self.0.iter().find(|(known, _)| known == circuit) {
            return outcome.clone();
        }
        let outcome = Arc::new(prove::prove(circuit, options));
        if !outcome.verdicts.iter().any(|verdict| matches!(verdict, prove::Verdict::Unknown { .. })) {
            self.0.truncate(Self::SIZE - 1);
            self.0.push_front((circuit.clone(), outcome.clone()));
        }
        outcome
    }
}

impl Verifier {
    pub fn new(options: Options) -> Self {
        Self { options, started: Instant::now(), memory: Memory::default(), last: None }
    }

    /// Starts the time again, for another run.
    pub fn restart(&mut self) {
        self.started = Instant::now();
        self.options.stop.store(false, Ordering::Relaxed);
    }

    fn deadline(&self) -> Option<Instant> {
        self.started.checked_add(self.options.timeout?)
    }

    fn prover_options(&self) -> prove::Options<'static> {
        let (deadline, jobs, stop) = (self.deadline(), self.options.jobs, self.options.stop.clone());
        prove::Options { deadline, jobs, stop, ..prove::Options::default() }
    }

    fn decide(&mut self, circuit: &Circuit, rough_traces: bool) -> Arc<Outcome> {
        let progress = |counts| self.options.observer.iter().for_each(|observer| observer.progress(counts));
        let options = prove::Options { progress: Some(&progress), rough_traces, ..self.prover_options() };
        self.memory.prove(circuit, &options)
    }

    fn observed<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.options.observer.iter().for_each(|observer| observer.begin());
        let result = work(self);
        self.options.observer.iter().for_each(|observer| observer.end());
        result
    }

    /// The verdicts, and all else that the report says of the ladder.
    pub fn verify(&mut self, grounding: &Grounding) -> Result<Report, Problems> {
        self.observed(|verifier| verifier.report(grounding))
    }

    fn report(&mut self, grounding: &Grounding) -> Result<Report, Problems> {
        let mut report = outline(grounding);
        let model = Model::of(grounding);
        let consistent = self.assumptions_can_hold(grounding)?;
        let outcome = if consistent { self.decide(&model.circuit, false) } else { Arc::default() };
        if !consistent {
            report.notes.push("The run ended before the assumptions were shown not to be contradictory.".to_owned());
        }
        report.conditions.iter_mut().zip(&outcome.verdicts).for_each(|(condition, verdict)| adopt(condition, verdict));
        self.add_violations(grounding, &model, &outcome, &mut report);
        self.last = Some((model.circuit, outcome));

        let verdicts = grounding.conditions.iter().zip(&report.conditions);
        let proved: Vec<_> =
            verdicts.filter(|pair| matches!(pair.1.verdict, Verdict::Proved)).map(|pair| pair.0).collect();
        self.fleeting(grounding, &proved, &mut report);
        if self.options.vacuity {
            self.vacuity(grounding, &proved, &mut report);
            self.traffic(grounding, &mut report);
        }
        report.notes.extend(self.why_cut_short());
        Ok(report)
    }

    /// The circuit of the latest [`verify`](Self::verify), and what the prover made of it.
    pub fn evidence(&self) -> Option<(&Circuit, &Outcome)> {
        self.last.as_ref().map(|(circuit, outcome)| (circuit, &**outcome))
    }

    pub fn why_cut_short(&self) -> Option<String> {
        if self.options.stop.load(Ordering::Relaxed) {
            return Some("The run was interrupted.".to_owned());
        }
        let timeout = self.options.timeout.filter(|&timeout| self.started.elapsed() >= timeout)?;
        Some(format!("The time limit of {} s was reached.", timeout.as_secs_f64()))
    }

    /// A condition is violated only once the interpreter has broken it. A trace that breaks many is replayed once.
    fn add_violations(&self, grounding: &Grounding, model: &Model, outcome: &Outcome, report: &mut Report) {
        let mut traces: Vec<(usize, &prove::Trace, Vec<_>)> = Vec::new();
        let mut places = FxHashMap::default();
        for (number, verdict) in outcome.verdicts.iter().enumerate() {
            if let prove::Verdict::Violated { engine, trace } = verdict {
                let ladder = grounding.conditions[number].ladder;
                let place = *places.entry((ladder, Arc::as_ptr(trace))).or_insert(traces.len());
                traces.extend((place == traces.len()).then(|| (ladder, &**trace, Vec::new())));
                traces[place].2.push((number, *engine));
            }
        }
        let latest = self.deadline().map(|deadline| deadline.max(Instant::now()) + GRACE);
        let mut explainers: BTreeMap<usize, Explainer> = BTreeMap::new();
        for (done, (ladder, trace, conditions)) in traces.iter().enumerate() {
            if latest.is_some_and(|latest| Instant::now() > latest) {
                let left: usize = traces[done..].iter().map(|trace| trace.2.len()).sum();
                report.notes.push(format!("{left} unknown conditions have traces that there was no time to replay."));
                break;
            }
            let explainer = (explainers.entry(*ladder))
                .or_insert_with(|| Explainer::new(grounding, &grounding.ladders[*ladder], self.options.drawings));
            let run = model.replay(*ladder, trace);
            for &(number, engine) in conditions {
                let condition = &grounding.conditions[number];
                let breaks = |run: &&run::Run| run.judge(model.formulas).fails_in(condition.formula, run.length() - 1);
                match run.as_ref().filter(breaks) {
                    Some(run) => {
                        let verdict = Verdict::Violated(Box::new(explainer.trace(run, condition.formula)));
                        (report.conditions[number].verdict, report.conditions[number].engine) =
                            (verdict, engine.name());
                    }
                    None => report.notes.push(format!(
                        "The trace for {} did not replay on the ladder. This is a fault in railcheck.",
                        condition.name()
                    )),
                }
            }
        }
        report.notes.extend(explainers.values().take(1).flat_map(Explainer::where_to_look));
    }
}

/// Takes over the prover's verdict, unless it is a violation, which must be replayed first.
fn adopt(condition: &mut report::Condition, verdict: &prove::Verdict) {
    match *verdict {
        prove::Verdict::Proved { engine } => (condition.verdict, condition.engine) = (Verdict::Proved, engine.name()),
        prove::Verdict::Unknown { depth } => condition.verdict = Verdict::Unknown { depth },
        prove::Verdict::Violated { .. } => {}
    }
}

fn undecided(condition: &ground::Condition) -> report::Condition {
    report::Condition {
        principle: condition.principle.clone(),
        location: Some(condition.location.clone()),
        bindings: condition.bindings.clone(),
        verdict: Verdict::Unknown { depth: 0 },
        engine: "none",
        ignores_fleeting: condition.strict.is_some(),
    }
}

/// What a report says of a grounding before any condition is decided.
pub fn outline(grounding: &Grounding) -> Report {
    let mut report = Report { unchecked: grounding.unchecked.clone(), ..Report::default() };
    report.conditions.extend(grounding.conditions.iter().map(undecided));
    report.findings.extend(grounding.warnings.iter().cloned().chain(ladder_warnings(grounding.ladder())));
    let readings = grounding.ladders.last().into_iter().flat_map(ladder::Program::notes);
    report.notes.extend(readings.chain(&grounding.notes).cloned());
    for assumption in &grounding.assumptions {
        report.assumptions.push(report::Assumption { id: assumption.id.clone(), text: assumption.text.clone() });
        let variables = grounding.formulas.variables(assumption.instances.iter().copied());
        if variables.iter().all(|&variable| grounding.ladder()[variable].role != Role::Input) {
            let id = &assumption.id;
            report.notes.push(format!("The assumption {id} speaks of no input: it hides what the ladder itself does."));
        }
    }
    report.assumptions.extend(grounding.trains.iter().flat_map(|trains| trains.assumptions.iter().cloned()));
    if !grounding.wanted.is_empty() {
        report.notes.push("`railcheck naming` writes the missing `state` lines, for you to fill in.".to_owned());
    }
    report
}

fn ladder_warnings(ladder: &ladder::Program) -> impl Iterator<Item = Finding> {
    let mut rules = FxHashMap::default();
    ladder.warnings().iter().map(move |found| {
        let rule = rules.entry(found.id).or_insert_with(|| own_rule(found.id, found.title, found.help));
        let places = found.labels.iter().map(|label| place("variable", &found.variable, label.clone())).collect();
        warning(rule, ladder.source().name(), found.message.clone(), places)
    })
}
