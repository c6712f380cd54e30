//! One scan of the railway. First the switches move, then the trains, and then the ladder reads its inputs.
//!
//! Whatever may or may not happen is a choice, which is false when nothing does.

use std::collections::{BTreeMap, BTreeSet};

use super::wiring::{Fact, Input};
use super::{Formula, Formulas, LinkState, Node, SectionState, Span, SwitchState, Trains};
use crate::design::{Lie, ObjectId};
use crate::ladder::{Expr, Program, Role, Var};
use crate::topology::{Entry, LinkId, Links, Railway};

struct Builder<'a> {
    program: &'a mut Program,
    formulas: &'a Formulas,
    railway: &'a Railway,
    links: &'a Links,
    trains: &'a Trains,
    /// The boundaries that lead into each link, with the link before.
    into: BTreeMap<LinkId, Vec<(LinkId, &'a Span)>>,
    /// The links of each section.
    members: BTreeMap<ObjectId, Vec<LinkId>>,
}

pub fn build(
    trains: &mut Trains,
    program: &mut Program,
    formulas: &Formulas,
    railway: &Railway,
    entries: &[Entry],
    inputs: &BTreeMap<Var, Input>,
) {
    program.prepend(|program| {
        declare(trains, program, railway, entries);
        let mut builder = Builder::new(program, formulas, railway, trains);
        builder.move_switches();
        builder.decide_moves();
        builder.admit_trains(entries);
        builder.find_collisions();
        builder.move_trains();
        builder.find_derailments();
        builder.drive(inputs);
    });
    Builder::new(program, formulas, railway, trains).look_ahead();
}

fn declare(trains: &mut Trains, program: &mut Program, railway: &Railway, entries: &[Entry]) {
    let links = railway.links();
    let name = |object| railway.object(object).name.clone();
    for &(switch, _) in trains.wiring.detected.keys().filter(|(_, lie)| *lie == Lie::Normal) {
        let mut of =
            |state: &str, initial| program.add_variable(&format!("{state}({})", name(switch)), Role::Hidden, initial);
        let reverse = of("towardsReverse", None);
        let [moving, under_train, derailment] = ["moving", "trainOn", "derailment"].map(|state| of(state, Some(false)));
        trains.switches.insert(switch, SwitchState { reverse, moving, under_train, derailment });
    }
    let mut hidden = |name: String| program.add_variable(&name, Role::Hidden, Some(false));
    for &section in trains.wiring.clear.keys() {
        let [occupied, collision] = ["trainIn", "collision"].map(|state| hidden(format!("{state}({})", name(section))));
        trains.sections.insert(section, SectionState { occupied, collision });
    }
    let waiting_places: BTreeSet<LinkId> = entries.iter().map(|entry| entry.links[0]).collect();
    for (id, link) in links.all() {
        let mut of = |state: &str| hidden(format!("link{}.{state}", id.0));
        let is_modelled = link.section.is_some() || waiting_places.contains(&id);
        trains.links.push(is_modelled.then(|| {
            let onward = link.onward.iter().map(|onward| Span {
                to: onward.to,
                lies: onward.settings.iter().map(|setting| (setting.switch, setting.lie)).collect(),
                crosses: of(&format!("crosses{}", onward.to.0)),
                coupled: of(&format!("coupled{}", onward.to.0)),
            });
            let onward: Vec<Span> = onward.collect();
            let switches: BTreeSet<ObjectId> =
                onward.iter().flat_map(|span| &span.lies).map(|&(switch, _)| switch).collect();
            LinkState {
                section: link.section,
                signals: link.main_signals.clone(),
                head: of("head"),
                due: of("due"),
                turns: links.turn(id).map(|back| (back, of("turns"))),
                ends: onward.is_empty().then(|| of("ends")),
                derails: (!switches.is_empty()).then(|| (switches.into_iter().collect(), of("derails"))),
                onward,
            }
        }));
    }
    let arrival = |entry: &Entry| (entry.links[0], entry.place, hidden(format!("link{}.arrives", entry.links[0].0)));
    trains.arrivals = entries.iter().map(arrival).collect();
}

impl<'a> Builder<'a> {
    fn new(program: &'a mut Program, formulas: &'a Formulas, railway: &'a Railway, trains: &'a Trains) -> Self {
        let (mut into, mut members) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
        for (id, link) in trains.modelled() {
            link.onward.iter().for_each(|span| into.entry(span.to).or_default().push((id, span)));
            link.section.into_iter().for_each(|section| members.entry(section).or_default().push(id));
        }
        Self { program, formulas, railway, links: railway.links(), trains, into, members }
    }

