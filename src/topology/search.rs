//! Shortest distances, answered on demand over the steps between headings. Stored, they would be quadratic.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::adjacency::Step;
use super::{Edge, Railway};
use crate::design::{Length, ObjectId};

/// Ordered by what is known of it, so that the shortest is unknown only where an unknown way could be shorter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Distance {
    at_least: Length,
    unknown: bool,
}

impl Distance {
    pub fn length(self) -> Option<Length> {
        (!self.unknown).then_some(self.at_least)
    }

    fn plus(self, length: Option<Length>) -> Self {
        Self { at_least: self.at_least + length.unwrap_or_default(), unknown: self.unknown || length.is_none() }
    }
}

/// Gives the headings that a train can come to without reversing, nearest first.
pub struct Search<'a, F> {
    railway: &'a Railway,
    /// Whether the search goes on beyond a heading.
    passes: F,
    waiting: BinaryHeap<Reverse<(Distance, Step)>>,
    came_by: FxHashMap<Edge, Step>,
    starts: Vec<Edge>,
}

impl<'a, F: Fn(Edge) -> bool> Search<'a, F> {
    pub fn new(railway: &'a Railway, starts: impl IntoIterator<Item = Edge>, passes: F) -> Self {
        let starts: Vec<Edge> = starts.into_iter().collect();
        let mut search =
            Self { railway, passes, waiting: BinaryHeap::new(), came_by: FxHashMap::default(), starts: starts.clone() };
        starts.into_iter().for_each(|start| search.leave(start, Distance::default()));
        search
    }

    fn leave(&mut self, heading: Edge, distance: Distance) {
        let steps = self.railway.adjacency().steps_from(heading);
        self.waiting.extend(steps.iter().map(|&step| Reverse((distance.plus(step.length), step))));
    }

    /// The steps to a heading that the search has given, the last one first.
    pub fn way_to(&self, heading: Edge) -> impl Iterator<Item = Step> {
        let before = |step: &Step| {
            self.came_by.get(&step.first.from).copied().filter(|_| !self.starts.contains(&step.first.from))
        };
        std::iter::successors(self.came_by.get(&heading).copied(), before)
    }

    /// Goes on until it comes to the object.
    pub fn reach(&mut self, object: ObjectId) -> Option<(Edge, Distance)> {
        let arrivals = self.railway.graph.arrivals(object);
        self.find(|(heading, _)| arrivals.contains(heading))
    }
}

impl<F: Fn(Edge) -> bool> Iterator for Search<'_, F> {
    type Item = (Edge, Distance);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let Reverse((distance, step)) = self.waiting.pop()?;
            if self.came_by.contains_key(&step.to) {
                continue;
            }
            self.came_by.insert(step.to, step);
            if (self.passes)(step.to) {
                self.leave(step.to, distance);
            }
            return Some((step.to, distance));
        }
    }
}

impl Railway {
    /// The edges that a step runs over.
    pub fn edges_of(&self, step: Step) -> impl Iterator<Item = Edge> {
        let next =
            move |&edge: &Edge| self.graph.moves_from(edge).first().map(|next| next.to).filter(|_| edge != step.to);
        std::iter::successors(Some(step.first.to), next)
    }
}
