//! A project on disk: its files, configuration, waivers and baseline.

mod files;

pub use files::Files;
