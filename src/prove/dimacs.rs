//! Questions about a circuit as DIMACS CNF, for another SAT solver to answer.

use std::fmt::Write;

use varisat::CnfFormula;

use super::engine::{Clauses, Freedom, Unrolling};
use super::{Circuit, Lit};

#[derive(Clone, Copy, Debug)]
pub enum Question {
    /// Satisfiable if some bad literal can become true within this many frames.
    Bounded(usize),
    /// Satisfiable if, from any state, one can become true after this many frames in which none was.
    Step(usize),
}

/// Comments name the variables that are inputs, or latches in the first frame.
pub fn dimacs(circuit: &Circuit, question: Question) -> Vec<u8> {
    let (mut run, frames) = match question {
        Question::Bounded(frames) => (Unrolling::from_initial_state(circuit), frames),
        Question::Step(frames) => (Unrolling::from_any_state(circuit), frames + 1),
    };
    let failures = (0..frames).map(|frame| {
        let bads: Vec<Lit> = circuit.bads.iter().map(|&bad| run.at(bad, frame)).collect();
        let (failed, allowed) = (run.flat.any(bads), run.allowed(frame));
        run.flat.and(failed, allowed)
    });
    let failures: Vec<Lit> = failures.collect();

    let mut clauses = Clauses::new(CnfFormula::new());
    match question {
        Question::Bounded(_) => clauses.require(&run.flat, &failures),
        Question::Step(last) => {
            (0..frames).for_each(|frame| clauses.require(&run.flat, &[failures[frame] ^ (frame < last)]));
        }
    }

    let mut text = String::new();
    for (freedom, input) in run.freedoms.iter().zip(&run.flat.inputs) {
        let Some(variable) = clauses.find(input.lit) else { continue };
        let (name, when) = match *freedom {
            Freedom::Input { number, frame } => (&circuit.inputs[number as usize].name, format!("input {}", frame + 1)),
            Freedom::Start { latch } => (&circuit.latches[latch as usize].name, "start".to_owned()),
        };
        let _ = writeln!(text, "c {variable} {when} {}", name.replace(char::is_control, " "));
    }
    let mut file = text.into_bytes();
    varisat::dimacs::write_dimacs(&mut file, &clauses.formula).expect("memory can be written to");
    file
}
