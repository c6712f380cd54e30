//! Regulations, evaluated into findings and into what could not be checked.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Objects;
use crate::datalog::{self, Evaluation};
use crate::design::Design;
use crate::packs::{Rulebook, described};
use crate::report::{Derivation, Finding, Report, Unchecked};
use crate::source::Problem;

/// Adds to the report what comes of each regulation on the design in `file`.
pub fn check(
    rulebook: &Rulebook,
    evaluation: &mut Evaluation,
    objects: &Objects,
    file: &str,
    why: bool,
    report: &mut Report,
) -> Result<(), Problem> {
    for header in &rulebook.program.regulations {
        let severity = rulebook.severities.get(&header.id).copied();
        let mut rule = described(header);
        rule.severity = severity.unwrap_or(rule.severity);
        let rule = Arc::new(rule);
        let outcome = evaluation.check(&header.id, why)?;
        report.findings.extend(outcome.findings.into_iter().map(|finding| Finding {
            rule: rule.clone(),
            severity: severity.unwrap_or(finding.severity),
            message: finding.message,
            file: file.to_owned(),
            objects: finding.objects.into_iter().map(|(object, label)| objects.labelled(object, label)).collect(),
            help: finding.help,
            waived: None,
            age: None,
            why: finding.why.map(|why| derivation(why, objects)),
        }));
        for (reason, numbers) in by_reason(outcome.unchecked) {
            let objects = numbers.into_iter().map(|number| objects.get(number)).collect();
            report.unchecked.push(Unchecked { rule: rule.clone(), file: file.to_owned(), reason, objects });
        }
        report.rules.push(rule);
    }
    Ok(())
}

/// An object that could not be read is invisible to the rules. The integrity pack reports it, and a run without that
/// pack must not pass over it.
pub fn doubt_misread(design: &Design, objects: &Objects, report: &mut Report) {
    let misread: Vec<_> = design.records.misread().into_iter().map(|object| objects.get(object.0)).collect();
    if misread.is_empty() || report.rules.iter().any(|rule| rule.pack.as_deref() == Some("integrity")) {
        return;
    }
    report.unchecked.extend(report.rules.iter().map(|rule| Unchecked {
        rule: rule.clone(),
        file: design.source.name().to_owned(),
        reason: "these could not be read as they stand; --pack integrity says why".to_owned(),
        objects: misread.clone(),
    }));
}

fn derivation(step: datalog::Derivation, objects: &Objects) -> Derivation {
    let elements = step.objects.into_iter().flat_map(|object| objects.origins(object));
    let mut locations: Vec<_> = step.clause.into_iter().chain(elements).collect();
    locations.dedup();
    let premises = step.premises.into_iter().map(|premise| derivation(premise, objects)).collect();
    Derivation { fact: step.fact, locations, premises }
}

/// One entry for each reason. A reason that holds for the whole design has no objects.
fn by_reason(entries: Vec<datalog::Unchecked>) -> BTreeMap<String, Vec<u32>> {
    let (whole, parts): (Vec<_>, Vec<_>) = entries.into_iter().partition(|entry| entry.objects.is_empty());
    let mut reasons: BTreeMap<String, Vec<u32>> = BTreeMap::new();
    for entry in parts {
        reasons.entry(entry.reason).or_default().extend(entry.objects);
    }
    for objects in reasons.values_mut() {
        let mut seen = FxHashSet::default();
        objects.retain(|&object| seen.insert(object));
    }
    reasons.extend(whole.into_iter().map(|entry| (entry.reason, Vec::new())));
    reasons
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn objects_are_gathered_under_their_reason_unless_it_holds_for_all() {
        let entries = [("length", vec![2, 1]), ("speed", vec![]), ("length", vec![1, 3]), ("speed", vec![4])];
        let entries = entries.map(|(reason, objects)| datalog::Unchecked { reason: reason.to_owned(), objects });
        assert_eq!(
            by_reason(entries.into()),
            [("length".to_owned(), vec![2, 1, 3]), ("speed".to_owned(), vec![])].into()
        );
    }
}
