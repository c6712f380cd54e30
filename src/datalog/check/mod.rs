//! Finds the mistakes in rules, and brings their bodies into the form that the planner takes.

mod binding;
mod infer;
mod lint;
mod names;
mod strata;
mod types;

pub use binding::{bind, is_ready};
pub use types::Type;

use super::{Program, Schema};
use crate::source::Problem;

/// Each pass puts up with what the earlier ones have reported, so that one run finds everything.
pub fn all(program: &mut Program, schema: &Schema, problems: &mut Vec<Problem>) {
    strata::order(program, problems);
    infer::columns(program);
    if names::in_facts(program, schema) {
        infer::columns(program);
    }
    for clause in 0..program.clauses.len() {
        let known = problems.len();
        if program.query != Some(clause) {
            problems.extend(lint::misspelt_variable(program, &program.clauses[clause]));
        }
        let misspelt = problems.len() > known;
        let names = infer::check(program, clause, schema, problems);
        names::rewrite(program, clause, &names, schema);
        match binding::normalise(&mut program.clauses[clause]) {
            Err(problem) => problems.push(problem),
            Ok(()) if misspelt => {}
            Ok(()) => binding::check(program, &program.clauses[clause], problems),
        }
        if problems.len() == known {
            problems.extend(lint::contradiction(&program.clauses[clause]));
            let warning = lint::two_words(program, &program.clauses[clause]);
            program.warnings.extend(warning);
        }
    }
}
