//! Checks railML station designs, and proves signalling principles on ladder logic.

pub mod check;
pub mod cli;
pub mod datalog;
pub mod design;
pub mod facts;
pub mod ground;
pub mod ladder;
pub mod packs;
pub mod plan;
pub mod project;
pub mod prove;
pub mod railml;
pub mod report;
pub mod sketch;
pub mod source;
pub mod synth;
pub mod topology;
pub mod verify;

pub use check::library::{Error, File, Kind, Object, Project, Remark, Results, check};
pub use cli::run_command_line;
