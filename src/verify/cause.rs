//! What is behind a failure: a walk back from the failing scan, through only the contacts that decided each coil.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::run::Run;
use crate::ladder::{Expr, Node, Program, Role, Var};

/// How many rungs back to ask why something that the condition needed never happened.
const IDLE_DEPTH: usize = 3;

/// Where each variable is written and each node is computed, by the number of the assignment.
pub struct Flow {
    writes: Vec<Vec<usize>>,
    owners: Vec<usize>,
}

/// An assignment as it was made in one scan.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Step {
    pub assignment: usize,
    pub scan: usize,
}

/// A variable as a contact or a formula saw it.
#[derive(Clone, Copy)]
pub struct Reading {
    pub variable: Var,
    pub value: bool,
    /// The scan that gave it that value.
    pub scan: usize,
    /// Nothing has happened to the variable since before the first scan.
    pub idle: bool,
    /// `None` for an input or an initial value.
    source: Option<Step>,
}

/// What one rung had to do with the failure.
pub struct Cause {
    pub step: Step,
    pub value: bool,
    /// Whether the step changed the coil.
    pub changed: bool,
    /// The latest scan in which the rung mattered.
    pub until: usize,
    /// How many rungs lie between it and the condition.
    pub distance: usize,
    /// The named variables that decided the step.
    pub reasons: Vec<Reading>,
}

impl Flow {
    pub fn new(ladder: &Program) -> Self {
        let mut flow =
            Self { writes: vec![Vec::new(); ladder.variables().len()], owners: vec![0; ladder.node_count()] };
        for (number, assignment) in ladder.assignments().iter().enumerate() {
            flow.writes[assignment.target.index()].push(number);
            ladder.nodes(assignment).for_each(|(expr, _)| flow.owners[expr.index()] = number);
        }
        flow
    }

    /// The last write to the variable before a step.
    fn source(&self, variable: Var, Step { assignment, scan }: Step) -> Option<Step> {
        let writes = &self.writes[variable.index()];
        match writes[..writes.partition_point(|&write| write < assignment)].last() {
            Some(&assignment) => Some(Step { assignment, scan }),
            None => Some(Step { assignment: *writes.last()?, scan: scan.checked_sub(1)? }),
        }
    }
}

pub struct Inquiry<'a> {
    run: &'a Run<'a>,
    flow: &'a Flow,
    /// The first scan that left each variable changed.
    first_changes: FxHashMap<Var, usize>,
}

impl<'a> Inquiry<'a> {
    pub fn new(run: &'a Run, flow: &'a Flow) -> Self {
        Self { run, flow, first_changes: FxHashMap::default() }
    }

    /// The variable at the end of a scan.
    pub fn at_end(&mut self, variable: Var, scan: usize) -> Reading {
        Reading { scan, ..self.reading(variable, Step { assignment: usize::MAX, scan }) }
    }

    /// The variable as a contact in the step would see it.
    pub fn reading(&mut self, variable: Var, before: Step) -> Reading {
        let run = self.run;
        let (source, initial) = (self.flow.source(variable, before), run.initial(variable));
        let (value, scan) = match source {
            Some(step) => (self.result(step), step.scan),
            None if run.ladder[variable].role.is_free() => (run.value(variable, before.scan), before.scan),
            None => (initial, 0),
        };
        let first_change = *self.first_changes.entry(variable).or_insert_with(|| {
            (0..run.length()).find(|&scan| run.value(variable, scan) != initial).unwrap_or(usize::MAX)
        });
        Reading { variable, value, scan, idle: value == initial && first_change >= scan, source }
    }

    fn result(&self, step: Step) -> bool {
        self.run.node(self.run.ladder.assignments()[step.assignment].value, step.scan)
    }

