//! The checker's own translation of a circuit into clauses.
//!
//! Only varisat's answer "unsatisfiable" is relied on, never its models or its failed cores.

use rustc_hash::FxHashMap;
use varisat::{ExtendFormula, Solver};

use crate::prove::circuit::Node;
use crate::prove::{Circuit, Lit};

fn refutes(solver: &mut Solver, assumptions: &[varisat::Lit]) -> bool {
    solver.assume(assumptions);
    matches!(solver.solve(), Ok(false))
}

/// Consecutive frames, loaded as far as they are referred to.
pub struct Frames<'a> {
    circuit: &'a Circuit,
    solver: Solver<'a>,
    initialised: bool,
    variables: FxHashMap<(usize, usize), varisat::Lit>,
    undefined: Vec<(usize, usize, varisat::Lit)>,
}

impl<'a> Frames<'a> {
    pub fn from_any_state(circuit: &'a Circuit, solver: Solver<'a>) -> Self {
        Self { circuit, solver, initialised: false, variables: FxHashMap::default(), undefined: Vec::new() }
    }

    pub fn from_initial_state(circuit: &'a Circuit, solver: Solver<'a>) -> Self {
        Self { initialised: true, ..Self::from_any_state(circuit, solver) }
    }

    pub fn constrain(&mut self, frame: usize) {
        self.circuit.constraints.iter().for_each(|&constraint| self.require(&[constraint], frame));
    }

    pub fn require(&mut self, clause: &[Lit], frame: usize) {
        let clause: Vec<_> = clause.iter().map(|&lit| self.refer(lit, frame)).collect();
        self.solver.add_clause(&clause);
    }

    pub fn implies(&mut self, clause: &[Lit], frame: usize) -> bool {
        let negation: Vec<_> = clause.iter().map(|&lit| !self.refer(lit, frame)).collect();
        while let Some((node, frame, variable)) = self.undefined.pop() {
            self.define(node, frame, variable);
        }
        refutes(&mut self.solver, &negation)
    }

    fn refer(&mut self, mut lit: Lit, mut frame: usize) -> varisat::Lit {
        while let (Some(latch), 1..) = (self.circuit.latch_of(lit), frame) {
            (lit, frame) = (latch.next ^ lit.is_negated(), frame - 1);
        }
        let variable = self.variables.entry((lit.node(), frame)).or_insert_with(|| {
            let variable = self.solver.new_lit();
            self.undefined.push((lit.node(), frame, variable));
            variable
        });
        *variable ^ lit.is_negated()
    }

    fn define(&mut self, node: usize, frame: usize, variable: varisat::Lit) {
        match self.circuit.nodes[node] {
            Node::False => self.solver.add_clause(&[!variable]),
            Node::Input(_) => {}
            Node::Latch(latch) => match self.circuit.latches[latch as usize].initial {
                Some(value) if self.initialised => self.solver.add_clause(&[variable ^ !value]),
                _ => {}
            },
            Node::And(a, b) => {
                let (a, b) = (self.refer(a, frame), self.refer(b, frame));
                self.solver.add_clause(&[!variable, a]);
                self.solver.add_clause(&[!variable, b]);
                self.solver.add_clause(&[variable, !a, !b]);
            }
        }
    }
}

/// Some nodes of one frame. What mentions any other node is left out, which can only make less follow.
pub struct Excerpt<'a> {
    solver: Solver<'a>,
    variables: FxHashMap<usize, varisat::Lit>,
}

impl<'a> Excerpt<'a> {
    pub fn new(circuit: &Circuit, stands_alone: &[bool], nodes: &[u32], mut solver: Solver<'a>) -> Self {
        let nodes = nodes.iter().map(|&node| node as usize).filter(|&node| node < circuit.nodes.len());
        let variables = nodes.clone().map(|node| (node, solver.new_lit())).collect();
        let mut excerpt = Self { solver, variables };
        excerpt.require(&[Lit::TRUE]);
        for node in nodes {
            let Node::And(a, b) = circuit.nodes[node] else { continue };
            let (mut operands, mut converse) = (vec![a, b], vec![Lit::of(node)]);
            while let Some(operand) = operands.pop() {
                match circuit.nodes[operand.node()] {
                    Node::And(a, b) if !operand.is_negated() && !stands_alone[operand.node()] => {
                        operands.extend([a, b])
                    }
                    _ => {
                        excerpt.require(&[!Lit::of(node), operand]);
                        converse.push(!operand);
                    }
                }
            }
            excerpt.require(&converse);
        }
        excerpt
    }

    fn find(&self, lit: Lit) -> Option<varisat::Lit> {
        self.variables.get(&lit.node()).map(|&variable| variable ^ lit.is_negated())
    }

    pub fn require(&mut self, clause: &[Lit]) {
        if let Some(clause) = clause.iter().map(|&lit| self.find(lit)).collect::<Option<Vec<_>>>() {
            self.solver.add_clause(&clause);
        }
    }

    pub fn implies(&mut self, clause: impl IntoIterator<Item = Lit>) -> bool {
        let negation: Vec<_> = clause.into_iter().filter_map(|lit| self.find(!lit)).collect();
        refutes(&mut self.solver, &negation)
    }
}
