//! What the ladder calls each object. Names in real files repeat, are missing, or hold anything at all.

use std::collections::{BTreeMap, BTreeSet};

use super::table::{Table, grouped};
use crate::design::{Kind, ObjectId};
use crate::source::Problem;
use crate::topology::Railway;

pub struct Names<'a> {
    railway: &'a Railway,
    /// In the order in which rules compare them.
    objects: BTreeMap<Kind, Vec<ObjectId>>,
    stems: BTreeMap<ObjectId, String>,
    /// The objects that no other of their kind shares an id with.
    identified: BTreeSet<ObjectId>,
}

/// Whether the text can stand in quotes in a ladder and in a rule file as it is.
fn is_plain(text: &str) -> bool {
    !text.is_empty() && !text.contains(is_odd)
}

fn is_odd(letter: char) -> bool {
    letter.is_control() || "\"\\{}".contains(letter)
}

impl<'a> Names<'a> {
    pub fn new(railway: &'a Railway, table: &Table) -> Result<Self, Problem> {
        let design = &railway.design;
        let others =
            [Kind::Signal, Kind::Derailer, Kind::LevelCrossing].into_iter().flat_map(|kind| design.of_kind(kind));
        let all: BTreeSet<ObjectId> = (railway.routes()?.iter().map(|route| route.id))
            .chain(railway.sections().all.iter().map(|section| section.id))
            .chain(design.switches.iter().map(|switch| switch.object))
            .chain(others)
            .collect();
        let objects = grouped(all.into_iter().map(|object| (railway.object(object).kind, object)));
        let mut names = Self { railway, objects, stems: BTreeMap::new(), identified: BTreeSet::new() };
        for (&kind, objects) in &names.objects {
            let by_id = grouped(objects.iter().map(|&object| (railway.object(object).id.clone(), object)));
            let unique = by_id.iter().filter(|(id, objects)| objects.len() == 1 && is_plain(id));
            names.identified.extend(unique.map(|(_, objects)| objects[0]));

            let driven = objects.iter().filter(|object| kind != Kind::Signal || table.signals.contains_key(object));
            let by_name = grouped(driven.map(|&object| (railway.object(object).name.replace(is_odd, "_"), object)));
            let mut taken: BTreeSet<String> = by_name.keys().cloned().collect();
            for (name, namesakes) in by_name {
                for &object in &namesakes {
                    let by_id =
                        names.identified.contains(&object).then(|| format!("{name}_{}", railway.object(object).id));
                    let mut others = by_id.into_iter().chain((1..).map(|number| format!("{name}_{number}")));
                    let is_free = namesakes.len() == 1 && !name.is_empty();
                    let stem =
                        if is_free { Some(name.clone()) } else { others.find(|stem| taken.insert(stem.clone())) };
                    names.stems.insert(object, stem.unwrap_or_default());
                }
            }
        }
        Ok(names)
    }

    /// Those of a kind that the ladder has variables for.
    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = ObjectId> {
        self.objects.get(&kind).into_iter().flatten().copied().filter(|object| self.stems.contains_key(object))
    }

    pub fn stem(&self, object: ObjectId) -> &str {
        self.stems.get(&object).map_or("", String::as_str)
    }

    /// Whether `{X}` in a naming line gives its stem.
    pub fn is_regular(&self, object: ObjectId) -> bool {
        self.stem(object) == self.railway.object(object).name
    }

    /// A variable as ladder text spells it.
    pub fn variable(&self, object: ObjectId, suffix: &str) -> String {
        let stem = self.stem(object);
        let is_bare =
            stem.starts_with(char::is_alphanumeric) && stem.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
        if is_bare { format!("{stem}.{suffix}") } else { format!("\"{stem}.{suffix}\"") }
    }

    /// The argument that picks the object out in a naming line, and any condition that must go with it.
    pub fn argument(&self, object: ObjectId, variable: &str) -> (String, Option<String>) {
        let described = self.railway.object(object);
        if self.identified.contains(&object) {
            return (format!("\"{}\"", described.id), None);
        }
        let relation = if described.kind == Kind::Switch { "blades" } else { described.kind.word() };
        let earlier = self.objects.get(&described.kind).map_or(0, |all| all.partition_point(|&other| other < object));
        let other = format!("Before{variable}");
        let condition =
            format!("{relation}({variable}), count {{ {relation}({other}), {other} < {variable} }} = {earlier}");
        (variable.to_owned(), Some(condition))
    }
}
