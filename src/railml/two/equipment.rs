//! What stands along a track: signals, detectors and the like, and its speeds, gradients and structures.

use std::collections::BTreeMap;

use roxmltree::Node;
use rustc_hash::FxHashSet;

use super::tracks::Track;
use crate::design::{
    DefectKind, Direction, Kind, Length, ObjectId, Placement, Signal, SignalFunction, SignalType, Stretch, StretchKind,
};
use crate::railml::index::Reader;
use crate::railml::values::{Element, SIGNAL_TYPES};

const POINT_OBJECTS: [Kind; 6] =
    [Kind::Signal, Kind::TrainDetector, Kind::Derailer, Kind::LevelCrossing, Kind::Balise, Kind::Border];

/// A speed or a gradient, which holds from here to the next change. `None` is a value that is not known.
struct Change {
    object: ObjectId,
    pos: Length,
    value: Option<f64>,
}

pub(super) fn place<'a>(reader: &mut Reader<'a>, track: &Track<'a>) {
    let mut speeds: BTreeMap<_, Vec<Change>> = BTreeMap::new();
    let mut gradients = Vec::new();
    for node in track.node.descendants() {
        let Some(object) = reader.object(node) else { continue };
        let kind = reader.design[object].kind;
        if matches!(kind, Kind::BufferStop | Kind::OpenEnd) {
            let end = if node.parent() == track.ends[0] { Direction::Down } else { Direction::Up };
            let pos = node.parent().and_then(|parent| reader.design[reader.owner(parent)].pos);
            (reader.edit(object).track, reader.edit(object).pos) = (Some(track.object), pos);
            reader.place_at_end(object, track.port(end));
        }
        if !POINT_OBJECTS.contains(&kind) && ![Kind::Speed, Kind::Gradient, Kind::Tunnel, Kind::Bridge].contains(&kind)
        {
            continue;
        }
        let Some(pos) = track.position(reader, object) else { continue };
        let direction = direction(reader, node);
        match kind {
            Kind::Speed => {
                let value = if node.value("vMax") == Some("end") { None } else { reader.number(node, "vMax") };
                let profile = (node.value("profileRef"), node.value("etcsTrainCategory"));
                speeds.entry((direction, profile)).or_default().push(Change { object, pos, value });
            }
            Kind::Gradient => gradients.push(Change { object, pos, value: reader.number(node, "slope") }),
            Kind::Tunnel | Kind::Bridge => {
                if let Some(length) = reader.length(node, "length") {
                    stretch(reader, track, object, [pos, pos + length], StretchKind::Structure);
                }
            }
            // Far off its track, the object could be anywhere, and a guess would make other things look wrong.
            _ if reader.design[object].pos.is_some_and(|stated| !stated.is_near(pos)) => {}
            _ => {
                let (segment, offset) = track.locate(pos);
                reader.design.placements.push(Placement { object, segment, offset, direction });
            }
        }
    }
    if speeds.is_empty() {
        group_speeds(reader, track);
    }
    for ((way, _), changes) in speeds {
        hold(reader, track, changes, way.unwrap_or(Direction::Up), |speed| StretchKind::Speed(speed, way));
    }
    hold(reader, track, gradients, Direction::Up, StretchKind::Gradient);
}

fn direction<'a>(reader: &mut Reader<'a>, node: Node<'a, 'a>) -> Option<Direction> {
    let words = [
        ("up", Some(Direction::Up)),
        ("down", Some(Direction::Down)),
        ("both", None),
        ("none", None),
        ("unknown", None),
    ];
    reader.word(node, "dir", &words).flatten()
}

/// Each change holds until the next, for a train running `way`.
fn hold(
    reader: &mut Reader,
    track: &Track,
    mut changes: Vec<Change>,
    way: Direction,
    kind: impl Fn(f64) -> StretchKind,
) {
    changes.sort_by_key(|change| if way == Direction::Up { change.pos.0 } else { -change.pos.0 });
    let last = if way == Direction::Up { track.end } else { track.begin };
    for (n, change) in changes.iter().enumerate() {
        let until = changes.get(n + 1).map_or(last, |next| next.pos);
        if let Some(value) = change.value {
            stretch(reader, track, change.object, [change.pos, until], kind(value));
        }
    }
}

/// A track with no speed changes may have its speed from a group of attributes.
fn group_speeds<'a>(reader: &mut Reader<'a>, track: &Track<'a>) {
    for reference in track.node.below("infraAttrGroupRef") {
        let Some(group) = reader.look_up(reference.value("ref")) else { continue };
        for speed in reader.node(group).below("speed").filter_map(|speed| speed.value("vMax")?.parse().ok()) {
            stretch(reader, track, group, [track.begin, track.end], StretchKind::Speed(speed, None));
        }
    }
}

fn stretch(reader: &mut Reader, track: &Track, object: ObjectId, ends: [Length; 2], kind: StretchKind) {
    let covered = track.cover(ends[0].min(ends[1]), ends[0].max(ends[1]));
    reader.design.stretches.extend(covered.map(|(segment, from, to)| Stretch { object, segment, from, to, kind }));
}

/// Reads what each signal is, and records the objects that stand on no track.
pub(super) fn finish(reader: &mut Reader) {
    let laid: FxHashSet<ObjectId> = reader.design.segments.iter().map(|segment| segment.carrier).collect();
    for kind in POINT_OBJECTS.into_iter().chain([Kind::Switch, Kind::Crossing]) {
        for (object, node) in reader.of_kind(kind) {
            if !reader.design[object].track.is_some_and(|track| laid.contains(&track)) {
                reader.defect(node, DefectKind::Value, "is not where railML puts it on a track");
            }
            if kind == Kind::Signal {
                signal(reader, object, node);
            }
        }
    }
}

fn signal<'a>(reader: &mut Reader<'a>, object: ObjectId, node: Node<'a, 'a>) {
    use {SignalFunction as Function, SignalType as Type};
    let functions = [
        ("home", Function::Home),
        ("exit", Function::Exit),
        ("blocking", Function::Blocking),
        ("intermediate", Function::Intermediate),
        ("other:", Function::Other),
    ];
    let mut kind = reader.word(node, "type", &SIGNAL_TYPES);
    if kind.is_none()
        && ["speed", "milepost", "catenary", "trainRadio", "braking", "line"]
            .iter()
            .any(|board| node.child(board).is_some())
    {
        kind = Some(Type::Other);
    }
    if kind.is_some_and(|kind| kind != Type::Other)
        && node.value("dir").is_none_or(|dir| ["none", "unknown"].contains(&dir))
    {
        reader.defect(node, DefectKind::Value, "does not say which way it faces");
    }
    let function = reader.word(node, "function", &functions);
    let is_virtual = reader.flag(node, "virtual").unwrap_or(false);
    reader.design.signals.push(Signal { object, kind, function, is_virtual });
}
