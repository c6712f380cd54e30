//! Reads `.ladder` text, building the program as it goes.

use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::TIMERS;
use super::lexer::{Kind, Token, tokens};
use crate::ladder::blocks::{Edge, Timer, TimerKind};
use crate::ladder::{Expr, MOST_PROBLEMS, Options, Program, Role, Var, parse_duration};
use crate::source::{Limit, Limits, Problem, Problems, Source, Span};

pub fn read(source: &Source, options: &Options, limits: &Limits) -> Result<Program, Problems> {
    let mut parser = Parser {
        tokens: tokens(source)?,
        at: 0,
        limits,
        program: Program::new(source, options.scan_time),
        rungs: 0,
        coil: String::new(),
        inputs: FxHashMap::default(),
        initialised: FxHashMap::default(),
        shared_timers: FxHashMap::default(),
        like_comments: FxHashSet::default(),
        problems: Problems::default(),
    };
    while parser.peek(0).kind != Kind::End && parser.problems.0.len() < MOST_PROBLEMS {
        let start = parser.at;
        if let Err(problem) = parser.statement() {
            parser.problems.push(problem);
            parser.at = start + parser.statement_length(start) + 1;
        }
    }
    if parser.problems.0.is_empty() {
        parser.check_names();
        parser.program.warn_of_undriven(|name| parser.inputs.is_empty() && parser.like_comments.contains(&name));
    }
    parser.problems.or(parser.program)
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    at: usize,
    limits: &'a Limits,
    program: Program,
    rungs: usize,
    /// Of the current rung. Its timers and edges are named after it.
    coil: String,
    inputs: FxHashMap<Var, Span>,
    initialised: FxHashMap<Var, Span>,
    shared_timers: FxHashMap<Var, Timer>,
    /// Names that follow a `#` in the first column, which is an OR but may be meant as a comment.
    like_comments: FxHashSet<Var>,
    problems: Problems,
}

