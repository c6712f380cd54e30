//! The order in which the engines take turns.
//!
//! Simulation and mining decide most conditions of most circuits, so they go first. What they leave
//! is given to all engines in rounds, each with twice the allowance of the one before.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::board::Board;
use super::effort::{Budget, in_parallel};
use super::engine::{Ledger, Simulator, Slice, bmc, ic3, induction, mine, seeds};
use super::{Engine, Lit};

const FIRST_ALLOWANCE: u64 = 2_000_000;
/// Constraints that let a run last this long are taken to be consistent.
const LIVELY_RUN: usize = 32;
const MOST_IC3_GROUPS: usize = 8;

pub fn run(board: &mut Board) {
    let (mut allowance, mut induction_depth) = (FIRST_ALLOWANCE, 1);
    let mut slice = slice_for(board);
    let mut first = true;
    while !board.is_finished() {
        let mut session = Session::new(board, &slice, induction_depth);
        session.explore(first);
        first = false;
        // Everything is cheaper on a smaller slice, so it is worth starting again when most of this one is decided.
        let smaller = loop {
            if session.board.is_finished() {
                return;
            }
            let smaller = slice_for(session.board);
            if smaller.size() * 2 < slice.size() {
                break smaller;
            }
            session.round(allowance);
            allowance = (allowance * 2).min(1 << 40);
        };
        induction_depth = session.induction_depth;
        slice = smaller;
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
    memories: FxHashMap<usize, ic3::Memory>,
    induction_depth: usize,
}

enum Task<'a> {
    Ic3(&'a [(usize, &'a ic3::Memory)]),
    Bmc,
    Induction,
}

enum Finding {
    Ic3(ic3::Findings),
    Bmc(bmc::Findings),
    Induction(usize, Vec<usize>),
}

impl<'a, 'b> Session<'a, 'b> {
    fn new(board: &'a mut Board<'b>, slice: &'a Slice, induction_depth: usize) -> Self {
        let open: Vec<(usize, Lit)> =
            board.open().into_iter().map(|bad| (bad, slice.image(board.circuit.bads[bad]))).collect();
        let mut ledger = Ledger::new(slice, &open);
        ledger.adopt(board.clauses(), 0);
        Self { board, ledger, simulator: Simulator::new(slice, open), memories: FxHashMap::default(), induction_depth }
    }

    /// Simulates, and mines for as long as a circuit of this size should need.
    fn explore(&mut self, first: bool) {
        let (circuit, slice) = (self.board.circuit, self.ledger.slice);
        let unlimited = Budget::new(self.board.clock, u64::MAX);
        let _ = self.simulator.run(LIVELY_RUN + slice.latches.len().min(4000) * 100 / 1000, &unlimited);
        if first && self.simulator.longest_run < LIVELY_RUN {
            self.board.longest_run = bmc::longest_run(circuit, LIVELY_RUN, &Budget::new(self.board.clock, 50_000_000));
        }
        self.submit_hits();
        self.board.polish();
        let conditions = self.board.open().into_iter().map(|bad| !circuit.bads[bad]);
        seeds::stated(
            circuit,
            conditions.chain(circuit.hints.iter().copied()),
            &mut self.ledger,
            &self.simulator.samples,
        );
        let claims = (self.simulator.sought.len() + slice.latches.len()) as u64;
        self.mine(if first { claims * (20_000 as u64 + slice.size()) } else { FIRST_ALLOWANCE }, false);
        self.board.polish();
    }

    fn round(&mut self, allowance: u64) {
        self.compete(allowance);
        if !self.board.is_finished() {
            let first_block = self.simulator.samples.blocks();
            let _ = self.simulator.run(usize::MAX, &Budget::new(self.board.clock, allowance / 16));
            self.ledger.test(&self.simulator.samples, first_block);
            self.submit_hits();
            self.mine(allowance / 4, true);
        }
        self.board.polish();
    }

    fn submit_hits(&mut self) {
        let hits = std::mem::take(&mut self.simulator.hits);
        let traces = self.simulator.samples.traces(hits.iter().map(|&(_, sample)| sample));
        hits.iter().for_each(|&(bad, _)| self.ledger.close(bad));
        let traces = hits.iter().zip(traces).map(|(&(bad, _), trace)| (bad, Arc::new(trace)));
        self.board.submit_traces(traces.collect(), Engine::Simulation);
    }

