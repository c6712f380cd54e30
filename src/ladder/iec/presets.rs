//! Finds the variables other than BOOL that only ever hold one value, and so can be a preset.

use super::Value;
use super::model::Literal;
use crate::ladder::{Expr, Var};

/// A variable of a type that is not modelled.
pub(super) struct Opaque {
    pub type_name: String,
    pub address: Option<String>,
    /// Carries the problem that using it as a Boolean is.
    pub stand_in: Var,
    pub initial: Option<Value>,
    /// Whether something outside the program could change it.
    pub adjustable: bool,
    /// Whether the field or another name for its address changes it.
    pub volatile: bool,
    pub writes: Vec<Value>,
    /// The guard of the last write, or TRUE once there has been an unconditional one.
    pub set_under: Option<Expr>,
    pub initial_is_read: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Constant {
    pub value: Literal,
    /// It rests on a variable that nothing writes, but that is not declared CONSTANT.
    pub assumed: bool,
}

/// A value that is handed on more often than this is not followed.
const MOST_COPIES: usize = 100;

pub(super) fn constants(opaques: &[Opaque]) -> Vec<Option<Constant>> {
    let mut known = vec![None; opaques.len()];
    (0..opaques.len()).map(|index| constant(Value::Opaque(index), opaques, &mut known, 0)).collect()
}

fn constant(
    value: Value,
    opaques: &[Opaque],
    known: &mut [Option<Option<Constant>>],
    depth: usize,
) -> Option<Constant> {
    let index = match value {
        Value::Literal(value, _) => return Some(Constant { value, assumed: false }),
        Value::Opaque(index) if depth < MOST_COPIES && !opaques[index].volatile => index,
        _ => return None,
    };
    if let Some(found) = known[index] {
        return found;
    }
    // This is the answer if the variable is copied from itself, and if any step below gives up.
    known[index] = Some(None);
    let opaque = &opaques[index];
    let initial = if opaque.initial_is_read || opaque.writes.is_empty() { Some(opaque.initial?) } else { None };
    let mut values = opaque.writes.iter().copied().chain(initial);
    let mut found = constant(values.next()?, opaques, known, depth + 1)?;
    for value in values {
        found.assumed |= constant(value, opaques, known, depth + 1).filter(|other| other.value == found.value)?.assumed;
    }
    found.assumed |= opaque.adjustable && opaque.writes.is_empty();
    known[index] = Some(Some(found));
    Some(found)
}
