//! How the design was written down, and what was wrong with that. The integrity rules judge it.

use super::object::words;
use super::{Direction, Kind, ObjectId};

#[derive(Debug, Default)]
pub struct Records {
    pub version: Option<String>,
    pub namespace: Option<String>,
    /// Pairs of elements with one id: the first to have it, and a later one.
    pub repeated_ids: Vec<(ObjectId, ObjectId, String)>,
    pub faulty_references: Vec<Reference>,
    pub relations: Vec<NetRelation>,
    /// An aggregate net element, and one that lies directly in it.
    pub parts: Vec<(ObjectId, ObjectId)>,
    pub defects: Vec<Defect>,
    /// Track ends that exist only because something recorded above broke a joint.
    pub severed: Vec<ObjectId>,
}

impl Records {
    /// The objects that could not be read as they stand, so that the design may differ from what was meant.
    pub fn misread(&self) -> Vec<ObjectId> {
        let references = self.faulty_references.iter().filter(|reference| !reference.expected.is_empty());
        let mut objects: Vec<ObjectId> =
            references.map(|reference| reference.from).chain(self.defects.iter().map(|defect| defect.object)).collect();
        objects.sort_unstable();
        objects.dedup();
        objects
    }
}

/// A reference that leads nowhere, or to the wrong kind of thing.
#[derive(Debug)]
pub struct Reference {
    pub from: ObjectId,
    pub attribute: String,
    pub id: String,
    pub target: Option<ObjectId>,
    /// Empty where neither track nor routes depend on the reference.
    pub expected: &'static [Kind],
}

#[derive(Debug)]
pub struct NetRelation {
    pub object: ObjectId,
    /// Each net element, and the end of it that is joined.
    pub ends: [(ObjectId, Direction); 2],
}

#[derive(Debug)]
pub struct Defect {
    pub object: ObjectId,
    pub kind: DefectKind,
    /// Continues a sentence whose subject is the object.
    pub text: String,
    pub other: Option<ObjectId>,
}

words! {
    DefectKind {
        /// A value that is needed is absent or cannot be read.
        Value "value",
        Position "position",
        Switch "switch",
        Navigability "navigability",
        Connection "connection",
    }
}