    /// The contacts that were enough to decide a step, from left to right.
    fn contacts(&mut self, step: Step) -> Vec<Reading> {
        let (run, scan) = (self.run, step.scan);
        let changed = |expr| scan > 0 && run.node(expr, scan) != run.node(expr, scan - 1);
        let mut contacts = Vec::new();
        let mut seen = FxHashSet::default();
        let mut open: Vec<Expr> = vec![run.ladder.assignments()[step.assignment].value];
        while let Some(expr) = open.pop() {
            match (run.ladder[expr], run.node(expr, scan)) {
                _ if !seen.insert(expr) => {}
                (Node::Constant(_), _) => {}
                (Node::Contact { variable, .. }, _) => {
                    contacts.push(self.reading(variable, Step { assignment: self.flow.owners[expr.index()], scan }));
                }
                // One side is enough. If both are, one that held before explains a value that holds still.
                (Node::And(a, b), value @ false) | (Node::Or(a, b), value @ true) => {
                    let enough = [a, b].into_iter().filter(|&side| run.node(side, scan) == value);
                    open.extend(enough.min_by_key(|&side| changed(side)));
                }
                (Node::And(a, b) | Node::Or(a, b) | Node::Xor(a, b), _) => open.extend([b, a]),
                (Node::Not(a), _) => open.push(a),
            }
        }
        contacts
    }

    /// The named variables that decided a step, looking through the insides of timers and the like.
    fn reasons(&mut self, step: Step, seen: &mut FxHashSet<Step>) -> Vec<Reading> {
        let mut reasons = Vec::new();
        let mut open = VecDeque::from([step]);
        while let Some(step) = open.pop_front() {
            for reading in self.contacts(step) {
                match self.run.ladder[reading.variable].role {
                    Role::Input | Role::Coil => reasons.push(reading),
                    _ => open.extend(reading.source.filter(|&source| seen.insert(source))),
                }
            }
        }
        reasons
    }

    /// The rungs behind the readings, the nearest first.
    ///
    /// A rung is open to many coils that merely stayed as they began, and to follow those would bring in the
    /// whole ladder. So an idle coil is followed only where the condition itself needed it to change.
    pub fn causes(&mut self, readings: &[Reading]) -> Vec<Cause> {
        let mut causes: Vec<Cause> = Vec::new();
        let mut places: FxHashMap<usize, usize> = FxHashMap::default();
        let mut seen = FxHashSet::default();
        let mut open: VecDeque<(Reading, usize)> = readings.iter().map(|&reading| (reading, 0)).collect();
        while let Some((reading, distance)) = open.pop_front() {
            let Some(step) = reading.source.filter(|&step| seen.insert(step)) else { continue };
            let reasons = self.reasons(step, &mut seen);
            for &reason in &reasons {
                if reason.variable == reading.variable {
                    open.push_front((reason, distance));
                } else if !reason.idle || reading.idle && distance + 1 < IDLE_DEPTH {
                    open.push_back((reason, distance + 1));
                }
            }
            let changed = self.reading(reading.variable, step).value != reading.value;
            let cause = Cause { step, value: reading.value, changed, until: step.scan, distance, reasons };
            let place = *places.entry(step.assignment).or_insert(causes.len());
            match causes.get_mut(place) {
                None => causes.push(cause),
                // The scan in which a coil changed says more than those in which it held.
                Some(known) if changed && !known.changed => {
                    let until = if known.value == cause.value { known.until.max(cause.until) } else { cause.until };
                    *known = Cause { distance: known.distance, until, ..cause };
                }
                Some(_) => {}
            }
        }
        causes
    }

    /// Every variable that the readings rest on, idle or hidden.
    pub fn support(&mut self, readings: &[Reading]) -> FxHashSet<Var> {
        let (mut variables, mut seen) = (FxHashSet::default(), FxHashSet::default());
        let mut open = readings.to_vec();
        while let Some(reading) = open.pop() {
            variables.insert(reading.variable);
            if let Some(step) = reading.source.filter(|&step| seen.insert(step)) {
                open.extend(self.contacts(step));
            }
        }
        variables
    }
}
