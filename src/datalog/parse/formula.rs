//! Principles, assumptions and `state` lines, and the scope of the variables in their formulas.

use super::lexer::{self, Token};
use super::{Kind, Parse, Parser, header, template};
use crate::datalog::syntax::{Comparison, Literal, Term};
use crate::datalog::{Argument, BodyId, Formula, Naming, Piece, State, Symbol, Template, Variable};
use crate::source::Span;

/// Each scan that a formula looks back costs the prover a copy of its variables.
const MOST_SCANS: u32 = 10_000;

impl Parser<'_> {
    pub(super) fn principle(&mut self, assumed: bool) -> Parse<(Span, Kind)> {
        let start = self.advance();
        let first = self.span();
        if !matches!(self.peek(), Token::Word | Token::Variable | Token::Number) {
            return Err(self.unexpected("an id").help(format!("write `{} some-id: formula.`", self.text(start))));
        }
        // An id has hyphens in it, so it is all the tokens up to a space or a colon.
        self.advance();
        while !matches!(self.peek(), Token::Colon | Token::End)
            && self.span().range().start == self.previous().1.range().end
        {
            self.advance();
        }
        let id = self.since(first);
        if self.peek() != Token::Colon {
            return Err(self.unexpected("`:`").help(format!("write `{} some-id: formula.`", self.text(start))));
        }
        header::check_id(self.text(id), || self.source.at(id))?;
        self.advance();
        let before = self.parsed.clauses.len();
        let (formula, body) = self.formula_and_body(&[])?;
        let (span, clauses, variables) = (self.since(start), before..self.parsed.clauses.len(), self.variables.clone());
        Ok((id, Kind::Principle { id: Symbol::new(self.text(id)), assumed, span, formula, body, clauses, variables }))
    }

    pub(super) fn naming(&mut self) -> Parse<(Span, Kind)> {
        let start = self.advance();
        let head = self.state()?;
        self.expect(Token::Compare(Comparison::Equal), "`=`")?;
        let bound: Vec<Variable> = arguments(&head).collect();
        let (formula, body) = self.formula_and_body(&bound)?;
        let (location, variables) = (self.source.at(self.since(start)), self.variables.clone());
        Ok((head.span, Kind::Naming(Box::new(Naming { head, shipped: false, location, formula, body, variables }))))
    }

    fn formula_and_body(&mut self, bound: &[Variable]) -> Parse<(Formula, Option<BodyId>)> {
        let formula = self.formula()?;
        let body = if self.eat(Token::If) { Some(self.body_clause()?) } else { None };
        match body {
            // A missing full stop is the likelier cause of whatever would be found.
            _ if self.peek() != Token::Period => {}
            Some(body) => self.bind(body, &formula, bound, None, &mut Vec::new())?,
            None if self.variables.is_empty() => {}
            None => self.scope(&formula, bound, None, &mut Vec::new())?,
        }
        Ok((formula, body))
    }

    fn body_clause(&mut self) -> Parse<BodyId> {
        let start = self.span();
        let body = self.body()?;
        Ok(BodyId(self.clause(start, Vec::new(), body)))
    }

    /// Works out what a body is given, and what it must give to the formula under it.
    fn bind(
        &mut self,
        body: BodyId,
        formula: &Formula,
        bound: &[Variable],
        parent: Option<usize>,
        used: &mut Vec<Term>,
    ) -> Parse<()> {
        let literals = || self.parsed.clauses[body.0].body.iter().flatten();
        let mut inputs: Vec<Variable> = literals().flat_map(Literal::variables).filter(|v| bound.contains(v)).collect();
        inputs.sort_unstable();
        inputs.dedup();
        let own: Vec<Variable> = literals().flat_map(Literal::shared).filter(|v| !bound.contains(v)).collect();
        let mut wanted = Vec::new();
        self.scope(formula, &[bound, &own].concat(), Some(body.0), &mut wanted)?;
        wanted.sort_by_key(Term::variable);
        wanted.dedup_by_key(|term| term.variable());
        let (head, outer): (Vec<Term>, _) =
            wanted.into_iter().partition(|term| term.variable().is_some_and(|v| own.contains(&v)));
        let clause = &mut self.parsed.clauses[body.0];
        used.extend(outer.into_iter().chain(inputs.iter().map(|&input| Term::of(input, clause.location.span))));
        (clause.head, clause.inputs, clause.parent, clause.variables) = (head, inputs, parent, self.variables.clone());
        Ok(())
    }

    /// Adds the bound variables that the formula uses to `used`, and refuses any other.
    fn scope(
        &mut self,
        formula: &Formula,
        bound: &[Variable],
        parent: Option<usize>,
        used: &mut Vec<Term>,
    ) -> Parse<()> {
        let (variables, span): (Vec<Variable>, _) = match formula {
            Formula::State(state) => (arguments(state).collect(), state.span),
            Formula::Quoted(template, span) => (template.variables().collect(), *span),
            Formula::Forall(body, inner) | Formula::Exists(body, inner) => {
                return self.bind(*body, inner, bound, parent, used);
            }
            _ => return formula.parts().try_for_each(|part| self.scope(part, bound, parent, used)),
        };
        for variable in variables {
            if !bound.contains(&variable) {
                let name = self.variables[variable].as_str();
                let problem = self.problem(span, format!("the variable `{name}` is not bound"), "used here");
                let problem =
                    problem.help(format!("say after `:-` what it ranges over, or write \"{name}\" if it is a name"));
                let others = bound.iter().map(|&other| self.variables[other].as_str());
                return Err(problem.suggest(name, others.filter(|other| other.len() > 2)));
            }
            used.push(Term::of(variable, span));
        }
        Ok(())
    }

    fn formula(&mut self) -> Parse<Formula> {
        let left = self.implication()?;
        Ok(if self.eat(Token::Iff) { Formula::Iff(left.into(), self.nested(Self::formula)?.into()) } else { left })
    }

    fn implication(&mut self) -> Parse<Formula> {
        let left =
            self.joined(Token::Or, Formula::Or, |parser| parser.joined(Token::And, Formula::And, Self::operand))?;
        Ok(if self.eat(Token::Implies) {
            Formula::Implies(left.into(), self.nested(Self::implication)?.into())
        } else {
            left
        })
    }

    fn joined(
        &mut self,
        operator: Token,
        join: fn(Vec<Formula>) -> Formula,
        read: fn(&mut Self) -> Parse<Formula>,
    ) -> Parse<Formula> {
        let first = read(self)?;
        if self.peek() != operator {
            return Ok(first);
        }
        let mut parts = Vec::with_capacity(2);
        parts.push(first);
        while self.eat(operator) {
            parts.push(read(self)?);
        }
        Ok(join(parts))
    }

    fn operand(&mut self) -> Parse<Formula> {
        let span = self.span();
        match (self.peek(), self.text(span)) {
            (Token::Quoted, text) => {
                self.advance();
                let source = self.source;
                let pieces =
                    template::read(&lexer::unquote(text), &|| source.at(span), |name| match name.starts_with('$') {
                        true => Err(self.problem(span, "the name of a ladder variable cannot hold a parameter", "")),
                        false => Ok(Piece::Variable(self.variable(name))),
                    });
                Ok(Formula::Quoted(pieces?, span))
            }
            (Token::Not, _) | (Token::Word, "not") => {
                self.advance();
                Ok(Formula::Not(self.nested(Self::operand)?.into()))
            }
            (Token::Open, _) => {
                self.advance();
                let inner = self.nested(Self::formula)?;
                self.expect(Token::Close, "an operator or `)`")?;
                Ok(inner)
            }
            (Token::Word, word @ ("true" | "false")) => {
                self.advance();
                Ok(Formula::Constant(word == "true"))
            }
            (Token::Word, word @ ("prev" | "next")) => self.nested(|parser| parser.other_scan(word == "prev")),
            (Token::Word, word @ ("forall" | "exists")) => self
                .nested(|parser| parser.quantified(if word == "forall" { Formula::Forall } else { Formula::Exists })),
            (Token::Word, _) => Ok(Formula::State(self.state()?)),
            (Token::Variable | Token::Number, _) if self.ahead(1) != Token::Open => {
                Err(self.unexpected("a formula").help("a ladder variable is written in quotes, as in \"T1.CLR\""))
            }
            _ => Err(self.unexpected("a formula")),
        }
    }

    fn other_scan(&mut self, earlier: bool) -> Parse<Formula> {
        self.advance();
        self.expect(Token::Open, "`(`")?;
        let (inner, mut scans) = (Box::new(self.formula()?), 1);
        if earlier && self.eat(Token::Comma) {
            let number = self.text(self.span()).parse().ok().filter(|scans| (1..=MOST_SCANS).contains(scans));
            scans =
                number.ok_or_else(|| self.unexpected(&format!("a whole number of scans, from 1 to {MOST_SCANS}")))?;
            self.advance();
        }
        self.expect(Token::Close, "an operator or `)`")?;
        Ok(if earlier { Formula::Prev(inner, scans) } else { Formula::Next(inner) })
    }

    fn quantified(&mut self, quantifier: fn(BodyId, Box<Formula>) -> Formula) -> Parse<Formula> {
        self.advance();
        self.expect(Token::OpenBrace, "`{`")?;
        let body = self.body_clause()?;
        self.expect(Token::Colon, "`,` or `:`")?;
        let inner = self.formula()?;
        self.expect(Token::CloseBrace, "an operator or `}`")?;
        Ok(quantifier(body, inner.into()))
    }

    fn state(&mut self) -> Parse<State> {
        let name = self.expect(Token::Word, "the name of a state")?;
        let arguments = self.arguments(|parser| match parser.eat(Token::Variable) {
            true => Ok(Argument::Variable(parser.variable(parser.text(parser.previous().1)))),
            false => Ok(Argument::Constant(parser.constant("a variable, a word or a name in quotes")?.text)),
        })?;
        Ok(State { name: Symbol::new(self.text(name)), arguments, span: self.since(name) })
    }
}

fn arguments(state: &State) -> impl Iterator<Item = Variable> {
    state.arguments.iter().filter_map(|argument| match *argument {
        Argument::Variable(variable) => Some(variable),
        Argument::Constant(_) => None,
    })
}

impl Template {
    fn variables(&self) -> impl Iterator<Item = Variable> {
        let pieces = if let Self::Pieces(pieces) = self { &pieces[..] } else { &[] };
        pieces.iter().filter_map(|piece| if let Piece::Variable(variable) = *piece { Some(variable) } else { None })
    }
}
