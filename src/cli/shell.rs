//! `completions` and `man`: the command line, described for a shell and for `man`.

use clap::CommandFactory;

use super::shared::print;
use super::{Cli, Status};
use crate::source::Problems;

#[derive(clap::Args)]
pub struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self) -> Result<Status, Problems> {
        // The generator panics if a write fails, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "railcheck", &mut script);
        print(|out| out.write_all(&script))?;
        Ok(Status::Clean)
    }
}

#[derive(clap::Args)]
pub struct Man {
    /// The command to describe, such as `check` or `rules test`
    command: Vec<String>,
}

impl Man {
    pub fn run(self) -> Result<Status, Problems> {
        let mut root = Cli::command().disable_help_subcommand(true);
        root.build();
        let command = self.command.iter().try_fold(&root, |command, name| {
            command.find_subcommand(name).ok_or_else(|| {
                crate::source::Problem::new(format!("there is no command `{name}`"))
                    .suggest(name, command.get_subcommands().map(clap::Command::get_name))
            })
        })?;
        print(|out| clap_mangen::Man::new(command.clone()).render(out))?;
        Ok(Status::Clean)
    }
}
