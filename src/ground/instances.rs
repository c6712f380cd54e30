//! Each principle to its conditions, or to the reason why it is not checked.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::closed_loop::ClosedLoop;
use super::expand::{Expander, Gap, Scope, doubt};
use super::naming::constants;
use super::suggest::Names;
use super::{Assumption, Condition, Formula, Grounding, Judge, Node, Request, State, own_rule, place, warning};
use crate::datalog::{Binding, Evaluation, Principle, Value};
use crate::ladder::Program;
use crate::report::{Bound, Rule, Unchecked};
use crate::source::{Label, Limit, Problem, Problems, nearest};

/// Each scan that a formula spans costs a copy of its variables.
const MOST_SCANS: usize = 10_000;

struct Grounder<'a, 'e> {
    expander: Expander<'a, 'e>,
    grounding: Grounding,
    /// The unknown names that something needs which could otherwise be checked.
    needed_names: BTreeSet<usize>,
}

struct Instance<'a> {
    clause: &'a Principle,
    values: Vec<Option<Value>>,
    formula: Formula,
}

/// The objects that are left out for each reason. None stands for all.
type Omissions = BTreeMap<String, BTreeSet<u32>>;

pub fn ground(ladder: &Program, evaluation: &mut Evaluation, request: &Request) -> Result<Grounding, Problems> {
    let program = evaluation.program;
    known(&request.choices.assumptions_off, &program.assumptions, &[super::SIGNALLED_ENTRIES], "assumption")?;
    known(&request.choices.fleeting, &program.principles, &[], "principle")?;
    let expander = Expander::new(ladder, evaluation, request);
    let mut grounder = Grounder { expander, grounding: Grounding::default(), needed_names: BTreeSet::new() };
    let rules: FxHashMap<&str, &Arc<Rule>> = request.principles.iter().map(|rule| (&*rule.id, rule)).collect();
    for clauses in by_id(&program.principles).chunk_by(|a, b| a.header.id == b.header.id) {
        if let Some(rule) = rules.get(&*clauses[0].header.id) {
            grounder.principle(rule, clauses)?;
        }
    }
    for clauses in by_id(&program.assumptions).chunk_by(|a, b| a.header.id == b.header.id) {
        grounder.assumption(clauses)?;
    }
    grounder.finish()
}

/// In the order of the files, but with the clauses of one id together.
fn by_id(clauses: &[Principle]) -> Vec<&Principle> {
    let mut clauses: Vec<&Principle> = clauses.iter().collect();
    let mut first = FxHashMap::with_capacity_and_hasher(clauses.len(), Default::default());
    clauses.sort_by_cached_key(|&clause| {
        let next = first.len();
        *first.entry(&*clause.header.id).or_insert(next)
    });
    clauses
}

fn known(ids: &[String], clauses: &[Principle], built_in: &[&str], what: &str) -> Result<(), Problem> {
    let all = || clauses.iter().map(|clause| &*clause.header.id).chain(built_in.iter().copied());
    match ids.iter().find(|&id| all().all(|other| other != id)) {
        Some(id) => Err(Problem::new(format!("there is no {what} `{id}`")).suggest(id, all())),
        None => Ok(()),
    }
}

impl Grounder<'_, '_> {
    fn principle(&mut self, rule: &Arc<Rule>, clauses: &[&Principle]) -> Result<(), Problem> {
        let request = self.expander.request;
        let (instances, omissions) = self.instances(clauses)?;
        for (reason, objects) in omissions {
            let objects = objects.into_iter().map(request.object).collect();
            self.grounding.unchecked.push(Unchecked { rule: rule.clone(), file: request.file.into(), reason, objects });
        }
        let lenient = clauses[0].header.ignores_fleeting || request.choices.fleeting.contains(&rule.id);
        for Instance { clause, values, mut formula } in instances {
            let strict = lenient.then_some(formula);
            if lenient {
                let before = self.expander.formulas.add(Node::Shift(-1, formula));
                formula = self.expander.formulas.add(Node::Any([formula, before].into()));
            }
            let bound = |value: Value| match value {
                Value::Object(object) => Bound::Object((request.object)(object)),
                value => Bound::Value(value.show(self.expander.evaluation.host)),
            };
            let bindings = clause.variables.iter().zip(values);
            let bindings = bindings.filter_map(|(name, value)| Some((name.to_string(), bound(value?)))).collect();
            let (principle, location) = (rule.clone(), clause.location.clone());
            let ladder = usize::from(self.expander.speaks_of_trains(formula));
            self.grounding.conditions.push(Condition { principle, location, bindings, ladder, formula, strict });
        }
        Ok(())
    }

