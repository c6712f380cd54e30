//! Frames of a circuit laid side by side as one without latches, and its clauses.
//! Only what is asked for is built.

use varisat::ExtendFormula;

use crate::prove::circuit::Node;
use crate::prove::{Circuit, Lit, Trace};

/// What an input of the unrolled circuit stands for.
#[derive(Clone, Copy)]
pub enum Freedom {
    Input { number: u32, frame: usize },
    Start { latch: u32 },
}

pub struct Unrolling<'a> {
    source: &'a Circuit,
    /// Whether frame 0 is the initial state, rather than any state.
    initialised: bool,
    images: Vec<Vec<Option<Lit>>>,
    allowed: Vec<Lit>,
    pub flat: Circuit,
    /// One for each input of `flat`.
    pub freedoms: Vec<Freedom>,
}

impl<'a> Unrolling<'a> {
    pub fn from_any_state(source: &'a Circuit) -> Self {
        let (images, allowed, freedoms) = Default::default();
        Self { source, initialised: false, images, allowed, flat: Circuit::default(), freedoms }
    }

    pub fn from_initial_state(source: &'a Circuit) -> Self {
        Self { initialised: true, ..Self::from_any_state(source) }
    }

    /// Whether another frame would take too much memory.
    pub fn is_full(&self) -> bool {
        self.flat.nodes.len() > 2_000_000 || self.images.len() * self.source.nodes.len() > 30_000_000
    }

    pub fn at(&mut self, root: Lit, frame: usize) -> Lit {
        while self.images.len() <= frame {
            self.images.push(vec![None; self.source.nodes.len()]);
        }
        let mut pending = Vec::new();
        loop {
            if let Some(image) = self.images[frame][root.node()] {
                return image ^ root.is_negated();
            }
            let (node, frame) = pending.pop().unwrap_or((root.node(), frame));
            match self.copy(node, frame) {
                Ok(image) => self.images[frame][node] = Some(image),
                Err(operand) => pending.extend([(node, frame), operand]),
            }
        }
    }

    /// The node's image, or an operand that has to be copied first.
    fn copy(&mut self, node: usize, frame: usize) -> Result<Lit, (usize, usize)> {
        let image = |lit: Lit, frame: usize| {
            self.images[frame][lit.node()].map(|image| image ^ lit.is_negated()).ok_or((lit.node(), frame))
        };
        let freedom = match self.source.nodes[node] {
            Node::False => return Ok(Lit::FALSE),
            Node::And(a, b) => {
                let (a, b) = (image(a, frame)?, image(b, frame)?);
                return Ok(self.flat.and(a, b));
            }
            Node::Latch(latch) => match &self.source.latches[latch as usize] {
                earlier if frame > 0 => return image(earlier.next, frame - 1),
                first => match first.initial.filter(|_| self.initialised) {
                    Some(value) => return Ok(value.into()),
                    None => Freedom::Start { latch },
                },
            },
            Node::Input(number) => Freedom::Input { number, frame },
        };
        self.freedoms.push(freedom);
        Ok(self.flat.input(""))
    }

    /// True if the constraints hold up to and including this frame.
    pub fn allowed(&mut self, frame: usize) -> Lit {
        for frame in self.allowed.len()..=frame {
            let now: Vec<Lit> = self.source.constraints.iter().map(|&lit| self.at(lit, frame)).collect();
            let allowed = self.flat.all(self.allowed.last().copied().into_iter().chain(now));
            self.allowed.push(allowed);
        }
        self.allowed[frame]
    }

    /// The first frames of a run. An input that `value` leaves open stays as it was in the frame before.
    pub fn trace(&self, length: usize, value: impl Fn(Lit) -> Option<bool>) -> Trace {
        let (mut initially_true, mut settings) = (Vec::new(), vec![Vec::new(); length]);
        for (freedom, input) in self.freedoms.iter().zip(&self.flat.inputs) {
            match (*freedom, value(input.lit)) {
                (Freedom::Start { latch }, Some(true)) => initially_true.push(latch),
                (Freedom::Input { number, frame }, Some(value)) if frame < length => {
                    settings[frame].push((number, value))
                }
                _ => {}
            }
        }
        initially_true.sort_unstable();
        let mut trace = Trace { initially_true, frames: Vec::new() };
        settings.into_iter().for_each(|settings| trace.push(settings));
        trace
    }
}

/// The clauses of the gates that have been asked for.
pub struct Clauses<Formula> {
    pub formula: Formula,
    variables: Vec<Option<varisat::Lit>>,
}

impl<Formula: ExtendFormula> Clauses<Formula> {
    pub fn new(formula: Formula) -> Self {
        Self { formula, variables: Vec::new() }
    }

    pub fn find(&self, lit: Lit) -> Option<varisat::Lit> {
        self.variables.get(lit.node())?.map(|variable| variable ^ lit.is_negated())
    }

    pub fn load(&mut self, flat: &Circuit, root: Lit) -> varisat::Lit {
        self.variables.resize(flat.nodes.len(), None);
        let mut undefined = Vec::new();
        let mut refer = |lit: Lit, formula: &mut Formula, undefined: &mut Vec<_>| {
            let variable = self.variables[lit.node()].get_or_insert_with(|| {
                let variable = formula.new_lit();
                undefined.push((lit.node(), variable));
                variable
            });
            *variable ^ lit.is_negated()
        };
        let root = refer(root, &mut self.formula, &mut undefined);
        while let Some((node, gate)) = undefined.pop() {
            match flat.nodes[node] {
                Node::False => self.formula.add_clause(&[!gate]),
                Node::And(a, b) => {
                    let [a, b] = [a, b].map(|operand| refer(operand, &mut self.formula, &mut undefined));
                    self.formula.add_clause(&[!gate, a]);
                    self.formula.add_clause(&[!gate, b]);
                    self.formula.add_clause(&[gate, !a, !b]);
                }
                Node::Input(_) | Node::Latch(_) => {}
            }
        }
        root
    }

    pub fn require(&mut self, flat: &Circuit, clause: &[Lit]) {
        let clause: Vec<_> = clause.iter().map(|&lit| self.load(flat, lit)).collect();
        self.formula.add_clause(&clause);
    }
}
