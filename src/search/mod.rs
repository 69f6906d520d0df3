//! Clause learning over constructors and free functions: CDCL(T) on batsat, with congruence
//! closure as the theory. It knows neither input language.

mod crowds;
mod cycles;
mod egraph;
mod guide;
mod incremental;
mod node;
mod proofs;
mod shortcuts;
mod stop;
#[cfg(test)]
mod tests;
mod trees;
mod tuning;

pub(crate) use crowds::{Comparisons, Crowd, large_clique};
pub(crate) use egraph::Egraph;
pub(crate) use incremental::{Assignment, Decisions, Finding, Search};
pub(crate) use node::{ENode, ENodes, Head};
pub(crate) use trees::{Outline, Places, Spot};