    fn mine(&mut self, mut allowance: u64, with_equivalences: bool) {
        while !self.board.is_finished() {
            if with_equivalences {
                seeds::equivalences(&mut self.ledger, &self.simulator.samples);
            }
            let (unchecked, complete) = self.ledger.review();
            let is_last = unchecked.is_empty() || allowance == 0;
            // Proofs are handed in as they come, so that little is lost if time runs out.
            if is_last || complete.len() > 1000 {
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

    /// Runs IC3, BMC and k-induction side by side, and takes their findings in a fixed order.
    fn compete(&mut self, allowance: u64) {
        let Board { circuit, clock, jobs, .. } = *self.board;
        let (open, facts, fresh) = (self.board.open(), self.ledger.facts(), ic3::Memory::default());
        let known = induction::Known { clauses: self.board.clauses(), facts: &facts, depth: self.board.depth() };
        let mut turns: Vec<_> = open.iter().map(|&bad| (bad, self.memories.get(&bad).unwrap_or(&fresh))).collect();
        let group_size = turns.len().div_ceil(MOST_IC3_GROUPS).max(4);
        turns.chunks_mut(group_size).for_each(|group| group.sort_by_key(|(_, memory)| memory.spent));
        let tasks: Vec<Task> = turns.chunks(group_size).map(Task::Ic3).chain([Task::Bmc, Task::Induction]).collect();

        let (ledger, samples, induction_depth) = (&self.ledger, &self.simulator.samples, self.induction_depth);
        let findings = in_parallel(jobs, &tasks, |task| match task {
            Task::Ic3(group) => Finding::Ic3(ic3::run(ledger, samples, group, allowance, clock)),
            Task::Bmc => Finding::Bmc(bmc::run(circuit, &open, known.depth, &Budget::new(clock, allowance / 2))),
            Task::Induction => {
                let (depth, proved) =
                    induction::run(circuit, &open, &known, induction_depth, &Budget::new(clock, allowance / 4));
                Finding::Induction(depth, proved)
            }
        });

        for finding in findings {
            match finding {
                Finding::Ic3(found) => self.take_ic3(found),
                Finding::Bmc(found) => self.take_bmc(found),
                Finding::Induction(depth, proved) => self.take_induction(depth, proved, &facts),
            }
        }
        for bad in open.into_iter().filter(|&bad| !self.board.is_open(bad)) {
            self.ledger.close(bad);
            self.memories.remove(&bad);
        }
        self.simulator.sought.retain(|&(bad, _)| self.board.is_open(bad));
    }

    fn take_ic3(&mut self, found: ic3::Findings) {
        self.board.submit_traces(
            found.violations.into_iter().map(|(bad, trace)| (bad, Arc::new(trace))).collect(),
            Engine::Ic3,
        );
        for (bad, memory) in found.unfinished {
            self.board.deepen(bad, memory.depth());
            self.memories.insert(bad, memory);
        }
        self.ledger.file(found.batch);
        let (_, complete) = self.ledger.review();
        self.conclude(&complete, Engine::Ic3);
    }

    fn take_bmc(&mut self, found: bmc::Findings) {
        let mut traces = Vec::new();
        for (bads, trace) in found.violations {
            traces.extend(bads.into_iter().zip(std::iter::repeat(Arc::new(trace))));
        }
        self.board.submit_traces(traces, Engine::Bmc);
        self.board.open().into_iter().for_each(|bad| self.board.deepen(bad, found.depth));
    }

    fn take_induction(&mut self, depth: usize, proved: Vec<usize>, facts: &[usize]) {
        self.induction_depth = depth;
        if proved.iter().any(|&bad| self.board.is_open(bad)) {
            let first = self.board.clauses().len();
            let engine = if depth == 1 { Engine::Induction } else { Engine::KInduction };
            self.board.submit_proof(induction::step(self.board.circuit, proved, depth, facts, first), |_| engine);
            self.ledger.adopt(self.board.clauses(), first);
        }
    }
}
