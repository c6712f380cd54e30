//! railML 2: tracks with switches along them, joined by connections that name each other.

mod connections;
mod equipment;
mod junctions;
mod table;
mod tracks;

use roxmltree::Node;

use super::index::Reader;
use super::values::Element;
use crate::design::Kind;

pub(super) fn read(reader: &mut Reader) {
    let tracks = tracks::lay(reader);
    let mut connections = connections::Connections::pair(reader, &tracks);
    for cut in tracks.iter().flat_map(|track| &track.cuts) {
        junctions::build(reader, cut, &mut connections);
    }
    connections.join_the_rest(reader);
    for track in &tracks {
        equipment::place(reader, track);
    }
    equipment::finish(reader);
    table::read(reader);
}

/// Local names repeat in railML, so the parent counts too.
pub(super) fn kind(node: Node) -> Kind {
    match (node.parent().map_or("", Element::local), node.local()) {
        ("tracks", "track") => Kind::Track,
        ("signals" | "ocsElements", "signal") => Kind::Signal,
        ("connections", "switch") => Kind::Switch,
        ("connections", "crossing") => Kind::Crossing,
        ("trackBegin" | "trackEnd" | "switch" | "crossing", "connection") => Kind::Connection,
        ("trackBegin" | "trackEnd", "bufferStop") => Kind::BufferStop,
        ("trackBegin" | "trackEnd", "openEnd" | "macroscopicNode") => Kind::OpenEnd,
        (_, "trainDetector" | "trackCircuitBorder") => Kind::TrainDetector,
        ("derailers", "derailer") => Kind::Derailer,
        ("levelCrossings", "levelCrossing") => Kind::LevelCrossing,
        ("balises", "balise") => Kind::Balise,
        ("borders", "border") => Kind::Border,
        ("speedChanges", "speedChange") => Kind::Speed,
        ("gradientChanges", "gradientChange") => Kind::Gradient,
        ("tunnels", "tunnel") => Kind::Tunnel,
        // The schema misspells it.
        ("bridges", "brigde" | "bridge") if node.value("kind") != Some("over") => Kind::Bridge,
        ("routes", "route") => Kind::Route,
        ("areas", "area") | ("genericAreas", "genericArea") if node.value("type") == Some("trackSection") => {
            Kind::Section
        }
        _ => Kind::Element,
    }
}
