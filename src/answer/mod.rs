//! From solved forms to an answer: polish, order, names and witnesses.

mod explicit;
mod layout;
mod order;
mod polish;
mod solved_form;
mod witness;

pub(crate) use explicit::explicit_answer;
pub(crate) use order::Collation;
pub use solved_form::{Answer, Application, SolvedForm, TermRef, Variable};
pub(crate) use solved_form::{AnswerVar, TermData};
pub(crate) use witness::Valuation;
