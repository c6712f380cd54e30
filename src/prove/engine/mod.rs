//! The searches for proofs and violations. What they find counts for nothing until `check` accepts it.

pub mod bmc;
mod guess;
pub mod ic3;
pub mod induction;
mod ledger;
pub mod mine;
mod samples;
pub mod seeds;
pub mod shorten;
pub mod shortest;
mod simulate;
mod slice;
mod solver;
mod unroll;

pub use ledger::Ledger;
pub use simulate::Simulator;
pub use slice::Slice;
pub use unroll::{Clauses, Freedom, Unrolling};
