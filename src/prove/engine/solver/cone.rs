//! The variables that a query's goal depends on. Values are not propagated into any others.

use crate::prove::Lit;
use crate::prove::engine::slice::Slice;

/// Marks are kept from one query to the next, since neighbours have much in common. They are made
/// afresh once the queries have cost this many times what that did.
const PATIENCE: u64 = 8;

#[derive(Clone)]
pub struct Cone {
    included: Vec<bool>,
    members: Vec<u32>,
    /// The first members are those of the constraints, which every query has.
    permanent: usize,
    renewal: u64,
}

impl Cone {
    pub fn new(slice: &Slice) -> Self {
        let mut cone = Self { included: vec![false; slice.len()], members: Vec::new(), permanent: 0, renewal: 0 };
        cone.extend(slice, &slice.constraints);
        cone.permanent = cone.members.len();
        cone
    }

    pub fn has(&self, lit: Lit) -> bool {
        self.included[lit.node()]
    }

    /// Takes in the goal, `now` being the ticks spent so far. Returns the ticks that it took.
    pub fn cover(&mut self, slice: &Slice, goal: &[Lit], now: u64) -> u64 {
        if now < self.renewal {
            return self.extend(slice, goal);
        }
        self.members.drain(self.permanent..).for_each(|member| self.included[member as usize] = false);
        let ticks = self.extend(slice, goal);
        self.renewal = now + ticks * PATIENCE;
        ticks
    }

    fn extend(&mut self, slice: &Slice, goal: &[Lit]) -> u64 {
        let (first, mut lits) = (self.members.len(), goal);
        for next in first.. {
            for lit in lits {
                if !std::mem::replace(&mut self.included[lit.node()], true) {
                    self.members.push(lit.node() as u32);
                }
            }
            let Some(&member) = self.members.get(next) else { break };
            lits = slice.operands.get(member as usize);
        }
        (self.members.len() - first) as u64
    }
}
