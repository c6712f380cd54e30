//! The order in which the engines take turns.
//!
//! Simulation and mining decide most conditions of most circuits, so they go first. What they leave
//! is given to all engines in rounds, each with twice the allowance of the one before.

mod contest;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::board::Board;
use super::effort::Budget;
use super::engine::shortest::shortest;
use super::engine::{Ledger, Simulator, Slice, bmc, mine, seeds};
use super::{Engine, Lit, Trace};
use contest::Contest;

const LEAST_ALLOWANCE: u64 = 2_000_000;
/// What a claim may take at first, beyond a pass over the slice.
const TICKS_FOR_A_CLAIM: u64 = 20_000;
/// Constraints that let a run last this long are taken to be consistent.
const LIVELY_RUN: usize = 32;
const SCOUTED_FRAMES: usize = 6;
/// Proofs are handed in once there are this many, so that little is lost if time runs out.
const CLAIMS_WORTH_A_STEP: usize = 1000;
/// Nothing is handed in during a pass, so none may be long.
const CLAIMS_IN_A_PASS: usize = 40_000;

pub fn run(board: &mut Board) {
    let (mut slice, mut allowance) = (slice_for(board), None);
    while !board.is_finished() {
        let mut session = Session::new(board, &slice);
        session.explore(allowance.is_none());
        let open = session.board.open().len().min(contest::CONDITIONS_IN_A_GROUP) as u64;
        let allowance = allowance.get_or_insert(LEAST_ALLOWANCE.max(open * TICKS_FOR_A_CLAIM));
        // Everything is cheaper on a smaller slice, so it is worth starting again when most of this one is decided.
        slice = loop {
            if session.board.is_finished() {
                return;
            }
            let smaller = slice_for(session.board);
            if smaller.size() * 2 < slice.size() {
                break smaller;
            }
            session.round(*allowance);
            *allowance = (*allowance * 2).min(u64::MAX / 4);
        };
    }
}

fn slice_for(board: &Board) -> Slice {
    Slice::new(board.circuit, board.open().into_iter().map(|bad| board.circuit.bads[bad]))
}

/// The work on one slice.
struct Session<'a, 'b> {
    board: &'a mut Board<'b>,
    ledger: Ledger<'a>,
    simulator: Simulator<'a>,
    contest: Option<Contest>,
}

impl<'a, 'b> Session<'a, 'b> {
    fn new(board: &'a mut Board<'b>, slice: &'a Slice) -> Self {
        let open: Vec<_> = board.open().into_iter().map(|bad| (bad, slice.image(board.circuit.bads[bad]))).collect();
        let mut ledger = Ledger::new(slice, &open);
        ledger.adopt(board.clauses(), 0);
        Self { board, ledger, simulator: Simulator::new(slice, open), contest: None }
    }

    /// Simulates, and the first time mines for as long as a circuit of this size should need.
    fn explore(&mut self, is_first: bool) {
        let (&Board { circuit, clock, .. }, slice) = (&*self.board, self.ledger.slice);
        self.simulate(u64::MAX, |simulator, budget| {
            simulator.run(LIVELY_RUN + slice.latches.len().min(4000) / 10, budget)
        });
        if is_first && !circuit.constraints.is_empty() && self.simulator.longest_run < LIVELY_RUN {
            self.board.longest_run = bmc::longest_run(circuit, LIVELY_RUN, &Budget::new(clock, LEAST_ALLOWANCE * 25));
        }
        self.board.polish();
        if self.board.is_finished() {
            return;
        }
        let conditions = self.board.open().into_iter().map(|bad| !circuit.bads[bad]);
        seeds::stated(
            circuit,
            conditions.chain(circuit.hints.iter().copied()),
            &mut self.ledger,
            &self.simulator.samples,
        );
        let claims = (self.simulator.sought.len() + slice.latches.len()) as u64;
        self.mine(if is_first { claims * (TICKS_FOR_A_CLAIM + slice.size()) } else { LEAST_ALLOWANCE }, false);
        self.board.polish();
    }

