//! From solved forms to an answer: polish, order, names and witnesses.

mod canonical;
mod count;
mod explicit;
mod first;
mod layout;
mod order;
mod polish;
mod solutions;
mod solved_form;
mod witness;

pub use count::Count;
pub(crate) use count::count_solutions;
pub(crate) use solutions::{
    OneSolution, all_solutions, canonical_solutions, first_solutions, is_canonical, some_solution,
};
pub use solved_form::{Answer, Application, SolvedForm, TermRef, Variable};
pub(crate) use solved_form::{AnswerTerm, AnswerVar, TermData};
