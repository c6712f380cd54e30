//! One formula and one binding to a formula over ladder variables.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::closed_loop::ClosedLoop;
use super::naming::{Match, Scheme, constants};
use super::{Formula, Formulas, Node, Request, Wanted, trains};
use crate::datalog::{self, Argument, Binding, BodyId, Evaluation, State, Symbol, Template, Value};
use crate::ladder::{Program, Var};
use crate::source::{Limit, Location, Problem, Problems};

/// Why a formula cannot be used as it was grounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    /// No line names the state, for this object. The number is its place among the wanted lines.
    NoLine(usize, Option<u32>),
    /// The design leaves something open, for this reason.
    Doubt(Symbol),
    /// The ladder lacks a name. The number is its place among the unknown names.
    NoVariable(usize),
}

/// A name that the ladder lacks.
pub struct UnknownName {
    pub name: String,
    pub location: Location,
    /// The objects whose names went into it, or else those of its state.
    pub objects: Vec<u32>,
}

/// The clause that a formula stands in, and the values of its variables.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub location: &'a Location,
    pub variables: &'a [Symbol],
    pub values: &'a [Option<Value>],
    /// The arguments of the state that is being named.
    pub subjects: &'a [Value],
}

/// A state with its arguments. It is `None` while it is being expanded.
pub type States = FxHashMap<(Symbol, Vec<Value>), Option<(Formula, Vec<Gap>)>>;

pub struct Expander<'a, 'e> {
    pub ladder: &'a Program,
    pub evaluation: &'a mut Evaluation<'e>,
    pub request: &'a Request<'a>,
    pub scheme: Scheme<'e>,
    pub formulas: Formulas,
    /// Collects what is found while a formula is grounded, for the caller to take.
    pub gaps: Vec<Gap>,
    pub states: States,
    pub wanted: Vec<Wanted>,
    pub unknown_names: Vec<UnknownName>,
    pub problems: Problems,
    /// Made when a principle first speaks of trains.
    pub closed_loop: Option<ClosedLoop>,
    wanted_numbers: FxHashMap<(Symbol, Vec<Option<Value>>), usize>,
    /// The objects whose names gave each variable.
    owners: FxHashMap<Var, Vec<u32>>,
    /// The pairs of lines that have been reported as ambiguous.
    ties: FxHashSet<(usize, usize)>,
    lacking: FxHashMap<BodyId, Option<Symbol>>,
    depth: usize,
}

impl<'a, 'e> Expander<'a, 'e> {
    pub fn new(ladder: &'a Program, evaluation: &'a mut Evaluation<'e>, request: &'a Request<'a>) -> Self {
        Self {
            ladder,
            scheme: Scheme::new(&evaluation.program.namings),
            evaluation,
            request,
            formulas: Formulas::default(),
            gaps: Vec::new(),
            states: States::default(),
            wanted: Vec::new(),
            unknown_names: Vec::new(),
            problems: Problems::default(),
            closed_loop: None,
            wanted_numbers: FxHashMap::default(),
            owners: FxHashMap::default(),
            ties: FxHashSet::default(),
            lacking: FxHashMap::default(),
            depth: 0,
        }
    }

    pub fn formula(&mut self, formula: &datalog::Formula, scope: Scope) -> Result<Formula, Problem> {
        use datalog::Formula as Written;
        let mut part = |part: &Written| self.formula(part, scope);
        let node = match formula {
            Written::Constant(value) => Node::Constant(*value),
            Written::Quoted(template, span) => self.quoted(template, || scope.location.source.at(*span), scope),
            Written::State(state) => return self.state(state, scope),
            Written::Not(inner) => Node::Not(part(inner)?),
            Written::And(parts) => Node::All(parts.iter().map(part).collect::<Result<_, _>>()?),
            Written::Or(parts) => Node::Any(parts.iter().map(part).collect::<Result<_, _>>()?),
            Written::Implies(a, b) => Node::Implies([part(a)?, part(b)?]),
            Written::Iff(a, b) => Node::Iff([part(a)?, part(b)?]),
            Written::Prev(inner, scans) => Node::Shift(-i32::try_from(*scans).unwrap_or(i32::MAX), part(inner)?),
            Written::Next(inner) => Node::Shift(1, part(inner)?),
            Written::Forall(body, inner) => Node::All(self.range(*body, inner, scope)?),
            Written::Exists(body, inner) => Node::Any(self.range(*body, inner, scope)?),
        };
        Ok(self.formulas.add(node))
    }

