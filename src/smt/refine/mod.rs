//! The loop around the base theory: take a model, and admit it or add what it breaks.

mod attempt;
mod rounds;
mod tuples;

pub(crate) use rounds::{Conclusion, Refinement};
