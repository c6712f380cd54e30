//! Guesses which coil holds a section for a route, where the naming scheme does not say. Only hints use the guess.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::ladder::{Assignment, Expr, Node, Program, Var};

pub struct Locks<'a> {
    ladder: &'a Program,
    /// For each variable, the rungs that read it and keep their own coil up.
    sticks: BTreeMap<Var, Vec<&'a Assignment>>,
}

impl<'a> Locks<'a> {
    pub fn new(ladder: &'a Program) -> Self {
        let mut locks = Self { ladder, sticks: BTreeMap::new() };
        for assignment in ladder.assignments() {
            let read = locks.contacts(assignment);
            if read.contains(&assignment.target) {
                read.into_iter().for_each(|variable| locks.sticks.entry(variable).or_default().push(assignment));
            }
        }
        locks
    }

    /// A coil that the route picks by itself, and that looks at the section to know when to drop.
    pub fn guess(&self, set: Var, clear: Var) -> Option<Var> {
        let mut sticks = self.sticks.get(&set)?.iter().filter(|stick| stick.target != set);
        let lock = sticks.find(|stick| self.contacts(stick).contains(&clear) && self.picks(stick, &[set, clear]))?;
        Some(lock.target)
    }

    fn contacts(&self, assignment: &Assignment) -> FxHashSet<Var> {
        let read = |(_, node)| if let Node::Contact { variable, .. } = node { Some(variable) } else { None };
        self.ladder.nodes(assignment).filter_map(read).collect()
    }

    /// Whether the coil picks when only these variables are on.
    fn picks(&self, assignment: &Assignment, on: &[Var]) -> bool {
        let mut live = FxHashSet::from_iter([Expr::TRUE]);
        for (expr, node) in self.ladder.nodes(assignment) {
            let is_live = match node {
                Node::Constant(value) => value,
                Node::Contact { variable, negated } => on.contains(&variable) != negated,
                Node::Not(a) => !live.contains(&a),
                Node::And(a, b) => live.contains(&a) && live.contains(&b),
                Node::Or(a, b) => live.contains(&a) || live.contains(&b),
                Node::Xor(a, b) => live.contains(&a) != live.contains(&b),
            };
            live.extend(is_live.then_some(expr));
        }
        live.contains(&assignment.value)
    }
}
