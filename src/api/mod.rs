//! The types through which the library is used. `lib.rs` lists what is public.

mod asking;
mod declare;
mod formula;
mod options;
mod rebuild;
mod script;
mod shelf;
mod smt;
mod solver;
mod stats;

pub use formula::{Formula, Term};
pub use options::Options;
pub use script::Script;
pub use smt::{SmtCommand, SmtReader, SmtReply, SmtSolver, SmtVerdict};
pub use solver::{Solver, solve};
pub use stats::Stats;
