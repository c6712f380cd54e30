//! A tree of XML elements to be written.

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesStart, Event};

use super::Tag;

pub(super) struct Element {
    name: &'static str,
    attributes: Vec<(String, String)>,
    children: Vec<Element>,
}

pub(super) fn element(name: &'static str) -> Element {
    Element { name, attributes: Vec::new(), children: Vec::new() }
}

pub(super) fn reference(name: &'static str, id: impl ToString) -> Element {
    element(name).with("ref", id)
}

/// A container, which is left out if it is empty.
pub(super) fn list(name: &'static str, children: impl IntoIterator<Item = Element>) -> Option<Element> {
    Some(element(name).holding(children)).filter(|list| !list.children.is_empty())
}

impl Element {
    /// An attribute that is there already keeps its value, so that the sketch's own come first.
    pub fn with(mut self, name: &str, value: impl ToString) -> Self {
        if self.attributes.iter().all(|(known, _)| known != name) {
            self.attributes.push((name.to_owned(), value.to_string()));
        }
        self
    }

    pub fn maybe(self, name: &str, value: Option<impl ToString>) -> Self {
        value.into_iter().fold(self, |element, value| element.with(name, value))
    }

    pub fn tagged(self, tag: &Tag) -> Self {
        tag.attributes.iter().fold(self.with("id", tag.id), |element, (name, value)| element.with(name, value))
    }

    pub fn holding(mut self, children: impl IntoIterator<Item = Element>) -> Self {
        self.children.extend(children);
        self
    }

    /// railML 3 has names in a child.
    pub fn name_in_child(mut self, child: impl Fn(String) -> Element) -> Self {
        let name = self.attributes.iter().position(|(name, _)| name == "name").map(|at| self.attributes.remove(at).1);
        self.children.splice(0..0, name.map(child));
        self
    }

    pub fn document(&self) -> String {
        let mut writer = Writer::new_with_indent(Vec::new(), b' ', 2);
        let written = writer
            .write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))
            .and_then(|()| self.write(&mut writer));
        written.map(|()| format!("{}\n", String::from_utf8_lossy(&writer.into_inner()))).unwrap_or_default()
    }

    fn write(&self, writer: &mut Writer<Vec<u8>>) -> std::io::Result<()> {
        let start = BytesStart::new(self.name)
            .with_attributes(self.attributes.iter().map(|(name, value)| (name.as_str(), value.as_str())));
        if self.children.is_empty() {
            return writer.write_event(Event::Empty(start));
        }
        writer.write_event(Event::Start(start.borrow()))?;
        self.children.iter().try_for_each(|child| child.write(writer))?;
        writer.write_event(Event::End(start.to_end()))
    }
}
