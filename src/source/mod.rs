//! Input files as text: their encodings, places in them, and what is wrong with them.

mod decode;
mod limits;
mod problem;
pub mod xml;

use std::fmt;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use sha2::{Digest, Sha256};

pub use limits::{Limit, Limits};
pub use problem::{Label, Problem, Problems, nearest};

/// One input file, decoded to UTF-8 with `\n` line ends. Clones share the text.
#[derive(Clone)]
pub struct Source(Arc<File>);

struct File {
    name: String,
    text: String,
    digest: String,
    encoding_guessed: bool,
    marks: OnceLock<Vec<LineColumn>>,
}

/// The line and column are stored once for this many bytes, so that finding a place
/// stays quick in an export that is one long line.
const MARK_EVERY: usize = 256;

impl Source {
    /// Decodes a file that is already in memory. A zip archive gives the one XML file in it.
    pub fn decode(name: &str, bytes: &[u8], limits: &Limits) -> Result<Self, Problem> {
        let (text, encoding_guessed) = limits
            .check(Limit::FileSize, bytes.len())
            .and_then(|()| decode::text(bytes, limits))
            .map_err(|problem| problem.in_file(name))?;
        Ok(Self::of(name, text, sha256(bytes), encoding_guessed))
    }

    /// Text that did not come from a file, such as a query or a shipped rule.
    pub fn new(name: &str, text: impl Into<String>) -> Self {
        let text = text.into();
        let digest = sha256(text.as_bytes());
        Self::of(name, text, digest, false)
    }

    /// The same file with secrets blanked out of its text.
    pub fn redacted(&self, text: String) -> Self {
        Self::of(self.name(), text, self.digest().to_owned(), self.encoding_guessed())
    }

    fn of(name: &str, text: String, digest: String, encoding_guessed: bool) -> Self {
        Self(Arc::new(File { name: name.to_owned(), text, digest, encoding_guessed, marks: OnceLock::new() }))
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// SHA-256 of the bytes as they were stored, in hexadecimal.
    pub fn digest(&self) -> &str {
        &self.0.digest
    }

    /// The file is not Unicode and names no code page, so it was read as Windows-1252.
    pub fn encoding_guessed(&self) -> bool {
        self.0.encoding_guessed
    }

    pub fn at(&self, span: impl Into<Span>) -> Location {
        Location { source: self.clone(), span: span.into() }
    }

    pub fn line_column(&self, offset: usize) -> LineColumn {
        let bytes = self.text().as_bytes();
        let marks = self.0.marks.get_or_init(|| {
            let mut marks = vec![LineColumn { line: 1, column: 1 }];
            for (n, chunk) in bytes.chunks(MARK_EVERY).enumerate() {
                marks.push(marks[n].after(chunk));
            }
            marks
        });
        let offset = offset.min(bytes.len());
        let mark = offset / MARK_EVERY;
        marks[mark].after(&bytes[mark * MARK_EVERY..offset])
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A place as an editor shows it: both count from 1, and the column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineColumn {
    pub line: usize,
    pub column: usize,
}

impl LineColumn {
    fn after(mut self, bytes: &[u8]) -> Self {
        for &byte in bytes {
            if byte == b'\n' {
                self = Self { line: self.line + 1, column: 1 };
            } else if byte & 0xC0 != 0x80 {
                self.column += 1;
            }
        }
        self
    }
}

/// A range of bytes in a source's text. The file size limit keeps offsets within 32 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }
}

/// A span together with its file.
#[derive(Clone, Debug, PartialEq)]
pub struct Location {
    pub source: Source,
    pub span: Span,
}

impl Location {
    pub fn line_column(&self) -> LineColumn {
        self.source.line_column(self.span.range().start)
    }

    pub fn text(&self) -> &str {
        self.source.text().get(self.span.range()).unwrap_or_default()
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let LineColumn { line, column } = self.line_column();
        write!(f, "{}:{line}:{column}", self.source.name())
    }
}

/// A file's bytes, refused if there are more than the limit.
pub fn read_bytes(path: &Path, limits: &Limits) -> Result<Vec<u8>, Problem> {
    let name = path.display().to_string();
    let unreadable = |error| Problem::new(format!("cannot read {name}: {error}"));
    let within = |size| limits.check(Limit::FileSize, size).map_err(|p| p.in_file(&name));
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    within(usize::try_from(size).unwrap_or(usize::MAX))?;
    // A pipe has no size to ask for.
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(limits.get(Limit::FileSize) as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    within(bytes.len())?;
    Ok(bytes)
}

/// SHA-256 in hexadecimal.
pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_across_marks() {
        let source = Source::new("a", format!("x\n{}!", "ø".repeat(1000)));
        assert_eq!(source.at(2002..2003).to_string(), "a:2:1001");
        assert_eq!(source.at(0..1).to_string(), "a:1:1");
    }
}
