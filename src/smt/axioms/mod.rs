//! Local theory extensions: axioms, their instances, and the completion of their tables.

mod axiom;
mod candidates;
mod completion;
mod constraints;
mod elimination;
pub(crate) mod gate;
mod instances;
mod matching;
mod problem;
mod spelling;
mod truth;

pub(crate) use axiom::{Axiom, Point, clauses, open_applications};
pub(crate) use candidates::bounds;
pub(crate) use completion::{STRATEGIES, Strategy, complete, is_on_grid};
pub(crate) use matching::Classes;
pub(crate) use problem::{Origin, Problem};
pub(crate) use spelling::respelled;
pub(crate) use truth::{Check, Truth};
