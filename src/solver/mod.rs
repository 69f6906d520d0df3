//! The 16 rules, fast: from a normalized formula to a list of solved forms.
//!
//! `query` is the way in. `tuning` has every value that was chosen by measurement.

pub(crate) mod cases;
mod diagrams;
mod evaluation;
mod factors;
pub(crate) mod forms;
mod knowledge;
mod lazy;
mod methods;
mod primes;
mod query;
pub(crate) mod store;
mod tuning;

pub(crate) use factors::{Factoring, Product};
pub(crate) use knowledge::Knowledge;
pub use lazy::Way;
pub(crate) use primes::{by_primes, suits_primes};
pub(crate) use query::{Goal, Posed, Resources, Urgency, pose};
pub(crate) use tuning::{PATIENCE, QUICK_ANSWER, SHAPE_WORK, VALIDITY_WORK};
