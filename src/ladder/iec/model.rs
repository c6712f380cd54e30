//! An IEC 61131-3 project, whether it was read from Structured Text or from PLCopen XML.

use std::time::Duration;

use crate::source::Span;

#[derive(Default)]
pub struct Project {
    pub units: Vec<Unit>,
    pub globals: Vec<GlobalList>,
    pub runs: Vec<Run>,
    /// Whether `%QW0` and `%QX0.0` are the same memory, as in CODESYS but not in OpenPLC.
    pub addresses_overlap: bool,
    pub notes: Vec<String>,
    /// Variables that the configuration sets up in a way that is not understood.
    pub configured: Vec<Statement>,
}

impl Project {
    /// Adds to the list of that name, or starts it.
    pub fn add_globals(&mut self, name: &str, variables: Vec<Declaration>) {
        match self.globals.iter_mut().find(|list| list.name.eq_ignore_ascii_case(name)) {
            Some(list) => list.variables.extend(variables),
            None => self.globals.push(GlobalList { name: name.to_owned(), variables }),
        }
    }

    /// The paths may start with the name of a resource.
    pub fn configure<'a>(&mut self, paths: impl Iterator<Item = &'a str>, why: Unsupported) {
        let paths = paths.flat_map(|path| path.split_once('.').map(|(_, rest)| rest).into_iter().chain([path]));
        let paths = paths.map(|path| Path::new(path, why.span)).collect();
        self.configured.push(Statement::Clobber(Reach::Mentioned(paths), why));
    }
}

pub struct GlobalList {
    pub name: String,
    pub variables: Vec<Declaration>,
}

/// A program that the configuration runs.
pub struct Run {
    pub instance: String,
    pub task: Task,
    /// The callee is the program's type.
    pub call: Call,
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Task {
    pub priority: u32,
    pub interval: String,
    /// Started by an event, not by the clock.
    pub triggered: bool,
}

impl Task {
    pub fn new(priority: Option<&str>, interval: Option<&str>, trigger: Option<&str>) -> Self {
        Self {
            priority: priority.and_then(|priority| priority.trim().parse().ok()).unwrap_or_default(),
            interval: interval.unwrap_or_default().to_lowercase(),
            triggered: trigger.is_some_and(|trigger| !trigger.is_empty()),
        }
    }
}

/// A program, function block or function.
pub struct Unit {
    pub name: String,
    pub kind: UnitKind,
    pub span: Span,
    /// A function's result is among them, under the function's name.
    pub variables: Vec<Declaration>,
    pub body: Vec<Statement>,
    pub actions: Vec<(String, Vec<Statement>)>,
    /// The names that occur in its methods and properties.
    pub methods_mention: Vec<Path>,
}

impl Unit {
    pub fn new(name: String, kind: UnitKind, span: Span) -> Self {
        let (variables, body, actions, methods_mention) = Default::default();
        Self { name, kind, span, variables, body, actions, methods_mention }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UnitKind {
    Program,
    FunctionBlock,
    Function,
}

#[derive(Clone)]
pub struct Declaration {
    pub name: String,
    pub span: Span,
    pub section: Section,
    pub constant: bool,
    pub type_name: String,
    pub address: Option<String>,
    pub initial: Option<Initial>,
}

impl Declaration {
    pub fn result(function: &Unit, type_name: String) -> Self {
        let (name, span) = (function.name.clone(), function.span);
        Self { name, span, section: Section::Output, constant: false, type_name, address: None, initial: None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Local,
    Temporary,
    Input,
    Output,
    InOut,
    External,
    Global,
}

#[derive(Clone)]
pub enum Initial {
    Value(Expression),
    /// Of a function block instance.
    Members(Vec<(String, Initial)>),
}

impl Initial {
    /// Of an array, all that matters is the variables that it may refer to.
    pub fn array(mentioned: Vec<Path>) -> Self {
        Self::Members(
            mentioned.into_iter().map(|path| (String::new(), Self::Value(Expression::Variable(path)))).collect(),
        )
    }
}

/// Something outside the subset that is understood.
#[derive(Clone)]
pub struct Unsupported {
    pub message: String,
    pub span: Span,
}

impl Unsupported {
    pub fn new(what: impl std::fmt::Display, span: Span) -> Self {
        Self { message: format!("{what} is not supported"), span }
    }
}

pub enum Statement {
    /// What follows belongs to this rung.
    Rung(usize, Span),
    Assign(Path, Expression),
    /// Names a value in a diagram.
    Wire(usize, Expression),
    Evaluate(Expression),
    /// The first arm whose condition holds is run.
    If(Vec<(Expression, Vec<Statement>)>),
    /// From here to the end of the unit, it is not known what runs.
    Disrupt(Unsupported),
    /// Code that is not understood.
    Clobber(Reach, Unsupported),
}

/// What such code may write or call.
pub enum Reach {
    Mentioned(Vec<Path>),
    /// What its unit declares, external variables included.
    Unit,
    Everything,
}

#[derive(Clone)]
pub enum Expression {
    Literal(Literal, Span),
    Variable(Path),
    Wire(usize),
    Not(Box<Expression>),
    /// Applied from left to right. It is flat so that a long series needs no deep recursion.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
    Call(Box<Call>),
    /// The name tells this detector's memory from every other.
    Edge {
        rising: bool,
        name: String,
        input: Box<Expression>,
    },
    /// The operands are evaluated for the calls in them.
    Unsupported(Unsupported, Vec<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Literal {
    Bit(bool),
    Number(i64),
    Time(Duration),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    And,
    Or,
    Xor,
    Equal,
    AndThen,
    OrElse,
    Other(&'static str, Span),
}

/// `a.b.c`, or a direct address.
#[derive(Clone)]
pub struct Path {
    /// Up to the first subscript or `^`.
    pub name: String,
    pub span: Span,
    /// The subscripts, if there is more to it than `name`.
    pub selectors: Option<Vec<Expression>>,
}

impl Path {
    pub fn new(name: &str, span: Span) -> Self {
        Self { name: name.to_owned(), span, selectors: None }
    }

    /// Everything in `text` that could be a name.
    pub fn mentioned(text: &str, span: Span) -> impl Iterator<Item = Self> {
        let words = text.split(|c: char| !c.is_alphanumeric() && !"_.%".contains(c));
        words.map(|word| word.trim_matches('.')).filter(|word| !word.is_empty()).map(move |word| Self::new(word, span))
    }
}

#[derive(Clone)]
pub struct Call {
    pub callee: Path,
    pub arguments: Vec<Argument>,
    pub outputs: Vec<(String, Destination)>,
}

#[derive(Clone)]
pub struct Argument {
    pub name: Option<String>,
    pub value: Expression,
    /// False where the call itself shows that this is no in-out parameter.
    pub may_be_written: bool,
}

#[derive(Clone)]
pub enum Destination {
    Variable { path: Path, negated: bool },
    Wire(usize),
}
