//! One scan of a ladder as straight-line Boolean code, the same for every format.
//!
//! A scan gives the inputs and choices new values, then runs the assignments in order. Each one
//! first computes its own [nodes](Program::nodes), and then stores its value. So **a node is computed
//! once in a scan**: a later assignment that shares it sees the value it had then, even if the
//! variables behind it have been written since.

use std::ops::{Index, Range};
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks::TimerCall;
use crate::source::{Label, Location, Problem, Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// Only inputs and coils are sure to have distinct names.
    pub name: Arc<str>,
    pub role: Role,
    /// The value before the first scan. `None` is either.
    pub initial: Option<bool>,
    pub location: Option<Location>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Takes any value in each scan.
    Input,
    /// Keeps its value until it is assigned.
    Coil,
    /// A coil that the file does not name, such as a timer's memory.
    Hidden,
    /// An input that the file does not name, such as "this timer expires now". False is the uneventful value.
    Choice,
    /// Stands for something that is not understood, so its value means nothing: see [`Program::unsupported`].
    Unsupported,
}

impl Role {
    /// Whether each scan gives it a new, arbitrary value.
    pub fn is_free(self) -> bool {
        matches!(self, Self::Input | Self::Choice)
    }
}

/// The number of a node. A node's operands have lower numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expr(u32);

impl Expr {
    /// The two constants belong to no assignment.
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        Self(value.into())
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    Constant(bool),
    Contact { variable: Var, negated: bool },
    Not(Expr),
    And(Expr, Expr),
    Or(Expr, Expr),
    Xor(Expr, Expr),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = Expr> {
        match self {
            Self::Constant(_) | Self::Contact { .. } => [None, None],
            Self::Not(a) => [Some(a), None],
            Self::And(a, b) | Self::Or(a, b) | Self::Xor(a, b) => [Some(a), Some(b)],
        }
        .into_iter()
        .flatten()
    }
}

#[derive(Clone, Debug)]
pub struct Assignment {
    pub target: Var,
    pub value: Expr,
    /// `None` for what was added by [`Program::prepend`].
    pub rung: Option<Arc<Rung>>,
    nodes: Range<u32>,
    pub(super) origin: Origin,
}

/// What an assignment stands for in the file.
#[derive(Clone, Debug)]
pub(super) enum Origin {
    /// The workings of a block, or of a reading.
    Internal,
    Coil {
        span: Span,
        conditional: bool,
    },
    Timer(Box<TimerCall>),
}

#[derive(Debug)]
pub struct Rung {
    /// As the file numbers it, or else counted from 1.
    pub number: String,
    pub location: Location,
}

/// A contact that stands in the file, as opposed to one inside a timer or a set coil.
#[derive(Clone, Debug)]
pub struct Contact {
    pub expr: Expr,
    pub variable: Var,
    pub span: Span,
    pub rung: Option<Arc<Rung>>,
}

/// Something to tell the reader of a trace that depends on `subject`, when `signal` ends a scan true.
#[derive(Clone, Debug)]
pub struct Event {
    pub kind: EventKind,
    pub signal: Var,
    pub subject: Var,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventKind {
    /// A timer ran out after a number of scans that was chosen freely.
    FreeExpiry,
    /// A timer ran out after its exact time.
    ExactExpiry,
    /// The run takes one of several readings of the format. Worth saying once, not in each scan.
    Reading,
}

#[derive(Clone, Debug)]
pub struct Warning {
    pub id: &'static str,
    pub title: &'static str,
    pub message: String,
    pub help: &'static str,
    pub variable: Arc<str>,
    pub labels: Vec<Label>,
}

#[derive(Clone, Debug)]
pub struct Program {
    source: Source,
    pub(super) scan_time: Option<Duration>,
    pub(super) ignores_case: bool,
    pub(super) variables: Vec<Variable>,
    /// From the form that is looked up to the form that was written.
    pub(super) names: FxHashMap<Arc<str>, (Arc<str>, Var)>,
    pub(super) nodes: Vec<Node>,
    /// The nodes from here on belong to the next assignment.
    unclaimed: u32,
    pub(super) assignments: Vec<Assignment>,
    pub(super) rung: Option<Arc<Rung>>,
    pub(super) contacts: Vec<Contact>,
    pub(super) events: Vec<Event>,
    pub(super) problems: FxHashMap<Var, Problem>,
    /// Where there are several tasks, each coil with the place that runs its task.
    pub(super) tasks: Vec<(Var, Span)>,
    notes: Vec<String>,
    noted: FxHashSet<String>,
    pub(super) warnings: Vec<Warning>,
}

impl Index<Var> for Program {
    type Output = Variable;

