//! PLCopen TC6 XML, as OpenPLC, Beremiz, CODESYS and TwinCAT write it.

mod comparison;
mod diagram;
mod text;
mod wiring;

use roxmltree::Node;
use rustc_hash::FxHashSet;

use self::text::{names_in, unread};
use super::iec::model::{
    Call, Declaration, Initial, Path, Project, Reach, Run, Section, Statement, Task, Unit, UnitKind, Unsupported,
};
use super::warnings::EDITOR_DEPENDENT;
use super::{CoilOrder, Options, Program, iec};
use crate::source::xml::{Xml, tag_span};
use crate::source::{Limits, Problem, Source, Span};

const SECTIONS: [(&str, Section); 7] = [
    ("localVars", Section::Local),
    ("tempVars", Section::Temporary),
    ("inputVars", Section::Input),
    ("outputVars", Section::Output),
    ("inOutVars", Section::InOut),
    ("externalVars", Section::External),
    ("globalVars", Section::Global),
];

/// OpenPLC projects of 2020 run by position, and those of 2025 in document order.
const YEARS_OF_POSITION_ORDER: std::ops::Range<u32> = 2000..2023;

pub(super) fn read(source: &Source, options: &Options, limits: &Limits) -> Result<Program, Problem> {
    let xml = Xml::scan(source, limits, &[])?;
    let tree = xml.tree()?;
    let root = tree.root_element();
    if !root.has_tag_name("project") {
        return Err(Problem::new("this XML file is not a PLCopen TC6 project")
            .label(source.at(tag_span(root)), "expected <project>")
            .help("export the program from your editor as PLCopen XML"));
    }
    let read = |order| {
        let (project, rereads, declared_outputs) = Default::default();
        let mut reader = Reader { source, limits, order, order_matters: false, project, rereads, declared_outputs };
        reader.project(root);
        Ok::<_, Problem>((iec::lower(&reader.project, source, options, limits)?, reader.order_matters, reader.rereads))
    };
    let order = options.coil_order.unwrap_or_else(|| usual_order(root));
    let (mut program, order_matters, rereads) = read(order)?;

    let differing =
        if order_matters { comparison::differing_coils(&program, &read(order.other())?.0) } else { Vec::new() };
    if let Some(&coil) = differing.first() {
        let (name, used, other) = (program[coil].name.clone(), order.name(), order.other().name());
        let message = format!(
            "{name} depends on the coil order: {used} order was used, and --coil-order {other} gives the other"
        );
        program.note(format!("{message}."));
        if options.coil_order.is_none() {
            let writes = program.assignments().iter().filter(|assignment| assignment.target == coil);
            let places: Vec<_> =
                writes.filter_map(|write| Some((write.rung.as_ref()?.location.span, "written here"))).collect();
            program.warn(&EDITOR_DEPENDENT, name, message, &places[..places.len().min(2)]);
        }
    }
    for (name, span) in rereads {
        program.note("A contact is read once, just before the first coil that needs it. Editors differ on this.");
        let message = format!(
            "{name} is written in the network that reads it, and editors differ on which value later coils see"
        );
        program.warn(
            &EDITOR_DEPENDENT,
            name.into(),
            message,
            &[(span, "read once, just before the first coil that it feeds")],
        );
    }
    Ok(program)
}

impl CoilOrder {
    fn other(self) -> Self {
        if self == Self::Document { Self::Position } else { Self::Document }
    }

    fn name(self) -> &'static str {
        if self == Self::Document { "document" } else { "position" }
    }
}

fn usual_order(root: Node) -> CoilOrder {
    let dates = root
        .children()
        .flat_map(|header| ["creationDateTime", "modificationDateTime"].map(|name| header.attribute(name)));
    let year = dates.filter_map(|date| date?.trim().get(..4)?.parse().ok()).max();
    if year.is_some_and(|year| YEARS_OF_POSITION_ORDER.contains(&year)) {
        CoilOrder::Position
    } else {
        CoilOrder::Document
    }
}

