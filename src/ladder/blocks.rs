//! Timers, counters and edge detectors, built from assignments to hidden variables.
//!
//! Each is called under a guard, and keeps its state in a scan where the guard is false.

use std::time::Duration;

use super::program::Origin;
use super::{Event, EventKind, Expr, Program, Role, Var, show_duration};

/// Counts up to a limit, in binary, and stays there.
#[derive(Clone, Debug)]
pub(super) struct Counter {
    bits: Vec<Var>,
    limit: u64,
}

impl Counter {
    pub fn new(program: &mut Program, name: &str, limit: u64, starts_full: bool) -> Self {
        let bit = |n| {
            let initial = starts_full && limit >> n & 1 == 1;
            program.add_variable(&format!("{name}.count{n}"), Role::Hidden, Some(initial))
        };
        Self { bits: (0..u64::BITS - limit.leading_zeros()).map(bit).collect(), limit }
    }

    /// No count below the limit has all of the limit's bits.
    pub fn is_full(&self, program: &mut Program) -> Expr {
        let ones = self.bits.iter().enumerate().filter(|(n, _)| self.limit >> n & 1 == 1);
        ones.fold(Expr::TRUE, |full, (_, &bit)| {
            let bit = program.read(bit);
            program.and(full, bit)
        })
    }

    pub fn count_if(&self, program: &mut Program, condition: Expr) {
        let full = self.is_full(program);
        let mut carry = program.and_not(condition, full);
        for &bit in &self.bits {
            let old = program.read(bit);
            let new = if self.limit == 1 { program.or(old, condition) } else { program.xor(old, carry) };
            carry = program.and(old, carry);
            program.assign(bit, new);
        }
    }

    pub fn clear_if(&self, program: &mut Program, condition: Expr) {
        self.bits.iter().for_each(|&bit| program.assign_if(condition, bit, Expr::FALSE));
    }
}

/// Remembers a signal from one call to the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    before: Var,
    rising: bool,
}

impl Edge {
    /// `initial` is what the signal is taken to have been before the first call.
    pub fn new(program: &mut Program, name: &str, rising: bool, initial: Option<bool>) -> Self {
        Self { before: program.add_variable(&format!("{name}.before"), Role::Hidden, initial), rising }
    }

    pub fn call(self, program: &mut Program, guard: Expr, input: Expr) -> Expr {
        let before = program.read(self.before);
        program.assign_if(guard, self.before, input);
        if self.rising { program.and_not(input, before) } else { program.and_not(before, input) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TimerKind {
    OnDelay,
    OffDelay,
    Pulse,
}

/// A timer is a counter of scans. An abstract one counts to 1, in a scan that is chosen freely.
#[derive(Clone, Debug)]
pub(super) struct Timer {
    pub kind: TimerKind,
    /// `None` if the file does not fix it.
    pub duration: Option<Duration>,
    pub output: Var,
    clock: Counter,
    running: Var,
    before: Var,
    expiry: Var,
}

/// A call as it was written, from which the timer can be written out again.
#[derive(Clone, Debug)]
pub(super) struct TimerCall {
    pub kind: TimerKind,
    pub duration: Option<Duration>,
    pub guard: Expr,
    pub input: Expr,
}

impl Timer {
    /// Makes the timer just before its first call. Its clock ticks here in every scan, called or not.
    pub fn new(program: &mut Program, name: &str, kind: TimerKind, duration: Option<Duration>, output: Var) -> Self {
        let scans = duration.zip(program.scan_time).map(|(duration, scan)| {
            u64::try_from(duration.as_nanos().div_ceil(scan.as_nanos().max(1))).unwrap_or(u64::MAX).max(1)
        });
        let clock = Counter::new(program, name, scans.unwrap_or(1), false);
        let [running, before, expiry] = ["running", "before", "expired"]
            .map(|part| program.add_variable(&format!("{name}.{part}"), Role::Hidden, Some(false)));

        let mut tick = program.read(running);
        if scans.is_none() {
            let choice = program.add_variable(&format!("{name}.expires"), Role::Choice, Some(false));
            let choice = program.read(choice);
            tick = program.and(tick, choice);
        }
        let was_full = clock.is_full(program);
        clock.count_if(program, tick);
        let full = clock.is_full(program);
        let expires = program.and_not(full, was_full);
        program.assign(expiry, expires);

        let length = duration.map(|duration| format!(" ({})", show_duration(duration))).unwrap_or_default();
        let text = format!("timer {name}{length} expires");
        let event = if scans.is_some() { EventKind::ExactExpiry } else { EventKind::FreeExpiry };
        program.events.push(Event { kind: event, signal: expiry, subject: output, text });
        match program.scan_time {
            Some(scan) => program.note(format!("Timers are exact for a scan time of {}.", show_duration(scan))),
            None => program.note("A timer may expire after any number of scans, so proofs hold for every scan time."),
        }
        Self { kind, duration, output, clock, running, before, expiry }
    }

    pub fn call(&self, program: &mut Program, guard: Expr, input: Expr) {
        let elapsed = self.clock.is_full(program);
        let (running, before) = (program.read(self.running), program.read(self.before));
        // The output, whether the clock runs on, and whether the input has cut the time short.
        let (output, runs, cancelled) = match self.kind {
            TimerKind::OnDelay => (program.and(input, elapsed), input, program.not(input)),
            TimerKind::OffDelay => {
                let held = program.or(before, running);
                let held = program.and_not(held, elapsed);
                (program.or(input, held), program.and_not(held, input), input)
            }
            TimerKind::Pulse => {
                let (lasts, starts) = (program.not(elapsed), program.and_not(input, before));
                let output = program.select(running, lasts, starts);
                (output, output, Expr::FALSE)
            }
        };
        let (stops, cancelled) = (program.and_not(guard, runs), program.and(guard, cancelled));
        self.clock.clear_if(program, stops);
        program.assign_if(cancelled, self.expiry, Expr::FALSE);
        program.assign_if(guard, self.running, runs);
        if self.kind != TimerKind::OnDelay {
            program.assign_if(guard, self.before, input);
        }
        program.assign_if(guard, self.output, output);
        program.stands_for(Origin::Timer(Box::new(TimerCall {
            kind: self.kind,
            duration: self.duration,
            guard,
            input,
        })));
    }
}
