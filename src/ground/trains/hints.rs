//! The safety argument of a route-based interlocking, as small clauses for the prover to try.
//!
//! Wherever a train is due, a route holds the track, the switches rest as they are commanded, and the sections
//! ahead are empty. A ladder that works otherwise makes some of this false, and the prover then drops that part.

use std::collections::{BTreeMap, BTreeSet};

use super::locks::Locks;
use super::{Formula, Formulas, LinkState, Node, Trains};
use crate::design::{Lie, ObjectId};
use crate::ladder::{Program, Var};
use crate::topology::{Entry, LinkId, Railway};

/// Claims about pairs are left out where there would be more than this many of a kind in one section.
const MOST_IN_PAIRS: usize = 200;

/// A variable with a value.
type Term = (Var, bool);

struct Hints<'a> {
    trains: &'a Trains,
    formulas: &'a Formulas,
    /// Each is terms that never hold together.
    impossible: BTreeSet<Vec<Term>>,
}

fn on(variable: Var) -> Term {
    (variable, true)
}

fn not((variable, value): Term) -> Term {
    (variable, !value)
}

pub fn suggest(
    trains: &Trains,
    ladder: &Program,
    formulas: &mut Formulas,
    railway: &Railway,
    entries: &[Entry],
) -> Vec<Formula> {
    let mut hints = Hints { trains, formulas, impossible: BTreeSet::new() };
    hints.sections();
    hints.switches();
    hints.routes(railway, entries, &Locks::new(ladder));
    let impossible = hints.impossible;
    let mut term = |(variable, value): Term| {
        let variable = formulas.add(Node::Variable(variable));
        if value { formulas.add(Node::Not(variable)) } else { variable }
    };
    let clauses: Vec<Box<[Formula]>> =
        impossible.into_iter().map(|terms| terms.into_iter().map(&mut term).collect()).collect();
    clauses.into_iter().map(|clause| formulas.add(Node::Any(clause))).collect()
}

impl<'a> Hints<'a> {
    fn never(&mut self, terms: impl IntoIterator<Item = Term>) {
        self.impossible.insert(terms.into_iter().collect::<BTreeSet<_>>().into_iter().collect());
    }

    fn at_most_one(&mut self, terms: &BTreeSet<Term>) {
        for (number, &first) in terms.iter().enumerate().filter(|_| terms.len() <= MOST_IN_PAIRS) {
            terms.iter().take(number).for_each(|&second| self.never([first, second]));
        }
    }

    /// A state that is one variable of the ladder.
    fn term(&self, formula: Option<&Formula>) -> Option<Term> {
        match &self.formulas[*formula?] {
            &Node::Variable(variable) => Some(on(variable)),
            Node::Not(inner) => self.term(Some(inner)).map(not),
            _ => None,
        }
    }

    fn commanded(&self, switch: ObjectId, lie: Lie) -> Option<Term> {
        self.term(self.trains.wiring.commanded.get(&(switch, lie)))
    }

    fn towards(&self, switch: ObjectId, lie: Lie) -> Term {
        (self.trains.switches[&switch].reverse, lie == Lie::Reverse)
    }

    /// The first link of each way into each section.
    fn entrances(&self) -> BTreeMap<ObjectId, Vec<(LinkId, &'a LinkState)>> {
        let mut entrances: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (_, link) in self.trains.modelled() {
            for (id, next) in link.onward.iter().filter_map(|span| Some((span.to, self.trains.link(span.to)?))) {
                if let Some(section) = next.section.filter(|_| next.section != link.section) {
                    entrances.entry(section).or_default().push((id, next));
                }
            }
        }
        entrances
    }

    /// One train at most is in a section or due there.
    fn sections(&mut self) {
        let trains = self.trains;
        let mut heads: BTreeMap<ObjectId, BTreeSet<Term>> = BTreeMap::new();
        for (_, link) in trains.modelled() {
            if let Some(section) = link.section {
                heads.entry(section).or_default().insert(on(link.head));
                let parts = link.onward.iter().map(|span| span.coupled).chain([link.head]);
                parts.for_each(|part| self.never([on(part), (trains.sections[&section].occupied, false)]));
            }
            for span in link.onward.iter().filter(|_| link.signals.is_empty()) {
                let Some(next) = trains.link(span.to) else { continue };
                let lies: Vec<Term> = span.lies.iter().map(|&(switch, lie)| self.towards(switch, lie)).collect();
                for here in [link.head, link.due] {
                    self.never(lies.iter().copied().chain([on(here), (next.due, false)]));
                }
            }
        }
        let followers: BTreeSet<LinkId> =
            trains.modelled().flat_map(|(_, link)| &link.onward).map(|span| span.to).collect();
        trains.modelled().filter(|(id, _)| !followers.contains(id)).for_each(|(_, link)| self.never([on(link.due)]));
        trains.sections.values().for_each(|section| self.never([on(section.collision)]));
        heads.values().for_each(|heads| self.at_most_one(heads));
        for (section, entrances) in self.entrances() {
            let claims = entrances.iter().map(|(_, link)| link.due).chain([trains.sections[&section].occupied]);
            self.at_most_one(&claims.map(on).collect());
        }
    }

