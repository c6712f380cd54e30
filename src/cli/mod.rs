//! The command line: one file a command.

pub mod inputs;
pub mod proving;
pub mod shared;
mod shell;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::report::Report;
use crate::source::Problems;

const EXIT_STATUSES: &str = "\
Exit status:
  0  nothing wrong
  1  an error-level finding or a violated condition
  2  unusable input or usage
  3  nothing wrong found, but a condition is unknown";

/// Checks railML station designs against regulations, and proves signalling principles on ladder logic
#[derive(Parser)]
#[command(name = "railcheck", version, after_help = EXIT_STATUSES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Print the completion script for a shell
    Completions(shell::Completions),
    /// Print the man page
    Man(shell::Man),
}

impl Command {
    fn run(self) -> Result<Status, Problems> {
        match self {
            Self::Completions(command) => command.run(),
            Self::Man(command) => command.run(),
        }
    }
}

/// How a run ended. The numbers are the exit statuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Clean = 0,
    Faulty = 1,
    Unusable = 2,
    Unknown = 3,
}

impl Status {
    fn of(report: &Report) -> Self {
        match report.exit_status() {
            0 => Self::Clean,
            1 => Self::Faulty,
            3 => Self::Unknown,
            _ => Self::Unusable,
        }
    }
}

/// Parsers and formulas recurse as deep as the nesting limit lets them, and Windows gives
/// the main thread only 1 MB. Only the pages that are touched cost memory.
const STACK_BYTES: usize = 256 << 20;

/// Runs `railcheck` on the arguments of this process.
pub fn run_command_line() -> ExitCode {
    let run = || {
        Cli::parse().command.run().unwrap_or_else(|problems| {
            shared::complain(&problems);
            Status::Unusable
        })
    };
    let status = match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => run(),
    };
    ExitCode::from(status as u8)
}
