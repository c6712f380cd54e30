//! Grounded formulas as text in the rule language.

use super::{Formula, Formulas, Node};
use crate::ladder::Program;

/// Shared parts are written out each time, so the text could be far larger than the formula.
const MOST_BYTES: usize = 4000;

impl Formulas {
    pub fn show(&self, formula: Formula, ladder: &Program) -> String {
        let mut printer = Printer { formulas: self, ladder, text: String::new(), cut: false };
        printer.formula(formula, Strength::Iff);
        if printer.cut { printer.text + "…" } else { printer.text }
    }
}

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Strength {
    Iff,
    Implies,
    Or,
    And,
    Not,
}

struct Printer<'a> {
    formulas: &'a Formulas,
    ladder: &'a Program,
    text: String,
    cut: bool,
}

impl Printer<'_> {
    fn write(&mut self, text: &str) {
        self.cut |= self.text.len() > MOST_BYTES;
        if !self.cut {
            self.text += text;
        }
    }

    fn constant(&self, formula: Formula) -> Option<bool> {
        match &self.formulas[formula] {
            Node::Constant(value) => Some(*value),
            Node::Not(part) => self.constant(*part).map(|value| !value),
            Node::All(parts) => parts.is_empty().then_some(true),
            Node::Any(parts) => parts.is_empty().then_some(false),
            _ => None,
        }
    }

    /// Writes the formula, in brackets if it binds less tightly than `least`.
    fn formula(&mut self, formula: Formula, least: Strength) {
        if self.cut {
            return;
        }
        let node = &self.formulas[formula];
        // The operator, its strength, and what its operands need. An `&` under `|` is bracketed to be easy to read.
        let (operator, strength, needed) = match node {
            Node::Constant(value) => return self.write(&value.to_string()),
            Node::Variable(variable) => return self.write(&format!("\"{}\"", self.ladder[*variable].name)),
            Node::Not(part) => {
                if let Node::Not(inner) = self.formulas[*part] {
                    return self.formula(inner, least);
                }
                self.write("!");
                return self.formula(*part, Strength::Not);
            }
            Node::Shift(scans, part) => {
                self.write(if *scans > 0 { "next(" } else { "prev(" });
                self.formula(*part, Strength::Iff);
                return self.write(&if *scans < -1 { format!(", {})", scans.unsigned_abs()) } else { ")".to_owned() });
            }
            Node::All(_) => (" & ", Strength::And, Strength::And),
            Node::Any(_) => (" | ", Strength::Or, Strength::Not),
            Node::Implies(_) => (" -> ", Strength::Implies, Strength::Or),
            Node::Iff(_) => (" <-> ", Strength::Iff, Strength::Or),
        };
        // A default such as `state onSight(S) = false` would leave `& !false` in every condition.
        let neutral = match node {
            Node::All(_) => Some(true),
            Node::Any(_) => Some(false),
            _ => None,
        };
        let mut parts = node.parts().to_vec();
        parts.retain(|&part| neutral.is_none() || self.constant(part) != neutral);
        match parts[..] {
            [] => return self.write(if neutral == Some(true) { "true" } else { "false" }),
            [only] => return self.formula(only, least),
            _ => {}
        }
        let (open, close) = if strength < least { ("(", ")") } else { ("", "") };
        for (n, &part) in parts.iter().enumerate() {
            self.write(if n == 0 { open } else { operator });
            let continues = matches!((node, &self.formulas[part]), (Node::Any(_), Node::Any(_)));
            self.formula(part, if continues { strength } else { needed });
        }
        self.write(close);
    }
}
