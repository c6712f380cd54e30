//! Slips: four ports, with a pair of blades to choose between the two on each side.

use roxmltree::Node;

use super::junctions::{Meeting, malformed};
use crate::design::{Junction, Kind, Lie, ObjectId, Port};
use crate::railml::graph::Half;
use crate::railml::index::Reader;
use crate::railml::values::Element;

/// `None` if the relations do not make a slip. `parts` are switches of type `switchCrossingPart`.
pub(super) fn build(
    reader: &mut Reader,
    meeting: &Meeting,
    crossing: Option<ObjectId>,
    parts: &[ObjectId],
) -> Option<Junction> {
    let stated = crossing.filter(|&crossing| reader.node(crossing).local() == "switchIS");
    let Some(mut sides) = sides(meeting) else {
        stated
            .into_iter()
            .for_each(|slip| malformed(reader, slip, "does not have the four legs and three or four ways of a slip"));
        return None;
    };
    let slip = stated.or_else(|| (parts.len() == 2).then(|| reader.imply(parts[0], Kind::Crossing, ":slip")))?;
    let ways: Vec<[Port; 2]> =
        sides[0].iter().flat_map(|&from| meeting.beyond(from).into_iter().map(move |to| [from, to])).collect();

    // The first straight way gives both halves their normal lie. The two ways that share no port are straight in a
    // single slip.
    let named = reader.node(slip).all("straightBranch").filter_map(|branch| meeting.branch(reader, branch)).next();
    let apart = |way: &&[Port; 2]| ways.iter().any(|other| other[0] != way[0] && other[1] != way[1]);
    let normal = named.map_or(*ways.iter().find(apart)?, |relation| relation.ports);
    sides.iter_mut().for_each(|ports| ports.sort_by_key(|port| !normal.contains(port)));

    let views = reader.views.get(&slip).into_iter().flatten().filter(|view| view.local() == "switchIL");
    let mut candidates: Vec<(ObjectId, Option<[Port; 2]>)> =
        views.map(|&view| (reader.owner(view), branches(reader, meeting, view))).collect();
    if candidates.is_empty() {
        candidates
            .extend(parts.iter().map(|&part| (part, meeting.fork(reader, reader.node(part)).map(|(_, legs)| legs))));
    }
    let halves = [(sides[0], "a"), (sides[1], "b")].map(|(ports, suffix)| {
        let found = candidates.iter().find_map(|&(switch, legs)| {
            Some((switch, legs.filter(|legs| legs.iter().all(|leg| ports.contains(leg)))?))
        });
        let Some((switch, legs)) = found else {
            return Half { switch: reader.imply(slip, Kind::Switch, suffix), ports };
        };
        let left = if legs[0] == ports[0] { Lie::Normal } else { Lie::Reverse };
        reader.courses.insert(switch, vec![("left", vec![(switch, left)]), ("right", vec![(switch, left.other())])]);
        reader.edit(switch).pos = reader.design[slip].pos;
        Half { switch, ports }
    });
    for (switch, _) in candidates.into_iter().filter(|(switch, _)| halves.iter().all(|half| half.switch != *switch)) {
        malformed(reader, switch, "does not name the two legs on one side of its slip");
    }
    let mut junction = Junction { objects: vec![slip], ..Junction::default() };
    for way in ways {
        junction.join_slip(slip, &halves, way, normal.contains(&way[0]) == normal.contains(&way[1]));
    }
    Some(junction)
}

/// The two ports on each side, if every way leads from one side to the other and some port has a choice.
fn sides(meeting: &Meeting) -> Option<[[Port; 2]; 2]> {
    let ports: [Port; 4] = meeting.ports.clone().try_into().ok()?;
    let far: [Port; 2] = ports.iter().find_map(|&port| meeting.beyond(port).try_into().ok())?;
    let mut near: [Port; 2] =
        ports.into_iter().filter(|port| !far.contains(port)).collect::<Vec<_>>().try_into().ok()?;
    near.sort();
    let crosses = |port: &Port| {
        let beyond = meeting.beyond(*port);
        !beyond.is_empty() && beyond.iter().all(|other| near.contains(port) != near.contains(other))
    };
    ports.iter().all(crosses).then_some([near.min(far), near.max(far)])
}

/// The left and right legs of a switchIL, which names net elements or the tracks on them.
fn branches(reader: &Reader, meeting: &Meeting, view: Node) -> Option<[Port; 2]> {
    let [left, right] = ["branchLeft", "branchRight"].map(|name| {
        let target = reader.look_up(view.child(name)?.value("ref"))?;
        let under = reader
            .node(target)
            .below("associatedNetElement")
            .filter_map(|part| reader.look_up(part.value("netElementRef")));
        let elements: Vec<ObjectId> = under.chain([target]).collect();
        let ports: Vec<Port> = meeting
            .ports
            .iter()
            .copied()
            .filter(|port| elements.contains(&reader.design[port.segment].carrier))
            .collect();
        ports.first().copied().filter(|_| ports.len() == 1)
    });
    Some([left?, right?]).filter(|legs| legs[0] != legs[1])
}
