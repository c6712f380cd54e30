//! Expressions and comparisons. What cannot be worked out is unknown, and never just false.

use std::cmp::Ordering;

use super::execute::Run;
use crate::datalog::syntax::{Comparison, Operator, Shape, Term};
use crate::datalog::value::Word;
use crate::datalog::{Number, Symbol, Value};
use crate::source::{Problem, Span};

/// `None` is false, `Some(None)` is certain, and otherwise it is in doubt for the reason given.
pub type Truth = Option<Option<Symbol>>;

#[inline]
pub fn equal(one: Word, other: Word) -> Truth {
    if one.is_unknown() || other.is_unknown() {
        Some(one.doubt().or(other.doubt()))
    } else {
        (one == other).then_some(None)
    }
}

impl Run<'_, '_> {
    #[inline(always)]
    pub fn evaluate(&self, term: &Term, slots: &[Word]) -> Result<Word, Box<Problem>> {
        match &term.shape {
            Shape::Variable(variable) => Ok(slots[*variable]),
            Shape::Constant(constant) => Ok(constant.value.into()),
            Shape::Apply(operator, operands) => self.calculate(*operator, operands, term.span, slots),
        }
    }

    fn calculate(
        &self,
        operator: Operator,
        operands: &[Term],
        span: Span,
        slots: &[Word],
    ) -> Result<Word, Box<Problem>> {
        let mut numbers = [Number::ZERO; 2];
        for (number, operand) in numbers.iter_mut().zip(operands) {
            match self.number(self.evaluate(operand, slots)?) {
                Ok(known) => *number = known,
                Err(reason) => return Ok(Value::Unknown(reason).into()),
            }
        }
        let [a, b] = numbers;
        let result = match operator {
            Operator::Add => a.plus(b),
            Operator::Subtract => a.plus(b.negated()),
            Operator::Multiply => a.times(b),
            Operator::Divide if b == Number::ZERO => {
                return Ok(Value::unknown(&format!("`{}` divides by zero", self.clause.text(span))).into());
            }
            Operator::Divide => a.divided_by(b),
            Operator::Negate => Some(a.negated()),
            Operator::Abs => Some(a.max(a.negated())),
            Operator::Min => Some(a.min(b)),
            Operator::Max => Some(a.max(b)),
            Operator::Floor => a.floor(),
            Operator::Ceil => a.negated().floor().map(Number::negated),
            Operator::Round => a.round(),
        };
        result.map(|number| Value::Number(number).into()).ok_or_else(|| self.overflow(span))
    }

    pub fn overflow(&self, span: Span) -> Box<Problem> {
        Box::new(self.clause.problem(span, "this gives a number with more than 12 digits before the point", ""))
    }

    /// The number, or why there is none.
    #[inline(always)]
    pub fn number(&self, word: Word) -> Result<Number, Symbol> {
        match word.value() {
            Value::Number(number) => Ok(number),
            Value::Unknown(reason) => Err(reason),
            other => Err(self.not_a_number(other)),
        }
    }

    #[cold]
    fn not_a_number(&self, value: Value) -> Symbol {
        Symbol::new(&format!("`{}` is not a number", value.show(self.store.host)))
    }

    /// The order of two values, or why they have none.
    pub fn order(&self, one: Word, other: Word) -> Result<Ordering, Symbol> {
        match (one.value(), other.value()) {
            (Value::Unknown(reason), _) | (_, Value::Unknown(reason)) => Err(reason),
            (Value::Number(_), _) | (_, Value::Number(_)) => Ok(self.number(one)?.cmp(&self.number(other)?)),
            (Value::Object(one), Value::Object(other)) => Ok(one.cmp(&other)),
            (Value::Symbol(one), Value::Symbol(other)) => Ok(one.cmp(&other)),
            _ => Err(Symbol::new("an object cannot be ordered against text")),
        }
    }

    pub fn compare(&self, comparison: Comparison, one: Word, other: Word) -> Truth {
        match comparison {
            Comparison::Equal => equal(one, other),
            Comparison::Unequal => equal(one, other).map_or(Some(None), |doubt| doubt.map(Some)),
            _ => match self.order(one, other) {
                Ok(ordering) => comparison.accepts(ordering).then_some(None),
                Err(reason) => Some(Some(reason)),
            },
        }
    }
}
