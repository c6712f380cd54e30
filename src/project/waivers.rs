//! Findings that someone has looked at and accepted, each with the reason.

use std::collections::BTreeSet;
use std::path::Path;

use rustc_hash::FxHashSet;
use serde::Deserialize;
use toml::Spanned;

use super::{Word, toml_file};
use crate::report::{Finding, Input, InputRole, Object, Report};
use crate::source::{Problem, Problems, Source, nearest};

pub struct Waivers {
    source: Source,
    waivers: Vec<Waiver>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    #[serde(default, rename = "format")]
    _format: i64,
    #[serde(default)]
    waiver: Vec<Waiver>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Waiver {
    rule: Spanned<String>,
    /// Every object of the finding, by id or by name.
    objects: Vec<String>,
    reason: Spanned<String>,
    design: Option<String>,
    /// A part of the finding's message, such as the distance that was accepted.
    message: Option<String>,
}

impl Waivers {
    pub fn parse(source: &Source) -> Result<Self, Problems> {
        let Written { waiver: waivers, .. } = toml_file::parse(source)?;
        let blank = waivers
            .iter()
            .map(|waiver| Word::at(source, waiver.reason.clone()))
            .filter(|reason| reason.text.is_empty());
        let problems = blank.map(|reason| {
            reason.problem("a waiver needs a reason").help("say why the finding is acceptable, and who agreed")
        });
        Problems(problems.collect()).or(Self { source: source.clone(), waivers })
    }

    /// Marks the findings about these `inputs` as waived, and warns of each waiver that waives nothing.
    ///
    /// `exists` tells a rule that was left out of this run from one that there is not.
    pub fn apply(&self, report: &mut Report, inputs: &[Input], exists: impl Fn(&str) -> bool) {
        let files: FxHashSet<&str> = inputs.iter().map(|input| input.file.as_str()).collect();
        let mut warnings = Vec::new();
        for waiver in &self.waivers {
            let (rule, reason) = (waiver.rule.get_ref().trim(), waiver.reason.get_ref().trim());
            let left_out = !report.rules.iter().any(|run| run.id == rule) && exists(rule);
            if left_out || !files.iter().any(|file| waiver.is_for(file)) {
                continue;
            }
            let ours = |finding: &Finding| finding.rule.id == rule && files.contains(finding.file.as_str());
            let matched: Vec<usize> = (0..report.findings.len())
                .filter(|&n| ours(&report.findings[n]) && waiver.matches(&report.findings[n]))
                .collect();
            let [first, others @ ..] = &matched[..] else {
                // The finding may be in the design that could not be read.
                if report.unusable.0.is_empty() {
                    let help = waiver.hint(report, report.findings.iter().filter(|finding| ours(finding)));
                    warnings.push(self.warning(waiver, format!("a waiver of {rule} matches no finding"), help));
                }
                continue;
            };
            // Ids repeat between stations and names within one, and only one finding was looked at.
            let first = &report.findings[*first];
            let others = || others.iter().map(|&n| &report.findings[n]);
            let remedy = if others().any(|other| other.file != first.file) {
                "name its design, as in design = \"station.xml\""
            } else if others().any(|other| ids(other) != ids(first)) {
                "give the objects by id"
            } else {
                matched.iter().for_each(|&n| report.findings[n].waived = Some(reason.to_owned()));
                continue;
            };
            let message = format!("a waiver of {rule} fits {} different findings, and so waives none", matched.len());
            warnings.push(self.warning(waiver, message, remedy.to_owned()));
        }
        report.findings.extend(warnings);
        report.inputs.push(Input::new(&self.source, InputRole::Waivers));
    }

    fn warning(&self, waiver: &Waiver, message: String, help: String) -> Finding {
        let problem = Problem::new(message).label(self.source.at(waiver.rule.span()), "this waiver").help(help);
        let name = [waiver.rule.get_ref()].into_iter().chain(&waiver.objects).cloned().collect::<Vec<_>>().join(" ");
        Finding::warning("waiver-unused", "Waiver that waives nothing", "waiver", &name, problem)
    }
}

/// Whether `part` is in the message and cuts no word or number in two: "99 m" is not in "199 m".
fn has_words(message: &str, part: &str) -> bool {
    let goes_on = |beside: &mut dyn Iterator<Item = char>| match beside.next() {
        Some('.') => beside.next().is_some_and(|next| next.is_ascii_digit()),
        next => next.is_some_and(char::is_alphanumeric),
    };
    let part = part.trim();
    message
        .match_indices(part)
        .any(|(at, _)| !goes_on(&mut message[..at].chars().rev()) && !goes_on(&mut message[at + part.len()..].chars()))
}

impl Waiver {
    fn is_for(&self, file: &str) -> bool {
        self.design.as_ref().is_none_or(|design| Path::new(file).ends_with(design.trim().replace('\\', "/")))
    }

    fn matches(&self, finding: &Finding) -> bool {
        self.is_for(&finding.file)
            && finding.objects.iter().all(|object| self.objects.iter().any(|key| is_called(object, key)))
            && self.objects.iter().all(|key| finding.objects.iter().any(|object| is_called(object, key)))
            && self.message.as_ref().is_none_or(|part| has_words(&finding.message, part))
    }

    /// What to do about a waiver that matches none of its rule's findings.
    fn hint<'a>(&self, report: &Report, findings: impl Iterator<Item = &'a Finding>) -> String {
        let rule = self.rule.get_ref().trim();
        if report.conditions.iter().any(|condition| condition.principle.id == rule) {
            return "a principle cannot be waived: state what makes it hold as an assumption".to_owned();
        }
        if !report.rules.iter().any(|run| run.id == rule) {
            let near = nearest(rule, report.rules.iter().map(|rule| rule.id.as_str()));
            return near.first().map_or(format!("there is no rule `{rule}`"), |near| format!("did you mean `{near}`?"));
        }
        let shared = |finding: &&Finding| {
            finding.objects.iter().filter(|object| self.objects.iter().any(|key| is_called(object, key))).count()
        };
        match findings.filter(|finding| finding.waived.is_none() && shared(finding) > 0).max_by_key(shared) {
            Some(near) => {
                let ids: Vec<&str> = near.objects.iter().map(|object| object.id.as_str()).collect();
                format!("the nearest finding has objects = {ids:?} and says: {}", near.message)
            }
            None => "if the fault has been mended, remove the waiver".to_owned(),
        }
    }
}

fn ids(finding: &Finding) -> BTreeSet<&str> {
    finding.objects.iter().map(|object| object.id.as_str()).collect()
}

fn is_called(object: &Object, key: &str) -> bool {
    [&object.id, &object.name].iter().any(|called| called.trim() == key.trim())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_message_matches_only_whole_words_and_numbers() {
        assert!(super::has_words("A is 99 m before X; 200 m is required.", "99 m"));
        assert!(
            ["A is 199 m before X", "A is 1.99 m before X", "A is 99 mm before X"]
                .iter()
                .all(|message| !super::has_words(message, "99 m"))
        );
    }
}
