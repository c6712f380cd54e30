//! What well-formed rules mean.

use super::*;
use crate::source::Limit;

#[test]
fn queries_give_their_answers() {
    for (query, expected) in [
        ("entry(R, S), signalType(S, main)", "A-B A; B-C B"),
        ("signalType(_, T)", "distant; main"),
        ("signal(S), not signalType(S, \"main\").", "C"),
        ("signal(S), \\+ (entry(R, S), length(R, L), known(L))", "C"),
        ("signal(X), signal(Y), X < Y, X \\= s1", "B C"),
        ("(switch(X) ; signalType(X, distant))", "C; 1"),
        ("X is 0.1 + 0.2, X = 0.3", "0.3"),
        ("X = -(2 - 5) * 4 / 8 + abs(-1), (X + 1) * 2 =< 7", "2.5"),
        (
            "A = floor(-1.5), B = ceil(1.2), C = round(2.5), D = min(1, 2), E = max(1, 2), F = 2 / 3",
            "-2 2 3 1 2 0.666667",
        ),
        ("length(R, 250 + 0.5), route(R), R != \"C-A\"", "A-B"),
        ("N = count { signalType(_, main) }, K = count { T : signalType(_, T) }", "2 2"),
        ("N = sum { 2 : signal(_) }, M = sum { L : a(L) }", "6 0"),
        ("M = max { S : signal(S) }", "C"),
        ("M = min { L : a(L) }", ""),
        ("signalType(_, T), count { signalType(_, T) } > 1", "main"),
        ("N = count { (signal(X) ; entry(_R, X), _R = r1 ; switch(X)) }", "5"),
        ("signal(S), attribute(S, code, \"12\"), attribute(S, code, 12.0)", "A"),
        ("signal(S), attribute(S, code, \"007\")", "C"),
        ("entry(R, s1), exit(R, \"B\"), over(R, 1)", "A-B"),
    ] {
        assert_eq!(ask("", query), expected, "{query}");
    }
}

#[test]
fn what_is_unknown_stays_in_doubt() {
    for (query, expected) in [
        ("length(R, L), L < 300", "A-B 250.5; C-A unknown?"),
        ("route(R), not length(R, 800)", "A-B; C-A?"),
        ("route(R), not length(R, _)", ""),
        ("route(R), not over(R, _)", "B-C?; C-A"),
        ("length(R, _L), unknown(_L * 2)", "C-A"),
        (
            "N = count { over(_, _) }, S = sum { L : length(_, L) }, M = min { L : length(_, L) }",
            "unknown unknown unknown",
        ),
        ("M = min { R : over(R, _) }, N = max { R : over(R, _) }", "A-B unknown"),
        ("route(R), M = min { P : over(R, P) }", "A-B 1; B-C unknown?"),
        ("signal(S), attribute(S, code, V), V > 100", "B red?; C 007?"),
        ("X = 1 / 0, X > 5", "unknown?"),
        ("_R = max { R : over(R, _) }, attribute(_R, _, V)", "unknown?"),
    ] {
        assert_eq!(ask("", query), expected, "{query}");
    }
}

#[test]
fn constants_in_facts_name_objects_where_they_meet_objects() {
    let rules = "exempt(\"A\"). exempt(s2). spared(S) :- exempt(S). end(R, none) :- route(R). end(R, S) :- exit(R, S).";
    assert_eq!(ask(rules, "signal(S), not spared(S)"), "C");
    assert_eq!(ask(rules, "end(R, X), X != none, signal(X), end(R, \"B\")"), "A-B B");
}

