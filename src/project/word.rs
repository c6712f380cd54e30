//! A name or value that the user gave, with its place if that was in a file.

use toml::Spanned;

use crate::source::{Location, Problem, Source};

#[derive(Clone, Debug)]
pub struct Word {
    pub text: String,
    pub location: Option<Location>,
}

impl Word {
    pub(super) fn at(source: &Source, word: Spanned<String>) -> Self {
        Self { text: word.get_ref().trim().to_owned(), location: Some(source.at(word.span())) }
    }

    /// A problem that points at the word.
    pub fn problem(&self, message: impl Into<String>) -> Problem {
        self.location.iter().fold(Problem::new(message), |problem, at| problem.label(at.clone(), "named here"))
    }

    /// Says that no `what` has this name, and suggests one that has a name like it.
    pub fn unknown<'a>(&self, what: &str, help: &str, known: impl IntoIterator<Item = &'a str>) -> Problem {
        self.problem(format!("there is no {what} `{}`", self.text)).help(help).suggest(&self.text, known)
    }
}

impl From<&str> for Word {
    fn from(text: &str) -> Self {
        Self { text: text.trim().to_owned(), location: None }
    }
}