    fn read(&mut self, variable: Var) -> Expr {
        self.program.read(variable)
    }

    fn off(&mut self, variable: Var) -> Expr {
        let value = self.read(variable);
        self.program.not(value)
    }

    fn all(&mut self, parts: impl IntoIterator<Item = Expr>) -> Expr {
        parts.into_iter().fold(Expr::TRUE, |all, part| self.program.and(all, part))
    }

    fn any(&mut self, parts: impl IntoIterator<Item = Expr>) -> Expr {
        parts.into_iter().fold(Expr::FALSE, |any, part| self.program.or(any, part))
    }

    fn any_of(&mut self, variables: impl IntoIterator<Item = Var>) -> Expr {
        let values: Vec<Expr> = variables.into_iter().map(|variable| self.read(variable)).collect();
        self.any(values)
    }

    fn choice(&mut self, name: String) -> Expr {
        let choice = self.program.add_variable(&name, Role::Choice, Some(false));
        self.read(choice)
    }

    fn name(&self, object: ObjectId) -> String {
        self.railway.object(object).name.clone()
    }

    fn formula(&mut self, formula: Formula) -> Expr {
        let node = &self.formulas[formula];
        let parts: Vec<Expr> = node.parts().iter().map(|&part| self.formula(part)).collect();
        match *node {
            Node::Constant(value) => Expr::constant(value),
            Node::Variable(variable) => self.read(variable),
            Node::Not(_) => self.program.not(parts[0]),
            Node::Any(_) => self.any(parts),
            Node::Implies(_) => self.program.select(parts[0], parts[1], Expr::TRUE),
            Node::Iff(_) => {
                let differ = self.program.xor(parts[0], parts[1]);
                self.program.not(differ)
            }
            // The wiring has refused any shift that reads another scan.
            Node::All(_) | Node::Shift(..) => self.all(parts),
        }
    }

    fn spans_into(&self, link: LinkId) -> Vec<(LinkId, &'a Span)> {
        self.into.get(&link).cloned().unwrap_or_default()
    }

    fn links_of(&self, section: ObjectId) -> Vec<(LinkId, &'a LinkState)> {
        let trains = self.trains;
        self.members.get(&section).into_iter().flatten().filter_map(|&id| Some((id, trains.link(id)?))).collect()
    }

    /// The switches are at rest in these lies.
    fn lie(&mut self, lies: &[(ObjectId, Lie)]) -> Expr {
        let mut parts = Vec::new();
        for (switch, lie) in lies {
            let &SwitchState { reverse, moving, .. } = &self.trains.switches[switch];
            parts.extend([self.off(moving), if *lie == Lie::Reverse { self.read(reverse) } else { self.off(reverse) }]);
        }
        self.all(parts)
    }

    /// Some of a train that has come on to the link is still behind it.
    fn trails(&mut self, link: LinkId) -> Expr {
        self.any_of(self.spans_into(link).iter().map(|(_, span)| span.coupled))
    }

    /// A switch answers a command after any time, takes any time to move, and turns back if it is told to.
    fn move_switches(&mut self) {
        for (&switch, state) in &self.trains.switches {
            let [to_normal, to_reverse] =
                [Lie::Normal, Lie::Reverse].map(|lie| self.formula(self.trains.wiring.commanded[&(switch, lie)]));
            let (reverse, moving) = (self.read(state.reverse), self.read(state.moving));
            let [answers, arrives] =
                ["answers", "arrives"].map(|what| self.choice(format!("{}.{what}", self.name(switch))));
            let is_called = self.program.select(reverse, to_normal, to_reverse);
            let starts = self.program.and(is_called, answers);
            let (reverse, goes_on) = (self.program.xor(reverse, starts), self.program.and_not(moving, arrives));
            let moving = self.program.or(starts, goes_on);
            self.program.assign(state.reverse, reverse);
            self.program.assign(state.moving, moving);
        }
    }

