//! Frames of a circuit as varisat clauses. Only the slice that is asked for is loaded.

use rustc_hash::FxHashMap;
use varisat::ExtendFormula;

use super::circuit::Node;
use super::{Circuit, Lit, Trace};

pub struct Unrolling<'a, Formula> {
    pub formula: Formula,
    circuit: &'a Circuit,
    /// Whether frame 0 is the initial state, rather than any state.
    initialised: bool,
    truth: varisat::Lit,
    loaded: FxHashMap<(u32, u32), varisat::Lit>,
}

impl<'a, Formula: ExtendFormula> Unrolling<'a, Formula> {
    pub fn new(circuit: &'a Circuit, mut formula: Formula, initialised: bool) -> Self {
        let truth = formula.new_lit();
        formula.add_clause(&[truth]);
        Self { formula, circuit, initialised, truth, loaded: FxHashMap::default() }
    }

    pub fn find(&self, lit: Lit, frame: usize) -> Option<varisat::Lit> {
        self.loaded.get(&(frame as u32, lit.node() as u32)).map(|&found| found ^ lit.is_negated())
    }

    pub fn load(&mut self, root: Lit, frame: usize) -> varisat::Lit {
        let mut pending = vec![(root, frame)];
        loop {
            let (lit, frame) = pending[pending.len() - 1];
            if let Some(found) = self.find(lit, frame) {
                pending.pop();
                if pending.is_empty() {
                    return found;
                }
                continue;
            }
            match self.define(lit.node(), frame) {
                Ok(defined) => drop(self.loaded.insert((frame as u32, lit.node() as u32), defined)),
                Err(missing) => pending.push(missing),
            }
        }
    }

    /// The node's literal, or an operand that has to be loaded first.
    fn define(&mut self, node: usize, frame: usize) -> Result<varisat::Lit, (Lit, usize)> {
        let operand = |lit, frame| self.find(lit, frame).ok_or((lit, frame));
        Ok(match self.circuit.nodes[node] {
            Node::False => !self.truth,
            Node::Input(_) => self.formula.new_lit(),
            Node::Latch(latch) => {
                let latch = &self.circuit.latches[latch as usize];
                match latch.initial {
                    _ if frame > 0 => operand(latch.next, frame - 1)?,
                    Some(value) if self.initialised => self.truth ^ !value,
                    _ => self.formula.new_lit(),
                }
            }
            Node::And(a, b) => match (operand(a, frame)?, operand(b, frame)?) {
                (a, b) if a == !self.truth || b == !self.truth || a == !b => !self.truth,
                (a, b) if a == self.truth || a == b => b,
                (a, b) if b == self.truth => a,
                (a, b) => {
                    let gate = self.formula.new_lit();
                    self.formula.add_clause(&[!gate, a]);
                    self.formula.add_clause(&[!gate, b]);
                    self.formula.add_clause(&[gate, !a, !b]);
                    gate
                }
            },
        })
    }

    pub fn require(&mut self, clause: &[Lit], frame: usize) {
        let clause: Vec<_> = clause.iter().map(|&lit| self.load(lit, frame)).collect();
        self.formula.add_clause(&clause);
    }

    pub fn constrain(&mut self, frame: usize) {
        for &constraint in &self.circuit.constraints {
            self.require(&[constraint], frame);
        }
    }
}

impl Unrolling<'_, varisat::Solver<'static>> {
    /// Solving fails only when a proof is being written, which is never asked for.
    pub fn satisfiable(&mut self, assumptions: &[varisat::Lit]) -> bool {
        self.formula.assume(assumptions);
        self.formula.solve().unwrap_or(true)
    }

    /// The first frames of the last satisfying assignment.
    pub fn trace(&self, frames: usize) -> Trace {
        let mut values = Vec::new();
        for lit in self.formula.model().unwrap_or_default() {
            values.resize(values.len().max(lit.index() + 1), false);
            values[lit.index()] = lit.is_positive();
        }
        let holds = |lit, frame| self.find(lit, frame).is_some_and(|lit| values.get(lit.index()) == Some(&true));
        let inputs = |frame| (0..).zip(&self.circuit.inputs).filter(move |(_, input)| holds(input.lit, frame));
        let latches = (0..).zip(&self.circuit.latches);
        Trace {
            initially_true: latches.filter(|(_, l)| l.initial.is_none() && holds(l.lit, 0)).map(|(n, _)| n).collect(),
            frames: (0..frames).map(|frame| inputs(frame).map(|(n, _)| n).collect()).collect(),
        }
    }
}
