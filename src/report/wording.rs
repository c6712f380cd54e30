//! How the parts of a report are put into words, the same in every format.

use std::sync::Arc;

use super::text::{count, some_of};
use super::{Age, Bound, Condition, Finding, Object, Rule, Severity, Trace, Unchecked, Verdict};
use crate::design::Kind;
use crate::source::Label;

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Info => "info",
        }
    }
}

impl Age {
    pub(super) fn name(self) -> &'static str {
        if self == Self::New { "new" } else { "old" }
    }
}

impl Rule {
    /// The title, if it says more than the id.
    pub(super) fn heading(&self) -> Option<&str> {
        Some(self.title.as_str()).filter(|title| !title.is_empty() && *title != self.id)
    }
}

impl Object {
    /// "signal A".
    pub(super) fn phrase(&self) -> String {
        format!("{} {}", Kind::spaced(self.kind), if self.name.is_empty() { &self.id } else { &self.name })
    }
}

impl Finding {
    /// Where its first object is written, or else its file.
    pub(super) fn place(&self) -> String {
        self.objects.first().map_or_else(|| self.file.clone(), |object| object.label.location.to_string())
    }

    /// Its own help, or else its rule's.
    pub(super) fn advice(&self) -> Option<&str> {
        self.help.as_deref().or(self.rule.help.as_deref())
    }
}

impl Unchecked {
    /// The reason, and up to `most` of the objects concerned.
    pub fn sentence(&self, most: usize) -> String {
        match &self.objects[..] {
            [] => self.reason.clone(),
            objects => format!("{} ({})", self.reason, some_of(objects.iter().map(|object| object.phrase()), most)),
        }
    }
}

impl Condition {
    pub(super) fn trace(&self) -> Option<&Trace> {
        if let Verdict::Violated(trace) = &self.verdict { Some(trace) } else { None }
    }

    pub(super) fn label(&self) -> Option<Label> {
        self.location.clone().map(|location| Label { location, text: "the principle".to_owned() })
    }

    pub fn objects(&self) -> impl Iterator<Item = &Arc<Object>> {
        self.bindings.iter().filter_map(|(_, bound)| match bound {
            Bound::Object(object) => Some(object),
            Bound::Value(_) => None,
        })
    }

    /// "violated in scan 3 for route A-C, signal A".
    pub fn sentence(&self) -> String {
        let verdict = match &self.verdict {
            Verdict::Proved => "proved".to_owned(),
            Verdict::Violated(trace) => format!("violated in scan {}", trace.scans.len()),
            Verdict::Unknown { depth: 0 } => "not decided".to_owned(),
            Verdict::Unknown { depth } => format!("not decided beyond {}", count(*depth, "scan")),
        };
        let bindings = self.bindings.iter().map(|(variable, bound)| match bound {
            Bound::Object(object) => object.phrase(),
            Bound::Value(value) => format!("{variable} = {value}"),
        });
        let about =
            if self.bindings.is_empty() { String::new() } else { format!(" for {}", some_of(bindings, usize::MAX)) };
        let message = self.trace().and(self.principle.message.as_deref());
        format!("{verdict}{about}{}", message.map(|text| format!(": {}", self.fill(text))).unwrap_or_default())
    }

    pub(super) fn help(&self) -> Option<String> {
        self.principle.help.as_deref().map(|text| self.fill(text))
    }

    /// With the name of what each variable is bound to in place of `{X}`.
    fn fill(&self, text: &str) -> String {
        self.bindings.iter().fold(text.to_owned(), |text, (variable, bound)| {
            let name = match bound {
                Bound::Object(object) => &object.name,
                Bound::Value(value) => value,
            };
            text.replace(&format!("{{{variable}}}"), name)
        })
    }
}
