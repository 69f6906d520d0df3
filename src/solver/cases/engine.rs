//! What all the work on one query shares.

use super::memo::Memo;
use super::threads::Threads;
use crate::limits::{Budget, Limit, spent};
use crate::normalize::Setting;
use crate::solver::query::Outcome;
use crate::solver::store::{Recorder, Store};

pub(crate) struct Engine<'e> {
    pub setting: Setting<'e>,
    pub recorder: Option<&'e Recorder>,
    pub memo: Memo,
}

impl<'e> Engine<'e> {
    pub fn store(&self) -> Store<'e> {
        Store::new(self.setting, self.recorder)
    }
}

/// How a piece of work may run. It never changes the result.
#[derive(Clone, Copy)]
pub(crate) struct Runner<'a> {
    pub budget: &'a Budget,
    pub threads: Option<&'a Threads>,
    /// For an attempt that is to be given up, as if out of time, at this count of work done.
    pub give_up_at: u64,
}

impl<'a> Runner<'a> {
    pub fn new(budget: &'a Budget, threads: Option<&'a Threads>) -> Self {
        Runner { budget, threads, give_up_at: u64::MAX }
    }

    #[inline]
    pub fn check(self) -> Outcome<()> {
        if spent() > self.give_up_at { Err(Limit::Time) } else { self.budget.check() }
    }

    /// For loops whose items take one unification each.
    pub fn fine(self) -> (Option<&'a Threads>, usize) {
        (self.threads, 256)
    }

    /// For loops whose items each make a form.
    pub fn medium(self) -> (Option<&'a Threads>, usize) {
        (self.threads, 96)
    }

    /// For loops whose items each solve a formula: worth a thread if two are `large`.
    pub fn coarse(self, large: usize) -> (Option<&'a Threads>, usize) {
        if large >= 2 { (self.threads, 2) } else { self.medium() }
    }
}
