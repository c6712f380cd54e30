//! One small report, in every format.

use std::sync::Arc;

use serde_json::{Value, json};

use super::*;
use crate::railml::{self, Version};
use crate::sketch;
use crate::source::{Label, Limits, Problem, Source};
use crate::topology::Railway;

const DESIGN: &str = "<track>\n  <signal id=\"s1\"/>\n\n\n\n\n\n\n\n  <switch id=\"w1\">\n</track>";

fn label(source: &Source, part: &str, text: &str) -> Label {
    let start = source.text().find(part).unwrap();
    Label { location: source.at(start..start + part.len()), text: text.to_owned() }
}

fn rule(id: &str) -> Arc<Rule> {
    Arc::new(Rule { id: id.to_owned(), ..Rule::default() })
}

fn finding() -> Finding {
    let source = Source::new("station.xml", DESIGN);
    let object = |id: &str, name: &str, kind| {
        let label = label(&source, &format!("id=\"{id}\""), &format!("{kind} {name}"));
        Arc::new(Object { id: id.to_owned(), name: name.to_owned(), kind, label, number: None })
    };
    Finding {
        rule: Arc::new(Rule { id: "near".into(), source: Some("Book 1".into()), ..Rule::default() }),
        severity: Severity::Error,
        message: "A is 162 m before 1".into(),
        file: "station.xml".into(),
        objects: vec![object("s1", "A", "signal"), object("w1", "1", "switch")],
        help: Some("move it".into()),
        waived: None,
        age: None,
        why: None,
    }
}

fn condition(verdict: Verdict) -> Condition {
    let bindings = vec![("S".into(), Bound::Object(finding().objects[0].clone()))];
    Condition { principle: rule("clear"), location: None, bindings, verdict, engine: "bmc", ignores_fleeting: false }
}

fn violation() -> Condition {
    let ladder = Source::new("a.ladder", "GO := REQ;");
    let timeline = |name: &str, input| Timeline { variable: name.into(), input, values: vec![false, false, true] };
    let (label, logic) = (label(&ladder, "GO", "rung 1"), Wiring::Series(vec![]));
    condition(Verdict::Violated(Box::new(Trace {
        formula: "!GO".into(),
        scans: vec![vec![], vec![], vec!["REQ".into()]],
        timelines: vec![timeline("REQ", true), timeline("GO", false)],
        rungs: vec![Rung { number: "1".into(), coil: "GO".into(), label, logic, values: vec![] }],
        events: vec![Event { scan: 3, text: "a timer expires".into() }],
        ..Trace::default()
    })))
}

fn gap() -> Unchecked {
    Unchecked { rule: rule("long"), file: "station.xml".into(), reason: "no lengths".into(), objects: vec![] }
}

fn mixed() -> Report {
    Report {
        rules: vec![finding().rule, rule("long"), rule("clear"), rule("fine")],
        findings: vec![finding()],
        unchecked: vec![gap()],
        conditions: vec![violation(), condition(Verdict::Proved)],
        ..Report::default()
    }
}

