//! The prover as a whole, against explicit state enumeration and on circuits whose answer is known.

mod checker;
mod engines;
pub mod oracle;

use std::cell::Cell;
use std::time::{Duration, Instant};

use varisat::ExtendFormula;

use super::effort::{Budget, Clock};
use super::*;
use oracle::{Truth, breaks, counter, pigeonholes, random_circuit};

fn verdicts(circuit: &Circuit) -> Vec<Verdict> {
    prove(circuit, &Options::default()).verdicts
}

#[test]
fn verdicts_are_those_of_enumeration_with_shortest_traces_and_valid_certificates() {
    for seed in 0..60 {
        let circuit = random_circuit(seed);
        let (outcome, truth) = (prove(&circuit, &Options::default()), Truth::of(&circuit));
        for (bad, verdict) in outcome.verdicts.iter().enumerate() {
            match verdict {
                Verdict::Proved { .. } => assert_eq!(truth.shortest[bad], None, "seed {seed}"),
                Verdict::Violated { trace, .. } => {
                    assert!(breaks(&circuit, bad, trace), "seed {seed}");
                    assert_eq!(Some(trace.frames.len()), truth.shortest[bad], "seed {seed}");
                }
                Verdict::Unknown { .. } => panic!("seed {seed} is undecided"),
            }
        }
        let proved = Certificate::new(&circuit, &outcome, Vec::new()).recheck(&circuit, &[], 1).unwrap();
        assert_eq!(proved, truth.shortest.iter().map(Option::is_none).collect::<Vec<_>>(), "seed {seed}");
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let mut circuit = random_circuit(3);
    let bits = counter(&mut circuit, 7, 100);
    for value in [99, 100, 101] {
        let reached = oracle::equals(&mut circuit, &bits, value);
        circuit.add_bad(reached);
    }
    let with = |jobs| prove(&circuit, &Options { jobs, ..Options::default() }).verdicts;
    assert_eq!(with(1), with(4));
}

#[test]
fn a_violation_after_a_long_timer_is_found() {
    let mut circuit = Circuit::default();
    let bits = counter(&mut circuit, 9, 300);
    for value in [300, 301] {
        let reached = oracle::equals(&mut circuit, &bits, value);
        circuit.add_bad(reached);
    }
    let [Verdict::Violated { trace, .. }, Verdict::Proved { .. }] = &verdicts(&circuit)[..] else { panic!() };
    assert_eq!(trace.frames.len(), 301);
}

#[test]
fn a_trace_sets_only_the_inputs_that_it_needs() {
    let mut circuit = Circuit::default();
    let inputs: Vec<Lit> = (0..20).map(|_| circuit.input("")).collect();
    let (armed, noise) = (circuit.latch("armed", Some(false)), circuit.all(inputs[8..].iter().copied()));
    let arm = circuit.or(inputs[3], noise);
    circuit.set_next(armed, arm);
    let bad = circuit.all([armed, inputs[5], !inputs[3]]);
    circuit.add_bad(bad);
    let [Verdict::Violated { trace, .. }] = &verdicts(&circuit)[..] else { panic!() };
    assert_eq!(trace.frames, [[3].into(), [5].into()]);
}

#[test]
fn a_false_hint_proves_nothing() {
    let mut circuit = Circuit::default();
    let bits = counter(&mut circuit, 7, 127);
    circuit.hint(!bits[6]);
    circuit.add_bad(bits[6]);
    assert!(matches!(verdicts(&circuit)[..], [Verdict::Violated { .. }]));
}

#[test]
fn constraints_that_end_every_run_are_reported() {
    let longest_run = |limit: Option<usize>| {
        let mut circuit = Circuit::default();
        let (late, input) =
            ((0..limit.unwrap_or(0)).fold(Lit::TRUE, |a, _| oracle::delayed(&mut circuit, a)), circuit.input(""));
        circuit.constrain(input);
        circuit.constrain(if limit.is_some() { !late } else { Lit::TRUE });
        circuit.add_bad(!input);
        prove(&circuit, &Options::default()).longest_run
    };
    assert_eq!([Some(0), Some(3), None].map(longest_run), [Some(0), Some(3), None]);
}

/// One bad literal that no engine can decide, one that is false and one that is true.
fn hard_circuit() -> Circuit {
    let mut circuit = Circuit::default();
    let (crowded, input) = (pigeonholes(&mut circuit, 16), circuit.input(""));
    for bad in [crowded, Lit::FALSE, input] {
        circuit.add_bad(bad);
    }
    circuit
}

#[test]
fn the_deadline_leaves_the_hard_condition_unknown() {
    let options = Options { deadline: Some(Instant::now() + Duration::from_millis(200)), ..Options::default() };
    assert!(matches!(prove(&hard_circuit(), &options).verdicts[0], Verdict::Unknown { depth: 0 }));
}

#[test]
fn stopping_keeps_what_is_decided() {
    let (options, last) = (Options::default(), Cell::default());
    let progress = |counts: Progress| {
        last.set(counts);
        options.stop.store(counts.violated > 0, std::sync::atomic::Ordering::Relaxed);
    };
    let stopped = prove(&hard_circuit(), &Options { progress: Some(&progress), ..options.clone() }).verdicts;
    assert!(matches!(stopped[..], [Verdict::Unknown { .. }, _, Verdict::Violated { .. }]));
    assert_eq!(last.get(), Progress { proved: 0, violated: 1, open: 2 });
    let first = prove(&hard_circuit(), &Options { stop_at_violation: true, ..Options::default() }).verdicts;
    assert!(matches!(first[..], [Verdict::Unknown { .. }, _, Verdict::Violated { .. }]));
}

#[test]
fn a_spent_budget_interrupts_varisat() {
    let mut circuit = Circuit::default();
    let crowded = pigeonholes(&mut circuit, 16);
    let budget = Budget::new(Clock::default(), 100_000);
    let mut clauses = engine::Clauses::new(budget.varisat());
    clauses.require(&circuit, &[crowded]);
    assert!(clauses.formula.solve().is_err());
}

/// Why nothing here asks varisat for a failed core.
#[test]
fn varisat_can_give_a_failed_core_that_is_too_small() {
    let mut solver = varisat::Solver::new();
    let a = solver.new_lit();
    solver.add_clause(&[!a]);
    solver.assume(&[a]);
    assert!(!solver.solve().unwrap());
    let unit = solver.new_lit();
    solver.add_clause(&[unit]);
    solver.assume(&[]);
    assert!(solver.solve().unwrap());
    let (p, q) = solver.new_lits();
    solver.add_clause(&[!p, !q]);
    solver.assume(&[p, q]);
    assert!(!solver.solve().unwrap());
    let core = solver.failed_core().unwrap().to_vec();
    solver.assume(&core);
    assert!(solver.solve().unwrap(), "{core:?} is a true core");
}

#[test]
fn dimacs_is_satisfiable_just_when_the_answer_is_yes() {
    let satisfiable = |circuit: &Circuit, question| {
        let mut solver = varisat::Solver::new();
        solver.add_dimacs_cnf(&dimacs(circuit, question)[..]).unwrap();
        solver.solve().unwrap()
    };
    for seed in 0..40 {
        let mut circuit = random_circuit(seed);
        circuit.bads.truncate(1);
        let shortest = Truth::of(&circuit).shortest[0];
        for frames in 0..4 {
            assert_eq!(satisfiable(&circuit, Question::Bounded(frames)), shortest.is_some_and(|n| n <= frames));
            assert!(shortest.is_none_or(|n| n <= frames) || satisfiable(&circuit, Question::Step(frames)));
        }
    }
    let mut circuit = Circuit::default();
    let once = oracle::delayed(&mut circuit, Lit::FALSE);
    let twice = oracle::delayed(&mut circuit, once);
    circuit.add_bad(twice);
    assert_eq!([1, 2].map(|frames| satisfiable(&circuit, Question::Step(frames))), [true, false]);
}
