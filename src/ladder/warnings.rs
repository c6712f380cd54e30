//! What looks like a slip in a ladder, whatever the conditions are.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::Origin;
use super::{Assignment, Expr, Node, Program, Role, Var, Warning};
use crate::source::{Label, Span};

pub(super) struct Kind {
    id: &'static str,
    title: &'static str,
    help: &'static str,
}

const WRITTEN_TWICE: Kind = Kind {
    id: "coil-written-twice",
    title: "Coil written twice",
    help: "the last write wins: join the rungs, or check the coil's name",
};
const UNDRIVEN: Kind = Kind {
    id: "contact-undriven",
    title: "Contact that nothing drives",
    help: "check the name, add the missing rung, or declare it as an input",
};
const NEVER_CHANGES: Kind = Kind {
    id: "coil-never-changes",
    title: "Coil that can never change",
    help: "look for a missing set path, or a contact that can never close",
};
pub(super) const EDITOR_DEPENDENT: Kind = Kind {
    id: "ladder-editor-dependent",
    title: "Logic whose meaning depends on the editor",
    help: "check the reading against the Structured Text that your editor generates, or prove that text instead",
};

pub const WARNING_IDS: [&str; 4] = [WRITTEN_TWICE.id, UNDRIVEN.id, NEVER_CHANGES.id, EDITOR_DEPENDENT.id];

/// How far a series or parallel group is searched, which keeps the work linear.
const WIDEST_GROUP: usize = 64;

impl Program {
    pub(super) fn warn(&mut self, kind: &Kind, variable: Arc<str>, message: String, places: &[(Span, &str)]) {
        let labels = places.iter().map(|&(span, text)| Label { location: self.source().at(span), text: text.into() });
        let Kind { id, title, help } = kind;
        self.warnings.push(Warning { id, title, message, help, variable, labels: labels.collect() });
    }

    /// Warns of each variable that is read and never written, though the file leads one to expect a writer.
    pub(super) fn warn_of_undriven(&mut self, expects_writer: impl Fn(Var) -> bool) {
        let mut settled: FxHashSet<Var> = self.assignments.iter().map(|assignment| assignment.target).collect();
        let undriven = self.contacts.iter().filter(|c| settled.insert(c.variable) && expects_writer(c.variable));
        for (variable, span) in undriven.map(|contact| (contact.variable, contact.span)).collect::<Vec<_>>() {
            let taken = if self[variable].role == Role::Input { "is taken as an input" } else { "never changes" };
            let message = format!("nothing drives {}, so it {taken}", self[variable].name);
            self.warn(&UNDRIVEN, self[variable].name.clone(), message, &[(span, "read here")]);
        }
    }

    pub(super) fn warn_of_coils(&mut self) {
        let stuck = self.stuck_variables();
        let mut first_writes: FxHashMap<Var, Span> = FxHashMap::default();
        // The rungs of a function block are met once for each instance, and are worth one warning.
        let mut warned = FxHashSet::default();
        for index in 0..self.assignments.len() {
            let Assignment { target, value, origin: Origin::Coil { span, conditional }, .. } = self.assignments[index]
            else {
                continue;
            };
            let (name, first) = (self[target].name.clone(), *first_writes.entry(target).or_insert(span));
            if self[target].role != Role::Coil {
                continue;
            }
            if first != span && !conditional && !self.sets_or_resets(target, value) && warned.insert(span) {
                let places = [(span, "written again here"), (first, "first written here")];
                self.warn(&WRITTEN_TWICE, name.clone(), format!("{name} is written twice in a scan"), &places);
            } else if let Some(value) = stuck[target.index()].filter(|_| first == span && warned.insert(span)) {
                let message = format!("{name} can never change: it is always {value}");
                self.warn(&NEVER_CHANGES, name, message, &[(span, "written here")]);
            }
        }
    }

    /// Whether `value` has the form `coil | x` or `coil & x`, which builds on an earlier write.
    fn sets_or_resets(&self, coil: Var, value: Expr) -> bool {
        self.group(value).contains(&(coil, false))
    }

    /// The contacts that are directly in series, or directly in parallel, at `top`.
    fn group(&self, top: Expr) -> Vec<(Var, bool)> {
        let (mut open, mut contacts) = (vec![top], Vec::new());
        for _ in 0..WIDEST_GROUP {
            let Some(expr) = open.pop() else { break };
            match (self[top], self[expr]) {
                (_, Node::Contact { variable, negated }) => contacts.push((variable, negated)),
                (Node::And(..), Node::And(a, b)) | (Node::Or(..), Node::Or(a, b)) => open.extend([a, b]),
                _ => {}
            }
        }
        contacts
    }

