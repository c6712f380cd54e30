//! A set of rule files, checked and ready to evaluate.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::check::Type;
use super::syntax::{Clause, Literal, UNRESOLVED, literals};
use super::{Mode, Naming, Principle, Relation, Schema, Symbol, Template, Value, Variable};
use crate::report::Severity;
use crate::source::{Limits, Location, Problem, Problems, Source};

/// The files to load. A predicate is looked for in its own file, its unit, the library and then the host.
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
    /// This and `help` may hold `{X}`.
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
    pub(super) clauses: Vec<Clause>,
    /// The host's relations come first, in the schema's order.
    pub(super) predicates: Vec<Predicate>,
    /// Sets of predicates that depend on each other. Each set comes after those that it uses.
    pub(super) strata: Vec<Vec<usize>>,
    /// The predicates of the library and the host.
    pub(super) common: FxHashMap<Symbol, usize>,
    pub(super) rules: FxHashMap<String, Rule>,
    pub(super) query: Option<usize>,
    /// The unit of the user's files.
    pub(super) own: usize,
}

pub(super) struct Predicate {
    pub name: Symbol,
    pub origin: Origin,
    pub columns: Vec<Type>,
    pub clauses: Vec<usize>,
    pub stratum: usize,
}

pub(super) enum Origin {
    Host(Relation),
    /// With the arguments of its first clause, as they are written.
    Derived(Vec<String>),
    /// The objects of these kinds that have the predicate's name, and the text itself if `or_text`.
    Called {
        kinds: Vec<&'static str>,
        or_text: bool,
    },
}

impl Predicate {
    pub fn new(name: Symbol, origin: Origin, columns: Vec<Type>) -> Self {
        Self { name, origin, columns, clauses: Vec::new(), stratum: usize::MAX }
    }

    pub fn column_names(&self) -> Vec<String> {
        match &self.origin {
            Origin::Host(relation) => relation.columns.iter().map(|column| column.name.to_owned()).collect(),
            Origin::Derived(names) => names.clone(),
            Origin::Called { .. } => Vec::new(),
        }
    }

    /// Empty unless the host answers it on demand.
    pub fn modes(&self) -> &[Mode] {
        if let Origin::Host(relation) = &self.origin { &relation.modes } else { &[] }
    }
}

/// The clauses that belong to one id.
#[derive(Default)]
pub(super) struct Rule {
    pub findings: Vec<Case>,
    pub unchecked: Vec<Case>,
    /// A principle's bodies.
    pub bodies: Vec<usize>,
}

/// A clause whose answers are reported.
#[derive(Clone)]
pub(super) struct Case {
    pub clause: usize,
    pub predicate: usize,
    pub wording: Arc<Wording>,
    /// Where in the clause's head each variable of the wording is.
    pub columns: Vec<usize>,
}

/// What one header says of each answer.
pub(super) struct Wording {
    /// Distinct for each header.
    pub number: usize,
    pub severity: Severity,
    /// Stands in for a missing message.
    pub title: String,
    pub message: Option<Template>,
    pub help: Option<Template>,
    pub labels: Vec<(Variable, Template)>,
}

impl Program {
    /// Parses and checks the files, and reports every mistake in them.
    pub fn load(sources: &Sources, schema: &Schema, limits: &Limits) -> Result<Self, Problems> {
        super::load::load(sources, schema, limits)
    }

    /// The parameters that the regulation or principle with this id depends on.
    pub fn parameters_of(&self, id: &str) -> Vec<&Parameter> {
        let Some(rule) = self.rules.get(id) else { return Vec::new() };
        let mut clauses: Vec<usize> = rule.findings.iter().chain(&rule.unchecked).map(|case| case.clause).collect();
        clauses.extend(&rule.bodies);
        clauses.extend(self.needed_by(&clauses).iter().flat_map(|&needed| &self.predicates[needed].clauses));
        let used: Vec<&str> =
            clauses.iter().flat_map(|&c| &self.clauses[c].parameters).map(|name| name.as_str()).collect();
        self.parameters.iter().filter(|parameter| used.contains(&parameter.name.as_str())).collect()
    }

    /// The predicates in a clause's body.
    pub(super) fn used_by(&self, clause: usize) -> impl Iterator<Item = usize> + use<'_> {
        let atoms = literals(&self.clauses[clause].body).into_iter().filter_map(Literal::atom);
        atoms.map(|atom| atom.relation).filter(|&relation| relation != UNRESOLVED)
    }

    /// Every predicate that the clauses depend on, the nearest first.
    pub(super) fn needed_by(&self, clauses: &[usize]) -> Vec<usize> {
        let (mut needed, mut seen) = (Vec::new(), FxHashSet::default());
        let mut waiting: VecDeque<usize> = clauses.iter().copied().collect();
        while let Some(clause) = waiting.pop_front() {
            for predicate in self.used_by(clause).filter(|&predicate| seen.insert(predicate)) {
                needed.push(predicate);
                waiting.extend(&self.predicates[predicate].clauses);
            }
        }
        needed
    }
}
