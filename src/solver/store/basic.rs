//! The basic formula in force, and the ways to add to it for a while.

use super::cells::Cells;
use super::equations::Unifier;
use super::extract::{Scratch, Walk};
use super::pattern::{Env, Pattern};
use super::tally::{Counts, Tally};
use crate::logic::{Graph, Id, NodeId, Ref};
use crate::normalize::Setting;

/// What a pattern would do to the store.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fit {
    Impossible,
    Possible,
    Implied,
}

pub(crate) struct Store<'e> {
    pub cells: Cells<'e>,
    pub tally: Tally<'e>,
    unifier: Unifier,
    scratch: Scratch,
}

impl<'e> Store<'e> {
    fn new(cells: Cells<'e>, counts: Option<&'e Counts>) -> Self {
        let (unifier, scratch) = Default::default();
        Store { cells, tally: Tally::new(counts), unifier, scratch }
    }

    /// A store whose first cells are the nodes of `graph`.
    pub fn of(graph: &Graph, setting: Setting<'e>, counts: Option<&'e Counts>) -> Self {
        let mut store = Store::new(Cells::new(setting), counts);
        store.cells.load(graph);
        store
    }

    /// A copy for another thread, in which every cell and mark means the same.
    pub fn fork(&self) -> Self {
        Store::new(self.cells.clone(), self.tally.totals)
    }

    /// Adds `left = right`. The caller ends a batch of these with [`settle`](Self::settle).
    #[inline]
    pub fn unify(&mut self, left: Ref, right: Ref) -> bool {
        self.unifier.unify(&mut self.cells, &mut self.tally, left, right)
    }

    /// Adds `finite(term)`, to be solved by the next [`settle`](Self::settle).
    pub fn require_finite(&mut self, term: Ref) {
        self.unifier.finiteness.pending.push(term);
    }

    /// Whether a batch of atoms, whose equations were `solvable`, has a solution. If it has none,
    /// the store must be undone before it is used again.
    #[inline]
    pub fn settle(&mut self, solvable: bool) -> bool {
        self.unifier.finiteness.settle(&mut self.cells, &mut self.tally, solvable)
    }

    /// Adds `pattern` as one batch, and returns the env of its holes.
    #[inline]
    pub fn assert<'a>(&mut self, pattern: &Pattern, env: Env<'a>) -> Option<Env<'a>> {
        let base = match &pattern.graph {
            Some(graph) => self.cells.load(graph),
            None => NodeId::new(self.cells.count()),
        };
        self.cells.unmarked_from = base.index();
        let solved =
            pattern.roots.iter().all(|&(slot, term)| self.unify(env.get(slot), term.shift(base)));
        self.cells.unmarked_from = usize::MAX;
        self.settle(solved).then(|| env.with_locals(base))
    }

    /// Runs `work`, then undoes all it did.
    #[inline]
    pub fn briefly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.cells.mark();
        let result = work(self);
        self.cells.undo(mark);
        result
    }

    /// Runs `work` with `pattern` asserted, if it can be. `work` gets the env of its holes.
    #[inline]
    pub fn assuming<'a, T>(
        &mut self,
        pattern: &Pattern,
        env: Env<'a>,
        work: impl FnOnce(&mut Self, Env<'a>) -> T,
    ) -> Option<T> {
        self.briefly(|store| store.assert(pattern, env).map(|inner| work(store, inner)))
    }

    pub fn fit(&mut self, pattern: &Pattern, env: Env) -> Fit {
        let mark = self.cells.mark();
        match self
            .quietly(|store| store.assuming(pattern, env, |store, _| store.cells.unchanged(mark)))
        {
            None => Fit::Impossible,
            Some(false) => Fit::Possible,
            Some(true) => Fit::Implied,
        }
    }

    /// Runs `work` without counting its steps: it only asks a question, and rewrites nothing.
    #[inline]
    pub fn quietly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let was_on = std::mem::replace(&mut self.tally.is_on, false);
        let result = work(self);
        self.tally.is_on = was_on;
        result
    }

    /// A way to copy terms out.
    #[inline]
    pub fn walk(&mut self) -> Walk<'_, 'e> {
        Walk::new(&mut self.cells, &mut self.scratch)
    }
}
