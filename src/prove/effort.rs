//! Limits on work, and sharing it between threads.
//!
//! Engines take turns by counted work and never by the time, so every run gives the same answers.
//! The clock only ends the whole run.

use std::cell::Cell;
use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Instant;

#[derive(Clone, Copy, Default)]
pub struct Clock<'a> {
    pub deadline: Option<Instant>,
    pub stop: Option<&'a AtomicBool>,
    /// Set when the answer has come from elsewhere.
    pub needless: Option<&'a AtomicBool>,
}

impl Clock<'_> {
    pub fn has_stopped(self) -> bool {
        self.stop.into_iter().chain(self.needless).any(|flag| flag.load(Ordering::Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// The budget ran out, or the clock stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// An allowance of ticks. A tick is about the work of visiting one clause.
pub struct Budget<'a> {
    clock: Clock<'a>,
    limit: u64,
    spent: Cell<u64>,
    next_look: Cell<u64>,
    /// What a byte of varisat's proof costs. It grows with the formula.
    pub ticks_per_byte: Cell<u64>,
}

impl<'a> Budget<'a> {
    const TICKS_BETWEEN_LOOKS: u64 = 50_000;

    pub fn new(clock: Clock<'a>, limit: u64) -> Self {
        Self { clock, limit, spent: Cell::new(0), next_look: Cell::new(0), ticks_per_byte: Cell::new(4) }
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    pub fn spend(&self, ticks: u64) -> Result<(), Exhausted> {
        let spent = self.spent.get() + ticks;
        self.spent.set(spent);
        if spent >= self.next_look.get() {
            if self.clock.has_stopped() {
                return Err(Exhausted);
            }
            self.next_look.set(spent + Self::TICKS_BETWEEN_LOOKS);
        }
        if spent > self.limit { Err(Exhausted) } else { Ok(()) }
    }

    /// A solver whose `solve` fails once this budget is spent. It must not be used after that.
    ///
    /// varisat has no interrupt, but it stops when it cannot write its proof, and the length
    /// of that proof is a fair measure of its work.
    pub fn varisat(&self) -> varisat::Solver<'_> {
        let mut solver = varisat::Solver::new();
        solver.write_proof(self, varisat::ProofFormat::Varisat);
        solver
    }
}

impl io::Write for &Budget<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let paid = self.spend(bytes.len() as u64 * self.ticks_per_byte.get());
        paid.map(|()| bytes.len()).map_err(|Exhausted| io::Error::other("the budget is spent"))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Applies `work` to each item on up to `jobs` threads, and keeps the order.
pub fn in_parallel<T: Sync, R: Send>(jobs: usize, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        turns.map_while(|index| Some((index, work(items.get(index)?)))).collect::<Vec<_>>()
    };
    let mut results = std::thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, worker).ok();
        let others: Vec<_> = (1..jobs.min(items.len())).filter_map(spawn).collect();
        let mut results = worker();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// The number of threads to use when the user asked for `jobs`.
pub fn threads(jobs: usize) -> usize {
    if jobs > 0 { jobs } else { std::thread::available_parallelism().map_or(1, usize::from) }
}
