//! A rung's logic as contacts in series and in parallel.

use super::run::Run;
use crate::ladder::{Expr, Node};
use crate::report::Wiring;

/// Branches that join again are drawn once for each way through them, so a drawing needs a limit.
const MOST_PARTS: usize = 200;

pub fn wiring(run: &Run, expr: Expr) -> Wiring {
    Drawing { run, parts_left: MOST_PARTS }.part(expr, false)
}

struct Drawing<'a> {
    run: &'a Run<'a>,
    parts_left: usize,
}

impl Drawing<'_> {
    /// Ladder has no negated branch, so a negation moves in to the contacts.
    fn part(&mut self, expr: Expr, inverted: bool) -> Wiring {
        let run = self.run;
        let contact = |name: &str, negated| Wiring::Contact {
            name: name.into(),
            negated,
            closed: run.each_scan(|scan| run.node(expr, scan) != inverted),
        };
        match run.ladder[expr] {
            Node::Constant(value) => contact(&(value != inverted).to_string(), false),
            Node::Contact { variable, negated } => contact(&run.ladder[variable].name, negated != inverted),
            _ if self.parts_left == 0 => contact("…", false),
            Node::Not(a) => self.part(a, !inverted),
            Node::And(a, b) => self.join(!inverted, (a, inverted), (b, inverted)),
            Node::Or(a, b) => self.join(inverted, (a, inverted), (b, inverted)),
            Node::Xor(a, b) => {
                Wiring::Parallel([false, true].map(|way| self.join(true, (a, way), (b, way == inverted))).into())
            }
        }
    }

    fn join(&mut self, in_series: bool, a: (Expr, bool), b: (Expr, bool)) -> Wiring {
        self.parts_left = self.parts_left.saturating_sub(1);
        let parts = [a, b].into_iter().flat_map(|(expr, inverted)| match (self.part(expr, inverted), in_series) {
            (Wiring::Series(parts), true) | (Wiring::Parallel(parts), false) => parts,
            (part, _) => vec![part],
        });
        if in_series { Wiring::Series(parts.collect()) } else { Wiring::Parallel(parts.collect()) }
    }
}
