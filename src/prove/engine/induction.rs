//! k-induction on all open conditions together, each helped by the others and by the proved lemmas.

use super::bmc::Bounded;
use super::unroll::Unrolling;
use crate::prove::check::{DEEPEST_INDUCTION, Part, Step};
use crate::prove::effort::{Budget, Exhausted};
use crate::prove::{Circuit, Lit};

/// What is known before the induction starts.
pub struct Known<'a> {
    /// The clauses of the proof so far, and the numbers of those that concern the open conditions.
    pub clauses: &'a [Vec<Lit>],
    pub facts: &'a [usize],
    /// No open bad literal is true in this many frames from the initial state.
    pub depth: usize,
}

/// Tries ever deeper inductions, from `depth` on. Returns the last depth tried, and the conditions that it proves.
pub fn run(circuit: &Circuit, open: &[usize], known: &Known, mut depth: usize, budget: &Budget) -> (usize, Vec<usize>) {
    loop {
        match (depth <= known.depth).then(|| inductive(circuit, open, known, depth, budget)) {
            Some(Ok(proved)) if proved.is_empty() && deeper(depth) <= known.depth.min(DEEPEST_INDUCTION) => {
                depth = deeper(depth)
            }
            Some(Ok(proved)) => return (depth, proved),
            _ => return (depth, Vec::new()),
        }
    }
}

/// What is inductive at one depth is so at every greater one, so not all need be tried.
fn deeper(depth: usize) -> usize {
    depth + depth.div_ceil(2)
}

/// The largest set of the open conditions that is inductive at this depth.
fn inductive(
    circuit: &Circuit,
    open: &[usize],
    known: &Known,
    depth: usize,
    budget: &Budget,
) -> Result<Vec<usize>, Exhausted> {
    let mut bounded = Bounded::new(Unrolling::from_any_state(circuit), budget);
    for frame in 0..=depth {
        for &fact in known.facts {
            let clause: Vec<Lit> = known.clauses[fact].iter().map(|&lit| bounded.run.at(lit, frame)).collect();
            bounded.require(&clause);
        }
        budget.spend(known.facts.len() as u64 * 20)?;
        bounded.pay()?;
    }
    let allowed = bounded.run.allowed(depth);
    bounded.require(&[allowed]);
    let (mut held, mut failures) = (rustc_hash::FxHashMap::default(), Vec::new());
    for &bad in open {
        let before: Vec<Lit> = (0..depth).map(|frame| !bounded.run.at(circuit.bads[bad], frame)).collect();
        held.insert(bad, bounded.run.flat.all(before));
        failures.push((bad, bounded.run.at(circuit.bads[bad], depth)));
        bounded.pay()?;
    }
    loop {
        let assumptions: Vec<Lit> = failures.iter().map(|(bad, _)| held[bad]).collect();
        if bounded.take_possible(&mut failures, &assumptions)?.is_empty() {
            return Ok(failures.into_iter().map(|(bad, _)| bad).collect());
        }
    }
}

/// The step for conditions that `run` proved with these facts, if its clauses are numbered from `first` on.
pub fn step(circuit: &Circuit, proved: Vec<usize>, depth: usize, facts: &[usize], first: usize) -> Step {
    let clauses = proved.iter().map(|&bad| vec![!circuit.bads[bad]]).collect();
    let premises = facts.iter().copied().chain(first..first + proved.len()).collect();
    Step { depth, parts: vec![Part { clauses, bads: proved, premises, focus: Vec::new() }] }
}
