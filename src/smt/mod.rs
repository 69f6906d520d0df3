//! SMT-LIB: datatypes, codatatypes, and functions that are given by axioms or by recursion.
//!
//! Each of these imports only those before it: `tuning`, `sexp`, `term`, `model`, `child`, `base`,
//! `axioms`, `recursion`, `refine`, `check`, `reuse`, `solution`, `script`.

pub(crate) mod axioms;
pub(crate) mod base;
mod check;
pub(crate) mod child;
pub(crate) mod model;
pub(crate) mod recursion;
pub(crate) mod refine;
mod reuse;
pub(crate) mod script;
mod sexp;
mod solution;
pub(crate) mod term;
mod tuning;

pub(crate) use sexp::{ReadError, SexpReader};
