//! The command line: one file a command.

mod check;
mod designs;
mod export;
mod facts;
mod init;
pub mod inputs;
mod mutate;
mod naming;
mod prove;
pub mod proving;
mod query;
mod recheck;
mod routes;
mod rules;
pub mod shared;
mod shell;
mod sketch;
mod subject;
mod synth;
mod watch;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::check::on_large_stack;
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
    /// Check designs against regulations, and prove the principles on a ladder
    Check(Box<check::Check>),
    /// Prove conditions on a ladder, or decide an AIGER circuit
    Prove(Box<prove::Prove>),
    /// Write the naming lines that the principles still need, to fill in
    Naming(Box<naming::Naming>),
    /// Drop and invert contacts, and report which changes no principle notices
    Mutate(Box<mutate::Mutate>),
    /// Verify the proofs in a certificate, with no search
    Recheck(Box<recheck::Recheck>),
    /// Write a ladder as text, or with its conditions as AIGER or DIMACS
    Export(Box<export::Export>),
    /// Derive the control table from the layout alone
    Routes(routes::Routes),
    /// Write a reference ladder and its naming scheme for a design
    Synth(synth::Synth),
    /// Ask a question of a design, in the rule language
    Query(query::Query),
    /// List a design's relations as Datalog facts
    Facts(facts::Facts),
    /// List, explain, write and test rules
    #[command(subcommand)]
    Rules(rules::Rules),
    /// Write a layout in the notation of test cases as railML
    Sketch(sketch::Sketch),
    /// Write a starter project that runs as it is
    Init(init::Init),
    /// Print the completion script for a shell
    Completions(shell::Completions),
    /// Print the man page
    Man(shell::Man),
}

impl Command {
    fn run(self) -> Result<Status, Problems> {
        match self {
            Self::Check(command) => command.run(),
            Self::Prove(command) => command.run(),
            Self::Routes(command) => command.run(),
            Self::Naming(command) => command.run(),
            Self::Mutate(command) => command.run(),
            Self::Recheck(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Synth(command) => command.run(),
            Self::Query(command) => command.run(),
            Self::Facts(command) => command.run(),
            Self::Rules(command) => command.run(),
            Self::Sketch(command) => command.run(),
            Self::Init(command) => command.run(),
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

/// Runs `railcheck` on the arguments of this process.
pub fn run_command_line() -> ExitCode {
    let status = on_large_stack(|| {
        Cli::parse().command.run().unwrap_or_else(|problems| {
            shared::complain(&problems);
            Status::Unusable
        })
    });
    ExitCode::from(status as u8)
}
