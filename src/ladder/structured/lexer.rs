//! Splits Structured Text into tokens. What cannot be read becomes a token too, for the parser to refuse.

use crate::ladder::iec::model::Literal;
use crate::ladder::parse_duration;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Address,
    Literal(Literal),
    /// A string, a real number, a date and so on.
    OtherLiteral,
    /// Between braces: C for OpenPLC and Beremiz, or a directive that changes the code.
    Pragma,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

impl Token<'_> {
    pub fn is(&self, text: &str) -> bool {
        self.text.eq_ignore_ascii_case(text)
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }
}

/// `place` turns a range of `text` into a span of the file. The last token is [`Kind::End`].
pub fn tokens<'a>(text: &'a str, place: impl Fn(std::ops::Range<usize>) -> Span) -> impl Iterator<Item = Token<'a>> {
    let mut at = Some(0);
    std::iter::from_fn(move || {
        loop {
            let rest = text[at?..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{1A}');
            if rest.is_empty() {
                at = None;
                let end = text.trim_end().len();
                return Some(Token { kind: Kind::End, text: "", span: place(end..end) });
            }
            let (start, (kind, length)) = (text.len() - rest.len(), first_token(rest));
            at = Some(start + length);
            if let Some(kind) = kind {
                return Some(Token { kind, text: &rest[..length], span: place(start..start + length) });
            }
        }
    })
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The kind, which a comment lacks, and the length.
fn first_token(text: &str) -> (Option<Kind>, usize) {
    let until =
        |from: usize, keep: &dyn Fn(char) -> bool| text[from..].find(|c| !keep(c)).map_or(text.len(), |n| from + n);
    let through = |close: &str| text[1..].find(close).map(|at| 1 + at + close.len());
    // What is never closed runs to the end, and is refused.
    let closed = |kind, length: Option<usize>| length.map_or((Some(Kind::Symbol), text.len()), |length| (kind, length));
    let first = text.chars().next().unwrap_or_default();
    match first {
        '/' if text.starts_with("//") => (None, until(0, &|c| c != '\n')),
        '/' if text.starts_with("/*") => closed(None, through("*/")),
        '(' if text.starts_with("(*") => closed(None, comment_length(text)),
        '{' => {
            let word = text[1..].trim_start().split(|c| !is_word(c)).next().unwrap_or_default().to_lowercase();
            let known = "attribute region endregion warning info text analysis flow noflow bp nobp";
            let calls = text.split('}').next().is_some_and(|pragma| pragma.contains("call_after_"));
            let harmless = !calls && known.split(' ').any(|known| known == word);
            closed(Some(Kind::Pragma).filter(|_| !harmless), through(if text.starts_with("{{") { "}}" } else { "}" }))
        }
        '\'' | '"' => {
            let mut escaped = false;
            let ends = |c: char| {
                !std::mem::replace(&mut escaped, false) && {
                    escaped = c == '$';
                    c == first
                }
            };
            closed(Some(Kind::OtherLiteral), text[1..].find(ends).map(|at| at + 2))
        }
        '%' => (Some(Kind::Address), until(1, &|c| c.is_ascii_alphanumeric() || c == '.' || c == '*')),
        _ if is_word(first) => {
            let mut length = until(0, &is_word);
            let prefix = text[..length].to_uppercase();
            if text[length..].starts_with('#') {
                let dated = ["D", "DT", "TOD", "DATE", "DATE_AND_TIME", "TIME_OF_DAY"].contains(&prefix.as_str());
                let sign = usize::from(text[length + 1..].starts_with(['-', '+']));
                length = until(length + 1 + sign, &|c| is_word(c) || ".#".contains(c) || (dated && ":-".contains(c)));
            } else if !first.is_ascii_digit() {
                let value = ["FALSE", "TRUE"].iter().position(|word| *word == prefix);
                return (Some(value.map_or(Kind::Word, |value| Kind::Literal(Literal::Bit(value == 1)))), length);
            } else if text[length..]
                .strip_prefix('.')
                .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
            {
                length = until(length + 1, &is_word);
            }
            (Some(literal(&text[..length]).map_or(Kind::OtherLiteral, Kind::Literal)), length)
        }
        _ => {
            let pair = [":=", "=>", "<=", ">=", "<>", "**", ".."].iter().any(|symbol| text.starts_with(symbol));
            (Some(Kind::Symbol), if pair { 2 } else { first.len_utf8() })
        }
    }
}

/// Comments nest.
fn comment_length(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (0, 0);
    loop {
        let pair = text.as_bytes().get(at..at + 2)?;
        depth += i32::from(pair == b"(*") - i32::from(pair == b"*)");
        at += if pair == b"(*" || pair == b"*)" { 2 } else { 1 };
        if depth == 0 {
            return Some(at);
        }
    }
}

fn literal(text: &str) -> Option<Literal> {
    let text = text.to_uppercase().replace('_', "");
    let number = |text: &str| match text.split_once('#') {
        Some((base @ ("2" | "8" | "16"), digits)) => i64::from_str_radix(digits, base.parse().ok()?).ok(),
        _ => text.parse().ok(),
    };
    match text.split_once('#') {
        Some(("T" | "TIME" | "LT" | "LTIME", time)) => parse_duration(time).map(Literal::Time),
        Some(("BOOL", value @ ("TRUE" | "FALSE" | "1" | "0"))) => Some(Literal::Bit(value == "TRUE" || value == "1")),
        Some((kind, value)) if kind.ends_with("INT") || kind.ends_with("WORD") => number(value).map(Literal::Number),
        _ => number(&text).map(Literal::Number),
    }
}
