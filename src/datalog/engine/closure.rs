//! A recursion that only carries its pivot along, as `A` in `reaches(A, C) :- reaches(A, B), next(B, C)`.
//!
//! What follows from the rest of a row is then the same for every value of the pivot. So the clauses are
//! run once for each such rest, which gives a graph, and each value of the pivot is a search of that graph.

use super::Store;
use super::derive::Deriving;
use super::execute::Run;
use super::table::{RowSet, Table};
use crate::datalog::syntax::{Literal, variables_in};
use crate::datalog::value::Word;
use crate::datalog::{Rows, Value};
use crate::source::{Limit, Problem};

/// The nodes are rows with a blank in place of the pivot.
struct Graph {
    pivot: usize,
    nodes: RowSet,
    onward: Vec<Vec<u32>>,
}

impl Graph {
    fn node(&mut self, row: &[Word]) -> u32 {
        let mut row = row.to_vec();
        row[self.pivot] = Word::default();
        self.nodes.insert(&row, None) as u32
    }

    fn row(&self, node: u32, pivot: Word) -> impl ExactSizeIterator<Item = Word> {
        let words = self.nodes.rows.row(node as usize).iter().enumerate();
        words.map(move |(column, &word)| if column == self.pivot { pivot } else { word })
    }
}

impl<'a> Store<'a> {
    /// Whether the recursion is of this kind, has no doubt in it, and so has been derived.
    pub(super) fn close(&mut self, deriving: &mut Deriving<'a>, pivot: usize) -> Result<bool, Box<Problem>> {
        let only_carries = deriving.steps.iter().all(|step| {
            let head = &self.program.clauses[step.clause].head;
            let uses = step.conjunction.iter().flat_map(Literal::variables).chain(variables_in(head));
            uses.filter(|&variable| Some(variable) == head[pivot].variable()).count() == 2
        });
        if !only_carries || deriving.watch.invents_numbers() || !deriving.sets[0].rows.doubts.is_empty() {
            return Ok(false);
        }
        let (member, starts) = (self.program.strata[deriving.stratum][0], &deriving.sets[0].rows);
        let mut graph = Graph { pivot, nodes: RowSet::new(starts.width), onward: Vec::new() };
        let mut starts: Vec<(Word, u32)> =
            (0..starts.count).map(|row| (starts.row(row)[pivot], graph.node(starts.row(row)))).collect();
        starts.sort_by_key(|(pivot, _)| pivot.value());
        let is_certain = self.explore(deriving, member, &mut graph)?;
        let mut table = Table::new(Rows::new(graph.nodes.rows.width));
        if is_certain {
            let most = self.limits.get(Limit::Tuples).saturating_sub(self.derived);
            if !search(&graph, &starts, &mut table, most) {
                let clause = &self.program.clauses[deriving.steps[0].clause];
                return Err(Run { store: self, clause, round: 0 }.too_many());
            }
            deriving.rows = table.rows.count;
        }
        self.tables[member] = Some(table);
        Ok(is_certain)
    }

    /// Finds the edges by running the clauses on rows whose pivot is their node's number. False if one is in doubt.
    fn explore(&mut self, deriving: &mut Deriving<'a>, member: usize, graph: &mut Graph) -> Result<bool, Box<Problem>> {
        let (width, mut edges) = (graph.nodes.rows.width, 0);
        for pass in 1_usize.. {
            let mut newest = Table::new(Rows::new(width));
            for node in graph.onward.len() as u32..graph.nodes.rows.count as u32 {
                newest.rows.add(graph.row(node, Value::Object(node).into()), None);
            }
            if newest.rows.count == 0 {
                break;
            }
            newest.end_round();
            self.tables[member] = Some(newest);
            graph.onward.resize(graph.nodes.rows.count, Vec::new());
            let mut found = [RowSet::new(width)];
            for step in &mut deriving.steps {
                if pass.is_power_of_two() {
                    self.replan(deriving.stratum, step);
                }
                self.apply(step, 2, &mut found, &mut edges)?;
            }
            let [RowSet { rows, .. }] = &found;
            if !rows.doubts.is_empty() {
                return Ok(false);
            }
            for row in (0..rows.count).map(|row| rows.row(row)) {
                let (from, to) = (row[graph.pivot].value().object(), graph.node(row));
                graph.onward[from.expect("the pivot is handed on unchanged") as usize].push(to);
            }
        }
        Ok(true)
    }
}

/// Breadth first, with a round for each step, so that a row can be explained by earlier ones.
/// False if there are more than `most` rows.
fn search(graph: &Graph, starts: &[(Word, u32)], table: &mut Table, most: usize) -> bool {
    let mut reached_by = vec![usize::MAX; graph.onward.len()];
    let (mut level, mut next) = (Vec::new(), Vec::new());
    for (number, starts) in starts.chunk_by(|one, other| one.0 == other.0).enumerate() {
        let mut is_new = |node: &u32| std::mem::replace(&mut reached_by[*node as usize], number) != number;
        level.extend(starts.iter().map(|&(_, node)| node).filter(&mut is_new));
        while !level.is_empty() {
            for node in level.drain(..) {
                table.rows.add(graph.row(node, starts[0].0), None);
                next.extend(graph.onward[node as usize].iter().copied().filter(&mut is_new));
            }
            table.end_round();
            std::mem::swap(&mut level, &mut next);
        }
        if table.rows.count > most {
            return false;
        }
    }
    true
}
