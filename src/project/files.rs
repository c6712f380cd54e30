//! The one way to the disk, so that no output can take the place of an input.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::source::{Limits, Problem, Source, read_bytes};

#[derive(Default)]
pub struct Files {
    pub limits: Limits,
    inputs: Vec<PathBuf>,
    outputs: Vec<PathBuf>,
}

impl Files {
    /// Reads and decodes an input.
    pub fn open(&mut self, path: &Path) -> Result<Source, Problem> {
        Source::decode(&path.display().to_string(), &self.bytes(path)?, &self.limits)
    }

    /// Reads an input that may not be text.
    pub fn bytes(&mut self, path: &Path) -> Result<Vec<u8>, Problem> {
        let real = real(path);
        if self.outputs.contains(&real) {
            return Err(would_overwrite(path));
        }
        self.inputs.push(real);
        read_bytes(path, &self.limits)
    }

    /// Announces an output, so that a mistake in its name shows before the work and not after it.
    pub fn reserve(&mut self, path: &Path) -> Result<(), Problem> {
        let real = self.spare(path)?;
        if !folder_of(&real).is_dir() {
            return Err(unwritable(path, "its folder does not exist"));
        }
        self.outputs.push(real);
        Ok(())
    }

    /// Writes a file whole or not at all.
    pub fn write(&self, path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Problem> {
        replace(&self.spare(path)?, content).map_err(|error| unwritable(path, error))
    }

    /// Where an output really goes, unless an input is there.
    fn spare(&self, path: &Path) -> Result<PathBuf, Problem> {
        let real = real(path);
        if self.inputs.contains(&real) { Err(would_overwrite(path)) } else { Ok(real) }
    }
}

fn replace(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: &File| {
        let mut writer = BufWriter::new(file);
        content(&mut writer)?;
        writer.flush()
    };
    let old = fs::metadata(path).ok();
    // A device or a pipe must stay what it is.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fill(&File::options().write(true).open(path)?);
    }
    // A temporary file would otherwise be readable by its owner alone.
    let new = tempfile::Builder::new().prefix(".railcheck-").make_in(folder_of(path), |path| File::create_new(path))?;
    fill(new.as_file())?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions())?;
    }
    new.persist(path)?;
    Ok(())
}

/// The path with links and `..` resolved, as far as the file exists.
fn real(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// The folder that holds a file, `.` for a bare name.
fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn would_overwrite(path: &Path) -> Problem {
    unwritable(path, "it is an input of this run").help("give the output another name")
}

fn unwritable(path: &Path, why: impl std::fmt::Display) -> Problem {
    Problem::new(format!("cannot write {}: {why}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_input_is_not_overwritten_under_another_name() {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("sub")).unwrap();
        let (input, alias) = (folder.path().join("a.xml"), folder.path().join("sub/../a.xml"));
        fs::write(&input, "design").unwrap();

        let mut files = Files::default();
        files.open(&input).unwrap();
        assert!(files.write(&alias, |out| out.write_all(b"report")).is_err());
        let mut files = Files::default();
        files.reserve(&alias).unwrap();
        assert!(files.open(&input).is_err());
        assert_eq!(fs::read_to_string(&input).unwrap(), "design");
    }

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let output = folder.path().join("report.json");
        fs::write(&output, "old").unwrap();
        let full = Files::default().write(&output, |out| {
            out.write_all(b"half")?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(full.is_err());
        assert_eq!(fs::read_to_string(&output).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
