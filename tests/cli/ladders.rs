//! `prove`, `recheck`, `export`, `mutate` and `naming`.

use serde_json::Value;

use crate::support::{Folder, assert_contains, each, line};

const LADDER: &str = "input asked, clear;\nset := asked | set;\ngreen := set & clear;\n";
const RULES: &str = r#"always safe: "green" -> "clear"."#;

fn interlocking() -> Folder {
    let folder = Folder::empty();
    folder.write("a.ladder", LADDER).write("a.dl", RULES).write("b.dl", r#"always dark: !"green"."#);
    folder
}

fn verdicts(report: &Value) -> Vec<String> {
    each(&report["conditions"], "verdict")
}

#[test]
fn a_violation_comes_with_the_inputs_of_each_scan() {
    let report = interlocking().json(1, "prove a.ladder --rules a.dl --rules b.dl");
    assert_eq!(verdicts(&report), ["proved", "violated"]);
    assert_eq!(report["conditions"][1]["trace"]["scans"], serde_json::json!([["asked", "clear"]]));
}

#[test]
fn to_prove_nothing_is_no_pass() {
    let folder = interlocking();
    assert!(folder.expect(2, "prove a.ladder").err.contains("no condition to prove"));
    folder.write("c.dl", "always p: proceed(S) :- signal(S).");
    assert!(folder.json(3, "prove a.ladder --rules c.dl")["unchecked"][0]["reason"].to_string().contains("design"));
    assert!(folder.expect(2, "export a.ladder --rules c.dl --format aag").err.contains("p is not checked"));
}

#[test]
fn a_run_that_is_out_of_time_reports_the_rest_as_unknown() {
    let folder = interlocking();
    // A day of exact milliseconds is far too long a run to find.
    folder.write("t.ladder", "green := on_delay(asked, 24 h);");
    let report = folder.json(3, "prove t.ladder --rules b.dl --scan-time 1ms --timeout 0.2");
    assert_eq!(verdicts(&report), ["unknown"]);
    assert!(report["notes"].to_string().contains("time limit of 0.2 s"));
}

#[test]
fn a_certificate_holds_only_for_its_own_inputs_and_options() {
    let folder = interlocking();
    folder.write("a.dl", format!(r#"{RULES} always idle: !"set". assume quiet: !"asked"."#));
    folder.expect(0, "prove a.ladder --rules a.dl --certificate proof.json");
    let recheck = "recheck proof.json a.ladder --rules a.dl";
    assert_eq!(verdicts(&folder.json(0, recheck)), ["proved", "proved"]);
    assert!(folder.expect(2, &format!("{recheck} --assumption-off quiet")).err.contains("not a proof"));
    folder.write("a.ladder", LADDER.replace("set & clear", "set"));
    assert!(folder.expect(2, recheck).err.contains("stale"));
}

#[test]
fn what_a_certificate_does_not_prove_is_unknown() {
    let folder = interlocking();
    folder.expect(1, "prove a.ladder --rules a.dl --rules b.dl --certificate proof.json");
    let report = folder.json(3, "recheck proof.json a.ladder --rules a.dl --rules b.dl");
    assert_eq!(verdicts(&report), ["proved", "unknown"]);
}

#[test]
fn exports_keep_the_verdicts() {
    let folder = interlocking();
    for name in ["out.aig", "out.aag"] {
        folder.expect(0, &format!("export a.ladder --rules a.dl --rules b.dl --output {name}"));
        assert_eq!(verdicts(&folder.json(1, &format!("prove {name}"))), ["proved", "violated"]);
    }
    assert!(folder.expect(2, "prove out.aig --rules a.dl").err.contains("its own conditions"));
    folder.expect(0, "export a.ladder --output out.ladder");
    assert_eq!(verdicts(&folder.json(1, "prove out.ladder --rules a.dl --rules b.dl")), ["proved", "violated"]);

    for (rules, can_fail) in [("a.dl", false), ("b.dl", true)] {
        let formula = folder.expect(0, &format!("export a.ladder --rules {rules} --format dimacs")).out;
        let mut solver = varisat::Solver::new();
        solver.add_dimacs_cnf(formula.as_bytes()).unwrap();
        assert_eq!(solver.solve().unwrap(), can_fail);
    }
}

#[test]
fn mutate_tells_which_changes_go_unnoticed() {
    let folder = interlocking();
    let report = folder.json(0, "mutate a.ladder --rules a.dl");
    assert_eq!((&report["summary"]["all"], &report["summary"]["noticed"]), (&8.into(), &2.into()));
    let noticed = report["mutants"].as_array().unwrap().iter().filter(|mutant| mutant["result"] == "noticed");
    assert!(noticed.into_iter().all(|mutant| mutant["contact"] == "clear" && mutant["breaks"][0] == "safe"));
    assert!(folder.expect(0, "mutate a.ladder --rules a.dl").out.contains("drop asked, set; invert asked, set"));
    assert!(folder.expect(2, "mutate a.ladder --rules b.dl").err.contains("no condition is proved"));
}

#[test]
fn the_naming_skeleton_can_be_filled_in_and_is_never_overwritten() {
    let folder = Folder::empty();
    folder.write("a.xml", line(&[("A", 100), ("B", 600)])).write("a.ladder", "A.G := x & !B.G; B.G := y & !A.G;");
    folder.write("p.dl", "always p: !(proceed(S) & proceed(O)) :- signal(S), signal(O), S < O.");
    let inputs = "a.xml --ladder a.ladder --pack none --rules p.dl";
    folder.expect(0, &format!("naming {inputs} --output naming.dl"));
    let skeleton = folder.read("naming.dl");
    assert!(skeleton.contains("% Unlocks: p\n% The ladder has: \"{S}.G\""), "{skeleton}");
    folder.write("naming.dl", skeleton.replace("% state", "state").replace("{S}.NAME", "{S}.G"));
    assert_eq!(verdicts(&folder.json(0, &format!("check {inputs} --rules naming.dl"))), ["proved"]);
    assert!(folder.expect(2, &format!("naming {inputs} --output naming.dl")).err.contains("exists"));
}

#[test]
fn a_listing_given_in_the_wrong_place_keeps_its_secrets() {
    let folder = interlocking();
    folder.write("a.ins", "INSTALLATION \"HALT\"\n  CREATED BY \"Secret\"\n");
    for arguments in ["check a.ins", "sketch a.ins", "prove a.ladder --rules a.ins"] {
        let run = folder.expect(2, arguments);
        let said = run.out + &run.err;
        assert!(said.contains("Westrace listing") && !said.contains("Secret"), "{arguments}: {said}");
    }
}

#[test]
fn a_principle_has_its_own_message_and_help() {
    let folder = interlocking();
    let header = "%| rule: Dark\n%| message: {L} is lit\n%| help: put {L} out\n";
    folder.write("c.dl", format!("lamp(green).\nstate lit(L) = \"{{L}}\".\n{header}always dark: !lit(L) :- lamp(L)."));
    assert_contains(&folder.expect(1, "prove a.ladder --rules c.dl").out, &["green is lit", "put green out"]);
}
