//! Principles, assumptions and naming lines, ready to be grounded.

use std::sync::Arc;

use super::{Header, Symbol};
use crate::source::{Location, Span};

/// A variable's place in its clause's `variables`, and in a [`Binding`](super::Binding).
pub type Variable = usize;

/// A Datalog body, which [`Evaluation::bindings`](super::Evaluation::bindings) answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BodyId(pub(super) usize);

/// One `always` or `assume` clause.
#[derive(Clone, Debug)]
pub struct Principle {
    /// Clauses with one id share one header.
    pub header: Arc<Header>,
    /// The whole clause. The formula's spans are in the same file.
    pub location: Location,
    pub formula: Formula,
    /// Binds the variables that the formula uses outside `forall` and `exists`.
    pub body: Option<BodyId>,
    pub variables: Vec<Symbol>,
}

/// A `state` line.
#[derive(Clone, Debug)]
pub struct Naming {
    pub head: State,
    /// It comes from a pack or the library.
    pub shipped: bool,
    pub location: Location,
    pub formula: Formula,
    /// To be asked with the head's variables bound. The line applies only where it has an answer.
    pub body: Option<BodyId>,
    pub variables: Vec<Symbol>,
}

#[derive(Clone, Debug)]
pub enum Formula {
    Constant(bool),
    /// A ladder variable, written in quotes.
    Quoted(Template, Span),
    State(State),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Box<Formula>, Box<Formula>),
    Iff(Box<Formula>, Box<Formula>),
    /// This many scans earlier: at least one.
    Prev(Box<Formula>, u32),
    Next(Box<Formula>),
    Forall(BodyId, Box<Formula>),
    Exists(BodyId, Box<Formula>),
}

/// A state such as `detected(P, normal)`.
#[derive(Clone, Debug)]
pub struct State {
    pub name: Symbol,
    pub arguments: Vec<Argument>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    /// `_` is a variable of its own, and occurs only in the head of a `state` line.
    Variable(Variable),
    /// As written, without quotes: a symbol, a number, or an object's id or name.
    Constant(Symbol),
}

/// Text with `{X}` in it.
#[derive(Clone, Debug)]
pub enum Template {
    Plain(Symbol),
    Pieces(Vec<Piece>),
}

#[derive(Clone, Copy, Debug)]
pub enum Piece {
    Text(Symbol),
    Variable(Variable),
}

impl Template {
    pub fn fill(&self, mut show: impl FnMut(Variable) -> String) -> String {
        match self {
            Self::Plain(text) => text.to_string(),
            Self::Pieces(pieces) => pieces
                .iter()
                .map(|piece| match *piece {
                    Piece::Text(text) => text.to_string(),
                    Piece::Variable(variable) => show(variable),
                })
                .collect(),
        }
    }
}

impl Formula {
    /// The formulas directly within this one.
    pub fn parts(&self) -> impl Iterator<Item = &Formula> {
        let (list, last): (&[Formula], Option<&Formula>) = match self {
            Self::Constant(_) | Self::Quoted(..) | Self::State(_) => (&[], None),
            Self::And(parts) | Self::Or(parts) => (parts, None),
            Self::Implies(left, right) | Self::Iff(left, right) => (std::slice::from_ref(left), Some(right)),
            Self::Not(inner) | Self::Prev(inner, _) | Self::Next(inner) => (&[], Some(inner)),
            Self::Forall(_, inner) | Self::Exists(_, inner) => (&[], Some(inner)),
        };
        list.iter().chain(last)
    }
}
