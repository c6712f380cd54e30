//! Where chains meet, and which of them lie on opposite sides there.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::chains::Chain;
use crate::design::{Design, Direction, Port};

/// A track end, or the ports of a junction that passages tie together. A diamond is two places, since
/// nothing in it says which way round one of its tracks runs when the other runs east.
pub struct Place {
    pub junction: Option<usize>,
    /// All the places of its junction.
    pub siblings: Range<usize>,
    /// Chains, and which end of each.
    pub ends: Vec<(usize, usize)>,
}

pub struct Places {
    pub places: Vec<Place>,
    /// For each end of each chain: its place, and whether it is on the far side of that.
    pub attached: Vec<[(usize, bool); 2]>,
}

impl Places {
    pub fn new(design: &Design, chains: &[Chain]) -> Self {
        let mut places = Vec::new();
        let mut sides: FxHashMap<Port, (usize, bool)> = FxHashMap::default();
        for (n, junction) in design.junctions.iter().enumerate() {
            let mut siblings = places.len()..places.len();
            for &first in &junction.ports {
                if sides.contains_key(&first) {
                    continue;
                }
                let mut open = vec![(first, first.end == Direction::Down)];
                while let Some((port, far)) = open.pop() {
                    sides.insert(port, (siblings.end, far));
                    let onward =
                        junction.passages.iter().filter(|way| way.from == port && !sides.contains_key(&way.to));
                    open.extend(onward.map(|way| (way.to, !far)));
                }
                siblings.end += 1;
            }
            places.extend(siblings.clone().map(|_| Place {
                junction: Some(n),
                siblings: siblings.clone(),
                ends: Vec::new(),
            }));
        }
        let mut attach = |chain: usize, end: usize| {
            let (place, far) = sides.get(&chains[chain].ends[end]).copied().unwrap_or((places.len(), false));
            if place == places.len() {
                places.push(Place { junction: None, siblings: place..place + 1, ends: Vec::new() });
            }
            places[place].ends.push((chain, end));
            (place, far)
        };
        let attached = (0..chains.len()).map(|chain| [attach(chain, 0), attach(chain, 1)]).collect();
        Self { places, attached }
    }
}
