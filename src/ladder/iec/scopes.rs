//! Variables and instances: declaring them, naming them and finding them.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::model::{Declaration, Expression, Initial, Literal, Path, Section, Unit, UnitKind, Unsupported};
use super::presets::Opaque;
use super::standard::Block;
use super::{Lowering, Value};
use crate::ladder::{Role, Var};
use crate::source::{Problem, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    Bit(Var),
    Opaque(usize),
    Instance(usize),
}

/// A program, a block, one call of a function, or a list of globals.
pub(super) struct Instance<'a> {
    /// The ways to name it. The first is shown, and there is none if a user cannot name it.
    pub names: Vec<String>,
    pub unit: Option<&'a Unit>,
    pub block: Option<Block>,
    /// By name in lower case.
    pub members: FxHashMap<String, Slot>,
    /// Whether its inputs are given by calls, not by the world outside.
    pub called: bool,
    pub clobbered: bool,
}

impl<'a> Lowering<'a> {
    pub(super) fn add_instance(&mut self, names: Vec<String>, unit: Option<&'a Unit>, called: bool) -> usize {
        let members = FxHashMap::default();
        self.instances.push(Instance { names, unit, block: None, members, called, clobbered: false });
        self.instances.len() - 1
    }

    pub(super) fn instantiate(&mut self, unit: &'a Unit, names: Vec<String>, called: bool) -> usize {
        let instance = self.add_instance(names, Some(unit), called);
        self.inside(instance, unit.span, |this| this.declare_all(instance, &unit.variables));
        instance
    }

    /// Constants come first, since initial values may name them.
    pub(super) fn declare_all(&mut self, owner: usize, declarations: &[Declaration]) {
        for constant in [true, false] {
            for declaration in declarations.iter().filter(|declaration| declaration.constant == constant) {
                if declaration.section == Section::External {
                    self.declare_external(declaration);
                } else if self.step(declaration.span) {
                    self.declare(owner, declaration);
                }
            }
        }
    }

    /// An export of one unit lacks the configuration, and with it the initial values of the globals.
    fn declare_external(&mut self, declaration: &Declaration) {
        if self.names.declared_globals.insert(declaration.name.to_lowercase()) {
            let list = self.add_instance(vec![String::new()], None, false);
            if let Slot::Bit(variable) =
                self.declare(list, &Declaration { section: Section::Global, ..declaration.clone() })
                && declaration.initial.is_none()
            {
                self.program.edit(variable).initial = None;
                self.program.note("A VAR_EXTERNAL variable whose global is not in the file may start true or false.");
            }
        }
    }

    /// The names of a member, the one to show first.
    pub(super) fn member_names(&self, owner: usize, member: &str) -> Vec<String> {
        let Instance { names, unit, called, .. } = &self.instances[owner];
        let qualified = |owner: &String| if owner.is_empty() { member.to_owned() } else { format!("{owner}.{member}") };
        let mut names: Vec<String> = names.iter().map(qualified).collect();
        let outermost = !called || unit.is_some_and(|unit| unit.kind == UnitKind::Program);
        if outermost && !names.is_empty() {
            let unique = !called && self.names.bare.get(&member.to_lowercase()).is_none_or(|&count| count == 1);
            names.insert(if unique { 0 } else { names.len() }, member.to_owned());
        }
        names
    }

    pub(super) fn add_bit(&mut self, names: Vec<String>, role: Role, span: Span) -> Var {
        let variable = match names.first() {
            Some(name) => self.program.add_variable(name, role, Some(false)),
            None => self.program.add_variable("temporary", Role::Hidden, Some(false)),
        };
        self.program.edit(variable).location = Some(self.program.source().at(span));
        self.names.aliases.extend(names.into_iter().skip(1).map(|name| (name, variable)));
        variable
    }

    pub(super) fn add_opaque(&mut self, names: Vec<String>, why: &Unsupported) -> usize {
        let name = names.first().map_or("temporary", String::as_str);
        let stand_in = self.program.add_unsupported(name, self.problem(why));
        self.program.edit(stand_in).location = Some(self.program.source().at(why.span));
        self.names.aliases.extend(names.into_iter().map(|name| (name, stand_in)));
        let writes = Vec::new();
        let opaque = Opaque {
            type_name: String::new(),
            address: None,
            stand_in,
            initial: None,
            adjustable: false,
            volatile: false,
            writes,
            set_under: None,
            initial_is_read: false,
        };
        self.opaques.push(opaque);
        self.opaques.len() - 1
    }

