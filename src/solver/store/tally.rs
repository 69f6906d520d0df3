//! Counts each of the engine's steps, under the rule that it stands for.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use super::cells::Cells;
use crate::logic::{Name, Ref};
use crate::rules::Rule;

/// The steps that the paper does not have. They are numbered after its rules.
#[derive(Clone, Copy)]
pub(crate) enum Technique {
    Solve = Rule::Distribute as isize + 1,
    Reuse,
    Subsume,
    Split,
    Search,
    Conflict,
    Unfold,
    Instantiate,
    Evaluate,
    Diagram,
}

const KINDS: usize = Technique::Diagram as usize + 1;

/// The counts of one call, from all its threads.
#[derive(Default)]
pub(crate) struct Counts {
    steps: [AtomicU64; KINDS],
    /// Each family whose limit was needed, and the index at which it settled.
    pub limits: OnceLock<Vec<(Name, u32)>>,
}

impl Counts {
    /// The count of the rule or technique with this number.
    pub fn get(&self, number: usize) -> u64 {
        self.steps[number].load(Relaxed)
    }

    pub fn add(&self, technique: Technique, times: u64) {
        self.steps[technique as usize].fetch_add(times, Relaxed);
    }
}

/// One store's share of the [`Counts`], if they are wanted. It is handed over at the end, to spare
/// the threads a contended counter.
pub(crate) struct Tally<'e> {
    pub totals: Option<&'e Counts>,
    own: Vec<u64>,
    pub(super) is_on: bool,
    /// The term that each parameter stands for. Following that link is no step.
    pub arguments: FxHashMap<Ref, Ref>,
}

impl<'e> Tally<'e> {
    pub fn new(totals: Option<&'e Counts>) -> Self {
        let own = totals.map_or(Vec::new(), |_| vec![0; KINDS]);
        Tally { totals, own, is_on: totals.is_some(), arguments: FxHashMap::default() }
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    #[inline]
    pub fn rule(&mut self, rule: Rule, times: usize) {
        if self.is_on {
            self.own[rule as usize] += times as u64;
        }
    }

    pub fn technique(&mut self, technique: Technique, times: usize) {
        if self.is_on {
            self.own[technique as usize] += times as u64;
        }
    }

    /// Counts `rule` if an equation has made `term` stand for another variable, `value`.
    pub(super) fn follow(&mut self, rule: Rule, cells: &Cells, term: Ref, value: Ref) {
        if self.is_on && term != value && cells.app(value).is_none() {
            self.rule(rule, usize::from(self.arguments.get(&term) != Some(&value)));
        }
    }
}

impl Drop for Tally<'_> {
    fn drop(&mut self) {
        let Some(Counts { steps: totals, .. }) = self.totals else { return };
        for (total, &count) in totals.iter().zip(&self.own).filter(|(_, count)| **count > 0) {
            total.fetch_add(count, Relaxed);
        }
    }
}
