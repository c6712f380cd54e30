//! Marks whatever code that is not understood may write.

use std::collections::BTreeMap;

use super::model::{Path, UnitKind, Unsupported};
use super::scopes::Slot;
use super::{Lowering, Value};
use crate::ladder::{Expr, Var};

/// Whether a word in a method marks it as one that runs without being called.
fn is_initialiser(word: &str) -> bool {
    let word = word.to_lowercase();
    word == "fb_init" || word.starts_with("call_after_")
}

impl Lowering<'_> {
    pub(super) fn clobber(&mut self, slot: Slot, why: &Unsupported) {
        match slot {
            Slot::Bit(variable)
                if self.bits.constants.contains(&variable) || self.bits.field_inputs.contains(&variable) => {}
            Slot::Opaque(index) if self.opaques[index].address.as_ref().is_some_and(|at| at.starts_with("%I")) => {}
            Slot::Bit(variable) if !self.bits.clobbered.insert(variable) => {}
            Slot::Bit(variable) => self.program.taint(variable, self.problem(why)),
            Slot::Opaque(index) => {
                self.opaques[index].writes.push(Value::Bit(Expr::FALSE));
                let meanings = self.names.ambiguous.remove(&index).unwrap_or_default();
                meanings.into_iter().for_each(|meaning| self.clobber(meaning, why));
            }
            Slot::Instance(instance) if std::mem::replace(&mut self.instances[instance].clobbered, true) => {}
            Slot::Instance(instance) => self.inside(instance, why.span, |this| {
                let members: BTreeMap<String, Slot> = this.instances[instance].members.clone().into_iter().collect();
                members.into_values().for_each(|member| this.clobber(member, why));
                // Its code may be run too, and reach the globals.
                let Some(unit) = this.instances[instance].unit else { return };
                let unknown = this.unknown(why);
                this.guards.push(unknown);
                this.run(&unit.body);
                unit.actions.iter().for_each(|(_, body)| this.run(body));
                this.guards.pop();
                this.clobber_mentioned(&unit.methods_mention, why);
            }),
        }
    }

    pub(super) fn clobber_mentioned(&mut self, mentioned: &[Path], why: &Unsupported) {
        for path in mentioned {
            let name = path.name.to_lowercase();
            if !self.step(why.span) {
                return;
            } else if let Some((instance, body)) = self.action(path)
                && instance == self.frame.scope
            {
                if self.clobbered_code.insert((Some(instance), name)) {
                    let unknown = self.unknown(why);
                    self.guarded(unknown, |this| this.run(body));
                }
            } else if let Some((slot, _)) = self.reach(path) {
                self.clobber(slot, why);
            } else if let Some(&unit) = self.units.get(&name).filter(|unit| unit.kind == UnitKind::Function)
                && self.clobbered_code.insert((None, name))
            {
                let instance = self.instantiate(unit, Vec::new(), true);
                self.clobber(Slot::Instance(instance), why);
            }
        }
    }

    pub(super) fn clobber_globals(&mut self, why: &Unsupported) {
        self.globals_clobbered_by.get_or_insert_with(|| why.clone());
    }

    pub(super) fn clobber_all_in_reach(&mut self, instance: usize, why: &Unsupported) {
        self.clobber(Slot::Instance(instance), why);
        self.clobber_globals(why);
    }

    pub(super) fn has_methods(&self, instance: usize) -> bool {
        self.instances[instance].unit.is_some_and(|unit| !unit.methods_mention.is_empty())
    }

    /// The controller calls `FB_init` itself, whether or not the block is ever called.
    pub(super) fn clobber_by_initialisers(&mut self) {
        for instance in 0..self.instances.len() {
            let Some(unit) = self.instances[instance].unit else { continue };
            if let Some(method) = unit.methods_mention.iter().find(|path| is_initialiser(&path.name)) {
                let why = Unsupported::new("a method that runs at the start", method.span);
                self.inside(instance, why.span, |this| this.clobber_mentioned(&unit.methods_mention, &why));
            }
        }
    }

    /// Does what has to wait until every variable is known.
    pub(super) fn clobber_shared_memory(&mut self) {
        if let Some(why) = self.globals_clobbered_by.clone() {
            let is_program = |slot: &Slot| matches!(slot, Slot::Instance(i) if self.instances[*i].unit.is_some_and(|u| u.kind == UnitKind::Program));
            let shared = self.names.globals.iter().chain(&self.names.addresses).filter(|(_, slot)| !is_program(slot));
            let shared: BTreeMap<String, Slot> = shared.map(|(name, slot)| (name.clone(), *slot)).collect();
            shared.into_values().for_each(|slot| self.clobber(slot, &why));
        }
        self.clobber_overlapped_bits();
    }

    /// The bits that share their memory with a variable of another type that is written.
    fn clobber_overlapped_bits(&mut self) {
        let place = |address: &str| Some((address.as_bytes()[1], address[3..].split('.').next()?.parse::<u64>().ok()?));
        let mut bits: BTreeMap<(u8, u64), Vec<Var>> = BTreeMap::new();
        for (address, slot) in self.names.addresses.iter().filter(|_| self.project.addresses_overlap) {
            if let (Slot::Bit(bit), Some(place)) = (*slot, place(address)) {
                bits.entry(place).or_default().push(bit);
            }
        }
        for index in 0..self.opaques.len() {
            let Some(address) = self.opaques[index].address.clone() else { continue };
            let Some((area, number)) = place(&address).filter(|_| !self.opaques[index].writes.is_empty()) else {
                continue;
            };
            let length = match self.opaques[index].type_name.to_uppercase().as_str() {
                "BYTE" | "SINT" | "USINT" => 1,
                "WORD" | "INT" | "UINT" => 2,
                "DWORD" | "DINT" | "UDINT" | "REAL" | "TIME" => 4,
                "LWORD" | "LINT" | "ULINT" | "LREAL" => 8,
                _ => u64::from(u32::MAX),
            };
            let stand_in = &self.program[self.opaques[index].stand_in];
            let span = stand_in.location.as_ref().map(|location| location.span).unwrap_or_default();
            let why = Unsupported::new(format!("writing bits through `{}` at {address}", stand_in.name), span);
            let mut overlapped = Vec::new();
            if let Some(&Slot::Bit(twin)) = self.names.addresses.get(&address) {
                overlapped.push(twin);
            }
            // Controllers count such addresses either in bytes or in their own size.
            let size = 1 << "BWDL".find(char::from(address.as_bytes()[2])).unwrap_or(0);
            for start in [number, number * size] {
                let places: Vec<_> =
                    bits.range((area, start)..(area, start + length)).map(|(place, _)| *place).collect();
                overlapped.extend(places.iter().filter_map(|place| bits.remove(place)).flatten());
            }
            overlapped.into_iter().for_each(|bit| self.program.taint(bit, self.problem(&why)));
        }
    }
}
