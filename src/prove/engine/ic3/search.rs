//! IC3 itself: block the states that lead to a bad literal, frame by frame, until two frames agree.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::frames::{Cube, Frames, Lemma};
use crate::prove::effort::{Budget, Exhausted};
use crate::prove::engine::samples::Samples;
use crate::prove::engine::slice::{Slice, negation};
use crate::prove::engine::solver::{Scope, Solver};
use crate::prove::{Lit, Trace};

/// How many states are blocked for the sake of dropping one literal.
const MOST_OBSTACLES: usize = 3;

/// For each frame, the cubes that its lemmas exclude.
type Cubes = Vec<Vec<Vec<Lit>>>;

/// States from which these inputs lead into the successor's, or without one to the bad literal.
struct Obligation {
    cube: Cube,
    inputs: Vec<Lit>,
    bad: usize,
    successor: Option<usize>,
    distance: usize,
}

pub struct Search<'a> {
    slice: &'a Slice,
    solver: Solver<'a>,
    samples: &'a Samples<'a>,
    budget: &'a Budget<'a>,
    /// The bad literals, with their numbers, that are not known to be violated.
    goals: Vec<(usize, Lit)>,
    violations: Vec<(usize, Trace)>,
    frames: Frames,
    obligations: Vec<Obligation>,
    /// The frame, the distance and the obligation.
    queue: BinaryHeap<(Reverse<usize>, usize, usize)>,
    /// For each latch, how often it has been in a lemma lately.
    activity: Vec<f32>,
    increment: f32,
}

impl<'a> Search<'a> {
    pub fn new(
        mut solver: Solver<'a>,
        samples: &'a Samples,
        goals: Vec<(usize, Lit)>,
        cubes: &Cubes,
        budget: &'a Budget,
    ) -> Self {
        let slice = samples.slice;
        for latch in slice.latches.clone().map(Lit::of) {
            if let Some(value) = slice.initial(latch) {
                solver.add_lemma(&[latch ^ !value], Scope::up_to(0));
            }
        }
        let mut frames = Frames(vec![Vec::new(); cubes.len().max(1)]);
        let mut activity = vec![0.0; slice.latches.end];
        for (frame, cubes) in cubes.iter().enumerate() {
            for cube in cubes {
                cube.iter().for_each(|lit| activity[lit.node()] += 0.1);
                let clause = solver.add_lemma(&negation(cube), Scope::up_to(frame));
                frames.0[frame].push(Lemma { cube: Cube::new(cube.clone()), clause, obstacle: None });
            }
        }
        let (obligations, queue, violations) = Default::default();
        Self { slice, solver, samples, budget, goals, violations, frames, obligations, queue, activity, increment: 1.0 }
    }

    /// The bad literals that are left, the violations and the lemmas.
    pub fn finish(self) -> (Vec<usize>, Vec<(usize, Trace)>, Cubes) {
        let cubes = |lemmas: Vec<Lemma>| lemmas.into_iter().map(|lemma| lemma.cube.lits).collect();
        (
            self.goals.into_iter().map(|(bad, _)| bad).collect(),
            self.violations,
            self.frames.0.into_iter().map(cubes).collect(),
        )
    }

    /// Returns the frame from which on the lemmas are inductive, or nothing if every goal is violated.
    pub fn run(&mut self) -> Result<Option<usize>, Exhausted> {
        // How many goals, in order, are excluded from the last frame.
        let mut excluded = 0;
        while !self.goals.is_empty() {
            let last = self.frames.last();
            let violation = match (self.queue.peek(), self.goals.get(excluded)) {
                (Some(&(Reverse(frame), _, obligation)), _) if frame <= last => {
                    self.queue.pop();
                    self.block(obligation, frame)?
                }
                (_, Some(&(bad, lit))) if self.solver.solve(last, &[lit], &[], self.budget)? => {
                    self.oblige(bad, last, None)
                }
                (_, Some(_)) => {
                    excluded += 1;
                    continue;
                }
                (_, None) => {
                    if let Some(frame) = self.extend()? {
                        return Ok(Some(frame));
                    }
                    excluded = 0;
                    continue;
                }
            };
            if let Some((bad, trace)) = violation {
                excluded -= usize::from(self.goals[..excluded].iter().any(|&(other, _)| other == bad));
                self.goals.retain(|&(other, _)| other != bad);
                self.queue.retain(|&(.., obligation)| self.obligations[obligation].bad != bad);
                self.violations.push((bad, trace));
            }
        }
        Ok(None)
    }

