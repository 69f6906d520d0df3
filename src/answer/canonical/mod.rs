//! The canonical form, in which equivalent queries have the same answer. `docs/canonical.md` defines it.

mod closures;
mod construction;
mod fingerprints;
mod normal;

pub(super) use construction::{Canonical, canonical, is_guaranteed};
