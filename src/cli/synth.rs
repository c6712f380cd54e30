//! `synth`: a reference ladder and its naming scheme for a design.

use std::sync::Arc;

use std::path::PathBuf;

use super::Status;
use super::inputs::{Configuration, configure, facts_of, parent};
use super::shared::{Plain, Shared, print};
use crate::ground::{own_rule, warning};
use crate::report::{Format, Input, InputRole, Report, Style, printable, render_warnings};
use crate::source::{Problem, Problems};
use crate::synth::{Hazard, synthesise};

#[derive(clap::Args)]
#[command(mut_arg("output", |output| {
    output.required(true).value_name("DIR").help("The folder for interlocking.ladder and naming.dl")
}))]
pub struct Synth {
    /// A railML file
    design: PathBuf,

    #[command(flatten)]
    configuration: Configuration,

    #[command(flatten)]
    shared: Shared,
}

impl Synth {
    pub fn run(mut self) -> Result<Status, Problems> {
        let folder = self.shared.output.take().unwrap_or_default();
        let mut files = self.shared.files()?;
        configure(self.configuration.path(parent(&self.design), &mut files).as_deref(), &mut files)?;
        let facts = facts_of(&self.design, &mut files)?;
        let source = &facts.railway.design.source;
        let synthesis = synthesise(&facts.railway, &files.limits)?;

        let outputs = [("interlocking.ladder", &synthesis.ladder), ("naming.dl", &synthesis.naming)];
        let outputs = outputs.map(|(name, text)| (folder.join(name), text));
        // A ladder or a scheme that a user has written may well have one of these names.
        for (path, text) in &outputs {
            let old = if path.exists() { std::fs::read(path).ok() } else { Some(Vec::new()) };
            let first_line = text.lines().next().unwrap_or_default().as_bytes();
            if !old.is_some_and(|old| old.is_empty() || old.starts_with(first_line)) {
                let problem = Problem::new(format!("{} is there already, and synth did not write it", path.display()));
                return Err(problem.help("choose another folder, or move the file away").into());
            }
        }
        let made = std::fs::create_dir_all(&folder);
        made.map_err(|error| Problem::new(format!("cannot write {}: {error}", folder.display())))?;
        outputs.iter().try_for_each(|(path, text)| files.write(path, |out| out.write_all(text.as_bytes())))?;

        let finding = |Hazard { id, title, help, message, objects }: Hazard| {
            let objects = objects.iter().map(|object| Arc::new(facts.object(object.0))).collect();
            warning(&own_rule(id, title, help), source.name(), message, objects)
        };
        let [ladder, naming] = outputs.map(|(path, _)| path.display().to_string());
        let report = Report {
            inputs: vec![Input::new(source, InputRole::Design)],
            findings: synthesis.hazards.into_iter().map(finding).collect(),
            notes: vec![
                format!(
                    "Wrote {ladder} and {naming}: a reference for testing rules and layouts, not logic for service."
                ),
                format!("Try: railcheck check {} --ladder {ladder} --rules {naming}", self.design.display()),
            ],
            ..Report::default()
        };
        print(|out| match self.shared.format() {
            Plain::Json => report.render(Format::Json, Style::default(), out),
            Plain::Human => {
                render_warnings(&report, Style { all: true, ..Style::stdout() }, out)?;
                report.notes.iter().try_for_each(|note| writeln!(out, "{}", printable(note)))
            }
        })?;
        Ok(Status::Clean)
    }
}
