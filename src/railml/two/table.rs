//! Routes and sections, as railML 2.5 and the Norwegian extension of 2.4 declare them.

use roxmltree::Node;

use crate::design::{DeclaredOverlap, DeclaredRoute, DeclaredSection, Kind, Lie, Listed, ObjectId};
use crate::railml::index::Reader;
use crate::railml::references::{MOVABLE, ON_TRACK};
use crate::railml::values::Element;

pub(super) fn read(reader: &mut Reader) {
    for (object, node) in reader.of_kind(Kind::Section) {
        let mut limits = Listed::default();
        for limit in node.below("isLimitedBy") {
            limits.add(reader.follow(limit, "ref", ON_TRACK).map(Some));
        }
        reader.design.table.sections.push(DeclaredSection { object, limits });
    }
    for (object, node) in reader.of_kind(Kind::Route) {
        let route = route(reader, object, node);
        reader.design.table.routes.push(route);
    }
}

fn route<'a>(reader: &mut Reader<'a>, object: ObjectId, node: Node<'a, 'a>) -> DeclaredRoute {
    let mut route =
        DeclaredRoute::new(object, reader.follow(node, "entryRef", ON_TRACK), reader.follow(node, "exitRef", ON_TRACK));
    let mut overlap = DeclaredOverlap::default();
    for row in node.below("switchAndPosition") {
        position(reader, row, &mut route.switches, &mut route.derailers);
    }
    for row in node.below("overlapSwitchAndPosition") {
        position(reader, row, &mut overlap.switches, &mut Listed::default());
    }
    for row in node.below("trackSectionRef") {
        let section = reader.follow(row, "ref", &[Kind::Section]);
        if reader.flag(row, "flankProtection") == Some(true) {
            route.flank_sections.extend(section);
        } else {
            route.sections.add(section.map(Some));
        }
    }
    if node.value("overlapEndRef").is_some() {
        overlap.ends.add(reader.follow(node, "overlapEndRef", ON_TRACK).map(Some));
    }
    if !overlap.ends.is_blank() || !overlap.switches.is_blank() {
        route.overlaps.push(overlap);
    }
    route
}

fn position<'a>(
    reader: &mut Reader<'a>,
    row: Node<'a, 'a>,
    switches: &mut Listed<(ObjectId, Lie)>,
    derailers: &mut Listed<(ObjectId, Lie)>,
) {
    match reader.follow(row, "switchRef", MOVABLE) {
        Some(derailer) if reader.design[derailer].kind == Kind::Derailer => {
            let words = [
                ("straight", Lie::Normal),
                ("normal", Lie::Normal),
                ("left", Lie::Reverse),
                ("right", Lie::Reverse),
                ("reverse", Lie::Reverse),
            ];
            reader.require(row, "switchPosition");
            derailers.add(reader.word(row, "switchPosition", &words).map(|lie| [(derailer, lie)]));
        }
        switch => switches.add(switch.and_then(|switch| reader.lies(switch, row, "switchPosition"))),
    }
}
