//! Regulations, evaluated into findings and into what could not be checked.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::datalog::{self, Evaluation};
use crate::packs::{Rulebook, described};
use crate::report::{Derivation, Finding, Object, Report, Unchecked};
use crate::source::Problem;

/// Runs a rulebook's regulations on one design.
pub struct Regulations<'a> {
    describe: &'a dyn Fn(u32) -> Arc<Object>,
    file: &'a str,
    objects: FxHashMap<u32, Arc<Object>>,
}

impl<'a> Regulations<'a> {
    pub fn new(describe: &'a dyn Fn(u32) -> Arc<Object>, file: &'a str) -> Self {
        Self { describe, file, objects: FxHashMap::default() }
    }

    pub fn check(
        &mut self,
        rulebook: &Rulebook,
        evaluation: &mut Evaluation,
        why: bool,
        report: &mut Report,
    ) -> Result<(), Problem> {
        for header in &rulebook.program.regulations {
            let severity = rulebook.severities.get(&header.id).copied();
            let mut rule = described(header);
            rule.severity = severity.unwrap_or(rule.severity);
            let rule = Arc::new(rule);
            let outcome = evaluation.check(&header.id, why)?;
            for finding in outcome.findings {
                report.findings.push(Finding {
                    rule: rule.clone(),
                    severity: severity.unwrap_or(finding.severity),
                    message: finding.message,
                    file: self.file.to_owned(),
                    objects: finding.objects.into_iter().map(|(object, label)| self.object(object, label)).collect(),
                    help: finding.help,
                    waived: None,
                    age: None,
                    why: finding.why.map(|why| self.derivation(why)),
                });
            }
            for (reason, objects) in by_reason(outcome.unchecked) {
                let objects = objects.into_iter().map(|object| self.object(object, None)).collect();
                report.unchecked.push(Unchecked { rule: rule.clone(), file: self.file.to_owned(), reason, objects });
            }
            report.rules.push(rule);
        }
        Ok(())
    }

    /// `label` is what the rule says of the object's part in the finding.
    fn object(&mut self, number: u32, label: Option<String>) -> Arc<Object> {
        let mut object = self.objects.entry(number).or_insert_with(|| (self.describe)(number)).clone();
        if let Some(label) = label {
            Arc::make_mut(&mut object).label.text = label;
        }
        object
    }

    fn derivation(&mut self, derivation: datalog::Derivation) -> Derivation {
        let datalog::Derivation { fact, clause, objects, premises } = derivation;
        let elements = objects.into_iter().map(|object| self.object(object, None).label.location.clone());
        let mut locations: Vec<_> = clause.into_iter().chain(elements).collect();
        locations.dedup();
        Derivation { fact, locations, premises: premises.into_iter().map(|premise| self.derivation(premise)).collect() }
    }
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
