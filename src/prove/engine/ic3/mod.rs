//! IC3, also called property-directed reachability, for the conditions that mining leaves.
//!
//! A group of conditions shares its frames, so what is learnt for one serves all. The work can be put
//! aside and taken up again, and at each pause the conditions that are already settled are handed in.

mod frames;
mod harvest;
mod search;

use super::ledger::{Batch, Ledger, Status};
use super::samples::Samples;
use super::slice::negation;
use crate::prove::effort::{Budget, Clock};
use crate::prove::{Lit, Trace};
use search::Search;

/// Some conditions, and the work so far on them.
#[derive(Clone, Default)]
pub struct Group {
    pub bads: Vec<usize>,
    /// For each frame, the cubes that are unreachable up to that frame and not known to be after it.
    cubes: Vec<Vec<Vec<Lit>>>,
}

pub struct Findings {
    /// The support of the conditions that were proved.
    pub batch: Batch,
    pub violations: Vec<(usize, Trace)>,
    pub group: Group,
    /// Whether every condition of the group is now proved or violated.
    pub is_complete: bool,
}

impl Group {
    pub fn new(bads: &[usize]) -> Self {
        Self { bads: bads.to_vec(), cubes: Vec::new() }
    }

    /// The number of frames that are known to have no violation.
    pub fn depth(&self) -> usize {
        self.cubes.len().saturating_sub(1)
    }

    /// Gives half of the conditions to a new group, which starts with the same frames.
    pub fn split(&mut self) -> Self {
        Self { bads: self.bads.split_off(self.bads.len() / 2), cubes: self.cubes.clone() }
    }

    pub fn run(&self, ledger: &Ledger, samples: &Samples, allowance: u64, clock: Clock) -> Findings {
        let known = ledger.solver(|status| matches!(status, Status::Proved(_)));
        let mut cubes = self.cubes.clone();
        cubes.iter_mut().for_each(|cubes| cubes.retain(|cube| !ledger.is_proved(&negation(cube))));
        let goals = self.bads.iter().map(|&bad| (bad, ledger.goal(ledger.condition(bad))[0])).collect();

        let budget = Budget::new(clock, allowance);
        let mut search = Search::new(known.clone(), samples, goals, &cubes, &budget);
        let fixed_point = search.run().ok().flatten();
        let (bads, violations, cubes) = search.finish();
        let group = Self { bads, cubes };

        if group.depth() < 2 || group.bads.is_empty() {
            return Findings { batch: ledger.batch(), is_complete: group.bads.is_empty(), violations, group };
        }
        let candidates = group.cubes[fixed_point.unwrap_or(group.depth().saturating_sub(1))..].concat();
        // With a fixed point the proof is in hand, so only the clock may stop its extraction.
        let budget = Budget::new(clock, if fixed_point.is_some() { u64::MAX } else { allowance / 2 });
        let batch = harvest::harvest(ledger, known, &group.bads, &candidates, fixed_point.is_some(), &budget);
        Findings {
            batch: batch.unwrap_or_else(|_| ledger.batch()),
            is_complete: fixed_point.is_some(),
            violations,
            group,
        }
    }
}
