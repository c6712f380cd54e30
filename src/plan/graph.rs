//! The track as graphs whose edges all run from west to east, one for each connected part.
//!
//! Track that cannot run that way, in a reversing loop or a circle, is cut at turns: nodes with both edges on one side.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::chains::{Chain, Stop, chains, metres, reverse};
use super::places::{Place, Places};
use super::spacing::in_order;
use crate::design::{Design, Direction, Lie, Passage, Port, Side};

pub const WEST: usize = 0;
pub const EAST: usize = 1;

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Default)]
pub struct Node {
    pub junction: Option<usize>,
    /// The edges on its west and east sides, from top to bottom.
    pub sides: [Vec<usize>; 2],
    /// Whether the design says which leg is the left one.
    pub handed: bool,
    /// In a crossing, each west edge and the east edge straight across from it.
    pub across: Vec<[usize; 2]>,
}

pub struct Edge {
    /// At its west and east ends.
    pub nodes: [usize; 2],
    pub ports: [Option<Port>; 2],
    /// How a switch at each end lies to lead into it.
    pub lies: [Option<Lie>; 2],
    pub stops: Vec<Stop>,
}

impl Node {
    pub fn is_turn(&self) -> bool {
        self.junction.is_none() && self.degree() == 2
    }

    pub fn degree(&self) -> usize {
        self.sides[WEST].len() + self.sides[EAST].len()
    }

    /// The edge that is alone on its side, and so level with the node: a switch's toe.
    pub fn toe(&self) -> Option<usize> {
        self.sides.iter().find(|edges| edges.len() == 1).map(|edges| edges[0])
    }
}

pub fn graphs(design: &Design) -> Vec<Graph> {
    let chains = chains(design);
    let Places { places, attached } = Places::new(design, &chains);
    // Whether each place's far side is its west side.
    let mut flips: Vec<Option<bool>> = vec![None; places.len()];
    let mut graphs = Vec::new();
    for root in 0..places.len() {
        let mut graph = Graph::default();
        let mut nodes = FxHashMap::default();
        let mut members = Vec::new();
        // Short chains are settled first, so that it is a long one that has to turn round.
        let mut queue = BinaryHeap::from([Reverse((0, root, false))]);
        while let Some(Reverse((_, here, flipped))) = queue.pop() {
            let Place { junction, siblings, ends } = &places[here];
            if flips[here].is_some() || ends.is_empty() {
                continue;
            }
            flips[here] = Some(flipped);
            nodes.entry(siblings.start).or_insert_with(|| {
                graph.nodes.push(Node { junction: *junction, ..Node::default() });
                graph.nodes.len() - 1
            });
            queue.extend(siblings.clone().map(|sibling| Reverse((i64::MAX, sibling, flipped))));
            for &(chain, end) in ends {
                members.extend((end == 0).then_some(chain));
                let ((_, far), (other, other_far)) = (attached[chain][end], attached[chain][1 - end]);
                queue.push(Reverse((metres(&chains[chain].stops) as i64, other, far ^ flipped ^ !other_far)));
            }
        }
        let ends = |chain: usize| {
            attached[chain]
                .map(|(place, far)| (nodes[&places[place].siblings.start], far ^ (flips[place] == Some(true))))
        };
        // The plan reads from left to right the way that most of the track is measured.
        let eastwards = |&chain: &usize| upness(&chains[chain]) * if ends(chain)[0].1 { 1.0 } else { -1.0 };
        let mirrored = members.iter().map(eastwards).sum::<f64>() < 0.0;
        for &chain in &members {
            graph.add_chain(&chains[chain], ends(chain).map(|(node, east)| (node, east ^ mirrored)));
        }
        if !members.is_empty() {
            graph.break_circles();
            graph.attach(design);
            graphs.push(graph);
        }
    }
    graphs
}

/// How much more of the chain runs up than down.
fn upness(chain: &Chain) -> f64 {
    let signed = |pair: &[Stop]| metres(pair) * if pair[0].heading == Direction::Up { 1.0 } else { -1.0 };
    chain.stops.windows(2).map(signed).sum()
}

impl Graph {
    /// `ends` gives the node at each end, and whether the chain lies to its east.
    fn add_chain(&mut self, chain: &Chain, ends: [(usize, bool); 2]) {
        let [(from, leaves_east), (to, arrives_from_east)] = ends;
        let ports = chain.ends.map(Some);
        let mut edge = Edge { nodes: [from, to], ports, lies: [None; 2], stops: chain.stops.clone() };
        if leaves_east == arrives_from_east {
            let rest = self.cut(&mut edge, 0.5);
            self.push(rest, !leaves_east);
        }
        self.push(edge, leaves_east);
    }