    /// To assume less is safe, so what cannot be grounded is only noted.
    fn assumption(&mut self, clauses: &[&Principle]) -> Result<(), Problem> {
        let header = &clauses[0].header;
        let id = header.id.clone();
        if self.expander.request.choices.assumptions_off.contains(&id) {
            self.grounding.notes.push(format!("The assumption {id} is turned off."));
            return Ok(());
        }
        let (instances, omissions) = self.instances(clauses)?;
        let extent = if instances.is_empty() { "not used" } else { "used only in part" };
        let note = |reason| format!("The assumption {id} is {extent}: {reason}.");
        self.grounding.notes.extend(omissions.into_keys().map(note));
        if !instances.is_empty() {
            let written = |clause: &&Principle| {
                let text = clause.location.text();
                let formula = text.split_once(':').map_or(text, |(_, formula)| formula);
                formula.trim_end_matches('.').split_whitespace().collect::<Vec<_>>().join(" ")
            };
            let text = clauses.iter().map(written).collect::<Vec<_>>().join("; ");
            let text = if header.title.is_empty() { text } else { format!("{}: {text}", header.title) };
            if instances.iter().any(|instance| self.expander.speaks_of_trains(instance.formula)) {
                return Err(Problem::new(format!("the assumption {id} speaks of trains"))
                    .label(clauses[0].location.clone(), "here")
                    .help("an assumption holds with and without trains, so write it over the ladder's own variables"));
            }
            let instances = instances.into_iter().map(|instance| instance.formula).collect();
            self.grounding.assumptions.push(Assumption { id, text, location: clauses[0].location.clone(), instances });
        }
        Ok(())
    }

