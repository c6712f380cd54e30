//! Text to tokens. Nothing fails here: the parser reports a token that it cannot use.

use crate::datalog::syntax::Comparison;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Word,
    Variable,
    Parameter,
    Number,
    Quoted,
    /// One `%|` line.
    Header,
    Open,
    Close,
    OpenBrace,
    CloseBrace,
    Comma,
    Semicolon,
    Colon,
    Period,
    If,
    Compare(Comparison),
    Plus,
    Minus,
    Star,
    Slash,
    Not,
    And,
    Or,
    Implies,
    Iff,
    /// A quotation or a comment that is never closed.
    Unclosed,
    Other,
    End,
}

/// The last token is always [`Token::End`].
pub fn tokens(text: &str) -> Vec<(Token, Span)> {
    let mut tokens = Vec::with_capacity(text.len() / 5);
    let mut at = 0;
    while at < text.len() {
        let (token, length) = first(&text[at..]);
        tokens.extend(token.map(|token| (token, Span::from(at..at + length))));
        at += length;
    }
    let end = text.trim_end().len();
    tokens.push((Token::End, (end..end).into()));
    tokens
}

/// The token that the text starts with, or none for space and comments, and its length.
fn first(text: &str) -> (Option<Token>, usize) {
    use Comparison::*;
    let line = || memchr::memchr(b'\n', text.as_bytes()).unwrap_or(text.len());
    let (token, length) = match text.as_bytes() {
        [b' ' | b'\n' | b'\t' | b'\r', ..] => return (None, 1),
        [b'%', b'|', ..] => (Token::Header, line()),
        [b'%', ..] => return (None, line()),
        [b'/', b'*', ..] => match text[2..].find("*/") {
            Some(end) => return (None, end + 4),
            None => (Token::Unclosed, text.len()),
        },
        [quote @ (b'"' | b'\''), ..] => quoted(text.as_bytes(), *quote),
        [b'0'..=b'9', ..] => (Token::Number, number(text.as_bytes())),
        [b'$', ..] => (Token::Parameter, 1 + word(&text[1..])),
        [b'<', b'-', b'>', ..] => (Token::Iff, 3),
        [b'-', b'>', ..] => (Token::Implies, 2),
        [b':', b'-', ..] => (Token::If, 2),
        [b'\\', b'+', ..] => (Token::Not, 2),
        [b'!' | b'\\', b'=', ..] => (Token::Compare(Unequal), 2),
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Token::Compare(AtMost), 2),
        [b'>', b'=', ..] => (Token::Compare(AtLeast), 2),
        [b'=', b'=', ..] => (Token::Compare(Equal), 2),
        [b'=', ..] => (Token::Compare(Equal), 1),
        [b'<', ..] => (Token::Compare(Less), 1),
        [b'>', ..] => (Token::Compare(Greater), 1),
        [b'(', ..] => (Token::Open, 1),
        [b')', ..] => (Token::Close, 1),
        [b'{', ..] => (Token::OpenBrace, 1),
        [b'}', ..] => (Token::CloseBrace, 1),
        [b',', ..] => (Token::Comma, 1),
        [b';', ..] => (Token::Semicolon, 1),
        [b':', ..] => (Token::Colon, 1),
        [b'.', ..] => (Token::Period, 1),
        [b'+', ..] => (Token::Plus, 1),
        [b'-', ..] => (Token::Minus, 1),
        [b'*', ..] => (Token::Star, 1),
        [b'/', ..] => (Token::Slash, 1),
        [b'!', ..] => (Token::Not, 1),
        [b'&', ..] => (Token::And, 1),
        [b'|', ..] => (Token::Or, 1),
        _ => match text.chars().next().unwrap_or_default() {
            space if space.is_whitespace() || space == '\u{feff}' => return (None, space.len_utf8()),
            capital if capital.is_uppercase() || capital == '_' => {
                (Token::Variable, word(text).max(capital.len_utf8()))
            }
            letter if letter.is_alphabetic() => (Token::Word, word(text)),
            other => (Token::Other, other.len_utf8()),
        },
    };
    (Some(token), length)
}

fn word(text: &str) -> usize {
    text.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(text.len())
}

fn number(bytes: &[u8]) -> usize {
    let digits = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = digits(0);
    if let [b'.', b'0'..=b'9', ..] = bytes[end..] {
        end = digits(end + 1);
    }
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}

fn quoted(bytes: &[u8], quote: u8) -> (Token, usize) {
    let mut at = 1;
    loop {
        match bytes[at..] {
            [] | [b'\n', ..] => return (Token::Unclosed, at),
            [b'\\', b'\\' | b'"' | b'\'', ..] => at += 2,
            [byte, ..] if byte == quote => return (Token::Quoted, at + 1),
            _ => at += 1,
        }
    }
}

/// The text of a [`Token::Quoted`].
pub fn unquote(token: &str) -> std::borrow::Cow<'_, str> {
    let inner = &token[1..token.len() - 1];
    if !inner.contains('\\') {
        return inner.into();
    }
    let parts: Vec<String> = inner.split("\\\\").map(|part| part.replace("\\\"", "\"").replace("\\'", "'")).collect();
    parts.join("\\").into()
}
