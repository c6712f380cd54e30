//! Places points on an axis so that each keeps its distance from others, and the weighted distances are least.
//!
//! This linear programme is the dual of a minimum-cost flow, solved here by successive shortest paths.
//! The positions are the flow's potentials, and respect every constraint at every step.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

struct Constraint {
    before: usize,
    after: usize,
    distance: i64,
    flow: i64,
}

pub struct Spacing {
    constraints: Vec<Constraint>,
    touching: Vec<Vec<usize>>,
    /// How strongly each point is pulled forwards.
    pull: Vec<i64>,
}

impl Spacing {
    pub fn new(points: usize) -> Self {
        Self { constraints: Vec::new(), touching: vec![Vec::new(); points], pull: vec![0; points] }
    }

    /// `after` lies at least `distance` beyond `before`, and each unit between them costs `weight`.
    /// The constraints must not form a cycle.
    pub fn keep(&mut self, before: usize, after: usize, distance: i64, weight: i64) {
        if before != after {
            self.touching[before].push(self.constraints.len());
            self.touching[after].push(self.constraints.len());
            self.constraints.push(Constraint { before, after, distance, flow: 0 });
            self.pull[before] += weight;
            self.pull[after] -= weight;
        }
    }

    pub fn solve(mut self) -> Vec<i64> {
        let mut positions = self.earliest();
        for start in 0..positions.len() {
            while self.pull[start] > 0 && self.relieve(start, &mut positions) {}
        }
        positions
    }

    fn earliest(&self) -> Vec<i64> {
        let mut positions = vec![0; self.pull.len()];
        let arcs = self.constraints.iter().map(|constraint| [constraint.before, constraint.after]);
        for point in in_order(positions.len(), arcs) {
            for constraint in self.touching[point].iter().map(|&n| &self.constraints[n]).filter(|c| c.after == point) {
                positions[point] = positions[point].max(positions[constraint.before] + constraint.distance);
            }
        }
        positions
    }

    /// Pushes `start` forwards, with whatever it runs into, until it meets a point that is pulled backwards.
    fn relieve(&mut self, start: usize, positions: &mut [i64]) -> bool {
        let mut reached: FxHashMap<usize, (i64, usize)> = FxHashMap::default();
        let mut queue = BinaryHeap::from([Reverse((0, 0, start, usize::MAX))]);
        let (end, shift) = loop {
            let Some(Reverse((play, steps, point, through))) = queue.pop() else { return false };
            if reached.contains_key(&point) {
                continue;
            }
            reached.insert(point, (play, through));
            if self.pull[point] < 0 {
                break (point, play);
            }
            for &n in &self.touching[point] {
                let Constraint { before, after, distance, flow } = self.constraints[n];
                if before == point {
                    queue.push(Reverse((play + positions[after] - positions[before] - distance, steps + 1, after, n)));
                } else if flow > 0 {
                    queue.push(Reverse((play, steps + 1, before, n)));
                }
            }
        };
        for (&point, &(play, _)) in &reached {
            positions[point] += shift - play;
        }
        let mut path = Vec::new();
        let (mut point, mut amount) = (end, self.pull[start].min(-self.pull[end]));
        while point != start {
            let n = reached[&point].1;
            let Constraint { before, after, flow, .. } = self.constraints[n];
            let forwards = after == point;
            path.push((n, forwards));
            (point, amount) = if forwards { (before, amount) } else { (after, amount.min(flow)) };
        }
        for (n, forwards) in path {
            self.constraints[n].flow += if forwards { amount } else { -amount };
        }
        self.pull[start] -= amount;
        self.pull[end] += amount;
        true
    }
}

/// The points in an order that every arc respects, leaving out those on or behind a cycle.
pub fn in_order(points: usize, arcs: impl Iterator<Item = [usize; 2]>) -> Vec<usize> {
    let mut successors = vec![Vec::new(); points];
    let mut waiting = vec![0; points];
    for [from, to] in arcs {
        successors[from].push(to);
        waiting[to] += 1;
    }
    let mut order: Vec<usize> = (0..points).filter(|&point| waiting[point] == 0).collect();
    let mut next = 0;
    while let Some(&point) = order.get(next) {
        for &successor in &successors[point] {
            waiting[successor] -= 1;
            if waiting[successor] == 0 {
                order.push(successor);
            }
        }
        next += 1;
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cost_is_the_least_that_exhaustive_search_finds() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..60 {
            let mut wanted = Vec::new();
            for _ in 0..6 {
                let before = random.usize(0..3);
                wanted.push((before, random.usize(before + 1..4), random.i64(0..3), random.i64(0..4)));
            }
            let cost = |at: &[i64]| -> Option<i64> {
                let each = wanted
                    .iter()
                    .map(|&(a, b, least, weight)| (at[b] - at[a] >= least).then(|| (at[b] - at[a]) * weight));
                each.sum()
            };
            let mut spacing = Spacing::new(4);
            wanted.iter().for_each(|&(before, after, distance, weight)| spacing.keep(before, after, distance, weight));
            let least = (0..7i64.pow(4)).filter_map(|n| cost(&[n % 7, n / 7 % 7, n / 49 % 7, n / 343])).min();
            assert_eq!(cost(&spacing.solve()), least, "{wanted:?}");
        }
    }
}
