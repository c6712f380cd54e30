//! Attribute values. One that cannot be read is recorded as a defect, and never becomes zero.

use roxmltree::Node;

use super::index::Reader;
use crate::design::{DefectKind, Length, SignalType};

/// Elements and attributes by their local names, whatever namespace or prefix the exporter chose.
pub(super) trait Element<'a>: Copy {
    fn local(self) -> &'a str;
    /// Trimmed, and `None` if that leaves nothing.
    fn value(self, name: &str) -> Option<&'a str>;
    fn all(self, name: &'static str) -> impl Iterator<Item = Node<'a, 'a>>;
    fn below(self, name: &'static str) -> impl Iterator<Item = Node<'a, 'a>>;

    fn child(self, name: &'static str) -> Option<Node<'a, 'a>> {
        self.all(name).next()
    }
}

impl<'a> Element<'a> for Node<'a, 'a> {
    fn local(self) -> &'a str {
        self.tag_name().name()
    }

    fn value(self, name: &str) -> Option<&'a str> {
        // An extension may reuse the name of a standard attribute.
        let attribute = self.attributes().filter(|a| a.name() == name).min_by_key(|a| a.namespace().is_some())?;
        Some(attribute.value().trim()).filter(|value| !value.is_empty())
    }

    fn all(self, name: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
        self.children().filter(move |child| child.local() == name)
    }

    fn below(self, name: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
        self.descendants().filter(move |child| child.local() == name)
    }
}

/// The same words in both versions.
pub(super) const SIGNAL_TYPES: [(&str, SignalType); 6] = [
    ("main", SignalType::Main),
    ("distant", SignalType::Distant),
    ("combined", SignalType::Combined),
    ("shunting", SignalType::Shunting),
    ("repeater", SignalType::Repeater),
    ("other:", SignalType::Other),
];

/// More metres than any railway has, and few enough to add up safely.
const LARGEST: f64 = 1e9;

impl<'a> Reader<'a> {
    pub fn number(&mut self, node: Node<'a, 'a>, name: &str) -> Option<f64> {
        let text = node.value(name)?;
        let number = text.parse::<f64>().ok().filter(|number| number.abs() <= LARGEST);
        if number.is_none() {
            let cause = if text.replace([',', '.', ' '], "").parse::<i64>().is_ok() && text.contains(',') {
                "where the comma could be a decimal mark or separate thousands; railML uses a decimal point"
            } else if text.parse::<f64>().is_ok_and(f64::is_finite) {
                "which is too large"
            } else {
                "which is not a number"
            };
            self.unreadable(node, name, cause);
        }
        number
    }

    pub fn length(&mut self, node: Node<'a, 'a>, name: &str) -> Option<Length> {
        self.number(node, name).map(Length::from_metres)
    }

    /// The meaning of one of a list of words. `other:` stands for all of railML's `other:anything`.
    pub fn word<T: Clone>(&mut self, node: Node<'a, 'a>, name: &str, words: &[(&str, T)]) -> Option<T> {
        let text = node.value(name)?;
        let stem = text.find(':').map_or(text, |colon| &text[..=colon]);
        let meaning =
            words.iter().find(|(word, _)| word.eq_ignore_ascii_case(stem)).map(|(_, meaning)| meaning.clone());
        if meaning.is_none() {
            let known: Vec<&str> = words.iter().map(|(word, _)| *word).collect();
            self.unreadable(node, name, &format!("which is none of {}", known.join(", ")));
        }
        meaning
    }

    pub fn flag(&mut self, node: Node<'a, 'a>, name: &str) -> Option<bool> {
        self.word(node, name, &[("true", true), ("false", false), ("1", true), ("0", false)])
    }

    /// Records a defect if the attribute is absent.
    pub fn require(&mut self, node: Node<'a, 'a>, name: &str) {
        if node.value(name).is_none() {
            self.defect(node, DefectKind::Value, format!("has no `{name}`"));
        }
    }

    pub fn unreadable(&mut self, node: Node<'a, 'a>, name: &str, cause: &str) {
        let text = node.value(name).unwrap_or_default();
        self.defect(node, DefectKind::Value, format!("has {name}=\"{text}\", {cause}"));
    }
}
