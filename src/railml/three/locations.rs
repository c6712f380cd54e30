//! Where on the net elements an object lies.

use roxmltree::Node;

use super::network::Network;
use crate::design::{DefectKind, Direction, Kind, Length, ObjectId, SegmentId};
use crate::railml::index::Reader;
use crate::railml::values::Element;

#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub segment: SegmentId,
    pub offset: i64,
    pub pos: Option<Length>,
    pub direction: Option<Direction>,
}

/// The part of one segment that a linear or area location covers.
pub(super) struct Part {
    pub segment: SegmentId,
    pub from: i64,
    pub to: i64,
    /// The way that the location as a whole runs here.
    pub forward: Direction,
    pub direction: Option<Direction>,
}

/// The names under which a point is given: in metres, from 0 to 1, or as a mileage.
struct Coordinates {
    pos: &'static str,
    intrinsic: &'static str,
    mileage: &'static str,
}

const SPOT: Coordinates = Coordinates { pos: "pos", intrinsic: "intrinsicCoord", mileage: "linearCoordinate" };
const BEGIN: Coordinates =
    Coordinates { pos: "posBegin", intrinsic: "intrinsicCoordBegin", mileage: "linearCoordinateBegin" };
const END: Coordinates = Coordinates { pos: "posEnd", intrinsic: "intrinsicCoordEnd", mileage: "linearCoordinateEnd" };

impl Network {
    /// An object's spot locations on microscopic elements.
    pub fn spots<'a>(&self, reader: &mut Reader<'a>, object: Node<'a, 'a>) -> Vec<Spot> {
        let spot = |node| {
            let (element, segment) = self.element(reader, node)?;
            let (offset, pos) = self.point(reader, node, element, &SPOT)?;
            let in_place = pos.zip(reader.design[segment].length).is_none_or(|(pos, _)| pos.is_near(Length(offset)));
            in_place.then(|| Spot { segment, offset, pos, direction: direction(reader, node) })
        };
        object.all("spotLocation").filter_map(spot).collect()
    }

    pub fn parts<'a>(&self, reader: &mut Reader<'a>, object: Node<'a, 'a>) -> Vec<Part> {
        let mut parts = Vec::new();
        for location in object.all("linearLocation").chain(object.all("areaLocation")) {
            let applies = direction(reader, location);
            for node in location.all("associatedNetElement") {
                let Some((element, segment)) = self.element(reader, node) else { continue };
                let kept = reader.flag(node, "keepsOrientation").unwrap_or(true);
                let turned = |way: Direction| if kept { way } else { way.opposite() };
                let whole = if kept { [0, reader.design[segment].extent] } else { [reader.design[segment].extent, 0] };
                let begin = self.point(reader, node, element, &BEGIN).map_or(whole[0], |(offset, _)| offset);
                let end = self.point(reader, node, element, &END).map_or(whole[1], |(offset, _)| offset);
                let (from, to) = (begin.min(end), begin.max(end));
                parts.push(Part { segment, from, to, forward: turned(Direction::Up), direction: applies.map(turned) });
            }
        }
        parts
    }

    fn element<'a>(&self, reader: &mut Reader<'a>, node: Node<'a, 'a>) -> Option<(ObjectId, SegmentId)> {
        let element = reader.follow(node, "netElementRef", &[Kind::NetElement])?;
        Some((element, *self.segments.get(&element)?))
    }

    /// A point that is off its element is recorded and taken to be at the nearer end.
    fn point<'a>(
        &self,
        reader: &mut Reader<'a>,
        node: Node<'a, 'a>,
        element: ObjectId,
        names: &Coordinates,
    ) -> Option<(i64, Option<Length>)> {
        let segment = &reader.design[self.segments[&element]];
        let (length, extent) = (segment.length, segment.extent);
        let name = reader.design[element].name.clone();
        let (pos, intrinsic) = (reader.length(node, names.pos), reader.number(node, names.intrinsic));
        if let (Some(pos), Some(length)) = (pos, length) {
            if pos < Length::ZERO || pos > length {
                reader.defect(
                    node,
                    DefectKind::Position,
                    format!("is at {pos}, but net element {name} is {length} long"),
                );
            }
            // Some exporters write 0 or 1 for every intrinsic coordinate, and most round it.
            let other =
                intrinsic.filter(|&at| 0.0 < at && at < 1.0).map(|at| Length::from_metres(at * length.metres()));
            if let Some(other) =
                other.filter(|other| (other.0 - pos.0).abs() > (length.0 / 50).max(5 * Length::METRE.0))
            {
                reader.defect(
                    node,
                    DefectKind::Position,
                    format!("is at {pos} by its `{}`, but at {other} by its `{}`", names.pos, names.intrinsic),
                );
            }
            return Some((pos.0.clamp(0, extent), Some(pos)));
        }
        let in_order = || Some(pos?.0 as f64 / self.furthest.get(&element)?.0.max(1) as f64);
        let fraction =
            intrinsic.or_else(in_order).or_else(|| by_mileage(node.child(names.mileage)?, reader.node(element)))?;
        if !(0.0..=1.0).contains(&fraction) {
            reader.defect(
                node,
                DefectKind::Position,
                format!("is at {fraction} of the way along net element {name}, which runs from 0 to 1"),
            );
        }
        let offset = (fraction.clamp(0.0, 1.0) * extent as f64).round() as i64;
        Some((offset, pos.or(length.map(|_| Length(offset)))))
    }
}

fn direction<'a>(reader: &mut Reader<'a>, node: Node<'a, 'a>) -> Option<Direction> {
    let words = [("normal", Some(Direction::Up)), ("reverse", Some(Direction::Down)), ("both", None)];
    reader.word(node, "applicationDirection", &words).flatten()
}

/// The intrinsic coordinate of a mileage, between two points of the element whose mileages are given.
fn by_mileage(coordinate: Node, element: Node) -> Option<f64> {
    let number = |node: Node, name| node.value(name)?.parse::<f64>().ok();
    let system = coordinate.value("positioningSystemRef");
    let mut known: Vec<(f64, f64)> = element
        .below("linearCoordinate")
        .filter(|point| point.value("positioningSystemRef") == system)
        .filter_map(|point| Some((number(point.parent()?, "intrinsicCoord")?, number(point, "measure")?)))
        .collect();
    known.sort_by(|first, second| first.0.total_cmp(&second.0));
    let measure = number(coordinate, "measure")?;
    known.windows(2).find_map(|pair| {
        let share = (measure - pair[0].1) / (pair[1].1 - pair[0].1);
        (0.0..=1.0).contains(&share).then(|| pair[0].0 + share * (pair[1].0 - pair[0].0))
    })
}
