//! Writes any program as `.ladder` text that reads back with the same behaviour.

use rustc_hash::{FxHashMap, FxHashSet};

use super::TIMERS;
use super::lexer::{Kind, first_token};
use crate::ladder::program::Origin;
use crate::ladder::{Assignment, Expr, Node, Program, Role, Var, show_duration};

/// Brackets nest no deeper than this, which is well within the limit for reading.
const DEEPEST: usize = 40;

impl Program {
    /// Timers stay timers, so the text does not depend on the scan time.
    pub fn to_text(&self) -> String {
        let named: FxHashSet<Var> = self.names.values().map(|&(_, variable)| variable).collect();
        let values = self.assignments.iter().flat_map(|a| operands(a).map(|operand| (a.target, operand)));
        let (variables, nodes) = self.reach(named.iter().copied(), values);
        let mut writer = Writer {
            program: self,
            taken: self.names().map(str::to_lowercase).collect(),
            suffix: 0,
            names: Vec::new(),
            wires: FxHashMap::default(),
            text: String::new(),
        };
        for (var, variable) in self.variables() {
            let name = match variable.role {
                _ if self.find(&variable.name) == Some(var) => spelled(&variable.name),
                Role::Unsupported if !named.contains(&var) => writer.unsupported(var),
                _ if variables[var.index()] => writer.fresh_name(&variable.name),
                _ => String::new(),
            };
            writer.names.push(name);
        }
        writer.declarations(&variables, &named);
        writer.rungs(&variables, &wires(self, &variables, &nodes));
        writer.aliases();
        writer.text
    }
}

/// What the written form of an assignment reads.
fn operands(assignment: &Assignment) -> impl Iterator<Item = Expr> {
    match &assignment.origin {
        Origin::Timer(call) => [Some(call.input), Some(call.guard)],
        _ => [Some(assignment.value), None],
    }
    .into_iter()
    .flatten()
}

fn precedence(node: Node) -> u8 {
    match node {
        Node::Or(..) => 0,
        Node::Xor(..) => 1,
        Node::And(..) => 2,
        _ => 3,
    }
}

/// The nodes that need a rung of their own: those that are shared or deeply nested, and contacts
/// whose variable is written between the place where they are read and the place where they are used.
fn wires(program: &Program, live_variables: &[bool], live_nodes: &[bool]) -> Vec<bool> {
    let is_live = |assignment: &Assignment| live_variables[assignment.target.index()];
    let nodes_of = |assignment| program.nodes(assignment).filter(|(expr, _)| live_nodes[expr.index()]);
    let mut uses = vec![0; live_nodes.len()];
    for assignment in program.assignments() {
        let own = operands(assignment).filter(|_| is_live(assignment));
        nodes_of(assignment).flat_map(|(_, node)| node.operands()).chain(own).for_each(|expr| uses[expr.index()] += 1);
    }

    let (mut wires, mut depths) = (vec![false; uses.len()], vec![0; uses.len()]);
    for (expr, node) in program.assignments().iter().flat_map(nodes_of) {
        let bracketed = |operand: Expr| usize::from(precedence(program[operand]) < precedence(node));
        let Some(depth) = node.operands().map(|operand| depths[operand.index()] + bracketed(operand)).max() else {
            continue;
        };
        wires[expr.index()] = uses[expr.index()] > 1 || depth >= DEEPEST;
        depths[expr.index()] = if wires[expr.index()] { 0 } else { depth };
    }

    let (mut last_use, mut next_write) = (vec![0; uses.len()], vec![usize::MAX; live_variables.len()]);
    for (place, assignment) in program.assignments().iter().enumerate().rev() {
        next_write[assignment.target.index()] = place;
        for operand in operands(assignment).filter(|_| is_live(assignment)) {
            last_use[operand.index()] = place.max(last_use[operand.index()]);
        }
        for (expr, node) in nodes_of(assignment).collect::<Vec<_>>().into_iter().rev() {
            if let Node::Contact { variable, .. } = node {
                wires[expr.index()] = next_write[variable.index()] < last_use[expr.index()];
            }
            let used = if wires[expr.index()] { place } else { last_use[expr.index()] };
            node.operands().for_each(|operand| last_use[operand.index()] = used.max(last_use[operand.index()]));
        }
    }
    wires
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", one_line(text).replace('"', "\"\""))
}

fn spelled(name: &str) -> String {
    if name != "when" && first_token(name) == Some((Kind::Word, name.len())) { name.to_owned() } else { quoted(name) }
}

struct Writer<'a> {
    program: &'a Program,
    taken: FxHashSet<String>,
    suffix: usize,
    names: Vec<String>,
    wires: FxHashMap<Expr, String>,
    text: String,
}

