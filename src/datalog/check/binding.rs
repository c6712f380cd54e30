//! Which variables a nested body shares with its surroundings, and whether each variable gets a value.

use crate::datalog::syntax::{
    Aggregate, Body, Clause, Comparison, Function, Goal, Literal, Term, literals, variables_in,
};
use crate::datalog::{Program, Variable};
use crate::source::Problem;

/// The most conditions that a body may have once its disjunctions are multiplied out.
const LARGEST_BODY: usize = 20_000;

/// Multiplies out disjunctions, and finds the outer variables of each negation and aggregate.
pub fn normalise(clause: &mut Clause) -> Result<(), Problem> {
    let visible = [variables_in(&clause.head), clause.inputs.clone()].concat();
    clause.body = multiply(std::mem::take(&mut clause.body), &visible).ok_or_else(|| {
        let problem =
            Problem::new("this clause has too many combinations of alternatives").label(clause.location.clone(), "");
        problem.help("move some of the `;` groups into helpers")
    })?;
    Ok(())
}

fn multiply(body: Body, visible: &[Variable]) -> Option<Body> {
    let mut alternatives = Vec::new();
    for conjunction in body {
        if conjunction.iter().all(|literal| literal.inner().is_empty()) {
            alternatives.push(conjunction);
            continue;
        }
        let shared: Vec<Vec<Variable>> = conjunction.iter().map(Literal::shared).collect();
        let mut product = vec![Vec::new()];
        for (place, mut literal) in conjunction.into_iter().enumerate() {
            let around = || [visible, &shared[..place].concat(), &shared[place + 1..].concat()].concat();
            let mut outer = Vec::new();
            if literal.nested().is_some() {
                let (around, inside) = (around(), literal.variables());
                outer.extend(inside.into_iter().filter(|variable| around.contains(variable)));
                outer.sort_unstable();
                outer.dedup();
            }
            let targets = variables_in(literal.terms());
            let factors = match &mut literal.goal {
                Goal::Or(inner) => multiply(std::mem::take(inner), &around())?,
                Goal::Not(nested) | Goal::Aggregate(Aggregate { nested, .. }) => {
                    nested.body = multiply(std::mem::take(&mut nested.body), &[&outer[..], &targets].concat())?;
                    nested.outer = outer;
                    vec![vec![literal]]
                }
                _ => vec![vec![literal]],
            };
            if literals(&product).len() * factors.len() + literals(&factors).len() * product.len() > LARGEST_BODY {
                return None;
            }
            product =
                product.iter().flat_map(|start| factors.iter().map(move |end| [&start[..], end].concat())).collect();
        }
        alternatives.append(&mut product);
    }
    Some(alternatives)
}

/// Whether the literal can be evaluated once these variables are bound.
pub fn is_ready(program: &Program, literal: &Literal, bound: &[bool]) -> bool {
    match &literal.goal {
        Goal::Atom(atom) => {
            let modes = program.predicates.get(atom.relation).map_or(&[][..], |predicate| predicate.modes());
            modes.is_empty()
                || modes.iter().any(|mode| mode.given.iter().all(|&column| atom.arguments[column].is_bound(bound)))
        }
        Goal::Compare(Comparison::Equal, left, right) => [(left, right), (right, left)]
            .iter()
            .any(|(side, other)| other.is_bound(bound) && (side.variable().is_some() || side.is_bound(bound))),
        Goal::Compare(..) | Goal::Known(..) => literal.terms().all(|term| term.is_bound(bound)),
        Goal::Not(nested) | Goal::Aggregate(Aggregate { nested, .. }) => {
            nested.outer.iter().all(|&variable| bound[variable])
        }
        Goal::Or(_) => false,
    }
}

/// Marks the variables that have values once the literal has been evaluated.
pub fn bind(literal: &Literal, bound: &mut [bool]) {
    match &literal.goal {
        Goal::Atom(_) | Goal::Compare(Comparison::Equal, ..) => {
            literal.terms().filter_map(Term::variable).for_each(|v| bound[v] = true)
        }
        Goal::Aggregate(aggregate) => bound[aggregate.result] = true,
        _ => {}
    }
}

pub fn check(program: &Program, clause: &Clause, problems: &mut Vec<Problem>) {
    let mut bound = vec![false; clause.variables.len()];
    clause.inputs.iter().for_each(|&input| bound[input] = true);
    problems.extend(Binder { program, clause }.body(&clause.body, &bound, &clause.head).err());
}

struct Binder<'a> {
    program: &'a Program,
    clause: &'a Clause,
}

