//! Structured Text inside XML, with its places in the file.

use roxmltree::Node;

use super::Reader;
use crate::ladder::iec::model::{Expression, Path, Reach, Statement, Unsupported};
use crate::ladder::structured::{Parser, Token, mentioned, tokens};
use crate::source::Span;
use crate::source::xml::tag_span;

/// An element's text, without its markup.
struct Text {
    text: String,
    /// Where each unbroken piece starts, in `text` and in the file.
    pieces: Vec<(usize, usize)>,
}

impl Text {
    /// roxmltree joins CDATA and entities into one text, and so loses the places.
    fn of(node: Node) -> Self {
        let file = &node.document().input_text()[..node.range().end];
        let mut at = node.first_child().map_or(file.len(), |_| node.range().start);
        let mut this = Self { text: String::new(), pieces: vec![(0, node.range().start)] };
        while at < file.len() {
            let rest = &file[at..];
            let through = |close: &str| rest.find(close).map_or(rest.len(), |end| end + close.len());
            this.pieces.push((this.text.len(), at + if rest.starts_with("<![CDATA[") { 9 } else { 0 }));
            at += if let Some(data) = rest.strip_prefix("<![CDATA[") {
                this.text += data.split("]]>").next().unwrap_or_default();
                through("]]>")
            } else if rest.starts_with("<!--") {
                through("-->")
            } else if let Some(tag) = rest.strip_prefix('<') {
                let name = tag.trim_start_matches('/').split([' ', '/', '>']).next().unwrap_or_default();
                if matches!(name.rsplit(':').next(), Some("br" | "p" | "div")) {
                    this.text.push('\n');
                }
                through(">")
            } else if rest.starts_with('&') {
                this.text += &quick_xml::escape::unescape(&rest[..through(";")]).unwrap_or("\u{FFFD}".into());
                through(";")
            } else {
                let length = rest.find(['<', '&']).unwrap_or(rest.len());
                this.text += &rest[..length];
                length
            };
        }
        this
    }

    fn tokens(&self) -> Vec<Token<'_>> {
        let place = |offset: usize, ends: bool| {
            let later = self.pieces.partition_point(|&(start, _)| start < offset || (start == offset && !ends));
            let (start, in_file) = self.pieces[later.saturating_sub(1)];
            in_file + offset - start
        };
        tokens(&self.text, |range| {
            let start = place(range.start, false);
            (start..place(range.end, true).max(start)).into()
        })
        .collect()
    }
}

impl Reader<'_> {
    pub(super) fn statements(&self, node: Node) -> Vec<Statement> {
        Parser::new(&Text::of(node).tokens(), self.limits).body()
    }

    /// `None` if the element is empty.
    pub(super) fn expression(&self, node: Node) -> Option<Expression> {
        let text = Text::of(node);
        (!text.text.trim().is_empty()).then(|| self.parse(&text.tokens()))
    }

    /// An expression that stands in an attribute.
    pub(super) fn expression_in(&self, text: &str, span: Span) -> Expression {
        self.parse(&tokens(text, |_| span).collect::<Vec<_>>())
    }

    fn parse(&self, tokens: &[Token]) -> Expression {
        let unreadable = |why| Expression::Unsupported(why, Vec::new());
        Parser::new(tokens, self.limits).whole_expression().unwrap_or_else(unreadable)
    }
}

/// Code that is not read, as all that it may write or call.
pub(super) fn unread(node: Node, what: &str) -> Statement {
    let why = Unsupported::new(what, tag_span(node));
    match node.tag_name().name() {
        "IL" => Statement::Clobber(Reach::Mentioned(mentioned(&Text::of(node).tokens())), why),
        _ => Statement::Clobber(Reach::Mentioned(names_in(node)), why),
    }
}

/// Leaves out the names that are only read, or only talked of.
pub(super) fn names_in(node: Node) -> Vec<Path> {
    let (mut names, mut open) = (Vec::new(), vec![node]);
    while let Some(part) = open.pop() {
        let attributes = ["name", "instanceName", "typeName"].into_iter().filter_map(|name| part.attribute(name));
        let texts = attributes.chain(part.text().filter(|_| part.is_text()));
        names.extend(texts.flat_map(|text| Path::mentioned(text, tag_span(node))));
        open.extend(
            part.children().filter(|child| !["contact", "comment", "documentation"].contains(&child.tag_name().name())),
        );
    }
    names
}
