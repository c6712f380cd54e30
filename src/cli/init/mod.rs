//! `init`: a project that runs as it is, for the user to put their own files into.

use std::path::{Path, PathBuf};

use super::Status;
use super::rules::scaffold;
use super::shared::Shared;
use crate::project::CONFIG_NAME;
use crate::source::Problems;

const FILES: [(&str, &str); 5] = [
    (CONFIG_NAME, include_str!("configuration.toml")),
    ("waivers.toml", include_str!("waivers.toml")),
    ("station.xml", include_str!("../../../railml-samples/two-track.xml")),
    ("interlocking.ladder", include_str!("../../../railml-samples/two-track.ladder")),
    ("station.dl", include_str!("../../../railml-samples/two-track.dl")),
];

#[derive(clap::Args)]
#[command(mut_arg("output", |output| output.value_name("DIR").help("The same as FOLDER")))]
pub struct Init {
    /// Where to put it [default: the current folder]
    #[arg(conflicts_with = "output")]
    folder: Option<PathBuf>,

    #[command(flatten)]
    shared: Shared,
}

impl Init {
    pub fn run(self) -> Result<Status, Problems> {
        let folder = self.folder.as_deref().or(self.shared.output.as_deref());
        let rule = scaffold("my-first-rule").map(|(name, text)| (format!("rules/{name}"), text));
        let contents: Vec<_> =
            FILES.map(|(name, text)| (name.to_owned(), text.to_owned())).into_iter().chain(rule).collect();
        let next =
            folder.map_or("railcheck check".to_owned(), |folder| format!("railcheck check \"{}\"", folder.display()));
        self.shared.create(folder.unwrap_or(Path::new("")), &contents, &next)?;
        Ok(Status::Clean)
    }
}
