//! Files to items. After a syntax error the parser goes on at the next clause.

mod body;
mod formula;
pub mod header;
mod lexer;
pub mod template;

use std::ops::Range;

use rustc_hash::FxHashSet;

use self::header::Fields;
use self::lexer::Token;
use super::syntax::{Body, Clause, Comparison, Constant, Goal, Literal, Term, Written};
use super::{BodyId, Formula, Naming, Symbol, Variable};
use crate::source::{Limit, Limits, Location, Problem, Source, Span};

/// What has been read from all the files so far.
#[derive(Default)]
pub struct Parsed {
    pub items: Vec<Item>,
    pub clauses: Vec<Clause>,
    /// The words of whatever could not be read, which must not be reported again as undefined.
    pub broken: FxHashSet<Symbol>,
    pub problems: Vec<Problem>,
}

pub struct Item {
    pub unit: usize,
    /// The name or id at its start.
    pub location: Location,
    pub fields: Option<Box<Fields>>,
    pub kind: Kind,
}

pub enum Kind {
    Rule {
        name: Symbol,
        clause: usize,
    },
    Parameter {
        default: Constant,
    },
    /// `clauses` are its body and those of its quantifiers.
    Principle {
        id: Symbol,
        assumed: bool,
        span: Span,
        formula: Formula,
        body: Option<BodyId>,
        clauses: Range<usize>,
        variables: Vec<Symbol>,
    },
    Naming(Box<Naming>),
}

impl Parsed {
    pub fn file(&mut self, source: &Source, unit: usize, limits: &Limits) {
        let mut parser = Parser::new(self, source, unit, limits);
        while parser.peek() != Token::End {
            let fields = parser.fields();
            let (first, clauses) = (parser.next, parser.parsed.clauses.len());
            if let Err(problem) = parser.item(fields) {
                parser.parsed.clauses.truncate(clauses);
                parser.parsed.problems.push(problem);
                parser.recover(first);
            }
        }
    }

    /// The clause whose head is the query's named variables.
    pub fn query(&mut self, source: &Source, unit: usize, limits: &Limits) -> Option<usize> {
        let query = Parser::new(self, source, unit, limits).query();
        query.map_err(|problem| self.problems.push(problem)).ok()
    }
}

type Parse<T> = Result<T, Problem>;

struct Parser<'a> {
    parsed: &'a mut Parsed,
    source: &'a Source,
    unit: usize,
    limits: &'a Limits,
    tokens: Vec<(Token, Span)>,
    next: usize,
    // The rest is about the item being read.
    depth: usize,
    literals: usize,
    variables: Vec<Symbol>,
    /// Literals that bind the variables standing in for expressions and aggregates.
    hoisted: Vec<Literal>,
}

impl<'a> Parser<'a> {
    fn new(parsed: &'a mut Parsed, source: &'a Source, unit: usize, limits: &'a Limits) -> Self {
        let tokens = lexer::tokens(source.text());
        Self {
            parsed,
            source,
            unit,
            limits,
            tokens,
            next: 0,
            depth: 0,
            literals: 0,
            variables: vec![],
            hoisted: vec![],
        }
    }

    fn fields(&mut self) -> Option<Box<Fields>> {
        let mut lines = Vec::new();
        while self.peek() == Token::Header {
            lines.push(self.advance());
        }
        Fields::read(self.source, &lines, &mut self.parsed.problems).map(Box::new)
    }

    fn item(&mut self, fields: Option<Box<Fields>>) -> Parse<()> {
        (self.depth, self.literals) = (0, 0);
        self.variables.clear();
        self.hoisted.clear();
        let is_keyword =
            self.peek() == Token::Word && !matches!(self.ahead(1), Token::Open | Token::If | Token::Period);
        let keyword = if is_keyword { self.text(self.span()) } else { "" };
        if let Some(fields) =
            fields.as_ref().filter(|_| self.peek() == Token::End || matches!(keyword, "param" | "state"))
        {
            let problem = fields.without_clause();
            return Err(if is_keyword {
                problem.help(format!("move the `{keyword}` line above the header"))
            } else {
                problem
            });
        }
        let (name, kind) = match keyword {
            "param" => self.parameter()?,
            "state" => self.naming()?,
            "always" | "assume" => self.principle(keyword == "assume")?,
            _ if self.peek() == Token::Word && matches!(self.ahead(1), Token::Word | Token::Variable) => {
                let problem = self.problem(self.span(), format!("`{keyword}` is not a keyword"), "");
                let problem = problem.help("a clause starts with `name(...)`, `param`, `state`, `always` or `assume`");
                return Err(problem.suggest(keyword, ["param", "state", "always", "assume"]));
            }
            _ => self.rule()?,
        };
        self.expect(Token::Period, "`.`")?;
        self.parsed.items.push(Item { unit: self.unit, location: self.source.at(name), fields, kind });
        Ok(())
    }

