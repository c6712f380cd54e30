//! `routes`: the control table that follows from the layout alone.

use std::path::PathBuf;

use super::Status;
use super::inputs::{Configuration, configure, facts_of, parent};
use super::shared::{Shared, Tabular};
use crate::report::ControlTable;
use crate::source::Problems;

#[derive(clap::Args)]
pub struct Routes {
    /// A railML file
    design: PathBuf,

    #[command(flatten)]
    configuration: Configuration,

    #[command(flatten)]
    shared: Shared<Tabular>,
}

impl Routes {
    pub fn run(self) -> Result<Status, Problems> {
        let mut files = self.shared.files()?;
        configure(self.configuration.path(parent(&self.design), &mut files).as_deref(), &mut files)?;
        let table = ControlTable::derive(&facts_of(&self.design, &mut files)?.railway)?;
        self.shared.write(&files, |out| table.render(self.shared.format().into(), out))?;
        Ok(Status::Clean)
    }
}
