//! The part of a circuit that can affect some literals, numbered compactly and with wide AND gates.
//!
//! A slice has its own numbering of literals: the constant, then inputs, latches and gates.

use std::ops::Range;

use crate::prove::circuit::Node;
use crate::prove::{Circuit, Lit};

/// A list of literals for each index, all in one allocation.
#[derive(Default)]
pub struct Lists {
    ends: Vec<u32>,
    lits: Vec<Lit>,
}

impl Lists {
    /// Keeps the order of the entries within each list.
    fn group(count: usize, entries: &[(usize, Lit)]) -> Self {
        let mut ends = vec![0; count + 2];
        entries.iter().for_each(|&(index, _)| ends[index + 2] += 1);
        (1..ends.len()).for_each(|index| ends[index] += ends[index - 1]);
        let mut lits = vec![Lit::FALSE; entries.len()];
        for &(index, lit) in entries {
            lits[ends[index + 1] as usize] = lit;
            ends[index + 1] += 1;
        }
        Self { ends, lits }
    }

    pub fn get(&self, index: usize) -> &[Lit] {
        &self.lits[self.ends[index] as usize..self.ends[index + 1] as usize]
    }
}

#[derive(Default)]
pub struct Slice {
    pub inputs: Range<usize>,
    pub latches: Range<usize>,
    pub gates: Range<usize>,
    pub constraints: Vec<Lit>,
    /// For each gate. Those that are easiest to make false come first.
    pub operands: Lists,
    /// For each literal, what one gate makes follow from it alone.
    pub implications: Lists,
    /// For each variable, its node in the circuit.
    pub origins: Vec<u32>,
    /// For each input and latch, its number in the circuit.
    pub numbers: Vec<u32>,
    nexts: Vec<Lit>,
    initials: Vec<Option<bool>>,
    images: Vec<Option<Lit>>,
}

impl Slice {
    /// The constraints are always part of it.
    pub fn new(circuit: &Circuit, roots: impl IntoIterator<Item = Lit>) -> Self {
        let mut reached = circuit.influence(roots.into_iter().chain(circuit.constraints.iter().copied()));
        reached[0] = true;
        let stands_alone = circuit.stands_alone();
        let mut slice = Self { images: vec![None; circuit.nodes.len()], ..Self::default() };
        let mut number_all = |wanted: fn(Node) -> Option<u32>| {
            let first = slice.origins.len();
            for node in (0..circuit.nodes.len()).filter(|&node| reached[node] && stands_alone[node]) {
                if let Some(number) = wanted(circuit.nodes[node]) {
                    slice.images[node] = Some(Lit::of(slice.origins.len()));
                    slice.origins.push(node as u32);
                    slice.numbers.push(number);
                }
            }
            first..slice.origins.len()
        };
        number_all(|node| (node == Node::False).then_some(0));
        slice.inputs = number_all(|node| if let Node::Input(number) = node { Some(number) } else { None });
        slice.latches = number_all(|node| if let Node::Latch(number) = node { Some(number) } else { None });
        slice.gates = number_all(|node| matches!(node, Node::And(..)).then_some(0));

        for latch in slice.latches.clone() {
            let latch = &circuit.latches[slice.numbers[latch] as usize];
            slice.nexts.push(slice.image(latch.next));
            slice.initials.push(latch.initial);
        }
        slice.constraints = circuit.constraints.iter().map(|&lit| slice.image(lit)).collect();
        slice.connect(circuit);
        slice
    }

    fn connect(&mut self, circuit: &Circuit) {
        // Roughly how many latches it takes to make each literal true. Inputs are nearly free, false ones most of all.
        let mut costs = vec![1.0f32; self.len() * 2];
        self.inputs.clone().for_each(|input| costs[input * 2..][..2].copy_from_slice(&[0.02, 0.01]));
        let (mut operands, mut implications) = (Vec::new(), Vec::new());
        let (mut pending, mut found) = (Vec::new(), Vec::new());
        for gate in self.gates.clone() {
            pending.push(self.origins[gate] as usize);
            while let Some(node) = pending.pop() {
                let Node::And(a, b) = circuit.nodes[node] else { continue };
                for operand in [a, b] {
                    match self.find(operand) {
                        Some(image) => found.push(image),
                        None => pending.push(operand.node()),
                    }
                }
            }
            found.sort_unstable_by(|&a, &b| costs[(!a).code()].total_cmp(&costs[(!b).code()]).then(a.cmp(&b)));
            found.dedup();
            let output = Lit::of(gate);
            costs[output.code()] = found.iter().map(|lit| costs[lit.code()]).sum();
            costs[(!output).code()] = costs[(!found[0]).code()] + 0.001;
            for operand in found.drain(..) {
                operands.push((gate, operand));
                implications.extend([(output.code(), operand), ((!operand).code(), !output)]);
            }
        }
        self.operands = Lists::group(self.len(), &operands);
        self.implications = Lists::group(self.len() * 2, &implications);
    }

    /// The number of variables.
    pub fn len(&self) -> usize {
        self.origins.len()
    }

    /// The ticks that one pass over the slice takes.
    pub fn size(&self) -> u64 {
        (self.len() + self.operands.lits.len()) as u64
    }

    /// The circuit's literal in this slice's numbering.
    pub fn find(&self, lit: Lit) -> Option<Lit> {
        self.images[lit.node()].map(|image| image ^ lit.is_negated())
    }

    /// The same for a literal that the slice was made for.
    pub fn image(&self, lit: Lit) -> Lit {
        self.find(lit).expect("a slice holds its roots")
    }

    pub fn origin(&self, lit: Lit) -> Lit {
        Lit::of(self.origins[lit.node()] as usize) ^ lit.is_negated()
    }

    /// What makes a latch's literal true in the next frame.
    pub fn next(&self, lit: Lit) -> Lit {
        self.nexts[lit.node() - self.latches.start] ^ lit.is_negated()
    }

    /// The first value of a latch's literal.
    pub fn initial(&self, lit: Lit) -> Option<bool> {
        self.initials[lit.node() - self.latches.start].map(|value| value != lit.is_negated())
    }

    /// Whether some initial state has all these literals true.
    pub fn may_start(&self, cube: &[Lit]) -> bool {
        cube.iter().all(|&lit| self.initial(lit) != Some(false))
    }

    /// The numbers of the latches that have no defined first value, and are true in this cube.
    pub fn undefined(&self, cube: impl IntoIterator<Item = Lit>) -> Vec<u32> {
        let chosen = cube.into_iter().filter(|&lit| !lit.is_negated() && self.initial(lit).is_none());
        let mut numbers: Vec<u32> = chosen.map(|lit| self.numbers[lit.node()]).collect();
        numbers.sort_unstable();
        numbers
    }

    /// Adds a literal of `whole` to `cube` if that is needed to keep the initial states out of it.
    pub fn exclude_start(&self, cube: &mut Vec<Lit>, whole: &[Lit]) {
        if self.may_start(cube) {
            cube.extend(whole.iter().find(|&&lit| self.initial(lit) == Some(false)));
        }
    }
}

/// The clause that denies a cube, or the cube that a clause denies.
pub fn negation(lits: &[Lit]) -> Vec<Lit> {
    lits.iter().map(|&lit| !lit).collect()
}
