//! A run that breaks a condition, told so that an engineer can find the faulty rung.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cause::{Cause, Flow, Inquiry, Reading};
use super::likeness::{Lack, Likeness, Precedent, one_sided_lock};
use super::run::Run;
use super::wiring::wiring;
use crate::ground::{Formula, Grounding, Node};
use crate::ladder::{self, EventKind, Program, Role, Var};
use crate::report::{Event, ObjectState, Rung, Timeline, Trace, Wiring};
use crate::source::Label;

const MOST_RUNGS: usize = 16;
const MOST_SUSPECTS: usize = 5;
/// How many of a rung's reasons its label names.
const MOST_REASONS: usize = 4;
/// How many of the condition's variables the last event names.
const MOST_READINGS: usize = 8;
/// A rung's idle contacts are left out of the table if it has more than this.
const MOST_IDLE: usize = 2;

const ABSTRACT_TIMERS: &str = "This trace depends on when a timer expires, which may be after any number of scans. \
                               --scan-time shows whether it happens with exact timers.";

/// Explains the violations of one ladder.
pub struct Explainer<'a> {
    grounding: &'a Grounding,
    ladder: &'a Program,
    flow: Flow,
    likeness: Likeness<'a>,
    /// The states of objects that each variable is part of, if the report has drawings.
    states: Option<FxHashMap<Var, Vec<usize>>>,
    inputs: Vec<Var>,
    undefined: Vec<Var>,
    /// How many traces each assignment is behind while it lacks a contact.
    suspects: BTreeMap<(usize, Var, bool), usize>,
}

impl<'a> Explainer<'a> {
    pub fn new(grounding: &'a Grounding, ladder: &'a Program, drawings: bool) -> Self {
        let states = drawings.then(|| {
            let mut states: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
            for (number, state) in grounding.states.iter().enumerate() {
                for variable in grounding.formulas.variables([state.formula]) {
                    states.entry(variable).or_default().push(number);
                }
            }
            states
        });
        // The inputs of the ladder as it was read, so that a trace replays without any environment.
        let own = || grounding.ladder().variables();
        let inputs = own().filter(|(_, variable)| variable.role == Role::Input).map(|(var, _)| var).collect();
        // Which reading of the format a run takes is told in words.
        let readings = ladder.events().iter().filter(|event| event.kind == EventKind::Reading);
        let readings: FxHashSet<Var> = readings.map(|event| event.subject).collect();
        let is_told = |var: Var| ladder[var].role == Role::Hidden && readings.contains(&var);
        let undefined =
            own().map(|(var, _)| var).filter(|&var| ladder[var].initial.is_none() && !is_told(var)).collect();
        let suspects = BTreeMap::new();
        Self {
            grounding,
            ladder,
            flow: Flow::new(ladder),
            likeness: Likeness::new(ladder),
            states,
            inputs,
            undefined,
            suspects,
        }
    }

