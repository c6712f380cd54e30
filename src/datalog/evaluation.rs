//! A program run over one host's facts: findings, answers to queries, and the bindings of principles.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::engine::{Plans, Store};
use super::program::{Case, Origin};
use super::value::Word;
use super::{
    Answer, Answers, Binding, BodyId, Finding, Host, Outcome, Program, Rows, Symbol, Template, Unchecked, Value,
};
use crate::source::{Limits, Problem};

/// Relations are derived when something first needs them, and then kept.
pub struct Evaluation<'a> {
    pub program: &'a Program,
    pub host: &'a dyn Host,
    store: Store<'a>,
    plans: FxHashMap<BodyId, Plans<'a>>,
    lacking: FxHashMap<usize, Option<String>>,
}

impl<'a> Evaluation<'a> {
    pub fn new(program: &'a Program, host: &'a dyn Host, limits: &Limits) -> Self {
        Self {
            program,
            host,
            store: Store::new(program, host, limits),
            plans: FxHashMap::default(),
            lacking: FxHashMap::default(),
        }
    }

    /// Checks the regulation with this id, and if asked to `explain`, derives each finding.
    pub fn check(&mut self, id: &str, explain: bool) -> Result<Outcome, Problem> {
        let rule = self.program.rules.get(id).filter(|rule| !rule.findings.is_empty());
        let cases = &rule.ok_or_else(|| Problem::new(format!("no regulation has the id `{id}`")))?.findings;
        let clauses: Vec<usize> = cases.iter().map(|case| case.clause).collect();
        let needed = self.program.needed_by(&clauses);
        if let Some(reason) = self.lacking_relation(&needed) {
            return Ok(Outcome { findings: Vec::new(), unchecked: vec![Unchecked { reason, objects: Vec::new() }] });
        }
        self.store.prepare(&needed)?;
        let mut unchecked: BTreeSet<Unchecked> = self.unchecked(id)?.into_iter().collect();
        let missing =
            self.store.missing_objects(&needed).into_iter().chain(self.store.missing_text(&clauses, &needed)?);
        unchecked.extend(missing.map(|reason| Unchecked { reason, objects: Vec::new() }));

        // One finding for each head under each header, however many ways its message could be filled in.
        let (mut certain, mut doubtful) = (BTreeMap::new(), Vec::new());
        for case in cases {
            for Answer { values, doubt } in self.answers(case.clause)? {
                let head = values[..self.program.predicates[case.predicate].columns.len()].to_vec();
                match doubt {
                    None => _ = certain.entry((head, case.wording.number)).or_insert((case, values)),
                    Some(reason) => doubtful.push(((objects(&head), case.wording.number), reason)),
                }
            }
        }
        let found: FxHashSet<_> = certain.keys().map(|(head, wording)| (objects(head), *wording)).collect();
        doubtful.retain(|(about, _)| about.0.is_empty() || !found.contains(about));
        unchecked.extend(
            doubtful.into_iter().map(|((objects, _), reason)| Unchecked { reason: reason.to_string(), objects }),
        );
        let findings = certain.values().map(|(case, values)| self.finding(case, values, explain));
        Ok(Outcome { findings: findings.collect::<Result<_, _>>()?, unchecked: unchecked.into_iter().collect() })
    }

    fn finding(&self, case: &Case, values: &[Value], explain: bool) -> Result<Finding, Problem> {
        let wording = &case.wording;
        let fill = |template| self.fill(template, case, values);
        let head = &values[..self.program.predicates[case.predicate].columns.len()];
        let mut objects: Vec<(u32, Option<String>)> = objects(head).into_iter().map(|object| (object, None)).collect();
        for (variable, text) in &wording.labels {
            let Some(object) = values[case.columns[*variable]].object() else { continue };
            match objects.iter_mut().find(|(other, _)| *other == object) {
                Some((_, label)) => _ = label.get_or_insert_with(|| fill(text)),
                None => objects.push((object, Some(fill(text)))),
            }
        }
        let titled = || match head.iter().map(|value| value.mention(self.host)).collect::<Vec<_>>() {
            shown if shown.is_empty() => wording.title.clone(),
            shown => format!("{}: {}", wording.title, shown.join(", ")),
        };
        let words = || values.iter().map(|&value| Word::from(value)).collect::<Vec<_>>();
        Ok(Finding {
            severity: wording.severity,
            message: wording.message.as_ref().map_or_else(titled, fill),
            help: wording.help.as_ref().map(fill),
            objects,
            why: if explain { self.store.explain(case.predicate, case.clause, &words())? } else { None },
        })
    }

    fn fill(&self, template: &Template, case: &Case, values: &[Value]) -> String {
        template.fill(|variable| values[case.columns[variable]].mention(self.host))
    }

