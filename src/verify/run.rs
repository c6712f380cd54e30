//! A prover's trace, replayed by the ladder interpreter.

use super::model::{Goal, Model};
use crate::ground::{Formulas, Judge};
use crate::ladder::{Expr, Interpreter, Program, Var};
use crate::prove;

/// Everything that a ladder computed in each scan. Scans count from 0.
pub struct Run<'a> {
    pub ladder: &'a Program,
    initial: Vec<bool>,
    /// For each scan, its variables as it leaves them and its nodes.
    scans: Vec<(Bits, Bits)>,
}

/// Traces with exact timers have thousands of scans, so values are kept packed.
struct Bits(Vec<u8>);

impl Bits {
    fn new(values: &[bool]) -> Self {
        let pack = |eight: &[bool]| eight.iter().rev().fold(0, |byte, &value| byte << 1 | u8::from(value));
        let (whole, rest) = values.as_chunks::<8>();
        // The product gathers the low bit of each byte in the top byte.
        let gather = |eight: &[bool; 8]| u64::from_le_bytes(eight.map(u8::from)).wrapping_mul(0x0102_0408_1020_4080);
        Self(whole.iter().map(|eight| (gather(eight) >> 56) as u8).chain([pack(rest)]).collect())
    }

    fn get(&self, index: usize) -> bool {
        self.0[index / 8] >> (index % 8) & 1 == 1
    }
}

impl<'a> Model<'a> {
    /// The run of one of the ladders that a trace describes, if every assumption holds throughout it.
    pub(super) fn replay(&self, number: usize, trace: &prove::Trace) -> Option<Run<'a>> {
        let ladder = &self.ladders[number];
        let chosen = |variables: &mut dyn Iterator<Item = (usize, Var)>| {
            let mut values = vec![false; ladder.variables().len()];
            variables.filter(|&(owner, _)| owner == number).for_each(|(_, variable)| values[variable.index()] = true);
            values
        };
        let undefined = chosen(&mut trace.initially_true.iter().filter_map(|&latch| self.latches[latch as usize].1));
        let mut interpreter = Interpreter::new(ladder, |variable| undefined[variable.index()]);
        let mut run = Run { ladder, initial: interpreter.values().0.to_vec(), scans: Vec::new() };
        for frame in &trace.frames {
            let inputs = chosen(&mut frame.iter().map(|&input| self.inputs[input as usize]));
            interpreter.scan(|variable| inputs[variable.index()]);
            let (variables, nodes) = interpreter.values();
            run.scans.push((Bits::new(variables), Bits::new(nodes)));
        }
        let mut judge = run.judge(self.formulas);
        let broken = self.assumed.iter().any(|&formula| (0..run.length()).any(|scan| judge.fails_in(formula, scan)));
        drop(judge);
        (!broken && run.length() > 0).then_some(run)
    }

    /// Whether the interpreter agrees that the trace breaks the goal.
    pub(super) fn confirms(&self, goal: Goal, trace: &prove::Trace) -> bool {
        let run = self.replay(goal.ladder, trace);
        run.is_some_and(|run| run.judge(self.formulas).fails_in(goal.formula, run.length() - 1))
    }
}

impl Run<'_> {
    pub fn length(&self) -> usize {
        self.scans.len()
    }

    pub fn initial(&self, variable: Var) -> bool {
        self.initial[variable.index()]
    }

    pub fn value(&self, variable: Var, scan: usize) -> bool {
        self.scans[scan].0.get(variable.index())
    }

    pub fn node(&self, expr: Expr, scan: usize) -> bool {
        self.scans[scan].1.get(expr.index())
    }

    pub fn each_scan<T>(&self, value: impl FnMut(usize) -> T) -> Vec<T> {
        (0..self.length()).map(value).collect()
    }

    pub fn judge<'j>(&'j self, formulas: &'j Formulas) -> Judge<'j> {
        Judge::new(formulas, |variable, scan| (scan < self.length()).then(|| self.value(variable, scan)))
    }
}
