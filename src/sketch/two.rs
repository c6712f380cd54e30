//! A sketch as railML 2.5.

use super::element::{Element, element, list, reference};
use super::{End, Item, Route, Sketch, Track, What, end_word, side_word};
use crate::design::{Direction, Length, Lie, Side};

/// Says which connection is on a switch's branch or a crossing's leg.
type Partners<'a> = rustc_hash::FxHashMap<(&'a str, Option<Direction>), String>;

pub(super) fn write(sketch: &Sketch) -> Element {
    let mut partners = Partners::default();
    for (track, end) in sketch.tracks.iter().flat_map(|track| Direction::BOTH.map(|end| (track, end))) {
        if let End::Joined(name, side) = track.ends[end as usize] {
            partners.insert((name, side), connection_id(track.tag.id, Some(end)));
        }
    }
    let areas = sketch.sections.iter().map(|(tag, limits)| {
        element("genericArea")
            .tagged(tag)
            .with("type", "trackSection")
            .holding(limits.iter().map(|limit| reference("isLimitedBy", limit)))
    });
    let branches = sketch.branches();
    let infrastructure = element("infrastructure")
        .with("id", "infrastructure")
        .holding(list("tracks", sketch.tracks.iter().map(|one| track(one, &partners))))
        .holding(list("genericAreas", areas))
        .holding(list("routes", sketch.routes.iter().map(|one| route(one, &branches))));
    element("railml")
        .with("xmlns", "https://www.railml.org/schemas/2021")
        .with("version", "2.5")
        .holding([infrastructure])
}

fn connection_id(owner: &str, side: Option<Direction>) -> String {
    format!("{owner}.{}.connection", side.map_or("branch", end_word))
}

fn track(track: &Track, partners: &Partners) -> Element {
    let ends = [("trackBegin", Direction::Down, Length::ZERO), ("trackEnd", Direction::Up, track.length)].map(
        |(name, end, pos)| {
            let content = match &track.ends[end as usize] {
                End::Open(id) => Some(element("openEnd").with("id", id)),
                End::Buffer(id) => Some(element("bufferStop").with("id", id)),
                End::Loose => None,
                End::Joined(other, side) => Some(
                    element("connection")
                        .with("id", connection_id(track.tag.id, Some(end)))
                        .with("ref", connection_id(other, *side)),
                ),
            };
            element(name)
                .with("id", format!("{}.{}", track.tag.id, end_word(end)))
                .with("pos", pos.metres())
                .holding(content)
        },
    );
    let group = |name| {
        list(name, track.items.iter().filter(|one| container(one.what).0 == name).map(|one| item(one, partners)))
    };
    let groups = |names: &[&'static str]| names.iter().filter_map(|&name| group(name)).collect::<Vec<_>>();
    element("track")
        .tagged(&track.tag)
        .holding([element("trackTopology").holding(ends).holding(group("connections"))])
        .holding(list(
            "trackElements",
            groups(&["speedChanges", "gradientChanges", "tunnels", "bridges", "levelCrossings"]),
        ))
        .holding(list("ocsElements", groups(&["signals", "trainDetectionElements", "balises", "derailers"])))
}

fn container(what: What) -> (&'static str, &'static str) {
    match what {
        What::Signal { .. } => ("signals", "signal"),
        What::Switch { .. } => ("connections", "switch"),
        What::Crossing { .. } => ("connections", "crossing"),
        What::Detector | What::Clearance => ("trainDetectionElements", "trainDetector"),
        What::Derailer => ("derailers", "derailer"),
        What::Balise => ("balises", "balise"),
        What::LevelCrossing => ("levelCrossings", "levelCrossing"),
        What::Speed(_) => ("speedChanges", "speedChange"),
        What::Gradient(_) => ("gradientChanges", "gradientChange"),
        What::Tunnel(_) => ("tunnels", "tunnel"),
        What::Bridge(_) => ("bridges", "brigde"),
    }
}

fn item(item: &Item, partners: &Partners) -> Element {
    let connection = |side, outgoing| {
        element("connection")
            .with("id", connection_id(item.tag.id, side))
            .maybe("ref", partners.get(&(item.tag.id, side)))
            .with("orientation", if outgoing { "outgoing" } else { "incoming" })
    };
    let base = element(container(item.what).1).tagged(&item.tag).with("pos", item.pos.metres());
    match item.what {
        What::Signal { direction, kind, function, is_virtual } => base
            .with("dir", direction.word())
            .with("type", kind)
            .maybe("function", function)
            .maybe("virtual", is_virtual.then_some(true)),
        What::Switch { facing, branch, by_hand } => base
            .maybe("remoteOperated", by_hand.then_some(false))
            .holding([connection(None, facing).with("course", side_word(branch))]),
        What::Crossing { slip } => base
            .maybe("type", slip.then_some("doubleSwitchCrossing"))
            .holding(Direction::BOTH.map(|side| connection(Some(side), side == Direction::Up))),
        What::Speed(speed) => base.with("vMax", speed),
        What::Gradient(slope) => base.with("slope", slope),
        What::Tunnel(length) | What::Bridge(length) => base.with("length", length.metres()),
        _ => base,
    }
}

fn route(route: &Route, branches: &rustc_hash::FxHashMap<&str, Side>) -> Element {
    let position = |name, &(switch, lie): &(&str, Lie)| {
        let word = if lie == Lie::Normal {
            "straight"
        } else {
            side_word(branches.get(switch).copied().unwrap_or(Side::Left))
        };
        element(name).with("switchRef", switch).with("switchPosition", word)
    };
    element("route")
        .tagged(&route.tag)
        .with("entryRef", route.entry)
        .with("exitRef", route.exit)
        .maybe("overlapEndRef", route.overlap.as_ref().map(|(end, _)| end))
        .holding(route.switches.iter().map(|lie| position("switchAndPosition", lie)))
        .holding(route.overlap.iter().flat_map(|(_, lies)| lies).map(|lie| position("overlapSwitchAndPosition", lie)))
        .holding(list("releaseGroup", route.sections.iter().map(|section| reference("trackSectionRef", section))))
}
