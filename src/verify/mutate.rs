//! Which principles notice when one contact of the ladder is wrong.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::Verifier;
use super::model::{Goal, Model};
use crate::ground::{Condition, Grounding};
use crate::ladder::{Contact, Mutation, Program, Role, Var};
use crate::prove::{self, Circuit, Progress, Verdict};
use crate::source::Problem;

/// Formulas are encoded by recursion, as deep as the nesting limit lets them be.
const STACK_BYTES: usize = 64 << 20;

/// Which mutants to try, and how hard.
pub struct Trial {
    /// So many, chosen at random, instead of all.
    pub sample: Option<usize>,
    pub seed: u64,
    /// Leave a mutant as soon as one principle notices it.
    pub first_only: bool,
    pub time_for_each: Duration,
}

pub struct Mutants<'a> {
    /// Those that were tried, in the order of the ladder.
    pub tried: Vec<Mutant<'a>>,
    /// How many the ladder has.
    pub all: usize,
    /// The conditions that are proved of the ladder as it is. No other can notice a change.
    pub witnesses: Vec<&'a Condition>,
}

pub struct Mutant<'a> {
    pub contact: &'a Contact,
    pub mutation: Mutation,
    /// The first coil that is written after the contact is read.
    pub coil: Option<Var>,
    /// Whether the contact can influence any condition.
    pub within_reach: bool,
    /// The principles that it violates.
    pub breaks: BTreeSet<&'a str>,
    /// The others that were not proved of it.
    pub undecided: BTreeSet<&'a str>,
}

/// What all mutants are tried against.
struct Bench<'a, 'b> {
    grounding: &'a Grounding,
    witnesses: &'b [&'a Condition],
    original: Circuit,
    trial: &'b Trial,
}

impl Verifier {
    pub fn mutate<'a>(&mut self, grounding: &'a Grounding, trial: &Trial) -> Result<Mutants<'a>, Problem> {
        self.observed(|verifier| {
            let witnesses = verifier.witnesses(grounding)?;
            let contacts = grounding.ladder().contacts().iter();
            let mut changes: Vec<_> =
                contacts.flat_map(|contact| [Mutation::Drop, Mutation::Invert].map(|how| (contact, how))).collect();
            let all = changes.len();
            // In a random order, a run that is cut short is still a fair sample.
            fastrand::Rng::with_seed(trial.seed).shuffle(&mut changes);
            changes.truncate(trial.sample.unwrap_or(all));
            let original = model(grounding, &grounding.ladders, &witnesses).circuit;
            let mut tried = verifier.try_all(&Bench { grounding, witnesses: &witnesses, original, trial }, &changes)?;
            tried.sort_by_key(|mutant| (mutant.contact.span, mutant.contact.expr, mutant.mutation == Mutation::Invert));
            Ok(Mutants { tried, all, witnesses })
        })
    }

    fn witnesses<'a>(&mut self, grounding: &'a Grounding) -> Result<Vec<&'a Condition>, Problem> {
        let mut witnesses = Vec::new();
        if self.assumptions_can_hold(grounding)? {
            let outcome = self.decide(&Model::of(grounding).circuit, true);
            let verdicts = grounding.conditions.iter().zip(&outcome.verdicts);
            witnesses.extend(verdicts.filter(|pair| matches!(pair.1, Verdict::Proved { .. })).map(|pair| pair.0));
        }
        if witnesses.is_empty() {
            return Err(Problem::new("no condition is proved of the ladder as it is, so none can notice a change")
                .help("`railcheck check` or `railcheck prove` shows why"));
        }
        Ok(witnesses)
    }

    /// Each thread takes whole mutants, since most are too small to share.
    fn try_all<'a>(
        &self,
        bench: &Bench<'a, '_>,
        changes: &[(&'a Contact, Mutation)],
    ) -> Result<Vec<Mutant<'a>>, Problem> {
        let (next, noticed, tried) = (AtomicUsize::new(0), AtomicUsize::new(0), Mutex::new(Vec::new()));
        let work = || {
            while self.why_cut_short().is_none()
                && let Some(&(contact, mutation)) = changes.get(next.fetch_add(1, Ordering::Relaxed))
            {
                let mutant = bench.try_one(contact, mutation, self.prover_options());
                let mut tried = tried.lock().unwrap_or_else(PoisonError::into_inner);
                noticed.fetch_add((!mutant.breaks.is_empty()).into(), Ordering::Relaxed);
                tried.push(mutant);
                let violated = noticed.load(Ordering::Relaxed);
                let counts = Progress { proved: tried.len() - violated, violated, open: changes.len() - tried.len() };
                self.options.observer.iter().for_each(|observer| observer.progress(counts));
            }
        };
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let jobs = if self.options.jobs == 0 { cores() } else { self.options.jobs };
        std::thread::scope(|scope| {
            let start = |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).map(drop);
            (0..jobs.min(changes.len())).try_for_each(start)
        })
        .map_err(|error| Problem::new(format!("cannot start a thread: {error}")).help("give a smaller --jobs"))?;
        Ok(tried.into_inner().unwrap_or_else(PoisonError::into_inner))
    }
}

fn model<'a>(grounding: &'a Grounding, ladders: &'a [Program], conditions: &[&Condition]) -> Model<'a> {
    let goals: Vec<Goal> = conditions.iter().map(|&condition| condition.into()).collect();
    Model::hinted(ladders, &grounding.formulas, &goals, grounding.assumed().collect(), grounding.hints())
}

impl<'a> Bench<'a, '_> {
    fn try_one(&self, contact: &'a Contact, mutation: Mutation, options: prove::Options) -> Mutant<'a> {
        let own_deadline = Instant::now().checked_add(self.trial.time_for_each);
        let deadline = options.deadline.into_iter().chain(own_deadline).min();
        let options = prove::Options { deadline, jobs: 1, stop_at_violation: true, rough_traces: true, ..options };
        let ladders: Vec<Program> =
            self.grounding.ladders.iter().map(|ladder| ladder.mutated(contact, mutation)).collect();
        let ladder = self.grounding.ladder();
        let later =
            ladder.assignments().iter().skip_while(|made| ladder.nodes(made).all(|(expr, _)| expr != contact.expr));
        let coil = later.map(|assignment| assignment.target).find(|&target| ladder[target].role == Role::Coil);
        let (breaks, undecided) = Default::default();
        let mut mutant = Mutant { contact, mutation, coil, within_reach: true, breaks, undecided };
        // One violation settles a principle, so its other conditions are left out of the next round.
        let mut open = self.witnesses.to_vec();
        while !open.is_empty() {
            let model = model(self.grounding, &ladders, &open);
            if model.circuit == self.original {
                mutant.within_reach = false;
                break;
            }
            let known = mutant.breaks.len();
            mutant.undecided.clear();
            for (&condition, verdict) in open.iter().zip(prove::prove(&model.circuit, &options).verdicts) {
                let id = &*condition.principle.id;
                match verdict {
                    Verdict::Proved { .. } => false,
                    _ if mutant.breaks.contains(id) => false,
                    Verdict::Violated { trace, .. } if model.confirms(condition.into(), &trace) => {
                        mutant.breaks.insert(id)
                    }
                    _ => mutant.undecided.insert(id),
                };
            }
            mutant.undecided.retain(|id| !mutant.breaks.contains(id));
            if mutant.breaks.len() == known || mutant.undecided.is_empty() || self.trial.first_only {
                break;
            }
            open.retain(|condition| !mutant.breaks.contains(&*condition.principle.id));
        }
        mutant
    }
}
