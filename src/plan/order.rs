//! Decides what lies above what, with few crossings.
//!
//! A sweep from west to east keeps the tracks that it is passing in order, with the gaps between them. Tracks that
//! have not met yet are in separate fronts; when two meet, one front is slotted into a gap of the other.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::{EAST, Graph, Node, WEST};
use crate::design::Direction;

/// How far the plan may be stretched, in its own units, so that a track ends before another would cross it.
const STRETCH: i64 = 450;
/// How many nodes the search for better hands may sweep over in all.
const SEARCH_BUDGET: usize = 300_000;

pub struct Order {
    /// From the top: a rank for each edge, followed by one for each node.
    pub ranks: Vec<usize>,
    /// Pairs of nodes of which the first must lie west of the second.
    pub precedences: Vec<[usize; 2]>,
    /// Two for a crossing, and one for a switch that is drawn with the wrong hand.
    flaws: usize,
}

/// Sweeps by the estimated positions `x`, and tries the other hand for switches whose hand is not known.
/// `straight` says how much each edge should run straight on at each of its ends.
pub fn order(graph: &mut Graph, x: &[i64], straight: &[[i64; 2]]) -> Order {
    let sweep = |graph: &Graph| Sweep::new(graph, x, straight).run();
    let flip = |node: &mut Node| node.sides.iter_mut().for_each(|edges| edges.reverse());
    let free = |node: &Node| !node.handed && node.sides.iter().any(|edges| edges.len() > 1);
    let candidates: Vec<usize> = (0..graph.nodes.len()).filter(|&node| free(&graph.nodes[node])).collect();
    let mut best = sweep(graph);
    // Some tools give the hand of a switch as seen going up the track, not from its toe. Then all those that trail are mirrored.
    let mirror_trailing = |graph: &mut Graph| {
        for node in graph.nodes.iter_mut().filter(|node| node.handed) {
            let toe = [WEST, EAST].into_iter().find(|&side| node.sides[side].len() == 1);
            let port = toe.and_then(|side| graph.edges[node.sides[side][0]].ports[1 - side]);
            if port.is_some_and(|port| port.end == Direction::Down) {
                flip(node);
            }
        }
    };
    if best.flaws > 0 {
        mirror_trailing(graph);
        let mirrored = sweep(graph);
        if mirrored.flaws * 2 < best.flaws { best = mirrored } else { mirror_trailing(graph) }
    }
    let mut random = fastrand::Rng::with_seed(0);
    let mut current = best.flaws;
    for _ in 0..(SEARCH_BUDGET / graph.nodes.len()).min(candidates.len() * 30) {
        if best.flaws == 0 {
            break;
        }
        let node = candidates[random.usize(..candidates.len())];
        flip(&mut graph.nodes[node]);
        let order = sweep(graph);
        // Changes that gain nothing are kept, since a crossing often needs two to go.
        if order.flaws > current {
            flip(&mut graph.nodes[node]);
        } else {
            current = order.flaws;
            best = if order.flaws < best.flaws { order } else { best };
        }
    }
    best
}

#[derive(Clone, Copy)]
struct Gap {
    item: usize,
    /// The node at its west end, if it lies between two tracks.
    opener: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Track {
    Running(usize),
    /// It has ended at this node, and keeps its place until its neighbours close round it.
    Ended(usize),
}

#[derive(Clone, Copy)]
struct Lane {
    track: Track,
    below: Gap,
}

#[derive(Default)]
struct Front {
    top: usize,
    lanes: Vec<Lane>,
    /// Nodes where its tracks begin, which nothing bounds to the west.
    beginnings: Vec<usize>,
}

impl Front {
    fn gap_above(&self, lane: usize) -> Gap {
        lane.checked_sub(1).map_or(Gap { item: self.top, opener: None }, |above| self.lanes[above].below)
    }
}

/// A gap of one front as the place for another. Slots are ordered by their first fields, the best first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Slot {
    crossings: usize,
    /// How far the guest reaches west of where the gap opens.
    overhang: i64,
    enclosed: usize,
    size: usize,
    host: usize,
    at: usize,
    guest: usize,
}

