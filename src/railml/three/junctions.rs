//! Gathers the relations that meet in one point, and finds the switch or crossing that stands there.

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::network::{Network, Relation};
use super::slips;
use crate::design::{Defect, DefectKind, Direction, Junction, Kind, Lie, ObjectId, Port, Side};
use crate::railml::index::Reader;
use crate::railml::values::Element;

/// The relations that meet in one point, and the switches and crossings said to be there.
#[derive(Default)]
pub(super) struct Meeting {
    pub relations: Vec<Relation>,
    pub ports: Vec<Port>,
    pub objects: Vec<ObjectId>,
}

const BRANCHES: [&str; 5] = ["leftBranch", "rightBranch", "straightBranch", "turningBranch", "external"];

pub(super) fn build(reader: &mut Reader, network: &Network) {
    let (mut meetings, by_port) = gather(network);
    let by_relation: FxHashMap<ObjectId, usize> =
        network.relations.iter().map(|r| (r.object, by_port[&r.ports[0]])).collect();
    for (object, node) in
        [Kind::Crossing, Kind::Switch].into_iter().flat_map(|kind| reader.of_kind(kind)).collect::<Vec<_>>()
    {
        if node.local() == "switchIL" {
            continue;
        }
        let mut named = Vec::new();
        for branch in node.children().filter(|child| BRANCHES.contains(&child.local())) {
            let external = branch.local() == "external";
            let relation = if external {
                reader.look_up(branch.value("ref"))
            } else {
                reader.follow(branch, "netRelationRef", &[Kind::NetRelation])
            };
            if !external && relation.is_none_or(|relation| reader.broken.contains(&relation)) {
                reader.broken.insert(object);
            }
            named.extend(relation.and_then(|relation| by_relation.get(&relation)));
        }
        let spot = network.spots(reader, node).first().copied();
        reader.edit(object).pos = spot.and_then(|spot| spot.pos);
        let located = spot.and_then(|spot| {
            let nearer =
                if spot.offset * 2 > reader.design[spot.segment].extent { Direction::Up } else { Direction::Down };
            by_port.get(&Port { segment: spot.segment, end: nearer }).copied()
        });
        match located.filter(|at| named.is_empty() || named.contains(at)).or(named.first().copied()) {
            Some(at) => {
                if spot.is_some_and(|spot| meetings[at].ports.iter().all(|port| port.segment != spot.segment)) {
                    reader.defect(
                        node,
                        DefectKind::Switch,
                        "is located on a net element that its branches do not touch",
                    );
                }
                meetings[at].objects.push(object);
            }
            None => malformed(reader, object, "stands where no net elements meet"),
        }
    }
    for meeting in &meetings {
        let mut junction = junction(reader, meeting);
        for passage in &mut junction.passages {
            let mut relations = meeting.relations.iter().filter(|relation| relation.is_navigable());
            let one_way = |r: &Relation| {
                r.other(passage.from) == Some(passage.to) && !r.navigable[usize::from(r.ports[1] == passage.from)]
            };
            passage.navigable = !relations.any(one_way);
        }
        let unused: Vec<ObjectId> =
            meeting.objects.iter().copied().filter(|object| !junction.objects.contains(object)).collect();
        junction.objects.extend(unused);
        if !junction.passages.is_empty() {
            reader.design.junctions.push(junction);
        }
    }
}

fn gather(network: &Network) -> (Vec<Meeting>, FxHashMap<Port, usize>) {
    let mut touching: FxHashMap<Port, Vec<&Relation>> = FxHashMap::default();
    for relation in &network.relations {
        relation.ports.iter().for_each(|&port| touching.entry(port).or_default().push(relation));
    }
    let mut meetings: Vec<Meeting> = Vec::new();
    let mut by_port = FxHashMap::default();
    for relation in &network.relations {
        if !by_port.contains_key(&relation.ports[0]) {
            let mut meeting = Meeting::default();
            let mut waiting = vec![relation.ports[0]];
            while let Some(port) = waiting.pop() {
                if by_port.insert(port, meetings.len()).is_none() {
                    meeting.ports.push(port);
                    waiting.extend(touching[&port].iter().filter_map(|relation| relation.other(port)));
                }
            }
            meetings.push(meeting);
        }
        meetings[by_port[&relation.ports[0]]].relations.push(*relation);
    }
    (meetings, by_port)
}

impl Meeting {
    /// The ports that a train can reach from this one.
    pub fn beyond(&self, port: Port) -> Vec<Port> {
        let mut ports: Vec<Port> =
            self.relations.iter().filter(|r| r.is_navigable()).filter_map(|r| r.other(port)).collect();
        ports.sort();
        ports.dedup();
        ports
    }

    /// The relation that a child such as `leftBranch` names.
    pub fn branch(&self, reader: &Reader, child: Node) -> Option<Relation> {
        let holders = reader.ids.get(child.value("netRelationRef")?)?;
        self.relations.iter().find(|relation| holders.contains(&relation.object)).copied()
    }

    /// The port that a switch's two branches share, and the far ends of the left and the right one.
    pub fn fork(&self, reader: &Reader, switch: Node) -> Option<(Port, [Port; 2])> {
        let [left, right] = ["leftBranch", "rightBranch"].map(|name| self.branch(reader, switch.child(name)?));
        let (left, right) = (left?, right?);
        let tip = left.ports.into_iter().find(|port| right.ports.contains(port))?;
        let legs = [left.other(tip)?, right.other(tip)?];
        (legs[0] != legs[1]).then_some((tip, legs))
    }
}

