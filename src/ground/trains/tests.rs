//! That the model is neither too kind nor too harsh, and what it tells.

use crate::ground::Choices;
use crate::report::{Report, Trace, Verdict};
use crate::synth::Synthesis;
use crate::synth::tests::{check, checker, design, synthesised};
use crate::verify::Options;

const TRAINS: [&str; 2] = ["no-collision", "no-derailment"];
const NAMING: &str = r#"
    state clear(T) = "{T}.CLR". state proceed(S) = "{S}.G".
    state commanded(P, normal) = "{P}.CN". state commanded(P, reverse) = "{P}.CR".
    state detected(P, normal) = "{P}.N". state detected(P, reverse) = "{P}.R"."#;
const BLOCK: &str = "track 1 3000; signal A 500; detector D1 500; detector D2 1500; detector D3 2500
                     section T1 D1 D2; section T2 D2 D3";
const TERMINUS: &str = "track 1 2000 from buffer West to buffer East; signal A 500; detector D1 500; detector D2 600
    switch W 700; detector D3 900; signal B 900 down; track 2 900 from W to buffer Stop; detector D4 200; signal C 200 down
    section T0 West D1; section T1 D1 D2; section T2 D2 D3 D4; section T3 D3 East; section T4 D4 Stop";

fn trace<'a>(report: &'a Report, id: &str) -> Option<&'a Trace> {
    match &report.conditions.iter().find(|condition| condition.principle.id == id).expect("a condition").verdict {
        Verdict::Violated(trace) => Some(trace),
        Verdict::Proved => None,
        Verdict::Unknown { .. } => panic!("{id} is unknown"),
    }
}

fn story(report: &Report, id: &str) -> Vec<String> {
    trace(report, id).expect("a violation").events.iter().map(|event| event.text.clone()).collect()
}

fn run(layout: &str, ladder: &str, rules: &str) -> Report {
    check(&design(layout), ladder, rules, &TRAINS, &Options { drawings: true, ..Options::default() })
}

/// The reference ladder with one piece of text replaced.
fn broken(layout: &str, old: &str, new: &str) -> Report {
    let Synthesis { ladder, naming, .. } = synthesised(&design(layout));
    assert!(ladder.contains(old), "{ladder}");
    run(layout, &ladder.replace(old, new), &naming)
}

#[test]
fn a_collision_is_told_as_a_story() {
    let report = run(BLOCK, "input T1.CLR, T2.CLR, KEY; A.G := T1.CLR & KEY;", NAMING);
    let story = story(&report, "no-collision");
    for line in [
        "train 1 arrives at signal A",
        "the interlocking receives KEY",
        "signal A shows proceed",
        "train 1 passes signal A and enters section T1",
        "train 1 clears section T1",
        "train 2 passes signal A and enters section T1",
    ] {
        assert!(story.iter().any(|told| told == line), "{line} in {story:#?}");
    }
    assert!(story.contains(&"train 2 enters section T2 and COLLIDES there with train 1".to_owned()), "{story:#?}");
    let trace = trace(&report, "no-collision").unwrap();
    let shown = trace.states.iter().find(|state| state.state == "train" && state.object.name == "T2").unwrap();
    assert_eq!((shown.values.first(), shown.values.last()), (Some(&false), Some(&true)));
    assert!(report.assumptions.iter().any(|assumption| assumption.id == "trains-obey-signals"));
}

