//! Builds the track graph, for either version.

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::Reader;
use crate::design::{
    Direction, Junction, Kind, Length, Lie, ObjectId, Passage, Placement, Port, Segment, SegmentId, Setting, Side,
    Switch,
};

/// One pair of blades in a slip. It picks one of the two ports on its side: the normal one, or the other.
pub(super) struct Half {
    pub switch: ObjectId,
    pub ports: [Port; 2],
}

impl Junction {
    /// Adds a way through in both directions. `lies` is in running order from `from`.
    pub(super) fn join(&mut self, from: Port, to: Port, lies: &[(ObjectId, Lie)], side: Option<Side>) {
        let settings: Vec<Setting> = lies.iter().map(|&(switch, lie)| Setting { switch, lie, facing: false }).collect();
        let back = settings.iter().rev().copied().collect();
        self.passages.push(Passage { from, to, navigable: true, settings, slip: None, side });
        self.passages.push(Passage { from: to, to: from, navigable: true, settings: back, slip: None, side: None });
        for port in [from, to] {
            if !self.ports.contains(&port) {
                self.ports.push(port);
            }
        }
        for &(switch, _) in lies {
            if !self.objects.contains(&switch) {
                self.objects.push(switch);
            }
        }
    }

    /// Adds a way through a slip, from the side of the first half to that of the second.
    pub(super) fn join_slip(&mut self, slip: ObjectId, halves: &[Half; 2], ends: [Port; 2], straight: bool) {
        let lie = |normal| if normal { Lie::Normal } else { Lie::Reverse };
        let lies = [0, 1].map(|n| (halves[n].switch, lie(halves[n].ports[0] == ends[n])));
        self.join(ends[0], ends[1], &lies, None);
        for passage in self.passages.iter_mut().rev().take(2) {
            passage.slip = Some((slip, lie(straight)));
        }
    }
}

impl Reader<'_> {
    pub fn add_segment(&mut self, carrier: ObjectId, length: Option<Length>, extent: i64) -> SegmentId {
        self.design.segments.push(Segment { carrier, length, extent });
        SegmentId(self.design.segments.len() as u32 - 1)
    }

    pub fn add_joint(&mut self, first: Port, second: Port) {
        let mut joint = Junction::default();
        joint.join(first, second, &[], None);
        self.design.junctions.push(joint);
    }

    pub fn place_at_end(&mut self, object: ObjectId, port: Port) {
        let offset = if port.end == Direction::Up { self.design[port.segment].extent } else { 0 };
        self.design.placements.push(Placement { object, segment: port.segment, offset, direction: Some(port.end) });
    }

    pub fn joined_ports(&self) -> FxHashSet<Port> {
        self.design.junctions.iter().flat_map(|junction| &junction.passages).map(|passage| passage.from).collect()
    }

    pub fn finish_graph(&mut self) {
        self.design.junctions.iter_mut().for_each(mark_facing);
        self.close_dead_ends();
        self.list_switches();
    }

    /// Whether a switch is worked centrally is stated on its element, or on the slip that it is part of.
    fn list_switches(&mut self) {
        let design = &self.design;
        let slips: FxHashMap<ObjectId, ObjectId> = (design.junctions.iter().flat_map(|junction| &junction.passages))
            .flat_map(|passage| passage.settings.iter().filter_map(|setting| Some((setting.switch, passage.slip?.0))))
            .collect();
        let switch = |object| {
            let part_of =
                slips.get(&object).copied().or(design[object].parent.filter(|_| design[object].element.is_none()));
            let says = |name, values: [&str; 2]| {
                let mut owners = [object].into_iter().chain(part_of);
                owners.any(|owner| design[owner].attribute(name).is_some_and(|value| values.contains(&value)))
            };
            let by_hand = says("remoteOperated", ["false", "0"]) || says("isKeyLocked", ["true", "1"]);
            Switch { object, part_of, centrally_worked: !by_hand }
        };
        self.design.switches = design.of_kind(Kind::Switch).map(switch).collect();
    }

    /// Puts an object at every port that leads nowhere, so that every path ends at something with a name.
    fn close_dead_ends(&mut self) {
        let mut closed = self.joined_ports();
        for &Placement { object, segment, offset, direction } in &self.design.placements {
            let at_end =
                |&end: &Direction| offset == if end == Direction::Up { self.design[segment].extent } else { 0 };
            if self.design[object].kind.ends_track() {
                closed.extend(direction.filter(at_end).map(|end| Port { segment, end }));
            }
        }
        let segments = (0..self.design.segments.len() as u32).map(SegmentId);
        for port in segments.flat_map(|segment| Direction::BOTH.map(|end| Port { segment, end })) {
            if closed.contains(&port) {
                continue;
            }
            let suffix = if port.end == Direction::Up { ":end" } else { ":begin" };
            let carrier = self.design[port.segment].carrier;
            let object =
                self.loose_ends.get(&port).copied().unwrap_or_else(|| self.imply(carrier, Kind::TrackEnd, suffix));
            self.edit(object).kind = Kind::TrackEnd;
            self.place_at_end(object, port);
            if self.severed.contains(&port) {
                self.design.records.severed.push(object);
            }
        }
    }
}

/// A switch is facing on a passage if its other lie would send the same train another way.
fn mark_facing(junction: &mut Junction) {
    let lies: FxHashSet<(Port, ObjectId, Lie)> = junction
        .passages
        .iter()
        .flat_map(|passage| passage.settings.iter().map(|setting| (passage.from, setting.switch, setting.lie)))
        .collect();
    for passage in &mut junction.passages {
        for setting in &mut passage.settings {
            setting.facing = lies.contains(&(passage.from, setting.switch, setting.lie.other()));
        }
    }
}
