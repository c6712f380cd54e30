//! The track graph: segments of plain track, and the junctions at which their ends meet.
//!
//! A train leaves a segment by one port and enters the next by another, along a passage. No passage joins
//! the two legs of a switch, so no path can turn round there.

use super::object::words;
use super::{Length, ObjectId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SegmentId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct JunctionId(pub u32);

/// Track with no switch in it. It has no length where a switch lies at the very end of a track.
#[derive(Clone, Debug)]
pub struct Segment {
    /// The railML 2 track or the railML 3 net element that it is part of.
    pub carrier: ObjectId,
    pub length: Option<Length>,
    /// The offset of its upper end: the length in millimetres if that is known, and otherwise only a scale for order.
    pub extent: i64,
}

words! {
    /// Along a segment: up is the way that offsets rise.
    Direction { Down "down", Up "up", }
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Down, Self::Up];

    pub fn opposite(self) -> Self {
        if self == Self::Up { Self::Down } else { Self::Up }
    }
}

/// The end of a segment that a train running in direction `end` comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Port {
    pub segment: SegmentId,
    pub end: Direction,
}

/// A point where segments meet: a plain joint, a switch, a diamond or a slip. A port is in at most one.
#[derive(Clone, Debug, Default)]
pub struct Junction {
    pub ports: Vec<Port>,
    /// Each way through, once in each direction.
    pub passages: Vec<Passage>,
    /// The switches and the crossing that stand here.
    pub objects: Vec<ObjectId>,
}

#[derive(Clone, Debug)]
pub struct Passage {
    pub from: Port,
    pub to: Port,
    /// False where the design forbids this direction. A runaway vehicle takes no notice.
    pub navigable: bool,
    /// How the switches must lie, in running order.
    pub settings: Vec<Setting>,
    /// The slip that it runs through: `Normal` straight across, and `Reverse` round a curve.
    pub slip: Option<(ObjectId, Lie)>,
    /// Which way it goes from the other passages that leave `from`, if the design says.
    pub side: Option<Side>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Setting {
    pub switch: ObjectId,
    pub lie: Lie,
    pub facing: bool,
}

words! {
    /// Normal is the continuing course.
    Lie { Normal "normal", Reverse "reverse", }
}

impl Lie {
    pub fn other(self) -> Self {
        if self == Self::Normal { Self::Reverse } else { Self::Normal }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub fn other(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }
}

#[derive(Clone, Debug)]
pub struct Switch {
    pub object: ObjectId,
    /// The slip or three-way switch that this pair of blades is part of.
    pub part_of: Option<ObjectId>,
    /// Worked from the interlocking, unless the design says that it is not.
    pub centrally_worked: bool,
}

/// An object at one point of a segment.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub object: ObjectId,
    pub segment: SegmentId,
    /// From 0 to the segment's `extent`.
    pub offset: i64,
    /// The trains that it applies to. `None` is both ways.
    pub direction: Option<Direction>,
}

/// Part of a segment over which something holds.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub object: ObjectId,
    pub segment: SegmentId,
    pub from: i64,
    pub to: i64,
    pub kind: StretchKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StretchKind {
    /// A tunnel or a bridge.
    Structure,
    /// In km/h. `None` for the direction is both ways.
    Speed(f64, Option<Direction>),
    /// The rise in per mille, going up.
    Gradient(f64),
}
