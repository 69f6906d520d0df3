//! From solved forms to an answer: polish, order, names and witnesses.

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
pub(crate) use solutions::{all_solutions, first_solutions, one_solution, some_solution};
pub use solved_form::{Answer, Application, SolvedForm, TermRef, Variable};
pub(crate) use solved_form::{AnswerVar, TermData};
