//! Clause learning over constructors and free functions: CDCL(T) on batsat, with congruence
//! closure as the theory. It knows neither input language.

mod cycles;
mod egraph;

pub(crate) use egraph::{ENode, ENodes, Egraph};