    fn decide_moves(&mut self) {
        let mut advancing: BTreeMap<Result<ObjectId, LinkId>, Expr> = BTreeMap::new();
        for (id, link) in self.trains.modelled() {
            // Until trains collide there is one to a section, so one choice does for all of its links.
            let advances = *advancing
                .entry(link.section.ok_or(id))
                .or_insert_with(|| self.choice(format!("link{}.advances", id.0)));
            let head = self.read(link.head);
            let goes = self.program.and(head, advances);
            let mut ways = Vec::new();
            for span in &link.onward {
                ways.push(self.lie(&span.lies));
                let allowed = match self.trains.link(span.to) {
                    Some(next) => self.read(next.due),
                    None => self.aspect(link),
                };
                let crosses = self.all([goes, ways[ways.len() - 1], allowed]);
                self.program.assign(span.crosses, crosses);
            }
            if let Some((_, derails)) = link.derails {
                let passable = self.any(ways);
                let value = self.program.and_not(goes, passable);
                self.program.assign(derails, value);
            }
            let trails = self.trails(id);
            if let Some(ends) = link.ends {
                let value = self.program.and_not(goes, trails);
                self.program.assign(ends, value);
            }
            if let Some((_, turns)) = link.turns {
                let (stands, wishes) =
                    (self.program.and_not(head, advances), self.choice(format!("link{}.reverses", id.0)));
                let whole = self.program.and_not(stands, trails);
                let value = self.program.and(whole, wishes);
                self.program.assign(turns, value);
            }
        }
    }

    /// Whether the signals at the end of a link let a train by.
    fn aspect(&mut self, link: &LinkState) -> Expr {
        let aspects: Vec<Expr> =
            link.signals.iter().map(|signal| self.formula(self.trains.wiring.proceed[signal])).collect();
        if aspects.is_empty() { Expr::TRUE } else { self.any(aspects) }
    }

