//! What the configuration and the waivers share: a format version, and TOML errors in the user's words.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;

use crate::source::{Problem, Source};

/// The newest format that this release reads. A file that states none has format 1.
const FORMAT: i64 = 1;

pub fn parse<T: DeserializeOwned>(source: &Source) -> Result<T, Problem> {
    #[derive(Deserialize)]
    struct Versioned {
        format: Option<Spanned<i64>>,
    }

    // The version comes first, because a later format's keys would all look like mistakes.
    let Versioned { format } = toml::from_str(source.text()).map_err(|error| explain(source, &error))?;
    if let Some(format) = format.filter(|format| !(1..=FORMAT).contains(format.get_ref())) {
        return Err(Problem::new(format!("this release of railcheck reads format {FORMAT}, not {}", format.get_ref()))
            .label(source.at(format.span()), "the file's format")
            .help("install a later release"));
    }
    toml::from_str(source.text()).map_err(|error| explain(source, &error))
}

fn explain(source: &Source, error: &toml::de::Error) -> Problem {
    let message = error.message();
    let location = source.at(error.span().unwrap_or_default());
    let line = source.text().lines().nth(location.line_column().line - 1).unwrap_or_default();
    // Serde puts the wrong word in backticks, and then each right one.
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let unknown = |what: &str, wrong: &str, known: &[&str]| {
        Problem::new(format!("unknown {what} `{wrong}`"))
            .help(format!("the {what}s here are {}", known.join(", ")))
            .suggest(wrong, known.iter().copied())
    };
    let problem = match &quoted[..] {
        [wrong, known @ ..] if message.starts_with("unknown field") => unknown("key", wrong, known),
        [wrong, known @ ..] if message.starts_with("unknown variant") => unknown("word", wrong, known),
        [key] if message.starts_with("missing field") => Problem::new(format!("`{key}` is missing")),
        _ if message.ends_with("expected a sequence") => {
            Problem::new("a list is needed here").help(r#"write it in brackets, as ["one", "two"]"#)
        }
        _ if line.contains('\\') => Problem::new(message).help("write a Windows path with /, or in 'single quotes'"),
        _ if line.contains(['“', '”', '‘', '’']) => Problem::new(message).help("write straight quotes: \""),
        _ if line.contains('\u{a0}') => Problem::new(message).help("this line has a no-break space: type it again"),
        _ if has_decimal_comma(line) => Problem::new(message).help("write decimals with a point, not a comma"),
        _ => Problem::new(message.replace("f64", "a number").replace("usize", "a whole number")),
    };
    problem.label(location, "here")
}

fn has_decimal_comma(line: &str) -> bool {
    line.as_bytes().windows(3).any(|bytes| matches!(bytes, [b'0'..=b'9', b',', b'0'..=b'9']))
}
