//! Ladder text, and what is done with any program: warnings, mutants and additions.

use super::{doubts, program, refusal, run, run_from, warnings};
use crate::ladder::{Mutation, Role};

pub const SAMPLE: &str = r#"// A route and its approach locking.
input T1.CLR, "R1(M).REQ", 66A; choice luck; hidden memory;
init LOCK = any, RED = true;
SET := ("R1(M).REQ" | SET) & T1.CLR & NOT (66A XOR luck);
memory = ~SET # rising(66A) * .N.RED
LOCK := off_delay(SET, 1 min 30 s) -> pulse(falling(memory), 1.5 s) <-> RED when !66A;
RED := on_delay(!SET, any) when T1.CLR; /* shared */ RED := on_delay(false, any) when 66A;
alias "%QX0.0" = RED; odd := unsupported("no reason");
"#;

#[test]
fn a_coil_has_its_new_value_only_below_its_rung() {
    let program = program("above := middle; middle := a; below := middle;");
    assert_eq!((run(&program, "a,,", "above"), run(&program, "a,,", "below")), ("010".into(), "100".into()));
}

#[test]
fn operators_bind_as_usual() {
    let all = ",a,b,a b,c,a c,b c,a b c";
    for (formula, table) in [
        ("a | b & !c", "01110101"),
        ("a + b XOR c", "01111101"),
        ("~a & b # c", "00101111"),
        ("a => b => c", "11101111"),
        ("a -> b <-> c", "01001011"),
        ("(a * .N.b) or 0 and c", "01000100"),
    ] {
        assert_eq!(run(&program(&format!("q := {formula};")), all, "q"), table, "{formula}");
    }
}

#[test]
fn functions_and_initial_values() {
    let program = program(
        "init held = any; held := held; on := on_delay(a, 2 s); off := off_delay(a, 2 s);
         shot := pulse(a, 2 s); up := rising(a); down := falling(a);",
    );
    let values = ["on", "off", "shot", "up", "down"].map(|coil| run(&program, ",a,a,a,a,,,", coil));
    assert_eq!(values, ["00011000", "01111110", "01100000", "01000000", "00000100"]);
    assert_eq!(run_from(&program, &["held"], ",", "held"), "11");
    assert!(doubts(&super::program(SAMPLE), "odd").contains("no reason"));
}

#[test]
fn mistakes_are_refused_at_their_place() {
    for (text, message) in [
        (
            "input clear;\nq := claer;",
            "test:2:6: `claer` is not declared as an input, and no rung writes it (did you mean `clear`?)",
        ),
        ("input a; a := true;", "a rung writes it"),
        ("init qq = true; q := a;", "`qq` is not declared"),
        ("init q = true, q = false; q := a;", "two initial values"),
        ("q := a\nr := b;", "test:2:1: expected an operator or `;`"),
        ("q := (a;\nr := ;", "test:2:6: expected a name"),
        ("q := S1(AM).U;", "double quotes"),
        ("q := on_delay(a, 1,5 s);", "`1,5 s` is not a time"),
        ("q := on_delay(a, 5);", "is not a time"),
        ("// nothing", "no rung"),
        (&format!("q := {}a;", "(".repeat(5000)), "nesting"),
    ] {
        assert!(refusal(text).contains(message), "{}", refusal(text));
    }
}

#[test]
fn a_series_may_have_any_length() {
    assert_eq!(run(&program(&format!("q := {}a;", "a & ".repeat(5000))), "a,", "q"), "10");
}

#[test]
fn slips_are_warned_of() {
    let of = |text| warnings(&program(text));
    assert_eq!(of("q := a; q := b;"), ["coil-written-twice q"]);
    assert_eq!(of("q := (a | q) & b; q := (c | q) & b;"), ["coil-written-twice q"]);
    assert_eq!(of("q := q & a; r := q & b;"), ["coil-never-changes q", "coil-never-changes r"]);
    assert_eq!(of("q := a | !a; started := true;"), ["coil-never-changes q"]);
    assert_eq!(of("q := a & b & !a;"), ["coil-never-changes q"]);
    assert!(of("q := q | a; q := q & !b; r := true when a; r := false when b; s := !s; t := u; u := s;").is_empty());
}

#[test]
fn a_dropped_contact_leaves_the_rest_of_its_rung() {
    let program = program("q := a & !b | c;");
    let mutant =
        |contact: usize, mutation| run(&program.mutated(&program.contacts()[contact], mutation), ",a,a b,c", "q");
    assert_eq!([0, 1, 2].map(|contact| mutant(contact, Mutation::Drop)), ["1101", "0111", "0100"]);
    assert_eq!(mutant(1, Mutation::Invert), "0011");
}

#[test]
fn an_input_can_be_driven_from_before_the_first_rung() {
    let mut program = program("q := a;");
    let (a, q) = (program.find("a").unwrap(), program.find("q").unwrap());
    program.prepend(|program| {
        let old = program.read(q);
        let toggled = program.not(old);
        program.assign(a, toggled);
    });
    assert_eq!((program[a].role, run(&program, ",,", "q")), (Role::Coil, "101".into()));
}

#[test]
fn a_hash_that_may_be_meant_as_a_comment_is_pointed_out() {
    assert_eq!(super::warnings(&program("Q = A\n# signals\nR = Q\n  # B\n")), ["contact-undriven signals"]);
}
