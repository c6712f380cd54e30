//! Tests of the language as a whole, over a small host of their own.

mod meaning;
mod mistakes;
mod mutation;
mod oracle;

use super::*;
use crate::source::{Limits, Problem, Source};

const OBJECTS: [(&str, &str, &str); 7] = [
    ("s1", "A", "signal"),
    ("s2", "B", "signal"),
    ("s3", "C", "signal"),
    ("p1", "1", "switch"),
    ("r1", "A-B", "route"),
    ("r2", "B-C", "route"),
    ("r3", "C-A", "route"),
];

/// A `?` is an unknown value, and a row that ends in `maybe` is in doubt.
const FACTS: &str = "
    signal s1; signal s2; signal s3; switch p1; route r1; route r2; route r3
    signalType s1 main; signalType s2 main; signalType s3 distant
    entry r1 s1; entry r2 s2; entry r3 s3; exit r1 s2; exit r2 s3; exit r3 s1
    length r1 250.5; length r2 800; length r3 ?
    over r1 p1; over r2 p1 maybe
    attribute s1 code 12; attribute s2 code red; attribute s3 code 007";

fn schema() -> Schema {
    let objects = |kind| Holds::Objects(vec![kind]);
    let relation = |name, holds: Vec<Holds>, modes| {
        let columns = holds.into_iter().zip(["First", "Second", "Third"]).map(|(holds, name)| Column { name, holds });
        Relation { name, columns: columns.collect(), doc: "", modes }
    };
    let on_demand = || vec![Mode { given: vec![0], rows: 2 }];
    let by_either = [on_demand(), vec![Mode { given: vec![1], rows: 9 }]].concat();
    let relations = vec![
        relation("signal", vec![objects("signal")], vec![]),
        relation("switch", vec![objects("switch")], vec![]),
        relation("route", vec![objects("route")], vec![]),
        relation("signalType", vec![objects("signal"), Holds::OneOf(vec!["main", "distant"])], vec![]),
        relation("entry", vec![objects("route"), objects("signal")], vec![]),
        relation("exit", vec![objects("route"), objects("signal")], vec![]),
        relation("length", vec![objects("route"), Holds::Number], vec![]),
        relation("over", vec![objects("route"), objects("switch")], vec![]),
        relation("attribute", vec![Holds::Objects(vec![]), Holds::Text, Holds::Text], by_either),
        relation("declared", vec![objects("route")], vec![]),
        relation("a", vec![Holds::Number], vec![]),
        relation("b", vec![Holds::Number, Holds::Number], vec![]),
        relation("c", vec![Holds::Number, Holds::Number], on_demand()),
    ];
    Schema { kinds: vec!["signal", "switch", "route"], relations }
}

/// Each row with the name of its relation, and whether it is in doubt.
#[derive(Clone, Debug)]
struct Facts(Vec<(&'static str, Vec<Value>, bool)>);

impl Default for Facts {
    fn default() -> Self {
        let value = |word: &str| match OBJECTS.iter().position(|object| object.0 == word) {
            Some(object) => Value::Object(object as u32),
            None if word == "?" => Value::unknown("no length"),
            None => Value::text(word),
        };
        let rows = FACTS.trim().split([';', '\n']).map(|row| {
            let mut words = row.trim_end_matches("maybe").split_whitespace();
            (words.next().unwrap(), words.map(value).collect(), row.ends_with("maybe"))
        });
        Self(rows.collect())
    }
}

impl Host for Facts {
    fn rows(&self, relation: usize, given: &[Option<Value>], rows: &mut Rows) -> Result<(), Problem> {
        let relation = &schema().relations[relation];
        let is_given = |mode: &Mode| mode.given.iter().all(|&column| given[column].is_some());
        assert!(relation.modes.is_empty() || relation.modes.iter().any(is_given));
        for (_, row, doubtful) in self.0.iter().filter(|row| row.0 == relation.name) {
            if *doubtful { rows.push_doubtful(row, Symbol::new("no path")) } else { rows.push(row) }
        }
        Ok(())
    }

    fn lacking(&self, relation: usize) -> Option<String> {
        (schema().relations[relation].name == "declared").then(|| "nothing is declared".to_owned())
    }

    fn objects(&self) -> Vec<u32> {
        (0..OBJECTS.len() as u32).collect()
    }

    fn id(&self, object: u32) -> String {
        OBJECTS[object as usize].0.to_owned()
    }

    fn name(&self, object: u32) -> String {
        OBJECTS[object as usize].1.to_owned()
    }

    fn kind(&self, object: u32) -> &'static str {
        OBJECTS[object as usize].2
    }
}

fn own(text: &str) -> Sources {
    Sources { own: vec![Source::new("own.dl", text)], ..Sources::default() }
}

fn load(sources: &Sources) -> Program {
    Program::load(sources, &schema(), &Limits::default())
        .unwrap_or_else(|problems| panic!("{problems}\n{:#?}", sources.own.first().map(Source::text)))
}

/// The rows of a query as `A 1; B 2?`, where `?` marks one in doubt.
fn ask(rules: &str, query: &str) -> String {
    let (program, facts) =
        (load(&Sources { query: Some(Source::new("query", query)), ..own(rules) }), Facts::default());
    let answers = Evaluation::new(&program, &facts, &Limits::default()).query().unwrap();
    let rows = answers.rows.iter().map(|row| {
        let values: Vec<String> = row.values.iter().map(|value| value.show(&facts)).collect();
        values.join(" ") + if row.doubt.is_some() { "?" } else { "" }
    });
    rows.collect::<Vec<_>>().join("; ")
}

/// The message of each finding of every regulation, and then what was not checked.
fn check(sources: &Sources) -> Result<Vec<String>, Problem> {
    let (program, facts) = (load(sources), Facts::default());
    let (mut evaluation, mut lines) = (Evaluation::new(&program, &facts, &Limits::default()), Vec::new());
    for rule in &program.regulations {
        let outcome = evaluation.check(&rule.id, true)?;
        assert!(outcome.findings.iter().all(|finding| finding.why.is_some()));
        lines.extend(
            outcome.findings.iter().map(|finding| format!("{:?} {}: {}", finding.severity, rule.id, finding.message)),
        );
        for Unchecked { reason, objects } in outcome.unchecked {
            let names: Vec<String> = objects.iter().map(|&object| facts.name(object)).collect();
            lines.push(format!("Unchecked {} [{}]: {reason}", rule.id, names.join(" ")));
        }
    }
    Ok(lines)
}
