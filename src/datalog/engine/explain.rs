//! Rebuilds the derivation of a row on request. Evaluation keeps nothing for it but the round of each row.

use rustc_hash::FxHashSet;

use super::Store;
use super::execute::{Run, Stop, stopped};
use super::plan::{Operand, Planner, Window};
use crate::datalog::program::Origin;
use crate::datalog::syntax::{Aggregate, Atom, Clause, Comparison, Function, Goal, Literal, Shape, Written};
use crate::datalog::value::Word;
use crate::datalog::{Derivation, Value};
use crate::source::Problem;

const DEEPEST: usize = 40;
/// How many of the answers behind a count or a sum are shown.
const MOST_ANSWERS: usize = 12;

type Explained<T> = Result<T, Box<Problem>>;

/// The conjunction that gave an answer, and the values of its variables.
struct Proof<'a> {
    clause: &'a Clause,
    conjunction: &'a [Literal],
    slots: Vec<Word>,
}

impl Proof<'_> {
    fn row(&self, atom: &Atom) -> Vec<Word> {
        atom.arguments.iter().map(|term| Operand::of(term).get(&self.slots)).collect()
    }
}

impl<'a> Store<'a> {
    /// Derives a certain answer of a clause of the predicate.
    pub fn explain(&self, predicate: usize, clause: usize, head: &[Word]) -> Result<Option<Derivation>, Problem> {
        let proof = self.prove(&self.program.clauses[clause], head, None, true).map_err(|problem| *problem)?;
        let row = &head[..self.program.predicates[predicate].columns.len()];
        let mut explainer = Explainer { store: self, shown: FxHashSet::default() };
        proof
            .map(|proof| explainer.conclude(self.fact(predicate, row), &proof, 0))
            .transpose()
            .map_err(|problem| *problem)
    }

    pub(super) fn fact(&self, predicate: usize, row: &[Word]) -> String {
        let name = self.program.predicates[predicate].name;
        let values: Vec<String> = row.iter().map(|word| word.value().show(self.host)).collect();
        if values.is_empty() { name.to_string() } else { format!("{name}({})", values.join(", ")) }
    }

    /// Of the recursive premises of a row, the one that was derived last.
    pub(super) fn newest_premise(&self, predicate: usize, row: usize) -> Explained<Option<(usize, usize)>> {
        let Some(proof) = self.prove_row(predicate, row)? else { return Ok(None) };
        let stratum = self.program.predicates[predicate].stratum;
        let atoms = proof.conjunction.iter().filter(|literal| self.is_in(stratum, literal)).filter_map(Literal::atom);
        let premises =
            atoms.filter_map(|atom| Some((atom.relation, self.table(atom.relation).find(&proof.row(atom))?)));
        let round = |&(predicate, row): &(usize, usize)| self.table(predicate).round_of(row);
        Ok(premises.filter(|premise| round(premise) < round(&(predicate, row))).max_by_key(round))
    }

    fn prove_row(&self, predicate: usize, row: usize) -> Explained<Option<Proof<'a>>> {
        let (table, predicate) = (self.table(predicate), &self.program.predicates[predicate]);
        let before = Some((predicate.stratum, table.round_of(row)));
        let certain = table.rows.doubt(row).is_none();
        let mut proofs = predicate
            .clauses
            .iter()
            .map(|&c| self.prove(&self.program.clauses[c], table.rows.row(row), before, certain));
        proofs.find_map(Result::transpose).transpose()
    }

    /// Finds values that give this head. Rows of the stratum in `before` must come from before its round.
    fn prove(
        &self,
        clause: &'a Clause,
        head: &[Word],
        before: Option<(usize, usize)>,
        certain: bool,
    ) -> Explained<Option<Proof<'a>>> {
        let planner = Planner { store: self, clause };
        let run = Run { store: self, clause, round: before.map_or(0, |(_, round)| round) };
        let (mut slots, mut bound) = (run.slots(), planner.bound(&[]));
        for (term, &word) in clause.head.iter().zip(head) {
            match Operand::of(term) {
                Operand::Variable(variable) => (slots[variable], bound[variable]) = (word, !word.is_unknown()),
                Operand::Constant(constant) if constant != word => return Ok(None),
                Operand::Constant(_) => {}
            }
        }
        for conjunction in &clause.body {
            let is_recursive = |place| before.is_some_and(|(stratum, _)| self.is_in(stratum, &conjunction[place]));
            let all: Vec<usize> = (0..slots.len()).collect();
            let plan = planner.plan(conjunction, &bound, &all, |place| {
                if is_recursive(place) { Window::Earlier } else { Window::All }
            });
            let found = run.run(&plan, &mut slots, None, &mut |slots, doubt| {
                let same = clause.head.iter().zip(head).all(|(term, &word)| Operand::of(term).get(slots) == word);
                if same && (doubt.is_none() || !certain) { Err(Stop::Enough) } else { Ok(()) }
            });
            if stopped(found)? {
                return Ok(Some(Proof { clause, conjunction, slots }));
            }
        }
        Ok(None)
    }
}

struct Explainer<'s, 'a> {
    store: &'s Store<'a>,
    /// Each row is derived once, or a tree could be exponentially large.
    shown: FxHashSet<(usize, usize)>,
}

