//! Statements and expressions of Structured Text.

use super::lexer::{Kind, Token};
use crate::ladder::iec::model::{
    Argument, Call, Destination, Expression, Literal, Operator, Path, Reach, Statement, Unsupported,
};
use crate::source::{Limit, Limits, Span};

pub(super) type Parsed<T> = Result<T, Unsupported>;

/// From the loosest to the tightest.
const OPERATORS: [&[&str]; 8] = [
    &["OR", "OR_ELSE"],
    &["XOR"],
    &["AND", "&", "AND_THEN"],
    &["=", "<>"],
    &["<", ">", "<=", ">="],
    &["+", "-"],
    &["*", "/", "MOD"],
    &["**"],
];

const KEYWORDS: [&str; 11] = ["IF", "THEN", "ELSIF", "ELSE", "CASE", "OF", "FOR", "WHILE", "DO", "REPEAT", "UNTIL"];
const ENDS: [&str; 5] = ["END_IF", "END_CASE", "END_FOR", "END_WHILE", "END_REPEAT"];

pub struct Parser<'a> {
    /// The last one is taken as the end, whatever it is.
    pub(super) tokens: &'a [Token<'a>],
    pub(super) at: usize,
    pub(super) limits: &'a Limits,
    depth: usize,
    rung: usize,
}

