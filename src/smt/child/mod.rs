//! Z3 or cvc5 as a child process, for arithmetic and arrays.

mod arrays;
mod external;
mod process;
mod purify;
mod reply;

pub(crate) use arrays::{Refutation, weigh};
pub(crate) use external::External;
