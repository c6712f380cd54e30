//! The checker refuses whatever is not a proof or not a trace, and certificates that are changed or stale.

use fastrand::Rng;

use super::oracle::{Truth, breaks, counter, delayed, equals, random_circuit};
use crate::prove::check::{Checker, Part, Step, replays};
use crate::prove::effort::Clock;
use crate::prove::{Certificate, Circuit, Lit, Options, Trace, prove};
use crate::source::Source;

#[test]
fn whatever_random_step_is_accepted_is_true() {
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..100 {
        let (circuit, mut random) = (random_circuit(seed), Rng::with_seed(seed));
        let (truth, mut checker) = (Truth::of(&circuit), Checker::new(&circuit));
        for _ in 0..30 {
            let mut lit = || circuit.latches[random.usize(..circuit.latches.len())].lit ^ (random.u8(..4) > 0);
            let clauses = [vec![lit(), lit()], vec![lit()]][..random.usize(..3)].to_vec();
            let part = Part {
                bads: (0..circuit.bads.len()).filter(|_| random.u8(..8) == 0).collect(),
                premises: (0..checker.clauses().len() + clauses.len()).collect(),
                focus: (0..circuit.nodes.len() as u32 + 2).filter(|_| random.u8(..8) > 0).collect(),
                clauses,
            };
            if checker.accept(Step { depth: random.usize(..3), parts: vec![part.clone()] }, 1, Clock::default()) {
                accepted += part.clauses.len() + part.bads.len();
                assert!(part.bads.iter().all(|&bad| truth.shortest[bad].is_none()), "seed {seed}");
                let holds =
                    |clause: &Vec<Lit>| truth.frames.iter().all(|frame| clause.iter().any(|&lit| frame.holds(lit)));
                assert!(part.clauses.iter().all(holds), "seed {seed}");
            } else {
                refused += 1;
            }
        }
    }
    assert!(accepted > 100 && refused > 100);
}

#[test]
fn a_bad_state_counts_even_if_no_run_can_go_on_from_it() {
    let mut circuit = Circuit::default();
    let input = circuit.input("");
    let earlier = delayed(&mut circuit, input);
    circuit.constrain(!earlier);
    circuit.add_bad(input);
    for focus in [vec![], vec![1, 2]] {
        let parts = vec![Part { bads: vec![0], focus, ..Part::default() }];
        assert!(!Checker::new(&circuit).accept(Step { depth: 1, parts }, 1, Clock::default()));
    }
}

#[test]
fn replay_agrees_with_plain_evaluation() {
    for seed in 0..40 {
        let (circuit, mut random) = (random_circuit(seed), Rng::with_seed(seed));
        let mut traces = Vec::new();
        for _ in 0..70 {
            let mut some = |count: usize| (0..count as u32).filter(|_| random.bool()).collect::<Vec<_>>();
            let mut trace = Trace { initially_true: some(circuit.latches.len()), frames: Vec::new() };
            for _ in 0..3 {
                traces.push(trace.clone());
                trace.frames.push(some(circuit.inputs.len()).into());
            }
            traces.push(Trace { initially_true: some(circuit.latches.len()), ..trace });
        }
        let claims: Vec<_> = traces.iter().map(|trace| (random.usize(..circuit.bads.len()), trace)).collect();
        let expected: Vec<bool> = claims.iter().map(|(bad, trace)| breaks(&circuit, *bad, trace)).collect();
        assert_eq!(replays(&circuit, &claims), expected, "seed {seed}");
    }
}

/// A counter that stops at `top`, and must not get to 6. Unused inputs change only how it is numbered.
fn stopping_at(top: usize, unused: usize) -> Circuit {
    let mut circuit = Circuit::default();
    for _ in 0..unused {
        circuit.input("");
    }
    let bits = counter(&mut circuit, 3, top);
    let six = equals(&mut circuit, &bits, 6);
    circuit.add_bad(six);
    circuit
}

fn inputs(files: &[(&str, &str)]) -> Vec<(String, String)> {
    files.iter().map(|&(file, digest)| (file.to_owned(), digest.to_owned())).collect()
}

fn recheck(json: &str, circuit: &Circuit, files: &[(&str, &str)]) -> Result<Vec<bool>, String> {
    let certificate = Certificate::parse(&Source::new("proof.json", json));
    certificate
        .and_then(|certificate| certificate.recheck(circuit, &inputs(files), 1))
        .map_err(|problem| problem.message)
}

#[test]
fn a_certificate_is_refused_if_it_or_its_inputs_have_changed() {
    let (circuit, files) = (stopping_at(4, 0), [("a.ladder", "1"), ("a.dl", "2")]);
    let json = Certificate::new(&circuit, &prove(&circuit, &Options::default()), inputs(&files)).to_json();
    let refusal = |json: &str, circuit: &Circuit, files: &[_]| recheck(json, circuit, files).unwrap_err();
    assert_eq!(recheck(&json, &stopping_at(4, 3), &[("b.dl", "2"), ("b.ladder", "1")]), Ok(vec![true]));

    assert!(refusal(&json, &circuit, &[("a.ladder", "3"), ("a.dl", "2")]).contains("stale: a.ladder"));
    assert!(refusal(&json, &circuit, &files[..1]).contains("made with a.dl"));
    assert!(refusal(&json, &stopping_at(7, 0), &files).contains("does not hold"));
    assert!(refusal(&json.replace("bit 2", "bit 1"), &circuit, &files).contains("has been changed"));
    assert!(refusal(&json.replace(r#""format":1"#, r#""format":2"#), &circuit, &files).contains("format 2"));
    assert!(refusal(&json[..json.len() / 2], &circuit, &files).contains("not a railcheck certificate"));
}

#[test]
fn a_certificate_of_the_first_format_still_opens() {
    let content = concat!(
        r#""inputs":[],"conditions":1,"signals":[{"latch":["bit 2",0]},{"latch":["bit 1",0]},{"latch":["bit 0",0]}],"#,
        r#""steps":[{"depth":1,"parts":[{"clauses":[[-1,-2],[-1,-3]],"conditions":[0],"premises":[0,1],"focus":[]}]}]}"#
    );
    let sealed = |content: &str| {
        format!(r#"{{"format":1,"seal":"{}",{content}"#, crate::source::sha256(format!("{{{content}").as_bytes()))
    };
    assert_eq!(recheck(&sealed(content), &stopping_at(4, 0), &[]), Ok(vec![true]));
    // A fresh seal does not make a proof of it.
    for (old, new) in
        [(",[-1,-3]", ",[-1,3]"), ("[0,1]", "[0,2]"), ("-3", "-4"), ("[0],", "[1],"), (":1,\"parts", ":0,\"parts")]
    {
        assert!(
            recheck(&sealed(&content.replace(old, new)), &stopping_at(4, 0), &[]).unwrap_err().contains("not a proof")
        );
    }
}
