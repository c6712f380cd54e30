//! railML 3: net elements joined by relations, with the infrastructure and the interlocking laid over them.

mod equipment;
mod junctions;
mod locations;
mod network;
mod slips;
mod table;

use roxmltree::Node;

use super::index::Reader;
use super::values::Element;
use crate::design::Kind;

pub(super) fn read(reader: &mut Reader) {
    let network = network::Network::read(reader);
    junctions::build(reader, &network);
    equipment::place(reader, &network);
    table::read(reader);
}

pub(super) fn kind(node: Node) -> Kind {
    let is = |name, words: &[&str]| node.value(name).is_some_and(|value| words.contains(&value));
    match (node.parent().map_or("", Element::local), node.local()) {
        (_, "netElement") => Kind::NetElement,
        (_, "netRelation") => Kind::NetRelation,
        ("tracks", "track") => Kind::Track,
        (_, "signalIS") => Kind::Signal,
        (_, "switchIS") if is("type", &["doubleSwitchCrossing", "singleSwitchCrossing"]) => Kind::Crossing,
        (_, "switchIS") => Kind::Switch,
        ("crossings", "crossing") => Kind::Crossing,
        (_, "trainDetectionElement") if is("type", &["clearancePoint", "virtualClearancePoint"]) => {
            Kind::ClearancePoint
        }
        (_, "trainDetectionElement") => Kind::TrainDetector,
        ("bufferStops", "bufferStop") => Kind::BufferStop,
        ("borders", "border") if is("isOpenEnd", &["true", "1"]) => Kind::OpenEnd,
        ("borders", "border") => Kind::Border,
        (_, "derailerIS") => Kind::Derailer,
        (_, "levelCrossingIS") => Kind::LevelCrossing,
        ("balises", "balise") | ("baliseGroups", "baliseGroup") => Kind::Balise,
        (_, "speedSection") => Kind::Speed,
        (_, "gradientCurve") => Kind::Gradient,
        // These are named for what crosses the railway, over it or under it.
        (_, "overCrossing") if is("constructionType", &["tunnel"]) => Kind::Tunnel,
        (_, "underCrossing") => Kind::Bridge,
        ("routes", "route") => Kind::Route,
        ("tvdSections", "tvdSection") => Kind::Section,
        ("overlaps", "overlap") => Kind::Overlap,
        _ => Kind::Element,
    }
}

pub(super) fn name<'a>(node: Node<'a, 'a>) -> Option<&'a str> {
    let of = |child, attribute| node.all(child).find_map(|child| child.value(attribute));
    of("name", "name")
        .or_else(|| of("objectName", "name"))
        .or_else(|| node.value("name"))
        .or_else(|| of("designator", "entry"))
}

/// What a view of the interlocking's, such as a signalIL, can be a view of.
fn viewed(node: Node) -> &'static [Kind] {
    match node.local() {
        "signalIL" => &[Kind::Signal],
        "switchIL" => &[Kind::Switch, Kind::Crossing],
        "derailerIL" => &[Kind::Derailer],
        "levelCrossingIL" => &[Kind::LevelCrossing],
        "movableCrossing" => &[Kind::Crossing],
        _ => &[],
    }
}

pub(super) fn is_view(node: Node) -> bool {
    !viewed(node).is_empty()
}

/// A view is one object with what it refers to, but each switchIL of a slip is a switch of its own.
pub(super) fn merge_view<'a>(reader: &mut Reader<'a>, view: Node<'a, 'a>) {
    let holders = view.child("refersTo").and_then(|child| reader.ids.get(child.value("ref")?));
    if !holders.into_iter().flatten().any(|&object| viewed(view).contains(&reader.design[object].kind)) {
        // A view of nothing becomes an object of its own, so that the fault has a place.
        let orphan = reader.add(view, Kind::Element);
        reader.broken.insert(orphan);
    }
    let Some(object) = reader.follow_child(view, "refersTo", viewed(view)) else { return };
    reader.views.entry(object).or_default().push(view);
    if view.local() == "switchIL" && reader.design[object].kind == Kind::Crossing {
        reader.add(view, Kind::Switch);
        return;
    }
    reader.attach(view, object);
    if let (None, Some(name)) = (name(reader.node(object)), name(view)) {
        reader.edit(object).name = name.to_owned();
    }
}
