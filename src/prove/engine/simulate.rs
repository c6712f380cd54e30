//! Random simulation of 64 runs at once.
//!
//! Plain random inputs seldom pass a long series of contacts. So in each frame most runs pick a few
//! latch values that have been rare, and the inputs are set by tracing those back through the gates.
//! The same tracing mends inputs that break a constraint.

use fastrand::Rng;

use super::samples::{Arrival, Sample, Samples};
use super::slice::Slice;
use crate::prove::effort::{Budget, Exhausted};
use crate::prove::{Lit, Trace};

/// The lanes that are steered. The others have no bias towards anything in the circuit.
const STEERED: u64 = 0xFCFC_FCFC_FCFC_FCFC;
const REPAIRS: usize = 6;
/// How far a run goes on at random from a state of interest.
const ONWARD_FRAMES: usize = 4;

/// A way to a new state: these inputs, from a sample or an initial state that has these latch values.
pub struct Lead {
    pub from: Option<Sample>,
    pub state: Vec<Lit>,
    pub inputs: Vec<Lit>,
}

pub struct Simulator<'a> {
    slice: &'a Slice,
    pub samples: Samples<'a>,
    /// The bad literals that have not been seen true, with their numbers.
    pub sought: Vec<(usize, Lit)>,
    /// Those that have, each with the state that followed.
    pub hits: Vec<(usize, Sample)>,
    /// The frames of the longest run that was begun in an initial state.
    pub longest_run: usize,
    random: Rng,
    lanes: [u32; 64],
    values: Vec<u64>,
    /// For each variable, the lanes in which the state alone decides it.
    fixed: Vec<u64>,
    /// For each literal, the lanes in which it should be made true.
    wanted: Vec<u64>,
}

impl<'a> Simulator<'a> {
    pub fn new(slice: &'a Slice, sought: Vec<(usize, Lit)>) -> Self {
        let mut fixed = vec![!0; slice.len()];
        fixed[slice.inputs.clone()].fill(0);
        let mut simulator = Self {
            slice,
            samples: Samples::new(slice),
            sought,
            hits: Vec::new(),
            longest_run: 0,
            random: Rng::with_seed(1),
            lanes: [0; 64],
            values: vec![0; slice.len()],
            fixed,
            wanted: vec![0; slice.len() * 2],
        };
        simulator.start(&[]);
        simulator
    }

    /// Runs from the initial state.
    pub fn run(&mut self, frames: usize, budget: &Budget) -> Result<(), Exhausted> {
        // Half of the room is kept for following leads.
        let frames = frames.min((self.samples.capacity() / 2).saturating_sub(self.samples.blocks()));
        self.start(&[]);
        self.draw_inputs(true);
        let mut lengths = [0; 64];
        for _ in 0..frames {
            let moved = self.step(&[], budget)?;
            (0..64).for_each(|lane| lengths[lane] += (moved >> lane & 1) as usize);
            self.longest_run = lengths.into_iter().fold(self.longest_run, usize::max);
        }
        Ok(())
    }

    /// Follows up to 64 leads, and goes on at random for some frames from where they end.
    pub fn follow(&mut self, leads: &[Lead], budget: &Budget) -> Result<(), Exhausted> {
        if self.samples.blocks() >= self.samples.capacity() {
            return Err(Exhausted);
        }
        let leads: Vec<&Lead> = leads.iter().cycle().take(64).collect();
        if leads.iter().any(|lead| lead.from.is_none()) {
            self.start(&leads);
        }
        for (lane, lead) in self.lanes.iter_mut().zip(&leads) {
            *lane = lead.from.map_or(*lane, |sample| sample as u32);
        }
        self.load_lanes(budget)?;
        self.step(&leads, budget)?;
        (0..ONWARD_FRAMES).try_for_each(|_| self.step(&[], budget).map(drop))
    }

    /// Makes short runs from the samples that have the rarest latch values.
    pub fn wander(&mut self, runs: usize, budget: &Budget) -> Result<(), Exhausted> {
        for _ in 0..runs {
            if self.samples.blocks() >= self.samples.capacity() / 2 {
                break;
            }
            let lits = self.slice.latches.clone().flat_map(|latch| [Lit::of(latch), !Lit::of(latch)]);
            let mut rarest: Vec<Lit> = lits.filter(|&lit| self.samples.count(lit) > 0).collect();
            rarest.sort_by_key(|&lit| self.samples.count(lit));
            rarest.truncate(64.max(rarest.len() / 16));
            for lane in 0..64 {
                let Some(&lit) = self.random.choice(&rarest) else { return Ok(()) };
                let find = |block| self.samples.find([lit].into_iter(), block);
                self.lanes[lane] =
                    find(self.random.usize(..self.samples.blocks())).or_else(|| find(0)).unwrap_or(0) as u32;
            }
            self.load_lanes(budget)?;
            (0..ONWARD_FRAMES).try_for_each(|_| self.step(&[], budget).map(drop))?;
        }
        Ok(())
    }

