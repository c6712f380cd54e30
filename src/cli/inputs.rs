//! The options that choose rules, laid over the project's configuration.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::shared::complain_of_doubts;
use crate::check::{Checker, proving_options};
use crate::datalog::Program;
use crate::facts::Facts;
use crate::ground::Grounding;
use crate::packs::Rulebook;
use crate::project::{CONFIG_NAME, Config, Files, NamedPath, Selection, Word, has_ending};
use crate::railml;
use crate::report::Report;
use crate::source::{Problem, Problems, Source};
use crate::verify::Options;

/// For a command that compiles rules.
#[derive(clap::Args)]
#[command(next_help_heading = "Rules")]
pub struct Inputs {
    /// Add a file of rules, principles or naming lines, or a folder of .dl files
    #[arg(long, value_name = "PATH")]
    rules: Vec<PathBuf>,

    /// Change a threshold
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    thresholds: Vec<(Word, Word)>,

    #[command(flatten)]
    pub configuration: Configuration,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Configuration")]
pub struct Configuration {
    /// Use this configuration, not the railcheck.toml beside the input
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    /// Use no configuration
    #[arg(long, conflicts_with = "config")]
    no_config: bool,
}

/// For a command that runs some of them.
#[derive(clap::Args)]
#[command(next_help_heading = "Rules")]
pub struct Choice {
    /// Use these packs, not the usual ones; `none` for no shipped pack
    #[arg(long = "pack", value_name = "NAME", value_delimiter = ',')]
    packs: Vec<Word>,

    /// Run only this rule, whichever pack it is in
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    only: Vec<Word>,

    /// Leave this rule out
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    ignore: Vec<Word>,
}

impl Configuration {
    /// The file that holds for the inputs in `folder`.
    pub fn path(&self, folder: &Path, files: &mut Files) -> Option<PathBuf> {
        let beside = Some(folder.join(CONFIG_NAME)).filter(|_| !self.no_config);
        self.config.clone().or_else(|| beside.filter(|path| files.exists(path)))
    }
}

/// Reads a configuration, and makes its limits those of `files`.
pub fn configure(path: Option<&Path>, files: &mut Files) -> Result<Config, Problems> {
    files.configure_limits(&[]);
    let config = match path {
        Some(path) => Config::parse(&files.open(path)?, parent(path))?,
        None => Config::default(),
    };
    files.configure_limits(&config.limits);
    Ok(config)
}

impl Inputs {
    pub fn names_rules(&self) -> bool {
        !self.rules.is_empty()
    }

    /// The configuration for a design or a ladder, with these options laid over it.
    pub fn config_for(&self, input: &Path, files: &mut Files) -> Result<Config, Problems> {
        let path = self.configuration.path(parent(input), files);
        self.config(path.as_deref(), files)
    }

    /// The configuration in this file, with these options laid over it.
    pub fn config(&self, path: Option<&Path>, files: &mut Files) -> Result<Config, Problems> {
        let mut config = configure(path, files)?;
        config.rules.extend(self.rules.iter().map(NamedPath::from));
        config.selection.thresholds.extend(self.thresholds.iter().cloned());
        Ok(config)
    }

