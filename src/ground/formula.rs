//! Temporal formulas over ladder variables, and their value on a run.

use rustc_hash::FxHashMap;

use crate::ladder::Var;

/// A formula's number in its [`Formulas`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Formula(u32);

#[derive(Clone, Debug)]
pub enum Node {
    Constant(bool),
    Variable(Var),
    Not(Formula),
    All(Box<[Formula]>),
    Any(Box<[Formula]>),
    Implies([Formula; 2]),
    Iff([Formula; 2]),
    /// The value so many scans later, or earlier if negative.
    Shift(i32, Formula),
}

impl Node {
    pub fn parts(&self) -> &[Formula] {
        match self {
            Self::Constant(_) | Self::Variable(_) => &[],
            Self::Not(part) | Self::Shift(_, part) => std::slice::from_ref(part),
            Self::All(parts) | Self::Any(parts) => parts,
            Self::Implies(parts) | Self::Iff(parts) => parts,
        }
    }
}

/// How many scans a formula looks back and ahead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub back: usize,
    pub ahead: usize,
}

impl Window {
    pub fn scans(self) -> usize {
        self.back + 1 + self.ahead
    }
}

#[derive(Clone, Debug)]
struct Entry {
    node: Node,
    /// The earliest and the latest scan that it reads, counted from its own.
    reach: (i32, i32),
    has_empty_range: bool,
}

/// Formulas that share their parts, so that a state is grounded once however often it is used.
/// Nothing is simplified away, since even `prev(true)` says from which scan a condition is judged.
#[derive(Clone, Debug, Default)]
pub struct Formulas(Vec<Entry>);

impl std::ops::Index<Formula> for Formulas {
    type Output = Node;

    fn index(&self, formula: Formula) -> &Node {
        &self.0[formula.0 as usize].node
    }
}

impl Formulas {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn add(&mut self, node: Node) -> Formula {
        if let (Node::All(_) | Node::Any(_), &[only]) = (&node, node.parts()) {
            return only;
        }
        let reaches = node.parts().iter().map(|part| self.0[part.0 as usize].reach);
        let (first, last) = reaches.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let shift = if let Node::Shift(scans, _) = node { scans } else { 0 };
        let has_empty_range = match node.parts() {
            [] => matches!(node, Node::All(_) | Node::Any(_)),
            parts => parts.iter().any(|&part| self.has_empty_range(part)),
        };
        self.0.push(Entry { node, reach: (first.saturating_add(shift), last.saturating_add(shift)), has_empty_range });
        Formula(self.0.len() as u32 - 1)
    }

    /// Whether a `forall` or an `exists` in it ranged over nothing.
    pub fn has_empty_range(&self, formula: Formula) -> bool {
        self.0[formula.0 as usize].has_empty_range
    }

    pub fn window(&self, formula: Formula) -> Window {
        let (first, last) = self.0[formula.0 as usize].reach;
        Window { back: first.min(0).unsigned_abs() as usize, ahead: last.max(0) as usize }
    }

    /// Each variable once, in the order in which they are written.
    pub fn variables(&self, roots: impl IntoIterator<Item = Formula>) -> Vec<Var> {
        let mut variables = Vec::new();
        let mut known = rustc_hash::FxHashSet::default();
        let mut seen = vec![0u64; self.0.len().div_ceil(64)];
        let mut open: Vec<Formula> = roots.into_iter().collect();
        open.reverse();
        while let Some(formula) = open.pop() {
            let (word, bit) = (&mut seen[formula.0 as usize / 64], 1 << (formula.0 % 64));
            if *word & bit == 0 {
                *word |= bit;
                match &self[formula] {
                    Node::Variable(variable) => variables.extend(known.insert(*variable).then_some(*variable)),
                    node => open.extend(node.parts().iter().rev()),
                }
            }
        }
        variables
    }
}

/// Evaluates formulas on one run. Scans count from 0.
pub struct Judge<'a> {
    formulas: &'a Formulas,
    /// A variable at the end of a scan, if it is known.
    read: Box<dyn Fn(Var, usize) -> Option<bool> + 'a>,
    values: FxHashMap<(Formula, isize), Option<bool>>,
}

impl<'a> Judge<'a> {
    pub fn new(formulas: &'a Formulas, read: impl Fn(Var, usize) -> Option<bool> + 'a) -> Self {
        Self { formulas, read: Box::new(read), values: FxHashMap::default() }
    }

    /// Whether the formula is false when it is judged at the end of the scan `last`.
    pub fn fails_in(&mut self, formula: Formula, last: usize) -> bool {
        let window = self.formulas.window(formula);
        last + 1 >= window.scans() && self.value(formula, (last - window.ahead) as isize) == Some(false)
    }

    /// The value with `scan` as the present, unless it depends on what is not known.
    pub fn value(&mut self, formula: Formula, scan: isize) -> Option<bool> {
        if let Some(&value) = self.values.get(&(formula, scan)) {
            return value;
        }
        let value = match &self.formulas[formula] {
            Node::Constant(value) => return Some(*value),
            Node::Variable(variable) => return (self.read)(*variable, scan.try_into().ok()?),
            Node::Not(part) => self.value(*part, scan).map(|value| !value),
            Node::All(parts) => decided_by(false, parts.iter().map(|part| self.value(*part, scan))),
            Node::Any(parts) => decided_by(true, parts.iter().map(|part| self.value(*part, scan))),
            Node::Implies([a, b]) => decided_by(true, [self.value(*a, scan).map(|a| !a), self.value(*b, scan)]),
            Node::Iff([a, b]) => self.value(*a, scan).zip(self.value(*b, scan)).map(|(a, b)| a == b),
            Node::Shift(scans, part) => self.value(*part, scan + *scans as isize),
        };
        self.values.insert((formula, scan), value);
        value
    }

    /// The readings of variables that are enough to give the formula its value, in written order.
    pub fn reasons(&mut self, formula: Formula, scan: isize) -> Vec<(Var, usize)> {
        let mut reasons = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut open = vec![(formula, scan)];
        while let Some((formula, scan)) = open.pop() {
            if !seen.insert((formula, scan)) {
                continue;
            }
            let value = self.value(formula, scan);
            let node = &self.formulas[formula];
            let mut parts = node.parts().iter().map(|&part| (part, scan));
            match (node, value) {
                (Node::Variable(variable), _) => reasons.extend(scan.try_into().map(|scan| (*variable, scan))),
                (Node::Shift(scans, part), _) => open.push((*part, scan + *scans as isize)),
                (Node::All(_), Some(false)) | (Node::Any(_), Some(true)) => {
                    open.extend(parts.find(|&(part, scan)| self.value(part, scan) == value));
                }
                (Node::Implies([premise, conclusion]), Some(true)) => {
                    open.push((if self.value(*premise, scan) == Some(false) { *premise } else { *conclusion }, scan));
                }
                _ => open.extend(parts.rev()),
            }
        }
        reasons
    }
}

/// A conjunction or disjunction, which one part with the value `decisive` settles.
fn decided_by(decisive: bool, parts: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut value = Some(!decisive);
    for part in parts {
        if part == Some(decisive) {
            return part;
        }
        value = value.and(part);
    }
    value
}
