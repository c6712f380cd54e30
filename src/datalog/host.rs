//! What the language asks of the program that supplies its facts.

use super::value::Word;
use super::{Symbol, Value};
use crate::source::Problem;

/// The kinds of object and the relations that a host offers, whatever its data.
#[derive(Clone, Debug, Default)]
pub struct Schema {
    /// At most 128, as they read in a sentence: "signal", "buffer stop".
    pub kinds: Vec<&'static str>,
    pub relations: Vec<Relation>,
}

#[derive(Clone, Debug)]
pub struct Relation {
    pub name: &'static str,
    pub columns: Vec<Column>,
    pub doc: &'static str,
    /// Empty for a stored relation. Otherwise the ways in which it can be asked, on demand.
    pub modes: Vec<Mode>,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: &'static str,
    pub holds: Holds,
}

/// What a column can hold, besides an unknown value.
#[derive(Clone, Debug)]
pub enum Holds {
    /// Objects of these kinds, or of any kind if none is listed.
    Objects(Vec<&'static str>),
    Number,
    OneOf(Vec<&'static str>),
    /// Whatever [`Value::text`] gives.
    Text,
}

/// One way to ask an on-demand relation.
#[derive(Clone, Debug)]
pub struct Mode {
    /// The columns that must be given. None means that the whole relation can be listed.
    pub given: Vec<usize>,
    /// Roughly how many rows one call gives. The planner prefers few.
    pub rows: u32,
}

/// The source of facts. A relation is named by its place in the schema.
pub trait Host {
    /// Adds the rows of a relation.
    ///
    /// A stored relation is asked at most once, with nothing given. An on-demand one is given known values for at
    /// least the columns of one of its modes. These may be of any type. Rows that do not match them are ignored.
    fn rows(&self, relation: usize, given: &[Option<Value>], rows: &mut Rows) -> Result<(), Problem>;

    /// Why the relation's rows say nothing about this input, if so. A rule that depends on it is not checked.
    fn lacking(&self, relation: usize) -> Option<String>;

    /// Every object. Asked at most once, and only if a rule names an object.
    fn objects(&self) -> Vec<u32>;

    fn id(&self, object: u32) -> String;

    /// What messages call the object: its id if it has no name.
    fn name(&self, object: u32) -> String;

    /// Its name, with its id too if the name alone would not tell it from another.
    fn mention(&self, object: u32) -> String {
        self.name(object)
    }

    /// One of the schema's kinds.
    fn kind(&self, object: u32) -> &'static str;
}

/// A host with no objects, which lacks every relation for the reason given.
pub struct NoFacts(pub &'static str);

impl Host for NoFacts {
    fn rows(&self, _: usize, _: &[Option<Value>], _: &mut Rows) -> Result<(), Problem> {
        Ok(())
    }

    fn lacking(&self, _: usize) -> Option<String> {
        Some(self.0.to_owned())
    }

    fn objects(&self) -> Vec<u32> {
        Vec::new()
    }

    fn id(&self, _: u32) -> String {
        String::new()
    }

    fn name(&self, _: u32) -> String {
        String::new()
    }

    fn kind(&self, _: u32) -> &'static str {
        ""
    }
}

/// Rows of one width, each of them certain or in doubt.
#[derive(Clone, Debug, Default)]
pub struct Rows {
    pub(super) width: usize,
    pub(super) count: usize,
    pub(super) words: Vec<Word>,
    /// Ends at the last row in doubt, so it is empty where all are certain.
    pub(super) doubts: Vec<Option<Symbol>>,
}

impl Rows {
    pub fn push(&mut self, row: &[Value]) {
        self.add(row.iter().map(|&value| value.into()), None);
    }

    /// Adds a row that may or may not hold.
    pub fn push_doubtful(&mut self, row: &[Value], reason: Symbol) {
        self.add(row.iter().map(|&value| value.into()), Some(reason));
    }

    pub(super) fn new(width: usize) -> Self {
        Self { width, ..Self::default() }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, row: impl ExactSizeIterator<Item = Word>, doubt: Option<Symbol>) {
        assert_eq!(row.len(), self.width, "a row has one value for each column");
        self.words.extend(row);
        if doubt.is_some() {
            self.doubts.resize(self.count, None);
            self.doubts.push(doubt);
        }
        self.count += 1;
    }

    pub(super) fn row(&self, row: usize) -> &[Word] {
        &self.words[row * self.width..][..self.width]
    }

    pub(super) fn doubt(&self, row: usize) -> Option<Symbol> {
        self.doubts.get(row).copied().flatten()
    }
}

impl Value {
    /// The value as a finding mentions it.
    pub fn mention(self, host: &dyn Host) -> String {
        self.object().map_or_else(|| self.show(host), |object| host.mention(object))
    }

    /// The value as text: an object by its name.
    pub fn show(self, host: &dyn Host) -> String {
        match self {
            Self::Object(object) => host.name(object),
            Self::Number(number) => number.to_string(),
            Self::Symbol(symbol) => symbol.to_string(),
            Self::Unknown(_) => "unknown".to_owned(),
        }
    }
}
