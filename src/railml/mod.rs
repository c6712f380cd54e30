//! railML 2.x and 3.x to a [`Design`].
//!
//! Few real files are valid against the schemas. Whatever can be read is read, and the rest goes into the
//! design's records for the integrity rules to report.

mod graph;
mod index;
mod references;
#[cfg(test)]
mod tests;
mod three;
mod two;
mod values;

use roxmltree::Node;

use crate::design::Design;
use crate::source::xml::{Xml, tag_span};
use crate::source::{Limits, Problem, Problems, Source};
use index::Reader;
use values::Element;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    Two,
    Three,
}

/// The parts of a railML file that say nothing about signalling, and are often the bulk of it.
const UNWANTED: [&str; 4] = ["timetable", "rollingstock", "infrastructureVisualizations", "visualizations"];

pub fn read(source: &Source, limits: &Limits) -> Result<Design, Problems> {
    if !source.text().trim_start().starts_with('<') {
        let cause = if source.text().trim().is_empty() { "it is empty" } else { "it is not XML" };
        return Err(Problem::new(format!("not a railML file: {cause}")).in_file(source.name()).into());
    }
    let xml = Xml::scan(source, limits, &UNWANTED)?;
    let tree = xml.tree()?;
    let root = tree.root_element();
    let refuse = |message: &str, label: String| Problem::new(message).label(source.at(tag_span(root)), label);
    if !["railml", "infrastructure"].contains(&root.local().to_lowercase().as_str()) {
        return Err(refuse("not a railML file", format!("the root is `{}`, not `railML`", root.local())).into());
    }
    // Root, namespace and version are each wrong in some real file, so the content decides.
    let version =
        if root.descendants().any(|node| node.local() == "netElement") { Version::Three } else { Version::Two };
    let mut reader = Reader::new(source, root, version);
    match version {
        Version::Two => two::read(&mut reader),
        Version::Three => three::read(&mut reader),
    }
    if reader.design.segments.is_empty() {
        return Err(refuse("the file holds no track", "there is no railway to check in here".to_owned())
            .help("export the infrastructure, with `track/trackTopology` (railML 2) or microscopic `netElement`s (railML 3)")
            .into());
    }
    Ok(finish(reader, root))
}

fn finish<'a>(mut reader: Reader<'a>, root: Node<'a, 'a>) -> Design {
    reader.finish_graph();
    reader.check_other_references(root);
    let mut design = reader.design;
    design.records.version = root.value("version").map(str::to_owned);
    design.records.namespace = root.tag_name().namespace().filter(|uri| !uri.is_empty()).map(str::to_owned);
    design.signals.sort_by_key(|signal| signal.object);
    design
}
