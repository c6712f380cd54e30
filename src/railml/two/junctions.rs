//! Switches, diamonds and slips.

use roxmltree::Node;

use super::connections::Connections;
use super::tracks::Cut;
use crate::design::{DefectKind, Junction, Kind, Lie, Port, Side};
use crate::railml::graph::Half;
use crate::railml::index::{Courses, Reader};
use crate::railml::values::Element;

pub(super) fn build<'a>(reader: &mut Reader<'a>, cut: &Cut<'a>, connections: &mut Connections) {
    let built = if cut.node.local() == "switch" {
        switch(reader, cut, connections)
    } else {
        crossing(reader, cut, connections)
    };
    let junction = built.unwrap_or_else(|text| {
        reader.defect(cut.node, DefectKind::Switch, text);
        let mut plain = Junction::default();
        plain.join(cut.before, cut.after, &[], None);
        plain.objects.push(cut.object);
        plain
    });
    reader.design.junctions.push(junction);
}

pub(super) fn is_outgoing(switch: Node) -> bool {
    branches(switch).first().is_some_and(|&branch| has(branch, "orientation", "outgoing"))
}

/// The connections that leave the track. Some exporters list the track's own two legs as well.
fn branches<'a>(switch: Node<'a, 'a>) -> Vec<Node<'a, 'a>> {
    let all: Vec<Node> = switch.all("connection").collect();
    let turning: Vec<Node> = all.iter().copied().filter(|&connection| side(connection, "course").is_some()).collect();
    let straight_branch = all.len() == 2
        && side(switch, "trackContinueCourse").is_some()
        && all[0].value("orientation") == all[1].value("orientation");
    if turning.is_empty() || straight_branch && turning[0].value("course") != switch.value("trackContinueCourse") {
        all
    } else {
        turning
    }
}

fn has(node: Node, name: &str, word: &str) -> bool {
    node.value(name).is_some_and(|value| value.eq_ignore_ascii_case(word))
}

fn side(node: Node, name: &str) -> Option<Side> {
    [("left", Side::Left), ("right", Side::Right)]
        .into_iter()
        .find(|(word, _)| has(node, name, word))
        .map(|(_, side)| side)
}

fn port(reader: &mut Reader, cut: &Cut, connection: Node, connections: &mut Connections) -> Port {
    connections.branch(reader, reader.owner(connection), reader.design[cut.before.segment].carrier)
}

fn switch<'a>(reader: &mut Reader<'a>, cut: &Cut<'a>, connections: &mut Connections) -> Result<Junction, &'static str> {
    let branches = branches(cut.node);
    let orientation = if cut.outgoing { "outgoing" } else { "incoming" };
    match branches[..] {
        [] => return Err("has no connection, so it has only one leg"),
        [_, _, _, ..] => return Err("has more than three legs"),
        _ if !branches.iter().all(|&branch| has(branch, "orientation", orientation)) => {
            return Err("is neither `incoming` nor `outgoing` by its connections, so its tip is unknown");
        }
        _ => {}
    }
    for leg in cut.node.all("connection").filter(|connection| !branches.contains(connection)) {
        let near = if has(leg, "orientation", "outgoing") { cut.after } else { cut.before };
        connections.continue_track(reader, reader.owner(leg), Port { end: near.end.opposite(), ..near });
    }
    let (tip, straight) = if cut.outgoing { (cut.before, cut.after) } else { (cut.after, cut.before) };
    let mut junction = Junction::default();
    let mut courses = Courses::new();
    // A three-way switch is two pairs of blades, one after the other.
    let mut normal = Vec::new();
    for &branch in &branches {
        let blades = if normal.is_empty() { cut.object } else { reader.imply(cut.object, Kind::Switch, "b") };
        let lies = [&normal[..], &[(blades, Lie::Reverse)]].concat();
        let turn = side(branch, "course").or(side(cut.node, "trackContinueCourse").map(Side::other));
        junction.join(tip, port(reader, cut, branch, connections), &lies, turn);
        courses.extend(branch_words(cut.node, branch, turn).into_iter().map(|word| (word, lies.clone())));
        normal.push((blades, Lie::Normal));
    }
    let keeps = junction.passages[0].side.filter(|_| branches.len() == 1).map(Side::other);
    junction.join(tip, straight, &normal, keeps);
    for word in ["straight", "left", "right", "normal"] {
        if courses.iter().all(|(taken, _)| *taken != word) {
            courses.push((word, normal.clone()));
        }
    }
    reader.courses.insert(cut.object, courses);
    Ok(junction)
}

