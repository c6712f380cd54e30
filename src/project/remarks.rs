//! How the files of a project, other than the design, appear in a report.

use std::sync::Arc;

use crate::report::{Finding, Input, InputRole, Object, Rule, Severity};
use crate::source::{Label, Problem, Source};

impl Input {
    pub fn new(source: &Source, role: InputRole) -> Self {
        Self {
            file: source.name().to_owned(),
            role,
            sha256: source.digest().to_owned(),
            encoding_guessed: source.encoding_guessed(),
        }
    }
}

impl Finding {
    /// A doubt about an input other than the design. Each label becomes an object of this `kind` and `name`.
    pub fn warning(id: &str, title: &str, kind: &'static str, name: &str, problem: Problem) -> Self {
        let severity = Severity::Warning;
        let object =
            |label: Label| Arc::new(Object { id: name.to_owned(), name: name.to_owned(), kind, label, number: None });
        Self {
            rule: Arc::new(Rule { id: id.to_owned(), title: title.to_owned(), severity, ..Rule::default() }),
            severity,
            message: problem.message,
            file: problem.labels.first().map(|label| label.location.source.name().to_owned()).unwrap_or_default(),
            objects: problem.labels.into_iter().map(object).collect(),
            help: problem.help,
            waived: None,
            age: None,
            why: None,
        }
    }
}
