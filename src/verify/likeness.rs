//! Rungs that differ from their like.
//!
//! Interlockings are built from patterns, so `R22.NEW` should look like `R21.NEW`. Among the rungs behind a
//! failure, one that lacks a contact that nearly all of its like have is the first to look at.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::ladder::{Assignment, Node, Program, Role, Var};

/// A contact is usual if at least this many rungs of a family have it, and this share of them in percent.
const LEAST_RUNGS: usize = 3;
const LEAST_SHARE: usize = 75;

/// A variable's family, and whether the contact is negated.
type Feature = (usize, bool);

pub struct Likeness<'a> {
    ladder: &'a Program,
    /// Names with `#` for each number.
    patterns: Vec<String>,
    /// By variable, the number of its pattern.
    families: Vec<usize>,
    /// By family, the assignments to its coils.
    members: Vec<Vec<usize>>,
    /// By family, its usual contacts and how many rungs have each.
    usual: FxHashMap<usize, Vec<(Feature, usize)>>,
}

fn pattern(name: &str) -> String {
    let mut pattern = String::with_capacity(name.len());
    for letter in name.chars().map(|letter| if letter.is_ascii_digit() { '#' } else { letter }) {
        if letter != '#' || !pattern.ends_with('#') {
            pattern.push(letter);
        }
    }
    pattern
}

impl<'a> Likeness<'a> {
    pub fn new(ladder: &'a Program) -> Self {
        let mut numbers: FxHashMap<String, usize> = FxHashMap::default();
        let families = ladder.variables().map(|(_, variable)| {
            let next = numbers.len();
            *numbers.entry(pattern(&variable.name)).or_insert(next)
        });
        let families: Vec<usize> = families.collect();
        let mut members = vec![Vec::new(); numbers.len()];
        for (number, assignment) in ladder.assignments().iter().enumerate() {
            members[families[assignment.target.index()]].push(number);
        }
        let mut patterns = vec![String::new(); numbers.len()];
        numbers.into_iter().for_each(|(pattern, family)| patterns[family] = pattern);
        Self { ladder, patterns, families, members, usual: FxHashMap::default() }
    }

    fn features(&self, assignment: &Assignment) -> Vec<Feature> {
        let is_named = |variable: Var| matches!(self.ladder[variable].role, Role::Input | Role::Coil);
        let features = self.ladder.nodes(assignment).filter_map(|(_, node)| match node {
            Node::Contact { variable, negated } if is_named(variable) => {
                Some((self.families[variable.index()], negated))
            }
            _ => None,
        });
        let mut features: Vec<Feature> = features.collect();
        features.sort_unstable();
        features.dedup();
        features
    }

    /// What is unusual about an assignment, as a sentence.
    pub fn oddity(&mut self, assignment: usize) -> Option<String> {
        let assignments = self.ladder.assignments();
        let family = self.families[assignments[assignment].target.index()];
        let size = self.members[family].len();
        if !self.usual.contains_key(&family) {
            let mut counts: BTreeMap<Feature, usize> = BTreeMap::new();
            let features = self.members[family].iter().flat_map(|&member| self.features(&assignments[member]));
            features.for_each(|feature| *counts.entry(feature).or_default() += 1);
            counts.retain(|_, count| *count >= LEAST_RUNGS && *count * 100 >= size * LEAST_SHARE);
            self.usual.insert(family, counts.into_iter().collect());
        }
        let own = self.features(&assignments[assignment]);
        let lacked = self.usual[&family].iter().filter(|(feature, _)| !own.contains(feature));
        let &((contact, negated), count) = lacked.max_by_key(|(_, count)| count)?;
        let contact = format!("{}{}", if negated { "!" } else { "" }, self.patterns[contact]);
        Some(format!(
            "it has no contact {contact}, which {count} of the {size} rungs for {} have",
            self.patterns[family]
        ))
    }
}
