//! Calls of function blocks, functions, programs and actions, each of which is expanded in place.

use super::model::{Argument, Call, Destination, Expression, Path, Section, Statement, Unit, UnitKind, Unsupported};
use super::scopes::Slot;
use super::standard::is_harmless;
use super::{Lowering, Value};
use crate::ladder::Expr;

fn is_enable(argument: &&Argument) -> bool {
    argument.name.as_ref().is_some_and(|name| name.eq_ignore_ascii_case("EN"))
}

fn inputs(call: &Call) -> impl Iterator<Item = &Argument> {
    call.arguments.iter().filter(|argument| !is_enable(argument))
}

impl<'a> Lowering<'a> {
    /// Gives a function's result.
    pub(super) fn call(&mut self, call: &Call) -> Value {
        let callee = &call.callee;
        let enable = call.arguments.iter().find(is_enable).map(|argument| self.bit(&argument.value));
        let function =
            self.units.get(&callee.name.to_lowercase()).filter(|unit| unit.kind == UnitKind::Function).copied();
        let result = if let Some(unit) = function {
            let instance = self.instantiate(unit, Vec::new(), true);
            self.call_instance(instance, call, enable);
            let result = self.member(instance, &unit.name.to_lowercase(), callee.span);
            result.map_or(Value::Bit(Expr::FALSE), |result| self.fetch(result))
        } else if let Some((instance, body)) = self.action(callee) {
            let enabled = enable.unwrap_or(Expr::TRUE);
            self.guarded(enabled, |this| this.inside(instance, callee.span, |this| this.run(body)));
            if inputs(call).next().is_some() {
                self.clobber(Slot::Instance(instance), &Unsupported::new("an action with arguments", callee.span));
            }
            self.deliver(call, enable, |_, _| None);
            return Value::Bit(Expr::FALSE);
        } else {
            match self.reach(callee) {
                Some((Slot::Instance(instance), true)) => {
                    self.call_instance(instance, call, enable);
                    return Value::Bit(self.unknown(&Unsupported::new("a block call as a value", callee.span)));
                }
                found => self.call_other(call, found, enable),
            }
        };
        let Some(enable) = enable.filter(|&enable| enable != Expr::TRUE) else { return result };
        let (result, disabled) = (self.as_bit(result), self.program.not(enable));
        self.program.note("Controllers differ on the result of a function whose EN is false. Proofs cover any result.");
        let text = format!("This trace depends on the result of {} while its EN is false.", callee.name);
        let free = self.program.choose(&format!("{}.disabled", callee.name), disabled, text);
        Value::Bit(self.program.select(enable, result, free))
    }

    pub(super) fn action(&mut self, callee: &Path) -> Option<(usize, &'a [Statement])> {
        let (instance, name) = match callee.name.rsplit_once('.') {
            None => (self.frame.scope, callee.name.as_str()),
            Some((owner, name)) => match self.reach(&Path::new(owner, callee.span))? {
                (Slot::Instance(instance), true) => (instance, name),
                _ => return None,
            },
        };
        let (_, body) =
            self.instances[instance].unit?.actions.iter().find(|(own, _)| own.eq_ignore_ascii_case(name))?;
        Some((instance, body))
    }

    pub(super) fn call_instance(&mut self, instance: usize, call: &Call, enable: Option<Expr>) {
        let span = call.callee.span;
        let idle = self.bind(instance, call);
        // ENO follows EN, unless the body lowers it.
        if (enable.is_some() || self.instances[instance].members.contains_key("eno"))
            && let Some(slot) = self.member(instance, "eno", span)
        {
            self.put(slot, Value::Bit(enable.unwrap_or(Expr::TRUE)));
        }
        self.guarded(enable.unwrap_or(Expr::TRUE), |this| match this.instances[instance].unit {
            Some(unit) => this.inside(instance, span, |this| this.run_unit(instance, unit)),
            None => this.run_standard(instance, idle, span),
        });
        self.deliver(call, enable, |this, name| this.member(instance, name, span).map(|slot| this.fetch(slot)));
    }

    fn run_unit(&mut self, instance: usize, unit: &Unit) {
        let forgets =
            |section| section == Section::Temporary || (unit.kind == UnitKind::Function && section != Section::Input);
        for variable in
            unit.variables.iter().filter(|v| forgets(v.section) && v.section != Section::InOut && !v.constant)
        {
            if let Some(&Slot::Bit(temporary)) = self.instances[instance].members.get(&variable.name.to_lowercase()) {
                self.program.assign(temporary, Expr::constant(self.program[temporary].initial == Some(true)));
            }
        }
        self.run(&unit.body);
    }

