//! A railway as its designer drew it, free of any railML version.

mod length;
mod object;
mod records;
mod table;
mod track;

use std::ops::Index;

pub use length::Length;
pub use object::{Kind, Object, ObjectId, Signal, SignalFunction, SignalType};
pub use records::{Defect, DefectKind, NetRelation, Records, Reference};
pub use table::{ControlTable, DeclaredOverlap, DeclaredRoute, DeclaredSection, Listed};
pub use track::{
    Direction, Junction, JunctionId, Lie, Passage, Placement, Port, Segment, SegmentId, Setting, Side, Stretch,
    StretchKind, Switch,
};

use crate::source::Source;

#[derive(Debug)]
pub struct Design {
    pub source: Source,
    pub objects: Vec<Object>,
    pub segments: Vec<Segment>,
    pub junctions: Vec<Junction>,
    /// Where the point objects stand. Switches and crossings stand at their junctions instead.
    pub placements: Vec<Placement>,
    pub stretches: Vec<Stretch>,
    pub signals: Vec<Signal>,
    pub switches: Vec<Switch>,
    pub table: ControlTable,
    pub records: Records,
}

impl Design {
    pub fn new(source: Source) -> Self {
        Self {
            source,
            objects: Vec::new(),
            segments: Vec::new(),
            junctions: Vec::new(),
            placements: Vec::new(),
            stretches: Vec::new(),
            signals: Vec::new(),
            switches: Vec::new(),
            table: ControlTable::default(),
            records: Records::default(),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = (ObjectId, &Object)> {
        (0..).map(ObjectId).zip(&self.objects)
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = ObjectId> {
        self.all().filter(move |(_, object)| object.kind == kind).map(|(id, _)| id)
    }

    /// `signals` is in the order of its objects.
    pub fn signal(&self, object: ObjectId) -> Option<&Signal> {
        self.signals.binary_search_by_key(&object, |signal| signal.object).ok().map(|at| &self.signals[at])
    }

    /// Whether routes begin and end at this object.
    pub fn is_main_signal(&self, object: ObjectId) -> bool {
        self.signal(object).is_some_and(|signal| matches!(signal.kind, Some(SignalType::Main | SignalType::Combined)))
    }
}

impl Index<ObjectId> for Design {
    type Output = Object;
    fn index(&self, id: ObjectId) -> &Object {
        &self.objects[id.0 as usize]
    }
}

impl Index<SegmentId> for Design {
    type Output = Segment;
    fn index(&self, id: SegmentId) -> &Segment {
        &self.segments[id.0 as usize]
    }
}

impl Index<JunctionId> for Design {
    type Output = Junction;
    fn index(&self, id: JunctionId) -> &Junction {
        &self.junctions[id.0 as usize]
    }
}
