//! Solved forms, as patterns with holes: how they are held, found and compared.

mod discrimination;
mod form;
mod index;
mod negation;
mod subsumption;

pub(crate) use form::{Form, Solved};
pub(crate) use index::Indexed;
pub(crate) use negation::{Negation, Negations, own_negations};
pub(crate) use subsumption::{Region, is_excluded_by, is_inside, lies_within};
