//! Which `state` lines apply to a state, and which of them is the most specific.

use rustc_hash::FxHashMap;

use crate::datalog::{Argument, Evaluation, Naming, Symbol, Value};

/// A state's name and its number of arguments.
pub type Key = (Symbol, usize);

/// The naming lines, indexed so that a scheme with a line for each object stays quick.
pub struct Scheme<'a> {
    pub lines: &'a [Naming],
    states: FxHashMap<Key, Lines>,
}

#[derive(Default)]
struct Lines {
    all: Vec<usize>,
    general: Vec<usize>,
    by_first_constant: FxHashMap<&'static str, Vec<usize>>,
}

/// How closely one argument of a line's head picks out a value.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Closeness {
    Variable,
    Name,
    Exact,
}

/// A line whose head matches a state.
pub struct Match {
    pub line: usize,
    /// By the line's variable.
    pub values: Vec<Option<Value>>,
    closeness: Vec<Closeness>,
    /// It has a body, or a variable that occurs twice.
    guarded: bool,
    names_its_objects: bool,
    shipped: bool,
}

impl Match {
    /// A user's line beats a shipped one. Otherwise a line must be as close in every argument, and closer in
    /// something. A guard may pick out any objects, so only another guard, or naming them, is as close.
    pub fn beats(&self, other: &Self) -> bool {
        if self.shipped != other.shipped {
            return other.shipped;
        }
        let as_close = self.closeness.iter().zip(&other.closeness).all(|(own, other)| own >= other);
        let closer = self.closeness != other.closeness;
        as_close
            && if other.guarded { closer && (self.guarded || self.names_its_objects) } else { closer || self.guarded }
    }
}

impl<'a> Scheme<'a> {
    pub fn new(lines: &'a [Naming]) -> Self {
        let mut states: FxHashMap<Key, Lines> = FxHashMap::default();
        for (number, line) in lines.iter().enumerate() {
            let state = states.entry((line.head.name, line.head.arguments.len())).or_default();
            state.all.push(number);
            match constants(line).next() {
                Some((_, text)) => state.by_first_constant.entry(text.as_str()).or_default().push(number),
                None => state.general.push(number),
            }
        }
        Self { lines, states }
    }

    pub fn lines_of(&self, state: Key) -> impl Iterator<Item = &'a Naming> {
        self.states.get(&state).into_iter().flat_map(|lines| &lines.all).map(|&line| &self.lines[line])
    }

    /// The lines whose heads match, in the order of the files.
    pub fn matches(&self, name: Symbol, arguments: &[Value], evaluation: &Evaluation) -> Vec<Match> {
        let Some(lines) = self.states.get(&(name, arguments.len())) else { return Vec::new() };
        let mut candidates = lines.general.clone();
        if !lines.by_first_constant.is_empty() {
            for value in arguments {
                let id = value.object().map(|object| evaluation.host.id(object));
                for text in id.into_iter().chain([value.show(evaluation.host)]) {
                    candidates.extend(lines.by_first_constant.get(&*text).into_iter().flatten());
                }
            }
            candidates.sort_unstable();
            candidates.dedup();
        }
        candidates.into_iter().filter_map(|line| self.matching(line, arguments, evaluation)).collect()
    }

    fn matching(&self, line: usize, arguments: &[Value], evaluation: &Evaluation) -> Option<Match> {
        let naming = &self.lines[line];
        let mut found = Match {
            line,
            values: vec![None; naming.variables.len()],
            closeness: Vec::new(),
            guarded: naming.body.is_some(),
            names_its_objects: true,
            shipped: naming.shipped,
        };
        for (&pattern, &value) in naming.head.arguments.iter().zip(arguments) {
            found.closeness.push(match pattern {
                Argument::Constant(text) => closeness(text.as_str(), value, evaluation)?,
                Argument::Variable(variable) => {
                    if let Some(earlier) = found.values[variable].replace(value) {
                        (earlier == value).then_some(())?;
                        found.guarded = true;
                    }
                    found.names_its_objects &= value.object().is_none();
                    Closeness::Variable
                }
            });
        }
        Some(found)
    }
}

/// The constants in a line's head, with their places.
pub fn constants(line: &Naming) -> impl Iterator<Item = (usize, Symbol)> {
    line.head.arguments.iter().enumerate().filter_map(|(place, argument)| match argument {
        Argument::Constant(text) => Some((place, *text)),
        Argument::Variable(_) => None,
    })
}

fn closeness(text: &str, value: Value, evaluation: &Evaluation) -> Option<Closeness> {
    let host = evaluation.host;
    let Value::Object(object) = value else { return (value.show(host) == text).then_some(Closeness::Exact) };
    if host.id(object) == text {
        return Some(Closeness::Exact);
    }
    // A text that is one signal's id does not also mean another signal of that name.
    let is_rival = |&other: &u32| host.kind(other) == host.kind(object) && host.id(other) == text;
    (host.name(object) == text && !evaluation.objects_called(text).iter().any(is_rival)).then_some(Closeness::Name)
}
