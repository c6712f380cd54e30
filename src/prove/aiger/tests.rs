//! Reading and writing AIGER.

use super::*;
use crate::prove::tests::oracle::{Truth, random_circuit};

fn parse(bytes: impl AsRef<[u8]>) -> Result<Aiger, String> {
    read("c.aig", bytes.as_ref(), &Limits::default()).map_err(|problem| problem.message)
}

fn shortest(bytes: impl AsRef<[u8]>) -> Vec<Option<usize>> {
    Truth::of(&parse(bytes).unwrap().circuit).shortest
}

#[test]
fn both_forms_read_back_with_the_same_meaning_and_names() {
    for (seed, binary) in (0..40).zip([false, true].into_iter().cycle()) {
        let circuit = random_circuit(seed);
        let file = write(&circuit, &["two\nlines".to_owned()], binary);
        assert!(is_aiger(&file));
        assert_eq!(shortest(&file), Truth::of(&circuit).shortest);
        let Aiger { circuit, bad_names } = parse(&file).unwrap();
        assert_eq!(
            (&*circuit.latches[0].name, bad_names[0].as_deref(), &bad_names[1]),
            ("coil", Some("two lines"), &None)
        );
    }
}

#[test]
fn a_binary_gate_may_take_several_bytes() {
    let circuit = parse(b"aig 101 100 0 1 1\n202\n\x02\xC6\x01c\nany \xFF comment").unwrap().circuit;
    let (first, last) = (circuit.inputs[0].lit, circuit.inputs[99].lit);
    assert_eq!(circuit.bads, [circuit.clone().and(first, last)]);
    assert!(write(&circuit, &[], true).starts_with(b"aig 101 100 0 0 1 1 0\n202\n\x02\xC6\x01i0 i0\n"));
}

#[test]
fn resets_constraints_and_bad_states_are_read() {
    assert_eq!(shortest("aag 3 0 3 3 0\n2 2\n4 4 1\n6 6 6\n2\n5\n6\n"), [None, None, Some(1)]);
    // Outputs are no properties beside bad states, and a constraint holds in the failing frame too.
    assert_eq!(shortest("aag 2 1 1 1 0 2 1\n2\n4 1\n1\n2\n4\n3\n"), [None, Some(2)]);
    assert_eq!(shortest("\u{feff}aag 9 2 0 1 2\r\n2\r\n4\r\n18\r\n18 16 3\r\n16 2 4"), [None]);
}

#[test]
fn what_is_wrong_is_named() {
    for (file, message) in [
        ("aag 1 1 0 0 0 0 0 1\n2\n1\n2\n", "line 1: the circuit has justice properties"),
        ("aag 1 1 0 0 0 1 0 0 1\n2\n2\n2\n", "fairness constraints"),
        ("aag 1 1 0 0 0\n2\n", "nothing to prove"),
        ("aag 1 1 0 1 0\n2\n", "line 3: the file ends where an output should be"),
        ("aag 1 1 0 1 0\n2\n4\n", "line 3: literal 4 is beyond"),
        ("aag 2 1 0 1 0\n2\n4\n", "literal 4 is used but never defined"),
        ("aag 2 2 0 1 0\n2\n2\n2\n", "literal 2 is defined twice"),
        ("aag 1 1 0 1 0\n3\n2\n", "cannot be defined"),
        ("aag 2 0 0 1 2\n2\n2 4 1\n4 2 1\n", "depends on itself"),
        ("aag 2 1 1 1 0\n2\n4 2 2\n4\n", "latch 4 starts as 2"),
        ("aag 2 1 0 1 0\n2\n2\n4 2 2\n", "line 4: there is more in the file"),
        ("aig 2 1 0 1 1\n4\n\x02", "gate 4 are missing or damaged"),
        ("aig 2 1 0 1 1\n4\n\x00\x00", "depends on itself"),
        ("aig 3 1 0 1 1\n4\n\x02\x00", "the header gives 3 variables"),
        ("aig 900000000 900000000 0 1 0\n2\n", "too large"),
    ] {
        let problem = parse(file).unwrap_err();
        assert!(problem.starts_with("c.aig: ") && problem.contains(message), "{file:?}: {problem}");
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    let (mut random, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for seed in 0..1000 {
        let mut file = write(&random_circuit(seed % 20), &[], random.bool());
        let place = random.usize(..file.len());
        match random.u8(..3) {
            0 => file.truncate(place),
            1 => file[place] = random.u8(..),
            _ => file.insert(place, random.u8(b'0'..=b'9')),
        }
        refused += usize::from(parse(file).is_err());
    }
    assert!(refused > 300);
}
