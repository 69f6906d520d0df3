//! The canonical form over finite sorts: a cover by prime implicants, chosen in a fixed order.
//!
//! Every choice is a question about the set of solutions. A decision diagram holds that set, so the order
//! of its variables changes how long this takes, and never the result.

mod cover;
mod implicant;
mod places;
mod sets;

pub(crate) use cover::by_primes;
pub(crate) use places::suits_primes;
