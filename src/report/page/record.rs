//! What an assessor needs to know of the run: what went in, what it rests on, and what it left out.

use std::io;

use super::{cells, table};
use crate::report::Report;
use crate::report::summary::{Coverage, RuleResult};
use crate::report::text::count;
use crate::report::xml::Xml;

/// With more rules than this, principles that were checked are left to their own tab.
const TABULATED: usize = 300;

/// A table under a heading, or the word that there is nothing to put in it.
fn part<const N: usize>(
    heading: &str,
    columns: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
    xml: &mut Xml,
) -> io::Result<()> {
    let mut rows = rows.peekable();
    xml.text("h3", &[], heading)?;
    if rows.peek().is_none() {
        return xml.text("p", &[], "None.");
    }
    table(&columns, xml, |xml| rows.try_for_each(|row| xml.element("tr", &[], |xml| cells(&row, xml))))
}

pub fn unchecked(report: &Report, results: &[RuleResult], xml: &mut Xml) -> io::Result<()> {
    if !report.unusable.0.is_empty() {
        part(
            "Inputs that could not be used",
            ["cause"],
            report.unusable.0.iter().map(|problem| [problem.to_string()]),
            xml,
        )?;
    }
    let rows = results.iter().flat_map(|result| {
        let gaps =
            result.unchecked.chunk_by(|a, b| (&a.file, &a.reason) == (&b.file, &b.reason) && !b.objects.is_empty());
        gaps.map(|gaps| {
            let objects: Vec<String> = gaps.iter().flat_map(|gap| &gap.objects).map(|object| object.phrase()).collect();
            let scope = if gaps[0].objects.is_empty() { "everything".to_owned() } else { objects.join(", ") };
            [result.rule.id.clone(), gaps[0].reason.clone(), scope, gaps[0].file.clone()]
        })
    });
    part("Rules that lacked their data", ["rule", "reason", "not checked for", "file"], rows, xml)?;
    let unknown = results.iter().map(|result| (result, result.unknown().count())).filter(|(_, unknown)| *unknown > 0);
    let rows = unknown.map(|(result, unknown)| [result.rule.id.clone(), count(unknown, "condition")]);
    part("Principles that were not decided", ["principle", "undecided"], rows, xml)
}

pub fn write(report: &Report, results: &[RuleResult], xml: &mut Xml) -> io::Result<()> {
    let about = concat!(
        "Made by railcheck ",
        env!("CARGO_PKG_VERSION"),
        ", which is not a certified tool. Only the rules below were applied."
    );
    xml.text("p", &[], about)?;
    let inputs = report
        .inputs
        .iter()
        .map(|input| [format!("{:?}", input.role).to_lowercase(), input.file.clone(), input.sha256.clone()]);
    part("Inputs", ["role", "file", "SHA-256"], inputs, xml)?;
    let assumed = report.assumptions.iter().map(|assumption| [assumption.id.clone(), assumption.text.clone()]);
    let lenient = results.iter().filter(|result| result.conditions.iter().any(|condition| condition.ignores_fleeting));
    let lenient =
        lenient.map(|result| [result.rule.id.clone(), "a violation that lasts one scan is ignored".to_owned()]);
    part("Assumptions", ["name", "what is assumed"], assumed.chain(lenient), xml)?;
    let waivers =
        report.findings.iter().filter_map(|f| Some([f.rule.id.clone(), f.message.clone(), f.waived.clone()?]));
    part("Waivers", ["rule", "finding", "reason"], waivers, xml)?;
    let thresholds = report.thresholds.iter().map(|threshold| {
        let changed = if threshold.value == threshold.default {
            String::new()
        } else {
            format!("changed from {}", threshold.default)
        };
        [threshold.name.clone(), threshold.value.clone(), changed]
    });
    part("Thresholds", ["name", "value", "remark"], thresholds, xml)?;
    if let Some(fixed) = &report.fixed {
        part(
            "Fixed since the baseline",
            ["rule", "finding"],
            fixed.iter().map(|old| [old.rule.clone(), old.message.clone()]),
            xml,
        )?;
    }
    part("Notes", ["note"], report.all_notes().into_iter().map(|note| [note]), xml)?;
    let listed = |result: &&RuleResult| results.len() <= TABULATED || result.conditions.is_empty();
    let rules = results.iter().filter(listed).map(|RuleResult { rule, coverage, .. }| {
        let status = match coverage {
            Coverage::Checked => "checked",
            Coverage::PartlyChecked => "checked in part",
            Coverage::NotChecked => "NOT CHECKED",
        };
        [Some(&*rule.id), rule.pack.as_deref(), rule.heading(), Some(status), rule.source.as_deref()]
            .map(|text| text.unwrap_or_default().to_owned())
    });
    part("Rules", ["rule", "pack", "title", "status", "source"], rules, xml)
}
