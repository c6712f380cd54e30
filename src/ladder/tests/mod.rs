//! The readers, judged by what their programs do in the interpreter.

mod blocks;
mod dialects;
mod fuzz;
mod plcopen;
mod structured;
mod text;
mod westrace;

use std::time::Duration;

use fastrand::Rng;

use self::dialects::{INPUTS, Ladder, Network, name};
use super::{Interpreter, Options, Program, Role, read};
use crate::source::{Limits, Problems, Source};

/// A scan takes a second.
const EXACT: Options = Options { scan_time: Some(Duration::from_secs(1)), coil_order: None };

fn try_with(text: &str, options: &Options) -> Result<Program, Problems> {
    read(&Source::new("test", text), options, &Limits::default())
}

/// Reads a ladder with exact timers, and checks on the way that it can be exported.
#[track_caller]
fn program(text: &str) -> Program {
    let program = try_with(text, &EXACT).unwrap_or_else(|problems| panic!("{problems}\n{text}"));
    assert_exports(&program);
    program
}

#[track_caller]
fn refusal(text: &str) -> String {
    try_with(text, &EXACT).expect_err("this should be refused").to_string()
}

/// Scans are separated by commas, and list their true inputs. Gives the variable after each, as 0 or 1.
#[track_caller]
fn run_from(program: &Program, undefined: &[&str], scans: &str, watched: &str) -> String {
    let watched = program.find(watched).expect("no such variable");
    assert_eq!(program.unsupported([watched]).to_string(), "");
    let mut interpreter = Interpreter::new(program, |variable| undefined.contains(&&*program[variable].name));
    let scan = |inputs: &str| {
        interpreter.scan(|input| inputs.split(' ').any(|name| name == &*program[input].name));
        if interpreter.value(watched) { '1' } else { '0' }
    };
    scans.split(',').map(scan).collect()
}

#[track_caller]
fn run(program: &Program, scans: &str, watched: &str) -> String {
    run_from(program, &[], scans, watched)
}

/// What stands in the way of a condition on this variable.
#[track_caller]
fn doubts(program: &Program, variable: &str) -> String {
    program.unsupported([program.find(variable).expect("no such variable")]).to_string()
}

fn warnings(program: &Program) -> Vec<String> {
    program.warnings().iter().map(|warning| format!("{} {}", warning.id, warning.variable)).collect()
}

/// The exported text has the same doubts, and where there are none the same behaviour.
#[track_caller]
fn assert_exports(program: &Program) {
    let text = program.to_text();
    let copy = try_with(&text, &EXACT).unwrap_or_else(|problems| panic!("{problems}\n{text}"));
    let mut pairs = Vec::new();
    for name in program.names() {
        let (own, twin) = (program.find(name).unwrap(), copy.find(name).unwrap_or_else(|| panic!("{name}\n{text}")));
        let understood = program.unsupported([own]).0.is_empty();
        assert!(understood || !copy.unsupported([twin]).0.is_empty(), "{name}\n{text}");
        pairs.extend(understood.then_some((own, twin)));
    }
    for seed in 0..3 {
        // Hidden variables may be renamed with a suffix, so only inputs differ from each other.
        let value = |of: &Program, variable, scan: u64| {
            let super::program::Variable { name, role, .. } = &of[variable];
            let name = name
                .bytes()
                .filter(|_| *role == Role::Input)
                .fold(seed, |sum: u64, b| sum.rotate_left(7) ^ u64::from(b));
            Rng::with_seed(name ^ (scan / (seed + 1)) << 40).bool()
        };
        let [mut own, mut twin] = [program, &copy].map(|of| Interpreter::new(of, |variable| value(of, variable, 0)));
        for scan in 0..24 {
            own.scan(|input| value(program, input, scan));
            twin.scan(|input| value(&copy, input, scan));
            for &(a, b) in &pairs {
                assert_eq!(own.value(a), twin.value(b), "{} in scan {scan} of\n{text}", program[a].name);
            }
        }
    }
}

fn conducts(network: &Network, values: &[bool]) -> bool {
    match network {
        Network::Contact { variable, negated } => values[*variable] != *negated,
        Network::Series(parts) => parts.iter().all(|part| conducts(part, values)),
        Network::Parallel(parts) => parts.iter().any(|part| conducts(part, values)),
    }
}

#[test]
fn the_same_ladder_behaves_alike_in_every_format() {
    for seed in 0..25 {
        let mut rng = Rng::with_seed(seed);
        let ladder = Ladder::random(&mut rng, 6, 3);
        for (format, text) in ladder.in_every_format() {
            let program = program(&text);
            let (mut values, mut interpreter) =
                (ladder.initial.clone(), Interpreter::new(&program, |_| unreachable!()));
            for _ in 0..30 {
                values[..INPUTS].fill_with(|| rng.bool());
                interpreter.scan(|input| values[program[input].name[1..].parse::<usize>().unwrap()]);
                for (n, rung) in ladder.rungs.iter().enumerate() {
                    values[INPUTS + n] = conducts(rung, &values);
                    let coil = program.find(&name(INPUTS + n)).unwrap();
                    assert_eq!(interpreter.value(coil), values[INPUTS + n], "{format}, seed {seed}, rung {n}");
                }
                for warning in program.warnings().iter().filter(|warning| warning.id == "coil-never-changes") {
                    let coil: usize = warning.variable[1..].parse().unwrap();
                    assert!(warning.message.ends_with(&values[coil].to_string()), "{format}, seed {seed}");
                }
            }
        }
    }
}
