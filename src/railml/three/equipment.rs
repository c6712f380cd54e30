//! What stands on the net elements: signals, detectors and the like, and speeds, gradients and structures.

use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::locations::Spot;
use super::network::Network;
use crate::design::{
    DefectKind, Direction, Kind, ObjectId, Placement, Port, SegmentId, Signal, SignalFunction, SignalType, Stretch,
    StretchKind,
};
use crate::railml::index::Reader;
use crate::railml::values::{Element, SIGNAL_TYPES};

pub(super) fn place(reader: &mut Reader, network: &Network) {
    let joined = reader.joined_ports();
    let root = reader.node(ObjectId(0));
    let limits: FxHashSet<&str> =
        root.below("hasDemarcatingTraindetector").filter_map(|limit| limit.value("ref")).collect();
    for object in (0..reader.design.objects.len() as u32).map(ObjectId) {
        let (kind, node) = (reader.design[object].kind, reader.node(object));
        match kind {
            // A track circuit as a whole is no boundary, unless a section says that it is.
            Kind::TrainDetector
                if node.value("type") == Some("trackCircuit")
                    && !node.value("id").is_some_and(|id| limits.contains(id)) => {}
            Kind::Signal
            | Kind::TrainDetector
            | Kind::ClearancePoint
            | Kind::Derailer
            | Kind::LevelCrossing
            | Kind::Balise
            | Kind::Border
            | Kind::BufferStop
            | Kind::OpenEnd => {
                point(reader, network, object, &joined);
            }
            Kind::Speed | Kind::Gradient | Kind::Tunnel | Kind::Bridge => stretch(reader, network, object),
            _ => {}
        }
        if kind == Kind::Signal {
            signal(reader, object, node);
        }
    }
    assign_tracks(reader, network);
}

fn point(reader: &mut Reader, network: &Network, object: ObjectId, joined: &FxHashSet<Port>) {
    let (kind, node) = (reader.design[object].kind, reader.node(object));
    let faults = |reader: &Reader| reader.design.records.defects.len() + reader.design.records.faulty_references.len();
    let known_faults = faults(reader);
    let mut spots = network.spots(reader, node);
    if kind == Kind::LevelCrossing && spots.is_empty() {
        let middles = network.parts(reader, node).into_iter().map(|part| (part.segment, (part.from + part.to) / 2));
        spots.extend(middles.map(|(segment, offset)| Spot { segment, offset, pos: None, direction: None }));
    }
    let in_group =
        kind == Kind::Balise && node.value("belongsToBaliseGroup").or(node.value("belongsToParent")).is_some();
    // Borders and balise groups are often located on a coarser level only, and nothing derives from them.
    let optional = kind == Kind::Border || node.local() == "baliseGroup" || in_group;
    if spots.is_empty() && faults(reader) == known_faults && !optional {
        reader.defect(node, DefectKind::Value, "has no position on a microscopic net element");
    }
    // A road may cross several tracks. Anything else with two locations is one thing described twice.
    spots.truncate(if kind == Kind::LevelCrossing { usize::MAX } else { 1 });
    for Spot { segment, offset, pos, mut direction } in spots {
        if kind.ends_track() {
            let distance =
                |end: &Direction| if *end == Direction::Up { reader.design[segment].extent - offset } else { offset };
            direction = Direction::BOTH
                .into_iter()
                .filter(|&end| !joined.contains(&Port { segment, end }))
                .min_by_key(distance);
            if kind == Kind::OpenEnd && direction.is_none() {
                reader.edit(object).kind = Kind::Border;
            }
        }
        reader.edit(object).pos = pos;
        reader.design.placements.push(Placement { object, segment, offset, direction });
    }
}

fn stretch(reader: &mut Reader, network: &Network, object: ObjectId) {
    let (kind, node) = (reader.design[object].kind, reader.node(object));
    let value = match kind {
        Kind::Speed => reader.number(node, "maxSpeed"),
        Kind::Gradient => reader.number(node, "gradient"),
        _ => None,
    };
    for part in network.parts(reader, node) {
        let kind = match (kind, value) {
            (Kind::Speed, Some(speed)) => StretchKind::Speed(speed, part.direction),
            (Kind::Gradient, Some(rise)) => {
                StretchKind::Gradient(if part.forward == Direction::Up { rise } else { -rise })
            }
            (Kind::Tunnel | Kind::Bridge, _) => StretchKind::Structure,
            _ => continue,
        };
        reader.design.stretches.push(Stretch { object, segment: part.segment, from: part.from, to: part.to, kind });
    }
}

