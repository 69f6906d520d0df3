//! Recursive functions: termination, lemmas, unfolding, small models, and proofs by induction.

mod consistency;
mod equations;
mod guesses;
mod induction;
mod lemmas;
mod narrowing;
mod preimage;
mod size_change;
mod termination;
mod unfolding;

pub(crate) use consistency::set_aside;
pub(crate) use equations::extract_definitions;
pub(crate) use induction::Induction;
pub(crate) use lemmas::{find_lemmas, groups_in_use, prove};
pub(crate) use narrowing::{Narrowed, Narrowing};
pub(crate) use preimage::preimages;
pub(crate) use termination::add_definitions;
pub(crate) use unfolding::{OpenCall, closed_off, open_calls, small_values, unfold};