    /// The instances of the clauses of one id that can be used, and why the others cannot.
    fn instances<'c>(&mut self, clauses: &[&'c Principle]) -> Result<(Vec<Instance<'c>>, Omissions), Problem> {
        let id = &clauses[0].header.id;
        let (mut instances, mut omissions) = (Vec::new(), Omissions::new());
        for unchecked in self.expander.evaluation.unchecked(id)? {
            if unchecked.objects.is_empty() {
                return Ok((instances, [(unchecked.reason, BTreeSet::new())].into()));
            }
            omissions.entry(unchecked.reason).or_default().extend(unchecked.objects);
        }
        let mut unnamed: BTreeMap<usize, BTreeSet<u32>> = BTreeMap::new();
        for &clause in clauses {
            for binding in self.bindings(clause, instances.len(), &mut omissions)? {
                let objects = || binding.values.iter().flatten().filter_map(|value| value.object());
                if let Some(reason) = doubt(&binding) {
                    omissions.entry(reason.to_string()).or_default().extend(objects());
                    continue;
                }
                let formula = self.formula(clause, &binding.values)?;
                let gaps = std::mem::take(&mut self.expander.gaps);
                let usable = gaps.iter().all(|gap| matches!(gap, Gap::NoVariable(_)));
                for gap in gaps {
                    match gap {
                        Gap::NoVariable(name) => self.needed_names.extend(usable.then_some(name)),
                        Gap::Doubt(reason) => omissions.entry(reason.to_string()).or_default().extend(objects()),
                        Gap::NoLine(line, None) => unnamed.entry(line).or_default().extend(objects()),
                        Gap::NoLine(line, Some(object)) => {
                            unnamed.entry(line).or_default().insert(object);
                            self.expander.wanted[line].objects.insert(self.expander.evaluation.host.name(object));
                        }
                    }
                }
                if usable {
                    instances.push(Instance { clause, values: binding.values, formula });
                }
            }
        }
        unnamed.keys().for_each(|&line| _ = self.expander.wanted[line].principles.insert(id.clone()));
        if !instances.is_empty() {
            omissions.extend(unnamed.into_iter().map(|(line, objects)| (self.needs([line]), objects)));
        } else if !unnamed.is_empty() {
            omissions.insert(self.needs(unnamed.into_keys()), BTreeSet::new());
        }
        // A `forall` over nothing is true of any ladder. If that is all there is, nothing was checked.
        let formulas = &self.expander.formulas;
        if instances.iter().any(|instance| formulas.has_empty_range(instance.formula)) {
            let mut judge = Judge::new(formulas, |_, _| None);
            if instances.iter().all(|instance| judge.value(instance.formula, 0) == Some(true)) {
                instances.clear();
            }
        }
        if instances.is_empty() && omissions.is_empty() {
            omissions.insert("nothing in the design is of the kind that it speaks of".to_owned(), BTreeSet::new());
        }
        Ok((instances, omissions))
    }

    fn bindings(&mut self, clause: &Principle, made: usize, omitted: &mut Omissions) -> Result<Vec<Binding>, Problem> {
        let values = vec![None; clause.variables.len()];
        let bindings = match clause.body.map(|body| (body, self.expander.lacking(body))) {
            None => vec![Binding { values, doubt: None }],
            Some((body, None)) => self.expander.evaluation.bindings(body, &values)?,
            Some((_, Some(reason))) => {
                omitted.entry(reason.to_string()).or_default();
                Vec::new()
            }
        };
        let count = self.grounding.conditions.len() + made + bindings.len();
        let within = self.expander.request.limits.check(Limit::Conditions, count);
        within.map_err(|problem| problem.label(clause.location.clone(), format!("this has {}", bindings.len())))?;
        Ok(bindings)
    }

    fn formula(&mut self, clause: &Principle, values: &[Option<Value>]) -> Result<Formula, Problem> {
        let scope = Scope { location: &clause.location, variables: &clause.variables, values, subjects: &[] };
        let formula = self.expander.formula(&clause.formula, scope)?;
        if self.expander.formulas.window(formula).scans() > MOST_SCANS {
            return Err(Problem::new(format!("`{}` spans more than {MOST_SCANS} scans", clause.header.id))
                .label(clause.location.clone(), "here")
                .help("speak of the output of one of the ladder's timers instead"));
        }
        Ok(formula)
    }

    /// The reason that lines are missing, with any state that one may be a slip for.
    fn needs(&self, lines: impl IntoIterator<Item = usize>) -> String {
        let heads: Vec<&str> = lines.into_iter().map(|line| &*self.expander.wanted[line].head).collect();
        let named: FxHashSet<&str> = self.expander.scheme.lines.iter().map(|line| line.head.name.as_str()).collect();
        let names = heads.iter().map(|head| head.split('(').next().unwrap_or(head));
        let slip = names.filter(|name| !named.contains(name)).find_map(|name| {
            nearest(name, named.iter().copied()).into_iter().find(|other| strsim::osa_distance(name, other) == 1)
        });
        let slip = slip.map(|other| format!(" (there is one for `{other}`)")).unwrap_or_default();
        format!("it needs a `state` line for `{}`{slip}", heads.join("`, `"))
    }

    fn finish(mut self) -> Result<Grounding, Problems> {
        let mut problems = std::mem::take(&mut self.expander.problems);
        problems.0.extend(self.unknown_names());
        problems.or(())?;
        self.idle_lines();
        self.states();
        let Self { expander, mut grounding, .. } = self;
        if let Some(ClosedLoop::Closed(closed)) = expander.closed_loop
            && grounding.conditions.iter().any(|condition| condition.ladder == 1)
        {
            grounding.ladders.push(closed.0);
            grounding.trains = Some(closed.1);
        }
        grounding.formulas = expander.formulas;
        grounding.wanted = expander.wanted;
        grounding.wanted.retain(|wanted| !wanted.principles.is_empty());
        // The lines that unlock the most come first.
        grounding.wanted.sort_by_cached_key(|wanted| (std::cmp::Reverse(wanted.principles.len()), wanted.head.clone()));
        Ok(grounding)
    }

    fn unknown_names(&self) -> Vec<Problem> {
        if self.needed_names.is_empty() {
            return Vec::new();
        }
        let Expander { ladder, request, unknown_names, .. } = &self.expander;
        let real = Names::new(ladder.names());
        let mut seen = FxHashSet::default();
        let needed = self.needed_names.iter().map(|&number| &unknown_names[number]);
        let problems = needed.filter(|unknown| seen.insert((&unknown.name, &unknown.objects))).map(|unknown| {
            let objects: Vec<_> = unknown.objects.iter().map(|&object| (request.object)(object)).collect();
            let owners: Vec<String> = objects.iter().map(|object| format!("{} {}", object.kind, object.name)).collect();
            let owners = if owners.is_empty() { String::new() } else { format!(" for {}", owners.join(" and ")) };
            let mut problem = Problem::new(format!("the ladder has no variable \"{}\"{owners}", unknown.name))
                .label(unknown.location.clone(), "the name comes from here");
            problem.labels.extend(objects.iter().map(|object| object.label.clone()));
            match &real.nearest(&unknown.name, objects.first().map(|object| &*object.name))[..] {
                [] => problem.help(format!("no name in {} is like it", ladder.source().name())),
                names => problem.help(format!("the nearest names are \"{}\"", names.join("\", \""))),
            }
        });
        problems.collect()
    }

    /// Warns of each line for an object that the design lacks: a more general line is used in its place.
    fn idle_lines(&mut self) {
        let Expander { evaluation, request, scheme, states, .. } = &self.expander;
        let mut holds_objects = FxHashSet::default();
        let mut texts = FxHashSet::default();
        for (name, arguments) in states.keys() {
            for (place, value) in arguments.iter().enumerate() {
                match value {
                    Value::Object(_) => holds_objects.insert((*name, arguments.len(), place)),
                    _ => texts.insert(value.show(evaluation.host)),
                };
            }
        }
        let help = "correct the name, or remove the line";
        let rule = own_rule("naming-no-object", "Naming line for an object that the design lacks", help);
        for line in scheme.lines.iter().filter(|line| !line.shipped) {
            let mut strays = constants(line).filter(|&(place, text)| {
                holds_objects.contains(&(line.head.name, line.head.arguments.len(), place))
                    && !texts.contains(text.as_str())
                    && evaluation.objects_called(text.as_str()).is_empty()
            });
            if let Some((_, text)) = strays.next() {
                let head = line.location.source.at(line.head.span);
                let message = format!("the design has no object \"{text}\", so `{}` is never used", head.text());
                let label = Label { location: head.clone(), text: "this line".to_owned() };
                let line = place("naming line", head.text(), label);
                self.grounding.warnings.push(warning(&rule, request.file, message, vec![line]));
            }
        }
    }

    fn states(&mut self) {
        let Expander { evaluation, request, states, formulas, .. } = &self.expander;
        let mut states: Vec<_> = states.iter().filter_map(|(key, state)| Some((key, state.as_ref()?))).collect();
        states.sort_unstable_by_key(|(key, _)| *key);
        for ((name, arguments), (formula, gaps)) in states {
            if let [Value::Object(object), detail @ ..] = &arguments[..]
                && gaps.is_empty()
                && !self.expander.speaks_of_trains(*formula)
                && formulas.window(*formula).scans() == 1
            {
                let detail = detail.iter().map(|value| value.show(evaluation.host)).collect();
                let object = (request.object)(*object);
                self.grounding.states.push(State { name: name.to_string(), object, detail, formula: *formula });
            }
        }
    }
}
