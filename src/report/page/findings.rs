//! The page's findings, grouped by rule.

use std::io;

use super::{on_plan, source_lines, terms};
use crate::report::summary::RuleResult;
use crate::report::text::count;
use crate::report::xml::Xml;
use crate::report::{Age, Derivation, Finding, Report, svg};

/// A rule with more findings than this starts folded, so that it does not bury the others.
const UNFOLDED: usize = 12;

pub fn write(report: &Report, results: &[RuleResult], xml: &mut Xml) -> io::Result<()> {
    if report.findings.is_empty() {
        return xml.text("p", &[], "There are no findings. What could not be checked is listed under “Not checked”.");
    }
    xml.verbatim(include_str!("assets/filters.html"))?;
    let mut results: Vec<&RuleResult> = results.iter().filter(|result| !result.findings.is_empty()).collect();
    results
        .sort_by_key(|result| result.findings.iter().map(|finding| (finding.waived.is_some(), finding.severity)).min());
    for RuleResult { rule, findings, .. } in results {
        let attributes = [("class", "group"), ("data-pack", rule.pack.as_deref().unwrap_or("own rules")), ("open", "")];
        xml.element("details", &attributes[..if findings.len() <= UNFOLDED { 3 } else { 2 }], |xml| {
            xml.element("summary", &[], |xml| {
                xml.text("strong", &[], rule.heading().unwrap_or(&rule.id))?;
                xml.text("code", &[], &rule.id)?;
                xml.text("span", &[("class", "aside")], &count(findings.len(), "finding"))
            })?;
            findings.iter().try_for_each(|each| finding(report, each, xml))
        })?;
    }
    Ok(())
}

fn finding(report: &Report, finding: &Finding, xml: &mut Xml) -> io::Result<()> {
    let (place, objects) = on_plan(report, finding.objects.iter());
    let station = place.map(|n| &report.stations[n]);
    let measure = station.and_then(|station| station.measure(finding));
    let length = measure.and_then(|measure| measure.length).map(|length| length.to_string());
    let measured = station.zip(measure).map(|(station, measure)| {
        let [from, to] = measure.ends.map(|end| station.places[&end].thing.phrase());
        format!("{} by the shortest way from {from} to {to}", length.as_deref().unwrap_or("unknown"))
    });
    let severity = if finding.waived.is_some() { "waived" } else { finding.severity.name() };
    let names: Vec<String> =
        finding.objects.iter().map(|object| format!("{} {}", object.phrase(), object.id)).collect();
    let attributes = [
        ("class", "item"),
        ("data-severity", severity),
        ("data-names", &names.join(" ")),
        ("data-station", &place.map(|n| n.to_string()).unwrap_or_default()),
        ("data-objects", &objects),
        ("data-path", &svg::path(measure.iter().flat_map(|measure| &measure.lines))),
        ("data-length", length.as_deref().unwrap_or_default()),
    ];
    xml.element("details", &attributes, |xml| {
        xml.element("summary", &[], |xml| {
            for badge in [severity].into_iter().chain(finding.age.map(Age::name)) {
                xml.text("span", &[("class", &format!("badge {badge}"))], badge)?;
            }
            xml.text("span", &[], &finding.message)
        })?;
        let rule = &finding.rule;
        let entries = [
            ("waived because", finding.waived.as_deref()),
            ("distance", measured.as_deref()),
            ("help", finding.advice()),
            ("regulation", rule.why.as_deref()),
            ("source", rule.source.as_deref()),
        ];
        terms(entries, xml)?;
        source_lines(&finding.objects.iter().map(|object| &object.label).collect::<Vec<_>>(), xml)?;
        derivations(finding.why.as_slice(), xml)
    })
}

fn derivations(nodes: &[Derivation], xml: &mut Xml) -> io::Result<()> {
    if nodes.is_empty() {
        return Ok(());
    }
    xml.element("ul", &[("class", "why")], |xml| {
        nodes.iter().try_for_each(|node| {
            xml.element("li", &[], |xml| {
                xml.text("code", &[], &node.fact)?;
                node.locations.iter().try_for_each(|location| xml.text("cite", &[], &location.to_string()))?;
                derivations(&node.premises, xml)
            })
        })
    })
}
