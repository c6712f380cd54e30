//! Statements and expressions, as assignments under a guard.

use super::model::{Expression, Literal, Operator, Path, Reach, Statement, Unsupported};
use super::scopes::Slot;
use super::{Lowering, Value};
use crate::ladder::blocks::Edge;
use crate::ladder::{Expr, Program};

impl Lowering<'_> {
    /// Whether the current statement is run.
    pub(super) fn guard(&self) -> Expr {
        self.guards.last().copied().unwrap_or(Expr::TRUE)
    }

    pub(super) fn guarded<T>(&mut self, condition: Expr, run: impl FnOnce(&mut Self) -> T) -> T {
        let guard = self.program.and(self.guard(), condition);
        self.guards.push(guard);
        let result = run(self);
        self.guards.pop();
        result
    }

    pub(super) fn run(&mut self, statements: &[Statement]) {
        self.depth += 1;
        for statement in statements {
            if self.step(self.frame.span) {
                self.statement(statement);
            }
        }
        self.depth -= 1;
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Rung(number, span) => {
                self.frame.span = *span;
                match self.instances[self.frame.scope].unit.filter(|_| self.frame.calls > 1 || self.several_programs) {
                    Some(unit) => self.program.start_rung(format!("{number} of {}", unit.name), *span),
                    None => self.program.start_rung(number, *span),
                }
            }
            Statement::Assign(path, expression) => {
                let value = self.value(expression);
                self.store(path, value);
            }
            Statement::Wire(wire, expression) => {
                let value = self.value(expression);
                self.frame.wires.insert(*wire, value);
            }
            Statement::Evaluate(expression) => _ = self.value(expression),
            Statement::If(arms) => {
                let mut none_taken = Expr::TRUE;
                for (condition, body) in arms {
                    let condition = self.guarded(none_taken, |this| this.bit(condition));
                    let taken = self.program.and(none_taken, condition);
                    self.guarded(taken, |this| this.run(body));
                    none_taken = self.program.and_not(none_taken, condition);
                }
            }
            Statement::Disrupt(why) => {
                let unknown = self.unknown(why);
                for guard in &mut self.guards[self.frame.first_guard..] {
                    *guard = self.program.and(*guard, unknown);
                }
            }
            Statement::Clobber(Reach::Mentioned(mentioned), why) => self.clobber_mentioned(mentioned, why),
            Statement::Clobber(Reach::Unit, why) => {
                let declared = self.instances[self.frame.scope].unit.iter().flat_map(|unit| &unit.variables);
                let declared: Vec<Path> = declared.map(|variable| Path::new(&variable.name, why.span)).collect();
                self.clobber_mentioned(&declared, why);
            }
            Statement::Clobber(Reach::Everything, why) => self.clobber_all_in_reach(self.frame.scope, why),
        }
    }

    pub(super) fn unknown(&mut self, why: &Unsupported) -> Expr {
        self.program.unknown(self.problem(why))
    }

    pub(super) fn bit(&mut self, expression: &Expression) -> Expr {
        let value = self.value(expression);
        self.as_bit(value)
    }

    pub(super) fn as_bit(&mut self, value: Value) -> Expr {
        match value {
            Value::Bit(expr) => expr,
            Value::Literal(Literal::Bit(value), _) => Expr::constant(value),
            Value::Literal(Literal::Number(number @ 0..=1), _) => Expr::constant(number == 1),
            Value::Literal(_, span) => self.unknown(&Unsupported::new("a number or time in place of a BOOL", span)),
            Value::Opaque(index) => self.program.read(self.opaques[index].stand_in),
        }
    }

    pub(super) fn value(&mut self, expression: &Expression) -> Value {
        self.depth += 1;
        let value = if self.step(self.frame.span) { self.evaluate(expression) } else { Value::Bit(Expr::FALSE) };
        self.depth -= 1;
        value
    }

    fn evaluate(&mut self, expression: &Expression) -> Value {
        Value::Bit(match expression {
            Expression::Literal(literal, span) => return Value::Literal(*literal, *span),
            Expression::Variable(path) => return self.load(path),
            Expression::Call(call) => return self.call(call),
            Expression::Wire(wire) => match self.frame.wires.get(wire) {
                Some(&value) => return value,
                None => self.unknown(&Unsupported::new("a loop of connections", self.frame.span)),
            },
            Expression::Not(inner) => {
                if let Expression::Variable(path) = &**inner
                    && let Some((Slot::Bit(variable), true)) = self.reach(path)
                {
                    return Value::Bit(self.program.contact(variable, true, path.span));
                }
                let inner = self.bit(inner);
                self.program.not(inner)
            }
            Expression::Chain(first, rest) => {
                let first = self.bit(first);
                rest.iter().fold(first, |left, (operator, right)| self.operate(left, *operator, right))
            }
            Expression::Edge { rising, name, input } => {
                let (input, guard) = (self.bit(input), self.guard());
                let name = self.member_names(self.frame.scope, name).into_iter().next().unwrap_or_else(|| name.clone());
                let program = &mut self.program;
                let edge = self.edges.entry((self.frame.scope, name.clone()));
                edge.or_insert_with(|| edge_detector(program, &name, *rising)).call(program, guard, input)
            }
            Expression::Unsupported(why, operands) => {
                operands.iter().for_each(|operand| _ = self.value(operand));
                self.unknown(why)
            }
        })
    }

    fn operate(&mut self, left: Expr, operator: Operator, right: &Expression) -> Expr {
        let needed = match operator {
            Operator::AndThen => left,
            Operator::OrElse => self.program.not(left),
            _ => Expr::TRUE,
        };
        let right = self.guarded(needed, |this| this.value(right));
        if let Operator::Other(symbol, span) = operator {
            return self.unknown(&Unsupported::new(format!("the operator `{symbol}`"), span));
        }
        let right = self.as_bit(right);
        combine(&mut self.program, left, operator, right)
    }

    /// What a path stands for. Where that is not understood, it is an opaque variable that says why.
    pub(super) fn resolve(&mut self, path: &Path) -> (Slot, bool) {
        path.selectors.iter().flatten().for_each(|subscript| _ = self.value(subscript));
        let (owner, message) = match self.reach(path) {
            Some(found @ ((_, true) | (Slot::Opaque(_), _))) => return found,
            Some((slot, false)) => (slot, format!("`{}` is not a variable that is declared in this file", path.name)),
            None => (Slot::Instance(self.frame.scope), format!("`{}` is not declared", path.name)),
        };
        // It may be a property, which runs code.
        let unit = if let Slot::Instance(instance) = owner { self.instances[instance].unit } else { None };
        let is_part = |word: &Path| path.name.split('.').any(|part| part.eq_ignore_ascii_case(&word.name));
        if unit.is_some_and(|unit| unit.methods_mention.iter().any(is_part)) {
            self.clobber(owner, &Unsupported::new(format!("the property `{}`", path.name), path.span));
        }
        (Slot::Opaque(self.add_opaque(vec![path.name.clone()], &Unsupported { message, span: path.span })), false)
    }

    fn load(&mut self, path: &Path) -> Value {
        match self.resolve(path) {
            (Slot::Bit(variable), _) => Value::Bit(self.program.contact(variable, false, path.span)),
            (slot @ Slot::Instance(_), _) => {
                let why = Unsupported::new(format!("using the instance `{}` as a value", path.name), path.span);
                self.clobber(slot, &why);
                Value::Bit(self.unknown(&why))
            }
            (Slot::Opaque(index), false) => Value::Bit(self.as_bit(Value::Opaque(index))),
            (slot, true) => self.fetch(slot),
        }
    }

    /// Reads a variable other than through a contact.
    pub(super) fn fetch(&mut self, slot: Slot) -> Value {
        match slot {
            Slot::Bit(variable) => Value::Bit(self.program.read(variable)),
            Slot::Opaque(index) => {
                let opaque = &mut self.opaques[index];
                opaque.initial_is_read |=
                    !opaque.set_under.is_some_and(|g| g == Expr::TRUE || self.guards.contains(&g));
                Value::Opaque(index)
            }
            Slot::Instance(_) => Value::Bit(self.unknown(&Unsupported::new("an instance as a value", self.frame.span))),
        }
    }

    pub(super) fn store(&mut self, path: &Path, value: Value) {
        match self.resolve(path) {
            (Slot::Bit(variable), _) if self.bits.constants.contains(&variable) => {
                let why = Unsupported::new(format!("writing the constant `{}`", path.name), path.span);
                self.program.taint(variable, self.problem(&why));
            }
            (Slot::Bit(variable), _) if !self.bits.temporaries.contains(&variable) => {
                let value = self.as_bit(value);
                self.bits.raised.extend((value != Expr::FALSE).then_some(variable));
                self.program.write_coil(self.guard(), variable, value, path.span);
            }
            (slot, true) => self.put(slot, value),
            (slot, false) => self.clobber(slot, &Unsupported::new(format!("writing `{}`", path.name), path.span)),
        }
    }

    /// Writes a variable other than through a coil.
    pub(super) fn put(&mut self, slot: Slot, value: Value) {
        let guard = self.guard();
        match slot {
            Slot::Bit(variable) => {
                let value = self.as_bit(value);
                self.bits.raised.insert(variable);
                self.program.assign_if(guard, variable, value);
            }
            Slot::Opaque(index) if !self.names.ambiguous.contains_key(&index) => {
                let opaque = &mut self.opaques[index];
                opaque.writes.push(value);
                opaque.set_under = opaque.set_under.filter(|&old| old == Expr::TRUE).or(Some(guard));
            }
            _ => self.clobber(slot, &Unsupported::new("this assignment", self.frame.span)),
        }
    }

    /// A value to give to `target`. A BOOL that is given to another type is passed by reference.
    pub(super) fn value_for(&mut self, target: Slot, expression: &Expression) -> Value {
        if let (Slot::Opaque(_), Expression::Variable(path)) = (target, expression)
            && let Some((slot @ Slot::Bit(_), _)) = self.reach(path)
        {
            self.clobber(slot, &Unsupported::new(format!("a reference to `{}`", path.name), path.span));
        }
        self.value(expression)
    }
}

pub(super) fn edge_detector(program: &mut Program, name: &str, rising: bool) -> Edge {
    if !rising {
        program.note("Controllers differ on whether a falling edge is seen in the first scan. Proofs cover both.");
    }
    Edge::new(program, name, rising, rising.then_some(false))
}

pub(super) fn combine(program: &mut Program, left: Expr, operator: Operator, right: Expr) -> Expr {
    match operator {
        Operator::And | Operator::AndThen => program.and(left, right),
        Operator::Or | Operator::OrElse => program.or(left, right),
        _ => {
            let differ = program.xor(left, right);
            if operator == Operator::Equal { program.not(differ) } else { differ }
        }
    }
}
