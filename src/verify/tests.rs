//! Verdicts, traces, assumptions, vacuity and mutants on small ladders.

use std::sync::Arc;
use std::time::Duration;

use super::model::Model;
use super::{Options, Trial, Verifier};
use crate::ground::Grounding;
use crate::ground::testing::Setting;
use crate::ladder::Mutation;
use crate::prove;
use crate::report::{Report, Trace, Verdict};

fn grounded(ladder: &str, rules: &str) -> Grounding {
    Setting::default().ground(ladder, rules).unwrap_or_else(|problems| panic!("{problems}"))
}

fn verifier() -> Verifier {
    Verifier::new(Options { jobs: 1, vacuity: true, drawings: true, ..Options::default() })
}

fn report(ladder: &str, rules: &str) -> Report {
    verifier().verify(&grounded(ladder, rules)).unwrap()
}

fn trace(report: &Report) -> &Trace {
    match &report.conditions[0].verdict {
        Verdict::Violated(trace) => trace,
        verdict => panic!("the condition is {verdict:?}"),
    }
}

fn is_proved(report: &Report) -> bool {
    report.conditions.iter().all(|condition| matches!(condition.verdict, Verdict::Proved))
}

fn messages<'a>(report: &'a Report, rule: &str) -> Vec<&'a str> {
    report.findings.iter().filter(|finding| finding.rule.id == rule).map(|finding| &*finding.message).collect()
}

