//! The control table that the ladder implements: what each route locks, calls for and excludes.

use std::collections::{BTreeMap, BTreeSet};

use super::hazards::{Hazard, check_path, left_out};
use crate::design::{Kind, Lie, ObjectId, SignalType};
use crate::source::{Limit, Limits, Problem};
use crate::topology::{Entry, Flank, Leg, LinkId, Overlap, Railway, Route, oncoming};

/// What a route or a part of one holds in place.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Needs {
    /// Switches, and derailers, for which `Normal` is off the rail.
    pub lies: BTreeSet<(ObjectId, Lie)>,
    pub crossings: BTreeSet<ObjectId>,
}

pub struct Row {
    pub route: ObjectId,
    pub entry: ObjectId,
    pub exit: Option<ObjectId>,
    /// The section that its signal stands within.
    pub berth: Option<ObjectId>,
    /// One for each section that it enters, in running order.
    pub locks: Vec<usize>,
    pub overlap: Option<usize>,
    /// All that it needs.
    pub needs: Needs,
    /// Those needs that lie in none of the sections that it enters, and so are held only while it is set.
    pub own_needs: Needs,
    /// The sections that must be clear for its signal to show proceed.
    pub clear: Vec<ObjectId>,
    /// Facing switches in its overlap that may lie either way.
    pub swinging: BTreeSet<ObjectId>,
    pub flank_signals: BTreeSet<ObjectId>,
    /// Rows that cannot be set beside it, although they enter none of its sections.
    pub excludes: BTreeSet<usize>,
    /// Earlier rows that cannot be granted in the same scan.
    pub rivals: BTreeSet<usize>,
}

/// One way through one section, in one direction. All routes that take it share the lock.
pub struct Lock {
    pub section: ObjectId,
    /// Among the locks of its section, from 1.
    pub number: usize,
    pub needs: Needs,
    pub rows: Vec<usize>,
    /// The locks that a train comes from.
    pub after: BTreeSet<usize>,
}

/// The reservation of the track beyond an exit signal.
pub struct OverlapLock {
    /// The first of them gives it its name.
    pub rows: Vec<usize>,
    /// The lock of the section in which the train stops.
    pub last: Option<usize>,
    pub needs: Needs,
    /// The locks in its sections, but for those of the routes that go on from the signal.
    pub bars: BTreeSet<usize>,
    sections: BTreeSet<ObjectId>,
}

/// Routes share an overlap if they have one exit, last lock, set of sections beyond it, and needs there.
type OverlapKey = (Option<ObjectId>, Option<usize>, BTreeSet<ObjectId>, Needs);

pub struct Table<'a> {
    pub railway: &'a Railway,
    pub rows: Vec<Row>,
    pub locks: Vec<Lock>,
    pub overlaps: Vec<OverlapLock>,
    /// The routes that are never set.
    pub left_out: Vec<&'a Route>,
    /// The signals that can hold a train, each with the rows that begin at it.
    pub signals: BTreeMap<ObjectId, Vec<usize>>,
    pub locks_of: BTreeMap<ObjectId, Vec<usize>>,
    lock_numbers: BTreeMap<(Vec<LinkId>, Needs, bool), usize>,
    overlap_numbers: BTreeMap<OverlapKey, usize>,
}

impl Needs {
    fn add(&mut self, other: &Self) {
        self.lies.extend(&other.lies);
        self.crossings.extend(&other.crossings);
    }

    /// A switch or derailer that the two need in different lies.
    fn disputed(&self, other: &Self) -> Option<ObjectId> {
        self.lies.iter().find(|&&(device, lie)| other.lies.contains(&(device, lie.other()))).map(|&(device, _)| device)
    }
}

pub fn grouped<K: Ord, V>(pairs: impl IntoIterator<Item = (K, V)>) -> BTreeMap<K, Vec<V>> {
    let mut groups: BTreeMap<K, Vec<V>> = BTreeMap::new();
    pairs.into_iter().for_each(|(key, value)| groups.entry(key).or_default().push(value));
    groups
}

pub fn group<'g, K: Ord, V>(groups: &'g BTreeMap<K, Vec<V>>, key: &K) -> &'g [V] {
    groups.get(key).map_or(&[], Vec::as_slice)
}

