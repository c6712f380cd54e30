//! Headers to regulations and principles: their ids, and the wording of what they find.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::load::Loader;
use super::parse::header::{Field, Fields, check_id};
use super::parse::{Item, Kind, template};
use super::program::{Case, Wording};
use super::syntax::{Term, literals, variables_in};
use super::{Header, Naming, Piece, Principle, Symbol, Template, Variable};
use crate::report::Severity;
use crate::source::{Location, Problem};

/// The key that makes a header what it is, and the others that may go with it.
const RULE: (&str, &[&str]) = ("rule", &["id", "severity", "message", "help", "why", "source", "type", "label"]);
const ALSO: (&str, &[&str]) = ("also", &["severity", "message", "help", "label"]);
const UNCHECKED: (&str, &[&str]) = ("unchecked", &["reason"]);
const PRINCIPLE: (&str, &[&str]) =
    ("rule", &["id", "severity", "message", "help", "why", "source", "type", "fleeting"]);

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Regulation,
    Principle,
    Assumption,
}

struct Claim {
    header: Arc<Header>,
    role: Role,
    unit: usize,
}

/// A header, which also covers the later clauses of its predicate.
struct Open {
    ids: Vec<String>,
    unchecked: bool,
    location: Location,
    wording: Arc<Wording>,
    variables: Variables,
    /// The column of each variable that is an argument of the first clause.
    columns: Vec<Option<usize>>,
}

/// The variables that a header mentions, each with the line that first does.
type Variables = Vec<(Symbol, Location)>;

struct Headers<'a, 'b> {
    loader: &'a mut Loader<'b>,
    claims: FxHashMap<Symbol, Claim>,
    open: FxHashMap<usize, Open>,
}

pub fn attach(loader: &mut Loader, items: Vec<Item>) {
    let claims = FxHashMap::with_capacity_and_hasher(items.len(), Default::default());
    let mut headers = Headers { loader, claims, open: FxHashMap::default() };
    // A header may name a rule that comes later, so ids are claimed first. The user's own come before all others.
    let (own, shipped): (Vec<&Item>, Vec<&Item>) = items.iter().partition(|item| headers.loader.is_own(item.unit));
    for unit in [own, shipped] {
        let (headed, bare): (Vec<&Item>, Vec<&Item>) = unit.into_iter().partition(|item| item.fields.is_some());
        headed.into_iter().chain(bare).for_each(|item| headers.claim(item));
    }
    let mut loose = Vec::new();
    for Item { unit, location, fields, kind } in items {
        match kind {
            Kind::Rule { name, clause } => {
                let Some(predicate) = headers.loader.in_file(unit, name, &location) else { continue };
                if let Some(fields) = fields {
                    headers.open(&fields, unit, predicate, clause);
                }
                if !headers.cover(predicate, clause) {
                    loose.push((predicate, location));
                }
            }
            Kind::Principle { id, assumed, span, formula, body, clauses, variables } => {
                let Some(claim) = headers.claims.get(&id).filter(|claim| claim.unit == unit) else {
                    continue;
                };
                let principle = Principle {
                    header: claim.header.clone(),
                    location: location.source.at(span),
                    formula,
                    body,
                    variables,
                };
                let program = &mut headers.loader.program;
                if !clauses.is_empty() {
                    program.rules.entry(principle.header.id.clone()).or_default().bodies.extend(clauses);
                }
                if assumed { &mut program.assumptions } else { &mut program.principles }.push(principle);
            }
            Kind::Naming(naming) => {
                let shipped = !headers.loader.is_own(unit);
                headers.loader.program.namings.push(Naming { shipped, ..*naming });
            }
            Kind::Parameter { .. } => {}
        }
    }
    for (predicate, location) in loose {
        if let Some(open) = headers.open.get(&predicate) {
            let problem =
                Problem::new(format!("the answers of this clause of `{}` would never be reported", location.text()));
            let problem = problem.label(location, "").label(open.location.clone(), "its header");
            headers.loader.problems.push(problem.help("move the clause below the header, or give it another name"));
        }
    }
}

