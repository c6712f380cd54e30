//! Flanks: the ways by which a vehicle could run into the side of a route, each followed outwards to the first
//! thing that can hold it.

use std::collections::BTreeMap;

use crepe::crepe;

use super::{Edge, Hasher, Move, Railway, Route};
use crate::design::{Kind, Lie, ObjectId, SignalType};

/// A route by its number, and the edge that leaves it sideways.
type Side = (usize, Edge);

crepe! {
    @input struct Uses(usize, Move);
    @input struct Beside(Move, Edge);
    @input struct Next(Edge, Edge);
    @input struct Guard(Edge, ObjectId, Option<Lie>);
    @input struct Unguarded(Edge, ObjectId);
    @input struct Unfit(usize, ObjectId);

    struct Covers(usize, usize);
    @output struct Reaches(Edge, Side);
    @output struct Held(usize, ObjectId, Option<Lie>, Edge);
    @output struct Exposed(Side, ObjectId);
    @output struct Torn(usize, ObjectId);

    Covers(route, next.to.piece()) <- Uses(route, next);
    Reaches(edge, (route, edge)) <- Uses(route, next), Beside(next, edge), let piece = edge.piece(), !Covers(route, piece);
    Reaches(next, side) <-
        Reaches(edge, side), !Guard(edge, _, _), !Unguarded(edge, _),
        Next(edge, next), let (route, piece) = (side.0, next.piece()), !Covers(route, piece);
    Reaches(next, side) <-
        Reaches(edge, side), Guard(edge, switch, _), let route = side.0, Unfit(route, switch),
        Next(edge, next), let piece = next.piece(), !Covers(route, piece);

    Held(route, guard, lie, start) <- Reaches(edge, side), Guard(edge, guard, lie), let (route, start) = side, !Unfit(route, guard);
    Exposed(side, end) <- Reaches(edge, side), Unguarded(edge, end), !Guard(edge, _, _);
    // A switch that two flanks need in different lies protects neither.
    Torn(route, switch) <- Held(route, switch, lie, _), (lie.is_some()), Held(route, switch, other, _), (lie != other);
}

pub struct Flank {
    pub route: ObjectId,
    /// The switch or crossing of the route at which it begins.
    pub at: ObjectId,
    pub edges: Vec<Edge>,
    /// Signals, derailers and buffer stops, and switches with the lie in which they protect.
    pub guards: Vec<(ObjectId, Option<Lie>)>,
    /// The ends of the track that it comes to with nothing to hold a vehicle.
    pub exposed: Vec<ObjectId>,
}

impl Railway {
    pub fn flanks_of(&self, routes: &[Route]) -> Vec<Flank> {
        let mut unfit = Vec::new();
        let (reaches, held, exposed) = loop {
            let mut facts = self.flank_facts(routes);
            facts.extend(&unfit);
            let (reaches, held, exposed, torn) = facts.run_with_hasher::<Hasher>();
            if torn.is_empty() {
                break (reaches, held, exposed);
            }
            unfit.extend(torn.into_iter().map(|Torn(route, switch)| Unfit(route, switch)));
        };
        let mut flanks: BTreeMap<Side, Flank> = BTreeMap::new();
        for Reaches(edge, side) in reaches {
            let (route, start) = side;
            let carrier = self.design[self.graph.piece(start).segment].carrier;
            let at = self.graph.met(start.reversed()).first().map_or(carrier, |met| met.object);
            let new =
                || Flank { route: routes[route].id, at, edges: Vec::new(), guards: Vec::new(), exposed: Vec::new() };
            flanks.entry(side).or_insert_with(new).edges.push(edge);
        }
        for Held(route, guard, lie, start) in held {
            flanks.entry((route, start)).and_modify(|flank| flank.guards.push((guard, lie)));
        }
        for Exposed(side, end) in exposed {
            flanks.entry(side).and_modify(|flank| flank.exposed.push(end));
        }
        for flank in flanks.values_mut() {
            flank.edges.sort_unstable();
            flank.guards.sort_unstable();
            flank.exposed.sort_unstable();
        }
        flanks.into_values().collect()
    }

    fn flank_facts(&self, routes: &[Route]) -> Crepe {
        let Self { design, graph, .. } = self;
        let mut facts = Crepe::new();
        for (number, route) in routes.iter().enumerate() {
            facts.extend(route.path.iter().flat_map(|path| &path.moves).map(|&next| Uses(number, next)));
        }
        for &next in &graph.moves {
            facts.extend([Next(next.from, next.to)]);
            let ports = next.junction(design).into_iter().flat_map(|junction| &design[junction].ports);
            let legs = ports.map(|&port| graph.edge_to(port).reversed());
            facts
                .extend(legs.filter(|&leg| leg != next.to && leg != next.from.reversed()).map(|leg| Beside(next, leg)));
            // A switch that every way from here needs in one lie leads vehicles away in the other.
            let always =
                |setting| graph.moves_from(next.from).iter().all(|other| other.settings(design).contains(setting));
            let trailing = next.settings(design).iter().find(|&setting| always(setting));
            facts.extend(trailing.map(|setting| Guard(next.from, setting.switch, Some(setting.lie.other()))));
        }
        for (edge, met) in graph.meetings() {
            match design[met.object].kind {
                Kind::OpenEnd | Kind::TrackEnd if met.faces => facts.extend([Unguarded(edge, met.object)]),
                Kind::BufferStop | Kind::Derailer => facts.extend([Guard(edge, met.object, None)]),
                Kind::Signal if self.holds_back(met.object, edge) => facts.extend([Guard(edge, met.object, None)]),
                _ => {}
            }
        }
        facts
    }

    /// Whether a signal can stop a train that comes the other way from `outwards`.
    fn holds_back(&self, object: ObjectId, outwards: Edge) -> bool {
        let can_stop = self.design.signal(object).is_some_and(|signal| {
            !signal.is_virtual
                && matches!(signal.kind, Some(SignalType::Main | SignalType::Combined | SignalType::Shunting))
        });
        can_stop && self.graph.arrivals(object).iter().any(|&edge| edge != outwards && self.graph.faces(edge, object))
    }
}
