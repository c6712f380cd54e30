//! `sketch`: the layout notation of test cases, written out as railML.

use std::path::PathBuf;

use super::Status;
use super::shared::Shared;
use crate::railml::Version;
use crate::sketch;
use crate::source::Problems;

#[derive(clap::Args)]
pub struct Sketch {
    /// A file in the layout notation
    sketch: PathBuf,

    #[command(flatten)]
    shared: Shared<Railml>,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Railml {
    #[default]
    Railml3,
    Railml2,
}

impl Sketch {
    pub fn run(self) -> Result<Status, Problems> {
        let mut files = self.shared.files()?;
        let source = files.open(&self.sketch)?;
        let version = match self.shared.format() {
            Railml::Railml2 => Version::Two,
            Railml::Railml3 => Version::Three,
        };
        let railml = sketch::railml(&source.at(0..source.text().len()), version)?;
        self.shared.write(&files, |out| out.write_all(railml.text().as_bytes()))?;
        Ok(Status::Clean)
    }
}
