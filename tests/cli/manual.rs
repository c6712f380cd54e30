//! The pages that are generated from the sources, and those that must keep up with them.

use std::fs;
use std::path::Path;

use crate::support::{Folder, assert_contains};

fn page(name: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(name);
    fs::read_to_string(path).unwrap_or_default().replace("\r\n", "\n")
}

#[test]
fn the_generated_pages_are_up_to_date() {
    for (name, command) in [("rules.md", "rules list"), ("relations.md", "rules relations")] {
        let fresh = Folder::empty().expect(0, &format!("{command} --format markdown")).out;
        assert!(page(name) == fresh, "stale; run: cargo run -- {command} --format markdown --output docs/{name}");
    }
}

#[test]
fn every_command_is_in_the_manual() {
    let help = Folder::empty().expect(0, "--help").out;
    let commands =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).map_while(|line| line.split_whitespace().next());
    let commands: Vec<String> = commands.filter(|name| *name != "help").map(|name| format!("`{name}")).collect();
    assert!(commands.len() > 5, "{help}");
    assert_contains(&page("commands.md"), &commands.iter().map(String::as_str).collect::<Vec<_>>());
}
