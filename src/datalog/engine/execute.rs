//! Runs a plan as nested loops, carrying along the first doubt that an answer rests on.

use super::Store;
use super::arithmetic::{Truth, equal};
use super::plan::{Access, Operand, Plan, Step, Window};
use super::table::{Columns, RowSet};
use crate::datalog::syntax::{Clause, Term};
use crate::datalog::value::Word;
use crate::datalog::{Rows, Symbol};
use crate::source::{Limit, Problem};

/// A table this small is quicker to read than to index.
const SMALL: usize = 6;

pub enum Stop {
    Enough,
    Failed(Box<Problem>),
}

impl From<Box<Problem>> for Stop {
    fn from(problem: Box<Problem>) -> Self {
        Self::Failed(problem)
    }
}

pub type Flow = Result<(), Stop>;

/// Is given the variables of each answer, and why it is in doubt if it is.
pub type Sink<'s> = dyn FnMut(&mut [Word], Option<Symbol>) -> Flow + 's;

/// Whether the flow was stopped on purpose.
pub fn stopped(flow: Flow) -> Result<bool, Box<Problem>> {
    match flow {
        Ok(()) => Ok(false),
        Err(Stop::Enough) => Ok(true),
        Err(Stop::Failed(problem)) => Err(problem),
    }
}

pub struct Run<'s, 'a> {
    pub store: &'s Store<'a>,
    pub clause: &'a Clause,
    /// The round of a recursion that is being derived.
    pub round: usize,
}

impl Run<'_, '_> {
    pub fn slots(&self) -> Vec<Word> {
        vec![Word::default(); self.clause.variables.len()]
    }

    /// Adds the first `set.rows.width` terms of the head, for each answer, while the set has no more than `most` rows.
    pub fn collect(
        &self,
        plans: &[Plan],
        slots: &mut [Word],
        set: &mut RowSet,
        most: usize,
    ) -> Result<(), Box<Problem>> {
        let head: Vec<Operand> = self.clause.head[..set.rows.width].iter().map(Operand::of).collect();
        let mut row = vec![Word::default(); head.len()];
        let mut sink = |slots: &mut [Word], doubt| {
            // The usual widths get code of their own, with no loops in it.
            match head[..] {
                [a, b] => set.insert(&[a.get(slots), b.get(slots)], doubt),
                [a, b, c] => set.insert(&[a.get(slots), b.get(slots), c.get(slots)], doubt),
                _ => {
                    row.iter_mut().zip(&head).for_each(|(word, operand)| *word = operand.get(slots));
                    set.insert(&row, doubt)
                }
            };
            if set.rows.count > most { Err(self.too_many().into()) } else { Ok(()) }
        };
        stopped(plans.iter().try_for_each(|plan| self.run(plan, slots, None, &mut sink))).map(drop)
    }

    pub fn too_many(&self) -> Box<Problem> {
        let problem = self.store.limits.exceeded(Limit::Tuples);
        Box::new(
            problem.label(
                self.clause.location.clone(),
                "reached in this clause: are all its conditions linked by variables?",
            ),
        )
    }

    pub fn run(&self, steps: &[Step], slots: &mut [Word], doubt: Option<Symbol>, sink: &mut Sink) -> Flow {
        let Some((step, rest)) = steps.split_first() else { return sink(slots, doubt) };
        let evaluate = |term: &Term| self.evaluate(term, slots);
        let truth = match step {
            Step::Scan(access) => return self.scan(Join { access, rest, doubt, best: None }, slots, sink),
            Step::Ask(access) => {
                let rows = self.store.ask(access, slots)?;
                let mut join = Join { access, rest, doubt, best: None };
                self.join(&mut join, &rows, 0..rows.count, slots, sink)?;
                return self.finish(&join, slots, sink);
            }
            Step::Assign(variable, term) => {
                slots[*variable] = evaluate(term)?;
                Some(None)
            }
            Step::Test(comparison, left, right) => self.compare(*comparison, evaluate(left)?, evaluate(right)?),
            Step::Known(wanted, term) => (evaluate(term)?.is_unknown() != *wanted).then_some(None),
            Step::Not(plans) => {
                let mut possible = None;
                let mut sink = |_: &mut [Word], doubt: Option<Symbol>| {
                    possible = possible.or(doubt);
                    doubt.map(drop).ok_or(Stop::Enough)
                };
                let certain = stopped(plans.iter().try_for_each(|plan| self.run(plan, slots, None, &mut sink)))?;
                (!certain).then_some(possible)
            }
            Step::Aggregate(gathering) => self.gather(gathering, slots)?,
        };
        truth.map_or(Ok(()), |own| self.run(rest, slots, doubt.or(own), sink))
    }

