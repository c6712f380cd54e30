//! What a report comes to: for each rule, and for the run as a whole.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::text::count;
use super::{Age, Condition, Finding, InputRole, Report, Rule, Severity, Unchecked, Verdict};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    /// An input could not be used.
    Unusable,
    /// An error that is not waived, or a violated condition.
    Failed,
    /// Nothing failed, but a condition is unknown.
    Undecided,
    #[default]
    NothingChecked,
    /// Nothing failed, but some rule lacked its data.
    Incomplete,
    Passed,
}

/// Waived findings are counted under `waived` alone.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Summary {
    pub outcome: Outcome,
    pub rules_checked: usize,
    pub rules_partly_checked: usize,
    pub rules_not_checked: usize,
    pub errors: usize,
    pub warnings: usize,
    pub infos: usize,
    pub waived: usize,
    pub new: usize,
    pub old: usize,
    pub fixed: usize,
    pub proved: usize,
    pub violated: usize,
    pub unknown: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Coverage {
    Checked,
    PartlyChecked,
    NotChecked,
}

/// Everything that came of one rule or principle.
pub(super) struct RuleResult<'a> {
    pub rule: &'a Rule,
    /// False for the run's own remarks, such as an unused waiver. They are no sign that anything was checked.
    pub asked_for: bool,
    pub coverage: Coverage,
    pub findings: Vec<&'a Finding>,
    pub unchecked: Vec<&'a Unchecked>,
    pub conditions: Vec<&'a Condition>,
}

impl<'a> RuleResult<'a> {
    fn new(rule: &'a Rule) -> Self {
        Self {
            rule,
            asked_for: false,
            coverage: Coverage::Checked,
            findings: vec![],
            unchecked: vec![],
            conditions: vec![],
        }
    }

    pub fn violated(&self) -> impl Iterator<Item = &'a Condition> {
        self.conditions.iter().copied().filter(|condition| matches!(condition.verdict, Verdict::Violated(_)))
    }

    pub fn unknown(&self) -> impl Iterator<Item = &'a Condition> {
        self.conditions.iter().copied().filter(|condition| matches!(condition.verdict, Verdict::Unknown { .. }))
    }

    pub fn proved(&self) -> usize {
        self.conditions.iter().filter(|condition| matches!(condition.verdict, Verdict::Proved)).count()
    }
}

impl Report {
    /// 2 for an unusable input, else 1 for an error that is not waived or a violated condition,
    /// else 3 for an unknown condition, else 0.
    pub fn exit_status(&self) -> u8 {
        match self.summary().outcome {
            Outcome::Unusable => 2,
            Outcome::Failed => 1,
            Outcome::Undecided => 3,
            Outcome::NothingChecked | Outcome::Incomplete | Outcome::Passed => 0,
        }
    }

    pub fn summary(&self) -> Summary {
        Summary::new(self, &self.by_rule())
    }

    /// In the order of `rules`, followed by any rule that only a result mentions.
    pub(super) fn by_rule<'a>(&'a self) -> Vec<RuleResult<'a>> {
        let mut results = Vec::with_capacity(self.rules.len());
        let mut places = FxHashMap::default();
        let mut place = |rule: &'a Rule, results: &mut Vec<RuleResult<'a>>| {
            *places.entry(rule.id.as_str()).or_insert_with(|| {
                results.push(RuleResult::new(rule));
                results.len() - 1
            })
        };
        for rule in &self.rules {
            let n = place(rule, &mut results);
            results[n].asked_for = true;
        }
        for finding in &self.findings {
            let n = place(&finding.rule, &mut results);
            results[n].findings.push(finding);
        }
        for condition in &self.conditions {
            let n = place(&condition.principle, &mut results);
            results[n].conditions.push(condition);
        }
        for unchecked in &self.unchecked {
            let n = place(&unchecked.rule, &mut results);
            results[n].unchecked.push(unchecked);
        }
        let designs = self.inputs.iter().filter(|input| input.role == InputRole::Design).count().max(1);
        for result in results.iter_mut().filter(|result| !result.unchecked.is_empty()) {
            let whole = result.unchecked.iter().filter(|unchecked| unchecked.objects.is_empty());
            let files: FxHashSet<&str> = whole.map(|unchecked| unchecked.file.as_str()).collect();
            let nowhere = files.len() >= designs && result.findings.is_empty() && result.conditions.is_empty();
            result.coverage = if nowhere { Coverage::NotChecked } else { Coverage::PartlyChecked };
        }
        results
    }
}

