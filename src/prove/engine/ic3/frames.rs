//! IC3's lemmas, each kept at the last frame that it is known to hold in.

use crate::prove::Lit;
use crate::prove::engine::slice::negation;
use crate::prove::engine::solver::{ClauseId, Scope, Solver};

/// Latch literals, ascending.
#[derive(Clone, PartialEq)]
pub struct Cube {
    pub lits: Vec<Lit>,
    /// One bit for each literal, which settles most subset tests.
    summary: u64,
}

impl Cube {
    pub fn new(mut lits: Vec<Lit>) -> Self {
        lits.sort_unstable();
        Self { summary: lits.iter().fold(0, |summary, lit| summary | 1 << (lit.code() % 61)), lits }
    }

    /// Whether every state of `other` is in this cube.
    pub fn covers(&self, other: &Self) -> bool {
        let mut rest = other.lits.iter();
        self.summary & !other.summary == 0 && self.lits.iter().all(|lit| rest.find(|&next| next >= lit) == Some(lit))
    }
}

#[derive(Clone)]
pub struct Lemma {
    /// The states that it excludes.
    pub cube: Cube,
    pub clause: ClauseId,
    /// The states that last kept it from the next frame. While they are in this one, it need not be tried again.
    pub obstacle: Option<Cube>,
}

/// Frame 0 is the initial state, and has no lemmas here.
pub struct Frames(pub Vec<Vec<Lemma>>);

impl Frames {
    pub fn last(&self) -> usize {
        self.0.len() - 1
    }

    pub fn lemma_count(&self) -> u64 {
        self.0.iter().map(|lemmas| lemmas.len() as u64 + 1).sum()
    }

    /// The latest frame, from `first` on, in which one lemma excludes the whole cube.
    pub fn excluding(&self, cube: &Cube, first: usize) -> Option<usize> {
        (first..self.0.len()).rev().find(|&frame| self.0[frame].iter().any(|lemma| lemma.cube.covers(cube)))
    }

    /// Adds a lemma, and removes those that it makes needless.
    pub fn add(&mut self, cube: Cube, frame: usize, solver: &mut Solver) {
        for lemmas in &mut self.0[..=frame] {
            lemmas.extract_if(.., |lemma| cube.covers(&lemma.cube)).for_each(|lemma| solver.remove(lemma.clause));
        }
        let clause = solver.add_lemma(&negation(&cube.lits), Scope::up_to(frame));
        self.0[frame].push(Lemma { cube, clause, obstacle: None });
    }
}
