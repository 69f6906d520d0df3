//! The search for a small model of facts about recursive functions, by lazy narrowing: evaluate,
//! and choose a part of an unknown value only when evaluation looks at it.
//!
//! Nothing here is trusted. A model goes to the gate, and not finding one proves nothing.

mod choices;
mod code;
mod evaluation;
mod search;

pub(crate) use search::{Narrowed, Narrowing};
