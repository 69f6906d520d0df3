//! Answers to text, JSON, SMT-LIB and pictures.

mod dot;
mod format;
mod json;
mod list;
mod page;
mod picture;
mod program;
mod smt2;
mod svg;
mod text;

pub use format::Format;
pub(crate) use smt2::{is_symbol_byte, string, symbol};
