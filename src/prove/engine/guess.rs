//! Guesses why a state cannot be reached: a few of its latch values that no sample has together.

use super::samples::{Sample, Samples};
use crate::prove::Lit;

/// Pairs are tried that have one of this many of the rarest literals.
const RAREST: usize = 8;
const LONGEST_GUESS: usize = 4;
/// That three or more literals never meet says little, unless chance would have brought them together this often.
const LEAST_EVIDENCE: f64 = 20.0;

pub enum Guess {
    /// No sample or initial state has all these literals.
    Unreachable(Vec<Lit>),
    /// This sample has the whole cube, or with `None` an initial state has.
    Reachable(Option<Sample>),
    /// The samples are too few to say.
    Unsure,
}

/// The blocks in which some literals are true together, with the lanes.
type Occurrences = Vec<(usize, u64)>;

pub fn guess(samples: &Samples, cube: &[Lit]) -> Guess {
    let mut cube = cube.to_vec();
    cube.sort_by_key(|&lit| samples.count(lit));
    let found = samples.find(cube.iter().copied(), 0);
    if found.is_some() || samples.slice.may_start(&cube) {
        return Guess::Reachable(found);
    }
    let mut chosen = match samples.count(cube[0]) {
        0 => vec![cube[0]],
        _ => most_surprising_pair(samples, &cube).unwrap_or_else(|| narrowest_subset(samples, &cube)),
    };
    let total = (samples.blocks() * 64) as f64;
    let expected = chosen.iter().fold(total, |expected, &lit| expected * f64::from(samples.count(lit)) / total);
    if chosen.len() > 2 && expected < LEAST_EVIDENCE || chosen.len() > LONGEST_GUESS {
        return Guess::Unsure;
    }
    samples.slice.exclude_start(&mut chosen, &cube);
    Guess::Unreachable(chosen)
}

fn occurrences(samples: &Samples, lit: Lit) -> Occurrences {
    samples
        .signature(lit)
        .iter()
        .map(|word| word ^ lit.sign_mask())
        .enumerate()
        .filter(|&(_, word)| word != 0)
        .collect()
}

/// Of the pairs that never meet, the one that chance would have brought together most often.
fn most_surprising_pair(samples: &Samples, rarest_first: &[Lit]) -> Option<Vec<Lit>> {
    let (mut best, mut best_evidence) = (None, 0);
    for (index, &rare) in rarest_first.iter().enumerate().take(RAREST).rev() {
        let evidence = |other| u64::from(samples.count(rare)) * u64::from(samples.count(other));
        let blocks = occurrences(samples, rare);
        let never_meets = |&&other: &&Lit| blocks.iter().all(|&(block, word)| word & samples.word(other, block) == 0);
        let others = rarest_first[index + 1..].iter().rev().take_while(|&&other| evidence(other) > best_evidence);
        if let Some(&other) = others.clone().find(never_meets) {
            (best, best_evidence) = (Some(vec![rare, other]), evidence(other));
        }
    }
    best
}

/// Adds the literal that leaves the fewest samples until none is left, then drops those that are not needed.
fn narrowest_subset(samples: &Samples, rarest_first: &[Lit]) -> Vec<Lit> {
    let mut chosen = vec![rarest_first[0]];
    let mut left = occurrences(samples, chosen[0]);
    while !left.is_empty() {
        let remaining = |&&lit: &&Lit| {
            left.iter().map(|&(block, word)| (word & samples.word(lit, block)).count_ones()).sum::<u32>()
        };
        let Some(&best) = rarest_first.iter().rev().min_by_key(remaining) else { break };
        chosen.push(best);
        left.retain_mut(|(block, word)| {
            *word &= samples.word(best, *block);
            *word != 0
        });
    }
    for lit in chosen.clone() {
        if samples.find(chosen.iter().copied().filter(|&other| other != lit), 0).is_none() {
            chosen.retain(|&other| other != lit);
        }
    }
    chosen
}
