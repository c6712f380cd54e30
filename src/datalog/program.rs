//! A set of rule files, checked and ready to evaluate.

use std::sync::Arc;

use super::{Naming, Principle, Schema, Value};
use crate::report::Severity;
use crate::source::{Limits, Location, Problem, Problems, Source};

/// The files to load. A predicate is looked for in its own unit, then in the library, then in the host.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    pub library: Vec<Source>,
    /// Each pack is a unit, with its name.
    pub packs: Vec<(String, Vec<Source>)>,
    /// The user's files, which are one unit.
    pub own: Vec<Source>,
    /// A body to answer, which sees the user's predicates.
    pub query: Option<Source>,
    /// Values to use instead of the defaults, by the parameter's name.
    pub parameters: Vec<(String, String)>,
}

/// What the `%|` lines say of a regulation, a principle or an assumption. Parameters have been filled in.
#[derive(Clone, Debug)]
pub struct Header {
    pub id: String,
    /// Empty for a principle with no `%| rule:` line.
    pub title: String,
    /// `None` in the user's own files.
    pub pack: Option<String>,
    pub severity: Severity,
    /// May hold `{X}`, as may `help`.
    pub message: Option<String>,
    pub help: Option<String>,
    pub why: Option<String>,
    pub source: Option<String>,
    /// Set by `%| fleeting: ignore`.
    pub ignores_fleeting: bool,
    /// The first clause.
    pub location: Location,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub default: Value,
    pub value: Value,
    pub doc: Option<String>,
    pub location: Location,
}

/// A predicate of the library that has a `%%` comment.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    /// The arguments of its first clause.
    pub columns: Vec<String>,
    pub doc: String,
}

#[derive(Default)]
pub struct Program {
    /// In the order of the files, as are the other lists.
    pub regulations: Vec<Arc<Header>>,
    pub principles: Vec<Principle>,
    pub assumptions: Vec<Principle>,
    pub namings: Vec<Naming>,
    pub parameters: Vec<Parameter>,
    pub library: Vec<Definition>,
    /// What looks like a mistake, but does not stop a run.
    pub warnings: Vec<Problem>,
}

impl Program {
    /// Parses and checks the files, and reports every mistake in them.
    pub fn load(_sources: &Sources, _schema: &Schema, _limits: &Limits) -> Result<Self, Problems> {
        Err(Problem::new("rules cannot be loaded yet").into())
    }

    /// The parameters that the regulation or principle with this id depends on.
    pub fn parameters_of(&self, _id: &str) -> Vec<&Parameter> {
        Vec::new()
    }
}