impl<'a> Table<'a> {
    pub fn new(railway: &'a Railway, limits: &Limits, hazards: &mut Vec<Hazard>) -> Result<Self, Problem> {
        let (design, routes) = (&railway.design, railway.routes()?);
        let stops = [SignalType::Main, SignalType::Combined, SignalType::Shunting].map(Some);
        let signals = design.signals.iter().filter(|signal| stops.contains(&signal.kind)).map(|signal| signal.object);
        let ends = routes.iter().flat_map(|route| [route.entry, route.exit]).flatten();
        let signals = signals.chain(ends.filter(|&end| design[end].kind == Kind::Signal));
        let mut table = Self {
            railway,
            rows: Vec::new(),
            locks: Vec::new(),
            overlaps: Vec::new(),
            left_out: Vec::new(),
            signals: signals.map(|signal| (signal, Vec::new())).collect(),
            locks_of: BTreeMap::new(),
            lock_numbers: BTreeMap::new(),
            overlap_numbers: BTreeMap::new(),
        };
        let flanks = grouped(railway.flanks()?.iter().map(|flank| (flank.route, flank)));
        let overlaps = grouped(railway.overlaps()?.iter().map(|overlap| (overlap.route, overlap)));
        for route in routes {
            if let Err(hazard) = table.add(route, group(&flanks, &route.id), group(&overlaps, &route.id)) {
                hazards.push(hazard);
                table.left_out.push(route);
            }
        }
        table.guard_approaches(&railway.entries());
        table.bar_overlaps();
        table.find_conflicts(limits)?;
        Ok(table)
    }

    fn add(&mut self, route: &Route, flanks: &[&Flank], overlaps: &[&Overlap]) -> Result<(), Hazard> {
        let (railway, number) = (self.railway, self.rows.len());
        let legs = railway.legs(route);
        check_path(railway, route, &legs)?;
        let Some(entry) = route.entry else { return Ok(()) };
        let mut parts = needs_by_section(railway, route, &legs, flanks);
        let (overlap_needs, swinging) = overlap_needs(railway, overlaps);
        let mut needs = overlap_needs.clone();
        parts.values().for_each(|part| needs.add(part));
        if let Some(device) = needs.disputed(&needs) {
            return Err(left_out(railway, route, "its path, flanks and overlap need {} both ways", Some(device)));
        }

        let mut locks: Vec<usize> = Vec::new();
        for leg in &legs {
            let Some(section) = leg.enters else { continue };
            let needs = parts.remove(&Some(section)).unwrap_or_default();
            // A shunting route may end where a train's goes on, so the two share no lock.
            let key = (leg.links.clone(), needs.clone(), railway.design.is_main_signal(entry));
            let lock = *self.lock_numbers.entry(key).or_insert_with(|| {
                let others = self.locks_of.entry(section).or_default();
                others.push(self.locks.len());
                self.locks.push(Lock {
                    section,
                    number: others.len(),
                    needs,
                    rows: Vec::new(),
                    after: BTreeSet::new(),
                });
                self.locks.len() - 1
            });
            self.locks[lock].rows.push(number);
            self.locks[lock].after.extend(locks.last());
            locks.push(lock);
        }
        let mut clear: Vec<ObjectId> = legs.iter().filter_map(|leg| leg.enters).collect();
        let berth =
            legs.first().filter(|leg| leg.enters.is_none()).and_then(|leg| railway.links()[leg.links[0]].section);
        let beyond = overlaps.iter().flat_map(|overlap| overlap.sections(railway));
        let sections: BTreeSet<_> =
            beyond.filter(|section| !clear.contains(section) && berth != Some(*section)).collect();
        clear.extend(&sections);
        let overlap = (!sections.is_empty() || !overlap_needs.lies.is_empty()).then(|| {
            let last = locks.last().copied();
            let key = (route.exit, last, sections.clone(), overlap_needs.clone());
            let overlap = *self.overlap_numbers.entry(key).or_insert_with(|| {
                let (rows, bars) = Default::default();
                self.overlaps.push(OverlapLock { rows, last, needs: overlap_needs, bars, sections });
                self.overlaps.len() - 1
            });
            self.overlaps[overlap].rows.push(number);
            overlap
        });
        let guards = flanks.iter().flat_map(|flank| &flank.reach.guards).map(|&(guard, _)| guard);
        let flank_signals =
            guards.filter(|&guard| railway.design[guard].kind == Kind::Signal && guard != entry).collect();
        self.signals.entry(entry).or_default().push(number);
        self.rows.push(Row {
            route: route.id,
            entry,
            exit: route.exit,
            berth,
            locks,
            overlap,
            needs,
            own_needs: parts.remove(&None).unwrap_or_default(),
            clear,
            swinging,
            flank_signals,
            excludes: BTreeSet::new(),
            rivals: BTreeSet::new(),
        });
        Ok(())
    }

    /// A train that comes in holds no lock before its first signal, so a route towards it must look further out.
    fn guard_approaches(&mut self, entries: &[Entry]) {
        for row in &mut self.rows {
            let entered: Vec<ObjectId> = row.locks.iter().map(|&lock| self.locks[lock].section).collect();
            let mut further = oncoming(entries, &entered);
            further.retain(|section| !row.clear.contains(section));
            row.clear.extend(further);
        }
    }

