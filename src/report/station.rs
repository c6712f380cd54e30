//! A design as the report shows it: its plan, where each object lies on that, and its control table.

use std::collections::BTreeMap;

use super::{ControlTable, Finding};
use crate::design::{Direction, Kind, Length, ObjectId, Port};
use crate::plan::{Plan, Point};
use crate::source::{Problem, Source};
use crate::topology::{Edge, Railway, Search};

pub type Lines = Vec<Vec<Point>>;

#[derive(Clone)]
pub struct Station {
    pub(super) source: Source,
    pub(super) plan: Plan,
    /// Every object that has a place on the plan.
    pub(super) places: BTreeMap<ObjectId, Place>,
    pub(super) table: Result<ControlTable, Problem>,
    /// The shortest way between the first two point objects of each finding.
    measures: BTreeMap<[ObjectId; 2], Option<Measure>>,
    /// The line of each piece of the topology, going up.
    pieces: Lines,
}

/// An object, as far as a plan or a table speaks of it.
#[derive(Clone)]
pub(super) struct Thing {
    pub number: ObjectId,
    pub id: String,
    pub name: String,
    pub kind: Kind,
}

#[derive(Clone)]
pub(super) struct Place {
    pub thing: Thing,
    pub point: Option<Point>,
    /// Of something with a length: a track, tunnel, section, route or overlap.
    pub lines: Lines,
}

#[derive(Clone)]
pub(super) struct Measure {
    pub ends: [ObjectId; 2],
    pub length: Option<Length>,
    pub lines: Lines,
}

impl Thing {
    pub fn new(railway: &Railway, number: ObjectId) -> Self {
        let object = railway.object(number);
        Self { number, id: object.id.clone(), name: object.name.clone(), kind: object.kind }
    }

    pub fn phrase(&self) -> String {
        format!("{} {}", self.kind.noun(), self.name)
    }
}

impl Station {
    pub fn new(railway: &Railway, findings: &[Finding]) -> Self {
        let Railway { design, graph, .. } = railway;
        let plan = Plan::new(design);
        let pieces = graph.pieces.iter().enumerate().map(|(n, piece)| {
            let inner =
                |end, offset| (graph.edge_to(Port { segment: piece.segment, end }).piece() != n).then_some(offset);
            plan.between_objects(piece.segment, inner(Direction::Down, piece.from), inner(Direction::Up, piece.to))
        });
        let mut station = Self {
            source: design.source.clone(),
            pieces: pieces.collect(),
            plan,
            places: BTreeMap::new(),
            table: ControlTable::derive(railway).and_then(|table| table.compared_with_declared(railway)),
            measures: BTreeMap::new(),
        };
        station.places = station.find_places(railway);
        for finding in findings {
            if let Some(ends) = station.ends(finding).filter(|ends| !station.measures.contains_key(ends)) {
                station.measures.insert(ends, station.shortest_way(railway, ends));
            }
        }
        station
    }

    pub(super) fn lines(&self, edges: impl IntoIterator<Item = Edge>) -> Lines {
        let line = |edge: Edge| {
            let points = self.pieces[edge.piece()].iter().copied();
            if edge.direction() == Direction::Up { points.collect() } else { points.rev().collect() }
        };
        edges.into_iter().map(line).collect()
    }

    pub(super) fn measure(&self, finding: &Finding) -> Option<&Measure> {
        self.measures.get(&self.ends(finding)?)?.as_ref()
    }

    fn ends(&self, finding: &Finding) -> Option<[ObjectId; 2]> {
        let numbers = finding.objects.iter().filter_map(|object| object.number).map(ObjectId);
        let mut points = numbers.filter(|number| self.places.get(number).is_some_and(|place| place.point.is_some()));
        Some([points.next()?, points.next()?])
    }

    fn shortest_way(&self, railway: &Railway, ends: [ObjectId; 2]) -> Option<Measure> {
        let [from, to] = ends.map(|end| railway.graph.arrivals(end));
        if from.iter().any(|edge| to.contains(edge)) {
            return Some(Measure { ends, length: Some(Length::ZERO), lines: Lines::new() });
        }
        let mut search = Search::new(railway, from.iter().copied(), |_| true);
        let (heading, distance) = search.reach(ends[1])?;
        let mut steps: Vec<_> = search.way_to(heading).collect();
        steps.reverse();
        let lines = self.lines(steps.into_iter().flat_map(|step| railway.edges_of(step)));
        Some(Measure { ends, length: distance.length(), lines })
    }

    fn find_places(&self, railway: &Railway) -> BTreeMap<ObjectId, Place> {
        let Railway { design, graph, .. } = railway;
        let mut places = BTreeMap::new();
        let mut add = |number: ObjectId, point: Option<Point>, lines: Lines| {
            let new = || Place { thing: Thing::new(railway, number), point, lines: Lines::new() };
            places.entry(number).or_insert_with(new).lines.extend(lines);
        };
        self.plan.symbols.iter().for_each(|symbol| add(symbol.object, Some(symbol.point), Lines::new()));
        for knot in self.plan.courses.iter().flatten() {
            knot.object.into_iter().for_each(|object| add(object, Some(knot.point), Lines::new()));
        }
        for stretch in &design.stretches {
            add(stretch.object, None, vec![self.plan.stretch(stretch.segment, stretch.from, stretch.to)]);
        }
        for edge in graph.edges().filter(|edge| edge.direction() == Direction::Up) {
            let carrier = design[graph.piece(edge).segment].carrier;
            let track = design[carrier].track.filter(|&track| track != carrier);
            let section = railway.sections().at(edge).map(|section| section.id);
            [Some(carrier), track, section]
                .into_iter()
                .flatten()
                .for_each(|object| add(object, None, self.lines([edge])));
        }
        for route in railway.routes().unwrap_or_default() {
            route.path.iter().for_each(|path| add(route.id, None, self.lines(path.edges())));
        }
        for overlap in railway.overlaps().unwrap_or_default() {
            add(overlap.id, None, self.lines(overlap.moves.iter().map(|next| next.to)));
        }
        places
    }
}
