//! The one way to the disk, so that no output can take the place of an input.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rustc_hash::FxHashSet;
use walkdir::WalkDir;

use crate::ladder;
use crate::source::{Limit, Limits, Problem, Source, read_bytes};

#[derive(Default)]
pub struct Files {
    pub limits: Limits,
    /// The limits of the command line, which hold whatever a configuration says.
    given_limits: Vec<(Limit, usize)>,
    inputs: Vec<PathBuf>,
    outputs: Vec<PathBuf>,
    /// Every path that the run depends on, as it was just before it was read.
    seen: Vec<(PathBuf, Stamp)>,
}

/// Enough of a path's state to tell that it has changed.
#[derive(Clone, PartialEq)]
pub enum Stamp {
    Missing,
    File { bytes: u64, modified: Option<SystemTime> },
    Folder(Vec<PathBuf>),
}

impl Files {
    pub fn with_limits(given_limits: Vec<(Limit, usize)>) -> Self {
        let mut files = Self { given_limits, ..Self::default() };
        files.configure_limits(&[]);
        files
    }

    pub fn configure_limits(&mut self, configured: &[(Limit, usize)]) {
        self.limits = Limits::default();
        for &(limit, most) in configured.iter().chain(&self.given_limits) {
            self.limits.set(limit, most);
        }
    }

    /// Reads and decodes an input.
    pub fn open(&mut self, path: &Path) -> Result<Source, Problem> {
        let source = self.open_ladder(path)?;
        // Any other reader would quote the passwords in a listing.
        if ladder::holds_secrets(source.text()) {
            let problem = Problem::new(format!("{} is a Westrace listing", path.display()));
            return Err(problem.help("give it with --ladder, or to `prove`"));
        }
        Ok(source)
    }

    pub fn open_ladder(&mut self, path: &Path) -> Result<Source, Problem> {
        Source::decode(&path.display().to_string(), &self.bytes(path)?, &self.limits)
    }

    /// Reads an input that may not be text.
    pub fn bytes(&mut self, path: &Path) -> Result<Vec<u8>, Problem> {
        self.protect(path)?;
        self.exists(path);
        read_bytes(path, &self.limits)
    }

    /// Marks a path as an input, whether or not the run gets as far as reading it.
    pub fn protect(&mut self, path: &Path) -> Result<(), Problem> {
        let real = real(path);
        let is_output = self.outputs.contains(&real);
        self.inputs.push(real);
        if is_output { Err(would_overwrite(path)) } else { Ok(()) }
    }

    pub fn exists(&mut self, path: &Path) -> bool {
        let stamp = self.stamp(path);
        let exists = stamp != Stamp::Missing;
        self.seen.push((path.to_owned(), stamp));
        exists
    }

    /// The files under a folder, in order of name and without the hidden ones.
    pub fn list(&mut self, folder: &Path) -> Result<Vec<PathBuf>, Problem> {
        self.exists(folder);
        walk(folder).map_err(|error| Problem::new(format!("cannot read {}: {error}", folder.display())))
    }

    /// The paths without those that name an earlier one again.
    pub fn distinct<T>(mut items: Vec<T>, path: impl Fn(&T) -> &Path) -> Vec<T> {
        let mut seen = FxHashSet::default();
        items.retain(|item| seen.insert(real(path(item))));
        items
    }

    /// Whether no path has been looked at yet.
    pub fn is_empty(&self) -> bool {
        self.seen.is_empty()
    }

    /// The present state of all that has been read, if that is not as it was.
    pub fn changes(&self) -> Option<Vec<Stamp>> {
        let now: Vec<Stamp> = self.seen.iter().map(|(path, _)| self.stamp(path)).collect();
        now.iter().ne(self.seen.iter().map(|(_, stamp)| stamp)).then_some(now)
    }

    fn stamp(&self, path: &Path) -> Stamp {
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => {
                let files = walk(path).unwrap_or_default().into_iter();
                Stamp::Folder(files.filter(|file| !self.outputs.contains(&real(file))).collect())
            }
            Ok(found) => Stamp::File { bytes: found.len(), modified: found.modified().ok() },
            Err(_) => Stamp::Missing,
        }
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

fn walk(folder: &Path) -> Result<Vec<PathBuf>, walkdir::Error> {
    // Editors keep their locks and backups under such names.
    let hidden =
        |entry: &walkdir::DirEntry| entry.depth() > 0 && entry.file_name().to_string_lossy().starts_with(['.', '~']);
    let mut files = Vec::new();
    for entry in
        WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(|entry| !hidden(entry))
    {
        match entry {
            Ok(entry) if entry.file_type().is_file() => files.push(entry.into_path()),
            Ok(_) => {}
            Err(error) => match error.path() {
                // A broken link matters only if it has the name of an input, and then reading it fails.
                Some(link) if link.is_symlink() => files.push(link.to_owned()),
                _ => return Err(error),
            },
        }
    }
    Ok(files)
}

/// The path with links and `..` resolved, if at least its folder exists.
fn real(path: &Path) -> PathBuf {
    let in_real_folder = || Some(fs::canonicalize(folder_of(path)).ok()?.join(path.file_name()?));
    fs::canonicalize(path).ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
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