    fn round(&mut self, allowance: u64) {
        let mut contest = self.contest.take().unwrap_or_else(|| {
            self.scout();
            Contest::new(&self.board.open())
        });
        if !self.board.is_finished() {
            contest.hold(self, allowance);
        }
        self.contest = Some(contest);
        if !self.board.is_finished() {
            self.simulate(allowance / 32, |simulator, budget| simulator.run(usize::MAX, budget));
            self.simulate(allowance / 32, |simulator, budget| simulator.wander(usize::MAX, budget));
            self.ledger.revive();
            self.mine(allowance / 8, true);
        }
        self.board.polish();
    }

    /// Searches for short runs to the latch values that simulation has not seen, and simulates on from there.
    fn scout(&mut self) {
        let (&Board { circuit, jobs, clock, .. }, slice) = (&*self.board, self.ledger.slice);
        let lits = slice.latches.clone().flat_map(|latch| [Lit::of(latch), !Lit::of(latch)]);
        let unseen = lits.filter(|&lit| self.simulator.samples.count(lit) == 0);
        let targets: Vec<_> = unseen.map(|lit| (slice.origin(slice.next(lit)), SCOUTED_FRAMES)).collect();
        let traces = shortest(circuit, &targets, TICKS_FOR_A_CLAIM, jobs, clock);
        self.retrace(&traces.iter().flatten().collect::<Vec<_>>());
        self.simulate(u64::MAX, |simulator, budget| simulator.wander(1 + slice.latches.len().min(2000) / 64, budget));
    }

    /// Tries traces on every open condition and lemma.
    fn retrace(&mut self, traces: &[&Trace]) {
        self.simulate(u64::MAX, |simulator, budget| {
            traces.chunks(64).try_for_each(|traces| simulator.retrace(traces, budget))
        });
    }

    /// Hands in what a simulation finds, however it ends.
    fn simulate<Ending>(&mut self, allowance: u64, simulate: impl FnOnce(&mut Simulator, &Budget) -> Ending) {
        let first_block = self.simulator.samples.blocks();
        simulate(&mut self.simulator, &Budget::new(self.board.clock, allowance));
        self.ledger.test(&self.simulator.samples, first_block);
        self.submit_hits();
    }

    fn submit_hits(&mut self) {
        let (bads, samples): (Vec<_>, Vec<_>) = self.simulator.hits.drain(..).unzip();
        let traces = self.simulator.samples.traces(samples).into_iter().map(Arc::new);
        self.submit_traces(bads.into_iter().zip(traces).collect(), Engine::Simulation);
    }

    fn submit_traces(&mut self, traces: Vec<(usize, Arc<Trace>)>, engine: Engine) {
        if !traces.is_empty() {
            traces.iter().for_each(|&(bad, _)| self.ledger.close(bad));
            self.board.submit_traces(traces, engine);
            self.simulator.sought.retain(|&(bad, _)| self.board.is_open(bad));
        }
    }

    fn mine(&mut self, mut allowance: u64, with_equivalences: bool) {
        while !self.board.is_finished() {
            if with_equivalences {
                seeds::equivalences(&mut self.ledger, &self.simulator.samples);
            }
            let (mut unchecked, complete) = self.ledger.review();
            unchecked.truncate(CLAIMS_IN_A_PASS);
            let is_last = unchecked.is_empty() || allowance == 0;
            if is_last || complete.len() > CLAIMS_WORTH_A_STEP {
                self.conclude(&complete, Engine::Invariants);
            }
            if is_last {
                break;
            }
            let Board { jobs, clock, .. } = *self.board;
            let spent = mine::pass(&mut self.ledger, &mut self.simulator, &unchecked, allowance, jobs, clock);
            allowance = allowance.saturating_sub(spent);
            self.submit_hits();
        }
    }

    /// Hands in claims whose support is complete.
    fn conclude(&mut self, complete: &[u32], engine: Engine) {
        if complete.is_empty() {
            return;
        }
        let inductive: FxHashSet<u32> = complete.iter().copied().filter(|&id| self.ledger.is_inductive(id)).collect();
        let step = self.ledger.conclude(complete, self.board.clauses().len());
        let engine = |bad| if inductive.contains(&self.ledger.condition(bad)) { Engine::Induction } else { engine };
        self.board.submit_proof(step, engine);
        self.simulator.sought.retain(|&(bad, _)| self.board.is_open(bad));
    }
}
