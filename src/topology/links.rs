//! The track as a train meets it: cut into links at every joint between sections, every junction, and every
//! signal at which a route begins or ends.

use std::collections::BTreeSet;
use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Edge, Move, Railway};
use crate::design::{Kind, Length, ObjectId, Setting};

/// A signal this near to a joint is taken to stand at it.
const TOLERANCE: Length = Length(10_000);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinkId(pub usize);

/// Plain track within one section, in one direction.
#[derive(Default)]
pub struct Link {
    /// `None` where nothing detects a train.
    pub section: Option<ObjectId>,
    pub reversed: Option<LinkId>,
    /// Those at its far end that face a train on it, and at which a route begins or ends.
    pub signals: Vec<ObjectId>,
    /// Those of the signals that a train obeys.
    pub main_signals: Vec<ObjectId>,
    /// What stands at its far end.
    pub ahead: Vec<ObjectId>,
    pub onward: Vec<Onward>,
    pub before: Vec<LinkId>,
}

/// A way on to the next link.
pub struct Onward {
    pub to: LinkId,
    pub settings: Vec<Setting>,
}

pub struct Links {
    all: Vec<Link>,
    of_edge: Vec<Option<LinkId>>,
    /// For a signal and an edge that faces it, the edge at whose far end it is taken to stand.
    stands: FxHashMap<(ObjectId, Edge), Edge>,
}

impl Index<LinkId> for Links {
    type Output = Link;
    fn index(&self, id: LinkId) -> &Link {
        &self.all[id.0]
    }
}

impl Link {
    pub fn is_gated(&self) -> bool {
        !self.main_signals.is_empty()
    }

    /// The next link, if no switch lies before it.
    pub fn plain_onward(&self) -> Option<LinkId> {
        match &self.onward[..] {
            [only] if only.settings.is_empty() => Some(only.to),
            _ => None,
        }
    }
}

impl Links {
    pub(super) fn derive(railway: &Railway) -> Self {
        let Railway { design, graph, .. } = railway;
        let track = Track::new(railway);
        let stands = track.stands();
        let posts: FxHashSet<Edge> = stands.values().copied().collect();
        let within = |edge: Edge| {
            let is_cut = |&next: &Edge| {
                track.section(edge) != track.section(next)
                    || [edge, next.reversed()].iter().any(|edge| posts.contains(edge) || track.ends.contains(edge))
            };
            track.plain_next(edge).filter(|next| !is_cut(next))
        };
        let mut links = Self { all: Vec::new(), of_edge: vec![None; graph.pieces.len() * 2], stands };
        let inner: FxHashSet<Edge> = graph.edges().filter_map(within).collect();
        let mut lasts = Vec::new();
        for first in graph.edges().filter(|edge| !inner.contains(edge)) {
            let mut last = first;
            for edge in std::iter::successors(Some(first), |&edge| within(edge)).take(links.of_edge.len()) {
                (links.of_edge[edge.0 as usize], last) = (Some(LinkId(lasts.len())), edge);
            }
            lasts.push(last);
            let ahead = graph.met(last).iter().map(|met| met.object).collect();
            links.all.push(Link { section: track.section(first), ahead, ..Link::default() });
        }
        for (from, &last) in lasts.iter().enumerate() {
            links.all[from].reversed = links.at(last.reversed());
            for next in track.moves_from(last).iter().filter(|next| next.is_navigable(design)) {
                let Some(to) = links.at(next.to) else { continue };
                links.all[from].onward.push(Onward { to, settings: next.settings(design).to_vec() });
                links.all[to.0].before.push(LinkId(from));
            }
        }
        let posts: BTreeSet<(ObjectId, Edge)> = links.stands.iter().map(|(key, &edge)| (key.0, edge)).collect();
        for (signal, edge) in posts {
            if let Some(link) = links.at(edge) {
                links.all[link.0].signals.push(signal);
                links.all[link.0].main_signals.extend(design.is_main_signal(signal).then_some(signal));
            }
        }
        links
    }

    pub fn all(&self) -> impl ExactSizeIterator<Item = (LinkId, &Link)> + Clone {
        self.all.iter().enumerate().map(|(number, link)| (LinkId(number), link))
    }

    /// `None` only on a ring with nothing on it.
    pub fn at(&self, edge: Edge) -> Option<LinkId> {
        self.of_edge[edge.0 as usize]
    }

    /// The edge at whose far end an object is taken to stand, for a train that comes to it on `edge`.
    pub(super) fn stand(&self, object: Option<ObjectId>, edge: Edge) -> Edge {
        object.and_then(|object| self.stands.get(&(object, edge))).copied().unwrap_or(edge)
    }
}

