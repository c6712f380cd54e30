//! What a run found, in the one form that every output is rendered from.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::Station;
use crate::source::{Label, Location, Problems};

#[derive(Clone, Default)]
pub struct Report {
    pub inputs: Vec<Input>,
    /// Every rule and principle that was asked for, whatever came of it.
    pub rules: Vec<Arc<Rule>>,
    pub findings: Vec<Finding>,
    /// Findings of the baseline that are gone. `None` when there is no baseline.
    pub fixed: Option<Vec<FixedFinding>>,
    pub unchecked: Vec<Unchecked>,
    pub conditions: Vec<Condition>,
    pub thresholds: Vec<Threshold>,
    /// What the verdicts rest on.
    pub assumptions: Vec<Assumption>,
    /// Readings that were chosen, and anything else that an assessor should know.
    pub notes: Vec<String>,
    /// Why some of several designs could not be checked at all.
    pub unusable: Problems,
    /// Filled only for a format that shows the plan.
    pub stations: Vec<Station>,
}

impl Report {
    /// The notes, after one for each input whose encoding was a guess.
    pub fn all_notes(&self) -> Vec<String> {
        let guessed = self.inputs.iter().filter(|input| input.encoding_guessed);
        let note = |input: &Input| {
            format!("{} was read as Windows-1252. If its text looks wrong, save it as UTF-8.", input.file)
        };
        guessed.map(note).chain(self.notes.iter().cloned()).collect()
    }

