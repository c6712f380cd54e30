//! One scan of a ladder as straight-line Boolean code, the same for every format.
//!
//! A scan gives the inputs and choices new values, then runs the assignments in order. Each one
//! first computes its own [nodes](Program::nodes), and then stores its value. So **a node is computed
//! once in a scan**: a later assignment that shares it sees the value it had then, even if the
//! variables behind it have been written since.

mod build;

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
