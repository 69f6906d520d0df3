//! Program text, read a statement at a time.

use std::fmt;
use std::sync::Arc;

use crate::limits::{Budget, MAX_INPUT};
use crate::syntax::{Grammar, Source, decode, unify_line_ends};

/// A program in the input language, and how far [`Solver::read`](crate::Solver::read) has come.
///
/// ```
/// use treesolve::{Script, Solver};
///
/// let mut script = Script::new("example", "def leaf(x) := x = a | x = b; leaf(y); ~leaf(y)");
/// let (mut solver, mut answers) = (Solver::new(), Vec::new());
/// while let Some(query) = solver.read(&mut script)? {
///     answers.push(solver.solve(&query)?.to_string());
/// }
/// assert_eq!(answers, ["y = a\n| y = b", "y != a & y != b"]);
/// # Ok::<(), treesolve::Error>(())
/// ```
#[derive(Clone)]
pub struct Script {
    pub(crate) source: Arc<Source>,
    pub(crate) offset: usize,
    pub(crate) redefining: bool,
}

impl Script {
    /// The size of the largest script that a solver reads.
    pub const MAX_BYTES: usize = MAX_INPUT;

    /// The program `text`. Errors in it are reported under `name`.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let source = Source { name: name.into(), text: unify_line_ends(text.into()) };
        Script { source: Arc::new(source), offset: 0, redefining: false }
    }

    /// The contents of a file, in UTF-8 or UTF-16. Comments may be in any encoding.
    pub fn from_bytes(name: impl Into<String>, bytes: &[u8]) -> Self {
        Script::new(name, decode(bytes))
    }

    /// Lets its definitions replace earlier ones of the same name, as at a prompt.
    pub fn redefining(self) -> Self {
        Script { redefining: true, ..self }
    }

    /// Whether a prompt should ask for another line: the text stops inside a statement, or after
    /// a definition or a sort that has no `;` yet.
    pub fn is_unfinished(&self) -> bool {
        Grammar::new(&self.source, &Budget::unlimited()).is_unfinished()
    }
}

impl fmt::Debug for Script {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Script")
            .field("name", &self.source.name)
            .field("offset", &self.offset)
            .finish()
    }
}