#[test]
fn regulations_report_findings_and_what_was_not_checked() {
    let rules = "
        param shortest = 300.
        %| rule: Too short
        %| message: {R} is {L} m
        %|   long, under {$shortest}
        routeTooShort(R) :- length(R, L), L < $shortest.
        routeTooShort(Other) :- route(Other), Other = r2, L = 0.
        %| also: route-too-short
        %| severity: info
        nearly(R, L) :- length(R, L), known(L), L < 3 * $shortest, L > $shortest.
        %| rule: Declared
        undeclared(R) :- route(R), not listed(R).
        listed(R) :- declared(R).
        %| rule: Typo
        typo(R) :- entry(R, \"Z\").
        %| unchecked: typo, route-too-short
        %| reason: {S} is {T}
        unsure(S) :- signalType(S, T), T = distant.";
    assert_eq!(
        check(&own(rules)).unwrap(),
        [
            "Error route-too-short: A-B is 250.5 m long, under 300",
            "Error route-too-short: B-C is 0 m long, under 300",
            "Info route-too-short: Too short: B-C, 800",
            "Unchecked route-too-short [C]: C is distant",
            "Unchecked route-too-short [C-A]: no length",
            "Unchecked undeclared []: nothing is declared",
            "Unchecked typo [C]: C is distant",
            "Unchecked typo []: no signal has the id or name \"Z\"",
        ]
    );
    let lowered = Sources { parameters: vec![("shortest".into(), "250.5".into())], ..own(rules) };
    assert!(check(&lowered).unwrap()[0].contains("B-C is 0 m long, under 250.5"));
    assert_eq!(load(&lowered).parameters_of("route-too-short").len(), 1);
    assert!(load(&lowered).parameters_of("typo").is_empty());
}

#[test]
fn a_users_definitions_do_not_reach_a_pack() {
    let pack =
        "%| rule: Not main\nnotMain(S) :- signal(S), not main(S), not spared(S).\nspared(S) :- signal(S), S = s1.";
    let mut sources = own(
        "main(S) :- signal(S).\nspared(S) :- main(S).\nroute(r1).\n%| rule: Mine\nmine(S) :- spared(S), S = s3, route(_).",
    );
    sources.library = vec![Source::new("library.dl", "%% A main\n%% signal.\nmain(S) :- signalType(S, main).")];
    sources.packs = vec![("pack".into(), vec![Source::new("pack.dl", pack)])];
    assert_eq!(check(&sources).unwrap(), ["Error not-main: Not main: C", "Error mine: Mine: C"]);
    let program = load(&sources);
    assert_eq!(program.library[0].doc, "A main signal.");
    assert!(matches!(&program.warnings[..], [only] if only.message.contains("hides the built-in relation `route`")));

    sources.own = own("%| rule: Mine\nnotMain(P) :- switch(P).").own;
    assert_eq!(check(&sources).unwrap(), ["Error not-main: Mine: 1"]);
    assert!(load(&sources).warnings[0].message.contains("replaces the shipped rule `not-main`"));
}

#[test]
fn a_forgotten_header_is_a_warning() {
    let program = load(&own("% rule: Oops\nbad(S) :- helper(S).\nhelper(S) :- signal(S)."));
    assert!(matches!(&program.warnings[..], [only] if only.message.starts_with("`bad` is not a regulation")));
}

#[test]
fn recursion_ends_or_is_stopped() {
    let rules = "next(A, B) :- entry(R, A), exit(R, B).
        hops(A, B, 1) :- next(A, B).
        hops(A, C, N + 1) :- hops(A, B, N), next(B, C), N < 500.";
    assert_eq!(ask(rules, "M = max { N : hops(s1, s1, N) }"), "498");
    let stopped =
        |rules: &str| check(&own(&format!("{rules}\n%| rule: Far\nfar(A) :- hops(A, _, 7)."))).unwrap_err().message;
    assert_eq!(stopped(&rules.replace(", N < 500", "")), "`hops` keeps making new numbers, and would never finish");
}

#[test]
fn overflow_and_too_many_rows_are_errors() {
    let overflow = check(&own("%| rule: Big\nbig(X) :- X = 999999999999 * 10.")).unwrap_err();
    assert!(overflow.message.contains("more than 12 digits"));
    let (program, facts) =
        (load(&own("all(A, B) :- signal(A), signal(B).\n%| rule: All\nbad(A) :- all(A, _).")), Facts::default());
    let mut limits = Limits::default();
    limits.set(Limit::Tuples, 8);
    let mut evaluation = Evaluation::new(&program, &facts, &limits);
    for _ in 0..2 {
        assert!(evaluation.check("bad", false).unwrap_err().message.contains("`tuples` limit"));
    }
}

#[test]
fn a_derivation_goes_down_to_the_hosts_facts() {
    fn write(derivation: &Derivation) -> String {
        let premises: Vec<String> = derivation.premises.iter().map(write).collect();
        if premises.is_empty() {
            derivation.fact.clone()
        } else {
            format!("{} <{}>", derivation.fact, premises.join("; "))
        }
    }
    let program = load(&own("param least = 300.
        reaches(A, B) :- entry(R, A), exit(R, B).
        reaches(A, C) :- reaches(A, B), reaches(B, C).
        %| rule: Short
        short(S) :- reaches(S, s3), M = min { L : entry(R, S), length(R, L) }, M + 1 < $least, not signalType(S, distant)."));
    let finding =
        &Evaluation::new(&program, &Facts::default(), &Limits::default()).check("short", true).unwrap().findings[0];
    assert_eq!(
        write(finding.why.as_ref().unwrap()),
        "short(A) <reaches(A, C) <reaches(A, B) <entry(A-B, A); exit(A-B, B)>; reaches(B, C) <entry(B-C, B); exit(B-C, C)>>; \
         min { L : entry(R, A), length(R, L) } = 250.5 <entry(A-B, A); length(A-B, 250.5)>; 250.5 + 1 < 300; not signalType(A, distant)>"
    );
}

#[test]
fn principles_give_bindings_for_the_variables_that_they_use() {
    let program = load(&own("state set(R) = \"{R}.SET\".
        always 1st-rule: set(R) -> forall { over(R, P), exit(R, _) : !prev(\"{P}.N\", 2) } :- entry(R, S), signalType(S, main).
        always other: exists { declared(R) : set(R) }."));
    let facts = Facts::default();
    let mut evaluation = Evaluation::new(&program, &facts, &Limits::default());
    let [first, other] = &program.principles[..] else { panic!("two principles") };
    let Formula::Implies(_, conclusion) = &first.formula else { panic!("an implication") };
    let Formula::Forall(inner, _) = **conclusion else { panic!("a quantifier") };
    let mut seen = Vec::new();
    for outer in evaluation.bindings(first.body.unwrap(), &vec![None; first.variables.len()]).unwrap() {
        for Binding { values, doubt } in evaluation.bindings(inner, &outer.values).unwrap() {
            seen.push((
                values.iter().flatten().map(|value| value.show(&facts)).collect::<Vec<_>>().join(" "),
                doubt.is_some(),
            ));
        }
    }
    assert_eq!(first.header.id, "1st-rule");
    assert_eq!(seen, [("A-B 1".to_owned(), false), ("B-C 1".to_owned(), true)]);
    assert_eq!(evaluation.lacking_body(inner), None);
    assert_eq!(
        evaluation.lacking_body(BodyId(program.rules[&other.header.id].bodies[0])).as_deref(),
        Some("nothing is declared")
    );
}

#[test]
fn helpers_of_one_name_in_two_files_stay_apart() {
    let rule = |name, spared| {
        Source::new(name, format!("spared({spared}). spared(s3).\n%| rule: R\n{name}(S) :- signal(S), not spared(S)."))
    };
    let mut sources = Sources { own: vec![rule("one", "s1"), rule("two", "s2")], ..Sources::default() };
    assert_eq!(check(&sources).unwrap(), ["Error one: R: B", "Error two: R: A"]);
    sources.query = Some(Source::new("query", "one(S), spared(S)"));
    let problems = Program::load(&sources, &schema(), &Limits::default()).err().unwrap();
    assert!(
        matches!(&problems.0[..], [only] if only.message == "several files define `spared`" && only.labels.len() == 3)
    );
}

#[test]
fn a_rule_that_looks_for_the_impossible_says_so() {
    let rules = "%| rule: Typo\ntypo(S) :- attribute(S, cdoe, 5).\n%| rule: Fine\nfine(S) :- attribute(S, code, 5).";
    assert_eq!(check(&own(rules)).unwrap(), ["Unchecked typo []: no row of `attribute` has the Second \"cdoe\""]);
    let both = load(&own("%| rule: Both\nboth(S) :- signalType(S, main), signalType(S, distant)."));
    assert!(both.warnings[0].message.contains("both `main` and `distant`"));
}
