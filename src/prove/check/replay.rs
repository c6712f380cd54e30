//! Runs traces on the circuit, 64 at a time.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::prove::circuit::Node;
use crate::prove::{Circuit, Lit, Trace};

/// For each bad literal's number and trace, whether the trace keeps the constraints and ends with it true.
pub fn replays(circuit: &Circuit, claims: &[(usize, &Trace)]) -> Vec<bool> {
    let mut longest_first: Vec<usize> = (0..claims.len()).collect();
    longest_first.sort_by_key(|&claim| Reverse(claims[claim].1.frames.len()));

    // A trace that is the beginning of another needs no run of its own.
    let mut runs: Vec<(&Trace, Vec<usize>)> = Vec::new();
    let mut latest_run = FxHashMap::default();
    for claim in longest_first {
        let trace = claims[claim].1;
        let Some(first) = trace.frames.first() else { continue };
        let run = latest_run.entry(Arc::as_ptr(first)).or_insert(runs.len());
        if !runs.get(*run).is_some_and(|(longer, _)| begins(trace, longer)) {
            *run = runs.len();
            runs.push((trace, Vec::new()));
        }
        runs[*run].1.push(claim);
    }

    let mut valid = vec![false; claims.len()];
    for runs in runs.chunks_mut(64) {
        let mut state: Vec<u64> =
            circuit.latches.iter().map(|l| if l.initial == Some(true) { !0 } else { 0 }).collect();
        for (lane, (trace, _)) in runs.iter().enumerate() {
            let undefined = trace.initially_true.iter().filter(|&&l| circuit.latches[l as usize].initial.is_none());
            undefined.for_each(|&latch| state[latch as usize] |= 1 << lane);
        }
        let mut allowed = !0;
        for frame in 0..runs[0].0.frames.len() {
            let mut inputs = vec![0; circuit.inputs.len()];
            for (lane, (trace, _)) in runs.iter().enumerate().filter(|(_, run)| frame < run.0.frames.len()) {
                trace.frames[frame].iter().for_each(|&input| inputs[input as usize] |= 1 << lane);
            }
            let values = evaluate(circuit, &state, &inputs);
            allowed = circuit.constraints.iter().fold(allowed, |allowed, &lit| allowed & value(&values, lit));
            for (lane, (_, waiting)) in runs.iter_mut().enumerate() {
                while let Some(claim) = waiting.pop_if(|claim| claims[*claim].1.frames.len() == frame + 1) {
                    valid[claim] = (allowed & value(&values, circuit.bads[claims[claim].0])) >> lane & 1 == 1;
                }
            }
            state = circuit.latches.iter().map(|latch| value(&values, latch.next)).collect();
        }
    }
    valid
}

fn begins(trace: &Trace, longer: &Trace) -> bool {
    trace.initially_true == longer.initially_true
        && trace.frames.iter().zip(&longer.frames).all(|(a, b)| Arc::ptr_eq(a, b))
}

fn value(values: &[u64], lit: Lit) -> u64 {
    values[lit.node()] ^ lit.sign_mask()
}

fn evaluate(circuit: &Circuit, state: &[u64], inputs: &[u64]) -> Vec<u64> {
    let mut values = Vec::with_capacity(circuit.nodes.len());
    for node in &circuit.nodes {
        values.push(match *node {
            Node::False => 0,
            Node::Input(input) => inputs[input as usize],
            Node::Latch(latch) => state[latch as usize],
            Node::And(a, b) => value(&values, a) & value(&values, b),
        });
    }
    values
}
