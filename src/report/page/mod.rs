//! The handover report: one HTML file that needs nothing else.
//!
//! All that it says is in the markup, so that it can be read with scripts off. The scripts in `assets` add the
//! plan's highlights, the filters and the player.

mod data;
mod findings;
mod principles;
mod record;
mod routes;

use std::io::{self, Write};
use std::sync::Arc;

use super::excerpt::excerpts;
use super::xml::Xml;
use super::{InputRole, Object, Outcome, Report, Summary, svg};
use crate::source::Label;

const STYLES: &str = include_str!("assets/page.css");
const SCRIPTS: [&str; 5] = [
    include_str!("assets/dom.js"),
    include_str!("assets/plan.js"),
    include_str!("assets/charts.js"),
    include_str!("assets/player.js"),
    include_str!("assets/page.js"),
];
/// The page may load nothing, from anywhere.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

pub fn report(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let results = report.by_rule();
    let summary = Summary::new(report, &results);
    let subjects = report.inputs.iter().filter(|input| matches!(input.role, InputRole::Design | InputRole::Ladder));
    let names = subjects.map(|input| input.file.rsplit(['/', '\\']).next().unwrap_or_default().to_owned());
    let title = super::text::some_of(names.collect::<Vec<_>>().into_iter(), 3);
    let xml = &mut Xml::fragment(out);
    xml.verbatim("<!DOCTYPE html>\n")?;
    xml.element("html", &[("lang", "en")], |xml| {
        xml.element("head", &[], |xml| {
            xml.empty("meta", &[("charset", "utf-8")])?;
            xml.empty("meta", &[("http-equiv", "Content-Security-Policy"), ("content", POLICY)])?;
            xml.empty("meta", &[("name", "viewport"), ("content", "width=device-width, initial-scale=1")])?;
            xml.text("title", &[], &format!("railcheck: {title}"))?;
            xml.element("style", &[], |xml| xml.verbatim(&[svg::STYLES, STYLES].concat()))
        })?;
        xml.element("body", &[], |xml| {
            header(report, &summary, &title, xml)?;
            plans(report, xml)?;
            let mut traces = Vec::new();
            xml.element("main", &[], |xml| {
                let gaps = summary.rules_not_checked + summary.rules_partly_checked;
                tab("findings", "Findings", &report.findings.len().to_string(), xml, |xml| {
                    findings::write(report, &results, xml)
                })?;
                if !report.conditions.is_empty() {
                    let badge = format!("{} violated", summary.violated);
                    tab("principles", "Principles", &badge, xml, |xml| {
                        principles::write(report, &results, &mut traces, xml)
                    })?;
                }
                if !report.stations.is_empty() {
                    tab("routes", "Control table", "", xml, |xml| routes::write(report, xml))?;
                }
                tab("unchecked", "Not checked", &gaps.to_string(), xml, |xml| {
                    record::unchecked(report, &results, xml)
                })?;
                tab("record", "For the assessor", "", xml, |xml| record::write(report, &results, xml))
            })?;
            let data = data::json(report, &traces)?;
            xml.element("script", &[("id", "data"), ("type", "application/json")], |xml| xml.verbatim(&data))?;
            SCRIPTS.iter().try_for_each(|script| xml.element("script", &[], |xml| xml.verbatim(script)))
        })
    })?;
    xml.verbatim("\n")
}

fn header(report: &Report, summary: &Summary, title: &str, xml: &mut Xml) -> io::Result<()> {
    let class = match summary.outcome {
        Outcome::Unusable | Outcome::Failed => "outcome bad",
        Outcome::Undecided | Outcome::NothingChecked | Outcome::Incomplete => "outcome doubtful",
        Outcome::Passed => "outcome good",
    };
    let (heading, rest) = summary.conclusion();
    xml.element("header", &[], |xml| {
        xml.text("h1", &[], title)?;
        xml.text("p", &[("class", class)], &format!("{heading}: {rest}"))?;
        terms(summary.lines(report).iter().map(|(name, text)| (*name, Some(text.as_str()))), xml)
    })
}

fn plans(report: &Report, xml: &mut Xml) -> io::Result<()> {
    if report.stations.is_empty() {
        return Ok(());
    }
    xml.element("section", &[("id", "plans"), ("aria-label", "Track plan")], |xml| {
        xml.verbatim(include_str!("assets/toolbar.html"))?;
        for station in &report.stations {
            let view = format!("0 0 {:.0} {:.0}", station.plan.corner.x, station.plan.corner.y);
            let attributes =
                [("class", "canvas"), ("viewBox", &view), ("tabindex", "0"), ("aria-label", station.source.name())];
            xml.element("svg", &attributes, |xml| svg::plan(station, xml))?;
        }
        xml.verbatim(include_str!("assets/legend.html"))
    })
}

fn tab(
    id: &str,
    title: &str,
    badge: &str,
    xml: &mut Xml,
    content: impl FnOnce(&mut Xml) -> io::Result<()>,
) -> io::Result<()> {
    xml.element("section", &[("id", id), ("class", "tab"), ("data-badge", badge)], |xml| {
        xml.text("h2", &[], title)?;
        content(xml)
    })
}

/// The station that the objects are in, and their numbers there, as attribute values.
fn on_plan<'a>(report: &Report, objects: impl Iterator<Item = &'a Arc<Object>>) -> (Option<usize>, String) {
    let mut numbered = objects.filter_map(|object| Some((&object.label.location.source, object.number?))).peekable();
    let station =
        numbered.peek().and_then(|(source, _)| report.stations.iter().position(|station| station.source == **source));
    (station, numbered.map(|(_, number)| number.to_string()).collect::<Vec<_>>().join(" "))
}

/// A list of terms, leaving out those with nothing to say.
fn terms<'a>(entries: impl IntoIterator<Item = (&'a str, Option<&'a str>)>, xml: &mut Xml) -> io::Result<()> {
    xml.element("dl", &[], |xml| {
        for (term, text) in entries.into_iter().filter_map(|(term, text)| Some((term, text?))) {
            xml.text("dt", &[], term)?;
            xml.text("dd", &[], text)?;
        }
        Ok(())
    })
}

fn table(columns: &[&str], xml: &mut Xml, rows: impl FnOnce(&mut Xml) -> io::Result<()>) -> io::Result<()> {
    xml.element("table", &[], |xml| {
        xml.element("thead", &[], |xml| {
            xml.element("tr", &[], |xml| columns.iter().try_for_each(|column| xml.text("th", &[], column)))
        })?;
        xml.element("tbody", &[], rows)
    })
}

fn cells(texts: &[impl AsRef<str>], xml: &mut Xml) -> io::Result<()> {
    texts.iter().try_for_each(|text| xml.text("td", &[], text.as_ref()))
}

/// The labelled lines of the input files.
fn source_lines(labels: &[&Label], xml: &mut Xml) -> io::Result<()> {
    for excerpt in excerpts(labels) {
        xml.element("figure", &[], |xml| {
            let said: Vec<&str> = excerpt.marks.iter().map(|mark| mark.1.as_str()).collect();
            xml.text("figcaption", &[], &said.join("; "))?;
            xml.text("cite", &[], &format!("{}:{}", excerpt.source.name(), excerpt.line))?;
            xml.element("code", &[], |xml| {
                let mut done = 0;
                for (range, _) in &excerpt.marks {
                    xml.text("span", &[], &excerpt.text[done..range.start])?;
                    xml.text("mark", &[], &excerpt.text[range.clone()])?;
                    done = range.end;
                }
                xml.text("span", &[], &excerpt.text[done..])
            })
        })?;
    }
    Ok(())
}
