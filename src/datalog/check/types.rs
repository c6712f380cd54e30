//! The set of values that a column or a variable can hold.

use crate::datalog::{Holds, Schema, Symbol, Value};

/// A longer list of words is taken as any text.
const MOST_WORDS: usize = 64;

/// The default holds nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Type {
    /// One bit for each of the schema's kinds.
    pub kinds: u128,
    pub number: bool,
    pub any_text: bool,
    pub words: Vec<Symbol>,
}

impl Type {
    pub const ANY: Self = Self { kinds: u128::MAX, number: true, any_text: true, words: Vec::new() };
    pub const NUMBER: Self = Self { kinds: 0, number: true, any_text: false, words: Vec::new() };
    pub const TEXT: Self = Self { kinds: 0, number: true, any_text: true, words: Vec::new() };

    pub fn objects(kinds: u128) -> Self {
        Self { kinds, ..Self::default() }
    }

    pub fn holding(holds: &Holds, schema: &Schema) -> Self {
        match holds {
            Holds::Objects(listed) => {
                let kinds =
                    schema.kinds.iter().enumerate().filter(|(_, kind)| listed.is_empty() || listed.contains(kind));
                Self::objects(kinds.map(|(bit, _)| 1 << bit).sum())
            }
            Holds::Number => Self::NUMBER,
            Holds::Text => Self::TEXT,
            Holds::OneOf(words) => words.iter().fold(Self::default(), |mut all, word| {
                all.widen(&Self::of(Value::text(word)));
                all
            }),
        }
    }

    pub fn of(value: Value) -> Self {
        match value {
            Value::Number(_) => Self::NUMBER,
            Value::Symbol(word) => Self { words: vec![word], ..Self::default() },
            Value::Object(_) | Value::Unknown(_) => Self::ANY,
        }
    }

    pub fn has_text(&self) -> bool {
        self.any_text || !self.words.is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.kinds == 0 && !self.number && !self.has_text()
    }

    pub fn is_objects(&self) -> bool {
        self.kinds != 0 && !self.number && !self.has_text()
    }

    /// Adds the other's values, and tells whether any of them is new.
    pub fn widen(&mut self, other: &Self) -> bool {
        let before = (self.kinds, self.number, self.any_text, self.words.len());
        self.kinds |= other.kinds;
        self.number |= other.number;
        for word in &other.words {
            if !self.words.contains(word) {
                self.words.push(*word);
            }
        }
        self.any_text |= other.any_text || self.words.len() > MOST_WORDS;
        if self.any_text {
            self.words.clear();
        }
        before != (self.kinds, self.number, self.any_text, self.words.len())
    }

    pub fn shared_with(&self, other: &Self) -> Self {
        let (listed, filter) = if self.any_text { (other, self) } else { (self, other) };
        Self {
            kinds: self.kinds & other.kinds,
            number: self.number && other.number,
            any_text: self.any_text && other.any_text,
            words: listed.words.iter().copied().filter(|word| filter.any_text || filter.words.contains(word)).collect(),
        }
    }

    /// Whether `<` can mean anything between the two.
    pub fn orders_with(&self, other: &Self) -> bool {
        self.number && other.number || self.kinds != 0 && other.kinds != 0 || self.has_text() && other.has_text()
    }

    pub fn kind_names(&self, schema: &Schema) -> Vec<&'static str> {
        schema.kinds.iter().enumerate().filter(|(bit, _)| self.kinds >> bit & 1 == 1).map(|(_, kind)| *kind).collect()
    }

    /// Such as "a signal or a switch".
    pub fn describe(&self, schema: &Schema) -> String {
        let mut kinds = self.kind_names(schema);
        if kinds.len() > 5 && kinds.len() * 2 > schema.kinds.len() {
            kinds = vec!["object"];
        }
        let article = |kind: &str| if kind.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" };
        let mut parts: Vec<String> = kinds.iter().map(|kind| format!("{} {kind}", article(kind))).collect();
        parts.extend(self.number.then(|| "a number".to_owned()));
        parts.extend(self.any_text.then(|| "text".to_owned()));
        parts.extend(self.words.iter().map(|word| format!("`{word}`")));
        match parts.pop() {
            Some(last) if !parts.is_empty() => format!("{} or {last}", parts.join(", ")),
            last => last.unwrap_or_else(|| "nothing".to_owned()),
        }
    }
}