    /// The formula must fail in the run's last scan.
    pub fn trace(&mut self, run: &Run, formula: Formula) -> Trace {
        let (ladder, formulas) = (self.ladder, &self.grounding.formulas);
        let present = run.length() - 1 - formulas.window(formula).ahead;
        let mut inquiry = Inquiry::new(run, &self.flow);
        let readings = run.judge(formulas).reasons(formula, present as isize);
        let readings: Vec<Reading> = readings.into_iter().map(|(var, scan)| inquiry.at_end(var, scan)).collect();

        let mut causes = inquiry.causes(&readings);
        causes.retain(|cause| ladder.assignments()[cause.step.assignment].rung.is_some());
        let lacks = causes.iter().map(|cause| {
            let usual = self.likeness.lacks(cause.step.assignment).iter().copied();
            // A contact that is lacking is of interest only if it would have pulled the other way.
            usual.chain(one_sided_lock(ladder, cause, &causes)).find(|lack| {
                let conducts = inquiry.reading(lack.variable, cause.step).value != lack.negated;
                conducts != cause.value
            })
        });
        let mut causes: Vec<(Option<Lack>, Cause)> = lacks.collect::<Vec<_>>().into_iter().zip(causes).collect();
        causes.sort_by_key(|(lack, cause)| remoteness(cause, lack.is_some(), run.length()));
        // A block that is written once for each reading of the format is shown once.
        let mut shown = FxHashSet::default();
        causes.retain(|(_, cause)| {
            let assignment = &ladder.assignments()[cause.step.assignment];
            shown.insert((assignment.target, assignment.rung.as_ref().map(|rung| rung.location.span)))
        });
        causes.truncate(MOST_RUNGS);
        for (lack, cause) in &causes {
            if let Some(lack) = lack {
                *self.suspects.entry((cause.step.assignment, lack.variable, lack.negated)).or_default() += 1;
            }
        }
        let variables = self.variables(&readings, &causes);

        let names = |variables: &[Var], is_true: &dyn Fn(Var) -> bool| -> Vec<Arc<str>> {
            variables.iter().filter(|&&var| is_true(var)).map(|&var| ladder[var].name.clone()).collect()
        };
        let timeline = |&var: &Var| Timeline {
            variable: ladder[var].name.clone(),
            input: self.inputs.binary_search(&var).is_ok(),
            values: run.each_scan(|scan| run.value(var, scan)),
        };
        let mut trace = Trace {
            formula: formulas.show(formula, ladder),
            scans: run.each_scan(|scan| names(&self.inputs, &|var| run.value(var, scan))),
            initially_true: names(&self.undefined, &|var| run.initial(var)),
            timelines: variables.iter().map(timeline).collect(),
            states: self.states(run, &variables),
            rungs: causes.iter().filter_map(|(lack, cause)| self.rung(run, cause, *lack)).collect(),
            ..Trace::default()
        };
        if !ladder.events().is_empty() {
            add_events(&mut trace, run, &inquiry.support(&readings));
        }
        match self.grounding.trains.as_ref().filter(|_| !std::ptr::eq(ladder, self.grounding.ladder())) {
            Some(trains) => {
                let support = inquiry.support(&readings);
                let (value, matters) = (|var, scan| run.value(var, scan), |var| support.contains(&var));
                let story = trains.story((ladder, formulas), run.length(), &value, &matters);
                // A principle about trains speaks of the whole railway at once, and fails in one place.
                if let Node::All(parts) = &formulas[formula] {
                    let mut judge = run.judge(formulas);
                    let failed = parts.iter().find(|&&part| judge.value(part, present as isize) == Some(false));
                    trace.formula = formulas.show(failed.copied().unwrap_or(formula), ladder);
                }
                trace.events.extend(story.events);
                trace.events.sort_by_key(|event| event.scan);
                trace.states = if self.states.is_some() { story.states } else { Vec::new() };
            }
            None => trace.events.extend(ending(run, &readings)),
        }
        trace
    }

    /// One fault often breaks dozens of conditions, of which a report can show only a few in full.
    pub fn where_to_look(&self) -> Vec<String> {
        let mut suspects: Vec<_> = self.suspects.iter().filter(|(_, traces)| **traces > 1).collect();
        suspects.sort_by_key(|(_, traces)| Reverse(**traces));
        let notes =
            suspects.into_iter().take(MOST_SUSPECTS).filter_map(|(&(assignment, variable, negated), traces)| {
                let assignment = &self.ladder.assignments()[assignment];
                let (rung, coil) = (assignment.rung.as_ref()?, &self.ladder[assignment.target].name);
                Some(format!(
                    "Look at {} ({coil}, line {}): it is behind {traces} violations, and may lack the contact {}.",
                    title(rung),
                    rung.location.line_column().line,
                    contact(self.ladder, variable, negated)
                ))
            });
        notes.collect()
    }

    /// Those that broke the condition, then each rung's coil with what decided it.
    fn variables(&self, readings: &[Reading], causes: &[(Option<Lack>, Cause)]) -> Vec<Var> {
        let mut variables: Vec<Var> = readings.iter().map(|reading| reading.variable).collect();
        for (_, cause) in causes {
            variables.push(self.ladder.assignments()[cause.step.assignment].target);
            let few_idle = cause.reasons.iter().filter(|reason| reason.idle).count() <= MOST_IDLE;
            let telling = cause.reasons.iter().filter(|reason| few_idle || !reason.idle);
            variables.extend(telling.map(|reason| reason.variable));
        }
        let mut seen = FxHashSet::default();
        variables.retain(|&variable| seen.insert(variable));
        variables
    }

    fn rung(&self, run: &Run, cause: &Cause, lack: Option<Lack>) -> Option<Rung> {
        let assignment = &self.ladder.assignments()[cause.step.assignment];
        let (rung, coil) = (assignment.rung.as_ref()?, self.ladder[assignment.target].name.clone());
        let verb = if cause.changed { "turns" } else { "leaves" };
        let state = on_or_off(cause.value);
        let mut text = format!("{} {verb} {coil} {state} in scan {}", title(rung), cause.step.scan + 1);

        let mut reasons = cause.reasons.clone();
        let mut seen = FxHashSet::default();
        reasons.retain(|reason| reason.variable != assignment.target && seen.insert(reason.variable));
        reasons.sort_by_key(|reason| reason.idle);
        for (n, reason) in reasons.iter().take(MOST_REASONS).enumerate() {
            let lead = if n == 0 { ", given" } else { "," };
            text += &format!("{lead} {}", contact(self.ladder, reason.variable, !reason.value));
        }
        if reasons.len() > MOST_REASONS {
            text += &format!(" and {} more", reasons.len() - MOST_REASONS);
        }
        if cause.until > cause.step.scan {
            text += &format!(", and it is still {state} in scan {}", cause.until + 1);
        }
        if let Some(Lack { variable, negated, precedent }) = lack {
            let contact = contact(self.ladder, variable, negated);
            text += &match precedent {
                Precedent::Family { having, others } => {
                    format!("; unlike {having} of the {others} rungs like it, it has no contact {contact}")
                }
                Precedent::Mutual => format!("; it has no contact {contact}, although that coil's rung has !{coil}"),
            };
        }
        Some(Rung {
            number: rung.number.clone(),
            coil,
            label: Label { location: rung.location.clone(), text },
            logic: if self.states.is_some() { wiring(run, assignment.value) } else { Wiring::Series(Vec::new()) },
            values: run.each_scan(|scan| run.node(assignment.value, scan)),
        })
    }

