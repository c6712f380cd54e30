//! The JSON documents, written as they are walked so that large reports are never built twice.

use std::io::{self, Write};
use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::summary::{Coverage, RuleResult};
use super::{Age, Bound, Condition, Derivation, Event, Finding, Object, Report, Severity, Summary, Trace, Verdict};
use crate::source::{LineColumn, Location, Problems};

/// Raised only by a change that would break a reader. New fields do not raise it.
const FORMAT: u32 = 1;

/// An array of whatever the function's iterator yields.
pub struct Each<F>(pub F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Each<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

/// An object of the keys and values that the function's iterator yields.
pub struct Pairs<F>(pub F);

impl<F: Fn() -> I, I: Iterator<Item = (K, V)>, K: Serialize, V: Serialize> Serialize for Pairs<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0())
    }
}

/// Writes the members of one JSON object, after its format number.
pub struct Document<'a, W>(&'a mut W);

impl<'a, W: Write> Document<'a, W> {
    pub fn open(out: &'a mut W) -> io::Result<Self> {
        write!(out, "{{\"format\":{FORMAT}")?;
        Ok(Self(out))
    }

    pub fn member(self, name: &str, value: impl Serialize) -> io::Result<Self> {
        write!(self.0, ",\"{name}\":")?;
        serde_json::to_writer(&mut *self.0, &value)?;
        Ok(self)
    }

    pub fn close(self) -> io::Result<()> {
        writeln!(self.0, "}}")
    }
}

/// A document with one member.
pub fn document(name: &str, value: impl Serialize, out: &mut impl Write) -> io::Result<()> {
    Document::open(out)?.member(name, value)?.close()
}

pub fn report(report: &Report, out: &mut impl Write) -> io::Result<()> {
    let results = report.by_rule();
    Document::open(out)?
        .member("version", env!("CARGO_PKG_VERSION"))?
        .member("summary", Summary::new(report, &results))?
        .member("inputs", &report.inputs)?
        .member("findings", Each(|| report.findings.iter().map(finding)))?
        .member("fixed", &report.fixed)?
        .member("unchecked", unchecked(report))?
        .member("conditions", Each(|| report.conditions.iter().map(condition)))?
        .member("rules", Each(|| results.iter().map(rule)))?
        .member("thresholds", &report.thresholds)?
        .member("assumptions", &report.assumptions)?
        .member("notes", report.all_notes())?
        .member("problems", problem_list(&report.unusable))?
        .close()
}

fn problem_list(problems: &Problems) -> impl Serialize {
    #[derive(Serialize)]
    struct Problem<'a> {
        message: &'a str,
        help: &'a Option<String>,
        labels: Vec<Label<'a>>,
    }
    #[derive(Serialize)]
    struct Label<'a> {
        text: &'a str,
        #[serde(flatten)]
        place: Place<'a>,
    }
    let each = problems.0.iter().map(|problem| Problem {
        message: &problem.message,
        help: &problem.help,
        labels: problem.labels.iter().map(|label| Label { text: &label.text, place: place(&label.location) }).collect(),
    });
    each.collect::<Vec<_>>()
}

#[derive(Serialize)]
struct Place<'a> {
    file: &'a str,
    line: usize,
    column: usize,
}

fn place(location: &Location) -> Place<'_> {
    let LineColumn { line, column } = location.line_column();
    Place { file: location.source.name(), line, column }
}

fn objects(objects: &[Arc<Object>]) -> impl Serialize {
    #[derive(Serialize)]
    struct Fields<'a> {
        id: &'a str,
        name: &'a str,
        kind: &'a str,
        #[serde(flatten)]
        place: Place<'a>,
    }
    Each(move || {
        objects.iter().map(|object| Fields {
            id: &object.id,
            name: &object.name,
            kind: object.kind,
            place: place(&object.label.location),
        })
    })
}

