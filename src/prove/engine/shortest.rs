//! Finds the shortest runs that make literals true, for as long as that is cheap.
//! Such a run sets no input that it does not need.

use super::slice::Slice;
use super::solver::Solver;
use super::unroll::Unrolling;
use crate::prove::effort::{Budget, Clock, Exhausted, in_parallel};
use crate::prove::{Circuit, Lit, Trace};

const TARGETS_IN_A_SHARE: usize = 256;
const MOST_SHARES: usize = 16;

/// Each target is a literal and the most frames that its run may have. `patience` is the ticks for one attempt.
pub fn shortest(
    circuit: &Circuit,
    targets: &[(Lit, usize)],
    patience: u64,
    jobs: usize,
    clock: Clock,
) -> Vec<Option<Trace>> {
    let mut traces = vec![None; targets.len()];
    let mut run = Unrolling::from_initial_state(circuit);
    let (mut pending, mut frames): (Vec<usize>, _) = ((0..targets.len()).collect(), 0..2);
    while !pending.is_empty() {
        let mut goals: Vec<(usize, Vec<Lit>)> = Vec::new();
        for index in pending.drain(..) {
            if run.is_full() || clock.has_stopped() {
                return traces;
            }
            let (target, longest) = targets[index];
            let goal = |frame| {
                let (reached, allowed) = (run.at(target, frame), run.allowed(frame));
                let goal = run.flat.and(reached, allowed);
                run.flat.add_bad(goal);
                goal
            };
            goals.push((index, (frames.start..frames.end.min(longest)).map(goal).collect()));
        }
        let slice = Slice::new(&run.flat, goals.iter().flat_map(|(_, goals)| goals).copied());
        let shares: Vec<_> = goals.chunks(goals.len().div_ceil(MOST_SHARES).max(TARGETS_IN_A_SHARE)).collect();
        let answers = in_parallel(jobs, &shares, |share| {
            let mut solver = Solver::new(&slice);
            let earliest = |(_, goals): &(usize, Vec<Lit>)| -> Result<_, Exhausted> {
                let budget = Budget::new(clock, patience + slice.size());
                for (frame, &goal) in frames.clone().zip(goals) {
                    if solver.solve(0, &[slice.image(goal)], &[], &budget)? {
                        return Ok(Some(run.trace(frame + 1, |lit| solver.needed_value(slice.find(lit)?))));
                    }
                }
                Ok(None)
            };
            share.iter().map(earliest).collect::<Vec<_>>()
        });
        for (&(index, _), answer) in goals.iter().zip(answers.into_iter().flatten()) {
            match answer {
                Ok(None) if targets[index].1 > frames.end => pending.push(index),
                answer => traces[index] = answer.ok().flatten(),
            }
        }
        frames = frames.end..frames.end + frames.end.div_ceil(2).max(2);
    }
    traces
}
