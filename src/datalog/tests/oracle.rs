//! Random programs, answered by trying every assignment of their variables. The oracle shares no code with the engine.

use std::collections::{BTreeSet, HashMap};

use fastrand::Rng;

use super::*;

/// Every value is a number below this.
const VALUES: i32 = 4;
/// Names and arities. `c` is answered on demand, and `p` and `q` may use each other, as may `r` and `s`.
const RELATIONS: [(&str, usize); 7] = [("a", 1), ("b", 2), ("c", 2), ("p", 2), ("q", 1), ("r", 2), ("s", 1)];

type Model = HashMap<&'static str, BTreeSet<Vec<i32>>>;

#[derive(Clone, Copy)]
enum Term {
    Variable(usize),
    Constant(i32),
}

enum Condition {
    Atom(&'static str, Vec<Term>),
    Compare(Term, &'static str, Term),
    Successor(Term, Term),
    Or(Box<[Condition; 2]>),
    Not(Body),
    Aggregate(Term, &'static str, Term, Body),
}

struct Body {
    own: Vec<usize>,
    conditions: Vec<Condition>,
}

struct Generator {
    random: Rng,
    variables: usize,
}

impl Generator {
    fn known(&mut self, bound: &[usize]) -> Term {
        let variable = self.random.choice(bound).filter(|_| self.random.u8(..6) > 0);
        variable.map_or(Term::Constant(self.random.i32(0..VALUES)), |&variable| Term::Variable(variable))
    }

    fn fresh(&mut self, bound: &mut Vec<usize>) -> Term {
        bound.push(self.variables);
        self.variables += 1;
        Term::Variable(self.variables - 1)
    }

    fn atom(&mut self, bound: &mut Vec<usize>, most: usize, relations: usize) -> Condition {
        let (name, arity) = RELATIONS[self.random.usize(..relations)];
        let is_free = |column| name != "c" || column > 0;
        let arguments =
            (0..arity).map(|column| match is_free(column) && bound.len() < most && self.random.u8(..3) > 0 {
                true => self.fresh(bound),
                false => self.known(bound),
            });
        Condition::Atom(name, arguments.collect())
    }

    fn comparison(&mut self, bound: &[usize]) -> Condition {
        Condition::Compare(
            self.known(bound),
            self.random.choice(["<", "<=", "=", "!=", ">"]).unwrap(),
            self.known(bound),
        )
    }

    /// Atoms use the first `relations`, and negations and aggregates the first `lower`.
    fn body(&mut self, outer: &[usize], relations: usize, lower: usize, depth: usize) -> Body {
        let (mut bound, most) = (outer.to_vec(), outer.len() + 3 - depth.min(1));
        let mut conditions = vec![self.atom(&mut bound, most, relations)];
        for _ in 0..self.random.usize(..4 - depth) {
            let condition = match self.random.u8(..10) {
                0 => self.comparison(&bound),
                1 => Condition::Or(Box::new([self.comparison(&bound), self.atom(&mut bound, 0, relations)])),
                2 | 3 if depth < 2 => Condition::Not(self.body(&bound, lower, lower, depth + 1)),
                choice @ 4..=6 if depth < 2 && bound.len() < most => {
                    let (from, body) = (self.known(&bound), self.body(&bound, lower, lower, depth + 1));
                    let (target, result) = (self.known(&body.own), self.fresh(&mut bound));
                    conditions.push(Condition::Compare(result, "<", Term::Constant(VALUES)));
                    match choice {
                        4 => Condition::Successor(result, from),
                        _ => Condition::Aggregate(
                            result,
                            self.random.choice(["count", "sum", "min", "max"]).unwrap(),
                            target,
                            body,
                        ),
                    }
                }
                _ => self.atom(&mut bound, most, relations),
            };
            conditions.push(condition);
        }
        self.random.shuffle(&mut conditions);
        Body { own: bound[outer.len()..].to_vec(), conditions }
    }

    fn program(&mut self) -> Vec<(&'static str, Vec<Term>, Body)> {
        let mut clauses = Vec::new();
        for (number, &(name, arity)) in RELATIONS.iter().enumerate().skip(3) {
            let lower = if number < 5 { 3 } else { 5 };
            for relations in [lower, lower + 2, lower + 2].into_iter().take(self.random.usize(1..=3)) {
                self.variables = 0;
                let body = self.body(&[], relations, lower, 0);
                clauses.push((name, (0..arity).map(|_| self.known(&body.own)).collect(), body));
            }
        }
        clauses
    }
}

impl Term {
    fn text(&self) -> String {
        match self {
            Self::Variable(variable) => format!("_V{variable}"),
            Self::Constant(value) => value.to_string(),
        }
    }

    fn value(&self, values: &[i32]) -> i32 {
        match *self {
            Self::Variable(variable) => values[variable],
            Self::Constant(value) => value,
        }
    }
}

fn atom_text(name: &str, terms: &[Term]) -> String {
    format!("{name}({})", terms.iter().map(Term::text).collect::<Vec<_>>().join(", "))
}

impl Condition {
    fn text(&self) -> String {
        match self {
            Self::Atom(name, terms) => atom_text(name, terms),
            Self::Compare(left, operator, right) => format!("{} {operator} {}", left.text(), right.text()),
            Self::Successor(result, from) => format!("{} = {} + 1", result.text(), from.text()),
            Self::Or(both) => format!("({} ; {})", both[0].text(), both[1].text()),
            Self::Not(body) => format!("not ({})", body.text()),
            Self::Aggregate(result, name, target, body) => {
                format!("{} = {name} {{ {} : {} }}", result.text(), target.text(), body.text())
            }
        }
    }

    fn holds(&self, values: &[i32], model: &Model) -> bool {
        match self {
            Self::Atom(name, terms) => {
                model[name].contains(&terms.iter().map(|term| term.value(values)).collect::<Vec<_>>())
            }
            Self::Compare(left, operator, right) => match left.value(values) - right.value(values) {
                ..0 => ["<", "<=", "!="].contains(operator),
                0 => ["<=", "="].contains(operator),
                1.. => [">", "!="].contains(operator),
            },
            Self::Successor(result, from) => result.value(values) == from.value(values) + 1,
            Self::Or(both) => both.iter().any(|condition| condition.holds(values, model)),
            Self::Not(body) => body.answers(values, model).is_empty(),
            Self::Aggregate(result, name, target, body) => {
                let targets = body.answers(values, model).into_iter().map(|answer| target.value(&answer));
                let total = match *name {
                    "count" => Some(targets.collect::<BTreeSet<_>>().len() as i32),
                    "sum" => Some(targets.sum()),
                    "min" => targets.min(),
                    _ => targets.max(),
                };
                total == Some(result.value(values))
            }
        }
    }
}

impl Body {
    fn text(&self) -> String {
        self.conditions.iter().map(Condition::text).collect::<Vec<_>>().join(", ")
    }

    fn answers(&self, outer: &[i32], model: &Model) -> Vec<Vec<i32>> {
        let assignments = (0..VALUES.pow(self.own.len() as u32)).map(|code| {
            let mut values = outer.to_vec();
            (0..).zip(&self.own).for_each(|(place, &variable)| values[variable] = code / VALUES.pow(place) % VALUES);
            values
        });
        let is_flat = |condition: &&Condition| !matches!(condition, Condition::Not(_) | Condition::Aggregate(..));
        let (flat, nested): (Vec<_>, Vec<_>) = self.conditions.iter().partition(is_flat);
        assignments
            .filter(|values| flat.iter().chain(&nested).all(|condition| condition.holds(values, model)))
            .collect()
    }
}

/// The model of the program when each unknown value and each row in doubt is settled at random.
fn naive(program: &[(&'static str, Vec<Term>, Body)], facts: &Facts, random: &mut Rng) -> Model {
    let mut model: Model = RELATIONS.iter().map(|&(name, _)| (name, BTreeSet::new())).collect();
    for (name, row, doubtful) in &facts.0 {
        let row = row.iter().map(|&value| whole(value).unwrap_or_else(|| random.i32(0..VALUES))).collect();
        if !doubtful || random.bool() {
            model.entry(name).or_default().insert(row);
        }
    }
    for stratum in [["p", "q"], ["r", "s"]] {
        let mut grown = true;
        while std::mem::take(&mut grown) {
            for (name, head, body) in program.iter().filter(|clause| stratum.contains(&clause.0)) {
                for answer in body.answers(&[0; 48], &model) {
                    grown |=
                        model.entry(name).or_default().insert(head.iter().map(|term| term.value(&answer)).collect());
                }
            }
        }
    }
    model
}

fn whole(value: Value) -> Option<i32> {
    if let Value::Number(number) = value { Some(number.to_f64() as i32) } else { None }
}

/// `vagueness` is the chance, out of 100, that a value is unknown or a row is in doubt.
fn compare(seeds: std::ops::Range<u64>, vagueness: u8, fillings: usize) {
    let (mut loaded, mut certain) = (0, 0);
    for seed in seeds.clone() {
        let mut generator = Generator { random: Rng::with_seed(seed), variables: 0 };
        let (clauses, mut random) = (generator.program(), generator.random);
        let text: String = clauses
            .iter()
            .map(|(name, head, body)| format!("{} :- {}.\n", atom_text(name, head), body.text()))
            .collect();
        let sources = Sources { library: vec![Source::new("random.dl", &text)], ..Sources::default() };
        let program = match Program::load(&sources, &schema(), &Limits::default()) {
            Ok(program) => program,
            Err(problems) if problems.0.iter().all(|problem| problem.message.contains("can never hold")) => continue,
            Err(problems) => panic!("{problems}\n{text}"),
        };
        let mut facts = Facts(Vec::new());
        for (name, arity) in RELATIONS.into_iter().take(3) {
            for _ in 0..random.usize(1..arity * arity * 3) {
                let mut value = || match random.u8(..100) < vagueness {
                    true => Value::unknown("vague"),
                    false => Value::Number(random.i32(0..VALUES).into()),
                };
                let row = (0..arity).map(|_| value()).collect();
                facts.0.push((name, row, random.u8(..100) < vagueness));
            }
        }
        let mut evaluation = Evaluation::new(&program, &facts, &Limits::default());
        for _ in 0..fillings {
            let model = naive(&clauses, &facts, &mut random);
            for (name, _) in RELATIONS.into_iter().skip(3) {
                let rows = evaluation.relation(name).unwrap().unwrap().rows;
                let covers = |answer: &Answer, row: &[i32]| {
                    answer.values.iter().zip(row).all(|(&value, &n)| whole(value).is_none_or(|m| m == n))
                };
                let context = || format!("{name} with seed {seed}\n{text}{facts:?}\n{rows:?}\n{:?}", model[name]);
                assert!(
                    model[name].iter().all(|row| rows.iter().any(|answer| covers(answer, row))),
                    "a row is lost in {}",
                    context()
                );
                for answer in rows.iter().filter(|answer| answer.doubt.is_none()) {
                    assert!(model[name].iter().any(|row| covers(answer, row)), "a row is made up in {}", context());
                    certain += 1;
                }
                let is_exact = |answer: &Answer| {
                    answer.doubt.is_none() && answer.values.iter().all(|&value| whole(value).is_some())
                };
                assert!(vagueness > 0 || rows.iter().all(is_exact), "needless doubt in {}", context());
            }
        }
        loaded += 1;
    }
    assert!(
        loaded * 4 > seeds.count() && certain > loaded * 3,
        "only {loaded} programs and {certain} rows were compared"
    );
}

#[test]
fn the_engine_agrees_with_the_naive_evaluator() {
    compare(0..400, 0, 1);
}

#[test]
fn certain_rows_hold_and_absent_rows_fail_however_the_unknowns_turn_out() {
    compare(1000..1250, 12, 3);
}

#[test]
fn every_way_to_write_reachability_gives_the_same_rows_and_explains_them() {
    for seed in 0..60 {
        let mut random = Rng::with_seed(seed);
        let edges: Vec<_> = (0..14).map(|_| ([random.i32(0..9), random.i32(0..9)], random.u8(..30) == 0)).collect();
        let row = |edge: [i32; 2]| edge.map(|end| Value::Number(end.into())).to_vec();
        let facts = Facts(edges.iter().map(|&(edge, doubtful)| ("b", row(edge), doubtful)).collect());
        let [certain, possible] = [false, true].map(|with_doubtful| {
            let usable = edges.iter().filter(|(_, doubtful)| with_doubtful || !doubtful);
            let mut pairs: BTreeSet<[i32; 2]> = usable.map(|(edge, _)| *edge).collect();
            for (via, from, to) in (0..729).map(|n| (n / 81, n / 9 % 9, n % 9)) {
                pairs.extend((pairs.contains(&[from, via]) && pairs.contains(&[via, to])).then_some([from, to]));
            }
            pairs
        });
        for step in ["p(A, B), b(B, C)", "b(A, B), p(B, C)", "p(A, B), p(B, C)", "p(A, B), b(B, C), A != B"] {
            let library = vec![Source::new("pairs.dl", format!("p(A, B) :- b(A, B).\np(A, C) :- {step}."))];
            let program = load(&Sources { library, ..own("%| rule: Pair\n%| id: pair\nq(A, B) :- p(A, B).") });
            let mut evaluation = Evaluation::new(&program, &facts, &Limits::default());
            let rows = evaluation.relation("p").unwrap().unwrap().rows;
            let pair = |answer: &Answer| [0, 1].map(|column| whole(answer.values[column]).unwrap());
            assert_eq!(rows.iter().map(pair).collect::<BTreeSet<_>>(), possible, "{step}, seed {seed}");
            let sure: BTreeSet<_> = rows.iter().filter(|answer| answer.doubt.is_none()).map(pair).collect();
            assert_eq!(sure, certain, "{step}, seed {seed}");
            let findings = evaluation.check("pair", true).unwrap().findings;
            assert_eq!(findings.iter().filter(|finding| finding.why.is_some()).count(), certain.len());
        }
    }
}
