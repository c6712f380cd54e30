//! Stops a recursion that makes up new numbers for ever, such as a distance summed round a loop.

use rustc_hash::FxHashMap;

use super::Store;
use super::table::Table;
use crate::datalog::Value;
use crate::datalog::syntax::{Comparison, Goal, Literal, Operator, Shape, Term, variables_in};
use crate::datalog::value::Word;
use crate::source::Problem;

/// Repeated halving and the like have settled by this round.
const FIRST_ROUND: usize = 128;
const FIRST_SIZE: usize = 100_000;
/// How many of the newest rows are followed back.
const SAMPLES: usize = 7;
/// For a recursion with a bound on its numbers that it may never reach.
const MOST_ROUNDS: usize = 1_000_000;

pub struct Watch {
    stratum: usize,
    /// A recursive clause that does arithmetic.
    inventor: Option<usize>,
    /// Whether any recursive clause has a condition on the numbers that it is handed.
    bounded: bool,
    /// The round and the number of rows at which to look next.
    round: usize,
    size: usize,
}

impl Watch {
    pub fn new(store: &Store, stratum: usize) -> Self {
        let program = store.program;
        let mut watch = Self { stratum, inventor: None, bounded: false, round: FIRST_ROUND, size: FIRST_SIZE };
        for &clause in program.strata[stratum].iter().flat_map(|&member| &program.predicates[member].clauses) {
            for conjunction in &program.clauses[clause].body {
                let (recursive, mut others): (Vec<&Literal>, _) =
                    conjunction.iter().partition(|literal| store.is_in(stratum, literal));
                let arguments = recursive.iter().filter_map(|literal| literal.atom());
                let arguments =
                    arguments.flat_map(|atom| atom.arguments.iter().zip(&program.predicates[atom.relation].columns));
                let mut carried = variables_in(arguments.filter(|(_, column)| column.number).map(|(term, _)| term));
                while let Some((place, (variable, term))) =
                    others.iter().enumerate().find_map(|(place, literal)| Some((place, assignment(literal, &carried)?)))
                {
                    term.visit(&mut |term| {
                        if let Shape::Apply(operator, _) = term.shape {
                            watch.inventor.get_or_insert(clause);
                            watch.bounded |= matches!(operator, Operator::Min | Operator::Max);
                        }
                    });
                    carried.push(variable);
                    others.remove(place);
                }
                watch.bounded |=
                    others.iter().any(|literal| literal.shared().iter().any(|variable| carried.contains(variable)));
            }
        }
        watch
    }

    pub fn invents_numbers(&self) -> bool {
        self.inventor.is_some()
    }

    /// `round` and `size`, the number of rows, count from the start of a batch.
    pub fn after_round(&mut self, store: &mut Store, round: usize, size: usize) -> Result<(), Box<Problem>> {
        let Some(inventor) = self.inventor else { return Ok(()) };
        let mut example = None;
        if !self.bounded && (round >= self.round || size >= self.size) {
            (self.round, self.size) = (self.round.max(round * 2), self.size.max(size * 2));
            let members = store.program.strata[self.stratum].iter();
            let mut samples = members.flat_map(|&member| {
                let newest = store.table(member).round(store.table(member).rounds());
                newest.clone().step_by(newest.len().div_ceil(SAMPLES).max(1)).map(move |row| (member, row))
            });
            example = samples.find_map(|newest| cycle(store, newest).transpose()).transpose()?;
            for &member in &store.program.strata[self.stratum] {
                store.tables[member].iter_mut().for_each(Table::drop_indexes);
            }
        }
        if example.is_none() && round < MOST_ROUNDS {
            return Ok(());
        }
        let program = store.program;
        let members = program.strata[self.stratum].iter().map(|&member| &program.predicates[member]);
        let name = members
            .filter(|member| member.clauses.contains(&inventor))
            .map(|member| member.name.as_str())
            .collect::<String>();
        let problem = Problem::new(format!("`{name}` keeps making new numbers, and would never finish"));
        let label = example.unwrap_or_else(|| format!("stopped after {round} steps"));
        let help = "give the number a bound in the recursive clause, such as `D <= 2000`";
        Err(Box::new(problem.label(program.clauses[inventor].location.clone(), label).help(help)))
    }
}

/// Follows a row back. If it comes from a row that differs only in its numbers, nothing stops a repeat.
fn cycle(store: &Store, newest: (usize, usize)) -> Result<Option<String>, Box<Problem>> {
    let (mut at, mut seen) = (Some(newest), FxHashMap::default());
    while let Some((predicate, number)) = at {
        let row = store.table(predicate).rows.row(number);
        let others: Vec<Word> = row.iter().copied().filter(|word| !matches!(word.value(), Value::Number(_))).collect();
        if let Some(later) = seen.insert((predicate, others), row) {
            return Ok(Some(format!(
                "{} leads to {}, and so on round a loop",
                store.fact(predicate, row),
                store.fact(predicate, later)
            )));
        }
        at = store.newest_premise(predicate, number)?;
    }
    Ok(None)
}

/// The new variable and its expression, if the literal computes one from those carried.
fn assignment<'a>(literal: &'a Literal, carried: &[usize]) -> Option<(usize, &'a Term)> {
    let Goal::Compare(Comparison::Equal, left, right) = &literal.goal else { return None };
    [(left, right), (right, left)].into_iter().find_map(|(side, term)| {
        let variable = side.variable().filter(|variable| !carried.contains(variable))?;
        variables_in([term]).iter().any(|used| carried.contains(used)).then_some((variable, term))
    })
}
