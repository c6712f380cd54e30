//! Runs a program one scan at a time, in the plainest way.

use super::{Expr, Node, Program, Var};

pub struct Interpreter<'a> {
    program: &'a Program,
    variables: Vec<bool>,
    nodes: Vec<bool>,
}

impl<'a> Interpreter<'a> {
    /// The state before the first scan. `undefined` is asked for each variable that has no initial value.
    pub fn new(program: &'a Program, mut undefined: impl FnMut(Var) -> bool) -> Self {
        let variables = program.variables().map(|(var, variable)| variable.initial.unwrap_or_else(|| undefined(var)));
        let mut nodes = vec![false; program.node_count()];
        nodes[Expr::TRUE.index()] = true;
        Self { program, variables: variables.collect(), nodes }
    }

    /// Runs one scan. `free` is asked for each input and each choice.
    pub fn scan(&mut self, mut free: impl FnMut(Var) -> bool) {
        for (var, _) in self.program.variables().filter(|(_, variable)| variable.role.is_free()) {
            self.variables[var.index()] = free(var);
        }
        for assignment in self.program.assignments() {
            for (expr, node) in self.program.nodes(assignment) {
                self.nodes[expr.index()] = match node {
                    Node::Constant(value) => value,
                    Node::Contact { variable, negated } => self.value(variable) != negated,
                    Node::Not(a) => !self.node(a),
                    Node::And(a, b) => self.node(a) & self.node(b),
                    Node::Or(a, b) => self.node(a) | self.node(b),
                    Node::Xor(a, b) => self.node(a) ^ self.node(b),
                };
            }
            self.variables[assignment.target.index()] = self.node(assignment.value);
        }
    }

    /// A variable at the end of the last scan.
    pub fn value(&self, variable: Var) -> bool {
        self.variables[variable.index()]
    }

    /// Every variable and every node, by index.
    pub fn values(&self) -> (&[bool], &[bool]) {
        (&self.variables, &self.nodes)
    }

    /// What a node computed in the last scan.
    pub fn node(&self, expr: Expr) -> bool {
        self.nodes[expr.index()]
    }
}
