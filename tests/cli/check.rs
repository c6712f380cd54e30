//! `check`: choosing rules, several designs, and ladders.

use std::collections::BTreeSet;

use crate::support::{Folder, LATE_SIGNAL, assert_contains, each, line};

#[test]
fn a_finding_names_its_object_and_place() {
    let folder = Folder::project();
    let report = folder.json(1, "check a.xml");
    assert_eq!(each(&report["findings"], "message"), ["B stands at 600 m"]);
    let object = &report["findings"][0]["objects"][0];
    assert_eq!((&object["id"], &object["file"], &object["line"]), (&"sB".into(), &"a.xml".into(), &5.into()));
    assert_eq!(each(&report["inputs"], "role"), ["design", "rules", "configuration"]);
    assert_contains(&folder.expect(1, "check a.xml --why").out, &["error[late-signal]", "signal(B)"]);
}

#[test]
fn packs_are_chosen_as_the_manual_says() {
    let folder = Folder::project();
    let packs = |arguments: &str| -> Vec<String> {
        let report: serde_json::Value =
            serde_json::from_str(&folder.run(&format!("check a.xml --no-config --format json {arguments}")).out)
                .unwrap();
        each(&report["rules"], "pack").into_iter().collect::<BTreeSet<_>>().into_iter().collect()
    };
    assert_eq!(packs(""), ["control-table", "integrity", "layout"]);
    assert_eq!(packs("--pack bane-nor --pack layout"), ["bane-nor", "layout"]);
    assert_eq!(packs("--pack none --rules late.dl"), [""]);
    assert_eq!(packs("--pack layout --only home-signal-distance"), ["bane-nor"]);
}

#[test]
fn rules_can_be_picked_and_left_out() {
    let folder = Folder::project();
    assert_contains(&folder.expect(0, "check a.xml --ignore late-signal").out, &["Nothing was checked"]);
    assert_eq!(each(&folder.json(0, "check a.xml --only duplicate-id")["rules"], "id"), ["duplicate-id"]);
    folder.configure("ignore = ['late-signal']").expect(1, "check a.xml --only late-signal");
}

#[test]
fn a_misspelt_name_is_refused_with_a_suggestion() {
    let folder = Folder::project();
    folder.refuses("check a.xml --pack layuot", &["`layout`"]);
    folder.refuses("check a.xml --only late-signl", &["`late-signal`"]);
    folder.refuses("check a.xml --ignore duplicate-ids", &["`duplicate-id`"]);
    folder.refuses("check a.xml --set lats=1", &["`last`"]);
    folder.refuses("check a.xml --set last=7,5", &["takes a number"]);
    folder.refuses("check a.xml --only late-signal --ignore late-signal", &["both"]);
}

#[test]
fn a_rule_file_that_is_named_twice_is_read_once() {
    let report = Folder::project().json(1, "check a.xml --rules . --rules late.dl");
    assert_eq!(each(&report["findings"], "rule"), ["late-signal"]);
}

#[test]
fn an_emptied_rule_file_does_not_look_like_a_clean_design() {
    let report = Folder::project().write("late.dl", "").json(0, "check a.xml");
    assert_eq!(each(&report["findings"], "message"), ["late.dl is empty"]);
}

#[test]
fn an_unusable_design_neither_hides_the_others_nor_passes() {
    let folder = Folder::project();
    folder.write("b.xml", "<railml><infra").write("north/c.railml", line(&[("C", 700)])).write("plc.xml", "<project/>");
    let report = folder.json(2, "check .");
    assert_eq!(each(&report["findings"], "message"), ["B stands at 600 m", "C stands at 700 m"]);
    assert_contains(&report["problems"].to_string(), &["b.xml"]);
    assert_contains(&report["notes"].to_string(), &["plc.xml"]);
    folder.expect(2, "check a.xml missing.xml --set last=900");
    folder.expect(0, "check a.xml --set last=900");
}

#[test]
fn each_design_has_the_configuration_beside_it() {
    let folder = Folder::project();
    folder.write("south/b.xml", line(&[("C", 700), ("D", 900)])).write("south/rules/late.dl", LATE_SIGNAL);
    folder.write("south/railcheck.toml", "packs = []\nrules = ['rules']\n[thresholds]\nlast = 800");
    let report = folder.json(1, "check a.xml south/b.xml");
    assert_eq!(each(&report["findings"], "message"), ["B stands at 600 m", "D stands at 900 m"]);
    folder.write("south/railcheck.toml", "pakcs = []");
    assert_eq!(each(&folder.json(2, "check .")["findings"], "message"), ["B stands at 600 m"]);
}

const PRINCIPLE: &str = "state proceed(S) = \"{S}.G\".\nalways needs-request: proceed(S) -> \"REQ\" :- signal(S).\n";

#[test]
fn principles_are_proved_on_a_ladder_and_not_checked_without() {
    let folder = Folder::project();
    folder.write("late.dl", PRINCIPLE).write("a.ladder", "A.G := REQ; B.G := REQ | B.G;");
    assert_eq!(each(&folder.json(0, "check a.xml")["unchecked"], "rule"), ["needs-request"]);
    let report = folder.json(1, "check a.xml --ladder a.ladder");
    assert_eq!(each(&report["conditions"], "verdict"), ["proved", "violated"]);
}

#[test]
fn the_configuration_turns_assumptions_off_and_forgives_fleeting_violations() {
    let folder = Folder::project();
    let rules = "assume quiet: !\"X\".\nalways dark: !\"PULSE\".";
    folder.write("late.dl", rules).write("a.ladder", "PULSE := X & !SEEN; SEEN := X;");
    let with = |proving: &str| folder.configure(&format!("ladder = 'a.ladder'\n[proving]\n{proving}"));
    assert_eq!(each(&with("").json(0, "check a.xml")["assumptions"], "id"), ["quiet"]);
    with("assumptions-off = ['quiet']").expect(1, "check a.xml");
    with("assumptions-off = ['quiet']\nignore-fleeting = ['dark']").expect(0, "check a.xml");
    with("assumptions-off = ['queit']").refuses("check a.xml", &["railcheck.toml:5", "`quiet`"]);
}

#[test]
fn a_ladder_warning_can_be_ignored_or_made_an_error() {
    let folder = Folder::project();
    folder.write("late.dl", "always trivial: true.").write("a.ladder", "G := A; G := B;");
    let check = "check a.xml --ladder a.ladder";
    folder.configure("[severities]\ncoil-written-twice = 'error'");
    assert_eq!(each(&folder.json(1, check)["findings"], "rule"), ["coil-written-twice"]);
    assert!(each(&folder.json(0, &format!("{check} --ignore coil-written-twice"))["findings"], "rule").is_empty());
}
