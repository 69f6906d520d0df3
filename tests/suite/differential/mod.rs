//! Seeded random problems, compared with exhaustive evaluation, with Z3 and across the engines.

mod answer;

mod codata;
mod evaluate;
mod exhaustive;
mod generate;
pub mod sexp;
mod signature;
mod tally;
mod translate;
mod z3;

pub use codata::sorted_queries;
