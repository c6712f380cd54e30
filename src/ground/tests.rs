//! Principles and naming lines to conditions.

use super::Grounding;
use super::testing::Setting;
use crate::source::Limit;

const LADDER: &str = "input T1.CLR, T2.CLR, T3.CLR, T1.OCC, T2_DI, R1.REQ, R2.REQ, A.G, A2.G;
                      R1.SET := R1.REQ; R2.SET := R2.REQ;";
const NAMING: &str = r#"state clear(T) = "{T}.CLR". state set(R) = "{R}.SET". "#;
const ALL_CLEAR: &str = "always p: clear(T) :- section(T).";

fn grounded(rules: &str) -> Grounding {
    Setting::default().ground(LADDER, rules).unwrap_or_else(|problems| panic!("{problems}"))
}

fn shown(grounding: &Grounding) -> Vec<String> {
    let show = |formula| grounding.formulas.show(formula, grounding.ladder()).replace('"', "");
    grounding.conditions.iter().map(|condition| show(condition.formula)).collect()
}

/// The conditions of rules that add to the usual naming lines.
fn conditions(rules: &str) -> Vec<String> {
    shown(&grounded(&format!("{NAMING}{rules}")))
}

fn omissions(rules: &str) -> Vec<String> {
    let entries = grounded(rules)
        .unchecked
        .into_iter()
        .map(|entry| entry.objects.iter().fold(entry.reason, |text, object| format!("{text} [{}]", object.name)));
    entries.collect()
}

fn refusal(rules: &str) -> String {
    Setting::default().ground(LADDER, rules).err().expect("the rules should be refused").to_string()
}

#[test]
fn there_is_one_condition_for_each_binding_that_the_formula_uses() {
    assert_eq!(conditions("always p: set(R) :- routeSection(R, T), section(T)."), ["R1.SET", "R2.SET"]);
    assert_eq!(
        conditions("always p: set(R) -> forall { routeSection(R, T) : clear(T) } :- route(R)."),
        ["R1.SET -> T1.CLR & T2.CLR", "R2.SET -> T2.CLR"]
    );
    assert_eq!(
        conditions("always p: clear(T) | exists { routeSection(R, T) : set(R) } :- section(T)."),
        ["T1.CLR | R1.SET", "T2.CLR | R1.SET | R2.SET", "T3.CLR"]
    );
}

