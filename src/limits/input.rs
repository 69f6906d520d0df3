//! The fixed limits on input.

/// The most bytes in one input.
pub(crate) const MAX_INPUT: usize = 256 << 20;
/// The most brackets, negations and quantifiers around any point of an input.
pub(crate) const MAX_NESTING: u32 = 500_000;
/// The largest index of a family.
pub(crate) const MAX_INDEX: u32 = 100_000;
