//! Decides whether a circuit can reach its bad states. It knows nothing of railways or ladders.

pub mod aiger;
mod board;
mod check;
mod circuit;
mod dimacs;
mod effort;
mod engine;
mod schedule;
mod verdict;

pub use check::{Certificate, Proof};
pub use circuit::{Circuit, Lit};
pub use dimacs::{Question, dimacs};
pub use verdict::{Engine, Options, Outcome, Progress, Trace, Verdict};

/// Gives a verdict for each bad literal. No work goes on after it has returned.
pub fn prove(circuit: &Circuit, options: &Options) -> Outcome {
    let mut board = board::Board::new(circuit, options);
    schedule::run(&mut board);
    board.into_outcome()
}

#[cfg(test)]
mod tests;
