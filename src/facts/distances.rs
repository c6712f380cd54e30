//! Relations between any two places. They would be quadratic if stored, so they are answered on demand.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Facts;
use super::relation::{ANY, Answer, Definition, METRES, figure, relation, row};
use crate::datalog::Holds;
use crate::design::{Direction, Kind, Length, ObjectId, Stretch, StretchKind};
use crate::topology::{Edge, Search};

const NO_SPEED: &str = "no speed is given there: it needs a `speedChange` or a `speedSection`";
const NO_GRADIENT: &str = "the gradient is not given all the way: it needs a `gradientChange` or a `gradientCurve`";

pub(super) fn relations() -> Vec<Definition> {
    let pair = || [("A", ANY), ("B", ANY), METRES];
    vec![
        relation(
            "connected",
            [("A", ANY), ("B", ANY)],
            "Joined by track, however a train would have to reverse.",
            connected,
        )
        .asked(&[0, 1], 1)
        .asked(&[0], 10_000)
        .asked(&[1], 10_000),
        relation(
            "distance",
            pair(),
            "The shortest run from one to the other without reversing, in either direction.",
            |facts, out| {
                measure(facts, out, |a| facts.railway.graph.arrivals(a).to_vec(), |_| true);
            },
        )
        .asked(&[0, 1], 1)
        .asked(&[0], 5000)
        .asked(&[1], 5000),
        relation("ahead", pair(), "As `distance`, but only in the direction that A faces.", |facts, out| {
            measure(facts, out, |a| facts.facing(a).collect(), |_| true);
        })
        .asked(&[0, 1], 1)
        .asked(&[0], 2500),
        relation(
            "alongside",
            pair(),
            "As `distance`, but with no switch or crossing between the two.",
            |facts, out| {
                let graph = &facts.railway.graph;
                let is_plain =
                    |heading| graph.moves_from(heading).iter().all(|next| next.junction(facts.design()).is_none());
                measure(facts, out, |a| graph.arrivals(a).to_vec(), is_plain);
            },
        )
        .asked(&[0], 8)
        .asked(&[1], 8),
        relation(
            "between",
            [("A", ANY), ("Object", ANY), ("B", ANY)],
            "A train passes the object on some run from A to B.",
            between,
        )
        .asked(&[0, 2], 20),
        relation(
            "speedAt",
            [("Object", ANY), ("Speed", Holds::Number)],
            "The highest speed of any profile on the way up to the object, in km/h, for the trains that it faces.",
            |facts, out| {
                let Some(object) = out.object(0) else { return };
                let speed = facts.facing(object).filter_map(|edge| facts.speed_at(edge)).reduce(f64::max);
                row![out, object, figure(speed, NO_SPEED)];
            },
        )
        .asked(&[0], 1),
        relation(
            "topSpeed",
            [("A", ANY), ("B", ANY), ("Speed", Holds::Number)],
            "The highest `speedAt` A or anywhere on the run that `ahead` measures.",
            top_speed,
        )
        .asked(&[0, 1], 1),
        relation(
            "meanFall",
            [("A", ANY), ("B", ANY), ("PerMille", Holds::Number)],
            "The mean fall over the run that `ahead` measures. A rise is negative.",
            mean_fall,
        )
        .asked(&[0, 1], 1),
    ]
}

fn connected(facts: &Facts, out: &mut Answer) {
    let everything = || facts.design().all().map(|(id, _)| id).collect::<Vec<_>>();
    let [firsts, seconds] = [0, 1].map(|column| out.object(column).map_or_else(everything, |object| vec![object]));
    for a in firsts {
        let Some(network) = facts.network_of(a) else { continue };
        seconds.iter().filter(|&&b| facts.network_of(b) == Some(network)).for_each(|&b| row![out, a, b]);
    }
}

/// Distances from whichever of the first two columns is given. An object at the same point is 0 m away.
fn measure(facts: &Facts, out: &mut Answer, starts: impl Fn(ObjectId) -> Vec<Edge>, passes: impl Fn(Edge) -> bool) {
    let (from, target, swapped) = match (out.object(0), out.object(1)) {
        (Some(a), b) => (a, b, false),
        (None, Some(b)) => (b, None, true),
        (None, None) => return,
    };
    let starts = starts(from);
    let here = starts.iter().map(|&start| (start, Some(Length::ZERO)));
    let further = Search::new(&facts.railway, starts.iter().copied(), passes)
        .map(|(heading, distance)| (heading, distance.length()));
    let mut seen = FxHashSet::from_iter([from]);
    for (heading, length) in here.chain(further) {
        for to in facts.railway.graph.met(heading).iter().map(|met| met.object) {
            if target == Some(to) && to != from {
                return row![out, from, to, length];
            }
            if target.is_none() && seen.insert(to) {
                let (a, b) = if swapped { (to, from) } else { (from, to) };
                row![out, a, b, length];
            }
        }
    }
}

