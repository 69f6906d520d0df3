//! Limits on time, memory and depth, and the checks that keep long work within them.

mod budget;
mod input;
mod memory;

pub(crate) use budget::{Budget, Outcome, deep, spend, spent};
pub use budget::{Cancel, Limit};
pub(crate) use input::{MAX_INDEX, MAX_INPUT, MAX_NESTING};
