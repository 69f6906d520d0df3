//! The 16 rules, fast: from a normalized formula to a list of solved forms.
//!
//! `query` is the way in. `tuning` has every value that was chosen by measurement.

pub(crate) mod cases;
pub(crate) mod forms;
mod query;
pub(crate) mod store;
mod tuning;

pub(crate) use query::{Goal, Resources, Solutions, solve_query};
