//! The base theory, in which every function is free. `dispatch` gives quantifiers over trees to
//! `solver`, and what remains to `search` or to the child process.

mod branches;
mod classes;
mod counting;
mod dispatch;
mod encode;
mod ground;
mod kept;
mod quantifiers;
mod solved;
mod symmetry;
mod translate;
mod whole;

pub(crate) use dispatch::{Base, Effort, Question};
pub(crate) use ground::{Pace, Route};
pub(crate) use kept::Kept;
pub(crate) use quantifiers::eliminate_quantifiers;