    /// Gives an instance its arguments. True if its first input is given the constant FALSE.
    fn bind(&mut self, instance: usize, call: &Call) -> bool {
        let (unit, block) = (self.instances[instance].unit, &self.instances[instance].block);
        let declared = unit.iter().flat_map(|unit| &unit.variables);
        let declared = declared.filter(|variable| matches!(variable.section, Section::Input | Section::InOut));
        let pins = block.iter().flat_map(|block| block.pins).filter_map(|pin| pin.split('/').next());
        let parameters: Vec<(String, bool)> = (declared.map(|v| (v.name.to_lowercase(), v.section == Section::InOut)))
            .chain(pins.map(|pin| (pin.to_lowercase(), false)))
            .collect();
        let mut idle = false;
        for (place, argument) in inputs(call).enumerate() {
            let name = argument.name.as_ref().map(|name| name.to_lowercase());
            let name = name.or_else(|| parameters.get(place).map(|(name, _)| name.clone())).unwrap_or_default();
            let by_reference = parameters.iter().any(|(own, in_out)| *in_out && *own == name);
            let slot = self.instances[instance].members.get(&name).copied();
            match (slot, &argument.value) {
                (Some(_), Expression::Variable(path)) if by_reference => {
                    let (referred, whole) = self.resolve(path);
                    if !whole {
                        self.clobber(referred, &Unsupported::new(format!("passing `{}`", path.name), path.span));
                    }
                    self.instances[instance].members.insert(name, referred);
                }
                (Some(slot), expression) if !by_reference => {
                    let value = self.value_for(slot, expression);
                    let is_first = parameters.first().is_some_and(|(first, _)| *first == name);
                    idle |= is_first && matches!(value, Value::Literal(..)) && self.as_bit(value) == Expr::FALSE;
                    self.put(slot, value);
                }
                _ => {
                    let shown = argument.name.clone().unwrap_or_else(|| (place + 1).to_string());
                    let why = Unsupported::new(format!("argument {shown} of `{}`", call.callee.name), call.callee.span);
                    self.pass_to_unknown(argument, &why);
                    self.clobber(Slot::Instance(instance), &why);
                }
            }
        }
        idle
    }

    /// A standard function, or something that is not defined in the file.
    fn call_other(&mut self, call: &Call, found: Option<(Slot, bool)>, enable: Option<Expr>) -> Value {
        let name = &call.callee.name;
        let type_name = match found {
            Some((Slot::Opaque(index), true)) => self.opaques[index].type_name.clone(),
            _ => name.clone(),
        };
        let why = Unsupported::new(format!("the function or block {type_name}"), call.callee.span);
        let boolean =
            ["AND", "OR", "XOR", "NOT", "MOVE", "SEL", "EQ", "NE"].iter().any(|f| f.eq_ignore_ascii_case(name));
        let mut result = None;
        if boolean || is_harmless(&type_name) {
            let mut arguments: Vec<(Option<String>, Value)> = inputs(call)
                .map(|input| (input.name.as_ref().map(|n| n.to_uppercase()), self.value(&input.value)))
                .collect();
            // Only SEL cares for the order, and the names of its inputs sort into it.
            arguments.sort_by(|a, b| a.0.cmp(&b.0));
            result = self.standard_function(name, &arguments.iter().map(|&(_, value)| value).collect::<Vec<_>>());
        } else {
            inputs(call).for_each(|argument| self.pass_to_unknown(argument, &why));
            match found {
                Some((slot @ Slot::Instance(instance), _)) if self.has_methods(instance) => self.clobber(slot, &why),
                // An action or a method that was exported to another file.
                Some((Slot::Instance(instance), _)) => self.clobber_all_in_reach(instance, &why),
                // An element of an array or a structure may be any block.
                Some((_, false)) => self.clobber_globals(&why),
                // A bare call may be of a missing action or program.
                None if inputs(call).next().is_none() => self.clobber_all_in_reach(self.frame.scope, &why),
                None if self.has_methods(self.frame.scope) => self.clobber(Slot::Instance(self.frame.scope), &why),
                _ => self
                    .program
                    .note(format!("{type_name} is not in the file: it is taken to write only what it is given.")),
            }
        }
        // A standard function that fails lowers ENO, but the Boolean ones cannot fail.
        let enable = if result.is_some() { enable } else { Some(self.unknown(&why)) };
        let result = result.unwrap_or_else(|| Value::Bit(self.unknown(&why)));
        self.deliver(call, enable, |_, name| (name != "eno").then_some(result));
        result
    }

    fn pass_to_unknown(&mut self, argument: &Argument, why: &Unsupported) {
        self.value(&argument.value);
        if let (Expression::Variable(path), true) = (&argument.value, argument.may_be_written)
            && let Some((slot, _)) = self.reach(path)
        {
            self.clobber(slot, why);
        }
    }

    fn deliver(&mut self, call: &Call, enable: Option<Expr>, output: impl Fn(&mut Self, &str) -> Option<Value>) {
        for (name, destination) in &call.outputs {
            let value = output(self, &name.to_lowercase()).unwrap_or_else(|| {
                let why = Unsupported::new(format!("the output {name} of `{}`", call.callee.name), call.callee.span);
                Value::Bit(if name.eq_ignore_ascii_case("ENO") {
                    enable.unwrap_or(Expr::TRUE)
                } else {
                    self.unknown(&why)
                })
            });
            match destination {
                Destination::Wire(wire) => _ = self.frame.wires.insert(*wire, value),
                Destination::Variable { path, negated: false } => self.store(path, value),
                Destination::Variable { path, negated: true } => {
                    let value = self.as_bit(value);
                    let value = self.program.not(value);
                    self.store(path, Value::Bit(value));
                }
            }
        }
    }
}
