//! Ladders and formulas to one circuit, in which a frame is a scan.

use rustc_hash::FxHashMap;

use crate::ground::{Condition, Formula, Formulas, Grounding, Node};
use crate::ladder::{self, Expr, Program, Var};
use crate::prove::{Circuit, Lit};

/// A formula that must always hold of one of the ladders.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Goal {
    pub ladder: usize,
    pub formula: Formula,
}

impl From<&Condition> for Goal {
    fn from(condition: &Condition) -> Self {
        Self { ladder: condition.ladder, formula: condition.formula }
    }
}

/// A circuit with one bad literal for each goal, and the way back to the ladders.
pub struct Model<'a> {
    pub circuit: Circuit,
    pub ladders: &'a [Program],
    pub formulas: &'a Formulas,
    pub assumed: Vec<Formula>,
    /// The ladder and the variable of each input.
    pub(super) inputs: Vec<(usize, Var)>,
    /// Each latch, with its ladder and variable if it is a coil.
    pub(super) latches: Vec<(Lit, Option<(usize, Var)>)>,
    /// A latch that holds what a literal was in the scan before.
    delayed: FxHashMap<Lit, Lit>,
    /// Entry `n` is true once `n` scans are past.
    past: Vec<Lit>,
}

/// One ladder inside the circuit.
struct Scan<'a> {
    ladder: &'a Program,
    /// Each variable that matters, at the end of the scan.
    values: Vec<Option<Lit>>,
    formulas: FxHashMap<(Formula, isize), Lit>,
}

impl Scan<'_> {
    fn computes(&self, formulas: &Formulas, formula: Formula) -> bool {
        match &formulas[formula] {
            Node::Variable(variable) => self.values.get(variable.index()).is_some_and(Option::is_some),
            node => node.parts().iter().all(|&part| self.computes(formulas, part)),
        }
    }
}

impl<'a> Model<'a> {
    /// The grounding's conditions, under its assumptions.
    pub fn of(grounding: &'a Grounding) -> Self {
        let goals: Vec<Goal> = grounding.conditions.iter().map(Goal::from).collect();
        Self::hinted(&grounding.ladders, &grounding.formulas, &goals, grounding.assumed().collect(), grounding.hints())
    }

    /// Only what can influence a goal or an assumption goes into the circuit.
    pub(super) fn new(ladders: &'a [Program], formulas: &'a Formulas, goals: &[Goal], assumed: Vec<Formula>) -> Self {
        Self::hinted(ladders, formulas, goals, assumed, &[])
    }

    /// Each hint is offered for every ladder in whose part of the circuit its variables are.
    pub(super) fn hinted(
        ladders: &'a [Program],
        formulas: &'a Formulas,
        goals: &[Goal],
        assumed: Vec<Formula>,
        hints: &[Formula],
    ) -> Self {
        let mut model = Self {
            circuit: Circuit::default(),
            ladders,
            formulas,
            assumed: assumed.clone(),
            inputs: Vec::new(),
            latches: Vec::new(),
            delayed: FxHashMap::default(),
            past: vec![Lit::TRUE],
        };
        let mut scans: Vec<Scan> = Vec::new();
        for number in 0..ladders.len() {
            let own = goals.iter().filter(|goal| goal.ladder == number).map(|goal| goal.formula);
            let mut scan = model.scan(number, formulas.variables(own.chain(assumed.iter().copied())));
            for &assumption in &assumed {
                let fails = model.fails(&mut scan, assumption);
                model.circuit.constrain(!fails);
            }
            scans.push(scan);
        }
        for goal in goals {
            let fails = model.fails(&mut scans[goal.ladder], goal.formula);
            model.circuit.add_bad(fails);
        }
        for scan in &mut scans {
            for &hint in hints {
                if scan.computes(formulas, hint) {
                    let holds = model.formula(scan, hint, 0);
                    model.circuit.hint(holds);
                }
            }
        }
        model
    }

    fn latch(&mut self, name: &str, initial: Option<bool>, coil: Option<(usize, Var)>) -> Lit {
        let latch = self.circuit.latch(name, initial);
        self.latches.push((latch, coil));
        latch
    }

