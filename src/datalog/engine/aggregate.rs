//! `count`, `sum`, `min` and `max`. A result that any doubt could change is unknown.

use std::cmp::Ordering;

use super::arithmetic::{Truth, equal};
use super::execute::{Run, stopped};
use super::plan::Gathering;
use super::table::RowSet;
use crate::datalog::syntax::Function;
use crate::datalog::value::Word;
use crate::datalog::{Number, Rows, Symbol, Value};
use crate::source::{Limit, Problem};

/// The result if there may be one, and why its existence is in doubt if it is.
pub type Total = Option<(Word, Option<Symbol>)>;

/// No file or rule can hold this object, so it can mark a variable that an alternative does not bind.
const ABSENT: Word = Word(u64::MAX - 2);

impl Run<'_, '_> {
    /// Binds the result, or compares it if it is already bound.
    pub fn gather(&self, gathering: &Gathering, slots: &mut [Word]) -> Result<Truth, Box<Problem>> {
        let aggregate = gathering.aggregate;
        let outer: Vec<Word> = aggregate.nested.outer.iter().map(|&variable| slots[variable]).collect();
        let earlier = gathering.totals.borrow().get(&outer).copied();
        let total = match earlier {
            Some(total) => total,
            None => {
                let total = self.total(gathering, &self.answers(gathering, slots)?)?;
                gathering.totals.borrow_mut().insert(outer, total);
                total
            }
        };
        let Some((result, doubt)) = total else { return Ok(None) };
        if gathering.result_is_given {
            return Ok(equal(slots[aggregate.result], result).map(|own| doubt.or(own)));
        }
        slots[aggregate.result] = result;
        Ok(Some(doubt))
    }

    /// The distinct answers: the targets, and then the key.
    fn answers(&self, gathering: &Gathering, slots: &mut [Word]) -> Result<Rows, Box<Problem>> {
        let targets = &gathering.aggregate.targets;
        let (mut set, mut row) = (RowSet::new(targets.len() + gathering.key.len()), Vec::new());
        for (plan, own) in &gathering.plans {
            stopped(self.run(plan, slots, None, &mut |slots, doubt| {
                row.clear();
                for target in targets {
                    row.push(self.evaluate(target, slots)?);
                }
                row.extend(
                    gathering.key.iter().map(|variable| if own.contains(variable) { slots[*variable] } else { ABSENT }),
                );
                set.insert(&row, doubt);
                if set.rows.count > self.store.limits.get(Limit::Tuples) { Err(self.too_many().into()) } else { Ok(()) }
            }))?;
        }
        Ok(set.rows)
    }

    fn total(&self, gathering: &Gathering, rows: &Rows) -> Result<Total, Box<Problem>> {
        let unknown = |reason| Ok(Some((Value::Unknown(reason).into(), None)));
        let function = gathering.aggregate.function;
        if let Function::Min | Function::Max = function {
            return Ok(self.extreme(rows, if function == Function::Min { Ordering::Less } else { Ordering::Greater }));
        }
        // Rows that differ only where they are unknown have become one, so they cannot even be counted.
        if let Some(reason) =
            rows.doubts.iter().find_map(|doubt| *doubt).or_else(|| rows.words.iter().find_map(|word| word.doubt()))
        {
            return unknown(reason);
        }
        let mut sum = Number::ZERO;
        for row in 0..rows.count {
            let term = if function == Function::Sum { self.number(rows.row(row)[0]) } else { Ok(Number::from(1)) };
            match term {
                Ok(term) => sum = sum.plus(term).ok_or_else(|| self.overflow(gathering.aggregate.targets[0].span))?,
                Err(reason) => return unknown(reason),
            }
        }
        Ok(Some((Value::Number(sum).into(), None)))
    }

    fn extreme(&self, rows: &Rows, better: Ordering) -> Total {
        let value = |row: usize| rows.row(row)[0];
        let certain = (0..rows.count).filter(|&row| rows.doubt(row).is_none()).map(value);
        let Some(best) = certain.reduce(|best, other| if self.order(other, best) == Ok(better) { other } else { best })
        else {
            return rows.doubt(0).map(|reason| (Value::Unknown(reason).into(), Some(reason)));
        };
        let challenge = (0..rows.count).find_map(|row| match self.order(value(row), best) {
            Ok(ordering) => rows.doubt(row).filter(|_| ordering == better),
            Err(reason) => Some(reason),
        });
        Some((challenge.map_or(best, |reason| Value::Unknown(reason).into()), None))
    }
}
