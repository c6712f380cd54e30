//! What a proof is worth: premises that can never hold, and fleeting violations that were ignored.

use rustc_hash::FxHashMap;

use super::Verifier;
use super::model::{Goal, Model};
use crate::ground::{Condition, Formula, Formulas, Grounding, Node, own_rule, place, warning};
use crate::prove::Verdict;
use crate::report::{Bound, Finding, Report, Rule, Severity};
use crate::source::Label;

impl Verifier {
    /// Warns of each of the proved conditions that has a premise which can never hold.
    pub(super) fn vacuity(&mut self, grounding: &Grounding, proved: &[&Condition], report: &mut Report) {
        let mut formulas = grounding.formulas.clone();
        let mut questions = Vec::new();
        for &condition in proved {
            for premise in premises(&mut formulas, condition.strict.unwrap_or(condition.formula)) {
                questions.push((condition, premise, formulas.add(Node::Not(premise))));
            }
        }
        let goals = questions.iter().map(|&(condition, _, formula)| Goal { ladder: condition.ladder, formula });
        let verdicts = self.ask(grounding, &formulas, &goals.collect::<Vec<_>>());
        let rule = own_rule(
            "vacuous-condition",
            "Proved condition whose premise can never hold",
            "look for a rung that can never pick, a wrong naming line, or an assumption that says too much",
        );
        // One route that can never be set is one finding, however many conditions speak of it.
        let mut dead: Vec<(String, Vec<&Condition>)> = Vec::new();
        let mut places = FxHashMap::default();
        for (&(condition, premise, _), verdict) in questions.iter().zip(&verdicts) {
            if matches!(verdict, Verdict::Proved { .. }) {
                let premise = formulas.show(premise, &grounding.ladders[condition.ladder]);
                let place = *places.entry(premise.clone()).or_insert(dead.len());
                dead.extend((place == dead.len()).then(|| (premise, Vec::new())));
                dead[place].1.push(condition);
            }
        }
        for (premise, conditions) in &dead {
            let others = match conditions.len() - 1 {
                0 => " holds".to_owned(),
                1 => " and 1 more condition hold".to_owned(),
                more => format!(" and {more} more conditions hold"),
            };
            let message = format!("{premise} is never true, so {}{others} for no better reason", conditions[0].name());
            report.findings.push(finding(&rule, grounding, message, conditions[0]));
        }
        let can_hold = verdicts.iter().filter(|verdict| matches!(verdict, Verdict::Violated { .. })).count();
        let unknown = verdicts.iter().filter(|verdict| matches!(verdict, Verdict::Unknown { .. })).count();
        let (all, never) = (verdicts.len(), verdicts.len() - can_hold - unknown);
        report.notes.push(format!(
            "Premises of the proved conditions: {can_hold} of {all} can hold, {never} never can, {unknown} are undecided."
        ));
    }

    /// Shows that trains get through the station, and warns of the sections that none can reach.
    pub(super) fn traffic(&mut self, grounding: &Grounding, report: &mut Report) {
        let Some(trains) = &grounding.trains else { return };
        let mut formulas = grounding.formulas.clone();
        let events = trains.visits.iter().map(|(_, visit)| visit).chain(&trains.passings).chain(&trains.departures);
        let goals: Vec<Goal> =
            events.map(|&event| Goal { ladder: 1, formula: formulas.add(Node::Not(event)) }).collect();
        let verdicts = self.ask(grounding, &formulas, &goals);
        let (visits, moves) = verdicts.split_at(trains.visits.len());
        let (passings, departures) = moves.split_at(trains.passings.len());
        let reached = |verdicts: &[Verdict]| {
            let shown = verdicts.iter().filter(|verdict| matches!(verdict, Verdict::Violated { .. }));
            format!("{} of {}", shown.count(), verdicts.len())
        };
        let [sections, signals, ways] = [visits, passings, departures].map(reached);
        report.notes.push(format!("Trains were shown to reach {sections} sections, to pass {signals} signals, and to leave by {ways} ways out."));
        let help = "look for a route that can never be set, or a signal that never clears for a waiting train";
        let rule = own_rule("no-train-reaches", "Section that no train can reach", help);
        for ((section, _), _) in
            trains.visits.iter().zip(visits).filter(|pair| matches!(pair.1, Verdict::Proved { .. }))
        {
            let message = format!("no train can reach section {}, so nothing is shown of trains there", section.name);
            let file = section.label.location.source.name();
            report.findings.push(warning(&rule, file, message, vec![section.clone()]));
        }
    }

