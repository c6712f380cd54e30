//! What to decide next: a variable from this query's conflicts, or else an operand that explains a false gate.

use super::Solver;
use crate::prove::Lit;

/// The true literals that make the goal true, found breadth first so that what is near is tried first.
#[derive(Clone, Default)]
pub struct Explanation {
    lits: Vec<Lit>,
    included: Vec<bool>,
    explained: usize,
    has_constraints: bool,
    /// Whether a model must go on to give every input and latch a value.
    pub assigns_all: bool,
    assigned: usize,
}

impl Explanation {
    pub fn new(variables: usize) -> Self {
        Self { included: vec![false; variables * 2], ..Self::default() }
    }

    pub fn begin(&mut self, goal: &[Lit]) {
        self.lits.drain(..).for_each(|lit| self.included[lit.code()] = false);
        (self.explained, self.has_constraints, self.assigned) = (0, false, 0);
        self.include(goal);
    }

    fn include(&mut self, lits: &[Lit]) {
        for &lit in lits {
            if !std::mem::replace(&mut self.included[lit.code()], true) {
                self.lits.push(lit);
            }
        }
    }
}

impl Solver<'_> {
    /// The latch literals of the last model.
    pub fn state(&self) -> Vec<Lit> {
        self.explanation.lits.iter().copied().filter(|lit| self.slice.latches.contains(&lit.node())).collect()
    }

    /// The input literals of the last model.
    pub fn inputs(&self) -> Vec<Lit> {
        self.explanation.lits.iter().copied().filter(|lit| self.slice.inputs.contains(&lit.node())).collect()
    }

    /// A literal's value in the last model, if the goal needs it.
    pub fn needed_value(&self, lit: Lit) -> Option<bool> {
        self.value(lit).filter(|&value| self.explanation.included[(lit ^ !value).code()])
    }

    pub(super) fn decide(&mut self) -> Option<Lit> {
        while let Some(lit) = self.order.pop() {
            self.ticks += 2;
            if self.value(lit).is_none() {
                return Some(lit);
            }
        }
        loop {
            let Some(&lit) = self.explanation.lits.get(self.explanation.explained) else {
                if std::mem::replace(&mut self.explanation.has_constraints, true) {
                    return self.explanation.assigns_all.then(|| self.unassigned())?;
                }
                self.explanation.include(&self.slice.constraints);
                continue;
            };
            self.explanation.explained += 1;
            self.ticks += 1;
            let operands = self.slice.operands.get(lit.node());
            if !lit.is_negated() {
                self.explanation.include(operands);
            } else if let Some(cause) = self.cause(operands) {
                self.explanation.include(&[cause]);
                if self.value(cause).is_none() {
                    return Some(cause);
                }
            }
        }
    }

    fn unassigned(&mut self) -> Option<Lit> {
        let mut variables = self.explanation.assigned..self.slice.latches.end;
        self.explanation.assigned = variables.find(|&variable| self.value(Lit::of(variable)).is_none())?;
        Some(!Lit::of(self.explanation.assigned))
    }

    /// The negation of the operand that most cheaply makes a gate false.
    fn cause(&self, operands: &[Lit]) -> Option<Lit> {
        let causes = operands.iter().map(|&operand| !operand).filter(|&cause| self.value(cause) != Some(false));
        causes.min_by_key(|&cause| match self.value(cause) {
            _ if self.explanation.included[cause.code()] => 0,
            Some(_) if self.slice.inputs.contains(&cause.node()) => 1,
            None if self.slice.inputs.contains(&cause.node()) => 2,
            Some(_) => 3,
            None => 4,
        })
    }
}

/// The variables of this query's conflicts, in a heap by how active they have been lately.
#[derive(Clone, Default)]
pub struct Order {
    variables: Vec<Variable>,
    heap: Vec<u32>,
    members: Vec<u32>,
    increment: f32,
}

#[derive(Clone, Copy, Default)]
struct Variable {
    activity: f32,
    position: Option<u32>,
    is_member: bool,
    was_true: bool,
}

impl Order {
    pub fn new(variables: usize) -> Self {
        Self { variables: vec![Variable::default(); variables], increment: 1.0, ..Self::default() }
    }

    pub fn begin(&mut self) {
        self.heap.clear();
        for member in self.members.drain(..) {
            let variable = &mut self.variables[member as usize];
            (variable.is_member, variable.position) = (false, None);
        }
    }

    /// Raises the activity of assigned variables. If they `join`, they are decided on for the rest of the query.
    pub fn bump<'a>(&mut self, lits: impl Iterator<Item = &'a Lit>, join: bool) {
        for lit in lits {
            let variable = &mut self.variables[lit.node()];
            variable.activity += self.increment;
            if join && !std::mem::replace(&mut variable.is_member, true) {
                self.members.push(lit.node() as u32);
            }
            if let Some(position) = variable.position {
                self.raise(position as usize, lit.node() as u32);
            }
        }
        self.increment /= 0.92;
        if self.increment > 1e30 {
            self.variables.iter_mut().for_each(|variable| variable.activity *= 1e-30);
            self.increment *= 1e-30;
        }
    }

    /// A literal that was true is unassigned again.
    #[inline]
    pub fn release(&mut self, lit: Lit) {
        if self.members.is_empty() {
            return;
        }
        let variable = &mut self.variables[lit.node()];
        variable.was_true = !lit.is_negated();
        if variable.is_member && variable.position.is_none() {
            self.heap.push(lit.node() as u32);
            self.raise(self.heap.len() - 1, lit.node() as u32);
        }
    }

    fn activity(&self, variable: u32) -> f32 {
        self.variables[variable as usize].activity
    }

    fn place(&mut self, position: usize, variable: u32) {
        self.heap[position] = variable;
        self.variables[variable as usize].position = Some(position as u32);
    }

    fn raise(&mut self, mut position: usize, variable: u32) {
        while position > 0 && self.activity(self.heap[(position - 1) / 2]) < self.activity(variable) {
            self.place(position, self.heap[(position - 1) / 2]);
            position = (position - 1) / 2;
        }
        self.place(position, variable);
    }

    fn pop(&mut self) -> Option<Lit> {
        let top = *self.heap.first()? as usize;
        let last = self.heap.pop()?;
        if !self.heap.is_empty() {
            let mut hole = 0;
            while hole * 2 + 1 < self.heap.len() {
                let (left, right) = (hole * 2 + 1, (hole * 2 + 2).min(self.heap.len() - 1));
                let child = if self.activity(self.heap[right]) > self.activity(self.heap[left]) { right } else { left };
                self.place(hole, self.heap[child]);
                hole = child;
            }
            self.raise(hole, last);
        }
        self.variables[top].position = None;
        Some(Lit::of(top) ^ !self.variables[top].was_true)
    }
}
