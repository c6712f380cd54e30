//! The shipped principles on Hoorn-Kersenboogerd, compared with the formulas that Fokkink's paper prints.

use super::{Condition, Formula, Grounding, Node};
use crate::report::{Bound, Verdict};
use crate::source::Source;
use crate::synth::tests::checker;
use crate::verify::{Options, Verifier};

const PRINTED: &str = r#"
state red(S) = "{S}_R_ACO". state flashing(S) = "{S}_GLFL_ACO". state free(T) = "{T}_TR_DI".
state n(P) = "{P}_NWP_DI". state r(P) = "{P}_RWP_DI".
state held74 = !(prev(red("74")) | red("74")).
state full74 = !(red("74") | flashing("74")).

always printed-1: red("70") | flashing("70") -> red("62") | flashing("62") | "62_GL_ACO".
always printed-2: !red("74") -> (r(73) & (r(69) | n(69))) | (n(73) & n(69)).
always printed-3-68: held74 -> red("68").
always printed-3-70: held74 & r(73) -> red("70").
always printed-4-60: prev(full74) & full74 & (n(73) | (r(73) & r(69))) -> red("60").
always printed-4-62: prev(full74) & full74 & r(73) & n(69) -> red("62").
always printed-5: full74 -> free("73B").
always printed-5: full74 & ((r(73) & r(69)) | n(73)) -> free("69A") & free("74A") & free("74B").
always printed-5: full74 & r(73) -> free("73A") & free("69B").
always printed-5: full74 & r(73) & n(69) -> free("70A") & free("62C").
always printed-6: "69_RWR_DBO" | "69_NWR_DBO" -> free("69A") & free("69B").
always printed-7: !red("74") & n(69) -> !r(69).
always printed-7: !red("74") & r(69) -> !n(69).
always printed-8: "350_XR_DBO" -> free("74A") & (red("68") | free("74B")).
always printed-8: "350_XR_DBO" -> free("70A") & (red("70") | free("62C")).
always idle-before: !prev("69_RWR_DBO" | "69_NWR_DBO").
"#;

const CLASSES: &str = "aspect-sequence proceed-has-path counter-signals overlapping-paths path-clear \
                       points-move-clear points-one-position crossing-protected";

/// Conditions over a ladder that has only inputs, so that what is proved of it is a tautology.
struct Station {
    grounding: Grounding,
    conditions: Vec<Condition>,
}

impl Station {
    fn new() -> Self {
        let each = |objects: &str, suffixes: &[&str]| -> Vec<String> {
            objects
                .split(' ')
                .flat_map(|object| suffixes.iter().map(move |suffix| format!("{object}_{suffix}")))
                .collect()
        };
        let inputs = [
            each("52D 62A 62B 62C 66B 66C 69A 69B 70A 70B 70C 73A 73B 74A 74B", &["TR_DI"]),
            each("60 62 64 66 68 70 72 74", &["R_ACO", "GLFL_ACO", "GL_ACO"]),
            each("69 73", &["NWP_DI", "RWP_DI", "NWR_DBO", "RWR_DBO"]),
        ];
        let ladder = format!("input 66A_TRPR_DI, 350_XR_DBO, {}; USED := 350_XR_DBO;", inputs.concat().join(", "));
        let rules = [include_str!("../../railml-samples/hoorn-kersenboogerd.dl"), PRINTED].concat();
        let printed = PRINTED.lines().filter_map(|line| line.strip_prefix("always ")?.split(':').next());
        let only: Vec<&str> = CLASSES.split_whitespace().chain(printed).collect();
        let design = Source::new("hoorn.xml", include_str!("../../railml-samples/hoorn-kersenboogerd.xml"));
        let prepared = checker(&ladder, &rules, &only, &Options::default()).prepare(&design);
        let mut grounding = prepared.unwrap_or_else(|problems| panic!("{problems}")).0.unwrap();
        assert!(grounding.unchecked.is_empty());
        Self { conditions: std::mem::take(&mut grounding.conditions), grounding }
    }

