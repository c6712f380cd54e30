//! Principles, relations and naming lines to conditions over ladder variables. It knows no solver.

mod closed_loop;
mod expand;
#[cfg(test)]
mod fokkink;
mod formula;
mod instances;
mod naming;
mod show;
mod skeleton;
mod suggest;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod trains;

use std::sync::Arc;

use crate::datalog::Evaluation;
use crate::ladder::Program;
use crate::report::{Bound, Finding, Object, Rule, Severity, Unchecked};
use crate::source::{Label, Limits, Location, Problems};
use crate::topology::Railway;

pub use formula::{Formula, Formulas, Judge, Node};
pub use skeleton::Wanted;
pub use trains::{SIGNALLED_ENTRIES, Trains};

/// What a user may change about the principles and assumptions, by their ids.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    pub assumptions_off: Vec<String>,
    /// The principles that ignore a violation that lasts one scan, besides those whose header says so.
    pub fleeting: Vec<String>,
}

pub struct Request<'a> {
    /// The principles to check.
    pub principles: &'a [Arc<Rule>],
    /// Describes one of the host's objects.
    pub object: &'a dyn Fn(u32) -> Arc<Object>,
    /// What trains run on, if there is a design.
    pub railway: Option<&'a Railway>,
    /// The design, or the ladder if there is none.
    pub file: &'a str,
    pub choices: &'a Choices,
    pub limits: &'a Limits,
}

/// Everything that is to be proved, and what was left out.
#[derive(Default)]
pub struct Grounding {
    /// The ladder as it was read, then any copies that an environment drives. A copy only
    /// adds to the ladder, so each of its variables and contacts has one number in all.
    pub ladders: Vec<Program>,
    /// The railway that drives the second ladder, if a principle speaks of trains.
    pub trains: Option<Trains>,
    pub formulas: Formulas,
    pub conditions: Vec<Condition>,
    pub assumptions: Vec<Assumption>,
    pub unchecked: Vec<Unchecked>,
    /// The states of objects that the conditions use.
    pub states: Vec<State>,
    /// The naming lines that are missing.
    pub wanted: Vec<Wanted>,
    pub warnings: Vec<Finding>,
    pub notes: Vec<String>,
}

/// One instance of a principle.
pub struct Condition {
    pub principle: Arc<Rule>,
    pub location: Location,
    pub bindings: Vec<(String, Bound)>,
    /// Which of the grounding's ladders it is about.
    pub ladder: usize,
    /// What must hold.
    pub formula: Formula,
    /// The principle as it is written, if `formula` forgives a violation that lasts one scan.
    pub strict: Option<Formula>,
}

pub struct Assumption {
    pub id: String,
    pub text: String,
    pub location: Location,
    pub instances: Vec<Formula>,
}

/// A state such as `detected(P1, reverse)`.
pub struct State {
    pub name: String,
    pub object: Arc<Object>,
    pub detail: Vec<String>,
    pub formula: Formula,
}

/// Grounds the requested principles, and every assumption that is not turned off.
pub fn ground(ladder: Program, evaluation: &mut Evaluation, request: &Request) -> Result<Grounding, Problems> {
    let mut grounding = instances::ground(&ladder, evaluation, request)?;
    grounding.ladders.insert(0, ladder);
    for (number, ladder) in grounding.ladders.iter().enumerate() {
        let conditions = grounding.conditions.iter().filter(|condition| condition.ladder == number);
        for condition in conditions.clone() {
            let spanning = ladder.within_one_task(|| grounding.formulas.variables([condition.formula]));
            spanning.map_err(|problem| problem.label(condition.location.clone(), "the condition"))?;
        }
        let formulas = conditions.map(|condition| condition.formula).chain(grounding.assumed());
        ladder.unsupported(grounding.formulas.variables(formulas)).or(())?;
    }
    Ok(grounding)
}

impl Grounding {
    pub fn ladder(&self) -> &Program {
        &self.ladders[0]
    }

    /// Claims that may shorten a proof. None is taken on trust.
    pub fn hints(&self) -> &[Formula] {
        self.trains.as_ref().map_or(&[], |trains| &trains.hints)
    }

    /// Every instance of every assumption.
    pub fn assumed(&self) -> impl Iterator<Item = Formula> {
        self.assumptions.iter().flat_map(|assumption| assumption.instances.iter().copied())
    }
}

impl Condition {
    /// "route-clear for R = A-C, S = A".
    pub fn name(&self) -> String {
        let bindings = self.bindings.iter().map(|(variable, bound)| match bound {
            Bound::Object(object) => format!("{variable} = {}", object.name),
            Bound::Value(value) => format!("{variable} = {value}"),
        });
        match bindings.collect::<Vec<_>>().join(", ") {
            none if none.is_empty() => self.principle.id.clone(),
            bindings => format!("{} for {bindings}", self.principle.id),
        }
    }
}

/// A check that is part of proving, and so is in no pack.
pub fn own_rule(id: &str, title: &str, help: &str) -> Arc<Rule> {
    let (id, title, help) = (id.to_owned(), title.to_owned(), Some(help.to_owned()));
    Arc::new(Rule { id, title, help, severity: Severity::Warning, ..Rule::default() })
}

pub fn warning(rule: &Arc<Rule>, file: &str, message: String, objects: Vec<Arc<Object>>) -> Finding {
    let (rule, severity, file) = (rule.clone(), rule.severity, file.to_owned());
    Finding { rule, severity, message, file, objects, help: None, waived: None, age: None, why: None }
}

/// Something that a finding is about, but that is no part of the design.
pub fn place(kind: &'static str, name: &str, label: Label) -> Arc<Object> {
    Arc::new(Object { id: name.to_owned(), name: name.to_owned(), kind, label, number: None })
}
