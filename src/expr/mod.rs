//! SMT-LIB's many-sorted terms, with functions, numbers and arrays: their values, their text, and
//! their translation for the tree engine. `ground`, `extension` and `smtlib` all work on these.

mod build;
pub(crate) mod context;
pub(crate) mod declare;
pub(crate) mod enumerate;
pub(crate) mod evaluate;
pub(crate) mod model;
mod operations;
pub(crate) mod quantifiers;
pub(crate) mod rewrite;
pub(crate) mod sexp;
mod solved;
pub(crate) mod sorts;
mod specialize;
mod translate;
pub(crate) mod value;
pub(crate) mod write;
