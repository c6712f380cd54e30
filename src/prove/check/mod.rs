//! Checks proofs and traces on the circuit as it was given. No verdict is reported without passing here.
//!
//! This module searches for nothing, and shares no code with the engines.

mod certificate;
mod formula;
mod replay;

pub use certificate::{Certificate, DEEPEST_INDUCTION};
pub use replay::replays;

use super::effort::{Budget, Clock, in_parallel};
use super::{Circuit, Lit};
use formula::{Excerpt, Frames};

/// Steps of induction, each of which may rely on those before it.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    pub(super) steps: Vec<Step>,
}

/// Clauses that hold in the first `depth` frames, and in any frame that follows `depth` frames in which all hold.
#[derive(Clone, Debug)]
pub struct Step {
    pub depth: usize,
    pub parts: Vec<Part>,
}

/// What one fresh solver checks.
#[derive(Clone, Debug, Default)]
pub struct Part {
    /// Clauses are numbered through the whole proof, in order.
    pub clauses: Vec<Vec<Lit>>,
    /// The bad literals, by number, that are false wherever the premises hold.
    pub bads: Vec<usize>,
    /// The clauses that may be assumed, from this step or an earlier one.
    pub premises: Vec<usize>,
    /// The nodes that matter, ascending. This only saves time: without it, or if it is wrong, all are loaded.
    pub focus: Vec<u32>,
}

/// Holds the steps that it has accepted.
pub struct Checker<'a> {
    circuit: &'a Circuit,
    stands_alone: Vec<bool>,
    clauses: Vec<Vec<Lit>>,
    proof: Proof,
}

impl<'a> Checker<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        Self { circuit, stands_alone: circuit.stands_alone(), clauses: Vec::new(), proof: Proof::default() }
    }

    /// The clauses that are proved to hold in every frame, by number.
    pub fn clauses(&self) -> &[Vec<Lit>] {
        &self.clauses
    }

    pub fn into_proof(self) -> Proof {
        self.proof
    }

    /// Whether the step is valid, and was found so before the clock stopped.
    pub fn accept(&mut self, step: Step, jobs: usize, clock: Clock) -> bool {
        let proved = self.clauses.len();
        self.clauses.extend(step.parts.iter().flat_map(|part| &part.clauses).cloned());
        let holds = |part: &Part| {
            let budget = Budget::new(clock, u64::MAX);
            !clock.has_stopped()
                && part.premises.iter().all(|&premise| premise < self.clauses.len())
                && self.holds_at_first(part, step.depth, &budget)
                && (step.depth == 1 && self.follows_within_focus(part, &budget)
                    || self.follows(part, step.depth, proved, &budget))
        };
        let valid = step.depth > 0 && in_parallel(jobs, &step.parts, holds).into_iter().all(|holds| holds);
        if valid {
            self.proof.steps.push(step);
        } else {
            self.clauses.truncate(proved);
        }
        valid
    }

    /// The base case: the clauses hold in the first `depth` frames of every run.
    fn holds_at_first(&self, part: &Part, depth: usize, budget: &Budget) -> bool {
        let starts_true = |&lit: &Lit| self.circuit.latch_of(lit).is_some_and(|l| l.initial == Some(!lit.is_negated()));
        if depth == 1 && part.clauses.iter().all(|clause| clause.iter().any(starts_true)) {
            return true;
        }
        let mut run = Frames::from_initial_state(self.circuit, budget.varisat());
        (0..depth).all(|frame| {
            run.constrain(frame);
            let holds = part.clauses.iter().all(|clause| run.implies(clause, frame));
            part.clauses.iter().for_each(|clause| run.require(clause, frame));
            holds
        })
    }

    /// The induction step. The first `proved` clauses are known to hold in every frame.
    fn follows(&self, part: &Part, depth: usize, proved: usize, budget: &Budget) -> bool {
        let mut run = Frames::from_any_state(self.circuit, budget.varisat());
        (0..=depth).all(|frame| {
            run.constrain(frame);
            for &premise in part.premises.iter().filter(|&&premise| frame < depth || premise < proved) {
                run.require(&self.clauses[premise], frame);
            }
            // Before any later frame is constrained: a run that cannot go on may still end in a bad state.
            (frame > 0 || part.bads.iter().all(|&bad| run.implies(&[!self.circuit.bads[bad]], 0)))
                && budget.spend(1).is_ok()
        }) && part.clauses.iter().all(|clause| run.implies(clause, depth))
    }

    /// The same for one frame, with all but the part's focus left free.
    fn follows_within_focus(&self, part: &Part, budget: &Budget) -> bool {
        if part.focus.is_empty() {
            return false;
        }
        let mut excerpt = Excerpt::new(self.circuit, &self.stands_alone, &part.focus, budget.varisat());
        self.circuit.constraints.iter().for_each(|&constraint| excerpt.require(&[constraint]));
        part.premises.iter().for_each(|&premise| excerpt.require(&self.clauses[premise]));
        let next = |&lit: &Lit| Some(self.circuit.latch_of(lit)?.next ^ lit.is_negated());
        part.bads.iter().all(|&bad| excerpt.implies([!self.circuit.bads[bad]]))
            && part.clauses.iter().all(|clause| excerpt.implies(clause.iter().filter_map(next)))
    }
}
