//! Detection sections: the track between detectors.

use std::collections::{BTreeMap, BTreeSet};

use super::{Derived, Distance, Edge, Railway, Search, enclosure, groups};
use crate::design::{Kind, Length, Object, ObjectId};

pub struct Section {
    /// The declared section that encloses this track, if there is one.
    pub id: ObjectId,
    /// The detectors and track ends round it, each with the edge that leaves the section there.
    pub limits: Vec<(ObjectId, Edge)>,
    /// False for a declared section whose listed limits are not these. It is the best match for them.
    pub closed: bool,
    pub(super) derived: Option<Object>,
}

pub struct Sections {
    pub all: Vec<Section>,
    of_piece: Vec<Option<usize>>,
}

/// Track that no detector divides.
#[derive(Default)]
pub(super) struct Region {
    pub pieces: Vec<usize>,
    /// Each detector round it, with the edge that comes to it from inside.
    pub detectors: Vec<(ObjectId, Edge)>,
    pub ends: Vec<(ObjectId, Edge)>,
    /// False for what lies between two detectors in one point.
    pub real: bool,
}

impl Sections {
    pub(super) fn derive(railway: &Railway) -> Self {
        let regions = regions(railway);
        let mut sections = Self { all: Vec::new(), of_piece: vec![None; railway.graph.pieces.len()] };
        let mut unclaimed: BTreeSet<usize> = (0..regions.len()).collect();
        for claim in enclosure::claims(railway, &regions) {
            for region in &claim.regions {
                unclaimed.remove(region);
            }
            sections.add(claim.regions.iter().map(|&region| &regions[region]), claim.section, claim.closed);
        }
        for region in unclaimed.into_iter().map(|region| &regions[region]) {
            // Beyond the last detector lies a section of the line, which the design does not show whole.
            let open = region.ends.iter().any(|&(end, _)| railway.design[end].kind == Kind::OpenEnd);
            if region.real && !open {
                let section = sections.add([region].into_iter(), Derived::Section.id(sections.all.len()), true);
                section.derived = Some(named_by_limits(railway, &section.limits));
            }
        }
        super::path::tell_apart(sections.all.iter_mut().filter_map(|section| section.derived.as_mut()));
        sections
    }

    fn add<'a>(
        &mut self,
        regions: impl Iterator<Item = &'a Region> + Clone,
        id: ObjectId,
        closed: bool,
    ) -> &mut Section {
        let index = self.all.len();
        regions.clone().flat_map(|region| &region.pieces).for_each(|&piece| self.of_piece[piece] = Some(index));
        let all: Vec<(ObjectId, Edge)> =
            regions.flat_map(|region| region.detectors.iter().chain(&region.ends)).copied().collect();
        let is_inside = |object| all.iter().filter(|&&(other, _)| other == object).count() > 1;
        let outer: Vec<_> = all.iter().copied().filter(|&(object, _)| !is_inside(object)).collect();
        // A ring with one detector meets it from both sides.
        self.all.push(Section { id, limits: if outer.is_empty() { all } else { outer }, closed, derived: None });
        &mut self.all[index]
    }

    pub fn at(&self, edge: Edge) -> Option<&Section> {
        self.of_piece[edge.piece()].map(|index| &self.all[index])
    }
}

fn regions(railway: &Railway) -> Vec<Region> {
    let Railway { design, graph, .. } = railway;
    let detects = |edge| graph.met(edge).iter().any(|met| design[met.object].kind == Kind::TrainDetector);
    let along = graph
        .moves
        .iter()
        .filter(|next| next.through.is_none() && !detects(next.from))
        .map(|next| (next.from, next.to));
    // Both ways over a diamond are in one section, though no train turns from one to the other.
    let ports = design.junctions.iter().flat_map(|junction| junction.ports.windows(2));
    let across = ports.map(|pair| (graph.edge_to(pair[0]), graph.edge_to(pair[1])));
    let leaders =
        groups::leaders(graph.pieces.len(), along.chain(across).map(|(a, b)| (a.piece() as u32, b.piece() as u32)));

    let mut regions: BTreeMap<u32, Region> = BTreeMap::new();
    for (index, piece) in graph.pieces.iter().enumerate() {
        let region = regions.entry(leaders[index]).or_default();
        region.pieces.push(index);
        region.real |= piece.has_extent();
    }
    for (edge, met) in graph.meetings() {
        let region = regions.entry(leaders[edge.piece()]).or_default();
        match design[met.object].kind {
            Kind::TrainDetector => region.detectors.push((met.object, edge)),
            Kind::Switch | Kind::Crossing => region.real = true,
            kind if kind.ends_track() && met.faces && !detects(edge) => region.ends.push((met.object, edge)),
            _ => {}
        }
    }
    regions.into_values().filter(|region| !region.detectors.is_empty()).collect()
}

fn named_by_limits(railway: &Railway, limits: &[(ObjectId, Edge)]) -> Object {
    let mut limits: Vec<&Object> = limits.iter().map(|&(limit, _)| &railway.design[limit]).collect();
    limits.sort_by_key(|limit| (limit.kind, limit.id.len(), &limit.id));
    let joined = |part: fn(&Object) -> &str| limits.iter().map(|limit| part(limit)).collect::<Vec<_>>().join("-");
    Object::new(Kind::Section, joined(|limit| &limit.id), joined(|limit| &limit.name), limits[0].span)
}

impl Railway {
    /// The limits at which the shortest way through a section begins and ends, and its length. A way to the end of
    /// the track counts only where there is none from detector to detector.
    pub fn shortest_way(&self, section: &Section) -> Option<(ObjectId, ObjectId, Option<Length>)> {
        let is_detector = |limit: ObjectId| self.design[limit].kind == Kind::TrainDetector;
        let limit_at = |heading| section.limits.iter().find(|&&(_, edge)| edge == heading).map(|&(limit, _)| limit);
        let mut ways: Vec<(bool, Distance, [ObjectId; 2])> = Vec::new();
        for &(entry, outwards) in section.limits.iter().filter(|&&(limit, _)| is_detector(limit)) {
            let inwards = self.graph.arrivals(entry).iter().copied().filter(|&edge| edge != outwards);
            for (heading, distance) in Search::new(self, inwards, |heading| limit_at(heading).is_none()) {
                ways.extend(limit_at(heading).map(|exit| (!is_detector(exit), distance, [entry, exit])));
            }
        }
        let by_ids = |ends: &[ObjectId; 2]| ends.map(|end| &self.design[end].id);
        let (_, distance, [entry, exit]) =
            ways.into_iter().min_by_key(|(dead_end, distance, ends)| (*dead_end, *distance, by_ids(ends)))?;
        Some((entry, exit, distance.length()))
    }
}