fn between(facts: &Facts, out: &mut Answer) {
    let (Some(a), Some(b)) = (out.object(0), out.object(2)) else { return };
    let (railway, graph) = (&facts.railway, &facts.railway.graph);
    let (starts, goals) = (graph.arrivals(a), graph.arrivals(b));
    let passes = |heading| !goals.contains(&heading) && !starts.contains(&heading);
    let mut before: FxHashMap<Edge, Vec<Edge>> = FxHashMap::default();
    for (heading, _) in Search::new(railway, starts.iter().copied(), passes).filter(|&(heading, _)| passes(heading)) {
        railway
            .adjacency()
            .steps_from(heading)
            .iter()
            .for_each(|step| before.entry(step.to).or_default().push(heading));
    }
    let mut waiting = goals.to_vec();
    while let Some(heading) = waiting.pop() {
        for earlier in before.remove(&heading).unwrap_or_default() {
            graph.met(earlier).iter().for_each(|met| row![out, a, met.object, b]);
            waiting.push(earlier);
        }
    }
}

/// The edges of the run that `ahead` measures between the two given objects, and its length.
fn run(facts: &Facts, out: &Answer) -> Option<(ObjectId, ObjectId, Vec<Edge>, Option<Length>)> {
    let (a, b) = (out.object(0)?, out.object(1)?);
    let mut search = Search::new(&facts.railway, facts.facing(a), |_| true);
    let (heading, distance) = search.reach(b)?;
    Some((a, b, search.way_to(heading).flat_map(|step| facts.railway.edges_of(step)).collect(), distance.length()))
}

fn top_speed(facts: &Facts, out: &mut Answer) {
    let Some((a, b, edges, _)) = run(facts, out) else { return };
    let at_start = facts.facing(a).filter_map(|edge| facts.speed_at(edge)).reduce(f64::max);
    let later = edges.iter().filter_map(|&edge| {
        let piece = facts.railway.graph.piece(edge);
        facts.speed_over(edge, |stretch| stretch.from < piece.to && piece.from < stretch.to)
    });
    row![out, a, b, figure(at_start.map(|speed| later.fold(speed, f64::max)), NO_SPEED)];
}

fn mean_fall(facts: &Facts, out: &mut Answer) {
    let Some((a, b, edges, length)) = run(facts, out) else { return };
    let rise: Option<f64> = edges.iter().map(|&edge| facts.rise_over(edge)).sum();
    match length {
        Some(length) => row![out, a, b, figure(rise.map(|rise| -rise / length.0.max(1) as f64), NO_GRADIENT)],
        None => row![out, a, b, length],
    }
}

impl Facts {
    /// The edges on which the trains come that an object applies to.
    fn facing(&self, object: ObjectId) -> impl Iterator<Item = Edge> {
        let graph = &self.railway.graph;
        graph.arrivals(object).iter().copied().filter(move |&edge| graph.faces(edge, object))
    }

    /// The network that an object stands on, or is a part of.
    pub(super) fn network_of(&self, id: ObjectId) -> Option<u32> {
        let (design, graph) = (self.design(), &self.railway.graph);
        let carriers = self.carriers.get_or_init(|| {
            let mut first_segments = FxHashMap::default();
            for (number, segment) in design.segments.iter().enumerate() {
                for carrier in [segment.carrier].into_iter().chain(design[segment.carrier].track) {
                    first_segments.entry(carrier).or_insert(number);
                }
            }
            first_segments
        });
        let object = self.railway.object(id);
        let placed = graph.arrivals(id).first().map(|&edge| graph.piece(edge).segment.0 as usize);
        let carried = || {
            carriers.get(&id).or_else(|| carriers.get(&object.track.filter(|_| object.kind != Kind::Element)?)).copied()
        };
        placed.or_else(carried).map(|segment| self.railway.networks()[segment])
    }

    /// Where the speed changes at the very point, the higher of the two counts.
    fn speed_at(&self, edge: Edge) -> Option<f64> {
        let piece = self.railway.graph.piece(edge);
        let at = if edge.direction() == Direction::Up { piece.to } else { piece.from };
        self.speed_over(edge, |stretch| (stretch.from..=stretch.to).contains(&at))
    }

    fn speed_over(&self, edge: Edge, counts: impl Fn(&Stretch) -> bool) -> Option<f64> {
        let here = self.stretches_on(self.railway.graph.piece(edge).segment).iter().filter(|stretch| counts(stretch));
        let speeds = here.filter_map(|stretch| match stretch.kind {
            StretchKind::Speed(speed, way) if way.is_none_or(|way| way == edge.direction()) => Some(speed),
            _ => None,
        });
        speeds.reduce(f64::max)
    }

    /// The gradient times the extent, if it is given for the whole piece.
    fn rise_over(&self, edge: Edge) -> Option<f64> {
        let piece = self.railway.graph.piece(edge);
        let (mut covered, mut rise) = (0, 0.0);
        for stretch in self.stretches_on(piece.segment) {
            if let StretchKind::Gradient(per_mille) = stretch.kind {
                let shared = (stretch.to.min(piece.to) - stretch.from.max(piece.from)).max(0);
                covered += shared;
                rise += per_mille * shared as f64;
            }
        }
        (covered == piece.to - piece.from).then_some(if edge.direction() == Direction::Up { rise } else { -rise })
    }
}