fn children<'a, 'i>(node: Node<'a, 'i>, name: &str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(move |child| child.has_tag_name(name))
}

fn child<'a, 'i>(node: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    children(node, name).next()
}

fn flag(node: Node, name: &str) -> bool {
    node.attribute(name).is_some_and(|value| value.trim() == "1" || value.trim().eq_ignore_ascii_case("true"))
}

fn name_of(node: Node) -> String {
    node.attribute("name").unwrap_or_default().trim().to_owned()
}

struct Reader<'a> {
    source: &'a Source,
    limits: &'a Limits,
    order: CoilOrder,
    /// Whether the other order would run any diagram's elements differently.
    order_matters: bool,
    project: Project,
    rereads: Vec<(String, Span)>,
    /// Each unit's name with the name of each of its outputs, in lower case.
    declared_outputs: FxHashSet<(String, String)>,
}

impl Reader<'_> {
    /// CODESYS and TwinCAT keep units, globals and tasks under `addData`, at several depths.
    fn project(&mut self, root: Node) {
        self.project.addresses_overlap = root.tag_name().namespace().is_some_and(|name| name.ends_with("tc6_0200"));
        let (mut open, mut units) = (vec![root], Vec::new());
        while let Some(node) = open.pop() {
            match node.tag_name().name() {
                "pou" => units.push((node, self.interface(node))),
                "globalVars" => {
                    let owner =
                        node.ancestors().find_map(|owner| owner.attribute("name").filter(|name| !name.contains('/')));
                    let variables = self.declarations(node, Section::Global);
                    self.project.add_globals(owner.unwrap_or("GVL"), variables);
                }
                "pouInstance" => self.run(node),
                "configVariable" | "accessVariable" => {
                    let why = Unsupported::new(format!("a {}", node.tag_name().name()), tag_span(node));
                    self.project.configure(node.attribute("instancePathAndName").into_iter(), why);
                }
                _ => open.extend(node.children().rev().filter(Node::is_element)),
            }
        }
        for (node, mut unit) in units {
            self.code(node, &mut unit);
            self.project.units.push(unit);
        }
    }

    fn run(&mut self, node: Node) {
        let instance = name_of(node);
        let program = node.attribute("typeName").filter(|name| !name.is_empty()).unwrap_or(&instance);
        let call =
            Call { callee: Path::new(program.trim(), tag_span(node)), arguments: Vec::new(), outputs: Vec::new() };
        let task = node.parent().filter(|task| task.has_tag_name("task")).map(|task| {
            let kind = task.descendants().find_map(|settings| settings.attribute("KindOfTask"));
            let event = kind.filter(|kind| !["Cyclic", "Freewheeling"].contains(kind));
            Task::new(task.attribute("priority"), task.attribute("interval"), event.or(task.attribute("single")))
        });
        self.project.runs.push(Run { instance, task: task.unwrap_or_default(), call });
    }

    fn interface(&mut self, node: Node) -> Unit {
        let kind = match node.attribute("pouType").map(str::trim) {
            Some("function") => UnitKind::Function,
            Some("functionBlock") => UnitKind::FunctionBlock,
            _ => UnitKind::Program,
        };
        let mut unit = Unit::new(name_of(node), kind, tag_span(node));
        for list in children(node, "interface").flat_map(|interface| interface.children()) {
            if let Some(&(_, section)) = SECTIONS.iter().find(|(name, _)| list.has_tag_name(*name)) {
                unit.variables.extend(self.declarations(list, section));
            } else if list.has_tag_name("returnType") {
                unit.variables.push(Declaration::result(&unit, type_name(list)));
            } else if let Some(base) = list.descendants().find(|part| part.has_tag_name("Extends")) {
                unit.body.push(Statement::Clobber(Reach::Everything, Unsupported::new("EXTENDS", tag_span(base))));
            }
        }
        let outputs = unit
            .variables
            .iter()
            .filter(|v| matches!(v.section, Section::Output | Section::InOut) && v.name != unit.name);
        self.declared_outputs.extend(outputs.map(|output| (unit.name.to_lowercase(), output.name.to_lowercase())));
        unit
    }

    /// Editors differ on what they call a function's result, so it is the pin that is nothing else.
    fn is_result(&self, function: &str, pin: &str) -> bool {
        !pin.eq_ignore_ascii_case("ENO")
            && !self.declared_outputs.contains(&(function.to_lowercase(), pin.to_lowercase()))
    }

    fn declarations(&self, list: Node, section: Section) -> Vec<Declaration> {
        // An input that is CONSTANT is still given by the caller.
        let constant = flag(list, "constant") && !matches!(section, Section::Input | Section::InOut);
        let declare = |variable| Declaration {
            name: name_of(variable),
            span: tag_span(variable),
            section,
            constant,
            type_name: child(variable, "type").map_or("that is missing".into(), type_name),
            address: variable.attribute("address").map(|address| address.trim().to_owned()).filter(|at| !at.is_empty()),
            initial: child(variable, "initialValue").and_then(|value| self.initial(value)),
        };
        children(list, "variable").map(declare).collect()
    }

    fn initial(&self, holder: Node) -> Option<Initial> {
        let value = holder.first_element_child()?;
        let member =
            |member: Node| Some((member.attribute("member").unwrap_or_default().to_owned(), self.initial(member)?));
        Some(match value.tag_name().name() {
            "simpleValue" => {
                let text = value.attribute("value").filter(|text| !text.trim().is_empty())?;
                Initial::Value(self.expression_in(text, tag_span(value)))
            }
            _ => Initial::Members(children(value, "value").filter_map(member).collect()),
        })
    }

    fn code(&mut self, node: Node, unit: &mut Unit) {
        let body = self.bodies(node);
        unit.body.extend(body);
        for action in children(node, "actions").flat_map(|actions| children(actions, "action")) {
            unit.actions.push((name_of(action), self.bodies(action)));
        }
        // A chart runs its actions and transitions by name.
        if children(node, "body").any(|body| child(body, "SFC").is_some()) {
            let parts = children(node, "actions").chain(children(node, "transitions"));
            unit.body.extend(parts.map(|part| unread(part, "the language SFC")));
        }
        let extras = children(node, "addData").flat_map(|data| data.descendants());
        unit.methods_mention
            .extend(extras.filter(|n| n.has_tag_name("Method") || n.has_tag_name("Property")).flat_map(names_in));
    }

    fn bodies(&mut self, owner: Node) -> Vec<Statement> {
        let mut statements = Vec::new();
        for code in children(owner, "body").flat_map(|body| body.children()).filter(Node::is_element) {
            match code.tag_name().name() {
                "ST" => statements.extend(self.statements(code)),
                "LD" => statements.extend(self.diagram(code)),
                // It is read only to learn what it writes.
                "FBD" => {
                    statements.push(Statement::Disrupt(Unsupported::new("the language FBD", tag_span(code))));
                    statements.extend(self.diagram(code));
                }
                "documentation" => {}
                // CODESYS writes a CFC here, beside an empty ST body.
                "addData" => {
                    let charts = code.children().flat_map(|data| data.children());
                    let charts = charts.filter(|chart| chart.descendants().any(|part| part.has_attribute("localId")));
                    statements.extend(
                        charts.map(|chart| unread(chart, &format!("the language {}", chart.tag_name().name()))),
                    );
                }
                language => statements.push(unread(code, &format!("the language {language}"))),
            }
        }
        if child(owner, "body").and_then(|body| body.first_element_child()).is_none() {
            statements.push(Statement::Clobber(
                Reach::Everything,
                Unsupported::new("a unit whose body is not in the file", tag_span(owner)),
            ));
        }
        statements
    }
}

fn type_name(holder: Node) -> String {
    match holder.first_element_child() {
        Some(derived) if derived.has_tag_name("derived") => name_of(derived),
        kind => kind.map_or("that is missing", |kind| kind.tag_name().name()).to_owned(),
    }
}