/// The graph's edges, with the section of each.
struct Track<'a> {
    railway: &'a Railway,
    /// The edges that run into an end of the track.
    ends: FxHashSet<Edge>,
    /// By piece.
    sections: Vec<Option<ObjectId>>,
}

impl<'a> Track<'a> {
    fn new(railway: &'a Railway) -> Self {
        let Railway { design, graph, .. } = railway;
        let ends = graph.ends(design).map(|(edge, _)| edge).collect();
        let ups = graph.edges().step_by(2);
        let sections = ups.map(|edge| railway.sections().at(edge).map(|section| section.id)).collect();
        let mut track = Self { railway, ends, sections };
        // The graph has a piece of no extent beyond each end of the track, on which no train stands.
        let beyond = track.ends.iter().flat_map(|&edge| graph.moves_from(edge)).map(|next| next.to);
        let stubs: FxHashSet<usize> = beyond.filter(|&edge| !graph.piece(edge).has_extent()).map(Edge::piece).collect();
        stubs.iter().for_each(|&piece| track.sections[piece] = None);
        // Two detectors in one point leave no gap between their sections.
        for edge in graph.edges().filter(|edge| railway.sections().at(*edge).is_some()) {
            let mut at = edge;
            while let Some(next) = track.plain_next(at)
                && track.section(at).is_some()
                && track.section(next).is_none()
                && !graph.piece(next).has_extent()
                && !stubs.contains(&next.piece())
                && graph.moves_from(next).iter().all(|onward| onward.junction(design).is_none())
            {
                track.sections[next.piece()] = track.section(at);
                at = next;
            }
        }
        track
    }

    fn section(&self, edge: Edge) -> Option<ObjectId> {
        self.sections[edge.piece()]
    }

    fn moves_from(&self, edge: Edge) -> &'a [Move] {
        if self.ends.contains(&edge) { &[] } else { self.railway.graph.moves_from(edge) }
    }

    fn plain_next(&self, edge: Edge) -> Option<Edge> {
        match self.moves_from(edge) {
            [only] if only.junction(&self.railway.design).is_none() => Some(only.to),
            _ => None,
        }
    }

    fn stands(&self) -> FxHashMap<(ObjectId, Edge), Edge> {
        let Railway { design, graph, .. } = self.railway;
        let listed: FxHashSet<ObjectId> =
            design.table.routes.iter().flat_map(|row| [row.entry, row.exit]).flatten().collect();
        let is_post =
            |object| design.is_main_signal(object) || design[object].kind == Kind::Signal && listed.contains(&object);
        let posts: Vec<_> = graph.meetings().filter(|(_, met)| met.faces && is_post(met.object)).collect();
        let facing: FxHashSet<Edge> = posts.iter().map(|&(edge, _)| edge).collect();
        let mut joints: Vec<_> =
            facing.iter().filter_map(|&edge| Some((self.nearest_joint(edge, &facing)?, edge))).collect();
        joints.sort_unstable();
        // Of two signals on either side of one joint, the nearer has it.
        let mut taken = FxHashSet::default();
        let moved: FxHashMap<Edge, Edge> = joints
            .into_iter()
            .filter(|((_, joint), _)| taken.insert(*joint))
            .map(|((_, joint), edge)| (edge, joint))
            .collect();
        posts.iter().map(|&(edge, met)| ((met.object, edge), moved.get(&edge).copied().unwrap_or(edge))).collect()
    }

    /// The edge that comes to the joint which a signal guards, and how far off that is. Out on the line, where no
    /// train is detected, a signal guards the first joint after it however far that is.
    fn nearest_joint(&self, signal: Edge, signals: &FxHashSet<Edge>) -> Option<(Length, Edge)> {
        let graph = &self.railway.graph;
        let walk = |forwards: bool| {
            let (mut at, mut distance) = (signal, Length::ZERO);
            let most = if forwards && self.section(signal).is_none() { Length(i64::MAX) } else { TOLERANCE };
            for _ in 0..graph.pieces.len() {
                if self.plain_next(at).is_some_and(|next| self.section(next) != self.section(at)) {
                    return Some((distance, at));
                }
                let next = if forwards { self.plain_next(at)? } else { self.plain_next(at.reversed())?.reversed() };
                let crossed = graph.piece(if forwards { next } else { at });
                distance = distance + crossed.length.unwrap_or(Length(i64::MAX));
                if distance > most || signals.contains(&next) {
                    return None;
                }
                at = next;
            }
            None
        };
        walk(true).into_iter().chain(walk(false)).min()
    }
}
