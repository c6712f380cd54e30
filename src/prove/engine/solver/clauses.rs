//! Where the solver keeps its clauses. They never move, and a freed place is reused by one of the same length.

use super::Scope;
use crate::prove::Lit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClauseId(u32);

#[derive(Clone, Copy)]
pub struct Watch {
    pub clause: ClauseId,
    /// Another of its literals. While that is true the clause need not be looked at.
    pub blocker: Lit,
}

// The words that come before a clause's literals.
const LENGTH: usize = 0;
const SCOPE: usize = 1;
const LABEL: usize = 2;
const LAST_USE: usize = 3;
const HEADER: usize = 4;

#[derive(Clone, Default)]
pub struct Clauses {
    words: Vec<Lit>,
    free: Vec<Vec<ClauseId>>,
    /// For each literal, the clauses whose first or second literal it makes false.
    pub watches: Vec<Vec<Watch>>,
    /// Clauses in which only the first literal can be true. They are not watched.
    pub units: Vec<(Lit, ClauseId)>,
    /// Learnt clauses that last for one query.
    pub passing: Vec<ClauseId>,
    pub learnt: Vec<ClauseId>,
    most_learnt: usize,
    now: u32,
}

impl Clauses {
    pub fn new(variables: usize) -> Self {
        Self { watches: vec![Vec::new(); variables * 2], most_learnt: 1000, ..Self::default() }
    }

    fn field(&self, id: ClauseId, field: usize) -> usize {
        self.words[id.0 as usize + field].code()
    }

    fn set(&mut self, id: ClauseId, field: usize, value: u32) {
        self.words[id.0 as usize + field] = Lit::from_code(value as usize);
    }

    pub fn lits(&self, id: ClauseId) -> &[Lit] {
        &self.words[id.0 as usize + HEADER..][..self.field(id, LENGTH)]
    }

    pub fn lits_mut(&mut self, id: ClauseId) -> &mut [Lit] {
        let length = self.field(id, LENGTH);
        &mut self.words[id.0 as usize + HEADER..][..length]
    }

    pub fn scope(&self, id: ClauseId) -> Scope {
        Scope(self.field(id, SCOPE) as u32)
    }

    pub fn label(&self, id: ClauseId) -> Option<u32> {
        (self.field(id, LABEL) as u32).checked_sub(1)
    }

    pub fn note_use(&mut self, id: ClauseId) {
        self.set(id, LAST_USE, self.now);
    }

    pub fn add(&mut self, lits: &[Lit], scope: Scope, label: Option<u32>, watched: bool) -> ClauseId {
        let id = self.free.get_mut(lits.len()).and_then(Vec::pop).unwrap_or_else(|| {
            let start = self.words.len();
            self.words.resize(start + HEADER + lits.len(), Lit::FALSE);
            ClauseId(start as u32)
        });
        self.now = self.now.wrapping_add(1);
        self.set(id, LENGTH, lits.len() as u32);
        self.set(id, LABEL, label.map_or(0, |label| label + 1));
        self.set(id, SCOPE, scope.0);
        self.note_use(id);
        self.lits_mut(id).copy_from_slice(lits);
        if watched {
            self.watches[(!lits[0]).code()].push(Watch { clause: id, blocker: lits[1] });
            self.watches[(!lits[1]).code()].push(Watch { clause: id, blocker: lits[0] });
        }
        id
    }

    pub fn remove(&mut self, id: ClauseId) {
        let length = self.field(id, LENGTH);
        let mut watched = false;
        for index in 0..length.min(2) {
            let lit = self.lits(id)[index];
            let watches = &mut self.watches[(!lit).code()];
            if let Some(position) = watches.iter().rposition(|watch| watch.clause == id) {
                watches.swap_remove(position);
                watched = true;
            }
        }
        if !watched {
            self.units.retain(|&(_, unit)| unit != id);
        }
        self.free.resize(self.free.len().max(length + 1), Vec::new());
        self.free[length].push(id);
    }

    pub fn remove_passing(&mut self) {
        while let Some(id) = self.passing.pop() {
            self.remove(id);
        }
    }

    /// If there are too many learnt clauses, drops the half that has gone longest unused.
    pub fn forget(&mut self, is_reason: impl Fn(ClauseId, Lit) -> bool) {
        if self.learnt.len() + self.passing.len() < self.most_learnt {
            return;
        }
        let mut thin_out = |list: fn(&mut Self) -> &mut Vec<ClauseId>| {
            let mut ids = std::mem::take(list(self));
            ids.sort_by_key(|&id| self.field(id, LAST_USE));
            let mut stale = ids.len() / 2;
            ids.retain(|&id| {
                let keep = stale == 0 || self.lits(id).len() <= 2 || is_reason(id, self.lits(id)[0]);
                stale = stale.saturating_sub(1);
                if !keep {
                    self.remove(id);
                }
                keep
            });
            *list(self) = ids;
        };
        thin_out(|clauses| &mut clauses.learnt);
        thin_out(|clauses| &mut clauses.passing);
        self.most_learnt = (self.most_learnt + 20).max((self.learnt.len() + self.passing.len()) * 3 / 2);
    }
}
