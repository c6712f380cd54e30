//! Small circuits, and the truth about them by visiting every state.

use std::collections::{BTreeSet, HashSet};

use fastrand::Rng;

use crate::prove::circuit::Node;
use crate::prove::{Circuit, Lit, Trace};

/// Rungs as a ladder has them: most coils hold themselves, and a coil read below its rung has its new value.
pub fn random_circuit(seed: u64) -> Circuit {
    let (mut random, mut circuit) = (Rng::with_seed(seed), Circuit::default());
    let mut contacts: Vec<Lit> = (0..random.usize(1..4)).map(|_| circuit.input("")).collect();
    let first_coil = contacts.len();
    let initials = [Some(false), Some(false), Some(false), Some(false), Some(false), Some(true), None];
    let coils: Vec<Lit> = (0..random.usize(3..9)).map(|_| circuit.latch("coil", initials[random.usize(..7)])).collect();
    contacts.extend(&coils);
    let series = |circuit: &mut Circuit, random: &mut Rng, contacts: &[Lit]| {
        circuit.all((0..random.usize(2..4)).map(|_| contacts[random.usize(..contacts.len())] ^ (random.u8(..3) == 0)))
    };
    for (number, &coil) in coils.iter().enumerate() {
        let [set, reset] = [(); 2].map(|()| series(&mut circuit, &mut random, &contacts));
        let held = circuit.and(coil, !reset);
        let next = match random.u8(..5) {
            0 => circuit.xor(coil, set),
            1 => coils[(number + 1) % coils.len()],
            _ => circuit.or(set, held),
        };
        circuit.set_next(coil, next);
        contacts[first_coil + number] = next;
    }
    let all = [&contacts[..], &coils].concat();
    for _ in 0..random.usize(..6).saturating_sub(3) {
        let forbidden = series(&mut circuit, &mut random, &all);
        circuit.constrain(!forbidden);
    }
    for pool in [&coils[..], &coils, &contacts[first_coil..], &contacts[first_coil..], &all, &all] {
        let bad = series(&mut circuit, &mut random, pool);
        circuit.add_bad(bad);
    }
    let hint = series(&mut circuit, &mut random, &coils);
    circuit.hint(!hint);
    circuit
}

/// Counts up to `top` for as long as an input stays true, as a timer does.
pub fn counter(circuit: &mut Circuit, width: usize, top: usize) -> Vec<Lit> {
    let running = circuit.input("running");
    let bits: Vec<Lit> = (0..width).map(|bit| circuit.latch(format!("bit {bit}"), Some(false))).collect();
    let mut carry = !equals(circuit, &bits, top);
    for &bit in &bits {
        let sum = circuit.xor(bit, carry);
        let next = circuit.and(sum, running);
        circuit.set_next(bit, next);
        carry = circuit.and(bit, carry);
    }
    bits
}

pub fn equals(circuit: &mut Circuit, bits: &[Lit], value: usize) -> Lit {
    circuit.all(bits.iter().enumerate().map(|(place, &bit)| bit ^ (value >> place & 1 == 0)))
}

pub fn delayed(circuit: &mut Circuit, lit: Lit) -> Lit {
    let latch = circuit.latch("delayed", Some(false));
    circuit.set_next(latch, lit);
    latch
}

/// True if one more pigeon than there are holes each have a hole to themselves.
pub fn pigeonholes(circuit: &mut Circuit, holes: usize) -> Lit {
    let (mut taken, mut rules) = (vec![Lit::FALSE; holes], Vec::new());
    for _ in 0..=holes {
        let sits: Vec<Lit> = (0..holes).map(|_| circuit.input("")).collect();
        rules.push(circuit.any(sits.iter().copied()));
        for (taken, sits) in taken.iter_mut().zip(sits) {
            rules.push(!circuit.and(*taken, sits));
            *taken = circuit.or(*taken, sits);
        }
    }
    circuit.all(rules)
}

/// The value of every node in one frame.
pub struct Frame(Vec<bool>);

impl Frame {
    /// `None` if it breaks a constraint.
    fn new(circuit: &Circuit, state: &[bool], input: impl Fn(u32) -> bool) -> Option<Self> {
        let mut frame = Self(Vec::new());
        for node in &circuit.nodes {
            frame.0.push(match *node {
                Node::False => false,
                Node::Input(number) => input(number),
                Node::Latch(number) => state[number as usize],
                Node::And(a, b) => frame.holds(a) && frame.holds(b),
            });
        }
        circuit.constraints.iter().all(|&lit| frame.holds(lit)).then_some(frame)
    }

    pub fn holds(&self, lit: Lit) -> bool {
        self.0[lit.node()] != lit.is_negated()
    }

    fn next(&self, circuit: &Circuit) -> Vec<bool> {
        circuit.latches.iter().map(|latch| self.holds(latch.next)).collect()
    }
}

pub fn breaks(circuit: &Circuit, bad: usize, trace: &Trace) -> bool {
    let initial = |(number, latch): (u32, &crate::prove::circuit::Latch)| {
        latch.initial.unwrap_or(trace.initially_true.contains(&number))
    };
    let (mut state, mut broken): (Vec<bool>, _) = ((0..).zip(&circuit.latches).map(initial).collect(), false);
    for inputs in &trace.frames {
        let Some(frame) = Frame::new(circuit, &state, |input| inputs.contains(&input)) else { return false };
        (state, broken) = (frame.next(circuit), frame.holds(circuit.bads[bad]));
    }
    broken
}

pub struct Truth {
    /// For each bad literal, the frames of its shortest trace.
    pub shortest: Vec<Option<usize>>,
    /// Every frame of every run.
    pub frames: Vec<Frame>,
}

impl Truth {
    pub fn of(circuit: &Circuit) -> Self {
        let start = |bits: usize| {
            circuit.latches.iter().enumerate().map(|(n, l)| l.initial.unwrap_or(bits >> n & 1 == 1)).collect()
        };
        let mut layer: BTreeSet<Vec<bool>> = (0..1 << circuit.latches.len()).map(start).collect();
        let mut seen: HashSet<Vec<bool>> = layer.iter().cloned().collect();
        let mut truth = Self { shortest: vec![None; circuit.bads.len()], frames: Vec::new() };
        for length in 1.. {
            for state in std::mem::take(&mut layer) {
                for frame in (0..1 << circuit.inputs.len())
                    .filter_map(|bits| Frame::new(circuit, &state, |n| bits >> n & 1 == 1))
                {
                    for (shortest, &bad) in truth.shortest.iter_mut().zip(&circuit.bads) {
                        *shortest = shortest.or(frame.holds(bad).then_some(length));
                    }
                    layer.extend(Some(frame.next(circuit)).filter(|next| seen.insert(next.clone())));
                    truth.frames.push(frame);
                }
            }
            if layer.is_empty() {
                break;
            }
        }
        truth
    }
}
