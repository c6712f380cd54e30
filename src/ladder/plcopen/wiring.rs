//! A diagram as statements. Each element is evaluated once, just before the first coil that needs it.

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::diagram::{Diagram, connections, pins};
use super::text::unread;
use super::{Reader, child, flag};
use crate::ladder::iec::model::{
    Argument, Call, Destination, Expression, Literal, Operator, Path, Statement, Unsupported,
};
use crate::source::Span;
use crate::source::xml::tag_span;

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    Started,
    Done,
}

struct Wiring<'a, 'r> {
    reader: &'a Reader<'r>,
    diagram: &'a Diagram<'a>,
    progress: Vec<Progress>,
    /// An element's output is the wire with its own number. These are the further ones of blocks.
    pin_wires: FxHashMap<(usize, String), usize>,
    statements: Vec<Statement>,
}

fn unsupported(what: impl std::fmt::Display, node: Node) -> Expression {
    Expression::Unsupported(Unsupported::new(what, tag_span(node)), Vec::new())
}

fn constant(value: bool, node: Node) -> Expression {
    Expression::Literal(Literal::Bit(value), tag_span(node))
}

fn pin_name<'a>(pin: Node<'a, '_>) -> &'a str {
    pin.attribute("formalParameter").unwrap_or_default().trim()
}

/// An attribute such as `edge`, unless it is `none`.
fn modifier<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attribute(name).map(str::trim).filter(|value| !["none", ""].contains(value))
}

fn instance<'a>(block: Node<'a, '_>) -> Option<&'a str> {
    block.attribute("instanceName").map(str::trim).filter(|name| !name.is_empty())
}

impl Reader<'_> {
    pub(super) fn diagram(&mut self, body: Node) -> Vec<Statement> {
        let diagram = Diagram::new(body);
        let schedule = diagram.schedule(self.order);
        self.order_matters |= schedule != diagram.schedule(self.order.other());
        let progress = vec![Progress::Waiting; diagram.elements.len()];
        let mut wiring = Wiring {
            reader: self,
            diagram: &diagram,
            progress,
            pin_wires: FxHashMap::default(),
            statements: Vec::new(),
        };
        let (mut numbers, mut evaluated) = (FxHashMap::default(), Vec::new());
        for &index in &schedule {
            let element = &diagram.elements[index];
            if element.kind == "vendorElement" && element.sources.is_empty() {
                continue;
            }
            let next = numbers.len() + 1;
            let number =
                if diagram.numbered { element.network } else { *numbers.entry(element.network).or_insert(next) };
            let named = child(element.node, "variable").or(child(element.node, "expression"));
            wiring
                .statements
                .push(Statement::Rung(number, named.map_or(tag_span(element.node), |name| name.range().into())));
            wiring.evaluate(index, &mut evaluated);
            wiring.act(index);
        }
        let (statements, rereads) = (wiring.statements, rereads(&diagram, &schedule, &evaluated));
        self.rereads.extend(rereads);
        if body.descendants().any(|node| node.has_tag_name("ParallelBranch") && node.attribute("mode") == Some("sce")) {
            self.project
                .notes
                .push("A block in a parallel branch is called in every scan, with no short circuit.".into());
        }
        statements
    }
}

/// The contacts that feed a coil after another coil of their network has written their variable.
fn rereads(diagram: &Diagram, schedule: &[usize], evaluated: &[usize]) -> Vec<(String, Span)> {
    let name = |index: usize| Some(child(diagram.elements[index].node, "variable")?.text()?.trim());
    let (mut last_need, mut first_write) = (vec![0; diagram.elements.len()], FxHashMap::default());
    for (turn, &index) in schedule.iter().enumerate().filter(|(_, index)| diagram.elements[**index].kind == "coil") {
        last_need[index] = turn;
        first_write.entry((diagram.elements[index].network, name(index).map(str::to_lowercase))).or_insert(turn);
    }
    let mut found = Vec::new();
    for &index in evaluated.iter().rev().filter(|&&index| diagram.elements[index].kind != "block") {
        let element = &diagram.elements[index];
        element.sources.iter().for_each(|&source| last_need[source] = last_need[source].max(last_need[index]));
        let written = first_write.get(&(element.network, name(index).map(str::to_lowercase)));
        if element.kind == "contact" && written.is_some_and(|&turn| turn < last_need[index]) {
            found.extend(name(index).map(|name| (name.to_owned(), tag_span(element.node))));
        }
    }
    found.reverse();
    found
}

