//! The memo table: each normalized formula's solved form, in general and under known contexts.
//!
//! An entry depends only on its key, so it does not matter which thread makes it, or how often.

use std::collections::VecDeque;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

use crate::limits::lock;
use crate::logic::Id;
use crate::normalize::BodyId;
use crate::solver::forms::Solved;
use crate::solver::store::Snapshot;
use crate::solver::tuning::{INDEXED_ANSWERS, LARGE_ANSWER, is_baseline};

/// A formula, its context, and how large the contexts that it passes on may be.
pub(super) type Key = (BodyId, Snapshot, u64);

#[derive(Default)]
struct MemoEntry {
    general: Mutex<Option<Arc<Solved>>>,
    contexts: AtomicU32,
}

/// Entries are made this many at a time, when one is needed. Most ids may be those of earlier queries.
const PAGE: usize = 64;

#[derive(Default)]
pub(crate) struct Memo {
    pages: Vec<OnceLock<Box<[MemoEntry]>>>,
    special: Mutex<FxHashMap<Key, Arc<Solved>>>,
    /// The latest large general answers, oldest first.
    large: Mutex<VecDeque<BodyId>>,
}

impl Memo {
    pub fn new(formulas: usize) -> Self {
        let mut memo = Memo::default();
        memo.grow(formulas);
        memo
    }

    /// Makes room for the formulas whose ids are below `formulas`.
    pub fn grow(&mut self, formulas: usize) {
        self.pages.resize_with(self.pages.len().max(formulas.div_ceil(PAGE)), OnceLock::new);
    }

    fn entry(&self, formula: BodyId) -> &MemoEntry {
        let new = || (0..PAGE).map(|_| MemoEntry::default()).collect();
        &self.pages[formula.index() / PAGE].get_or_init(new)[formula.index() % PAGE]
    }

    /// Frees the general answer of a formula that will not be asked for again.
    pub fn forget(&self, formula: BodyId) {
        *lock(&self.entry(formula).general) = None;
    }

    pub fn general(&self, formula: BodyId) -> Option<Arc<Solved>> {
        lock(&self.entry(formula).general).clone()
    }

    pub fn set_general(&self, formula: BodyId, solved: &Arc<Solved>) {
        if is_baseline() {
            return;
        }
        lock(&self.entry(formula).general).get_or_insert_with(|| solved.clone());
        if solved.items().iter().map(|form| 1 + form.holes().len()).sum::<usize>() < LARGE_ANSWER {
            return;
        }
        let mut large = lock(&self.large);
        large.push_back(formula);
        if let Some(oldest) = (large.len() > INDEXED_ANSWERS).then(|| large.pop_front()).flatten() {
            let mut entry = lock(&self.entry(oldest).general);
            entry.as_mut().and_then(Arc::get_mut).into_iter().for_each(Solved::drop_index);
        }
    }

    pub fn special(&self, key: &Key) -> Option<Arc<Solved>> {
        lock(&self.special).get(key).cloned()
    }

    /// Returns under how many contexts the formula has now been solved.
    pub fn set_special(&self, key: Key, solved: &Arc<Solved>) -> u32 {
        if is_baseline() {
            return 0;
        }
        let count = self.entry(key.0).contexts.fetch_add(1, Relaxed).wrapping_add(1);
        lock(&self.special).insert(key, solved.clone());
        count
    }
}
