//! Every claim about a slice, and what each rests on.
//!
//! Claims may rest on each other in circles, as induction allows. A claim is proved only when
//! everything that it rests on, however indirectly, is supported too.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::samples::Samples;
use super::slice::Slice;
use super::solver::{Solver, Support};
use crate::prove::Lit;
use crate::prove::check::{Part, Step};

/// A solver's cost for each query grows with all that it has loaded, so parts are kept small.
const NODES_IN_A_PART: usize = 200;

pub type ClaimId = u32;

pub enum Subject {
    /// The bad literal with this number is false wherever the premises hold.
    Condition(usize, Lit),
    /// This clause holds at first, and in the next frame wherever the premises hold.
    Lemma(Vec<Lit>),
}

pub enum Status {
    Unchecked,
    Supported(Support),
    /// Nothing may rest on it: it is false, or mining has given up on it for now.
    Dropped {
        for_good: bool,
    },
    /// A lemma has this number in the proof.
    Proved(usize),
}

struct Claim {
    subject: Subject,
    status: Status,
}

/// One thread's work. Its new lemmas take the ids from `first` on, until it is filed.
pub struct Batch {
    first: ClaimId,
    lemmas: Vec<Vec<Lit>>,
    pub results: Vec<(ClaimId, Status)>,
}

impl Batch {
    pub fn add(&mut self, clause: Vec<Lit>) -> ClaimId {
        self.lemmas.push(clause);
        self.first + self.lemmas.len() as ClaimId - 1
    }
}

pub struct Ledger<'a> {
    pub slice: &'a Slice,
    claims: Vec<Claim>,
    lemmas: FxHashMap<Vec<Lit>, ClaimId>,
    conditions: FxHashMap<usize, ClaimId>,
    /// The claims that are worth proving for their own sake.
    wanted: BTreeSet<ClaimId>,
}

impl<'a> Ledger<'a> {
    pub fn new(slice: &'a Slice, conditions: &[(usize, Lit)]) -> Self {
        let claim =
            |&(bad, lit): &(usize, Lit)| Claim { subject: Subject::Condition(bad, lit), status: Status::Unchecked };
        Self {
            slice,
            claims: conditions.iter().map(claim).collect(),
            lemmas: FxHashMap::default(),
            conditions: conditions.iter().map(|&(bad, _)| bad).zip(0..).collect(),
            wanted: (0..conditions.len() as ClaimId).collect(),
        }
    }

    pub fn batch(&self) -> Batch {
        Batch { first: self.claims.len() as ClaimId, lemmas: Vec::new(), results: Vec::new() }
    }

    pub fn condition(&self, bad: usize) -> ClaimId {
        self.conditions[&bad]
    }

    pub fn subject(&self, id: ClaimId) -> &Subject {
        &self.claims[id as usize].subject
    }

    fn status(&self, id: ClaimId) -> &Status {
        &self.claims[id as usize].status
    }

    /// The literals that cannot all be true if the claim is to hold.
    pub fn goal(&self, id: ClaimId) -> Vec<Lit> {
        match self.subject(id) {
            &Subject::Condition(_, bad) => vec![bad],
            Subject::Lemma(clause) => clause.iter().map(|&lit| self.slice.next(!lit)).collect(),
        }
    }

    /// Offers a clause that every initial state keeps. It is checked only if something comes to rest on it.
    pub fn suggest(&mut self, mut clause: Vec<Lit>) -> ClaimId {
        clause.sort_unstable();
        *self.lemmas.entry(clause).or_insert_with_key(|clause| {
            self.claims.push(Claim { subject: Subject::Lemma(clause.clone()), status: Status::Unchecked });
            self.claims.len() as ClaimId - 1
        })
    }

    /// The same, but it is checked in any case.
    pub fn request(&mut self, clause: Vec<Lit>) {
        let id = self.suggest(clause);
        self.wanted.insert(id);
    }

