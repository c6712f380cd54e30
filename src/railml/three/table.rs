//! Routes, sections, overlaps and conflicts, as the interlocking part of railML 3 declares them.

use roxmltree::Node;
use rustc_hash::FxHashMap;

use crate::design::{DeclaredOverlap, DeclaredRoute, DeclaredSection, DefectKind, Kind, Lie, Listed, ObjectId};
use crate::railml::index::Reader;
use crate::railml::references::{MOVABLE, ON_TRACK};
use crate::railml::values::Element;

/// An overlap may also end at the switch that it stops short of.
const OVERLAP_LIMITS: &[Kind] =
    &[Kind::TrainDetector, Kind::Signal, Kind::BufferStop, Kind::OpenEnd, Kind::Border, Kind::Derailer, Kind::Switch];

pub(super) fn read(reader: &mut Reader) {
    for (object, node) in reader.of_kind(Kind::Section) {
        let limits = node
            .children()
            .filter(|child| ["hasDemarcatingTraindetector", "hasDemarcatingBufferstop"].contains(&child.local()));
        let limits = list(reader, limits, ON_TRACK);
        reader.design.table.sections.push(DeclaredSection { object, limits });
    }
    let mut overlaps_of: FxHashMap<ObjectId, Vec<ObjectId>> = FxHashMap::default();
    let mut overlaps = FxHashMap::default();
    for (object, node) in reader.of_kind(Kind::Overlap) {
        for route in list(reader, node.all("activeForApproachRoute"), &[Kind::Route]).entries {
            overlaps_of.entry(route).or_default().push(object);
        }
        overlaps.insert(object, overlap(reader, object, node));
    }
    for (object, node) in reader.of_kind(Kind::Route) {
        let mut route = route(reader, object, node);
        let mut own = overlaps_of.remove(&object).unwrap_or_default();
        own.extend(list(reader, node.below("hasOverlap"), &[Kind::Overlap]).entries);
        own.sort();
        own.dedup();
        route.overlaps = own.iter().map(|overlap| overlaps[overlap].clone()).collect();
        reader.design.table.routes.push(route);
    }
    for node in reader.node(ObjectId(0)).below("conflictingRoute") {
        let route = reader.follow_child(node, "refersToRoute", &[Kind::Route]);
        let others = list(reader, node.all("conflictsWithRoute"), &[Kind::Route]).entries;
        reader.design.table.conflicts.extend(others.into_iter().filter_map(|other| Some((route?, other))));
    }
}

fn list<'a>(
    reader: &mut Reader<'a>,
    nodes: impl Iterator<Item = Node<'a, 'a>>,
    kinds: &'static [Kind],
) -> Listed<ObjectId> {
    let mut listed = Listed::default();
    nodes.for_each(|node| listed.add(reader.follow(node, "ref", kinds).map(Some)));
    listed
}

