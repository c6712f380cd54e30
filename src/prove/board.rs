//! The verdicts so far. A proof or a trace gets onto the board only through the checker.

use std::sync::Arc;

use super::check::{Checker, Step, replays};
use super::effort::{Clock, threads};
use super::engine::shorten::shorten;
use super::{Circuit, Engine, Lit, Options, Outcome, Progress, Trace, Verdict};

pub struct Board<'a> {
    pub circuit: &'a Circuit,
    pub clock: Clock<'a>,
    pub jobs: usize,
    pub longest_run: Option<usize>,
    options: &'a Options<'a>,
    checker: Checker<'a>,
    verdicts: Vec<Verdict>,
    counts: Progress,
    /// The violated bad literals whose traces have not been cut down yet.
    rough: Vec<usize>,
    /// Set when the checker refuses something. Only a fault in an engine or the clock can cause that,
    /// and either way what is still open stays unknown.
    refused: bool,
}

impl<'a> Board<'a> {
    pub fn new(circuit: &'a Circuit, options: &'a Options) -> Self {
        Self {
            circuit,
            clock: Clock { deadline: options.deadline, stop: Some(&options.stop), needless: None },
            jobs: threads(options.jobs),
            longest_run: None,
            options,
            checker: Checker::new(circuit),
            verdicts: vec![Verdict::Unknown { depth: 0 }; circuit.bads.len()],
            counts: Progress { open: circuit.bads.len(), ..Progress::default() },
            rough: Vec::new(),
            refused: false,
        }
    }

    pub fn into_outcome(mut self) -> Outcome {
        self.polish();
        Outcome { verdicts: self.verdicts, proof: self.checker.into_proof(), longest_run: self.longest_run }
    }

    pub fn is_finished(&self) -> bool {
        let satisfied = self.counts.open == 0 || self.options.stop_at_violation && self.counts.violated > 0;
        satisfied || self.refused || self.clock.has_stopped()
    }

    pub fn is_open(&self, bad: usize) -> bool {
        matches!(self.verdicts[bad], Verdict::Unknown { .. })
    }

    pub fn open(&self) -> Vec<usize> {
        (0..self.verdicts.len()).filter(|&bad| self.is_open(bad)).collect()
    }

    /// The clauses that are proved, by number.
    pub fn clauses(&self) -> &[Vec<Lit>] {
        self.checker.clauses()
    }

    /// The frames in which no open bad literal is true.
    pub fn depth(&self) -> usize {
        let depth = |verdict: &Verdict| if let &Verdict::Unknown { depth } = verdict { Some(depth) } else { None };
        self.verdicts.iter().filter_map(depth).min().unwrap_or(0)
    }

    pub fn deepen(&mut self, bad: usize, frames: usize) {
        if let Verdict::Unknown { depth } = &mut self.verdicts[bad] {
            *depth = frames.max(*depth);
        }
    }

    pub fn submit_proof(&mut self, step: Step, engine: impl Fn(usize) -> Engine) {
        let bads: Vec<usize> = step.parts.iter().flat_map(|part| &part.bads).copied().collect();
        self.refused = self.refused || !self.checker.accept(step, self.jobs, self.clock);
        if !self.refused {
            for bad in bads {
                self.decide(bad, Verdict::Proved { engine: engine(bad) });
            }
            self.report();
        }
    }

    pub fn submit_traces(&mut self, traces: Vec<(usize, Arc<Trace>)>, engine: Engine) {
        let valid = replays(self.circuit, &traces.iter().map(|(bad, trace)| (*bad, &**trace)).collect::<Vec<_>>());
        for ((bad, trace), valid) in traces.into_iter().zip(valid) {
            self.refused |= !valid;
            if valid {
                self.decide(bad, Verdict::Violated { engine, trace });
            }
        }
        self.report();
    }

    fn decide(&mut self, bad: usize, verdict: Verdict) {
        if self.is_open(bad) {
            self.counts.open -= 1;
            if let Verdict::Violated { .. } = verdict {
                self.counts.violated += 1;
                self.rough.push(bad);
            } else {
                self.counts.proved += 1;
            }
            self.verdicts[bad] = verdict;
        }
    }

    fn report(&self) {
        self.options.progress.inspect(|progress| progress(self.counts));
    }

    /// Cuts down the traces that are new, unless they are wanted rough.
    pub fn polish(&mut self) {
        if self.options.rough_traces || self.rough.is_empty() || self.clock.has_stopped() {
            return;
        }
        let rough = self.rough.drain(..).filter_map(|bad| match &self.verdicts[bad] {
            Verdict::Violated { trace, .. } => Some((bad, Trace::clone(trace))),
            _ => None,
        });
        let short = shorten(self.circuit, rough.collect(), self.jobs, self.clock);
        let valid = replays(self.circuit, &short.iter().map(|(bad, trace)| (*bad, trace)).collect::<Vec<_>>());
        for ((bad, short), valid) in short.into_iter().zip(valid) {
            if let (Verdict::Violated { trace, .. }, true) = (&mut self.verdicts[bad], valid) {
                *trace = Arc::new(short);
            }
        }
    }
}
