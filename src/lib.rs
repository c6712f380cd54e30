//! Checks railML station designs, and proves signalling principles on ladder logic.
//!
//! [`check()`] does this on files in memory, for a program such as a CAD plug-in.

#![warn(missing_docs)]

mod check;
mod cli;
mod datalog;
mod design;
mod facts;
mod ground;
mod ladder;
mod packs;
mod plan;
mod project;
mod prove;
mod railml;
mod report;
mod sketch;
mod source;
mod synth;
mod topology;
mod verify;

pub use check::library::{Error, File, Kind, Object, Project, Remark, Results, check};
pub use cli::run_command_line;
