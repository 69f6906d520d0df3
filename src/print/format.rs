//! The choice of a format.

use std::fmt::{self, Display};

use super::{dot, json, program, smt2, svg};
use crate::answer::Answer;

/// A way to write an [`Answer`]. `docs/formats.md` describes each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A formula of the input language, one disjunct a line.
    #[default]
    Text,
    /// One JSON object on one line.
    Json,
    /// An SMT-LIB term.
    Smt2,
    /// A Graphviz graph.
    Dot,
    /// An SVG picture.
    Svg,
    /// The text, after the declarations that it needs: a program that a new solver reads back.
    ///
    /// ```
    /// use treesolve::{Format, Solver, Term};
    ///
    /// let query = Term::var("n").equals(Term::app("s", [Term::var("m")]));
    /// let answer = Solver::new().solve(&query)?;
    /// assert_eq!(answer.format(Format::Program).to_string(), "var n, m;\nn = s(m);");
    /// # Ok::<(), treesolve::Error>(())
    /// ```
    Program,
}

impl Answer {
    /// The answer in `format`, without a final line break.
    ///
    /// ```
    /// let json = treesolve::solve("x = x")?.format(treesolve::Format::Json).to_string();
    /// assert!(json.starts_with(r#"{"version":1,"result":"true","#));
    /// # Ok::<(), treesolve::Error>(())
    /// ```
    pub fn format(&self, format: Format) -> impl Display {
        Formatted(self, format)
    }
}

struct Formatted<'a>(&'a Answer, Format);

impl Display for Formatted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.1 {
            Format::Text => self.0.fmt(out),
            Format::Json => json::write(self.0, out),
            Format::Smt2 => smt2::write(self.0, out),
            Format::Dot => dot::write(self.0, out),
            Format::Program => program::write(self.0, out),
            Format::Svg => svg::write(self.0, out),
        }
    }
}
