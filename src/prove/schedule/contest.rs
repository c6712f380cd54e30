//! IC3, BMC and k-induction side by side. Their findings are taken in a fixed order, whichever ends first.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::{LEAST_ALLOWANCE, Session};
use crate::prove::board::Board;
use crate::prove::effort::{Budget, Clock, in_parallel};
use crate::prove::engine::{bmc, ic3, induction};
use crate::prove::{Engine, Trace};

/// Groups cannot share lemmas within a round, so they are few and large.
pub const CONDITIONS_IN_A_GROUP: usize = 1024;
const MOST_GROUPS: usize = 8;

/// What is carried from one round to the next.
pub struct Contest {
    groups: Vec<ic3::Group>,
    induction_depth: usize,
    /// Whether IC3 found anything in the last round. The other engines then get less.
    ic3_is_fruitful: bool,
}

enum Task<'a> {
    Ic3(&'a ic3::Group),
    Bmc,
    Induction,
}

enum Finding {
    Ic3(ic3::Findings),
    Bmc(bmc::Findings),
    /// The depth, and the conditions that are inductive at it.
    Induction(usize, Vec<usize>),
}

impl Contest {
    pub fn new(open: &[usize]) -> Self {
        let groups = open.chunks(open.len().div_ceil(MOST_GROUPS).max(CONDITIONS_IN_A_GROUP)).map(ic3::Group::new);
        Self { groups: groups.collect(), induction_depth: 1, ic3_is_fruitful: open.len() > 1 }
    }

    pub fn hold(&mut self, session: &mut Session, allowance: u64) {
        let mut groups = std::mem::take(&mut self.groups);
        groups.iter_mut().for_each(|group| group.bads.retain(|&bad| session.board.is_open(bad)));
        groups.retain(|group| !group.bads.is_empty());
        let facts = session.ledger.facts();
        let findings = self.compete(session, &groups, &facts, allowance);
        self.ic3_is_fruitful = false;
        for finding in findings {
            match finding {
                Finding::Ic3(found) => self.take_ic3(session, found),
                Finding::Bmc(found) => take_bmc(session, found),
                Finding::Induction(depth, proved) => {
                    self.induction_depth = depth;
                    take_induction(session, depth, proved, &facts);
                }
            }
        }
        // One hard condition can hold up its whole group, so a group that got nowhere is divided.
        for (index, before) in groups.iter().enumerate().filter(|_| allowance > LEAST_ALLOWANCE * 16) {
            let is_stuck = self.groups[index].depth() == before.depth()
                && before.bads.iter().all(|&bad| session.board.is_open(bad));
            if is_stuck && before.bads.len() > 1 && self.groups.len() < MOST_GROUPS {
                let half = self.groups[index].split();
                self.groups.push(half);
            }
        }
    }

    fn compete(&self, session: &Session, groups: &[ic3::Group], facts: &[usize], allowance: u64) -> Vec<Finding> {
        let Board { circuit, clock, jobs, .. } = *session.board;
        let (open, ledger, samples) = (session.board.open(), &session.ledger, &session.simulator.samples);
        let known = induction::Known { clauses: session.board.clauses(), facts, depth: session.board.depth() };
        // IC3's findings are taken first, so if they decide everything the others cannot matter.
        let (busy_groups, needless) = (AtomicUsize::new(groups.len()), AtomicBool::new(false));
        let rival = |ticks| Budget::new(Clock { needless: Some(&needless), ..clock }, ticks);
        let share = allowance / if self.ic3_is_fruitful { 8 } else { 2 };
        let tasks: Vec<Task> = groups.iter().map(Task::Ic3).chain([Task::Bmc, Task::Induction]).collect();
        in_parallel(jobs, &tasks, |task| match task {
            Task::Ic3(group) => {
                let found = group.run(ledger, samples, allowance, clock);
                if found.is_complete && busy_groups.fetch_sub(1, Ordering::Relaxed) == 1 {
                    needless.store(true, Ordering::Relaxed);
                }
                Finding::Ic3(found)
            }
            Task::Bmc => Finding::Bmc(bmc::run(circuit, &open, known.depth, &rival(share))),
            Task::Induction => {
                let (depth, proved) = induction::run(circuit, &open, &known, self.induction_depth, &rival(share / 2));
                Finding::Induction(depth, proved)
            }
        })
    }

    fn take_ic3(&mut self, session: &mut Session, found: ic3::Findings) {
        found.group.bads.iter().for_each(|&bad| session.board.deepen(bad, found.group.depth()));
        self.groups.push(found.group);
        session.ledger.file(found.batch);
        let (_, complete) = session.ledger.review();
        self.ic3_is_fruitful |= !complete.is_empty() || !found.violations.is_empty();
        session.conclude(&complete, Engine::Ic3);
        take_traces(
            session,
            found.violations.into_iter().map(|(bad, trace)| (bad, Arc::new(trace))).collect(),
            Engine::Ic3,
        );
    }
}

fn take_traces(session: &mut Session, traces: Vec<(usize, Arc<Trace>)>, engine: Engine) {
    session.submit_traces(traces.clone(), engine);
    if !session.board.is_finished() {
        session.retrace(&traces.iter().map(|(_, trace)| &**trace).collect::<Vec<_>>());
    }
}

fn take_bmc(session: &mut Session, found: bmc::Findings) {
    let shared = |(bads, trace): (Vec<usize>, Trace)| bads.into_iter().zip(std::iter::repeat(Arc::new(trace)));
    take_traces(session, found.violations.into_iter().flat_map(shared).collect(), Engine::Bmc);
    session.board.open().into_iter().for_each(|bad| session.board.deepen(bad, found.depth));
}

fn take_induction(session: &mut Session, depth: usize, proved: Vec<usize>, facts: &[usize]) {
    let Session { board, ledger, simulator, .. } = session;
    if proved.iter().any(|&bad| board.is_open(bad)) {
        let (first, engine) = (board.clauses().len(), if depth == 1 { Engine::Induction } else { Engine::KInduction });
        proved.iter().for_each(|&bad| ledger.close(bad));
        board.submit_proof(induction::step(board.circuit, proved, depth, facts, first), |_| engine);
        ledger.adopt(board.clauses(), first);
        simulator.sought.retain(|&(bad, _)| board.is_open(bad));
    }
}
