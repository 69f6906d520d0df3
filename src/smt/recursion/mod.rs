//! Recursive functions: termination, lemmas by induction, unfolding, and trees with given values.

mod equations;
mod guesses;
mod lemmas;
mod preimage;
mod termination;
mod unfolding;

pub(crate) use equations::extract_definitions;
pub(crate) use lemmas::{find_lemmas, prove};
pub(crate) use preimage::preimages;
pub(crate) use termination::add_definitions;
pub(crate) use unfolding::{OpenCall, closed_off, open_calls, small_values, unfold};
