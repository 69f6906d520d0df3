//! Text to formula: the grammar, names, definitions, sorts and diagnostics.

pub(crate) mod ast;
mod declare;
pub(crate) mod decode;
pub(crate) mod diagnostic;
pub(crate) mod grammar;
mod infer;
pub(crate) mod program;
mod resolve;
mod token;
mod unparse;

/// The most bytes in one input.
pub(crate) const MAX_INPUT: usize = 256 << 20;
/// The most brackets, negations and quantifiers around any point of an input.
pub(crate) const MAX_NESTING: u32 = 500_000;
/// The largest index of a family.
pub(crate) const MAX_INDEX: u32 = 100_000;
