//! The files under `rules/`, which are built into the binary.

use include_dir::{Dir, include_dir};

use crate::datalog::Sources;
use crate::project::has_ending;
use crate::source::Source;

static RULES: Dir = include_dir!("$CARGO_MANIFEST_DIR/rules");

/// The folder of relations that every rule can call. Each other folder is a pack.
const LIBRARY: &str = "library";

/// The names of the packs, in alphabetical order.
pub fn packs() -> Vec<&'static str> {
    RULES.dirs().filter_map(|folder| folder.path().to_str()).filter(|name| *name != LIBRARY).collect()
}

/// The library and these packs.
pub fn sources(packs: &[&str]) -> Sources {
    let packs = packs.iter().map(|&pack| (pack.to_owned(), files(pack, "dl"))).collect();
    Sources { library: files(LIBRARY, "dl"), packs, ..Sources::default() }
}

/// The files of a pack that have this ending, in order of name.
pub fn files(pack: &str, ending: &str) -> Vec<Source> {
    let files = RULES.get_dir(pack).into_iter().flat_map(Dir::files).filter(|file| has_ending(file.path(), ending));
    // A checkout on Windows has other separators and line ends.
    let source = |file: &include_dir::File| {
        let name = format!("rules/{}", file.path().display()).replace('\\', "/");
        Source::new(&name, String::from_utf8_lossy(file.contents()).replace("\r\n", "\n"))
    };
    files.map(source).collect()
}
