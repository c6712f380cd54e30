//! The control table as the design declares it. Nothing here has been compared with the layout.

use super::{Length, Lie, ObjectId};

#[derive(Debug, Default)]
pub struct ControlTable {
    pub routes: Vec<DeclaredRoute>,
    pub sections: Vec<DeclaredSection>,
    /// The first route's row excludes the second.
    pub conflicts: Vec<(ObjectId, ObjectId)>,
}

/// A column of a row.
#[derive(Clone, Debug)]
pub struct Listed<T> {
    pub entries: Vec<T>,
    /// It has further entries that could not be read.
    pub damaged: bool,
}

impl<T> Default for Listed<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), damaged: false }
    }
}

impl<T> Listed<T> {
    pub fn add(&mut self, entries: Option<impl IntoIterator<Item = T>>) {
        match entries {
            Some(entries) => self.entries.extend(entries),
            None => self.damaged = true,
        }
    }

    pub fn is_blank(&self) -> bool {
        self.entries.is_empty() && !self.damaged
    }
}

#[derive(Debug)]
pub struct DeclaredRoute {
    pub object: ObjectId,
    pub entry: Option<ObjectId>,
    pub exit: Option<ObjectId>,
    /// A route for shunting, which may start at a shunting signal and lead into occupied track.
    pub shunting: bool,
    /// Switches on the path or beside it, or a slip as a whole (see [`super::Passage::slip`]).
    pub switches: Listed<(ObjectId, Lie)>,
    pub sections: Listed<ObjectId>,
    /// A derailer's lie is `Normal` when it is off the rail, and `Reverse` when it derails.
    pub derailers: Listed<(ObjectId, Lie)>,
    /// Signals that are required at stop.
    pub signals: Listed<ObjectId>,
    /// Sections that are required clear to protect the flank.
    pub flank_sections: Vec<ObjectId>,
    pub overlaps: Vec<DeclaredOverlap>,
}

impl DeclaredRoute {
    pub fn new(object: ObjectId, entry: Option<ObjectId>, exit: Option<ObjectId>) -> Self {
        Self {
            object,
            entry,
            exit,
            shunting: false,
            switches: Listed::default(),
            sections: Listed::default(),
            derailers: Listed::default(),
            signals: Listed::default(),
            flank_sections: Vec::new(),
            overlaps: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct DeclaredOverlap {
    /// railML 2 has no element for an overlap.
    pub object: Option<ObjectId>,
    pub ends: Listed<ObjectId>,
    pub length: Option<Length>,
    pub switches: Listed<(ObjectId, Lie)>,
    pub sections: Listed<ObjectId>,
}

#[derive(Debug)]
pub struct DeclaredSection {
    pub object: ObjectId,
    pub limits: Listed<ObjectId>,
}
