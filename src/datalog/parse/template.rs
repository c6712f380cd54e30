//! Text with `{X}` and `{$parameter}` in it. A brace that stands for itself is doubled.

use crate::datalog::{Piece, Symbol, Template};
use crate::source::{Location, Problem};

/// `hole` is given what stands between a pair of braces.
pub fn read(
    text: &str,
    location: &dyn Fn() -> Location,
    mut hole: impl FnMut(&str) -> Result<Piece, Problem>,
) -> Result<Template, Problem> {
    if memchr::memchr2(b'{', b'}', text.as_bytes()).is_none() {
        return Ok(Template::Plain(Symbol::new(text)));
    }
    let (mut pieces, mut plain, mut rest) = (Vec::new(), String::new(), text);
    while let Some(at) = rest.find(['{', '}']) {
        let (brace, after) = rest[at..].split_at(1);
        plain.push_str(&rest[..at]);
        if let Some(after) = after.strip_prefix(brace) {
            plain.push_str(brace);
            rest = after;
            continue;
        }
        let Some((name, after)) = after.split_once('}').filter(|(name, _)| brace == "{" && is_name(name.trim())) else {
            let problem = Problem::new("braces hold one variable, as in {S}, or one parameter, as in {$limit}");
            return Err(problem.label(location(), "").help(
                "a variable starts with a capital, arithmetic belongs in the clause, and a plain brace is doubled",
            ));
        };
        match hole(name.trim())? {
            Piece::Text(text) => plain.push_str(text.as_str()),
            variable => pieces.extend([Piece::Text(Symbol::new(&std::mem::take(&mut plain))), variable]),
        }
        rest = after;
    }
    let last = Symbol::new(&(plain + rest));
    if pieces.is_empty() {
        return Ok(Template::Plain(last));
    }
    pieces.push(Piece::Text(last));
    Ok(Template::Pieces(pieces))
}

fn is_name(text: &str) -> bool {
    let mut letters = text.chars();
    letters.next().is_some_and(|first| first.is_uppercase() || matches!(first, '$' | '_'))
        && letters.all(|letter| letter.is_alphanumeric() || letter == '_')
}
