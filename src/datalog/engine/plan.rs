//! Chooses the order of a body's conditions from the sizes of the tables, whatever order they were written in.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::Store;
use super::aggregate::Total;
use super::table::Columns;
use crate::datalog::check::{bind, is_ready};
use crate::datalog::syntax::{Aggregate, Atom, Clause, Comparison, Function, Goal, Literal, Term, variables_in};
use crate::datalog::value::Word;
use crate::datalog::{Variable, syntax};

/// Beyond this many conditions only the greedy order is tried.
const MOST_STARTS: usize = 16;

/// One plan for each alternative of a body.
pub type Plans<'a> = Vec<Plan<'a>>;

pub type Plan<'a> = Vec<Step<'a>>;

pub enum Step<'a> {
    Scan(Access),
    /// Of a relation that the host answers on demand.
    Ask(Access),
    Assign(Variable, &'a Term),
    Test(Comparison, &'a Term, &'a Term),
    Known(bool, &'a Term),
    Not(Plans<'a>),
    Aggregate(Box<Gathering<'a>>),
}

pub struct Access {
    pub relation: usize,
    pub window: Window,
    /// Columns whose values are known beforehand, in order.
    pub given: Vec<(usize, Operand)>,
    pub binds: Vec<(usize, Variable)>,
    /// Columns that repeat a variable which this same atom binds.
    pub repeats: Vec<(usize, Operand)>,
    /// Nothing uses what it binds, so one match is as good as many.
    pub once: bool,
}

/// The rows of a recursive table that an atom sees, relative to the round being derived.
#[derive(Clone, Copy, PartialEq)]
pub enum Window {
    All,
    Earlier,
    Last,
    BeforeLast,
}

#[derive(Clone, Copy)]
pub enum Operand {
    Variable(Variable),
    Constant(Word),
}

impl Operand {
    /// The term must be a variable or a constant, as all arguments are.
    pub fn of(term: &Term) -> Self {
        match term.constant() {
            Some(constant) => Self::Constant(constant.value.into()),
            None => Self::Variable(term.variable().expect("expressions are hoisted out of atoms")),
        }
    }

    pub fn get(self, slots: &[Word]) -> Word {
        match self {
            Self::Variable(variable) => slots[variable],
            Self::Constant(word) => word,
        }
    }
}

pub struct Gathering<'a> {
    pub aggregate: &'a Aggregate,
    pub result_is_given: bool,
    /// No answer can come twice.
    pub is_distinct: bool,
    /// The variables that tell one answer from another, and each alternative with those of them that it binds.
    pub key: Vec<Variable>,
    pub plans: Vec<(Plan<'a>, Vec<Variable>)>,
    /// By the values of the outer variables.
    pub totals: RefCell<FxHashMap<Vec<Word>, Total>>,
}

pub struct Planner<'s, 'a> {
    pub store: &'s Store<'a>,
    pub clause: &'a Clause,
}

impl<'a> Planner<'_, 'a> {
    /// Plans the whole clause, given its inputs.
    pub fn clause(&self) -> Plans<'a> {
        self.body(&self.clause.body, &self.bound(&self.clause.inputs), &variables_in(&self.clause.head))
    }

    pub fn bound(&self, variables: &[Variable]) -> Vec<bool> {
        let mut bound = vec![false; self.clause.variables.len()];
        variables.iter().for_each(|&variable| bound[variable] = true);
        bound
    }

    fn body(&self, body: &'a syntax::Body, bound: &[bool], wanted: &[Variable]) -> Plans<'a> {
        body.iter().map(|conjunction| self.plan(conjunction, bound, wanted, |_| Window::All)).collect()
    }

    /// `window` is asked with each literal's place in the conjunction.
    pub fn plan(
        &self,
        conjunction: &'a [Literal],
        bound: &[bool],
        wanted: &[Variable],
        window: impl Fn(usize) -> Window,
    ) -> Plan<'a> {
        let places = 0..conjunction.len();
        let order = match places.clone().find(|&place| window(place) == Window::Last) {
            Some(newest) => self.order(conjunction, bound, Some(newest)).1,
            None => {
                let starts = places.filter(|&place| {
                    let literal = &conjunction[place];
                    (2..=MOST_STARTS).contains(&conjunction.len())
                        && literal.atom().is_some()
                        && is_ready(self.store.program, literal, bound)
                });
                let orders =
                    [None].into_iter().chain(starts.map(Some)).map(|start| self.order(conjunction, bound, start));
                orders.min_by(|one, other| one.0.total_cmp(&other.0)).map_or(Vec::new(), |(_, order)| order)
            }
        };
        let mut last_use = vec![0; bound.len()];
        for (step, &place) in order.iter().enumerate() {
            conjunction[place].shared().into_iter().for_each(|variable| last_use[variable] = step);
        }
        wanted.iter().for_each(|&variable| last_use[variable] = usize::MAX);
        let mut bound = bound.to_vec();
        let steps = order.iter().enumerate().map(|(number, &place)| {
            let step = self.step(&conjunction[place], &bound, window(place), |variable| last_use[variable] > number);
            bind(&conjunction[place], &mut bound);
            step
        });
        steps.collect()
    }

    /// After the start, always takes the condition that leaves the fewest rows. Gives the estimated work too.
    fn order(&self, conjunction: &[Literal], bound: &[bool], mut start: Option<usize>) -> (f64, Vec<usize>) {
        let (mut bound, mut waiting) = (bound.to_vec(), (0..conjunction.len()).collect::<Vec<_>>());
        let (mut order, mut rows, mut work) = (Vec::new(), 1.0, 0.0);
        while !waiting.is_empty() {
            let ready = waiting.iter().filter(|&&place| start.is_none_or(|start| start == place));
            let ready = ready.filter(|&&place| is_ready(self.store.program, &conjunction[place], &bound));
            let estimates = ready.map(|&place| (place, self.estimate(&conjunction[place], &bound)));
            let best = estimates.min_by(|(_, one), (_, other)| one.0.total_cmp(&other.0));
            let (place, (growth, cost)) = best.expect("loading has checked that every variable gets bound");
            work += rows * (cost + growth);
            rows *= growth;
            bind(&conjunction[place], &mut bound);
            waiting.retain(|&other| other != place);
            order.push(place);
            start = None;
        }
        (work, order)
    }

    /// How many rows the literal makes of one, and what it costs to ask.
    fn estimate(&self, literal: &Literal, bound: &[bool]) -> (f64, f64) {
        let is_filter = literal.terms().all(|term| term.is_bound(bound));
        let Goal::Atom(atom) = &literal.goal else {
            return match literal.goal {
                Goal::Not(_) => (0.6, 2.0),
                Goal::Aggregate(_) => (1.1, 10.0),
                _ => (if is_filter { 0.4 } else { 0.9 }, 0.1),
            };
        };
        let is_given = |column: usize| atom.arguments[column].is_bound(bound);
        let modes = self.store.program.predicates[atom.relation].modes().iter();
        match modes.filter(|mode| mode.given.iter().all(|&column| is_given(column))).map(|mode| mode.rows).min() {
            // The host's work is unknown, so it goes after the tables that are as selective.
            Some(rows) => (if is_filter { 0.95 } else { f64::from(rows) + 0.05 }, 5.0 + f64::from(rows)),
            None if is_filter => (0.5, 1.0),
            None => {
                let given: Columns =
                    (0..atom.arguments.len()).filter(|&column| is_given(column)).map(|column| 1 << column).sum();
                (self.store.table(atom.relation).matches(given), 1.0)
            }
        }
    }

    fn step(
        &self,
        literal: &'a Literal,
        bound: &[bool],
        window: Window,
        is_needed: impl Fn(Variable) -> bool,
    ) -> Step<'a> {
        let free = |term: &Term| term.variable().filter(|&variable| !bound[variable]);
        match &literal.goal {
            Goal::Atom(atom) => {
                let mut access = access(atom, bound, window);
                access.once = !access.binds.iter().any(|&(_, variable)| is_needed(variable));
                if self.store.program.predicates[atom.relation].modes().is_empty() {
                    Step::Scan(access)
                } else {
                    Step::Ask(access)
                }
            }
            Goal::Compare(comparison, left, right) => match (free(left), free(right)) {
                (Some(variable), _) => Step::Assign(variable, right),
                (_, Some(variable)) => Step::Assign(variable, left),
                _ => Step::Test(*comparison, left, right),
            },
            Goal::Known(wanted, term) => Step::Known(*wanted, term),
            Goal::Not(nested) => Step::Not(self.body(&nested.body, bound, &[])),
            Goal::Aggregate(aggregate) => Step::Aggregate(Box::new(self.gathering(aggregate, bound))),
            Goal::Or(_) => unreachable!("a disjunction is never ready"),
        }
    }

    fn gathering(&self, aggregate: &'a Aggregate, bound: &[bool]) -> Gathering<'a> {
        let targets = variables_in(&aggregate.targets);
        let counts_answers = aggregate.function == Function::Sum || aggregate.targets.is_empty();
        let plans = aggregate.nested.body.iter().map(|conjunction| {
            let mut own: Vec<Variable> = conjunction.iter().flat_map(Literal::shared).collect();
            own.retain(|&variable| counts_answers && !bound[variable] && !self.clause.name(variable).is_empty());
            (self.plan(conjunction, bound, &[&own[..], &targets].concat(), |_| Window::All), own)
        });
        let plans: Vec<_> = plans.collect();
        let mut key: Vec<Variable> = plans.iter().flat_map(|(_, own)| own).copied().collect();
        key.sort_unstable();
        key.dedup();
        // The host may repeat a row, and a derived table repeats only rows that were in doubt.
        let is_set = |atom: &Atom| {
            !self.store.program.predicates[atom.relation].clauses.is_empty()
                && self.store.table(atom.relation).rows.doubts.is_empty()
        };
        let is_distinct = counts_answers
            && matches!(&aggregate.nested.body[..], [only] if only.iter().filter_map(Literal::atom).all(is_set));
        Gathering {
            aggregate,
            result_is_given: bound[aggregate.result],
            is_distinct,
            key,
            plans,
            totals: RefCell::default(),
        }
    }
}

fn access(atom: &Atom, bound: &[bool], window: Window) -> Access {
    let mut access =
        Access { relation: atom.relation, window, given: vec![], binds: vec![], repeats: vec![], once: false };
    for (column, term) in atom.arguments.iter().enumerate() {
        match term.variable().filter(|&variable| !bound[variable]) {
            None => access.given.push((column, Operand::of(term))),
            Some(variable) if access.binds.iter().any(|bind| bind.1 == variable) => {
                access.repeats.push((column, Operand::of(term)))
            }
            Some(variable) => access.binds.push((column, variable)),
        }
    }
    access
}