    /// Only the states that play a part: the others have whatever values the prover left them.
    fn states(&self, run: &Run, variables: &[Var]) -> Vec<ObjectState> {
        let Some(states) = &self.states else { return Vec::new() };
        let mut numbers: Vec<usize> = variables.iter().filter_map(|var| states.get(var)).flatten().copied().collect();
        numbers.sort_unstable();
        numbers.dedup();
        let mut judge = run.judge(&self.grounding.formulas);
        let states = numbers.into_iter().map(|number| &self.grounding.states[number]).map(|state| ObjectState {
            state: state.name.clone(),
            object: state.object.clone(),
            detail: state.detail.clone(),
            values: run.each_scan(|scan| judge.value(state.formula, scan as isize) == Some(true)),
        });
        states.collect()
    }
}

/// How unlikely a rung is to be the faulty one. The likeliest differ from their like, or write the condition's own
/// variables. Then come those that changed something shortly before the failure, and those that needed many
/// contacts to agree, which are the ones that grant permission.
fn remoteness(cause: &Cause, is_odd: bool, scans: usize) -> (bool, bool, isize) {
    let scans_before = scans - 1 - cause.step.scan;
    let stillness = if cause.changed { 0 } else { 2 } + usize::from(!cause.value);
    let breadth = if cause.value { cause.reasons.len().max(1).ilog2() } else { 0 };
    let score = (cause.distance + scans_before.min(3) + stillness) as isize - 2 * breadth as isize;
    (!is_odd, cause.distance > 0, score)
}

/// Timers and latches that a format lists apart from its rungs have a name for a number.
fn title(rung: &ladder::Rung) -> String {
    let is_numbered = rung.number.starts_with(|first: char| first.is_ascii_digit());
    if is_numbered { format!("rung {}", rung.number) } else { rung.number.clone() }
}

fn contact(ladder: &Program, variable: Var, negated: bool) -> String {
    format!("{}{}", if negated { "!" } else { "" }, ladder[variable].name)
}

fn on_or_off(value: bool) -> &'static str {
    if value { "on" } else { "off" }
}

/// Which of the condition's variables made it fail.
fn ending(run: &Run, readings: &[Reading]) -> Option<Event> {
    let scan = run.length();
    let facts = readings.iter().take(MOST_READINGS).map(|reading| {
        let (name, value) = (&run.ladder[reading.variable].name, on_or_off(reading.value));
        match reading.scan + 1 {
            then if then < scan => format!("{name} {value} in scan {then}"),
            _ => format!("{name} {value}"),
        }
    });
    let more =
        readings.get(MOST_READINGS..).filter(|rest| !rest.is_empty()).map(|rest| format!("and {} more", rest.len()));
    let facts: Vec<String> = facts.chain(more).collect();
    (!facts.is_empty()).then(|| Event { scan, text: format!("the condition fails with {}", facts.join(", ")) })
}

/// Tells of the timers and the readings of the format that the failure rests on.
fn add_events(trace: &mut Trace, run: &Run, support: &FxHashSet<Var>) {
    let ladder = run.ladder;
    // A timer that is held back matters as much as one that is hurried.
    let chosen = support.iter().any(|&variable| ladder[variable].role == Role::Choice);
    let mut abstract_timers = false;
    for event in ladder.events().iter().filter(|event| support.contains(&event.subject)) {
        let mut scans = (0..run.length()).filter(|&scan| run.value(event.signal, scan));
        abstract_timers |= chosen && event.kind == EventKind::FreeExpiry;
        if event.kind != EventKind::Reading {
            trace.events.extend(scans.map(|scan| Event { scan: scan + 1, text: event.text.clone() }));
        } else if scans.next().is_some() && !trace.notes.contains(&event.text) {
            trace.notes.push(event.text.clone());
        }
    }
    trace.events.sort_by_key(|event| event.scan);
    trace.notes.extend(abstract_timers.then(|| ABSTRACT_TIMERS.to_owned()));
}
