//! Bytes to text, for every input format: archives, encodings and line ends.

use std::borrow::Cow;
use std::io::{Cursor, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Limit, Limits, Problem};

/// The text, and whether its encoding was a guess.
pub(super) fn text(bytes: &[u8], limits: &Limits) -> Result<(String, bool), Problem> {
    let bytes = if bytes.starts_with(b"PK\x03\x04") { Cow::Owned(unzip(bytes, limits)?) } else { Cow::Borrowed(bytes) };
    let known = Encoding::for_bom(&bytes).or_else(|| Some((unmarked(&bytes)?, 0)));
    let (encoding, mark) = known.unwrap_or((WINDOWS_1252, 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if malformed {
        let line = text.split('\u{FFFD}').next().unwrap_or_default().matches('\n').count() + 1;
        return Err(Problem::new(format!(
            "line {line} is not valid {}, the encoding that the file is marked with",
            encoding.name()
        ))
        .help("save the file again as UTF-8"));
    }
    if text.contains('\0') {
        return Err(Problem::new("this is not a text file"));
    }
    // Decoding can triple the size, and spans have 32 bits.
    limits.check(Limit::FileSize, text.len())?;
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() };
    Ok((text, known.is_none()))
}

/// The encoding of a file with no byte-order mark.
fn unmarked(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, ..] => Some(UTF_16BE),
        // Text in a legacy code page is almost never valid UTF-8, while editors
        // often save UTF-8 under the old declaration.
        _ if std::str::from_utf8(bytes).is_ok() => Some(UTF_8),
        _ => declared(bytes).filter(|encoding| ![UTF_8, UTF_16LE, UTF_16BE].contains(encoding)),
    }
}

/// The encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    match quick_xml::Reader::from_reader(bytes.trim_ascii_start()).read_event() {
        Ok(quick_xml::events::Event::Decl(declaration)) => {
            Encoding::for_label(declaration.encoding()?.ok()?.as_bytes())
        }
        _ => None,
    }
}

/// The one XML file in an archive.
fn unzip(bytes: &[u8], limits: &Limits) -> Result<Vec<u8>, Problem> {
    let broken = |error: &dyn std::fmt::Display| Problem::new(format!("the archive cannot be read: {error}"));
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|e| broken(&e))?;
    let mut names = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(|e| broken(&e))?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        // macOS adds a shadow of each file to the archives that it makes.
        if entry.is_file() && !name.starts_with("__MACOSX/") {
            names.push((index, name));
        }
    }
    if names.len() > 1 {
        names.retain(|(_, name)| [".xml", ".railml"].iter().any(|ending| name.to_lowercase().ends_with(ending)));
    }
    let [(index, _)] = names[..] else {
        return Err(Problem::new(format!("the archive holds {} XML files, not one", names.len()))
            .help("unpack it, and name the file to check"));
    };
    let mut content = Vec::new();
    let entry = archive.by_index(index).map_err(|e| broken(&e))?;
    limits.check(Limit::ArchiveSize, usize::try_from(entry.size()).unwrap_or(usize::MAX))?;
    // The stated size may be a lie.
    entry.take(limits.get(Limit::ArchiveSize) as u64 + 1).read_to_end(&mut content).map_err(|e| broken(&e))?;
    limits.check(Limit::ArchiveSize, content.len())?;
    Ok(content)
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn decoded(bytes: &[u8]) -> Result<String, String> {
        text(bytes, &Limits::default()).map(|(text, _)| text).map_err(|problem| problem.message)
    }

    fn archive(files: &[(&str, &str)]) -> Vec<u8> {
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, content) in files {
            zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
            zip.write_all(content.as_bytes()).unwrap();
        }
        zip.finish().unwrap().into_inner()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let saved = "<a>\r\nBodø €</a>";
        let little: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            saved.as_bytes().to_vec(),
            [b"\xEF\xBB\xBF", saved.as_bytes()].concat(),
            [b"\xFF\xFE", &little[..]].concat(),
            [b"\xFE\xFF", &big[..]].concat(),
            little,
            big,
            WINDOWS_1252.encode(saved).0.into_owned(),
            archive(&[("readme.txt", "x"), ("a.xml", saved), ("__MACOSX/._a.xml", "y")]),
        ] {
            assert_eq!(decoded(&bytes).unwrap(), "<a>\nBodø €</a>");
        }
    }

    #[test]
    fn a_declared_code_page_is_used() {
        let saved = "<?xml version='1.0' encoding='EUC-KR'?><a>서울</a>";
        assert_eq!(decoded(&encoding_rs::EUC_KR.encode(saved).0).unwrap(), saved);
    }

    #[test]
    fn only_an_undeclared_code_page_is_a_guess() {
        let guessed = |bytes| text(bytes, &Limits::default()).unwrap().1;
        assert!(guessed(b"Bod\xF8"));
        assert!(!guessed("Bodø".as_bytes()) && !guessed(b"<?xml version='1.0' encoding='ISO-8859-1'?>\xF8"));
    }

    #[test]
    fn what_cannot_be_decoded_is_refused() {
        assert!(decoded(b"\xEF\xBB\xBFa\nb\xF8").unwrap_err().contains("line 2"));
        assert!(decoded(b"\x7FELF\0\0").unwrap_err().contains("not a text file"));
        assert!(decoded(&archive(&[("a.xml", ""), ("b.xml", "")])).unwrap_err().contains("2 XML files"));
    }

    #[test]
    fn an_archive_may_not_expand_without_end() {
        let mut limits = Limits::default();
        limits.set(Limit::ArchiveSize, 1000);
        let refusal = text(&archive(&[("a.xml", &" ".repeat(1001))]), &limits).unwrap_err();
        assert!(refusal.help.unwrap().contains("archive-size"));
    }
}
