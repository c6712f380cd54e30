//! The microscopic net elements, and the relations between them.

use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::design::{DefectKind, Direction, Kind, Length, NetRelation, ObjectId, Port, SegmentId};
use crate::railml::index::Reader;
use crate::railml::values::Element;

/// The extent of an element whose length is unknown, fine enough to keep intrinsic coordinates apart.
const SCALE: i64 = 1_000_000_000;

pub(super) struct Network {
    pub segments: FxHashMap<ObjectId, SegmentId>,
    pub relations: Vec<Relation>,
    /// For an element with no length, the furthest `pos` on it: positions still give the order.
    pub furthest: FxHashMap<ObjectId, Length>,
}

#[derive(Clone, Copy)]
pub(super) struct Relation {
    pub object: ObjectId,
    pub ports: [Port; 2],
    /// From each port to the other.
    pub navigable: [bool; 2],
}

impl Relation {
    pub fn is_navigable(&self) -> bool {
        self.navigable != [false; 2]
    }

    pub fn other(&self, port: Port) -> Option<Port> {
        self.ports.iter().position(|&own| own == port).map(|at| self.ports[1 - at])
    }
}

impl Network {
    pub fn read(reader: &mut Reader) -> Self {
        let root = reader.node(ObjectId(0));
        let levels: Vec<Node> = root.below("level").collect();
        let [micro, coarser] = [true, false].map(|micro| {
            let is_micro =
                |level: &Node| level.value("descriptionLevel").is_none_or(|name| name.eq_ignore_ascii_case("micro"));
            let resources =
                levels.iter().filter(|level| is_micro(level) == micro).flat_map(|level| level.all("networkResource"));
            resources.filter_map(|resource| resource.value("ref")).collect::<FxHashSet<&str>>()
        });
        let mut network =
            Self { segments: FxHashMap::default(), relations: Vec::new(), furthest: FxHashMap::default() };
        for (object, node) in reader.of_kind(Kind::NetElement) {
            let parts: Vec<ObjectId> =
                node.below("elementPart").filter_map(|part| reader.look_up(part.value("ref"))).collect();
            reader.design.records.parts.extend(parts.iter().map(|&part| (object, part)));
            let id = node.value("id").unwrap_or_default();
            if micro.contains(id) || !coarser.contains(id) && node.below("elementPart").next().is_none() {
                let length = length(reader, node);
                network
                    .segments
                    .insert(object, reader.add_segment(object, length, length.map_or(SCALE, |length| length.0)));
            }
        }
        for (object, node) in reader.of_kind(Kind::NetRelation) {
            network.relation(reader, object, node);
        }
        if reader.design.segments.iter().any(|segment| segment.length.is_none()) {
            network.measure_by_positions(reader, root);
        }
        network
    }

    fn relation<'a>(&mut self, reader: &mut Reader<'a>, object: ObjectId, node: Node<'a, 'a>) {
        let ends = [("elementA", "positionOnA"), ("elementB", "positionOnB")].map(|(element, position)| {
            let element = reader.follow_child(node, element, &[Kind::NetElement]);
            // On coarser levels an operational point has no ends to tell apart.
            if element.is_some_and(|element| self.segments.contains_key(&element)) {
                reader.require(node, position);
            }
            let end = reader.number(node, position).and_then(|at| {
                let end = [(0.0, Direction::Down), (1.0, Direction::Up)].into_iter().find(|(end, _)| *end == at);
                if end.is_none() {
                    reader.unreadable(node, position, "which is neither 0 nor 1");
                }
                Some(end?.1)
            });
            element.zip(end)
        });
        let ports =
            ends.map(|end| end.and_then(|(element, end)| Some(Port { segment: *self.segments.get(&element)?, end })));
        let [Some(first), Some(second)] = ends else {
            reader.severed.extend(ports.into_iter().flatten());
            reader.broken.insert(object);
            return;
        };
        reader.design.records.relations.push(NetRelation { object, ends: [first, second] });
        reader.require(node, "navigability");
        let words = [("Both", [true; 2]), ("None", [false; 2]), ("AB", [true, false]), ("BA", [false, true])];
        let navigable = reader.word(node, "navigability", &words).unwrap_or([true; 2]);
        match ports {
            [Some(from), Some(to)] if from != to => {
                self.relations.push(Relation { object, ports: [from, to], navigable })
            }
            _ => {
                reader.severed.extend(ports.into_iter().flatten().filter(|_| first == second));
                reader.broken.insert(object);
            }
        }
    }

    fn measure_by_positions(&mut self, reader: &Reader, root: Node) {
        for spot in root.below("spotLocation") {
            let pos = spot.value("pos").and_then(|pos| pos.parse::<f64>().ok()).filter(|pos| pos.abs() < 1e9);
            if let (Some(element), Some(pos)) = (reader.look_up(spot.value("netElementRef")), pos) {
                // Track goes on beyond a signal or a detector, but not beyond these.
                let kind = reader.design[reader.subject(spot)].kind;
                let ends = pos > 0.0 && (kind.ends_track() || matches!(kind, Kind::Switch | Kind::Crossing));
                let reach = Length::from_metres(pos) + if ends { Length::ZERO } else { Length::METRE };
                self.furthest.entry(element).and_modify(|known| *known = reach.max(*known)).or_insert(reach);
            }
        }
    }
}

fn length<'a>(reader: &mut Reader<'a>, element: Node<'a, 'a>) -> Option<Length> {
    let length = reader.length(element, "length")?;
    if length < Length::ZERO {
        reader.defect(element, DefectKind::Value, format!("has a length of {length}, which is negative"));
        return None;
    }
    Some(length)
}