struct Sweep<'a> {
    graph: &'a Graph,
    x: &'a [i64],
    straight: &'a [[i64; 2]],
    /// For each front a linked list, from the top, of every edge, node and gap that it has passed.
    next: Vec<Option<usize>>,
    fronts: Vec<Front>,
    front_of: Vec<usize>,
    precedences: Vec<[usize; 2]>,
    flaws: usize,
}

impl<'a> Sweep<'a> {
    fn new(graph: &'a Graph, x: &'a [i64], straight: &'a [[i64; 2]]) -> Self {
        let (next, front_of) = (vec![None; graph.edges.len() + graph.nodes.len()], vec![0; graph.edges.len()]);
        Self { graph, x, straight, next, fronts: Vec::new(), front_of, precedences: Vec::new(), flaws: 0 }
    }

    fn run(mut self) -> Order {
        let Graph { nodes, edges } = self.graph;
        let mut waiting: Vec<usize> = nodes.iter().map(|node| node.sides[WEST].len()).collect();
        let beginnings = (0..nodes.len()).filter(|&node| waiting[node] == 0);
        let mut ready: BinaryHeap<_> = beginnings.map(|node| Reverse((self.x[node], node, false))).collect();
        while let Some(Reverse((at, node, put_off))) = ready.pop() {
            let blocked = || {
                nodes[node].sides[WEST]
                    .windows(2)
                    .any(|pair| self.slots(pair[0], pair[1]).iter().all(|slot| slot.crossings > 0))
            };
            if !put_off && blocked() {
                ready.push(Reverse((at + STRETCH, node, true)));
                continue;
            }
            self.pass(node);
            for next in nodes[node].sides[EAST].iter().map(|&edge| edges[edge].nodes[EAST]) {
                waiting[next] -= 1;
                if waiting[next] == 0 {
                    ready.push(Reverse((self.x[next].max(at), next, false)));
                }
            }
        }
        let mut ranks = vec![0; self.next.len()];
        let top = self.fronts.iter().find(|front| !front.lanes.is_empty()).map(|front| front.top);
        std::iter::successors(top, |&item| self.next[item]).enumerate().for_each(|(rank, item)| ranks[item] = rank);
        ranks.truncate(edges.len() + nodes.len());
        Order { ranks, precedences: self.precedences, flaws: self.flaws }
    }

    fn insert_after(&mut self, earlier: usize, item: usize) -> usize {
        self.next[item] = self.next[earlier].replace(item);
        item
    }

    fn new_item(&mut self) -> usize {
        self.next.push(None);
        self.next.len() - 1
    }

    fn find(&self, edge: usize) -> (usize, usize) {
        let front = self.front_of[edge];
        (front, self.fronts[front].lanes.iter().position(|lane| lane.track == Track::Running(edge)).unwrap_or(0))
    }

    /// The two ways to bring edges together: the upper one's front takes in the lower one's, or the other way round.
    fn slots(&self, upper: usize, lower: usize) -> [Slot; 2] {
        let running = |lanes: &[Lane]| lanes.iter().filter(|lane| matches!(lane.track, Track::Running(_))).count();
        let ((first, a), (second, b)) = (self.find(upper), self.find(lower));
        if first == second {
            let crossings = running(&self.fronts[first].lanes[a.min(b) + 1..a.max(b)]);
            return [Slot { crossings, host: first, guest: first, ..Slot::default() }; 2];
        }
        let slot = |host: usize, at: usize, guest: usize, between: &[Lane]| {
            let Front { lanes, beginnings, .. } = &self.fronts[guest];
            let westmost = beginnings.iter().map(|&node| self.x[node]).min();
            let opener = self.fronts[host].gap_above(at).opener;
            let overhang = opener.zip(westmost).map_or(0, |(opener, westmost)| (self.x[opener] - westmost).max(0));
            let crossings = running(between) + if overhang > STRETCH { running(lanes) } else { 0 };
            Slot { crossings, overhang, enclosed: between.len(), size: lanes.len(), host, at, guest }
        };
        [
            slot(first, a + 1, second, &self.fronts[second].lanes[..b]),
            slot(second, b, first, &self.fronts[first].lanes[a + 1..]),
        ]
    }

    /// Asks for one node to lie west of another, unless that stretches the plan more than a crossing is worth.
    fn precede(&mut self, west: usize, east: usize) {
        if self.x[west] <= self.x[east] + STRETCH {
            self.precedences.push([west, east]);
        } else {
            self.flaws += 2;
        }
    }