    fn parameter(&mut self) -> Parse<(Span, Kind)> {
        self.advance();
        let name = self.expect(Token::Word, "the parameter's name, starting with a small letter")?;
        self.expect(Token::Compare(Comparison::Equal), "`=`")?;
        Ok((name, Kind::Parameter { default: self.constant("a number, a word or text in quotes")? }))
    }

    fn rule(&mut self) -> Parse<(Span, Kind)> {
        let start = self.span();
        let head = self.atom()?;
        let hoisted = std::mem::take(&mut self.hoisted);
        let mut body = if self.eat(Token::If) { self.body()? } else { vec![Vec::new()] };
        body.iter_mut().for_each(|conjunction| conjunction.extend(hoisted.iter().cloned()));
        let clause = self.clause(start, head.arguments, body);
        Ok((start, Kind::Rule { name: head.name, clause }))
    }

    fn query(&mut self) -> Parse<usize> {
        let start = self.span();
        let body = self.body()?;
        self.eat(Token::Period);
        self.expect(Token::End, "`,` or the end of the query")?;
        let mut shown: Vec<Variable> = body.iter().flatten().flat_map(Literal::shared).collect();
        shown.retain(|&variable| self.variables[variable].as_str().starts_with(char::is_uppercase));
        shown.sort_unstable();
        shown.dedup();
        Ok(self.clause(start, shown.into_iter().map(|variable| Term::of(variable, start)).collect(), body))
    }

    fn clause(&mut self, start: Span, head: Vec<Term>, body: Body) -> usize {
        self.parsed.clauses.push(Clause {
            location: self.source.at(self.since(start)),
            unit: self.unit,
            head,
            body,
            variables: self.variables.clone(),
            inputs: Vec::new(),
            parent: None,
            parameters: Vec::new(),
        });
        self.parsed.clauses.len() - 1
    }

    /// Skips the rest of the item that began at the token `first`.
    fn recover(&mut self, first: usize) {
        while !matches!(self.peek(), Token::End | Token::Header) {
            let end = self.advance().range().end;
            // A full stop with more on its heels is part of the mistake, as in `T1.CLR`.
            let spaced = !self.source.text()[end..].starts_with(char::is_alphanumeric);
            if matches!(self.tokens[self.next - 1].0, Token::Period | Token::Unclosed) && spaced {
                break;
            }
        }
        for &(_, span) in self.tokens[first..self.next].iter().filter(|(token, _)| *token == Token::Word) {
            self.parsed.broken.insert(Symbol::new(&self.source.text()[span.range()]));
        }
    }

    fn variable(&mut self, name: &str) -> Variable {
        let symbol = Symbol::new(name);
        let earlier = self.variables.iter().position(|&other| other == symbol).filter(|_| !matches!(name, "_" | ""));
        earlier.unwrap_or_else(|| {
            self.variables.push(symbol);
            self.variables.len() - 1
        })
    }

    fn constant(&mut self, expected: &str) -> Parse<Constant> {
        let sign = if self.peek() == Token::Minus && self.ahead(1) == Token::Number {
            self.advance();
            "-"
        } else {
            ""
        };
        let (token, span) = self.tokens[self.next];
        let text = self.text(span);
        let (text, written) = match token {
            Token::Word => (text.into(), Written::Bare),
            Token::Number => (format!("{sign}{text}").into(), Written::Bare),
            Token::Quoted => (lexer::unquote(text), Written::Quoted),
            _ => return Err(self.unexpected(expected)),
        };
        let value = if token == Token::Number { super::Value::figure(&text) } else { super::Value::text(&text) };
        if token == Token::Number {
            let decimals = text.split_once('.').map_or("", |(_, decimals)| decimals.trim_end_matches('0'));
            if super::Number::parse(&text).is_none() || decimals.len() > 6 && !decimals.contains(['e', 'E']) {
                return Err(self.problem(span, "a number has at most 12 digits before the point, and 6 after", ""));
            }
        }
        self.advance();
        Ok(Constant { value, text: Symbol::new(&text), written })
    }