    /// Takes over the clauses of the proof, from number `first` on, that lie within the slice.
    pub fn adopt(&mut self, proved: &[Vec<Lit>], first: usize) {
        for (number, clause) in proved.iter().enumerate().skip(first) {
            if let Some(clause) = clause.iter().map(|&lit| self.slice.find(lit)).collect() {
                let id = self.suggest(clause);
                self.set(id, Status::Proved(number));
            }
        }
    }

    pub fn set(&mut self, id: ClaimId, status: Status) {
        if !matches!(self.status(id), Status::Proved(_)) {
            self.claims[id as usize].status = status;
        }
    }

    /// Stops work on a condition that was decided elsewhere.
    pub fn close(&mut self, bad: usize) {
        self.set(self.condition(bad), Status::Dropped { for_good: true });
    }

    /// The clause must be sorted.
    pub fn is_dropped(&self, clause: &[Lit]) -> bool {
        self.lemmas.get(clause).is_some_and(|&id| matches!(self.status(id), Status::Dropped { .. }))
    }

    /// The clause must be sorted.
    pub fn is_proved(&self, clause: &[Lit]) -> bool {
        self.lemmas.get(clause).is_some_and(|&id| matches!(self.status(id), Status::Proved(_)))
    }

    /// Gives another chance to the claims that mining gave up on.
    pub fn revive(&mut self) {
        let given_up =
            self.claims.iter_mut().filter(|claim| matches!(claim.status, Status::Dropped { for_good: false }));
        given_up.for_each(|claim| claim.status = Status::Unchecked);
    }

    pub fn file(&mut self, batch: Batch) {
        let ids: Vec<ClaimId> = batch.lemmas.into_iter().map(|clause| self.suggest(clause)).collect();
        let filed = |id: ClaimId| id.checked_sub(batch.first).map_or(id, |own| ids[own as usize]);
        for (id, mut status) in batch.results {
            if let Status::Supported(support) = &mut status {
                support.premises.iter_mut().for_each(|premise| *premise = filed(*premise));
            }
            self.set(filed(id), status);
        }
    }

    fn clauses(&self) -> impl Iterator<Item = (ClaimId, &[Lit], &Status)> {
        (0..).zip(&self.claims).filter_map(|(id, claim)| match &claim.subject {
            Subject::Lemma(clause) => Some((id, &clause[..], &claim.status)),
            Subject::Condition(..) => None,
        })
    }

    /// The numbers in the proof of the lemmas that are proved.
    pub fn facts(&self) -> Vec<usize> {
        self.clauses().filter_map(|(.., status)| if let &Status::Proved(n) = status { Some(n) } else { None }).collect()
    }

