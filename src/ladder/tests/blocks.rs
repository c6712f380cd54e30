//! The standard blocks against plain models, which keep real times and counts.

use fastrand::Rng;

use super::{EXACT, program, try_with};
use crate::ladder::{EventKind, Interpreter, Options, Role};

#[derive(Default)]
struct Model {
    preset: i64,
    started: Option<i64>,
    count: i64,
    before: bool,
    output: bool,
}

impl Model {
    fn call(&mut self, kind: &str, now: i64, input: bool, other: bool) {
        let (rises, falls) = (input && !self.before, !input && self.before);
        let over = self.started.is_some_and(|started| now > started && now - started >= self.preset);
        match kind {
            "TON" => {
                self.started = if rises { Some(now) } else { self.started.filter(|_| input) };
                self.output = input && !rises && over;
            }
            "TOF" => {
                self.started = if falls { Some(now) } else { self.started.filter(|_| !input && !over) };
                self.output = input || self.started.is_some();
            }
            "TP" => {
                self.started = if self.started.is_none() && rises { Some(now) } else { self.started.filter(|_| !over) };
                self.output = self.started.is_some();
            }
            "CTU" => {
                self.count = if other { 0 } else { self.count + i64::from(rises) };
                self.output = self.count >= self.preset;
            }
            "CTD" => {
                self.count = if other { self.preset } else { self.count - i64::from(rises) };
                self.output = self.count <= 0;
            }
            "SR" => self.output = input || (self.output && !other),
            "RS" => self.output = !other && (input || self.output),
            "R_TRIG" => self.output = rises,
            _ => self.output = falls,
        }
        self.before = input;
    }
}

const KINDS: [(&str, &str); 9] = [
    ("TON", "IN := $, PT := T#@ms, Q"),
    ("TOF", "IN := $, PT := T#@ms, Q"),
    ("TP", "IN := $, PT := T#@ms, Q"),
    ("CTU", "CU := $, R := other, PV := @, Q"),
    ("CTD", "CD := $, LD := other, PV := @, Q"),
    ("SR", "S1 := $, R := other, Q1"),
    ("RS", "SET := $, RESET1 := other, Q1"),
    ("R_TRIG", "CLK := $, Q"),
    ("F_TRIG", "CLK := $, Q"),
];

/// A block that is called not at all, once or twice in a scan.
fn calls(kind: &str, pins: &str, preset: i64) -> String {
    let [a, b] = ["a", "b"].map(|input| pins.replace('$', input).replace('@', &preset.to_string()));
    format!(
        "PROGRAM p VAR a, b, other, first, second, q : BOOL; it : {kind}; END_VAR
         IF first THEN it({a} => q); END_IF; IF second THEN it({b} => q); END_IF; END_PROGRAM"
    )
}

fn inputs(rng: &mut Rng, before: &[&'static str]) -> Vec<&'static str> {
    let chances = [("b", 50), ("other", 8), ("first", 85), ("second", 10)];
    let mut inputs: Vec<&str> = chances.iter().filter(|(_, chance)| rng.u8(..100) < *chance).map(|c| c.0).collect();
    inputs.extend((before.contains(&"a") != (rng.u8(..4) == 0)).then_some("a"));
    inputs
}

#[test]
fn blocks_follow_their_models() {
    let mut rng = Rng::with_seed(1);
    for (kind, pins) in KINDS {
        for preset in if kind.starts_with('T') { [0, 1000, 2001, 4000, 7000] } else { [0, 1, 2, 3, 6] } {
            let program = program(&calls(kind, pins, preset));
            let (mut model, mut now) = (Model { preset, ..Model::default() }, Vec::new());
            let (mut interpreter, mut seen) = (Interpreter::new(&program, |_| false), [false; 2]);
            for scan in 0..600 {
                now = inputs(&mut rng, &now);
                interpreter.scan(|input| now.contains(&&*program[input].name));
                for (_, input) in [("first", "a"), ("second", "b")].iter().filter(|(guard, _)| now.contains(guard)) {
                    model.call(kind, scan * 1000, now.contains(input), now.contains(&"other"));
                }
                assert_eq!(interpreter.value(program.find("q").unwrap()), model.output, "{kind} {preset}, scan {scan}");
                seen[usize::from(model.output)] = true;
            }
            assert!(seen[1] && (seen[0] || preset == 0), "{kind} {preset} was not exercised");
        }
    }
}

#[test]
fn abstract_timers_cover_every_exact_run() {
    let mut rng = Rng::with_seed(2);
    for ((kind, pins), preset) in KINDS[..3].iter().flat_map(|kind| [0, 2500, 6000].map(|preset| (kind, preset))) {
        let [exact, free] =
            [EXACT, Options::default()].map(|options| try_with(&calls(kind, pins, preset), &options).unwrap());
        assert_eq!((exact.events()[0].kind, free.events()[0].kind), (EventKind::ExactExpiry, EventKind::FreeExpiry));
        // The choices are not taken from the exact run: any that give the same output will do.
        let mut possible = vec![Vec::<bool>::new()];
        let (mut interpreter, mut scans) = (Interpreter::new(&exact, |_| false), vec![Vec::new()]);
        for _ in 0..60 {
            scans.push(inputs(&mut rng, &scans[scans.len() - 1]));
            interpreter.scan(|input| scans[scans.len() - 1].contains(&&*exact[input].name));
            let mut reached = std::collections::BTreeMap::new();
            for choices in possible.iter().flat_map(|past| [false, true].map(|next| [&past[..], &[next]].concat())) {
                let mut replay = Interpreter::new(&free, |_| false);
                for (now, choice) in scans[1..].iter().zip(&choices) {
                    replay.scan(|v| if free[v].role == Role::Choice { *choice } else { now.contains(&&*free[v].name) });
                }
                if replay.value(free.find("q").unwrap()) == interpreter.value(exact.find("q").unwrap()) {
                    let state = free.variables().filter(|(_, variable)| !variable.role.is_free());
                    reached.insert(state.map(|(var, _)| replay.value(var)).collect::<Vec<_>>(), choices);
                }
            }
            possible = reached.into_values().collect();
            assert!(!possible.is_empty(), "{kind} {preset}");
        }
    }
}

#[test]
fn an_expiry_is_told_in_its_scan_and_only_then() {
    let program = program("q := on_delay(a, 2 s);");
    let (event, mut interpreter) = (&program.events()[0], Interpreter::new(&program, |_| false));
    let told = [true, true, false, true, true, true, true].map(|a| {
        interpreter.scan(|_| a);
        interpreter.value(event.signal)
    });
    assert_eq!(told, [false, false, false, false, false, true, false]);
    assert_eq!(event.text, "timer q (2 s) expires");
}

#[test]
fn a_long_timer_is_small() {
    let size = |options: &Options| try_with("q := on_delay(a, 24 h);", options).unwrap().variables().len();
    assert!(size(&Options::default()) < 10 && size(&EXACT) < 30);
}
