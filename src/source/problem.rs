//! Why an input cannot be used, with the places that show it.

use std::fmt;

use super::Location;

/// A place in a file, and what to say about it.
#[derive(Clone, Debug)]
pub struct Label {
    pub location: Location,
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub message: String,
    /// The first label is the place of the problem itself.
    pub labels: Vec<Label>,
    pub help: Option<String>,
}

impl Problem {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), labels: Vec::new(), help: None }
    }

    pub fn label(mut self, location: Location, text: impl Into<String>) -> Self {
        self.labels.push(Label { location, text: text.into() });
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Offers the candidates that `wrong` may be a misspelling of, if there are any.
    pub fn suggest<'a>(self, wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match &nearest(wrong, candidates)[..] {
            [] => self,
            names => self.help(format!("did you mean `{}`?", names.join("` or `"))),
        }
    }

    /// Names the file, for a problem that has no one place in it.
    pub fn in_file(mut self, name: &str) -> Self {
        self.message = format!("{name}: {}", self.message);
        self
    }
}

/// Up to three of the candidates that are closest to `wrong`, leaving out those that are far off.
pub fn nearest<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let wrong = wrong.to_lowercase();
    let tolerance = wrong.chars().count().div_ceil(3);
    let mut close: Vec<(usize, &str)> = candidates
        .into_iter()
        .filter(|name| name.len().abs_diff(wrong.len()) <= tolerance)
        .map(|name| (strsim::osa_distance(&wrong, &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= tolerance)
        .collect();
    close.sort_unstable();
    close.dedup();
    close.iter().take_while(|(distance, _)| *distance == close[0].0).take(3).map(|&(_, name)| name).collect()
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(label) = self.labels.first() {
            write!(f, "{}: ", label.location)?;
        }
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, " ({help})"))
    }
}

/// Everything that stopped a run, so that the user can mend it all at once.
#[derive(Clone, Debug, Default)]
pub struct Problems(pub Vec<Problem>);

impl Problems {
    pub fn push(&mut self, problem: Problem) {
        self.0.push(problem);
    }

    /// The value if nothing went wrong.
    pub fn or<T>(self, value: T) -> Result<T, Self> {
        if self.0.is_empty() { Ok(value) } else { Err(self) }
    }
}

impl From<Problem> for Problems {
    fn from(problem: Problem) -> Self {
        Self(vec![problem])
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.0.iter().map(Problem::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Problems {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(nearest("mian", ["main", "distant", "mains"]), ["main"]);
        assert!(nearest("tunnel", ["main", "distant"]).is_empty());
    }
}
