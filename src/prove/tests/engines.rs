//! Each engine alone against enumeration, with no checker to catch its mistakes and no other engine to help.

use super::oracle::{Truth, breaks, pigeonholes, random_circuit};
use crate::prove::check::Checker;
use crate::prove::effort::{Budget, Clock};
use crate::prove::engine::{Ledger, Simulator, Slice, bmc, ic3, induction, mine, seeds};
use crate::prove::{Circuit, Lit, Trace};

#[derive(Default)]
struct Answers {
    proved: Vec<usize>,
    violated: Vec<(usize, Trace)>,
}

/// Checks every answer, and returns the shares of the true conditions that were proved and of the false ones refuted.
fn score(engine: impl Fn(&Circuit, &Truth) -> Answers) -> (f64, f64) {
    let (mut proved, mut safe, mut violated, mut failing) = (0, 0, 0, 0);
    for seed in 100..250 {
        let circuit = random_circuit(seed);
        let truth = Truth::of(&circuit);
        let answers = engine(&circuit, &truth);
        assert!(answers.proved.iter().all(|&bad| truth.shortest[bad].is_none()), "seed {seed}");
        assert!(answers.violated.iter().all(|(bad, trace)| breaks(&circuit, *bad, trace)), "seed {seed}");
        (proved, violated) = (proved + answers.proved.len(), violated + answers.violated.len());
        safe += truth.shortest.iter().filter(|shortest| shortest.is_none()).count();
        failing += truth.shortest.iter().flatten().count();
    }
    assert!(safe > 200 && failing > 200);
    (proved as f64 / safe as f64, violated as f64 / failing as f64)
}

fn budget(ticks: u64) -> Budget<'static> {
    Budget::new(Clock::default(), ticks)
}

fn all(circuit: &Circuit) -> Vec<usize> {
    (0..circuit.bads.len()).collect()
}

/// Gives `engine` a ledger, and a simulator that knows only initial states. Adds what they hold afterwards.
fn on_slice(circuit: &Circuit, engine: impl Fn(&mut Ledger, &mut Simulator) -> Vec<(usize, Trace)>) -> Answers {
    let slice = Slice::new(circuit, circuit.bads.iter().copied());
    let open: Vec<(usize, Lit)> = circuit.bads.iter().map(|&bad| slice.image(bad)).enumerate().collect();
    let (mut ledger, mut simulator) = (Ledger::new(&slice, &open), Simulator::new(&slice, open.clone()));
    let mut violated = engine(&mut ledger, &mut simulator);
    let (bads, samples): (Vec<_>, Vec<_>) = simulator.hits.iter().copied().unzip();
    violated.extend(bads.into_iter().zip(simulator.samples.traces(samples)));
    let complete = ledger.review().1;
    let step = ledger.conclude(&complete, 0);
    let proved = step.parts.iter().flat_map(|part| &part.bads).copied().collect();
    assert!(Checker::new(circuit).accept(step, 1, Clock::default()));
    Answers { proved, violated }
}

#[test]
fn simulation_finds_nearly_every_violation() {
    let simulate = |_: &mut Ledger, simulator: &mut Simulator| {
        simulator.run(8, &budget(u64::MAX)).and_then(|()| simulator.wander(1, &budget(u64::MAX))).unwrap();
        Vec::new()
    };
    assert!(score(|circuit, _| on_slice(circuit, simulate)).1 > 0.95);
}

fn mined(circuit: &Circuit) -> Answers {
    on_slice(circuit, |ledger, simulator| {
        seeds::stated(circuit, circuit.bads.iter().map(|&bad| !bad), ledger, &simulator.samples);
        seeds::equivalences(ledger, &simulator.samples);
        while let unchecked @ [_, ..] = &ledger.review().0[..] {
            mine::pass(ledger, simulator, unchecked, u64::MAX, 1, Clock::default());
            simulator.hits.iter().for_each(|&(bad, _)| ledger.close(bad));
        }
        Vec::new()
    })
}