impl Binder<'_> {
    fn body(&self, body: &Body, outer: &[bool], wanted: &[Term]) -> Result<(), Problem> {
        for conjunction in body {
            let (mut bound, mut waiting) = (outer.to_vec(), conjunction.iter().collect::<Vec<_>>());
            while let Some(ready) = waiting.iter().position(|literal| is_ready(self.program, literal, &bound)) {
                bind(waiting.remove(ready), &mut bound);
            }
            if !waiting.is_empty() {
                return Err(self.stuck(&waiting, &bound, wanted));
            }
            if let Some(term) = unbound(wanted, &bound).first() {
                let help = if body.len() > 1 { "each alternative of `;` must give it a value" } else { "" };
                return Err(self.not_bound(term, help));
            }
            conjunction.iter().try_for_each(|literal| self.nested(literal, &bound))?;
        }
        Ok(())
    }

    fn nested(&self, literal: &Literal, bound: &[bool]) -> Result<(), Problem> {
        match &literal.goal {
            Goal::Not(nested) => {
                let is_one_atom = matches!(&nested.body[..], [only] if only.len() == 1 && only[0].atom().is_some());
                let own = unbound(nested.body[0].iter().filter(|_| is_one_atom).flat_map(Literal::terms), bound);
                match own.iter().find(|term| self.clause.text(term.span).starts_with(char::is_uppercase)) {
                    Some(term) => {
                        Err(self.not_bound(term, "`not` gives no values: write `_` to mean \"for any value\""))
                    }
                    None => self.body(&nested.body, bound, &[]),
                }
            }
            Goal::Aggregate(Aggregate { function, targets, nested, .. }) => {
                let fixed = !targets.is_empty()
                    && targets.iter().all(|term| term.variable().is_some_and(|variable| bound[variable]));
                if fixed && *function != Function::Sum {
                    let name = self.clause.text(targets[0].span);
                    let message =
                        format!("`{name}` is also used outside the braces, so it has only one value inside them");
                    return Err(self
                        .clause
                        .problem(targets[0].span, message, "")
                        .help("give the variable inside another name"));
                }
                self.body(&nested.body, bound, targets)
            }
            _ => Ok(()),
        }
    }

    /// Blames a variable that none of the waiting conditions could bind, since the others wait for it.
    fn stuck(&self, waiting: &[&Literal], bound: &[bool], wanted: &[Term]) -> Problem {
        let mut bindable = bound.to_vec();
        waiting.iter().filter(|literal| literal.atom().is_none()).for_each(|literal| bind(literal, &mut bindable));
        for bound in [&bindable[..], bound] {
            for literal in waiting.iter().filter(|literal| literal.atom().is_some()).chain(waiting) {
                let shared = literal.shared();
                let mut terms = Vec::new();
                literal.visit(&mut |inner| terms.extend(unbound(inner.terms(), bound)));
                terms.retain(|term| {
                    term.variable().is_some_and(|v| shared.contains(&v) && !self.clause.name(v).is_empty())
                });
                let Some(term) = terms.first() else { continue };
                let in_head = wanted.iter().any(|wanted| wanted.variable() == term.variable());
                return match &literal.goal {
                    Goal::Atom(atom) => self.not_given(literal, atom.relation),
                    Goal::Not(_) => {
                        self.not_bound(term, "`not` gives no values: add a condition that says what it ranges over")
                    }
                    Goal::Aggregate(aggregate) if aggregate.targets.iter().any(|target| target.span == term.span) => {
                        self.not_bound(
                            term,
                            "it is also used outside the braces: give the variable inside another name",
                        )
                    }
                    Goal::Aggregate(_) if in_head => {
                        self.not_bound(term, "it is reported, so a condition outside the braces must bind it")
                    }
                    Goal::Aggregate(_) => {
                        self.not_bound(term, "it is used outside the braces, so a condition there must bind it")
                    }
                    _ => self.not_bound(term, ""),
                };
            }
        }
        self.clause.problem(waiting[0].span, "this condition needs a value that nothing gives", "")
    }

    fn not_given(&self, literal: &Literal, predicate: usize) -> Problem {
        let predicate = &self.program.predicates[predicate];
        let names = predicate.column_names();
        let modes = predicate.modes();
        let least = modes.iter().filter(|mode| {
            !modes
                .iter()
                .any(|other| other.given.len() < mode.given.len() && other.given.iter().all(|c| mode.given.contains(c)))
        });
        let ways: Vec<String> =
            least.map(|mode| mode.given.iter().map(|&c| names[c].as_str()).collect::<Vec<_>>().join(" and ")).collect();
        let message = format!(
            "`{}({})` can be asked only when {} is given",
            predicate.name,
            names.join(", "),
            ways.join(if ways.iter().any(|way| way.contains(' ')) { ", or " } else { " or " })
        );
        self.clause.problem(literal.span, message, "").help("add a condition that says which objects to ask about")
    }

    fn not_bound(&self, term: &Term, help: &str) -> Problem {
        let name = term.variable().map_or("", |variable| self.clause.name(variable));
        let plain = |name: &str| name.replace('_', "").to_lowercase();
        let parameter = self.program.parameters.iter().find(|parameter| plain(&parameter.name) == plain(name));
        let help = match help {
            _ if name == "_" => "`_` is a new variable each time: give it a name and a value".to_owned(),
            "" => format!("use it in a relation or set it with `=`; if it is a name, write \"{name}\""),
            _ => help.to_owned(),
        };
        let help = parameter.map_or(help, |parameter| format!("write `${}` for the parameter", parameter.name));
        self.clause
            .problem(term.span, format!("the variable `{name}` is not bound"), "nothing gives it a value")
            .help(help)
    }
}

fn unbound<'a>(terms: impl IntoIterator<Item = &'a Term>, bound: &[bool]) -> Vec<&'a Term> {
    let mut found = Vec::new();
    terms
        .into_iter()
        .for_each(|term| term.visit(&mut |term| found.extend(term.variable().filter(|&v| !bound[v]).map(|_| term))));
    found
}
