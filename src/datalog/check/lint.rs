//! Clauses that are well formed, but cannot mean what their author meant.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use crate::datalog::program::Origin;
use crate::datalog::syntax::{
    Atom, Clause, Comparison, Goal, Literal, Operator, Shape, Term, UNRESOLVED, Written, literals, variables_in,
};
use crate::datalog::{Column, Holds, Number, Program, Value};
use crate::source::Problem;

const EITHER: &str = "`,` means and; for either of them, write `( a ; b )`";

/// A variable that is used once, and is one slip away from another variable or from a word of its column.
pub fn misspelt_variable(program: &Program, clause: &Clause) -> Option<Problem> {
    let mut terms = Vec::new();
    for term in clause.head.iter().chain(literals(&clause.body).into_iter().flat_map(Literal::terms)) {
        term.visit(&mut |term| terms.extend(term.variable().map(|variable| (variable, term.span))));
    }
    let uses = |variable| {
        terms.iter().filter(|(other, _)| *other == variable).count() + usize::from(clause.inputs.contains(&variable))
    };
    terms.iter().rev().filter(|(variable, _)| uses(*variable) == 1).find_map(|&(variable, span)| {
        let name = clause.name(variable);
        let mut columns =
            atoms(clause).flat_map(|atom| atom.arguments.iter().zip(&program.predicates[atom.relation].columns));
        let words = columns.find(|(term, _)| term.span == span).map_or(&[][..], |(_, column)| &column.words);
        if let Some(word) = words.iter().find(|word| word.as_str().eq_ignore_ascii_case(name) && name.len() > 1) {
            let problem = clause.problem(span, format!("`{name}` is a variable, so it matches any value"), "");
            return Some(problem.help(format!("write `{word}` for that one value, or `_` for any")));
        }
        let meant = clause.variables.iter().map(|other| other.as_str()).find(|other| is_slip(name, other))?;
        let problem =
            clause.problem(span, format!("`{name}` is used only once, and looks like a misspelling of `{meant}`"), "");
        Some(problem.help(format!("if it is meant, write `_{name}`")))
    })
}

fn atoms(clause: &Clause) -> impl Iterator<Item = &Atom> {
    literals(&clause.body).into_iter().filter_map(Literal::atom).filter(|atom| atom.relation != UNRESOLVED)
}

/// Asks for two words of one property, where either was probably meant. A host may have both, so it only warns.
pub fn two_words(program: &Program, clause: &Clause) -> Option<Problem> {
    clause.body.iter().find_map(|conjunction| {
        let properties = conjunction.iter().filter_map(|literal| {
            let atom = literal.atom()?;
            let Origin::Host(relation) = &program.predicates.get(atom.relation)?.origin else { return None };
            let [_, Column { holds: Holds::OneOf(_), .. }] = &relation.columns[..] else { return None };
            Some((atom.relation, atom.arguments[0].variable()?, atom.arguments[1].constant()?.text, literal.span))
        });
        let properties: Vec<_> = properties.collect();
        properties.iter().find_map(|&(relation, variable, word, _)| {
            let &(.., other, span) =
                properties.iter().find(|other| (other.0, other.1) == (relation, variable) && other.2 != word)?;
            let message =
                format!("`{}` must be both `{word}` and `{other}` for this clause to hold", clause.name(variable));
            Some(clause.problem(span, message, "").help(EITHER))
        })
    })
}

/// `Signal1` and `Signal2`, `LieA` and `Lie`, or `DMin` and `DMax` are series rather than slips.
fn is_slip(one: &str, other: &str) -> bool {
    let small = |name: &str| name.chars().skip(1).filter(|letter| letter.is_lowercase()).collect::<String>();
    let (one_small, other_small) = (one.to_lowercase(), other.to_lowercase());
    let long_enough = one.chars().count().max(other.chars().count()) >= 4;
    one != other
        && !one.starts_with('_')
        && !other.starts_with('_')
        && (one_small == other_small
            || long_enough && small(one) != small(other) && strsim::osa_distance(one, other) == 1)
}

