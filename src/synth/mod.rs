//! A reference interlocking for any design: a ladder, and the naming scheme that ties it to the layout.

mod hazards;
mod logic;
mod names;
mod naming;
mod rungs;
mod table;
#[cfg(test)]
pub mod tests;

use crate::source::{Limits, Problem};
use crate::topology::Railway;

pub use hazards::Hazard;
use names::Names;
use table::Table;

pub struct Synthesis {
    pub ladder: String,
    pub naming: String,
    /// What no ladder can make safe in this layout.
    pub hazards: Vec<Hazard>,
}

pub fn synthesise(railway: &Railway, limits: &Limits) -> Result<Synthesis, Problem> {
    if railway.routes()?.is_empty() {
        return Err(Problem::new("the design has no routes to interlock")
            .in_file(railway.design.source.name())
            .help("it needs declared routes, or main signals to derive routes from"));
    }
    let mut hazards = hazards::of_layout(railway)?;
    let table = Table::new(railway, limits, &mut hazards)?;
    if table.rows.is_empty() {
        let reasons: Vec<&str> = hazards.iter().map(|hazard| &*hazard.message).collect();
        let problem = Problem::new(format!("no route can be set safely\n{}", reasons.join("\n")));
        return Err(problem.in_file(railway.design.source.name()));
    }
    let names = Names::new(railway, &table)?;
    let (ladder, constants) = rungs::write(&table, &names, &hazards);
    let naming = naming::write(&table, &names, &constants);
    Ok(Synthesis { ladder, naming, hazards })
}
