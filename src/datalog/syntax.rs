//! Clauses, as the parser builds them and the later passes complete them.

use super::{Symbol, Value, Variable};
use crate::source::{Location, Problem, Span};

/// A rule, a query, or one body of a principle.
#[derive(Clone, Debug)]
pub struct Clause {
    pub location: Location,
    pub unit: usize,
    /// What an answer consists of. A regulation has the other variables of its message after its arguments.
    pub head: Vec<Term>,
    pub body: Body,
    /// A variable that stands in for an expression has an empty name.
    pub variables: Vec<Symbol>,
    /// The variables that are bound before the body is asked, and the clause that binds them, if one does.
    pub inputs: Vec<Variable>,
    pub parent: Option<usize>,
    pub parameters: Vec<Symbol>,
}

impl Clause {
    pub fn problem(&self, span: Span, message: impl Into<String>, label: impl Into<String>) -> Problem {
        Problem::new(message).label(self.location.source.at(span), label)
    }

    pub fn text(&self, span: Span) -> &str {
        &self.location.source.text()[span.range()]
    }

    pub fn name(&self, variable: Variable) -> &'static str {
        self.variables[variable].as_str()
    }
}

/// Alternatives, each of them a conjunction.
pub type Body = Vec<Vec<Literal>>;

#[derive(Clone, Debug)]
pub struct Literal {
    pub goal: Goal,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Goal {
    Atom(Atom),
    Compare(Comparison, Term, Term),
    /// `known(X)` if true, else `unknown(X)`.
    Known(bool, Term),
    Not(Nested),
    Aggregate(Aggregate),
    /// Multiplied out before evaluation.
    Or(Body),
}

/// Its arguments are variables and constants only.
#[derive(Clone, Debug)]
pub struct Atom {
    pub name: Symbol,
    pub arguments: Vec<Term>,
    /// [`UNRESOLVED`] until the name has been looked up.
    pub relation: usize,
}

pub const UNRESOLVED: usize = usize::MAX;

/// A body with variables of its own.
#[derive(Clone, Debug)]
pub struct Nested {
    pub body: Body,
    /// The variables that it shares with its surroundings, which must bind them.
    pub outer: Vec<Variable>,
}

#[derive(Clone, Debug)]
pub struct Aggregate {
    pub function: Function,
    pub result: Variable,
    /// What stands before the colon.
    pub targets: Vec<Term>,
    pub nested: Nested,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Count,
    Sum,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub fn orders(self) -> bool {
        !matches!(self, Self::Equal | Self::Unequal)
    }

    pub fn accepts(self, ordering: std::cmp::Ordering) -> bool {
        match self {
            Self::Equal => ordering.is_eq(),
            Self::Unequal => ordering.is_ne(),
            Self::Less => ordering.is_lt(),
            Self::AtMost => ordering.is_le(),
            Self::Greater => ordering.is_gt(),
            Self::AtLeast => ordering.is_ge(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Term {
    pub shape: Shape,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Variable(Variable),
    Constant(Constant),
    Apply(Operator, Vec<Term>),
}

#[derive(Clone, Copy, Debug)]
pub struct Constant {
    pub value: Value,
    /// Without its quotes. For a parameter, the name until the value has been filled in.
    pub text: Symbol,
    pub written: Written,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Written {
    Bare,
    Quoted,
    Parameter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Abs,
    Min,
    Max,
    Floor,
    Ceil,
    Round,
}

impl Term {
    pub fn of(variable: Variable, span: Span) -> Self {
        Self { shape: Shape::Variable(variable), span }
    }

    pub fn variable(&self) -> Option<Variable> {
        if let Shape::Variable(variable) = self.shape { Some(variable) } else { None }
    }

    pub fn constant(&self) -> Option<Constant> {
        if let Shape::Constant(constant) = self.shape { Some(constant) } else { None }
    }

    /// Visits this term and every term within it.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        if let Shape::Apply(_, operands) = &self.shape {
            operands.iter().for_each(|operand| operand.visit(visit));
        }
    }

    pub fn is_bound(&self, bound: &[bool]) -> bool {
        match &self.shape {
            Shape::Variable(variable) => bound[*variable],
            Shape::Constant(_) => true,
            Shape::Apply(_, operands) => operands.iter().all(|operand| operand.is_bound(bound)),
        }
    }
}

/// The variables in the terms, as often as they occur.
pub fn variables_in<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Variable> {
    let mut variables = Vec::new();
    terms.into_iter().for_each(|term| term.visit(&mut |term| variables.extend(term.variable())));
    variables
}

impl Literal {
    /// Its terms, without those of the literals within it.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let (list, last) = match &self.goal {
            Goal::Atom(Atom { arguments: terms, .. }) | Goal::Aggregate(Aggregate { targets: terms, .. }) => {
                (&terms[..], None)
            }
            Goal::Compare(_, left, right) => (std::slice::from_ref(left), Some(right)),
            Goal::Known(_, term) => (&[][..], Some(term)),
            Goal::Not(_) | Goal::Or(_) => (&[][..], None),
        };
        list.iter().chain(last)
    }

    pub fn atom(&self) -> Option<&Atom> {
        if let Goal::Atom(atom) = &self.goal { Some(atom) } else { None }
    }

    pub fn nested(&self) -> Option<&Nested> {
        match &self.goal {
            Goal::Not(nested) | Goal::Aggregate(Aggregate { nested, .. }) => Some(nested),
            _ => None,
        }
    }

    /// The alternatives within it, if it has any.
    pub fn inner(&self) -> &[Vec<Literal>] {
        match &self.goal {
            Goal::Or(body) => body,
            _ => self.nested().map_or(&[], |nested| &nested.body),
        }
    }

    /// Visits this literal and every literal within it.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Literal)) {
        visit(self);
        self.inner().iter().flatten().for_each(|literal| literal.visit(visit));
    }

    /// The variables that it shares with the rest of its conjunction.
    pub fn shared(&self) -> Vec<Variable> {
        match &self.goal {
            Goal::Not(nested) => nested.outer.clone(),
            Goal::Aggregate(aggregate) => [&aggregate.nested.outer[..], &[aggregate.result]].concat(),
            Goal::Or(body) => body.iter().flatten().flat_map(Self::shared).collect(),
            _ => variables_in(self.terms()),
        }
    }

    /// Every variable in it at any depth, as often as it occurs.
    pub fn variables(&self) -> Vec<Variable> {
        let mut variables = Vec::new();
        self.visit(&mut |literal| variables.extend(variables_in(literal.terms())));
        variables
    }
}

/// Every literal of a body, at any depth.
pub fn literals(body: &[Vec<Literal>]) -> Vec<&Literal> {
    let mut all = Vec::new();
    body.iter().flatten().for_each(|literal| literal.visit(&mut |literal| all.push(literal)));
    all
}