#[test]
fn the_most_specific_line_wins_wherever_it_stands() {
    let expected = ["T1.CLR", "T2_DI", "T3.CLR"];
    assert_eq!(conditions(&format!(r#"state clear("T2") = "T2_DI". {ALL_CLEAR}"#)), expected);
    assert_eq!(shown(&grounded(&format!(r#"state clear(t2) = "T2_DI". {NAMING} {ALL_CLEAR}"#))), expected);
    let guarded = r#"state clear(T) = false :- routeSection(_, T). state clear("T1") = !"T1.OCC"."#;
    assert_eq!(conditions(&format!("{guarded} {ALL_CLEAR}")), ["!T1.OCC", "false", "T3.CLR"]);
}

#[test]
fn a_users_line_beats_a_shipped_one() {
    let setting = Setting { pack: r#"state clear(T) = false. state clear("T1") = true."#, ..Setting::default() };
    let grounding = setting.ground(LADDER, &format!("{NAMING}{ALL_CLEAR}")).unwrap();
    assert_eq!(shown(&grounding), ["T1.CLR", "T2.CLR", "T3.CLR"]);
}

#[test]
fn a_tie_is_an_error_unless_a_third_line_settles_it() {
    let tie = r#"state s("T1", L) = true. state s(T, up) = false. always p: s(T, up) :- section(T)."#;
    assert!(refusal(tie).contains(r#"two lines name `s("T1", up)`"#));
    assert_eq!(conditions(&format!(r#"{tie} state s("T1", up) = "T1.CLR"."#)), ["T1.CLR", "false", "false"]);
    assert!(refusal(&format!(r#"{NAMING} state clear(T) = true. {ALL_CLEAR}"#)).contains("neither is more specific"));
    assert_eq!(conditions(&format!("{NAMING}{ALL_CLEAR}")).len(), 3, "the same line twice is no tie");
    let several = r#"state s(R) = "{T}.CLR" :- routeSection(R, T). always p: s(R) :- route(R)."#;
    assert!(refusal(several).contains("more than one meaning"));
}

#[test]
fn states_are_defined_through_others_but_not_through_themselves() {
    let free = "state free(R) = !set(R) & forall { routeSection(R, T) : clear(T) }. always p: free(r2).";
    assert_eq!(conditions(free), ["!R2.SET & T2.CLR"]);
    assert!(refusal("state a(T) = b(T). state b(T) = !a(T). always p: a(t1).").contains("through itself"));
}

#[test]
fn states_that_double_at_each_step_stay_small() {
    let doubling: String = (0..60).map(|n| format!("state s{} = s{n} <-> !s{n}.\n", n + 1)).collect();
    let shown = conditions(&format!(r#"state s0 = "A.G". {doubling} always p: s60."#));
    assert!(shown[0].ends_with('…') && shown[0].len() < 5000);
}

#[test]
fn what_cannot_be_grounded_is_not_checked_and_says_why() {
    assert_eq!(omissions(ALL_CLEAR), ["it needs a `state` line for `clear(T)`"]);
    assert!(omissions(&format!("{NAMING} always p: claer(t1)."))[0].ends_with("(there is one for `clear`)"));
    let one_named = format!(r#"state clear("T2") = "T2_DI". {ALL_CLEAR}"#);
    assert_eq!(omissions(&one_named), ["it needs a `state` line for `clear(T)` [T1] [T3]"]);
    assert_eq!(shown(&grounded(&one_named)), ["T2_DI"]);

    for (principle, reason) in [
        ("clear(P) :- switch(P)", "nothing in the design"),
        ("set(R) -> forall { switch(P) : clear(P) } :- route(R)", "nothing in the design"),
        ("clear(X) :- crossing(X)", "no crossings are given"),
        ("set(R) & forall { crossing(X) : clear(X) } :- route(R)", "no crossings are given [R1] [R2]"),
        ("clear(T) :- overlap(_, T)", "no length [T3]"),
        ("set(r2) & forall { overlap(r2, T) : clear(T) }", "no length"),
        ("open. state open = !exists { crossing(X) : clear(X) }", "no crossings are given"),
        ("clear(t3). state clear(T) = true :- overlap(_, T)", "no length"),
    ] {
        let rules = format!("{NAMING} always p: {principle}.");
        assert!(grounded(&rules).conditions.is_empty(), "{principle}");
        assert!(omissions(&rules)[0].starts_with(reason), "{principle}: {:?}", omissions(&rules));
    }
}

#[test]
fn every_name_that_the_ladder_lacks_is_reported() {
    let problems = refusal(&format!(r#"state clear(T) = "{{T}}.CLEAR". {ALL_CLEAR} always q: "R1.SETT"."#));
    assert_eq!(problems.lines().count(), 4);
    assert!(problems.contains(r#"rules.dl:1:18: the ladder has no variable "T3.CLEAR" for section T3"#), "{problems}");
    assert!(problems.contains(r#"the nearest names are "T3.CLR""#) && problems.contains(r#"are "R1.SET""#));
}

#[test]
fn a_name_that_only_an_unchecked_condition_needs_is_no_error() {
    assert_eq!(omissions(r#"always p: "{T}.NONE" & locked(T) :- section(T)."#).len(), 1);
}

#[test]
fn namesakes_share_a_variable_only_if_a_line_says_so() {
    let rules = r#"state proceed(S) = "{S}.G". always p: proceed(S) :- signal(S)."#;
    assert!(refusal(rules).contains(r#"their names both give "A.G""#));
    assert_eq!(conditions(&format!(r#"{rules} state proceed(s2) = "A2.G"."#)), ["A.G", "A2.G"]);
    assert_eq!(conditions(&format!(r#"{rules} state proceed("A") = "A.G"."#)), ["A.G", "A.G"]);
    let by_name = r#"state proceed(S) = "{S}.G". state proceed(s2) = "A2.G". always p: proceed("A")."#;
    assert!(refusal(by_name).contains(r#"2 objects are called "A""#));
}

#[test]
fn a_line_for_no_object_is_warned_of() {
    let grounding = grounded(&format!(r#"{NAMING} state clear("T22") = "T2_DI". {ALL_CLEAR}"#));
    assert!(matches!(&grounding.warnings[..], [only] if only.message.contains(r#"no object "T22""#)));
}

#[test]
fn limits_are_refused_by_name() {
    let mut setting = Setting::default();
    setting.limits.set(Limit::Conditions, 2);
    let problems = setting.ground(LADDER, &format!("{NAMING}{ALL_CLEAR}")).err().unwrap();
    assert!(problems.to_string().contains("`conditions` limit"));
    assert!(refusal(r#"always p: prev(prev("A.G", 900), 900) | prev("A.G", 99999)."#).contains("scans"));
}

#[test]
fn the_skeleton_tells_what_each_line_unlocks_and_what_the_ladder_offers() {
    let skeleton = grounded("always p: set(R) -> clear(T) :- routeSection(R, T). always q: clear(T) :- section(T).");
    let skeleton = skeleton.skeleton();
    assert!(
        skeleton.contains("% Unlocks: q\n% With other lines, unlocks: p\n% The ladder has: \"{T}.CLR\"\n"),
        "{skeleton}"
    );
    let of_two = grounded("always p: held(R, T) :- routeSection(R, T).").skeleton();
    assert!(of_two.ends_with("% state held(R, T) = \"{R}.{T}.NAME\".\n"), "{of_two}");
    let filled = skeleton.replace("% state", "state").replace("{T}.NAME", "{T}.CLR").replace(".NAME", ".SET");
    assert_eq!(shown(&grounded(&format!("{filled} always p: set(r1) & clear(t1)."))), ["R1.SET & T1.CLR"]);
}
