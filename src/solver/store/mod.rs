//! Rules 1 to 11 and 13: the basic formula in force, and the patterns that go in and come out.

mod basic;
mod cells;
mod equations;
mod extract;
mod finiteness;
mod pattern;
mod tally;
#[cfg(test)]
mod tests;

pub(crate) use basic::{Fit, Store};
pub(crate) use cells::{Cells, Mark};
pub(crate) use extract::{LeafNames, Snapshot};
pub(crate) use pattern::{Env, Pattern, Slot};
pub(crate) use tally::{Counts, Technique};
