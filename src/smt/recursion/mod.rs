//! Recursive functions: termination, lemmas by induction, unfolding, and trees with given values.

mod equations;
mod guesses;
mod lemmas;
mod preimage;
mod termination;

pub(crate) use equations::extract;
pub(crate) use guesses::common_step;
pub(crate) use preimage::{OpenCall, preimages, small_values};
pub(crate) use termination::{Recursion, for_constants, guarded_calls};