    fn push(&mut self, mut edge: Edge, eastwards: bool) {
        if !eastwards {
            edge.nodes.reverse();
            edge.ports.reverse();
            reverse(&mut edge.stops);
        }
        self.edges.push(edge);
    }

    /// Ends the edge at a new turn, and gives the rest of it.
    fn cut(&mut self, edge: &mut Edge, share: f64) -> Edge {
        let stops = &mut edge.stops;
        let wanted = metres(stops) * share;
        let within_segment = (1..stops.len()).filter(|&n| stops[n - 1].segment == stops[n].segment);
        let at = within_segment.clone().find(|&n| metres(&stops[..=n]) >= wanted).or(within_segment.max()).unwrap_or(1);
        let (before, after) = (stops[at - 1], stops[at]);
        let turn = Stop {
            offset: before.offset.midpoint(after.offset),
            sequence: before.sequence.midpoint(after.sequence),
            metres: before.metres.midpoint(after.metres),
            placement: None,
            ..before
        };
        let rest = [turn].into_iter().chain(stops.drain(at..)).collect();
        stops.push(turn);
        let node = self.nodes.len();
        self.nodes.push(Node::default());
        let far = std::mem::replace(&mut edge.nodes[1], node);
        Edge { nodes: [node, far], ports: [None, edge.ports[1].take()], lies: [None; 2], stops: rest }
    }

    /// Leads the longest edge of each circle back to the west, between two turns.
    fn break_circles(&mut self) {
        loop {
            let mut sorted = vec![false; self.nodes.len()];
            in_order(sorted.len(), self.edges.iter().map(|edge| edge.nodes))
                .iter()
                .for_each(|&node| sorted[node] = true);
            let mut way_in = vec![None; sorted.len()];
            for (n, edge) in self.edges.iter().enumerate().filter(|(_, edge)| !sorted[edge.nodes[WEST]]) {
                way_in[edge.nodes[EAST]] = Some(n);
            }
            // Going backwards for as many steps as there are nodes ends on a circle.
            let backwards =
                std::iter::successors(way_in.iter().find_map(|&n| n), |&n| way_in[self.edges[n].nodes[WEST]]);
            let circle = backwards.skip(sorted.len()).take(sorted.len());
            let Some(longest) = circle.max_by_key(|&n| (metres(&self.edges[n].stops) as i64, n)) else { return };
            let mut first = self.edges.remove(longest);
            let mut back = self.cut(&mut first, 0.25);
            let last = self.cut(&mut back, 0.66);
            self.push(first, true);
            self.push(back, false);
            self.push(last, true);
        }
    }

    /// Lists each node's edges, in the order that its junction gives them.
    fn attach(&mut self, design: &Design) {
        for (n, edge) in self.edges.iter().enumerate() {
            [WEST, EAST].into_iter().for_each(|end| self.nodes[edge.nodes[end]].sides[1 - end].push(n));
        }
        for node in &mut self.nodes {
            let Some(junction) = node.junction.map(|n| &design.junctions[n]) else { continue };
            let into = |port: Option<Port>| junction.passages.iter().filter(move |way| Some(way.to) == port);
            for side in [WEST, EAST] {
                // Going east, left is the top.
                let top = if side == EAST { Side::Left } else { Side::Right };
                let depth = |&edge: &usize| -> i32 {
                    let hands = into(self.edges[edge].ports[1 - side]).filter_map(|way| way.side);
                    hands.map(|hand| if hand == top { -1 } else { 1 }).sum()
                };
                node.sides[side].sort_by_key(depth);
                node.handed |= node.sides[side].first().map(depth) != node.sides[side].last().map(depth);
            }
            let is_crossing = node.sides.iter().all(|edges| edges.len() == 2);
            for side in [WEST, EAST] {
                for &edge in &node.sides[side] {
                    let ways = into(self.edges[edge].ports[1 - side]);
                    if !is_crossing {
                        let facing = ways.flat_map(|way| &way.settings).filter(|setting| setting.facing);
                        self.edges[edge].lies[1 - side] = facing.map(|setting| setting.lie).max();
                    } else if side == EAST {
                        let from = ways.filter(is_straight).map(|way| way.from).next();
                        let west = node.sides[WEST].iter().find(|&&west| self.edges[west].ports[EAST] == from);
                        node.across.extend(west.map(|&west| [west, edge]));
                    }
                }
            }
            if node.across.len() != 2 || node.across[0][WEST] == node.across[1][WEST] {
                node.across.clear();
            }
        }
    }
}

fn is_straight(way: &&Passage) -> bool {
    way.slip.is_none_or(|(_, lie)| lie == Lie::Normal)
}
