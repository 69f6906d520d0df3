//! The rules by number, and the steps of a trace.

use std::fmt;
use std::sync::Arc;

/// The paper's rules, by their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Trivial = 1,
    Orient,
    Substitute,
    Clash,
    Decompose,
    EquationsSolved,
    RepeatedFinite,
    FollowFinite,
    Cycle,
    DescendFinite,
    BasicSolved,
    Propagate,
    Restore,
    Contradiction,
    Eliminate,
    Distribute,
}

/// Deeper steps are indented no further, so that they stay on the screen.
const MOST_INDENTED: usize = 40;

/// One step of the paper's algorithm, as passed to [`Options::trace`](crate::Options::trace). It
/// prints as one indented line; that wording may change between releases.
#[derive(Clone, Debug)]
pub struct Step {
    pub(super) rule: Option<Rule>,
    pub(super) title: &'static str,
    pub(super) depth: usize,
    pub(super) text: String,
}

impl Step {
    /// The number that Djelloul, Dao and Frühwirth give the rule, from 1 to 16. It is `None` for
    /// steps that the paper does not number, such as the start, or a split on a closed sort.
    pub fn rule(&self) -> Option<u8> {
        self.rule.map(|rule| rule as u8)
    }

    /// How many working formulas enclose the one that the step acts on.
    pub fn depth(&self) -> usize {
        self.depth
    }
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (indent, Step { title, text, .. }) = (2 * self.depth.min(MOST_INDENTED), self);
        match self.rule() {
            Some(number) => write!(out, "{:indent$}rule {number} ({title}): {text}", ""),
            None => write!(out, "{:indent$}{title}: {text}", ""),
        }
    }
}

pub(crate) type Tracer = Arc<dyn Fn(&Step) + Send + Sync>;