fn leaf(fact: String) -> Derivation {
    Derivation { fact, clause: None, objects: Vec::new(), premises: Vec::new() }
}

impl<'a> Explainer<'_, 'a> {
    fn conclude(&mut self, fact: String, proof: &Proof<'a>, depth: usize) -> Explained<Derivation> {
        Ok(Derivation {
            clause: Some(proof.clause.location.clone()),
            premises: self.premises(proof, depth)?,
            ..leaf(fact)
        })
    }

    fn premises(&mut self, proof: &Proof<'a>, depth: usize) -> Explained<Vec<Derivation>> {
        let mut premises = Vec::new();
        for literal in proof.conjunction {
            match &literal.goal {
                Goal::Atom(atom) => premises.extend(self.atom(atom.relation, &proof.row(atom), depth + 1)?),
                Goal::Compare(Comparison::Equal, left, right)
                    if left.span == right.span
                        || ![left, right].iter().any(|side| matches!(side.shape, Shape::Apply(..))) => {}
                Goal::Aggregate(aggregate) => {
                    let fact = format!(
                        "{} = {}",
                        self.with_values(literal, proof),
                        proof.slots[aggregate.result].value().show(self.store.host)
                    );
                    premises.push(Derivation { premises: self.answers(aggregate, proof, depth + 1)?, ..leaf(fact) });
                }
                _ => premises.push(leaf(self.with_values(literal, proof))),
            }
        }
        Ok(premises)
    }

    fn atom(&mut self, predicate: usize, row: &[Word], depth: usize) -> Explained<Option<Derivation>> {
        let fact = self.store.fact(predicate, row);
        let number = match self.store.program.predicates[predicate].origin {
            Origin::Called { .. } => return Ok(None),
            Origin::Host(_) => {
                let objects = row.iter().filter_map(|word| word.value().object()).collect();
                return Ok(Some(Derivation { objects, ..leaf(fact) }));
            }
            Origin::Derived(_) => self.store.table(predicate).find(row),
        };
        let Some(number) = number else { return Ok(Some(leaf(fact))) };
        if depth > DEEPEST {
            return Ok(Some(leaf(format!("{fact}, by further steps"))));
        }
        if !self.shown.insert((predicate, number)) {
            return Ok(Some(leaf(format!("{fact}, as above"))));
        }
        self.store.prove_row(predicate, number)?.map(|proof| self.conclude(fact, &proof, depth)).transpose()
    }

    /// What the least or greatest value comes from, or the first few answers that were added up.
    fn answers(&mut self, aggregate: &'a Aggregate, proof: &Proof<'a>, depth: usize) -> Explained<Vec<Derivation>> {
        let (clause, result) = (proof.clause, proof.slots[aggregate.result]);
        let (planner, run) = (Planner { store: self.store, clause }, Run { store: self.store, clause, round: 0 });
        let is_extreme = matches!(aggregate.function, Function::Min | Function::Max);
        let (most, all) = (if is_extreme { 1 } else { MOST_ANSWERS + 1 }, (0..proof.slots.len()).collect::<Vec<_>>());
        let mut proofs = Vec::new();
        let found = aggregate.nested.body.iter().try_for_each(|conjunction| {
            let plan = planner.plan(conjunction, &planner.bound(&aggregate.nested.outer), &all, |_| Window::All);
            run.run(&plan, &mut proof.slots.clone(), None, &mut |slots, doubt| {
                if doubt.is_none() && (!is_extreme || run.evaluate(&aggregate.targets[0], slots)? == result) {
                    proofs.push(Proof { clause, conjunction, slots: slots.to_vec() });
                }
                if proofs.len() == most { Err(Stop::Enough) } else { Ok(()) }
            })
        });
        stopped(found)?;
        let mut premises = Vec::new();
        for proof in proofs.iter().take(MOST_ANSWERS) {
            premises.append(&mut self.premises(proof, depth)?);
        }
        premises.extend((proofs.len() > MOST_ANSWERS).then(|| leaf("and more".to_owned())));
        Ok(premises)
    }

    /// The literal as it is written, with values in place of its parameters and of the variables that it shares.
    fn with_values(&self, literal: &Literal, proof: &Proof) -> String {
        let (shared, mut values) = (literal.shared(), Vec::<(_, Value)>::new());
        literal.visit(&mut |inner| {
            for term in inner.terms() {
                term.visit(&mut |term| match term.shape {
                    Shape::Variable(variable) if shared.contains(&variable) => {
                        values.push((term.span, proof.slots[variable].value()))
                    }
                    Shape::Constant(constant) if constant.written == Written::Parameter => {
                        values.push((term.span, constant.value))
                    }
                    _ => {}
                });
            }
        });
        values.sort_unstable();
        let (source, mut text, mut from) =
            (proof.clause.location.source.text(), String::new(), literal.span.range().start);
        for (span, value) in values {
            if let Some(between) = source.get(from..span.range().start) {
                text.extend([between, &value.show(self.store.host)]);
                from = span.range().end;
            }
        }
        text.push_str(source.get(from..literal.span.range().end).unwrap_or_default());
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}
