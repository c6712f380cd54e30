//! A schematic track plan, laid out from the topology alone.
//!
//! `chains` and `graph` turn the design into edges that run west to east, `order` stacks them, `arrange` gives
//! them coordinates, and `draw` adds the symbols and names. The result is geometry, in no file format.

mod arrange;
mod chains;
mod draw;
mod graph;
mod names;
mod order;
mod places;
mod room;
mod spacing;
#[cfg(test)]
mod tests;

pub use names::{Name, Size};

use crate::design::{Design, Kind, Lie, ObjectId, SegmentId, SignalType};

/// From the foot of a signal to the far side of its head, and from the track to its mast.
pub const SIGNAL_LENGTH: f64 = 22.0;
pub const SIGNAL_OFFSET: f64 = 13.0;

/// `y` grows downwards.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    fn plus(self, x: f64, y: f64) -> Self {
        Self { x: self.x + x, y: self.y + y }
    }

    fn towards(self, other: Self, share: f64) -> Self {
        self.plus((other.x - self.x) * share, (other.y - self.y) * share)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// The plan lies between the origin and this corner.
    pub corner: Point,
    /// For each segment, its course from its lower end to its upper.
    pub courses: Vec<Vec<Knot>>,
    pub symbols: Vec<Symbol>,
    pub blades: Vec<Blade>,
    pub names: Vec<Name>,
}

/// A point on the course of a segment.
#[derive(Clone, Copy, Debug)]
pub struct Knot {
    pub point: Point,
    pub offset: i64,
    pub object: Option<ObjectId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Symbol {
    pub object: ObjectId,
    pub glyph: Glyph,
    /// On the track.
    pub point: Point,
    /// The way that it faces, in degrees clockwise from east.
    pub angle: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Glyph {
    Signal(Option<SignalType>),
    Switch,
    Crossing,
    Detector,
    BufferStop,
    OpenEnd,
    Border,
    Derailer,
    LevelCrossing,
    Balise,
}

impl Glyph {
    fn of(design: &Design, object: ObjectId) -> Option<Self> {
        Some(match design[object].kind {
            Kind::Signal => Self::Signal(design.signal(object).and_then(|signal| signal.kind)),
            Kind::Switch => Self::Switch,
            Kind::Crossing => Self::Crossing,
            Kind::TrainDetector => Self::Detector,
            Kind::BufferStop => Self::BufferStop,
            Kind::OpenEnd => Self::OpenEnd,
            Kind::Border => Self::Border,
            Kind::Derailer => Self::Derailer,
            Kind::LevelCrossing => Self::LevelCrossing,
            Kind::Balise => Self::Balise,
            _ => return None,
        })
    }
}

/// The start of the leg that a switch leads into when it has this lie.
#[derive(Clone, Copy, Debug)]
pub struct Blade {
    pub switch: ObjectId,
    pub lie: Lie,
    pub line: [Point; 2],
}

impl Plan {
    pub fn new(design: &Design) -> Self {
        draw::plan(design)
    }

    /// The course of a segment from the objects at one offset up to those at another. `None` is the segment's end.
    pub fn between_objects(&self, segment: SegmentId, from: Option<i64>, to: Option<i64>) -> Vec<Point> {
        let course = &self.courses[segment.0 as usize];
        let knot = |offset| course.iter().position(|knot| knot.object.is_some() && knot.offset == offset);
        let (first, last) = (from.and_then(knot).unwrap_or(0), to.and_then(knot).unwrap_or(course.len()));
        course.iter().take(last + 1).skip(first).map(|knot| knot.point).collect()
    }

    /// The course of a segment between two offsets, going up.
    pub fn stretch(&self, segment: SegmentId, from: i64, to: i64) -> Vec<Point> {
        let course = &self.courses[segment.0 as usize];
        let at = |offset: i64| {
            let pair = course.windows(2).find(|pair| pair[0].offset < offset && offset < pair[1].offset)?;
            let share = (offset - pair[0].offset) as f64 / (pair[1].offset - pair[0].offset) as f64;
            Some(pair[0].point.towards(pair[1].point, share))
        };
        let (from, to) = (from.min(to), from.max(to));
        let within = course.iter().filter(|knot| (from..=to).contains(&knot.offset)).map(|knot| knot.point);
        at(from).into_iter().chain(within).chain(at(to)).collect()
    }
}
