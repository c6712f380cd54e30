//! Turns elements into objects, and keeps the way from one to the other.

use std::sync::Arc;

use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::values::Element;
use super::{Version, three, two};
use crate::design::{Defect, DefectKind, Design, Kind, Lie, Object, ObjectId, Port};
use crate::source::Source;
use crate::source::xml::tag_span;

/// What a word in a control table, such as `left`, asks of each pair of blades.
pub(super) type Courses = Vec<(&'static str, Vec<(ObjectId, Lie)>)>;

pub(super) struct Reader<'a> {
    pub design: Design,
    version: Version,
    /// The element behind each object. An implied object has that of the object which implies it.
    nodes: Vec<Node<'a, 'a>>,
    /// By the number of an element. A signalIL and its signalIS have the same object.
    objects: Vec<Option<ObjectId>>,
    names: FxHashMap<(&'a str, &'a str), Arc<str>>,
    stand_ins: FxHashMap<String, usize>,
    pub ids: FxHashMap<&'a str, Vec<ObjectId>>,
    /// The interlocking's views of an object, such as its signalIL.
    pub views: FxHashMap<ObjectId, Vec<Node<'a, 'a>>>,
    pub courses: FxHashMap<ObjectId, Courses>,
    /// Objects whose fault is on record already, so that whatever refers to them stays quiet.
    pub broken: FxHashSet<ObjectId>,
    /// References that were followed: the number of the element, and the attribute.
    pub followed: FxHashSet<(u32, &'a str)>,
    /// The element to stand for the track's end at a port, if that is left unjoined.
    pub loose_ends: FxHashMap<Port, ObjectId>,
    /// Ports whose joint was lost to a fault that is on record.
    pub severed: FxHashSet<Port>,
}

impl<'a> Reader<'a> {
    pub fn new(source: &Source, root: Node<'a, 'a>, version: Version) -> Self {
        let mut reader = Self {
            design: Design::new(source.clone()),
            version,
            nodes: Vec::new(),
            objects: vec![None; root.document().descendants().count()],
            names: FxHashMap::default(),
            stand_ins: FxHashMap::default(),
            ids: FxHashMap::default(),
            views: FxHashMap::default(),
            courses: FxHashMap::default(),
            broken: FxHashSet::default(),
            followed: FxHashSet::default(),
            loose_ends: FxHashMap::default(),
            severed: FxHashSet::default(),
        };
        reader.add(root, Kind::Element);
        let mut views = Vec::new();
        reader.index_below(root, &mut views);
        reader.number_by_ids();
        for view in views {
            three::merge_view(&mut reader, view);
            reader.index_below(view, &mut Vec::new());
        }
        reader
    }

    /// Views are put off until the objects that they refer to are known.
    fn index_below(&mut self, top: Node<'a, 'a>, views: &mut Vec<Node<'a, 'a>>) {
        let mut waiting: Vec<Node> = top.children().rev().filter(Node::is_element).collect();
        while let Some(node) = waiting.pop() {
            let kind = match self.version {
                Version::Two => two::kind(node),
                Version::Three if three::is_view(node) => {
                    views.push(node);
                    continue;
                }
                Version::Three => three::kind(node),
            };
            if kind != Kind::Element || node.value("id").is_some() {
                self.add(node, kind);
            } else if node.attributes().len() > 0 {
                self.copy_attributes(node, self.owner(node), node.local());
            }
            waiting.extend(node.children().rev().filter(Node::is_element));
        }
    }

    /// Where a finding names one of several objects, it names the lowest. Numbering them by id keeps that choice,
    /// and the waiver that depends on it, when a new export has its elements in another order.
    fn number_by_ids(&mut self) {
        let mut all: Vec<_> =
            std::mem::take(&mut self.design.objects).into_iter().zip(self.nodes.drain(..)).enumerate().collect();
        let mut order: Vec<usize> = (0..all.len()).collect();
        order[1..].sort_by_cached_key(|&old| {
            let id = all[old].1.0.id.as_str();
            let stem = id.trim_end_matches(|c: char| c.is_ascii_digit());
            (stem, id.len(), id)
        });
        let mut numbers = vec![ObjectId(0); all.len()];
        (0..).zip(order).for_each(|(new, old)| numbers[old] = ObjectId(new));
        all.sort_by_cached_key(|&(old, _)| numbers[old]);
        (self.design.objects, self.nodes) = all.into_iter().map(|(_, pair)| pair).unzip();
        let parents = self.design.objects.iter_mut().flat_map(|object| &mut object.parent);
        let repeats = self.design.records.repeated_ids.iter_mut().flat_map(|(first, later, _)| [first, later]);
        for object in
            parents.chain(repeats).chain(self.objects.iter_mut().flatten()).chain(self.ids.values_mut().flatten())
        {
            *object = numbers[object.0 as usize];
        }
    }

    pub fn add(&mut self, node: Node<'a, 'a>, kind: Kind) -> ObjectId {
        let parent = node.ancestors().skip(1).filter(|above| above.value("id").is_some()).find_map(|n| self.object(n));
        let name = match self.version {
            Version::Two => node.value("name").or_else(|| node.child("additionalName")?.value("name")),
            Version::Three => three::name(node),
        };
        let id = node.value("id").map_or_else(|| self.stand_in(node, name), str::to_owned);
        let name = name.map_or_else(|| id.clone(), str::to_owned);
        let span = node.attributes().find(|a| a.name() == "id").map_or_else(|| tag_span(node), |a| a.range().into());
        let element = Some(self.shared("", node.local()));
        let object = self.push(node, Object { element, parent, ..Object::new(kind, id, name, span) });
        self.attach(node, object);
        object
    }

    /// Makes `node` a part of what is known about `object`.
    pub fn attach(&mut self, node: Node<'a, 'a>, object: ObjectId) {
        self.objects[node.id().get_usize()] = Some(object);
        self.copy_attributes(node, object, "");
        if let Some(id) = node.value("id") {
            let holders = self.ids.entry(id).or_default();
            self.design.records.repeated_ids.extend(holders.first().map(|&first| (first, object, id.to_owned())));
            holders.push(object);
        }
    }

    /// An object that the file implies without an element for it, named after `origin`.
    pub fn imply(&mut self, origin: ObjectId, kind: Kind, suffix: &str) -> ObjectId {
        let Object { id, name, span, track, pos, .. } = &self.design[origin];
        let implied = Object::new(kind, format!("{id}{suffix}"), format!("{name}{suffix}"), *span);
        self.push(self.node(origin), Object { parent: Some(origin), track: *track, pos: *pos, ..implied })
    }

    fn push(&mut self, node: Node<'a, 'a>, object: Object) -> ObjectId {
        self.nodes.push(node);
        self.design.objects.push(object);
        ObjectId(self.nodes.len() as u32 - 1)
    }

    /// An id for an element that has none. It avoids line numbers, so that a waiver survives a new export.
    fn stand_in(&mut self, node: Node<'a, 'a>, name: Option<&str>) -> String {
        let owner = node.parent_element().map(|parent| self.owner(parent)).filter(|owner| owner.0 > 0);
        let within = owner.map(|owner| format!("{}/", self.design[owner].id)).unwrap_or_default();
        let at = node.value("pos").map(|pos| format!("@{pos}")).unwrap_or_default();
        let id = name.map_or_else(|| format!("{within}{}{at}", node.local()), str::to_owned);
        let count = self.stand_ins.entry(id.clone()).or_default();
        *count += 1;
        if *count == 1 { id } else { format!("{id}#{count}") }
    }

    fn copy_attributes(&mut self, node: Node<'a, 'a>, object: ObjectId, child: &'a str) {
        let is_view = child.is_empty() && self.node(object) != node;
        for attribute in node.attributes().filter(|attribute| !is_view || attribute.name() != "id") {
            let name = self.shared(child, attribute.name());
            self.edit(object).attributes.push((name, attribute.value().trim().into()));
        }
    }

    fn shared(&mut self, child: &'a str, name: &'a str) -> Arc<str> {
        let joined = || if child.is_empty() { name.into() } else { format!("{child}.{name}").into() };
        self.names.entry((child, name)).or_insert_with(joined).clone()
    }

    pub fn object(&self, node: Node) -> Option<ObjectId> {
        self.objects[node.id().get_usize()]
    }

    /// The object that `node` is, or is a part of. The root is always one.
    pub fn owner(&self, node: Node) -> ObjectId {
        node.ancestors().find_map(|above| self.object(above)).unwrap_or(ObjectId(0))
    }

    pub fn node(&self, object: ObjectId) -> Node<'a, 'a> {
        self.nodes[object.0 as usize]
    }

    pub fn edit(&mut self, object: ObjectId) -> &mut Object {
        &mut self.design.objects[object.0 as usize]
    }

    pub fn of_kind(&self, kind: Kind) -> Vec<(ObjectId, Node<'a, 'a>)> {
        self.design.of_kind(kind).map(|object| (object, self.node(object))).collect()
    }

    /// The railway object that a finding about `node` should name: a signal, say, rather than its location.
    pub fn subject(&self, node: Node) -> ObjectId {
        let mut above = node.ancestors().filter_map(|above| self.object(above));
        above.find(|&object| self.design[object].kind != Kind::Element).unwrap_or_else(|| self.owner(node))
    }

    pub fn defect(&mut self, node: Node, kind: DefectKind, text: impl Into<String>) {
        self.design.records.defects.push(Defect { object: self.subject(node), kind, text: text.into(), other: None });
    }
}
