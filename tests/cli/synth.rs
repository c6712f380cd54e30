//! `synth`, and the principles on what it writes.

use crate::support::{Folder, assert_contains, each, line};

const STATION: &str = include_str!("../../railml-samples/two-track.xml");

#[test]
fn what_synth_writes_is_proved() {
    let folder = Folder::empty();
    folder.write("station.xml", STATION);
    let run = folder.expect(0, "synth station.xml --output new/reference");
    assert_contains(&run.out, &["not logic for service", "railcheck check station.xml"]);
    assert_contains(&folder.read("new/reference/interlocking.ladder"), &["NOT LOGIC FOR SERVICE"]);
    let files = "--ladder new/reference/interlocking.ladder --rules new/reference/naming.dl";
    let report = folder.json(0, &format!("check station.xml --pack principles {files}"));
    assert!(each(&report["conditions"], "verdict").iter().all(|verdict| verdict == "proved"));
    assert!(each(&report["conditions"], "principle").contains(&"no-collision".to_owned()));
    assert_eq!(each(&report["findings"], "message"), [""; 0]);
}

#[test]
fn synth_replaces_only_its_own_files() {
    let folder = Folder::empty();
    folder.write("station.xml", STATION);
    folder.expect(0, "synth station.xml --output .");
    folder.expect(0, "synth station.xml --output .");
    folder.write("naming.dl", "% mine");
    folder.refuses("synth station.xml --output .", &["naming.dl", "synth did not write it"]);
    assert_eq!(folder.read("naming.dl"), "% mine");
}

#[test]
fn synth_says_what_it_cannot_do() {
    let folder = Folder::empty();
    folder.write("bare.xml", line(&[])).write("station.xml", STATION);
    folder.refuses("synth bare.xml --output out", &["no routes"]);
    folder.refuses("synth station.xml", &["--output"]);
    assert!(!folder.path("out").exists());
}
