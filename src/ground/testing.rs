//! A small host and a short way through grounding, for tests.

use std::sync::Arc;

use super::{Choices, Grounding, Request, ground};
use crate::datalog::{Column, Evaluation, Holds, Host, Program, Relation, Rows, Schema, Sources, Symbol, Value};
use crate::ladder;
use crate::report::{Object, Rule};
use crate::source::{Label, Limits, Problem, Problems, Source};

/// Kind, id and name. Signals 5 and 6 are namesakes.
const OBJECTS: [(&str, &str, &str); 7] = [
    ("route", "r1", "R1"),
    ("route", "r2", "R2"),
    ("section", "t1", "T1"),
    ("section", "t2", "T2"),
    ("section", "t3", "T3"),
    ("signal", "s1", "A"),
    ("signal", "s2", "A"),
];

/// Name, width and rows. `overlap` is in doubt, and the host lacks `crossing`.
const RELATIONS: [(&str, usize, &[&[u32]]); 7] = [
    ("route", 1, &[&[0], &[1]]),
    ("section", 1, &[&[2], &[3], &[4]]),
    ("signal", 1, &[&[5], &[6]]),
    ("routeSection", 2, &[&[0, 2], &[0, 3], &[1, 3]]),
    ("switch", 1, &[]),
    ("overlap", 2, &[&[1, 4]]),
    ("crossing", 1, &[]),
];

struct Yard;

impl Host for Yard {
    fn rows(&self, relation: usize, _: &[Option<Value>], rows: &mut Rows) -> Result<(), Problem> {
        let (name, _, all) = RELATIONS[relation];
        for row in all {
            let row: Vec<Value> = row.iter().map(|&object| Value::Object(object)).collect();
            if name == "overlap" { rows.push_doubtful(&row, Symbol::new("no length")) } else { rows.push(&row) }
        }
        Ok(())
    }

    fn lacking(&self, relation: usize) -> Option<String> {
        (RELATIONS[relation].0 == "crossing").then(|| "no crossings are given".to_owned())
    }

    fn objects(&self) -> Vec<u32> {
        (0..OBJECTS.len() as u32).collect()
    }

    fn id(&self, object: u32) -> String {
        OBJECTS[object as usize].1.to_owned()
    }

    fn name(&self, object: u32) -> String {
        OBJECTS[object as usize].2.to_owned()
    }

    fn kind(&self, object: u32) -> &'static str {
        OBJECTS[object as usize].0
    }
}

#[derive(Default)]
pub struct Setting {
    pub pack: &'static str,
    pub choices: Choices,
    pub ladder: ladder::Options,
    pub limits: Limits,
}

impl Setting {
    pub fn ground(&self, ladder: &str, rules: &str) -> Result<Grounding, Problems> {
        let relation = |(name, width, _): (_, usize, _)| {
            let columns = vec![Column { name: "X", holds: Holds::Objects(Vec::new()) }; width];
            Relation { name, columns, doc: "", modes: Vec::new() }
        };
        let schema = Schema { kinds: vec!["route", "section", "signal"], relations: RELATIONS.map(relation).into() };
        let packs = vec![("pack".to_owned(), vec![Source::new("pack.dl", self.pack)])];
        let sources = Sources { own: vec![Source::new("rules.dl", rules)], packs, ..Sources::default() };
        let program = Program::load(&sources, &schema, &self.limits)?;
        let ladder = ladder::read(&Source::new("test.ladder", ladder), &self.ladder, &self.limits)?;

        let rule = |id: &String| Arc::new(Rule { id: id.clone(), ..Rule::default() });
        let principles: Vec<_> = program.principles.iter().map(|principle| rule(&principle.header.id)).collect();
        let object = |number| {
            let label = Label { location: Source::new("yard.xml", "<railml/>").at(0..1), text: Yard.id(number) };
            let (id, name, kind) = (Yard.id(number), Yard.name(number), Yard.kind(number));
            Arc::new(Object { id, name, kind, label, number: Some(number) })
        };
        let (choices, limits) = (&self.choices, &self.limits);
        let request =
            Request { principles: &principles, object: &object, railway: None, file: "yard.xml", choices, limits };
        ground(ladder, &mut Evaluation::new(&program, &Yard, limits), &request)
    }
}
