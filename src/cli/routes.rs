//! `routes`: the control table that follows from the layout alone.

use std::path::PathBuf;
use std::sync::Arc;

use super::Status;
use super::inputs::{Configuration, configure, parent};
use super::shared::{Shared, Tabular};
use crate::railml;
use crate::report::ControlTable;
use crate::source::Problems;
use crate::topology::Railway;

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
        let design = railml::read(&files.open(&self.design)?, &files.limits)?;
        let table = ControlTable::derive(&Railway::new(Arc::new(design), &files.limits))?;
        self.shared.write(&files, |out| table.render(self.shared.format().into(), out))?;
        Ok(Status::Clean)
    }
}
