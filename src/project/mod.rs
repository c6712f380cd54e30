//! A project on disk: its files, configuration, waivers and baseline.

mod baseline;
mod config;
mod files;
mod folders;
mod remarks;
mod toml_file;
mod waivers;
mod word;

pub use baseline::Baseline;
pub use config::{CONFIG_NAME, Config, NamedPath, Proving, Selection};
pub use files::Files;
pub use folders::{designs_in, has_ending, opens_as_design};
pub use waivers::Waivers;
pub use word::Word;