    /// Adds the report of another design. What both share is kept once.
    pub fn merge(&mut self, other: Self) {
        fn extend<T, K: Eq + Hash>(all: &mut Vec<T>, more: Vec<T>, key: impl Fn(&T) -> K) {
            let mut seen: FxHashSet<K> = all.iter().map(&key).collect();
            all.extend(more.into_iter().filter(|item| seen.insert(key(item))));
        }
        extend(&mut self.inputs, other.inputs, |input| (input.file.clone(), input.sha256.clone()));
        extend(&mut self.rules, other.rules, |rule| rule.id.clone());
        extend(&mut self.thresholds, other.thresholds, |threshold| (threshold.name.clone(), threshold.value.clone()));
        extend(&mut self.assumptions, other.assumptions, |assumption| (assumption.id.clone(), assumption.text.clone()));
        extend(&mut self.notes, other.notes, String::clone);
        self.stations.extend(other.stations);
        self.findings.extend(other.findings);
        self.unchecked.extend(other.unchecked);
        self.conditions.extend(other.conditions);
        self.unusable.0.extend(other.unusable.0);
        if let Some(fixed) = other.fixed {
            self.fixed.get_or_insert_default().extend(fixed);
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Input {
    pub file: String,
    pub role: InputRole,
    pub sha256: String,
    #[serde(skip)]
    pub encoding_guessed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum InputRole {
    Design,
    Ladder,
    Rules,
    Configuration,
    Waivers,
    Baseline,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    #[default]
    Error,
    Warning,
    Info,
}

/// A regulation or a principle.
#[derive(Clone, Debug, Default)]
pub struct Rule {
    pub id: String,
    pub title: String,
    /// `None` for a user's own rule.
    pub pack: Option<String>,
    pub severity: Severity,
    pub why: Option<String>,
    /// This and `help` may hold `{X}`, for a variable of the rule.
    pub message: Option<String>,
    pub help: Option<String>,
    pub source: Option<String>,
}

/// An object that a finding or a condition is about.
#[derive(Clone, Debug)]
pub struct Object {
    /// The railML id, or a description that stands in for a missing one.
    pub id: String,
    pub name: String,
    pub kind: &'static str,
    /// Its place in the file, with a line such as "home signal A, track 1, 238 m".
    pub label: Label,
    /// Its number in the design, which stays distinct where ids repeat.
    pub number: Option<u32>,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub rule: Arc<Rule>,
    pub severity: Severity,
    pub message: String,
    /// The design, or other input, that it is about.
    pub file: String,
    pub objects: Vec<Arc<Object>>,
    pub help: Option<String>,
    /// The reason that a waiver gives.
    pub waived: Option<String>,
    /// `None` when there is no baseline.
    pub age: Option<Age>,
    pub why: Option<Derivation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Age {
    New,
    Old,
}

#[derive(Clone, Debug, Serialize)]
pub struct FixedFinding {
    pub rule: String,
    pub message: String,
    pub objects: Vec<String>,
}

/// A fact, the clause or railML element that it comes from, and the facts that it follows from.
#[derive(Clone, Debug)]
pub struct Derivation {
    pub fact: String,
    pub locations: Vec<Location>,
    pub premises: Vec<Derivation>,
}

/// A rule that lacked its data: for these objects, or with none for the whole of `file`.
#[derive(Clone, Debug)]
pub struct Unchecked {
    pub rule: Arc<Rule>,
    pub file: String,
    pub reason: String,
    pub objects: Vec<Arc<Object>>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Threshold {
    pub name: String,
    pub value: String,
    pub default: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct Assumption {
    pub id: String,
    pub text: String,
}

/// One instance of a principle.
#[derive(Clone, Debug)]
pub struct Condition {
    pub principle: Arc<Rule>,
    /// Where the principle is written. An AIGER property has no such place.
    pub location: Option<Location>,
    pub bindings: Vec<(String, Bound)>,
    pub verdict: Verdict,
    pub engine: &'static str,
    /// Set when the condition ignores a violation that lasts one scan.
    pub ignores_fleeting: bool,
}

/// What a principle's variable stands for.
#[derive(Clone, Debug)]
pub enum Bound {
    Object(Arc<Object>),
    Value(String),
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Proved,
    Violated(Box<Trace>),
    /// No violation exists within this many scans.
    Unknown {
        depth: usize,
    },
}

/// A run from the initial state that breaks a condition in its last scan.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// The condition over ladder variables.
    pub formula: String,
    /// The true inputs of each scan.
    pub scans: Vec<Vec<Arc<str>>>,
    /// Variables with no defined initial value that start true.
    pub initially_true: Vec<Arc<str>>,
    /// Only the variables behind the failure.
    pub timelines: Vec<Timeline>,
    /// The rungs behind the failure, the most telling first.
    pub rungs: Vec<Rung>,
    /// What happened, in order: timers that expired, trains that moved.
    pub events: Vec<Event>,
    /// The state of the railway's objects, to play on the plan.
    pub states: Vec<ObjectState>,
    pub notes: Vec<String>,
}

/// A variable's value at the end of each scan.
#[derive(Clone, Debug)]
pub struct Timeline {
    pub variable: Arc<str>,
    pub input: bool,
    pub values: Vec<bool>,
}

#[derive(Clone, Debug)]
pub struct Rung {
    /// As the ladder's own file numbers it.
    pub number: String,
    pub coil: Arc<str>,
    pub label: Label,
    pub logic: Wiring,
    /// The coil as this rung leaves it, in each scan.
    pub values: Vec<bool>,
}

/// A rung's logic as it is drawn.
#[derive(Clone, Debug)]
pub enum Wiring {
    /// A contact, or a part that is drawn as one box. `closed` says whether it conducts, in each scan.
    Contact {
        name: Arc<str>,
        negated: bool,
        closed: Vec<bool>,
    },
    Series(Vec<Wiring>),
    Parallel(Vec<Wiring>),
}

#[derive(Clone, Debug, Serialize)]
pub struct Event {
    /// From 1.
    pub scan: usize,
    pub text: String,
}

/// One named state of one object in each scan, such as `detected(P1, reverse)`.
#[derive(Clone, Debug)]
pub struct ObjectState {
    /// `clear`, `proceed`, `set`, `detected`, `train` and so on.
    pub state: String,
    pub object: Arc<Object>,
    /// The other arguments, such as the lie.
    pub detail: Vec<String>,
    pub values: Vec<bool>,
}
