//! What follows from the layout without any route: headings, networks and sections.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Facts;
use super::relation::{ANY, Definition, METRES, column, lie, of, relation, row};
use crate::design::{Design, Kind, Length, ObjectId, StretchKind};

pub(super) fn relations() -> Vec<Definition> {
    headings().into_iter().chain(places()).chain(sections().map(|definition| definition.needs(no_detectors))).collect()
}

pub(super) fn no_detectors(design: &Design) -> Option<&'static str> {
    design.of_kind(Kind::TrainDetector).next().is_none().then_some("the design has no train detectors")
}

fn headings() -> [Definition; 4] {
    let heading = || column(Kind::Heading);
    [
        relation(
            "meets",
            [heading(), ("Object", ANY)],
            "A heading is a train coming to a point where objects stand, from one side. This is what stands there.",
            |facts, out| facts.railway.graph.meetings().for_each(|(edge, met)| row![out, edge, met.object]),
        ),
        relation(
            "faces",
            [heading(), ("Object", ANY)],
            "As `meets`, but only what applies to that train: a signal for its direction, a facing switch, an end that it runs into.",
            |facts, out| {
                facts
                    .railway
                    .graph
                    .meetings()
                    .filter(|(_, met)| met.faces)
                    .for_each(|(edge, met)| row![out, edge, met.object])
            },
        ),
        relation(
            "step",
            [heading(), ("Next", of(&[Kind::Heading])), METRES],
            "A train runs from one heading to the next. Recursion over this follows the track, and never turns round at a switch.",
            |facts, out| {
                facts.railway.adjacency().steps.iter().for_each(|step| row![out, step.first.from, step.to, step.length])
            },
        ),
        relation(
            "switchLeg",
            [column(Kind::Switch), lie(), heading(), METRES],
            "The first heading along a leg, going away from the switch.",
            |facts, out| {
                for step in &facts.railway.adjacency().steps {
                    for setting in step.first.settings(facts.design()).iter().filter(|setting| setting.facing) {
                        row![out, setting.switch, setting.lie, step.to, step.length];
                    }
                }
            },
        ),
    ]
}

fn places() -> [Definition; 6] {
    let carrier = |name| (name, of(&[Kind::Track, Kind::NetElement]));
    let structure = || ("Structure", of(&[Kind::Tunnel, Kind::Bridge]));
    [
        relation(
            "adjacent",
            [("A", ANY), ("B", ANY), METRES],
            "B is the next thing along the track from A, on either side.",
            |facts, out| {
                let graph = &facts.railway.graph;
                for step in &facts.railway.adjacency().steps {
                    for (here, there) in
                        graph.met(step.first.from).iter().flat_map(|a| graph.met(step.to).iter().map(move |b| (a, b)))
                    {
                        row![out, here.object, there.object, step.length];
                    }
                }
            },
        ),
        relation(
            "samePoint",
            [("A", ANY), ("B", ANY)],
            "Two objects stand at one point, even if on either side of a joint.",
            |facts, out| {
                facts.railway.adjacency().same_point.iter().for_each(|&(a, b)| row![out, a, b]);
            },
        ),
        relation(
            "within",
            [("Object", ANY), structure()],
            "The object stands in the tunnel or on the bridge.",
            |facts, out| {
                for placement in &facts.design().placements {
                    for stretch in facts.stretches_on(placement.segment) {
                        if stretch.kind == StretchKind::Structure
                            && (stretch.from..=stretch.to).contains(&placement.offset)
                        {
                            row![out, placement.object, stretch.object];
                        }
                    }
                }
            },
        ),
        relation(
            "extentKnown",
            [structure()],
            "The file says where the tunnel or bridge begins and ends.",
            |facts, out| {
                let structures =
                    facts.design().stretches.iter().filter(|stretch| stretch.kind == StretchKind::Structure);
                structures.for_each(|stretch| row![out, stretch.object]);
            },
        ),
        relation(
            "network",
            [("Object", ANY), carrier("First")],
            "Things that are joined by track form a network, which is known by the track or net element in it whose id is first.",
            |facts, out| {
                let firsts = networks(facts);
                for (id, _) in facts.design().all() {
                    facts.network_of(id).into_iter().for_each(|network| row![out, id, firsts[&network].first]);
                }
            },
        ),
        relation("mainNetwork", [carrier("First")], "The longest network.", |facts, out| {
            let rank =
                |network: &Network| (network.length, network.segments, Reverse(&facts.design()[network.first].id));
            networks(facts).into_values().max_by_key(rank).into_iter().for_each(|network| row![out, network.first]);
        }),
    ]
}

struct Network {
    first: ObjectId,
    length: Length,
    segments: usize,
}

fn networks(facts: &Facts) -> FxHashMap<u32, Network> {
    let design = facts.design();
    let mut networks = FxHashMap::default();
    for (segment, &number) in design.segments.iter().zip(facts.railway.networks()) {
        let network =
            networks.entry(number).or_insert(Network { first: segment.carrier, length: Length::ZERO, segments: 0 });
        network.first = std::cmp::min_by_key(network.first, segment.carrier, |&carrier| &design[carrier].id);
        network.length = network.length + segment.length.unwrap_or_default();
        network.segments += 1;
    }
    networks
}

fn sections() -> [Definition; 5] {
    let section = || column(Kind::Section);
    [
        relation(
            "section",
            [section()],
            "A detection section: track that detectors and dead ends enclose, or that a declared section does.",
            |facts, out| facts.railway.sections().all.iter().for_each(|section| row![out, section.id]),
        ),
        relation(
            "sectionLimit",
            [section(), ("Limit", ANY)],
            "A detector or an end of the track at the edge of the section.",
            |facts, out| {
                for section in &facts.railway.sections().all {
                    section.limits.iter().for_each(|&(limit, _)| row![out, section.id, limit]);
                }
            },
        ),
        relation(
            "sectionWay",
            [section(), ("From", ANY), ("To", ANY), METRES],
            "The shortest way through the section from detector to detector, or to the end of the track if there is no such way.",
            |facts, out| {
                for section in &facts.railway.sections().all {
                    facts
                        .railway
                        .shortest_way(section)
                        .into_iter()
                        .for_each(|(from, to, length)| row![out, section.id, from, to, length]);
                }
            },
        ),
        relation(
            "inSection",
            [("Object", ANY), section()],
            "The object stands in the section or at its edge.",
            |facts, out| {
                for (edge, met) in facts.railway.graph.meetings() {
                    facts.railway.sections().at(edge).into_iter().for_each(|section| row![out, met.object, section.id]);
                }
            },
        ),
        relation(
            "switchSection",
            [column(Kind::Switch), section()],
            "The section that the switch lies in.",
            |facts, out| {
                for switch in &facts.design().switches {
                    let section = facts
                        .railway
                        .graph
                        .arrivals(switch.object)
                        .first()
                        .and_then(|&edge| facts.railway.sections().at(edge));
                    section.into_iter().for_each(|section| row![out, switch.object, section.id]);
                }
            },
        ),
    ]
}
