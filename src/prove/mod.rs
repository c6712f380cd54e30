//! Decides whether a circuit can reach its bad states. It knows nothing of railways or ladders.

mod circuit;
mod unroll;
mod verdict;

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

pub use circuit::{Circuit, Lit};
pub use verdict::{Engine, Options, Outcome, Progress, Proof, Trace, Verdict};

use unroll::Unrolling;

/// Gives a verdict for each bad literal.
pub fn prove(circuit: &Circuit, options: &Options) -> Outcome {
    let stopped = || options.stop.load(Ordering::Relaxed) || options.deadline.is_some_and(|end| Instant::now() > end);
    let mut outcome =
        Outcome { verdicts: vec![Verdict::Unknown { depth: 0 }; circuit.bads.len()], ..Outcome::default() };
    let mut base = Unrolling::new(circuit, varisat::Solver::new(), true);
    for frame in 0..12 {
        base.constrain(frame);
        if !base.satisfiable(&[]) {
            outcome.longest_run = Some(frame);
            break;
        }
        for (verdict, &bad) in outcome.verdicts.iter_mut().zip(&circuit.bads) {
            if stopped() || !matches!(verdict, Verdict::Unknown { .. }) {
                continue;
            }
            let reached = base.load(bad, frame);
            if base.satisfiable(&[reached]) {
                *verdict = Verdict::Violated { engine: Engine::Bmc, trace: Arc::new(base.trace(frame + 1)) };
                continue;
            }
            let mut step = Unrolling::new(circuit, varisat::Solver::new(), false);
            for earlier in 0..=frame + 1 {
                step.constrain(earlier);
                step.require(&[bad ^ (earlier <= frame)], earlier);
            }
            *verdict = if step.satisfiable(&[]) {
                Verdict::Unknown { depth: frame + 1 }
            } else {
                outcome.proof.steps.push(verdict::Step { depth: frame + 1, clauses: vec![vec![!bad]] });
                Verdict::Proved { engine: Engine::KInduction }
            };
        }
    }
    outcome
}
