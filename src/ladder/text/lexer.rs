//! Splits `.ladder` text into tokens.

use std::borrow::Cow;

use crate::source::{Problem, Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Quoted,
    Constant(bool),
    Not,
    And,
    Xor,
    Or,
    Implies,
    Equivalent,
    Assign,
    Equals,
    Open,
    Close,
    Comma,
    Semicolon,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
    pub starts_line: bool,
}

impl<'a> Token<'a> {
    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Quoted)
    }

    /// Without quotes. A quote inside quotes is doubled.
    pub fn name(&self) -> Cow<'a, str> {
        match self.kind {
            Kind::Quoted => self.text[1..self.text.len() - 1].replace("\"\"", "\"").into(),
            _ => self.text.into(),
        }
    }
}

/// A symbol comes before those that it starts with.
const SYMBOLS: [(&str, Kind); 27] = [
    (":=", Kind::Assign),
    ("<->", Kind::Equivalent),
    ("<=>", Kind::Equivalent),
    ("⇔", Kind::Equivalent),
    ("->", Kind::Implies),
    ("=>", Kind::Implies),
    ("⇒", Kind::Implies),
    ("=", Kind::Equals),
    ("!", Kind::Not),
    ("~", Kind::Not),
    ("∼", Kind::Not),
    ("¬", Kind::Not),
    (".N.", Kind::Not),
    ("&&", Kind::And),
    ("&", Kind::And),
    ("*", Kind::And),
    ("∧", Kind::And),
    ("||", Kind::Or),
    ("|", Kind::Or),
    ("#", Kind::Or),
    ("+", Kind::Or),
    ("∨", Kind::Or),
    ("^", Kind::Xor),
    ("(", Kind::Open),
    (")", Kind::Close),
    (",", Kind::Comma),
    (";", Kind::Semicolon),
];

const WORDS: [(&str, Kind); 8] = [
    ("not", Kind::Not),
    ("and", Kind::And),
    ("or", Kind::Or),
    ("xor", Kind::Xor),
    ("true", Kind::Constant(true)),
    ("false", Kind::Constant(false)),
    ("1", Kind::Constant(true)),
    ("0", Kind::Constant(false)),
];

/// The kind and the length of the token that `text` starts with.
pub(super) fn first_token(text: &str) -> Option<(Kind, usize)> {
    if let Some(&(symbol, kind)) = SYMBOLS.iter().find(|(symbol, _)| text.starts_with(symbol)) {
        return Some((kind, symbol.len()));
    }
    if text.starts_with('"') {
        let mut length = 0;
        while text[length..].starts_with('"') {
            length += 1 + text[length + 1..].find(['"', '\n'])?;
            length += text[length..].starts_with('"').then_some(1)?;
        }
        return Some((Kind::Quoted, length));
    }
    let length = text.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '.').unwrap_or(text.len());
    let word = WORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(&text[..length]));
    (length > 0).then_some((word.map_or(Kind::Word, |&(_, kind)| kind), length))
}

/// The last token is [`Kind::End`].
pub(super) fn tokens(source: &Source) -> Result<Vec<Token<'_>>, Problem> {
    let text = source.text();
    let (mut tokens, mut at, mut end) = (Vec::new(), 0, 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let problem = |message: &str| Problem::new(message).label(source.at(at..at + first.len_utf8()), "here");
        // DOS editors end a file with Ctrl-Z.
        if first.is_whitespace() || first == '\u{1A}' {
            at += first.len_utf8();
        } else if rest.starts_with("//") {
            at += rest.find('\n').unwrap_or(rest.len());
        } else if let Some((_, close)) = [("/*", "*/"), ("(*", "*)")].iter().find(|(open, _)| rest.starts_with(open)) {
            at += 4 + rest[2..].find(close).ok_or_else(|| problem("this comment is never closed"))?;
        } else {
            let (kind, length) = first_token(rest).ok_or_else(|| match first {
                '"' => problem("this quote is not closed on its line"),
                _ => problem(&format!("`{}` has no meaning in ladder text", first.escape_debug()))
                    .help("put a name in double quotes if it has more than letters, digits, `_` and `.`"),
            })?;
            let starts_line = text[end..at].contains('\n');
            end = at + length;
            tokens.push(Token { kind, text: &rest[..length], span: (at..end).into(), starts_line });
            at = end;
        }
    }
    tokens.push(Token { kind: Kind::End, text: "", span: (end..end).into(), starts_line: true });
    Ok(tokens)
}
