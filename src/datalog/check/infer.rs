//! Infers what each column and variable can hold, and reports conditions that can therefore never be met.

use super::Type;
use super::names::Name;
use crate::datalog::syntax::{Atom, Clause, Comparison, Function, Goal, Literal, Shape, Term, UNRESOLVED, Written};
use crate::datalog::{Program, Schema, Value, Variable};
use crate::source::{Problem, Span};

/// By variable: what it can hold, and the condition that says so.
type Types = Vec<(Type, Option<Span>)>;

/// Gives each derived column the values that its clauses can put there.
pub fn columns(program: &mut Program) {
    for predicate in program.predicates.iter_mut().filter(|predicate| !predicate.clauses.is_empty()) {
        predicate.columns.fill(Type::default());
    }
    for stratum in 0..program.strata.len() {
        let members = program.strata[stratum].clone();
        let clauses: Vec<(usize, usize)> = members
            .iter()
            .flat_map(|&member| program.predicates[member].clauses.iter().map(move |&clause| (member, clause)))
            .collect();
        let recursive = clauses
            .iter()
            .any(|&(_, clause)| program.used_by(clause).any(|used| program.predicates[used].stratum == stratum));
        loop {
            let mut grown = false;
            for &(predicate, clause) in &clauses {
                let head = Typing::new(program, &program.clauses[clause], None).head();
                for (column, found) in program.predicates[predicate].columns.iter_mut().zip(head) {
                    grown |= column.widen(&found);
                }
            }
            if !(grown && recursive) {
                break;
            }
        }
        // Whatever left a column empty is reported where it happens, and not again where the column is used.
        for &member in &members {
            program.predicates[member]
                .columns
                .iter_mut()
                .filter(|column| column.is_empty())
                .for_each(|column| *column = Type::ANY);
        }
    }
}

/// Reports a clause's type errors, and returns its constants that name objects.
pub fn check(program: &Program, clause: usize, schema: &Schema, problems: &mut Vec<Problem>) -> Vec<Name> {
    let mut typing = Typing::new(program, &program.clauses[clause], Some(schema));
    let outer = typing.inputs();
    typing.check(&typing.clause.body, &outer);
    problems.append(&mut typing.problems);
    typing.names
}

struct Typing<'a> {
    program: &'a Program,
    clause: &'a Clause,
    /// Set when problems are wanted.
    schema: Option<&'a Schema>,
    problems: Vec<Problem>,
    names: Vec<Name>,
}

impl<'a> Typing<'a> {
    fn new(program: &'a Program, clause: &'a Clause, schema: Option<&'a Schema>) -> Self {
        Self { program, clause, schema, problems: Vec::new(), names: Vec::new() }
    }

    fn head(&mut self) -> Vec<Type> {
        let mut types = self.inputs();
        let can_hold = self.narrow_any(&self.clause.body, &mut types);
        self.clause.head.iter().filter(|_| can_hold).map(|term| type_of(term, &types)).collect()
    }

    fn inputs(&self) -> Types {
        let mut types = vec![(Type::ANY, None); self.clause.variables.len()];
        if let Some(parent) = self.clause.parent {
            let mut parent = Typing::new(self.program, &self.program.clauses[parent], None);
            types = parent.inputs();
            parent.narrow_any(&parent.clause.body, &mut types);
            types.resize(self.clause.variables.len(), (Type::ANY, None));
        }
        types
    }

    /// Narrows the types to what any of the alternatives allows. False if none can hold.
    fn narrow_any(&mut self, body: &[Vec<Literal>], types: &mut Types) -> bool {
        let (schema, mut union) = (self.schema.take(), None::<Types>);
        for conjunction in body {
            let mut own = types.clone();
            match (self.narrow(conjunction, &mut own), &mut union) {
                (false, _) => {}
                (true, None) => union = Some(own),
                (true, Some(union)) => union.iter_mut().zip(&own).for_each(|(all, one)| _ = all.0.widen(&one.0)),
            }
        }
        self.schema = schema;
        union.map(|union| *types = union).is_some()
    }

