//! From a selection of packs, rules and thresholds to a program that holds just those.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::shipped;
use crate::datalog::{Header, NoFacts, Number, Program, Sources, Value};
use crate::facts;
use crate::ladder::WARNING_IDS;
use crate::project::{Proving, Selection, Word};
use crate::report::{Finding, Input, InputRole, Report, Rule, Severity, Threshold};
use crate::source::{Limits, Problem, Problems, Source};

/// What runs when no pack is named.
pub fn default_packs(with_ladder: bool) -> &'static [&'static str] {
    let packs = &["integrity", "layout", "control-table", "principles"];
    if with_ladder { packs } else { &packs[..3] }
}

pub struct Rulebook {
    /// Its regulations and principles are the chosen ones.
    pub program: Program,
    pub severities: FxHashMap<String, Severity>,
    own: Vec<Source>,
    /// The rules of the chosen packs and files that `only` or `ignore` leaves out.
    left_out: Vec<String>,
    catalogue: Catalogue,
}

/// Every shipped pack. It is compiled only when a name is not found in the chosen ones.
type Catalogue = LazyCell<Program>;

fn catalogue() -> Catalogue {
    // A test loads every pack.
    LazyCell::new(|| {
        Program::load(&shipped::sources(&shipped::packs()), &facts::schema(), &Limits::default()).unwrap_or_default()
    })
}

/// The regulations and then the principles. A principle comes once for each of its clauses.
fn headers(program: &Program) -> impl Iterator<Item = &Arc<Header>> {
    program.regulations.iter().chain(program.principles.iter().map(|principle| &principle.header))
}

impl Rulebook {
    pub fn load(
        selection: &Selection,
        default_packs: &[&str],
        own: Vec<Source>,
        query: Option<Source>,
        limits: &Limits,
    ) -> Result<Self, Problems> {
        let schema = facts::schema();
        let load = |packs: &[&str], parameters| {
            let sources = Sources { own: own.clone(), query: query.clone(), parameters, ..shipped::sources(packs) };
            Program::load(&sources, &schema, limits)
        };
        let catalogue = catalogue();
        let mut packs = chosen_packs(selection, default_packs)?;
        let mut program = load(&packs, Vec::new())?;

        // A rule that is asked for by its id runs, whichever pack it is in.
        let elsewhere = selection.only.iter().filter(|id| headers(&program).all(|header| header.id != id.text));
        let more = elsewhere.filter_map(|id| headers(&catalogue).find(|header| header.id == id.text)?.pack.as_deref());
        let more: BTreeSet<&str> = more.collect();
        if !more.is_empty() {
            packs.extend(more);
            program = load(&packs, Vec::new())?;
        }

        let mut problems = unknown_ids(selection, &program, &catalogue);
        let parameters = parameters(selection, &program, &catalogue, &mut problems);
        problems.or(())?;
        if !parameters.is_empty() {
            program = load(&packs, parameters)?;
        }

        let empty = own.iter().filter(|source| source.text().trim().is_empty());
        let warning = |source: &Source| {
            Problem::new(format!("{} is empty", source.name())).label(source.at(0..0), "no rule here")
        };
        program.warnings.extend(empty.map(warning));

        let named = |ids: &[Word], header: &Header| ids.iter().any(|id| id.text == header.id);
        let chosen = |header: &Header| {
            (selection.only.is_empty() || named(&selection.only, header)) && !named(&selection.ignore, header)
        };
        let mut left_out: Vec<String> =
            headers(&program).filter(|header| !chosen(header)).map(|header| header.id.clone()).collect();
        left_out.dedup();
        left_out.extend(selection.ignore.iter().map(|id| id.text.clone()).filter(|id| WARNING_IDS.contains(&&**id)));
        program.regulations.retain(|header| chosen(header));
        program.principles.retain(|principle| chosen(&principle.header));
        let severities = selection.severities.iter().map(|(id, severity)| (id.text.clone(), *severity)).collect();
        Ok(Self { program, severities, own, left_out, catalogue })
    }

    /// The chosen regulations and then the chosen principles, each once.
    pub fn headers(&self) -> impl Iterator<Item = &Arc<Header>> {
        let mut seen = FxHashSet::default();
        headers(&self.program).filter(move |header| seen.insert(header.id.as_str()))
    }

    /// Whether there is such a rule, chosen or not.
    pub fn knows(&self, id: &str) -> bool {
        self.left_out.iter().any(|known| known == id)
            || headers(&self.program).any(|header| header.id == id)
            || headers(&self.catalogue).any(|header| header.id == id)
    }

    /// Leaves out the ladder's warnings that are ignored, and gives the others their configured severity.
    pub fn adjust_ladder_warnings(&self, findings: &mut Vec<Finding>) {
        findings.retain(|finding| !self.left_out.contains(&finding.rule.id));
        for finding in findings {
            finding.severity = self.severities.get(&finding.rule.id).copied().unwrap_or(finding.severity);
        }
    }

    /// Refuses the ids in the configuration's `[proving]` that name nothing.
    pub fn check_choices(&self, proving: &Proving) -> Result<(), Problems> {
        let programs =
            || [&self.program].into_iter().chain([&self.catalogue].into_iter().map(|catalogue| &**catalogue));
        let assumptions =
            || programs().flat_map(|program| &program.assumptions).map(|assumption| &*assumption.header.id);
        let principles = || programs().flat_map(|program| &program.principles).map(|principle| &*principle.header.id);
        let off = proving
            .assumptions_off
            .iter()
            .filter(|id| assumptions().chain([crate::ground::SIGNALLED_ENTRIES]).all(|known| known != id.text));
        let off = off.map(|id| id.unknown("assumption", "an assumption's id follows the word `assume`", assumptions()));
        let fleeting = proving.ignore_fleeting.iter().filter(|id| !self.knows(&id.text));
        let fleeting = fleeting.map(|id| id.unknown("principle", "`railcheck rules list` shows them", principles()));
        Problems(off.chain(fleeting).collect()).or(())
    }

