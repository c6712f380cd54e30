//! Writes a circuit as AIGER 1.9.

use crate::prove::circuit::Node;
use crate::prove::{Circuit, Lit};

/// Inputs, latches and bad states keep their numbers and names.
pub fn write(circuit: &Circuit, bad_names: &[String], binary: bool) -> Vec<u8> {
    let Circuit { inputs, latches, bads, constraints, .. } = circuit;
    let nexts = latches.iter().map(|latch| latch.next);
    let used = circuit.influence(nexts.chain(bads.iter().chain(constraints).copied()));
    let gates = circuit.nodes.iter().enumerate().filter_map(|(node, kind)| match *kind {
        Node::And(a, b) if used[node] => Some((Lit::of(node), a, b)),
        _ => None,
    });
    let gates: Vec<_> = gates.collect();

    let order = inputs.iter().map(|input| input.lit).chain(latches.iter().map(|latch| latch.lit));
    let mut images = vec![Lit::FALSE; circuit.nodes.len()];
    for (variable, lit) in (1..).zip(order.chain(gates.iter().map(|gate| gate.0))) {
        images[lit.node()] = Lit::of(variable);
    }
    let code = |lit: Lit| lit.mapped(&images).code();

    let mut file = Vec::new();
    let mut line = |text: String| file.extend(text.bytes().chain(*b"\n"));
    let (i, l, a) = (inputs.len(), latches.len(), gates.len());
    let form = if binary { "aig" } else { "aag" };
    line(format!("{form} {} {i} {l} 0 {a} {} {}", i + l + a, bads.len(), constraints.len()));
    if !binary {
        inputs.iter().for_each(|input| line(code(input.lit).to_string()));
    }
    for latch in latches {
        let own = if binary { String::new() } else { format!("{} ", code(latch.lit)) };
        line(format!("{own}{} {}", code(latch.next), latch.initial.map_or(code(latch.lit), usize::from)));
    }
    bads.iter().chain(constraints).for_each(|&lit| line(code(lit).to_string()));

    for (gate, a, b) in gates {
        let (gate, a, b) = (code(gate), code(a).max(code(b)), code(a).min(code(b)));
        if binary {
            push_number(&mut file, gate - a);
            push_number(&mut file, a - b);
        } else {
            file.extend(format!("{gate} {a} {b}\n").bytes());
        }
    }
    push_symbols(&mut file, 'i', inputs.iter().map(|input| &*input.name));
    push_symbols(&mut file, 'l', latches.iter().map(|latch| &*latch.name));
    push_symbols(&mut file, 'b', bad_names.iter().map(String::as_str).take(bads.len()));
    file
}

/// Seven bits a byte, lowest first. The top bit says that more follow.
fn push_number(file: &mut Vec<u8>, mut number: usize) {
    while number > 0x7F {
        file.push(number as u8 | 0x80);
        number >>= 7;
    }
    file.push(number as u8);
}

fn push_symbols<'a>(file: &mut Vec<u8>, kind: char, names: impl Iterator<Item = &'a str>) {
    for (position, name) in names.enumerate().filter(|(_, name)| !name.is_empty()) {
        file.extend(format!("{kind}{position} {}\n", name.replace(char::is_control, " ")).bytes());
    }
}
