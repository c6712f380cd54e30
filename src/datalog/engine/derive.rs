//! Derives one stratum semi-naively: each round joins only what the round before it added.

use super::Store;
use super::endless::Watch;
use super::execute::Run;
use super::plan::{Plan, Planner, Window};
use super::table::{RowSet, Table};
use crate::datalog::syntax::{Literal, Term, variables_in};
use crate::source::{Limit, Problem};

/// About this many rows fit in a processor's nearest caches.
const BATCH: usize = 8192;

/// One way in which a round can derive something new.
pub(super) struct Variant<'a> {
    member: usize,
    pub clause: usize,
    pub conjunction: &'a [Literal],
    /// The recursive atom that reads only what the last round added. `None` where there is no recursive atom.
    newest: Option<usize>,
    plan: Plan<'a>,
}

/// A stratum on its way to a fixed point.
pub(super) struct Deriving<'a> {
    pub stratum: usize,
    /// By member: the rows so far, some of which its table has yet to take.
    pub sets: Vec<RowSet>,
    pub steps: Vec<Variant<'a>>,
    pub watch: Watch,
    pub rows: usize,
}

impl<'a> Store<'a> {
    pub(super) fn derive(&mut self, stratum: usize) -> Result<(), Box<Problem>> {
        let members = &self.program.strata[stratum];
        let empty = |&member: &usize| RowSet::new(self.program.predicates[member].columns.len());
        let (starts, steps): (Vec<_>, Vec<_>) =
            self.variants(stratum).into_iter().partition(|variant| variant.newest.is_none());
        let mut deriving = Deriving {
            stratum,
            sets: members.iter().map(empty).collect(),
            steps,
            watch: Watch::new(self, stratum),
            rows: 0,
        };
        for mut variant in starts {
            self.replan(stratum, &mut variant);
            self.apply(&variant, 1, &mut deriving.sets, &mut deriving.rows)?;
        }
        if deriving.steps.is_empty() {
            self.tables[members[0]] = deriving.sets.pop().map(|set| Table::new(set.rows));
        } else {
            members.iter().for_each(|member| self.tables[*member] = Some(Table::new(empty(member).rows)));
            match self.pivot(&deriving) {
                Some(column) if self.close(&mut deriving, column)? => {}
                Some(column) => self.recur_in_batches(&mut deriving, column)?,
                None => self.recur(&mut deriving)?,
            }
        }
        self.derived += deriving.rows;
        Ok(())
    }

    fn recur(&mut self, deriving: &mut Deriving<'a>) -> Result<(), Box<Problem>> {
        let members = &self.program.strata[deriving.stratum];
        for depth in 1.. {
            let mut grown = false;
            for (&member, set) in members.iter().zip(&mut deriving.sets) {
                grown |= self.tables[member].as_mut().is_some_and(|table| table.take_from(set));
            }
            if !grown {
                break;
            }
            deriving.watch.after_round(self, depth, deriving.sets.iter().map(|set| set.rows.count).sum())?;
            let done = self.table(members[0]).rounds();
            for variant in &mut deriving.steps {
                // The tables grow, and with them the best order changes.
                if done.is_power_of_two() {
                    self.replan(deriving.stratum, variant);
                }
                self.apply(variant, done + 1, &mut deriving.sets, &mut deriving.rows)?;
            }
        }
        Ok(())
    }

    /// A column that every step hands on unchanged from its one recursive atom, as `A` in
    /// `reaches(A, C) :- reaches(A, B), next(B, C)`. Rows that differ in it never meet.
    fn pivot(&self, deriving: &Deriving) -> Option<usize> {
        let [set] = &deriving.sets[..] else { return None };
        (0..set.rows.width).find(|&column| {
            deriving.steps.iter().all(|step| {
                let recursive = step.conjunction.iter().filter(|literal| self.is_in(deriving.stratum, literal));
                let handed: Vec<_> = recursive.filter_map(Literal::atom).map(|atom| &atom.arguments).collect();
                let head = self.program.clauses[step.clause].head[column].variable();
                let first = |arguments: &[_]| arguments.iter().position(|term: &Term| term.variable() == head);
                head.is_some() && matches!(handed[..], [arguments] if first(arguments) == Some(column))
            })
        })
    }

    /// Finishes a few values of the pivot at a time, so that the set which weeds out repeats stays small.
    fn recur_in_batches(&mut self, deriving: &mut Deriving<'a>, pivot: usize) -> Result<(), Box<Problem>> {
        let width = deriving.sets[0].rows.width;
        let starts = std::mem::replace(&mut deriving.sets[0], RowSet::new(width)).rows;
        let mut order: Vec<usize> = (0..starts.count).collect();
        order.sort_by_key(|&row| starts.row(row)[pivot].value());
        let mut groups = order.chunk_by(|&one, &other| starts.row(one)[pivot] == starts.row(other)[pivot]).peekable();
        let mut at_once = 1;
        while groups.peek().is_some() {
            deriving.sets[0].clear();
            groups
                .by_ref()
                .take(at_once)
                .flatten()
                .for_each(|&row| _ = deriving.sets[0].insert(starts.row(row), starts.doubt(row)));
            self.recur(deriving)?;
            at_once = (at_once * BATCH / deriving.sets[0].rows.count).clamp(1, at_once * 2);
        }
        Ok(())
    }

    pub(super) fn apply(
        &self,
        variant: &Variant,
        round: usize,
        sets: &mut [RowSet],
        rows: &mut usize,
    ) -> Result<(), Box<Problem>> {
        let (run, set) =
            (Run { store: self, clause: &self.program.clauses[variant.clause], round }, &mut sets[variant.member]);
        let before = set.rows.count;
        let most = before + self.limits.get(Limit::Tuples).saturating_sub(self.derived + *rows);
        run.collect(std::slice::from_ref(&variant.plan), &mut run.slots(), set, most)?;
        *rows += set.rows.count - before;
        Ok(())
    }

    fn variants(&self, stratum: usize) -> Vec<Variant<'a>> {
        let (program, mut variants) = (self.program, Vec::new());
        for (member, &predicate) in program.strata[stratum].iter().enumerate() {
            for &clause in &program.predicates[predicate].clauses {
                for conjunction in &program.clauses[clause].body {
                    let variant = |newest| Variant { member, clause, conjunction, newest, plan: Vec::new() };
                    let before = variants.len();
                    variants.extend(
                        (0..conjunction.len())
                            .filter(|&place| self.is_in(stratum, &conjunction[place]))
                            .map(Some)
                            .map(variant),
                    );
                    if variants.len() == before {
                        variants.push(variant(None));
                    }
                }
            }
        }
        variants
    }

    pub(super) fn replan(&self, stratum: usize, variant: &mut Variant<'a>) {
        let planner = Planner { store: self, clause: &self.program.clauses[variant.clause] };
        let window = |place| match variant.newest {
            Some(newest) if place == newest => Window::Last,
            Some(newest) if place < newest && self.is_in(stratum, &variant.conjunction[place]) => Window::BeforeLast,
            _ => Window::All,
        };
        variant.plan =
            planner.plan(variant.conjunction, &planner.bound(&[]), &variables_in(&planner.clause.head), window);
    }
}