    fn index(&self, variable: Var) -> &Variable {
        &self.variables[variable.index()]
    }
}

impl Index<Expr> for Program {
    type Output = Node;

    fn index(&self, expr: Expr) -> &Node {
        &self.nodes[expr.index()]
    }
}

impl Program {
    /// The text that locations point to, which is safe to show.
    pub fn source(&self) -> &Source {
        &self.source
    }

    pub fn variables(&self) -> impl ExactSizeIterator<Item = (Var, &Variable)> {
        self.variables.iter().enumerate().map(|(index, variable)| (Var(index as u32), variable))
    }

    /// The variable that a user means by a name.
    pub fn find(&self, name: &str) -> Option<Var> {
        let found = if self.ignores_case { self.names.get(&*name.to_lowercase()) } else { self.names.get(name) };
        found.map(|&(_, variable)| variable)
    }

    /// Every name that [`find`](Self::find) knows, in no particular order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.values().map(|(name, _)| &**name)
    }

    pub fn assignments(&self) -> &[Assignment] {
        &self.assignments
    }

    /// The nodes to compute, in order, just before the assignment is made.
    pub fn nodes(&self, assignment: &Assignment) -> impl Iterator<Item = (Expr, Node)> {
        assignment.nodes.clone().map(|number| (Expr(number), self.nodes[number as usize]))
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn contacts(&self) -> &[Contact] {
        &self.contacts
    }

    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// The readings that were used, for the report.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Building and extending.
impl Program {
    pub(super) fn new(source: &Source, scan_time: Option<Duration>) -> Self {
        Self {
            source: source.clone(),
            scan_time,
            ignores_case: false,
            variables: Vec::new(),
            names: FxHashMap::default(),
            nodes: vec![Node::Constant(false), Node::Constant(true)],
            unclaimed: 2,
            assignments: Vec::new(),
            rung: None,
            contacts: Vec::new(),
            events: Vec::new(),
            problems: FxHashMap::default(),
            tasks: Vec::new(),
            notes: Vec::new(),
            noted: FxHashSet::default(),
            warnings: Vec::new(),
        }
    }

    /// Runs `build`, and puts the assignments that it makes before all others. They must use
    /// only expressions that `build` makes. An input that is assigned there becomes a coil.
    pub fn prepend<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let later = std::mem::take(&mut self.assignments);
        self.rung = None;
        let built = build(self);
        self.assignments.extend(later);
        built
    }

    /// A new variable, which can be found by its name if it is an input or a coil.
    pub fn add_variable(&mut self, name: &str, role: Role, initial: Option<bool>) -> Var {
        let variable = Var(self.variables.len() as u32);
        let location = self.rung.as_ref().map(|rung| rung.location.clone());
        self.variables.push(Variable { name: name.into(), role, initial, location });
        if matches!(role, Role::Input | Role::Coil) {
            self.add_name(name, variable);
        }
        variable
    }

    /// An input until it is assigned.
    pub(super) fn declare(&mut self, name: &str, span: Span) -> Var {
        let variable = self.add_variable(name, Role::Input, Some(false));
        self.variables[variable.index()].location = Some(self.source.at(span));
        variable
    }

    /// A name that is taken keeps its meaning.
    pub(super) fn add_name(&mut self, name: &str, variable: Var) {
        let name: Arc<str> = name.into();
        let key = if self.ignores_case { name.to_lowercase().into() } else { name.clone() };
        self.names.entry(key).or_insert((name, variable));
    }

    pub(super) fn edit(&mut self, variable: Var) -> &mut Variable {
        &mut self.variables[variable.index()]
    }

    pub(super) fn start_rung(&mut self, number: impl ToString, span: Span) {
        self.rung = Some(Arc::new(Rung { number: number.to_string(), location: self.source.at(span) }));
    }

    pub(super) fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if self.noted.insert(note.clone()) {
            self.notes.push(note);
        }
    }

    pub fn assign(&mut self, target: Var, value: Expr) {
        let nodes = self.unclaimed..self.nodes.len() as u32;
        self.unclaimed = nodes.end;
        self.assignments.push(Assignment { target, value, rung: self.rung.clone(), nodes, origin: Origin::Internal });
        if self[target].role == Role::Input {
            self.edit(target).role = Role::Coil;
        }
    }

