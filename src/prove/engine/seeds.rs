//! Lemmas that are worth offering before any is needed: the conditions themselves, the caller's
//! hints, and the latches that look constant or equivalent.

use std::collections::hash_map::Entry;
use std::hash::Hasher;

use rustc_hash::{FxHashMap, FxHasher};

use super::ledger::Ledger;
use super::samples::Samples;
use super::slice::{Slice, negation};
use crate::prove::circuit::Node;
use crate::prove::{Circuit, Lit};

const MOST_CLAUSES: usize = 64;
const MOST_GATES: usize = 256;

/// Offers each literal that is a small formula over latches, or over their next values, as clauses.
pub fn stated(circuit: &Circuit, lits: impl Iterator<Item = Lit>, ledger: &mut Ledger, samples: &Samples) {
    let slice = ledger.slice;
    let latches = || slice.latches.clone().rev().map(Lit::of);
    let leaf = |lit: Lit, latch: Lit| (slice.origin(lit).node(), latch ^ lit.is_negated());
    let present: FxHashMap<_, _> = latches().map(|latch| leaf(latch, latch)).collect();
    let next: FxHashMap<_, _> = latches().map(|latch| leaf(slice.next(latch), latch)).collect();
    for lit in lits {
        let read = |leaves| Reading { circuit, leaves, gates: 0 }.clauses(lit);
        for mut clause in read(&present).or_else(|| read(&next)).unwrap_or_default() {
            clause.sort_unstable();
            clause.dedup();
            let is_trivial = clause.windows(2).any(|pair| pair[0] == !pair[1]);
            if !is_trivial && is_plausible(&clause, slice, samples) {
                ledger.suggest(clause);
            }
        }
    }
}

fn is_plausible(clause: &[Lit], slice: &Slice, samples: &Samples) -> bool {
    let cube = negation(clause);
    !slice.may_start(&cube) && samples.find(cube.iter().copied(), 0).is_none()
}

struct Reading<'a> {
    circuit: &'a Circuit,
    /// The latch literal that each node stands for.
    leaves: &'a FxHashMap<usize, Lit>,
    gates: usize,
}

impl Reading<'_> {
    fn clauses(&mut self, lit: Lit) -> Option<Vec<Vec<Lit>>> {
        if let Some(&leaf) = self.leaves.get(&lit.node()) {
            return Some(vec![vec![leaf ^ lit.is_negated()]]);
        }
        self.gates += 1;
        let (Node::And(a, b), ..MOST_GATES) = (self.circuit.nodes[lit.node()], self.gates) else { return None };
        let (mut left, right) = (self.clauses(a ^ lit.is_negated())?, self.clauses(b ^ lit.is_negated())?);
        if lit.is_negated() {
            left = left.iter().flat_map(|a| right.iter().map(move |b| [&a[..], b].concat())).collect();
        } else {
            left.extend(right);
        }
        (left.len() <= MOST_CLAUSES).then_some(left)
    }
}

/// Requests the constants and equivalences among the latches that all samples keep.
pub fn equivalences(ledger: &mut Ledger, samples: &Samples) {
    let slice = ledger.slice;
    let (mut first_alike, mut clauses) = (FxHashMap::default(), Vec::new());
    for latch in slice.latches.clone().map(Lit::of) {
        let lit = latch ^ samples.holds(latch, 0);
        let mut signature = FxHasher::default();
        samples.signature(lit).iter().for_each(|word| signature.write_u64(word ^ lit.sign_mask()));
        match first_alike.entry(signature.finish()) {
            _ if samples.count(lit) == 0 => clauses.push(vec![!lit]),
            Entry::Occupied(first) => clauses.extend([vec![*first.get(), !lit], vec![!*first.get(), lit]]),
            Entry::Vacant(vacancy) => drop(vacancy.insert(lit)),
        }
    }
    clauses.retain(|clause| is_plausible(clause, slice, samples));
    clauses.into_iter().for_each(|clause| ledger.request(clause));
}