    /// Reads something one level deeper.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let depth = self.depth;
        self.deepen()?;
        let result = read(self);
        self.depth = depth;
        result
    }

    fn deepen(&mut self) -> Parse<()> {
        self.depth += 1;
        self.limits.check(Limit::Nesting, self.depth).map_err(|problem| problem.label(self.source.at(self.span()), ""))
    }

    /// One or more of something, with a separator between them.
    fn list<T>(&mut self, separator: Token, mut read: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let mut list = vec![read(self)?];
        while self.eat(separator) {
            list.push(read(self)?);
        }
        Ok(list)
    }

    fn hoist(&mut self, span: Span, goal: impl FnOnce(Variable) -> Goal) -> Term {
        let variable = self.variable("");
        self.literals += 1;
        self.hoisted.push(Literal { goal: goal(variable), span });
        Term::of(variable, span)
    }

    fn ahead(&self, distance: usize) -> Token {
        self.tokens.get(self.next + distance).map_or(Token::End, |&(token, _)| token)
    }

    fn peek(&self) -> Token {
        self.tokens[self.next].0
    }

    fn span(&self) -> Span {
        self.tokens[self.next].1
    }

    fn previous(&self) -> (Token, Span) {
        self.tokens[self.next.saturating_sub(1)]
    }

    fn since(&self, start: Span) -> Span {
        start.to(self.previous().1)
    }

    fn text(&self, span: Span) -> &'a str {
        &self.source.text()[span.range()]
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.next = (self.next + 1).min(self.tokens.len() - 1);
        span
    }

    fn eat(&mut self, token: Token) -> bool {
        let found = self.peek() == token;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, token: Token, expected: &str) -> Parse<Span> {
        if self.peek() == token { Ok(self.advance()) } else { Err(self.unexpected(expected)) }
    }

    fn problem(&self, span: Span, message: impl Into<String>, label: &str) -> Problem {
        Problem::new(message).label(self.source.at(span), label)
    }

    fn unexpected(&self, expected: &str) -> Problem {
        let ((token, span), (before, before_span)) = (self.tokens[self.next], self.previous());
        let text = self.text(span);
        let found = match token {
            Token::Unclosed if text.starts_with('/') => {
                let start = span.range().start;
                return self.problem((start..start + 2).into(), "this comment is never closed", "");
            }
            Token::Unclosed => return self.problem(span, "the closing quote is missing", ""),
            Token::End => "the end of the text".to_owned(),
            Token::Header => "a header".to_owned(),
            _ => format!("`{text}`"),
        };
        let gap = self.source.text().get(before_span.range().end..span.range().start).unwrap_or_default();
        if expected == "`.`"
            && (gap.contains('\n') || token == Token::End)
            && matches!(token, Token::Word | Token::Variable | Token::Header | Token::End)
        {
            let problem = self.problem(before_span, format!("expected `,` or `.` before {found}"), "after this");
            return problem.help("conditions have commas between them, and a clause ends with a full stop");
        }
        let problem = self.problem(span, format!("expected {expected}, but found {found}"), "");
        let help = match (before, token, text) {
            (Token::Number, _, "m" | "km" | "mm" | "s") => "numbers have no units, and lengths are in metres",
            (Token::Number, Token::Word | Token::Variable, _) if gap.is_empty() => "write such a name in quotes",
            (_, _, "and" | "AND" | "&" | "or" | "OR" | "|" | "NOT" | "Not") => {
                "after `:-`, write `,` for and, `;` for or, and `not`; in a formula, write `&`, `|` and `!`"
            }
            (_, _, "“" | "”" | "‘" | "’" | "«") => "use plain quotes: \"like this\"",
            (_, _, "/" | "#") => "a comment starts with `%`",
            (Token::Compare(_), Token::Compare(_), _) | (_, _, "≤" | "≥" | "≠") => {
                "the comparisons are = != < <= > >="
            }
            (Token::Close, Token::Colon | Token::Compare(_), _) | (_, _, "if") => {
                "`:-` stands between a head and its conditions"
            }
            (Token::Comma, Token::Period, _) => "remove the last comma",
            (_, Token::If, _) => "the clause before this one may lack its full stop",
            (_, Token::Variable, _) if self.ahead(1) == Token::Open => "a relation's name starts with a small letter",
            _ => return problem,
        };
        problem.help(help)
    }
}
