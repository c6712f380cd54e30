//! AIGER 1.9, the format of the hardware model checking competitions, in its ASCII and binary forms.

mod parse;
mod write;

use rustc_hash::FxHashMap;

pub use write::write;

use super::{Circuit, Lit};
use crate::source::{Limit, Limits, Problem};
use parse::File;

#[derive(Debug)]
pub struct Aiger {
    /// Its bad literals are the file's bad states, or its outputs if it has none.
    pub circuit: Circuit,
    /// What the symbol table calls each bad literal.
    pub bad_names: Vec<Option<String>>,
}

/// Whether the bytes open as an AIGER header does.
pub fn is_aiger(bytes: &[u8]) -> bool {
    matches!(without_mark(bytes), [b'a', b'a' | b'i', b'g', b' ', b'0'..=b'9', ..])
}

fn without_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)
}

pub fn read(name: &str, bytes: &[u8], limits: &Limits) -> Result<Aiger, Problem> {
    let aiger = File::parse(without_mark(bytes)).and_then(build).map_err(Problem::new);
    let within_limit = |aiger: Aiger| limits.check(Limit::Conditions, aiger.bad_names.len()).map(|()| aiger);
    aiger.and_then(within_limit).map_err(|problem| problem.in_file(name))
}

/// A variable of the file.
#[derive(Clone, Copy)]
enum Definition {
    Gate([u32; 2]),
    BeingBuilt([u32; 2]),
    Built(Lit),
}

struct Builder {
    circuit: Circuit,
    variables: FxHashMap<u32, Definition>,
}

fn build(mut file: File) -> Result<Aiger, String> {
    let mut builder = Builder { circuit: Circuit::default(), variables: FxHashMap::default() };
    builder.variables.insert(0, Definition::Built(Lit::FALSE));
    let mut name = |kind: char, number: usize| file.names.remove(&(kind, number));
    for (number, &code) in file.inputs.iter().enumerate() {
        let input = builder.circuit.input(name('i', number).unwrap_or_else(|| format!("i{number}")));
        builder.define(code, Definition::Built(input))?;
    }
    for (number, latch) in file.latches.iter().enumerate() {
        let lit = builder.circuit.latch(name('l', number).unwrap_or_else(|| format!("l{number}")), latch.initial);
        builder.define(latch.code, Definition::Built(lit))?;
    }
    for &[code, a, b] in &file.gates {
        builder.define(code, Definition::Gate([a, b]))?;
    }
    for &code in file.gates.iter().map(|[code, ..]| code).chain(&file.outputs) {
        builder.lit(code)?;
    }
    for latch in &file.latches {
        let (lit, next) = (builder.lit(latch.code)?, builder.lit(latch.next)?);
        builder.circuit.set_next(lit, next);
    }
    for &code in &file.constraints {
        let constraint = builder.lit(code)?;
        builder.circuit.constrain(constraint);
    }
    let (kind, bads) = if file.bads.is_empty() { ('o', &file.outputs) } else { ('b', &file.bads) };
    if bads.is_empty() {
        return Err("the circuit has no bad state and no output, so there is nothing to prove".to_owned());
    }
    for &code in bads {
        let bad = builder.lit(code)?;
        builder.circuit.add_bad(bad);
    }
    Ok(Aiger { circuit: builder.circuit, bad_names: (0..bads.len()).map(|number| name(kind, number)).collect() })
}

impl Builder {
    fn define(&mut self, code: u32, definition: Definition) -> Result<(), String> {
        if code < 2 || code % 2 == 1 {
            return Err(format!("literal {code} is a constant or a negation, and cannot be defined"));
        }
        self.variables.insert(code / 2, definition).map_or(Ok(()), |_| Err(format!("literal {code} is defined twice")))
    }

    fn built(&self, code: u32) -> Option<Lit> {
        match self.variables.get(&(code / 2)) {
            Some(&Definition::Built(lit)) => Some(lit ^ (code % 2 == 1)),
            _ => None,
        }
    }

    /// An ASCII file may give its gates in any order.
    fn lit(&mut self, root: u32) -> Result<Lit, String> {
        let mut path = vec![root];
        loop {
            if let Some(lit) = self.built(root) {
                return Ok(lit);
            }
            let code = path[path.len() - 1];
            let Some(&(Definition::Gate(operands) | Definition::BeingBuilt(operands))) =
                self.variables.get(&(code / 2))
            else {
                return Err(format!("literal {code} is used but never defined"));
            };
            self.variables.insert(code / 2, Definition::BeingBuilt(operands));
            let missing = match operands.map(|operand| self.built(operand)) {
                [None, _] => operands[0],
                [_, None] => operands[1],
                [Some(a), Some(b)] => {
                    self.variables.insert(code / 2, Definition::Built(self.circuit.and(a, b)));
                    path.pop();
                    continue;
                }
            };
            if let Some(Definition::BeingBuilt(_)) = self.variables.get(&(missing / 2)) {
                return Err(format!("gate {} depends on itself", missing & !1));
            }
            path.push(missing);
        }
    }
}

#[cfg(test)]
mod tests;