    /// Why the design cannot answer a body at all, if so.
    pub fn lacking(&mut self, body: BodyId) -> Option<Symbol> {
        *self.lacking.entry(body).or_insert_with(|| self.evaluation.lacking_body(body).as_deref().map(Symbol::new))
    }

    /// The answers of a body that are certain. Any doubt becomes a gap.
    fn answers(&mut self, body: BodyId, values: &[Option<Value>]) -> Result<Vec<Binding>, Problem> {
        if let Some(reason) = self.lacking(body) {
            self.gaps.push(Gap::Doubt(reason));
            return Ok(Vec::new());
        }
        let mut answers = self.evaluation.bindings(body, values)?;
        self.gaps.extend(answers.iter().filter_map(doubt).map(Gap::Doubt));
        answers.retain(|answer| doubt(answer).is_none());
        Ok(answers)
    }

    fn range(&mut self, body: BodyId, inner: &datalog::Formula, scope: Scope) -> Result<Box<[Formula]>, Problem> {
        let answers = self.answers(body, scope.values)?;
        (self.request.limits.check(Limit::Tuples, self.formulas.count() + answers.len()))
            .map_err(|problem| problem.label(scope.location.clone(), "while this was grounded"))?;
        answers.iter().map(|answer| self.formula(inner, Scope { values: &answer.values, ..scope })).collect()
    }

    fn quoted(&mut self, template: &Template, location: impl FnOnce() -> Location, scope: Scope) -> Node {
        let mut objects = Vec::new();
        let name: std::borrow::Cow<str> = match template {
            Template::Plain(name) => name.as_str().into(),
            _ => (template.fill(|variable| {
                let value = scope.values[variable];
                objects.extend(value.and_then(Value::object));
                value.map(|value| value.show(self.evaluation.host)).unwrap_or_default()
            }))
            .into(),
        };
        let Some(variable) = self.ladder.find(&name) else {
            if objects.is_empty() {
                objects.extend(scope.subjects.iter().filter_map(|value| value.object()));
            }
            self.gaps.push(Gap::NoVariable(self.unknown_names.len()));
            self.unknown_names.push(UnknownName { name: name.into_owned(), location: location(), objects });
            return Node::Constant(false);
        };
        if !objects.is_empty() {
            self.claim(variable, objects, location);
        }
        Node::Variable(variable)
    }

    /// Two objects of one name would share a variable, and what is proved of one would pass for the other.
    fn claim(&mut self, variable: Var, mut objects: Vec<u32>, location: impl FnOnce() -> Location) {
        objects.sort_unstable();
        objects.dedup();
        let owners = self.owners.entry(variable).or_insert_with(|| objects.clone());
        let stranger = |these: &[u32], those: &[u32]| these.iter().copied().find(|object| !those.contains(object));
        let (Some(first), Some(second)) = (stranger(owners, &objects), stranger(&objects, owners)) else { return };
        // One report is enough for each variable.
        owners.clear();
        let [first, second] = [first, second].map(self.request.object);
        let message = format!(
            "{} {} and {} {} are different objects, but their names both give \"{}\"",
            first.kind, first.name, second.kind, second.name, self.ladder[variable].name
        );
        let help = format!(
            "rename one, or give it a `state` line of its own with its id, \"{}\", for the variable; \
             if they do share the variable, write it out in that line",
            second.id
        );
        let mut problem = Problem::new(message).label(location(), "this gives the name").help(help);
        problem.labels.extend([first.label.clone(), second.label.clone()]);
        self.problems.push(problem);
    }

