//! Timers and SR latches, which run beside the rungs.
//!
//! No source says when in a scan they are updated. So each is updated at three places, and
//! variables with no initial value pick the one that holds for the whole of a run.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lines::Token;
use super::listing::{Declared, Listing};
use super::variable;
use crate::ladder::blocks::{Timer, TimerKind};
use crate::ladder::{Expr, Program, Role, Rung, Var};

/// Whether each reading holds.
#[derive(Clone, Copy)]
struct Readings {
    before: Expr,
    at_once: Expr,
    after: Expr,
}

impl Readings {
    fn new(program: &mut Program, name: &str, what: &str) -> Self {
        program.note(format!(
            "Westrace {what} may be updated before the first rung, straight after a rung that drives them, or after \
             the last rung. Proofs cover all three."
        ));
        let [early, late] =
            ["early", "late"].map(|part| program.add_variable(&format!("{name}.{part}"), Role::Hidden, None));
        let (before, is_late) = (program.read(early), program.read(late));
        let (after, either) = (program.and_not(is_late, before), program.or(before, is_late));
        let at_once = program.not(either);
        for (holds, when) in [
            (before, "before the first rung"),
            (at_once, "straight after the rung that drives them"),
            (after, "after the last rung"),
        ] {
            program.explain(name, holds, early, format!("This trace takes Westrace {what} to be updated {when}."));
        }
        Self { before, at_once, after }
    }
}

enum Workings {
    Timer(Timer),
    Latch { output: Var, set_wins: Expr },
}

struct Device {
    workings: Workings,
    /// The trigger, or set and reset. An unused one has no name.
    inputs: Vec<Option<Var>>,
    readings: Readings,
    rung: Option<Arc<Rung>>,
}

impl Device {
    fn update(&self, program: &mut Program, guard: Expr) {
        program.rung = self.rung.clone();
        let read = |input: &Option<Var>| input.map_or(Expr::FALSE, |variable| program.read(variable));
        let inputs: Vec<Expr> = self.inputs.iter().map(read).collect();
        match &self.workings {
            Workings::Timer(timer) => timer.call(program, guard, inputs[0]),
            Workings::Latch { output, set_wins } => {
                let (set, reset, old) = (inputs[0], inputs[1], program.read(*output));
                let (held, wins) = (program.or(set, old), program.and(set, *set_wins));
                let new = program.select(reset, wins, held);
                program.assign_if(guard, *output, new);
            }
        }
    }
}

pub(super) struct Devices {
    devices: Vec<Device>,
    driven_by: FxHashMap<Var, Vec<usize>>,
}

impl Devices {
    /// Makes the devices, and the updates that come before the first rung.
    pub fn start(program: &mut Program, listing: &Listing) -> Self {
        let coils = listing.rungs.iter().flat_map(|rung| &rung.cells).filter_map(|cell| cell.coil());
        let coils: FxHashSet<&str> = coils.map(|name| name.text).collect();
        let mut this = Self { devices: Vec::new(), driven_by: FxHashMap::default() };
        let (mut timers, mut latches) = (None, None);
        for declaration in &listing.declarations {
            let name = declaration.name.text;
            let (inputs, workings, readings): (Vec<Token>, _, _) = match declaration.kind {
                Declared::Timer { trigger, duration } => {
                    program.start_rung(format!("timer {name}"), declaration.span);
                    let readings = *timers.get_or_insert_with(|| Readings::new(program, "timers", "timers"));
                    if duration.is_none() && program.scan_time.is_some() {
                        program.note(
                            "A field timer, or one with a negative duration, may expire after any number of scans.",
                        );
                    }
                    let output = variable(program, declaration.name);
                    (
                        vec![trigger],
                        Workings::Timer(Timer::new(program, name, TimerKind::OnDelay, duration, output)),
                        readings,
                    )
                }
                Declared::SetReset { set, reset } => {
                    program.start_rung(format!("latch {name}"), declaration.span);
                    let readings = *latches.get_or_insert_with(|| Readings::new(program, "latches", "SR latches"));
                    program.note("Where an SR latch is both set and reset, either may win. Proofs cover both.");
                    let choice = program.add_variable(&format!("{name}.set_wins"), Role::Choice, Some(false));
                    let (output, set_wins) = (variable(program, declaration.name), program.read(choice));
                    program.explain(name, set_wins, choice, format!("This trace lets set win over reset at {name}."));
                    (vec![set, reset], Workings::Latch { output, set_wins }, readings)
                }
                _ => continue,
            };
            // What no rung drives has its new value from the start of the scan.
            let from_outside = inputs.iter().any(|input| !input.text.is_empty() && !coils.contains(input.text));
            let guard = if from_outside { program.or(readings.before, readings.at_once) } else { readings.before };
            let named = |input: &Token| (!input.text.is_empty()).then(|| variable(program, *input));
            let device =
                Device { workings, inputs: inputs.iter().map(named).collect(), readings, rung: program.rung.clone() };
            for &input in device.inputs.iter().flatten() {
                this.driven_by.entry(input).or_default().push(this.devices.len());
            }
            device.update(program, guard);
            this.devices.push(device);
        }
        this
    }

    pub fn follow(&self, program: &mut Program, coil: Var) {
        for &index in self.driven_by.get(&coil).into_iter().flatten() {
            self.devices[index].update(program, self.devices[index].readings.at_once);
        }
    }

    pub fn finish(self, program: &mut Program) {
        for device in &self.devices {
            device.update(program, device.readings.after);
            let output = match &device.workings {
                Workings::Timer(timer) => timer.output,
                Workings::Latch { output, .. } => *output,
            };
            if self.driven_by.contains_key(&output) {
                program.note(
                    "Timers and SR latches that drive each other are updated in the order of their declarations.",
                );
            }
        }
    }
}