    fn narrow(&mut self, conjunction: &[Literal], types: &mut Types) -> bool {
        let mut can_hold = true;
        for literal in conjunction {
            for (term, column) in literal.atom().map(|atom| self.columns(atom)).into_iter().flatten() {
                if let Some(variable) = term.variable() {
                    can_hold &= self.restrict(variable, column, literal.span, types);
                }
            }
        }
        equate(conjunction, types, false);
        for literal in conjunction {
            match &literal.goal {
                Goal::Or(alternatives) => can_hold &= self.narrow_any(alternatives, types),
                Goal::Aggregate(aggregate) if matches!(aggregate.function, Function::Min | Function::Max) => {
                    let mut inner = types.clone();
                    can_hold &= self.narrow_any(&aggregate.nested.body, &mut inner);
                    can_hold &=
                        self.restrict(aggregate.result, &type_of(&aggregate.targets[0], &inner), literal.span, types);
                }
                Goal::Aggregate(aggregate) => {
                    can_hold &= self.restrict(aggregate.result, &Type::NUMBER, literal.span, types)
                }
                _ => {}
            }
        }
        equate(conjunction, types, true);
        can_hold
    }

    fn columns<'b>(&self, atom: &'b Atom) -> impl Iterator<Item = (&'b Term, &'a Type)> + use<'a, 'b> {
        let columns =
            if atom.relation == UNRESOLVED { &[][..] } else { &self.program.predicates[atom.relation].columns };
        atom.arguments.iter().zip(columns)
    }

    fn restrict(&mut self, variable: Variable, allowed: &Type, span: Span, types: &mut Types) -> bool {
        let (current, since) = &types[variable];
        let shared = current.shared_with(allowed);
        if !shared.is_empty() {
            if shared != *current {
                types[variable] = (shared, Some(span));
            }
            return true;
        }
        if let Some(schema) = self.schema {
            let name = Some(self.clause.name(variable)).filter(|name| !name.is_empty());
            let name = name.map_or("this value".to_owned(), |name| format!("`{name}`"));
            let (first, second) = (current.describe(schema), allowed.describe(schema));
            let message = format!("{name} cannot be both {first} and {second}");
            let mut problem = self.clause.problem(span, message, format!("here it is {second}"));
            if let Some(since) = *since {
                problem = problem.label(self.clause.location.source.at(since), format!("here it is {first}"));
            }
            self.problems
                .push(problem.help("check the order of the arguments, and give different things different variables"));
        }
        false
    }

    fn check(&mut self, body: &[Vec<Literal>], outer: &Types) {
        for conjunction in body {
            let mut types = outer.clone();
            self.narrow(conjunction, &mut types);
            for literal in conjunction {
                self.check_literal(literal, &types);
            }
        }
    }

    fn check_literal(&mut self, literal: &Literal, types: &Types) {
        self.check(literal.inner(), types);
        match &literal.goal {
            Goal::Atom(atom) => {
                for (term, column) in self.columns(atom) {
                    self.check_constant(term, column, &format!("this argument of `{}`", atom.name));
                }
            }
            Goal::Compare(comparison, left, right) => {
                self.check_comparison(*comparison, [left, right], literal.span, types)
            }
            Goal::Aggregate(aggregate) => {
                let mut inner = types.clone();
                self.narrow_any(&aggregate.nested.body, &mut inner);
                aggregate
                    .targets
                    .iter()
                    .for_each(|term| self.check_arithmetic(term, aggregate.function == Function::Sum, &inner));
            }
            Goal::Known(..) | Goal::Not(_) | Goal::Or(_) => {}
        }
    }

    fn check_comparison(&mut self, comparison: Comparison, sides: [&Term; 2], span: Span, types: &Types) {
        let Some(schema) = self.schema else { return };
        sides.iter().for_each(|side| self.check_arithmetic(side, false, types));
        let [left, right] = sides.map(|side| type_of(side, types));
        let [left_text, right_text] = sides.map(|side| self.clause.text(side.span));
        let outcome = match (comparison, sides.map(Term::constant)) {
            _ if comparison.orders() && left.orders_with(&right) => return,
            _ if comparison.orders() => "cannot be ordered",
            (_, [None, Some(_)]) => return self.check_constant(sides[1], &left, &format!("`{left_text}`")),
            (_, [Some(_), None]) => return self.check_constant(sides[0], &right, &format!("`{right_text}`")),
            _ if !left.shared_with(&right).is_empty() => return,
            (Comparison::Equal, _) => "are never equal",
            _ => "always differ",
        };
        let describe = |text: &str, holds: &Type| match holds.describe(schema) {
            description if holds.words.len() == 1 && description.trim_matches('`') == text.trim_matches('"') => {
                format!("the word {description}")
            }
            description => format!("`{text}` ({description})"),
        };
        let message = format!("{} and {} {outcome}", describe(left_text, &left), describe(right_text, &right));
        let problem = self.clause.problem(span, message, "");
        self.problems.push(sides.iter().fold(problem, |problem, side| self.explain_word(side, problem)));
    }

    fn check_arithmetic(&mut self, term: &Term, must_be_number: bool, types: &Types) {
        if let Shape::Apply(_, operands) = &term.shape {
            return operands.iter().for_each(|operand| self.check_arithmetic(operand, true, types));
        }
        let holds = type_of(term, types);
        if let Some(schema) = self.schema.filter(|_| must_be_number && !holds.number) {
            let what = if term.constant().is_some() { "text".to_owned() } else { holds.describe(schema) };
            let message = format!("`{}` is {what}, and arithmetic needs a number", self.clause.text(term.span));
            self.problems.push(self.explain_word(term, self.clause.problem(term.span, message, "")));
        }
    }

    /// Adds the likely reason why a bare word stands where a number is needed.
    fn explain_word(&self, term: &Term, problem: Problem) -> Problem {
        match term.constant().filter(|constant| constant.written == Written::Bare).map(|constant| constant.value) {
            Some(Value::Symbol(word))
                if self.program.parameters.iter().any(|parameter| parameter.name == word.as_str()) =>
            {
                problem.help(format!("write `${word}` for the parameter"))
            }
            Some(Value::Symbol(_)) => {
                problem.help("a variable starts with a capital, and text with a hyphen needs quotes")
            }
            _ => problem,
        }
    }

    fn check_constant(&mut self, term: &Term, allowed: &Type, place: &str) {
        let (Some(constant), Some(schema)) = (term.constant(), self.schema) else { return };
        let fits = !allowed.shared_with(&Type::of(constant.value)).is_empty();
        let surely_fits = matches!(constant.value, Value::Unknown(_)) || fits && !allowed.any_text;
        if allowed.kinds != 0 && !surely_fits {
            self.names.push(Name { span: term.span, kinds: allowed.kinds, or_text: fits });
        } else if !fits {
            let message = format!("{place} is never `{}`", constant.text);
            let problem = self.clause.problem(term.span, message, format!("only {}", allowed.describe(schema)));
            let problem = if allowed.has_text() { problem } else { self.explain_word(term, problem) };
            self.problems.push(problem.suggest(constant.text.as_str(), allowed.words.iter().map(|word| word.as_str())));
        }
    }
}

/// Gives a type to each variable that only `=` binds. Constants wait until `last`, since they may name objects.
fn equate(conjunction: &[Literal], types: &mut Types, last: bool) {
    let mut again = true;
    while std::mem::take(&mut again) {
        for literal in conjunction {
            let Goal::Compare(Comparison::Equal, left, right) = &literal.goal else { continue };
            for (side, other) in [(left, right), (right, left)] {
                if let Some(variable) = side.variable().filter(|&variable| types[variable].0 == Type::ANY)
                    && (last || other.constant().is_none())
                    && type_of(other, types) != Type::ANY
                {
                    types[variable] = (type_of(other, types), Some(literal.span));
                    again = true;
                }
            }
        }
    }
}

fn type_of(term: &Term, types: &Types) -> Type {
    match &term.shape {
        Shape::Variable(variable) => types[*variable].0.clone(),
        // Whether a rule is well typed must not depend on which word a project sets.
        Shape::Constant(constant) => match (constant.written, constant.value) {
            (Written::Parameter, Value::Symbol(_)) => Type::TEXT,
            (_, value) => Type::of(value),
        },
        Shape::Apply(..) => Type::NUMBER,
    }
}
