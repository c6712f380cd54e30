//! Adds variables, nodes and assignments to a program.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Assignment, Contact, Event, EventKind, Expr, Node, Origin, Program, Role, Rung, Var, Variable};
use crate::source::{Source, Span};

impl Program {
    pub(in crate::ladder) fn new(source: &Source, scan_time: Option<Duration>) -> Self {
        Self {
            source: source.clone(),
            scan_time,
            ignores_case: false,
            variables: Vec::new(),
            names: FxHashMap::default(),
            nodes: vec![Node::Constant(false), Node::Constant(true)],
            unclaimed: 2,
            assignments: Vec::new(),
            rung: None,
            contacts: Vec::new(),
            events: Vec::new(),
            problems: FxHashMap::default(),
            tasks: Vec::new(),
            notes: Vec::new(),
            noted: FxHashSet::default(),
            warnings: Vec::new(),
        }
    }

    /// Runs `build`, and puts the assignments that it makes before all others. They must use
    /// only expressions that `build` makes. An input that is assigned there becomes a coil.
    pub fn prepend<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let later = std::mem::take(&mut self.assignments);
        self.rung = None;
        let built = build(self);
        self.assignments.extend(later);
        built
    }

    /// A new variable, which can be found by its name if it is an input or a coil.
    pub fn add_variable(&mut self, name: &str, role: Role, initial: Option<bool>) -> Var {
        let variable = Var(self.variables.len() as u32);
        let location = self.rung.as_ref().map(|rung| rung.location.clone());
        self.variables.push(Variable { name: name.into(), role, initial, location });
        if matches!(role, Role::Input | Role::Coil) {
            self.add_name(name, variable);
        }
        variable
    }

    /// An input until it is assigned.
    pub(in crate::ladder) fn declare(&mut self, name: &str, span: Span) -> Var {
        let variable = self.add_variable(name, Role::Input, Some(false));
        self.variables[variable.index()].location = Some(self.source.at(span));
        variable
    }

    /// A name that is taken keeps its meaning.
    pub(in crate::ladder) fn add_name(&mut self, name: &str, variable: Var) {
        let name: Arc<str> = name.into();
        let key = if self.ignores_case { name.to_lowercase().into() } else { name.clone() };
        self.names.entry(key).or_insert((name, variable));
    }

    pub(in crate::ladder) fn edit(&mut self, variable: Var) -> &mut Variable {
        &mut self.variables[variable.index()]
    }

    pub(in crate::ladder) fn start_rung(&mut self, number: impl ToString, span: Span) {
        self.rung = Some(Arc::new(Rung { number: number.to_string(), location: self.source.at(span) }));
    }

    pub(in crate::ladder) fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if self.noted.insert(note.clone()) {
            self.notes.push(note);
        }
    }

    pub fn assign(&mut self, target: Var, value: Expr) {
        let nodes = self.unclaimed..self.nodes.len() as u32;
        self.unclaimed = nodes.end;
        self.assignments.push(Assignment { target, value, rung: self.rung.clone(), nodes, origin: Origin::Internal });
        if self[target].role == Role::Input {
            self.edit(target).role = Role::Coil;
        }
    }

    /// Assigns if `guard` is true, and leaves the target alone otherwise.
    pub(in crate::ladder) fn assign_if(&mut self, guard: Expr, target: Var, value: Expr) {
        let old = if guard == Expr::TRUE { value } else { self.read(target) };
        let value = self.select(guard, value, old);
        self.assign(target, value);
    }

    /// Says what the last assignment stands for.
    pub(in crate::ladder) fn stands_for(&mut self, origin: Origin) {
        if let Some(assignment) = self.assignments.last_mut() {
            assignment.origin = origin;
        }
    }

    /// Assigns a coil that stands in the file.
    pub(in crate::ladder) fn write_coil(&mut self, guard: Expr, coil: Var, value: Expr, span: Span) {
        self.assign_if(guard, coil, value);
        self.stands_for(Origin::Coil { span, conditional: guard != Expr::TRUE });
    }

    /// Lets the field overwrite a coil before each scan, as it does an input that a rung also writes.
    pub(in crate::ladder) fn refresh(&mut self, coil: Var) {
        let name = self[coil].name.clone();
        self.note(format!("{name} is an input that a rung also writes: it is read afresh before each scan."));
        let input = self.add_variable(&format!("{name}.input"), Role::Input, Some(false));
        self.edit(input).location = self[coil].location.clone();
        let value = self.read(input);
        self.assign(coil, value);
    }

    /// A free choice in each scan, which a trace explains with `text` where it is taken.
    pub(in crate::ladder) fn choose(&mut self, name: &str, matters: Expr, text: String) -> Expr {
        let choice = self.add_variable(name, Role::Choice, Some(false));
        let free = self.read(choice);
        self.explain(name, matters, choice, text);
        free
    }

    /// Has a trace that depends on `subject` say `text` if `when` is ever true.
    pub(in crate::ladder) fn explain(&mut self, name: &str, when: Expr, subject: Var, text: String) {
        let signal = self.add_variable(&format!("{name}.applies"), Role::Hidden, Some(false));
        self.assign(signal, when);
        self.events.push(Event { kind: EventKind::Reading, signal, subject, text });
    }

    fn push(&mut self, node: Node) -> Expr {
        self.nodes.push(node);
        Expr(self.nodes.len() as u32 - 1)
    }

    /// The variable as the assignments so far leave it.
    pub fn read(&mut self, variable: Var) -> Expr {
        self.push(Node::Contact { variable, negated: false })
    }

    /// Reads a variable at a place in the file.
    pub(in crate::ladder) fn contact(&mut self, variable: Var, negated: bool, span: Span) -> Expr {
        let expr = self.push(Node::Contact { variable, negated });
        self.contacts.push(Contact { expr, variable, span, rung: self.rung.clone() });
        expr
    }

    pub fn not(&mut self, a: Expr) -> Expr {
        match self[a] {
            Node::Constant(value) => Expr::constant(!value),
            Node::Not(inner) => inner,
            _ => self.push(Node::Not(a)),
        }
    }

    pub fn and(&mut self, a: Expr, b: Expr) -> Expr {
        match (a, b) {
            (Expr::FALSE, _) | (_, Expr::FALSE) => Expr::FALSE,
            (Expr::TRUE, other) | (other, Expr::TRUE) => other,
            _ => self.push(Node::And(a, b)),
        }
    }

    pub fn or(&mut self, a: Expr, b: Expr) -> Expr {
        match (a, b) {
            (Expr::TRUE, _) | (_, Expr::TRUE) => Expr::TRUE,
            (Expr::FALSE, other) | (other, Expr::FALSE) => other,
            _ => self.push(Node::Or(a, b)),
        }
    }

    pub fn xor(&mut self, a: Expr, b: Expr) -> Expr {
        match (a, b) {
            (Expr::FALSE, other) | (other, Expr::FALSE) => other,
            (Expr::TRUE, other) | (other, Expr::TRUE) => self.not(other),
            _ => self.push(Node::Xor(a, b)),
        }
    }

    pub fn and_not(&mut self, a: Expr, b: Expr) -> Expr {
        let b = self.not(b);
        self.and(a, b)
    }

    /// `then` if `condition` is true, else `otherwise`.
    pub fn select(&mut self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        match then {
            _ if then == otherwise => then,
            Expr::TRUE => self.or(condition, otherwise),
            _ => {
                let (then, otherwise) = (self.and(condition, then), self.and_not(otherwise, condition));
                self.or(then, otherwise)
            }
        }
    }
}
