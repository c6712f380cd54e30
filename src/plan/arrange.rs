//! Gives every node a position and every edge a level: tracks as straight, and the plan as short, as the order allows.

use std::collections::BTreeSet;

use super::chains::metres;
use super::graph::{EAST, Graph, WEST};
use super::order::{Order, order};
use super::room::Room;
use super::spacing::Spacing;
use crate::design::Lie;

/// The distance between parallel tracks. Diagonals run at 45 degrees.
pub const PITCH: i64 = 56;
/// Kept free beside a diagonal.
const CLEARANCE: i64 = 24;
/// Kept free beyond the end of a track, for its name.
const BEYOND_END: i64 = 70;
/// A link that is longer than this, in metres, is only a crossover if both its switches diverge into it.
const LONGEST_CROSSOVER: f64 = 120.0;

pub struct Arrangement {
    pub x: Vec<i64>,
    pub y: Vec<i64>,
    /// Where each edge runs horizontally. A crossover is one diagonal, and has no level.
    pub levels: Vec<Option<i64>>,
}

pub fn arrange(graph: &mut Graph, rooms: &[Room]) -> Arrangement {
    let straight = straightness(graph);
    let bends = |edge: usize| straight[edge].iter().filter(|&&weight| weight == DIVERGING).count() as i64;
    let mut guess = Spacing::new(graph.nodes.len());
    for (n, edge) in graph.edges.iter().enumerate() {
        let link = bends(n) == 2 && !rooms[n].has_signals && metres(&edge.stops) < LONGEST_CROSSOVER;
        let length = if link { PITCH } else { rooms[n].length() + bends(n) * PITCH };
        guess.keep(edge.nodes[WEST], edge.nodes[EAST], length, if link { 8 } else { 1 });
    }
    let order = order(graph, &guess.solve(), &straight);
    let mut layout = Layout { graph, rooms, order, straight: &straight, crossovers: Vec::new() };
    layout.crossovers = (0..graph.edges.len()).map(|edge| layout.is_crossover(edge)).collect();

    let mut spacing = layout.lengths(|edge| if layout.crossovers[edge] { PITCH } else { bends(edge) * PITCH });
    layout.order.precedences.iter().for_each(|&[west, east]| spacing.keep(west, east, PITCH, 0));
    let x = spacing.solve();
    let (y, levels) = layout.heights(&x);
    let draft = Arrangement { x, y, levels };
    Arrangement { x: layout.centre_scissors(layout.widen(&draft)), ..draft }
}

/// What it costs to bend an edge at a node.
const DIVERGING: i64 = 1;
const CONTINUING: i64 = 40;

fn straightness(graph: &Graph) -> Vec<[i64; 2]> {
    let mut weights = vec![[CONTINUING; 2]; graph.edges.len()];
    let length = |edge: usize| metres(&graph.edges[edge].stops) as i64;
    for node in &graph.nodes {
        for (side, legs) in node.sides.iter().enumerate().filter(|(_, legs)| legs.len() > 1) {
            legs.iter().for_each(|&leg| weights[leg][1 - side] = DIVERGING);
            let main =
                legs.iter().max_by_key(|&&leg| (graph.edges[leg].lies[1 - side] == Some(Lie::Normal), length(leg)));
            if let Some(&main) = main.filter(|_| node.across.is_empty() && !node.is_turn()) {
                weights[main][1 - side] = CONTINUING;
            }
        }
    }
    // Of a crossing's two tracks, the horizontal one is that which runs straight on at its other ends.
    // In a scissors crossover neither does. A verdict is passed on along a row of crossings.
    let far_end = |edge: usize, end: usize, weights: &[[i64; 2]]| i64::from(weights[edge][end] == CONTINUING);
    for _ in 0..3 {
        for node in graph.nodes.iter().filter(|node| !node.across.is_empty()) {
            let score = |pair: &[usize; 2]| far_end(pair[WEST], WEST, &weights) + far_end(pair[EAST], EAST, &weights);
            let main = node.across.iter().max_by_key(|pair| (score(pair), length(pair[WEST]) + length(pair[EAST])));
            let main = main.filter(|pair| score(pair) > 0).copied();
            for &pair in &node.across {
                let weight = if Some(pair) == main { CONTINUING } else { DIVERGING };
                (weights[pair[WEST]][EAST], weights[pair[EAST]][WEST]) = (weight, weight);
            }
        }
    }
    weights
}

