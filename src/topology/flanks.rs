//! Flanks: the ways by which a vehicle could run into the side of a route, each followed outwards to the first
//! thing that can hold it.
//!
//! Most flanks are the same for every route that has them, and are derived once. A route gets a derivation of its own
//! where its flanks lead back to it, or need one switch in both lies.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crepe::crepe;

use super::{Edge, Hasher, Path, Railway, Route};
use crate::design::{Kind, Lie, ObjectId, SignalType};
use crate::source::{Limit, Problem};

/// The number of a case, and an edge that leaves the route sideways. The flanks of one case are protected together.
type Side = (u32, Edge);

crepe! {
    @input struct Leaves(u32, Edge);
    // The route's own track.
    @input struct Covers(u32, usize);
    @input struct Unfit(u32, ObjectId);
    @input struct Next(Edge, Edge);
    @input struct Guard(Edge, ObjectId, Option<Lie>);
    @input struct Unguarded(Edge, ObjectId);

    @output struct Reaches(Edge, Side);
    @output struct Held(u32, ObjectId, Option<Lie>, Edge);
    @output struct Exposed(Side, ObjectId);
    struct Needed(u32, ObjectId, Lie);
    @output struct Torn(u32, ObjectId);

    Reaches(edge, (case, edge)) <- Leaves(case, edge), let piece = edge.piece(), !Covers(case, piece);
    Reaches(next, side) <-
        Reaches(edge, side), !Guard(edge, _, _), !Unguarded(edge, _),
        Next(edge, next), let (case, piece) = (side.0, next.piece()), !Covers(case, piece);
    Reaches(next, side) <-
        Reaches(edge, side), Guard(edge, switch, _), let case = side.0, Unfit(case, switch),
        Next(edge, next), let piece = next.piece(), !Covers(case, piece);

    Held(case, guard, lie, start) <-
        Reaches(edge, side), Guard(edge, guard, lie), let (case, start) = side, !Unfit(case, guard);
    Exposed(side, end) <- Reaches(edge, side), Unguarded(edge, end), !Guard(edge, _, _);

    // A switch that two flanks need in different lies protects neither.
    Needed(case, switch, lie) <- Held(case, switch, wanted, _), let Some(lie) = wanted;
    Torn(case, switch) <- Needed(case, switch, lie), let other = lie.other(), Needed(case, switch, other);
}

/// Routes are derived this many at a time, so that a throat with too much in it is refused early.
const BATCH: usize = 512;

/// What a row of a flank counts as against the `tuples` limit. It is derived again for each switch found unfit.
const ROW_COST: usize = 10;

pub struct Flank {
    pub route: ObjectId,
    /// The switch or crossing of the route at which it begins.
    pub at: ObjectId,
    pub reach: Arc<FlankReach>,
}

#[derive(Default)]
pub struct FlankReach {
    pub edges: Vec<Edge>,
    /// Signals, derailers and buffer stops, and switches with the lie in which they protect.
    pub guards: Vec<(ObjectId, Option<Lie>)>,
    /// The ends of the track that it comes to with nothing to hold a vehicle.
    pub exposed: Vec<ObjectId>,
    /// Some switch in its case was needed in both lies.
    torn: bool,
}

/// Sides that are protected together, and the route's path if it is to be heeded.
type Case<'a> = (&'a [Edge], Option<&'a Path>);

