//! What a variable can stand for.

use std::cmp::Ordering;
use std::fmt;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::Number;

/// Interned text. Each distinct text is kept once for the life of the process. Symbols sort alphabetically.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

#[derive(Default)]
struct Interner {
    numbers: FxHashMap<&'static str, u32>,
    texts: Vec<&'static str>,
}

fn interner() -> MutexGuard<'static, Interner> {
    static INTERNER: LazyLock<Mutex<Interner>> = LazyLock::new(Mutex::default);
    INTERNER.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Symbol {
    pub fn new(text: &str) -> Self {
        let mut interner = interner();
        if let Some(&number) = interner.numbers.get(text) {
            return Self(number);
        }
        let (text, number) = (&*Box::leak(Box::<str>::from(text)), interner.texts.len() as u32);
        interner.texts.push(text);
        interner.numbers.insert(text, number);
        Self(number)
    }

    pub fn as_str(self) -> &'static str {
        interner().texts[self.0 as usize]
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other { Ordering::Equal } else { self.as_str().cmp(other.as_str()) }
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    /// The host's number for one of its objects.
    Object(u32),
    Number(Number),
    Symbol(Symbol),
    /// There is a value, but the host cannot tell which, for this reason.
    Unknown(Symbol),
}

impl Value {
    /// A name or other text. It is a number only if that prints as the same text, so that `"12"` and `12` are the
    /// same, and `"1.10"` and `"1.1"` are not.
    pub fn text(text: &str) -> Self {
        let number = Number::parse(text).filter(|number| number.to_string() == text);
        number.map_or_else(|| Self::Symbol(Symbol::new(text)), Self::Number)
    }

    /// A value that may be a figure, however that is spelt. A code with leading zeros, such as `007`, stays text.
    pub fn figure(text: &str) -> Self {
        let is_code = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
        Number::parse(text.trim()).filter(|_| !is_code).map_or_else(|| Self::Symbol(Symbol::new(text)), Self::Number)
    }

    pub fn unknown(reason: &str) -> Self {
        Self::Unknown(Symbol::new(reason))
    }

    pub fn object(self) -> Option<u32> {
        if let Self::Object(object) = self { Some(object) } else { None }
    }
}

/// A value packed into one machine word, as tables hold it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Word(pub u64);

impl Word {
    pub fn is_unknown(self) -> bool {
        self.0 & 3 == 3
    }

    /// Why the value is unknown, if it is.
    pub fn doubt(self) -> Option<Symbol> {
        self.is_unknown().then_some(Symbol((self.0 >> 2) as u32))
    }

    pub fn value(self) -> Value {
        let payload = self.0 as i64 >> 2;
        match self.0 & 3 {
            0 => Value::Number(Number(payload)),
            1 => Value::Object(payload as u32),
            2 => Value::Symbol(Symbol(payload as u32)),
            _ => Value::Unknown(Symbol(payload as u32)),
        }
    }
}

impl From<Value> for Word {
    fn from(value: Value) -> Self {
        Self(match value {
            Value::Number(number) => (number.0 << 2) as u64,
            Value::Object(object) => u64::from(object) << 2 | 1,
            Value::Symbol(symbol) => u64::from(symbol.0) << 2 | 2,
            Value::Unknown(reason) => u64::from(reason.0) << 2 | 3,
        })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_that_looks_like_a_number_keeps_its_spelling() {
        for name in ["1.10", "1E3", "12.0", "007", "12"] {
            assert_eq!(super::Value::text(name).show(&crate::datalog::NoFacts("")), name);
        }
        assert_eq!(super::Value::figure("1.2E1"), super::Value::text("12"));
    }
}
