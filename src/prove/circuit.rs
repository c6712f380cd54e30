//! A sequential circuit of AND gates and inverters, with the meaning that AIGER gives it.
//!
//! In frame `t` the latches hold state `t`, the inputs are free, and every gate follows from them.
//! A bad literal is violated if some run makes it true while all constraints have held in every frame
//! so far, that frame included.

use std::ops::{BitXor, Not};
use std::sync::Arc;

use rustc_hash::FxHashMap;

/// A node of the circuit, or its negation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub(super) fn of(node: usize) -> Self {
        Self(node as u32 * 2)
    }

    /// Twice the node, plus one if negated.
    pub(super) fn code(self) -> usize {
        self.0 as usize
    }

    pub(super) fn from_code(code: usize) -> Self {
        Self(code as u32)
    }

    pub(super) fn node(self) -> usize {
        self.code() / 2
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The word that is all ones if this literal is negated.
    pub(super) fn sign_mask(self) -> u64 {
        u64::from(self.0 & 1).wrapping_neg()
    }

    /// This literal in another numbering, given the image of each node.
    pub(super) fn mapped(self, images: &[Self]) -> Self {
        images[self.node()] ^ self.is_negated()
    }
}

impl From<bool> for Lit {
    fn from(value: bool) -> Self {
        Self(value.into())
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl BitXor<bool> for Lit {
    type Output = Self;

    fn bitxor(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

/// A gate always comes after its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    False,
    Input(u32),
    Latch(u32),
    And(Lit, Lit),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Input {
    pub name: Arc<str>,
    pub lit: Lit,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Latch {
    pub name: Arc<str>,
    pub lit: Lit,
    pub initial: Option<bool>,
    pub next: Lit,
}

/// Inputs, latches and bad literals are each numbered from 0 in the order in which they are added.
#[derive(Clone, Debug, PartialEq)]
pub struct Circuit {
    pub(super) nodes: Vec<Node>,
    pub(super) inputs: Vec<Input>,
    pub(super) latches: Vec<Latch>,
    pub(super) constraints: Vec<Lit>,
    pub(super) bads: Vec<Lit>,
    pub(super) hints: Vec<Lit>,
    gates: FxHashMap<(Lit, Lit), Lit>,
}

impl Default for Circuit {
    fn default() -> Self {
        Self {
            nodes: vec![Node::False],
            inputs: Vec::new(),
            latches: Vec::new(),
            constraints: Vec::new(),
            bads: Vec::new(),
            hints: Vec::new(),
            gates: FxHashMap::default(),
        }
    }
}

impl Circuit {
    /// Names go into AIGER files and certificates. They may repeat.
    pub fn input(&mut self, name: impl Into<Arc<str>>) -> Lit {
        let lit = self.push(Node::Input(self.inputs.len() as u32));
        self.inputs.push(Input { name: name.into(), lit });
        lit
    }

    /// A latch that keeps its value until `set_next` says otherwise. `None` leaves its first value undefined.
    pub fn latch(&mut self, name: impl Into<Arc<str>>, initial: Option<bool>) -> Lit {
        let lit = self.push(Node::Latch(self.latches.len() as u32));
        self.latches.push(Latch { name: name.into(), lit, initial, next: lit });
        lit
    }

    /// # Panics
    /// If `latch` is not a literal that `latch()` returned.
    pub fn set_next(&mut self, latch: Lit, next: Lit) {
        match self.nodes[latch.node()] {
            Node::Latch(index) if !latch.is_negated() => self.latches[index as usize].next = next,
            _ => panic!("only a latch has a next state"),
        }
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        if a == Lit::FALSE || a == !b {
            return Lit::FALSE;
        }
        if a == Lit::TRUE || a == b {
            return b;
        }
        let nodes = &mut self.nodes;
        *self.gates.entry((a, b)).or_insert_with(|| {
            nodes.push(Node::And(a, b));
            Lit::of(nodes.len() - 1)
        })
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        self.choose(a, !b, b)
    }

    /// If, then, else.
    pub fn choose(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let (then, otherwise) = (self.and(condition, then), self.and(!condition, otherwise));
        self.or(then, otherwise)
    }

    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        lits.into_iter().fold(Lit::TRUE, |all, lit| self.and(all, lit))
    }

    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(lits.into_iter().map(Lit::not))
    }

    /// Leaves out every run in which `lit` is false in some frame.
    pub fn constrain(&mut self, lit: Lit) {
        self.constraints.push(lit);
    }

    /// Asks whether `lit` can become true, and returns the number of its verdict.
    pub fn add_bad(&mut self, lit: Lit) -> usize {
        self.bads.push(lit);
        self.bads.len() - 1
    }

    /// Suggests that `lit` is true in every frame. It is used only if it is proved, and only if it is a
    /// small formula over latches alone, or over their next values alone.
    pub fn hint(&mut self, lit: Lit) {
        self.hints.push(lit);
    }

    pub fn input_name(&self, input: u32) -> Arc<str> {
        self.inputs[input as usize].name.clone()
    }

    pub fn latch_name(&self, latch: u32) -> Arc<str> {
        self.latches[latch as usize].name.clone()
    }

    fn push(&mut self, node: Node) -> Lit {
        self.nodes.push(node);
        Lit::of(self.nodes.len() - 1)
    }

    /// For each node, whether it can ever affect one of `roots`.
    pub(super) fn influence(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<bool> {
        let mut reached = vec![false; self.nodes.len()];
        let mut pending: Vec<Lit> = roots.into_iter().collect();
        while let Some(lit) = pending.pop() {
            if !std::mem::replace(&mut reached[lit.node()], true) {
                match self.nodes[lit.node()] {
                    Node::And(a, b) => pending.extend([a, b]),
                    Node::Latch(latch) => pending.push(self.latches[latch as usize].next),
                    Node::False | Node::Input(_) => {}
                }
            }
        }
        reached
    }

    /// For each node, whether it is anything more than the plain operand of one gate.
    /// A gate that is not can be merged into the gate that uses it.
    pub(super) fn stands_alone(&self) -> Vec<bool> {
        let mut uses = vec![0u8; self.nodes.len()];
        let mut count = |lit: Lit, weight| uses[lit.node()] = uses[lit.node()].saturating_add(weight);
        for (index, node) in self.nodes.iter().enumerate() {
            match *node {
                Node::And(a, b) => [a, b].into_iter().for_each(|lit| count(lit, 1 + u8::from(lit.is_negated()))),
                _ => count(Lit::of(index), 2),
            }
        }
        let nexts = self.latches.iter().map(|latch| &latch.next);
        nexts.chain(&self.constraints).chain(&self.bads).for_each(|&lit| count(lit, 2));
        uses.into_iter().map(|uses| uses != 1).collect()
    }

    /// The latch that `lit` is, or is the negation of.
    pub(super) fn latch_of(&self, lit: Lit) -> Option<&Latch> {
        match self.nodes[lit.node()] {
            Node::Latch(latch) => Some(&self.latches[latch as usize]),
            _ => None,
        }
    }
}
