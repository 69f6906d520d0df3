//! Rule 16 on demand: decides a sentence by conflicts, on `search`, without listing its cases.
//!
//! `race` is the way in, and `rounds` has the loop.

mod clauses;
mod counting;
mod inquiry;
mod instance;
mod race;
mod repair;
mod rounds;
mod samples;
mod schemas;
mod strategy;
mod valuation;

pub(crate) use race::Contenders;
pub use race::Way;
