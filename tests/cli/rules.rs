//! `rules` and `init`, and the standard that every shipped rule must meet.

use crate::support::{Folder, assert_contains, each, line};

#[test]
fn every_shipped_case_passes_and_every_rule_has_one_each_way() {
    let out = Folder::empty().expect(0, "rules test").out;
    assert!(!out.contains("no `"), "{out}");
}

#[test]
fn every_shipped_rule_says_why_whence_and_what_to_do() {
    let list = Folder::empty().json(0, "rules list");
    let ids = each(&list["rules"], "id");
    assert!(ids.iter().any(|id| id == "home-signal-distance"));
    for member in ["title", "why", "source", "help"] {
        let texts = each(&list["rules"], member);
        let lacking: Vec<_> = ids.iter().zip(texts).filter(|(_, text)| text.is_empty()).map(|(id, _)| id).collect();
        assert!(lacking.is_empty(), "no {member}: {lacking:?}");
    }
}

#[test]
fn the_shipped_rules_load_without_a_warning() {
    assert_eq!(Folder::empty().expect(0, "rules list").err, "");
}

#[test]
fn a_rule_is_explained_with_the_figures_of_the_project() {
    let folder = Folder::project();
    let out = folder.configure("[thresholds]\nlast = 650").expect(0, "rules explain late-signal").out;
    assert_contains(&out, &["Signal too far along", "last = 650 (by default 500)", "lateSignal(S, P) :-"]);
    folder.refuses("rules explain home-signal-distanse", &["`home-signal-distance`"]);
}

#[test]
fn a_new_rule_passes_its_own_cases_and_overwrites_nothing() {
    let folder = Folder::empty();
    folder.expect(0, "rules new my-rule");
    folder.expect(0, "rules new my-2nd-rule");
    assert_contains(&folder.expect(0, "rules test rules").out, &["2 of 2 have cases both ways"]);
    folder.refuses("rules new my-rule", &["is there already"]);
    folder.refuses("rules new duplicate-id", &["shipped rule"]);
    folder.refuses("rules new ../escape", &["lower-case words"]);
}

#[test]
fn a_case_fails_unless_exactly_what_it_says_happens() {
    let folder = Folder::project();
    let two_late = line(&[("A", 550), ("B", 600)]);
    let unplaced = line(&[("A", 100)]).replace("pos='100'", "");
    for (status, opening, design) in [
        (0, "== fail", &two_late),
        (0, "== fail\nexpect sB\nexpect A", &two_late),
        (0, "== fail\nexpect\nexpect A", &two_late),
        (0, "== pass\nset last = 600", &two_late),
        (0, "== unchecked", &unplaced),
        (1, "== pass", &two_late),
        (1, "== pass", &unplaced),
        (1, "== pass\nset lats = 600", &two_late),
        (1, "== fail", &unplaced),
        (1, "== fail\nexpect A", &two_late),
        (1, "== fail\nexpect A\nexpect A", &two_late),
        (1, "== unchecked\nset last = 600", &two_late),
    ] {
        let run = folder.write("late-signal.cases", format!("{opening}\n{design}")).run("rules test .");
        assert_eq!(run.status, status, "{opening}\n{}{}", run.out, run.err);
    }
    assert_contains(&folder.run("rules test .").out, &["late-signal.cases:1", "no `pass` case: late-signal"]);
}

#[test]
fn cases_that_would_not_run_are_refused() {
    let folder = Folder::project();
    folder.refuses("rules test late.dl", &["no case to run"]);
    folder.write("late-singal.cases", "== pass").refuses("rules test .", &["`late-signal`"]);
}

#[test]
fn the_starter_project_runs_as_it_is() {
    let folder = Folder::empty();
    folder.expect(0, "init");
    let verdicts = each(&folder.json(0, "check")["conditions"], "verdict");
    assert!(!verdicts.is_empty() && verdicts.iter().all(|verdict| verdict == "proved"));
    folder.expect(0, "rules test rules");
    folder.refuses("init", &["is there already"]);
}
