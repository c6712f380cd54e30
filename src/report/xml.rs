//! A short way to write XML and HTML elements with quick-xml. All text is made printable, and escaped.

use std::io::{self, Write};

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesEnd, BytesStart, BytesText, Event};

use super::text::printable;

type Attributes<'a> = &'a [(&'a str, &'a str)];

pub struct Xml<'a>(Writer<&'a mut dyn Write>);

impl<'a> Xml<'a> {
    pub fn fragment(out: &'a mut dyn Write) -> Self {
        Self(Writer::new(out))
    }

    /// A whole file, indented.
    pub fn document(out: &'a mut dyn Write, root: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        let mut xml = Self(Writer::new_with_indent(out, b' ', 1));
        xml.0.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        root(&mut xml)?;
        xml.verbatim("\n")
    }

    pub fn empty(&mut self, name: &str, attributes: Attributes) -> io::Result<()> {
        self.0.write_event(Event::Empty(start(name, attributes)))
    }

    pub fn element(
        &mut self,
        name: &str,
        attributes: Attributes,
        content: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        self.0.write_event(Event::Start(start(name, attributes)))?;
        content(self)?;
        self.0.write_event(Event::End(BytesEnd::new(name)))
    }

    /// An element with only text in it, which may have several lines.
    pub fn text(&mut self, name: &str, attributes: Attributes, text: &str) -> io::Result<()> {
        let text = text.lines().map(printable).collect::<Vec<_>>().join("\n");
        self.element(name, attributes, |xml| xml.0.write_event(Event::Text(BytesText::new(&text))))
    }

    /// For our own markup, never for users' text.
    pub fn verbatim(&mut self, markup: &str) -> io::Result<()> {
        self.0.get_mut().write_all(markup.as_bytes())
    }
}

fn start<'a>(name: &'a str, attributes: Attributes) -> BytesStart<'a> {
    BytesStart::new(name).with_attributes(attributes.iter().map(|&(key, value)| (key, printable(value))))
}
