//! An earlier report, which tells new findings from old and fixed ones.

use rustc_hash::FxHashMap;
use serde::Deserialize;

use crate::report::{Age, Finding, FixedFinding, Input, InputRole, Report};
use crate::source::{Problem, Source};

/// The parts of a JSON report that matter here. A later release may add to it.
#[derive(Deserialize)]
pub struct Baseline {
    format: u32,
    #[serde(default)]
    inputs: Vec<EarlierInput>,
    findings: Vec<Earlier>,
    #[serde(skip)]
    input: Option<Input>,
}

#[derive(Deserialize)]
struct EarlierInput {
    file: String,
    role: String,
}

#[derive(Deserialize)]
struct Earlier {
    rule: String,
    message: String,
    #[serde(default)]
    file: String,
    objects: Vec<EarlierObject>,
}

#[derive(Deserialize)]
struct EarlierObject {
    id: String,
    name: String,
}

/// The ways in which two findings of one rule can be the same, the surest first.
/// Some tools make up new ids at each export, and a fault that is moved a little is still that fault.
const LIKENESSES: [fn(&Earlier) -> Vec<&str>; 4] = [
    |finding| [finding.ids(), vec![&finding.message]].concat(),
    |finding| [finding.names(), vec![&finding.message]].concat(),
    |finding| [finding.ids(), finding.names()].concat(),
    Earlier::names,
];

impl Earlier {
    fn new(finding: &Finding) -> Self {
        let objects =
            finding.objects.iter().map(|object| EarlierObject { id: object.id.clone(), name: object.name.clone() });
        let Finding { rule, message, file, .. } = finding;
        Self { rule: rule.id.clone(), message: message.clone(), file: file.clone(), objects: objects.collect() }
    }

    fn ids(&self) -> Vec<&str> {
        sorted(self.objects.iter().map(|object| object.id.as_str()))
    }

    fn names(&self) -> Vec<&str> {
        sorted(self.objects.iter().map(|object| object.name.as_str()))
    }
}

fn sorted<'a>(texts: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut texts: Vec<&str> = texts.collect();
    texts.sort_unstable();
    texts
}

impl Baseline {
    pub fn parse(source: &Source) -> Result<Self, Problem> {
        let unusable = |why: String| {
            let problem = Problem::new(format!("this cannot serve as a baseline: {why}")).in_file(source.name());
            problem.help("make one with `railcheck check --format json --output baseline.json`")
        };
        let baseline: Self = serde_json::from_str(source.text()).map_err(|error| unusable(error.to_string()))?;
        if baseline.format != 1 {
            return Err(unusable(format!("it has format {}, and this release reads format 1", baseline.format)));
        }
        Ok(Self { input: Some(Input::new(source, InputRole::Baseline)), ..baseline })
    }

    /// A report that is still in memory, as the baseline of the next.
    pub fn of(report: &Report) -> Self {
        let inputs = designs(report).map(|file| EarlierInput { file: file.to_owned(), role: "design".to_owned() });
        Self {
            format: 1,
            inputs: inputs.collect(),
            findings: report.findings.iter().map(Earlier::new).collect(),
            input: None,
        }
    }

    /// Gives each finding its age, and lists those that are gone.
    pub fn apply(&self, report: &mut Report) {
        let now: Vec<Earlier> = report.findings.iter().map(Earlier::new).collect();
        let designs: Vec<&str> = designs(report).collect();
        let successors = self.successors(&designs);
        // Findings are compared within a design. Those about other files go under "".
        let design_now = |file: &str| designs.iter().copied().find(|design| *design == file).unwrap_or_default();
        let design_then = |file: &str| successors.get(file).copied().unwrap_or(Some(""));

        let mut old = vec![false; now.len()];
        let mut gone: Vec<&Earlier> = self.findings.iter().collect();
        for likeness in LIKENESSES {
            let mut open: FxHashMap<_, Vec<usize>> = FxHashMap::default();
            for (n, finding) in now.iter().enumerate().rev().filter(|&(n, _)| !old[n]) {
                open.entry((Some(design_now(&finding.file)), &finding.rule, likeness(finding))).or_default().push(n);
            }
            gone.retain(|finding| {
                let same =
                    open.get_mut(&(design_then(&finding.file), &finding.rule, likeness(finding))).and_then(Vec::pop);
                same.inspect(|&n| old[n] = true).is_none()
            });
        }

        let (fixed, unknown): (Vec<&Earlier>, _) = gone.into_iter().partition(|finding| {
            design_then(&finding.file).is_some_and(|design| was_looked_for(finding, design, report))
        });
        if !unknown.is_empty() {
            let count = unknown.len();
            report.notes.push(format!(
                "{count} of the baseline's findings were not looked for in this run, and do not count as fixed."
            ));
        }
        let fixed = fixed.into_iter().map(|finding| FixedFinding {
            rule: finding.rule.clone(),
            message: finding.message.clone(),
            objects: finding.objects.iter().map(|object| object.id.clone()).collect(),
        });
        report.fixed = Some(fixed.collect());
        report.inputs.extend(self.input.clone());
        for (finding, old) in report.findings.iter_mut().zip(old) {
            finding.age = Some(if old { Age::Old } else { Age::New });
        }
    }

    /// For each design of the baseline, the one that it has become. Folders move, and revisions get new file names.
    fn successors<'a>(&self, now: &[&'a str]) -> FxHashMap<&str, Option<&'a str>> {
        let then: Vec<&str> =
            self.inputs.iter().filter(|input| input.role == "design").map(|input| &*input.file).collect();
        let shared_tail =
            |a: &str, b: &str| a.rsplit(['/', '\\']).zip(b.rsplit(['/', '\\'])).take_while(|(a, b)| a == b).count();
        let successor = |earlier: &str| {
            let best = *now.iter().max_by_key(|design| (**design == earlier, shared_tail(design, earlier)))?;
            let rivalled = then.iter().any(|other| shared_tail(other, best) > shared_tail(earlier, best));
            (then.len() == 1 && now.len() == 1 || shared_tail(best, earlier) > 0 && !rivalled).then_some(best)
        };
        then.iter().map(|&earlier| (earlier, successor(earlier))).collect()
    }
}

fn designs(report: &Report) -> impl Iterator<Item = &str> {
    report.inputs.iter().filter(|input| input.role == InputRole::Design).map(|input| input.file.as_str())
}

/// Whether this run would have found it again, if it were still there.
fn was_looked_for(finding: &Earlier, design: &str, report: &Report) -> bool {
    let same_object =
        |id: &str, name: &str| finding.objects.iter().any(|object| object.id == id || object.name == name);
    let lacked_data = report.unchecked.iter().any(|entry| {
        entry.rule.id == finding.rule
            && entry.file == design
            && (entry.objects.is_empty() || entry.objects.iter().any(|object| same_object(&object.id, &object.name)))
    });
    let ran = report.rules.iter().any(|rule| rule.id == finding.rule);
    !lacked_data && (ran || design.is_empty() && report.inputs.iter().any(|input| input.file == finding.file))
}