struct Layout<'a> {
    graph: &'a Graph,
    rooms: &'a [Room],
    order: Order,
    straight: &'a [[i64; 2]],
    crossovers: Vec<bool>,
}

impl Layout<'_> {
    /// What stands for the node in the vertical order: its toe, or else itself.
    fn item(&self, node: usize) -> usize {
        self.graph.nodes[node].toe().unwrap_or(self.graph.edges.len() + node)
    }

    fn rank(&self, node: usize) -> usize {
        self.order.ranks[self.item(node)]
    }

    /// Whether the edge climbs or falls from one track to another, with no need for a level of its own.
    fn is_crossover(&self, n: usize) -> bool {
        let (edge, rank) = (&self.graph.edges[n], self.order.ranks[n]);
        let [west, east] = edge.nodes.map(|node| self.rank(node));
        let diverges = self.straight[n].iter().filter(|&&weight| weight == DIVERGING).count();
        (west.min(east) < rank && rank < west.max(east))
            && !self.rooms[n].has_signals
            && edge.nodes.iter().all(|&node| !self.graph.nodes[node].is_turn())
            && (diverges == 2 || diverges == 1 && metres(&edge.stops) < LONGEST_CROSSOVER)
    }

    /// The middle of a scissors crossover lies halfway between two tracks.
    fn is_scissors(&self, node: usize) -> bool {
        self.graph.nodes[node].sides.iter().flatten().all(|&edge| self.crossovers[edge])
    }

    fn centre_scissors(&self, mut x: Vec<i64>) -> Vec<i64> {
        for node in (0..x.len()).filter(|&node| self.is_scissors(node)) {
            let beyond = |side: usize| {
                self.graph.nodes[node].sides[side].iter().map(move |&edge| self.graph.edges[edge].nodes[side])
            };
            if let (Some(west), Some(east)) = (beyond(WEST).map(|n| x[n]).max(), beyond(EAST).map(|n| x[n]).min()) {
                x[node] = west.midpoint(east);
            }
        }
        x
    }

    /// Room for every edge, given the width of its diagonals.
    fn lengths(&self, diagonals: impl Fn(usize) -> i64) -> Spacing {
        let mut spacing = Spacing::new(self.graph.nodes.len());
        for (n, edge) in self.graph.edges.iter().enumerate() {
            let room = &self.rooms[n];
            let (length, weight) = if self.crossovers[n] {
                (diagonals(n).max(room.contents), 8)
            } else {
                (diagonals(n) + room.length(), 1)
            };
            spacing.keep(edge.nodes[WEST], edge.nodes[EAST], length, weight);
        }
        spacing
    }

    fn heights(&self, x: &[i64]) -> (Vec<i64>, Vec<Option<i64>>) {
        let Graph { nodes, edges } = self.graph;
        let ranks = &self.order.ranks;
        let mut spacing = Spacing::new(ranks.len());
        let mut keep = |a: usize, b: usize, distance: i64, weight: i64| {
            if ranks[a] < ranks[b] {
                spacing.keep(a, b, distance, weight)
            } else {
                spacing.keep(b, a, distance, weight)
            }
        };
        let floats = |item: usize| item.checked_sub(edges.len()).is_some_and(|node| self.is_scissors(node));
        let apart = |a: usize, b: usize| if floats(a) || floats(b) { PITCH / 2 } else { PITCH };
        // At one position, edges end before lone nodes come and go, and then edges begin.
        let mut events = Vec::new();
        for (n, edge) in edges.iter().enumerate() {
            let ends = edge.nodes.map(|node| self.item(node));
            if self.crossovers[n] {
                keep(ends[WEST], ends[EAST], apart(ends[WEST], ends[EAST]), 2 * DIVERGING);
                continue;
            }
            [WEST, EAST].into_iter().for_each(|end| keep(n, ends[end], 0, self.straight[n][end]));
            let [west, east] = edge.nodes.map(|node| if nodes[node].degree() == 1 { BEYOND_END / 2 } else { 0 });
            events.extend([(x[edge.nodes[WEST]] - west, 3, n, true), (x[edge.nodes[EAST]] + east, 0, n, false)]);
        }
        for node in (0..nodes.len()).filter(|&node| nodes[node].toe().is_none()) {
            events.extend([(x[node], 1, self.item(node), true), (x[node], 2, self.item(node), false)]);
        }
        events.sort_unstable();
        let mut passing = BTreeSet::new();
        for (_, _, item, begins) in events {
            let entry = (ranks[item], item);
            if begins {
                let neighbours = passing.range(..entry).next_back().into_iter().chain(passing.range(entry..).next());
                neighbours.for_each(|&(_, other)| keep(item, other, apart(item, other), 0));
                passing.insert(entry);
            } else {
                passing.remove(&entry);
            }
        }
        let heights = spacing.solve();
        let levels: Vec<_> = (0..edges.len()).map(|n| (!self.crossovers[n]).then_some(heights[n])).collect();
        let height = |node: usize| match nodes[node].sides.concat()[..] {
            [upper, lower] if nodes[node].is_turn() => heights[upper].midpoint(heights[lower]),
            _ => heights[self.item(node)],
        };
        ((0..nodes.len()).map(height).collect(), levels)
    }

    /// Makes room for the diagonals as they turned out. Nodes keep their order, so nothing new comes to overlap.
    fn widen(&self, draft: &Arrangement) -> Vec<i64> {
        let Arrangement { x, y, levels } = draft;
        let edges = &self.graph.edges;
        let target = |n: usize, end: usize| levels[n].unwrap_or(y[edges[n].nodes[1 - end]]);
        let rise = |n: usize, end: usize| (target(n, end) - y[edges[n].nodes[end]]).abs();
        let mut spacing =
            self.lengths(|n| if self.crossovers[n] { rise(n, WEST) } else { rise(n, WEST) + rise(n, EAST) });
        let mut sorted: Vec<usize> = (0..x.len()).collect();
        sorted.sort_by_key(|&node| (x[node], self.graph.nodes[node].sides[EAST].len()));
        sorted.windows(2).for_each(|pair| spacing.keep(pair[0], pair[1], 0, 0));
        for (place, &node) in sorted.iter().enumerate() {
            // The next node on the same level must not touch this one.
            if let Some(&next) = sorted[place + 1..].iter().take(NEAR).find(|&&other| y[other] == y[node]) {
                spacing.keep(node, next, (x[next] - x[node]).min(BEYOND_END), 0);
            }
            for end in [WEST, EAST] {
                for &n in &self.graph.nodes[node].sides[1 - end] {
                    // A node that the diagonal passes on the way to its level stays on its own side of it.
                    let inside = |&&other: &&usize| {
                        let (climb, part) = (target(n, end) - y[node], y[other] - y[node]);
                        let same_side =
                            (self.rank(other) < self.order.ranks[n]) == (self.rank(node) < self.order.ranks[n]);
                        part * climb > 0 && part.abs() < climb.abs() && same_side
                    };
                    let distance = |other: usize| (y[other] - y[node]).abs() + CLEARANCE;
                    if end == WEST {
                        let later = sorted[place + 1..].iter().take(NEAR).filter(inside);
                        later.for_each(|&other| spacing.keep(node, other, distance(other), 0));
                    } else {
                        let earlier = sorted[..place].iter().rev().take(NEAR).filter(inside);
                        earlier.for_each(|&other| spacing.keep(other, node, distance(other), 0));
                    }
                }
            }
        }
        spacing.solve()
    }
}

/// How many nodes to either side may come into a node's way.
const NEAR: usize = 60;
