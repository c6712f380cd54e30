//! Random ladders and temporal formulas through the whole path, against a search of every run.

use std::collections::VecDeque;

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Options, Verifier};
use crate::ground::testing::Setting;
use crate::ladder::{Interpreter, Program, Var};
use crate::report::Verdict;

const NAMES: [&str; 5] = ["a", "b", "x", "y", "z"];
const COILS: [&str; 3] = ["x", "y", "z"];

/// The test's own formulas, which share no code with the grounded ones.
enum Claim {
    Constant(bool),
    Name(usize),
    Not(Box<Claim>),
    Join(&'static str, Box<Claim>, Box<Claim>),
    Shift(isize, Box<Claim>),
}

impl Claim {
    fn random(rng: &mut Rng, depth: usize, temporal: bool) -> Self {
        let choice = rng.usize(if depth == 0 { 0..2 } else { 0..if temporal { 10 } else { 8 } });
        let operator = ["&", "|", "->", "<->", "|", "->"][rng.usize(..if temporal { 6 } else { 2 })];
        let scans = [-1, -1, -2, 1][rng.usize(..4)];
        let mut part = || Box::new(Self::random(rng, depth - 1, temporal));
        match choice {
            2 | 3 => Self::Not(part()),
            4..8 => Self::Join(operator, part(), part()),
            8.. => Self::Shift(scans, part()),
            _ if rng.usize(..12) == 0 => Self::Constant(rng.bool()),
            _ => Self::Name(rng.usize(..NAMES.len())),
        }
    }

    /// A formula that spans no more scans than the search can afford.
    fn short(rng: &mut Rng, depth: usize) -> Self {
        std::iter::repeat_with(|| Self::random(rng, depth, true)).find(|claim| claim.span() <= 3).unwrap()
    }

    fn text(&self) -> String {
        match self {
            Self::Constant(value) => value.to_string(),
            Self::Name(name) => format!("\"{}\"", NAMES[*name]),
            Self::Not(a) => format!("!({})", a.text()),
            Self::Join(operator, a, b) => format!("({} {operator} {})", a.text(), b.text()),
            Self::Shift(1, a) => format!("next({})", a.text()),
            Self::Shift(scans, a) => format!("prev({}, {})", a.text(), -scans),
        }
    }

    fn offsets(&self, at: isize) -> Vec<isize> {
        match self {
            Self::Constant(_) | Self::Name(_) => vec![0, at],
            Self::Not(a) => a.offsets(at),
            Self::Join(_, a, b) => [a.offsets(at), b.offsets(at)].concat(),
            Self::Shift(scans, a) => a.offsets(at + scans),
        }
    }

    fn span(&self) -> usize {
        let offsets = self.offsets(0);
        (offsets.iter().max().unwrap() - offsets.iter().min().unwrap()) as usize + 1
    }

    fn value(&self, scans: &[Vec<bool>], at: isize) -> bool {
        match self {
            Self::Constant(value) => *value,
            Self::Name(name) => scans[at as usize][*name],
            Self::Not(a) => !a.value(scans, at),
            Self::Join(operator, a, b) => match (*operator, a.value(scans, at), b.value(scans, at)) {
                ("&", a, b) => a && b,
                ("|", a, b) => a || b,
                ("->", a, b) => !a || b,
                (_, a, b) => a == b,
            },
            Self::Shift(shift, a) => a.value(scans, at + shift),
        }
    }

