//! A run of the closed loop, told as what the operator, the signals, the switches and the trains did.

use std::collections::{BTreeMap, BTreeSet};

use super::{Formula, Formulas, LinkState, Trains};
use crate::design::{Lie, ObjectId};
use crate::ground::Judge;
use crate::ladder::{Program, Role, Var};
use crate::report::{Event, ObjectState};
use crate::topology::LinkId;

pub struct Story {
    pub events: Vec<Event>,
    /// To play on the plan.
    pub states: Vec<ObjectState>,
}

struct Teller<'a> {
    trains: &'a Trains,
    value: &'a dyn Fn(Var, usize) -> bool,
    judge: Judge<'a>,
    scan: usize,
    /// The number of the train whose front is on each link, and of the latest to enter each section.
    heads: BTreeMap<LinkId, usize>,
    occupants: BTreeMap<ObjectId, usize>,
    /// Each scan with the sections that a train has entered in it.
    entered: BTreeSet<(usize, ObjectId)>,
    arrived: usize,
    /// The objects that have had a part.
    cast: BTreeSet<ObjectId>,
    events: Vec<Event>,
}

impl Trains {
    /// `value` is a variable of the closed `ladder` at the end of a scan, and `matters` says whether an input had
    /// a part in the failure.
    pub fn story(
        &self,
        (ladder, formulas): (&Program, &Formulas),
        scans: usize,
        value: &dyn Fn(Var, usize) -> bool,
        matters: &dyn Fn(Var) -> bool,
    ) -> Story {
        let judge = Judge::new(formulas, |variable, scan| Some(value(variable, scan)));
        let (heads, occupants, entered, cast, events) = Default::default();
        let mut teller =
            Teller { trains: self, value, judge, scan: 0, heads, occupants, entered, arrived: 0, cast, events };
        let free =
            ladder.variables().filter(|&(variable, described)| described.role == Role::Input && matters(variable));
        let free: Vec<_> = free.collect();
        for scan in 0..scans {
            teller.scan = scan;
            teller.switches();
            teller.trains();
            let rising = free.iter().filter(|&&(variable, _)| teller.change(variable) == Some(true));
            let names: Vec<&str> = rising.map(|(_, described)| &*described.name).collect();
            if !names.is_empty() {
                teller.tell(format!("the interlocking receives {}", names.join(", ")));
            }
            teller.interlocking();
        }
        Story { states: teller.states(scans), events: teller.events }
    }
}