fn finding(finding: &Finding) -> impl Serialize {
    #[derive(Serialize)]
    struct Fields<'a, O> {
        rule: &'a str,
        severity: Severity,
        message: &'a str,
        file: &'a str,
        objects: O,
        #[serde(skip_serializing_if = "Option::is_none")]
        help: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        waived: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        age: Option<Age>,
        #[serde(skip_serializing_if = "Option::is_none")]
        why: Option<Why<'a>>,
    }
    Fields {
        rule: &finding.rule.id,
        severity: finding.severity,
        message: &finding.message,
        file: &finding.file,
        objects: objects(&finding.objects),
        help: finding.advice(),
        waived: finding.waived.as_deref(),
        age: finding.age,
        why: finding.why.as_ref().map(why),
    }
}

#[derive(Serialize)]
struct Why<'a> {
    fact: &'a str,
    locations: Vec<Place<'a>>,
    premises: Vec<Why<'a>>,
}

fn why(derivation: &Derivation) -> Why<'_> {
    Why {
        fact: &derivation.fact,
        locations: derivation.locations.iter().map(place).collect(),
        premises: derivation.premises.iter().map(why).collect(),
    }
}

fn unchecked(report: &Report) -> impl Serialize {
    #[derive(Serialize)]
    struct Fields<'a, O> {
        rule: &'a str,
        reason: &'a str,
        file: &'a str,
        objects: O,
    }
    Each(move || {
        report.unchecked.iter().map(|entry| Fields {
            rule: &entry.rule.id,
            reason: &entry.reason,
            file: &entry.file,
            objects: objects(&entry.objects),
        })
    })
}

fn rule<'a>(result: &RuleResult<'a>) -> impl Serialize + use<'a> {
    #[derive(Serialize)]
    struct Fields<'a> {
        id: &'a str,
        status: Coverage,
        #[serde(skip_serializing_if = "Option::is_none")]
        title: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        pack: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        source: Option<&'a str>,
    }
    let rule = result.rule;
    Fields {
        id: &rule.id,
        status: result.coverage,
        title: rule.heading(),
        pack: rule.pack.as_deref(),
        source: rule.source.as_deref(),
    }
}

fn condition(condition: &Condition) -> impl Serialize {
    #[derive(Serialize)]
    struct Fields<'a, B, T> {
        principle: &'a str,
        bindings: B,
        verdict: &'a str,
        engine: &'a str,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        ignores_fleeting: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        depth: Option<usize>,
        #[serde(skip_serializing_if = "Option::is_none")]
        trace: Option<T>,
    }
    let (verdict, depth, run) = match &condition.verdict {
        Verdict::Proved => ("proved", None, None),
        Verdict::Violated(run) => ("violated", None, Some(trace(run))),
        Verdict::Unknown { depth } => ("unknown", Some(*depth), None),
    };
    let bindings = Pairs(move || {
        condition.bindings.iter().map(|(variable, bound)| match bound {
            Bound::Object(object) => (variable, &object.id),
            Bound::Value(value) => (variable, value),
        })
    });
    let Condition { principle, engine, ignores_fleeting, .. } = condition;
    Fields {
        principle: &principle.id,
        bindings,
        verdict,
        engine,
        ignores_fleeting: *ignores_fleeting,
        depth,
        trace: run,
    }
}

fn trace(trace: &Trace) -> impl Serialize {
    #[derive(Serialize)]
    struct Fields<'a, V> {
        scans: &'a [Vec<Arc<str>>],
        initially_true: &'a [Arc<str>],
        formula: &'a str,
        variables: V,
        rungs: Vec<Rung<'a>>,
        events: &'a [Event],
        notes: &'a [String],
    }
    #[derive(Serialize)]
    struct Rung<'a> {
        number: &'a str,
        coil: &'a str,
        #[serde(flatten)]
        place: Place<'a>,
    }
    let rungs = trace.rungs.iter();
    Fields {
        scans: &trace.scans,
        initially_true: &trace.initially_true,
        formula: &trace.formula,
        variables: Pairs(move || trace.timelines.iter().map(|timeline| (&timeline.variable, &timeline.values))),
        rungs: rungs.map(|r| Rung { number: &r.number, coil: &r.coil, place: place(&r.label.location) }).collect(),
        events: &trace.events,
        notes: &trace.notes,
    }
}
