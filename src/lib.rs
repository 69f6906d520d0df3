//! A solver for first-order constraints over finite and infinite trees.
//!
//! Any formula with `=`, `finite`, connectives and quantifiers goes in. Out comes `true`, `false`,
//! or every solution, as a disjunction of explicit solved forms.
//!
//! ```
//! let answer = treesolve::solve("forall y. x = f(y) -> finite(y)")?;
//! assert_eq!(answer.to_string(), "x != f(_)\n| (exists v1. x = f(v1) & finite(v1))");
//! # Ok::<(), treesolve::Error>(())
//! ```
//!
//! - A [`Formula`] is parsed from text, or built from [`Term`]s.
//! - A [`Solver`] holds definitions and [`Options`], reads [`Script`]s, and answers questions.
//! - An [`Answer`] prints as a formula, and can be walked as [`SolvedForm`]s.
//! - An [`SmtSolver`] runs SMT-LIB commands over datatypes, codatatypes and their extensions.
//!
//! The [`tutorial`] finds the missing cases of a pattern match.

mod answer;
mod api;
mod limits;
mod logic;
mod normalize;
mod print;
mod rules;
mod search;
mod smt;
mod solver;
mod syntax;

#[cfg(any(doc, doctest))]
pub mod tutorial;

pub use answer::{Answer, Application, Count, SolvedForm, TermRef, Variable};
pub use api::{
    Formula, Options, Script, SmtCommand, SmtReader, SmtReply, SmtSolver, SmtVerdict, Solver,
    Stats, Term, solve,
};
pub use limits::{Cancel, Limit, Progress, resident_memory};
pub use print::Format;
pub use rules::Step;
#[cfg(feature = "force-way")]
#[doc(hidden)]
pub use solver::Way;
pub use syntax::{Diagnostic, DiagnosticKind, Error};
