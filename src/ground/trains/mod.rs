//! Trains, after Lindegaard, Viuf and Haxthausen: the railway that the ladder controls, as more rungs before its own.
//!
//! A train is a head on one link, and a coupling across each boundary between links that it spans. Nothing counts
//! or names trains, so there may be any number.

mod hints;
mod locks;
mod model;
mod story;
#[cfg(test)]
mod tests;
mod wiring;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Formula, Formulas, Node};
use crate::design::{Lie, ObjectId};
use crate::ladder::{Program, Var};
use crate::report::{self, Object};
use crate::topology::{LinkId, Railway};

pub use wiring::{Asked, Wiring};

/// The assumption that can be turned off.
pub const SIGNALLED_ENTRIES: &str = "signalled-entries";

/// The states that the model offers to principles.
const STATES: [&str; 4] = ["trainIn", "collision", "trainOn", "derailment"];

const ASSUMPTIONS: [(&str, &str); 4] = [
    (
        "trains-obey-signals",
        "A train stops at once at a main signal at stop, turns round only behind a main signal, and neither divides \
         nor shunts.",
    ),
    (
        "detection-is-true",
        "Sections and switches are detected as they are, and a switch moves only when it is commanded. Derailers and \
         level crossings are outside the train model.",
    ),
    (
        "entries-are-worked",
        "A train comes from the line or starts from a siding only while the track up to its first signal is empty and \
         no other train is on its way there. Where nothing detects trains, the line keeps them apart.",
    ),
    (
        "signals-at-joints",
        "A signal within 10 m of a joint, or on the line before the first joint, stands at that joint.",
    ),
];

/// What the ladder's copy holds besides the ladder.
#[derive(Default)]
pub struct Trains {
    /// By link. There is none out on the line.
    links: Vec<Option<LinkState>>,
    sections: BTreeMap<ObjectId, SectionState>,
    switches: BTreeMap<ObjectId, SwitchState>,
    /// Each way in, with the variable that says that a train appears there.
    arrivals: Vec<(LinkId, Option<ObjectId>, Var)>,
    objects: BTreeMap<ObjectId, Arc<Object>>,
    /// The states of the ladder that the story tells of.
    wiring: Wiring,
    /// Claims that make the proof short if they are true. Nothing relies on them.
    pub hints: Vec<Formula>,
    pub assumptions: Vec<report::Assumption>,
    /// What shows that the model is alive: a train is in a section, passes a signal, or leaves the layout.
    pub visits: Vec<(Arc<Object>, Formula)>,
    pub passings: Vec<Formula>,
    pub departures: Vec<Formula>,
}

struct LinkState {
    section: Option<ObjectId>,
    signals: Vec<ObjectId>,
    /// The front of a train is here.
    head: Var,
    /// A train is on its way here, or a signal at proceed leads here, with nothing to stop it.
    due: Var,
    onward: Vec<Span>,
    /// The train turns round in this scan, on to that link.
    turns: Option<(LinkId, Var)>,
    /// The train is taken away at the end of the track in this scan.
    ends: Option<Var>,
    /// The switches ahead, and that the train runs off the rails at them in this scan.
    derails: Option<(Vec<ObjectId>, Var)>,
}

/// The boundary between a link and one of the next.
struct Span {
    to: LinkId,
    lies: Vec<(ObjectId, Lie)>,
    /// The front of a train crosses it in this scan.
    crosses: Var,
    /// A train is on both sides of it.
    coupled: Var,
}

struct SectionState {
    occupied: Var,
    collision: Var,
}

struct SwitchState {
    /// It lies reverse, or is on its way there.
    reverse: Var,
    moving: Var,
    under_train: Var,
    derailment: Var,
}

pub fn is_state(name: &str, arguments: usize) -> bool {
    arguments == 1 && STATES.contains(&name)
}

/// What the model is built from.
pub struct Setting<'a> {
    pub railway: &'a Railway,
    pub object: &'a dyn Fn(u32) -> Arc<Object>,
    /// Whether trains also come in where no signal can stop them.
    pub unsignalled_entries: bool,
}

impl Trains {
    /// The ladder with its inputs driven by trains, or why the naming scheme does not allow that.
    pub fn close_loop(
        ladder: &Program,
        formulas: &mut Formulas,
        wiring: Wiring,
        setting: &Setting,
    ) -> Result<(Program, Self), String> {
        let Setting { railway, object, unsignalled_entries } = *setting;
        let (entries, unused): (Vec<_>, Vec<_>) =
            railway.entries().into_iter().partition(|entry| entry.signalled || unsignalled_entries);
        if entries.is_empty() {
            return Err("no train can come in, since no main signal stands in or before a section".to_owned());
        }
        let inputs = wiring.inputs(ladder, formulas, railway)?;
        let mut trains = Self { wiring, ..Self::default() };
        let mut program = ladder.clone();
        model::build(&mut trains, &mut program, formulas, railway, &entries, &inputs);
        trains.hints = hints::suggest(&trains, ladder, formulas, railway, &entries);

        let links = railway.links();
        let places = entries.iter().filter_map(|entry| entry.place).chain(trains.wiring.objects());
        trains.objects = places.map(|id| (id, object(id.0))).collect();
        for (section, state) in &trains.sections {
            trains.visits.push((object(section.0), formulas.add(Node::Variable(state.occupied))));
        }
        let (mut passings, mut departures) = (Vec::new(), Vec::new());
        for (_, state) in trains.modelled() {
            let outwards = state.onward.iter().find(|span| links[span.to].section.is_none()).map(|span| span.crosses);
            departures.extend(outwards.or(state.ends).map(|leaves| formulas.add(Node::Variable(leaves))));
            let past_signal = state.onward.first().filter(|_| !state.signals.is_empty());
            passings.extend(past_signal.map(|span| formulas.add(Node::Variable(span.crosses))));
        }
        (trains.passings, trains.departures) = (passings, departures);

        let listed = |(id, text): (&str, &str)| report::Assumption { id: id.to_owned(), text: text.to_owned() };
        trains.assumptions = ASSUMPTIONS.map(listed).into();
        if !unused.is_empty() {
            let places: Vec<String> =
                unused.iter().filter_map(|entry| entry.place).map(|place| object(place.0).name.clone()).collect();
            let text = format!("No train comes in where no main signal can stop it: at {}.", places.join(", "));
            trains.assumptions.push(listed((SIGNALLED_ENTRIES, &text)));
        }
        Ok((program, trains))
    }

    /// The variable behind a built-in state, or why there is none.
    pub fn state(&self, name: &str, object: ObjectId) -> Result<Var, &'static str> {
        let (section, switch) = (self.sections.get(&object), self.switches.get(&object));
        let (variable, lack) = match name {
            "trainIn" => (section.map(|state| state.occupied), "`trainIn` and `collision` are states of a section"),
            "collision" => (section.map(|state| state.collision), "`trainIn` and `collision` are states of a section"),
            "trainOn" => (switch.map(|state| state.under_train), "trains are followed only over switches in sections"),
            _ => (switch.map(|state| state.derailment), "trains are followed only over switches in sections"),
        };
        variable.ok_or(lack)
    }

    fn modelled(&self) -> impl Iterator<Item = (LinkId, &LinkState)> {
        self.links.iter().enumerate().filter_map(|(number, state)| Some((LinkId(number), state.as_ref()?)))
    }

    fn link(&self, link: LinkId) -> Option<&LinkState> {
        self.links[link.0].as_ref()
    }
}
