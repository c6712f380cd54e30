//! The order in which predicates are derived, and the recursion that has no such order.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::datalog::Program;
use crate::datalog::syntax::{Goal, Literal, UNRESOLVED, literals};
use crate::source::Problem;

pub fn order(program: &mut Program, problems: &mut Vec<Problem>) {
    let uses =
        program.predicates.iter().map(|predicate| predicate.clauses.iter().flat_map(|&c| program.used_by(c)).collect());
    let uses: Vec<Vec<usize>> = uses.collect();
    program.strata = components(&uses);
    for (stratum, members) in program.strata.iter().enumerate() {
        members.iter().for_each(|&member| program.predicates[member].stratum = stratum);
    }
    for members in program.strata.iter().filter(|members| members.len() > 1 || uses[members[0]].contains(&members[0])) {
        let unordered = members.iter().find_map(|&member| through_negation(program, &uses, member));
        problems.extend(unordered.or_else(|| without_start(program, members)));
    }
}

/// Kosaraju's strongly connected components, each after those that it points to.
fn components(uses: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut users = vec![Vec::new(); uses.len()];
    for (user, used) in uses.iter().enumerate() {
        used.iter().for_each(|&used| users[used].push(user));
    }
    let mut seen = vec![false; uses.len()];
    let finished: Vec<usize> = (0..uses.len()).flat_map(|start| post_order(&users, start, &mut seen)).collect();
    seen.fill(false);
    let components = finished.into_iter().rev().map(|start| post_order(uses, start, &mut seen));
    components.filter(|members| !members.is_empty()).collect()
}

fn post_order(edges: &[Vec<usize>], start: usize, seen: &mut [bool]) -> Vec<usize> {
    let (mut order, mut path) = (Vec::new(), Vec::new());
    if !std::mem::replace(&mut seen[start], true) {
        path.push((start, edges[start].iter()));
    }
    while let Some((node, rest)) = path.last_mut() {
        match rest.find(|&&next| !std::mem::replace(&mut seen[next], true)) {
            Some(&next) => path.push((next, edges[next].iter())),
            None => {
                order.push(*node);
                path.pop();
            }
        }
    }
    order
}

fn through_negation(program: &Program, uses: &[Vec<usize>], predicate: usize) -> Option<Problem> {
    let this = &program.predicates[predicate];
    for clause in this.clauses.iter().map(|&clause| &program.clauses[clause]) {
        for literal in literals(&clause.body).into_iter().filter(|literal| literal.nested().is_some()) {
            let mut atoms = literals(literal.inner()).into_iter().filter_map(Literal::atom).map(|atom| atom.relation);
            let Some(inner) =
                atoms.find(|&inner| inner != UNRESOLVED && program.predicates[inner].stratum == this.stratum)
            else {
                continue;
            };
            let way = if let Goal::Not(_) = literal.goal { "`not`" } else { "an aggregate" };
            let path = path(uses, inner, predicate);
            let cycle: Vec<&str> =
                [predicate].iter().chain(&path).map(|&step| program.predicates[step].name.as_str()).collect();
            let message = format!("`{}` depends on itself through {way}: {}", this.name, cycle.join(" -> "));
            let mut problem = clause.problem(literal.span, message, format!("needs all of `{}` first", cycle[1]));
            for step in path.windows(2).take(8) {
                let (user, used) = (&program.predicates[step[0]], &program.predicates[step[1]]);
                let clause =
                    user.clauses.iter().find(|&&clause| program.used_by(clause).any(|other| other == step[1]))?;
                problem = problem
                    .label(program.clauses[*clause].location.clone(), format!("`{}` uses `{}`", user.name, used.name));
            }
            return Some(
                problem.help("derive the recursive relation first, and negate or aggregate it in another rule"),
            );
        }
    }
    None
}

/// A shortest path, with both its ends.
fn path(uses: &[Vec<usize>], from: usize, to: usize) -> Vec<usize> {
    let (mut before, mut waiting) = (FxHashMap::default(), VecDeque::from([from]));
    while let Some(node) = waiting.pop_front() {
        for &next in uses[node].iter().filter(|&&next| next != from) {
            before.entry(next).or_insert_with(|| {
                waiting.push_back(next);
                node
            });
        }
    }
    let mut path: Vec<usize> = std::iter::successors(Some(to), |node| before.get(node).copied()).collect();
    path.reverse();
    path
}

/// Recursion in which some predicate has no clause to start from.
fn without_start(program: &Program, members: &[usize]) -> Option<Problem> {
    fn can_hold(body: &[Vec<Literal>], waiting: &FxHashSet<usize>) -> bool {
        body.iter().any(|conjunction| {
            conjunction.iter().all(|literal| match &literal.goal {
                Goal::Atom(atom) => !waiting.contains(&atom.relation),
                Goal::Or(alternatives) => can_hold(alternatives, waiting),
                _ => true,
            })
        })
    }
    let mut waiting: FxHashSet<usize> = members.iter().copied().collect();
    loop {
        let count = waiting.len();
        for member in members {
            if program.predicates[*member]
                .clauses
                .iter()
                .any(|&clause| can_hold(&program.clauses[clause].body, &waiting))
            {
                waiting.remove(member);
            }
        }
        if waiting.len() == count {
            break;
        }
    }
    let predicate = &program.predicates[waiting.into_iter().min()?];
    let problem =
        Problem::new(format!("`{}` can never hold, because each of its clauses needs it already", predicate.name));
    let problem = problem.label(program.clauses[predicate.clauses[0]].location.clone(), "");
    Some(problem.help("add a clause that starts the recursion, or give this predicate another name"))
}
