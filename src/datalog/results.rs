//! What an evaluation gives back.

use super::{Symbol, Value};
use crate::report::Severity;
use crate::source::Location;

/// What came of one regulation.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub findings: Vec<Finding>,
    pub unchecked: Vec<Unchecked>,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub severity: Severity,
    pub message: String,
    pub help: Option<String>,
    /// Each once, in the order of the head, with the text of its `label` line if it has one.
    pub objects: Vec<(u32, Option<String>)>,
    /// Only when asked for.
    pub why: Option<Derivation>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unchecked {
    pub reason: String,
    /// Empty when the rule as a whole was not checked.
    pub objects: Vec<u32>,
}

/// A fact and what it follows from.
#[derive(Clone, Debug)]
pub struct Derivation {
    pub fact: String,
    /// The clause that derives it. A host's fact, a comparison and a negation have none.
    pub clause: Option<Location>,
    /// The objects of a host's fact.
    pub objects: Vec<u32>,
    pub premises: Vec<Derivation>,
}

/// The answers to a query, sorted.
#[derive(Clone, Debug, Default)]
pub struct Answers {
    pub columns: Vec<String>,
    pub rows: Vec<Answer>,
    /// Why the rows may not be the whole truth: a relation is lacking, or a constant names no object.
    pub lacking: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Answer {
    pub values: Vec<Value>,
    /// Why the answer is only possible, if it is not certain.
    pub doubt: Option<Symbol>,
}

/// One answer to a body of a principle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    /// By variable: the outer binding, and those that the body binds and its formula uses.
    pub values: Vec<Option<Value>>,
    /// Why the answer is only possible, if it is not certain.
    pub doubt: Option<Symbol>,
}