    /// Takes up the samples that the lanes name, each with the inputs that led to it.
    fn load_lanes(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        for latch in self.slice.latches.clone() {
            let signature = self.samples.signature(Lit::of(latch));
            let bit = |&sample: &u32| signature[sample as usize / 64] >> (sample % 64) & 1;
            self.values[latch] = self.lanes.iter().rev().fold(0, |word, sample| word << 1 | bit(sample));
        }
        for (lane, &sample) in self.lanes.iter().enumerate() {
            for (value, word) in
                self.values[self.slice.inputs.clone()].iter_mut().zip(self.samples.inputs(sample as usize / 64))
            {
                *value = *value & !(1 << lane) | (word >> (sample % 64) & 1) << lane;
            }
        }
        budget.spend(self.slice.latches.end as u64 * 8)
    }

    /// Runs up to 64 traces, which may show other bad literals true, and goes on at random from their ends.
    pub fn retrace(&mut self, traces: &[&Trace], budget: &Budget) -> Result<(), Exhausted> {
        let slice = self.slice;
        let length = traces.iter().map(|trace| trace.frames.len() + ONWARD_FRAMES).max().unwrap_or(0);
        if self.samples.blocks() + length >= self.samples.capacity() {
            return Err(Exhausted);
        }
        let setting = |variable: usize, chosen: &[u32]| {
            Lit::of(variable) ^ chosen.binary_search(&slice.numbers[variable]).is_err()
        };
        for frame in 0..length {
            let lead = |trace: &&Trace| {
                let undefined =
                    slice.latches.clone().filter(|&latch| frame == 0 && slice.initial(Lit::of(latch)).is_none());
                let inputs = trace
                    .frames
                    .get(frame)
                    .map(|frame| slice.inputs.clone().map(|input| setting(input, frame)).collect());
                Lead {
                    from: None,
                    state: undefined.map(|latch| setting(latch, &trace.initially_true)).collect(),
                    inputs: inputs.unwrap_or_default(),
                }
            };
            let leads: Vec<Lead> = traces.iter().map(lead).collect();
            let leads: Vec<&Lead> = leads.iter().cycle().take(64).collect();
            if frame == 0 {
                self.start(&leads);
            }
            self.step(&leads, budget)?;
        }
        Ok(())
    }

    /// Puts an initial state in each lane, within the lane's lead if it starts from one.
    fn start(&mut self, leads: &[&Lead]) {
        for latch in self.slice.latches.clone() {
            let initial = self.slice.initial(Lit::of(latch));
            self.values[latch] = initial.map_or_else(|| self.random.u64(..), |value| if value { !0 } else { 0 });
        }
        for (lane, lead) in leads.iter().enumerate().filter(|(_, lead)| lead.from.is_none()) {
            self.force(lane, &lead.state);
        }
        self.record(None);
    }

    fn force(&mut self, lane: usize, lits: &[Lit]) {
        for &lit in lits {
            self.values[lit.node()] ^= !self.value(lit) & 1 << lane;
        }
    }

    fn record(&mut self, arrival: Option<Arrival>) {
        self.lanes = std::array::from_fn(|lane| (self.samples.blocks() * 64 + lane) as u32);
        self.samples.push(&self.values[self.slice.latches.clone()], arrival);
    }

    /// One frame. Returns the lanes that kept the constraints.
    fn step(&mut self, leads: &[&Lead], budget: &Budget) -> Result<u64, Exhausted> {
        let slice = self.slice;
        self.draw_inputs(false);
        self.evaluate::<true>();
        self.choose_targets();
        let (mut allowed, mut steered) = (0, STEERED);
        for _ in 0..=REPAIRS {
            budget.spend(500 + slice.size() / 2)?;
            slice.constraints.iter().for_each(|lit| self.wanted[lit.code()] |= steered);
            self.steer();
            leads.iter().enumerate().for_each(|(lane, lead)| self.force(lane, &lead.inputs));
            self.evaluate::<false>();
            allowed = slice.constraints.iter().fold(!0, |allowed, &lit| allowed & self.value(lit));
            steered = !allowed;
            if steered == 0 {
                break;
            }
        }

        let first = self.samples.blocks() * 64;
        self.sought.retain(|&(bad, lit)| {
            let lanes = (self.values[lit.node()] ^ lit.sign_mask()) & allowed;
            self.hits.extend((lanes != 0).then(|| (bad, first + lanes.trailing_zeros() as usize)));
            lanes == 0
        });
        let next = |latch| self.value(slice.next(Lit::of(latch))) & allowed | self.values[latch] & !allowed;
        let state: Vec<u64> = slice.latches.clone().map(next).collect();
        self.values[slice.latches.clone()].copy_from_slice(&state);
        let inputs = self.values[slice.inputs.clone()].to_vec();
        self.record(Some(Arrival { from: self.lanes, inputs, stalled: !allowed }));
        Ok(allowed)
    }

