//! Rules 1 to 11 and 13: the basic formula in force, and the patterns that go in and come out.

mod basic;
mod equations;
mod extract;
mod finiteness;
mod record;
mod show;

pub(crate) use basic::{Fit, Mark, Store};
pub(crate) use extract::{LeafNames, Snapshot};
pub use record::Step;
pub(crate) use record::{Recorder, Rule, Tracer};
