//! Conflicts: routes that share track.

use crepe::crepe;

use super::{Hasher, Railway, Route};
use crate::design::{JunctionId, ObjectId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Piece(usize),
    /// Routes that cross on a diamond share nothing else.
    Junction(JunctionId),
}

crepe! {
    @input struct Occupies(Place, ObjectId);
    @output struct Conflict(ObjectId, ObjectId);

    Conflict(a, b) <- Occupies(place, a), Occupies(place, b), (a < b);
}

impl Railway {
    /// Each pair once, the lower route first.
    pub fn conflicts_of(&self, routes: &[Route]) -> Vec<(ObjectId, ObjectId)> {
        let mut facts = Crepe::new();
        for route in routes {
            for next in route.path.iter().flat_map(|path| &path.moves) {
                let piece = self.graph.piece(next.to).has_extent().then_some(Place::Piece(next.to.piece()));
                let places = piece.into_iter().chain(next.junction(&self.design).map(Place::Junction));
                facts.extend(places.map(|place| Occupies(place, route.id)));
            }
        }
        let (conflicts,) = facts.run_with_hasher::<Hasher>();
        let mut conflicts: Vec<_> = conflicts.into_iter().map(|Conflict(a, b)| (a, b)).collect();
        conflicts.sort_unstable();
        conflicts
    }
}
