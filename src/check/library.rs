//! The entry point for other programs, such as a CAD plug-in.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::{Checker, on_large_stack, proving_options};
use crate::project::{Config, Waivers};
use crate::report::{self, Format, Report, Severity, Style, Verdict};
use crate::source::{Limits, Problem, Problems, Source};
use crate::verify::Verifier;

/// A file in memory, in any encoding that the command line reads.
#[derive(Clone, Copy, Debug)]
pub struct File<'a> {
    /// What messages call the file. It is never opened.
    pub name: &'a str,
    /// The content, as it would be stored.
    pub bytes: &'a [u8],
}

/// What a design is checked against. The default is the usual packs and nothing else.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Project<'a> {
    /// A `railcheck.toml`, for packs, thresholds, severities, limits and proving.
    /// Its paths are not followed: give those files in the other fields.
    pub configuration: Option<File<'a>>,
    /// Rules, principles and naming lines.
    pub rules: Vec<File<'a>>,
    /// The interlocking logic on which to prove the principles.
    pub ladder: Option<File<'a>>,
    /// Findings that have been accepted.
    pub waivers: Option<File<'a>>,
}

/// Checks a railML design as `railcheck check` does, but reads and writes no file.
///
/// # Errors
///
/// If an input cannot be used at all, such as a design that is not railML or a rule with a mistake in it.
///
/// ```
/// use railcheck::{File, Project};
///
/// let half_saved = File { name: "station.xml", bytes: b"<railml><infrastructure>" };
/// let error = railcheck::check(half_saved, &Project::default()).unwrap_err();
/// assert!(error.to_string().contains("station.xml"));
/// ```
pub fn check(design: File, project: &Project) -> Result<Results, Error> {
    on_large_stack(|| report(design, project)).map(Results).map_err(Error)
}

fn report(design: File, project: &Project) -> Result<Report, Problems> {
    let mut limits = Limits::default();
    let config = match project.configuration {
        Some(file) => Config::parse(&Source::decode(file.name, file.bytes, &limits)?, Path::new(""))?,
        None => Config::default(),
    };
    config.limits.iter().for_each(|&(limit, most)| limits.set(limit, most));
    // Checking less than the configuration asks for would look like a pass.
    let absent = config.rules.first().filter(|_| project.rules.is_empty());
    if let Some(named) = absent.or(config.ladder.as_ref().filter(|_| project.ladder.is_none())) {
        return Err(named.blame(Problem::new("the configuration names a file that was not given")).into());
    }
    let decode = |file: &File| Source::decode(file.name, file.bytes, &limits);
    let rules = project.rules.iter().map(decode).collect::<Result<_, _>>()?;
    let options = proving_options(&config.proving);
    let mut verifier = Verifier::new(options.clone());
    let checker = Checker::new(&config, rules, project.ladder.as_ref().map(decode).transpose()?, options, &limits)?;
    let waivers = project.waivers.as_ref().map(|file| Waivers::parse(&decode(file)?)).transpose()?;

    let mut report = checker.design(&decode(&design)?, &mut verifier)?;
    report.merge(checker.preamble());
    if let Some(waivers) = waivers {
        let inputs = report.inputs.clone();
        waivers.apply(&mut report, &inputs, |id| checker.rulebook.knows(id));
    }
    Ok(report)
}

/// Why no check could be made. It displays as one line for each cause, with file, line and column.
#[derive(Debug)]
pub struct Error(Problems);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}

/// What a check found. It displays as the command line's text, without colour.
pub struct Results(Report);

/// One thing to show the engineer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Remark {
    /// The id of the rule or principle.
    pub rule: String,
    /// What came of it.
    pub kind: Kind,
    /// A sentence for the engineer.
    pub message: String,
    /// The objects to mark in the drawing. None if the remark is about the whole design.
    pub objects: Vec<Object>,
}

/// What a [`Remark`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A finding that fails the check.
    Error,
    /// A finding that deserves a look.
    Warning,
    /// A finding for information.
    Info,
    /// A finding that a waiver accepts.
    Waived,
    /// The rule lacked its data. This is not a pass.
    NotChecked,
    /// The ladder can break the principle.
    Violated,
    /// The principle was neither proved nor violated in the time allowed.
    Unknown,
}

/// An object of the design.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Object {
    /// Its railML id, or a description where the file gives none.
    pub id: String,
    /// Its name, or else its id.
    pub name: String,
    /// The line of its element, from 1.
    pub line: usize,
}

impl Results {
    /// As the command's: 0 if nothing wrong was found, 1 for an error or a violation, 3 for an unknown condition.
    pub fn exit_status(&self) -> u8 {
        self.0.exit_status()
    }

    /// The findings, then the conditions that are not proved, then what was not checked.
    pub fn remarks(&self) -> Vec<Remark> {
        let findings = self.0.findings.iter().map(|finding| {
            let kind = match finding.severity {
                _ if finding.waived.is_some() => Kind::Waived,
                Severity::Error => Kind::Error,
                Severity::Warning => Kind::Warning,
                Severity::Info => Kind::Info,
            };
            remark(&finding.rule.id, kind, finding.message.clone(), &finding.objects)
        });
        let conditions = self.0.conditions.iter().filter_map(|condition| {
            let kind = match condition.verdict {
                Verdict::Proved => return None,
                Verdict::Violated(_) => Kind::Violated,
                Verdict::Unknown { .. } => Kind::Unknown,
            };
            Some(remark(&condition.principle.id, kind, condition.sentence(), condition.objects()))
        });
        let unchecked = self
            .0
            .unchecked
            .iter()
            .map(|entry| remark(&entry.rule.id, Kind::NotChecked, entry.reason.clone(), &entry.objects));
        findings.chain(conditions).chain(unchecked).collect()
    }

    /// The whole report, as `--format json` writes it.
    pub fn to_json(&self) -> String {
        self.rendered(Format::Json)
    }

    fn rendered(&self, format: Format) -> String {
        let mut bytes = Vec::new();
        self.0.render(format, Style::default(), &mut bytes).expect("writing to memory cannot fail");
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

fn remark<'a>(
    rule: &str,
    kind: Kind,
    message: String,
    objects: impl IntoIterator<Item = &'a Arc<report::Object>>,
) -> Remark {
    let objects = objects.into_iter().map(|object| Object {
        id: object.id.clone(),
        name: object.name.clone(),
        line: object.label.location.line_column().line,
    });
    Remark { rule: rule.to_owned(), kind, message, objects: objects.collect() }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.rendered(Format::Human))
    }
}

impl fmt::Debug for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.summary().fmt(f)
    }
}
