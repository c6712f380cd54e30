//! A route, and what lies along its path.

use rustc_hash::FxHashMap;

use super::{Edge, Move, Railway};
use crate::design::{Length, Object, ObjectId, Setting};

pub struct Route {
    pub id: ObjectId,
    /// A declared route may name an entry or exit that does not exist.
    pub entry: Option<ObjectId>,
    pub exit: Option<ObjectId>,
    /// `None` for a declared route whose path cannot be told.
    pub path: Option<Path>,
    pub way: Way,
    pub(super) derived: Option<Object>,
}

/// How a route's row led from its entry to its exit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Found,
    /// In more than one way, which part at this switch.
    Ambiguous(Option<ObjectId>),
    /// Only if the listed switch positions are ignored.
    Barred,
    /// Only by starting against the entry signal.
    Backwards,
    Nowhere,
    /// The row could not be read.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Path {
    /// The first one passes the entry. The last one is on to the edge that comes to the exit.
    pub moves: Vec<Move>,
    pub length: Option<Length>,
}

impl Path {
    pub fn edges(&self) -> impl DoubleEndedIterator<Item = Edge> {
        self.moves.iter().map(|next| next.to)
    }

    /// The switches in running order.
    pub fn settings(&self, railway: &Railway) -> Vec<Setting> {
        self.moves.iter().flat_map(|next| next.settings(&railway.design)).copied().collect()
    }

    /// The sections in running order, each with the length of the path in it. One that the path only touches is
    /// left out.
    pub fn sections(&self, railway: &Railway) -> Vec<(ObjectId, Option<Length>)> {
        let mut sections: Vec<(ObjectId, Option<Length>)> = Vec::new();
        for &next in &self.moves {
            let piece = railway.graph.piece(next.to);
            let occupies = piece.has_extent() || next.junction(&railway.design).is_some();
            let Some(section) = railway.sections().at(next.to).filter(|_| occupies) else { continue };
            match sections.iter_mut().rfind(|(known, _)| *known == section.id) {
                Some((_, length)) => *length = Length::sum(*length, piece.length),
                None => sections.push((section.id, piece.length)),
            }
        }
        sections
    }

    /// The objects between entry and exit, in running order.
    pub fn passed<'a>(&'a self, railway: &'a Railway) -> impl Iterator<Item = ObjectId> {
        self.moves.iter().skip(1).flat_map(|next| railway.graph.met(next.from)).map(|met| met.object)
    }
}

/// Numbers the derived objects whose ids are the same, and calls by its id any whose name is still not its own.
pub(super) fn tell_apart<'a>(objects: impl Iterator<Item = &'a mut Object>) {
    let mut objects: Vec<&mut Object> = objects.collect();
    let mut seen: FxHashMap<String, usize> = FxHashMap::default();
    for object in &mut objects {
        let count = seen.entry(object.id.clone()).or_default();
        *count += 1;
        if *count > 1 {
            (object.id, object.name) = (format!("{}.{count}", object.id), format!("{}.{count}", object.name));
        }
    }
    seen.clear();
    objects.iter().for_each(|object| *seen.entry(object.name.clone()).or_default() += 1);
    objects.into_iter().filter(|object| seen[&object.name] > 1).for_each(|object| object.name = object.id.clone());
}
