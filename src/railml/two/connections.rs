//! Pairs up the connections, which join track ends and the branches of switches.

use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tracks::Track;
use crate::design::{Defect, DefectKind, Direction, Kind, Length, ObjectId, Port};
use crate::railml::index::Reader;
use crate::railml::values::Element;

/// A terminal is a track end or one connection of a switch or crossing. Each is joined to at most one other.
pub(super) struct Connections {
    ports: FxHashMap<ObjectId, Port>,
    partners: FxHashMap<ObjectId, ObjectId>,
    /// In the file's order.
    terminals: Vec<ObjectId>,
    used: FxHashSet<Port>,
}

impl Connections {
    pub fn pair<'a>(reader: &mut Reader<'a>, tracks: &[Track<'a>]) -> Self {
        let mut all = Self {
            ports: FxHashMap::default(),
            partners: FxHashMap::default(),
            terminals: Vec::new(),
            used: FxHashSet::default(),
        };
        for track in tracks {
            for (end, node) in Direction::BOTH.into_iter().zip(track.ends) {
                let Some(node) = node else { continue };
                let object = reader.object(node).unwrap_or_else(|| reader.add(node, Kind::Element));
                reader.edit(object).track = Some(track.object);
                reader.edit(object).pos = node.value("pos").and_then(|pos| pos.parse().ok()).map(Length::from_metres);
                reader.loose_ends.insert(track.port(end), object);
                if node.child("connection").is_some() {
                    reader.severed.insert(track.port(end));
                }
                all.ports.insert(object, track.port(end));
                all.terminals.push(object);
            }
        }
        let connections = reader.of_kind(Kind::Connection);
        let named: FxHashMap<ObjectId, ObjectId> =
            connections.iter().filter_map(|&(object, node)| Some((object, all.target(reader, node)?))).collect();
        let names_back = |object| named.get(&named[object]) == Some(object);
        let (matched, unmatched): (Vec<_>, Vec<_>) = connections
            .iter()
            .map(|(object, _)| object)
            .filter(|object| named.contains_key(object))
            .partition(|o| names_back(o) && named[o] != **o);
        for &object in matched {
            all.partners.insert(all.terminal(reader, object), all.terminal(reader, named[&object]));
        }
        for &object in unmatched {
            all.join_unmatched(reader, object, named[&object], &named);
        }
        all
    }

    /// Some exporters name the `trackBegin` or `trackEnd` rather than the connection in it.
    fn target<'a>(&self, reader: &mut Reader<'a>, connection: Node<'a, 'a>) -> Option<ObjectId> {
        let holders = connection.value("ref").and_then(|id| reader.ids.get(id));
        match holders.map(Vec::as_slice) {
            Some([end]) if self.ports.contains_key(end) => Some(*end),
            _ => reader.follow(connection, "ref", &[Kind::Connection]),
        }
    }

    fn terminal(&self, reader: &Reader, object: ObjectId) -> ObjectId {
        let parent = reader.node(object).parent().and_then(|parent| reader.object(parent));
        parent.filter(|parent| self.ports.contains_key(parent)).unwrap_or(object)
    }

    /// One side's word is taken for the joint, unless the other side is joined to something else.
    fn join_unmatched(
        &mut self,
        reader: &mut Reader,
        object: ObjectId,
        target: ObjectId,
        named: &FxHashMap<ObjectId, ObjectId>,
    ) {
        let (from, to) = (self.terminal(reader, object), self.terminal(reader, target));
        if self.partners.get(&from) == Some(&to) {
            return;
        }
        if from != to && !self.partners.contains_key(&from) && !self.partners.contains_key(&to) {
            self.partners.extend([(from, to), (to, from)]);
        }
        let id = |object: ObjectId| &reader.design[object].id;
        let text = match named.get(&target) {
            _ if target == object => "names itself".to_owned(),
            Some(&other) => format!("names connection {}, which names {} instead", id(target), id(other)),
            None if to == target && self.ports.contains_key(&to) => {
                format!("names the track end {}, not a connection in it", id(target))
            }
            // The other's reference is broken, and is reported as such.
            None => return,
        };
        reader.design.records.defects.push(Defect { object, kind: DefectKind::Connection, text, other: Some(target) });
    }

    /// The port that a connection of a switch or crossing leads to. Where that is not simply a track's end, a
    /// segment of no length stands in.
    pub fn branch(&mut self, reader: &mut Reader, connection: ObjectId, carrier: ObjectId) -> Port {
        if let Some(port) = self.far_end(connection).filter(|&port| self.used.insert(port)) {
            return port;
        }
        let segment = reader.add_segment(carrier, Some(Length::ZERO), 0);
        let far = Port { segment, end: Direction::Up };
        self.ports.insert(connection, far);
        self.terminals.push(connection);
        reader.loose_ends.insert(far, connection);
        reader.severed.insert(far);
        Port { segment, end: Direction::Down }
    }

    /// A switch may list its straight leg too. That joins the track's own end, if nothing else does.
    pub fn continue_track(&mut self, reader: &mut Reader, connection: ObjectId, end: Port) {
        let Some(&partner) = self.partners.get(&connection) else { return };
        let Some(&own) = reader.loose_ends.get(&end).filter(|_| reader.design[end.segment].extent == 0) else { return };
        if own != partner && !self.partners.contains_key(&own) {
            self.partners.extend([(own, partner), (partner, own)]);
        }
    }

    pub fn join_the_rest(&mut self, reader: &mut Reader) {
        for terminal in std::mem::take(&mut self.terminals) {
            let near = self.ports[&terminal];
            if let Some(far) =
                self.far_end(terminal).filter(|far| !self.used.contains(far) && !self.used.contains(&near))
            {
                self.used.extend([near, far]);
                reader.add_joint(near, far);
            }
        }
    }

    fn far_end(&self, terminal: ObjectId) -> Option<Port> {
        self.ports.get(self.partners.get(&terminal)?).copied()
    }
}
