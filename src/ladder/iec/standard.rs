//! The standard function blocks and functions.

use super::model::{Literal, Operator, Unsupported};
use super::scopes::Slot;
use super::statements::{combine, edge_detector};
use super::{Lowering, Value};
use crate::ladder::blocks::{Counter, Edge, Timer, TimerKind};
use crate::ladder::{Expr, Role, Var};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Timer(TimerKind),
    Counter { down: bool },
    Latch { set_wins: bool },
    Trigger { rising: bool },
}

/// The type, its inputs in order, and its output. CODESYS's name for an input follows a slash.
const BLOCKS: [(&str, Kind, &[&str], &str); 9] = [
    ("TON", Kind::Timer(TimerKind::OnDelay), &["IN", "PT"], "Q"),
    ("TOF", Kind::Timer(TimerKind::OffDelay), &["IN", "PT"], "Q"),
    ("TP", Kind::Timer(TimerKind::Pulse), &["IN", "PT"], "Q"),
    ("CTU", Kind::Counter { down: false }, &["CU", "R/RESET", "PV"], "Q"),
    ("CTD", Kind::Counter { down: true }, &["CD", "LD/LOAD", "PV"], "Q"),
    ("SR", Kind::Latch { set_wins: true }, &["S1/SET1", "R/RESET"], "Q1"),
    ("RS", Kind::Latch { set_wins: false }, &["S/SET", "R1/RESET1"], "Q1"),
    ("R_TRIG", Kind::Trigger { rising: true }, &["CLK"], "Q"),
    ("F_TRIG", Kind::Trigger { rising: false }, &["CLK"], "Q"),
];

/// Standard blocks and functions that are not modelled, but are known to write nothing except their outputs.
/// The code inside an EXECUTE box is dealt with apart from its call.
const HARMLESS: &str = "ADD SUB MUL DIV MOD EXPT ABS SQRT LN LOG EXP SIN COS TAN ASIN ACOS ATAN TRUNC SHL SHR ROL ROR \
                        MIN MAX LIMIT MUX GT GE LT LE LEN LEFT RIGHT MID CONCAT INSERT DELETE REPLACE FIND SIZEOF TIME \
                        CTUD RTC PID INTEGRAL DERIVATIVE HYSTERESIS RAMP SEMA BLINK EXECUTE";

/// What the standard conversions go between.
const TYPES: &str = "BOOL BIT BYTE WORD DWORD LWORD SINT INT DINT LINT USINT UINT UDINT ULINT REAL LREAL TIME LTIME \
                     DATE TOD DT TIME_OF_DAY DATE_AND_TIME STRING WSTRING CHAR BCD ANY";

pub(super) fn is_harmless(name: &str) -> bool {
    let name = bare_type(name);
    let elementary = |part: &str| TYPES.split(' ').any(|known| known == part);
    let converts = name.split_once("TO_").is_some_and(|(from, to)| {
        elementary(to) && (from.is_empty() || from.strip_suffix('_').is_some_and(elementary))
    });
    converts || HARMLESS.split(' ').any(|known| known == name)
}

/// Without the standard library's name, or a counter's integer type.
fn bare_type(name: &str) -> String {
    let name = name.to_uppercase();
    let name = name.trim_start_matches("TC2_").trim_start_matches("STANDARD.");
    let counter = name.split_once('_').filter(|(kind, size)| kind.starts_with("CT") && size.ends_with("INT"));
    counter.map_or(name, |(kind, _)| kind).to_owned()
}

pub(super) struct Block {
    kind: Kind,
    pub pins: &'static [&'static str],
    inputs: Vec<Slot>,
    output: Var,
    /// Made at the first call.
    timer: Option<Timer>,
    counter: Option<Counter>,
    edge: Option<Edge>,
}

