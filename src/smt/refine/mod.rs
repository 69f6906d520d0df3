//! The loop around the base theory: take a model, and admit it or add what it breaks.

mod attempt;
mod finite;
mod rivals;
mod rounds;
mod trial;
mod tuples;

pub(crate) use rivals::{Conclusion, Rivals};
pub(crate) use rounds::Refinement;
