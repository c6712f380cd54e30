//! Violated and undecided conditions as text: the objects, the rungs, and the run that shows it.

use std::io;

use console::Color;
use unicode_width::UnicodeWidthStr;

use super::screen::Screen;
use super::{ALL, list};
use crate::report::summary::RuleResult;
use crate::report::text::{count, padding, printable, some_of};
use crate::report::{Condition, Timeline, Trace};

/// A violation in full fills a screen, so each principle gets one, its shortest, up to this many.
const IN_FULL: usize = 10;
const FORMULA: usize = 240;
const RUNGS: usize = 5;
const VARIABLES: usize = 30;
const EVENTS: usize = 40;
const SCANS_ACROSS: usize = 24;

pub fn conditions(screen: &mut Screen, results: &[RuleResult]) -> io::Result<()> {
    let brief = |condition: &Condition| format!("[{}] {}", condition.principle.id, condition.sentence());
    let mut shown = 0;
    let mut rest = Vec::new();
    for result in results {
        let mut violated: Vec<_> = result.violated().collect();
        violated.sort_by_key(|condition| condition.trace().map(|trace| trace.scans.len()));
        for (n, condition) in violated.into_iter().enumerate() {
            if n < screen.most(1) && shown < screen.most(IN_FULL) {
                shown += 1;
                violation(screen, condition)?;
            } else {
                rest.push((n, brief(condition)));
            }
        }
    }
    // Principles take turns, so that the list's limit cuts only the long ones.
    let in_turns = |mut lines: Vec<(usize, String)>| {
        lines.sort_by_key(|line| line.0);
        lines.into_iter().map(|line| line.1).collect::<Vec<_>>()
    };
    list(screen, Color::Red, "violated", &count(rest.len(), "more condition"), &in_turns(rest))?;
    let unknown: Vec<_> = results.iter().flat_map(|result| result.unknown().map(brief).enumerate()).collect();
    let heading =
        format!("{} neither proved nor violated; a longer --timeout may help", count(unknown.len(), "condition"));
    list(screen, Color::Yellow, "unknown", &heading, &in_turns(unknown))
}

fn violation(screen: &mut Screen, condition: &Condition) -> io::Result<()> {
    let Some(trace) = condition.trace() else { return Ok(()) };
    let principle = &condition.principle;
    screen.heading(Color::Red, &format!("error[{}]", principle.id), &condition.sentence())?;
    let written = condition.label();
    let objects = condition.objects().map(|object| &object.label);
    let rungs = trace.rungs.iter().take(screen.most(RUNGS)).map(|rung| &rung.label);
    screen.labels(&written.iter().chain(objects).chain(rungs).collect::<Vec<_>>())?;
    if let Some(others) = trace.rungs.get(screen.most(RUNGS)..).filter(|others| !others.is_empty()) {
        screen
            .remark("also rungs", &some_of(others.iter().map(|rung| format!("{} ({})", rung.number, rung.coil)), 10))?;
    }
    principle.heading().iter().try_for_each(|title| screen.remark("principle", title))?;
    match trace.formula.char_indices().nth(screen.most(FORMULA)) {
        Some((cut, _)) => screen.remark("must hold", &format!("{}… ({ALL})", &trace.formula[..cut]))?,
        None => screen.remark("must hold", &trace.formula)?,
    }
    if !trace.initially_true.is_empty() {
        screen
            .remark("starting true", &some_of(trace.initially_true.iter().map(ToString::to_string), screen.most(10)))?;
    }
    scan_table(screen, trace)?;
    let skipped = trace.events.len().saturating_sub(screen.most(EVENTS));
    if skipped > 0 {
        screen.line(&format!("  after {} ({ALL})", count(skipped, "earlier event")))?;
    }
    for event in &trace.events[skipped..] {
        screen.remark(&format!("scan {}", event.scan), &event.text)?;
    }
    trace.notes.iter().try_for_each(|note| screen.remark("note", note))?;
    if condition.ignores_fleeting {
        screen.remark("note", "a violation that lasts one scan is ignored; this one lasts longer")?;
    }
    condition.help().iter().try_for_each(|help| screen.remark("help", help))?;
    principle.source.iter().try_for_each(|source| screen.remark("source", source))?;
    screen.line("")
}

/// A row for each variable and a column for each scan. Scans in which nothing changes share a column.
fn scan_table(screen: &mut Screen, trace: &Trace) -> io::Result<()> {
    let (timelines, hidden) = trace.timelines.split_at(trace.timelines.len().min(screen.most(VARIABLES)));
    if timelines.is_empty() {
        return Ok(());
    }
    let scans: Vec<usize> = (0..trace.scans.len()).collect();
    let alike =
        |&a: &usize, &b: &usize| b + 1 < scans.len() && timelines.iter().all(|t| t.values.get(a) == t.values.get(b));
    let heading = |run: &[usize]| match run {
        [first, .., last] => format!("{}-{}", first + 1, last + 1),
        _ => (run[0] + 1).to_string(),
    };
    let columns: Vec<(usize, String)> = scans.chunk_by(alike).map(|run| (run[0], heading(run))).collect();
    let name = |timeline: &Timeline| {
        format!("{}  {}", if timeline.input { "input" } else { "coil " }, printable(&timeline.variable))
    };
    let width = timelines.iter().map(|timeline| name(timeline).width()).max().unwrap_or(0);
    for block in columns.chunks(SCANS_ACROSS) {
        let headings: String = block.iter().map(|(_, heading)| format!("  {heading}")).collect();
        screen.line("")?;
        screen.line(&format!("    {:>width$}{headings}", "scan"))?;
        for timeline in timelines {
            let cells = block.iter().map(|(scan, heading)| {
                let value = if timeline.values.get(*scan) == Some(&true) { "1" } else { "0" };
                format!("  {value:^0$}", heading.len())
            });
            let name = name(timeline);
            screen.line(&format!("    {name}{}{}", padding(&name, width), cells.collect::<String>()))?;
        }
    }
    if !hidden.is_empty() {
        screen.line(&format!("    and {} ({ALL})", count(hidden.len(), "more variable")))?;
    }
    screen.line("")
}
