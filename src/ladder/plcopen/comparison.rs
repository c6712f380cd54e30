//! Finds where two orderings of the same logic give different results.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::ladder::{Node, Program, Role, Var};

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// For each variable, a digest of the formula that gives its value after a scan.
fn formulas(program: &Program) -> Vec<u64> {
    let mut variables: Vec<u64> = program.variables().map(|(_, variable)| hash(&variable.name)).collect();
    let mut nodes: Vec<u64> = (0..program.node_count() as u64).collect();
    for assignment in program.assignments() {
        for (expr, node) in program.nodes(assignment) {
            let operands: Vec<u64> = node.operands().map(|operand| nodes[operand.index()]).collect();
            nodes[expr.index()] = match node {
                Node::Contact { variable, negated } => hash((variables[variable.index()], negated)),
                _ => hash((std::mem::discriminant(&node), operands)),
            };
        }
        variables[assignment.target.index()] = nodes[assignment.value.index()];
    }
    variables
}

/// The coils of `program` that `other` computes in another way, in the order in which they are written.
pub(super) fn differing_coils(program: &Program, other: &Program) -> Vec<Var> {
    let (mut own, others) = (formulas(program).into_iter().map(Some).collect::<Vec<_>>(), formulas(other));
    let coils = program.assignments().iter().map(|assignment| assignment.target);
    let differs = |&coil: &Var| {
        let theirs = other.find(&program[coil].name).map(|twin| others[twin.index()]);
        own[coil.index()].take().is_some_and(|formula| Some(formula) != theirs)
    };
    coils.filter(|&coil| program[coil].role == Role::Coil).filter(differs).collect()
}
