//! The rule language at run time: parse, check, plan, evaluate and explain. It knows nothing of railways.

mod check;
mod engine;
mod evaluation;
mod headers;
mod host;
mod load;
mod number;
mod parse;
mod principle;
mod program;
mod results;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

pub use evaluation::Evaluation;
pub use host::{Column, Holds, Host, Mode, NoFacts, Relation, Rows, Schema};
pub use number::Number;
pub use principle::{Argument, BodyId, Formula, Naming, Piece, Principle, State, Template, Variable};
pub use program::{Definition, Header, Parameter, Program, Sources};
pub use results::{Answer, Answers, Binding, Derivation, Finding, Outcome, Unchecked};
pub use value::{Symbol, Value};