    fn declare(&mut self, owner: usize, declaration: &Declaration) -> Slot {
        let Declaration { name, span, section, type_name, .. } = declaration;
        if name.is_empty() || name.contains(char::is_control) {
            self.fail(Problem::new("this variable has no proper name"), *span);
        }
        let names = self.member_names(owner, name);
        let address = declaration.address.as_deref().and_then(normal_address);
        let called = self.instances[owner].called;
        // Nothing outside can write these, so they are no inputs even if the program never writes them.
        let fixed = declaration.constant
            || *section == Section::Temporary
            || (called && matches!(section, Section::Input | Section::Output | Section::InOut));
        let unit =
            self.units.get(&type_name.to_lowercase()).copied().filter(|unit| unit.kind == UnitKind::FunctionBlock);
        let slot = if ["BOOL", "SAFEBOOL", "BIT"].iter().any(|bit| type_name.eq_ignore_ascii_case(bit)) {
            let variable = match address.as_ref().and_then(|address| self.names.addresses.get(address)) {
                Some(&Slot::Bit(shared)) => {
                    self.names.aliases.extend(names.into_iter().map(|name| (name, shared)));
                    shared
                }
                _ => self.add_bit(names, if fixed { Role::Coil } else { Role::Input }, *span),
            };
            let from_field = declaration.address.as_ref().is_some_and(|at| at.to_uppercase().starts_with("%I"));
            self.bits.field_inputs.extend(from_field.then_some(variable));
            self.bits.given.extend((!called && matches!(section, Section::Input | Section::InOut)).then_some(variable));
            self.bits.exposed.extend((!fixed).then_some(variable));
            self.bits.constants.extend(declaration.constant.then_some(variable));
            self.bits.temporaries.extend((*section == Section::Temporary).then_some(variable));
            self.bits.marks_inputs |= from_field || (*section == Section::Input && !called);
            if declaration.address.is_none() && !fixed && matches!(section, Section::Local | Section::Output) {
                self.bits.expect_writer.insert(variable);
            }
            Slot::Bit(variable)
        } else if let Some(unit) = unit {
            Slot::Instance(self.instantiate(unit, names, true))
        } else if let Some(instance) = self.instantiate_standard(type_name, &names, *span) {
            Slot::Instance(instance)
        } else {
            let index = self.add_opaque(names, &Unsupported::new(format!("the type {type_name} of `{name}`"), *span));
            self.opaques[index].type_name = type_name.clone();
            self.opaques[index].adjustable = !fixed;
            self.opaques[index].initial = fixed.then_some(Value::Literal(Literal::Number(0), *span));
            Slot::Opaque(index)
        };
        if let Some(address) = address {
            self.place(address, slot);
        }
        let is_given = !called && *section == Section::Input;
        if let Some(initial) = declaration.initial.as_ref().filter(|_| !is_given || matches!(slot, Slot::Bit(_))) {
            self.initialise(slot, initial, *span);
        }
        if self.instances[owner].members.insert(name.to_lowercase(), slot).is_some() {
            self.fail(Problem::new(format!("`{name}` is declared twice")), *span);
        }
        if *section == Section::Global {
            self.publish(name, slot, *span);
        }
        slot
    }

    fn place(&mut self, address: String, slot: Slot) {
        let earlier = *self.names.addresses.entry(address.clone()).or_insert(slot);
        for own in [earlier, slot] {
            // Either name can change what the other holds.
            if let Slot::Opaque(index) = own {
                self.opaques[index].volatile |= earlier != slot || address.starts_with("%I");
                self.opaques[index].address = Some(address.clone());
            }
        }
        if let Slot::Bit(variable) = slot {
            self.names.aliases.push((address.clone(), variable));
            self.names.addresses.insert(address, slot);
        }
    }

    /// Makes a global known by its bare name, unless another list has that name too.
    fn publish(&mut self, name: &str, slot: Slot, span: Span) {
        if let Some(first) = self.names.globals.insert(name.to_lowercase(), slot) {
            let why = Unsupported { message: format!("`{name}` is declared in two lists of globals"), span };
            let ambiguous = self.add_opaque(Vec::new(), &why);
            self.names.globals.insert(name.to_lowercase(), Slot::Opaque(ambiguous));
            self.names.ambiguous.entry(ambiguous).or_default().extend([first, slot]);
        }
    }

    fn initialise(&mut self, slot: Slot, initial: &Initial, span: Span) {
        let unreadable = Unsupported::new("this initial value", span);
        match (slot, initial) {
            (Slot::Instance(instance), Initial::Members(members)) => {
                for (name, initial) in members {
                    match self.instances[instance].members.get(&name.to_lowercase()) {
                        Some(&member) => self.initialise(member, initial, span),
                        None => self.clobber(slot, &unreadable),
                    }
                }
            }
            (Slot::Bit(variable), Initial::Value(expression)) => match self.constant_bit(expression) {
                // Two names on one address may disagree.
                Some(value) => match self.bits.initialised.entry(variable) {
                    Entry::Occupied(first) if *first.get() != value => self.program.edit(variable).initial = None,
                    Entry::Occupied(_) => {}
                    Entry::Vacant(entry) => self.program.edit(variable).initial = Some(*entry.insert(value)),
                },
                None => self.program.taint(variable, self.problem(&unreadable)),
            },
            (Slot::Opaque(index), Initial::Value(expression)) => {
                self.opaques[index].initial = Some(self.value_for(slot, expression));
            }
            (Slot::Opaque(_), Initial::Members(members)) => {
                members.iter().for_each(|(_, initial)| self.initialise(slot, initial, span));
                self.clobber(slot, &unreadable);
            }
            _ => self.clobber(slot, &unreadable),
        }
    }