#[test]
fn mining_decides_most_conditions() {
    let (proved, violated) = score(|circuit, _| mined(circuit));
    assert!(proved > 0.9 && violated > 0.9, "{proved} {violated}");
}

#[test]
fn mining_proves_a_condition_of_many_cases_only_if_every_case_holds() {
    for faulty in [None, Some(0), Some(41), Some(79)] {
        let mut circuit = Circuit::default();
        let mut clashes = Vec::new();
        for section in 0..80 {
            let (asks_up, asks_down) = (circuit.input(""), circuit.input(""));
            let (up, down) = (circuit.latch("up", Some(false)), circuit.latch("down", Some(false)));
            let granted = if faulty == Some(section) { asks_down } else { circuit.all([asks_down, !asks_up]) };
            circuit.set_next(up, asks_up);
            circuit.set_next(down, granted);
            clashes.push(circuit.all([up, down]));
        }
        let any_clash = circuit.any(clashes);
        circuit.add_bad(any_clash);
        let Answers { proved, violated } = mined(&circuit);
        assert_eq!((proved.len(), violated.len()), if faulty.is_some() { (0, 1) } else { (1, 0) }, "{faulty:?}");
    }
}

#[test]
fn ic3_decides_every_condition_however_often_it_is_put_aside() {
    for first_allowance in [200, 1_000_000] {
        let decide = |circuit: &Circuit, _: &Truth| {
            on_slice(circuit, |ledger, simulator| {
                let (mut group, mut violated, mut allowance) =
                    (ic3::Group::new(&all(circuit)), Vec::new(), first_allowance);
                loop {
                    let found = group.run(ledger, &simulator.samples, allowance, Clock::default());
                    ledger.file(found.batch);
                    violated.extend(found.violations);
                    if found.is_complete {
                        return violated;
                    }
                    (group, allowance) = (found.group, allowance * 3 / 2);
                }
            })
        };
        assert_eq!(score(decide), (1.0, 1.0));
    }
}

#[test]
fn ic3_survives_a_query_with_thousands_of_conflicts() {
    let mut circuit = Circuit::default();
    let crowded = pigeonholes(&mut circuit, 7);
    circuit.add_bad(crowded);
    let answers = on_slice(&circuit, |ledger, simulator| {
        ledger.file(ic3::Group::new(&[0]).run(ledger, &simulator.samples, u64::MAX, Clock::default()).batch);
        Vec::new()
    });
    assert_eq!(answers.proved, [0]);
}

#[test]
fn bmc_finds_each_violation_at_its_depth() {
    let (_, violated) = score(|circuit, truth| {
        let found = bmc::run(circuit, &all(circuit), 0, &budget(40_000));
        let violated = found.violations.iter().flat_map(|(bads, trace)| bads.iter().map(|&bad| (bad, trace.clone())));
        let violated: Vec<_> = violated.collect();
        for (bad, &shortest) in truth.shortest.iter().enumerate() {
            match violated.iter().find(|(other, _)| *other == bad) {
                Some((_, trace)) => assert_eq!(Some(trace.frames.len()), shortest),
                None => assert!(shortest.is_none_or(|length| length > found.depth)),
            }
        }
        Answers { violated, ..Answers::default() }
    });
    assert!(violated > 0.95);
}

#[test]
fn k_induction_proves_most_true_conditions() {
    let (proved, _) = score(|circuit, truth| {
        // Conditions that fail after the base case are offered too, and must not get through.
        let open: Vec<usize> =
            all(circuit).into_iter().filter(|&bad| truth.shortest[bad].is_none_or(|n| n > 2)).collect();
        let known = induction::Known { clauses: &[], facts: &[], depth: 2 };
        let (depth, proved) = induction::run(circuit, &open, &known, 2, &budget(u64::MAX));
        assert!(Checker::new(circuit).accept(
            induction::step(circuit, proved.clone(), depth, &[], 0),
            1,
            Clock::default()
        ));
        Answers { proved, ..Answers::default() }
    });
    assert!(proved > 0.5, "{proved}");
}
