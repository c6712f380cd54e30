//! The report as one flat list of things to act on, for the formats that have no other shape: CSV and SARIF.

use std::sync::Arc;

use super::{Age, Cell, Object, Report, Rule, Severity, Table, Verdict};
use crate::source::{Label, Location};

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Finding,
    Violated,
    Unknown,
    NotChecked,
}

pub struct Entry<'a> {
    pub status: Status,
    pub rule: &'a Rule,
    /// Only a finding or a violation has one.
    pub severity: Option<Severity>,
    pub message: String,
    pub file: &'a str,
    pub objects: Vec<&'a Arc<Object>>,
    /// The places that bear on it besides its objects.
    pub labels: Vec<Label>,
    pub help: Option<String>,
    pub waived: Option<&'a str>,
    pub age: Option<Age>,
}

impl<'a> Entry<'a> {
    fn new(status: Status, rule: &'a Rule, message: String, file: &'a str, objects: Vec<&'a Arc<Object>>) -> Self {
        Self {
            status,
            rule,
            severity: None,
            message,
            file,
            objects,
            labels: Vec::new(),
            help: None,
            waived: None,
            age: None,
        }
    }

    pub fn places(&self) -> impl Iterator<Item = &Label> {
        self.objects.iter().map(|object| &object.label).chain(&self.labels)
    }
}

pub fn entries(report: &Report) -> impl Iterator<Item = Entry<'_>> {
    let findings = report.findings.iter().map(|finding| Entry {
        severity: Some(finding.severity),
        help: finding.advice().map(str::to_owned),
        waived: finding.waived.as_deref(),
        age: finding.age,
        ..Entry::new(
            Status::Finding,
            &finding.rule,
            finding.message.clone(),
            &finding.file,
            finding.objects.iter().collect(),
        )
    });
    let conditions = report.conditions.iter().filter_map(|condition| {
        let (status, severity, rungs) = match &condition.verdict {
            Verdict::Proved => return None,
            Verdict::Violated(trace) => (Status::Violated, Some(Severity::Error), &trace.rungs[..]),
            Verdict::Unknown { .. } => (Status::Unknown, None, &[][..]),
        };
        let labels = condition.label().into_iter().chain(rungs.iter().map(|rung| rung.label.clone())).collect();
        let entry = Entry::new(status, &condition.principle, condition.sentence(), "", condition.objects().collect());
        Some(Entry { severity, labels, help: condition.help(), ..entry })
    });
    let unchecked = report.unchecked.iter().map(|gap| {
        let message = format!("not checked: {}", gap.sentence(10));
        Entry::new(Status::NotChecked, &gap.rule, message, &gap.file, gap.objects.iter().collect())
    });
    findings.chain(conditions).chain(unchecked)
}

/// A row for each entry, fixed finding and unusable input. The last row is the outcome, so that
/// a run in which nothing was checked does not give the same file as a clean one.
pub fn table(report: &Report) -> Table {
    let columns = [
        "status", "rule", "severity", "message", "objects", "ids", "file", "line", "column", "baseline", "waiver",
        "help", "source",
    ];
    let mut table = Table::new(columns);
    let optional = |text: Option<&str>| text.map_or(Cell::Empty, Cell::from);
    for entry in entries(report) {
        let status = match entry.status {
            Status::Finding if entry.waived.is_some() => "waived",
            Status::Finding => "finding",
            Status::Violated => "violated",
            Status::Unknown => "unknown",
            Status::NotChecked => "not checked",
        };
        let list = |part: fn(&Object) -> String| {
            entry.objects.iter().map(|object| part(object)).collect::<Vec<_>>().join(", ")
        };
        let location = entry.places().next().map(|label| &label.location);
        let position = location.map(Location::line_column);
        table.rows.push(vec![
            status.into(),
            entry.rule.id.as_str().into(),
            optional(entry.severity.map(Severity::name)),
            entry.message.as_str().into(),
            list(Object::phrase).into(),
            list(|object| object.id.clone()).into(),
            location.map_or(entry.file, |location| location.source.name()).into(),
            position.map_or(Cell::Empty, |position| Cell::Number(position.line as f64)),
            position.map_or(Cell::Empty, |position| Cell::Number(position.column as f64)),
            optional(entry.age.map(Age::name)),
            optional(entry.waived),
            optional(entry.help.as_deref()),
            optional(entry.rule.source.as_deref()),
        ]);
    }
    let mut short_row = |status: &str, rule: &str, message: &str| {
        let mut row = vec![status.into(), rule.into(), Cell::Empty, message.into()];
        row.resize(columns.len(), Cell::Empty);
        table.rows.push(row);
    };
    report.fixed.iter().flatten().for_each(|fixed| short_row("fixed", &fixed.rule, &fixed.message));
    report.unusable.0.iter().for_each(|problem| short_row("unusable", "", &problem.to_string()));
    let (heading, rest) = report.summary().conclusion();
    short_row("outcome", "", &format!("{heading}: {rest}"));
    table
}