/// Two conditions that exclude each other, or one that is never met, in every alternative of the body.
pub fn contradiction(clause: &Clause) -> Option<Problem> {
    fn clash(conjunction: &[Literal]) -> Option<(&Literal, &Literal)> {
        let mut pairs = conjunction.iter().flat_map(|one| conjunction.iter().map(move |other| (one, other)));
        pairs.find(|(one, other)| if std::ptr::eq(*one, *other) { never_holds(one) } else { exclude(one, other) })
    }
    let (one, other) =
        *clause.body.iter().map(|conjunction| clash(conjunction)).collect::<Option<Vec<_>>>()?.first()?;
    if std::ptr::eq(one, other) {
        let problem = clause.problem(one.span, "this condition is never met, so the clause can never hold", "");
        return Some(problem.help("a variable keeps one value throughout a clause; give a new value a new name"));
    }
    let problem = clause.problem(other.span, "these conditions exclude each other, so the clause can never hold", "");
    Some(problem.label(clause.location.source.at(one.span), "").help(EITHER))
}

/// A constant that no setting can change.
fn fixed(term: &Term) -> Option<Value> {
    term.constant().filter(|constant| constant.written != Written::Parameter).map(|constant| constant.value)
}

fn same(one: &Term, other: &Term) -> bool {
    match (&one.shape, &other.shape) {
        (Shape::Variable(one), Shape::Variable(other)) => one == other,
        _ => fixed(one).is_some() && fixed(one) == fixed(other),
    }
}

fn never_holds(literal: &Literal) -> bool {
    let Goal::Compare(comparison, left, right) = &literal.goal else { return false };
    match (fixed(left), fixed(right), &right.shape) {
        (Some(left), Some(right), _) => !comparison.accepts(left.cmp(&right)),
        (.., Shape::Apply(Operator::Add | Operator::Subtract, operands)) => {
            let moves = fixed(&operands[1]).is_some_and(|step| step != Value::Number(Number::ZERO));
            *comparison == Comparison::Equal && same(left, &operands[0]) && moves
        }
        _ => same(left, right) && !comparison.accepts(Equal),
    }
}

fn exclude(one: &Literal, other: &Literal) -> bool {
    match (&one.goal, &other.goal) {
        (Goal::Atom(atom), Goal::Not(nested)) => match &nested.body[..] {
            [only] if only.len() == 1 => only[0].atom().is_some_and(|denied| {
                let own = variables_in(&denied.arguments);
                let is_free =
                    |variable| !nested.outer.contains(&variable) && own.iter().filter(|&&v| v == variable).count() == 1;
                let mut arguments = atom.arguments.iter().zip(&denied.arguments);
                denied.relation == atom.relation
                    && arguments.all(|(held, denied)| same(held, denied) || denied.variable().is_some_and(is_free))
            }),
            _ => false,
        },
        (Goal::Known(true, one), Goal::Known(false, other)) => same(one, other),
        (Goal::Compare(first, a, b), Goal::Compare(second, c, d)) => {
            let never =
                |cases: &[(Ordering, Ordering)]| !cases.iter().any(|&(x, y)| first.accepts(x) && second.accepts(y));
            match (fixed(b), fixed(d)) {
                _ if same(a, c) && same(b, d) => never(&[(Less, Less), (Equal, Equal), (Greater, Greater)]),
                _ if same(a, d) && same(b, c) => never(&[(Less, Greater), (Equal, Equal), (Greater, Less)]),
                (Some(low), Some(high)) if same(a, c) && low < high => {
                    never(&[(Less, Less), (Equal, Less), (Greater, Less), (Greater, Equal), (Greater, Greater)])
                }
                _ => false,
            }
        }
        _ => false,
    }
}