impl Writer<'_> {
    fn line(&mut self, line: String) {
        self.text += &line;
        self.text.push('\n');
    }

    fn fresh_name(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.taken.insert(name.to_lowercase()) {
            self.suffix += 1;
            name = format!("{wanted}_{}", self.suffix);
        }
        spelled(&name)
    }

    fn unsupported(&self, variable: Var) -> String {
        let problem = &self.program.problems[&variable];
        let place = problem.labels.first().map(|label| format!(" (from {})", label.location)).unwrap_or_default();
        format!("unsupported({})", quoted(&format!("{}{place}", problem.message)))
    }

    fn declarations(&mut self, live: &[bool], named: &FxHashSet<Var>) {
        let program = self.program;
        self.line(format!("// Written by railcheck from {}", one_line(program.source().name())));
        program.notes().iter().for_each(|note| self.line(format!("// {}", one_line(note))));
        if program.ignores_case {
            self.line("option ignore_case;".into());
        }
        let written: FxHashSet<Var> = program.assignments().iter().map(|assignment| assignment.target).collect();
        let mut constants = Vec::new();
        for (var, variable) in program.variables().filter(|(var, _)| live[var.index()]) {
            let name = self.names[var.index()].clone();
            match variable.role {
                Role::Input => self.line(format!("input {name};")),
                Role::Choice => self.line(format!("choice {name};")),
                Role::Hidden => self.line(format!("hidden {name};")),
                Role::Coil if !written.contains(&var) => constants.push(format!("{name} := {name};")),
                Role::Unsupported if named.contains(&var) => {
                    constants.push(format!("{name} := {};", self.unsupported(var)));
                }
                Role::Coil | Role::Unsupported => {}
            }
            if variable.initial != Some(false) && !variable.role.is_free() {
                self.line(format!("init {name} = {};", if variable.initial.is_some() { "true" } else { "any" }));
            }
        }
        self.line(String::new());
        constants.into_iter().for_each(|rung| self.line(rung));
    }

    fn rungs(&mut self, live: &[bool], wires: &[bool]) {
        let program = self.program;
        let mut timer_calls: FxHashMap<Var, usize> = FxHashMap::default();
        for assignment in program.assignments().iter().filter(|a| matches!(a.origin, Origin::Timer(_))) {
            *timer_calls.entry(assignment.target).or_default() += 1;
        }
        for assignment in program.assignments() {
            for (expr, _) in program.nodes(assignment).filter(|(expr, _)| wires[expr.index()]) {
                let (name, value) = (self.fresh_name(&format!("wire{}", self.wires.len() + 1)), self.expression(expr));
                self.line(format!("hidden {name}; {name} := {value};"));
                self.wires.insert(expr, name);
            }
            if !live[assignment.target.index()] {
                continue;
            }
            let value = match &assignment.origin {
                Origin::Timer(call) => {
                    let function: String = TIMERS.iter().filter(|(_, kind)| *kind == call.kind).map(|t| t.0).collect();
                    let duration = call.duration.map_or("any".into(), show_duration);
                    let alone = call.guard == Expr::TRUE && timer_calls[&assignment.target] == 1;
                    let guard = if alone { String::new() } else { format!(" when {}", self.expression(call.guard)) };
                    format!("{function}({}, {duration}){guard}", self.expression(call.input))
                }
                _ => self.expression(assignment.value),
            };
            let rung = assignment.rung.as_ref().filter(|_| matches!(assignment.origin, Origin::Coil { .. }));
            let comment = rung.map(|rung| format!("  // rung {}", one_line(&rung.number))).unwrap_or_default();
            self.line(format!("{} := {value};{comment}", self.names[assignment.target.index()]));
        }
    }

    fn aliases(&mut self) {
        let mut aliases: Vec<_> =
            self.program.names.values().map(|(name, variable)| (*variable, spelled(name))).collect();
        aliases.retain(|(variable, name)| *name != self.names[variable.index()]);
        aliases.sort();
        for (variable, name) in aliases {
            self.line(format!("alias {name} = {};", self.names[variable.index()]));
        }
    }

    /// Does not recurse, since a series can have any length.
    fn expression(&self, top: Expr) -> String {
        enum Part {
            Text(&'static str),
            Operand(Expr, u8),
        }
        let (mut text, mut parts) = (String::new(), vec![Part::Operand(top, 0)]);
        while let Some(part) = parts.pop() {
            let (expr, context) = match part {
                Part::Text(symbol) => {
                    text += symbol;
                    continue;
                }
                Part::Operand(expr, context) => (expr, context),
            };
            let (node, own) = (self.program[expr], precedence(self.program[expr]));
            match node {
                _ if self.wires.contains_key(&expr) => text += &self.wires[&expr],
                _ if own < context => parts.extend([Part::Text(")"), Part::Operand(expr, 0), Part::Text("(")]),
                Node::Constant(value) => text += &value.to_string(),
                Node::Contact { variable, negated } => {
                    text.extend([if negated { "!" } else { "" }, &self.names[variable.index()]]);
                }
                Node::Not(a) => parts.extend([Part::Operand(a, own), Part::Text("!")]),
                Node::Or(a, b) | Node::Xor(a, b) | Node::And(a, b) => {
                    let symbol = [" | ", " XOR ", " & "][usize::from(own)];
                    parts.extend([Part::Operand(b, own), Part::Text(symbol), Part::Operand(a, own)]);
                }
            }
        }
        text
    }
}
