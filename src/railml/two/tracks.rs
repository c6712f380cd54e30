//! Cuts each track into segments at its switches and crossings.

use roxmltree::Node;

use crate::design::{DefectKind, Direction, Kind, Length, ObjectId, Port, SegmentId};
use crate::railml::index::Reader;
use crate::railml::values::Element;

pub(super) struct Track<'a> {
    pub object: ObjectId,
    pub node: Node<'a, 'a>,
    /// `trackBegin` and `trackEnd`.
    pub ends: [Option<Node<'a, 'a>>; 2],
    pub begin: Length,
    /// Past everything on the track, where its length is unknown.
    pub end: Length,
    pub cuts: Vec<Cut<'a>>,
    first: SegmentId,
}

/// A switch or a crossing, between two segments of a track.
pub(super) struct Cut<'a> {
    pub object: ObjectId,
    pub node: Node<'a, 'a>,
    pub pos: Length,
    /// A switch whose tip is towards the track's begin.
    pub outgoing: bool,
    pub before: Port,
    pub after: Port,
}

pub(super) fn lay<'a>(reader: &mut Reader<'a>) -> Vec<Track<'a>> {
    reader.of_kind(Kind::Track).into_iter().filter_map(|(object, node)| Track::lay(reader, object, node)).collect()
}

impl<'a> Track<'a> {
    fn lay(reader: &mut Reader<'a>, object: ObjectId, node: Node<'a, 'a>) -> Option<Self> {
        let Some(topology) = node.child("trackTopology") else {
            reader.defect(node, DefectKind::Value, "has no `trackTopology`");
            return None;
        };
        let ends = [topology.child("trackBegin"), topology.child("trackEnd")];
        let (begin, stated_end) = extent(reader, node, ends);
        let positions = node.descendants().filter_map(|below| below.value("pos")?.parse::<f64>().ok());
        let furthest = || positions.filter(|pos| pos.abs() < 1e9).map(Length::from_metres).fold(begin, Length::max);
        let end = stated_end.unwrap_or_else(|| furthest() + Length::METRE);
        let first = SegmentId(reader.design.segments.len() as u32);
        let mut track = Self { object, node, ends, begin, end, cuts: Vec::new(), first };

        let mut cuts = Vec::new();
        for node in topology.all("connections").flat_map(|list| list.children()) {
            let Some(object) = reader.object(node) else { continue };
            if matches!(reader.design[object].kind, Kind::Switch | Kind::Crossing) {
                let outgoing = node.local() == "switch" && super::junctions::is_outgoing(node);
                cuts.extend(track.position(reader, object).map(|pos| (pos, outgoing, object)));
            }
        }
        // Switches at one point lie tip to tip, and their order in the file means nothing.
        cuts.sort_by_key(|&(pos, outgoing, object)| (pos, outgoing, &reader.design[object].id));
        let mut from = begin;
        for (pos, outgoing, switch) in cuts {
            let segment = reader.add_segment(object, Some(pos - from), (pos - from).0);
            let before = Port { segment, end: Direction::Up };
            let after = Port { segment: SegmentId(segment.0 + 1), end: Direction::Down };
            track.cuts.push(Cut { object: switch, node: reader.node(switch), pos, outgoing, before, after });
            from = pos;
        }
        reader.add_segment(object, stated_end.map(|end| end - from), (end - from).0);
        Some(track)
    }

    /// Reads an object's `pos`. One that is off the track is recorded and taken to be at the nearer end, so
    /// that the routes through it still derive.
    pub fn position(&self, reader: &mut Reader<'a>, object: ObjectId) -> Option<Length> {
        let node = reader.node(object);
        reader.edit(object).track = Some(self.object);
        reader.require(node, "pos");
        let pos = reader.length(node, "pos")?;
        reader.edit(object).pos = Some(pos);
        if pos < self.begin || pos > self.end {
            let track = &reader.design[self.object].name;
            let text = format!("is at {pos}, but track {track} runs from {} to {}", self.begin, self.end);
            reader.defect(node, DefectKind::Position, text);
        }
        Some(pos.clamp(self.begin, self.end))
    }

    /// The segment and offset of a position. That of a switch is on the side of its tip.
    pub fn locate(&self, pos: Length) -> (SegmentId, i64) {
        let passed = self.cuts.partition_point(|cut| (cut.pos, cut.outgoing) <= (pos, false));
        (SegmentId(self.first.0 + passed as u32), (pos - self.start_of(passed)).0)
    }

    /// The segments between two positions, with the offsets covered in each.
    pub fn cover(&self, from: Length, to: Length) -> impl Iterator<Item = (SegmentId, i64, i64)> {
        let first = self.cuts.partition_point(|cut| cut.pos < from);
        (first..=self.cuts.len()).take_while(move |&n| self.start_of(n) <= to).map(move |n| {
            let (start, end) = (self.start_of(n), self.cuts.get(n).map_or(self.end, |cut| cut.pos));
            (SegmentId(self.first.0 + n as u32), (from.max(start) - start).0, (to.min(end) - start).0)
        })
    }

    pub fn port(&self, end: Direction) -> Port {
        let passed = if end == Direction::Up { self.cuts.len() } else { 0 };
        Port { segment: SegmentId(self.first.0 + passed as u32), end }
    }

    fn start_of(&self, segment: usize) -> Length {
        segment.checked_sub(1).map_or(self.begin, |cut| self.cuts[cut].pos)
    }
}

/// Where a track begins, and where it ends if that is known.
fn extent<'a>(
    reader: &mut Reader<'a>,
    track: Node<'a, 'a>,
    ends: [Option<Node<'a, 'a>>; 2],
) -> (Length, Option<Length>) {
    let [Some(begin), Some(end)] = ends else {
        reader.defect(track, DefectKind::Value, "lacks its `trackBegin` or `trackEnd`");
        return (Length::ZERO, None);
    };
    let stated_begin = if begin.value("pos").is_some() { reader.length(begin, "pos") } else { Some(Length::ZERO) };
    match (stated_begin, reader.length(end, "pos")) {
        (Some(begin), Some(end)) if end < begin => {
            reader.defect(track, DefectKind::Position, format!("ends at {end}, before it begins at {begin}"));
            (end, None)
        }
        (Some(begin), end) => (begin, end),
        (None, _) => (Length::ZERO, None),
    }
}
