//! From files to a program: gathers the definitions, and gives each name its meaning.

use rustc_hash::{FxHashMap, FxHashSet};

use super::check::{self, Type};
use super::parse::{Item, Kind, Parsed, header};
use super::program::{Origin, Predicate};
use super::syntax::{Body, Clause, Constant, Goal, Shape, Term, Written};
use super::{Definition, Parameter, Program, Schema, Sources, Symbol, Value, headers};
use crate::source::{Limits, Location, Problem, Problems};

const LIBRARY: usize = 0;

pub struct Loader<'a> {
    pub sources: &'a Sources,
    pub program: Program,
    pub problems: Vec<Problem>,
    /// The words of whatever could not be parsed.
    pub broken: FxHashSet<Symbol>,
    /// For the library, each pack and the user's files: the predicates of each name, one for each file that defines it.
    units: Vec<FxHashMap<Symbol, Vec<usize>>>,
    parameters: FxHashMap<Symbol, Constant>,
}

pub fn load(sources: &Sources, schema: &Schema, limits: &Limits) -> Result<Program, Problems> {
    let units: Vec<_> =
        [&sources.library].into_iter().chain(sources.packs.iter().map(|pack| &pack.1)).chain([&sources.own]).collect();
    let mut parsed = Parsed::default();
    for (unit, files) in units.iter().enumerate() {
        files.iter().for_each(|file| parsed.file(file, unit, limits));
    }
    let query = sources.query.as_ref().and_then(|query| parsed.query(query, units.len() - 1, limits));
    let Parsed { items, clauses, broken, problems } = parsed;
    let program = Program { clauses, query, own: units.len() - 1, ..Program::default() };
    let mut loader = Loader {
        sources,
        program,
        problems,
        broken,
        units: vec![FxHashMap::default(); units.len()],
        parameters: FxHashMap::default(),
    };

    loader.add_host(schema);
    for item in &items {
        match item.kind {
            Kind::Rule { name, clause } => loader.define(item, name, clause),
            Kind::Parameter { default } => loader.declare(&item.location, default),
            Kind::Principle { .. } | Kind::Naming(_) => {}
        }
    }
    loader.program.common.extend(loader.units[LIBRARY].iter().map(|(&name, predicates)| (name, predicates[0])));
    loader.override_parameters();
    headers::attach(&mut loader, items);
    (0..loader.program.clauses.len()).for_each(|clause| loader.resolve(clause));
    check::all(&mut loader.program, schema, &mut loader.problems);
    loader.warn_of_unused();

    let Loader { program, mut problems, .. } = loader;
    let files: Vec<_> = units.into_iter().flatten().collect();
    problems.sort_by_cached_key(|problem| {
        let place = problem.labels.first().map(|label| &label.location);
        (place.map(|place| (files.iter().position(|file| **file == place.source), place.span)), problem.message.clone())
    });
    // A condition beside a disjunction is checked once for each alternative.
    problems.dedup_by_key(|problem| problem.to_string());
    Problems(problems).or(program)
}

