//! Solved forms, as patterns with holes: how they are held, found and compared.

mod discrimination;
mod form;
mod index;
mod subsumption;

pub(crate) use form::{Env, Form, Negation, Negations, Pattern, Slot, Solved, own_negations};
pub(crate) use index::Indexed;
pub(crate) use subsumption::Region;
