//! `rules test`: runs the cases that lie beside rules.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::check::{RuleTests, Suite};
use crate::cli::Status;
use crate::cli::inputs::{Inputs, parent, rule_files};
use crate::cli::shared::{Plain, Shared, complain_of_doubts, write_json};
use crate::packs::shipped;
use crate::project::{Files, NamedPath, Word, has_ending};
use crate::report::printable;
use crate::source::{Problem, Problems, Source};

#[derive(clap::Args)]
pub struct Test {
    /// A folder of rules, a .dl file or a .cases file; without any, every pack and the project's own rules
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Test this shipped pack
    #[arg(long = "pack", value_name = "NAME", value_delimiter = ',')]
    packs: Vec<Word>,

    /// Test only this rule
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    only: Vec<Word>,

    #[command(flatten)]
    inputs: Inputs,

    #[command(flatten)]
    shared: Shared,
}

impl Test {
    pub fn run(self) -> Result<Status, Problems> {
        let mut files = self.shared.files()?;
        let suites = self.suites(&mut files)?;
        let ids = || suites.iter().flat_map(Suite::ids);
        let unknown = self.only.iter().filter(|only| ids().all(|id| id != only.text));
        Problems(unknown.map(|only| only.unknown("rule", "`railcheck rules list` shows them", ids())).collect())
            .or(())?;

        let mut tests = Vec::new();
        for suite in &suites {
            complain_of_doubts(suite.warnings());
            tests.extend(suite.run(|id| self.only.is_empty() || self.only.iter().any(|only| only.text == id))?);
        }
        if tests.iter().all(|rule| rule.cases.is_empty()) {
            let help = "the cases of a rule go in ID.cases beside it; `railcheck rules new ID` writes an example";
            return Err(Problem::new("there is no case to run").help(help).into());
        }
        self.shared.write(&files, |out| match self.shared.format() {
            Plain::Human => summary(&tests, out),
            Plain::Json => write_json(out, "rules", &tests),
        })?;
        let failed = tests.iter().flat_map(|rule| &rule.cases).any(|case| case.failure.is_some());
        Ok(if failed { Status::Faulty } else { Status::Clean })
    }

    fn suites(&self, files: &mut Files) -> Result<Vec<Suite>, Problems> {
        let configured = self.inputs.config_for(Path::new(""), files)?.rules;
        let everything = self.paths.is_empty() && self.packs.is_empty();
        let mut packs = self.packs.clone();
        if everything {
            packs.extend(shipped::packs().into_iter().map(Word::from));
        }
        let mut suites =
            packs.into_iter().map(|pack| Suite::of_pack(pack, &files.limits)).collect::<Result<Vec<_>, _>>()?;
        let tested = if everything { configured.clone() } else { self.paths.iter().map(NamedPath::from).collect() };
        if !tested.is_empty() {
            let (rules, cases) = rules_and_cases(&tested, files)?;
            let names: Vec<String> = rule_files(&rules, files)?.iter().map(|source| source.name().to_owned()).collect();
            // The rules under test may call what the project's other files define.
            let own = rule_files(&[rules, configured].concat(), files)?;
            suites.push(Suite::of_own(own, &names, cases, &files.limits)?);
        }
        Ok(suites)
    }
}

/// The rules that these paths stand for, and their cases.
fn rules_and_cases(paths: &[NamedPath], files: &mut Files) -> Result<(Vec<NamedPath>, Vec<Source>), Problems> {
    let (mut rules, mut cases) = (Vec::new(), Vec::new());
    for named @ NamedPath { path, .. } in paths {
        if path.is_dir() {
            cases.extend(files.list(path)?.into_iter().filter(|path| has_ending(path, "cases")));
            rules.push(named.clone());
        } else if has_ending(path, "cases") {
            let beside = [path.with_extension("dl"), parent(path).join(".")];
            rules.extend(beside.iter().find(|path| path.exists()).map(NamedPath::from));
            cases.push(path.clone());
        } else {
            cases.extend(Some(path.with_extension("cases")).filter(|path| path.exists()));
            rules.push(named.clone());
        }
    }
    let cases = Files::distinct(cases, |path| path).iter().map(|path| files.open(path)).collect::<Result<_, _>>()?;
    Ok((rules, cases))
}

fn summary(tests: &[RuleTests], out: &mut dyn Write) -> io::Result<()> {
    let mut line = |text: String| text.lines().try_for_each(|line| writeln!(out, "{}", printable(line)));
    let (mut passed, mut failed) = (0, 0);
    for rule in tests {
        for case in &rule.cases {
            match &case.failure {
                None => passed += 1,
                Some(failure) => {
                    failed += 1;
                    line(format!(
                        "FAILED {}: {} ({})\n    {}\n\n",
                        rule.id,
                        case.title,
                        case.place,
                        failure.replace('\n', "\n    ")
                    ))?;
                }
            }
        }
    }
    for word in ["pass", "fail"] {
        let ids: Vec<&str> = tests.iter().filter(|rule| rule.lacks.contains(&word)).map(|rule| &*rule.id).collect();
        if !ids.is_empty() {
            line(format!("no `{word}` case: {}", ids.join(", ")))?;
        }
    }
    let covered = tests.iter().filter(|rule| rule.lacks.is_empty()).count();
    line(format!("cases: {passed} passed, {failed} failed\nrules: {covered} of {} have cases both ways", tests.len()))
}
