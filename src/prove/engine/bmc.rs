//! Bounded model checking: is any open bad literal true in the next frame from the initial state?

use super::unroll::{Clauses, Unrolling};
use crate::prove::effort::{Budget, Exhausted};
use crate::prove::{Circuit, Lit, Trace};

/// The ticks that it takes to unroll a node and give it to varisat.
const TICKS_TO_LOAD: u64 = 25;

/// An unrolling in a varisat solver.
pub struct Bounded<'a> {
    pub run: Unrolling<'a>,
    clauses: Clauses<varisat::Solver<'a>>,
    budget: &'a Budget<'a>,
    paid_for: usize,
    model: Vec<bool>,
}

impl<'a> Bounded<'a> {
    pub fn new(run: Unrolling<'a>, budget: &'a Budget) -> Self {
        Self { run, clauses: Clauses::new(budget.varisat()), budget, paid_for: 0, model: Vec::new() }
    }

    /// Pays for what has been unrolled. A frame costs something even if it adds no node.
    pub fn pay(&mut self) -> Result<(), Exhausted> {
        let nodes = self.run.flat.nodes.len();
        self.budget.spend(200 + (nodes - std::mem::replace(&mut self.paid_for, nodes)) as u64 * TICKS_TO_LOAD)?;
        self.budget.ticks_per_byte.set(4 + nodes as u64 / 5000);
        if self.run.is_full() { Err(Exhausted) } else { Ok(()) }
    }

    pub fn require(&mut self, clause: &[Lit]) {
        self.clauses.require(&self.run.flat, clause);
    }

    /// Whether all these literals can be true. After an error nothing more may be asked.
    pub fn can_hold(&mut self, lits: &[Lit]) -> Result<bool, Exhausted> {
        self.pay()?;
        let assumptions: Vec<_> = lits.iter().map(|&lit| self.clauses.load(&self.run.flat, lit)).collect();
        self.clauses.formula.assume(&assumptions);
        let satisfiable = self.clauses.formula.solve().map_err(|_| Exhausted)?;
        self.budget.spend(self.paid_for as u64 * if satisfiable { 8 } else { 1 })?;
        for lit in self.clauses.formula.model().unwrap_or_default() {
            self.model.resize(self.model.len().max(lit.index() + 1), false);
            self.model[lit.index()] = lit.is_positive();
        }
        Ok(satisfiable)
    }

    /// A literal's value in the last model, if it was loaded.
    pub fn value(&self, lit: Lit) -> Option<bool> {
        let lit = self.clauses.find(lit)?;
        Some(*self.model.get(lit.index())? == lit.is_positive())
    }

    /// Takes out of `candidates` those whose literal can be true under the assumptions, as many as one model has.
    pub fn take_possible(
        &mut self,
        candidates: &mut Vec<(usize, Lit)>,
        assumptions: &[Lit],
    ) -> Result<Vec<usize>, Exhausted> {
        let any = self.run.flat.any(candidates.iter().map(|&(_, lit)| lit));
        for &(_, lit) in &*candidates {
            self.clauses.load(&self.run.flat, lit);
        }
        if !self.can_hold(&[assumptions, &[any]].concat())? {
            return Ok(Vec::new());
        }
        Ok(candidates.extract_if(.., |&mut (_, lit)| self.value(lit) == Some(true)).map(|(bad, _)| bad).collect())
    }
}

#[derive(Default)]
pub struct Findings {
    /// Each trace, with the numbers of the bad literals that it ends in.
    pub violations: Vec<(Vec<usize>, Trace)>,
    /// The other bad literals are false in this many frames.
    pub depth: usize,
}

/// Goes on from `depth` frames, in which none of the open bad literals can be true.
pub fn run(circuit: &Circuit, open: &[usize], depth: usize, budget: &Budget) -> Findings {
    let mut findings = Findings { depth, violations: Vec::new() };
    let mut bounded = Bounded::new(Unrolling::from_initial_state(circuit), budget);
    let mut open: Vec<(usize, Lit)> = open.iter().map(|&bad| (bad, Lit::FALSE)).collect();
    let mut examine = |frame| {
        let allowed = bounded.run.allowed(frame);
        bounded.require(&[allowed]);
        open.iter_mut().for_each(|(bad, lit)| *lit = bounded.run.at(circuit.bads[*bad], frame));
        bounded.pay()?;
        if frame >= depth {
            while let found @ [_, ..] = &bounded.take_possible(&mut open, &[])?[..] {
                findings.violations.push((found.to_vec(), bounded.run.trace(frame + 1, |lit| bounded.value(lit))));
            }
            findings.depth = frame + 1;
        }
        open.iter().for_each(|&(_, lit)| bounded.require(&[!lit]));
        if open.is_empty() { Err(Exhausted) } else { Ok(()) }
    };
    let _ = (0..).try_for_each(&mut examine);
    findings
}

/// The length of the longest run, if the constraints end every run within `frames`.
pub fn longest_run(circuit: &Circuit, frames: usize, budget: &Budget) -> Option<usize> {
    let mut bounded = Bounded::new(Unrolling::from_initial_state(circuit), budget);
    for frame in 0..frames {
        let allowed = bounded.run.allowed(frame);
        if !bounded.can_hold(&[allowed]).ok()? {
            return Some(frame);
        }
    }
    None
}
