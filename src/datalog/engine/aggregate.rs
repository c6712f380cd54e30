//! `count`, `sum`, `min` and `max`. A result that any doubt could change is unknown.

use std::cmp::Ordering;

use super::arithmetic::{Truth, equal};
use super::execute::{Run, stopped};
use super::plan::{Gathering, Operand};
use super::table::RowSet;
use crate::datalog::syntax::{Aggregate, Function};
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
                let total = self.total(gathering, slots)?;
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

    fn total(&self, gathering: &Gathering, slots: &mut [Word]) -> Result<Total, Box<Problem>> {
        let Aggregate { function, targets, .. } = gathering.aggregate;
        // The sum so far, or why it is unknown.
        let mut sum = Ok(Number::ZERO);
        let mut add = |row: &[Word], doubt: Option<Symbol>| -> Result<(), Box<Problem>> {
            let term = match doubt.or_else(|| row.iter().find_map(|word| word.doubt())) {
                // Rows that differ only where they are unknown have become one, so they cannot even be counted.
                Some(reason) => Err(reason),
                None if *function == Function::Sum => self.number(row[0]),
                None => Ok(Number::from(1)),
            };
            sum = match (sum, term) {
                (Ok(sum), Ok(term)) => Ok(sum.plus(term).ok_or_else(|| self.overflow(targets[0].span))?),
                (Err(reason), _) | (_, Err(reason)) => Err(reason),
            };
            Ok(())
        };
        // Each answer is the targets, and then the key.
        let (mut set, mut row) = (RowSet::new(targets.len() + gathering.key.len()), Vec::new());
        // Where distinct answers are counted, `add` sees only those that make the count unknown.
        let (only_counts, mut counted) = (gathering.is_distinct && *function == Function::Count, 0);
        for (plan, own) in &gathering.plans {
            let key: Vec<Operand> = gathering
                .key
                .iter()
                .map(|&v| if own.contains(&v) { Operand::Variable(v) } else { Operand::Constant(ABSENT) })
                .collect();
            stopped(self.run(plan, slots, None, &mut |slots, doubt| {
                if only_counts && doubt.is_none() && !own.iter().any(|&variable| slots[variable].is_unknown()) {
                    counted += 1;
                    return Ok(());
                }
                row.clear();
                for target in targets {
                    row.push(self.evaluate(target, slots)?);
                }
                row.extend(key.iter().map(|operand| operand.get(slots)));
                if gathering.is_distinct {
                    return Ok(add(&row, doubt)?);
                }
                set.insert(&row, doubt);
                if set.rows.count > self.store.limits.get(Limit::Tuples) { Err(self.too_many().into()) } else { Ok(()) }
            }))?;
        }
        match function {
            Function::Min => return Ok(self.extreme(&set.rows, Ordering::Less)),
            Function::Max => return Ok(self.extreme(&set.rows, Ordering::Greater)),
            Function::Count | Function::Sum => {
                (0..set.rows.count).try_for_each(|row| add(set.rows.row(row), set.rows.doubt(row)))?
            }
        }
        if only_counts && sum.is_ok() {
            sum = Ok(Number::from_integer(counted).ok_or_else(|| self.too_many())?);
        }
        Ok(Some((sum.map_or_else(Value::Unknown, Value::Number).into(), None)))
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