impl Headers<'_, '_> {
    fn claim(&mut self, item: &Item) {
        let fields = item.fields.as_deref();
        let (id, role, location) = match (&item.kind, fields) {
            (&Kind::Rule { name, clause }, Some(fields)) if kind_of(fields) == RULE => {
                (rule_id(fields, name), Role::Regulation, self.loader.program.clauses[clause].location.clone())
            }
            (&Kind::Principle { id, assumed, span, .. }, _) => {
                let role = if assumed { Role::Assumption } else { Role::Principle };
                (id, role, item.location.source.at(span))
            }
            _ => return,
        };
        if let Some(fields) = fields {
            self.check_keys(fields, if role == Role::Regulation { RULE } else { PRINCIPLE });
            if let Some(field) = fields.get("id") {
                self.loader.problems.extend(check_id(&field.value, || field.location.clone()).err());
                if field.value != id.as_str() {
                    self.loader.problems.push(field.problem(format!("the clause below has the id `{id}`")));
                }
            }
        }
        let Some(earlier) = self.claims.get(&id) else {
            let header = Arc::new(self.header(id, fields, item.unit, location));
            self.claims.insert(id, Claim { header, role, unit: item.unit });
            return;
        };
        let earlier_location = earlier.header.location.clone();
        if earlier.unit != item.unit && self.loader.is_own(earlier.unit) {
            let warning =
                Problem::new(format!("this replaces the shipped rule `{id}`, which is therefore not checked"));
            let warnings = &mut self.loader.program.warnings;
            if warnings.iter().all(|other| other.message != warning.message) {
                warnings.push(warning.label(earlier_location, "").help("give yours another id to have both"));
            }
        } else if fields.is_some() || earlier.role != role || earlier.unit != item.unit {
            let help = match role {
                Role::Regulation => {
                    format!("give it another `%| id:`, or write `%| also: {id}` for another form of one rule")
                }
                _ => "clauses of one principle may share an id, under one header".to_owned(),
            };
            let problem = Problem::new(format!("two rules have the id `{id}`")).label(location, "");
            self.loader.problems.push(problem.label(earlier_location, "the other one").help(help));
        }
    }

    fn check_keys(&mut self, fields: &Fields, (first, others): (&str, &[&str])) {
        for field in fields.0.iter().filter(|field| field.key != first && !others.contains(&field.key)) {
            let problem = field.problem(format!("`{}:` has no meaning in this header", field.key));
            self.loader.problems.push(problem.help(format!("it may have {first}, {}", others.join(", "))));
        }
    }

    fn header(&mut self, id: Symbol, fields: Option<&Fields>, unit: usize, location: Location) -> Header {
        let get = |key| fields.and_then(|fields| fields.get(key));
        let mut text = |key| {
            let mut variables = Variables::new();
            let template = self.template(get(key)?, &mut variables);
            if let Some((name, _)) = variables.first().filter(|_| !["message", "help"].contains(&key)) {
                let problem =
                    get(key)?.problem(format!("`{key}:` is about the whole rule, so it cannot hold {{{name}}}"));
                self.loader.problems.push(problem);
            }
            Some(template.fill(|variable| format!("{{{}}}", variables[variable].0)))
        };
        let [title, message, help, why, source] = ["rule", "message", "help", "why", "source"].map(&mut text);
        Header {
            id: id.to_string(),
            title: title.unwrap_or_default(),
            pack: self.loader.pack(unit),
            severity: self.severity(get("severity")).unwrap_or_default(),
            message,
            help,
            why,
            source,
            ignores_fleeting: self.choice(get("fleeting"), &[("ignore", true), ("report", false)]).unwrap_or(false),
            location,
        }
    }

    fn severity(&mut self, field: Option<&Field>) -> Option<Severity> {
        self.choice(field, &[("error", Severity::Error), ("warning", Severity::Warning), ("info", Severity::Info)])
    }