fn route<'a>(reader: &mut Reader<'a>, object: ObjectId, node: Node<'a, 'a>) -> DeclaredRoute {
    let [entry, exit] = ["routeEntry", "routeExit"].map(|name| {
        if node.child(name).is_none() {
            reader.defect(node, DefectKind::Value, format!("has no `{name}`"));
        }
        reader.follow_child(node.child(name)?, "refersTo", ON_TRACK)
    });
    let mut route = DeclaredRoute::new(object, entry, exit);
    let types: Vec<_> =
        node.all("handlesRouteType").filter_map(|handled| reader.look_up(handled.value("ref"))).collect();
    route.shunting = !types.is_empty()
        && types.iter().all(|&kind| reader.design[kind].attribute("genericRouteType") == Some("shunting"));
    route.sections = list(reader, node.all("hasTvdSection"), &[Kind::Section]);
    if route.sections.is_blank() {
        let groups = list(reader, node.all("hasReleaseGroup"), &[Kind::Element]);
        let members: Vec<Node> =
            groups.entries.iter().flat_map(|&group| reader.node(group).all("hasTvdSection")).collect();
        route.sections = list(reader, members.into_iter(), &[Kind::Section]);
        route.sections.damaged |= groups.damaged;
    }
    let relations = list(reader, node.all("additionalRelation"), &[Kind::Element]);
    route.signals.damaged = relations.damaged;
    for source in
        [node].into_iter().chain(relations.entries.iter().map(|&relation| reader.node(relation))).collect::<Vec<_>>()
    {
        positions(reader, source, &mut route.switches, &mut route.derailers);
        for signal in source.all("requiredSignalAspect").flat_map(|required| required.below("refersToSignal")) {
            let aspects = signal.parent().into_iter().flat_map(|parent| parent.all("showsAspect"));
            let mut generic = aspects
                .filter_map(|shown| reader.design[reader.look_up(shown.value("ref"))?].attribute("genericAspect"));
            let at_stop = negated(signal) == Some(false) && generic.all(|aspect| aspect == "closed");
            route.signals.add(reader.follow(signal, "ref", &[Kind::Signal]).map(|signal| at_stop.then_some(signal)));
        }
        let required = source.all("requiredSectionState").flat_map(|required| required.below("refersToSection"));
        let occupied = |section: &Node| section.parent().and_then(|parent| parent.value("inState")) == Some("occupied");
        let vacant = required.filter(|section| negated(*section) == Some(occupied(section)));
        route.flank_sections.extend(list(reader, vacant, &[Kind::Section]).entries);
    }
    route
}

fn overlap<'a>(reader: &mut Reader<'a>, object: ObjectId, node: Node<'a, 'a>) -> DeclaredOverlap {
    let mut switches = Listed::default();
    positions(reader, node, &mut switches, &mut Listed::default());
    DeclaredOverlap {
        object: Some(object),
        ends: list(reader, node.all("isLimitedBy"), OVERLAP_LIMITS),
        length: reader.length(node, "length"),
        sections: list(reader, node.all("hasTvdSection"), &[Kind::Section]),
        switches,
    }
}

/// Every position that is required below `node`. The elements that wrap them differ between versions.
fn positions<'a>(
    reader: &mut Reader<'a>,
    node: Node<'a, 'a>,
    switches: &mut Listed<(ObjectId, Lie)>,
    derailers: &mut Listed<(ObjectId, Lie)>,
) {
    for reference in node.descendants().filter(|below| ["refersToSwitch", "refersToDerailer"].contains(&below.local()))
    {
        let row = reference.parent().unwrap_or(node);
        let Some(negated) = negated(reference) else { continue };
        let meant = |(object, lie): (ObjectId, Lie)| (object, if negated { lie.other() } else { lie });
        match reader.follow(reference, "ref", MOVABLE) {
            Some(derailer) if reader.design[derailer].kind == Kind::Derailer => {
                reader.require(row, "inPosition");
                let lie = reader.word(
                    row,
                    "inPosition",
                    &[("passablePosition", Lie::Normal), ("derailingPosition", Lie::Reverse)],
                );
                derailers.add(lie.map(|lie| [meant((derailer, lie))]));
            }
            None if reference.local() == "refersToDerailer" => derailers.damaged = true,
            switch => {
                let lies = switch.and_then(|switch| reader.lies(switch, row, "inPosition"));
                // Not to lie one of three ways is no one position.
                switches.add(lies.map(|lies| {
                    if negated && lies.len() > 1 { Vec::new() } else { lies.into_iter().map(meant).collect() }
                }));
            }
        }
    }
}

/// Whether the requirement that holds this reference is for the opposite state. `None` if it requires nothing.
fn negated(reference: Node) -> Option<bool> {
    let says = |name, values: &[&str]| {
        reference.ancestors().take(3).any(|node| node.value(name).is_some_and(|value| values.contains(&value)))
    };
    (!says("mustOrShould", &["none"])).then(|| says("isNegated", &["true", "1"]))
}
