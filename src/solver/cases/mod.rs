//! Rules 12 and 14 to 16: a worklist of cases for each formula, with a memo table and threads.

mod distribution;
mod elimination;
mod engine;
mod groups;
mod memo;
mod propagation;
mod splitting;
mod threads;
mod worklist;

pub(crate) use distribution::Child;
pub(crate) use elimination::Target;
pub(crate) use engine::{Engine, Runner};
pub(crate) use memo::Memo;
pub(crate) use propagation::Mode;
pub(crate) use splitting::SplitCase;
pub(crate) use threads::{Flow, Threads};
