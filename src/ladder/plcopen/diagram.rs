//! A ladder diagram as a graph of elements. The format has no rungs, only connections.

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::{child, children};
use crate::ladder::CoilOrder;

pub(super) struct Element<'a> {
    pub node: Node<'a, 'a>,
    pub kind: &'a str,
    /// The elements that feed it.
    pub sources: Vec<usize>,
    pub feeds_others: bool,
    /// Its `executionOrderId`, if that is above 0.
    pub rank: Option<u64>,
    x: f64,
    y: f64,
    /// The same for elements that are wired together.
    pub network: usize,
}

pub(super) struct Diagram<'a> {
    pub elements: Vec<Element<'a>>,
    /// `None` for an id that two elements have.
    ids: FxHashMap<&'a str, Option<usize>>,
    /// CODESYS and TwinCAT put everything at 0,0.
    has_positions: bool,
    /// Whether networks have titles, and so the numbers that the editor shows.
    pub numbered: bool,
}

/// Beremiz takes coils that are closer than this in height to be on one line.
const LINE_HEIGHT: f64 = 10.0;

/// The pins of a block, from one of its three lists.
pub(super) fn pins<'a>(block: Node<'a, 'a>, list: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    children(block, list).flat_map(|list| children(list, "variable"))
}

/// The connections into an element or a pin.
pub(super) fn connections<'a>(node: Node<'a, 'a>) -> impl Iterator<Item = Node<'a, 'a>> {
    children(node, "connectionPointIn").flat_map(|point| children(point, "connection"))
}

impl<'a> Diagram<'a> {
    pub fn new(body: Node<'a, 'a>) -> Self {
        let mut diagram =
            Self { elements: Vec::new(), ids: FxHashMap::default(), has_positions: false, numbered: false };
        let (mut connectors, mut titles) = (FxHashMap::<String, Vec<usize>>::default(), 0);
        for (index, node) in body.children().filter(Node::is_element).enumerate() {
            let kind = node.tag_name().name();
            let [x, y] = ["x", "y"].map(|axis| {
                child(node, "position").and_then(|at| at.attribute(axis)?.trim().parse().ok()).unwrap_or(0.0)
            });
            let rank = node.attribute("executionOrderId").and_then(|id| id.trim().parse().ok()).filter(|&id| id > 0);
            if let Some(id) = node.attribute("localId") {
                diagram.ids.entry(id.trim()).and_modify(|known| *known = None).or_insert(Some(index));
            }
            if kind == "connector" {
                connectors.entry(node.attribute("name").unwrap_or_default().to_lowercase()).or_default().push(index);
            }
            titles += usize::from(
                kind == "vendorElement" && node.descendants().any(|n| n.is_text() && n.text() == Some("networktitle")),
            );
            diagram.has_positions |= x != 0.0 || y != 0.0;
            let sources = Vec::new();
            diagram.elements.push(Element {
                node,
                kind,
                sources,
                feeds_others: false,
                rank,
                x,
                y,
                network: titles.max(1),
            });
        }
        for index in 0..diagram.elements.len() {
            let Element { node, kind, .. } = diagram.elements[index];
            let ends = pins(node, "inputVariables").chain(pins(node, "inOutVariables")).chain([node]);
            let sources: Vec<usize> = match kind {
                "rightPowerRail" => continue,
                "continuation" => match connectors.get(&node.attribute("name").unwrap_or_default().to_lowercase()) {
                    Some(connectors) if connectors.len() == 1 => connectors.clone(),
                    _ => continue,
                },
                _ => ends.flat_map(connections).filter_map(|connection| diagram.source(connection)).collect(),
            };
            sources.iter().for_each(|&source| diagram.elements[source].feeds_others = true);
            diagram.elements[index].sources = sources;
        }
        diagram.numbered = titles > 0;
        if !diagram.numbered {
            diagram.find_networks();
        }
        diagram
    }

    pub fn source(&self, connection: Node) -> Option<usize> {
        *self.ids.get(connection.attribute("refLocalId")?.trim())?
    }

    fn find_networks(&mut self) {
        let mut leaders: Vec<usize> = (0..self.elements.len()).collect();
        fn leader(leaders: &mut [usize], mut index: usize) -> usize {
            while leaders[index] != index {
                leaders[index] = leaders[leaders[index]];
                index = leaders[index];
            }
            index
        }
        for (index, element) in self.elements.iter().enumerate() {
            for &source in element.sources.iter().filter(|&&source| self.elements[source].kind != "leftPowerRail") {
                let (own, other) = (leader(&mut leaders, index), leader(&mut leaders, source));
                leaders[own] = other;
            }
        }
        for (index, element) in self.elements.iter_mut().enumerate() {
            element.network = leader(&mut leaders, index);
        }
    }

    /// The elements that have an effect, in the order in which they are run. Each first runs whatever feeds it.
    pub fn schedule(&self, order: CoilOrder) -> Vec<usize> {
        let passive =
            ["leftPowerRail", "rightPowerRail", "contact", "inVariable", "connector", "continuation", "comment"];
        let is_active = |element: &Element| match element.kind {
            "block" => self.has_positions || element.rank.is_some() || !element.feeds_others,
            kind => !passive.contains(&kind) && !["documentation", "addData"].contains(&kind),
        };
        let mut active: Vec<usize> =
            (0..self.elements.len()).filter(|&index| is_active(&self.elements[index])).collect();
        if order == CoilOrder::Position {
            active.sort_by(|&a, &b| self.elements[a].y.total_cmp(&self.elements[b].y));
            let mut rest = &mut active[..];
            while let Some(&first) = rest.first() {
                let length =
                    rest.iter().take_while(|&&i| self.elements[i].y - self.elements[first].y < LINE_HEIGHT).count();
                let (line, later) = rest.split_at_mut(length.max(1));
                line.sort_by(|&a, &b| self.elements[a].x.total_cmp(&self.elements[b].x));
                rest = later;
            }
        }
        // Beremiz and OpenPLC call the blocks that no coil needs after all the coils.
        active.sort_by_key(|&index| {
            let element = &self.elements[index];
            (element.rank.unwrap_or(u64::MAX), self.has_positions && element.kind == "block")
        });
        active.extend((0..self.elements.len()).filter(|&index| self.elements[index].kind == "block"));
        active
    }
}
