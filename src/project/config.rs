//! `railcheck.toml`: what to check, and how.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Deserialize;
use toml::Spanned;

use super::{Word, toml_file};
use crate::ladder::{CoilOrder, parse_duration};
use crate::report::Severity;
use crate::source::{Limit, Location, Problem, Problems, Source};

pub const CONFIG_NAME: &str = "railcheck.toml";

#[derive(Clone, Debug, Default)]
pub struct Config {
    /// `None` when there is no file.
    pub source: Option<Source>,
    pub designs: Vec<NamedPath>,
    pub rules: Vec<NamedPath>,
    pub ladder: Option<NamedPath>,
    pub waivers: Option<NamedPath>,
    pub selection: Selection,
    pub limits: Vec<(Limit, usize)>,
    pub proving: Proving,
}

/// Which rules to run, and with what figures. Of two settings of one name, the later holds.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// `None` for the default packs.
    pub packs: Option<Vec<Word>>,
    pub only: Vec<Word>,
    pub ignore: Vec<Word>,
    pub thresholds: Vec<(Word, Word)>,
    pub severities: Vec<(Word, Severity)>,
}

#[derive(Clone, Debug, Default)]
pub struct Proving {
    pub timeout: Option<Duration>,
    pub jobs: Option<NonZeroUsize>,
    pub scan_time: Option<Duration>,
    pub coil_order: Option<CoilOrder>,
    pub vacuity: bool,
    pub assumptions_off: Vec<Word>,
    pub ignore_fleeting: Vec<Word>,
}

/// A path, with the place where the configuration names it.
#[derive(Clone, Debug)]
pub struct NamedPath {
    pub path: PathBuf,
    location: Option<Location>,
}

impl NamedPath {
    /// Points a failure to read the file at the line that names it.
    pub fn blame(&self, problem: Problem) -> Problem {
        self.location.iter().fold(problem, |problem, at| problem.label(at.clone(), "named here"))
    }
}

impl From<&PathBuf> for NamedPath {
    fn from(path: &PathBuf) -> Self {
        Self { path: path.clone(), location: None }
    }
}

type Text = Spanned<String>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Written {
    #[serde(rename = "format")]
    _format: i64,
    designs: Vec<Text>,
    packs: Option<Vec<Text>>,
    rules: Vec<Text>,
    ladder: Option<Text>,
    waivers: Option<Text>,
    only: Vec<Text>,
    ignore: Vec<Text>,
    thresholds: BTreeMap<Text, Spanned<toml::Value>>,
    severities: BTreeMap<Text, Severity>,
    limits: BTreeMap<Limit, usize>,
    proving: WrittenProving,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct WrittenProving {
    timeout: Option<Spanned<f64>>,
    jobs: Option<NonZeroUsize>,
    scan_time: Option<Spanned<toml::Value>>,
    coil_order: Option<CoilOrder>,
    vacuity: bool,
    assumptions_off: Vec<Text>,
    ignore_fleeting: Vec<Text>,
}

impl Config {
    /// Paths in the file are taken from `folder`, where the file is.
    pub fn parse(source: &Source, folder: &Path) -> Result<Self, Problems> {
        let written: Written = toml_file::parse(source)?;
        let word = |text| Word::at(source, text);
        let words = |texts: Vec<Text>| texts.into_iter().map(word).collect();
        let value = |value: Spanned<toml::Value>| {
            let text = value.get_ref().as_str().map_or_else(|| value.get_ref().to_string(), str::to_owned);
            word(Spanned::new(value.span(), text))
        };
        // A project that was set up on Windows also runs on a Linux build server.
        let path = |text: Text| {
            let Word { text, location } = word(text);
            NamedPath { path: folder.join(text.replace('\\', "/")), location }
        };
        let Written { proving, .. } = written;
        let timeout = proving.timeout.map(|seconds| {
            let wrong = |_| {
                Problem::new("a timeout is a number of seconds, from 0 up").label(source.at(seconds.span()), "here")
            };
            Duration::try_from_secs_f64(*seconds.get_ref()).map_err(wrong)
        });
        let scan_time = proving.scan_time.map(value).map(|time| {
            let wrong = || time.problem("a scan time is more than zero, and has a unit").help("write it as \"250 ms\"");
            parse_duration(&time.text).filter(|time| !time.is_zero()).ok_or_else(wrong)
        });
        Ok(Self {
            source: Some(source.clone()),
            designs: written.designs.into_iter().map(path).collect(),
            rules: written.rules.into_iter().map(path).collect(),
            ladder: written.ladder.map(path),
            waivers: written.waivers.map(path),
            selection: Selection {
                packs: written.packs.map(words),
                only: words(written.only),
                ignore: words(written.ignore),
                thresholds: written.thresholds.into_iter().map(|(name, figure)| (word(name), value(figure))).collect(),
                severities: written.severities.into_iter().map(|(id, severity)| (word(id), severity)).collect(),
            },
            limits: written.limits.into_iter().collect(),
            proving: Proving {
                timeout: timeout.transpose()?,
                jobs: proving.jobs,
                scan_time: scan_time.transpose()?,
                coil_order: proving.coil_order,
                vacuity: proving.vacuity,
                assumptions_off: words(proving.assumptions_off),
                ignore_fleeting: words(proving.ignore_fleeting),
            },
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Result<Config, String> {
        Config::parse(&Source::new("c", text), Path::new("project")).map_err(|problems| problems.to_string())
    }

    #[test]
    fn paths_start_at_the_file_and_figures_stay_exact() {
        let config =
            parsed("rules = ['own\\a.dl']\n[thresholds]\na = 7.1\nb = 1_200\nc = ' main '\n[limits]\nroutes = 5")
                .unwrap();
        assert_eq!(config.rules[0].path, Path::new("project/own/a.dl"));
        let figures: Vec<&str> = config.selection.thresholds.iter().map(|(_, value)| &*value.text).collect();
        assert_eq!(figures, ["7.1", "1200", "main"]);
        assert_eq!(config.limits, [(Limit::Routes, 5)]);
    }

    #[test]
    fn a_mistake_is_named_at_its_place() {
        for (text, message) in [
            ("\npakcs = []", "c:2:1: unknown key `pakcs` (did you mean `packs`?)"),
            ("[proving]\nscan_time = 1", "c:2:1: unknown key `scan_time` (did you mean `scan-time`?)"),
            ("[severities]\na = 'warnig'", "c:2:5: unknown word `warnig` (did you mean `warning`?)"),
            ("[limits]\nroute = 1", "c:2:1: unknown word `route` (did you mean `routes`?)"),
            ("format = 2\nlater = true", "c:1:10: this release of railcheck reads format 1, not 2"),
            ("[proving]\nscan-time = 250", "c:2:13: a scan time is more than zero, and has a unit"),
            ("[proving]\ntimeout = -1", "c:2:11: a timeout is a number of seconds"),
            ("rules = 'a.dl'", "c:1:9: a list is needed here"),
            (r#"ladder = "plc\a.ins""#, "'single quotes'"),
            ("[thresholds]\na = 7,5", "with a point"),
        ] {
            let problem = parsed(text).unwrap_err();
            assert!(problem.contains(message), "{problem}");
        }
    }
}
