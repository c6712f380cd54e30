//! Structured Text files: units, declarations and the configuration.

mod lexer;
mod parser;

use rustc_hash::FxHashMap;

use self::lexer::Kind;
use self::parser::Parsed;
use super::iec::model::{
    Declaration, Initial, Path, Project, Reach, Run, Section, Statement, Task, Unit, UnitKind, Unsupported,
};
use super::{Options, Program, iec};
use crate::source::{Limits, Problem, Source};

pub(super) use lexer::{Token, tokens};
pub(super) use parser::{Parser, mentioned};

const UNITS: [(&str, UnitKind); 3] =
    [("PROGRAM", UnitKind::Program), ("FUNCTION_BLOCK", UnitKind::FunctionBlock), ("FUNCTION", UnitKind::Function)];

const PARTS: [&str; 3] = ["ACTION", "METHOD", "PROPERTY"];

const SECTIONS: [(&str, Section); 7] = [
    ("VAR", Section::Local),
    ("VAR_TEMP", Section::Temporary),
    ("VAR_INPUT", Section::Input),
    ("VAR_OUTPUT", Section::Output),
    ("VAR_IN_OUT", Section::InOut),
    ("VAR_EXTERNAL", Section::External),
    ("VAR_GLOBAL", Section::Global),
];

/// A keyword and then a name is how no ladder text starts.
pub(super) fn recognises(source: &Source) -> bool {
    let mut tokens = tokens(source.text(), Into::into).filter(|token| token.kind != Kind::Pragma);
    let opens = |token: Token| {
        UNITS.iter().any(|(word, _)| token.is(word))
            || SECTIONS.iter().any(|(word, _)| token.is(word))
            || token.is_any(&["TYPE", "CONFIGURATION", "INTERFACE", "IF"])
    };
    tokens.next().is_some_and(opens) && tokens.next().is_some_and(|name| name.kind == Kind::Word)
}

pub(super) fn read(source: &Source, options: &Options, limits: &Limits) -> Result<Program, Problem> {
    let tokens: Vec<Token> = tokens(source.text(), Into::into).collect();
    let project = Parser::new(&tokens, limits).project();
    let project = project.map_err(|why| Problem::new(why.message).label(source.at(why.span), "here"))?;
    iec::lower(&project, source, options, limits)
}

fn end_of(keyword: Token) -> String {
    format!("END_{}", keyword.text.to_uppercase())
}

impl<'a> Parser<'a> {
    fn project(&mut self) -> Parsed<Project> {
        // Only OpenPLC and Beremiz write a configuration, and they keep words and bits apart.
        let mut project = Project { addresses_overlap: true, ..Project::default() };
        while self.peek(0).kind != Kind::End {
            let first = self.peek(0);
            if let Some(&(keyword, kind)) = UNITS.iter().find(|(keyword, _)| first.is(keyword)) {
                let unit = self.unit(keyword, kind)?;
                project.units.push(unit);
            } else if let Some(unit) = project.units.last_mut().filter(|_| first.is_any(&PARTS)) {
                self.part(unit)?;
            } else if first.is("VAR_GLOBAL") {
                self.globals(&mut project, "GVL")?;
            } else if first.is_any(&["TYPE", "INTERFACE"]) {
                self.up_to(&end_of(first))?;
            } else if self.eat("CONFIGURATION") {
                project.addresses_overlap = false;
                self.configuration(&mut project)?;
            } else if first.kind == Kind::Pragma || first.is(";") {
                // It may be about a method that follows the unit.
                if let Some(unit) = project.units.last_mut().filter(|_| self.peek(1).is("METHOD")) {
                    unit.methods_mention.extend(Path::mentioned(first.text, first.span));
                }
                self.next();
            } else {
                return Err(self.expected("PROGRAM, FUNCTION_BLOCK, FUNCTION, TYPE or CONFIGURATION"));
            }
        }
        Ok(project)
    }

