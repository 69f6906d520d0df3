//! Local theory extensions: goals about functions that are given by axioms or by recursion.
//!
//! | Step | Files |
//! |---|---|
//! | Recognise | `axiom`, `constraints`, `equations`, `recursion`, `guesses`, `lemmas` |
//! | Instantiate | `problem`, `instances`, `preimage`, `matching` |
//! | Purify and solve | `base`, `arrays`, `purify`, `external`, `process`, `reply` |
//! | Make a candidate model | `locality`, `completion`, `candidates`, `tuples` |
//! | Check it | `truth`, and `gate`, through which every `sat` goes |
//! | Answer questions about it | `solution` |
//!
//! `search` is the loop around them, and `decide` sets it up. A problem with no axiom takes one
//! turn of it.

mod arrays;
mod axiom;
mod base;
mod candidates;
mod completion;
mod constraints;
mod decide;
mod equations;
mod external;
mod gate;
mod guesses;
mod instances;
mod lemmas;
mod locality;
mod matching;
mod preimage;
mod problem;
mod process;
mod purify;
mod recursion;
mod reply;
mod search;
mod solution;
mod trees;
mod truth;
mod tuples;

pub(crate) use base::Base;
pub(crate) use external::External;
pub(crate) use solution::{Decision, Solution, decide};
