//! The report as JUnit XML: a suite for each pack, and a test case for each rule or principle.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::summary::{Coverage, RuleResult};
use super::text::count;
use super::xml::Xml;
use super::{Finding, Report, Severity};

struct Case<'a> {
    name: &'a str,
    /// `failure`, `error` or `skipped`, and its message. A case with none has passed.
    outcome: Option<(&'static str, String)>,
    lines: Vec<String>,
}

pub fn report(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let results = report.by_rule();
    let mut suites: BTreeMap<&str, Vec<Case>> = BTreeMap::new();
    for result in &results {
        suites.entry(result.rule.pack.as_deref().unwrap_or("own rules")).or_default().push(case(result));
    }
    for problem in &report.unusable.0 {
        let outcome = Some(("error", problem.message.clone()));
        suites.entry("inputs").or_default().push(Case {
            name: "unusable input",
            outcome,
            lines: vec![problem.to_string()],
        });
    }
    if suites.is_empty() {
        let outcome = Some(("skipped", "nothing was checked".to_owned()));
        suites.insert("inputs", vec![Case { name: "rules", outcome, lines: Vec::new() }]);
    }
    Xml::document(out, |xml| {
        counted(xml, "testsuites", "railcheck", suites.values().flatten(), |xml| {
            suites.iter().try_for_each(|(pack, cases)| {
                counted(xml, "testsuite", pack, cases.iter(), |xml| {
                    cases.iter().try_for_each(|case| write(case, pack, xml))
                })
            })
        })
    })
}

fn case<'a>(result: &RuleResult<'a>) -> Case<'a> {
    let fails = |finding: &&&Finding| finding.severity == Severity::Error && finding.waived.is_none();
    let (errors, violated, unknown) =
        (result.findings.iter().filter(fails).count(), result.violated().count(), result.unknown().count());
    let outcome = match result.coverage {
        _ if errors > 0 => Some(("failure", count(errors, "error"))),
        _ if violated > 0 => Some(("failure", count(violated, "violated condition"))),
        _ if unknown > 0 => Some(("error", count(unknown, "undecided condition"))),
        Coverage::NotChecked => Some(("skipped", "not checked".to_owned())),
        Coverage::PartlyChecked => Some(("skipped", "checked only in part".to_owned())),
        Coverage::Checked => None,
    };
    let findings = result.findings.iter().map(|finding| match &finding.waived {
        Some(reason) => format!("waived: {}: {} (reason: {reason})", finding.place(), finding.message),
        None => format!("{}: {}: {}", finding.severity.name(), finding.place(), finding.message),
    });
    let conditions = result.violated().chain(result.unknown()).map(|condition| condition.sentence());
    let unchecked = result.unchecked.iter().map(|gap| format!("not checked: {}: {}", gap.file, gap.sentence(10)));
    let proved = (result.proved() > 0).then(|| format!("{} proved", count(result.proved(), "condition")));
    Case { name: &result.rule.id, outcome, lines: findings.chain(conditions).chain(unchecked).chain(proved).collect() }
}

fn counted<'a>(
    xml: &mut Xml,
    element: &str,
    name: &str,
    cases: impl Iterator<Item = &'a Case<'a>> + Clone,
    content: impl FnOnce(&mut Xml) -> io::Result<()>,
) -> io::Result<()> {
    let having =
        |wanted| cases.clone().filter(|case| case.outcome.as_ref().is_some_and(|outcome| outcome.0 == wanted)).count();
    let [tests, failures, errors, skipped] =
        [cases.clone().count(), having("failure"), having("error"), having("skipped")].map(|number| number.to_string());
    let attributes =
        [("name", name), ("tests", &tests), ("failures", &failures), ("errors", &errors), ("skipped", &skipped)];
    xml.element(element, &attributes, content)
}

fn write(case: &Case, pack: &str, xml: &mut Xml) -> io::Result<()> {
    let text = case.lines.join("\n");
    xml.element("testcase", &[("classname", pack), ("name", case.name)], |xml| match &case.outcome {
        Some((element, message)) => xml.text(element, &[("message", message)], &text),
        None if text.is_empty() => Ok(()),
        None => xml.text("system-out", &[], &text),
    })
}