    fn bar_overlaps(&mut self) {
        for overlap in &mut self.overlaps {
            let exit = self.rows[overlap.rows[0]].exit;
            let goes_on = |lock: usize| self.locks[lock].rows.iter().any(|&row| Some(self.rows[row].entry) == exit);
            let locks = overlap.sections.iter().flat_map(|section| group(&self.locks_of, section));
            overlap.bars = locks.copied().filter(|&lock| !goes_on(lock)).collect();
        }
    }

    fn find_conflicts(&mut self, limits: &Limits) -> Result<(), Problem> {
        let numbered = || self.rows.iter().enumerate();
        let numbers: BTreeMap<ObjectId, usize> = numbered().map(|(number, row)| (row.route, number)).collect();
        let calling =
            grouped(numbered().flat_map(|(number, row)| row.needs.lies.iter().map(move |&lie| (lie, number))));
        let on_track = self.railway.conflicts()?.iter().filter_map(|(a, b)| Some((*numbers.get(a)?, *numbers.get(b)?)));
        let on_track = grouped(on_track);
        let entering =
            |section: &ObjectId| group(&self.locks_of, section).iter().flat_map(|&lock| &self.locks[lock].rows);
        let (mut exclusions, mut rivalries) = (Vec::new(), Vec::new());
        for (number, row) in numbered() {
            let sharing: BTreeSet<usize> =
                row.locks.iter().flat_map(|&lock| entering(&self.locks[lock].section)).copied().collect();
            let signals = row.flank_signals.iter().chain([&row.entry]);
            let excluded: BTreeSet<&usize> = (signals.flat_map(|signal| group(&self.signals, signal)))
                .chain(row.berth.iter().flat_map(entering).filter(|&&other| self.rows[other].exit != Some(row.entry)))
                .chain(group(&on_track, &number))
                .filter(|other| !sharing.contains(other))
                .collect();
            let disputing = row.needs.lies.iter().flat_map(|&(device, lie)| group(&calling, &(device, lie.other())));
            let barred = row.overlap.iter().flat_map(|&overlap| &self.overlaps[overlap].bars);
            let rivals = (sharing.iter().chain(excluded.iter().copied()).chain(disputing))
                .chain(barred.flat_map(|&lock| &self.locks[lock].rows));
            let rivals: BTreeSet<usize> = rivals.copied().filter(|&other| other != number).collect();
            rivalries.extend(rivals.into_iter().map(|other| (number.max(other), number.min(other))));
            exclusions.extend(excluded.into_iter().flat_map(|&other| [(number, other), (other, number)]));
            limits.check(Limit::Tuples, rivalries.len())?;
        }
        exclusions.into_iter().for_each(|(row, other)| _ = self.rows[row].excludes.insert(other));
        rivalries.into_iter().for_each(|(row, earlier)| _ = self.rows[row].rivals.insert(earlier));
        Ok(())
    }
}

/// What is on the path and what guards its flanks, by the section whose lock is to hold it.
fn needs_by_section(
    railway: &Railway,
    route: &Route,
    legs: &[Leg],
    flanks: &[&Flank],
) -> BTreeMap<Option<ObjectId>, Needs> {
    let mut parts: BTreeMap<Option<ObjectId>, Needs> = BTreeMap::new();
    let place = |object| {
        let sections = railway.sections_at(object);
        legs.iter().rev().filter_map(|leg| leg.enters).find(|section| sections.contains(section))
    };
    for leg in legs {
        parts
            .entry(leg.enters)
            .or_default()
            .lies
            .extend(leg.settings.iter().map(|setting| (setting.switch, setting.lie)));
    }
    for object in route.path.iter().flat_map(|path| path.passed(railway)) {
        match railway.design[object].kind {
            Kind::Derailer => _ = parts.entry(place(object)).or_default().lies.insert((object, Lie::Normal)),
            Kind::LevelCrossing => _ = parts.entry(place(object)).or_default().crossings.insert(object),
            _ => {}
        }
    }
    for flank in flanks {
        let lie = |&(guard, lie): &(ObjectId, Option<Lie>)| {
            Some((guard, lie.or((railway.design[guard].kind == Kind::Derailer).then_some(Lie::Reverse))?))
        };
        parts.entry(place(flank.at)).or_default().lies.extend(flank.reach.guards.iter().filter_map(lie));
    }
    parts
}

/// The facing switches that the overlap takes one way, and those that it takes either way.
fn overlap_needs(railway: &Railway, overlaps: &[&Overlap]) -> (Needs, BTreeSet<ObjectId>) {
    let moves = overlaps.iter().flat_map(|overlap| &overlap.moves);
    let settings: Vec<_> = moves.flat_map(|next| next.settings(&railway.design)).collect();
    let (mut needs, mut swinging) = (Needs::default(), BTreeSet::new());
    for facing in settings.iter().filter(|setting| setting.facing) {
        if settings.iter().any(|other| other.switch == facing.switch && other.lie != facing.lie) {
            swinging.insert(facing.switch);
        } else {
            needs.lies.insert((facing.switch, facing.lie));
        }
    }
    (needs, swinging)
}
