//! Invariant mining, led by what the open conditions need.
//!
//! Where a claim does not follow from the lemmas so far, the state that breaks it is either like
//! a sample, and then the claim is false and simulation gains a new state; or it is not, and then
//! the difference is a new lemma. A lemma becomes a claim in its turn once something rests on it.

use super::guess::{Guess, guess};
use super::ledger::{Batch, ClaimId, Ledger, Status};
use super::samples::Samples;
use super::simulate::{Lead, Simulator};
use super::slice::negation;
use super::solver::{Solver, Support};
use crate::prove::Lit;
use crate::prove::effort::{Budget, Clock, in_parallel};

/// Work is divided in the same way however many threads there are.
const MOST_SHARES: usize = 16;
const CLAIMS_IN_A_SHARE: usize = 400;
/// A claim that needs more has to wait for the next pass, so that it cannot starve the others.
const GUESSES_AT_A_TIME: usize = 64;
const HARDEST_QUERY: u64 = 3_000_000;
/// A goal that can be reached in more ways than this is refuted one way at a time.
const CASES_IN_A_QUERY: usize = 32;

/// Works once on each of the unchecked claims, as far as `allowance` goes. Returns the ticks that it took.
pub fn pass(
    ledger: &mut Ledger,
    simulator: &mut Simulator,
    unchecked: &[ClaimId],
    allowance: u64,
    jobs: usize,
    clock: Clock,
) -> u64 {
    let shares: Vec<_> = unchecked.chunks(unchecked.len().div_ceil(MOST_SHARES).max(CLAIMS_IN_A_SHARE)).collect();
    let miners = in_parallel(jobs, &shares, |claims| {
        let solver = ledger.solver(|status| !matches!(status, Status::Dropped { .. }));
        let mut miner = Miner {
            ledger,
            samples: &simulator.samples,
            solver,
            batch: ledger.batch(),
            leads: Vec::new(),
            clock,
            spent: 0,
        };
        for &claim in *claims {
            if miner.spent > allowance / shares.len() as u64 || clock.has_stopped() {
                break;
            }
            let status = miner.work_by_cases(&ledger.goal(claim));
            miner.batch.results.push((claim, status));
        }
        (miner.batch, miner.leads, miner.spent + ledger.size())
    });

    let (mut all_leads, mut spent) = (Vec::new(), 0);
    for (batch, leads, ticks) in miners {
        ledger.file(batch);
        all_leads.extend(leads);
        spent += ticks;
    }
    let (first_block, budget) = (simulator.samples.blocks(), Budget::new(clock, u64::MAX));
    let followed = all_leads.chunks(64).try_for_each(|leads| simulator.follow(leads, &budget));
    ledger.test(&simulator.samples, first_block);
    if followed.is_ok() { spent + budget.spent() } else { allowance }
}

struct Miner<'a> {
    ledger: &'a Ledger<'a>,
    samples: &'a Samples<'a>,
    solver: Solver<'a>,
    batch: Batch,
    leads: Vec<Lead>,
    clock: Clock<'a>,
    spent: u64,
}

impl Miner<'_> {
    /// A condition about every section of a station is too much for one query, though each section is easy.
    fn work_by_cases(&mut self, goal: &[Lit]) -> Status {
        let (gate, operands) = match *goal {
            [lit] if lit.is_negated() => (lit.node(), self.ledger.slice.operands.get(lit.node())),
            _ => return self.work_on(goal),
        };
        if operands.len() <= CASES_IN_A_QUERY {
            return self.work_on(goal);
        }
        let mut whole = Support { premises: Vec::new(), variables: vec![gate as u32] };
        for &operand in operands {
            let status = self.work_on(&[!operand]);
            let Status::Supported(case) = status else { return status };
            whole.premises.extend(case.premises);
            whole.variables.extend(case.variables.into_iter().chain([operand.node() as u32]));
        }
        whole.drop_repeats();
        Status::Supported(whole)
    }

    fn work_on(&mut self, goal: &[Lit]) -> Status {
        for _ in 0..GUESSES_AT_A_TIME {
            let budget = Budget::new(self.clock, HARDEST_QUERY + self.ledger.size() * 10);
            let refuted = self.solver.refute(goal, &budget);
            self.spent += budget.spent();
            let state = match refuted {
                Ok(Some(support)) => return Status::Supported(support),
                Ok(None) => self.solver.state(),
                Err(_) => return Status::Dropped { for_good: false },
            };
            self.spent += (self.samples.blocks() * (16 + state.len()) / 8) as u64;
            match guess(self.samples, &state) {
                Guess::Unsure => return Status::Dropped { for_good: false },
                Guess::Reachable(from) => {
                    self.leads.push(Lead { from, state, inputs: self.solver.inputs() });
                    break;
                }
                Guess::Unreachable(cube) => {
                    let mut clause = negation(&cube);
                    clause.sort_unstable();
                    if self.ledger.is_dropped(&clause) {
                        return Status::Dropped { for_good: false };
                    }
                    self.solver.add_fact(&clause, self.batch.add(clause.clone()));
                }
            }
        }
        Status::Unchecked
    }
}
