//! The algorithm of Djelloul, Dao and Frühwirth as it is printed. It is the specification: it
//! drives the trace, and the tests hold `solver` against it. It is written to be read, not to be
//! fast.
//!
//! | Section | File |
//! |---|---|
//! | 4.2, basic formulas | `basic` |
//! | 4.3, normalized formulas | `flatten` |
//! | 4.5, working formulas, and the discipline of 4.1 | `working` |
//! | 4.6, rules 1 to 11 | `solving` |
//! | 4.6, rules 12 to 16 | `nesting` |
//! | 4.7, the solving algorithm | `algorithm` |
//!
//! `sorts` has the two steps that closed sorts add.

mod algorithm;
mod basic;
mod flatten;
mod nesting;
mod notation;
mod solving;
mod sorts;
mod step;
#[cfg(test)]
mod tests;
mod working;

pub(crate) use algorithm::Trace;
pub use step::Step;
pub(crate) use step::{Rule, Tracer};