    /// The value of `x & !x` or `x | !x`, where both contacts are read for the same assignment.
    fn forced_value(&self, expr: Expr, first_own: Expr) -> Option<bool> {
        let (Node::And(rest, last) | Node::Or(rest, last)) = self[expr] else { return None };
        let Node::Contact { variable, negated } = self[last] else { return None };
        let opposite = Node::Contact { variable, negated: !negated };
        let chain = std::iter::successors(Some(rest), |&link| match (self[expr], self[link]) {
            (Node::And(..), Node::And(rest, _)) | (Node::Or(..), Node::Or(rest, _)) => Some(rest),
            _ => None,
        });
        let mut members = chain.take(WIDEST_GROUP).map(|link| match (self[expr], self[link]) {
            (Node::And(..), Node::And(_, member)) | (Node::Or(..), Node::Or(_, member)) => member,
            _ => link,
        });
        (last >= first_own && members.any(|member| member >= first_own && self[member] == opposite))
            .then_some(matches!(self[expr], Node::Or(..)))
    }

    /// For each variable, its value if it can be seen to have the same one after every scan.
    ///
    /// All are taken to be stuck at first, and a change is then followed to everything that it can reach.
    fn stuck_variables(&self) -> Vec<Option<bool>> {
        let fixed = |role: Role| matches!(role, Role::Coil | Role::Hidden);
        let mut stuck: Vec<_> = self.variables.iter().map(|v| v.initial.filter(|_| fixed(v.role))).collect();
        let mut values = vec![None; self.nodes.len()];
        (values[Expr::FALSE.index()], values[Expr::TRUE.index()]) = (Some(false), Some(true));
        let mut users = vec![Vec::new(); self.nodes.len()];
        let mut readers = vec![Vec::new(); stuck.len()];
        let mut targets: FxHashMap<Expr, Vec<Var>> = FxHashMap::default();
        for assignment in &self.assignments {
            let mut first_own = None;
            for (expr, node) in self.nodes(assignment) {
                let forced = self.forced_value(expr, *first_own.get_or_insert(expr));
                values[expr.index()] = forced.or_else(|| known_value(node, &values, &stuck));
                match node {
                    _ if forced.is_some() || values[expr.index()].is_none() => {}
                    Node::Contact { variable, .. } => readers[variable.index()].push(expr),
                    _ => node.operands().for_each(|operand| users[operand.index()].push(expr)),
                }
            }
            targets.entry(assignment.value).or_default().push(assignment.target);
        }
        let changes = |assignment: &&Assignment| values[assignment.value.index()] != stuck[assignment.target.index()];
        let mut freed: Vec<Var> = self.assignments.iter().filter(changes).map(|assignment| assignment.target).collect();
        while let Some(variable) = freed.pop() {
            stuck[variable.index()] = None;
            let mut open = std::mem::take(&mut readers[variable.index()]);
            while let Some(expr) = open.pop() {
                if values[expr.index()].is_some() && known_value(self[expr], &values, &stuck).is_none() {
                    values[expr.index()] = None;
                    open.append(&mut users[expr.index()]);
                    freed.extend(targets.remove(&expr).unwrap_or_default());
                }
            }
        }
        // A coil that every rung gives one value is never seen with another, whatever it starts as.
        let mut written: FxHashMap<Var, Option<bool>> = FxHashMap::default();
        for Assignment { target, value, .. } in &self.assignments {
            let known = values[value.index()].filter(|_| !matches!(self[*value], Node::Constant(_)));
            written.entry(*target).and_modify(|same| *same = same.filter(|_| *same == known)).or_insert(known);
        }
        self.variables().map(|(var, _)| stuck[var.index()].or_else(|| *written.get(&var)?)).collect()
    }
}

fn known_value(node: Node, nodes: &[Option<bool>], variables: &[Option<bool>]) -> Option<bool> {
    let of = |expr: Expr| nodes[expr.index()];
    match node {
        Node::Constant(value) => Some(value),
        Node::Contact { variable, negated } => Some(variables[variable.index()]? != negated),
        Node::Not(a) => Some(!of(a)?),
        Node::And(a, b) if of(a) == Some(false) || of(b) == Some(false) => Some(false),
        Node::Or(a, b) if of(a) == Some(true) || of(b) == Some(true) => Some(true),
        Node::And(a, b) => Some(of(a)? & of(b)?),
        Node::Or(a, b) => Some(of(a)? | of(b)?),
        Node::Xor(a, b) => Some(of(a)? ^ of(b)?),
    }
}