    /// A solver that has the lemmas with this status as facts, labelled by their ids.
    pub fn solver(&self, include: fn(&Status) -> bool) -> Solver<'a> {
        let mut solver = Solver::new(self.slice);
        self.clauses().filter(|(.., status)| include(status)).for_each(|(id, clause, _)| solver.add_fact(clause, id));
        solver
    }

    /// The ticks that it takes to make or copy a solver.
    pub fn size(&self) -> u64 {
        self.slice.size() * 2 + self.lemmas.len() as u64 * 8
    }

    /// Drops the lemmas that are false in a sample from this block on.
    pub fn test(&mut self, samples: &Samples, first_block: usize) {
        for claim in &mut self.claims {
            if let Subject::Lemma(clause) = &claim.subject
                && !matches!(claim.status, Status::Proved(_) | Status::Dropped { for_good: true })
                && samples.find(clause.iter().map(|&lit| !lit), first_block).is_some()
            {
                claim.status = Status::Dropped { for_good: true };
            }
        }
    }

    fn premises(&self, id: ClaimId) -> &[ClaimId] {
        if let Status::Supported(support) = self.status(id) { &support.premises } else { &[] }
    }

    /// The undecided claims that the wanted ones rest on, with related ones next to each other.
    fn needed(&mut self) -> Vec<ClaimId> {
        let (mut needed, mut visited) = (Vec::new(), vec![false; self.claims.len()]);
        let mut pending: Vec<ClaimId> = self.wanted.iter().rev().copied().collect();
        while let Some(id) = pending.pop() {
            let undecided = matches!(self.status(id), Status::Unchecked | Status::Supported(_));
            if undecided && !std::mem::replace(&mut visited[id as usize], true) {
                if self.premises(id).iter().any(|&premise| matches!(self.status(premise), Status::Dropped { .. })) {
                    self.set(id, Status::Unchecked);
                }
                needed.push(id);
                pending.extend(self.premises(id));
            }
        }
        needed
    }

    /// The needed claims that have no support yet, and those whose support is complete.
    pub fn review(&mut self) -> (Vec<ClaimId>, Vec<ClaimId>) {
        let mut complete = self.needed();
        let unchecked: Vec<ClaimId> =
            complete.iter().copied().filter(|&id| matches!(self.status(id), Status::Unchecked)).collect();
        let mut dependents = vec![Vec::new(); self.claims.len()];
        complete
            .iter()
            .for_each(|&id| self.premises(id).iter().for_each(|&premise| dependents[premise as usize].push(id)));
        let (mut doubtful, mut pending) = (vec![false; self.claims.len()], unchecked.clone());
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut doubtful[id as usize], true) {
                pending.extend(&dependents[id as usize]);
            }
        }
        complete.retain(|&id| !doubtful[id as usize]);
        (unchecked, complete)
    }

    /// Whether a condition rests on no more than one lemma, which rests on nothing else.
    pub fn is_inductive(&self, id: ClaimId) -> bool {
        match *self.premises(id) {
            [] => true,
            [only] => matches!(self.status(only), Status::Supported(own) if own.premises.iter().all(|&p| p == only)),
            _ => false,
        }
    }

    /// Marks complete claims as proved, and gives the step that shows it. Lemmas are numbered from `number` on.
    pub fn conclude(&mut self, complete: &[ClaimId], mut number: usize) -> Step {
        let mut supports = Vec::new();
        for &id in complete {
            supports.push(std::mem::replace(&mut self.claims[id as usize].status, Status::Proved(number)));
            number += usize::from(matches!(self.subject(id), Subject::Lemma(_)));
        }
        let mut parts: Vec<Part> = Vec::new();
        let mut last_part = vec![0; self.slice.len()];
        for (&id, status) in complete.iter().zip(supports) {
            let Status::Supported(support) = status else { continue };
            // A claim stays with its neighbours if the part is small, or it would add little.
            let added =
                support.variables.iter().filter(|&&variable| last_part[variable as usize] != parts.len()).count();
            let fits = |part: &Part| part.focus.len() + added <= NODES_IN_A_PART.max(support.variables.len() * 3 / 2);
            if !parts.last().is_some_and(fits) {
                parts.push(Part::default());
            }
            let count = parts.len();
            let part = &mut parts[count - 1];
            match self.subject(id) {
                &Subject::Condition(bad, _) => part.bads.push(bad),
                Subject::Lemma(clause) => part.clauses.push(clause.iter().map(|&lit| self.slice.origin(lit)).collect()),
            }
            for variable in support.variables {
                if std::mem::replace(&mut last_part[variable as usize], count) != count {
                    part.focus.push(self.slice.origins[variable as usize]);
                }
            }
            let number =
                |&id: &ClaimId| if let &Status::Proved(number) = self.status(id) { Some(number) } else { None };
            part.premises.extend(support.premises.iter().filter_map(number));
        }
        for part in &mut parts {
            part.focus.sort_unstable();
            part.premises.sort_unstable();
            part.premises.dedup();
        }
        Step { depth: 1, parts }
    }
}
