//! Copies of a program with one contact wrong.

use super::{Contact, Node, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutation {
    /// Left out: bridged where it is in series, and cut where it is a branch of its own.
    Drop,
    Invert,
}

impl Program {
    pub fn mutated(&self, contact: &Contact, mutation: Mutation) -> Self {
        let mut mutant = self.clone();
        mutant.nodes[contact.expr.index()] = match mutation {
            Mutation::Drop => Node::Constant(self.neutral_value(contact)),
            Mutation::Invert => {
                let negated = matches!(self[contact.expr], Node::Contact { negated: false, .. });
                Node::Contact { variable: contact.variable, negated }
            }
        };
        mutant
    }

    /// The value at which the contact has no effect on the first gate that it feeds.
    fn neutral_value(&self, contact: &Contact) -> bool {
        let (mut wire, mut inverted) = (contact.expr, false);
        let later = self.assignments.iter().flat_map(|assignment| self.nodes(assignment));
        for (expr, node) in later.filter(|(expr, _)| *expr > contact.expr) {
            match node {
                _ if node.operands().all(|operand| operand != wire) => {}
                Node::Not(_) => (wire, inverted) = (expr, !inverted),
                Node::And(..) => break,
                _ => return inverted,
            }
        }
        !inverted
    }
}