impl Wiring<'_, '_> {
    /// Computes an element's outputs, after those of everything that feeds it.
    fn evaluate(&mut self, target: usize, evaluated: &mut Vec<usize>) {
        let elements = &self.diagram.elements;
        // A block that has a later turn of its own gives what it computed in the scan before.
        let waits = |index: usize| {
            let (rank, own) = (elements[index].rank, elements[target].rank);
            elements[target].kind == "block" && own.is_some() && rank > own && instance(elements[index].node).is_some()
        };
        let mut open = vec![(target, false)];
        while let Some((index, ready)) = open.pop() {
            if ready {
                self.compute(index);
                self.progress[index] = Progress::Done;
                evaluated.push(index);
            } else if self.progress[index] == Progress::Waiting {
                self.progress[index] = Progress::Started;
                open.push((index, true));
                let needed = |&&source: &&usize| elements[source].kind != "inOutVariable" && !waits(source);
                open.extend(elements[index].sources.iter().rev().filter(needed).map(|&source| (source, false)));
            }
        }
    }

    fn compute(&mut self, index: usize) {
        let element = &self.diagram.elements[index];
        let node = element.node;
        let value = match element.kind {
            "leftPowerRail" => constant(true, node),
            "contact" => {
                let variable = child(node, "variable").and_then(|variable| self.reader.expression(variable));
                let variable = variable.filter(|_| modifier(node, "storage").is_none());
                let closed =
                    self.modified(node, "", variable.unwrap_or_else(|| unsupported("this kind of contact", node)));
                Expression::Chain(Box::new(self.power(node)), vec![(Operator::And, closed)])
            }
            "coil" | "connector" | "outVariable" | "inOutVariable" => self.power(node),
            "continuation" => match element.sources[..] {
                [connector] => Expression::Wire(connector),
                _ => unsupported("a continuation without one connector of its name", node),
            },
            "inVariable" if self.reference(index).is_some() => return,
            "inVariable" => match child(node, "expression").and_then(|text| self.reader.expression(text)) {
                Some(value) => self.modified(node, "", value),
                None => unsupported("an empty variable box", node),
            },
            "block" => return self.call(index),
            kind => unsupported(format!("the element `{kind}`"), node),
        };
        self.statements.push(Statement::Wire(index, value));
    }

    /// Does what an element does when its turn comes.
    fn act(&mut self, index: usize) {
        let (node, power) = (self.diagram.elements[index].node, Expression::Wire(index));
        match self.diagram.elements[index].kind {
            "coil" => self.write(node, "", child(node, "variable"), power),
            kind @ ("outVariable" | "inOutVariable") => {
                let start = self.statements.len();
                self.write(node, if kind == "outVariable" { "" } else { "In" }, child(node, "expression"), power);
                if let [source] = self.diagram.elements[index].sources[..] {
                    self.skip_if_disabled(source, start);
                }
            }
            "block" => {}
            kind @ ("jump" | "label" | "return") => {
                self.statements
                    .push(Statement::Disrupt(Unsupported::new(format!("the element `{kind}`"), tag_span(node))));
            }
            kind => {
                self.statements.push(unread(node, &format!("the element `{kind}`")));
                self.statements
                    .push(Statement::Disrupt(Unsupported::new(format!("the element `{kind}`"), tag_span(node))));
            }
        }
    }

