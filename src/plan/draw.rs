//! Turns arranged graphs into lines, symbols and names.

use rustc_hash::FxHashMap;

use super::arrange::{Arrangement, PITCH, arrange};
use super::chains::Stop;
use super::graph::{EAST, Graph, WEST, graphs};
use super::names::{Area, Captions, Name, Size, Taken};
use super::room::{Room, faces_east};
use super::{Blade, Glyph, Knot, Plan, Point, SIGNAL_LENGTH, SIGNAL_OFFSET, Symbol};
use crate::design::{Design, Direction, Kind, ObjectId, Port};

/// Round the plan, with room at the sides for the names of track ends.
const MARGIN: Point = Point { x: 130.0, y: 50.0 };
const BLADE_LENGTH: f64 = 20.0;

pub fn plan(design: &Design) -> Plan {
    let pieces = vec![Vec::new(); design.segments.len()];
    let mut drawing = Drawing {
        design,
        captions: Captions::new(design),
        plan: Plan::default(),
        pieces,
        taken: Taken::default(),
        wishes: Vec::new(),
    };
    let mut graphs = graphs(design);
    graphs.sort_by_key(|graph| std::cmp::Reverse(graph.edges.len()));
    // Parts that no track joins go one below the other, and small ones side by side.
    let (mut cursor, mut far) = (MARGIN, MARGIN);
    for mut graph in graphs {
        let rooms: Vec<Room> =
            graph.edges.iter().map(|edge| Room::new(design, &drawing.captions, &graph, edge)).collect();
        let Arrangement { x, y, levels } = arrange(&mut graph, &rooms);
        let (left, right) = range(x.iter());
        let (top, bottom) = range(y.iter().chain(levels.iter().flatten()));
        if cursor.x > MARGIN.x && cursor.x + right - left > far.x {
            cursor = Point { x: MARGIN.x, y: far.y + 1.5 * PITCH as f64 };
        }
        let origin = cursor.plus(-left, -top);
        let points = x.iter().zip(&y).map(|(&x, &y)| origin.plus(x as f64, y as f64)).collect();
        let levels = levels.iter().map(|level| level.map(|level| origin.y + level as f64)).collect();
        drawing.part(&Part { graph, rooms, points, levels });
        far = Point { x: far.x.max(origin.x + right), y: far.y.max(origin.y + bottom) };
        cursor.x = origin.x + right + 2.0 * MARGIN.x;
    }
    drawing.plan.corner = far.plus(MARGIN.x, MARGIN.y);
    drawing.finish()
}

fn range<'a>(values: impl Iterator<Item = &'a i64> + Clone) -> (f64, f64) {
    (values.clone().min().map_or(0.0, |&least| least as f64), values.max().map_or(0.0, |&most| most as f64))
}

struct Part {
    graph: Graph,
    rooms: Vec<Room>,
    points: Vec<Point>,
    levels: Vec<Option<f64>>,
}

impl Part {
    /// An edge's corners from west to east, and the span in which its objects may stand.
    fn line(&self, n: usize) -> (Vec<Point>, [f64; 2]) {
        let nodes = self.graph.edges[n].nodes;
        let [west, east] = nodes.map(|node| self.points[node]);
        let room = &self.rooms[n];
        let Some(level) = self.levels[n] else {
            let margin = ((east.x - west.x - room.contents as f64) / 2.0).clamp(0.0, 16.0);
            return (vec![west, east], [west.x + margin, east.x - margin]);
        };
        let approach = |end: usize, inwards: f64| {
            let (node, point) = (&self.graph.nodes[nodes[end]], self.points[nodes[end]]);
            let (rise, run) = (level - point.y, (level - point.y).abs() * inwards);
            let quarter_circle = (0..=8).map(|step| {
                let (sine, cosine) = (f64::from(step) * std::f64::consts::FRAC_PI_2 / 8.0).sin_cos();
                point.plus(run * (1.0 - cosine), rise * sine)
            });
            let mut corners =
                if node.is_turn() { quarter_circle.collect() } else { vec![point, point.plus(run, rise)] };
            corners.dedup();
            (corners, point.x + run + room.margins[end] as f64 * inwards)
        };
        let ((mut corners, from), (last, to)) = (approach(WEST, 1.0), approach(EAST, -1.0));
        corners.extend(last.into_iter().rev());
        (corners, [from, to])
    }
}

/// The point of a line at `x`, and the line's angle there.
fn along(line: &[Point], x: f64) -> (Point, f64) {
    let n = line.iter().position(|corner| corner.x > x).unwrap_or(line.len()).clamp(1, line.len() - 1);
    let (from, to) = (line[n - 1], line[n]);
    let share = if to.x > from.x { (x - from.x) / (to.x - from.x) } else { 0.0 };
    (from.towards(to, share), (to.y - from.y).atan2(to.x - from.x).to_degrees())
}