    /// The ways into a section from other track.
    fn entrances(&self, section: ObjectId) -> Vec<&'a Span> {
        let spans = self.links_of(section).into_iter().flat_map(|(id, _)| self.spans_into(id));
        spans.filter(|(from, _)| self.links[*from].section != Some(section)).map(|(_, span)| span).collect()
    }

    fn admit_trains(&mut self, entries: &[Entry]) {
        let trains = self.trains;
        let mut earlier: BTreeMap<ObjectId, Vec<Var>> = BTreeMap::new();
        for (entry, &(first, _, arrives)) in entries.iter().zip(&trains.arrivals) {
            let mut obstacles: Vec<Var> = trains.link(first).map(|link| link.head).into_iter().collect();
            if entry.sections.is_empty() {
                obstacles.extend(trains.link(first).into_iter().flat_map(|link| &link.onward).map(|span| span.coupled));
            }
            for section in &entry.sections {
                obstacles.push(trains.sections[section].occupied);
                obstacles.extend(self.entrances(*section).iter().filter_map(|span| Some(trains.link(span.to)?.due)));
                let others = earlier.entry(*section).or_default();
                obstacles.extend(others.iter().filter(|&&other| other != arrives));
                others.push(arrives);
            }
            let (comes, hindered) = (self.choice(format!("link{}.comes", first.0)), self.any_of(obstacles));
            let value = self.program.and_not(comes, hindered);
            self.program.assign(arrives, value);
        }
    }

    /// A train enters a section that another is in, or two enter it at once.
    fn find_collisions(&mut self) {
        for (&section, state) in &self.trains.sections {
            // It lasts, so that it cannot pass for a fleeting violation.
            let (mut present, earlier) = (self.read(state.occupied), self.read(state.collision));
            let mut collision = self.program.and(earlier, present);
            for span in self.entrances(section) {
                let enters = self.read(span.crosses);
                let meets = self.program.and(enters, present);
                (collision, present) = (self.program.or(collision, meets), self.program.or(present, enters));
            }
            self.program.assign(state.collision, collision);
        }
    }

    fn move_trains(&mut self) {
        let trains = self.trains;
        let mut coming: BTreeMap<LinkId, Vec<Var>> = BTreeMap::new();
        let turning = trains.modelled().filter_map(|(_, link)| link.turns);
        for (link, event) in turning.chain(trains.arrivals.iter().map(|&(link, _, arrives)| (link, arrives))) {
            coming.entry(link).or_default().push(event);
        }
        // Every new value is worked out before any is stored.
        let mut values = Vec::new();
        let mut following: BTreeMap<Result<ObjectId, LinkId>, Expr> = BTreeMap::new();
        for (id, link) in trains.modelled() {
            let leaving =
                link.onward.iter().map(|span| span.crosses).chain(link.ends).chain(link.turns.map(|turn| turn.1));
            let (head, leaves) = (self.read(link.head), self.any_of(leaving));
            let entering = self.spans_into(id).into_iter().map(|(_, span)| span.crosses);
            let (stays, enters) = (
                self.program.and_not(head, leaves),
                self.any_of(entering.chain(coming.remove(&id).unwrap_or_default())),
            );
            values.push((link.head, self.program.or(stays, enters)));

            let follows = *following
                .entry(link.section.ok_or(id))
                .or_insert_with(|| self.choice(format!("link{}.follows", id.0)));
            let trails = self.trails(id);
            let rear_passes = self.program.and_not(follows, trails);
            for span in &link.onward {
                let (coupled, crosses) = (self.read(span.coupled), self.read(span.crosses));
                let stays = self.program.and_not(coupled, rear_passes);
                values.push((span.coupled, self.program.or(stays, crosses)));
            }
        }
        values.into_iter().for_each(|(variable, value)| self.program.assign(variable, value));
        for (&section, state) in &trains.sections {
            let parts = self
                .links_of(section)
                .into_iter()
                .flat_map(|(_, link)| link.onward.iter().map(|span| span.coupled).chain([link.head]));
            let occupied = self.any_of(parts);
            self.program.assign(state.occupied, occupied);
        }
    }

    /// A train comes to a switch that does not lie for it, or a switch moves under one.
    fn find_derailments(&mut self) {
        let mut causes: BTreeMap<ObjectId, (Vec<Var>, Vec<Var>)> = BTreeMap::new();
        for (_, link) in self.trains.modelled() {
            for span in &link.onward {
                span.lies.iter().for_each(|&(switch, _)| causes.entry(switch).or_default().0.push(span.coupled));
            }
            if let Some((switches, derails)) = &link.derails {
                switches.iter().for_each(|&switch| causes.entry(switch).or_default().1.push(*derails));
            }
        }
        for (switch, (spanning, derailing)) in causes {
            let state = &self.trains.switches[&switch];
            let (spanned, runs_off, moving) = (self.any_of(spanning), self.any_of(derailing), self.read(state.moving));
            let (under_train, moves_under) = (self.program.or(spanned, runs_off), self.program.and(spanned, moving));
            let derailment = self.program.or(runs_off, moves_under);
            self.program.assign(state.under_train, under_train);
            self.program.assign(state.derailment, derailment);
        }
    }

    fn facts(&mut self, facts: &[Fact]) -> Expr {
        let values: Vec<Expr> = (facts.iter())
            .map(|fact| match *fact {
                Fact::Clear(section) => self.off(self.trains.sections[&section].occupied),
                Fact::Lies(switch, lie) => self.lie(&[(switch, lie)]),
            })
            .collect();
        self.all(values)
    }

    fn drive(&mut self, inputs: &BTreeMap<Var, Input>) {
        for (&variable, Input { when_on, when_off, off_suffices }) in inputs {
            let (on, off) = (self.facts(when_on), self.facts(when_off));
            let value = if when_on.is_empty() {
                self.program.not(off)
            } else if *off_suffices {
                // One contact for both lies shows either while the switch moves.
                let either = self.choice(format!("{}.flickers", self.program[variable].name));
                let between = self.program.and_not(either, off);
                self.program.or(on, between)
            } else {
                on
            };
            self.program.assign(variable, value);
        }
    }

    /// After the ladder's own rungs: where trains may go in the next scan, given the signals as they now stand.
    fn look_ahead(&mut self) {
        for id in self.running_order() {
            let mut ways = Vec::new();
            for (from, span) in self.spans_into(id) {
                let Some(before) = self.trains.link(from) else { continue };
                let sent = if before.signals.is_empty() {
                    self.any_of([before.head, before.due])
                } else {
                    self.aspect(before)
                };
                let lies = self.lie(&span.lies);
                ways.push(self.program.and(sent, lies));
            }
            let due = self.any(ways);
            self.trains.link(id).into_iter().for_each(|link| self.program.assign(link.due, due));
        }
    }

    /// Each link after those that lead to it with no signal between, as far as rings allow.
    fn running_order(&self) -> Vec<LinkId> {
        let (mut order, mut seen) = (Vec::new(), BTreeSet::new());
        let mut waiting: Vec<(LinkId, bool)> = self.trains.modelled().map(|(id, _)| (id, false)).collect();
        while let Some((id, is_ready)) = waiting.pop() {
            if is_ready {
                order.push(id);
            } else if seen.insert(id) {
                waiting.push((id, true));
                let before = self.spans_into(id).into_iter().map(|(from, _)| from);
                waiting.extend(before.filter(|&from| !self.links[from].is_gated()).map(|from| (from, false)));
            }
        }
        order
    }
}
