//! A design as the report shows it: its plan, and where each object lies on that.

use std::collections::BTreeMap;

use crate::design::{Design, Kind, ObjectId};
use crate::plan::{Plan, Point};
use crate::source::Source;

#[derive(Clone)]
pub struct Station {
    pub(super) source: Source,
    pub(super) plan: Plan,
    pub(super) things: Vec<Thing>,
    /// The lines of everything that has a length: tracks, tunnels, sections, routes.
    pub(super) extents: BTreeMap<ObjectId, Vec<Vec<Point>>>,
}

#[derive(Clone)]
pub(super) struct Thing {
    pub id: String,
    pub name: String,
    pub kind: Kind,
}

impl Thing {
    pub fn phrase(&self) -> String {
        format!("{} {}", self.kind.noun(), self.name)
    }
}

impl Station {
    pub fn new(design: &Design) -> Self {
        let plan = Plan::new(design);
        let things =
            design.objects.iter().map(|o| Thing { id: o.id.clone(), name: o.name.clone(), kind: o.kind }).collect();
        let mut extents: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for stretch in &design.stretches {
            extents.entry(stretch.object).or_default().push(plan.stretch(stretch.segment, stretch.from, stretch.to));
        }
        Self { source: design.source.clone(), plan, things, extents }
    }

    pub(super) fn thing(&self, object: ObjectId) -> &Thing {
        &self.things[object.0 as usize]
    }
}
