//! Runs rules on their test cases.

use std::path::Path;

use serde::Serialize;

use super::Checker;
use crate::packs::cases::{self, Case, Expected};
use crate::packs::{Rulebook, shipped};
use crate::project::{Config, Selection, Word};
use crate::railml::Version;
use crate::report::{Object, Report, Verdict};
use crate::sketch;
use crate::source::{Limits, Problem, Problems, Source};
use crate::verify::{Options, Verifier};

/// A pack or a user's files, with their cases.
pub struct Suite {
    packs: Vec<Word>,
    own: Vec<Source>,
    limits: Limits,
    rulebook: Rulebook,
    /// Each rule under test, with its files of cases.
    rules: Vec<(String, Vec<Source>)>,
}

#[derive(Serialize)]
pub struct RuleTests {
    pub id: String,
    pub cases: Vec<CaseResult>,
    /// Of `pass` and `fail`, the kinds of case that the rule has none of.
    pub lacks: Vec<&'static str>,
}

#[derive(Serialize)]
pub struct CaseResult {
    pub title: String,
    pub place: String,
    pub failure: Option<String>,
}

impl Suite {
    pub fn of_pack(pack: Word, limits: &Limits) -> Result<Self, Problems> {
        let cases = shipped::files(&pack.text, "cases");
        Self::new(vec![pack], Vec::new(), |_| true, cases, limits)
    }

    /// Tests the rules of those of the files that have these `names`.
    pub fn of_own(own: Vec<Source>, names: &[String], cases: Vec<Source>, limits: &Limits) -> Result<Self, Problems> {
        Self::new(Vec::new(), own, |file| names.iter().any(|name| name == file), cases, limits)
    }

    fn new(
        packs: Vec<Word>,
        own: Vec<Source>,
        is_tested: impl Fn(&str) -> bool,
        cases: Vec<Source>,
        limits: &Limits,
    ) -> Result<Self, Problems> {
        let selection = Selection { packs: Some(packs.clone()), ..Selection::default() };
        let rulebook = Rulebook::load(&selection, &[], own.clone(), None, limits)?;
        let tested: Vec<(&str, &str)> = rulebook
            .headers()
            .map(|header| (&*header.id, header.location.source.name()))
            .filter(|(_, file)| is_tested(file))
            .collect();
        let mut rules: Vec<(String, Vec<Source>)> = tested.iter().map(|(id, _)| (id.to_string(), Vec::new())).collect();
        let mut problems = Problems::default();
        for file in cases {
            let name = stem(file.name());
            // Cases are named after their rule, or else after a file that has only one rule.
            let in_file: Vec<usize> = (0..tested.len()).filter(|&n| stem(tested[n].1) == name).collect();
            match (tested.iter().position(|(id, _)| *id == name), &in_file[..]) {
                (Some(n), _) | (None, &[n]) => rules[n].1.push(file),
                _ => problems.push(
                    Word::from(name)
                        .unknown("rule", "name a file of cases after its rule's id", tested.iter().map(|(id, _)| *id))
                        .in_file(file.name()),
                ),
            }
        }
        problems.or(Self { packs, own, limits: *limits, rulebook, rules })
    }

    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.rules.iter().map(|(id, _)| id.as_str())
    }

    pub fn warnings(&self) -> &[Problem] {
        &self.rulebook.program.warnings
    }

    pub fn run(&self, chosen: impl Fn(&str) -> bool) -> Result<Vec<RuleTests>, Problems> {
        self.rules.iter().filter(|(id, _)| chosen(id)).map(|(id, files)| self.rule(id, files)).collect()
    }

    fn rule(&self, id: &str, files: &[Source]) -> Result<RuleTests, Problems> {
        let cases: Vec<Case> =
            files.iter().map(cases::parse).collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
        let lacks = [(Expected::Pass, "pass"), (Expected::Fail, "fail")].into_iter();
        let lacks =
            lacks.filter(|(kind, _)| cases.iter().all(|case| case.expected != *kind)).map(|(_, word)| word).collect();
        let mut plain = None;
        let results = cases.iter().map(|case| CaseResult {
            title: case.title.clone(),
            place: case.location.to_string(),
            failure: self.case(id, case, &mut plain).err(),
        });
        Ok(RuleTests { id: id.to_owned(), cases: results.collect(), lacks })
    }

    /// `plain` keeps the checker for the cases that bring no figures, rules or ladder of their own.
    fn case(&self, id: &str, case: &Case, plain: &mut Option<Checker>) -> Result<(), String> {
        let mut special = None;
        let is_plain = case.thresholds.is_empty() && case.rules.is_none() && case.ladder.is_none();
        let checker = match if is_plain { plain } else { &mut special } {
            Some(checker) => checker,
            empty => empty.insert(self.checker(id, case).map_err(|problems| problems.to_string())?),
        };
        let design = case.design.as_ref().ok_or("the case has no design")?;
        let run = |design: Result<Source, Problems>| {
            let report = design.and_then(|design| checker.design(&design, &mut Verifier::new(Options::default())));
            judge(id, case, &report.map_err(|problems| problems.to_string())?)
        };
        if design.text().trim_start().starts_with('<') {
            return run(Ok(design.clone()));
        }
        let versions = [(2, Version::Two), (3, Version::Three)].into_iter();
        versions.filter(|(major, _)| case.railml.is_none_or(|only| only == *major)).try_for_each(|(major, version)| {
            run(sketch::railml(&design.at(0..design.text().len()), version))
                .map_err(|failure| format!("in railML {major}: {failure}"))
        })
    }

    fn checker(&self, id: &str, case: &Case) -> Result<Checker, Problems> {
        let selection = Selection {
            packs: Some(self.packs.clone()),
            only: vec![id.into()],
            thresholds: case.thresholds.clone(),
            ..Selection::default()
        };
        let own = self.own.iter().chain(&case.rules).cloned().collect();
        Checker::new(
            &Config { selection, ..Config::default() },
            own,
            case.ladder.clone(),
            Options::default(),
            &self.limits,
        )
    }
}

