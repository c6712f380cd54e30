//! Finds which of IC3's latest lemmas are inductive together, and which conditions they prove.

use rustc_hash::FxHashMap;

use crate::prove::Lit;
use crate::prove::effort::{Budget, Exhausted};
use crate::prove::engine::ledger::{Batch, ClaimId, Ledger, Status};
use crate::prove::engine::slice::negation;
use crate::prove::engine::solver::{Solver, Support};

/// Only lemmas that a condition comes to rest on are looked at. `inductive` says that all are known to be.
pub fn harvest(
    ledger: &Ledger,
    mut solver: Solver,
    bads: &[usize],
    cubes: &[Vec<Lit>],
    inductive: bool,
    budget: &Budget,
) -> Result<Batch, Exhausted> {
    let mut batch = ledger.batch();
    let mut candidates = FxHashMap::default();
    for cube in cubes {
        let id = batch.add(negation(cube));
        candidates.insert(id, (cube, solver.add_candidate(&negation(cube), id)));
    }
    let mut supports: FxHashMap<ClaimId, Support> = FxHashMap::default();
    let mut dependents: FxHashMap<ClaimId, Vec<ClaimId>> = FxHashMap::default();
    let mut pending: Vec<ClaimId> = bads.iter().rev().map(|&bad| ledger.condition(bad)).collect();
    while let Some(claim) = pending.pop() {
        let goal = match candidates.get(&claim) {
            Some((cube, _)) => cube.iter().map(|&lit| ledger.slice.next(lit)).collect(),
            None => ledger.goal(claim),
        };
        let mut found = solver.refute(&goal, budget)?;
        if inductive && found.is_none() {
            found = solver.refute_fully(&goal, budget)?;
        }
        if let Some(support) = found {
            for &premise in support.premises.iter().filter(|premise| candidates.contains_key(premise)) {
                let waiting = dependents.entry(premise).or_insert_with(|| {
                    pending.push(premise);
                    Vec::new()
                });
                waiting.push(claim);
            }
            supports.insert(claim, support);
        } else if let Some((_, clause)) = candidates.remove(&claim) {
            solver.remove(clause);
            for dependent in dependents.remove(&claim).unwrap_or_default() {
                if supports.get(&dependent).is_some_and(|support| support.premises.contains(&claim)) {
                    supports.remove(&dependent);
                    pending.push(dependent);
                }
            }
        }
    }
    batch.results.extend(supports.into_iter().map(|(claim, support)| (claim, Status::Supported(support))));
    Ok(batch)
}