impl Loader<'_> {
    pub fn is_own(&self, unit: usize) -> bool {
        unit == self.program.own
    }

    pub fn pack(&self, unit: usize) -> Option<String> {
        self.sources.packs.get(unit.checked_sub(1)?).map(|(name, _)| name.clone())
    }

    fn first_clause(&self, predicate: usize) -> &Location {
        &self.program.clauses[self.program.predicates[predicate].clauses[0]].location
    }

    /// The predicate of this name that is defined in the same file as the location.
    pub fn in_file(&self, unit: usize, name: Symbol, location: &Location) -> Option<usize> {
        self.units[unit]
            .get(&name)?
            .iter()
            .copied()
            .find(|&predicate| self.first_clause(predicate).source == location.source)
    }

    /// Looks in the file, its unit, the library and the host, in that order.
    fn look_up(&self, unit: usize, name: Symbol, location: &Location) -> Result<Option<usize>, Problem> {
        if let Some(own) = self.in_file(unit, name, location) {
            return Ok(Some(own));
        }
        match self.units[unit].get(&name).or(self.units[LIBRARY].get(&name)).map(Vec::as_slice) {
            None => Ok(self.program.common.get(&name).copied()),
            Some(&[only]) => Ok(Some(only)),
            Some(several) => {
                let problem =
                    Problem::new(format!("several files define `{name}`")).label(location.clone(), "which is meant?");
                let problem = several
                    .iter()
                    .fold(problem, |problem, &one| problem.label(self.first_clause(one).clone(), "defined here"));
                Err(problem.help("gather its clauses in one file, or give the definitions different names"))
            }
        }
    }

    fn add_host(&mut self, schema: &Schema) {
        for (number, relation) in schema.relations.iter().enumerate() {
            let name = Symbol::new(relation.name);
            let columns = relation.columns.iter().map(|column| Type::holding(&column.holds, schema)).collect();
            self.program.predicates.push(Predicate::new(name, Origin::Host(relation.clone()), columns));
            self.program.common.insert(name, number);
        }
    }

    fn define(&mut self, item: &Item, name: Symbol, number: usize) {
        let earlier = self.in_file(item.unit, name, &item.location);
        let Program { predicates, clauses, common, library, warnings, .. } = &mut self.program;
        let clause = &clauses[number];
        let columns = || clause.head.iter().map(|term| clause.text(term.span).to_owned()).collect();
        let here = |message: String| Problem::new(message).label(item.location.clone(), "");
        if matches!((name.as_str(), clause.head.len()), ("known" | "unknown", 1) | ("not", _)) {
            self.problems.push(here(format!("`{name}` is built in, and cannot be defined")));
        }
        let predicate = earlier.unwrap_or_else(|| {
            self.units[item.unit].entry(name).or_default().push(predicates.len());
            if common.contains_key(&name) {
                let warning = here(format!("this definition hides the built-in relation `{name}`"));
                warnings
                    .push(warning.help("it does not add to that relation; give it another name unless that is meant"));
            }
            predicates.push(Predicate::new(name, Origin::Derived(columns()), vec![Type::default(); clause.head.len()]));
            predicates.len() - 1
        });
        let predicate = &mut predicates[predicate];
        if predicate.columns.len() != clause.head.len() {
            let (first, second) = (arguments(predicate.columns.len()), clause.head.len());
            let problem = here(format!("`{name}` has {first} in its first clause, but {second} here"));
            self.problems.push(problem.label(clauses[predicate.clauses[0]].location.clone(), "the first clause"));
            return;
        }
        predicate.clauses.push(number);
        if item.unit == LIBRARY
            && let Some(doc) = header::doc_above(&item.location)
            && library.iter().all(|definition| definition.name != name.as_str())
        {
            library.push(Definition { name: name.to_string(), columns: columns(), doc });
        }
    }

    fn declare(&mut self, location: &Location, default: Constant) {
        let name = location.text();
        match self.program.parameters.iter().find(|earlier| earlier.name == name) {
            Some(earlier) if earlier.default == default.value => {}
            Some(earlier) => self.problems.push(
                Problem::new(format!("the parameter `{name}` is declared twice, with different values"))
                    .label(location.clone(), "")
                    .label(earlier.location.clone(), "first here")
                    .help("give this one another name, or set the other's value in railcheck.toml"),
            ),
            None => {
                self.parameters.insert(Symbol::new(name), Constant { written: Written::Parameter, ..default });
                self.program.parameters.push(Parameter {
                    name: name.to_owned(),
                    default: default.value,
                    value: default.value,
                    doc: header::doc_above(location),
                    location: location.clone(),
                });
            }
        }
    }

    fn override_parameters(&mut self) {
        for (name, text) in &self.sources.parameters {
            let Some(parameter) = self.program.parameters.iter_mut().find(|parameter| parameter.name == *name) else {
                let problem = Problem::new(format!("no loaded rule has a parameter `{name}`"));
                self.problems.push(problem.suggest(name, self.program.parameters.iter().map(|other| &*other.name)));
                continue;
            };
            parameter.value = Value::figure(text);
            if matches!((parameter.default, parameter.value), (Value::Number(_), Value::Symbol(_))) {
                let problem = Problem::new(format!("the parameter `{name}` is a number, and `{text}` is not"));
                self.problems.push(problem.label(parameter.location.clone(), "declared here"));
                parameter.value = parameter.default;
            }
            let constant = Constant { value: parameter.value, text: Symbol::new(text), written: Written::Parameter };
            self.parameters.insert(Symbol::new(name), constant);
        }
    }

    /// A parameter's value. One that is not declared is reported, and stands as unknown.
    pub fn parameter(&mut self, name: Symbol, location: impl FnOnce() -> Location) -> Constant {
        self.parameters.get(&name).copied().unwrap_or_else(|| {
            if !self.broken.contains(&name) {
                let problem = Problem::new(format!("there is no parameter `{name}`")).label(location(), "");
                let problem = problem.help(format!("declare it with a line such as `param {name} = 100.`"));
                self.problems
                    .push(problem.suggest(name.as_str(), self.program.parameters.iter().map(|known| &*known.name)));
            }
            Constant { value: Value::Unknown(name), text: name, written: Written::Parameter }
        })
    }

    fn resolve(&mut self, number: usize) {
        let clause = &mut self.program.clauses[number];
        let (mut head, mut body) = (std::mem::take(&mut clause.head), std::mem::take(&mut clause.body));
        head.iter_mut().for_each(|term| self.resolve_term(number, term));
        self.resolve_body(number, &mut body);
        let clause = &mut self.program.clauses[number];
        (clause.head, clause.body) = (head, body);
    }

    fn resolve_body(&mut self, clause: usize, body: &mut Body) {
        for literal in body.iter_mut().flatten() {
            match &mut literal.goal {
                Goal::Atom(atom) => {
                    atom.arguments.iter_mut().for_each(|term| self.resolve_term(clause, term));
                    let clause = &self.program.clauses[clause];
                    let location = clause.location.source.at(literal.span);
                    match self.look_up(clause.unit, atom.name, &location) {
                        Ok(Some(found)) if self.program.predicates[found].columns.len() == atom.arguments.len() => {
                            atom.relation = found;
                        }
                        Ok(Some(found)) => self.problems.push(self.wrong_arity(found, atom.arguments.len(), location)),
                        Ok(None) if self.broken.contains(&atom.name) => {}
                        Ok(None) => self.problems.push(self.undefined(clause, atom.name, location)),
                        Err(problem) => self.problems.push(problem),
                    }
                }
                Goal::Compare(_, left, right) => {
                    [left, right].into_iter().for_each(|term| self.resolve_term(clause, term))
                }
                Goal::Known(_, term) => self.resolve_term(clause, term),
                Goal::Not(nested) => self.resolve_body(clause, &mut nested.body),
                Goal::Or(alternatives) => self.resolve_body(clause, alternatives),
                Goal::Aggregate(aggregate) => {
                    aggregate.targets.iter_mut().for_each(|term| self.resolve_term(clause, term));
                    self.resolve_body(clause, &mut aggregate.nested.body);
                }
            }
        }
    }

    fn resolve_term(&mut self, clause: usize, term: &mut Term) {
        match &mut term.shape {
            Shape::Constant(constant) if constant.written == Written::Parameter => {
                let location = self.program.clauses[clause].location.source.at(term.span);
                self.program.clauses[clause].parameters.push(constant.text);
                *constant = self.parameter(constant.text, || location);
            }
            Shape::Apply(_, operands) => operands.iter_mut().for_each(|operand| self.resolve_term(clause, operand)),
            Shape::Constant(_) | Shape::Variable(_) => {}
        }
    }

    fn undefined(&self, clause: &Clause, name: Symbol, location: Location) -> Problem {
        let start = location.span.range().start;
        let location = location.source.at(start..start + name.as_str().len());
        let problem = Problem::new(format!("there is no relation `{name}`")).label(location, "");
        if self.program.namings.iter().any(|naming| naming.head.name == name) {
            return problem.help(format!("`{name}` is a state: it belongs in a formula, not among the conditions"));
        }
        if let Some(pack) = self.units.iter().position(|unit| unit.contains_key(&name)).and_then(|unit| self.pack(unit))
        {
            return problem.help(format!("the pack `{pack}` has one of that name, but for its own use only"));
        }
        let visible = self.units[clause.unit].keys().chain(self.program.common.keys());
        problem
            .help("`railcheck rules relations` lists the relations")
            .suggest(name.as_str(), visible.map(|name| name.as_str()))
    }

    fn wrong_arity(&self, predicate: usize, given: usize, location: Location) -> Problem {
        let predicate = &self.program.predicates[predicate];
        let (name, arity) = (predicate.name, predicate.columns.len());
        let spare = if given < arity { "; write `_` for an argument that does not matter" } else { "" };
        Problem::new(format!("`{name}` takes {}, not {given}", arguments(arity)))
            .label(location, "")
            .help(format!("it is `{name}({})`{spare}", predicate.column_names().join(", ")))
    }

    /// A regulation whose header is missing or mistyped would otherwise look like a clean design.
    fn warn_of_unused(&mut self) {
        let program = &self.program;
        if program.query.is_some() || self.sources.own.is_empty() {
            return;
        }
        let cases = || program.rules.values().flat_map(|rule| rule.findings.iter().chain(&rule.unchecked));
        let mut used: FxHashSet<usize> = cases().map(|case| case.predicate).collect();
        let mut defines = vec![usize::MAX; program.clauses.len()];
        for predicate in &program.predicates {
            predicate.clauses.iter().for_each(|&clause| defines[clause] = predicate.stratum);
        }
        for (clause, &stratum) in defines.iter().enumerate() {
            used.extend(
                program
                    .used_by(clause)
                    .filter(|&other| stratum == usize::MAX || program.predicates[other].stratum != stratum),
            );
        }
        let mut own: Vec<usize> = self.units[program.own].values().flatten().copied().collect();
        own.sort_unstable();
        own.retain(|&own| !program.strata[program.predicates[own].stratum].iter().any(|member| used.contains(member)));
        for predicate in own {
            let predicate = &self.program.predicates[predicate];
            let warning = Problem::new(format!("`{}` is not a regulation, and no rule uses it", predicate.name))
                .label(self.program.clauses[predicate.clauses[0]].location.clone(), "this checks nothing")
                .help("to report its answers, put a line `%| rule: Some title` above it");
            self.program.warnings.push(warning);
        }
    }
}

fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}
