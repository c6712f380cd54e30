//! Learning from conflicts, and finding what a refutation rests on.

use super::{Conflict, Reason, Scope, Solver, Support};
use crate::prove::Lit;

/// Most queries end within this many conflicts if they just follow the gates. Later ones steer by activity.
const GUIDED_CONFLICTS: u32 = 2;

#[derive(Clone, Default)]
pub struct Analysis {
    pub learnt: Vec<Lit>,
    seen: Vec<bool>,
    /// The false literals whose variables are seen.
    visited: Vec<Lit>,
    scope: Option<Scope>,
    /// Whether the support is being collected.
    pub tracing: bool,
    support: Support,
    /// Literals that are false at level 0, whose reasons belong to the support.
    settled: Vec<Lit>,
    blamed: Vec<Lit>,
}

impl Analysis {
    pub fn new(variables: usize) -> Self {
        Self { seen: vec![false; variables], ..Self::default() }
    }

    pub fn begin(&mut self, tracing: bool) {
        self.tracing = tracing;
        self.support.premises.clear();
        self.support.variables.clear();
        self.settled.clear();
        self.blamed.clear();
    }

    pub fn take_support(&mut self) -> Support {
        self.support.drop_repeats();
        self.support.clone()
    }

    fn visit(&mut self, lit: Lit) {
        if !std::mem::replace(&mut self.seen[lit.node()], true) {
            self.visited.push(lit);
        }
    }

    fn finish(&mut self) {
        for lit in self.visited.drain(..) {
            self.seen[lit.node()] = false;
            if self.tracing {
                self.support.variables.push(lit.node() as u32);
            }
        }
    }
}

impl Solver<'_> {
    /// After a refutation, whether it needed this literal of the goal.
    pub fn is_blamed(&self, lit: Lit) -> bool {
        self.analysis.blamed.contains(&lit)
    }

    /// Visits the false literals that made `implied` true.
    fn resolve(&mut self, implied: Lit, reason: Reason) {
        match reason {
            Reason::Chosen => {}
            Reason::Implied(cause) => self.analysis.visit(!cause),
            Reason::Clause(id) => {
                self.clauses.note_use(id);
                self.analysis.scope = self.analysis.scope.min(Some(self.clauses.scope(id)));
                self.analysis.support.premises.extend(self.clauses.label(id));
                self.clauses.lits(id).iter().filter(|&&lit| lit != implied).for_each(|&lit| self.analysis.visit(lit));
            }
        }
    }

    /// Learns the clause of the first unique implication point, and jumps back to where it applies.
    pub(super) fn learn(&mut self, (lit, reason): Conflict, conflicts: u32) -> Option<Conflict> {
        let level = self.level_starts.len() as u32;
        let mut learnt = std::mem::take(&mut self.analysis.learnt);
        learnt.clear();
        learnt.push(Lit::FALSE);
        self.analysis.scope = Some(if self.analysis.tracing { Scope::THIS_QUERY } else { Scope::ALWAYS });
        self.analysis.visit(lit);
        self.resolve(lit, reason);

        let (mut sorted, mut unresolved, mut position) = (0, 0, self.trail.len());
        learnt[0] = loop {
            for &lit in &self.analysis.visited[sorted..] {
                match self.levels[lit.node()] {
                    0 if self.analysis.tracing => self.analysis.settled.push(lit),
                    0 => {}
                    same if same == level => unresolved += 1,
                    _ => learnt.push(lit),
                }
            }
            sorted = self.analysis.visited.len();
            position -= 1;
            while !self.analysis.seen[self.trail[position].node()] {
                position -= 1;
            }
            let latest = self.trail[position];
            unresolved -= 1;
            if unresolved == 0 {
                break !latest;
            }
            self.resolve(latest, self.reasons[latest.node()]);
        };
        self.ticks += 10 + 2 * sorted as u64;
        self.drop_redundant(&mut learnt);
        let steers = conflicts > GUIDED_CONFLICTS;
        self.order.bump(self.analysis.visited.iter().filter(|lit| self.levels[lit.node()] > 1), steers);
        self.analysis.finish();

        let deepest = (1..learnt.len()).max_by_key(|&index| self.levels[learnt[index].node()]);
        deepest.into_iter().for_each(|index| learnt.swap(1, index));
        self.backtrack(learnt.get(1).map_or(1, |lit| self.levels[lit.node()] as usize));
        let scope = self.analysis.scope.unwrap_or(Scope::THIS_QUERY);
        let id = self.clauses.add(&learnt, scope, None, learnt.len() > 1);
        if learnt.len() == 1 {
            self.clauses.units.push((learnt[0], id));
        }
        if scope == Scope::THIS_QUERY { &mut self.clauses.passing } else { &mut self.clauses.learnt }.push(id);
        let asserted = learnt[0];
        self.analysis.learnt = learnt;
        self.establish(asserted, Reason::Clause(id))
    }

    /// Drops each literal that the others make false directly.
    fn drop_redundant(&mut self, learnt: &mut Vec<Lit>) {
        let asserted = learnt[0];
        learnt.retain(|&lit| {
            let reason = self.reasons[lit.node()];
            let seen = |lit: &Lit| self.analysis.seen[lit.node()];
            let redundant = match reason {
                _ if lit == asserted => false,
                Reason::Chosen => false,
                Reason::Implied(cause) => seen(&cause),
                Reason::Clause(id) => self.clauses.lits(id).iter().all(seen),
            };
            if redundant {
                self.resolve(!lit, reason);
            }
            !redundant
        });
    }

    /// Follows a conflict that needs no decision back to the goal.
    pub(super) fn blame_goal(&mut self, (lit, reason): Conflict) {
        if reason == Reason::Chosen {
            self.analysis.blamed.push(lit);
        }
        self.analysis.visit(lit);
        self.resolve(lit, reason);
        while let Some(settled) = self.analysis.settled.pop() {
            self.analysis.visit(settled);
        }
        let mut next = 0;
        while let Some(&lit) = self.analysis.visited.get(next) {
            next += 1;
            match (self.reasons[lit.node()], self.levels[lit.node()]) {
                (Reason::Chosen, 1) => self.analysis.blamed.push(!lit),
                (_, 0) if !self.analysis.tracing => {}
                (reason, _) => self.resolve(!lit, reason),
            }
        }
        self.analysis.finish();
    }
}
