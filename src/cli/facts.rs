//! `facts`: the relations of a design, as text that Datalog and Prolog systems can load.

use std::io::{self, Write};
use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::json;

use super::inputs::Inputs;
use super::shared::{Plain, Shared, write_json};
use super::{Status, query};
use crate::datalog::{Answers, Evaluation, Host, Relation, Value};
use crate::facts::schema;
use crate::project::Word;
use crate::report::printable;
use crate::source::Problems;

#[derive(clap::Args)]
pub struct Facts {
    /// A railML file
    design: PathBuf,

    /// The relations to list; without any, all that are built in and can be listed whole
    relations: Vec<Word>,

    #[command(flatten)]
    inputs: Inputs,

    #[command(flatten)]
    shared: Shared,
}

impl Facts {
    pub fn run(self) -> Result<Status, Problems> {
        let mut files = self.shared.files()?;
        let (program, facts) = self.inputs.question(&self.design, None, &mut files)?;

        let built_in = schema().relations;
        let known =
            || built_in.iter().map(|relation| relation.name).chain(program.library.iter().map(|entry| &*entry.name));
        let mut names = self.relations;
        if names.is_empty() {
            let is_listable = |relation: &&Relation| {
                relation.modes.is_empty() || relation.modes.iter().any(|mode| mode.given.is_empty())
            };
            names.extend(built_in.iter().filter(is_listable).map(|relation| relation.name.into()));
        }
        let mut evaluation = Evaluation::new(&program, &facts, &files.limits);
        let mut relations = Vec::new();
        for name in &names {
            let answers = evaluation.relation(&name.text)?.ok_or_else(|| {
                if known().any(|known| known == name.text) {
                    let problem = name.problem(format!("`{}` cannot be listed whole", name.text));
                    problem.help("ask for a part of it with `railcheck query`")
                } else {
                    name.unknown("relation", "`railcheck rules relations` shows them", known())
                }
            })?;
            relations.push((&*name.text, answers));
        }
        self.shared.write(&files, |out| match self.shared.format() {
            Plain::Human => clauses(&relations, &facts, out),
            Plain::Json => {
                let relations = relations.iter().map(|(name, answers)| {
                    let table = query::table(answers, &facts);
                    json!({ "name": name, "columns": table.columns, "rows": table.rows, "lacking": answers.lacking })
                });
                write_json(out, "relations", relations.collect::<Vec<_>>())
            }
        })?;
        Ok(Status::Clean)
    }
}

fn clauses(relations: &[(&str, Answers)], host: &dyn Host, out: &mut dyn Write) -> io::Result<()> {
    let mut constants = Constants { host, objects: FxHashMap::default(), taken: FxHashSet::default() };
    for (name, answers) in relations {
        writeln!(out, "% {name}({})", answers.columns.join(", "))?;
        if let Some(reason) = &answers.lacking {
            writeln!(out, "% not known: {}", printable(reason))?;
        }
        for row in &answers.rows {
            let arguments: Vec<String> = row.values.iter().map(|&value| constants.of(value)).collect();
            let fact =
                if arguments.is_empty() { format!("{name}.") } else { format!("{name}({}).", arguments.join(", ")) };
            // Other systems have no way to say that a fact is in doubt, or a value unknown.
            let unknown =
                row.values.iter().find_map(|value| if let Value::Unknown(why) = value { Some(*why) } else { None });
            match row.doubt.or(unknown) {
                Some(reason) => writeln!(out, "% in doubt: {fact} {}", printable(reason.as_str()))?,
                None => writeln!(out, "{fact}")?,
            }
        }
        writeln!(out)?;
    }
    Ok(())
}

/// Writes values as constants. Objects that share an id are kept apart by a `#` and a number.
struct Constants<'a> {
    host: &'a dyn Host,
    objects: FxHashMap<u32, String>,
    taken: FxHashSet<String>,
}

impl Constants<'_> {
    fn of(&mut self, value: Value) -> String {
        match value {
            Value::Object(object) => {
                let constant = self.objects.entry(object).or_insert_with(|| {
                    let id = self.host.id(object);
                    let mut distinct = id.clone();
                    if self.taken.contains(&distinct) {
                        distinct = format!("{id}#{}", self.taken.len());
                    }
                    self.taken.insert(distinct.clone());
                    quoted(&distinct)
                });
                constant.clone()
            }
            Value::Number(number) => number.to_string(),
            Value::Symbol(symbol) if is_bare(symbol.as_str()) => symbol.to_string(),
            Value::Symbol(symbol) => quoted(symbol.as_str()),
            Value::Unknown(_) => "_".to_owned(),
        }
    }
}

fn is_bare(text: &str) -> bool {
    text != "not"
        && text.starts_with(|first: char| first.is_ascii_lowercase())
        && text.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(text).replace('\\', "\\\\").replace('"', "\\\""))
}
