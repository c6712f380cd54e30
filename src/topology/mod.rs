//! The railway that follows from a design, derived by compiled Datalog: one `crepe!` program a file.
//!
//! Each part is derived when it is first asked for.

mod adjacency;
mod conflicts;
mod courses;
mod declared;
mod enclosure;
mod entries;
mod flanks;
mod graph;
mod groups;
mod legs;
mod links;
mod overlaps;
mod path;
mod routes;
mod search;
mod sections;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

pub use adjacency::Adjacency;
pub use entries::{Entry, oncoming};
pub use flanks::Flank;
pub use graph::{Edge, Graph, Move};
pub use legs::Leg;
pub use links::{LinkId, Links};
pub use overlaps::Overlap;
pub use path::{Path, Route, Way};
pub use search::{Distance, Search};
pub use sections::Sections;

use crate::design::{Design, Kind, Object, ObjectId};
use crate::source::{Limits, Problem};

type Hasher = rustc_hash::FxBuildHasher;

pub struct Railway {
    pub design: Arc<Design>,
    pub graph: Graph,
    limits: Limits,
    adjacency: OnceLock<Adjacency>,
    networks: OnceLock<Vec<u32>>,
    sections: OnceLock<Sections>,
    links: OnceLock<Links>,
    derived: OnceLock<Result<Vec<Route>, Problem>>,
    declared: OnceLock<Vec<Route>>,
    flanks: OnceLock<Result<Vec<Flank>, Problem>>,
    overlaps: OnceLock<Vec<Overlap>>,
    conflicts: OnceLock<Vec<(ObjectId, ObjectId)>>,
}

/// Derived objects are numbered apart by kind, so that a number does not depend on what else has been derived.
#[derive(Clone, Copy)]
enum Derived {
    Section = 1,
    Route,
    Overlap,
    Heading,
}

impl Derived {
    const SHIFT: u32 = 28;

    fn id(self, index: usize) -> ObjectId {
        ObjectId((self as u32) << Self::SHIFT | index as u32)
    }

    fn of(id: ObjectId) -> Option<(Self, usize)> {
        let all = [Self::Section, Self::Route, Self::Overlap, Self::Heading];
        let class = all.into_iter().find(|&class| class as u32 == id.0 >> Self::SHIFT)?;
        Some((class, (id.0 - class.id(0).0) as usize))
    }
}

impl Railway {
    pub fn new(design: Arc<Design>, limits: &Limits) -> Self {
        Self {
            graph: Graph::new(&design),
            design,
            limits: *limits,
            adjacency: OnceLock::new(),
            networks: OnceLock::new(),
            sections: OnceLock::new(),
            links: OnceLock::new(),
            derived: OnceLock::new(),
            declared: OnceLock::new(),
            flanks: OnceLock::new(),
            overlaps: OnceLock::new(),
            conflicts: OnceLock::new(),
        }
    }

    pub fn adjacency(&self) -> &Adjacency {
        self.adjacency.get_or_init(|| Adjacency::derive(self))
    }

    /// For each segment, a number that it shares with those that are joined to it.
    pub fn networks(&self) -> &[u32] {
        self.networks.get_or_init(|| {
            let ports = self.design.junctions.iter().flat_map(|junction| junction.ports.windows(2));
            groups::leaders(self.design.segments.len(), ports.map(|pair| (pair[0].segment.0, pair[1].segment.0)))
        })
    }

    pub fn sections(&self) -> &Sections {
        self.sections.get_or_init(|| Sections::derive(self))
    }

    /// The sections that an object stands in, or at the edge of.
    pub fn sections_at(&self, object: ObjectId) -> Vec<ObjectId> {
        let around = self.graph.arrivals(object).iter().filter_map(|&edge| self.sections().at(edge));
        around.map(|section| section.id).collect::<BTreeSet<_>>().into_iter().collect()
    }

    pub fn links(&self) -> &Links {
        self.links.get_or_init(|| Links::derive(self))
    }

    /// The routes that the layout alone gives.
    pub fn derived_routes(&self) -> Result<&[Route], Problem> {
        self.derived.get_or_init(|| routes::derive(self)).as_deref().map_err(Clone::clone)
    }

    /// The rows of `design.table.routes` in their order, each with the path that it leads along.
    pub fn declared_routes(&self) -> &[Route] {
        self.declared.get_or_init(|| declared::follow(self))
    }

    /// The declared routes where the design declares any, else the derived ones.
    pub fn routes(&self) -> Result<&[Route], Problem> {
        if self.design.table.routes.is_empty() { self.derived_routes() } else { Ok(self.declared_routes()) }
    }

    /// The flanks of [`Self::routes`].
    pub fn flanks(&self) -> Result<&[Flank], Problem> {
        let routes = self.routes()?;
        self.flanks.get_or_init(|| self.flanks_of(routes)).as_deref().map_err(Clone::clone)
    }

    /// The overlaps of [`Self::routes`].
    pub fn overlaps(&self) -> Result<&[Overlap], Problem> {
        let routes = self.routes()?;
        Ok(self.overlaps.get_or_init(|| self.overlaps_of(routes)))
    }

    /// The conflicts among [`Self::routes`].
    pub fn conflicts(&self) -> Result<&[(ObjectId, ObjectId)], Problem> {
        let routes = self.routes()?;
        Ok(self.conflicts.get_or_init(|| self.conflicts_of(routes)))
    }

    /// Any object, of the design or derived.
    pub fn object(&self, id: ObjectId) -> Cow<'_, Object> {
        let derived = match Derived::of(id) {
            None => return Cow::Borrowed(&self.design[id]),
            Some((Derived::Heading, edge)) => return Cow::Owned(self.heading_object(Edge(edge as u32))),
            Some((Derived::Section, index)) => self.sections().all[index].derived.as_ref(),
            Some((Derived::Route, index)) => {
                self.derived_routes().ok().and_then(|routes| routes[index].derived.as_ref())
            }
            Some((Derived::Overlap, index)) => {
                self.overlaps().ok().and_then(|overlaps| overlaps[index].derived.as_ref())
            }
        };
        Cow::Borrowed(derived.unwrap_or(&self.design[ObjectId(0)]))
    }

    fn heading_object(&self, edge: Edge) -> Object {
        let carrier = self.design[self.graph.piece(edge).segment].carrier;
        let at = &self.design[self.graph.met(edge).first().map_or(carrier, |met| met.object)];
        let name = format!("{} going {} {}", at.name, edge.direction().word(), self.design[carrier].name);
        Object::new(Kind::Heading, name.clone(), name, at.span)
    }
}

impl Edge {
    /// The object that rules know this edge's far end by.
    pub fn heading(self) -> ObjectId {
        Derived::Heading.id(self.0 as usize)
    }
}