    /// Takes the solver's model as states to be blocked. Returns a violation if one is known to be reachable.
    fn oblige(&mut self, bad: usize, frame: usize, successor: Option<usize>) -> Option<(usize, Trace)> {
        let (cube, inputs) = (Cube::new(self.solver.state()), self.solver.inputs());
        let start = if self.slice.may_start(&cube.lits) {
            Some(Trace { initially_true: self.slice.undefined(cube.lits.iter().copied()), frames: Vec::new() })
        } else {
            self.samples.traces(self.samples.find(cube.lits.iter().copied(), 0)).pop()
        };
        let (index, distance) =
            (self.obligations.len(), successor.map_or(0, |next| self.obligations[next].distance + 1));
        self.obligations.push(Obligation { cube, inputs, bad, successor, distance });
        self.enqueue(index, frame);

        let mut trace = start?;
        for index in std::iter::successors(Some(index), |&index| self.obligations[index].successor) {
            let inputs = self.obligations[index].inputs.iter();
            trace.push(inputs.map(|lit| (self.slice.numbers[lit.node()], !lit.is_negated())));
        }
        Some((bad, trace))
    }

    fn enqueue(&mut self, obligation: usize, frame: usize) {
        self.queue.push((Reverse(frame), self.obligations[obligation].distance, obligation));
    }

    fn block(&mut self, obligation: usize, frame: usize) -> Result<Option<(usize, Trace)>, Exhausted> {
        let cube = self.obligations[obligation].cube.clone();
        self.budget.spend(self.frames.lemma_count() / 4 + self.samples.blocks() as u64 / 4)?;
        if let Some(excluded) = self.frames.excluding(&cube, frame) {
            self.enqueue(obligation, excluded + 1);
        } else if let Some(core) = self.unreachable(&cube.lits, frame)? {
            let reached = self.learn(core, frame, true)?;
            self.enqueue(obligation, reached + 1);
        } else {
            self.enqueue(obligation, frame);
            return Ok(self.oblige(self.obligations[obligation].bad, frame - 1, Some(obligation)));
        }
        Ok(None)
    }

    /// If no state outside the cube in the frame before leads into it, the part of the cube that this rests on.
    fn unreachable(&mut self, cube: &[Lit], frame: usize) -> Result<Option<Vec<Lit>>, Exhausted> {
        let mut ordered = cube.to_vec();
        ordered.sort_by(|a, b| self.activity[b.node()].total_cmp(&self.activity[a.node()]));
        let goal: Vec<Lit> = ordered.iter().map(|&lit| self.slice.next(lit)).collect();
        self.budget.spend(30 + cube.len() as u64 * 4)?;
        if self.solver.solve(frame - 1, &goal, cube, self.budget)? {
            return Ok(None);
        }
        let mut core = ordered.clone();
        core.retain(|&lit| self.solver.is_blamed(self.slice.next(lit)));
        self.slice.exclude_start(&mut core, &ordered);
        Ok(Some(core))
    }

