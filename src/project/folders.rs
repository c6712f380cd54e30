//! Which files in a folder are designs.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use quick_xml::events::Event;

use super::Files;
use crate::source::Problem;

/// The root element comes within this many bytes, unless the file opens with a very long comment.
const OPENING_BYTES: u64 = 16_384;

const DESIGN_ROOTS: [&str; 2] = ["railml", "infrastructure"];

/// The designs under a folder, and the XML files there that hold something else.
pub fn designs_in(folder: &Path, files: &mut Files) -> Result<(Vec<PathBuf>, Vec<PathBuf>), Problem> {
    let (mut designs, mut others) = (Vec::new(), Vec::new());
    for path in files.list(folder)? {
        let is_xml = has_ending(&path, "xml");
        match root_element(&path).as_deref() {
            Some(root) if DESIGN_ROOTS.contains(&root) => designs.push(path),
            _ if has_ending(&path, "railml") || has_ending(&path, "railmlx") => designs.push(path),
            // A damaged export has to fail the run, and not drop out of it.
            None if is_xml => designs.push(path),
            Some(_) if is_xml => others.push(path),
            _ => {}
        }
    }
    if designs.is_empty() {
        return Err(Problem::new(format!("there is no railML file in {}", folder.display())));
    }
    Ok((designs, others))
}

pub fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(ending))
}

/// Whether a text opens as a railML file does.
pub fn opens_as_design(text: &str) -> bool {
    root_of(text.as_bytes()).is_some_and(|root| DESIGN_ROOTS.contains(&&*root))
}

/// In lower case and without its prefix, if the file opens as XML does.
fn root_element(path: &Path) -> Option<String> {
    let mut opening = Vec::new();
    File::open(path).ok()?.take(OPENING_BYTES).read_to_end(&mut opening).ok()?;
    // What is left is the same in every encoding.
    opening.retain(|byte| (1..128).contains(byte));
    root_of(&opening)
}

fn root_of(opening: &[u8]) -> Option<String> {
    let mut reader = quick_xml::Reader::from_reader(opening);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => return Some(tag.local_name().as_ref().to_lowercase()),
            Event::Text(text) if !text.trim().is_empty() => return None,
            Event::Eof => return None,
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn designs_are_told_by_content_and_damaged_ones_are_kept() {
        let folder = tempfile::tempdir().unwrap();
        let utf16: Vec<u8> =
            "\u{feff}<?xml version='1.0'?>\n<r:railML>".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for (name, content) in [
            ("a.export", &utf16[..]),
            ("b.XML", b""),
            ("ladder.xml", b"<project>"),
            ("notes.txt", b"see <railml>"),
            (".hidden.xml", b"<railml>"),
        ] {
            std::fs::write(folder.path().join(name), content).unwrap();
        }
        let (designs, others) = designs_in(folder.path(), &mut Files::default()).unwrap();
        assert_eq!(designs, ["a.export", "b.XML"].map(|name| folder.path().join(name)));
        assert_eq!(others, [folder.path().join("ladder.xml")]);
    }
}