    /// Most of a recursion is spent looking up one known value in a table that has no doubt in it.
    #[inline(always)]
    fn scan(&self, join: Join, slots: &mut [Word], sink: &mut Sink) -> Flow {
        let Join { access, rest, doubt, .. } = join;
        let table = self.store.table(access.relation);
        if let ([(column, operand)], [], Window::All, false) =
            (&access.given[..], &access.repeats[..], access.window, access.once)
            && let (key, index) = (operand.get(slots), table.index(1 << column))
            && !key.is_unknown()
            && table.rows.doubts.is_empty()
            && index.patterns[..] == [1 << column]
        {
            for row in index.rows(1 << column, [key].into_iter()).map(|number| table.rows.row(number)) {
                if row[*column] == key {
                    access.binds.iter().for_each(|&(column, variable)| slots[variable] = row[column]);
                    if rest.is_empty() { sink(slots, doubt) } else { self.run(rest, slots, doubt, sink) }?;
                }
            }
            return Ok(());
        }
        self.scan_any(join, slots, sink)
    }

    #[inline(never)]
    fn scan_any(&self, mut join: Join, slots: &mut [Word], sink: &mut Sink) -> Flow {
        let Access { relation, window, given, .. } = join.access;
        let table = self.store.table(*relation);
        let range = match window {
            Window::All => 0..table.rows.count,
            Window::Earlier => 0..table.round(self.round - 1).end,
            Window::Last => table.round(self.round - 1),
            Window::BeforeLast => 0..table.round(self.round - 1).start,
        };
        let known: Columns =
            given.iter().filter(|(_, operand)| !operand.get(slots).is_unknown()).map(|(column, _)| 1 << column).sum();
        if known == 0 || range.len() <= SMALL || *window == Window::Last {
            self.join(&mut join, &table.rows, range, slots, sink)?;
        } else {
            let index = table.index(known);
            for &pattern in &index.patterns {
                let key = given
                    .iter()
                    .filter(|(column, _)| pattern >> column & 1 == 1)
                    .map(|(_, operand)| operand.get(slots));
                let candidates = index.rows(pattern, key).filter(|&row| row < range.end);
                self.join(&mut join, &table.rows, candidates, slots, sink)?;
            }
        }
        self.finish(&join, slots, sink)
    }

    #[inline(always)]
    fn join(
        &self,
        join: &mut Join,
        rows: &Rows,
        candidates: impl Iterator<Item = usize>,
        slots: &mut [Word],
        sink: &mut Sink,
    ) -> Flow {
        for number in candidates {
            if join.best == Some(None) {
                break;
            }
            let Some(own) = unify(join.access, rows.row(number), slots) else { continue };
            let own = rows.doubt(number).or(own);
            if join.rest.is_empty() && !join.access.once {
                sink(slots, join.doubt.or(own))?;
            } else if let (Some((Step::Scan(access), rest)), false) = (join.rest.split_first(), join.access.once) {
                self.scan(Join { access, rest, doubt: join.doubt.or(own), best: None }, slots, sink)?;
            } else if !join.access.once {
                self.run(join.rest, slots, join.doubt.or(own), sink)?;
            } else if own.is_none() || join.best.is_none() {
                join.best = Some(own);
            }
        }
        Ok(())
    }

    fn finish(&self, join: &Join, slots: &mut [Word], sink: &mut Sink) -> Flow {
        join.best.map_or(Ok(()), |own| self.run(join.rest, slots, join.doubt.or(own), sink))
    }
}

/// An atom being matched, and what follows it.
struct Join<'p, 'a> {
    access: &'p Access,
    rest: &'p [Step<'a>],
    doubt: Option<Symbol>,
    /// The best match so far, where one is enough.
    best: Truth,
}

#[inline(always)]
fn unify(access: &Access, row: &[Word], slots: &mut [Word]) -> Truth {
    let mut doubt = None;
    for &(column, operand) in &access.given {
        doubt = doubt.or(equal(operand.get(slots), row[column])?);
    }
    for &(column, variable) in &access.binds {
        slots[variable] = row[column];
    }
    for &(column, operand) in &access.repeats {
        doubt = doubt.or(equal(operand.get(slots), row[column])?);
    }
    Some(doubt)
}
