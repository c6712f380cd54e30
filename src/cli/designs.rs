//! Which designs a run covers, and which configuration holds for each.

use std::path::{Path, PathBuf};

use super::inputs::{Configuration, configure, parent};
use crate::project::{CONFIG_NAME, Files, NamedPath, designs_in};
use crate::report::Report;
use crate::source::{Problem, Problems};

/// The designs that share one configuration file, or have none.
pub struct Project {
    pub config: Option<PathBuf>,
    pub designs: Vec<NamedPath>,
}

/// The designs in these files and folders, or else those that the configuration lists.
/// What is passed over in a folder goes into the report.
pub fn projects(
    paths: &[PathBuf],
    configuration: &Configuration,
    files: &mut Files,
    report: &mut Report,
) -> Result<Vec<Project>, Problems> {
    let (named, common_config) = match paths {
        [] => configured(configuration, files)?,
        paths => (paths.iter().map(NamedPath::from).collect(), None),
    };
    // Each design, with the highest folder in which to look for its configuration.
    let mut designs = Vec::new();
    for named in named {
        if !named.path.is_dir() {
            designs.push((parent(&named.path).to_owned(), named));
            continue;
        }
        match designs_in(&named.path, files) {
            Ok((found, others)) => {
                designs.extend(found.iter().map(|path| (named.path.clone(), path.into())));
                let note =
                    |path: &PathBuf| format!("{} is not railML, and was not taken for a design.", path.display());
                report.notes.extend(others.iter().map(note));
            }
            Err(problem) => report.unusable.push(named.blame(problem)),
        }
    }
    let mut projects: Vec<Project> = Vec::new();
    for (top, design) in Files::distinct(designs, |(_, design)| &design.path) {
        files.protect(&design.path)?;
        let mut folders = design
            .path
            .ancestors()
            .skip(1)
            .take_while(|folder| folder.components().count() >= top.components().count());
        let config = common_config.clone().or_else(|| folders.find_map(|folder| configuration.path(folder, files)));
        match projects.iter_mut().find(|project| project.config == config) {
            Some(project) => project.designs.push(design),
            None => projects.push(Project { config, designs: vec![design] }),
        }
    }
    Ok(projects)
}

fn configured(configuration: &Configuration, files: &mut Files) -> Result<(Vec<NamedPath>, Option<PathBuf>), Problems> {
    let path = configuration.path(Path::new(""), files);
    let designs = configure(path.as_deref(), files)?.designs;
    if designs.is_empty() {
        let help = format!(
            "name a railML file, or list it under `designs` in {CONFIG_NAME}; `railcheck init` writes an example"
        );
        return Err(Problem::new("there is no design to check").help(help).into());
    }
    Ok((designs, path))
}