pub(super) fn malformed(reader: &mut Reader, object: ObjectId, text: &str) {
    if reader.broken.insert(object) {
        reader.design.records.defects.push(Defect {
            object,
            kind: DefectKind::Switch,
            text: text.to_owned(),
            other: None,
        });
    }
}

fn junction(reader: &mut Reader, meeting: &Meeting) -> Junction {
    let of_kind =
        |kind| meeting.objects.iter().copied().filter(|&object| reader.design[object].kind == kind).collect::<Vec<_>>();
    let (switches, crossings) = (of_kind(Kind::Switch), of_kind(Kind::Crossing));
    if let Some(slip) = slips::build(reader, meeting, crossings.first().copied(), &switches) {
        return slip;
    }
    if let [switch] = switches[..]
        && let Some((tip, legs)) = meeting.fork(reader, reader.node(switch))
    {
        let middle: Vec<Port> = meeting.beyond(tip).into_iter().filter(|port| !legs.contains(port)).collect();
        if meeting.ports.len() == 3 + middle.len() && middle.len() <= 1 {
            return turnout(reader, meeting, switch, tip, legs, middle.first().copied());
        }
    }
    for &switch in &switches {
        let shared = "shares its place with another switch";
        let text = if switches.len() > 1 {
            shared
        } else {
            "does not have a left and a right branch that share a tip, and no other track"
        };
        malformed(reader, switch, text);
    }
    unexplained(reader, meeting, switches.first().copied())
}

/// The switch says which ways there are, so relations that disagree with it are recorded and overruled.
fn turnout(
    reader: &mut Reader,
    meeting: &Meeting,
    switch: ObjectId,
    tip: Port,
    legs: [Port; 2],
    middle: Option<Port>,
) -> Junction {
    for relation in &meeting.relations {
        let text = match (relation.ports.contains(&tip), relation.is_navigable()) {
            (false, true) => "lets trains run from one leg to the other",
            (true, false) => "lets no train run between its tip and a leg",
            _ => continue,
        };
        let defect = Defect {
            object: switch,
            kind: DefectKind::Navigability,
            text: text.to_owned(),
            other: Some(relation.object),
        };
        reader.design.records.defects.push(defect);
    }
    let lies = if middle.is_some() {
        let second = reader.imply(switch, Kind::Switch, "b");
        [
            vec![(switch, Lie::Reverse)],
            vec![(switch, Lie::Normal), (second, Lie::Reverse)],
            vec![(switch, Lie::Normal), (second, Lie::Normal)],
        ]
    } else {
        let left = if continuing(reader, reader.node(switch)) == Side::Left { Lie::Normal } else { Lie::Reverse };
        [vec![(switch, left)], vec![(switch, left.other())], Vec::new()]
    };
    let mut junction = Junction::default();
    let ways = [
        ("left", Some(legs[0]), Some(Side::Left)),
        ("right", Some(legs[1]), Some(Side::Right)),
        ("straight", middle, None),
    ];
    for ((word, leg, side), lies) in ways.into_iter().zip(lies) {
        if let Some(leg) = leg {
            junction.join(tip, leg, &lies, side);
            reader.courses.entry(switch).or_default().push((word, lies));
        }
    }
    junction
}

/// The continuing course as stated, or else the straight branch, or else the left one.
fn continuing<'a>(reader: &mut Reader<'a>, switch: Node<'a, 'a>) -> Side {
    let words = [("left", Some(Side::Left)), ("right", Some(Side::Right)), ("straight", None)];
    let straight = |name| switch.child(name).and_then(|branch| branch.value("radius")?.parse().ok()) == Some(0.0);
    let stated = reader.word(switch, "continueCourse", &words).flatten();
    let stated = stated.or_else(|| reader.word(switch, "branchCourse", &words).flatten().map(Side::other));
    stated.unwrap_or(if straight("rightBranch") && !straight("leftBranch") { Side::Right } else { Side::Left })
}

/// Joints and diamonds, and track that divides with no usable switch to say how.
fn unexplained(reader: &mut Reader, meeting: &Meeting, switch: Option<ObjectId>) -> Junction {
    let mut junction = Junction::default();
    let forks: Vec<Port> = meeting.ports.iter().copied().filter(|&port| meeting.beyond(port).len() > 1).collect();
    let first = meeting.relations[0].object;
    if !forks.is_empty() && switch.is_none() && !meeting.ports.iter().any(|port| reader.severed.contains(port)) {
        let object = meeting.objects.first().copied().unwrap_or(first);
        malformed(reader, object, "is where the track divides, but no switch stands there");
    }
    if let ([tip], 3) = (&forks[..], meeting.ports.len()) {
        let switch = switch.unwrap_or_else(|| reader.imply(first, Kind::Switch, ":switch"));
        for (leg, lie) in meeting.beyond(*tip).into_iter().zip([Lie::Normal, Lie::Reverse]) {
            junction.join(*tip, leg, &[(switch, lie)], None);
        }
        return junction;
    }
    for &port in &meeting.ports {
        meeting.beyond(port).into_iter().filter(|&far| port < far).for_each(|far| junction.join(port, far, &[], None));
    }
    junction
}
