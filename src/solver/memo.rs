//! The memo table: each working formula's solved form, in general and under known contexts.
//!
//! An entry depends only on its key, so it does not matter which thread makes it, or how often.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::extract::Context;
use super::form::Solved;
use super::tuning;
use crate::logic::id::IdVec;
use crate::normalize::working::WorkingId;

/// A formula, its context, and how large the contexts that it passes on may be.
pub(super) type Key = (WorkingId, Context, u64);

#[derive(Default)]
struct Entry {
    general: OnceLock<Arc<Solved>>,
    contexts: AtomicU32,
}

pub(super) struct Memo {
    entries: IdVec<WorkingId, Entry>,
    special: Mutex<FxHashMap<Key, Arc<Solved>>>,
}

impl Memo {
    pub fn new(formulas: usize) -> Self {
        Memo {
            entries: (0..formulas).map(|_| Entry::default()).collect(),
            special: Mutex::default(),
        }
    }

    pub fn general(&self, formula: WorkingId) -> Option<Arc<Solved>> {
        self.entries[formula].general.get().cloned()
    }

    pub fn set_general(&self, formula: WorkingId, solved: &Arc<Solved>) {
        if !tuning::is_baseline() {
            self.entries[formula].general.get_or_init(|| solved.clone());
        }
    }

    pub fn special(&self, key: &Key) -> Option<Arc<Solved>> {
        self.special.lock().unwrap_or_else(PoisonError::into_inner).get(key).cloned()
    }

    /// Returns under how many contexts the formula has now been solved.
    pub fn set_special(&self, key: Key, solved: &Arc<Solved>) -> u32 {
        if tuning::is_baseline() {
            return 0;
        }
        let count = self.entries[key.0].contexts.fetch_add(1, Relaxed).wrapping_add(1);
        self.special.lock().unwrap_or_else(PoisonError::into_inner).insert(key, solved.clone());
        count
    }
}
