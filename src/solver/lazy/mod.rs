//! Rule 16 on demand: decides a sentence by conflicts, on `search`, without listing its cases.
//!
//! `race` is the way in, and `rounds` has the loop.

mod clauses;
mod dag;
mod equations;
mod exhaustion;
mod inquiry;
mod instance;
mod library;
mod matching;
mod race;
mod rounds;
mod samples;
mod valuation;

pub use race::Way;