impl Railway {
    pub fn flanks_of(&self, routes: &[Route]) -> Result<Vec<Flank>, Problem> {
        let paths = routes.iter().filter_map(|route| Some((route.id, route.path.as_ref()?)));
        let routes: Vec<(ObjectId, &Path, Vec<Edge>)> =
            paths.map(|(route, path)| (route, path, self.sides(path))).collect();
        let sides: Vec<Edge> =
            routes.iter().flat_map(|(.., sides)| sides).copied().collect::<BTreeSet<_>>().into_iter().collect();
        let alone = self.follow_flanks(&sides.chunks(1).map(|side| (side, None)).collect::<Vec<_>>());
        let alone: BTreeMap<Edge, _> = alone.into_iter().map(|((_, side), reach)| (side, reach)).collect();

        let flank = |route, side: Edge, reach| {
            let carrier = self.design[self.graph.piece(side).segment].carrier;
            Flank { route, at: self.graph.met(side.reversed()).first().map_or(carrier, |met| met.object), reach }
        };
        let (plain, tangled): (Vec<_>, Vec<_>) =
            routes.iter().partition(|(_, path, sides)| independent(path, sides.iter().map(|side| &*alone[side])));
        let mut flanks = Vec::new();
        for (route, _, sides) in plain {
            flanks.extend(sides.iter().map(|side| flank(*route, *side, alone[side].clone())));
        }
        let mut rows = 0;
        for (done, batch) in (1..).zip(tangled.chunks(BATCH)) {
            let cases: Vec<Case> = batch.iter().map(|(_, path, sides)| (&sides[..], Some(*path))).collect();
            for ((case, side), reach) in self.follow_flanks(&cases) {
                rows += reach.edges.len();
                flanks.push(flank(batch[case as usize].0, side, reach));
            }
            let expected = rows / done * tangled.len().div_ceil(BATCH) * ROW_COST;
            let here = self.design.source.at(self.object(batch[0].0).span);
            self.limits
                .check(Limit::Tuples, expected)
                .map_err(|problem| problem.label(here, "in the flanks of the routes from here"))?;
        }
        flanks.sort_by_key(|flank| flank.route);
        Ok(flanks)
    }

    /// The other legs of the path's switches and crossings, going away from it.
    fn sides(&self, path: &Path) -> Vec<Edge> {
        let mut sides = Vec::new();
        for next in &path.moves {
            let ports = next.junction(&self.design).into_iter().flat_map(|junction| &self.design[junction].ports);
            let legs = ports.map(|&port| self.graph.edge_to(port).reversed());
            sides.extend(legs.filter(|&leg| leg != next.to && leg != next.from.reversed()));
        }
        sides
    }

    fn follow_flanks(&self, cases: &[Case]) -> BTreeMap<Side, Arc<FlankReach>> {
        let mut found: BTreeMap<Side, FlankReach> = BTreeMap::new();
        let mut unfit: Vec<Unfit> = Vec::new();
        let mut waiting: BTreeSet<u32> = (0..cases.len() as u32).collect();
        while !waiting.is_empty() {
            let mut facts = self.flank_facts();
            facts.extend(&unfit);
            for &case in &waiting {
                let (sides, path) = cases[case as usize];
                facts.extend(sides.iter().map(|&side| Leaves(case, side)));
                facts.extend(path.into_iter().flat_map(Path::edges).map(|edge| Covers(case, edge.piece())));
            }
            let (reaches, held, exposed, torn) = facts.run_with_hasher::<Hasher>();
            let again = !unfit.is_empty();
            waiting = torn.iter().map(|torn| torn.0).collect();
            unfit.extend(torn.into_iter().map(|Torn(case, switch)| Unfit(case, switch)));
            for Reaches(edge, side) in reaches.into_iter().filter(|row| !waiting.contains(&row.1.0)) {
                found
                    .entry(side)
                    .or_insert_with(|| FlankReach { torn: again, ..FlankReach::default() })
                    .edges
                    .push(edge);
            }
            for Held(case, guard, lie, start) in held {
                found.entry((case, start)).and_modify(|reach| reach.guards.push((guard, lie)));
            }
            for Exposed(side, end) in exposed {
                found.entry(side).and_modify(|reach| reach.exposed.push(end));
            }
        }
        let sorted = |(side, mut reach): (Side, FlankReach)| {
            reach.edges.sort_unstable();
            reach.guards.sort_unstable();
            reach.exposed.sort_unstable();
            (side, Arc::new(reach))
        };
        found.into_iter().map(sorted).collect()
    }

    fn flank_facts(&self) -> Crepe {
        let Self { design, graph, .. } = self;
        let mut facts = Crepe::new();
        for &next in &graph.moves {
            facts.extend([Next(next.from, next.to)]);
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

/// Whether flanks that were each derived alone hold for this route as they are.
fn independent<'a>(path: &Path, reaches: impl Iterator<Item = &'a FlankReach> + Clone) -> bool {
    let mut own: Vec<usize> = path.edges().map(Edge::piece).collect();
    own.sort_unstable();
    let mut guards: Vec<_> = reaches.clone().flat_map(|reach| &reach.guards).collect();
    guards.sort_unstable();
    let apart =
        |reach: &FlankReach| !reach.torn && reach.edges.iter().all(|edge| own.binary_search(&edge.piece()).is_err());
    reaches.into_iter().all(apart) && guards.windows(2).all(|pair| pair[0].0 != pair[1].0 || pair[0].1 == pair[1].1)
}