    pub fn state(&mut self, state: &State, scope: Scope) -> Result<Formula, Problem> {
        let here = || scope.location.source.at(state.span);
        let arguments = state.arguments.iter().enumerate().map(|(place, argument)| match *argument {
            Argument::Variable(variable) => scope.values[variable]
                .ok_or_else(|| Problem::new(format!("nothing gives {} a value", scope.variables[variable]))),
            Argument::Constant(text) => self.constant(text, state, place),
        });
        let arguments = arguments.collect::<Result<Vec<_>, _>>().map_err(|problem| problem.label(here(), "here"))?;
        let key = (state.name, arguments);
        match self.states.entry(key.clone()) {
            Entry::Vacant(entry) => _ = entry.insert(None),
            Entry::Occupied(entry) => {
                let Some((formula, gaps)) = entry.get() else {
                    let message = format!("`{}` is defined through itself", self.show(key.0, &key.1));
                    return Err(Problem::new(message).label(here(), "used here while it is being defined"));
                };
                self.gaps.extend(gaps);
                return Ok(*formula);
            }
        }
        self.depth += 1;
        let within = self.request.limits.check(Limit::Nesting, self.depth);
        within.map_err(|problem| problem.label(here(), "states are defined through each other here"))?;
        let outer = std::mem::take(&mut self.gaps);
        let formula = match self.most_specific(state.name, &key.1)? {
            Some(Match { line, values, .. }) => {
                let line = &self.scheme.lines[line];
                let scope =
                    Scope { location: &line.location, variables: &line.variables, values: &values, subjects: &key.1 };
                self.formula(&line.formula, scope)?
            }
            None if trains::is_state(state.name.as_str(), key.1.len()) => self.train_state(state, key.1[0], scope)?,
            None => {
                if self.gaps.is_empty() {
                    self.want(state, &key.1, scope);
                }
                self.formulas.add(Node::Constant(false))
            }
        };
        self.depth -= 1;
        let mut gaps = std::mem::replace(&mut self.gaps, outer);
        gaps.sort_unstable();
        gaps.dedup();
        self.gaps.extend(&gaps);
        self.states.insert(key, Some((formula, gaps)));
        Ok(formula)
    }

    /// The object that a constant names, or else its text.
    fn constant(&self, text: Symbol, state: &State, place: usize) -> Result<Value, Problem> {
        let host = self.evaluation.host;
        let objects = self.evaluation.objects_called(text.as_str());
        if let [object] = objects[..] {
            return Ok(Value::Object(object));
        }
        // Namesakes all give the same text, so it matters which is meant only if a line tells them apart.
        let is_an_id = |other: Symbol| other != text && objects.iter().any(|&object| host.id(object) == other.as_str());
        let mut lines = self.scheme.lines_of((state.name, state.arguments.len()));
        let tells_apart =
            |line: &datalog::Naming| line.body.is_some() || constants(line).any(|(at, id)| at == place && is_an_id(id));
        if !objects.is_empty() && lines.any(tells_apart) {
            let ids: Vec<String> = objects.iter().map(|&object| format!("\"{}\"", host.id(object))).collect();
            return Err(Problem::new(format!("{} objects are called \"{text}\"", objects.len()))
                .help(format!("write the id of the one that is meant: {}", ids.join(" or "))));
        }
        Ok(Value::text(text.as_str()))
    }