    fn join(&mut self, upper: usize, lower: usize) {
        let [under, over] = self.slots(upper, lower);
        let Slot { host, at, guest, .. } = under.min(over);
        if host == guest {
            return;
        }
        let gap = self.fronts[host].gap_above(at);
        let Front { top, mut lanes, beginnings } = std::mem::take(&mut self.fronts[guest]);
        if let Some(last) = lanes.last_mut() {
            self.next[last.below.item] = self.next[gap.item].replace(top);
            last.below.opener = gap.opener;
        }
        for lane in &lanes {
            if let Track::Running(edge) = lane.track {
                self.front_of[edge] = host;
            }
        }
        self.fronts[host].lanes.splice(at..at, lanes);
        match gap.opener {
            Some(opener) => beginnings.into_iter().for_each(|beginning| self.precede(opener, beginning)),
            None => self.fronts[host].beginnings.extend(beginnings),
        }
    }

    fn pass(&mut self, node: usize) {
        let Node { sides: [west, east], across, .. } = &self.graph.nodes[node];
        let item = self.graph.edges.len() + node;
        west.windows(2).for_each(|pair| self.join(pair[0], pair[1]));
        let mut arriving = west.clone();
        arriving.sort_by_key(|&edge| self.find(edge));
        self.flaws += usize::from(self.graph.nodes[node].handed && arriving != *west);
        let (front, lane) =
            if arriving.is_empty() { self.begin(node, item) } else { self.close(node, item, &arriving) };
        // The two tracks of a crossing change places.
        let opposite = |&edge: &usize| across.iter().find(|pair| pair[WEST] == edge).map(|pair| pair[EAST]);
        let leaving =
            if across.is_empty() { east.clone() } else { arriving.iter().rev().filter_map(opposite).collect() };
        let below = self.fronts[front].lanes[lane].below;
        let mut lanes = Vec::new();
        let mut last = item;
        for (n, &edge) in leaving.iter().enumerate() {
            self.front_of[edge] = front;
            let more = n + 1 < leaving.len();
            if n == 0 && more {
                self.insert_after(self.fronts[front].gap_above(lane).item, edge);
            } else {
                last = self.insert_after(last, edge);
            }
            if more {
                let gap = self.new_item();
                last = self.insert_after(last, gap);
            }
            lanes.push(Lane {
                track: Track::Running(edge),
                below: if more { Gap { item: last, opener: Some(node) } } else { below },
            });
        }
        if lanes.is_empty() {
            lanes.push(Lane { track: Track::Ended(node), below });
        }
        self.fronts[front].lanes.splice(lane..=lane, lanes);
    }

    fn begin(&mut self, node: usize, item: usize) -> (usize, usize) {
        let (top, bottom) = (self.new_item(), self.new_item());
        self.insert_after(top, item);
        self.insert_after(item, bottom);
        let lane = Lane { track: Track::Ended(node), below: Gap { item: bottom, opener: None } };
        self.fronts.push(Front { top, lanes: vec![lane], beginnings: vec![node] });
        (self.fronts.len() - 1, 0)
    }

    /// Merges the arriving edges into the lane of the straightest, and gives that lane.
    fn close(&mut self, node: usize, item: usize, arriving: &[usize]) -> (usize, usize) {
        let main = arriving.iter().copied().max_by_key(|&edge| self.straight[edge][EAST]).unwrap_or_default();
        let (front, lane) = self.find(main);
        let (first, last) = (self.find(arriving[0]).1, self.find(arriving[arriving.len() - 1]).1);
        let lowest = lane == last && first < last;
        self.insert_after(if lowest { self.fronts[front].gap_above(lane).item } else { main }, item);
        let mut kept: Vec<Lane> = Vec::new();
        for n in first..=last {
            let here = self.fronts[front].lanes[n];
            match here.track {
                Track::Running(edge) if edge == main || !arriving.contains(&edge) => {
                    self.flaws += if edge == main { 0 } else { 2 };
                    kept.push(here);
                    continue;
                }
                Track::Running(_) => {}
                Track::Ended(end) => self.precede(end, node),
            }
            if let Some(above) = kept.last_mut() {
                above.below = here.below;
            }
        }
        self.fronts[front].lanes.splice(first..=last, kept);
        self.find(main)
    }
}
