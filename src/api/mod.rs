//! The types through which the library is used. `lib.rs` lists what is public.

pub(crate) mod formula;
pub(crate) mod options;
pub(crate) mod script;
pub(crate) mod smt;
pub(crate) mod solver;
pub(crate) mod stats;