    /// The library and the user's own predicates, and a design to ask them of.
    pub fn question(
        &self,
        design: &Path,
        query: Option<Source>,
        files: &mut Files,
    ) -> Result<(Program, Facts), Problems> {
        let config = self.config_for(design, files)?;
        let own = rule_files(&config.rules, files)?;
        let selection = Selection { thresholds: config.selection.thresholds, ..Selection::default() };
        let program = Rulebook::load(&selection, &[], own, query, &files.limits)?.program;
        complain_of_doubts(&program.warnings);
        Ok((program, facts_of(design, files)?))
    }
}

impl Choice {
    pub fn apply(&self, config: &mut Config) {
        let selection = &mut config.selection;
        if !self.packs.is_empty() {
            selection.packs = Some(self.packs.clone());
            selection.only.clear();
        }
        if !self.only.is_empty() {
            selection.only.clone_from(&self.only);
            selection.ignore.retain(|ignored| self.only.iter().all(|id| id.text != ignored.text));
        }
        selection.ignore.extend(self.ignore.iter().cloned());
    }
}

/// The conditions on a ladder, for the commands that check no regulations.
pub struct Grounded {
    pub grounding: Grounding,
    /// So far it has the inputs, the rules and their figures.
    pub report: Report,
    /// The configuration's, with the command line's laid over them.
    pub options: Options,
    pub rulebook: Rulebook,
}

impl Grounded {
    /// With a design, the principles are those that `check` would prove. Without, they are the user's own.
    pub fn load(
        ladder: Source,
        design: Option<&Path>,
        (inputs, choice): (&Inputs, &Choice),
        command_line: impl FnOnce(&mut Options),
        files: &mut Files,
    ) -> Result<Self, Problems> {
        let mut config = inputs.config_for(design.unwrap_or(Path::new(ladder.name())), files)?;
        if design.is_none() {
            config.selection.packs = Some(Vec::new());
        }
        choice.apply(&mut config);
        let mut options = proving_options(&config.proving);
        command_line(&mut options);
        let rules = rule_files(&config.rules, files)?;
        let mut checker = Checker::new(&config, rules, Some(ladder), options.clone(), &files.limits)?;
        let (grounding, mut report) = match design {
            Some(design) => {
                checker.rulebook.program.regulations.clear();
                checker.prepare(&files.open(design)?)?
            }
            None => checker.prepare_without_design()?,
        };
        report.merge(checker.preamble());
        Ok(Self {
            grounding: grounding.expect("the checker was given a ladder"),
            report,
            options,
            rulebook: checker.rulebook,
        })
    }
}

/// Reads a design for a command that runs no rules, and so must itself say what could not be read.
pub fn facts_of(path: &Path, files: &mut Files) -> Result<Facts, Problems> {
    let facts = Facts::new(Arc::new(railml::read(&files.open(path)?, &files.limits)?), &files.limits);
    let misread = facts.railway.design.records.misread();
    if let Some(first) = misread.first() {
        let label = facts.object(first.0).label;
        let message = format!(
            "some objects could not be read as they stand, so the results may be wrong: {} in all",
            misread.len()
        );
        complain_of_doubts(&[Problem::new(message)
            .label(label.location, label.text)
            .help("`railcheck check` says why")]);
    }
    Ok(facts)
}

/// The folder of a file: empty for a bare name, so that names joined to it stay short.
pub fn parent(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// The files that these paths name, and the `.dl` files under those that are folders, each once.
pub fn rule_files(paths: &[NamedPath], files: &mut Files) -> Result<Vec<Source>, Problems> {
    let mut problems = Problems::default();
    let mut found = Vec::new();
    for named in paths {
        match rule_paths(&named.path, files) {
            Ok(paths) => found.extend(paths.into_iter().map(|path| (path, named))),
            Err(problem) => problems.push(named.blame(problem)),
        }
    }
    let mut sources = Vec::new();
    for (path, named) in Files::distinct(found, |(path, _)| path) {
        match files.open(&path) {
            Ok(source) => sources.push(source),
            Err(problem) => problems.push(named.blame(problem)),
        }
    }
    problems.or(sources)
}

fn rule_paths(path: &Path, files: &mut Files) -> Result<Vec<PathBuf>, Problem> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut paths = files.list(path)?;
    paths.retain(|path| has_ending(path, "dl"));
    if paths.is_empty() { Err(Problem::new(format!("there is no .dl file in {}", path.display()))) } else { Ok(paths) }
}

fn setting(text: &str) -> Result<(Word, Word), &'static str> {
    text.split_once('=').map(|(name, value)| (name.into(), value.into())).ok_or("write it as NAME=VALUE")
}