    /// Tells of each proved condition that would be violated if one scan counted.
    pub(super) fn fleeting(&mut self, grounding: &Grounding, proved: &[&Condition], report: &mut Report) {
        let strict = |&condition: &_| {
            let &Condition { ladder, strict, .. } = condition;
            Some((condition, Goal { ladder, formula: strict? }))
        };
        let (conditions, goals): (Vec<&Condition>, Vec<Goal>) = proved.iter().filter_map(strict).unzip();
        let help = "check the principle without the option to see the trace";
        let rule = own_rule("fleeting-violation", "Violation that lasts one scan, and is ignored", help);
        for (condition, verdict) in conditions.into_iter().zip(self.ask(grounding, &grounding.formulas, &goals)) {
            if matches!(verdict, Verdict::Violated { .. }) {
                let message = format!("{} is violated for one scan at a time, which is ignored", condition.name());
                let finding = finding(&rule, grounding, message, condition);
                report.findings.push(Finding { severity: Severity::Info, ..finding });
            }
        }
    }

    /// Decides further goals under the grounding's assumptions.
    fn ask(&mut self, grounding: &Grounding, formulas: &Formulas, goals: &[Goal]) -> Vec<Verdict> {
        if goals.is_empty() {
            return Vec::new();
        }
        let model =
            Model::hinted(&grounding.ladders, formulas, goals, grounding.assumed().collect(), grounding.hints());
        self.decide(&model.circuit, true).verdicts.clone()
    }
}

fn finding(rule: &std::sync::Arc<Rule>, grounding: &Grounding, message: String, condition: &Condition) -> Finding {
    let label = Label { location: condition.location.clone(), text: "the principle".to_owned() };
    let objects = condition.bindings.iter().filter_map(|(_, bound)| match bound {
        Bound::Object(object) => Some(object.clone()),
        Bound::Value(_) => None,
    });
    let objects = objects.chain([place("principle", &condition.principle.id, label)]).collect();
    warning(rule, grounding.ladder().source().name(), message, objects)
}

/// Formulas that must each be possible for the condition to say anything.
fn premises(formulas: &mut Formulas, formula: Formula) -> Vec<Formula> {
    match formulas[formula].clone() {
        Node::Implies([mut premise, mut conclusion]) => {
            while let Node::Implies([further, rest]) = formulas[conclusion] {
                (premise, conclusion) = (formulas.add(Node::All([premise, further].into())), rest);
            }
            vec![premise]
        }
        // Of things that exclude each other, each should happen by itself.
        Node::Not(inner) => match &formulas[inner] {
            Node::All(parts) => parts.to_vec(),
            _ => Vec::new(),
        },
        // `!a | b` is `a -> b`, and `!a | !b` is an exclusion.
        Node::Any(parts) => {
            let negated = |part: &Formula| if let Node::Not(inner) = formulas[*part] { Some(inner) } else { None };
            let denied: Vec<Formula> = parts.iter().filter_map(negated).collect();
            let implies = !denied.is_empty() && denied.len() < parts.len();
            if implies { vec![formulas.add(Node::All(denied.into()))] } else { denied }
        }
        // A `forall` of implications says something if one of them does.
        Node::All(parts) if !parts.is_empty() => {
            let premise = |part: &Formula| if let Node::Implies([a, _]) = formulas[*part] { Some(a) } else { None };
            let each: Option<Box<[Formula]>> = parts.iter().map(premise).collect();
            each.map(|each| formulas.add(Node::Any(each))).into_iter().collect()
        }
        _ => Vec::new(),
    }
}
