//! The tables of one evaluation, each fetched from the host or derived when it is first needed.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::execute::Run;
use super::plan::{Access, Planner, Plans};
use super::table::{RowSet, Table};
use crate::datalog::program::Origin;
use crate::datalog::syntax::Literal;
use crate::datalog::value::Word;
use crate::datalog::{Host, Program, Rows, Symbol, Value};
use crate::source::{Limit, Limits, Problem};

/// The host's answers to questions on demand are forgotten when they come to this many rows.
const MOST_REMEMBERED: usize = 100_000;

type Remembered = FxHashMap<Vec<Option<Value>>, Rc<Rows>>;

pub struct Store<'a> {
    pub program: &'a Program,
    pub host: &'a dyn Host,
    pub limits: Limits,
    pub(super) tables: Vec<Option<Table>>,
    /// How many rows have been derived, to hold against the limit.
    pub(super) derived: usize,
    /// By relation, and then by what was given.
    remembered: RefCell<FxHashMap<usize, Remembered>>,
    remembered_rows: Cell<usize>,
    /// The objects by id, and by name.
    pub(super) directory: OnceCell<[FxHashMap<String, Vec<u32>>; 2]>,
}

impl<'a> Store<'a> {
    pub fn new(program: &'a Program, host: &'a dyn Host, limits: &Limits) -> Self {
        Self {
            program,
            host,
            limits: *limits,
            tables: program.predicates.iter().map(|_| None).collect(),
            derived: 0,
            remembered: RefCell::default(),
            remembered_rows: Cell::new(0),
            directory: OnceCell::new(),
        }
    }

    pub(super) fn table(&self, predicate: usize) -> &Table {
        self.tables[predicate].as_ref().expect("tables are prepared before they are read")
    }

    /// Makes the tables of these predicates, which must include all that they depend on.
    pub fn prepare(&mut self, predicates: &[usize]) -> Result<(), Problem> {
        let mut strata = Vec::new();
        for &number in predicates {
            let predicate = &self.program.predicates[number];
            match predicate.origin {
                _ if self.tables[number].is_some() || !predicate.modes().is_empty() => {}
                Origin::Derived(_) => strata.push(predicate.stratum),
                _ => self.tables[number] = Some(Table::new(self.fetch(number)?)),
            }
        }
        strata.sort_unstable();
        strata.dedup();
        for stratum in strata {
            if let Err(problem) = self.derive(stratum) {
                // A half-derived table must not be taken for the truth by a later question.
                self.program.strata[stratum].iter().for_each(|&member| self.tables[member] = None);
                return Err(*problem);
            }
        }
        Ok(())
    }

    /// Every row of a prepared predicate.
    pub fn list(&self, predicate: usize) -> Result<Rows, Problem> {
        let fetched = if self.tables[predicate].is_none() { Some(self.fetch(predicate)?) } else { None };
        let rows = fetched.as_ref().unwrap_or_else(|| &self.table(predicate).rows);
        let mut set = RowSet::new(rows.width);
        (0..rows.count).for_each(|row| _ = set.insert(rows.row(row), rows.doubt(row)));
        Ok(set.rows)
    }

    fn fetch(&self, number: usize) -> Result<Rows, Problem> {
        let predicate = &self.program.predicates[number];
        let mut rows = Rows::new(predicate.columns.len());
        if let Origin::Called { kinds, or_text } = &predicate.origin {
            let text = predicate.name.as_str();
            self.called(text, |kind| kinds.contains(&kind))
                .into_iter()
                .for_each(|object| rows.push(&[Value::Object(object)]));
            if *or_text {
                rows.push(&[Value::text(text)]);
            }
        } else {
            self.host.rows(number, &vec![None; rows.width], &mut rows)?;
        }
        Ok(rows)
    }

    /// The host's rows for the known values among those given.
    pub(super) fn ask(&self, access: &Access, slots: &[Word]) -> Result<Rc<Rows>, Box<Problem>> {
        let predicate = &self.program.predicates[access.relation];
        let (mut given, mut doubt) = (vec![None; predicate.columns.len()], None::<Symbol>);
        for &(column, operand) in &access.given {
            match operand.get(slots).value() {
                Value::Unknown(reason) => doubt = doubt.or(Some(reason)),
                value => given[column] = Some(value),
            }
        }
        let mut rows = Rows::new(given.len());
        let can_ask = || predicate.modes().iter().any(|mode| mode.given.iter().all(|&column| given[column].is_some()));
        if let Some(reason) = doubt.filter(|_| !can_ask()) {
            rows.push_doubtful(&vec![Value::Unknown(reason); given.len()], reason);
            return Ok(Rc::new(rows));
        }
        let mut remembered = self.remembered.borrow_mut();
        if let Some(rows) = remembered.get(&access.relation).and_then(|answers| answers.get(&given)) {
            return Ok(rows.clone());
        }
        self.host.rows(access.relation, &given, &mut rows)?;
        if self.remembered_rows.get() > MOST_REMEMBERED {
            remembered.clear();
            self.remembered_rows.set(0);
        }
        // An entry takes about as much room as four rows.
        self.remembered_rows.set(self.remembered_rows.get() + rows.count + 4);
        Ok(remembered.entry(access.relation).or_default().entry(given).or_insert(Rc::new(rows)).clone())
    }

    /// Plans a clause whose predicates are prepared.
    pub fn plan(&self, clause: usize) -> Plans<'a> {
        Planner { store: self, clause: &self.program.clauses[clause] }.clause()
    }

    /// The distinct heads of a clause. `input` gives the value of each of its inputs.
    pub fn answers(&self, clause: usize, plans: &Plans, input: impl Fn(usize) -> Value) -> Result<Rows, Problem> {
        let run = Run { store: self, clause: &self.program.clauses[clause], round: 0 };
        let (mut slots, mut set) = (run.slots(), RowSet::new(run.clause.head.len()));
        run.clause.inputs.iter().for_each(|&variable| slots[variable] = input(variable).into());
        run.collect(plans, &mut slots, &mut set, self.limits.get(Limit::Tuples)).map_err(|problem| *problem)?;
        Ok(set.rows)
    }

    pub(super) fn is_in(&self, stratum: usize, literal: &Literal) -> bool {
        literal.atom().is_some_and(|atom| self.program.predicates[atom.relation].stratum == stratum)
    }
}