    /// A function whose EN is false leaves the variables on its outputs alone.
    fn skip_if_disabled(&mut self, block: usize, start: usize) {
        let is_result = |statement: &Statement| match statement {
            Statement::Assign(_, Expression::Wire(wire)) => match self.diagram.elements.get(*wire) {
                Some(variable) => connections(variable.node).all(|from| !pin_name(from).eq_ignore_ascii_case("ENO")),
                None => self.pin_wires.get(&(block, "ENO".into())) != Some(wire),
            },
            _ => false,
        };
        let is_function = instance(self.diagram.elements[block].node).is_none();
        if let Some(&enable) = self.pin_wires.get(&(block, "EN".into()))
            && is_function
            && self.statements[start..].iter().all(is_result)
        {
            let writes = self.statements.split_off(start);
            self.statements.push(Statement::If(vec![(Expression::Wire(enable), writes)]));
        }
    }

    fn write(&mut self, node: Node, suffix: &str, target: Option<Node>, power: Expression) {
        let Some((text, expression)) = target.and_then(|text| Some((text, self.reader.expression(text)?))) else {
            return;
        };
        let Expression::Variable(path) = expression else {
            return self.statements.push(unread(text, "writing to this expression"));
        };
        let plain = !flag(node, &format!("negated{suffix}")) && modifier(node, &format!("edge{suffix}")).is_none();
        let statement = match modifier(node, &format!("storage{suffix}")) {
            None => Statement::Assign(path, self.modified(node, suffix, power)),
            Some(storage @ ("set" | "reset")) if plain => {
                Statement::If(vec![(power, vec![Statement::Assign(path, constant(storage == "set", node))])])
            }
            Some(_) => Statement::Assign(path, unsupported("this mixture of storage, negation and edge", node)),
        };
        self.statements.push(statement);
    }

    /// Applies an element's or a pin's negation or edge.
    fn modified(&self, node: Node, suffix: &str, value: Expression) -> Expression {
        let negated = node.attribute(format!("negated{suffix}").as_str()).map_or("false", str::trim).to_lowercase();
        match (negated.as_str(), modifier(node, &format!("edge{suffix}"))) {
            ("true" | "1", None) => Expression::Not(Box::new(value)),
            ("false" | "0", None) => value,
            ("false" | "0", Some(edge @ ("rising" | "falling"))) => {
                let place = self.reader.source.line_column(node.range().start);
                let name = format!("{edge}{suffix}_edge_at_{}_{}", place.line, place.column);
                Expression::Edge { rising: edge == "rising", name, input: Box::new(value) }
            }
            _ => unsupported("this mixture of negation and edge", node),
        }
    }

    fn power(&self, node: Node) -> Expression {
        self.input(node)
            .unwrap_or_else(|| unsupported(format!("a {} that is not connected", node.tag_name().name()), node))
    }

    /// The OR of the connections into an element or a pin, if there are any.
    fn input(&self, node: Node) -> Option<Expression> {
        let written = super::children(node, "connectionPointIn").filter_map(|point| child(point, "expression"));
        let written = written.filter_map(|text| self.reader.expression(text));
        let mut values = connections(node).filter_map(|connection| self.output(connection)).chain(written);
        let (first, rest): (_, Vec<_>) = (values.next()?, values.map(|value| (Operator::Or, value)).collect());
        Some(if rest.is_empty() { first } else { Expression::Chain(Box::new(first), rest) })
    }

    /// The variable in a box, which a block may take by reference.
    fn reference(&self, index: usize) -> Option<Expression> {
        let (node, kind) = (self.diagram.elements[index].node, self.diagram.elements[index].kind);
        let value = self.reader.expression(child(node, "expression")?)?;
        let value = self.modified(node, if kind == "inOutVariable" { "Out" } else { "" }, value);
        Some(value).filter(|value| kind == "inOutVariable" || matches!(value, Expression::Variable(_)))
    }

