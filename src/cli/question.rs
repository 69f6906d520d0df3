//! What is asked of a query.

use std::num::NonZeroUsize;

use treesolve::{Error, Format, Formula, Options, Solver};

use crate::output;

#[derive(Clone, Copy)]
pub enum Ask {
    All,
    Witness,
    Count,
    First(NonZeroUsize),
}

/// What is asked, and how it is to be solved and shown.
#[derive(Clone, Copy)]
pub struct Question {
    pub ask: Ask,
    pub format: Format,
    pub finite: bool,
    pub canonical: bool,
    pub trace: bool,
    pub stats: bool,
}

/// The text of an answer, and whether disjuncts were left out of it.
pub struct Printed {
    pub text: String,
    pub has_more: bool,
}

impl Question {
    /// `common`, with those that this question needs.
    pub fn options(self, common: &Options) -> Options {
        let options =
            common.clone().finite(self.finite).canonical(self.canonical).stats(self.stats);
        if self.trace { options.trace(|step| output::remark(step)) } else { options }
    }

    /// Whether the format can show what is asked for.
    pub fn is_printable(self) -> bool {
        !matches!(self.ask, Ask::Count) || matches!(self.format, Format::Text | Format::Json)
    }

    pub fn answer(self, solver: &mut Solver, query: &Formula) -> Result<Printed, Error> {
        let answer = match self.ask {
            Ask::All => solver.solve(query)?,
            Ask::Witness => solver.witness(query)?,
            Ask::First(most) => solver.first(query, most.get())?,
            Ask::Count => {
                let count = solver.count(query)?;
                // As a string, since readers of JSON round large numbers.
                let text = match self.format {
                    Format::Json => format!(r#"{{"version":1,"count":"{count}"}}"#),
                    _ => count.to_string(),
                };
                return Ok(Printed { text, has_more: false });
            }
        };
        Ok(Printed { text: answer.format(self.format).to_string(), has_more: answer.has_more() })
    }
}
