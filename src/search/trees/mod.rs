//! The tree language on the search: all of rules 1 to 11, and closed sorts.

mod outline;
mod places;

pub(crate) use outline::Outline;
pub(crate) use places::{Places, Spot};
