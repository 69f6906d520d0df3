//! What all the work on one query shares.

use super::memo::Memo;
use super::threads::Runner;
use crate::limits::Outcome;
use crate::normalize::{Body, Setting};
use crate::solver::forms::Form;
use crate::solver::store::{Counts, Snapshot};

/// The solutions of a formula under a context, over the context's leaves.
pub(crate) type Solve = fn(&Engine, &Body, &Snapshot, Mode) -> Outcome<Vec<Form>>;

pub(crate) struct Engine<'e> {
    pub setting: Setting<'e>,
    pub counts: Option<&'e Counts>,
    pub memo: Memo,
    /// `worklist` asks `propagation` for each child, and this is the way back.
    pub solve: Solve,
}

impl<'e> Engine<'e> {
    /// For formulas whose ids are below `formulas`.
    pub fn new(
        setting: Setting<'e>,
        counts: Option<&'e Counts>,
        formulas: usize,
        solve: Solve,
    ) -> Self {
        Engine { setting, counts, memo: Memo::new(formulas), solve }
    }
}

/// Where a formula is being solved.
#[derive(Clone, Copy)]
pub(crate) struct Mode<'a> {
    pub runner: Runner<'a>,
    /// Inside a formula that is being solved under one of many contexts.
    pub repeated: bool,
    /// The largest context with variables that a memoised child may be solved under. Bounding
    /// it keeps a recursion from making ever new contexts.
    pub size_limit: u64,
    /// Inside a try at a general solution, which makes no tries of its own.
    pub is_trying: bool,
}

impl<'a> Mode<'a> {
    pub fn new(runner: Runner<'a>, size_limit: u64) -> Self {
        Mode { runner, repeated: false, size_limit, is_trying: false }
    }
}
