//! The control table as ladder text.

use std::collections::BTreeMap;

use super::hazards::Hazard;
use super::logic::{Logic, all, any};
use super::names::Names;
use super::table::{Needs, Row, Table, group, grouped};
use crate::design::{Kind, Lie, ObjectId};

const OPENING: &str = "\
// A reference interlocking, written by `railcheck synth`.
// It is for testing rules and layouts. It is NOT LOGIC FOR SERVICE.
";
const APPROACH_RELEASE: &str = "120 s";
const OVERLAP_RELEASE: &str = "60 s";
const WIDTH: usize = 110;
const LIES: [Lie; 2] = [Lie::Normal, Lie::Reverse];

pub fn commanded(kind: Kind, lie: Lie) -> &'static str {
    suffix(kind, lie, ["CMDN", "CMDR", "CMDOFF", "CMDON"])
}

pub fn detected(kind: Kind, lie: Lie) -> &'static str {
    suffix(kind, lie, ["DETN", "DETR", "DETOFF", "DETON"])
}

/// A switch and a derailer may have one name, so no suffix serves both.
fn suffix(kind: Kind, lie: Lie, suffixes: [&'static str; 4]) -> &'static str {
    suffixes[usize::from(kind == Kind::Derailer) * 2 + usize::from(lie == Lie::Reverse)]
}

struct Writer<'a> {
    table: &'a Table<'a>,
    names: &'a Names<'a>,
    /// The coils that hold each switch, derailer and level crossing.
    holders: BTreeMap<ObjectId, Vec<Logic>>,
    constants: Constants,
    text: String,
}

/// The coils that would never change, and so have no rung, with their values.
pub type Constants = BTreeMap<String, bool>;

pub fn write(table: &Table, names: &Names, hazards: &[Hazard]) -> (String, Constants) {
    let mut out =
        Writer { table, names, holders: BTreeMap::new(), constants: Constants::new(), text: OPENING.to_owned() };
    out.holders = out.holders();
    if !hazards.is_empty() {
        out.comment("What this layout leaves unsafe or unused:");
        hazards
            .iter()
            .for_each(|hazard| out.text += &format!("// - {}\n", hazard.message.replace(char::is_control, " ")));
    }
    out.inputs();
    out.granting();
    out.setting();
    out.locking();
    out.field();
    out.signals();
    (out.text, out.constants)
}

impl Writer<'_> {
    fn of(&self, object: ObjectId, suffix: &str) -> Logic {
        let variable = self.names.variable(object, suffix);
        match self.constants.get(&variable) {
            Some(true) => all([]),
            Some(false) => any([]),
            None => Logic::Contact(variable),
        }
    }

    fn row(&self, row: usize, suffix: &str) -> Logic {
        self.of(self.table.rows[row].route, suffix)
    }

    fn rows<'r>(&self, rows: impl IntoIterator<Item = &'r usize>, suffix: &str) -> Logic {
        any(rows.into_iter().map(|&row| self.row(row, suffix)))
    }

    fn lock(&self, lock: usize) -> Logic {
        self.of(self.table.locks[lock].section, &format!("LOCK{}", self.table.locks[lock].number))
    }

    fn locks<'l>(&self, locks: impl IntoIterator<Item = &'l usize>) -> Logic {
        any(locks.into_iter().map(|&lock| self.lock(lock)))
    }

    fn overlap(&self, overlap: usize) -> Logic {
        self.row(self.table.overlaps[overlap].rows[0], "OVERLAP")
    }

    fn clear(&self, sections: impl IntoIterator<Item = ObjectId>) -> Logic {
        all(sections.into_iter().map(|section| self.of(section, "CLEAR")))
    }

    fn kind(&self, object: ObjectId) -> Kind {
        self.table.railway.design[object].kind
    }

    fn commanded(&self, device: ObjectId, lie: Lie) -> Logic {
        self.of(device, commanded(self.kind(device), lie))
    }

    fn detected(&self, device: ObjectId, lie: Lie) -> Logic {
        let [right, wrong] = [lie, lie.other()].map(|lie| self.of(device, detected(self.kind(device), lie)));
        all([right, !wrong])
    }

    fn movable(&self, device: ObjectId) -> Logic {
        self.of(device, if self.kind(device) == Kind::Derailer { "LOOSE" } else { "MOVABLE" })
    }

    fn devices(&self) -> Vec<ObjectId> {
        self.names.of_kind(Kind::Switch).chain(self.names.of_kind(Kind::Derailer)).collect()
    }

    /// Neither a train nor a route has a claim on the object.
    fn unclaimed(&self, object: ObjectId) -> Logic {
        all([self.clear(self.table.railway.sections_at(object)), !any(group(&self.holders, &object).iter().cloned())])
    }

    fn holders(&self) -> BTreeMap<ObjectId, Vec<Logic>> {
        let Table { rows, locks, overlaps, .. } = self.table;
        let holding = (locks.iter().enumerate().map(|(number, lock)| (&lock.needs, self.lock(number))))
            .chain(overlaps.iter().enumerate().map(|(number, overlap)| (&overlap.needs, self.overlap(number))))
            .chain(rows.iter().map(|row| (&row.own_needs, self.of(row.route, "SET"))));
        grouped(holding.flat_map(|(Needs { lies, crossings }, coil)| {
            lies.iter().map(|(device, _)| device).chain(crossings).map(move |&object| (object, coil.clone()))
        }))
    }

    fn comment(&mut self, text: &str) {
        self.text.push('\n');
        text.lines().for_each(|line| self.text += &format!("// {line}\n"));
    }

    fn wrapped(&mut self, opening: &str, separator: &str, parts: &[String]) {
        let mut line = opening.to_owned();
        for (number, part) in parts.iter().enumerate() {
            if number > 0 {
                line += separator;
                if line.len() + part.len() > WIDTH {
                    self.text += &std::mem::replace(&mut line, "\n   ".to_owned());
                }
            }
            line += &format!(" {part}");
        }
        self.text += &(line + ";\n");
    }

    fn rung(&mut self, coil: &Logic, logic: Logic) {
        let (coil, (operator, operands)) = (coil.operands().1.concat(), logic.operands());
        match logic.constant() {
            Some(value) => _ = self.constants.insert(coil, value),
            None => self.wrapped(&format!("{coil} :="), &format!(" {operator}"), &operands),
        }
    }

    /// A coil that picks, and then stays up for as long as it is kept.
    fn stick(&mut self, coil: &Logic, picks: Logic, keeps: impl IntoIterator<Item = Logic>) {
        let stays = if picks.constant().is_some() { any([]) } else { all([coil.clone()].into_iter().chain(keeps)) };
        self.rung(coil, any([picks, stays]));
    }

    fn inputs(&mut self) {
        let (names, table) = (self.names, self.table);
        let detections =
            self.devices().into_iter().flat_map(|device| LIES.map(|lie| (device, detected(self.kind(device), lie))));
        let each = |kind, suffix| names.of_kind(kind).map(|object| (object, suffix)).collect::<Vec<_>>();
        let operator = table.rows.iter().flat_map(|row| [(row.route, "REQUEST"), (row.route, "CANCEL")]);
        for (title, inputs) in [
            ("From the operator", operator.collect()),
            ("Train detection", each(Kind::Section, "CLEAR")),
            ("How switches and derailers lie", detections.collect()),
            ("Level crossings that are closed to the road", each(Kind::LevelCrossing, "CLOSED")),
        ] {
            if !inputs.is_empty() {
                let variables: Vec<String> =
                    inputs.iter().map(|&(object, suffix)| names.variable(object, suffix)).collect();
                self.comment(title);
                self.wrapped("input", ",", &variables);
            }
        }
    }

    fn granting(&mut self) {
        let table = self.table;
        self.comment("A switch or derailer may move while its section is clear and no route holds it.");
        let is_worked = |device: &ObjectId| self.holders.contains_key(device) || self.kind(*device) == Kind::Derailer;
        for device in self.devices().into_iter().filter(is_worked).collect::<Vec<_>>() {
            self.rung(&self.movable(device), self.unclaimed(device));
        }
        self.comment(
            "Route reservation. A route is free when no route holds its sections or its overlap, and what it needs on\n\
             its path and its flanks is in place or may move. Of requests that conflict, the first here is granted.",
        );
        let barring = table.overlaps.iter().enumerate();
        let barring =
            grouped(barring.flat_map(|(number, overlap)| overlap.bars.iter().map(move |&lock| (lock, number))));
        for (number, row) in table.rows.iter().enumerate() {
            let taken = row.locks.iter().flat_map(|&lock| group(&table.locks_of, &table.locks[lock].section));
            let beyond = row.overlap.iter().flat_map(|&overlap| &table.overlaps[overlap].bars);
            let mut overlaps: Vec<usize> = row.locks.iter().flat_map(|lock| group(&barring, lock)).copied().collect();
            overlaps.sort_unstable();
            overlaps.dedup();
            let lies =
                row.needs.lies.iter().map(|&(device, lie)| any([self.commanded(device, lie), self.movable(device)]));
            let free = all([
                !self.locks(taken.chain(beyond)),
                !any(overlaps.into_iter().map(|overlap| self.overlap(overlap))),
                !self.rows(&row.excludes, "SET"),
                all(lies),
            ]);
            self.rung(&self.row(number, "FREE"), free);
            let granted =
                all([self.row(number, "REQUEST"), self.row(number, "FREE"), !self.rows(&row.rivals, "GRANTED")]);
            self.rung(&self.row(number, "GRANTED"), granted);
        }
    }

    fn setting(&mut self) {
        self.comment(
            "Approach locking. Cancelling puts the signal back at once. Once the signal has cleared, the route is\n\
             released only by the train entering it, or when the time has run out.",
        );
        for Row { route, berth, locks, .. } in &self.table.rows {
            let [set, approach, cancelled, time_up] =
                ["SET", "APPROACH", "CANCELLED", "TIMEUP"].map(|suffix| self.of(*route, suffix));
            self.rung(&cancelled, all([set.clone(), any([self.of(*route, "CANCEL"), cancelled.clone()])]));
            let timer = format!("on_delay({}, {APPROACH_RELEASE})", self.names.variable(*route, "CANCELLED"));
            self.rung(&time_up, Logic::Contact(timer));
            let first = locks.first().map(|&lock| self.table.locks[lock].section);
            let entered = all([approach.clone(), !self.clear(first)]);
            // A train in the section that the signal stands within may have passed it unseen.
            let given_up = all([any([all([cancelled, !approach]), time_up]), self.clear(*berth)]);
            self.stick(&set, self.of(*route, "GRANTED"), [!entered, !given_up]);
        }
        for route in &self.table.left_out {
            ["SET", "APPROACH", "TIMEUP"].iter().for_each(|suffix| self.rung(&self.of(route.id, suffix), any([])));
        }
    }

    fn locking(&mut self) {
        let table = self.table;
        self.comment(
            "Sectional release. Each way through a section has a lock. It holds while a route over it is set, while\n\
             the lock before it holds, and while the train is in the section.",
        );
        for (number, lock) in table.locks.iter().enumerate() {
            let kept = any([!self.clear([lock.section]), self.locks(&lock.after)]);
            self.stick(&self.lock(number), self.rows(&lock.rows, "SET"), [kept]);
        }
        if !table.overlaps.is_empty() {
            self.comment("An overlap is held until the train has had time to stop at the exit signal, or has gone on.");
        }
        for (number, overlap) in table.overlaps.iter().enumerate() {
            let mut keeps = vec![self.locks(&overlap.last)];
            if let Some(last) = overlap.last {
                let stopped = self.row(overlap.rows[0], "STOPPED");
                let clear = self.names.variable(table.locks[last].section, "CLEAR");
                self.rung(&stopped, Logic::Contact(format!("on_delay(!{clear}, {OVERLAP_RELEASE})")));
                keeps.push(!stopped);
            }
            self.stick(&self.overlap(number), self.rows(&overlap.rows, "SET"), keeps);
        }
    }

    fn field(&mut self) {
        let rows = self.table.rows.iter().enumerate();
        let calling = grouped(rows.flat_map(|(number, row)| row.needs.lies.iter().map(move |&lie| (lie, number))));
        self.comment(
            "A switch or derailer is thrown when a route is granted, and keeps its command until the next throw.\n\
             A derailer also goes back on the rail as soon as it may move.",
        );
        for device in self.devices() {
            let kind = self.kind(device);
            let throw = |lie| suffix(kind, lie, ["THROWN", "THROWR", "THROWOFF", "THROWON"]);
            for lie in LIES {
                let mut throws = vec![self.rows(group(&calling, &(device, lie)), "GRANTED")];
                if (kind, lie) == (Kind::Derailer, Lie::Reverse) {
                    throws.push(all([self.movable(device), !self.of(device, throw(Lie::Normal))]));
                }
                self.rung(&self.of(device, throw(lie)), any(throws));
            }
            for lie in LIES {
                self.stick(
                    &self.commanded(device, lie),
                    self.of(device, throw(lie)),
                    [!self.of(device, throw(lie.other()))],
                );
            }
            if kind == Kind::Switch {
                self.rung(&self.of(device, "LOCKED"), !self.unclaimed(device));
            }
        }
        for (number, crossing) in self.names.of_kind(Kind::LevelCrossing).enumerate() {
            if number == 0 {
                self.comment("A level crossing is open to the road while its section is clear and no route holds it.");
            }
            self.rung(&self.of(crossing, "OPEN"), self.unclaimed(crossing));
        }
    }

    fn signals(&mut self) {
        let table = self.table;
        self.comment(
            "A route is ready when its sections and its overlap are clear, all that it needs is detected in place, and\n\
             its level crossings are closed. The signals on its flanks are at stop, since their routes cannot be set.",
        );
        for row in &table.rows {
            let ready = all([
                self.of(row.route, "SET"),
                !self.of(row.route, "CANCELLED"),
                self.clear(row.clear.iter().copied()),
                all(row.needs.lies.iter().map(|&(device, lie)| self.detected(device, lie))),
                all(row.swinging.iter().map(|&switch| any(LIES.map(|lie| self.detected(switch, lie))))),
                all(row.needs.crossings.iter().map(|&crossing| self.of(crossing, "CLOSED"))),
            ]);
            self.rung(&self.of(row.route, "READY"), ready);
            self.stick(&self.of(row.route, "APPROACH"), self.of(row.route, "READY"), [self.of(row.route, "SET")]);
        }
        self.comment("A signal shows proceed while a route from it is ready.");
        for (&signal, rows) in &table.signals {
            self.rung(&self.of(signal, "PROCEED"), self.rows(rows, "READY"));
        }
        self.comment("It shows caution too if the train is to stop where that route ends.");
        for (&signal, rows) in &table.signals {
            let stops = rows.iter().map(|&row| match table.rows[row].exit.map(|exit| (exit, self.kind(exit))) {
                Some((exit, Kind::Signal)) => all([self.row(row, "READY"), !self.of(exit, "PROCEED")]),
                Some((_, Kind::OpenEnd)) => any([]),
                _ => self.row(row, "READY"),
            });
            self.rung(&self.of(signal, "CAUTION"), any(stops));
        }
    }
}
