//! The built-in states that speak of trains, for which the ladder is joined to the train model.

use super::expand::{Expander, Gap, Scope};
use super::trains::{Asked, SIGNALLED_ENTRIES, Setting, Trains, Wiring};
use super::{Formula, Node};
use crate::datalog::{Argument, State, Symbol, Value};
use crate::design::ObjectId;
use crate::ladder::Program;
use crate::source::Problem;

pub enum ClosedLoop {
    /// Why the loop cannot be closed.
    Open(Vec<Gap>),
    Closed(Box<(Program, Trains)>),
}

fn doubt(reason: &str) -> Vec<Gap> {
    vec![Gap::Doubt(Symbol::new(reason))]
}

impl Expander<'_, '_> {
    pub fn train_state(&mut self, state: &State, subject: Value, scope: Scope) -> Result<Formula, Problem> {
        if self.closed_loop.is_none() {
            self.closed_loop = Some(ClosedLoop::Open(doubt("a state that trains depend on is defined through trains")));
            self.closed_loop = Some(self.close_loop(state, scope)?);
        }
        let variable = match (&self.closed_loop, subject) {
            (Some(ClosedLoop::Open(gaps)), _) => Err(gaps.clone()),
            (Some(ClosedLoop::Closed(closed)), Value::Object(object)) => {
                closed.1.state(state.name.as_str(), ObjectId(object)).map_err(doubt)
            }
            _ => Err(doubt(&format!("`{}` is a state of an object of the design", state.name))),
        };
        let node = variable.map_err(|gaps| self.gaps.extend(gaps)).map_or(Node::Constant(false), Node::Variable);
        Ok(self.formulas.add(node))
    }

    pub fn speaks_of_trains(&self, formula: Formula) -> bool {
        let is_added = |variable: &crate::ladder::Var| variable.index() >= self.ladder.variables().len();
        self.closed_loop.is_some() && self.formulas.variables([formula]).iter().any(is_added)
    }

    fn close_loop(&mut self, cause: &State, scope: Scope) -> Result<ClosedLoop, Problem> {
        let Some(railway) = self.request.railway else { return Ok(ClosedLoop::Open(doubt("trains need a design"))) };
        let mut gaps = Vec::new();
        let wiring = Wiring::read(railway, |Asked { state, objects, lie, needed }| {
            let mut variables: Vec<Symbol> = objects.iter().map(|&(_, letter)| Symbol::new(letter)).collect();
            let mut values: Vec<_> = objects.iter().map(|(object, _)| Some(Value::Object(object.0))).collect();
            variables.extend(lie.map(|_| Symbol::new("Lie")));
            values.extend(lie.map(|lie| Some(Value::text(lie.word()))));
            let arguments = (0..values.len()).map(Argument::Variable).collect();
            let state = State { name: Symbol::new(state), arguments, span: cause.span };
            if !needed && self.scheme.lines_of((state.name, values.len())).next().is_none() {
                return Ok(None);
            }
            let formula = self.state(&state, Scope { variables: &variables, values: &values, ..scope })?;
            let lacks = std::mem::take(&mut self.gaps);
            let is_whole = lacks.is_empty();
            gaps.extend(lacks.into_iter().filter(|_| needed));
            Ok(is_whole.then_some(formula))
        })?;
        if !gaps.is_empty() {
            return Ok(ClosedLoop::Open(gaps));
        }
        let unsignalled_entries = self.request.choices.assumptions_off.iter().any(|id| id == SIGNALLED_ENTRIES);
        let setting = Setting { railway, object: self.request.object, unsignalled_entries };
        Ok(match Trains::close_loop(self.ladder, &mut self.formulas, wiring, &setting) {
            Ok(closed) => ClosedLoop::Closed(Box::new(closed)),
            Err(reason) => ClosedLoop::Open(doubt(&reason)),
        })
    }
}
