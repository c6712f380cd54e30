//! Configuration, waivers and baselines.

use crate::support::{Folder, assert_contains, each, line};

#[test]
fn the_command_line_goes_before_the_configuration() {
    let folder = Folder::project();
    folder.configure("designs = ['a.xml']\n[thresholds]\nlast = 600\n[limits]\nfile-size = 300");
    folder.refuses("check", &["`file-size` limit"]);
    let report = folder.json(0, "check --limit file-size=9000");
    assert_eq!(report["thresholds"], serde_json::json!([{ "name": "last", "value": "600", "default": "500" }]));
    folder.expect(1, "check --limit file-size=9000 --set last=599.999");
}

#[test]
fn a_changed_severity_holds_and_is_reported() {
    let report = Folder::project().configure("[severities]\nlate-signal = 'warning'").json(0, "check a.xml");
    assert_eq!(each(&report["findings"], "severity"), ["warning"]);
    assert_contains(&report["notes"].to_string(), &["late-signal from error to warning"]);
}

#[test]
fn a_mistake_in_the_configuration_is_shown_at_its_place() {
    let folder = Folder::project();
    folder
        .configure("[severities]\nlate-signals = 'info'")
        .refuses("check a.xml", &["railcheck.toml:4:1", "`late-signal`"]);
    folder.configure("ladder = 'gone.ladder'").refuses("check a.xml", &["railcheck.toml:3:10", "gone.ladder"]);
    folder.configure("").refuses("check", &["no design"]);
}

fn waiver(keys: &str) -> String {
    format!("[[waiver]]\nrule = 'late-signal'\nreason = 'sighting'\n{keys}\n")
}

#[test]
fn a_waived_finding_stays_in_the_report_and_survives_new_ids() {
    let folder = Folder::project();
    folder.configure("waivers = 'w.toml'").write("w.toml", waiver("objects = ['B']"));
    folder.write("a.xml", folder.read("a.xml").replace("sB", "id4711"));
    assert_eq!(each(&folder.json(0, "check a.xml")["findings"], "waived"), ["sighting"]);
}

#[test]
fn a_waiver_covers_only_the_finding_that_it_describes() {
    let folder = Folder::project();
    for keys in ["objects = ['A']", "objects = ['A', 'B']", "objects = []", "objects = ['B']\nmessage = '550 m'"] {
        let report = folder.write("w.toml", waiver(keys)).json(1, "check a.xml --waivers w.toml");
        assert_eq!(each(&report["findings"], "rule"), ["late-signal", "waiver-unused"], "{keys}");
    }
    let report = folder.json(0, "check a.xml --waivers w.toml --only duplicate-id");
    assert_eq!(report["findings"], serde_json::json!([]));
}

#[test]
fn a_waiver_does_not_spread_to_another_design() {
    let folder = Folder::project();
    folder.write("b.xml", line(&[("B", 700)])).write("w.toml", waiver("objects = ['sB']"));
    assert_eq!(each(&folder.json(1, "check . --waivers w.toml")["findings"], "waived"), ["", "", ""]);
    folder.write("w.toml", waiver("objects = ['sB']\ndesign = 'b.xml'"));
    assert_eq!(each(&folder.json(1, "check . --waivers w.toml")["findings"], "waived"), ["", "sighting"]);
}

#[test]
fn a_waiver_needs_a_reason() {
    let folder = Folder::project();
    for reason in ["", "reason = ' '"] {
        folder.write("w.toml", format!("[[waiver]]\nrule = 'late-signal'\nobjects = ['B']\n{reason}"));
        folder.refuses("check a.xml --waivers w.toml", &["w.toml", "reason"]);
    }
}

#[test]
fn a_baseline_tells_new_from_old_and_fixed_across_a_new_export() {
    let folder = Folder::project();
    folder.write("a.xml", line(&[("A", 550), ("B", 600)])).expect(1, "check a.xml --format json --output old.json");
    folder.write("revision 2.xml", line(&[("A", 100), ("B", 610), ("C", 700)]).replace("id='s", "id='x"));
    let report = folder.json(1, "check 'revision 2.xml' --baseline old.json");
    assert_eq!(each(&report["findings"], "age"), ["old", "new"]);
    assert_eq!(each(&report["fixed"], "message"), ["A stands at 550 m"]);
}

#[test]
fn what_was_not_looked_for_is_not_fixed() {
    let folder = Folder::project();
    folder.write("b.xml", line(&[("C", 700)])).expect(1, "check . --format json --output old.json");
    for arguments in ["check . --only duplicate-id", "check a.xml --set last=900"] {
        let fixed = each(&folder.json(0, &format!("{arguments} --baseline old.json"))["fixed"], "message");
        assert!(!fixed.contains(&"C stands at 700 m".to_owned()), "{arguments}");
    }
    folder.refuses("check a.xml --baseline a.xml", &["cannot serve as a baseline"]);
}

#[test]
fn files_saved_by_windows_editors_give_the_same_findings() {
    let folder = Folder::project();
    folder.configure("waivers = 'w.toml'").write("w.toml", waiver("objects = ['B']").replace("sighting", "sikt på Ås"));
    let before = folder.json(0, "check a.xml");
    for name in ["railcheck.toml", "w.toml", "late.dl"] {
        let saved = format!("\u{feff}{}", folder.read(name).replace('\n', "\r\n"));
        folder.write(name, saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    }
    assert_eq!(folder.json(0, "check a.xml")["findings"], before["findings"]);
}
