//! Constants that name objects. Each becomes a variable over the objects of that id or name, which a program
//! cannot know until it meets a host.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Type;
use crate::datalog::program::{Origin, Predicate};
use crate::datalog::syntax::{Atom, Body, Comparison, Goal, Literal, Nested, Term, UNRESOLVED, Written, literals};
use crate::datalog::{Holds, Program, Schema, Symbol, Value};
use crate::source::Span;

pub struct Name {
    pub span: Span,
    pub kinds: u128,
    /// The place can hold any text as well.
    pub or_text: bool,
}

/// Reads `exempt("S1").` as naming a signal when `exempt` is joined with signals. Tells whether there were any.
pub fn in_facts(program: &mut Program, schema: &Schema) -> bool {
    let is_vocabulary = |word: Symbol| {
        let mut columns = schema.relations.iter().flat_map(|relation| &relation.columns);
        columns.any(|column| matches!(&column.holds, Holds::OneOf(words) if words.contains(&word.as_str())))
    };
    let mut waiting = Vec::new();
    for clause in 0..program.clauses.len() {
        let mut kinds = vec![0; program.clauses[clause].variables.len()];
        for outer in std::iter::successors(Some(clause), |&inner| program.clauses[inner].parent) {
            for (variable, predicate, column) in occurrences(program, outer) {
                let column = &program.predicates[predicate].columns[column];
                if column.is_objects() {
                    let shared = kinds[variable] & column.kinds;
                    kinds[variable] = if shared == 0 { column.kinds } else { shared };
                }
            }
        }
        waiting.extend(
            occurrences(program, clause)
                .map(|(variable, predicate, column)| (clause, predicate, column, kinds[variable])),
        );
    }

    let (mut seen, mut found) = (FxHashSet::default(), FxHashMap::<(usize, Span), u128>::default());
    while let Some((user, predicate, column, kinds)) = waiting.pop() {
        let Predicate { clauses, columns, .. } = &program.predicates[predicate];
        let same_unit = clauses.first().is_some_and(|&first| program.clauses[first].unit == program.clauses[user].unit);
        if kinds == 0 || !same_unit || columns[column].is_objects() || !seen.insert((predicate, column, kinds)) {
            continue;
        }
        for &number in clauses {
            let clause = &program.clauses[number];
            let mut terms = vec![&clause.head[column]];
            if let Some(variable) = clause.head[column].variable() {
                let sources = occurrences(program, number).filter(|found| found.0 == variable);
                waiting.extend(sources.map(|(_, predicate, column)| (number, predicate, column, kinds)));
                terms.extend(literals(&clause.body).into_iter().filter_map(|literal| match &literal.goal {
                    Goal::Compare(Comparison::Equal, left, right) if left.variable() == Some(variable) => Some(right),
                    _ => None,
                }));
            }
            for (term, constant) in terms.into_iter().filter_map(|term| Some((term, term.constant()?))) {
                // A bare word beside objects, such as `none`, is just a word.
                let is_name = match (constant.written, constant.value) {
                    (Written::Quoted, _) => true,
                    (_, Value::Symbol(word)) => columns[column].kinds == 0 && !is_vocabulary(word),
                    _ => false,
                };
                if is_name {
                    *found.entry((number, term.span)).or_default() |= kinds;
                }
            }
        }
    }
    let mut found: Vec<_> = found.into_iter().collect();
    found.sort_unstable();
    for &((clause, span), kinds) in &found {
        rewrite(program, clause, &[Name { span, kinds, or_text: false }], schema);
    }
    !found.is_empty()
}

/// Each variable that is an argument in the body, with the predicate and the column.
fn occurrences(program: &Program, clause: usize) -> impl Iterator<Item = (usize, usize, usize)> {
    let atoms = literals(&program.clauses[clause].body).into_iter().filter_map(Literal::atom);
    atoms.filter(|atom| atom.relation != UNRESOLVED).flat_map(|atom| {
        atom.arguments.iter().enumerate().filter_map(|(column, term)| Some((term.variable()?, atom.relation, column)))
    })
}

pub fn rewrite(program: &mut Program, clause: usize, names: &[Name], schema: &Schema) {
    if names.is_empty() {
        return;
    }
    let clause = &mut program.clauses[clause];
    let mut replace = |term: &mut Term| {
        let (constant, name) = (term.constant()?, names.iter().find(|name| name.span == term.span)?);
        let mut column = Type::objects(name.kinds);
        let origin = Origin::Called { kinds: column.kind_names(schema), or_text: name.or_text };
        if name.or_text {
            column.widen(&Type::TEXT);
        }
        program.predicates.push(Predicate::new(constant.text, origin, vec![column]));
        clause.variables.push(Symbol::new(""));
        *term = Term::of(clause.variables.len() - 1, term.span);
        let atom = Atom { name: constant.text, arguments: vec![term.clone()], relation: program.predicates.len() - 1 };
        Some(Literal { goal: Goal::Atom(atom), span: term.span })
    };
    rewrite_body(&mut clause.body, &mut replace);
    for lookup in clause.head.iter_mut().filter_map(replace) {
        clause.body.iter_mut().for_each(|conjunction| conjunction.push(lookup.clone()));
    }
}

fn rewrite_body(body: &mut Body, replace: &mut impl FnMut(&mut Term) -> Option<Literal>) {
    for conjunction in body {
        let mut lookups = Vec::new();
        for literal in conjunction.iter_mut() {
            match &mut literal.goal {
                Goal::Atom(atom) => lookups.extend(atom.arguments.iter_mut().filter_map(&mut *replace)),
                Goal::Compare(comparison, left, right) => match replace(left).or_else(|| replace(right)) {
                    // Several objects may have the name, and the value must differ from them all.
                    Some(lookup) if *comparison == Comparison::Unequal => {
                        *comparison = Comparison::Equal;
                        literal.goal =
                            Goal::Not(Nested { body: vec![vec![lookup, literal.clone()]], outer: Vec::new() });
                    }
                    lookup => lookups.extend(lookup),
                },
                Goal::Known(..) => {}
                Goal::Not(nested) => rewrite_body(&mut nested.body, replace),
                Goal::Aggregate(aggregate) => rewrite_body(&mut aggregate.nested.body, replace),
                Goal::Or(alternatives) => rewrite_body(alternatives, replace),
            }
        }
        conjunction.append(&mut lookups);
    }
}