impl Summary {
    pub(super) fn new(report: &Report, results: &[RuleResult]) -> Self {
        let mut summary = Self { fixed: report.fixed.as_ref().map_or(0, Vec::len), ..Self::default() };
        for result in results
            .iter()
            .filter(|result| result.asked_for || !result.unchecked.is_empty() || !result.conditions.is_empty())
        {
            *match result.coverage {
                Coverage::Checked => &mut summary.rules_checked,
                Coverage::PartlyChecked => &mut summary.rules_partly_checked,
                Coverage::NotChecked => &mut summary.rules_not_checked,
            } += 1;
        }
        for finding in &report.findings {
            if finding.waived.is_some() {
                summary.waived += 1;
                continue;
            }
            *match finding.severity {
                Severity::Error => &mut summary.errors,
                Severity::Warning => &mut summary.warnings,
                Severity::Info => &mut summary.infos,
            } += 1;
            summary.new += usize::from(finding.age == Some(Age::New));
            summary.old += usize::from(finding.age == Some(Age::Old));
        }
        for condition in &report.conditions {
            *match condition.verdict {
                Verdict::Proved => &mut summary.proved,
                Verdict::Violated(_) => &mut summary.violated,
                Verdict::Unknown { .. } => &mut summary.unknown,
            } += 1;
        }
        summary.outcome = if !report.unusable.0.is_empty() {
            Outcome::Unusable
        } else if summary.errors + summary.violated > 0 {
            Outcome::Failed
        } else if summary.unknown > 0 {
            Outcome::Undecided
        } else if summary.rules_checked + summary.rules_partly_checked == 0 {
            Outcome::NothingChecked
        } else if summary.rules_partly_checked + summary.rules_not_checked > 0 {
            Outcome::Incomplete
        } else {
            Outcome::Passed
        };
        summary
    }

    /// The outcome as a heading and the rest of its sentence.
    pub(super) fn conclusion(&self) -> (&'static str, String) {
        let lacking = count(self.rules_partly_checked + self.rules_not_checked, "rule");
        match self.outcome {
            Outcome::Unusable => ("Failed", "an input could not be used, and was not checked".to_owned()),
            Outcome::Failed => {
                let causes = [(self.errors, "error"), (self.violated, "violated condition")];
                let causes = causes.iter().filter(|cause| cause.0 > 0).map(|&(number, noun)| count(number, noun));
                ("Failed", causes.collect::<Vec<_>>().join(" and "))
            }
            Outcome::Undecided => {
                ("Undecided", format!("{} neither proved nor violated", count(self.unknown, "condition")))
            }
            Outcome::NothingChecked => ("Nothing was checked", "this run says nothing about safety".to_owned()),
            Outcome::Incomplete => ("Incomplete", format!("no errors found, but {lacking} could not be fully checked")),
            Outcome::Passed => ("Passed", format!("no errors under {}", count(self.rules_checked, "rule"))),
        }
    }

    /// The counts as headed lines, leaving out what does not apply to the run.
    pub(super) fn lines(&self, report: &Report) -> Vec<(&'static str, String)> {
        let list = |parts: &[(usize, &str)]| {
            let parts = parts.iter().filter(|part| part.0 > 0).map(|(number, what)| format!(", {number} {what}"));
            parts.collect::<String>()
        };
        let Self { rules_checked, proved, violated, unknown, new, old, fixed, .. } = self;
        let gaps = list(&[(self.rules_partly_checked, "checked in part"), (self.rules_not_checked, "not checked")]);
        let (errors, warnings) = (count(self.errors, "error"), count(self.warnings, "warning"));
        let others = list(&[(self.infos, "for information"), (self.waived, "waived")]);
        let mut lines = vec![
            ("rules", format!("{rules_checked} checked{gaps}")),
            ("findings", format!("{errors}, {warnings}{others}")),
        ];
        if report.fixed.is_some() {
            lines.push(("baseline", format!("{new} new, {old} old, {fixed} fixed")));
        }
        if !report.conditions.is_empty() {
            lines.push(("conditions", format!("{proved} proved, {violated} violated, {unknown} unknown")));
        }
        lines
    }
}
