//! A small SAT solver for the many easy queries that mining and IC3 make about one frame.
//!
//! It decides only what is needed to explain the goal, from the goal backwards, and leaves the rest
//! unassigned. So a query costs what it touches however large the slice is, and a model is already a
//! cube: every state that has its latch values reaches the goal under its inputs. A model satisfies the
//! gates and the constraints, and falsifies no clause, but may leave clauses undecided.
//!
//! Nothing that it finds is reported until varisat has checked it.

mod analyse;
mod clauses;
mod cone;
mod decide;

use super::slice::Slice;
use crate::prove::Lit;
use crate::prove::effort::{Budget, Exhausted};
use clauses::{Clauses, Watch};
use cone::Cone;
use decide::{Explanation, Order};

pub use clauses::ClauseId;

/// The queries that a clause holds in. A learnt clause has the narrowest scope among those that it follows from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Scope(u32);

impl Scope {
    const THIS_QUERY: Self = Self(0);
    const ALWAYS: Self = Self(u32::MAX);

    /// Queries about this frame or an earlier one.
    pub fn up_to(frame: usize) -> Self {
        Self(frame as u32 + 1)
    }

    fn covers(self, frame: u32) -> bool {
        self.0.wrapping_sub(1) >= frame
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    Chosen,
    /// A gate makes it follow from this literal.
    Implied(Lit),
    Clause(ClauseId),
}

/// A literal that is false, and a reason for it to be true.
type Conflict = (Lit, Reason);

/// What a refutation rests on.
#[derive(Clone, Debug, Default)]
pub struct Support {
    /// The labels of the facts.
    pub premises: Vec<u32>,
    pub variables: Vec<u32>,
}

impl Support {
    pub fn drop_repeats(&mut self) {
        for list in [&mut self.premises, &mut self.variables] {
            list.sort_unstable();
            list.dedup();
        }
    }
}

/// Level 0 holds what follows from facts, level 1 the goal, and later levels decisions.
#[derive(Clone)]
pub struct Solver<'a> {
    slice: &'a Slice,
    clauses: Clauses,
    /// By literal.
    values: Vec<Option<bool>>,
    levels: Vec<u32>,
    reasons: Vec<Reason>,
    trail: Vec<Lit>,
    level_starts: Vec<usize>,
    propagated: usize,
    contradiction: Option<Conflict>,
    exclusion: Option<ClauseId>,
    frame: u32,
    ticks: u64,
    paid: u64,
    cone: Cone,
    /// Variables below this are given values outside the cone too.
    reach: usize,
    order: Order,
    explanation: Explanation,
    analysis: analyse::Analysis,
}

impl<'a> Solver<'a> {
    pub fn new(slice: &'a Slice) -> Self {
        let mut solver = Self {
            slice,
            clauses: Clauses::new(slice.len()),
            values: vec![None; slice.len() * 2],
            levels: vec![0; slice.len()],
            reasons: vec![Reason::Chosen; slice.len()],
            trail: Vec::new(),
            level_starts: Vec::new(),
            propagated: 0,
            contradiction: None,
            exclusion: None,
            frame: 0,
            ticks: 0,
            paid: 0,
            reach: usize::MAX,
            cone: Cone::new(slice),
            order: Order::new(slice.len()),
            explanation: Explanation::new(slice.len()),
            analysis: analyse::Analysis::new(slice.len()),
        };
        let mut clause = Vec::new();
        for gate in slice.gates.clone() {
            clause.clear();
            clause.push(Lit::of(gate));
            clause.extend(slice.operands.get(gate).iter().map(|&operand| !operand));
            solver.clauses.add(&clause, Scope::ALWAYS, None, true);
        }
        for &lit in [Lit::TRUE].iter().chain(&slice.constraints) {
            solver.contradiction = solver.contradiction.or_else(|| solver.establish(lit, Reason::Chosen));
        }
        solver
    }

    /// Adds a clause that holds in every query. All facts must be added before any lemma.
    pub fn add_fact(&mut self, clause: &[Lit], label: u32) {
        let (id, unit) = self.add(clause, Scope::ALWAYS, Some(label));
        if unit && self.contradiction.is_none() {
            self.contradiction = self.establish(self.clauses.lits(id)[0], Reason::Clause(id));
        }
    }

