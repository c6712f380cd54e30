//! The shipped packs and the user's own rules, compiled and chosen for one run.

pub mod cases;
mod rulebook;
pub mod shipped;

pub use rulebook::{Rulebook, default_packs, described};
