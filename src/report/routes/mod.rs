//! The control table that the layout gives, as text, CSV and JSON.

mod differences;

use std::io::{self, Write};

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::json::{self, Each};
use super::station::Thing;
use super::text::count;
use super::{Cell, Format, Table, buffered};
use crate::design::{Length, Lie, ObjectId};
use crate::source::Problem;
use crate::topology::{Edge, Flank, Overlap, Railway, Route};

#[derive(Clone)]
pub struct ControlTable {
    pub(super) rows: Vec<Row>,
    /// Whether the rows have been compared with declared routes.
    pub(super) compared: bool,
}

#[derive(Clone)]
pub(super) struct Row {
    pub route: Thing,
    pub entry: Option<Thing>,
    pub exit: Option<Thing>,
    pub length: Option<Length>,
    /// In running order, each with whether it is facing.
    pub switches: Vec<(Thing, Lie, bool)>,
    pub sections: Vec<Thing>,
    pub path: Vec<Edge>,
    /// What protects the flanks: switches with their lies, signals, derailers and buffer stops.
    pub guards: Vec<(Thing, Option<Lie>)>,
    /// The track ends from which nothing protects a flank.
    pub exposed: Vec<Thing>,
    pub flank: Vec<Edge>,
    pub overlap_sections: Vec<Thing>,
    pub overlap: Vec<Edge>,
    /// The declared routes along this path.
    pub declared: Vec<Thing>,
    pub differences: Vec<String>,
}

impl Row {
    fn new(railway: &Railway, route: &Route) -> Self {
        let thing = |number| Thing::new(railway, number);
        let path = || route.path.iter();
        Self {
            route: thing(route.id),
            entry: route.entry.map(thing),
            exit: route.exit.map(thing),
            length: path().find_map(|path| path.length),
            switches: path()
                .flat_map(|path| path.settings(railway))
                .map(|s| (thing(s.switch), s.lie, s.facing))
                .collect(),
            sections: path().flat_map(|path| path.sections(railway)).map(|(section, _)| thing(section)).collect(),
            path: path().flat_map(|path| path.edges()).collect(),
            guards: Vec::new(),
            exposed: Vec::new(),
            flank: Vec::new(),
            overlap_sections: Vec::new(),
            overlap: Vec::new(),
            declared: Vec::new(),
            differences: Vec::new(),
        }
    }

    fn add_flank(&mut self, railway: &Railway, flank: &Flank) {
        for &edge in &flank.reach.edges {
            if self.flank.iter().all(|known| known.piece() != edge.piece()) {
                self.flank.push(edge);
            }
        }
        for &(guard, lie) in &flank.reach.guards {
            if !self.guards.iter().any(|known| (known.0.number, known.1) == (guard, lie)) {
                self.guards.push((Thing::new(railway, guard), lie));
            }
        }
        add_new(&mut self.exposed, railway, flank.reach.exposed.iter().copied());
    }

    fn add_overlap(&mut self, railway: &Railway, overlap: &Overlap) {
        self.overlap.extend(overlap.moves.iter().map(|next| next.to));
        add_new(&mut self.overlap_sections, railway, overlap.sections(railway));
    }

    /// The cells under [`COLUMNS`].
    pub fn cells(&self) -> Vec<Cell> {
        let list = |items: Vec<String>| if items.is_empty() { Cell::Empty } else { items.join(", ").into() };
        let names = |things: &[Thing]| list(things.iter().map(|thing| thing.name.clone()).collect());
        let switches = self.switches.iter().map(|(switch, lie, facing)| {
            format!("{} {}{}", switch.name, letter(*lie), if *facing { "" } else { " (trailing)" })
        });
        let guards = self.guards.iter().map(|(guard, lie)| match lie {
            Some(lie) => format!("{} {}", guard.name, letter(*lie)),
            None => guard.name.clone(),
        });
        let exposed = self.exposed.iter().map(|end| format!("none towards {}", end.name));
        vec![
            self.route.name.as_str().into(),
            names(self.entry.as_slice()),
            names(self.exit.as_slice()),
            self.length.map_or(Cell::Empty, |length| Cell::Number(length.metres())),
            list(switches.collect()),
            names(&self.sections),
            list(guards.chain(exposed).collect()),
            names(&self.overlap_sections),
        ]
    }
}

