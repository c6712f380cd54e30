//! Rungs that differ from their like.
//!
//! Interlockings are built from patterns, so if `R21.NEW` has a contact `R21.AVL`, then `R22.NEW` should have
//! `R22.AVL`. A rung behind a failure that lacks such a contact is the first to look at.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::cause::Cause;
use crate::ladder::{Assignment, Node, Program, Role, Var};

/// A contact is usual if at least this many rungs of a family have it, and this share of them in percent.
const LEAST_RUNGS: usize = 3;
const LEAST_SHARE: usize = 75;

/// A contact that a rung lacks, though one would expect it.
#[derive(Clone, Copy)]
pub struct Lack {
    pub variable: Var,
    pub negated: bool,
    pub precedent: Precedent,
}

#[derive(Clone, Copy)]
pub enum Precedent {
    /// So many of the other rungs like it have such a contact.
    Family { having: usize, others: usize },
    /// The contact's own rung is locked by this rung's coil.
    Mutual,
}

/// Of two coils of a condition that are both on, one may be locked by the other but not the other way round.
pub fn one_sided_lock(ladder: &Program, cause: &Cause, causes: &[Cause]) -> Option<Lack> {
    let assignment = |cause: &Cause| &ladder.assignments()[cause.step.assignment];
    let is_locked = |cause: &Cause, by: &Cause| {
        let lock = Node::Contact { variable: assignment(by).target, negated: true };
        ladder.nodes(assignment(cause)).any(|(_, node)| node == lock)
    };
    let is_on = |cause: &&Cause| cause.distance == 0 && cause.value;
    Some(cause).filter(is_on)?;
    let other = causes.iter().filter(is_on).find(|other| is_locked(other, cause) && !is_locked(cause, other))?;
    Some(Lack { variable: assignment(other).target, negated: true, precedent: Precedent::Mutual })
}

/// A part of a contact's name, as it relates to the name of the rung's coil.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part<'a> {
    Text(&'a str),
    /// The coil's number at this place, plus an offset.
    Number(usize, i64),
}

/// A contact's name, and whether it is negated.
type Shape<'a> = (Vec<Part<'a>>, bool);

pub struct Likeness<'a> {
    ladder: &'a Program,
    /// The assignments whose coils have one name but for its numbers.
    families: FxHashMap<String, Vec<&'a Assignment>>,
    /// By family, its usual contacts and how many rungs have each.
    usual: FxHashMap<String, Vec<(Shape<'a>, usize)>>,
    lacks: FxHashMap<usize, Vec<Lack>>,
}

/// A name as runs of digits and runs of other characters.
fn runs(mut name: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let digits = name.chars().next()?.is_ascii_digit();
        let (run, rest) = name.split_at(name.find(|c: char| c.is_ascii_digit() != digits).unwrap_or(name.len()));
        name = rest;
        Some(run)
    })
}

fn number(run: &str) -> Option<i64> {
    run.parse::<u32>().ok().map(i64::from)
}

fn numbers(name: &str) -> Vec<&str> {
    runs(name).filter(|run| number(run).is_some()).collect()
}

fn family(name: &str) -> String {
    runs(name).map(|run| if number(run).is_some() { "#" } else { run }).collect()
}

/// The shapes of a rung's contacts, each once.
fn shapes<'a>(ladder: &'a Program, assignment: &Assignment) -> Vec<Shape<'a>> {
    let own: Vec<i64> = numbers(&ladder[assignment.target].name).into_iter().filter_map(number).collect();
    let part = |run| {
        // A neighbour's number counts too, for chains in which each rung reads the one before.
        let mut ways = [0, -1, 1].into_iter().flat_map(|offset| (0..own.len()).map(move |place| (place, offset)));
        let way = number(run).and_then(|number| ways.find(|&(place, offset)| own[place] + offset == number));
        way.map_or(Part::Text(run), |(place, offset)| Part::Number(place, offset))
    };
    let shapes = ladder.nodes(assignment).filter_map(|(_, node)| match node {
        Node::Contact { variable, negated } if matches!(ladder[variable].role, Role::Input | Role::Coil) => {
            Some((runs(&ladder[variable].name).map(part).collect(), negated))
        }
        _ => None,
    });
    let mut shapes: Vec<Shape> = shapes.collect();
    shapes.sort_unstable();
    shapes.dedup();
    shapes
}

impl<'a> Likeness<'a> {
    pub fn new(ladder: &'a Program) -> Self {
        let mut families: FxHashMap<String, Vec<&Assignment>> = FxHashMap::default();
        for assignment in ladder.assignments() {
            families.entry(family(&ladder[assignment.target].name)).or_default().push(assignment);
        }
        Self { ladder, families, usual: FxHashMap::default(), lacks: FxHashMap::default() }
    }

    /// The usual contacts that an assignment lacks, although the ladder has their variables.
    pub fn lacks(&mut self, assignment: usize) -> &[Lack] {
        let ladder = self.ladder;
        self.lacks.entry(assignment).or_insert_with(|| {
            let assignment = &ladder.assignments()[assignment];
            let coil = &ladder[assignment.target].name;
            let members = &self.families[&family(coil)];
            let usual = self.usual.entry(family(coil)).or_insert_with(|| {
                let mut counts: BTreeMap<Shape, usize> = BTreeMap::new();
                let all = members.iter().flat_map(|member| shapes(ladder, member));
                all.for_each(|shape| *counts.entry(shape).or_default() += 1);
                counts.retain(|_, count| *count >= LEAST_RUNGS && *count * 100 >= members.len() * LEAST_SHARE);
                counts.into_iter().collect()
            });
            let own = numbers(coil);
            let text = |part: &Part| match *part {
                Part::Text(text) => Some(text.to_owned()),
                Part::Number(place, offset) => {
                    let digits = own.get(place)?;
                    let width = if digits.starts_with('0') { digits.len() } else { 0 };
                    Some(format!("{:0width$}", number(digits)? + offset))
                }
            };
            let lacks = usual.iter().filter_map(|&((ref parts, negated), having)| {
                let variable = ladder.find(&parts.iter().map(text).collect::<Option<String>>()?)?;
                let is_absent = ladder.nodes(assignment).all(|(_, node)| node != Node::Contact { variable, negated });
                let precedent = Precedent::Family { having, others: members.len() - 1 };
                is_absent.then_some(Lack { variable, negated, precedent })
            });
            lacks.collect()
        })
    }
}