    /// All conditions of a principle in which these variables, if they have a value, have one that starts so.
    fn all(&mut self, principle: &str, given: &[(&str, &str)]) -> Formula {
        let fits = |(variable, bound): &(String, Bound)| {
            let Bound::Object(object) = bound else { return true };
            given.iter().all(|(given, start)| given != variable || object.name.starts_with(start))
        };
        let chosen =
            self.conditions.iter().filter(|each| each.principle.id == principle && each.bindings.iter().all(fits));
        let parts: Box<[Formula]> = chosen.map(|condition| condition.formula).collect();
        assert!(!parts.is_empty(), "{principle} {given:?}");
        self.both(&parts)
    }

    fn both(&mut self, parts: &[Formula]) -> Formula {
        self.grounding.formulas.add(Node::All(parts.into()))
    }

    fn implies(&mut self, premises: &[Formula], conclusion: Formula) -> bool {
        let premise = self.both(premises);
        let formula = self.grounding.formulas.add(Node::Implies([premise, conclusion]));
        let Condition { principle, location, .. } = &self.conditions[0];
        let (principle, location, bindings) = (principle.clone(), location.clone(), Vec::new());
        self.grounding.conditions = vec![Condition { principle, location, bindings, ladder: 0, formula, strict: None }];
        let report = Verifier::new(Options::default()).verify(&self.grounding).unwrap();
        matches!(report.conditions[0].verdict, Verdict::Proved)
    }

    fn equivalent(&mut self, given: &[Formula], ours: Formula, printed: &str) -> bool {
        let printed = self.all(printed, &[]);
        self.implies(&[given, &[ours]].concat(), printed) && self.implies(&[given, &[printed]].concat(), ours)
    }
}

#[test]
fn classes_1_and_2_are_as_printed() {
    let mut station = Station::new();
    for (principle, signal, printed) in
        [("aspect-sequence", "62", "printed-1"), ("proceed-has-path", "74", "printed-2")]
    {
        let ours = station.all(principle, &[("S", signal)]);
        assert!(station.equivalent(&[], ours, printed), "{printed}");
    }
}

/// The paper leaves out the lies that class 2 already demands, and our conditions spell out the whole path.
#[test]
fn classes_3_4_5_and_7_are_as_printed_wherever_class_2_holds() {
    let mut station = Station::new();
    let has_path = station.all("proceed-has-path", &[("S", "74")]);
    for (principle, other, printed, exactly) in [
        ("counter-signals", ("Counter", "68"), "printed-3-68", false),
        ("counter-signals", ("Counter", "70"), "printed-3-70", false),
        ("overlapping-paths", ("Other", "60"), "printed-4-60", false),
        ("overlapping-paths", ("Other", "62"), "printed-4-62", true),
        ("path-clear", ("S", "74"), "printed-5", false),
        ("points-one-position", ("P", "points69"), "printed-7", false),
    ] {
        let ours = station.all(principle, &[("S", "74"), other]);
        assert!(station.equivalent(&[has_path], ours, printed), "{printed}");
        assert_eq!(station.equivalent(&[], ours, printed), exactly, "{printed} without class 2");
    }
}

/// The paper's commands last only while the points move. Many ladders keep a command on under a train.
#[test]
fn class_6_is_as_printed_for_a_command_that_is_new() {
    let mut station = Station::new();
    let (ours, printed) = (station.all("points-move-clear", &[("P", "points69")]), station.all("printed-6", &[]));
    let idle_before = station.all("idle-before", &[]);
    assert!(station.equivalent(&[idle_before], ours, "printed-6"));
    assert!(station.implies(&[printed], ours));
    assert!(!station.implies(&[ours], printed));
}

/// The paper prints the approaches past signals 68 and 70. We ask the same of those past 72 and 74.
#[test]
fn class_8_is_as_printed_for_the_approaches_that_are_printed() {
    let mut station = Station::new();
    let has_path = ["68", "70"].map(|signal| station.all("proceed-has-path", &[("S", signal)]));
    let sides = ["68", "70"].map(|signal| station.all("crossing-protected", &[("S", signal)]));
    let ours = station.both(&sides);
    assert!(station.equivalent(&has_path, ours, "printed-8"));
    let whole = station.all("crossing-protected", &[]);
    assert!(!station.equivalent(&has_path, whole, "printed-8"));
}