#[test]
fn a_condition_is_judged_from_the_scan_that_completes_its_span() {
    let ladder = "input a; init first = true; was_first := first; first := false;";
    assert!(is_proved(&report(ladder, r#"always p: !"first". always q: next(!"was_first")."#)));
    assert!(is_proved(&report(ladder, r#"always p: prev(true) -> !"was_first"."#)));
    for (formula, scans) in [(r#"!"was_first""#, 1), (r#"prev(!"was_first", 2)"#, 3), (r#"prev("a") | next("a")"#, 3)] {
        assert_eq!(trace(&report(ladder, &format!("always p: {formula}."))).scans.len(), scans, "{formula}");
    }
}

/// Eight routes that exclude each other through one lock, but for the slip in one rung.
fn routes(slip: (&str, &str)) -> String {
    let mut text = String::new();
    for n in 1..=8 {
        text += &format!("R{n}.AVL := !LOCK & T{n}.CLR;\nR{n}.NEW := R{n}.REQ & R{n}.AVL;\n");
        text += &format!("R{n}.SET := R{n}.NEW | R{n}.SET & !R{n}.CANCEL;\nLOCK := LOCK | R{n}.SET;\n");
    }
    text.replace(slip.0, slip.1)
}

#[test]
fn a_trace_points_at_the_faulty_rung_and_leaves_the_others_out() {
    let rules = r#"state set(R) = "{R}.SET". always p: !(set(r1) & set(r2))."#;
    assert!(is_proved(&report(&routes(("", "")), rules)));
    let report = report(&routes(("R2.AVL := !LOCK & ", "R2.AVL := ")), rules);
    let trace = trace(&report);
    assert_eq!(&*trace.rungs[0].coil, "R2.AVL");
    assert!(trace.rungs[0].label.text.ends_with("unlike 7 of the 7 rungs like it, it has no contact !LOCK"));
    assert_eq!([&*trace.timelines[0].variable, &*trace.timelines[1].variable], ["R1.SET", "R2.SET"]);
    assert!(trace.timelines.iter().all(|line| !line.variable.contains(['3', '4', '5', '6', '7', '8'])));
    let states: Vec<_> = trace.states.iter().map(|state| (&*state.object.id, state.values.last())).collect();
    assert_eq!(states, [("r1", Some(&true)), ("r2", Some(&true))]);
}

#[test]
fn a_lacking_contact_is_named_only_if_it_would_have_mattered() {
    let ladder = routes(("R2.REQ & R2.AVL", "R2.REQ"));
    let hints = |rules| {
        let report = report(&ladder, rules);
        let labels = trace(&report).rungs.iter().map(|rung| &rung.label.text);
        labels.filter_map(|text| Some(text.split_once("no contact ")?.1.to_owned())).collect::<Vec<_>>()
    };
    assert_eq!(hints(r#"always p: "R2.NEW" -> "T2.CLR"."#), ["R2.AVL"]);
    assert!(hints(r#"always p: !("R2.NEW" & "R2.AVL")."#).is_empty());
    let twice = report(&ladder, r#"always p: "R2.NEW" -> "T2.CLR". always q: "R2.NEW" -> "R2.AVL"."#);
    assert!(twice.notes.iter().any(|note| note.starts_with("Look at rung 6 (R2.NEW, line 6): it is behind 2")));
}

#[test]
fn a_lock_that_works_only_one_way_is_pointed_out() {
    let ladder = "up := ask_up & !down | up; down := ask_down | down;";
    let report = report(ladder, r#"always p: !("up" & "down")."#);
    let label = &trace(&report).rungs[0].label.text;
    assert!(label.starts_with("rung 2") && label.ends_with("no contact !up, although that coil's rung has !down"));
}

#[test]
fn a_trace_follows_what_should_have_happened_and_did_not() {
    let report = report("set := request; held := false & set; locked := held;", r#"always p: "set" -> "locked"."#);
    assert!(trace(&report).rungs.iter().any(|rung| rung.label.text == "rung 2 leaves held off in scan 1"));
}

#[test]
fn only_a_trace_that_rests_on_an_abstract_timer_says_so() {
    let ladder = "free := on_delay(a, 300 ms); other := a;";
    let timed = report(ladder, r#"always p: !"free"."#);
    assert!(trace(&timed).notes[0].contains("--scan-time"));
    assert!(matches!(&trace(&timed).events[..], [event, _] if event.text.contains("expires")));
    assert_eq!(trace(&timed).events[1].text, "the condition fails with free on");
    assert!(trace(&report(ladder, r#"always p: !"other"."#)).notes.is_empty());

    let mut exact = Setting::default();
    exact.ladder.scan_time = Some(Duration::from_millis(100));
    let exact = verifier().verify(&exact.ground(ladder, r#"always p: !"free"."#).unwrap()).unwrap();
    assert!(trace(&exact).notes.is_empty() && trace(&exact).scans.len() >= 4);
}

#[test]
fn a_trace_that_the_interpreter_does_not_confirm_is_no_violation() {
    let grounding = grounded("input a, b; q := a;", r#"always p: !"q". assume only-a: !"b"."#);
    let model = Model::of(&grounding);
    let confirms = |inputs: &[u32]| {
        let trace = prove::Trace { frames: vec![inputs.into()], ..prove::Trace::default() };
        model.confirms((&grounding.conditions[0]).into(), &trace)
    };
    assert_eq!([confirms(&[0]), confirms(&[]), confirms(&[0, 1])], [true, false, false]);
}

#[test]
fn an_assumption_is_listed_and_can_be_turned_off() {
    let (ladder, rules) = ("both := a & b;", r#"always p: !"both". assume one-panel: !("a" & "b")."#);
    let assumed = report(ladder, rules);
    assert!(is_proved(&assumed));
    assert_eq!((&*assumed.assumptions[0].id, &*assumed.assumptions[0].text), ("one-panel", r#"!("a" & "b")"#));

    let mut off = Setting::default();
    off.choices.assumptions_off.push("one-panel".to_owned());
    let without = verifier().verify(&off.ground(ladder, rules).unwrap()).unwrap();
    assert!(!is_proved(&without) && without.assumptions.is_empty());
    assert!(without.notes.iter().any(|note| note.contains("one-panel is turned off")));
}

#[test]
fn contradictory_assumptions_are_named_even_if_they_fail_late() {
    let refusal = |rules: &str| {
        let grounding = grounded("input a, b; late := on; on := true;", &format!(r#"always p: "a". {rules}"#));
        verifier().verify(&grounding).err().expect("the assumptions should be refused").to_string()
    };
    assert!(refusal(r#"assume x: "a". assume y: "b". assume z: !"a"."#).contains("assumptions `x`, `z` are"));
    assert!(refusal(r#"assume x: prev("a", 5) & !"a"."#).contains("assumption `x` is"));
    assert!(refusal(r#"assume x: !"late"."#).contains("assumption `x` is"));
}

#[test]
fn a_fleeting_violation_is_ignored_on_request_and_shown() {
    let mut lenient = Setting::default();
    lenient.choices.fleeting.push("p".to_owned());
    let verify = |ladder| verifier().verify(&lenient.ground(ladder, r#"always p: "green" -> "clear"."#).unwrap());
    let one_late = verify("green := seen; seen := clear;").unwrap();
    assert!(is_proved(&one_late) && one_late.conditions[0].ignores_fleeting);
    assert_eq!(messages(&one_late, "fleeting-violation").len(), 1);
    assert!(messages(&verify("green := clear;").unwrap(), "fleeting-violation").is_empty());
    assert!(!is_proved(&verify("green := later; later := seen; seen := clear;").unwrap()));
}

#[test]
fn a_premise_that_can_never_hold_is_warned_of_once() {
    let report = report(
        "input a, b; live := a & b; dead := live & !a;",
        r#"always p: "dead" -> "b". always q: !("live" & "dead"). always r: !"dead" | "a".
           always s: "live" -> "a". always t: "live" -> (!"b" -> "dead")."#,
    );
    assert!(is_proved(&report));
    let messages = messages(&report, "vacuous-condition");
    assert_eq!(messages.len(), 2, "{messages:?}");
    assert!(messages[0].starts_with(r#""dead" is never true, so p and 2 more conditions"#));
    assert!(messages[1].starts_with(r#""live" & !"b" is never true, so t holds"#));
}

#[test]
fn an_unchanged_circuit_is_not_proved_again() {
    let mut verifier = verifier();
    let mut outcome = |ladder| {
        verifier.verify(&grounded(ladder, r#"always p: "q" -> "a"."#)).unwrap();
        verifier.last.clone().unwrap().1
    };
    let first = outcome("q := a & b;");
    assert!(Arc::ptr_eq(&first, &outcome("// moved down\nq := a & b;")));
    assert!(!Arc::ptr_eq(&first, &outcome("q := a | b;")));
}

#[test]
fn mutants_are_listed_with_every_principle_that_they_break() {
    let rules = r#"always p: "green" -> "clear". always q: "green" -> "set" & "clear". always broken: "lamp"."#;
    let grounding = grounded("green := set & clear & asked; lamp := green;", rules);
    let trial = Trial { sample: None, seed: 0, first_only: false, time_for_each: Duration::from_secs(60) };
    let mutants = verifier().mutate(&grounding, &trial).unwrap();
    assert_eq!((mutants.all, mutants.witnesses.len()), (8, 2));
    let dropped = mutants.tried.iter().filter(|mutant| mutant.mutation == Mutation::Drop);
    let fates: Vec<_> = dropped.map(|mutant| (mutant.within_reach, Vec::from_iter(mutant.breaks.clone()))).collect();
    assert_eq!(fates, [(true, vec!["q"]), (true, vec!["p", "q"]), (true, vec![]), (false, vec![])]);
    assert!(mutants.tried.iter().all(|mutant| mutant.undecided.is_empty()));
    assert_eq!(verifier().mutate(&grounding, &Trial { sample: Some(3), ..trial }).unwrap().tried.len(), 3);
}