impl Lowering<'_> {
    pub(super) fn instantiate_standard(&mut self, type_name: &str, names: &[String], span: Span) -> Option<usize> {
        let type_name = bare_type(type_name);
        let &(_, kind, pins, output) = BLOCKS.iter().find(|(name, ..)| *name == type_name)?;
        let instance = self.add_instance(names.to_vec(), None, true);
        let count = match kind {
            Kind::Timer(_) => Some("ET"),
            Kind::Counter { .. } => Some("CV"),
            _ => None,
        };
        let mut slots = Vec::new();
        for pin in pins.iter().copied().chain([output]).chain(count) {
            let names: Vec<String> = pin.split('/').flat_map(|pin| self.member_names(instance, pin)).collect();
            let slot = if ["PT", "PV", "ET", "CV"].contains(&pin) {
                let why = Unsupported::new(format!("the value `{}`", names.first().map_or(pin, String::as_str)), span);
                let index = self.add_opaque(names, &why);
                self.opaques[index].initial = (Some(pin) != count).then_some(Value::Literal(Literal::Number(0), span));
                Slot::Opaque(index)
            } else {
                Slot::Bit(self.add_bit(names, Role::Coil, span))
            };
            self.instances[instance].members.extend(pin.split('/').map(|pin| (pin.to_lowercase(), slot)));
            slots.push(slot);
        }
        let Slot::Bit(output) = slots[pins.len()] else { return None };
        self.bits.expect_writer.insert(output);
        slots.truncate(pins.len());
        let block = Block { kind, pins, inputs: slots, output, timer: None, counter: None, edge: None };
        self.instances[instance].block = Some(block);
        Some(instance)
    }

    /// `idle` says that the call itself gives FALSE as the first input.
    pub(super) fn run_standard(&mut self, instance: usize, idle: bool, span: Span) {
        let Some(mut block) = self.instances[instance].block.take() else { return };
        let name = self.instances[instance].names.first().cloned().unwrap_or_else(|| "temporary".into());
        let (guard, output) = (self.guard(), block.output);
        let bits = block.inputs.iter().filter_map(|slot| if let Slot::Bit(input) = slot { Some(*input) } else { None });
        let inputs: Vec<Expr> = bits.map(|input| self.program.read(input)).collect();
        let preset = self.preset(&block, idle && block.kind == Kind::Timer(TimerKind::OnDelay));
        let program = &mut self.program;
        let understood = match (block.kind, preset) {
            (Kind::Timer(kind), Some(Literal::Time(_) | Literal::Number(0))) => {
                let duration = if let Some(Literal::Time(time)) = preset { time } else { Default::default() };
                let timer = block.timer.get_or_insert_with(|| Timer::new(program, &name, kind, Some(duration), output));
                timer.call(program, guard, inputs[0]);
                true
            }
            // Counting down from the preset to 0 is counting up to the preset, and 0 is where it starts.
            (Kind::Counter { down }, Some(Literal::Number(limit @ 0..))) => {
                let edge = block.edge.get_or_insert_with(|| edge_detector(program, &name, true));
                let counter = block.counter.get_or_insert_with(|| Counter::new(program, &name, limit as u64, down));
                let pulse = edge.call(program, guard, inputs[0]);
                let (counts, clears) = (program.and(guard, pulse), program.and(guard, inputs[1]));
                counter.count_if(program, counts);
                counter.clear_if(program, clears);
                let full = counter.is_full(program);
                program.assign_if(guard, output, full);
                true
            }
            (Kind::Latch { set_wins }, _) => {
                let (set, reset, old) = (inputs[0], inputs[1], program.read(output));
                let held = if set_wins { old } else { program.or(set, old) };
                let held = program.and_not(held, reset);
                let new = if set_wins { program.or(set, held) } else { held };
                program.assign_if(guard, output, new);
                true
            }
            (Kind::Trigger { rising }, _) => {
                let edge = block.edge.get_or_insert_with(|| edge_detector(program, &name, rising));
                let pulse = edge.call(program, guard, inputs[0]);
                program.assign_if(guard, output, pulse);
                true
            }
            _ => false,
        };
        if !understood {
            let message = format!("the preset of `{name}` is not a constant, which is not supported");
            self.program.taint(output, self.problem(&Unsupported { message, span }));
        }
        self.instances[instance].block = Some(block);
    }

    fn preset(&mut self, block: &Block, unused: bool) -> Option<Literal> {
        let &slot @ Slot::Opaque(index) = block.inputs.last()? else { return None };
        self.needs_presets = true;
        if !unused {
            self.fetch(slot);
        }
        let constant = (*self.presets.get(index)?)?;
        if constant.assumed {
            self.program.note("A preset in a variable that nothing writes is taken to keep its initial value.");
        }
        Some(constant.value)
    }

    /// `None` unless this is one of the Boolean functions, with a right number of arguments.
    pub(super) fn standard_function(&mut self, name: &str, arguments: &[Value]) -> Option<Value> {
        let operator = match (name.to_uppercase().as_str(), arguments) {
            ("MOVE", &[value]) => return Some(value),
            ("NOT", &[value]) => {
                let value = self.as_bit(value);
                return Some(Value::Bit(self.program.not(value)));
            }
            ("SEL", &[switch, off, on]) => {
                let [switch, off, on] = [switch, off, on].map(|value| self.as_bit(value));
                return Some(Value::Bit(self.program.select(switch, on, off)));
            }
            ("AND", [_, _, ..]) => Operator::And,
            ("OR", [_, _, ..]) => Operator::Or,
            ("XOR", [_, _, ..]) | ("NE", [_, _]) => Operator::Xor,
            ("EQ", [_, _]) => Operator::Equal,
            _ => return None,
        };
        let bits: Vec<Expr> = arguments.iter().map(|&value| self.as_bit(value)).collect();
        bits.into_iter().reduce(|left, right| combine(&mut self.program, left, operator, right)).map(Value::Bit)
    }
}