    /// A switch under a train or ahead of one rests as it is commanded, and lies for that train.
    fn switches(&mut self) {
        for &switch in self.trains.switches.keys() {
            if let (Some(normal), Some(reverse)) =
                (self.commanded(switch, Lie::Normal), self.commanded(switch, Lie::Reverse))
            {
                self.never([normal, reverse]);
            }
        }
        for (_, link) in self.trains.modelled() {
            for span in &link.onward {
                for (place, &(switch, lie)) in span.lies.iter().enumerate() {
                    let before = &span.lies[..place];
                    let other = Some(&(switch, lie.other()));
                    let is_choice =
                        link.onward.iter().any(|way| way.lies.starts_with(before) && way.lies.get(place) == other);
                    let way_there: Vec<Term> = before.iter().map(|&(switch, lie)| self.towards(switch, lie)).collect();
                    self.rests(&[on(span.coupled)], switch, lie, false);
                    for here in [link.head, link.due] {
                        self.rests(&[&way_there[..], &[on(here)]].concat(), switch, lie, is_choice);
                    }
                }
            }
        }
    }

    fn rests(&mut self, given: &[Term], switch: ObjectId, lie: Lie, is_choice: bool) {
        let towards = self.towards(switch, lie);
        self.never([given, &[on(self.trains.switches[&switch].moving)]].concat());
        if !is_choice {
            self.never([given, &[not(towards)]].concat());
        }
        if let Some(commanded) = self.commanded(switch, lie) {
            let lying: &[Term] = if is_choice { &[towards] } else { &[] };
            self.never([given, lying, &[not(commanded)]].concat());
        }
    }

    /// Routes hold all track that a train is due on, and no two hold one section.
    fn routes(&mut self, railway: &Railway, entries: &[Entry], guesses: &Locks) {
        let wiring = &self.trains.wiring;
        let mut holders: BTreeMap<LinkId, BTreeSet<Term>> = BTreeMap::new();
        let mut locks: BTreeMap<ObjectId, BTreeSet<Term>> = BTreeMap::new();
        let mut successors: BTreeMap<Term, BTreeSet<Term>> = BTreeMap::new();
        for route in railway.routes().unwrap_or_default() {
            let Some(set) = self.term(wiring.set.get(&route.id)) else { continue };
            let is_for_trains = route.entry.is_some_and(|entry| railway.design.is_main_signal(entry));
            let mut before = None;
            for leg in railway.legs(route) {
                let lock = |section| match wiring.held.get(&(route.id, section)) {
                    None => guesses.guess(set.0, self.term(wiring.clear.get(&section))?.0).map(on),
                    held => self.term(held),
                };
                // Without sectional release, the route itself holds all of its track.
                let holder = leg.enters.and_then(lock).unwrap_or(set);
                for commanded in leg
                    .settings
                    .iter()
                    .filter_map(|setting| self.commanded(setting.switch, setting.lie))
                    .collect::<Vec<_>>()
                {
                    self.never([holder, not(commanded)]);
                }
                for &link in leg.links.iter().filter(|_| is_for_trains) {
                    holders.entry(link).or_default().insert(holder);
                }
                if let Some(section) = leg.enters {
                    self.never([set, not(holder)]);
                    locks.entry(section).or_default().insert(holder);
                    before.into_iter().for_each(|before| _ = successors.entry(before).or_default().insert(holder));
                }
                before = leg.enters.map(|_| holder);
            }
        }
        if locks.is_empty() {
            return;
        }
        locks.values().for_each(|locks| self.at_most_one(locks));
        for (lock, next) in successors {
            self.never(next.into_iter().map(not).chain([lock]));
        }
        let approaches: BTreeSet<LinkId> = entries.iter().flat_map(|entry| &entry.links).copied().collect();
        for (id, link) in self.trains.modelled() {
            let holders = holders.remove(&id).unwrap_or_default();
            if link.section.is_some() && (!holders.is_empty() || !approaches.contains(&id)) {
                // A train at a signal needs no lock, and may have turned round there.
                let claims = [link.due].into_iter().chain(link.signals.is_empty().then_some(link.head));
                claims.for_each(|claim| self.never(holders.iter().copied().map(not).chain([on(claim)])));
            }
        }
    }
}