    /// What a connection carries. It is `None` from the empty box that CODESYS puts on an unused pin.
    fn output(&self, connection: Node) -> Option<Expression> {
        let Some(index) = self.diagram.source(connection) else {
            return Some(unsupported("a connection to a missing or repeated localId", connection));
        };
        let node = self.diagram.elements[index].node;
        Some(match self.diagram.elements[index].kind {
            "inVariable" | "inOutVariable" => {
                self.reader.expression(child(node, "expression")?)?;
                self.reference(index).unwrap_or(Expression::Wire(index))
            }
            "block" => {
                let name = pin_name(connection);
                let outputs = || pins(node, "outputVariables").chain(pins(node, "inOutVariables"));
                let by_name = outputs().find(|pin| pin_name(*pin).eq_ignore_ascii_case(name));
                // Without a pin's name, or with the function's own, the first output is meant.
                let unnamed = name.is_empty() || outputs().count() == 1 || node.attribute("typeName") == Some(name);
                let first = outputs().find(|pin| name.is_empty() || pin_name(*pin) != "ENO").filter(|_| unnamed);
                let Some(pin) = by_name.or(first.filter(|pin| pin_name(*pin) != "ENO" || outputs().count() == 1))
                else {
                    return Some(unsupported("a connection that names no output of its block", connection));
                };
                match (self.pin_wires.get(&(index, pin_name(pin).to_uppercase())), instance(node)) {
                    (Some(&wire), _) => Expression::Wire(wire),
                    (None, Some(instance)) => {
                        let old = Path::new(&format!("{instance}.{}", pin_name(pin)), tag_span(pin));
                        self.modified(pin, "", Expression::Variable(old))
                    }
                    (None, None) => unsupported("a loop of connections", connection),
                }
            }
            _ => Expression::Wire(index),
        })
    }

    fn add_wire(&mut self, block: usize, pin: &str) -> usize {
        let next = self.diagram.elements.len() + self.pin_wires.len();
        *self.pin_wires.entry((block, pin.to_uppercase())).or_insert(next)
    }

    fn call(&mut self, index: usize) {
        let node = self.diagram.elements[index].node;
        let (span, type_name) = (tag_span(node), node.attribute("typeName").unwrap_or_default().trim());
        if let Some(code) = node.descendants().find(|part| part.has_tag_name("STCode")) {
            self.statements.push(unread(code, "an EXECUTE box"));
        }
        let callee = match instance(node).map(|name| self.reader.expression_in(name, span)) {
            Some(Expression::Variable(path)) => path,
            _ => Path::new(type_name, span),
        };
        let mut call = Call { callee, arguments: Vec::new(), outputs: Vec::new() };
        for (list, may_be_written) in
            [("inputVariables", type_name.eq_ignore_ascii_case("ADR")), ("inOutVariables", true)]
        {
            for pin in pins(node, list) {
                let Some(value) = self.input(pin) else { continue };
                let mut value = self.modified(pin, "", value);
                if pin_name(pin).eq_ignore_ascii_case("EN") {
                    let wire = self.add_wire(index, "EN");
                    self.statements.push(Statement::Wire(wire, std::mem::replace(&mut value, Expression::Wire(wire))));
                }
                let name = Some(pin_name(pin).to_owned()).filter(|name| !name.is_empty());
                call.arguments.push(Argument { name, value, may_be_written });
            }
        }

        let outputs: Vec<Node> = pins(node, "outputVariables").chain(pins(node, "inOutVariables")).collect();
        let has_result = instance(node).is_none();
        let result =
            pins(node, "outputVariables").find(|pin| has_result && self.reader.is_result(type_name, pin_name(*pin)));
        let wires: Vec<usize> = outputs.iter().map(|pin| self.add_wire(index, pin_name(*pin))).collect();
        let named = outputs.iter().zip(&wires).filter(|(pin, _)| Some(**pin) != result);
        call.outputs.extend(named.map(|(pin, &wire)| (pin_name(*pin).to_owned(), Destination::Wire(wire))));
        self.statements.push(Statement::Wire(index, Expression::Call(Box::new(call))));
        for (pin, wire) in outputs.into_iter().zip(wires) {
            let value = self.modified(pin, "", Expression::Wire(if Some(pin) == result { index } else { wire }));
            self.statements.push(Statement::Wire(wire, value));
            // CODESYS puts a variable straight on an output.
            let target = child(pin, "connectionPointOut").and_then(|point| child(point, "expression"));
            let start = self.statements.len();
            let holder = if modifier(pin, "storage").is_some() { pin } else { node };
            self.write(holder, "", target, Expression::Wire(wire));
            self.skip_if_disabled(index, start);
        }
    }
}