impl<'a> Parser<'a> {
    pub fn new(tokens: &'a [Token<'a>], limits: &'a Limits) -> Self {
        Self { tokens, at: 0, limits, depth: 0, rung: 0 }
    }

    /// All of the tokens as statements. If they are not that, they may write whatever they mention.
    pub fn body(mut self) -> Vec<Statement> {
        self.statements(false).and_then(|body| self.end().map(|()| body)).unwrap_or_else(|mut why| {
            let first = self.tokens[0];
            if first.is_any(&["INITIAL_STEP", "STEP", "TRANSITION"]) {
                why = Unsupported::new("the language SFC", first.span);
            } else if first.is_any(&["LD", "LDN", "CAL"]) && self.at <= 1 {
                why = Unsupported::new("the language IL", first.span);
            }
            self.unreadable(why)
        })
    }

    fn unreadable(&self, why: Unsupported) -> Vec<Statement> {
        let foreign = self.tokens.iter().any(|token| token.kind == Kind::Pragma);
        let reach = if foreign { Reach::Everything } else { Reach::Mentioned(mentioned(self.tokens)) };
        vec![Statement::Clobber(reach, why)]
    }

    /// All of the tokens as one expression.
    pub fn whole_expression(mut self) -> Parsed<Expression> {
        let expression = self.expression()?;
        self.end().map(|()| expression)
    }

    fn end(&self) -> Parsed<()> {
        if self.peek(0).kind == Kind::End { Ok(()) } else { Err(self.expected("a statement")) }
    }

    pub(super) fn peek(&self, ahead: usize) -> Token<'a> {
        let last = self.tokens.len() - 1;
        if self.at + ahead < last {
            self.tokens[self.at + ahead]
        } else {
            Token { kind: Kind::End, text: "", ..self.tokens[last] }
        }
    }

    pub(super) fn next(&mut self) -> Token<'a> {
        let token = self.peek(0);
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0).is(text);
        self.at += usize::from(found);
        found
    }

    pub(super) fn expected(&self, what: &str) -> Unsupported {
        let found = self.peek(0);
        let text: String = found.text.lines().next().unwrap_or_default().chars().take(40).collect();
        let but = if found.kind == Kind::End { "but nothing follows".into() } else { format!("found `{text}`") };
        Unsupported { message: format!("expected {what}, {but}"), span: found.span }
    }

    pub(super) fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// From `start` to the last token that was taken.
    pub(super) fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        let span = self.peek(0).span;
        self.limits
            .check(Limit::Nesting, self.depth)
            .map_err(|limit| Unsupported { message: limit.to_string(), span })?;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn statements(&mut self, in_case: bool) -> Parsed<Vec<Statement>> {
        let mut statements = Vec::new();
        loop {
            while self.eat(";") {}
            let first = self.peek(0);
            if first.kind == Kind::End || first.is_any(&ENDS) || first.is_any(&["ELSIF", "ELSE", "UNTIL"]) {
                return Ok(statements);
            }
            if in_case && self.case_label() {
                continue;
            }
            self.rung += usize::from(self.depth == 0);
            let place = statements.len();
            statements.push(Statement::Rung(self.rung, first.span));
            if self.nested(|this| this.compound(&mut statements))? {
                continue;
            }
            statements.push(self.simple()?);
            statements[place] = Statement::Rung(self.rung, self.since(first.span));
            if self.peek(0).kind != Kind::End {
                self.expect(";")?;
            }
        }
    }

    /// Passes over `1, 3..5:`, if that is what follows.
    fn case_label(&mut self) -> bool {
        let in_label = |token: Token| match token.kind {
            Kind::Word => !token.is_any(&KEYWORDS),
            Kind::Literal(_) | Kind::OtherLiteral => true,
            _ => token.is_any(&[",", "..", ".", "-"]),
        };
        let length = (0..).take_while(|&ahead| in_label(self.peek(ahead))).count();
        let found = self.peek(length).is(":");
        self.at += if found { length + 1 } else { 0 };
        found
    }

    /// Reads a statement that has no need of a `;`, if one follows.
    fn compound(&mut self, statements: &mut Vec<Statement>) -> Parsed<bool> {
        let first = self.peek(0);
        if first.kind == Kind::Pragma {
            self.at += 1;
            let why = Unsupported::new("C code or a compiler directive between braces", first.span);
            // C reaches beyond its unit only through the names that the compiler and the runtime give it.
            let escapes = ["GLOBAL", "__Q", "__M", "_output", "_memory"].iter().any(|name| first.text.contains(name));
            let reach = if escapes { Reach::Everything } else { Reach::Unit };
            statements.extend([Statement::Clobber(reach, why.clone()), Statement::Disrupt(why)]);
        } else if self.eat("IF") {
            statements.push(self.rest_of_if()?);
        } else if first.is_any(&["CASE", "FOR", "WHILE", "REPEAT"]) {
            statements.push(self.unsupported_compound()?);
        } else if first.kind == Kind::Word && self.peek(1).is(":") {
            self.at += 2;
            statements
                .push(Statement::Disrupt(Unsupported::new(format!("the jump label `{}`", first.text), first.span)));
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn rest_of_if(&mut self) -> Parsed<Statement> {
        let mut arms = Vec::new();
        while arms.is_empty() || self.eat("ELSIF") {
            let condition = self.expression()?;
            self.expect("THEN")?;
            arms.push((condition, self.statements(false)?));
        }
        if self.eat("ELSE") {
            arms.push((Expression::Literal(Literal::Bit(true), self.peek(0).span), self.statements(false)?));
        }
        self.expect("END_IF")?;
        Ok(Statement::If(arms))
    }

    /// A CASE or a loop, as statements that may or may not be run.
    fn unsupported_compound(&mut self) -> Parsed<Statement> {
        let first = self.next();
        let keyword = first.text.to_uppercase();
        let why = Unsupported::new(format!("the statement {keyword}"), first.span);
        let (mut operands, mut body) = (Vec::new(), Vec::new());
        if keyword == "FOR" {
            body.push(Statement::Clobber(Reach::Mentioned(vec![self.path()?]), why.clone()));
            self.expect(":=")?;
        }
        if keyword != "REPEAT" {
            while operands.is_empty() || self.eat("TO") || self.eat("BY") {
                operands.push(self.expression()?);
            }
            self.expect(if keyword == "CASE" { "OF" } else { "DO" })?;
        }
        body.extend(self.statements(keyword == "CASE")?);
        if keyword == "CASE" && self.eat("ELSE") {
            body.extend(self.statements(false)?);
        } else if keyword == "REPEAT" && self.eat("UNTIL") {
            operands.push(self.expression()?);
        }
        self.expect(&format!("END_{keyword}"))?;
        // A condition is evaluated any number of times too.
        body.extend(operands.into_iter().map(Statement::Evaluate));
        Ok(Statement::If(vec![(Expression::Unsupported(why, Vec::new()), body)]))
    }

    fn simple(&mut self) -> Parsed<Statement> {
        let first = self.peek(0);
        if first.is_any(&["EXIT", "CONTINUE"]) && self.peek(1).is(";") {
            self.at += 1;
            return Ok(Statement::If(Vec::new()));
        }
        if first.is_any(&["RETURN", "JMP"]) {
            self.at += if first.is("JMP") { 2 } else { 1 };
            return Ok(Statement::Disrupt(Unsupported::new(
                format!("the statement {}", first.text.to_uppercase()),
                first.span,
            )));
        }
        let path = self.path()?;
        if self.peek(0).is("(") {
            return Ok(Statement::Evaluate(Expression::Call(Box::new(self.call(path)?))));
        }
        // CODESYS writes a set coil as `q S= a`.
        let operator = self.peek(0);
        if !(operator.is_any(&["S", "R", "REF"]) && self.peek(1).is("=")) {
            self.expect(":=")?;
            // `q := r := a` writes from right to left.
            let (mut targets, mut value) = (vec![path], self.expression()?);
            while let (Expression::Variable(target), true) = (&value, self.peek(0).is(":=")) {
                self.at += 1;
                targets.push(target.clone());
                value = self.expression()?;
            }
            let assign = |target: Path| {
                let from = std::mem::replace(&mut value, Expression::Variable(target.clone()));
                Statement::Assign(target, from)
            };
            let mut writes: Vec<Statement> = targets.into_iter().rev().map(assign).collect();
            let always = Expression::Literal(Literal::Bit(true), first.span);
            return Ok(if writes.len() == 1 { writes.remove(0) } else { Statement::If(vec![(always, writes)]) });
        }
        self.at += 2;
        let (start, value) = (self.at, self.expression()?);
        Ok(if operator.is("REF") {
            Statement::Clobber(
                Reach::Mentioned(mentioned(&self.tokens[start..self.at])),
                Unsupported::new("REF=", operator.span),
            )
        } else {
            let level = Expression::Literal(Literal::Bit(operator.is("S")), operator.span);
            Statement::If(vec![(value, vec![Statement::Assign(path, level)])])
        })
    }

    pub(super) fn path(&mut self) -> Parsed<Path> {
        let first = self.peek(0);
        if !matches!(first.kind, Kind::Word | Kind::Address) || first.is_any(&KEYWORDS) || first.is_any(&ENDS) {
            return Err(self.expected("a name"));
        }
        let mut path = Path::new(self.next().text, first.span);
        if first.is("THIS") && self.peek(0).is("^") && self.peek(1).is(".") {
            self.at += 2;
            path.name = self.next().text.to_owned();
        }
        loop {
            if self.eat(".") {
                let member = self.next();
                if path.selectors.is_none() {
                    path.name.extend([".", member.text]);
                }
            } else if self.eat("[") {
                let subscripts = self.list("]", Self::expression)?;
                path.selectors.get_or_insert_default().extend(subscripts);
            } else if self.eat("^") {
                path.selectors.get_or_insert_default();
            } else {
                path.span = self.since(first.span);
                return Ok(path);
            }
        }
    }

    /// Items with commas between them, up to and including `close`.
    pub(super) fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.peek(0).is(close) && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    pub(super) fn call(&mut self, callee: Path) -> Parsed<Call> {
        let mut call = Call { callee, arguments: Vec::new(), outputs: Vec::new() };
        if self.eat("(") {
            self.list(")", |this| this.argument(&mut call))?;
        }
        Ok(call)
    }

    fn argument(&mut self, call: &mut Call) -> Parsed<()> {
        let negated = self.peek(2).is("=>") && self.eat("NOT");
        let (name, arrow) = (self.peek(0).text.to_owned(), self.peek(1));
        let named = arrow.is_any(&[":=", "=>"]);
        self.at += if named { 2 } else { 0 };
        // CODESYS lists the parameters that are not used too.
        if named && self.peek(0).is_any(&[",", ")"]) {
        } else if arrow.is("=>") {
            call.outputs.push((name, Destination::Variable { path: self.path()?, negated }));
        } else {
            call.arguments.push(Argument {
                name: named.then_some(name),
                value: self.expression()?,
                may_be_written: true,
            });
        }
        Ok(())
    }

    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        self.operators(0)
    }

    /// An expression whose operators are at `level` of [`OPERATORS`] or tighter.
    fn operators(&mut self, level: usize) -> Parsed<Expression> {
        let first = self.nested(Self::operand)?;
        let mut rest = Vec::new();
        loop {
            let token = self.peek(0);
            let find = |level: usize| Some((level, *OPERATORS[level].iter().find(|symbol| token.is(symbol))?));
            let Some((found, symbol)) = (level..OPERATORS.len()).find_map(find) else { break };
            self.at += 1;
            let operator = match symbol {
                "OR" => Operator::Or,
                "OR_ELSE" => Operator::OrElse,
                "XOR" | "<>" => Operator::Xor,
                "AND" | "&" => Operator::And,
                "AND_THEN" => Operator::AndThen,
                "=" => Operator::Equal,
                _ => Operator::Other(symbol, token.span),
            };
            rest.push((operator, self.nested(|this| this.operators(found + 1))?));
        }
        Ok(if rest.is_empty() { first } else { Expression::Chain(Box::new(first), rest) })
    }

    fn operand(&mut self) -> Parsed<Expression> {
        let token = self.peek(0);
        let is_call = self.peek(1).is("(") && self.peek(3).is(":=");
        if let Kind::Literal(_) | Kind::OtherLiteral | Kind::Symbol = token.kind {
            return self.plain_operand();
        } else if token.is("NOT") && !is_call {
            self.at += 1;
            return Ok(Expression::Not(Box::new(self.nested(Self::operand)?)));
        }
        let path = self.path()?;
        Ok(if self.peek(0).is("(") { Expression::Call(Box::new(self.call(path)?)) } else { Expression::Variable(path) })
    }

    fn plain_operand(&mut self) -> Parsed<Expression> {
        let token = self.peek(0);
        if token.kind == Kind::Symbol && !token.is_any(&["(", "-", "+"]) {
            return Err(self.expected("a name or a value"));
        }
        self.at += 1;
        let unsupported = |what: &str| Unsupported::new(format!("the {what} `{}`", token.text), token.span);
        Ok(match token.kind {
            Kind::Literal(literal) => Expression::Literal(literal, token.span),
            Kind::OtherLiteral => Expression::Unsupported(unsupported("value"), Vec::new()),
            _ if token.is("(") => {
                let inner = self.expression()?;
                self.expect(")")?;
                inner
            }
            _ => Expression::Unsupported(unsupported("operator"), vec![self.nested(Self::operand)?]),
        })
    }
}

/// The names among some tokens, but for those that Instruction List only reads.
pub fn mentioned(tokens: &[Token]) -> Vec<Path> {
    let mut paths: Vec<Path> = Vec::new();
    let mut open = false;
    for (at, token) in tokens.iter().enumerate().filter(|(_, token)| matches!(token.kind, Kind::Word | Kind::Address)) {
        let before = at.checked_sub(1).map(|before| tokens[before]);
        if !before.is_some_and(|before| before.is(".")) {
            let called = tokens.get(at + 1).is_some_and(|next| next.is("("));
            let read = before.is_some_and(|before| before.is_any(&["LD", "LDN", "AND", "ANDN", "OR", "ORN", "XOR"]));
            open = called || !read;
            paths.extend(open.then(|| Path::new(token.text, token.span)));
        } else if let Some(path) = paths.last_mut().filter(|_| open) {
            path.name.extend([".", token.text]);
        }
    }
    paths
}
