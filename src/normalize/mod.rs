//! Formula to normalized formula (section 4.3), in the shape that `solver` takes.

mod body;
mod catalogue;
mod families;
mod frame;
mod normalizer;

pub(crate) use body::{Body, BodyId, Connective, Part};
pub(crate) use catalogue::Catalogue;
pub(crate) use normalizer::{CallFault, NormalizeError, Setting, normalize};
