//! The one place that lets `sat` be said: `admit`, and the checks of each theorem's hypotheses.

mod admit;
mod algebra;
mod chain;
mod classes;
mod fixed;
mod limit;
mod order;
mod points;
mod references;
mod selectors;
mod side;

pub(crate) use admit::{Admitted, Gate, unchecked};
pub(crate) use algebra::Algebra;
pub(crate) use chain::{Anchors, Chain, Link, Obstruction};
pub(crate) use fixed::Fixed;