fn stem(file: &str) -> &str {
    Path::new(file).file_stem().and_then(|stem| stem.to_str()).unwrap_or(file)
}

/// A finding or a violated condition.
struct Fault<'a> {
    message: String,
    objects: Vec<&'a Object>,
}

fn judge(id: &str, case: &Case, report: &Report) -> Result<(), String> {
    let findings = report.findings.iter().filter(|finding| finding.rule.id == id);
    let mut faults: Vec<Fault> = findings
        .map(|finding| Fault {
            message: finding.message.clone(),
            objects: finding.objects.iter().map(|object| &**object).collect(),
        })
        .collect();
    let mut undecided = Vec::new();
    for condition in report.conditions.iter().filter(|condition| condition.principle.id == id) {
        let message = condition.sentence();
        match condition.verdict {
            Verdict::Proved => {}
            Verdict::Violated(_) => {
                faults.push(Fault { message, objects: condition.objects().map(|object| &**object).collect() })
            }
            Verdict::Unknown { .. } => undecided.push(message),
        }
    }
    let unchecked: Vec<String> =
        report.unchecked.iter().filter(|entry| entry.rule.id == id).map(|entry| entry.sentence(5)).collect();

    let complaint = match case.expected {
        Expected::Fail if faults.is_empty() => "expected a fault, and none was found".to_owned(),
        Expected::Unchecked if unchecked.is_empty() => {
            "expected the rule to lack its data, but it was checked".to_owned()
        }
        Expected::Pass | Expected::Unchecked if case.findings.is_empty() && !faults.is_empty() => {
            "expected no fault".to_owned()
        }
        Expected::Pass if !unchecked.is_empty() || !undecided.is_empty() => {
            "expected a pass, but not all was checked".to_owned()
        }
        _ if case.findings.is_empty() || pair_off(&case.findings, &faults) => return Ok(()),
        _ => {
            let expected: Vec<String> = case.findings.iter().map(|ids| format!("[{}]", ids.join(" "))).collect();
            format!("expected exactly these faults: {}", expected.join(", "))
        }
    };
    let found = faults.iter().map(|fault| {
        let ids: Vec<&str> = fault.objects.iter().map(|object| object.id.as_str()).collect();
        format!("found [{}]: {}", ids.join(" "), fault.message)
    });
    let unchecked = unchecked.iter().map(|reason| format!("not checked: {reason}"));
    Err([complaint].into_iter().chain(found).chain(unchecked).chain(undecided).collect::<Vec<_>>().join("\n"))
}

/// Whether each expectation can have a fault of its own that names its objects, with no fault left over.
fn pair_off(expected: &[Vec<String>], faults: &[Fault]) -> bool {
    /// Finds a fault for one expectation, moving earlier ones to other faults if it must.
    fn place(n: usize, fits: &impl Fn(usize, usize) -> bool, owners: &mut [Option<usize>], tried: &mut [bool]) -> bool {
        (0..owners.len()).any(|fault| {
            let free = fits(n, fault)
                && !std::mem::replace(&mut tried[fault], true)
                && owners[fault].is_none_or(|owner| place(owner, fits, owners, tried));
            if free {
                owners[fault] = Some(n);
            }
            free
        })
    }
    let fits = |n: usize, fault: usize| {
        expected[n].iter().all(|id| faults[fault].objects.iter().any(|object| object.id == *id || object.name == *id))
    };
    let mut owners = vec![None; faults.len()];
    expected.len() == faults.len()
        && (0..expected.len()).all(|n| place(n, &fits, &mut owners, &mut vec![false; faults.len()]))
}
