//! Where results go, and what happens when they cannot.

use crate::support::{Folder, assert_contains, line};

#[test]
fn no_input_is_overwritten() {
    let folder = Folder::project();
    folder.write("b.xml", line(&[]));
    for input in ["a.xml", "b.xml", "late.dl", "railcheck.toml"] {
        let before = folder.read(input);
        folder.refuses(&format!("check a.xml b.xml --output ./{input}"), &["it is an input"]);
        assert_eq!(folder.read(input), before);
    }
    folder.refuses("check a.xml --output nowhere/report.txt", &["folder does not exist"]);
}

#[test]
fn an_output_file_takes_the_place_of_standard_output() {
    let folder = Folder::project();
    assert_eq!(folder.expect(1, "check a.xml --format json --output report.json").out, "");
    assert_eq!(folder.read("report.json"), folder.expect(1, "check a.xml --format json").out);
}

#[test]
fn a_closed_pipe_leaves_the_status_as_it_is() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = Folder::project().command("check a.xml").stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &b""[..]));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = Folder::project().command("check a.xml").stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_contains(&String::from_utf8_lossy(&output.stderr), &["cannot write the results"]);
}

#[test]
fn shells_and_man_get_every_command() {
    let folder = Folder::empty();
    for arguments in ["completions bash", "completions powershell", "man"] {
        assert_contains(&folder.expect(0, arguments).out, &["check", "query", "rules"]);
    }
    assert_contains(&folder.expect(0, "man rules test").out, &[".cases"]);
}
