//! Structural induction on the goal: a model of some facts may be taken to be a smallest one.
//!
//! `docs/soundness.md` says why each step keeps a model, if there is one.

mod goal;
mod hypothesis;
mod proof;
mod simplify;

pub(crate) use proof::Induction;