    fn constant_bit(&mut self, expression: &Expression) -> Option<bool> {
        match expression {
            Expression::Literal(Literal::Bit(value), _) => Some(*value),
            Expression::Literal(Literal::Number(number @ 0..=1), _) => Some(*number == 1),
            Expression::Not(inner) => self.constant_bit(inner).map(|value| !value),
            Expression::Variable(path) => match self.reach(path)? {
                (Slot::Bit(variable), true) if self.bits.constants.contains(&variable) => {
                    self.program[variable].initial
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn find(&mut self, name: &str, span: Span) -> Option<Slot> {
        let own = self.instances[self.frame.scope].members.get(name).copied();
        if own.is_none() && ["en", "eno"].contains(&name) && !self.names.globals.contains_key(name) {
            // A body that uses these has a meaning that the call does not give it.
            let why = Unsupported::new("using EN or ENO inside a block", span);
            let eno = self.member(self.frame.scope, "eno", span);
            eno.into_iter().for_each(|eno| self.clobber(eno, &why));
        }
        own.or_else(|| self.names.globals.get(name).copied()).or_else(|| {
            // CODESYS lets one program call another.
            let unit = *self.units.get(name).filter(|unit| unit.kind == UnitKind::Program)?;
            let instance = self.add_instance(vec![unit.name.clone()], Some(unit), true);
            self.names.globals.insert(name.to_owned(), Slot::Instance(instance));
            self.inside(instance, span, |this| this.declare_all(instance, &unit.variables));
            Some(Slot::Instance(instance))
        })
    }

    pub(super) fn member(&mut self, instance: usize, name: &str, span: Span) -> Option<Slot> {
        let found = self.instances[instance].members.get(name).copied();
        found.or_else(|| {
            // Every block has this output, though few use it.
            let names =
                (name == "eno" && self.instances[instance].called).then(|| self.member_names(instance, "ENO"))?;
            let variable = self.add_bit(names, Role::Coil, span);
            self.program.edit(variable).initial = Some(true);
            self.instances[instance].members.insert(name.to_owned(), Slot::Bit(variable));
            Some(Slot::Bit(variable))
        })
    }

    /// What the longest known start of a path stands for, and whether that is the whole path.
    pub(super) fn reach(&mut self, path: &Path) -> Option<(Slot, bool)> {
        if let Some(address) = normal_address(&path.name) {
            if !self.names.addresses.contains_key(&address) {
                let list = self.add_instance(vec![String::new()], None, false);
                let type_name = if address[2..].starts_with('X') { "BOOL" } else { "WORD" }.to_owned();
                let (name, address, span) = (address.clone(), Some(address.clone()), path.span);
                let section = Section::Local;
                self.declare(
                    list,
                    &Declaration { name, span, section, constant: false, type_name, address, initial: None },
                );
            }
            return self.names.addresses.get(&address).map(|&slot| (slot, path.selectors.is_none()));
        }
        let name = path.name.to_lowercase();
        let mut parts = name.split('.');
        let mut slot = self.find(parts.next()?, path.span)?;
        for part in parts {
            let member =
                if let Slot::Instance(instance) = slot { self.member(instance, part, path.span) } else { None };
            let Some(member) = member else { return Some((slot, false)) };
            slot = member;
        }
        Some((slot, path.selectors.is_none()))
    }

    /// Gives each further name to its variable, unless it could mean another one too.
    pub(super) fn register_aliases(&mut self) {
        let mut meanings: FxHashMap<String, Option<Var>> = FxHashMap::default();
        for (name, variable) in &self.names.aliases {
            let meaning = meanings.entry(name.to_lowercase()).or_insert(Some(*variable));
            *meaning = meaning.filter(|meaning| meaning == variable);
        }
        for (name, variable) in &self.names.aliases {
            if meanings[&name.to_lowercase()].is_some() {
                self.program.add_name(name, *variable);
            }
        }
    }
}

/// `%i00.1` as `%IX0.1`. An open address such as `%I*` is no place, and gives `None`.
fn normal_address(text: &str) -> Option<String> {
    let text = text.trim().strip_prefix('%')?.to_uppercase();
    let (letters, numbers) = text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).filter(|&at| at > 0)?);
    let numbers: Option<Vec<String>> = numbers.split('.').map(|n| Some(n.parse::<u32>().ok()?.to_string())).collect();
    Some(format!("%{letters}{}{}", if letters.len() == 1 { "X" } else { "" }, numbers?.join(".")))
}
