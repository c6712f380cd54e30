//! Whether the assumptions let the ladder run for ever. If they do not, anything can be proved.

use super::Verifier;
use super::model::Model;
use crate::ground::{Assumption, Grounding};
use crate::prove::Verdict;
use crate::source::Problem;

impl Verifier {
    /// False if the time ran out first.
    pub fn assumptions_can_hold(&mut self, grounding: &Grounding) -> Result<bool, Problem> {
        let mut blamed: Vec<&Assumption> = grounding.assumptions.iter().collect();
        match self.allow_an_endless_run(grounding, &blamed) {
            Some(false) => {}
            answer => return Ok(answer.is_some()),
        }
        for spare in (0..blamed.len()).rev() {
            let assumption = blamed.remove(spare);
            if self.allow_an_endless_run(grounding, &blamed) != Some(false) {
                blamed.insert(spare, assumption);
            }
        }
        let ids: Vec<&str> = blamed.iter().map(|assumption| &*assumption.id).collect();
        let problem = Problem::new(match ids[..] {
            [id] => format!("the assumption `{id}` is contradictory: no run of the ladder can keep it in every scan"),
            _ => format!(
                "the assumptions `{}` are contradictory: no run of the ladder can keep them all",
                ids.join("`, `")
            ),
        });
        let problem = problem.help("every condition would hold for no reason; correct or remove an assumption");
        Err(blamed
            .iter()
            .fold(problem, |problem, assumption| problem.label(assumption.location.clone(), "assumed here")))
    }

    /// A run can go on for ever if it can come back to a state that it has been in.
    fn allow_an_endless_run(&mut self, grounding: &Grounding, assumptions: &[&Assumption]) -> Option<bool> {
        if assumptions.is_empty() {
            return Some(true);
        }
        let assumed = assumptions.iter().flat_map(|assumption| assumption.instances.iter().copied()).collect();
        let Model { mut circuit, latches, .. } = Model::new(&grounding.ladders, &grounding.formulas, &[], assumed);
        let (mark, marked) = (circuit.input("mark"), circuit.latch("marked", Some(false)));
        let next = circuit.or(marked, mark);
        circuit.set_next(marked, next);
        let mut returned = marked;
        for (number, (latch, _)) in latches.into_iter().enumerate() {
            let copy = circuit.latch(format!("marked {number}"), Some(false));
            let next = circuit.choose(marked, copy, latch);
            circuit.set_next(copy, next);
            let differs = circuit.xor(latch, copy);
            returned = circuit.and(returned, !differs);
        }
        circuit.add_bad(returned);
        match self.decide(&circuit, true).verdicts[0] {
            Verdict::Violated { .. } => Some(true),
            Verdict::Proved { .. } => Some(false),
            Verdict::Unknown { .. } => None,
        }
    }
}