    pub fn add_lemma(&mut self, clause: &[Lit], scope: Scope) -> ClauseId {
        self.add_removable(clause, scope, None)
    }

    /// A fact that can be removed again, as long as only `refute` is used.
    pub fn add_candidate(&mut self, clause: &[Lit], label: u32) -> ClauseId {
        self.add_removable(clause, Scope::ALWAYS, Some(label))
    }

    fn add_removable(&mut self, clause: &[Lit], scope: Scope, label: Option<u32>) -> ClauseId {
        let (id, unit) = self.add(clause, scope, label);
        if unit {
            self.clauses.units.push((self.clauses.lits(id)[0], id));
        }
        id
    }

    pub fn remove(&mut self, lemma: ClauseId) {
        self.end_query();
        self.clauses.remove(lemma);
    }

    /// The clause, and whether no literal but its first can be true.
    fn add(&mut self, clause: &[Lit], scope: Scope, label: Option<u32>) -> (ClauseId, bool) {
        self.end_query();
        let mut lits = std::mem::take(&mut self.analysis.learnt);
        lits.clear();
        lits.extend(clause.iter().filter(|&&lit| self.value(lit) != Some(false)));
        let unit = lits.len() < 2;
        lits.extend(clause.iter().filter(|&&lit| self.value(lit) == Some(false)));
        let id = self.clauses.add(&lits, scope, label, !unit);
        self.analysis.learnt = lits;
        (id, unit)
    }

    /// Whether all of `goal` can be true under the lemmas of `frame`, and outside the cube `excluded` if there is one.
    pub fn solve(&mut self, frame: usize, goal: &[Lit], excluded: &[Lit], budget: &Budget) -> Result<bool, Exhausted> {
        self.begin(frame, false);
        if !excluded.is_empty() {
            let clause: Vec<Lit> = excluded.iter().map(|&lit| !lit).collect();
            self.exclusion = Some(self.add_lemma(&clause, Scope::THIS_QUERY));
        }
        self.search(goal, budget)
    }

    /// What keeps `goal` from being true, or nothing if it can be. The solver must have no lemmas.
    pub fn refute(&mut self, goal: &[Lit], budget: &Budget) -> Result<Option<Support>, Exhausted> {
        self.begin(0, true);
        Ok((!self.search(goal, budget)?).then(|| self.analysis.take_support()))
    }

    /// The same, but a model that leaves clauses undecided is not enough.
    pub fn refute_fully(&mut self, goal: &[Lit], budget: &Budget) -> Result<Option<Support>, Exhausted> {
        self.begin(0, true);
        self.explanation.assigns_all = true;
        Ok((!self.search(goal, budget)?).then(|| self.analysis.take_support()))
    }

    fn end_query(&mut self) {
        self.backtrack(0);
        self.reach = usize::MAX;
        self.clauses.passing.extend(self.exclusion.take());
        self.clauses.remove_passing();
    }

    fn begin(&mut self, frame: usize, tracing: bool) {
        self.end_query();
        self.frame = frame as u32;
        self.order.begin();
        self.explanation.assigns_all = false;
        self.analysis.begin(tracing);
    }

    fn search(&mut self, goal: &[Lit], budget: &Budget) -> Result<bool, Exhausted> {
        let mut conflict = self.contradiction.or_else(|| self.assume(goal));
        self.explanation.begin(goal);
        let (mut conflicts, mut restart_at) = (0u32, 100);
        loop {
            if let Some(found) = conflict {
                self.pay(budget)?;
                if self.level_starts.len() <= 1 {
                    self.blame_goal(found);
                    return Ok(false);
                }
                conflicts += 1;
                conflict = self.learn(found, conflicts);
                self.explanation.begin(goal);
            } else if conflicts >= restart_at {
                restart_at = conflicts + 100 + conflicts / 16;
                self.backtrack(1);
                self.forget();
                self.explanation.begin(goal);
            } else if let Some(decision) = self.decide() {
                self.level_starts.push(self.trail.len());
                conflict = self.establish(decision, Reason::Chosen);
            } else {
                return self.pay(budget).map(|()| true);
            }
        }
    }

    fn pay(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        budget.spend(self.ticks - std::mem::replace(&mut self.paid, self.ticks))
    }

