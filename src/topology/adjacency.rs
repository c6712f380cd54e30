//! The next object in each direction, and the distance to it. Joints between tracks vanish here.

use crepe::crepe;

use super::{Edge, Hasher, Move, Railway};
use crate::design::{Length, ObjectId};

crepe! {
    @input struct Next(Edge, Move, Option<Length>);
    // Something stands at the edge's far end.
    @input struct Stop(Edge);
    @input struct Meets(Edge, ObjectId);

    struct Run(Edge, Move, Option<Length>);
    @output struct Neighbour(Move, Edge, Option<Length>);
    struct Gapless(Edge, Edge);
    struct Touches(Edge, Edge);
    @output struct SamePoint(ObjectId, ObjectId);

    Run(first.to, first, length) <- Stop(edge), Next(edge, first, length);
    Run(next.to, first, Length::sum(so_far, length)) <- Run(edge, first, so_far), !Stop(edge), Next(edge, next, length);
    Neighbour(first, edge, length) <- Run(edge, first, length), Stop(edge);

    Gapless(first.from, edge) <- Neighbour(first, edge, length), (length == Some(Length::ZERO));
    Touches(edge, edge) <- Stop(edge);
    Touches(start, further) <- Touches(start, edge), Gapless(edge, further);
    SamePoint(a, b) <- Touches(here, there), Meets(here, a), Meets(there, b), (a != b);
}

/// From one heading to the next. A heading is an edge with something at its far end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    /// The move that it begins with. There is no choice after that.
    pub first: Move,
    pub to: Edge,
    pub length: Option<Length>,
}

pub struct Adjacency {
    /// In the order of the headings that they leave.
    pub steps: Vec<Step>,
    /// Each pair both ways round.
    pub same_point: Vec<(ObjectId, ObjectId)>,
}

impl Adjacency {
    pub(super) fn derive(railway: &Railway) -> Self {
        let Railway { design, graph, .. } = railway;
        let mut facts = Crepe::new();
        let navigable = graph.moves.iter().filter(|next| next.is_navigable(design));
        facts.extend(navigable.map(|&next| Next(next.from, next, graph.piece(next.to).length)));
        facts.extend(graph.meetings().map(|(edge, met)| Meets(edge, met.object)));
        facts.extend(graph.meetings().map(|(edge, _)| Stop(edge)));
        // Stopping at every fork, named or not, is what keeps a length from growing for ever round a loop.
        facts.extend(graph.moves.iter().filter(|next| next.junction(design).is_some()).map(|next| Stop(next.from)));
        let (neighbours, same_point) = facts.run_with_hasher::<Hasher>();
        let mut steps: Vec<Step> =
            neighbours.into_iter().map(|Neighbour(first, to, length)| Step { first, to, length }).collect();
        let mut same_point: Vec<_> = same_point.into_iter().map(|SamePoint(a, b)| (a, b)).collect();
        steps.sort_unstable();
        same_point.sort_unstable();
        Self { steps, same_point }
    }

    pub fn steps_from(&self, heading: Edge) -> &[Step] {
        let rest = &self.steps[self.steps.partition_point(|step| step.first.from < heading)..];
        &rest[..rest.iter().take_while(|step| step.first.from == heading).count()]
    }
}