struct Drawing<'a> {
    design: &'a Design,
    captions: Captions,
    plan: Plan,
    /// The parts of each segment's course, each with its place in the segment. A turn cuts a segment in two.
    pieces: Vec<Vec<(f64, Vec<Knot>)>>,
    taken: Taken,
    /// Names, and the centres at which each would like to stand.
    wishes: Vec<(Name, Vec<Point>)>,
}

impl Drawing<'_> {
    fn part(&mut self, part: &Part) {
        let mut legs = FxHashMap::default();
        for (n, edge) in part.graph.edges.iter().enumerate() {
            let (line, [from, to]) = part.line(n);
            line.windows(2).for_each(|pair| self.taken.add_line(pair[0], pair[1]));
            let mut places = part.rooms[n].spread(&edge.stops, from, to);
            let last = places.len() - 1;
            for (end, outer, inner, corner) in [(WEST, 0, 1, 0), (EAST, last, last - 1, line.len() - 1)] {
                places[outer] = line[corner].x;
                let closes = edge.stops[inner].placement.is_some_and(|p| self.design[p.object].kind.ends_track());
                let at_end = (edge.stops[inner].metres - edge.stops[outer].metres).abs() < 1.0;
                if closes && at_end && part.graph.nodes[edge.nodes[end]].degree() == 1 {
                    places[inner] = line[corner].x;
                }
                let next = line[if end == WEST { 1 } else { corner - 1 }];
                legs.extend(edge.ports[end].map(|port| (port, next)));
            }
            self.courses(&edge.stops, &places, &line);
            let eastern = part.graph.nodes[edge.nodes[WEST]].degree() > 1;
            for (stop, &x) in edge.stops.iter().zip(&places) {
                let outwards = if x >= to { true } else { x > from && eastern };
                self.object(stop, along(&line, x), outwards);
            }
        }
        for (node, &point) in part.graph.nodes.iter().zip(&part.points) {
            node.junction.into_iter().for_each(|junction| self.junction(junction, point, &legs));
        }
    }

    fn courses(&mut self, stops: &[Stop], places: &[f64], line: &[Point]) {
        let placed: Vec<(&Stop, f64)> = stops.iter().zip(places.iter().copied()).collect();
        for run in placed.chunk_by(|a, b| a.0.segment == b.0.segment) {
            let mut knots = Vec::new();
            for (n, &(stop, x)) in run.iter().enumerate() {
                let (before, from) = run[n.saturating_sub(1)];
                for &point in line.iter().filter(|corner| from < corner.x && corner.x < x) {
                    let offset =
                        before.offset + ((stop.offset - before.offset) as f64 * (point.x - from) / (x - from)) as i64;
                    knots.push(Knot { point, offset, object: None });
                }
                knots.push(Knot {
                    point: along(line, x).0,
                    offset: stop.offset,
                    object: stop.placement.map(|p| p.object),
                });
            }
            let (first, last) = (run[0].0, run[run.len() - 1].0);
            if first.heading == Direction::Down {
                knots.reverse();
            }
            self.pieces[first.segment.0 as usize].push((first.sequence.min(last.sequence), knots));
        }
    }

    /// `outwards` says whether the track, if it ends here, ends to the east.
    fn object(&mut self, stop: &Stop, (point, slope): (Point, f64), outwards: bool) {
        let Some(object) = stop.placement.map(|placement| placement.object) else { return };
        let Some(glyph) = Glyph::of(self.design, object) else { return };
        let ends_track = self.design[object].kind.ends_track();
        let east = if ends_track { outwards } else { faces_east(stop).unwrap_or(!matches!(glyph, Glyph::Signal(_))) };
        self.plan.symbols.push(Symbol { object, glyph, point, angle: if east { slope } else { slope + 180.0 } });
        let ahead = if east { 1.0 } else { -1.0 };
        let half = |size| self.captions.width(object, size) / 2.0;
        if let Glyph::Signal(_) = glyph {
            let foot = point.plus(0.0, ahead * SIGNAL_OFFSET);
            self.taken.add(Area::around(foot.plus(ahead * SIGNAL_LENGTH / 2.0, 0.0), SIGNAL_LENGTH / 2.0, 5.5));
            let beside = half(Size::Major) + 4.0;
            let others = [(ahead * SIGNAL_LENGTH / 2.0, ahead * 12.0), (ahead * (SIGNAL_LENGTH + beside), 0.0)];
            let centres = [(-ahead * beside, 0.0)].into_iter().chain(others).map(|(x, y)| foot.plus(x, y));
            return self.wish(object, Size::Major, centres.chain(around(point, beside, 13.0, -ahead)).collect());
        }
        let height = if glyph == Glyph::LevelCrossing { 16.0 } else { 6.0 };
        self.taken.add(Area::around(point, 4.0, height));
        if glyph == Glyph::Balise {
            return;
        }
        let size = if ends_track || matches!(glyph, Glyph::Derailer | Glyph::LevelCrossing) {
            Size::Track
        } else {
            Size::Minor
        };
        let beyond = ends_track.then(|| point.plus(ahead * (half(size) + 12.0), 0.0));
        self.wish(
            object,
            size,
            beyond
                .into_iter()
                .chain(around(point, half(size), height + 6.0, -1.0))
                .take(if size == Size::Minor { 10 } else { usize::MAX })
                .collect(),
        );
    }

    /// `legs` gives the next corner beyond each port.
    fn junction(&mut self, junction: usize, point: Point, legs: &FxHashMap<Port, Point>) {
        let junction = &self.design.junctions[junction];
        let tip = |port: &Port| {
            let next = legs.get(port).copied().unwrap_or(point);
            point.towards(next, (BLADE_LENGTH / (next.x - point.x).hypot(next.y - point.y)).min(1.0))
        };
        for passage in &junction.passages {
            let facing = passage.settings.iter().filter(|setting| setting.facing);
            let line = [point, tip(&passage.to)];
            self.plan.blades.extend(facing.map(|setting| Blade { switch: setting.switch, lie: setting.lie, line }));
        }
        // The name goes on the side that has no diagonal.
        let leaning: f64 = junction.ports.iter().map(|port| tip(port).y - point.y).sum();
        let is_part =
            |object| self.design.switches.iter().any(|switch| switch.object == object && switch.part_of.is_some());
        for &object in &junction.objects {
            let Some(glyph) = Glyph::of(self.design, object) else { continue };
            self.plan.symbols.push(Symbol { object, glyph, point, angle: 0.0 });
            if junction.objects.len() == 1 || !is_part(object) {
                let half = self.captions.width(object, Size::Major) / 2.0;
                self.wish(
                    object,
                    Size::Major,
                    around(point, half, 11.0, if leaning < 0.0 { 1.0 } else { -1.0 }).collect(),
                );
            }
        }
    }

    fn wish(&mut self, object: ObjectId, size: Size, centres: Vec<Point>) {
        self.wishes.push((self.captions.name(object, size), centres));
    }

    /// Each track is named once, on its longest level stretch.
    fn name_tracks(&mut self) {
        let mut stretches: Vec<(ObjectId, Point, f64)> = Vec::new();
        for (course, segment) in self.plan.courses.iter().zip(&self.design.segments) {
            for run in course.chunk_by(|a, b| a.point.y == b.point.y) {
                let (from, to) = (run[0].point, run[run.len() - 1].point);
                stretches.push((segment.carrier, from.towards(to, 0.5), (to.x - from.x).abs()));
            }
        }
        stretches.sort_by(|a, b| a.0.cmp(&b.0).then(b.2.total_cmp(&a.2)));
        stretches.dedup_by_key(|stretch| stretch.0);
        for (carrier, middle, length) in stretches {
            let track = &self.design[carrier];
            let size = if track.kind == Kind::Track && track.name != track.id { Size::Track } else { Size::Minor };
            let play = (length - self.captions.width(carrier, size)) / 2.0;
            let shifts = [0.0, -0.3, 0.3, -0.6, 0.6, -0.9, 0.9].into_iter().filter(|_| play > 0.0);
            self.wish(
                carrier,
                size,
                shifts.flat_map(|shift| [-11.0, 11.0].map(|y| middle.plus(shift * play, y))).collect(),
            );
        }
    }

    fn finish(mut self) -> Plan {
        for mut pieces in std::mem::take(&mut self.pieces) {
            pieces.sort_by(|a, b| a.0.total_cmp(&b.0));
            self.plan.courses.push(pieces.into_iter().flat_map(|piece| piece.1).collect());
        }
        self.name_tracks();
        self.wishes.sort_by_key(|(name, _)| (name.size, self.design[name.object].kind != Kind::Signal));
        self.plan.names = self.wishes.iter().filter_map(|(name, centres)| self.taken.place(name, centres)).collect();
        self.plan
    }
}

/// Centres near a point for a name of this half-width, beginning above it (`side` -1) or below it (1).
fn around(point: Point, half: f64, distance: f64, side: f64) -> impl Iterator<Item = Point> {
    let shifts = [0.0, -half, half, -half - 14.0, half + 14.0];
    let rows = [side * distance, -side * distance, side * (distance + 12.0), -side * (distance + 12.0)];
    rows.into_iter().flat_map(move |y| shifts.map(|x| point.plus(x, y)))
}
