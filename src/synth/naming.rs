//! The naming scheme of the reference ladder.

use super::names::Names;
use super::rungs::{Constants, commanded, detected};
use super::table::Table;
use crate::design::{Kind, Lie, ObjectId};

const OPENING: &str = "\
% The naming scheme of interlocking.ladder, written by `railcheck synth`.
% That ladder is a reference for testing rules and layouts. It is not logic for service.
";

struct Writer<'a> {
    names: &'a Names<'a>,
    constants: &'a Constants,
    text: String,
}

pub fn write(table: &Table, names: &Names, constants: &Constants) -> String {
    let mut out = Writer { names, constants, text: OPENING.to_owned() };
    out.heading("Sections and signals");
    out.state("clear", Kind::Section, "", "CLEAR");
    out.state("proceed", Kind::Signal, "", "PROCEED");
    out.state("caution", Kind::Signal, "", "CAUTION");
    out.heading("Switches, derailers and level crossings");
    for lie in [Lie::Normal, Lie::Reverse] {
        out.state("commanded", Kind::Switch, lie.word(), commanded(Kind::Switch, lie));
        out.state("detected", Kind::Switch, lie.word(), detected(Kind::Switch, lie));
    }
    out.state("locked", Kind::Switch, "", "LOCKED");
    for (lie, position) in [(Lie::Normal, "off"), (Lie::Reverse, "on")] {
        out.state("derailerCommanded", Kind::Derailer, position, commanded(Kind::Derailer, lie));
        out.state("derailerDetected", Kind::Derailer, position, detected(Kind::Derailer, lie));
    }
    out.state("open", Kind::LevelCrossing, "", "OPEN");
    out.heading("Routes");
    out.state("set", Kind::Route, "", "SET");
    out.state("approachLocked", Kind::Route, "", "APPROACH");
    out.state("timedOut", Kind::Route, "", "TIMEUP");
    out.heading("The lock that holds each section for each route");
    for row in &table.rows {
        for lock in row.locks.iter().map(|&lock| &table.locks[lock]) {
            let variable = format!("\"{}.LOCK{}\"", names.stem(lock.section), lock.number);
            out.line("held", &[(row.route, "R"), (lock.section, "T")], "", &variable);
        }
    }
    for route in &table.left_out {
        out.line("held", &[(route.id, "R")], "_", "false");
    }
    out.text
}

impl Writer<'_> {
    fn heading(&mut self, title: &str) {
        self.text += &format!("\n% {title}\n");
    }

    /// One line for all objects of a kind, and one for each whose name will not do or whose state never changes.
    fn state(&mut self, state: &str, kind: Kind, detail: &str, suffix: &str) {
        let variable = match kind {
            Kind::Section => "T",
            Kind::Signal => "S",
            Kind::Switch => "P",
            Kind::Route => "R",
            Kind::Derailer => "D",
            _ => "X",
        };
        let names = self.names;
        let comma = if detail.is_empty() { "" } else { ", " };
        self.text += &format!("state {state}({variable}{comma}{detail}) = \"{{{variable}}}.{suffix}\".\n");
        for object in names.of_kind(kind) {
            let constant = self.constants.get(&names.variable(object, suffix)).map(bool::to_string);
            let own = (!names.is_regular(object)).then(|| format!("\"{}.{suffix}\"", names.stem(object)));
            constant.or(own).iter().for_each(|formula| self.line(state, &[(object, variable)], detail, formula));
        }
    }

    fn line(&mut self, state: &str, objects: &[(ObjectId, &str)], detail: &str, formula: &str) {
        let (mut arguments, conditions): (Vec<_>, Vec<_>) =
            objects.iter().map(|&(object, variable)| self.names.argument(object, variable)).unzip();
        arguments.extend((!detail.is_empty()).then(|| detail.to_owned()));
        let conditions: Vec<String> = conditions.into_iter().flatten().collect();
        let body = if conditions.is_empty() { String::new() } else { format!(" :- {}", conditions.join(", ")) };
        self.text += &format!("state {state}({}) = {formula}{body}.\n", arguments.join(", "));
    }
}
