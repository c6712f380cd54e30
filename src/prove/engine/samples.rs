//! States that are known to be reachable, with the way to each. They are stored in blocks of 64.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::slice::Slice;
use crate::prove::{Lit, Trace};

/// 64 times the block, plus the lane.
pub type Sample = usize;

/// How the states of a block were reached.
pub struct Arrival {
    pub from: [u32; 64],
    pub inputs: Vec<u64>,
    /// The lanes in which no frame passed, because no inputs were found that keep the constraints.
    pub stalled: u64,
}

pub struct Samples<'a> {
    pub slice: &'a Slice,
    /// For each latch, its value in each block.
    signatures: Vec<Vec<u64>>,
    ones: Vec<u32>,
    /// For each block. Initial states have none.
    arrivals: Vec<Option<Box<Arrival>>>,
}

impl<'a> Samples<'a> {
    pub fn new(slice: &'a Slice) -> Self {
        let latches = slice.latches.len();
        Self { slice, signatures: vec![Vec::new(); latches], ones: vec![0; latches], arrivals: Vec::new() }
    }

    pub fn blocks(&self) -> usize {
        self.arrivals.len()
    }

    /// How many blocks fit in the memory that samples may take.
    pub fn capacity(&self) -> usize {
        (40_000_000 / (self.slice.inputs.len() + self.slice.latches.len() + 40)).clamp(64, 60_000)
    }

    pub fn push(&mut self, state: &[u64], arrival: Option<Arrival>) {
        for ((signature, ones), &word) in self.signatures.iter_mut().zip(&mut self.ones).zip(state) {
            signature.push(word);
            *ones += word.count_ones();
        }
        self.arrivals.push(arrival.map(Box::new));
    }

    /// The values of a literal's latch, whatever the literal's sign.
    pub fn signature(&self, lit: Lit) -> &[u64] {
        &self.signatures[lit.node() - self.slice.latches.start]
    }

    /// The inputs that led to a block, if any did.
    pub fn inputs(&self, block: usize) -> &[u64] {
        self.arrivals[block].as_ref().map_or(&[], |arrival| &arrival.inputs)
    }

    pub fn word(&self, lit: Lit, block: usize) -> u64 {
        self.signature(lit)[block] ^ lit.sign_mask()
    }

    pub fn holds(&self, lit: Lit, sample: Sample) -> bool {
        self.word(lit, sample / 64) >> (sample % 64) & 1 == 1
    }

    /// In how many samples the literal is true.
    pub fn count(&self, lit: Lit) -> u32 {
        let ones = self.ones[lit.node() - self.slice.latches.start];
        if lit.is_negated() { self.blocks() as u32 * 64 - ones } else { ones }
    }

    /// The first sample, from this block on, in which all the literals are true.
    pub fn find(&self, cube: impl Iterator<Item = Lit> + Clone, first_block: usize) -> Option<Sample> {
        const STRIDE: usize = 32;
        (first_block..self.blocks()).step_by(STRIDE).find_map(|start| {
            let mut words = [!0; STRIDE];
            let words = &mut words[..STRIDE.min(self.blocks() - start)];
            for lit in cube.clone() {
                words
                    .iter_mut()
                    .zip(&self.signature(lit)[start..])
                    .for_each(|(word, bits)| *word &= bits ^ lit.sign_mask());
                if words.iter().fold(0, |any, word| any | word) == 0 {
                    return None;
                }
            }
            let offset = words.iter().position(|&word| word != 0)?;
            Some((start + offset) * 64 + words[offset].trailing_zeros() as usize)
        })
    }

    /// The runs that end in these samples.
    pub fn traces(&self, ends: impl IntoIterator<Item = Sample>) -> Vec<Trace> {
        let mut known: FxHashMap<Sample, Arc<[u32]>> = FxHashMap::default();
        let trace = |mut sample: Sample| {
            let mut frames = Vec::new();
            while let Some(arrival) = &self.arrivals[sample / 64] {
                let set = |word: u64| word >> (sample % 64) & 1 == 1;
                if !set(arrival.stalled) {
                    let inputs = arrival.inputs.iter().zip(&self.slice.numbers[self.slice.inputs.clone()]);
                    let true_inputs = inputs.filter(|&(&word, _)| set(word)).map(|(_, &number)| number);
                    frames.push(known.entry(sample).or_insert_with(|| true_inputs.collect()).clone());
                }
                sample = arrival.from[sample % 64] as Sample;
            }
            frames.reverse();
            let latches = self.slice.latches.clone().map(Lit::of);
            Trace { initially_true: self.slice.undefined(latches.filter(|&lit| self.holds(lit, sample))), frames }
        };
        ends.into_iter().map(trace).collect()
    }
}
