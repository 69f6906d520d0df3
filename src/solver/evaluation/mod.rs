//! A formula whose arguments are all known, run as a logic program over ground terms: depth first, with
//! no store and no forms.

mod assembler;
mod compile;
mod machine;
mod procedure;

pub(crate) use machine::Predicates;