/// A signal with a signalIL is a main signal unless the file says otherwise.
fn signal<'a>(reader: &mut Reader<'a>, object: ObjectId, node: Node<'a, 'a>) {
    use {SignalFunction as Function, SignalType as Type};
    let functions = [
        ("main", (Type::Main, None)),
        ("entry", (Type::Main, Some(Function::Home))),
        ("exit", (Type::Main, Some(Function::Exit))),
        ("block", (Type::Main, Some(Function::Blocking))),
        ("blockInterface", (Type::Main, Some(Function::Blocking))),
        ("intermediate", (Type::Main, Some(Function::Intermediate))),
        ("intermediateStop", (Type::Main, Some(Function::Intermediate))),
        ("group", (Type::Main, Some(Function::Other))),
        ("junction", (Type::Main, Some(Function::Other))),
        ("lineInterface", (Type::Main, Some(Function::Other))),
        ("trackEnd", (Type::Main, Some(Function::Other))),
        ("other:", (Type::Main, Some(Function::Other))),
        ("barrage", (Type::Shunting, None)),
        ("shunting", (Type::Shunting, None)),
        ("distant", (Type::Distant, None)),
        ("repeater", (Type::Repeater, None)),
    ];
    let views = reader.views.get(&object).cloned().unwrap_or_default();
    let roles: Vec<_> =
        views.iter().map(|&view| reader.word(view, "function", &functions).unwrap_or((Type::Main, None))).collect();
    if roles.iter().filter(|(kind, _)| *kind == Type::Main).count() > 1 {
        reader.defect(
            node,
            DefectKind::Value,
            "has two signalIL as a main signal, so one may be meant for another signal",
        );
    }
    let mut kinds: Vec<Type> =
        node.all("isTrainMovementSignal").filter_map(|child| reader.word(child, "type", &SIGNAL_TYPES)).collect();
    if kinds.is_empty() {
        kinds.extend(roles.iter().map(|&(kind, _)| kind));
    }
    let is_board = |child: Node| {
        child.local().starts_with("is") && child.local().ends_with("Signal") || child.local() == "isStopPost"
    };
    let kind = match kinds.iter().min() {
        Some(Type::Main) if kinds.contains(&Type::Distant) => Some(Type::Combined),
        None if node.child("isTrainMovementSignal").is_none() && node.children().any(is_board) => Some(Type::Other),
        kind => kind.copied(),
    };
    let unfacing = |spot: Node| spot.value("applicationDirection").is_none();
    if kind.is_some_and(|kind| kind != Type::Other) && node.child("spotLocation").is_some_and(unfacing) {
        reader.defect(node, DefectKind::Value, "does not say which way it faces");
    }
    let constructed = node.child("signalConstruction").and_then(|construction| construction.value("type"));
    let is_virtual =
        constructed == Some("virtual") || views.iter().any(|&view| reader.flag(view, "isVirtual") == Some(true));
    reader.design.signals.push(Signal {
        object,
        kind,
        function: roles.iter().find_map(|&(_, function)| function),
        is_virtual,
    });
}

/// Gives each object the track that covers its place.
fn assign_tracks(reader: &mut Reader, network: &Network) {
    let mut covering: FxHashMap<SegmentId, Vec<(ObjectId, i64, i64)>> = FxHashMap::default();
    for (track, node) in reader.of_kind(Kind::Track) {
        for part in network.parts(reader, node) {
            covering.entry(part.segment).or_default().push((track, part.from, part.to));
        }
    }
    let design = &reader.design;
    let placed = design.placements.iter().map(|placement| (placement.object, placement.segment, placement.offset));
    let at_junctions = design.junctions.iter().flat_map(|junction| {
        let Port { segment, end } = junction.ports[0];
        junction
            .objects
            .iter()
            .map(move |&object| (object, segment, if end == Direction::Up { design[segment].extent } else { 0 }))
    });
    let carriers = network.segments.iter().map(|(&element, &segment)| (element, segment, design[segment].extent / 2));
    for (object, segment, offset) in placed.chain(at_junctions).chain(carriers).collect::<Vec<_>>() {
        let track = covering.get(&segment).into_iter().flatten().find(|(_, from, to)| (*from..=*to).contains(&offset));
        reader.edit(object).track = track.map(|&(track, ..)| track);
    }
}
