//! Cuts traces down to few frames and few changes of input.
//!
//! First the shortest trace is searched for, which also sets no input that it does not need. Then,
//! and above all where that search is too costly, pieces are cut out for as long as the trace still fails.

use std::ops::Range;

use super::slice::Slice;
use super::solver::Solver;
use super::unroll::Unrolling;
use crate::prove::check::replays;
use crate::prove::effort::{Budget, Clock, in_parallel};
use crate::prove::{Circuit, Lit, Trace};

const DEEPEST_SEARCH: usize = 64;
const TICKS_TO_SEARCH: u64 = 1_000_000;
const TICKS_TO_CUT: u64 = 20_000_000;
const TRACES_IN_A_SHARE: usize = 64;

/// The traces are given with the numbers of their bad literals, and come back in the same order.
pub fn shorten(circuit: &Circuit, mut traces: Vec<(usize, Trace)>, jobs: usize, clock: Clock) -> Vec<(usize, Trace)> {
    search(circuit, &mut traces, jobs, clock);
    let shares: Vec<_> = traces.chunks(TRACES_IN_A_SHARE).collect();
    let cut_share = |share: &&[(usize, Trace)]| {
        let mut share = share.to_vec();
        for piece in [Piece::Frame, Piece::Change] {
            cut(circuit, &mut share, piece, &Budget::new(clock, TICKS_TO_CUT));
        }
        share
    };
    in_parallel(jobs, &shares, cut_share).into_iter().flatten().collect()
}

fn search(circuit: &Circuit, traces: &mut [(usize, Trace)], jobs: usize, clock: Clock) {
    let mut run = Unrolling::from_initial_state(circuit);
    let (mut pending, mut frames): (Vec<usize>, _) = ((0..traces.len()).collect(), 0..2);
    while !pending.is_empty() && frames.start < DEEPEST_SEARCH {
        let mut goals: Vec<(usize, Vec<Lit>)> = Vec::new();
        for index in pending.drain(..) {
            if run.is_full() || clock.has_stopped() {
                return;
            }
            let (bad, trace) = &traces[index];
            let goal = |frame| {
                let (bad, allowed) = (run.at(circuit.bads[*bad], frame), run.allowed(frame));
                let goal = run.flat.and(bad, allowed);
                run.flat.add_bad(goal);
                goal
            };
            goals.push((index, (frames.start..frames.end.min(trace.frames.len())).map(goal).collect()));
        }
        let slice = Slice::new(&run.flat, goals.iter().flat_map(|(_, goals)| goals).copied());
        let shares: Vec<_> = goals.chunks(goals.len().div_ceil(16).max(TRACES_IN_A_SHARE)).collect();
        let answers = in_parallel(jobs, &shares, |share| {
            let mut solver = Solver::new(&slice);
            let earliest = |(_, goals): &(usize, Vec<Lit>)| {
                let budget = Budget::new(clock, TICKS_TO_SEARCH + slice.size() * 4);
                for (frame, &goal) in frames.clone().zip(goals) {
                    if solver.solve(0, &[slice.image(goal)], &[], &budget)? {
                        return Ok(Some(run.trace(frame + 1, |lit| solver.needed_value(slice.find(lit)?))));
                    }
                }
                Ok::<_, crate::prove::effort::Exhausted>(None)
            };
            share.iter().map(earliest).collect::<Vec<_>>()
        });
        for (&(index, _), answer) in goals.iter().zip(answers.into_iter().flatten()) {
            match answer {
                Ok(Some(trace)) => traces[index].1 = trace,
                Ok(None) if traces[index].1.frames.len() > frames.end => pending.push(index),
                _ => {}
            }
        }
        frames = frames.end..frames.end * 2;
    }
}

#[derive(Clone, Copy)]
enum Piece {
    Frame,
    /// One input's change from one frame to the next. Before the first frame all are false.
    Change,
}

impl Piece {
    fn count(self, trace: &Trace) -> usize {
        match self {
            Self::Frame => trace.frames.len(),
            Self::Change => changes(trace).len(),
        }
    }

    fn remove(self, trace: &Trace, pieces: Range<usize>) -> Trace {
        let mut frames = trace.frames.clone();
        match self {
            Self::Frame => drop(frames.drain(pieces)),
            Self::Change => {
                let mut kept = changes(trace);
                kept.drain(pieces);
                let mut inputs = vec![Vec::new(); frames.len()];
                for switches in kept.chunk_by(|a, b| a.0 == b.0).flat_map(|of_one_input| of_one_input.chunks(2)) {
                    let ((input, rise), fall) =
                        (switches[0], switches.get(1).map_or(frames.len(), |&(_, frame)| frame));
                    inputs[rise..fall].iter_mut().for_each(|frame| frame.push(input));
                }
                frames = inputs.into_iter().map(Into::into).collect();
            }
        }
        Trace { initially_true: trace.initially_true.clone(), frames }
    }
}

/// Each input with each frame in which it changes, in order.
fn changes(trace: &Trace) -> Vec<(u32, usize)> {
    let (mut changes, mut before): (_, &[u32]) = (Vec::new(), &[]);
    for (frame, now) in trace.frames.iter().enumerate() {
        for (these, others) in [(before, &now[..]), (now, before)] {
            changes
                .extend(these.iter().filter(|input| others.binary_search(input).is_err()).map(|&input| (input, frame)));
        }
        before = now;
    }
    changes.sort_unstable();
    changes
}

/// Where the next cut is tried in a trace of `count` pieces. Cuts halve in width each time that the end is reached.
struct Blade {
    count: usize,
    width: usize,
    position: usize,
}

fn cut(circuit: &Circuit, traces: &mut [(usize, Trace)], piece: Piece, budget: &Budget) {
    let blade = |(_, trace): &(usize, Trace)| {
        let count = piece.count(trace);
        Blade { count, width: count.next_power_of_two() / 2 + usize::from(count == 1), position: 0 }
    };
    let mut blades: Vec<Blade> = traces.iter().map(blade).collect();
    loop {
        let active: Vec<usize> = (0..traces.len()).filter(|&index| blades[index].width > 0).collect();
        let mut tries = Vec::new();
        for &index in &active {
            let (Blade { count, width, position }, trace) = (&mut blades[index], &traces[index].1);
            for start in (*position..*count).step_by(*width).take(64 / active.len()) {
                *position = (start + *width).min(*count);
                tries.push((index, start..*position, piece.remove(trace, start..*position)));
            }
        }
        let longest = tries.iter().map(|(.., trace)| trace.frames.len()).max().unwrap_or(0);
        let settings: usize = tries.iter().flat_map(|(.., trace)| &trace.frames).map(|frame| frame.len() + 2).sum();
        if active.is_empty() || budget.spend((longest * circuit.nodes.len() / 6 + settings) as u64).is_err() {
            return;
        }
        let valid =
            replays(circuit, &tries.iter().map(|(index, _, trace)| (traces[*index].0, trace)).collect::<Vec<_>>());
        let mut successes: Vec<_> =
            tries.into_iter().zip(valid).filter_map(|(tried, valid)| valid.then_some(tried)).collect();
        successes.dedup_by_key(|(index, ..)| *index);
        for (index, pieces, trace) in successes {
            (blades[index].count, blades[index].position) = (piece.count(&trace), pieces.start);
            traces[index].1 = trace;
        }
        for blade in blades.iter_mut().filter(|blade| blade.position >= blade.count) {
            (blade.width, blade.position) = (blade.width / 2, 0);
        }
    }
}