pub(super) const COLUMNS: [&str; 8] =
    ["route", "entry", "exit", "metres", "switches", "sections", "flank protection", "overlap"];
pub(super) const KEY: &str = "N is normal, the continuing course; R is reverse.";

fn letter(lie: Lie) -> char {
    if lie == Lie::Normal { 'N' } else { 'R' }
}

fn add_new(things: &mut Vec<Thing>, railway: &Railway, numbers: impl IntoIterator<Item = ObjectId>) {
    for number in numbers {
        if things.iter().all(|known| known.number != number) {
            things.push(Thing::new(railway, number));
        }
    }
}

fn rows(railway: &Railway, routes: &[Route], flanks: &[Flank], overlaps: &[Overlap]) -> Vec<Row> {
    let mut rows: Vec<Row> = routes.iter().map(|route| Row::new(railway, route)).collect();
    let row_of: FxHashMap<ObjectId, usize> = routes.iter().map(|route| route.id).zip(0..).collect();
    flanks.iter().for_each(|flank| rows[row_of[&flank.route]].add_flank(railway, flank));
    overlaps.iter().for_each(|overlap| rows[row_of[&overlap.route]].add_overlap(railway, overlap));
    rows
}

impl ControlTable {
    /// From the layout alone, whatever routes the design declares.
    pub fn derive(railway: &Railway) -> Result<Self, Problem> {
        let routes = railway.derived_routes()?;
        Ok(Self {
            rows: rows(railway, routes, &railway.flanks_of(routes)?, &railway.overlaps_of(routes)),
            compared: false,
        })
    }

    /// A format other than JSON and CSV gives text.
    pub fn render(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        let table = || Table { rows: self.rows.iter().map(Row::cells).collect(), ..Table::new(COLUMNS) };
        match format {
            Format::Json => buffered(out, |out| json::document("routes", Each(|| self.rows.iter().map(json_row)), out)),
            Format::Csv => table().render(format, out),
            _ if self.rows.is_empty() => writeln!(out, "no routes: a route starts at a main or combined signal"),
            _ => {
                table().render(format, out)?;
                writeln!(out, "\n{}. {KEY}", count(self.rows.len(), "route"))
            }
        }
    }
}

fn json_row(row: &Row) -> impl Serialize {
    #[derive(Serialize)]
    struct Fields<'a> {
        name: &'a str,
        entry: Option<&'a str>,
        exit: Option<&'a str>,
        length: Option<f64>,
        switches: Vec<Item<'a>>,
        sections: Vec<&'a str>,
        flank: Vec<Item<'a>>,
        unprotected: Vec<&'a str>,
        overlap: Vec<&'a str>,
    }
    #[derive(Serialize)]
    struct Item<'a> {
        id: &'a str,
        lie: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        facing: Option<bool>,
    }
    fn ids(things: &[Thing]) -> Vec<&str> {
        things.iter().map(|thing| thing.id.as_str()).collect()
    }
    Fields {
        name: &row.route.name,
        entry: ids(row.entry.as_slice()).pop(),
        exit: ids(row.exit.as_slice()).pop(),
        length: row.length.map(Length::metres),
        switches: row
            .switches
            .iter()
            .map(|(s, lie, facing)| Item { id: &s.id, lie: Some(lie.word()), facing: Some(*facing) })
            .collect(),
        sections: ids(&row.sections),
        flank: row
            .guards
            .iter()
            .map(|(guard, lie)| Item { id: &guard.id, lie: lie.map(Lie::word), facing: None })
            .collect(),
        unprotected: ids(&row.exposed),
        overlap: ids(&row.overlap_sections),
    }
}
