//! Clause learning over constructors and free functions: CDCL(T) on batsat, with congruence
//! closure as the theory. It knows neither input language.

mod cycles;
mod egraph;
mod incremental;
#[cfg(test)]
mod tests;
mod tuning;

pub(crate) use egraph::{ENode, ENodes, Egraph, Head};
pub(crate) use incremental::{Finding, Search};
