//! Damaged rule files get errors or answers, and never a panic.

use fastrand::Rng;

use super::mistakes::MISTAKES;
use super::*;
use crate::source::Limit;

const SOUND: [&str; 4] = [
    "param least = 300.\n%| rule: Short ø\n%| message: {R} is {L} m, not {$least}\n%| label R: here\n\
     short(R, L) :- length(R, L), (L * 2 < $least + 400 ; not over(R, \"1\")), R != r2.\n\
     %| also: short\nfew(S) :- signal(S), count { entry(_, S) } >= min { abs(N) : attribute(S, code, N) }.",
    "far(A, B, 1) :- entry(R, A), exit(R, B).\nfar(A, C, N + 1) :- far(A, B, N), far(B, C, 1), N < 9.\n\
     spared(\"A\").\n%| rule: Far\ntooFar(A, sum { N : far(A, _, N) }) :- signal(A), not spared(A).",
    "state on(S, main) = !\"{S}.R\" :- signalType(S, T).\n%| fleeting: ignore\n\
     always a-1: on(S, main) -> forall { entry(R, S), over(R, P) : prev(\"{P}\", 2) | next(true) } :- signal(S).",
    "%| rule: R\np(X) :- signal(X), not (entry(R, X), length(R, L), known(L)).\n%| unchecked: p\n%| reason: {X}\nq(X) :- switch(X).",
];

fn exercise(text: &str) -> bool {
    let mut limits = Limits::default();
    limits.set(Limit::Tuples, 2000);
    let program = match Program::load(&own(text), &schema(), &limits) {
        Ok(program) => program,
        Err(problems) => {
            let mut labels = problems.0.iter().flat_map(|problem| &problem.labels);
            assert!(labels.all(|label| label.location.source.text().get(label.location.span.range()).is_some()));
            assert!(problems.0.iter().all(|problem| !problem.labels.is_empty()), "{problems}");
            return false;
        }
    };
    let facts = Facts::default();
    let mut evaluation = Evaluation::new(&program, &facts, &limits);
    for outcome in program.regulations.iter().filter_map(|rule| evaluation.check(&rule.id, true).ok()) {
        assert!(outcome.findings.iter().all(|finding| finding.why.is_some()), "a finding has no derivation");
    }
    for principle in &program.principles {
        for &body in program.rules.get(&principle.header.id).iter().flat_map(|rule| &rule.bodies) {
            _ = evaluation.bindings(BodyId(body), &vec![None; program.clauses[body].variables.len()]);
        }
    }
    true
}

#[test]
fn mutated_rules_never_panic() {
    assert!(SOUND.iter().all(|text| exercise(text)));
    let texts = SOUND.iter().cycle().take(60).copied().chain(MISTAKES.iter().map(|mistake| mistake.0));
    let texts: Vec<Vec<&str>> =
        texts.map(|text| text.split_inclusive(|letter: char| !letter.is_alphanumeric()).collect()).collect();
    let mut loaded = 0;
    for seed in 0..4000 {
        let mut random = Rng::with_seed(seed);
        let mut pieces = random.choice(&texts).unwrap().clone();
        for _ in 0..random.usize(1..4) {
            let (at, other) = (random.usize(..pieces.len()), random.choice(&texts).unwrap());
            let piece = *random.choice(other).unwrap();
            match random.u8(..5) {
                0 => pieces[at] = "",
                1 => pieces.insert(at, piece),
                2 => pieces.extend(other),
                3 => {
                    pieces[at] = pieces
                        .iter()
                        .copied()
                        .cycle()
                        .skip(at + 1)
                        .find(|like| like.chars().last() == pieces[at].chars().last())
                        .unwrap()
                }
                _ => pieces[at] = piece,
            }
        }
        let text = pieces.concat();
        loaded += usize::from(
            std::panic::catch_unwind(|| exercise(&text)).unwrap_or_else(|_| panic!("seed {seed}:\n{text}")),
        );
    }
    assert!(loaded > 100, "only {loaded} mutants got as far as evaluation");
}

#[test]
fn deep_and_wide_input_is_refused() {
    for (start, repeated) in [
        ("p(X) :- ", "("),
        ("p(X) :- ", "not "),
        ("p(X) :- X = ", "- "),
        ("p(X) :- X = ", "1 + "),
        ("p(X) :- X = ", "count { a(X), X = "),
        ("p(X) :- ", "a(X), "),
        ("always x: ", "!("),
        ("always x: ", "true -> "),
        ("always x: ", "forall { a(X) : "),
    ] {
        assert!(!exercise(&format!("{start}{}1.", repeated.repeat(2000))));
    }
    assert!(!exercise(&format!("p(X) :- {}a(X).", "(a(X) ; b(X, 1)), ".repeat(40))));
    let chain: String = (0..3000).map(|step| format!("p{}(X) :- p{step}(X).\n", step + 1)).collect();
    assert!(exercise(&format!("p0(X) :- signal(X).\n{chain}%| rule: Last\nlast(X) :- p3000(X).")));
}
