//! Bottom-up evaluation with three truth values: a row is certain, in doubt for a reason, or absent.

mod aggregate;
mod arithmetic;
mod closure;
mod derive;
mod endless;
mod execute;
mod explain;
mod missing;
mod plan;
mod store;
mod table;

pub use plan::Plans;
pub use store::Store;
