//! Rules 12 and 14 to 16: a worklist of cases for each formula, with a memo table and threads.

mod distribution;
mod elimination;
mod engine;
mod groups;
mod memo;
mod propagation;
mod pruning;
mod restoring;
mod rival;
mod splitting;
mod threads;
mod worklist;

pub(crate) use distribution::{Child, enter, subtract};
pub(crate) use elimination::{Target, eliminate};
pub(crate) use engine::{Engine, Mode, Solve};
pub(crate) use groups::independent_parts;
pub(crate) use memo::Memo;
pub(crate) use pruning::{fill_holes, prune};
pub(crate) use restoring::restore;
pub(crate) use rival::{ByCases, Contest, Inquiry, Opponent, Premise, Referee};
pub(crate) use splitting::{SplitCase, has_solution, split_of, try_case};
pub(crate) use threads::{Runner, Threads};
pub(crate) use worklist::solve_body;
