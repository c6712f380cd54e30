//! How the design was written down: what the integrity rules judge.

use super::relation::{ANY, Definition, of, relation, row, words};
use crate::datalog::{Holds, Value};
use crate::design::{DefectKind, Direction, Kind, ObjectId};

pub(super) fn relations() -> Vec<Definition> {
    let object = |name| (name, ANY);
    let text = |name| (name, Holds::Text);
    let element = |name| (name, of(&[Kind::NetElement]));
    let end = |name| (name, words(&["begin", "end"]));
    vec![
        relation("railmlVersion", [object("Root"), text("Version")], "The root element's `version`.", |facts, out| {
            facts.design().records.version.iter().for_each(|version| row![out, ObjectId(0), Value::figure(version)]);
        }),
        relation(
            "railmlNamespace",
            [object("Root"), text("Namespace"), text("Ending")],
            "The root element's namespace, and the year or version after `railml.org/schemas/` in it, or `none`.",
            |facts, out| {
                if let Some(namespace) = &facts.design().records.namespace {
                    let ending = namespace.split_once("railml.org/schemas/").map_or("none", |(_, ending)| ending);
                    row![out, ObjectId(0), namespace.as_str(), ending];
                }
            },
        ),
        relation(
            "repeatedId",
            [object("First"), object("Later"), text("Id")],
            "An element has the id of an earlier one.",
            |facts, out| {
                facts
                    .design()
                    .records
                    .repeated_ids
                    .iter()
                    .for_each(|(first, later, id)| row![out, *first, *later, id.as_str()]);
            },
        ),
        relation(
            "danglingReference",
            [object("From"), text("Attribute"), text("Id"), ("Sort", words(&["needed", "name", "incidental"]))],
            "No element has the id that is referred to. If track or routes depend on it, it is `needed`, or `name` where some object has that name.",
            |facts, out| {
                let faulty = &facts.design().records.faulty_references;
                let objects = facts.design().objects.iter().filter(|_| !faulty.is_empty());
                let names: rustc_hash::FxHashSet<&str> = objects.map(|object| object.name.as_str()).collect();
                for reference in faulty.iter().filter(|reference| reference.target.is_none()) {
                    let sort = match reference.expected {
                        [] => "incidental",
                        _ if names.contains(reference.id.as_str()) => "name",
                        _ => "needed",
                    };
                    row![out, reference.from, reference.attribute.as_str(), reference.id.as_str(), sort];
                }
            },
        ),
        relation(
            "misdirectedReference",
            [object("From"), text("Attribute"), object("Target"), text("Expected")],
            "The target is not of a kind that the attribute expects.",
            |facts, out| {
                for reference in &facts.design().records.faulty_references {
                    let expected: Vec<String> = reference.expected.iter().take(3).map(|kind| kind.noun()).collect();
                    if let Some(target) = reference.target {
                        row![out, reference.from, reference.attribute.as_str(), target, expected.join(" or ").as_str()];
                    }
                }
            },
        ),
        relation(
            "defect",
            [object("Object"), ("Kind", words(DefectKind::WORDS)), text("Text"), object("Other")],
            "Something about the object could not be read as it stands. `Other` is a second object concerned, or the same one.",
            |facts, out| {
                for defect in &facts.design().records.defects {
                    row![
                        out,
                        defect.object,
                        defect.kind.word(),
                        defect.text.as_str(),
                        defect.other.unwrap_or(defect.object)
                    ];
                }
            },
        ),
        relation(
            "severedEnd",
            [("End", of(&[Kind::TrackEnd]))],
            "The track ends here only because a reference or a connection is faulty.",
            |facts, out| {
                facts.design().records.severed.iter().for_each(|&end| row![out, end]);
            },
        ),
        relation(
            "netRelation",
            [("Relation", of(&[Kind::NetRelation])), element("A"), end("EndOfA"), element("B"), end("EndOfB")],
            "The ends that a railML 3 relation joins.",
            |facts, out| {
                for relation in &facts.design().records.relations {
                    let [(a, end_a), (b, end_b)] = relation
                        .ends
                        .map(|(element, end)| (element, if end == Direction::Up { "end" } else { "begin" }));
                    row![out, relation.object, a, end_a, b, end_b];
                }
            },
        ),
        relation(
            "aggregates",
            [element("Whole"), object("Part")],
            "The part lies directly in the aggregate net element.",
            |facts, out| {
                facts.design().records.parts.iter().for_each(|&(whole, part)| row![out, whole, part]);
            },
        ),
    ]
}
