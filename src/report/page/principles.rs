//! The page's verdicts: violations one by one, and proofs summed up by principle.

use std::collections::BTreeSet;
use std::io;

use super::{cells, on_plan, source_lines, table, terms};
use crate::report::summary::RuleResult;
use crate::report::text::count;
use crate::report::xml::Xml;
use crate::report::{Condition, Report, Trace, Verdict};

/// How many traces the page holds for playing, shared out among the principles.
const PLAYABLE: usize = 300;
const UNFOLDED: usize = 6;
/// With more principles than this, those that are proved go in a folded list of names.
const TABULATED: usize = 100;

/// Adds to `traces` those that can be played.
pub fn write<'a>(
    report: &Report,
    results: &[RuleResult<'a>],
    traces: &mut Vec<&'a Trace>,
    xml: &mut Xml,
) -> io::Result<()> {
    let open = |result: &&RuleResult| result.proved() < result.conditions.len();
    let share = (PLAYABLE / results.iter().filter(|result| result.violated().next().is_some()).count().max(1)).max(1);
    for result in results.iter().filter(open) {
        let mut conditions: Vec<&Condition> = result.violated().collect();
        conditions.sort_by_key(|condition| condition.trace().map(|trace| trace.scans.len()));
        conditions.extend(result.unknown());
        let attributes = [("class", "group"), ("open", "")];
        xml.element("details", &attributes[..if conditions.len() <= UNFOLDED { 2 } else { 1 }], |xml| {
            xml.element("summary", &[], |xml| {
                xml.text("strong", &[], result.rule.heading().unwrap_or(&result.rule.id))?;
                xml.text("code", &[], &result.rule.id)?;
                let tally =
                    format!("{} of {} not proved", conditions.len(), count(result.conditions.len(), "condition"));
                xml.text("span", &[("class", "aside")], &tally)
            })?;
            for (n, each) in conditions.iter().enumerate() {
                let playable = each.trace().filter(|_| n < share && traces.len() < PLAYABLE);
                condition(report, each, playable.map(|_| traces.len()), xml)?;
                traces.extend(playable);
            }
            Ok(())
        })?;
    }
    verdicts(results, xml)
}

fn condition(report: &Report, condition: &Condition, playable: Option<usize>, xml: &mut Xml) -> io::Result<()> {
    let stated = condition.trace().into_iter().flat_map(|trace| &trace.states).map(|state| &state.object);
    let station = on_plan(report, condition.objects().chain(stated)).0;
    let [station, trace] = [station, playable].map(|number| number.map(|n| n.to_string()).unwrap_or_default());
    let objects = on_plan(report, condition.objects()).1;
    let attributes =
        [("class", "item"), ("data-station", &station), ("data-objects", &objects), ("data-trace", &trace)];
    let principle = &condition.principle;
    xml.element("details", &attributes, |xml| {
        xml.element("summary", &[], |xml| {
            let (class, word) =
                if condition.trace().is_some() { ("badge error", "violated") } else { ("badge warning", "unknown") };
            xml.text("span", &[("class", class)], word)?;
            xml.text("span", &[], condition.sentence().trim_start_matches("violated "))
        })?;
        let formula = condition.trace().map(|trace| trace.formula.as_str());
        let absent =
            (formula.is_some() && playable.is_none()).then(|| format!("check with --only {} to play it", principle.id));
        let fleeting = condition.ignores_fleeting.then_some("a violation that lasts one scan is ignored");
        let help = condition.help();
        let mut entries = vec![("must hold", formula), ("trace", absent.as_deref()), ("note", fleeting)];
        let trace = condition.trace().filter(|_| playable.is_some());
        if let Some(trace) = trace {
            entries.extend(trace.notes.iter().map(|note| ("note", Some(note.as_str()))));
            entries.extend([
                ("principle", principle.why.as_deref()),
                ("help", help.as_deref()),
                ("source", principle.source.as_deref()),
            ]);
        }
        terms(entries, xml)?;
        let Some(trace) = trace else { return Ok(()) };
        let written = condition.label();
        let labels = written.iter().chain(condition.objects().map(|object| &object.label));
        source_lines(&labels.chain(trace.rungs.iter().map(|rung| &rung.label)).collect::<Vec<_>>(), xml)
    })
}

fn verdicts(results: &[RuleResult], xml: &mut Xml) -> io::Result<()> {
    let principles: Vec<&RuleResult> = results.iter().filter(|result| !result.conditions.is_empty()).collect();
    let few = principles.len() <= TABULATED;
    let (listed, proved): (Vec<_>, Vec<_>) =
        principles.into_iter().partition(|result| few || result.proved() < result.conditions.len());
    xml.text("h3", &[], "Verdicts by principle")?;
    table(&["principle", "must hold", "proved", "violated", "unknown", "proved by"], xml, |xml| {
        listed.iter().try_for_each(|result: &&RuleResult| {
            let proofs = result.conditions.iter().filter(|condition| matches!(condition.verdict, Verdict::Proved));
            let engines: BTreeSet<&str> = proofs.map(|condition| condition.engine).collect();
            let [proved, violated, unknown] =
                [result.proved(), result.violated().count(), result.unknown().count()].map(|n| n.to_string());
            let engines = engines.into_iter().collect::<Vec<_>>().join(", ");
            let row =
                [&result.rule.id, result.rule.heading().unwrap_or_default(), &proved, &violated, &unknown, &engines];
            xml.element("tr", &[], |xml| cells(&row, xml))
        })
    })?;
    if proved.is_empty() {
        return Ok(());
    }
    xml.element("details", &[("class", "bulk")], |xml| {
        xml.text("summary", &[], &format!("{} proved in full", count(proved.len(), "principle")))?;
        xml.text("p", &[], &proved.iter().map(|result| result.rule.id.as_str()).collect::<Vec<_>>().join(", "))
    })
}
