//! SMT-LIB 2.6: its commands, sorts and terms.

mod application;
mod checks;
mod commands;
mod datatypes;
mod functions;
mod interpreter;
mod names;
mod operators;
mod report;
mod sorts;
mod terms;
mod values;

use crate::expr::sexp::{Position, Sexp};
use crate::limits::Limit;

pub(crate) use commands::Response;
pub(crate) use interpreter::Interpreter;

/// Why a command did not run.
pub(crate) enum Fault {
    Input(Position, String),
    Limit(Limit),
}

impl From<Limit> for Fault {
    fn from(limit: Limit) -> Self {
        Fault::Limit(limit)
    }
}

type Read<T> = Result<T, Fault>;

fn fault<T>(at: &Sexp, message: impl Into<String>) -> Read<T> {
    Err(Fault::Input(at.position, message.into()))
}

fn expect_symbol(text: &Sexp) -> Read<&crate::logic::name::Name> {
    text.symbol().map_or_else(|| fault(text, "expected a symbol"), Ok)
}

fn expect_list(text: &Sexp) -> Read<&[Sexp]> {
    text.list().map_or_else(|| fault(text, "expected a list in parentheses"), Ok)
}

fn expect_count(text: &Sexp) -> Read<usize> {
    let count = text
        .number()
        .filter(|number| number.is_int())
        .and_then(|number| u32::try_from(number.floor()).ok());
    count.map_or_else(|| fault(text, "expected a numeral below 2^32"), |count| Ok(count as usize))
}