impl Teller<'_> {
    fn tell(&mut self, text: String) {
        self.events.push(Event { scan: self.scan + 1, text });
    }

    fn name(&mut self, object: ObjectId) -> String {
        self.cast.insert(object);
        let Some(object) = self.trains.objects.get(&object) else { return String::new() };
        let namesakes =
            self.trains.objects.values().filter(|other| (other.kind, &other.name) == (object.kind, &object.name));
        if namesakes.count() > 1 { format!("{} ({})", object.name, object.id) } else { object.name.clone() }
    }

    fn now(&self, variable: Var) -> bool {
        (self.value)(variable, self.scan)
    }

    /// The variable's new value, if it has changed in this scan. Everything is taken to start off.
    fn change(&self, variable: Var) -> Option<bool> {
        let before = self.scan.checked_sub(1).is_some_and(|scan| (self.value)(variable, scan));
        Some(self.now(variable)).filter(|&now| now != before)
    }

    fn state_change(&mut self, formula: Formula) -> Option<bool> {
        let [before, now] = [-1, 0].map(|shift| self.judge.value(formula, self.scan as isize + shift) == Some(true));
        (now != before).then_some(now)
    }

    fn lie(&self, switch: ObjectId) -> &'static str {
        if self.now(self.trains.switches[&switch].reverse) { Lie::Reverse } else { Lie::Normal }.word()
    }

    fn switches(&mut self) {
        for (&switch, state) in &self.trains.switches {
            let turned = self.scan > 0 && self.change(state.reverse).is_some();
            let does = match self.change(state.moving) {
                Some(true) => "starts to move to",
                Some(false) => "comes to rest",
                None if turned => "turns back to",
                None => continue,
            };
            let text = format!("switch {} {does} {}", self.name(switch), self.lie(switch));
            self.tell(text);
        }
    }

    fn trains(&mut self) {
        let trains = self.trains;
        let mut moved = Vec::new();
        for (id, train) in std::mem::take(&mut self.heads) {
            let next = trains.link(id).and_then(|link| self.train(train, id, link));
            moved.extend(next.map(|next| (next, train)));
        }
        self.heads.extend(moved);
        for &(id, place, arrives) in &trains.arrivals {
            let Some(link) = trains.link(id).filter(|_| self.now(arrives)) else { continue };
            self.arrived += 1;
            self.heads.insert(id, self.arrived);
            let place = place.and_then(|place| Some((trains.objects.get(&place)?.kind, self.name(place))));
            let mut text = match place {
                Some(("signal", name)) => format!("train {} arrives at signal {name}", self.arrived),
                Some(("bufferStop" | "trackEnd", name)) => format!("train {} starts from {name}", self.arrived),
                Some((_, name)) => format!("train {} comes in at {name}", self.arrived),
                None => format!("train {} comes in", self.arrived),
            };
            if let Some(section) = link.section {
                self.occupants.insert(section, self.arrived);
                text += &format!(", in section {}", self.name(section));
            }
            self.tell(text);
        }
        for (&section, state) in &trains.sections {
            if let (Some(false), Some(&train)) = (self.change(state.occupied), self.occupants.get(&section)) {
                let text = format!("train {train} clears section {}", self.name(section));
                self.tell(text);
            }
        }
        for (&switch, state) in &trains.switches {
            let is_spanned = |link: &LinkState| {
                link.onward.iter().any(|span| self.now(span.coupled) && span.lies.iter().any(|lie| lie.0 == switch))
            };
            if self.change(state.derailment) == Some(true)
                && let Some((_, link)) = trains.modelled().find(|(_, link)| is_spanned(link))
            {
                let train = link.section.and_then(|section| self.occupants.get(&section)).copied().unwrap_or_default();
                let text = format!("train {train} DERAILS: switch {} moves under it", self.name(switch));
                self.tell(text);
            }
        }
    }

    /// Tells what one train does, and gives the link that its front is then on.
    fn train(&mut self, train: usize, id: LinkId, link: &LinkState) -> Option<LinkId> {
        if link.ends.is_some_and(|ends| self.now(ends)) {
            self.tell(format!("train {train} leaves at the end of the track"));
            return None;
        }
        if let Some((back, _)) = link.turns.filter(|&(_, turns)| self.now(turns)) {
            let signal = self.trains.link(back).and_then(|back| back.signals.first());
            let signal = signal.map(|&signal| format!(", and stands at signal {}", self.name(signal)));
            self.tell(format!("train {train} turns round{}", signal.unwrap_or_default()));
            return Some(back);
        }
        if let Some((switches, _)) = link.derails.as_ref().filter(|&&(_, derails)| self.change(derails) == Some(true)) {
            let is_moving = |switch: &ObjectId| self.now(self.trains.switches[switch].moving);
            let how =
                |switch| if is_moving(switch) { "is moving".to_owned() } else { format!("lies {}", self.lie(*switch)) };
            let hows: Vec<String> = switches.iter().map(how).collect();
            let faults: Vec<String> = switches
                .iter()
                .zip(hows)
                .map(|(&switch, how)| format!("switch {}, which {how}", self.name(switch)))
                .collect();
            self.tell(format!("train {train} DERAILS: it runs on to {}", faults.join(", and ")));
        }
        let Some(span) = link.onward.iter().find(|span| self.now(span.crosses)) else { return Some(id) };
        let mut deeds: Vec<String> =
            link.signals.iter().map(|&signal| format!("passes signal {}", self.name(signal))).collect();
        for &(switch, lie) in &span.lies {
            deeds.push(format!("runs over switch {} {}", self.name(switch), lie.word()));
        }
        let next = self.trains.link(span.to);
        match next.and_then(|next| next.section) {
            None => deeds.push("goes out on to the line".to_owned()),
            Some(section) if Some(section) != link.section => {
                deeds.push(format!("enters section {}", self.name(section)));
                let state = &self.trains.sections[&section];
                let was_occupied = self.scan > 0 && (self.value)(state.occupied, self.scan - 1);
                let is_second = !self.entered.insert((self.scan, section));
                let other = self.occupants.insert(section, train).filter(|_| was_occupied || is_second);
                deeds.extend(other.map(|other| format!("COLLIDES there with train {other}")));
            }
            Some(_) => {}
        }
        if !deeds.is_empty() {
            self.tell(format!("train {train} {}", deeds.join(" and ")));
        }
        next.map(|_| span.to)
    }

    fn interlocking(&mut self) {
        let wiring = &self.trains.wiring;
        for (&route, &formula) in &wiring.set {
            if let Some(set) = self.state_change(formula) {
                let text = format!("route {} is {}", self.name(route), if set { "set" } else { "no longer set" });
                self.tell(text);
            }
        }
        for (&(switch, lie), &formula) in &wiring.commanded {
            // A command to stay where it is changes nothing.
            if self.state_change(formula) == Some(true) && self.lie(switch) != lie.word() {
                let text = format!("switch {} is commanded {}", self.name(switch), lie.word());
                self.tell(text);
            }
        }
        for (&signal, &formula) in &wiring.proceed {
            if let Some(proceed) = self.state_change(formula) {
                let text = format!("signal {} shows {}", self.name(signal), if proceed { "proceed" } else { "stop" });
                self.tell(text);
            }
        }
    }

    fn states(&mut self, scans: usize) -> Vec<ObjectState> {
        let Trains { wiring, objects, sections, .. } = self.trains;
        let plain = [("clear", &wiring.clear), ("proceed", &wiring.proceed), ("set", &wiring.set)];
        let plain = plain
            .into_iter()
            .flat_map(|(state, all)| all.iter().map(move |(&object, &formula)| (state, object, None, formula)));
        let lying = [("commanded", &wiring.commanded), ("detected", &wiring.detected)].into_iter();
        let lying = lying.flat_map(|(state, all)| {
            all.iter().map(move |(&(switch, lie), &formula)| (state, switch, Some(lie), formula))
        });
        let mut states = Vec::new();
        let mut add = |state: &str, object, lie: Option<Lie>, values| {
            let detail = lie.iter().map(|lie| lie.word().to_owned()).collect();
            states.extend(objects.get(&object).cloned().map(|object| ObjectState {
                state: state.to_owned(),
                object,
                detail,
                values,
            }));
        };
        for (state, object, lie, formula) in plain.chain(lying).filter(|state| self.cast.contains(&state.1)) {
            add(
                state,
                object,
                lie,
                (0..scans).map(|scan| self.judge.value(formula, scan as isize) == Some(true)).collect(),
            );
        }
        for (&section, state) in sections.iter().filter(|(section, _)| self.cast.contains(section)) {
            add("train", section, None, (0..scans).map(|scan| (self.value)(state.occupied, scan)).collect());
        }
        states
    }
}
