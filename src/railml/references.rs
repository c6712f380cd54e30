//! Follows references between elements, and records those that fail.

use roxmltree::Node;

use super::index::Reader;
use super::values::Element;
use crate::design::{DefectKind, Kind, Lie, ObjectId, Reference};

/// What a route or an overlap can begin or end at, and what can limit a section.
pub(super) const ON_TRACK: &[Kind] = &[
    Kind::Signal,
    Kind::TrainDetector,
    Kind::BufferStop,
    Kind::OpenEnd,
    Kind::Border,
    Kind::Derailer,
    Kind::ClearancePoint,
];
pub(super) const MOVABLE: &[Kind] = &[Kind::Switch, Kind::Crossing, Kind::Derailer];

impl<'a> Reader<'a> {
    /// Follows a reference that track or routes depend on. Where ids repeat, the right kind is preferred.
    pub fn follow(
        &mut self,
        node: Node<'a, 'a>,
        attribute: &'static str,
        expected: &'static [Kind],
    ) -> Option<ObjectId> {
        let first_time = self.followed.insert((node.id().get(), attribute));
        let Some(id) = node.value(attribute) else {
            self.defect(node, DefectKind::Value, format!("has no `{attribute}` in its `{}`", node.local()));
            return None;
        };
        let holders = self.ids.get(id).map_or(&[][..], Vec::as_slice);
        let found = holders.iter().copied().find(|&object| expected.contains(&self.design[object].kind));
        let target = holders.first().copied();
        if found.is_none() && first_time && !target.is_some_and(|object| self.broken.contains(&object)) {
            self.record(node, attribute, target, expected);
        }
        found
    }

    /// Follows the `ref` of a child that must be there.
    pub fn follow_child(
        &mut self,
        node: Node<'a, 'a>,
        child: &'static str,
        expected: &'static [Kind],
    ) -> Option<ObjectId> {
        let found = node.child(child);
        if found.is_none() {
            self.defect(node, DefectKind::Value, format!("has no `{child}` in its `{}`", node.local()));
        }
        self.follow(found?, "ref", expected)
    }

    /// The lies that a control table means by a word such as `left`.
    pub fn lies(&mut self, switch: ObjectId, node: Node<'a, 'a>, attribute: &str) -> Option<Vec<(ObjectId, Lie)>> {
        self.require(node, attribute);
        let mut courses = self.courses.get(&switch)?.clone();
        courses.push(("indifferent", Vec::new()));
        self.word(node, attribute, &courses)
    }

    /// Any object with this id, for a reference that nothing depends on.
    pub fn look_up(&self, id: Option<&str>) -> Option<ObjectId> {
        self.ids.get(id?)?.first().copied()
    }

    /// Records the dangling references that nothing followed.
    pub fn check_other_references(&mut self, root: Node<'a, 'a>) {
        for node in root.descendants() {
            for attribute in node.attributes() {
                let (name, id) = (attribute.name(), attribute.value().trim());
                let refers =
                    ["ref", "belongsToParent"].contains(&name) || name.ends_with("Ref") && name != "externalRef";
                if refers
                    && !id.is_empty()
                    && !self.ids.contains_key(id)
                    && !self.followed.contains(&(node.id().get(), name))
                {
                    self.record(node, name, None, &[]);
                }
            }
        }
    }

    fn record(&mut self, node: Node<'a, 'a>, attribute: &str, target: Option<ObjectId>, expected: &'static [Kind]) {
        self.design.records.faulty_references.push(Reference {
            from: self.subject(node),
            attribute: if attribute == "ref" { node.local() } else { attribute }.to_owned(),
            id: node.value(attribute).unwrap_or_default().to_owned(),
            target,
            expected,
        });
    }
}