impl<'a> Parser<'a> {
    fn token(&self, at: usize) -> Token<'a> {
        self.tokens[at.min(self.tokens.len() - 1)]
    }

    fn peek(&self, ahead: usize) -> Token<'a> {
        self.token(self.at + ahead)
    }

    fn next(&mut self) -> Token<'a> {
        self.at += 1;
        self.token(self.at - 1)
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek(0).kind == kind;
        self.at += usize::from(found);
        found
    }

    fn problem(&self, span: Span, message: impl Into<String>) -> Problem {
        Problem::new(message).label(self.program.source().at(span), "here")
    }

    fn expected(&self, what: &str) -> Problem {
        let found = self.peek(0);
        match found.kind {
            Kind::End => self.problem(found.span, format!("expected {what}, but the file ends")),
            _ => self.problem(found.span, format!("expected {what}, found `{}`", found.text)),
        }
    }

    fn expect(&mut self, kind: Kind, what: &str) -> Result<(), Problem> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(what)) }
    }

    /// How many tokens follow the first, up to the `;` or the next rung.
    fn statement_length(&self, start: usize) -> usize {
        let is_last = |at: usize| {
            let next_rung =
                self.token(at + 1).starts_line && matches!(self.token(at + 2).kind, Kind::Assign | Kind::Equals);
            next_rung || self.token(at).kind == Kind::Semicolon || self.token(at + 1).kind == Kind::End
        };
        (start..).take_while(|&at| !is_last(at)).count()
    }

    fn variable(&mut self) -> Result<(Var, Span), Problem> {
        let token = self.peek(0);
        if !token.is_name() || token.name().is_empty() {
            return Err(self.expected("a name"));
        }
        self.at += 1;
        let name = token.name();
        Ok((self.program.find(&name).unwrap_or_else(|| self.program.declare(&name, token.span)), token.span))
    }

    /// No word is reserved: a keyword is one only where a name follows it.
    fn statement(&mut self) -> Result<(), Problem> {
        if self.eat(Kind::Semicolon) {
            return Ok(());
        }
        if self.peek(0).kind != Kind::Word || !self.peek(1).is_name() {
            return self.rung();
        }
        let keyword = self.next();
        loop {
            match keyword.text.to_lowercase().as_str() {
                "input" => {
                    let (variable, span) = self.variable()?;
                    self.inputs.insert(variable, span);
                }
                "init" => self.initial_value()?,
                "hidden" => self.declare_as(Role::Hidden)?,
                "choice" => self.declare_as(Role::Choice)?,
                "alias" => self.alias()?,
                "option" => self.option()?,
                _ => {
                    let message = format!("expected `:=` after `{}`", keyword.text);
                    return Err(self.problem(keyword.span, message).suggest(keyword.text, ["input", "init", "alias"]));
                }
            }
            if !self.eat(Kind::Comma) {
                return self.expect(Kind::Semicolon, "`,` or `;`");
            }
        }
    }

    fn new_name(&self) -> Result<Token<'a>, Problem> {
        let token = self.peek(0);
        match self.program.find(&token.name()) {
            _ if !token.is_name() => Err(self.expected("a name")),
            Some(_) => Err(self.problem(token.span, format!("`{}` is already in use", token.name()))),
            None => Ok(token),
        }
    }

    fn declare_as(&mut self, role: Role) -> Result<(), Problem> {
        self.new_name()?;
        let (variable, _) = self.variable()?;
        self.program.edit(variable).role = role;
        Ok(())
    }

    fn option(&mut self) -> Result<(), Problem> {
        if self.peek(0).text != "ignore_case" {
            return Err(self.expected("`ignore_case`"));
        }
        if self.program.variables().len() > 0 {
            return Err(self.problem(self.peek(0).span, "this option must come before the first name"));
        }
        self.at += 1;
        self.program.ignores_case = true;
        Ok(())
    }

    fn alias(&mut self) -> Result<(), Problem> {
        let alias = self.new_name()?;
        self.at += 1;
        self.expect(Kind::Equals, "`=`")?;
        let (variable, _) = self.variable()?;
        self.program.add_name(&alias.name(), variable);
        Ok(())
    }

    fn initial_value(&mut self) -> Result<(), Problem> {
        let (variable, span) = self.variable()?;
        if !self.eat(Kind::Assign) {
            self.expect(Kind::Equals, "`=`")?;
        }
        let initial = match self.peek(0) {
            Token { kind: Kind::Constant(value), .. } => Some(value),
            token if token.text.eq_ignore_ascii_case("any") => None,
            _ => return Err(self.expected("`true`, `false` or `any`")),
        };
        self.at += 1;
        if let Some(first) = self.initialised.insert(variable, span)
            && self.program[variable].initial != initial
        {
            let message = format!("`{}` is given two initial values", self.program[variable].name);
            return Err(self.problem(span, message).label(self.program.source().at(first), "and here"));
        }
        self.program.edit(variable).initial = initial;
        Ok(())
    }

    fn rung(&mut self) -> Result<(), Problem> {
        let (first, last) = (self.at, self.at + self.statement_length(self.at));
        self.rungs += 1;
        self.program.start_rung(self.rungs, self.token(first).span.to(self.token(last).span));
        let (coil, span) = self.variable()?;
        self.coil = self.program[coil].name.to_string();
        if self.program[coil].role == Role::Choice {
            return Err(self.problem(span, format!("`{}` is a choice, so no rung may write it", self.coil)));
        }
        let is_equation = self.eat(Kind::Equals);
        if !is_equation {
            self.expect(Kind::Assign, "`:=`")?;
        }
        if !self.timer_rung(coil, last)? {
            let value = self.expression(0)?;
            let guard = self.guard()?;
            self.program.write_coil(guard, coil, value, span);
        }
        // Equation lists may do without semicolons.
        if is_equation && self.peek(0).starts_line {
            return Ok(());
        }
        self.expect(Kind::Semicolon, "an operator or `;`")
    }

    fn is_when(&self, at: usize) -> bool {
        self.token(at).text == "when" && !matches!(self.token(at + 1).kind, Kind::Assign | Kind::Equals)
    }

    fn guard(&mut self) -> Result<Expr, Problem> {
        if !self.is_when(self.at) {
            return Ok(Expr::TRUE);
        }
        self.at += 1;
        self.expression(0)
    }

    fn timer_kind(&self) -> Option<TimerKind> {
        let timer = TIMERS.iter().find(|(name, _)| name.eq_ignore_ascii_case(self.peek(0).text));
        timer.filter(|_| self.peek(1).kind == Kind::Open).map(|&(_, kind)| kind)
    }

    /// Reads `TIMER(...) when GUARD`, if that is what follows. Such rungs share one timer for each coil.
    fn timer_rung(&mut self, coil: Var, last: usize) -> Result<bool, Problem> {
        let Some(kind) = self.timer_kind() else { return Ok(false) };
        let mut depth = 0;
        let close = (self.at + 1..=last).find(|&at| {
            depth += i32::from(self.token(at).kind == Kind::Open) - i32::from(self.token(at).kind == Kind::Close);
            depth == 0
        });
        if !close.is_some_and(|close| self.is_when(close + 1)) {
            return Ok(false);
        }
        let span = self.peek(0).span;
        let (input, duration) = self.timer_arguments(0)?;
        let guard = self.guard()?;
        let program = &mut self.program;
        let timer =
            self.shared_timers.entry(coil).or_insert_with(|| Timer::new(program, &self.coil, kind, duration, coil));
        timer.call(program, guard, input);
        if (timer.kind, timer.duration) != (kind, duration) {
            return Err(self.problem(span, format!("an earlier rung gives `{}` a different timer", self.coil)));
        }
        Ok(true)
    }

    fn timer_arguments(&mut self, depth: usize) -> Result<(Expr, Option<Duration>), Problem> {
        self.at += 2;
        let input = self.expression(depth + 1)?;
        self.expect(Kind::Comma, "`,` and a time")?;
        let mut span = self.peek(0).span;
        while matches!(self.peek(0).kind, Kind::Word | Kind::Constant(_) | Kind::Comma) {
            span = span.to(self.next().span);
        }
        let text = &self.program.source().text()[span.range()];
        let duration = parse_duration(text);
        if duration.is_none() && text != "any" {
            let help = "write a number and a unit, such as `500 ms`, `1.5 s`, `2 min` or `1 h`";
            return Err(self.problem(span, format!("`{text}` is not a time")).help(help));
        }
        self.expect(Kind::Close, "`)`")?;
        Ok((input, duration))
    }

    fn expression(&mut self, depth: usize) -> Result<Expr, Problem> {
        let here = |problem: Problem| problem.label(self.program.source().at(self.peek(0).span), "here");
        self.limits.check(Limit::Nesting, depth).map_err(here)?;
        self.operators(0, depth)
    }

    /// An expression whose operators are at `level` of this list or tighter.
    fn operators(&mut self, level: usize, depth: usize) -> Result<Expr, Problem> {
        const LEVELS: [Kind; 5] = [Kind::Equivalent, Kind::Implies, Kind::Or, Kind::Xor, Kind::And];
        let mut left = self.operand(depth)?;
        while let Some(found) = (level..LEVELS.len()).find(|&found| LEVELS[found] == self.peek(0).kind) {
            let Token { kind: operator, span, .. } = self.next();
            let text = self.program.source().text();
            let like_comment = text[span.range()] == *"#" && text[..span.range().start].ends_with('\n');
            let first_contact = self.program.contacts().len();
            let mut right = self.operators(found + 1, depth)?;
            if let (true, [contact]) = (like_comment, &self.program.contacts()[first_contact..]) {
                self.like_comments.insert(contact.variable);
            }
            // `a -> b -> c` is `a -> (b -> c)`, which is `a & b -> c`.
            while operator == Kind::Implies && self.eat(operator) {
                left = self.program.and(left, right);
                right = self.operators(found + 1, depth)?;
            }
            if matches!(operator, Kind::Equivalent | Kind::Implies) {
                left = self.program.not(left);
            }
            left = match operator {
                Kind::And => self.program.and(left, right),
                Kind::Or | Kind::Implies => self.program.or(left, right),
                _ => self.program.xor(left, right),
            };
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Result<Expr, Problem> {
        let mut negated = false;
        while self.eat(Kind::Not) {
            negated = !negated;
        }
        let value = match self.peek(0).kind {
            Kind::Constant(value) => {
                self.at += 1;
                Expr::constant(value)
            }
            Kind::Open => {
                self.at += 1;
                self.rest_of_brackets(depth)?
            }
            Kind::Word if self.peek(1).kind == Kind::Open => self.function(depth)?,
            _ => {
                let (variable, span) = self.variable()?;
                return Ok(self.program.contact(variable, negated, span));
            }
        };
        Ok(if negated { self.program.not(value) } else { value })
    }

    fn rest_of_brackets(&mut self, depth: usize) -> Result<Expr, Problem> {
        let value = self.expression(depth + 1)?;
        self.expect(Kind::Close, "an operator or `)`")?;
        Ok(value)
    }

    fn function(&mut self, depth: usize) -> Result<Expr, Problem> {
        let name = self.peek(0);
        if let Some(kind) = self.timer_kind() {
            let (input, duration) = self.timer_arguments(depth)?;
            let output = self.program.add_variable(&format!("{}.timer", self.coil), Role::Hidden, Some(false));
            Timer::new(&mut self.program, &self.coil, kind, duration, output).call(
                &mut self.program,
                Expr::TRUE,
                input,
            );
            return Ok(self.program.read(output));
        }
        self.at += 2;
        match name.text.to_lowercase().as_str() {
            edge @ ("rising" | "falling") => {
                let input = self.rest_of_brackets(depth)?;
                let edge = Edge::new(&mut self.program, &self.coil, edge == "rising", Some(false));
                Ok(edge.call(&mut self.program, Expr::TRUE, input))
            }
            "unsupported" => {
                let reason = self.peek(0);
                self.expect(Kind::Quoted, "a reason in double quotes")?;
                self.expect(Kind::Close, "`)`")?;
                Ok(self.program.unknown(self.problem(name.span.to(reason.span), reason.name())))
            }
            _ => Err(self
                .problem(name.span, format!("there is no function `{}`", name.text))
                .help("put a name that has brackets in double quotes")
                .suggest(name.text, TIMERS.map(|(name, _)| name).into_iter().chain(["rising", "falling"]))),
        }
    }

    fn check_names(&mut self) {
        let program = &self.program;
        if self.rungs == 0 {
            self.problems.push(Problem::new("there is no rung in this file").in_file(program.source().name()));
        }
        let read: FxHashSet<Var> = program.contacts().iter().map(|contact| contact.variable).collect();
        for (var, variable) in program.variables() {
            let (name, place) = (&variable.name, variable.location.as_ref().map(|at| at.span).unwrap_or_default());
            let problem = match (variable.role, self.inputs.get(&var)) {
                _ if self.problems.0.len() >= MOST_PROBLEMS => break,
                (Role::Coil, Some(&span)) => {
                    let rungs = program.assignments().iter().filter(|assignment| assignment.target == var);
                    rungs.flat_map(|assignment| &assignment.rung).take(1).fold(
                        self.problem(span, format!("`{name}` is declared as an input, but a rung writes it")),
                        |problem, rung| problem.label(rung.location.clone(), "written here"),
                    )
                }
                (Role::Input, None) if !self.inputs.is_empty() || !read.contains(&var) => {
                    let known =
                        program.variables().filter(|(var, v)| v.role == Role::Coil || self.inputs.contains_key(var));
                    self.problem(place, format!("`{name}` is not declared as an input, and no rung writes it"))
                        .help("add it to an `input` line")
                        .suggest(name, known.map(|(_, variable)| &*variable.name))
                }
                _ => continue,
            };
            self.problems.push(problem);
        }
    }
}
