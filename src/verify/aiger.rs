//! Verdicts on a circuit that comes from an AIGER file, and so has no ladder behind it.

use std::sync::Arc;

use super::{Verifier, adopt};
use crate::prove::{self, aiger::Aiger};
use crate::report::{Condition, Report, Rule, Trace, Verdict};
use crate::source::Problem;

/// A report with one undecided condition for each bad state.
pub fn outline_aiger(aiger: &Aiger) -> Report {
    let ids = aiger.bad_names.iter().enumerate().map(|(n, name)| name.clone().unwrap_or_else(|| format!("b{n}")));
    let rules: Vec<Arc<Rule>> = ids.map(|id| Arc::new(Rule { id, ..Rule::default() })).collect();
    let conditions = rules.iter().map(|rule| Condition {
        principle: rule.clone(),
        location: None,
        bindings: Vec::new(),
        verdict: Verdict::Unknown { depth: 0 },
        engine: "none",
        ignores_fleeting: false,
    });
    Report { conditions: conditions.collect(), rules, ..Report::default() }
}

impl Verifier {
    pub fn verify_aiger(&mut self, aiger: Aiger) -> Result<Report, Problem> {
        let mut report = outline_aiger(&aiger);
        let circuit = aiger.circuit;
        let outcome = self.observed(|verifier| verifier.decide(&circuit, false));
        if let Some(frames) = outcome.longest_run {
            let message =
                format!("the circuit's constraints are contradictory: no run keeps them beyond {frames} frames");
            return Err(Problem::new(message));
        }
        for (condition, verdict) in report.conditions.iter_mut().zip(&outcome.verdicts) {
            adopt(condition, verdict);
            if let prove::Verdict::Violated { engine, trace } = verdict {
                let inputs = |frame: &Arc<[u32]>| frame.iter().map(|&input| circuit.input_name(input)).collect();
                let trace = Trace {
                    formula: format!("!{}", condition.principle.id),
                    scans: trace.frames.iter().map(inputs).collect(),
                    initially_true: trace.initially_true.iter().map(|&latch| circuit.latch_name(latch)).collect(),
                    notes: vec!["--format json lists the true inputs of each frame".to_owned()],
                    ..Trace::default()
                };
                (condition.verdict, condition.engine) = (Verdict::Violated(trace.into()), engine.name());
            }
        }
        report.notes.extend(self.why_cut_short());
        self.last = Some((circuit, outcome));
        Ok(report)
    }
}
