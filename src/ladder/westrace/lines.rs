//! A listing as lines of words and quoted texts.

use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    /// Without its quotes.
    pub text: &'a str,
    pub quoted: bool,
    pub span: Span,
}

impl PartialEq for Token<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Token<'_> {
    pub fn is(&self, word: &str) -> bool {
        !self.quoted && self.text.eq_ignore_ascii_case(word)
    }
}

/// At least one token.
pub(super) struct Line<'a>(pub Vec<Token<'a>>);

impl Line<'_> {
    pub fn starts_with(&self, phrase: &str) -> bool {
        phrase.split(' ').enumerate().all(|(n, word)| self.0.get(n).is_some_and(|token| token.is(word)))
    }

    pub fn is(&self, phrase: &str) -> bool {
        self.starts_with(phrase) && self.0.len() == phrase.split(' ').count()
    }

    pub fn span(&self) -> Span {
        span_of(&self.0)
    }
}

pub(super) fn span_of(tokens: &[Token]) -> Span {
    tokens.iter().map(|token| token.span).reduce(Span::to).unwrap_or_default()
}

/// Leaves out blank lines, and the later lines of a quoted text that has several.
pub(super) fn lines(text: &str) -> Vec<Line<'_>> {
    let quotes = |line: &str| line.matches('"').count();
    let raw: Vec<&str> = text.split_inclusive('\n').collect();
    let (mut lines, mut offset, mut next_structure) = (Vec::<Line>::new(), 0, 0);
    let mut closer = "END ";
    for (number, line) in raw.iter().enumerate() {
        if number >= next_structure {
            lines.extend(Some(tokens(line, offset)).filter(|tokens| !tokens.is_empty()).map(Line));
            closer = match lines.last() {
                Some(last) if last.starts_with("RUNG") => "END RUNG ",
                Some(last) if last.starts_with("END") => "END ",
                _ => closer,
            };
            // Free text may hold a stray quote, which must not swallow the logic after it. So a
            // text goes on only if a later line ends it, before the rung or the block does.
            if quotes(line) % 2 == 1 && (quotes(line) == 1 || !line.trim_end().ends_with('"')) {
                let ends_block = |line: &str| line.trim_start().starts_with(closer) && quotes(line) == 0;
                let end = (number + 1..raw.len()).find(|&n| quotes(raw[n]) % 2 == 1 || ends_block(raw[n]));
                next_structure = end.filter(|&n| raw[n].trim_end().ends_with('"')).map_or(0, |n| n + 1);
            }
        }
        offset += line.len();
    }
    lines
}

fn tokens(line: &str, offset: usize) -> Vec<Token<'_>> {
    let separates = |c: char| c.is_whitespace() || "=()\u{1A}".contains(c);
    let (mut tokens, mut rest) = (Vec::new(), line);
    loop {
        rest = rest.trim_start_matches(separates);
        let (text, length) = match rest.strip_prefix('"') {
            _ if rest.is_empty() => return tokens,
            Some(inside) => match inside.split_once('"') {
                Some((text, _)) => (text, text.len() + 2),
                None => (inside.trim_end(), rest.trim_end().len()),
            },
            None => {
                let length = rest.find(|c| separates(c) || c == '"').unwrap_or(rest.len());
                (&rest[..length], length)
            }
        };
        let start = offset + line.len() - rest.len();
        tokens.push(Token { text, quoted: rest.starts_with('"'), span: (start..start + length).into() });
        rest = &rest[length..];
    }
}

/// The tokens of the declaration that starts at the first line, which may be wrapped on to later ones.
pub(super) fn entry<'a>(lines: &[Line<'a>]) -> Vec<Token<'a>> {
    let is_number = |token: &Token| token.text.starts_with(|c: char| c.is_ascii_digit());
    let goes_on = |line: &&Line| {
        let words = ["LONG", "INITIAL", "STATE", "TRIGGER", "SET", "RESET", "DURATION"];
        let names_output = line.starts_with("OUTPUT") && !line.0.get(1).is_some_and(|n| !n.quoted && is_number(n));
        line.0[0].quoted || is_number(&line.0[0]) || names_output || words.iter().any(|word| line.starts_with(word))
    };
    // Five lines hold any declaration, and the bound keeps the work linear.
    let later = lines.iter().skip(1).take(4).take_while(goes_on);
    lines.iter().take(1).chain(later).flat_map(|line| line.0.iter().copied()).collect()
}