    fn scan(&mut self, number: usize, roots: Vec<Var>) -> Scan<'a> {
        let ladder = &self.ladders[number];
        let matters = ladder.cone(roots.iter().copied());
        let needed = needed_nodes(ladder, &matters);
        let mut values = vec![None; matters.len()];
        for (var, variable) in ladder.variables().filter(|(var, v)| matters[var.index()] && v.role.is_free()) {
            values[var.index()] = Some(self.circuit.input(variable.name.clone()));
            self.inputs.push((number, var));
        }
        // Only a coil that is read before it is written carries anything from one scan to the next.
        let mut carried = Vec::new();
        let mut read = |model: &mut Self, values: &mut [Option<Lit>], var: Var| {
            *values[var.index()].get_or_insert_with(|| {
                let latch = model.latch(&ladder[var].name, ladder[var].initial, Some((number, var)));
                carried.push((latch, var));
                latch
            })
        };
        let mut nodes = vec![Lit::FALSE; ladder.node_count()];
        nodes[Expr::TRUE.index()] = Lit::TRUE;
        for assignment in ladder.assignments() {
            for (expr, node) in ladder.nodes(assignment).filter(|(expr, _)| needed[expr.index()]) {
                nodes[expr.index()] = match node {
                    ladder::Node::Constant(value) => value.into(),
                    ladder::Node::Contact { variable, negated } => read(self, &mut values, variable) ^ negated,
                    ladder::Node::Not(a) => !nodes[a.index()],
                    ladder::Node::And(a, b) => self.circuit.and(nodes[a.index()], nodes[b.index()]),
                    ladder::Node::Or(a, b) => self.circuit.or(nodes[a.index()], nodes[b.index()]),
                    ladder::Node::Xor(a, b) => self.circuit.xor(nodes[a.index()], nodes[b.index()]),
                };
            }
            if matters[assignment.target.index()] {
                values[assignment.target.index()] = Some(nodes[assignment.value.index()]);
            }
        }
        roots.into_iter().for_each(|var| _ = read(self, &mut values, var));
        for (latch, var) in carried {
            let next = values[var.index()].unwrap_or(latch);
            self.circuit.set_next(latch, next);
            self.delayed.entry(next).or_insert(latch);
        }
        Scan { ladder, values, formulas: FxHashMap::default() }
    }

    /// True in a scan in which the formula is judged and found false.
    fn fails(&mut self, scan: &mut Scan, formula: Formula) -> Lit {
        let window = self.formulas.window(formula);
        while self.past.len() < window.scans() {
            let scans = self.past.len();
            let latch = self.latch(&format!("scan > {scans}"), Some(false), None);
            self.circuit.set_next(latch, self.past[scans - 1]);
            self.past.push(latch);
        }
        let holds = self.formula(scan, formula, window.ahead as isize);
        self.circuit.and(self.past[window.scans() - 1], !holds)
    }

    /// The formula's value `ago` scans before the present one.
    fn formula(&mut self, scan: &mut Scan, formula: Formula, ago: isize) -> Lit {
        let node = &self.formulas[formula];
        match node {
            Node::Constant(value) => return (*value).into(),
            Node::Variable(variable) => return self.variable(scan, *variable, ago),
            Node::Not(inner) => return !self.formula(scan, *inner, ago),
            Node::Shift(scans, inner) => return self.formula(scan, *inner, ago - *scans as isize),
            _ => {}
        }
        if let Some(&lit) = scan.formulas.get(&(formula, ago)) {
            return lit;
        }
        let parts: Vec<Lit> = node.parts().iter().map(|part| self.formula(scan, *part, ago)).collect();
        let lit = match node {
            Node::Implies(_) => self.circuit.or(!parts[0], parts[1]),
            Node::Iff(_) => !self.circuit.xor(parts[0], parts[1]),
            Node::All(_) => self.circuit.all(parts),
            _ => self.circuit.any(parts),
        };
        scan.formulas.insert((formula, ago), lit);
        lit
    }

    /// What a delaying latch holds at first does not matter, since no formula is judged that early.
    fn variable(&mut self, scan: &Scan, variable: Var, ago: isize) -> Lit {
        let mut lit = scan.values[variable.index()].expect("a formula's variables are the roots of the cone");
        for scans in 1..=ago {
            lit = self.delayed.get(&lit).copied().unwrap_or_else(|| {
                let latch = self.latch(&format!("prev({}, {scans})", scan.ladder[variable].name), Some(false), None);
                self.circuit.set_next(latch, lit);
                self.delayed.insert(lit, latch);
                latch
            });
        }
        lit
    }
}

/// The nodes that the assignments to the variables that matter depend on.
fn needed_nodes(ladder: &Program, matters: &[bool]) -> Vec<bool> {
    let mut needed = vec![false; ladder.node_count()];
    let assignments = ladder.assignments().iter().filter(|assignment| matters[assignment.target.index()]);
    let mut open: Vec<Expr> = assignments.map(|assignment| assignment.value).collect();
    while let Some(expr) = open.pop() {
        if !std::mem::replace(&mut needed[expr.index()], true) {
            open.extend(ladder[expr].operands());
        }
    }
    needed
}