    fn choice<T: Copy>(&mut self, field: Option<&Field>, choices: &[(&str, T)]) -> Option<T> {
        let field = field?;
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&field.value));
        if found.is_none() {
            let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
            self.loader.problems.push(field.problem(format!("`{}:` is one of {}", field.key, names.join(", "))));
        }
        found.map(|&(_, choice)| choice)
    }

    fn template(&mut self, field: &Field, variables: &mut Variables) -> Template {
        let template = template::read(&field.value, &|| field.location.clone(), |name| {
            Ok(match name.strip_prefix('$') {
                Some(name) => Piece::Text(self.loader.parameter(Symbol::new(name), || field.location.clone()).text),
                None => Piece::Variable(mention(variables, name, field)),
            })
        });
        template.unwrap_or_else(|problem| {
            self.loader.problems.push(problem);
            Template::Plain(Symbol::new(""))
        })
    }

    fn open(&mut self, fields: &Fields, unit: usize, predicate: usize, clause: usize) {
        let kind = kind_of(fields);
        let Some(first) = fields.get(kind.0) else {
            let problem = fields.0[0].problem("this header has no `rule:` line");
            return self.loader.problems.push(problem.help("start it with `%| rule:` and a title"));
        };
        let mut ids = vec![rule_id(fields, self.loader.program.predicates[predicate].name)];
        if kind != RULE {
            self.check_keys(fields, kind);
            ids = first.value.split(',').map(|id| Symbol::new(id.trim())).collect();
        }
        if kind == UNCHECKED && fields.get("reason").is_none() {
            self.loader.problems.push(first.problem("`unchecked:` needs a `reason:` line"));
        }
        ids.retain(|&id| self.reaches(id, unit, first));
        let main = ids.first().map(|id| self.claims[id].header.clone());
        if kind == RULE {
            self.loader.program.regulations.extend(main.clone());
        }

        let mut variables = Variables::new();
        let mut template = |key| fields.get(key).map(|field| self.template(field, &mut variables));
        let (message, help) = (template("message").or(template("reason")), template("help"));
        let inherited = main.as_ref().and_then(|main| main.help.as_deref()).filter(|help| !help.contains('{'));
        let labels = fields.0.iter().filter(|field| field.key == "label");
        let wording = Arc::new(Wording {
            number: clause,
            severity: self
                .severity(fields.get("severity"))
                .or(main.as_ref().map(|main| main.severity))
                .unwrap_or_default(),
            message,
            help: help.or(inherited.map(|help| Template::Plain(Symbol::new(help)))),
            title: main.map(|main| main.title.clone()).unwrap_or_default(),
            labels: labels
                .map(|field| (mention(&mut variables, &field.subject, field), self.template(field, &mut variables)))
                .collect(),
        });
        let clause = &self.loader.program.clauses[clause];
        let column =
            |name| clause.head.iter().position(|term| term.variable().is_some_and(|v| clause.variables[v] == name));
        let columns = variables.iter().map(|&(name, _)| column(name)).collect();
        let ids = ids.iter().map(Symbol::to_string).collect();
        self.open.insert(
            predicate,
            Open { ids, unchecked: kind == UNCHECKED, location: first.location.clone(), wording, variables, columns },
        );
    }

    /// Whether a header's line can add to the rule with this id. It cannot if the user has replaced that rule.
    fn reaches(&mut self, id: Symbol, unit: usize, field: &Field) -> bool {
        let problem = match self.claims.get(&id) {
            Some(claim) if claim.unit != unit && self.loader.is_own(claim.unit) => return false,
            Some(claim) if field.key == "also" && (claim.role != Role::Regulation || claim.unit != unit) => {
                field.problem(format!("`also:` adds to a regulation of your own, which `{id}` is not"))
            }
            Some(_) => return true,
            None if !self.loader.broken.is_empty() => return false,
            None => field
                .problem(format!("no rule has the id `{id}`"))
                .suggest(id.as_str(), self.claims.keys().map(|id| id.as_str())),
        };
        self.loader.problems.push(problem);
        false
    }

    /// Puts a clause under the last header of its predicate, if there is one.
    fn cover(&mut self, predicate: usize, number: usize) -> bool {
        let program = &mut self.loader.program;
        let clause = &mut program.clauses[number];
        let Some(open) = self.open.get(&predicate) else { return false };
        let mut columns = Vec::new();
        for ((name, line), column) in open.variables.iter().zip(&open.columns) {
            let in_body = || {
                let mut used =
                    variables_in(literals(&clause.body).into_iter().flat_map(|literal| literal.terms())).into_iter();
                used.find(|&variable| clause.variables[variable] == *name)
            };
            if let Some(column) = *column {
                columns.push(column);
            } else if let Some(variable) = in_body() {
                columns.push(clause.head.len());
                clause.head.push(Term::of(variable, line.span));
            } else {
                let problem =
                    Problem::new(format!("the clause has no variable `{name}`")).label(line.clone(), "used here");
                let problem = problem.label(clause.location.clone(), "the clause");
                let names = clause.variables.iter().map(|name| name.as_str());
                self.loader.problems.push(problem.suggest(name.as_str(), names.filter(|name| name.len() > 1)));
            }
        }
        let case = Case { clause: number, predicate, wording: open.wording.clone(), columns };
        for id in &open.ids {
            let rule = program.rules.entry(id.clone()).or_default();
            if open.unchecked { &mut rule.unchecked } else { &mut rule.findings }.push(case.clone());
        }
        true
    }
}

fn kind_of(fields: &Fields) -> (&'static str, &'static [&'static str]) {
    [ALSO, UNCHECKED].into_iter().find(|(key, _)| fields.get(key).is_some()).unwrap_or(RULE)
}

fn mention(variables: &mut Variables, name: &str, field: &Field) -> Variable {
    let name = Symbol::new(name);
    variables.iter().position(|(other, _)| *other == name).unwrap_or_else(|| {
        variables.push((name, field.location.clone()));
        variables.len() - 1
    })
}

/// The `id:` line, or else `routeTooShort` as `route-too-short`.
fn rule_id(fields: &Fields, predicate: Symbol) -> Symbol {
    if let Some(field) = fields.get("id") {
        return Symbol::new(&field.value);
    }
    let (mut id, mut after_small) = (String::new(), false);
    for letter in predicate.as_str().chars() {
        if letter == '_' || letter.is_uppercase() && after_small {
            id.push('-');
        }
        id.extend(letter.to_lowercase().filter(|&letter| letter != '_'));
        after_small = letter != '_' && !letter.is_uppercase();
    }
    Symbol::new(&id)
}