#[test]
fn trains_span_sections_turn_round_and_start_from_sidings() {
    let Synthesis { ladder, naming, .. } = synthesised(&design(TERMINUS));
    let rules = naming
        + r#"always long: !(trainIn("T0") & trainIn("T1") & trainIn("T2") & trainIn("T3")).
             always three: !(trainIn("T0") & trainIn("T3") & trainIn("T4") & !trainIn("T2"))."#;
    let report = check(&design(TERMINUS), &ladder, &rules, &["long", "three"], &Options::default());
    assert!(trace(&report, "long").is_some());
    assert_eq!(story(&report, "three").iter().filter(|line| line.contains("starts from")).count(), 3);

    // Only a train that has turned round can come to B.
    let layout = "track 1 3000; signal A 500; detector D1 500; detector D2 1000; signal B 1000 down; detector D3 1500
                  signal C 1500; section T1 D1 D2; section T2 D2 D3; switch W 1700; detector D4 1900; section T3 D3 D4 D5
                  track 2 500 from W; detector D5 200";
    let ladder = "input T1.CLR, T2.CLR, T3.CLR, W.N, W.R, W.CN, W.CR, C.G; A.G := T1.CLR & T2.CLR & !USED;
                  USED := USED | !T1.CLR; B.G := USED;";
    let rules = format!(r#"{NAMING} always back: prev(trainIn("T2") & !trainIn("T1")) -> !trainIn("T1")."#);
    let story = story(&check(&design(layout), ladder, &rules, &["back"], &Options::default()), "back");
    assert!(story.contains(&"train 1 turns round, and stands at signal B".to_owned()), "{story:#?}");
}

#[test]
fn broken_ladders_derail_trains() {
    let under = story(&broken(TERMINUS, "W.CMDR := ", "W.CMDR := !T3.CLEAR & !T2.CLEAR & W.DETN | "), "no-derailment");
    assert!(under.iter().any(|line| line.contains("DERAILS") && line.contains("switch W")), "{under:#?}");
    let against = story(&broken(TERMINUS, " & W.DETR & !W.DETN", ""), "no-derailment");
    assert!(against.iter().any(|line| line.contains("DERAILS: it runs on to switch W, which")), "{against:#?}");
}

#[test]
fn a_train_may_have_passed_a_signal_within_its_section() {
    let layout = "track 1 3000 from buffer West; signal A 200; detector D1 500; switch W 700 trailing; detector D2 900
                  track 2 600 from buffer to W; signal C 400; detector D3 400; section T0 West D1";
    assert!(trace(&broken(layout, "// A reference", "//"), "no-derailment").is_none());
    assert!(trace(&broken(layout, "!T0.CLEAR", "false"), "no-derailment").is_some());
}

#[test]
fn the_assumption_about_unsignalled_entries_can_be_turned_off() {
    let layout = design(&TERMINUS.replace("; signal C 200 down", ""));
    let Synthesis { ladder, naming, .. } = synthesised(&layout);
    let report = check(&layout, &ladder, &naming, &TRAINS, &Options::default());
    assert!(TRAINS.iter().all(|id| trace(&report, id).is_none()));
    assert!(report.assumptions.iter().any(|given| given.id == "signalled-entries" && given.text.ends_with("at Stop.")));
    let choices = Choices { assumptions_off: vec!["signalled-entries".to_owned()], ..Choices::default() };
    let report = check(&layout, &ladder, &naming, &TRAINS, &Options { choices, ..Options::default() });
    assert!(TRAINS.iter().all(|id| trace(&report, id).is_some()));
    assert!(report.assumptions.iter().all(|given| given.id != "signalled-entries"));
}

#[test]
fn a_scheme_that_cannot_close_the_loop_leaves_trains_not_checked() {
    let ladder = "input T1.CLR, T2.CLR, T1.OCC, T2.OCC; A.G := !T1.OCC & !T2.OCC; T1.P := T1.CLR; T2.P := T2.CLR;";
    for (rules, reason) in [
        (r#"state clear(T) = "{T}.CLR"."#, "it needs a `state` line for `proceed(S)`"),
        (r#"state clear(T) = "{T}.P". state proceed(S) = "{S}.G"."#, "it must be an input"),
        (r#"state clear(T) = "{T}.CLR" | !"{T}.OCC". state proceed(S) = "{S}.G"."#, "it must be an input"),
        (r#"state clear(T) = "{T}.CLR". state proceed(S) = prev("{S}.G")."#, "without `prev`"),
    ] {
        let report = run(BLOCK, ladder, rules);
        assert!(report.conditions.is_empty(), "{rules}");
        assert!(report.unchecked.iter().any(|entry| entry.reason.contains(reason)), "{rules}");
    }
    let inverted = r#"state clear(T) = "{T}.CLR" & !"{T}.OCC". state proceed(S) = "{S}.G"."#;
    assert!(trace(&run(BLOCK, ladder, inverted), "no-collision").is_none());
}

#[test]
fn vacuity_shows_whether_trains_get_through() {
    let options = Options { vacuity: true, ..Options::default() };
    let traffic = |ladder| check(&design(BLOCK), ladder, NAMING, &["no-collision"], &options);
    let note = "Trains were shown to reach 2 of 2 sections, to pass 1 of 1 signals, and to leave by 1 of 2 ways out."
        .to_owned();
    assert!(traffic("A.G := T1.CLR & T2.CLR;").notes.contains(&note));
    let stuck = traffic("A.G := T1.CLR & !T2.CLR;");
    assert_eq!(stuck.findings.iter().filter(|finding| finding.rule.id == "no-train-reaches").count(), 2);
}

#[test]
fn the_locks_of_a_ladder_are_guessed_where_held_is_not_named() {
    let layout = design(TERMINUS);
    let Synthesis { ladder, naming, .. } = synthesised(&layout);
    let unnamed: Vec<&str> = naming.lines().filter(|line| !line.starts_with("state held")).collect();
    let hints = |naming: &str| {
        let grounding = checker(&ladder, naming, &TRAINS, &Options::default()).prepare(&layout).unwrap().0.unwrap();
        let shown = grounding.hints().iter().map(|&hint| grounding.formulas.show(hint, &grounding.ladders[1]));
        shown.collect::<Vec<_>>()
    };
    assert!(hints(&naming).iter().any(|hint| hint.contains("T2.LOCK1")));
    assert_eq!(hints(&unnamed.join("\n")), hints(&naming));
}

#[test]
fn a_collision_is_never_fleeting() {
    let choices = Choices { fleeting: vec!["no-collision".to_owned()], ..Choices::default() };
    let options = Options { choices, ..Options::default() };
    let report = check(&design(BLOCK), "input T1.CLR, T2.CLR; A.G := T1.CLR;", NAMING, &["no-collision"], &options);
    assert!(trace(&report, "no-collision").is_some());
}
