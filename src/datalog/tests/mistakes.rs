//! Each mistake gets one message, at its place.

use super::*;

/// The rules, the text that the error points at, and part of its message or help.
pub const MISTAKES: &[(&str, &str, &str)] = &[
    ("p(S) :- singal(S).", "singal", "did you mean `signal`"),
    ("p(S) :- entry(S).", "entry(S)", "takes 2 arguments, not 1"),
    ("p(1). p(1, 2).", "p", "1 argument in its first clause, but 2"),
    ("p(S, X) :- signal(S).", "X", "`X` is not bound"),
    ("p(S1).", "S1", "write \"S1\""),
    ("p(S) :- not signal(S).", "S", "`not` gives no values"),
    ("p(S) :- signal(S), not entry(R, S).", "R", "write `_`"),
    ("p(X) :- X = Y + 1.", "Y", "`Y` is not bound"),
    ("p(X, Y) :- signal(X), (entry(Y, X) ; signalType(X, main)).", "Y", "each alternative"),
    ("p(R, N) :- N = count { over(R, _) }.", "R", "outside the braces"),
    ("p(M) :- length(_, L), M = min { L : length(_, L) }.", "L", "only one value"),
    ("p(X) :- attribute(X, _, 1).", "attribute(X, _, 1)", "only when First or Second is given"),
    ("p(S) :- signalType(S, Main).", "Main", "write `main`"),
    ("p(L) :- L = min { L : length(_, L) }.", "L", "another name"),
    ("param most = 1. p(R) :- length(R, L), L < Most.", "Most", "write `$most`"),
    ("p(S) :- signal(S), not q(S). q(S) :- r(S). r(S) :- p(S).", "not q(S)", "p -> q -> r -> p"),
    ("p(N) :- N = count { p(_) }.", "count { p(_) }", "through an aggregate"),
    ("p(S) :- signal(S), p(S).", "p(S) :- signal(S), p(S)", "can never hold"),
    ("p(S) :- signal(S), switch(S). q(S) :- p(S), route(S).", "switch(S)", "both a signal and a switch"),
    ("q(X) :- switch(X). p(S) :- signal(S), not q(S).", "q(S)", "both a signal and a switch"),
    ("p(S) :- signalType(S, mian).", "mian", "did you mean `main`"),
    ("p(S) :- signalType(S, T), T != mian.", "mian", "did you mean `main`"),
    ("q(left). p(S) :- signal(S), q(lfet).", "lfet", "did you mean `left`"),
    ("p(S) :- signal(S), S < 200.", "S < 200", "cannot be ordered"),
    ("p(S) :- signal(S), switch(P), S = P.", "S = P", "never equal"),
    ("p(X) :- signal(S), X = S + 1.", "S", "arithmetic needs a number"),
    ("param most = 1. p(R) :- length(R, L), L < most.", "L < most", "write `$most`"),
    ("param most = 1. p(R) :- length(R, L), L < $mots.", "$mots", "did you mean `most`"),
    ("param most = 1. param most = 2.", "most", "declared twice"),
    ("p(R) :- length(R, Length), Lenght < 3, Length > 1.", "Lenght", "misspelling of `Length`"),
    ("p(R) :- length(R, L), L < 100, L > 200.", "L > 200", "exclude each other"),
    ("p(R) :- entry(R, S), not entry(_, S).", "not entry(_, S)", "exclude each other"),
    ("p(R) :- length(R, L), L = L + 1.", "L = L + 1", "never met"),
    ("p(R) :- length(R, L), L < 200 m.", "m", "no units"),
    ("p(R) :- length(R, L), L < 7,5.", "5", "decimals with a point"),
    ("p(R) :- length(R, L), 1 < L < 7.", "<", "only two sides"),
    ("p(R) :- route(R), length(R) < 7.", "length", "not a function"),
    ("p(R) :- route(R) and over(R, _).", "and", "write `,` for and"),
    ("p(S) :- signal(S)\nq(S) :- signal(S).\nr(S) :- p(S), q(S).", ")", "full stop"),
    ("p(\"A).\nq(1).", "\"A).", "closing quote"),
    ("%| rule: R\n%| mesage: x\np(1).", "mesage: x", "did you mean `message`"),
    ("%| rule: R\n%| severity: fatal\np(1).", "severity: fatal", "one of error, warning, info"),
    ("%| rule: R\n%| message: {X}\np(1).", "message: {X}", "no variable `X`"),
    ("%| rule: R\n%| message: {X + 1}\np(X) :- a(X).", "message: {X + 1}", "braces hold one variable"),
    ("%| rule: R\n", "rule: R", "not followed by a clause"),
    ("%| rule: R\n\n%| rule: Q\np(1).", "rule: R", "not followed by a clause"),
    ("%| rule: R\nparam x = 1.", "rule: R", "not followed by a clause"),
    ("%| message: x\np(1).", "message: x", "no `rule:` line"),
    ("%| rule: R\np(1).\n%| rule: Q\n%| id: p\nq(1).", "q(1)", "two rules have the id `p`"),
    ("p(2).\n%| rule: R\np(1).", "p", "never be reported"),
    ("%| also: nothing\np(1).", "also: nothing", "no rule has the id"),
    ("always x: set(R).", "set(R)", "`R` is not bound"),
    ("always x: T1.", "T1", "in quotes"),
    ("always x: forall { switch(S) : on(S) } :- signal(S).", "switch(S)", "both a signal and a switch"),
    ("always x: on(S) :- signal(T), not signal(S).", "on(S)", "`S` is not bound"),
    ("state on(S) = \"{T}.G\".", "\"{T}.G\"", "`T` is not bound"),
    ("state on(S) = \"G\". always x: true :- signal(S), on(S).", "on", "is a state"),
    ("allways x: true.", "allways", "did you mean `always`"),
];

#[test]
fn each_mistake_gets_one_error_at_its_place() {
    let mut wrong = Vec::new();
    for &(rules, place, said) in MISTAKES {
        let problems = Program::load(&own(rules), &schema(), &Limits::default()).err().unwrap_or_default();
        if !matches!(&problems.0[..], [only] if only.labels[0].location.text() == place && only.to_string().contains(said))
        {
            wrong.push(format!("{rules}\n  gave: {problems}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn one_run_reports_every_mistake_in_order() {
    let rules = "p(S) :- signal(S), switch(S).\nq(S) :- signal(S) ).\nr(X) :- nothing(X).\ns(X) :- q(_).";
    let problems = Program::load(&own(rules), &schema(), &Limits::default()).err().unwrap();
    let lines: Vec<usize> = problems.0.iter().map(|problem| problem.labels[0].location.line_column().line).collect();
    assert_eq!(lines, [1, 2, 3, 4]);
}
