//! What is asked of a query.

use std::num::NonZeroUsize;

use treesolve::{Error, Format, Formula, Solver};

#[derive(Clone, Copy)]
pub enum Ask {
    All,
    Witness,
    Count,
    First(NonZeroUsize),
}

/// The text of an answer, and whether disjuncts were left out of it.
pub struct Printed {
    pub text: String,
    pub has_more: bool,
}

impl Ask {
    pub fn answer(
        self,
        solver: &mut Solver,
        query: &Formula,
        format: Format,
    ) -> Result<Printed, Error> {
        let answer = match self {
            Ask::All => solver.solve(query)?,
            Ask::Witness => solver.witness(query)?,
            Ask::First(most) => solver.first(query, most.get())?,
            Ask::Count => {
                let count = solver.count(query)?;
                // As a string, since readers of JSON round large numbers.
                let text = match format {
                    Format::Json => format!(r#"{{"version":1,"count":"{count}"}}"#),
                    _ => count.to_string(),
                };
                return Ok(Printed { text, has_more: false });
            }
        };
        Ok(Printed { text: answer.format(format).to_string(), has_more: answer.has_more() })
    }
}