    /// What the `%| unchecked:` clauses say of a principle. [`Self::check`] includes them for a regulation.
    pub fn unchecked(&mut self, id: &str) -> Result<Vec<Unchecked>, Problem> {
        let mut entries = BTreeSet::new();
        for case in self.program.rules.get(id).iter().flat_map(|rule| &rule.unchecked) {
            let needed = self.program.needed_by(&[case.clause]);
            if let Some(reason) = self.lacking_relation(&needed).or_else(|| self.store.missing_objects(&needed)) {
                entries.insert(Unchecked { reason, objects: Vec::new() });
                continue;
            }
            self.store.prepare(&needed)?;
            for Answer { values, doubt } in self.answers(case.clause)? {
                let stated = || case.wording.message.as_ref().map(|reason| self.fill(reason, case, &values));
                let reason = doubt.map(|reason| reason.to_string()).or_else(stated).unwrap_or_default();
                entries.insert(Unchecked {
                    reason,
                    objects: objects(&values[..self.program.predicates[case.predicate].columns.len()]),
                });
            }
        }
        Ok(entries.into_iter().collect())
    }

    /// Answers the program's query.
    pub fn query(&mut self) -> Result<Answers, Problem> {
        let number = self.program.query.ok_or_else(|| Problem::new("no query was given"))?;
        let (clause, needed) = (&self.program.clauses[number], self.program.needed_by(&[number]));
        self.store.prepare(&needed)?;
        Ok(Answers {
            columns: clause
                .head
                .iter()
                .filter_map(|term| term.variable())
                .map(|variable| clause.name(variable).to_owned())
                .collect(),
            rows: self.answers(number)?,
            lacking: self.lacking_relation(&needed).or_else(|| self.store.missing_objects(&needed)),
        })
    }

    /// Every row of a relation of the library or the host. `None` if it has no such name, or cannot be listed.
    pub fn relation(&mut self, name: &str) -> Result<Option<Answers>, Problem> {
        let Some(&number) = self.program.common.get(&Symbol::new(name)) else { return Ok(None) };
        let predicate = &self.program.predicates[number];
        if !predicate.modes().is_empty() && predicate.modes().iter().all(|mode| !mode.given.is_empty()) {
            return Ok(None);
        }
        let columns = predicate.column_names();
        let needed = [vec![number], self.program.needed_by(&predicate.clauses)].concat();
        self.store.prepare(&needed)?;
        Ok(Some(Answers { columns, rows: sorted(&self.store.list(number)?), lacking: self.lacking_relation(&needed) }))
    }

    /// The distinct answers of a body, sorted. `outer` has an entry for each variable of the clause.
    pub fn bindings(&mut self, body: BodyId, outer: &[Option<Value>]) -> Result<Vec<Binding>, Problem> {
        if !self.plans.contains_key(&body) {
            self.store.prepare(&self.program.needed_by(&[body.0]))?;
            self.plans.insert(body, self.store.plan(body.0));
        }
        let clause = &self.program.clauses[body.0];
        let input = |variable: usize| {
            outer[variable].unwrap_or_else(|| Value::unknown(&format!("`{}` has no value", clause.name(variable))))
        };
        let answers = sorted(&self.store.answers(body.0, &self.plans[&body], input)?);
        let bindings = answers.into_iter().map(|answer| {
            let mut values = outer.to_vec();
            for (variable, value) in clause.head.iter().filter_map(|term| term.variable()).zip(answer.values) {
                values[variable] = Some(value);
            }
            Binding { values, doubt: answer.doubt }
        });
        Ok(bindings.collect())
    }

    /// Why a body has no trustworthy answers, if it depends on a lacking relation or a missing object.
    pub fn lacking_body(&mut self, body: BodyId) -> Option<String> {
        let needed = self.program.needed_by(&[body.0]);
        self.lacking_relation(&needed).or_else(|| self.store.missing_objects(&needed))
    }

    /// The objects with this id, or else with this name.
    pub fn objects_called(&self, text: &str) -> Vec<u32> {
        self.store.called(text, |_| true)
    }

    fn answers(&self, clause: usize) -> Result<Vec<Answer>, Problem> {
        let no_input = |_| unreachable!("only the bodies of principles have inputs");
        Ok(sorted(&self.store.answers(clause, &self.store.plan(clause), no_input)?))
    }

    fn lacking_relation(&mut self, predicates: &[usize]) -> Option<String> {
        let mut hosted =
            predicates.iter().filter(|&&number| matches!(self.program.predicates[number].origin, Origin::Host(_)));
        hosted.find_map(|&relation| self.lacking.entry(relation).or_insert_with(|| self.host.lacking(relation)).clone())
    }
}

fn sorted(rows: &Rows) -> Vec<Answer> {
    let answer =
        |row| Answer { values: rows.row(row).iter().map(|word| word.value()).collect(), doubt: rows.doubt(row) };
    let mut answers: Vec<Answer> = (0..rows.count).map(answer).collect();
    answers.sort_unstable();
    answers
}

/// Each once, in order.
fn objects(values: &[Value]) -> Vec<u32> {
    let first = values.iter().enumerate().filter(|&(place, value)| !values[..place].contains(value));
    first.filter_map(|(_, value)| value.object()).collect()
}
