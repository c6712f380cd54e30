//! Short pieces of a file's lines around labelled places, however long the lines are.

use std::ops::Range;

use super::text::printable;
use crate::source::{Label, Source};

/// The most bytes shown of one line, and the most of those that come before the first label.
const WIDTH: usize = 110;
const LEAD: usize = 60;

/// Part of one line, safe to print.
pub struct Excerpt<'a> {
    pub source: &'a Source,
    pub line: usize,
    pub text: String,
    /// Ranges of `text`, in order, and what to say about each.
    pub marks: Vec<(Range<usize>, String)>,
}

/// Files come in the order of their first label, and the excerpts of a file from top to bottom.
pub fn excerpts<'a>(labels: &[&'a Label]) -> Vec<Excerpt<'a>> {
    let mut sorted = labels.to_vec();
    let file = |label: &Label| labels.iter().position(|other| other.location.source == label.location.source);
    sorted.sort_by_cached_key(|label| (file(label), label.location.span));
    sorted.dedup_by(|a, b| a.location == b.location && a.text == b.text);
    let mut excerpts = Vec::new();
    let mut rest = &sorted[..];
    while let [first, ..] = rest {
        let source = &first.location.source;
        let window = window(source.text(), first.location.span.range().start);
        // Labels share an excerpt when each can be underlined whole.
        let shares = |pair: &[&Label]| {
            let (before, next) = (pair[0].location.span.range(), pair[1].location.span.range());
            pair[1].location.source == *source && (before == next || before.end <= next.start && next.end <= window.end)
        };
        let (together, others) = rest.split_at(1 + rest.windows(2).take_while(|pair| shares(pair)).count());
        excerpts.push(excerpt(source, window, together));
        rest = others;
    }
    excerpts
}

fn boundary(text: &str, offset: usize) -> usize {
    (0..=offset.min(text.len())).rev().find(|&n| text.is_char_boundary(n)).unwrap_or(0)
}

/// The part of the line to show around an offset. In a long line it starts at a tag if one is near.
fn window(text: &str, offset: usize) -> Range<usize> {
    let offset = boundary(text, offset);
    let earliest = boundary(text, offset.saturating_sub(LEAD));
    let before = &text[earliest..offset];
    let start = match before.rfind('\n') {
        Some(newline) => earliest + newline + 1,
        None if earliest == 0 => 0,
        None if text[offset..].starts_with('<') => offset,
        None => earliest + before.rfind('<').unwrap_or(0),
    };
    let start = offset - text[start..offset].trim_start().len();
    let latest = boundary(text, start + WIDTH);
    start..text[offset..latest].find('\n').map_or(latest, |newline| offset + newline)
}

fn excerpt<'a>(source: &'a Source, window: Range<usize>, labels: &[&'a Label]) -> Excerpt<'a> {
    let whole = source.text();
    let cut = |outside: &mut dyn Iterator<Item = char>| outside.take_while(|&c| c != '\n').any(|c| !c.is_whitespace());
    let mut text = String::from(if cut(&mut whole[..window.start].chars().rev()) { "…" } else { "" });
    let mut marks = Vec::new();
    let mut done = window.start;
    // A derived object, such as a route, has the place of one that it is made from.
    for alike in labels.chunk_by(|a, b| a.location.span == b.location.span) {
        let span = alike[0].location.span.range();
        let [start, end] = [span.start, span.end].map(|offset| boundary(whole, offset.clamp(done, window.end)));
        text += &printable(&whole[done..start]);
        let from = text.len();
        text += &printable(&whole[start..end]);
        marks.push((from..text.len(), alike.iter().map(|label| label.text.as_str()).collect::<Vec<_>>().join("; ")));
        done = end;
    }
    text += &printable(&whole[done..window.end]);
    if cut(&mut whole[window.end..].chars()) {
        text.push('…');
    }
    Excerpt { source, line: source.line_column(window.start).line, text, marks }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(text: &str, spans: &[Range<usize>]) -> Vec<(usize, String, Vec<String>)> {
        let source = Source::new("a", text);
        let labels: Vec<Label> = spans
            .iter()
            .map(|span| Label { location: source.at(span.clone()), text: span.start.to_string() })
            .collect();
        let marked = |excerpt: &Excerpt| excerpt.marks.iter().map(|mark| excerpt.text[mark.0.clone()].into()).collect();
        excerpts(&labels.iter().collect::<Vec<_>>()).iter().map(|e| (e.line, e.text.clone(), marked(e))).collect()
    }

    #[test]
    fn labels_on_one_line_share_it() {
        let expected = [(2, "b c".into(), vec!["b".into(), "c".into()]), (3, "d".into(), vec!["d".into()])];
        assert_eq!(shown("a\n\t b c\nd\ne", &[8..11, 6..7, 4..5]), expected);
    }

    #[test]
    fn a_long_line_is_cut_at_the_tag() {
        let filler = "<ø/>".repeat(10_000);
        let at = filler.len() + 8;
        let all = shown(&format!("{filler}<signal id='s'/>{filler}"), &[at..at + 6, 0..1]);
        let (_, text, marked) = &all[1];
        assert!(text.starts_with("…<signal id='s'/><ø") && text.ends_with('…') && text.len() < 120, "{text}");
        assert_eq!(marked, &["id='s'"]);
    }

    #[test]
    fn any_span_gives_a_printable_excerpt() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let pieces = ["\n", "  ", "<", "서", "\x1b", &"ø".repeat(40)];
            let text: String = (0..random.usize(..12)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let starts = [(); 3].map(|()| random.usize(..text.len() + 2));
            for (_, line, _) in shown(&text, &starts.map(|start| start..start + random.usize(..9))) {
                assert!(!line.contains(char::is_control));
            }
        }
    }
}