    fn assume(&mut self, goal: &[Lit]) -> Option<Conflict> {
        self.ticks += self.cone.cover(self.slice, goal, self.ticks);
        if !self.explanation.assigns_all {
            self.reach = if self.analysis.tracing { self.slice.latches.end } else { 0 };
        }
        self.forget();
        self.level_starts.push(self.trail.len());
        self.assume_units().or_else(|| goal.iter().find_map(|&lit| self.establish(lit, Reason::Chosen)))
    }

    fn assume_units(&mut self) -> Option<Conflict> {
        self.ticks += self.clauses.units.len() as u64 / 8;
        (0..self.clauses.units.len()).find_map(|index| {
            let (lit, id) = self.clauses.units[index];
            let applies = self.matters(lit) && self.clauses.scope(id).covers(self.frame);
            applies.then(|| self.establish(lit, Reason::Clause(id)))?
        })
    }

    fn forget(&mut self) {
        let (reasons, values) = (&self.reasons, &self.values);
        self.clauses.forget(|id, first| values[first.code()].is_some() && reasons[first.node()] == Reason::Clause(id));
    }

    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.code()]
    }

    /// Whether a literal may be given a value.
    fn matters(&self, lit: Lit) -> bool {
        self.cone.has(lit) || lit.node() < self.reach
    }

    /// Makes a literal true, with all that follows.
    fn establish(&mut self, lit: Lit, reason: Reason) -> Option<Conflict> {
        self.imply(lit, reason).and_then(|()| self.propagate()).err()
    }

    #[inline(always)]
    fn imply(&mut self, lit: Lit, reason: Reason) -> Result<(), Conflict> {
        match self.value(lit) {
            Some(true) => {}
            Some(false) => return Err((lit, reason)),
            None => {
                self.values[lit.code()] = Some(true);
                self.values[(!lit).code()] = Some(false);
                self.levels[lit.node()] = self.level_starts.len() as u32;
                self.reasons[lit.node()] = reason;
                self.trail.push(lit);
            }
        }
        Ok(())
    }

    fn propagate(&mut self) -> Result<(), Conflict> {
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let implied = self.slice.implications.get(lit.code());
            self.ticks += 2 + implied.len() as u64 / 4;
            for &other in implied {
                if self.matters(other) {
                    self.imply(other, Reason::Implied(lit))?;
                }
            }
            if !self.clauses.watches[lit.code()].is_empty() {
                let mut watches = std::mem::take(&mut self.clauses.watches[lit.code()]);
                let visited = self.visit(!lit, &mut watches);
                self.clauses.watches[lit.code()] = watches;
                visited?;
            }
        }
        Ok(())
    }

    /// Visits the clauses that watch a literal which has become false.
    fn visit(&mut self, falsified: Lit, watches: &mut Vec<Watch>) -> Result<(), Conflict> {
        self.ticks += watches.len() as u64 / 4;
        let mut index = 0;
        while let Some(&Watch { clause, blocker }) = watches.get(index) {
            index += 1;
            if !self.matters(blocker) || self.value(blocker) == Some(true) {
                continue;
            }
            self.ticks += 1;
            if !self.clauses.scope(clause).covers(self.frame) {
                continue;
            }
            let lits = self.clauses.lits_mut(clause);
            if lits[0] == falsified {
                lits.swap(0, 1);
            }
            let first = lits[0];
            watches[index - 1].blocker = first;
            if !self.matters(first) || self.value(first) == Some(true) {
                continue;
            }
            let lits = self.clauses.lits_mut(clause);
            match lits[2..].iter().position(|lit| self.values[lit.code()] != Some(false)) {
                Some(position) => {
                    lits.swap(1, position + 2);
                    let watched = lits[1];
                    index -= 1;
                    self.clauses.watches[(!watched).code()].push(watches.swap_remove(index));
                }
                None => self.imply(first, Reason::Clause(clause))?,
            }
        }
        Ok(())
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.level_starts.get(level) else { return };
        for lit in self.trail.drain(start..) {
            self.values[lit.code()] = None;
            self.values[(!lit).code()] = None;
            self.order.release(lit);
        }
        self.level_starts.truncate(level);
        self.propagated = start;
    }
}
