//! The report as text for people.

mod screen;
mod violation;

use std::collections::BTreeMap;
use std::io::{self, Write};

use console::Color;

use super::summary::RuleResult;
use super::text::{count, padding, some_of};
use super::{Age, Derivation, Finding, InputRole, Outcome, Report, Severity, Style, Summary};
use crate::source::{Label, Problems};
use screen::Screen;

/// So that one rule cannot bury the others: how many of its findings are shown in full,
/// and how many items any list of single lines has.
const IN_FULL: usize = 5;
const LISTED: usize = 20;
const PROBLEMS_IN_FULL: usize = 20;
const ALL: &str = "--all shows everything";

pub fn problems(problems: &Problems, style: Style, out: &mut dyn Write) -> io::Result<()> {
    show_problems(&mut Screen::new(style, out), problems)
}

fn show_problems(screen: &mut Screen, problems: &Problems) -> io::Result<()> {
    for (n, problem) in problems.0.iter().enumerate() {
        if n >= screen.most(PROBLEMS_IN_FULL) {
            screen.heading(Color::Red, "error", &problem.to_string())?;
            continue;
        }
        let (first, rest) = problem.message.split_once('\n').unwrap_or((&problem.message, ""));
        screen.heading(Color::Red, "error", first)?;
        rest.lines().try_for_each(|line| screen.line(&format!("  {line}")))?;
        screen.labels(&problem.labels.iter().collect::<Vec<_>>())?;
        problem.help.iter().try_for_each(|help| screen.remark("help", help))?;
        if n + 1 < problems.0.len() {
            screen.line("")?;
        }
    }
    Ok(())
}

pub fn warnings(report: &Report, style: Style, out: &mut dyn Write) -> io::Result<()> {
    let screen = &mut Screen::new(style, out);
    report.by_rule().iter().try_for_each(|result| findings(screen, result, Severity::Warning))
}

pub fn report(report: &Report, style: Style, out: &mut dyn Write) -> io::Result<()> {
    let screen = &mut Screen::new(style, out);
    let results = report.by_rule();
    for severity in [Severity::Error, Severity::Warning, Severity::Info] {
        results.iter().try_for_each(|result| findings(screen, result, severity))?;
    }
    violation::conditions(screen, &results)?;
    waived_and_fixed(screen, report)?;
    if !style.changes_only {
        unchecked(screen, report)?;
    }
    if !report.unusable.0.is_empty() {
        show_problems(screen, &report.unusable)?;
        screen.line("")?;
    }
    summary(screen, report, &results)
}

/// Single lines under a heading, up to the limit.
fn list(screen: &mut Screen, colour: Color, tag: &str, heading: &str, lines: &[String]) -> io::Result<()> {
    if lines.is_empty() {
        return Ok(());
    }
    screen.heading(colour, tag, heading)?;
    let most = screen.most(LISTED);
    lines.iter().take(most).try_for_each(|line| screen.line(&format!("  {line}")))?;
    if lines.len() > most {
        screen.line(&format!("  and {} more ({ALL})", lines.len() - most))?;
    }
    screen.line("")
}

fn colour(severity: Severity) -> Color {
    match severity {
        Severity::Error => Color::Red,
        Severity::Warning => Color::Yellow,
        Severity::Info => Color::Cyan,
    }
}

fn findings(screen: &mut Screen, result: &RuleResult, severity: Severity) -> io::Result<()> {
    let open = |finding: &&Finding| finding.severity == severity && finding.waived.is_none();
    let mut findings: Vec<&Finding> = result.findings.iter().copied().filter(open).collect();
    if findings.is_empty() {
        return Ok(());
    }
    findings.sort_by_key(|finding| finding.age == Some(Age::Old));
    findings.retain(|finding| screen.shows(finding));
    let tag = format!("{}[{}]", severity.name(), result.rule.id);
    let (full, brief) = findings.split_at(findings.len().min(screen.most(IN_FULL)));
    for finding in full {
        screen.heading(colour(severity), &tag, &message(finding))?;
        let labels: Vec<&Label> = finding.objects.iter().map(|object| &object.label).collect();
        screen.labels(&labels)?;
        finding.advice().iter().try_for_each(|help| screen.remark("help", help))?;
        finding.rule.source.iter().try_for_each(|source| screen.remark("source", source))?;
        if let Some(why) = &finding.why {
            let mut tree = String::new();
            derivation(why, "", "", &mut tree);
            screen.remark("why", &tree)?;
        }
        screen.line("")?;
    }
    let lines: Vec<String> = brief.iter().map(|finding| located(finding)).collect();
    list(screen, colour(severity), &tag, &format!("{} more", brief.len()), &lines)
}

fn message(finding: &Finding) -> String {
    match finding.age {
        Some(age) => format!("({}) {}", age.name(), finding.message),
        None => finding.message.clone(),
    }
}

fn located(finding: &Finding) -> String {
    format!("{}: {}", finding.place(), message(finding))
}