/// The words by which a control table can ask for this branch.
fn branch_words(switch: Node, branch: Node, turn: Option<Side>) -> Vec<&'static str> {
    let mut words = match turn {
        Some(Side::Left) => vec!["reverse", "left"],
        Some(Side::Right) => vec!["reverse", "right"],
        None => vec!["reverse", "left", "right"],
    };
    if side(switch, "trackContinueCourse").is_some() && has(branch, "course", "straight") {
        words.push("straight");
    }
    words
}

fn crossing<'a>(
    reader: &mut Reader<'a>,
    cut: &Cut<'a>,
    connections: &mut Connections,
) -> Result<Junction, &'static str> {
    let oriented = |word| cut.node.all("connection").filter(|&c| has(c, "orientation", word)).collect::<Vec<_>>();
    let (&[incoming], &[outgoing]) = (&oriented("incoming")[..], &oriented("outgoing")[..]) else {
        return Err("does not have one incoming and one outgoing connection");
    };
    let types = [("simpleCrossing", 0), ("simpleSwitchCrossing", 1), ("doubleSwitchCrossing", 2), ("other:", 0)];
    let curves = reader.word(cut.node, "type", &types).unwrap_or(0);
    let stated = [incoming, outgoing].map(|connection| reader.flag(connection, "passable"));
    let passable = match (curves, stated) {
        (0, _) => [false; 2],
        (1, [Some(first), None]) => [first, !first],
        (1, [None, Some(second)]) => [!second, second],
        _ => stated.map(|passable| passable.unwrap_or(true)),
    };
    if curves == 1 && passable[0] == passable[1] {
        reader.defect(
            cut.node,
            DefectKind::Switch,
            "is a single slip, but does not mark just one connection as passable",
        );
    }
    let [entering, leaving] = [incoming, outgoing].map(|connection| port(reader, cut, connection, connections));
    let mut junction = Junction { objects: vec![cut.object], ..Junction::default() };
    if curves == 0 {
        junction.join(cut.before, cut.after, &[], None);
        junction.join(entering, leaving, &[], None);
        return Ok(junction);
    }
    let halves = [("a", [cut.before, entering]), ("b", [cut.after, leaving])].map(|(suffix, ports)| {
        let switch = reader.imply(cut.object, Kind::Switch, suffix);
        Half { switch, ports }
    });
    // The track itself may be one of the slip's curves.
    let track_is_straight = side(cut.node, "trackContinueCourse").is_none() || !has(outgoing, "course", "straight");
    junction.join_slip(cut.object, &halves, [cut.before, cut.after], track_is_straight);
    junction.join_slip(cut.object, &halves, [entering, leaving], track_is_straight);
    for (ends, _) in [[entering, cut.after], [cut.before, leaving]].into_iter().zip(passable).filter(|(_, open)| *open)
    {
        junction.join_slip(cut.object, &halves, ends, !track_is_straight);
    }
    let courses = [
        ("straight", Lie::Normal),
        ("normal", Lie::Normal),
        ("left", Lie::Reverse),
        ("right", Lie::Reverse),
        ("reverse", Lie::Reverse),
    ];
    reader.courses.insert(cut.object, courses.map(|(word, lie)| (word, vec![(cut.object, lie)])).into());
    Ok(junction)
}
