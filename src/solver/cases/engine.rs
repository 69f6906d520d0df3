//! What all the work on one query shares.

use super::memo::Memo;
use super::threads::Runner;
use crate::limits::Outcome;
use crate::normalize::{Body, Setting};
use crate::solver::forms::Form;
use crate::solver::store::{Counts, Snapshot};

pub(crate) trait Solve: Sync {
    /// The solutions of `body` under `context`, over the context's leaves.
    fn solve(
        &self,
        engine: &Engine,
        body: &Body,
        context: &Snapshot,
        mode: Mode,
    ) -> Outcome<Vec<Form>>;
}

impl<F: Fn(&Engine, &Body, &Snapshot, Mode) -> Outcome<Vec<Form>> + Sync> Solve for F {
    fn solve(
        &self,
        engine: &Engine,
        body: &Body,
        context: &Snapshot,
        mode: Mode,
    ) -> Outcome<Vec<Form>> {
        self(engine, body, context, mode)
    }
}

pub(crate) struct Engine<'e> {
    pub setting: Setting<'e>,
    pub counts: Option<&'e Counts>,
    pub memo: Memo,
    /// `worklist` asks `propagation` for each child, and this is the way back.
    method: &'e dyn Solve,
}

impl<'e> Engine<'e> {
    pub fn new(
        setting: Setting<'e>,
        counts: Option<&'e Counts>,
        memo: Memo,
        method: &'e dyn Solve,
    ) -> Self {
        Engine { setting, counts, memo, method }
    }

    pub fn solve(&self, body: &Body, context: &Snapshot, mode: Mode) -> Outcome<Vec<Form>> {
        self.method.solve(self, body, context, mode)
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
    /// Inside a formula for which a diagram is being tried too, so that none is tried for its parts.
    pub is_in_turns: bool,
}

impl<'a> Mode<'a> {
    pub fn new(runner: Runner<'a>, size_limit: u64) -> Self {
        Mode { runner, repeated: false, size_limit, is_trying: false, is_in_turns: false }
    }
}