fn rendered(report: &Report, format: Format) -> String {
    let mut out = Vec::new();
    report.render(format, Style::default(), &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

fn railway(text: &str) -> Railway {
    let railml = sketch::railml(&Source::new("sketch", text).at(0..text.len()), Version::Three).unwrap();
    Railway::new(Arc::new(railml::read(&railml, &Limits::default()).unwrap()), &Limits::default())
}

#[test]
fn text_labels_every_object_and_ends_with_a_summary() {
    assert_eq!(rendered(&mixed(), Format::Human), include_str!("../../tests/expected/report.txt").replace('\r', ""));
}

#[test]
fn json_has_the_fixed_fields() {
    let json: Value = serde_json::from_str(&rendered(&mixed(), Format::Json)).unwrap();
    let switch = json!({ "id": "w1", "name": "1", "kind": "switch", "file": "station.xml", "line": 10, "column": 11 });
    assert_eq!((&json["format"], &json["findings"][0]["objects"][1]), (&json!(1), &switch));
    assert_eq!(json["unchecked"][0]["reason"], "no lengths");
    assert_eq!(json["conditions"][0]["trace"]["scans"], json!([[], [], ["REQ"]]));
    assert_eq!(
        json["conditions"][1],
        json!({ "principle": "clear", "bindings": { "S": "s1" }, "verdict": "proved", "engine": "bmc" })
    );
}

#[test]
fn only_a_run_that_checked_everything_passes() {
    let outcome = |findings: &[Finding], conditions: &[Condition], unchecked: &[Unchecked], rules: &[&str]| {
        let (findings, conditions, unchecked) = (findings.to_vec(), conditions.to_vec(), unchecked.to_vec());
        let report = Report {
            findings,
            conditions,
            unchecked,
            rules: rules.iter().map(|id| rule(id)).collect(),
            ..Report::default()
        };
        (report.summary().outcome, report.exit_status())
    };
    let (waived, warning) =
        (Finding { waived: Some("agreed".into()), ..finding() }, Finding { severity: Severity::Warning, ..finding() });
    let unknown = [condition(Verdict::Unknown { depth: 4 })];
    assert_eq!(outcome(&[waived, warning.clone()], &[], &[], &["near"]), (Outcome::Passed, 0));
    assert_eq!(
        outcome(&[Finding { age: Some(Age::Old), ..finding() }], &unknown, &[], &["near"]),
        (Outcome::Failed, 1)
    );
    assert_eq!(outcome(&[], &[violation()], &[], &["clear"]), (Outcome::Failed, 1));
    assert_eq!(outcome(&[], &unknown, &[], &["clear"]), (Outcome::Undecided, 3));
    assert_eq!(outcome(&[], &[], &[gap()], &["long", "near"]), (Outcome::Incomplete, 0));
    assert_eq!(outcome(&[warning], &[], &[gap()], &["long"]), (Outcome::NothingChecked, 0));
    assert_eq!(Report { unusable: Problem::new("unreadable").into(), ..mixed() }.exit_status(), 2);
}

#[test]
fn a_rule_with_many_findings_does_not_bury_the_others() {
    let mut report = mixed();
    report.findings = vec![finding(); 500];
    report.findings.push(Finding { rule: rule("rare"), message: "the rare one".into(), ..finding() });
    report.conditions = vec![violation(); 500];
    report.conditions.push(Condition { principle: rule("seldom"), ..violation() });
    let text = rendered(&report, Format::Human);
    assert!(text.lines().count() < 200, "{text}");
    for expected in ["error[rare]: the rare one", "error[seldom]: violated", "near: 500 errors", "and 475 more"] {
        assert!(text.contains(expected), "{expected} is not in\n{text}");
    }
    let mut all = Vec::new();
    report.render(Format::Human, Style { all: true, ..Style::default() }, &mut all).unwrap();
    assert_eq!(String::from_utf8(all).unwrap().matches("error[near]").count(), 500);
}

#[test]
fn junit_and_sarif_tell_failures_from_what_was_not_checked() {
    let xml = rendered(&mixed(), Format::Junit);
    let tree = roxmltree::Document::parse(&xml).unwrap();
    let cases = tree.descendants().filter(|node| node.has_tag_name("testcase"));
    let outcomes: Vec<_> = cases.map(|case| case.first_element_child().map(|child| child.tag_name().name())).collect();
    assert_eq!(outcomes, [Some("failure"), Some("skipped"), Some("failure"), None]);
    assert_eq!(tree.root_element().attribute("failures"), Some("2"));

    let sarif: Value = serde_json::from_str(&rendered(&mixed(), Format::Sarif)).unwrap();
    let results = sarif["runs"][0]["results"].as_array().unwrap();
    let kinds: Vec<Value> =
        results.iter().map(|result| json!([result["ruleId"], result["kind"], result["level"]])).collect();
    assert_eq!(json!(kinds), json!([["near", "fail", "error"], ["clear", "fail", "error"], ["long", "open", "none"]]));
    let region = json!({ "startLine": 2, "startColumn": 11, "endLine": 2, "endColumn": 18 });
    assert_eq!(results[0]["locations"][0]["physicalLocation"]["region"], region);
}

#[test]
fn users_text_stays_text_in_every_format() {
    const HOSTILE: &str = "=1+1</script><b>&\x1b[2J\u{9b}\u{ffff}";
    let mut report = mixed();
    report.stations.push(Station::new(&railway("track t 900; signal A 100 up name=</script><b>"), &[]));
    report.notes.push(HOSTILE.into());
    let label = label(&Source::new(HOSTILE, HOSTILE), "1+1", HOSTILE);
    let object = Object { id: HOSTILE.into(), name: HOSTILE.into(), kind: "signal", label, number: None };
    let hostile = Finding {
        rule: rule(HOSTILE),
        message: HOSTILE.into(),
        objects: vec![object.into()],
        help: Some(HOSTILE.into()),
        ..finding()
    };
    report.findings.extend([Finding { waived: Some(HOSTILE.into()), ..hostile.clone() }, hostile]);
    for format in [Format::Human, Format::Csv, Format::Junit, Format::Html, Format::Svg] {
        let text = rendered(&report, format);
        assert!(!text.contains(|c: char| c.is_control() && c != '\n' && c != '\r'), "{format:?}");
        match format {
            Format::Junit | Format::Svg => assert!(roxmltree::Document::parse(&text).is_ok(), "{text}"),
            Format::Html => assert!(!text.contains("<b>") && text.contains("&lt;b&gt;")),
            Format::Csv => assert!(!text.contains(",=") && !text.contains("\"=")),
            _ => {}
        }
    }
}

const LOOP: &str = "track main 2000; signal A 200 up; detector d1 200; switch 1 400 facing left; detector d2 500
    signal M 500 down; signal L 1300 up; detector d3 1300; detector d6 1500
    track side 1000 from 1 to buffer end; detector d4 100; signal N 900 up; detector d5 900
    section T1 d1 d2 d4; section T2 d2 d3; section T3 d4 d5; section T4 d3 d6";

#[test]
fn the_control_table_lists_path_flank_and_overlap() {
    let mut out = Vec::new();
    ControlTable::derive(&railway(LOOP)).unwrap().render(Format::Json, &mut out).unwrap();
    let json: Value = serde_json::from_slice(&out).unwrap();
    let route = |name: &str| json["routes"].as_array().unwrap().iter().find(|route| route["name"] == name).unwrap();
    let side = route("A-N");
    assert_eq!((&side["length"], &side["sections"]), (&json!(1100.0), &json!(["T1", "T3"])));
    assert_eq!(side["switches"], json!([{ "id": "1", "lie": "reverse", "facing": true }]));
    assert_eq!(side["flank"], json!([{ "id": "M", "lie": null }]));
    assert_eq!(route("A-L")["overlap"], json!(["T4"]));
}

#[test]
fn declared_rows_are_compared_with_derived_ones() {
    let declared =
        format!("{LOOP}; route R1 A L set 1 normal clear T1 T2; route R2 A N set 1 normal clear T1 T2; route R3 L N");
    let table = Station::new(&railway(&declared), &[]).table.unwrap();
    let differences = |name: &str| table.rows.iter().find(|row| row.route.name == name).unwrap().differences.join("; ");
    assert_eq!(differences("A-L"), "");
    assert_eq!(differences("A-N"), "has switch 1 normal, not reverse; leaves out section T3; adds section T2");
    assert_eq!(differences("N-end"), "not declared");
    assert_eq!(
        differences("R3"),
        "declared, but not among the derived routes; no track leads from its entry to its exit"
    );
}