/// A tree with a line for each fact. `lead` goes before the first line, and `indent` before the others.
fn derivation(node: &Derivation, lead: &str, indent: &str, tree: &mut String) {
    let places = some_of(node.locations.iter().map(ToString::to_string), 3);
    let places = if places.is_empty() { places } else { format!("  [{places}]") };
    *tree += &format!("{lead}{}{places}\n", node.fact.replace('\n', " "));
    for (n, premise) in node.premises.iter().enumerate() {
        let (branch, below) = if n + 1 == node.premises.len() { ("╰─ ", "   ") } else { ("├─ ", "│  ") };
        derivation(premise, &format!("{indent}{branch}"), &format!("{indent}{below}"), tree);
    }
}

fn waived_and_fixed(screen: &mut Screen, report: &Report) -> io::Result<()> {
    let waived = report.findings.iter().filter(|finding| screen.shows(finding)).filter_map(|finding| {
        Some(format!("[{}] {} (reason: {})", finding.rule.id, located(finding), finding.waived.as_ref()?))
    });
    let waived: Vec<String> = waived.collect();
    list(screen, Color::Blue, "waived", &count(waived.len(), "finding"), &waived)?;
    let fixed: Vec<String> =
        report.fixed.iter().flatten().map(|old| format!("[{}] {}", old.rule, old.message)).collect();
    list(screen, Color::Green, "fixed", &format!("{} of the baseline", count(fixed.len(), "finding")), &fixed)
}

/// One entry for each reason, since one gap in a file often stops many rules.
fn unchecked(screen: &mut Screen, report: &Report) -> io::Result<()> {
    let several = report.inputs.iter().filter(|input| input.role == InputRole::Design).count() > 1;
    let mut reasons: BTreeMap<(&str, &str), BTreeMap<&str, Vec<String>>> = BTreeMap::new();
    for entry in &report.unchecked {
        let rules = reasons.entry((if several { &entry.file } else { "" }, &entry.reason)).or_default();
        rules.entry(&entry.rule.id).or_default().extend(entry.objects.iter().map(|object| object.phrase()));
    }
    for ((file, reason), rules) in reasons {
        let (whole, partial): (Vec<_>, Vec<_>) = rules.into_iter().partition(|(_, objects)| objects.is_empty());
        let ids = |rules: &[(&str, _)]| rules.iter().map(|rule| rule.0).collect::<Vec<_>>().join(", ");
        let mut lines: Vec<String> = whole.chunks(4).map(ids).collect();
        for (rule, objects) in partial {
            lines.push(format!("{rule}, for {}", some_of(objects.into_iter(), screen.most(IN_FULL))));
        }
        let heading = if several { format!("{file}: {reason}") } else { reason.to_owned() };
        list(screen, Color::Magenta, "not checked", &heading, &lines)?;
    }
    Ok(())
}

fn summary(screen: &mut Screen, report: &Report, results: &[RuleResult]) -> io::Result<()> {
    let summary = Summary::new(report, results);
    let mut lines = summary.lines(report);
    let mut add = |name: &'static str, texts: Vec<String>| {
        lines.extend(texts.into_iter().enumerate().map(|(n, text)| (if n == 0 { name } else { "" }, text)));
    };
    let tallies: Vec<String> = results.iter().filter_map(tally).collect();
    let more = tallies.len().saturating_sub(screen.most(2 * LISTED));
    let cut = (more > 0).then(|| format!("and {} ({ALL})", count(more, "more rule")));
    add("by rule", tallies[..tallies.len() - more].iter().cloned().chain(cut).collect());
    add(
        "assuming",
        report.assumptions.iter().map(|assumption| format!("{}: {}", assumption.id, assumption.text)).collect(),
    );
    let lenient = results.iter().filter(|result| result.conditions.iter().any(|condition| condition.ignores_fleeting));
    add("ignoring", lenient.map(|result| format!("violations of {} that last one scan", result.rule.id)).collect());
    let changed = report.thresholds.iter().filter(|threshold| threshold.value != threshold.default);
    add("thresholds", changed.map(|t| format!("{} = {} (default {})", t.name, t.value, t.default)).collect());
    add("notes", report.all_notes());
    for (name, text) in lines {
        screen.line(&format!("{}{name}  {text}", padding(name, 12)))?;
    }
    let colour = match summary.outcome {
        Outcome::Unusable | Outcome::Failed => Color::Red,
        Outcome::Passed => Color::Green,
        Outcome::Undecided | Outcome::NothingChecked | Outcome::Incomplete => Color::Yellow,
    };
    let (heading, rest) = summary.conclusion();
    screen.line("")?;
    screen.heading(colour, heading, &rest)
}

/// "route-clear: 2 violated", for a rule that has something open.
fn tally(result: &RuleResult) -> Option<String> {
    let open = result.findings.iter().filter(|finding| finding.waived.is_none());
    let mut severities = BTreeMap::new();
    open.for_each(|finding| *severities.entry(finding.severity).or_default() += 1);
    let mut parts: Vec<String> = severities.into_iter().map(|(severity, n)| count(n, severity.name())).collect();
    for (number, verdict) in [(result.violated().count(), "violated"), (result.unknown().count(), "unknown")] {
        parts.extend((number > 0).then(|| format!("{number} of {} {verdict}", result.conditions.len())));
    }
    (!parts.is_empty()).then(|| format!("{}: {}", result.rule.id, parts.join(", ")))
}