    fn fails_at_end(&self, scans: &[Vec<bool>]) -> bool {
        let ahead = self.offsets(0).into_iter().max().unwrap();
        scans.len() >= self.span() && !self.value(scans, scans.len() as isize - 1 - ahead)
    }
}

fn random_ladder(rng: &mut Rng) -> String {
    let mut text = format!("input a, b;\ninit x = {};\n", ["true", "false", "any"][rng.usize(..3)]);
    let mut coils = [&COILS[..], &COILS[..rng.usize(..2)]].concat();
    rng.shuffle(&mut coils);
    for (number, coil) in coils.into_iter().enumerate() {
        let logic = Claim::random(rng, 3, false).text();
        let timed = number == 0 && rng.usize(..4) == 0;
        text += &if timed { format!("{coil} := on_delay({logic}, 5 s);\n") } else { format!("{coil} := {logic};\n") };
    }
    text
}

/// The named variables and then all variables, after each scan of a run.
fn run(ladder: &Program, start: bool, free: &[Var], choices: &[usize]) -> Vec<Vec<bool>> {
    let mut interpreter = Interpreter::new(ladder, |_| start);
    let scan = |choice: &usize| {
        interpreter.scan(|variable| choice >> free.iter().position(|&other| other == variable).unwrap() & 1 == 1);
        let named = NAMES.iter().map(|name| ladder.find(name).unwrap());
        named.chain(ladder.variables().map(|(var, _)| var)).map(|var| interpreter.value(var)).collect()
    };
    choices.iter().map(scan).collect()
}

/// Which claims can fail, or `None` if every run comes to an end at the assumption.
fn search(ladder: &Program, assumption: &Claim, claims: &[Claim]) -> Option<Vec<bool>> {
    let free: Vec<Var> = ladder.variables().filter(|(_, variable)| variable.role.is_free()).map(|v| v.0).collect();
    let mut fails = vec![false; claims.len()];
    // A state is the last two scans, which is all that a formula can see of the past.
    let mut successors: FxHashMap<Vec<Vec<bool>>, Vec<Vec<Vec<bool>>>> = FxHashMap::default();
    let mut open = VecDeque::from([false, true].map(|start| (start, Vec::new(), Vec::new())));
    while let Some((start, choices, state)) = open.pop_front() {
        for choice in 0..1 << free.len() {
            let choices = [&choices[..], &[choice]].concat();
            let scans = run(ladder, start, &free, &choices);
            if !assumption.fails_at_end(&scans) {
                fails.iter_mut().zip(claims).for_each(|(fails, claim)| *fails |= claim.fails_at_end(&scans));
                let next = scans[scans.len().saturating_sub(2)..].to_vec();
                successors.entry(state.clone()).or_default().push(next.clone());
                successors.entry(next.clone()).or_insert_with(|| {
                    open.push_back((start, choices, next));
                    Vec::new()
                });
            }
        }
    }
    let mut alive: FxHashSet<_> = successors.keys().collect();
    while let Some(&dead) = alive.iter().find(|&&state| !successors[state].iter().any(|next| alive.contains(next))) {
        alive.remove(dead);
    }
    (!alive.is_empty()).then_some(fails)
}

#[test]
fn verdicts_agree_with_a_search_of_every_run() {
    let (mut proved, mut violated, mut contradictory) = (0, 0, 0);
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let ladder = random_ladder(rng);
        let assumption = if rng.bool() { Claim::short(rng, 2) } else { Claim::Constant(true) };
        let claims: Vec<Claim> = (0..8).map(|_| Claim::short(rng, 3)).collect();
        let lines = claims.iter().enumerate().map(|(n, claim)| format!("always c{n}: {}.\n", claim.text()));
        let rules = format!("{}assume given: {}.\n", lines.collect::<String>(), assumption.text());

        let grounding = Setting::default().ground(&ladder, &rules).unwrap();
        let report = Verifier::new(Options { jobs: 1, drawings: true, ..Options::default() }).verify(&grounding);
        let Some(expected) = search(grounding.ladder(), &assumption, &claims) else {
            assert!(report.is_err_and(|problems| problems.to_string().contains("contradictory")), "{ladder}{rules}");
            contradictory += 1;
            continue;
        };
        for (condition, fails) in report.unwrap().conditions.iter().zip(expected) {
            match (&condition.verdict, fails) {
                (Verdict::Proved, false) => proved += 1,
                (Verdict::Violated(_), true) => violated += 1,
                (verdict, _) => panic!("{} is {verdict:?}\n{ladder}{rules}", condition.principle.id),
            }
        }
    }
    assert!(proved > 100 && violated > 100 && contradictory > 3, "{proved} {violated} {contradictory}");
}

#[test]
fn a_formula_as_shown_means_the_same() {
    let ladder = "input a, b, x, y, z; q := a;";
    for seed in 0..40 {
        let claim = Claim::short(&mut Rng::with_seed(seed), 4).text();
        let grounding = Setting::default().ground(ladder, &format!("always c: {claim}.")).unwrap();
        let shown = grounding.formulas.show(grounding.conditions[0].formula, grounding.ladder());
        let both = Setting::default().ground(ladder, &format!("always c: ({shown}) <-> ({claim}).")).unwrap();
        let report = Verifier::new(Options { jobs: 1, ..Options::default() }).verify(&both).unwrap();
        assert!(matches!(report.conditions[0].verdict, Verdict::Proved), "{claim} is shown as {shown}");
    }
}
