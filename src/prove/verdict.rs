//! What the prover is asked, and what it answers.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::Proof;

#[derive(Clone, Default)]
pub struct Options<'a> {
    pub deadline: Option<Instant>,
    /// How many threads may work at once. Zero means one for each core.
    pub jobs: usize,
    /// Set this to end the run early, as the deadline does.
    pub stop: Arc<AtomicBool>,
    /// Called on the caller's thread whenever the counts change.
    pub progress: Option<&'a dyn Fn(Progress)>,
    /// Return as soon as anything is violated, and leave the rest unknown.
    pub stop_at_violation: bool,
    /// Take traces as they are found, without cutting them down.
    pub rough_traces: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub proved: usize,
    pub violated: usize,
    pub open: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// One for each bad literal.
    pub verdicts: Vec<Verdict>,
    /// What the proved verdicts rest on.
    pub proof: Proof,
    /// Set if the constraints leave no run longer than this many frames, which makes proofs worthless.
    /// Zero means that they contradict each other from the start.
    pub longest_run: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved {
        engine: Engine,
    },
    Violated {
        engine: Engine,
        trace: Arc<Trace>,
    },
    /// No violation exists within `depth` frames.
    Unknown {
        depth: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Simulation,
    Bmc,
    Induction,
    KInduction,
    Invariants,
    Ic3,
}

impl Engine {
    pub fn name(self) -> &'static str {
        match self {
            Self::Simulation => "simulation",
            Self::Bmc => "bmc",
            Self::Induction => "induction",
            Self::KInduction => "k-induction",
            Self::Invariants => "invariants",
            Self::Ic3 => "ic3",
        }
    }
}

/// A run from the initial state that makes a bad literal true in its last frame.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Trace {
    /// The latches with no defined first value that start true, by number, ascending.
    pub initially_true: Vec<u32>,
    /// The true inputs of each frame, by number, ascending. Traces share the frames that they have in common.
    pub frames: Vec<Arc<[u32]>>,
}

impl Trace {
    /// Adds a frame in which these inputs have these values, and the others stay as they were.
    pub(super) fn push(&mut self, settings: impl IntoIterator<Item = (u32, bool)>) {
        let mut inputs = self.frames.last().map_or(Vec::new(), |frame| frame.to_vec());
        for (input, value) in settings {
            match (inputs.binary_search(&input), value) {
                (Err(position), true) => inputs.insert(position, input),
                (Ok(position), false) => drop(inputs.remove(position)),
                _ => {}
            }
        }
        self.frames.push(inputs.into());
    }
}
