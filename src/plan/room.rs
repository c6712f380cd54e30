//! The room that the objects along an edge need, and their places within the room that it gets.

use std::ops::Range;

use super::chains::{Stop, metres};
use super::graph::{EAST, Edge, Graph, WEST};
use super::names::{Captions, Size};
use super::{Glyph, SIGNAL_LENGTH};
use crate::design::Design;

/// Between two objects that are not at the same point.
const LEAST_STEP: f64 = 5.0;
/// More objects than this at one point cannot stand together anyway.
const TOGETHER: usize = 8;

/// How far a stop's symbol and name reach to the west and east, in some of three rows: above, on and below the track.
struct Reach {
    rows: Range<usize>,
    sides: [f64; 2],
}

pub struct Room {
    reaches: Vec<Option<Reach>>,
    /// Kept free at each end, for the switch and its name.
    pub margins: [i64; 2],
    pub contents: i64,
    /// Grows with the real length, but slowly, so that a long line does not dwarf the station.
    natural: i64,
    pub has_signals: bool,
}

impl Room {
    pub fn new(design: &Design, captions: &Captions, graph: &Graph, edge: &Edge) -> Self {
        let reaches: Vec<_> = edge.stops.iter().map(|stop| reach(design, captions, stop)).collect();
        let margins = [WEST, EAST].map(|end| {
            let node = &graph.nodes[edge.nodes[end]];
            let named = node.junction.and_then(|junction| design.junctions[junction].objects.first());
            let name = named.map_or(0.0, |&object| captions.width(object, Size::Major) / 2.0 + 3.0);
            (name as i64).max(if node.sides[1 - end].len() > 1 { 22 } else { 10 })
        });
        let has_signals = reaches.iter().flatten().any(|reach| reach.rows != (1..2));
        let natural = (6.0 * metres(&edge.stops).sqrt()).min(320.0) as i64;
        let mut room = Self { reaches, margins, contents: 0, natural, has_signals };
        let packed = room.push(&edge.stops, vec![0.0; edge.stops.len()], 0.0, EAST);
        let ends = packed.iter().zip(&room.reaches).map(|(x, reach)| x + reach.as_ref().map_or(0.0, |r| r.sides[EAST]));
        room.contents = ends.fold(0.0, f64::max).ceil() as i64;
        room
    }

    /// The length of the horizontal part.
    pub fn length(&self) -> i64 {
        (self.contents + self.margins[WEST] + self.margins[EAST]).max(self.natural)
    }

    /// The stops between two positions: in proportion to their real distances, and moved only to stay apart.
    pub fn spread(&self, stops: &[Stop], from: f64, to: f64) -> Vec<f64> {
        let whole = metres(stops).max(f64::MIN_POSITIVE);
        let wanted: Vec<f64> = (0..stops.len()).map(|n| from + (to - from) * metres(&stops[..=n]) / whole).collect();
        let east_first = self.push(stops, self.push(stops, wanted.clone(), from, EAST), to, WEST);
        let west_first = self.push(stops, self.push(stops, wanted, to, WEST), from, EAST);
        east_first.iter().zip(west_first).map(|(a, b)| a.midpoint(b)).collect()
    }

    /// Moves stops towards one side until they are clear of `start` and of each other.
    fn push(&self, stops: &[Stop], mut positions: Vec<f64>, start: f64, towards: usize) -> Vec<f64> {
        let sign = if towards == EAST { 1.0 } else { -1.0 };
        let mut free = [start * sign; 3];
        let (mut last, mut last_symbol) = (start * sign, None);
        let index = |step: usize| if towards == EAST { step } else { stops.len() - 1 - step };
        for step in 0..stops.len() {
            let n = index(step);
            last = last.max(positions[n] * sign);
            if let Some(Reach { rows, sides }) = &self.reaches[n] {
                if let Some((x, metres)) = last_symbol {
                    last = last.max(x + if metres == stops[n].metres { 0.0 } else { LEAST_STEP });
                }
                // Objects at one point move together.
                let later = (step..stops.len()).map(index).take_while(|&other| stops[other].metres == stops[n].metres);
                for other in later.take(TOGETHER).filter_map(|other| self.reaches[other].as_ref()) {
                    last = other.rows.clone().map(|row| free[row] + other.sides[1 - towards]).fold(last, f64::max);
                }
                free[rows.clone()].fill(last + sides[towards]);
                last_symbol = Some((last, stops[n].metres));
            }
            positions[n] = last * sign;
        }
        positions
    }
}

/// Whether the stop's object applies to eastbound or to westbound trains only.
pub fn faces_east(stop: &Stop) -> Option<bool> {
    stop.placement?.direction.map(|direction| direction == stop.heading)
}

/// A signal stands to the right of its trains, with its name behind it.
fn reach(design: &Design, captions: &Captions, stop: &Stop) -> Option<Reach> {
    let object = stop.placement?.object;
    let half = match Glyph::of(design, object)? {
        Glyph::Signal(_) => {
            let (ahead, behind) = (SIGNAL_LENGTH + 3.0, captions.width(object, Size::Major) + 7.0);
            return Some(match faces_east(stop) {
                Some(true) => Reach { rows: 2..3, sides: [behind, ahead] },
                _ => Reach { rows: 0..1, sides: [ahead, behind] },
            });
        }
        Glyph::LevelCrossing => return Some(Reach { rows: 0..3, sides: [10.0; 2] }),
        Glyph::Derailer => 8.0,
        _ => 5.0,
    };
    Some(Reach { rows: 1..2, sides: [half; 2] })
}