    /// Takes the tokens up to and including `end`.
    fn up_to(&mut self, end: &str) -> Parsed<&'a [Token<'a>]> {
        let rest = &self.tokens[self.at..];
        let Some(length) = rest.iter().position(|token| token.is(end)) else {
            self.at = self.tokens.len() - 1;
            return Err(self.expected(end));
        };
        self.at += length + 1;
        Ok(&rest[..=length])
    }

    fn has(&self, word: &str) -> bool {
        self.tokens[self.at..].iter().any(|token| token.is(word))
    }

    fn name(&mut self) -> Parsed<Token<'a>> {
        if self.peek(0).kind == Kind::Word { Ok(self.next()) } else { Err(self.expected("a name")) }
    }

    fn unit(&mut self, keyword: &str, kind: UnitKind) -> Parsed<Unit> {
        self.next();
        while self.peek(0).is_any(&["PUBLIC", "INTERNAL", "FINAL", "ABSTRACT"]) {
            self.next();
        }
        let name = self.name()?;
        let mut unit = Unit::new(name.text.to_owned(), kind, name.span);
        if self.eat(":") {
            let type_name = self.type_name()?;
            unit.variables.push(Declaration::result(&unit, type_name));
        }
        while self.peek(0).is_any(&["EXTENDS", "IMPLEMENTS", ","]) {
            let (word, _) = (self.next(), self.path()?);
            if word.is("EXTENDS") {
                unit.body.push(Statement::Clobber(Reach::Everything, Unsupported::new("EXTENDS", word.span)));
            }
        }
        self.eat(";");
        while self.section(&mut unit.variables)? {}

        let mut body = Parser::new(self.up_to(&format!("END_{keyword}"))?, self.limits);
        let mut code = Vec::new();
        while body.peek(0).kind != Kind::End {
            let (first, second) = (body.peek(0), body.peek(1));
            if first.kind == Kind::Pragma && second.is("METHOD") {
                unit.methods_mention.extend(Path::mentioned(body.next().text, first.span));
            } else if first.is_any(&PARTS) && second.kind == Kind::Word && body.has(&end_of(first)) {
                body.part(&mut unit)?;
            } else {
                code.push(body.next());
            }
        }
        code.push(body.peek(0));
        unit.body.extend(Parser::new(&code, self.limits).body());
        Ok(unit)
    }

    /// Editors write an action, a method or a property inside its unit or after it.
    fn part(&mut self, unit: &mut Unit) -> Parsed<()> {
        let keyword = self.next();
        let end = end_of(keyword);
        if keyword.is("ACTION") {
            let name = self.name()?.text.to_owned();
            self.eat(":");
            unit.actions.push((name, Parser::new(self.up_to(&end)?, self.limits).body()));
        } else {
            unit.methods_mention.extend(mentioned(self.up_to(&end)?));
        }
        Ok(())
    }

    /// Reads a block of declarations, if one follows.
    fn section(&mut self, variables: &mut Vec<Declaration>) -> Parsed<bool> {
        let Some(&(_, section)) = SECTIONS.iter().find(|(keyword, _)| self.peek(0).is(keyword)) else {
            return Ok(false);
        };
        self.next();
        let mut constant = false;
        while self.peek(0).is_any(&["CONSTANT", "RETAIN", "NON_RETAIN", "PERSISTENT"]) {
            // An input that is CONSTANT is still given by the caller.
            constant |= self.next().is("CONSTANT") && !matches!(section, Section::Input | Section::InOut);
        }
        while !self.eat("END_VAR") {
            if self.peek(0).kind == Kind::Pragma || self.peek(0).is(";") {
                self.next();
                continue;
            }
            let mut names = Vec::new();
            while !self.peek(0).is("AT") && (names.is_empty() || self.eat(",")) {
                names.push(self.name()?);
            }
            let address = self.eat("AT").then(|| self.next());
            names.extend(address.filter(|_| names.is_empty()));
            self.expect(":")?;
            let type_name = self.type_name()?;
            let initial =
                if self.eat(":=") || (self.eat("REF") && self.eat("=")) { Some(self.initial()?) } else { None };
            self.expect(";")?;
            variables.extend(names.iter().map(|name| Declaration {
                name: name.text.to_owned(),
                span: name.span,
                section,
                constant,
                type_name: type_name.clone(),
                address: address.map(|address| address.text.to_owned()),
                initial: initial.clone(),
            }));
        }
        self.eat(";");
        Ok(true)
    }

    /// Takes a bracket and everything up to its partner.
    fn brackets(&mut self) -> Parsed<&'a [Token<'a>]> {
        let (start, mut depth) = (self.at, 0);
        while self.at == start || depth > 0 {
            let token = self.next();
            if token.kind == Kind::End {
                return Err(self.expected("a closing bracket"));
            }
            depth += i32::from(token.is_any(&["(", "["])) - i32::from(token.is_any(&[")", "]"]));
        }
        Ok(&self.tokens[start..self.at])
    }

    fn type_name(&mut self) -> Parsed<String> {
        let mut name = String::new();
        loop {
            let word = if self.peek(0).is("(") { "enumeration" } else { self.name()?.text };
            name += word;
            if self.peek(0).is_any(&["(", "["]) {
                self.brackets()?;
            }
            if self.eat(".") {
                name += ".";
            } else if self.peek(0).is_any(&["OF", "TO", "R_EDGE", "F_EDGE"])
                || ["OF", "TO", "REF_TO"].iter().any(|link| link.eq_ignore_ascii_case(word))
            {
                name += " ";
            } else {
                return Ok(name);
            }
        }
    }

    fn initial(&mut self) -> Parsed<Initial> {
        if self.peek(0).is("[") {
            return Ok(Initial::array(mentioned(self.brackets()?)));
        }
        if !(self.peek(2).is(":=") && self.eat("(")) {
            return self.expression().map(Initial::Value);
        }
        let member = |this: &mut Self| {
            let name = this.name()?.text.to_owned();
            this.expect(":=")?;
            Ok((name, this.nested(Self::initial)?))
        };
        self.list(")", member).map(Initial::Members)
    }

    fn globals(&mut self, project: &mut Project, name: &str) -> Parsed<()> {
        let mut variables = Vec::new();
        self.section(&mut variables)?;
        project.add_globals(name, variables);
        Ok(())
    }

    fn configuration(&mut self, project: &mut Project) -> Parsed<()> {
        let mut scope = self.name()?.text;
        let mut tasks: FxHashMap<String, Task> = FxHashMap::default();
        while !self.eat("END_CONFIGURATION") {
            let first = self.peek(0);
            if first.is("VAR_GLOBAL") {
                self.globals(project, scope)?;
            } else if first.is_any(&["VAR_CONFIG", "VAR_ACCESS"]) {
                let why = Unsupported::new(first.text.to_uppercase(), first.span);
                let paths = mentioned(self.up_to("END_VAR")?);
                project.configure(paths.iter().map(|path| path.name.as_str()), why);
            } else if self.eat("RESOURCE") {
                scope = self.name()?.text;
                self.expect("ON")?;
                self.name()?;
            } else if self.eat("TASK") {
                let name = self.name()?.text.to_lowercase();
                let settings = self.brackets()?;
                let setting = |name| settings.iter().skip_while(|token| !token.is(name)).nth(2).map(|token| token.text);
                tasks.insert(name, Task::new(setting("PRIORITY"), setting("INTERVAL"), setting("SINGLE")));
            } else if self.eat("PROGRAM") {
                let _ = self.eat("RETAIN") || self.eat("NON_RETAIN");
                let instance = self.name()?.text.to_owned();
                let task = if self.eat("WITH") { tasks.get(&self.name()?.text.to_lowercase()).cloned() } else { None };
                self.expect(":")?;
                let program = self.name()?;
                let call = self.call(Path::new(program.text, program.span))?;
                project.runs.push(Run { instance, task: task.unwrap_or_default(), call });
            } else if !self.eat(";") && !self.eat("END_RESOURCE") {
                return Err(self.expected("VAR_GLOBAL, RESOURCE, TASK, PROGRAM or END_CONFIGURATION"));
            }
        }
        Ok(())
    }
}
