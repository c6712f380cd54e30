//! What can influence what, and so whether a part that is not understood matters.

use std::ops::Range;

use super::{Expr, Node, Program, Role, Var};
use crate::source::{Problem, Problems, Span};

impl Program {
    /// For each variable, whether it can influence one of `roots`, in the same scan or a later one.
    pub fn cone(&self, roots: impl IntoIterator<Item = Var>) -> Vec<bool> {
        let values = self.assignments.iter().map(|assignment| (assignment.target, assignment.value));
        self.reach(roots, values).0
    }

    /// The variables and the nodes that `roots` depend on, where each variable depends on its `values`.
    pub(super) fn reach(
        &self,
        roots: impl IntoIterator<Item = Var>,
        values: impl Iterator<Item = (Var, Expr)>,
    ) -> (Vec<bool>, Vec<bool>) {
        let mut values_of = vec![Vec::new(); self.variables.len()];
        values.for_each(|(variable, value)| values_of[variable.index()].push(value));
        let (mut variables, mut nodes) = (vec![false; self.variables.len()], vec![false; self.nodes.len()]);
        let mut open: Vec<Var> = roots.into_iter().collect();
        while let Some(variable) = open.pop() {
            variables[variable.index()] = true;
            let mut exprs = std::mem::take(&mut values_of[variable.index()]);
            while let Some(expr) = exprs.pop() {
                if !std::mem::replace(&mut nodes[expr.index()], true) {
                    match self[expr] {
                        Node::Contact { variable, .. } => open.push(variable),
                        node => exprs.extend(node.operands()),
                    }
                }
            }
        }
        (variables, nodes)
    }

    /// The parts that are not understood and can influence `roots`. Unless there are none,
    /// nothing that the program says about `roots` can be trusted.
    pub fn unsupported(&self, roots: impl IntoIterator<Item = Var>) -> Problems {
        let cone = self.cone(roots);
        let mut problems: Vec<&Problem> = self
            .variables()
            .filter(|(var, _)| cone[var.index()])
            .filter_map(|(var, _)| self.problems.get(&var))
            .collect();
        let place =
            |problem: &Problem| (problem.labels.first().map(|label| label.location.span), problem.message.clone());
        problems.sort_by_cached_key(|problem| place(problem));
        problems.dedup_by_key(|problem| place(problem));
        Problems(problems.into_iter().cloned().collect())
    }

    /// Refuses a claim that depends on two tasks, since they do not keep step as they do in a scan here.
    pub fn within_one_task(&self, roots: impl FnOnce() -> Vec<Var>) -> Result<(), Problem> {
        let cone = if self.tasks.is_empty() { return Ok(()) } else { self.cone(roots()) };
        let mut tasks = self.tasks.iter().filter(|(coil, _)| cone[coil.index()]);
        let Some(((one, first), (other, second))) = tasks.next().and_then(|a| Some((a, tasks.find(|b| a.1 != b.1)?)))
        else {
            return Ok(());
        };
        Err(Problem::new("a condition that depends on two tasks is not supported, since either may lag the other")
            .label(self.source().at(*first), format!("this task writes {}", self[*one].name))
            .label(self.source().at(*second), format!("this task writes {}", self[*other].name))
            .help("run both programs in one task"))
    }

    pub(super) fn in_task(&mut self, assignments: Range<usize>, task: Span) {
        self.tasks.extend(self.assignments[assignments].iter().map(|assignment| (assignment.target, task)));
    }

    /// A variable that stands for something that is not understood.
    pub(super) fn add_unsupported(&mut self, name: &str, problem: Problem) -> Var {
        let variable = self.add_variable(name, Role::Unsupported, Some(false));
        self.problems.insert(variable, problem);
        variable
    }

    /// Records that something that is not understood may write `variable`, at any point of a scan.
    pub(super) fn taint(&mut self, variable: Var, problem: Problem) {
        let value = self.unknown(problem);
        self.assign(variable, value);
    }

    /// A value that is not understood.
    pub(super) fn unknown(&mut self, problem: Problem) -> Expr {
        let variable = self.add_unsupported("unsupported", problem);
        self.read(variable)
    }
}