    fn most_specific(&mut self, name: Symbol, arguments: &[Value]) -> Result<Option<Match>, Problem> {
        // Each line that may apply, with the doubts about that, and whether its body has several answers.
        let mut candidates: Vec<(Match, Vec<Gap>, bool)> = Vec::new();
        for mut found in self.scheme.matches(name, arguments, self.evaluation) {
            let mut several = false;
            if let Some(body) = self.scheme.lines[found.line].body {
                let mut answers = self.answers(body, &found.values)?;
                several = answers.len() > 1;
                match answers.pop() {
                    Some(answer) => found.values = answer.values,
                    None if self.gaps.is_empty() => continue,
                    None => {}
                }
            }
            candidates.push((found, std::mem::take(&mut self.gaps), several));
        }
        let beaten =
            |found: &Match| candidates.iter().any(|(other, doubts, _)| doubts.is_empty() && other.beats(found));
        let best: Vec<usize> = (0..candidates.len()).filter(|&n| !beaten(&candidates[n].0)).collect();
        self.gaps.extend(best.iter().flat_map(|&n| &candidates[n].1));
        let Some(&first) = best.first().filter(|_| self.gaps.is_empty()) else { return Ok(None) };

        let lines = self.scheme.lines;
        let (line, several) = (candidates[first].0.line, candidates[first].2);
        let differs = |other: &usize| lines[*other].location.text() != lines[line].location.text();
        let rival = best.iter().map(|&n| candidates[n].0.line).find(differs).or(several.then_some(line));
        if let Some(rival) = rival.filter(|&rival| self.ties.insert((line, rival))) {
            let (state, location) = (self.show(name, arguments), lines[line].location.clone());
            self.problems.push(if rival == line {
                Problem::new(format!("this line gives `{state}` more than one meaning"))
                    .label(location, "its body has several answers")
                    .help("narrow the body, or join the answers with `forall` or `exists`")
            } else {
                Problem::new(format!("two lines name `{state}`, and neither is more specific"))
                    .label(location, "this one")
                    .label(lines[rival].location.clone(), "and this one")
                    .help("remove one, or add a line that is more specific than both")
            });
        }
        Ok(Some(candidates.swap_remove(first).0))
    }

    /// Records that no line names the state.
    fn want(&mut self, state: &State, arguments: &[Value], scope: Scope) {
        let host = self.evaluation.host;
        let details = arguments.iter().map(|&value| value.object().is_none().then_some(value)).collect();
        let objects = || arguments.iter().enumerate().filter_map(|(place, value)| Some((place, value.object()?)));
        let number = *self.wanted_numbers.entry((state.name, details)).or_insert_with(|| {
            let parts = arguments.iter().zip(&state.arguments).enumerate().map(|(place, pair)| match pair {
                (Value::Object(_), Argument::Variable(variable)) => scope.variables[*variable].to_string(),
                (Value::Object(_), Argument::Constant(_)) => format!("X{}", place + 1),
                (value, _) => as_constant(value.show(host)),
            });
            let parts: Vec<String> = parts.collect();
            let subjects = objects().map(|(place, object)| (parts[place].clone(), host.kind(object))).collect();
            self.wanted.push(Wanted { head: head(state.name, &parts), subjects, ..Wanted::default() });
            self.wanted.len() - 1
        });
        self.gaps.push(Gap::NoLine(number, objects().next().map(|(_, object)| object)));
    }

    fn show(&self, name: Symbol, arguments: &[Value]) -> String {
        head(name, &arguments.iter().map(|value| as_constant(value.show(self.evaluation.host))).collect::<Vec<_>>())
    }
}

/// Why an answer cannot be relied on.
pub fn doubt(binding: &Binding) -> Option<Symbol> {
    let unknown = |value: &Option<Value>| if let Some(Value::Unknown(reason)) = value { Some(*reason) } else { None };
    binding.doubt.or_else(|| binding.values.iter().find_map(unknown))
}

fn head(name: Symbol, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_string() } else { format!("{name}({})", arguments.join(", ")) }
}

fn as_constant(text: String) -> String {
    let is_word = text.starts_with(|c: char| c.is_ascii_lowercase()) && text.chars().all(|c| c.is_ascii_alphanumeric());
    if is_word { text } else { format!("{text:?}") }
}
