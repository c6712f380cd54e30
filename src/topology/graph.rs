//! The facts that every derivation starts from: the track cut into pieces wherever an object stands.

use rustc_hash::FxHashMap;

use crate::design::{Design, Direction, JunctionId, Length, ObjectId, Passage, Placement, Port, SegmentId, Setting};

/// Track with nothing on it. Each segment begins and ends with a piece, if need be one of no extent, so that
/// every object stands between two pieces.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub segment: SegmentId,
    pub from: i64,
    pub to: i64,
    pub length: Option<Length>,
}

impl Piece {
    pub fn has_extent(&self) -> bool {
        self.from < self.to
    }
}

/// A piece in one direction. A train on an edge is about to come to whatever stands at its far end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge(pub u32);

impl Edge {
    pub fn new(piece: usize, direction: Direction) -> Self {
        Self(piece as u32 * 2 + direction as u32)
    }

    pub fn piece(self) -> usize {
        self.0 as usize / 2
    }

    pub fn direction(self) -> Direction {
        Direction::BOTH[self.0 as usize % 2]
    }

    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// From one edge on to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Move {
    pub from: Edge,
    pub to: Edge,
    /// The junction between them, and the number of the passage in it.
    pub through: Option<(JunctionId, u32)>,
}

impl Move {
    pub fn passage(self, design: &Design) -> Option<&Passage> {
        self.through.map(|(junction, passage)| &design[junction].passages[passage as usize])
    }

    pub fn settings(self, design: &Design) -> &[Setting] {
        self.passage(design).map_or(&[], |passage| &passage.settings)
    }

    pub fn is_navigable(self, design: &Design) -> bool {
        self.passage(design).is_none_or(|passage| passage.navigable)
    }

    /// The junction, if it is more than a plain joint.
    pub fn junction(self, design: &Design) -> Option<JunctionId> {
        self.through.map(|(junction, _)| junction).filter(|&junction| design[junction].ports.len() > 2)
    }
}

/// An object at the far end of an edge.
#[derive(Clone, Copy, Debug)]
pub struct Met {
    pub object: ObjectId,
    /// A signal that is for this direction, a facing switch, an end that the train runs into.
    pub faces: bool,
}

pub struct Graph {
    pub pieces: Vec<Piece>,
    /// In the order of the edges that they leave.
    pub moves: Vec<Move>,
    first_piece: Vec<usize>,
    met: Vec<Vec<Met>>,
    arrivals: FxHashMap<ObjectId, Vec<Edge>>,
}

impl Graph {
    pub fn new(design: &Design) -> Self {
        let mut graph = Self {
            pieces: Vec::new(),
            moves: Vec::new(),
            first_piece: Vec::new(),
            met: Vec::new(),
            arrivals: FxHashMap::default(),
        };
        let mut placements = design.placements.clone();
        placements.sort_by_key(|placement| (placement.segment, placement.offset, placement.object));
        let mut spots = placements.chunk_by(|a, b| (a.segment, a.offset) == (b.segment, b.offset)).peekable();
        for segment in (0..design.segments.len() as u32).map(SegmentId) {
            graph.first_piece.push(graph.pieces.len());
            let mut from = 0;
            while let Some(spot) = spots.next_if(|spot| spot[0].segment == segment) {
                graph.add_piece(design, segment, from, spot[0].offset);
                graph.add_spot(spot);
                from = spot[0].offset;
            }
            graph.add_piece(design, segment, from, design[segment].extent);
        }
        graph.first_piece.push(graph.pieces.len());
        for (id, junction) in (0..).map(JunctionId).zip(&design.junctions) {
            for (number, passage) in (0..).zip(&junction.passages) {
                let (from, to) = (graph.edge_to(passage.from), graph.edge_to(passage.to).reversed());
                graph.moves.push(Move { from, to, through: Some((id, number)) });
            }
            for &port in &junction.ports {
                let settings = || {
                    junction
                        .passages
                        .iter()
                        .filter(|passage| passage.from == port)
                        .flat_map(|passage| &passage.settings)
                };
                for &object in &junction.objects {
                    graph.meet(
                        graph.edge_to(port),
                        object,
                        settings().any(|setting| setting.switch == object && setting.facing),
                    );
                }
            }
        }
        graph.moves.sort_unstable();
        graph
    }

    fn add_piece(&mut self, design: &Design, segment: SegmentId, from: i64, to: i64) {
        let length = (from == to || design[segment].length.is_some()).then_some(Length(to - from));
        self.pieces.push(Piece { segment, from, to, length });
        self.met.resize_with(self.pieces.len() * 2 + 2, Vec::new);
    }

    /// Stands objects between the last piece and the one to come.
    fn add_spot(&mut self, spot: &[Placement]) {
        let (up, down) =
            (Edge::new(self.pieces.len() - 1, Direction::Up), Edge::new(self.pieces.len(), Direction::Down));
        for (from, other) in [(up, down), (down, up)] {
            self.moves.push(Move { from, to: other.reversed(), through: None });
            for placement in spot {
                self.meet(from, placement.object, placement.direction.is_none_or(|way| way == from.direction()));
            }
        }
    }

    fn meet(&mut self, edge: Edge, object: ObjectId, faces: bool) {
        self.met[edge.0 as usize].push(Met { object, faces });
        self.arrivals.entry(object).or_default().push(edge);
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> + use<> {
        (0..self.pieces.len() as u32 * 2).map(Edge)
    }

    pub fn piece(&self, edge: Edge) -> &Piece {
        &self.pieces[edge.piece()]
    }

    /// The edge whose far end is this port.
    pub fn edge_to(&self, port: Port) -> Edge {
        let segment = port.segment.0 as usize;
        let piece =
            if port.end == Direction::Up { self.first_piece[segment + 1] - 1 } else { self.first_piece[segment] };
        Edge::new(piece, port.end)
    }

    pub fn moves_from(&self, edge: Edge) -> &[Move] {
        let rest = &self.moves[self.moves.partition_point(|step| step.from < edge)..];
        &rest[..rest.iter().take_while(|step| step.from == edge).count()]
    }

    pub fn met(&self, edge: Edge) -> &[Met] {
        &self.met[edge.0 as usize]
    }

    /// Every object with each edge that comes to it.
    pub fn meetings(&self) -> impl Iterator<Item = (Edge, Met)> {
        self.edges().flat_map(|edge| self.met(edge).iter().map(move |&met| (edge, met)))
    }

    /// The edges that come to an object. None do if it has no place.
    pub fn arrivals(&self, object: ObjectId) -> &[Edge] {
        self.arrivals.get(&object).map_or(&[], Vec::as_slice)
    }

    pub fn faces(&self, edge: Edge, object: ObjectId) -> bool {
        self.met(edge).iter().any(|met| met.object == object && met.faces)
    }

    /// The objects that end the track, each with the edge that runs into it.
    pub fn ends<'a>(&'a self, design: &'a Design) -> impl Iterator<Item = (Edge, ObjectId)> {
        self.meetings()
            .filter(|(_, met)| met.faces && design[met.object].kind.ends_track())
            .map(|(edge, met)| (edge, met.object))
    }

    /// The main signals, each with the edge on which trains that obey it come.
    pub fn main_signals<'a>(&'a self, design: &'a Design) -> impl Iterator<Item = (Edge, ObjectId)> {
        self.meetings()
            .filter(|(_, met)| met.faces && design.is_main_signal(met.object))
            .map(|(edge, met)| (edge, met.object))
    }
}
