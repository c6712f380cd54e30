//! Structured Text, and through it the meaning that it shares with PLCopen XML.

use super::{doubts, program, refusal, run, run_from, warnings};
use crate::ladder::Program;

pub const SAMPLE: &str = "TYPE Level : (low, high); END_TYPE
FUNCTION_BLOCK Logger VAR_INPUT text : STRING; END_VAR {{ puts(\"}\"); }} END_FUNCTION_BLOCK
FUNCTION Both : BOOL VAR_INPUT x, y : BOOL; END_VAR Both := x AND y; END_FUNCTION
FUNCTION_BLOCK Steady
  VAR_INPUT raw : BOOL; wait : TIME; END_VAR VAR_OUTPUT out : BOOL; END_VAR VAR_IN_OUT seen : BOOL; END_VAR
  VAR t : TON; END_VAR
  t(IN := raw, PT := wait); out := t.Q; IF out THEN seen := TRUE; END_IF
END_FUNCTION_BLOCK
PROGRAM Crossing
  VAR a AT %IX0.0 : BOOL; b AT %IX0.1 : BOOL; lamp AT %QX3.0 : BOOL; twin AT %Q3.00 : BOOL; END_VAR
  VAR quick, slow : Steady; c : CTU; n : INT; seen, spare, q, full : BOOL; log : Logger; END_VAR
  VAR CONSTANT on : BOOL := 1; limit : INT := 16#2; END_VAR
  VAR_EXTERNAL armed : BOOL; END_VAR
  (* one (* nested *) comment *) // and another
  quick(raw := A, wait := T#1s, seen := seen, out => LAMP);
  slow(raw := a, wait := TIME#0m_3s, seen := seen);
  c(CU := b, PV := limit); n := c.CV; full := c.Q;
  log(text := 'it$'s');
  IF NOT(a) AND on THEN q := Both(b, armed); ELSIF b THEN q := FALSE; ELSE q := NOT q OR spare; END_IF;
END_PROGRAM
CONFIGURATION Config0
  VAR_GLOBAL armed : BOOL := TRUE; END_VAR
  RESOURCE Res0 ON PLC
    TASK task0(INTERVAL := T#20ms, PRIORITY := 0);
    PROGRAM instance0 WITH task0 : Crossing;
  END_RESOURCE
END_CONFIGURATION
";

fn with_body(body: &str) -> Program {
    program(&format!(
        "PROGRAM p VAR a, b, c, q, r, safe : BOOL; n : INT; t : TON; count : CTU; pt : TIME; lib : Vendor.Block;
         bits : ARRAY[0..3] OF BOOL; END_VAR safe := c; {body} END_PROGRAM"
    ))
}

#[test]
fn blocks_functions_globals_and_addresses() {
    let program = program(SAMPLE);
    let values =
        ["lamp", "TWIN", "%qx3.0", "slow.out", "Crossing.slow.t.Q", "seen"].map(|v| run(&program, "a,a,a,a,", v));
    assert_eq!(values, ["01110", "01110", "01110", "00010", "00010", "01111"]);
    assert_eq!(run(&program, "b armed,a,a,b,a,a b", "q"), "101010");
    assert_eq!(run(&program, "b,b,,b", "full"), "0001");
    assert!(doubts(&program, "n").contains("the type INT of `n`"));
    assert_eq!(warnings(&program), ["contact-undriven spare"]);
}

#[test]
fn statements_as_people_write_them() {
    for (body, values) in [
        ("q S= a; q R= b;", "01100"),
        ("q := a = b;", "10101"),
        ("{analysis -33} q := r := a OR b;", "01010"),
        ("Pick(); ACTION Pick: q := a; END_ACTION", "01000"),
        ("q := a OR b AND NOT a XOR TRUE;", "11101"),
        ("q := SEL(IN1 := b, G := a, IN0 := TRUE);", "10111"),
        ("IF NOT q THEN q := a; r := TRUE; ELSE q := NOT b; END_IF", "01100"),
        ("r := AND(EN := a, IN1 := b, IN2 := b, ENO => q);", "01000"),
        ("t.IN := NOT b; t.PT := T#2s; t(); q := t.Q;", "00100"),
        ("IF a THEN t(IN := FALSE); ELSE t(IN := TRUE, PT := T#2s); END_IF; q := t.Q;", "00001"),
        ("pt := T#2s; t(EN := NOT b, IN := TRUE, PT := pt, ET => , NOT Q => q);", "11000"),
    ] {
        assert_eq!(run(&with_body(body), ",a,,b,", "q"), values, "{body}");
    }
}

#[test]
fn what_is_not_understood_taints_what_it_may_write_and_no_more() {
    for (body, cause) in [
        ("q := n > 3;", "the operator `>`"),
        ("IF n = 3 THEN r := a; END_IF; q := r;", "the type INT"),
        ("q := bits[1];", "ARRAY OF BOOL"),
        ("q := typo;", "`typo` is not declared"),
        ("CASE n OF 1, 2..4: r := a; 5: q := b; ELSE r := b; END_CASE;", "CASE"),
        ("FOR n := 1 TO 3 BY 1 DO q := a; END_FOR;", "FOR"),
        ("WHILE a DO q := b; EXIT; END_WHILE;", "WHILE"),
        ("REPEAT q := b; UNTIL a END_REPEAT;", "REPEAT"),
        ("IF a THEN RETURN; END_IF; q := b;", "RETURN"),
        ("again: q := NOT q; IF a THEN JMP again; END_IF", "jump label"),
        ("n := ADR(q);", "ADR"),
        ("lib(flag := q);", "Vendor.Block"),
        ("q := FALSE; ROUTE_TO_SIDING(flag := q);", "ROUTE_TO_SIDING"),
        ("lib(done => q);", "Vendor.Block"),
        ("q := lib.done;", "Vendor.Block"),
        ("t(IN := a, PT := pt); q := t.Q;", "preset"),
        ("t(IN := a, PT := T#1s); t(IN := b, PT := T#2s); q := t.Q;", "preset"),
        ("IF a THEN count(PV := 3); END_IF; count(CU := b); q := count.Q;", "preset"),
        ("t(IN := a, PT := T#1s, SPEED := 2); q := t.Q;", "SPEED"),
        ("t(IN := a, PT := T#1s); q := t.ET = T#1s;", "t.ET"),
    ] {
        let program = with_body(body);
        assert!(doubts(&program, "q").contains(cause), "{body}: {}", doubts(&program, "q"));
        assert_eq!(doubts(&program, "safe"), "", "{body}");
    }
    for (body, cause) in
        [("q := a b;", "expected `;`"), ("{{ data__->Q = 1; }}", "C code"), ("IF a THEN q := b;", "END_IF")]
    {
        assert!(doubts(&with_body(body), "q").contains(cause), "{body}");
    }
}

#[test]
fn an_unread_block_taints_the_globals_that_it_names() {
    let program = program(
        "VAR_GLOBAL a, g, h : BOOL; END_VAR FUNCTION_BLOCK Old LD a ST g END_FUNCTION_BLOCK
         PROGRAM p VAR old : Old; END_VAR old(); h := a; END_PROGRAM",
    );
    assert!(doubts(&program, "g").contains("IL") && doubts(&program, "h").is_empty());
}

#[test]
fn a_falling_edge_may_be_seen_in_the_first_scan() {
    let program = program("PROGRAM p VAR a : BOOL; f : F_TRIG; END_VAR f(a); END_PROGRAM");
    assert_eq!([run(&program, ",a,", "f.Q"), run_from(&program, &["f.before"], ",a,", "f.Q")], ["001", "101"]);
}

#[test]
fn an_input_that_is_written_is_still_an_input() {
    let program = program("PROGRAM p VAR a AT %IX0.0 : BOOL; q : BOOL; END_VAR q := a; a := FALSE; END_PROGRAM");
    assert_eq!(run(&program, "a.input,", "q"), "10");
}

#[test]
fn a_command_that_the_program_clears_can_still_be_given() {
    for (section, body) in [
        ("VAR", "IF a THEN q := TRUE; a := FALSE; END_IF"),
        ("VAR", "q := q OR a; a := FALSE;"),
        ("VAR_INPUT", "q := q OR a; a := a AND q;"),
        ("VAR_IN_OUT", "q := q OR a; a := a AND q;"),
    ] {
        let program =
            program(&format!("PROGRAM p {section} a : BOOL; END_VAR VAR q : BOOL; END_VAR {body} END_PROGRAM"));
        assert_eq!(run(&program, ",a.input,", "q"), "011", "{section} {body}");
    }
}

#[test]
fn code_that_runs_without_being_in_sight_taints() {
    let block = "FUNCTION_BLOCK b VAR_OUTPUT q : BOOL; END_VAR";
    for (units, body, cause) in [
        ("", "q := FALSE; Missing();", "Missing"),
        (&format!("{block} END_FUNCTION_BLOCK"), "g := FALSE; x.Missing(); q := g;", "x.Missing"),
        (&format!("{block} METHOD FB_init q := TRUE; END_METHOD END_FUNCTION_BLOCK"), "q := x.q;", "at the start"),
        (
            &format!("{block} END_FUNCTION_BLOCK {{attribute 'call_after_init'}} METHOD m q := TRUE; END_METHOD"),
            "q := x.q;",
            "at the start",
        ),
        ("", "q := FALSE; Lamp := TRUE; PROPERTY Lamp : BOOL q := Lamp; END_PROPERTY", "property"),
        ("", "%QX0.0 := FALSE; alias := TRUE; q := %QX0.0;", "alias"),
        ("", "alias := TRUE; q := %QX0.0;", "alias"),
        ("", "q := %IX2.0; %IB2 := 0;", "%IB2"),
        ("", "INITIAL_STEP s: Pick(N); END_STEP ACTION Pick: q := TRUE; END_ACTION", "SFC"),
    ] {
        let program = program(&format!(
            "VAR_GLOBAL g : BOOL; END_VAR {units}
             PROGRAM p VAR q : BOOL; x : b; alias AT %QX0.0 : Lamp; END_VAR {body} END_PROGRAM"
        ));
        assert!(doubts(&program, "p.q").contains(cause), "{body}: {}", doubts(&program, "p.q"));
    }
}

#[test]
fn only_the_program_that_runs_is_proved() {
    let text = "PROGRAM spare VAR q : BOOL; END_VAR q := FALSE; END_PROGRAM
                CONFIGURATION c PROGRAM first : main; END_CONFIGURATION";
    assert!(refusal(text).contains("main is run, but is not in this file"));
}

#[test]
fn a_name_that_a_called_program_has_too_needs_its_prefix() {
    let program = program(
        "PROGRAM one VAR q : BOOL; END_VAR q := FALSE; two(); END_PROGRAM
         PROGRAM two VAR q : BOOL; END_VAR q := TRUE; END_PROGRAM",
    );
    assert_eq!(program.find("q"), None);
    assert_eq!([run(&program, "", "one.q"), run(&program, "", "two.q")], ["0", "1"]);
}

#[test]
fn tasks_do_not_keep_step() {
    let program = program(
        "PROGRAM p VAR q, r : BOOL; END_VAR q := %IX0.0; r := q; END_PROGRAM
         CONFIGURATION c TASK fast(INTERVAL := T#1ms); TASK slow(INTERVAL := T#1s);
         PROGRAM one WITH fast : p; PROGRAM two WITH slow : p; END_CONFIGURATION",
    );
    let allowed = |names: [&str; 2]| program.within_one_task(|| names.map(|n| program.find(n).unwrap()).into()).is_ok();
    assert!(allowed(["two.q", "two.r"]) && !allowed(["one.q", "two.r"]));
}

#[test]
fn programs_share_globals_only_within_a_task() {
    let two = |task: &str| {
        program(&format!(
            "PROGRAM one VAR x : BOOL; END_VAR VAR_EXTERNAL g : BOOL; END_VAR g := x; END_PROGRAM
             PROGRAM two VAR x : BOOL; END_VAR VAR_EXTERNAL g : BOOL; END_VAR x := g; END_PROGRAM
             CONFIGURATION c VAR_GLOBAL g : BOOL; END_VAR TASK fast(INTERVAL := T#1ms); TASK slow(INTERVAL := T#1s);
             PROGRAM second WITH fast : two; PROGRAM first WITH {task} : one; END_CONFIGURATION"
        ))
    };
    assert_eq!(run(&two("fast"), "first.x,", "two.x"), "01");
    assert_eq!(two("fast").find("x"), None);
    assert!(doubts(&two("slow"), "second.x").contains("between tasks"));
}

#[test]
fn a_word_may_overwrite_the_bits_under_it() {
    let program =
        program("PROGRAM p VAR w AT %QW1 : WORD; a : BOOL; END_VAR %QX3.0 := a; %QX4.0 := a; w := 0; END_PROGRAM");
    assert!(doubts(&program, "%QX3.0").contains("%QW1") && doubts(&program, "%QX4.0").is_empty());
}

#[test]
fn set_and_reset_are_not_a_double_coil() {
    let of = |body| warnings(&with_body(body));
    assert!(of("q := FALSE; IF a THEN q := TRUE; END_IF; IF b THEN r := a; ELSE r := c; END_IF").is_empty());
    assert_eq!(of("IF a THEN q := TRUE; END_IF; q := b;"), ["coil-written-twice q"]);
    assert_eq!(of("IF a THEN q := FALSE; END_IF;"), ["coil-never-changes q"]);
    assert!(of("q := t.Q;").contains(&"contact-undriven t.Q".into()));
}

#[test]
fn broken_and_boundless_files_are_refused() {
    assert!(refusal("PROGRAM p VAR q : BOOL; END_VAR q := TRUE;").contains("END_PROGRAM"));
    assert!(refusal("PROGRAM p VAR q : BOOL; Q : BOOL; END_VAR END_PROGRAM").contains("declared twice"));
    assert!(refusal("FUNCTION f : BOOL f := f(); END_FUNCTION PROGRAM p f(); END_PROGRAM").contains("nesting"));
    assert!(refusal("FUNCTION_BLOCK b VAR x, y : b; END_VAR END_FUNCTION_BLOCK").contains("nesting"));
    assert!(doubts(&with_body(&format!("q := {}a;", "(".repeat(5000))), "q").contains("nesting"));

    let doubling: String =
        (0..40).map(|n| format!("FUNCTION f{n} : BOOL f{0}(); f{0}(); END_FUNCTION ", n + 1)).collect();
    let mut limits = crate::source::Limits::default();
    limits.set(crate::source::Limit::LadderCalls, 1000);
    let source = crate::source::Source::new("test", doubling + "PROGRAM p f0(); END_PROGRAM");
    assert!(crate::ladder::read(&source, &super::EXACT, &limits).unwrap_err().to_string().contains("ladder-calls"));
}
