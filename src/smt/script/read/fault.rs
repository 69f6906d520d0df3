//! Why a command does not run, and the checks of shape that most commands make.

use crate::limits::Limit;
use crate::logic::Name;
use crate::smt::sexp::{Position, Sexp};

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

pub(crate) type Read<T> = Result<T, Fault>;

pub(crate) fn fault<T>(at: &Sexp, message: impl Into<String>) -> Read<T> {
    Err(Fault::Input(at.position, message.into()))
}

pub(crate) fn expect_symbol(text: &Sexp) -> Read<&Name> {
    text.symbol().map_or_else(|| fault(text, "expected a symbol"), Ok)
}

pub(crate) fn expect_list(text: &Sexp) -> Read<&[Sexp]> {
    text.list().map_or_else(|| fault(text, "expected a list in parentheses"), Ok)
}

pub(crate) fn expect_count(text: &Sexp) -> Read<usize> {
    let count = text
        .number()
        .filter(|number| number.is_int())
        .and_then(|number| u32::try_from(number.floor()).ok());
    count.map_or_else(|| fault(text, "expected a numeral below 2^32"), |count| Ok(count as usize))
}
