//! `naming`: the lines that a naming scheme still lacks.

use super::Status;
use super::proving::Meaning;
use super::shared::{Plain, Shared, write_json};
use super::subject::Subject;
use crate::report::InputRole;
use crate::source::{Problem, Problems};

#[derive(clap::Args)]
pub struct Naming {
    #[command(flatten)]
    subject: Subject,

    #[command(flatten)]
    meaning: Meaning,

    #[command(flatten)]
    shared: Shared,
}

impl Naming {
    pub fn run(self) -> Result<Status, Problems> {
        let mut files = self.shared.files()?;
        let loaded = self.subject.load(&mut files, |options| self.meaning.apply(options))?;
        let grounded = self.subject.only_ladder(loaded)?;
        let grounding = &grounded.grounding;
        if grounding.wanted.is_empty() && grounded.report.inputs.iter().all(|input| input.role != InputRole::Design) {
            let refusal = Problem::new("a naming scheme names the objects of a design, and none is given");
            return Err(refusal.help("write `railcheck naming DESIGN --ladder FILE`").into());
        }
        // The output is meant to be edited, and a second run must not undo that work.
        if let Some(path) = self.shared.output.as_deref().filter(|path| path.metadata().is_ok_and(|old| old.len() > 0))
        {
            let refusal = Problem::new(format!("{} exists, and may hold a naming scheme", path.display()));
            return Err(refusal.help("give the output another name").into());
        }
        let lines = grounding.wanted.iter().map(|wanted| {
            serde_json::json!({
                "state": wanted.head,
                "unlocks": wanted.principles,
                "objects": wanted.objects,
                "patterns": wanted.patterns(grounding.ladder()),
            })
        });
        self.shared.write(&files, |out| match self.shared.format() {
            Plain::Human => out.write_all(grounding.skeleton().as_bytes()),
            Plain::Json => write_json(out, "states", lines.collect::<Vec<_>>()),
        })?;
        Ok(Status::Clean)
    }
}
