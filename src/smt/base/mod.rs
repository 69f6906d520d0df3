//! The base theory, in which every function is free. `dispatch` gives quantifiers over trees to
//! `solver`, and what remains to `search` or to the child process.

mod branches;
mod classes;
mod dispatch;
mod encode;
mod ground;
mod quantifiers;
mod solved;
mod symmetry;
mod translate;

pub(crate) use dispatch::{Base, Effort, Question};
pub(crate) use quantifiers::eliminate_quantifiers;
