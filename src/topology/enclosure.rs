//! Matches the declared sections, which list only their limits, to the track that those enclose.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::sections::Region;
use super::{Edge, Railway};
use crate::design::{DeclaredSection, Direction, Kind, ObjectId};

pub(super) struct Claim {
    pub section: ObjectId,
    pub regions: BTreeSet<usize>,
    pub closed: bool,
}

/// The point at an edge's far end, the same from either side. Detectors in one point are one limit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Spot(usize);

impl From<Edge> for Spot {
    fn from(edge: Edge) -> Self {
        Self(edge.piece() + usize::from(edge.direction() == Direction::Up))
    }
}

struct Listing {
    spots: BTreeSet<Spot>,
    ends: BTreeSet<ObjectId>,
}

struct Matcher<'a> {
    railway: &'a Railway,
    regions: &'a [Region],
    spots: Vec<BTreeSet<Spot>>,
    beside: FxHashMap<Spot, Vec<usize>>,
    taken: Vec<bool>,
}

type Strategy<'a> = fn(&Matcher<'a>, &Listing) -> Option<BTreeSet<usize>>;

/// The surest matches are made first, so that one section with a wrong limit does not disturb the others.
pub(super) fn claims<'a>(railway: &'a Railway, regions: &'a [Region]) -> Vec<Claim> {
    let spots = regions.iter().map(|region| region.detectors.iter().map(|&(_, edge)| edge.into()).collect()).collect();
    let mut matcher =
        Matcher { railway, regions, spots, beside: FxHashMap::default(), taken: vec![false; regions.len()] };
    for (index, spots) in matcher.spots.iter().enumerate() {
        spots.iter().for_each(|&spot| matcher.beside.entry(spot).or_default().push(index));
    }
    let mut waiting: Vec<(ObjectId, Listing)> =
        railway.design.table.sections.iter().map(|section| (section.object, matcher.listing(section))).collect();
    let mut claims = Vec::new();
    let strategies: [(Strategy, bool); 3] =
        [(Matcher::one_region, true), (Matcher::several_regions, true), (Matcher::most_alike, false)];
    for (strategy, closed) in strategies {
        waiting.retain(|(section, listing)| {
            let Some(regions) = strategy(&matcher, listing) else { return true };
            regions.iter().for_each(|&region| matcher.taken[region] = true);
            claims.push(Claim { section: *section, regions, closed });
            false
        });
    }
    claims.sort_by_key(|claim| claim.section);
    claims
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

impl Matcher<'_> {
    fn listing(&self, section: &DeclaredSection) -> Listing {
        let mut listing = Listing { spots: BTreeSet::new(), ends: BTreeSet::new() };
        for &limit in &section.limits.entries {
            let spot = self.railway.graph.arrivals(limit).first().map(|&edge| Spot::from(edge));
            match spot.filter(|spot| self.beside.contains_key(spot)) {
                Some(spot) => listing.spots.insert(spot),
                None => listing.ends.insert(limit),
            };
        }
        listing
    }

    fn free_beside<'s>(&'s self, spots: impl Iterator<Item = &'s Spot>) -> BTreeSet<usize> {
        spots.flat_map(|spot| &self.beside[spot]).copied().filter(|&region| !self.taken[region]).collect()
    }

    fn ends(&self, region: usize) -> impl Iterator<Item = ObjectId> {
        self.regions[region].ends.iter().map(|&(end, _)| end)
    }

    /// A buffer stop closes the track whether it is listed or not. An open end must be listed.
    fn one_region(&self, listing: &Listing) -> Option<BTreeSet<usize>> {
        let fits = |&region: &usize| {
            let mut open = self.ends(region).filter(|&end| self.railway.design[end].kind == Kind::OpenEnd);
            self.regions[region].real
                && self.spots[region] == listing.spots
                && open.all(|end| listing.ends.contains(&end))
                && listing.ends.iter().all(|&listed| self.ends(region).any(|end| end == listed))
        };
        only(self.free_beside(listing.spots.iter()).into_iter().filter(fits)).map(|region| [region].into())
    }

    /// A section may have detectors inside it that are not its limits.
    fn several_regions(&self, listing: &Listing) -> Option<BTreeSet<usize>> {
        let spread = |seed: usize| {
            let (mut inside, mut waiting) = (BTreeSet::from([seed]), vec![seed]);
            while let Some(region) = waiting.pop() {
                if self.taken[region] || self.ends(region).any(|end| !listing.ends.contains(&end)) {
                    return None;
                }
                let beyond = self.spots[region].difference(&listing.spots).flat_map(|spot| &self.beside[spot]);
                waiting.extend(beyond.filter(|&&next| inside.insert(next)));
            }
            let bounds = |spot| self.beside[spot].iter().filter(|region| inside.contains(region)).count() == 1;
            let ends = inside.iter().flat_map(|&region| self.ends(region)).count();
            (listing.spots.iter().all(bounds) && ends == listing.ends.len()).then_some(inside)
        };
        only(self.free_beside(listing.spots.first().into_iter()).into_iter().filter_map(spread))
    }

    fn most_alike(&self, listing: &Listing) -> Option<BTreeSet<usize>> {
        let likeness = |region: usize| {
            let shared = self.spots[region].intersection(&listing.spots).count();
            let unshared = self.spots[region].len() + listing.spots.len() - 2 * shared;
            // One shared detector is weak evidence, unless it is nearly all there is.
            (self.regions[region].real && (shared > 1 || unshared <= 1))
                .then_some((shared, std::cmp::Reverse(unshared)))
        };
        let candidates = self.free_beside(listing.spots.iter());
        let best = candidates.iter().filter_map(|&region| likeness(region)).max()?;
        only(candidates.into_iter().filter(|&region| likeness(region) == Some(best))).map(|region| [region].into())
    }
}
