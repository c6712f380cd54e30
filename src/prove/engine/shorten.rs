//! Cuts traces down to few frames and few changes of input.
//!
//! First the shortest trace is searched for, which also sets no input that it does not need. Then,
//! and above all where that search is too costly, pieces are cut out for as long as the trace still fails.

use std::ops::Range;

use super::shortest::shortest;
use crate::prove::check::replays;
use crate::prove::effort::{Budget, Clock, in_parallel};
use crate::prove::{Circuit, Trace};

const DEEPEST_SEARCH: usize = 64;
const TICKS_TO_SEARCH: u64 = 1_000_000;
const TICKS_TO_CUT: u64 = 20_000_000;
const TRACES_IN_A_SHARE: usize = 64;

/// The traces are given with the numbers of their bad literals, and come back in the same order.
pub fn shorten(circuit: &Circuit, traces: Vec<(usize, Trace)>, jobs: usize, clock: Clock) -> Vec<(usize, Trace)> {
    let target = |(bad, trace): &(usize, Trace)| (circuit.bads[*bad], trace.frames.len().min(DEEPEST_SEARCH));
    let found = shortest(circuit, &traces.iter().map(target).collect::<Vec<_>>(), TICKS_TO_SEARCH, jobs, clock);
    let stock = |((bad, trace), found): (_, Option<Trace>)| Stock {
        bad,
        is_shortest: found.is_some(),
        trace: found.unwrap_or(trace),
    };
    let stock: Vec<Stock> = traces.into_iter().zip(found).map(stock).collect();
    let cut_share = |share: &&[Stock]| {
        let mut share = share.to_vec();
        for piece in [Piece::Frame, Piece::Change].into_iter().take_while(|_| !clock.has_stopped()) {
            cut(circuit, &mut share, piece, &Budget::new(clock, TICKS_TO_CUT));
        }
        share
    };
    let shares: Vec<_> = stock.chunks(TRACES_IN_A_SHARE).collect();
    in_parallel(jobs, &shares, cut_share).into_iter().flatten().map(|stock| (stock.bad, stock.trace)).collect()
}

#[derive(Clone)]
struct Stock {
    bad: usize,
    trace: Trace,
    is_shortest: bool,
}

#[derive(Clone, Copy)]
enum Piece {
    Frame,
    /// One input's change from one frame to the next. Before the first frame all are false.
    Change,
}

/// Where the next cut is tried in a trace. Cuts halve in width each time that the end is reached.
struct Blade {
    changes: Vec<(u32, usize)>,
    count: usize,
    width: usize,
    position: usize,
}

impl Piece {
    fn blade(self, trace: &Trace, width: usize, position: usize) -> Blade {
        let changes = if let Self::Change = self { changes(trace) } else { Vec::new() };
        let count = if let Self::Change = self { changes.len() } else { trace.frames.len() };
        Blade { changes, count, width: width.min(count.next_power_of_two()), position }
    }

    fn remove(self, trace: &Trace, blade: &Blade, pieces: Range<usize>) -> Trace {
        let mut frames = trace.frames.clone();
        match self {
            Self::Frame => drop(frames.drain(pieces)),
            Self::Change => {
                // Without a change, its input has the other value from then on.
                let mut flipped = Vec::new();
                for (index, frame) in frames.iter_mut().enumerate() {
                    let removed = blade.changes[pieces.clone()].iter().filter(|&&(_, at)| at == index);
                    flipped = differences(&flipped, &removed.map(|&(input, _)| input).collect::<Vec<_>>());
                    if !flipped.is_empty() {
                        *frame = differences(frame, &flipped).into();
                    }
                }
            }
        }
        Trace { initially_true: trace.initially_true.clone(), frames }
    }
}

/// What is in just one of two ascending lists.
fn differences(mut a: &[u32], b: &[u32]) -> Vec<u32> {
    let mut differences = Vec::with_capacity(a.len() + b.len());
    for input in b {
        let (below, rest) = a.split_at(a.partition_point(|other| other < input));
        differences.extend(below);
        a = rest.strip_prefix(&[*input]).unwrap_or_else(|| {
            differences.push(*input);
            rest
        });
    }
    differences.extend(a);
    differences
}

/// Each input with each frame in which it changes, in order.
fn changes(trace: &Trace) -> Vec<(u32, usize)> {
    let (mut changes, mut before): (_, &[u32]) = (Vec::new(), &[]);
    for (frame, now) in trace.frames.iter().enumerate() {
        changes.extend(differences(before, now).into_iter().map(|input| (input, frame)));
        before = now;
    }
    changes.sort_unstable();
    changes
}

fn cut(circuit: &Circuit, stock: &mut [Stock], piece: Piece, budget: &Budget) {
    let widest = |stock: &Stock| match piece {
        _ if !stock.is_shortest => usize::MAX,
        Piece::Frame => 0,
        Piece::Change => 1,
    };
    let mut blades: Vec<Blade> = stock.iter().map(|stock| piece.blade(&stock.trace, widest(stock), 0)).collect();
    loop {
        let active: Vec<usize> = (0..stock.len()).filter(|&index| blades[index].width > 0).collect();
        let mut tries = Vec::new();
        for &index in &active {
            let blade = &mut blades[index];
            for start in (blade.position..blade.count).step_by(blade.width).take(64 / active.len()) {
                blade.position = (start + blade.width).min(blade.count);
                tries.push((index, start, piece.remove(&stock[index].trace, blade, start..blade.position)));
            }
        }
        let longest = tries.iter().map(|(.., trace)| trace.frames.len()).max().unwrap_or(0);
        let settings: usize = tries.iter().flat_map(|(.., trace)| &trace.frames).map(|frame| frame.len() / 4 + 2).sum();
        if active.is_empty() || budget.spend((longest * circuit.nodes.len() / 6 + settings) as u64).is_err() {
            return;
        }
        let valid =
            replays(circuit, &tries.iter().map(|(index, _, trace)| (stock[*index].bad, trace)).collect::<Vec<_>>());
        let mut successes: Vec<_> =
            tries.into_iter().zip(valid).filter_map(|(tried, valid)| valid.then_some(tried)).collect();
        successes.dedup_by_key(|(index, ..)| *index);
        for (index, start, trace) in successes {
            blades[index] = piece.blade(&trace, blades[index].width, start);
            stock[index].trace = trace;
        }
        for blade in blades.iter_mut().filter(|blade| blade.position >= blade.count) {
            (blade.width, blade.position) = (blade.width / 2, 0);
        }
    }
}
