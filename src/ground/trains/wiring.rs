//! How the naming scheme joins the ladder to the railway.

use std::collections::{BTreeMap, BTreeSet};

use super::{Formula, Formulas, Node};
use crate::design::{Lie, ObjectId};
use crate::ladder::{Program, Role, Var};
use crate::source::Problem;
use crate::topology::Railway;

/// The states of the ladder, by their objects.
#[derive(Default)]
pub struct Wiring {
    pub(super) clear: BTreeMap<ObjectId, Formula>,
    pub(super) detected: BTreeMap<(ObjectId, Lie), Formula>,
    pub(super) commanded: BTreeMap<(ObjectId, Lie), Formula>,
    pub(super) proceed: BTreeMap<ObjectId, Formula>,
    /// These two serve only the story and the hints, so they may be missing.
    pub(super) set: BTreeMap<ObjectId, Formula>,
    pub(super) held: BTreeMap<(ObjectId, ObjectId), Formula>,
}

/// A state of a ladder, such as `detected(P, normal)`.
pub struct Asked {
    pub state: &'static str,
    /// Each with the letter that a naming line would have for it.
    pub objects: Vec<(ObjectId, &'static str)>,
    pub lie: Option<Lie>,
    /// Whether the loop cannot be closed without it.
    pub needed: bool,
}

/// Something that the railway tells the ladder.
#[derive(Clone, Copy)]
pub(super) enum Fact {
    Clear(ObjectId),
    Lies(ObjectId, Lie),
}

/// The facts that one input of the ladder shows. Several may share it, as the two ends of a crossover do.
#[derive(Default)]
pub(super) struct Input {
    pub when_on: Vec<Fact>,
    pub when_off: Vec<Fact>,
    /// Whether being off is all that it takes to show one of the facts.
    pub off_suffices: bool,
}

impl Wiring {
    /// `lookup` gives the formula of a state, if the naming scheme has one.
    pub fn read(
        railway: &Railway,
        mut lookup: impl FnMut(Asked) -> Result<Option<Formula>, Problem>,
    ) -> Result<Self, Problem> {
        let mut wiring = Self::default();
        let mut state =
            |state, objects: &[_], lie, needed| lookup(Asked { state, objects: objects.to_vec(), lie, needed });
        let links = railway.links();
        let switches = railway.design.switches.iter().map(|switch| switch.object);
        let mut switches: BTreeSet<_> = switches.filter(|&switch| !railway.sections_at(switch).is_empty()).collect();
        let mut signals = BTreeSet::new();
        for (_, link) in links.all() {
            for onward in link.onward.iter().filter(|onward| link.section.or(links[onward.to].section).is_some()) {
                switches.extend(onward.settings.iter().map(|setting| setting.switch));
                signals.extend(&link.main_signals);
            }
        }
        for section in railway.sections().all.iter().map(|section| section.id) {
            wiring.clear.extend(state("clear", &[(section, "T")], None, true)?.map(|formula| (section, formula)));
        }
        for key @ (switch, lie) in
            switches.into_iter().flat_map(|switch| [(switch, Lie::Normal), (switch, Lie::Reverse)])
        {
            wiring.detected.extend(state("detected", &[(switch, "P")], Some(lie), true)?.map(|formula| (key, formula)));
            wiring
                .commanded
                .extend(state("commanded", &[(switch, "P")], Some(lie), true)?.map(|formula| (key, formula)));
        }
        for signal in signals {
            wiring.proceed.extend(state("proceed", &[(signal, "S")], None, true)?.map(|formula| (signal, formula)));
        }
        for route in railway.routes()? {
            wiring.set.extend(state("set", &[(route.id, "R")], None, false)?.map(|formula| (route.id, formula)));
            for section in railway.legs(route).iter().filter_map(|leg| leg.enters) {
                let held = state("held", &[(route.id, "R"), (section, "T")], None, false)?;
                wiring.held.extend(held.map(|formula| ((route.id, section), formula)));
            }
        }
        Ok(wiring)
    }

    pub(super) fn objects(&self) -> impl Iterator<Item = ObjectId> {
        let switches = self.detected.keys().map(|(switch, _)| switch);
        self.clear.keys().chain(switches).chain(self.proceed.keys()).chain(self.set.keys()).copied()
    }

    /// The inputs that the railway drives, or why the scheme does not say how to.
    pub(super) fn inputs(
        &self,
        ladder: &Program,
        formulas: &Formulas,
        railway: &Railway,
    ) -> Result<BTreeMap<Var, Input>, String> {
        let name = |object| railway.object(object).name.clone();
        let commands = self.commanded.iter().map(|(&(switch, _), formula)| ("commanded", switch, formula));
        let mut outputs = commands.chain(self.proceed.iter().map(|(&signal, formula)| ("proceed", signal, formula)));
        if let Some((state, object, _)) = outputs.find(|(.., formula)| formulas.window(**formula).scans() > 1) {
            return Err(format!("trains need `{state}` for {} without `prev` or `next`", name(object)));
        }
        let clear = self.clear.iter().map(|(&section, formula)| ("clear", section, Fact::Clear(section), formula));
        let detected = self
            .detected
            .iter()
            .map(|(&(switch, lie), formula)| ("detected", switch, Fact::Lies(switch, lie), formula));
        let mut inputs: BTreeMap<Var, Input> = BTreeMap::new();
        for (state, object, fact, &formula) in clear.chain(detected) {
            let mut contacts = Vec::new();
            let in_series = series(formulas, formula, true, &mut contacts);
            if !in_series || contacts.iter().any(|&(variable, _)| ladder[variable].role != Role::Input) {
                return Err(format!(
                    "trains drive `{state}` for {}, so it must be an input of the ladder, or several joined by `&`; it is {}",
                    name(object),
                    formulas.show(formula, ladder)
                ));
            }
            for &(variable, on) in &contacts {
                let input = inputs.entry(variable).or_default();
                if on { &mut input.when_on } else { &mut input.when_off }.push(fact);
                input.off_suffices |= !on && contacts.len() == 1;
            }
        }
        Ok(inputs)
    }
}

/// Collects the values that variables must have for the formula to have `value`, if that is all there is to it.
fn series(formulas: &Formulas, formula: Formula, value: bool, contacts: &mut Vec<(Var, bool)>) -> bool {
    match (&formulas[formula], value) {
        (Node::Constant(_), _) => true,
        (&Node::Variable(variable), _) => {
            contacts.push((variable, value));
            true
        }
        (&Node::Not(inner), _) => series(formulas, inner, !value, contacts),
        (Node::All(parts), true) | (Node::Any(parts), false) => {
            parts.iter().all(|&part| series(formulas, part, value, contacts))
        }
        _ => false,
    }
}
