//! How a relation is defined: its signature and reference entry, beside the code that gives its rows.

use super::Facts;
use crate::datalog::{Column, Holds, Mode, Number, Relation, Rows, Symbol, Value};
use crate::design::{Design, Kind, Length, Lie, ObjectId};
use crate::source::Problem;
use crate::topology::Edge;

/// Says what a design lacks, if it does.
pub(super) type Lack = fn(&Design) -> Option<&'static str>;

type Supply = dyn Fn(&Facts, &mut Answer) -> Result<(), Problem> + Send + Sync;

pub(super) struct Definition {
    pub relation: Relation,
    pub needs: Vec<Lack>,
    supply: Box<Supply>,
}

pub(super) struct Answer<'a> {
    given: &'a [Option<Value>],
    pub rows: &'a mut Rows,
}

impl Answer<'_> {
    pub fn given(&self, column: usize) -> Option<Value> {
        self.given.get(column).copied().flatten()
    }

    pub fn object(&self, column: usize) -> Option<ObjectId> {
        self.given(column)?.object().map(ObjectId)
    }
}

/// `row![answer, a, b]` adds a row of anything that is a [`Cell`].
macro_rules! row {
    ($answer:expr, $($cell:expr),+) => {
        $answer.rows.push(&[$($crate::facts::relation::Cell::value($cell)),+])
    };
}
pub(super) use row;

pub(super) fn relation<const N: usize>(
    name: &'static str,
    columns: [(&'static str, Holds); N],
    doc: &'static str,
    supply: impl Fn(&Facts, &mut Answer) + Send + Sync + 'static,
) -> Definition {
    fallible(name, columns, doc, move |facts, answer| {
        supply(facts, answer);
        Ok(())
    })
}

/// A relation whose derivation may run into a limit.
pub(super) fn fallible<const N: usize>(
    name: &'static str,
    columns: [(&'static str, Holds); N],
    doc: &'static str,
    supply: impl Fn(&Facts, &mut Answer) -> Result<(), Problem> + Send + Sync + 'static,
) -> Definition {
    let columns = columns.into_iter().map(|(name, holds)| Column { name, holds }).collect();
    Definition {
        relation: Relation { name, columns, doc, modes: Vec::new() },
        needs: Vec::new(),
        supply: Box::new(supply),
    }
}

impl Definition {
    /// Answered on demand when these columns are given, with about this many rows.
    pub fn asked(mut self, given: &[usize], rows: u32) -> Self {
        self.relation.modes.push(Mode { given: given.to_vec(), rows });
        self
    }

    /// Of several lacks, the one named last is the one reported.
    pub fn needs(mut self, lack: Lack) -> Self {
        self.needs.insert(0, lack);
        self
    }

    pub fn rows(&self, facts: &Facts, given: &[Option<Value>], rows: &mut Rows) -> Result<(), Problem> {
        (self.supply)(facts, &mut Answer { given, rows })
    }
}

/// Objects of these kinds, or of any kind if none is named.
pub(super) fn of(kinds: &[Kind]) -> Holds {
    Holds::Objects(kinds.iter().map(|kind| kind.word()).collect())
}

pub(super) fn words(words: &[&'static str]) -> Holds {
    Holds::OneOf(words.to_vec())
}

pub(super) const ANY: Holds = Holds::Objects(Vec::new());
pub(super) const METRES: (&str, Holds) = ("Metres", Holds::Number);

/// A column named for the one kind of object that it holds.
pub(super) fn column(kind: Kind) -> (&'static str, Holds) {
    let name = match kind {
        Kind::Signal => "Signal",
        Kind::Switch => "Switch",
        Kind::Route => "Route",
        Kind::Section => "Section",
        Kind::Overlap => "Overlap",
        Kind::Heading => "Heading",
        Kind::Derailer => "Derailer",
        Kind::Track => "Track",
        _ => "Object",
    };
    (name, of(&[kind]))
}

pub(super) fn lie() -> (&'static str, Holds) {
    ("Lie", words(Lie::WORDS))
}

pub(super) trait Cell {
    fn value(self) -> Value;
}

impl Cell for Value {
    fn value(self) -> Value {
        self
    }
}

impl Cell for ObjectId {
    fn value(self) -> Value {
        Value::Object(self.0)
    }
}

impl Cell for Edge {
    fn value(self) -> Value {
        self.heading().value()
    }
}

impl Cell for &str {
    fn value(self) -> Value {
        Value::text(self)
    }
}

impl Cell for Lie {
    fn value(self) -> Value {
        Value::Symbol(Symbol::new(self.word()))
    }
}

impl Cell for Option<Length> {
    fn value(self) -> Value {
        let number = self.and_then(|length| Number::from_thousandths(length.0));
        number.map_or_else(
            || {
                Value::unknown(
                    "the distance is unknown: it needs `length` on the net elements, or `pos` on the track ends",
                )
            },
            Value::Number,
        )
    }
}

/// A figure to three places, or unknown for this reason.
pub(super) fn figure(number: Option<f64>, reason: &str) -> Value {
    let number = number
        .filter(|number| number.is_finite())
        .and_then(|number| Number::from_thousandths((number * 1000.0).round() as i64));
    number.map_or_else(|| Value::unknown(reason), Value::Number)
}