    /// Lanes differ in how often an input is drawn again, and in how often it is then true.
    fn draw_inputs(&mut self, all: bool) {
        for input in self.slice.inputs.clone() {
            let [a, b, c] = [(); 3].map(|()| self.random.u64(..));
            let eighth = |word: u64| word & word.rotate_left(13) & word.rotate_left(29);
            let redrawn = 0xFF | a & 0xFF00 | eighth(a) & (0xFFFF_0000 | eighth(b) & 0x00FF_FFFF_0000_0000);
            let redrawn = if all { !0 } else { redrawn };
            let value =
                c & 0x1111_1111_1111_1111 | eighth(c) & 0x2222_2222_2222_2222 | !eighth(c) & 0x8888_8888_8888_8888;
            self.values[input] ^= (self.values[input] ^ value) & redrawn;
        }
    }

    fn value(&self, lit: Lit) -> u64 {
        self.values[lit.node()] ^ lit.sign_mask()
    }

    fn evaluate<const FIND_FIXED: bool>(&mut self) {
        for gate in self.slice.gates.clone() {
            let (mut value, mut all_fixed, mut fixed_false) = (!0, !0, 0);
            for &operand in self.slice.operands.get(gate) {
                value &= self.value(operand);
                if FIND_FIXED {
                    all_fixed &= self.fixed[operand.node()];
                    fixed_false |= self.fixed[operand.node()] & !self.value(operand);
                }
            }
            self.values[gate] = value;
            if FIND_FIXED {
                self.fixed[gate] = all_fixed | fixed_false;
            }
        }
    }

    fn choose_targets(&mut self) {
        let latches = self.slice.latches.clone();
        for lane in (0..64).filter(|lane| STEERED >> lane & 1 == 1) {
            for _ in 0..self.random.usize(..=latches.len().min(2) + latches.len() / 256) {
                let changes = (0..8).map(|_| Lit::of(self.random.usize(latches.clone())));
                let changes = changes.map(|lit| lit ^ (self.values[lit.node()] >> lane & 1 == 1));
                let possible = changes.filter(|&lit| self.fixed[self.slice.next(lit).node()] >> lane & 1 == 0);
                if let Some(rarest) = possible.min_by_key(|&lit| self.samples.count(lit)) {
                    self.wanted[self.slice.next(rarest).code()] |= 1 << lane;
                }
            }
            if let Some(&(_, bad)) = self.random.choice(&self.sought).filter(|_| lane % 8 == 2) {
                self.wanted[bad.code()] |= 1 << lane;
            }
        }
    }

    /// Passes what is wanted back to the inputs, and sets them.
    fn steer(&mut self) {
        let slice = self.slice;
        for variable in (0..slice.len()).rev() {
            let lit = Lit::of(variable);
            let [high, low] =
                [lit, !lit].map(|lit| std::mem::take(&mut self.wanted[lit.code()]) & !self.fixed[variable]);
            if high | low == 0 {
                continue;
            }
            if slice.inputs.contains(&variable) {
                let toss = self.random.u64(..);
                self.values[variable] = self.values[variable] & !(high | low) | high & (!low | toss);
                continue;
            }
            let operands = slice.operands.get(variable);
            operands.iter().for_each(|operand| self.wanted[operand.code()] |= high);
            // One false operand is enough: an input or one that is false already, else one at random, else any.
            let mut unmet = low;
            for pass in 0..3 {
                for &operand in operands {
                    if unmet == 0 {
                        break;
                    }
                    let suitable = match pass {
                        0 if slice.inputs.contains(&operand.node()) => !self.value(operand) | self.random.u64(..),
                        0 => !self.value(operand),
                        1 => self.random.u64(..),
                        _ => !0,
                    };
                    let taken = unmet & suitable & !self.fixed[operand.node()];
                    self.wanted[(!operand).code()] |= taken;
                    unmet &= !taken;
                }
            }
        }
    }
}
