//! A railway as the relations that rules are written over.

mod distances;
mod file;
mod layout;
mod legs;
mod objects;
mod relation;
mod routes;
mod table;

use std::cell::OnceCell;
use std::sync::{Arc, LazyLock};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::datalog::{Host, Rows, Schema, Value};
use crate::design::{Design, Kind, ObjectId, SegmentId, SignalFunction, SignalType, Stretch};
use crate::report;
use crate::source::{Label, Limits, Location, Problem};
use crate::topology::Railway;
use relation::Definition;

static RELATIONS: LazyLock<Vec<Definition>> = LazyLock::new(|| {
    let groups = [
        objects::relations,
        layout::relations,
        distances::relations,
        routes::relations,
        legs::relations,
        table::relations,
        file::relations,
    ];
    groups.into_iter().flat_map(|group| group()).collect()
});

pub fn schema() -> Schema {
    Schema {
        kinds: Kind::WORDS.to_vec(),
        relations: RELATIONS.iter().map(|definition| definition.relation.clone()).collect(),
    }
}

pub struct Facts {
    pub railway: Railway,
    stretches: OnceCell<FxHashMap<SegmentId, Vec<Stretch>>>,
    /// The number of a segment of each track and net element.
    carriers: OnceCell<FxHashMap<ObjectId, usize>>,
    /// The objects whose name another of their kind has too.
    namesakes: OnceCell<FxHashSet<ObjectId>>,
}

impl Facts {
    pub fn new(design: Arc<Design>, limits: &Limits) -> Self {
        Self {
            railway: Railway::new(design, limits),
            stretches: OnceCell::new(),
            carriers: OnceCell::new(),
            namesakes: OnceCell::new(),
        }
    }

    fn design(&self) -> &Design {
        &self.railway.design
    }

    fn stretches_on(&self, segment: SegmentId) -> &[Stretch] {
        let by_segment = self.stretches.get_or_init(|| {
            let mut all: FxHashMap<SegmentId, Vec<Stretch>> = FxHashMap::default();
            self.design().stretches.iter().for_each(|stretch| all.entry(stretch.segment).or_default().push(*stretch));
            all
        });
        by_segment.get(&segment).map_or(&[], Vec::as_slice)
    }

    /// What an object is, such as "home signal".
    fn noun(&self, id: ObjectId) -> String {
        let object = self.railway.object(id);
        match (self.design().signal(id), &object.element) {
            (Some(signal), _) => {
                let words = [signal.function.map(SignalFunction::word), signal.kind.map(SignalType::word)];
                let role = words.into_iter().flatten().find(|&word| word != "other");
                role.map_or_else(|| "signal".to_owned(), |role| format!("{role} signal"))
            }
            (None, Some(element)) if object.kind == Kind::Element => element.to_string(),
            _ => object.kind.noun(),
        }
    }

    /// An object as a report shows it.
    pub fn object(&self, number: u32) -> report::Object {
        let (design, object) = (self.design(), self.railway.object(ObjectId(number)));
        let mut text = format!("{} {}", self.noun(ObjectId(number)), object.name);
        text.extend(object.track.map(|track| format!(", track {}", design[track].name)));
        let (graph, pos) = (&self.railway.graph, object.pos);
        let place =
            graph.arrivals(ObjectId(number)).first().map(|&edge| &design[design[graph.piece(edge).segment].carrier]);
        // In railML 3 a position is along a net element, and a switch is on several.
        match place.filter(|carrier| carrier.kind == Kind::NetElement) {
            Some(_) if matches!(object.kind, Kind::Switch | Kind::Crossing) => {}
            Some(element) => text.extend(pos.map(|pos| format!(", {pos} along {}", element.name))),
            None => text.extend(pos.map(|pos| format!(", {pos}"))),
        }
        report::Object {
            id: object.id.clone(),
            name: object.name.clone(),
            kind: object.kind.word(),
            label: Label { location: design.source.at(object.span), text },
            number: Some(number),
        }
    }

    /// The elements that an object is, or is derived from.
    pub fn origins(&self, number: u32) -> Vec<Location> {
        let (design, id) = (self.design(), ObjectId(number));
        let object = self.railway.object(id);
        let parts: Vec<ObjectId> = match object.kind {
            _ if object.element.is_some() => Vec::new(),
            Kind::Section => {
                let sections = self.railway.sections().all.iter().filter(|section| section.id == id);
                sections.flat_map(|section| &section.limits).map(|&(limit, _)| limit).collect()
            }
            Kind::Route => {
                let routes = self.railway.derived_routes().unwrap_or_default().iter().filter(|route| route.id == id);
                routes.flat_map(|route| [route.entry, route.exit]).flatten().collect()
            }
            _ => Vec::new(),
        };
        let spans = parts.iter().map(|&part| design[part].span).chain(parts.is_empty().then_some(object.span));
        spans.map(|span| design.source.at(span)).collect()
    }
}

impl Host for Facts {
    fn rows(&self, relation: usize, given: &[Option<Value>], rows: &mut Rows) -> Result<(), Problem> {
        RELATIONS[relation].rows(self, given, rows)
    }

    fn lacking(&self, relation: usize) -> Option<String> {
        RELATIONS[relation].needs.iter().find_map(|lack| lack(self.design())).map(str::to_owned)
    }

    fn objects(&self) -> Vec<u32> {
        let sections = self.railway.sections().all.iter().map(|section| section.id);
        let routes = self.railway.routes().unwrap_or_default().iter().map(|route| route.id);
        let derived = sections.chain(routes).filter(|&id| self.railway.object(id).element.is_none());
        self.design().all().map(|(id, _)| id).chain(derived).map(|id| id.0).collect()
    }

    fn id(&self, object: u32) -> String {
        self.railway.object(ObjectId(object)).id.clone()
    }

    fn name(&self, object: u32) -> String {
        self.railway.object(ObjectId(object)).name.clone()
    }

    fn mention(&self, object: u32) -> String {
        let namesakes = self.namesakes.get_or_init(|| {
            let mut firsts = FxHashMap::default();
            let named = self.design().all().filter(|(_, object)| object.name != object.id);
            let pairs = named.map(|(id, object)| [id, *firsts.entry((object.kind, &object.name)).or_insert(id)]);
            pairs.filter(|[id, first]| id != first).flatten().collect()
        });
        let name = self.name(object);
        if namesakes.contains(&ObjectId(object)) { format!("{name} ({})", self.id(object)) } else { name }
    }

    fn kind(&self, object: u32) -> &'static str {
        self.railway.object(ObjectId(object)).kind.word()
    }
}