    /// Assigns if `guard` is true, and leaves the target alone otherwise.
    pub(super) fn assign_if(&mut self, guard: Expr, target: Var, value: Expr) {
        let old = if guard == Expr::TRUE { value } else { self.read(target) };
        let value = self.select(guard, value, old);
        self.assign(target, value);
    }

    /// Says what the last assignment stands for.
    pub(super) fn stands_for(&mut self, origin: Origin) {
        if let Some(assignment) = self.assignments.last_mut() {
            assignment.origin = origin;
        }
    }

    /// Assigns a coil that stands in the file.
    pub(super) fn write_coil(&mut self, guard: Expr, coil: Var, value: Expr, span: Span) {
        self.assign_if(guard, coil, value);
        self.stands_for(Origin::Coil { span, conditional: guard != Expr::TRUE });
    }

    /// Lets the field overwrite a coil before each scan, as it does an input that a rung also writes.
    pub(super) fn refresh(&mut self, coil: Var) {
        let name = self[coil].name.clone();
        self.note(format!("{name} is an input that a rung also writes: it is read afresh before each scan."));
        let input = self.add_variable(&format!("{name}.input"), Role::Input, Some(false));
        self.edit(input).location = self[coil].location.clone();
        let value = self.read(input);
        self.assign(coil, value);
    }

    /// A free choice in each scan, which a trace explains with `text` where it is taken.
    pub(super) fn choose(&mut self, name: &str, matters: Expr, text: String) -> Expr {
        let choice = self.add_variable(name, Role::Choice, Some(false));
        let free = self.read(choice);
        self.explain(name, matters, choice, text);
        free
    }

    /// Has a trace that depends on `subject` say `text` if `when` is ever true.
    pub(super) fn explain(&mut self, name: &str, when: Expr, subject: Var, text: String) {
        let signal = self.add_variable(&format!("{name}.applies"), Role::Hidden, Some(false));
        self.assign(signal, when);
        self.events.push(Event { kind: EventKind::Reading, signal, subject, text });
    }

    fn push(&mut self, node: Node) -> Expr {
        self.nodes.push(node);
        Expr(self.nodes.len() as u32 - 1)
    }

    /// The variable as the assignments so far leave it.
    pub fn read(&mut self, variable: Var) -> Expr {
        self.push(Node::Contact { variable, negated: false })
    }

    /// Reads a variable at a place in the file.
    pub(super) fn contact(&mut self, variable: Var, negated: bool, span: Span) -> Expr {
        let expr = self.push(Node::Contact { variable, negated });
        self.contacts.push(Contact { expr, variable, span, rung: self.rung.clone() });
        expr
    }

    pub fn not(&mut self, a: Expr) -> Expr {
        match self[a] {
            Node::Constant(value) => Expr::constant(!value),
            Node::Not(inner) => inner,
            _ => self.push(Node::Not(a)),
        }
    }

    pub fn and(&mut self, a: Expr, b: Expr) -> Expr {
        match (a, b) {
            (Expr::FALSE, _) | (_, Expr::FALSE) => Expr::FALSE,
            (Expr::TRUE, other) | (other, Expr::TRUE) => other,
            _ => self.push(Node::And(a, b)),
        }
    }

    pub fn or(&mut self, a: Expr, b: Expr) -> Expr {
        match (a, b) {
            (Expr::TRUE, _) | (_, Expr::TRUE) => Expr::TRUE,
            (Expr::FALSE, other) | (other, Expr::FALSE) => other,
            _ => self.push(Node::Or(a, b)),
        }
    }

    pub fn xor(&mut self, a: Expr, b: Expr) -> Expr {
        match (a, b) {
            (Expr::FALSE, other) | (other, Expr::FALSE) => other,
            (Expr::TRUE, other) | (other, Expr::TRUE) => self.not(other),
            _ => self.push(Node::Xor(a, b)),
        }
    }

    pub fn and_not(&mut self, a: Expr, b: Expr) -> Expr {
        let b = self.not(b);
        self.and(a, b)
    }

    /// `then` if `condition` is true, else `otherwise`.
    pub fn select(&mut self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        match then {
            _ if then == otherwise => then,
            Expr::TRUE => self.or(condition, otherwise),
            _ => {
                let (then, otherwise) = (self.and(condition, then), self.and_not(otherwise, condition));
                self.or(then, otherwise)
            }
        }
    }
}
