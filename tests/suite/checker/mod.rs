//! An independent checker of answers: it reads text and shares no code with the solver.

mod answer;
mod budget;
mod decide;
mod disjunct;
mod formula;
mod generate;
mod graph;
mod parse;
mod pattern;
mod region;
mod rng;
mod solved_form;
#[cfg(test)]
mod tests;
mod wide;

pub use self::answer::{Checked, check_answer};
pub use self::decide::{Domain, Verdict, equivalent, verdict};
pub use self::formula::Formula;
pub use self::generate::random_formula;
pub use self::parse::parse;
pub use self::rng::Rng;
#[allow(unused_imports, reason = "only the tests that force a way use it")]
pub use self::wide::Wide;
