//! Bodies: conditions, arithmetic and aggregates.

use super::lexer::Token;
use super::{Parse, Parser};
use crate::datalog::syntax::{
    Aggregate, Atom, Body, Comparison, Constant, Function, Goal, Literal, Nested, Operator, Shape, Term, UNRESOLVED,
    Written,
};
use crate::datalog::{Symbol, Value};

/// A set of columns is one machine word.
const MOST_ARGUMENTS: usize = 64;
/// Evaluation goes one call deeper for each condition.
const MOST_CONDITIONS: usize = 200;

const FUNCTIONS: [(&str, Operator, usize); 6] = [
    ("abs", Operator::Abs, 1),
    ("min", Operator::Min, 2),
    ("max", Operator::Max, 2),
    ("floor", Operator::Floor, 1),
    ("ceil", Operator::Ceil, 1),
    ("round", Operator::Round, 1),
];

const AGGREGATES: [(&str, Function); 4] =
    [("count", Function::Count), ("sum", Function::Sum), ("min", Function::Min), ("max", Function::Max)];

impl Parser<'_> {
    pub(super) fn body(&mut self) -> Parse<Body> {
        self.list(Token::Semicolon, |parser| Ok(parser.list(Token::Comma, Self::condition)?.concat()))
    }

    /// One condition as it is written, after the literals that were hoisted out of it.
    fn condition(&mut self) -> Parse<Vec<Literal>> {
        let (start, waiting) = (self.span(), std::mem::take(&mut self.hoisted));
        let goal = self.nested(Self::goal)?;
        let mut literals = std::mem::replace(&mut self.hoisted, waiting);
        self.literals += 1;
        if self.literals > MOST_CONDITIONS {
            let problem = self.problem(start, format!("a clause has at most {MOST_CONDITIONS} conditions"), "");
            return Err(problem.help("move some of them into a helper, or list the cases as facts"));
        }
        match goal {
            Goal::Or(mut body) if body.len() == 1 => literals.append(&mut body[0]),
            goal => literals.push(Literal { goal, span: self.since(start) }),
        }
        Ok(literals)
    }

    fn goal(&mut self) -> Parse<Goal> {
        let start = self.span();
        match self.peek() {
            Token::Not | Token::Word if self.peek() == Token::Not || self.text(start) == "not" => {
                self.advance();
                Ok(Goal::Not(Nested { body: vec![self.condition()?], outer: Vec::new() }))
            }
            Token::Open if !self.continues_term(0) => {
                self.advance();
                let body = self.body()?;
                self.expect(Token::Close, "`,`, `;` or `)`")?;
                Ok(Goal::Or(body))
            }
            Token::Word if !self.continues_term(1) => {
                let mut atom = self.atom()?;
                match (atom.name.as_str(), atom.arguments.len()) {
                    (name @ ("known" | "unknown"), 1) => Ok(Goal::Known(name == "known", atom.arguments.remove(0))),
                    _ => Ok(Goal::Atom(atom)),
                }
            }
            Token::Variable if self.ahead(1) == Token::Open => Err(self.unexpected("a condition")),
            Token::Word
            | Token::Variable
            | Token::Parameter
            | Token::Number
            | Token::Quoted
            | Token::Minus
            | Token::Open => self.comparison(),
            _ => Err(self.unexpected("a condition")),
        }
    }

    /// Whether an operator stands at this distance, or after the parentheses that open there.
    fn continues_term(&self, mut distance: usize) -> bool {
        let mut open = 0_usize;
        while open > 0 || self.ahead(distance) == Token::Open {
            match self.ahead(distance) {
                Token::Open => open += 1,
                Token::Close => open -= 1,
                Token::End | Token::Period => return false,
                _ => {}
            }
            distance += 1;
        }
        match self.ahead(distance) {
            Token::Compare(_) | Token::Plus | Token::Minus | Token::Star | Token::Slash | Token::OpenBrace => true,
            Token::Word => self.text(self.tokens[self.next + distance].1) == "is",
            _ => false,
        }
    }

    fn comparison(&mut self) -> Parse<Goal> {
        let after_number = self.next > 1 && self.tokens[self.next - 2].0 == Token::Number;
        let left = self.term()?;
        let comparison = match self.peek() {
            Token::Compare(comparison) => comparison,
            Token::Word if self.text(self.span()) == "is" => Comparison::Equal,
            _ if after_number && left.constant().is_some_and(|constant| matches!(constant.value, Value::Number(_))) => {
                let problem = self.problem(left.span, "a number is not a condition", "");
                return Err(
                    problem.help("write decimals with a point, as in 7.5, and thousands with nothing, as in 1200")
                );
            }
            _ => return Err(self.unexpected("a comparison such as `<` or `=`")),
        };
        self.advance();
        let right = self.term()?;
        if let Token::Compare(_) = self.peek() {
            let problem = self.problem(self.span(), "a comparison has only two sides", "");
            return Err(problem.help("write two conditions, as in `100 < L, L < 200`"));
        }
        Ok(Goal::Compare(comparison, left, right))
    }

    pub(super) fn atom(&mut self) -> Parse<Atom> {
        let name = self.expect(Token::Word, "a relation's name")?;
        let mut arguments = self.arguments(Self::term)?;
        for argument in arguments.iter_mut().filter(|argument| matches!(argument.shape, Shape::Apply(..))) {
            let (span, expression) = (argument.span, argument.clone());
            *argument = self.hoist(span, |result| Goal::Compare(Comparison::Equal, Term::of(result, span), expression));
        }
        if arguments.len() > MOST_ARGUMENTS {
            return Err(self.problem(name, format!("a relation has at most {MOST_ARGUMENTS} arguments"), ""));
        }
        Ok(Atom { name: Symbol::new(self.text(name)), arguments, relation: UNRESOLVED })
    }

    /// A list in parentheses, if one follows.
    pub(super) fn arguments<T>(&mut self, read: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        if !self.eat(Token::Open) || self.eat(Token::Close) {
            return Ok(Vec::new());
        }
        let arguments = self.list(Token::Comma, read)?;
        self.expect(Token::Close, "`,` or `)`")?;
        Ok(arguments)
    }

    fn term(&mut self) -> Parse<Term> {
        self.chain([(Token::Plus, Operator::Add), (Token::Minus, Operator::Subtract)], |parser| {
            parser.chain([(Token::Star, Operator::Multiply), (Token::Slash, Operator::Divide)], Self::factor)
        })
    }

    fn chain(&mut self, operators: [(Token, Operator); 2], read: fn(&mut Self) -> Parse<Term>) -> Parse<Term> {
        let (start, depth) = (self.span(), self.depth);
        let mut left = read(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(token, _)| *token == self.peek()) {
            self.advance();
            self.deepen()?;
            left = Term { shape: Shape::Apply(operator, vec![left, read(self)?]), span: self.since(start) };
        }
        self.depth = depth;
        Ok(left)
    }

    fn factor(&mut self) -> Parse<Term> {
        let start = self.span();
        let shape = match (self.peek(), self.ahead(1)) {
            (Token::Open, _) => {
                self.advance();
                let term = self.nested(Self::term)?;
                self.expect(Token::Close, "`)`")?;
                return Ok(term);
            }
            (Token::Word, Token::OpenBrace) => return self.nested(Self::aggregate),
            (Token::Word, Token::Open) => self.nested(Self::function)?,
            (Token::Minus, next) if next != Token::Number => {
                self.advance();
                Shape::Apply(Operator::Negate, vec![self.nested(Self::factor)?])
            }
            (Token::Variable, _) => {
                self.advance();
                Shape::Variable(self.variable(self.text(start)))
            }
            (Token::Parameter, _) => {
                self.advance();
                let text = Symbol::new(&self.text(start)[1..]);
                Shape::Constant(Constant { value: Value::Unknown(text), text, written: Written::Parameter })
            }
            _ => Shape::Constant(self.constant("a variable or a value")?),
        };
        Ok(Term { shape, span: self.since(start) })
    }

    fn function(&mut self) -> Parse<Shape> {
        let span = self.advance();
        let name = self.text(span);
        let Some(&(_, operator, arity)) = FUNCTIONS.iter().find(|(known, ..)| *known == name) else {
            let help = match name {
                "count" | "sum" => "an aggregate has braces: `count { ... }`, `sum { L : ... }`".to_owned(),
                _ => format!("a relation gives its value in an argument, as in `{name}(X, Value), Value > 0`"),
            };
            let problem = self.problem(span, format!("`{name}` is not a function"), "").help(help);
            return Err(problem.suggest(name, FUNCTIONS.map(|(name, ..)| name)));
        };
        let operands = self.arguments(Self::term)?;
        if operands.len() != arity {
            let wanted = if arity == 1 { "one number" } else { "two numbers, or a body in braces" };
            return Err(self.problem(self.since(span), format!("`{name}` takes {wanted}"), ""));
        }
        Ok(Shape::Apply(operator, operands))
    }

    fn aggregate(&mut self) -> Parse<Term> {
        let start = self.advance();
        let name = self.text(start);
        let Some(&(_, function)) = AGGREGATES.iter().find(|(known, _)| *known == name) else {
            let problem = self.problem(start, format!("`{name}` is not an aggregate"), "");
            return Err(problem.help(match name {
                "forall" => "it belongs in a formula; here write `not (a(X), not b(X))` for \"every a is b\"",
                "exists" => "it belongs in a formula; here just write the conditions",
                _ => "the aggregates are count, sum, min and max",
            }));
        };
        self.advance();
        let waiting = std::mem::take(&mut self.hoisted);
        let mut targets = Vec::new();
        if self.colon_follows() {
            targets = self.list(Token::Comma, Self::term)?;
            self.expect(Token::Colon, "`:`")?;
        }
        if function != Function::Count && targets.len() != 1 {
            let problem = self.problem(start, format!("`{name}` needs one value, before a colon"), "");
            return Err(problem.help(format!("write `{name} {{ Value : conditions }}`")));
        }
        let hoisted = std::mem::replace(&mut self.hoisted, waiting);
        let mut body = self.body()?;
        body.iter_mut().for_each(|conjunction| conjunction.extend(hoisted.iter().cloned()));
        self.expect(Token::CloseBrace, "`,` or `}`")?;
        let nested = Nested { body, outer: Vec::new() };
        Ok(self.hoist(self.since(start), |result| Goal::Aggregate(Aggregate { function, result, targets, nested })))
    }

    /// Whether the braces that have just been opened hold a colon of their own.
    fn colon_follows(&self) -> bool {
        let mut open = 1;
        for (token, _) in &self.tokens[self.next..] {
            match token {
                Token::Colon if open == 1 => return true,
                Token::OpenBrace => open += 1,
                Token::CloseBrace if open > 1 => open -= 1,
                Token::CloseBrace | Token::Period => break,
                _ => {}
            }
        }
        false
    }
}
