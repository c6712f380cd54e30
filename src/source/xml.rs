//! XML with positions. A streaming pass enforces the limits before any tree is built.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::Event;
use roxmltree::{Document, Node, ParsingOptions};
use rustc_hash::FxHashMap;

use super::{Limit, Limits, Problem, Source, Span};

/// A source that is within the limits, with the parts not worth loading blanked out so that offsets stay true.
pub struct Xml<'a> {
    source: &'a Source,
    text: Cow<'a, str>,
}

impl<'a> Xml<'a> {
    /// `unwanted` names the children of the root that need not be loaded.
    pub fn scan(source: &'a Source, limits: &Limits, unwanted: &[&str]) -> Result<Self, Problem> {
        let mut xml = Self { source, text: Cow::Borrowed(source.text()) };
        let mut reader = Reader::from_str(source.text());
        let mut open: Vec<Range<usize>> = Vec::new();
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| xml.malformed(reader.error_position() as usize, &error))?;
            let end = reader.buffer_position() as usize;
            let here = |problem: Problem| problem.label(source.at(start..end), "here");
            match event {
                // Exporters put white space and comments before the declaration, which XML forbids.
                Event::Decl(_) if open.is_empty() => xml.blank_unless(start == 0, start..end),
                Event::DocType(declarations) => {
                    limits
                        .check(Limit::EntityExpansion, expansion(&declarations, &source.text()[end..]))
                        .map_err(here)?;
                }
                Event::Start(_) => {
                    open.push(start..end);
                    limits.check(Limit::Nesting, open.len()).map_err(here)?;
                }
                Event::End(tag) => {
                    let from = open.pop().map_or(start, |opened| opened.start);
                    xml.blank_unless(open.len() != 1 || !unwanted.contains(&tag.local_name().as_ref()), from..end);
                }
                Event::Eof => break,
                _ => {}
            }
        }
        match open.pop() {
            Some(tag) => Err(Problem::new("malformed XML: the file ends before this element is closed")
                .label(source.at(tag), "opened here")
                .help("the file may have been cut short: export it again")),
            None => Ok(xml),
        }
    }

    /// External entities are never loaded, so using one is an error.
    pub fn tree(&self) -> Result<Document<'_>, Problem> {
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        Document::parse_with_options(&self.text, options).map_err(|error| {
            let place = error.pos();
            let line: usize = self.text.split_inclusive('\n').take(place.row as usize - 1).map(str::len).sum();
            let column: usize = self.text[line..].chars().take(place.col as usize - 1).map(char::len_utf8).sum();
            self.malformed(line + column, &error.to_string().replace(&format!(" at {place}"), ""))
        })
    }

    fn blank_unless(&mut self, keep: bool, range: Range<usize>) {
        if !keep {
            let spaces = " ".repeat(range.len());
            self.text.to_mut().replace_range(range, &spaces);
        }
    }

    fn malformed(&self, offset: usize, cause: &dyn std::fmt::Display) -> Problem {
        let text = self.source.text();
        let start = (0..=offset.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let width = text[start..].chars().next().map_or(0, char::len_utf8);
        Problem::new(format!("malformed XML: {cause}")).label(self.source.at(start..start + width), "here")
    }
}

/// The `<name` that opens an element.
pub fn tag_span(node: Node) -> Span {
    let start = node.range().start;
    let tag = &node.document().input_text()[start..];
    (start..start + tag.find(|c: char| c.is_whitespace() || c == '>' || c == '/').unwrap_or(0)).into()
}

/// An upper bound on the bytes that the entities of a document type add to `body`.
fn expansion(declarations: &str, body: &str) -> usize {
    fn added(text: &str, sizes: &FxHashMap<&str, usize>) -> usize {
        let names = text.split('&').skip(1).filter_map(|rest| Some(rest.split_once(';')?.0));
        names.filter_map(|name| sizes.get(name)).fold(0, |sum, size| sum.saturating_add(*size))
    }
    let entities: Vec<(&str, &str)> = declarations
        .split("<!ENTITY")
        .skip(1)
        .filter_map(|rest| {
            let (name, rest) = rest.trim_start().split_once(char::is_whitespace)?;
            let quote = rest.trim_start().chars().next().filter(|c| "\"'".contains(*c))?;
            Some((name, rest.split(quote).nth(1)?))
        })
        .collect();
    // roxmltree refuses entities that are nested deeper than this.
    const DEEPEST: usize = 10;
    let mut sizes = FxHashMap::default();
    for &(name, value) in (0..DEEPEST).flat_map(|_| &entities) {
        let size = value.len().saturating_add(added(value, &sizes));
        sizes.entry(name).and_modify(|known| *known = size.max(*known)).or_insert(size);
    }
    added(body, &sizes)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn elements(text: &str) -> Result<Vec<String>, String> {
        let source = Source::new("a.xml", text);
        let xml = Xml::scan(&source, &Limits::default(), &["timetable"]).map_err(|p| p.to_string())?;
        let tree = xml.tree().map_err(|p| p.to_string())?;
        let at = |node| source.at(tag_span(node));
        Ok(tree
            .descendants()
            .filter(Node::is_element)
            .map(|node| format!("{} {}", at(node), at(node).text()))
            .collect())
    }

    #[test]
    fn positions_survive_what_is_left_out() {
        let found = elements("\n <?xml version='1.0'?>\n<a><timetable>ø\n<x/></timetable><b/></a>").unwrap();
        assert_eq!(found, ["a.xml:3:1 <a", "a.xml:4:17 <b"]);
    }

    #[test]
    fn malformed_xml_is_refused_at_its_place() {
        assert!(elements("<a>\n<b></a>").unwrap_err().starts_with("a.xml:2:4: malformed XML"));
        assert!(elements("<a>\n<b x='ø' x='2'/></a>").unwrap_err().starts_with("a.xml:2:10: malformed XML"));
        assert!(elements("<a>\n<b>").unwrap_err().starts_with("a.xml:2:1: malformed XML: the file ends"));
    }

    #[test]
    fn limits_hold() {
        assert!(elements(&"<a>".repeat(100_000)).unwrap_err().contains("`nesting` limit"));
        let long = format!("<!DOCTYPE a [<!ENTITY e '{}'>]><a>{}</a>", "x".repeat(100_000), "&e;".repeat(101));
        assert!(elements(&long).unwrap_err().contains("`entity-expansion` limit"));
        let levels: String =
            (1..9).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10))).collect();
        let nested = format!("<!DOCTYPE a [<!ENTITY e0 'ha'>{levels}]><a>&e8;</a>");
        assert!(elements(&nested).unwrap_err().contains("`entity-expansion` limit"));
    }

    #[test]
    fn only_internal_entities_are_expanded() {
        assert_eq!(elements("<!DOCTYPE a [<!ENTITY e 'x'>]><a b='&e;'/>").unwrap().len(), 1);
        let external = elements("<!DOCTYPE a [<!ENTITY e SYSTEM 'Cargo.toml'>]><a>&e;</a>");
        assert!(external.unwrap_err().contains("unknown entity"));
    }
}
