//! A program run over one host's facts.

use super::{Answers, Binding, BodyId, Host, Outcome, Principle, Program, Unchecked, Value};
use crate::source::{Limits, Problem};

/// Relations are derived when something first needs them, and then kept.
pub struct Evaluation<'a> {
    pub program: &'a Program,
    pub host: &'a dyn Host,
}

impl<'a> Evaluation<'a> {
    pub fn new(program: &'a Program, host: &'a dyn Host, _limits: &Limits) -> Self {
        Self { program, host }
    }

    /// Checks the regulation with this id, and if asked to `explain`, derives each finding.
    pub fn check(&mut self, _id: &str, _explain: bool) -> Result<Outcome, Problem> {
        Err(Problem::new("rules cannot be evaluated yet"))
    }

    /// Answers the program's query.
    pub fn query(&mut self) -> Result<Answers, Problem> {
        Err(Problem::new("rules cannot be evaluated yet"))
    }

    /// Every row of a relation of the library or the host. `None` if it has no such name, or cannot be listed.
    pub fn relation(&mut self, _name: &str) -> Result<Option<Answers>, Problem> {
        Err(Problem::new("rules cannot be evaluated yet"))
    }

    /// The distinct answers of a body, sorted. `outer` has an entry for each variable of the clause.
    pub fn bindings(&mut self, _body: BodyId, _outer: &[Option<Value>]) -> Result<Vec<Binding>, Problem> {
        Err(Problem::new("rules cannot be evaluated yet"))
    }

    /// Why the principle cannot be grounded, if any body in it depends on a lacking relation or a missing object.
    pub fn lacking(&mut self, _principle: &Principle) -> Option<String> {
        None
    }

    /// What the `%| unchecked:` clauses say of a principle. [`Self::check`] includes them for a regulation.
    pub fn unchecked(&mut self, _id: &str) -> Result<Vec<Unchecked>, Problem> {
        Err(Problem::new("rules cannot be evaluated yet"))
    }

    /// The objects with this id, or else with this name.
    pub fn objects_called(&self, _text: &str) -> Vec<u32> {
        Vec::new()
    }
}
