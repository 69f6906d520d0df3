//! Counting and tracing the rules as they are applied.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use super::basic::Store;
use crate::logic::{Name, NodeId, Ref};

/// The paper's rules, by their numbers, and then the techniques that it does not have.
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
    Solve,
    Subsume,
    Reuse,
    Split,
}

const PAPER_RULES: usize = Rule::Distribute as usize;
const TITLES: [&str; Rule::Split as usize] = [
    "trivial equation",
    "orient",
    "substitute",
    "clash",
    "decompose",
    "equations solved",
    "repeated finite",
    "finite follows an equation",
    "finite cycle",
    "finite descends",
    "basic formula solved",
    "propagate",
    "restore",
    "child adds nothing",
    "eliminate",
    "distribute",
    "solve",
    "subsume",
    "reuse",
    "split",
];

/// One step of the solver, as passed to [`Options::trace`](crate::Options::trace). It prints as
/// one indented line; that wording may change between releases.
#[derive(Clone, Debug)]
pub struct Step {
    rule: Rule,
    depth: u32,
    text: String,
}

impl Step {
    /// The number that Djelloul, Dao and Frühwirth give the rule, from 1 to 16. It is `None` for
    /// steps that the paper does not have, such as dropping a subsumed disjunct.
    pub fn rule(&self) -> Option<u8> {
        Some(self.rule as u8).filter(|&number| usize::from(number) <= PAPER_RULES)
    }

    /// How many working formulas enclose the one that the step acts on.
    pub fn depth(&self) -> usize {
        self.depth as usize
    }
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let indent = 2 * self.depth().min(40) + if self.rule == Rule::Solve { 0 } else { 2 };
        let title = TITLES[self.rule as usize - 1];
        match self.rule() {
            Some(number) => write!(out, "{:indent$}rule {number} ({title}): {}", "", self.text),
            None => write!(out, "{:indent$}{title}: {}", "", self.text),
        }
    }
}

pub(crate) type Tracer = Arc<dyn Fn(&Step) + Send + Sync>;

/// Where the steps of one query go.
#[derive(Default)]
pub(crate) struct Recorder {
    counts: [AtomicU64; TITLES.len()],
    tracer: Option<Tracer>,
}

impl Recorder {
    pub fn new(tracer: Option<Tracer>) -> Self {
        Recorder { tracer, ..Recorder::default() }
    }

    pub fn is_tracing(&self) -> bool {
        self.tracer.is_some()
    }

    /// How often each of the paper's rules was applied.
    pub fn rule_counts(&self) -> [u64; PAPER_RULES] {
        std::array::from_fn(|index| self.counts[index].load(Relaxed))
    }

    pub fn count(&self, rule: Rule) -> u64 {
        self.counts[rule as usize - 1].load(Relaxed)
    }
}

/// One store's share of a [`Recorder`]. Counts are handed over at the end, to spare the threads
/// a contended counter.
pub(crate) struct Log<'e> {
    pub recorder: &'e Recorder,
    counts: [u64; TITLES.len()],
    pub depth: u32,
    pub names: FxHashMap<NodeId, Name>,
    /// The cell that each parameter stands for.
    pub arguments: FxHashMap<Ref, Ref>,
    quiet: bool,
}

impl<'e> Log<'e> {
    pub fn new(recorder: &'e Recorder) -> Self {
        Log {
            recorder,
            counts: [0; TITLES.len()],
            depth: 0,
            names: FxHashMap::default(),
            arguments: FxHashMap::default(),
            quiet: false,
        }
    }
}

impl Drop for Log<'_> {
    fn drop(&mut self) {
        for (total, &count) in
            self.recorder.counts.iter().zip(&self.counts).filter(|(_, n)| **n > 0)
        {
            total.fetch_add(count, Relaxed);
        }
    }
}

impl Store<'_> {
    /// Records one application of `rule`. `describe` runs only when tracing.
    #[inline]
    pub fn note(&mut self, rule: Rule, describe: impl FnOnce(&Self) -> String) {
        let Some(log) = self.log.as_mut().filter(|log| !log.quiet) else { return };
        log.counts[rule as usize - 1] += 1;
        let (recorder, depth) = (log.recorder, log.depth);
        if let Some(tracer) = &recorder.tracer {
            tracer(&Step { rule, depth, text: describe(self) });
        }
    }

    /// Whether an equation has made `term` stand for the variable `value`. A parameter and its
    /// argument, or a leaf of a pattern and what it was matched with, count as one variable.
    pub fn is_other_variable(&self, term: Ref, value: Ref) -> bool {
        let Some(log) = &self.log else { return false };
        let is_unnamed = |term: Ref| {
            log.recorder.is_tracing()
                && term.node().is_some_and(|cell| !log.names.contains_key(&cell))
        };
        term != value
            && self.app(value).is_none()
            && log.arguments.get(&term) != Some(&value)
            && !is_unnamed(term)
    }

    /// Runs `work` off the record: it only asks a question, and rewrites nothing.
    #[inline]
    pub fn quietly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let was_quiet = self.log.as_mut().map(|log| std::mem::replace(&mut log.quiet, true));
        let result = work(self);
        if let (Some(log), Some(was_quiet)) = (&mut self.log, was_quiet) {
            log.quiet = was_quiet;
        }
        result
    }
}
