//! Values and models: listing, evaluation and writing.

mod enumerate;
mod evaluate;
mod operations;
mod samples;
mod specialize;
mod tables;
mod write;

pub(crate) use enumerate::{Universes, next_digit, tuple};
pub(crate) use evaluate::{Evaluator, Found};
pub(crate) use samples::{Growth, SAMPLES, common_step, grow, observe, plain_atoms};
pub(crate) use tables::{Functions, Model, Verdict, Witness};
pub(crate) use write::{Writer, operator, unused};
