//! The `%|` lines above a clause, and the `%%` lines that document one.

use crate::source::{Location, Problem, Source, Span};

const KEYS: [&str; 13] = [
    "rule",
    "id",
    "severity",
    "message",
    "help",
    "why",
    "source",
    "type",
    "label",
    "also",
    "unchecked",
    "reason",
    "fleeting",
];

/// The lines of one header. There is at least one.
pub struct Fields(pub Vec<Field>);

pub struct Field {
    pub key: &'static str,
    /// The `X` of `label X:`.
    pub subject: String,
    pub value: String,
    pub location: Location,
}

impl Fields {
    pub fn read(source: &Source, lines: &[Span], problems: &mut Vec<Problem>) -> Option<Self> {
        let mut fields = Self(Vec::new());
        let mut indent = usize::MAX;
        for line in lines {
            let marked = source.text()[line.range()][2..].trim_end();
            let text = marked.trim_start();
            let depth = marked.len() - text.len();
            let start = line.range().start + 2 + depth;
            let location = source.at(start..start + text.len());
            if text.is_empty() {
                continue;
            }
            if let Some(last) = fields.0.last_mut().filter(|_| depth > indent && !is_misaligned(text, depth - indent)) {
                last.value = format!("{} {text}", last.value).trim_start().to_owned();
                last.location.span = last.location.span.to(location.span);
                continue;
            }
            indent = depth;
            match Field::read(text, location) {
                Ok(field) => fields.add(field, problems),
                Err(problem) => problems.push(problem),
            }
        }
        for field in fields.0.iter().filter(|field| field.value.is_empty()) {
            problems.push(field.problem(format!("`{}:` has no value", field.key)));
        }
        (!fields.0.is_empty()).then_some(fields)
    }

    fn add(&mut self, field: Field, problems: &mut Vec<Problem>) {
        match self.0.iter().find(|earlier| earlier.key == field.key && earlier.subject == field.subject) {
            Some(_) if field.key == "rule" => {
                problems.push(self.without_clause());
                self.0 = vec![field];
            }
            Some(earlier) => {
                let problem = field.problem(format!("this header has `{}:` twice", field.key));
                problems.push(problem.label(earlier.location.clone(), "first here"));
            }
            None => self.0.push(field),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Field> {
        self.0.iter().find(|field| field.key == key)
    }

    pub fn without_clause(&self) -> Problem {
        self.0[0].problem("this header is not followed by a clause")
    }
}

/// A stray space must not turn `severity: error` into the tail of the line above.
fn is_misaligned(text: &str, extra_indent: usize) -> bool {
    extra_indent == 1 && text.split_once(':').is_some_and(|(key, _)| KEYS.contains(&key))
}

impl Field {
    fn read(text: &str, location: Location) -> Result<Self, Problem> {
        let problem = |message: String| Problem::new(message).label(location.clone(), "");
        let Some((name, value)) = text.split_once(':') else {
            return Err(
                problem("a header line is `%| key: value`".into()).help("indent it further to continue the line above")
            );
        };
        let (word, subject) = name.trim().split_once(' ').unwrap_or((name.trim(), ""));
        let key = KEYS.iter().find(|key| key.eq_ignore_ascii_case(word) && subject.is_empty() != (**key == "label"));
        match key {
            Some(key) => Ok(Self { key, subject: subject.trim().into(), value: value.trim().into(), location }),
            None if word == "label" => {
                Err(problem("a label names its variable, as in `label S: the home signal`".into()))
            }
            None => {
                let problem = problem(format!("`{name}` is not a header key"));
                Err(problem.help(format!("the keys are {}", KEYS.join(", "))).suggest(name, KEYS))
            }
        }
    }

    pub fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::new(message).label(self.location.clone(), "")
    }
}

pub fn check_id(id: &str, location: impl FnOnce() -> Location) -> Result<(), Problem> {
    if id.chars().all(|letter| letter.is_alphanumeric() || matches!(letter, '-' | '_' | '.')) {
        return Ok(());
    }
    Err(Problem::new(format!("`{id}` cannot be an id")).label(location(), "").help("use letters, digits and hyphens"))
}

/// The `%%` lines directly above a place, as one paragraph.
pub fn doc_above(location: &Location) -> Option<String> {
    let before = location.source.text()[..location.span.range().start].rsplit('\n').skip(1);
    let mut lines: Vec<&str> = before.map_while(|line| line.trim().strip_prefix("%%")).map(str::trim).collect();
    lines.retain(|line| !line.is_empty() && !line.starts_with('%'));
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join(" "))
}
