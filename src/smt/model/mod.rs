//! Values and models: listing, evaluation and writing.

mod enumerate;
mod evaluate;
mod operations;
mod samples;
mod specialize;
mod tables;
mod write;

pub(crate) use enumerate::{Universes, at_least};
pub(crate) use evaluate::{Evaluator, Found};
pub(crate) use samples::{Growth, common_step, grow, observe, plain_atoms};
pub(crate) use tables::{Functions, Model, Verdict, Witness, default_term, elements_in};
pub(crate) use write::{
    Writer, element_name, element_prefix, names_in, operator, show, show_briefly, unused,
};