    /// A report that says, so far, only which rule files and figures the run rests on.
    pub fn report(&self) -> Report {
        let mut report = Report::default();
        report.inputs.extend(self.own.iter().map(|source| Input::new(source, InputRole::Rules)));
        let used: FxHashSet<&str> = self
            .headers()
            .flat_map(|header| self.program.parameters_of(&header.id))
            .map(|parameter| &*parameter.name)
            .collect();
        for parameter in self.program.parameters.iter().filter(|parameter| used.contains(&*parameter.name)) {
            let [value, default] = [parameter.value, parameter.default].map(|value| value.show(&NoFacts("")));
            report.thresholds.push(Threshold { name: parameter.name.clone(), value, default });
        }
        for header in &self.program.regulations {
            if let Some(severity) = self.severities.get(&header.id).filter(|severity| **severity != header.severity) {
                let (now, was) = (severity.name(), header.severity.name());
                report
                    .notes
                    .push(format!("The configuration changes the severity of {} from {was} to {now}.", header.id));
            }
        }
        match &self.left_out[..] {
            [] => {}
            ids if ids.len() <= 10 => report.notes.push(format!("Left out on request: {}.", ids.join(", "))),
            ids => report.notes.push(format!("{} rules were left out on request.", ids.len())),
        }
        for warning in &self.program.warnings {
            let line = warning.labels.first().map(|label| label.location.text().lines().next().unwrap_or_default());
            let (id, title) = ("rule-suspect", "Rule that looks mistaken");
            report.findings.push(Finding::warning(id, title, "rule text", line.unwrap_or_default(), warning.clone()));
        }
        report
    }
}

/// A rule as a report describes it.
pub fn described(header: &Header) -> Rule {
    let Header { id, title, pack, severity, why, message, help, source, .. } = header.clone();
    Rule { id, title, pack, severity, why, message, help, source }
}

fn chosen_packs(selection: &Selection, default_packs: &[&str]) -> Result<Vec<&'static str>, Problems> {
    let known = shipped::packs();
    let named: Vec<Word> =
        selection.packs.clone().unwrap_or_else(|| default_packs.iter().map(|&pack| pack.into()).collect());
    let help = format!("the packs are {}; your own rules go after --rules", known.join(", "));
    let (mut packs, mut problems) = (Vec::new(), Problems::default());
    for name in named.iter().filter(|name| name.text != "none") {
        match known.iter().find(|pack| **pack == name.text) {
            Some(pack) if packs.contains(pack) => {}
            Some(pack) => packs.push(*pack),
            None if selection.packs.is_some() => problems.push(name.unknown("pack", &help, known.iter().copied())),
            None => {}
        }
    }
    problems.or(packs)
}

fn unknown_ids(selection: &Selection, program: &Program, catalogue: &Catalogue) -> Problems {
    let mut problems = Problems::default();
    // The catalogue is not touched until the chosen rules have been searched in vain.
    let all = || headers(program).chain([catalogue].into_iter().flat_map(|catalogue| headers(catalogue)));
    // A ladder's warnings can be left out or given another severity, but not run alone.
    let adjusted = selection.ignore.iter().chain(selection.severities.iter().map(|(id, _)| id));
    for id in selection.only.iter().chain(adjusted.filter(|id| !WARNING_IDS.contains(&&*id.text))) {
        if all().all(|header| header.id != id.text) {
            let known =
                all().map(|header| &*header.id).chain(WARNING_IDS.into_iter().filter(|known| *known != id.text));
            problems.push(id.unknown("rule", "`railcheck rules list` shows them", known));
        }
    }
    for id in selection.only.iter().filter(|id| selection.ignore.iter().any(|ignored| ignored.text == id.text)) {
        problems.push(id.problem(format!("`{}` is both asked for and ignored", id.text)));
    }
    for (id, _) in &selection.severities {
        if program.principles.iter().any(|principle| principle.header.id == id.text) {
            problems.push(id.problem(format!("`{}` is a principle, and a violation is always an error", id.text)));
        }
    }
    problems
}

/// The thresholds that the program has. One of a pack that is not chosen is checked, and then left aside.
fn parameters(
    selection: &Selection,
    program: &Program,
    catalogue: &Catalogue,
    problems: &mut Problems,
) -> Vec<(String, String)> {
    let all = || program.parameters.iter().chain([catalogue].into_iter().flat_map(|catalogue| &catalogue.parameters));
    let mut parameters: Vec<(String, String)> = Vec::new();
    for (name, value) in &selection.thresholds {
        let Some(parameter) = all().find(|parameter| parameter.name == name.text) else {
            let help = "`railcheck rules explain ID` shows the thresholds of a rule";
            problems.push(name.unknown("threshold", help, all().map(|parameter| &*parameter.name)));
            continue;
        };
        if let (Value::Number(default), None) = (parameter.default, Number::parse(&value.text)) {
            let problem = value.problem(format!("`{}` takes a number, and `{}` is not one", name.text, value.text));
            problems
                .push(problem.help(format!("write it like its default, {default}: no unit, and a point for decimals")));
        } else if program.parameters.iter().any(|parameter| parameter.name == name.text) {
            parameters.retain(|(earlier, _)| *earlier != name.text);
            parameters.push((name.text.clone(), value.text.clone()));
        }
    }
    parameters
}
