//! IC3, also called property-directed reachability, for the conditions that mining leaves.
//!
//! Conditions are taken one by one. Each starts from every lemma proved so far, those of the
//! conditions just before it included, and can be put aside and taken up again.

mod frames;
mod search;

use super::ledger::{Batch, ClaimId, Ledger, Status};
use super::samples::Samples;
use super::slice::negation;
use super::solver::Solver;
use crate::prove::effort::{Budget, Clock, Exhausted};
use crate::prove::{Lit, Trace};
use search::{Answer, Search};

/// The work so far on one condition.
#[derive(Clone, Default)]
pub struct Memory {
    /// For each frame, the cubes that are unreachable up to that frame and not known to be after it.
    cubes: Vec<Vec<Vec<Lit>>>,
    pub spent: u64,
}

impl Memory {
    /// The number of frames that are known to have no violation.
    pub fn depth(&self) -> usize {
        self.cubes.len().saturating_sub(1)
    }
}

pub struct Findings {
    /// The support of the conditions that were proved.
    pub batch: Batch,
    pub violations: Vec<(usize, Trace)>,
    pub unfinished: Vec<(usize, Memory)>,
}

/// Spends about `allowance` on these bad literals, given by number, in order.
pub fn run(ledger: &Ledger, samples: &Samples, open: &[(usize, &Memory)], allowance: u64, clock: Clock) -> Findings {
    let mut findings = Findings { batch: ledger.batch(), violations: Vec::new(), unfinished: Vec::new() };
    let mut known = ledger.solver(|status| matches!(status, Status::Proved(_)));
    let each = (allowance / open.len() as u64).max(allowance.min(2_000_000) + ledger.size() * 4);
    let mut spent = 0;
    for &(bad, memory) in open {
        if spent >= allowance || clock.has_stopped() {
            break;
        }
        let (claim, budget) = (ledger.condition(bad), Budget::new(clock, each));
        let goal = ledger.goal(claim);
        if let Ok(Some(support)) = known.refute(&goal, &Budget::new(clock, each / 8)) {
            findings.batch.results.push((claim, Status::Supported(support)));
            continue;
        }
        let mut search = Search::new(known.clone(), samples, goal[0], &memory.cubes, &budget);
        match budget.spend(ledger.size()).and_then(|()| search.run()) {
            Ok(Answer::Violated(trace)) => findings.violations.push((bad, trace)),
            Ok(Answer::Invariant(cubes)) => {
                // Only the clock may stop this: the invariant is in hand.
                let _ = support(&mut known, ledger, claim, &cubes, &mut findings.batch, &Budget::new(clock, u64::MAX));
            }
            Err(Exhausted) => {
                findings.unfinished.push((bad, Memory { cubes: search.into_cubes(), spent: memory.spent + each }));
            }
        }
        spent += budget.spent();
    }
    findings
}

/// Finds which of the invariant's lemmas the condition needs, and what each rests on. Those become known.
fn support(
    known: &mut Solver,
    ledger: &Ledger,
    condition: ClaimId,
    cubes: &[Vec<Lit>],
    batch: &mut Batch,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let mut solver = known.clone();
    let mut unused = rustc_hash::FxHashMap::default();
    for cube in cubes {
        let id = batch.add(negation(cube));
        solver.add_fact(&negation(cube), id);
        unused.insert(id, cube);
    }
    let mut pending = vec![(condition, ledger.goal(condition))];
    while let Some((claim, goal)) = pending.pop() {
        let support = solver.refute_fully(&goal, budget)?;
        for &premise in &support.premises {
            if let Some(cube) = unused.remove(&premise) {
                known.add_fact(&negation(cube), premise);
                pending.push((premise, cube.iter().map(|&lit| ledger.slice.next(lit)).collect()));
            }
        }
        batch.results.push((claim, Status::Supported(support)));
    }
    Ok(())
}