    /// Makes a lemma of a cube that is unreachable in `frame`, and returns the last frame that it holds in.
    fn learn(&mut self, mut cube: Vec<Lit>, mut frame: usize, thorough: bool) -> Result<usize, Exhausted> {
        // Literals that a lemma of the frame before has are dropped last: the same lemma may hold here.
        let whole = Cube::new(cube.clone());
        let parent = self.frames.0[frame - 1].iter().find(|lemma| lemma.cube.covers(&whole));
        let inherited = |lit| parent.is_some_and(|lemma| lemma.cube.lits.contains(lit));
        let mut order =
            whole.lits.iter().map(|lit| (inherited(lit), self.activity[lit.node()], *lit)).collect::<Vec<_>>();
        order.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));

        let mut needed = Vec::new();
        for (.., lit) in order {
            if cube.contains(&lit) {
                let smaller = cube.iter().copied().filter(|&other| other != lit).collect();
                match self.shrink(smaller, frame, &needed, thorough)? {
                    Some(smaller) => cube = smaller,
                    None => needed.push(lit),
                }
            }
        }
        while frame < self.frames.last() {
            let Some(core) = self.unreachable(&cube, frame + 1)? else { break };
            (cube, frame) = (core, frame + 1);
        }

        cube.iter().for_each(|lit| self.activity[lit.node()] += self.increment);
        self.increment *= 1.01;
        if self.increment > 1e20 {
            self.activity.iter_mut().for_each(|activity| *activity /= self.increment);
            self.increment = 1.0;
        }
        self.budget.spend(self.frames.lemma_count() / 4)?;
        self.frames.add(Cube::new(cube), frame, &mut self.solver);
        Ok(frame)
    }

    /// A part of the cube that is unreachable in `frame`, and has all the `needed` literals.
    /// A `thorough` search first tries to block the states that stand in the way.
    fn shrink(
        &mut self,
        mut cube: Vec<Lit>,
        frame: usize,
        needed: &[Lit],
        thorough: bool,
    ) -> Result<Option<Vec<Lit>>, Exhausted> {
        let mut blocked = 0;
        loop {
            if self.is_reachable(&cube)? {
                return Ok(None);
            }
            if let Some(core) = self.unreachable(&cube, frame)? {
                return Ok(Some(core));
            }
            let obstacle = self.solver.state();
            let common: Vec<Lit> = cube.iter().copied().filter(|&lit| self.solver.value(lit) == Some(true)).collect();
            if thorough
                && blocked < MOST_OBSTACLES
                && frame > 1
                && !self.is_reachable(&obstacle)?
                && let Some(core) = self.unreachable(&obstacle, frame - 1)?
            {
                blocked += 1;
                self.learn(core, frame - 1, false)?;
            } else if common.len() < cube.len() && needed.iter().all(|lit| common.contains(lit) || !cube.contains(lit))
            {
                (cube, blocked) = (common, 0);
            } else {
                return Ok(None);
            }
        }
    }

    /// Whether the cube has a state that is known to be reachable. Excluding it could never be part of a proof.
    fn is_reachable(&self, cube: &[Lit]) -> Result<bool, Exhausted> {
        self.budget.spend(self.samples.blocks() as u64 / 8)?;
        Ok(self.slice.may_start(cube) || self.samples.find(cube.iter().copied(), 0).is_some())
    }

    /// Opens a frame and moves each lemma on as far as it holds. A frame that is left empty gives an invariant.
    fn extend(&mut self) -> Result<Option<usize>, Exhausted> {
        self.frames.0.push(Vec::new());
        for frame in 1..self.frames.last() {
            let mut lemmas = self.frames.0[frame].clone();
            lemmas.sort_by_key(|lemma| lemma.cube.lits.len());
            for lemma in lemmas {
                let Some(position) = self.frames.0[frame]
                    .iter()
                    .position(|other| other.clause == lemma.clause && other.cube == lemma.cube)
                else {
                    continue;
                };
                if lemma.obstacle.is_some_and(|obstacle| self.frames.excluding(&obstacle, frame).is_none()) {
                    continue;
                }
                if let Some(core) = self.unreachable(&lemma.cube.lits, frame + 1)? {
                    self.budget.spend(self.frames.lemma_count() / 4)?;
                    self.frames.add(Cube::new(core), frame + 1, &mut self.solver);
                } else {
                    self.frames.0[frame][position].obstacle = Some(Cube::new(self.solver.state()));
                }
            }
            if self.frames.0[frame].is_empty() {
                return Ok(Some(frame));
            }
        }
        Ok(None)
    }
}
