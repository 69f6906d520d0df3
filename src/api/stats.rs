//! What one call cost.

use std::fmt;
use std::time::Duration;

use crate::limits::Budget;
use crate::logic::Name;
use crate::rules::Trace;
use crate::solver::cases::Threads;
use crate::solver::store::{Counts, Technique};
use crate::solver::{Resources, Way};

/// Counts, time and memory for one call, if [`Options::stats`](crate::Options::stats) is set.
/// The counts may vary with the number of threads.
#[derive(Clone, Debug)]
pub struct Stats {
    time: Duration,
    memory: u64,
    rules: [u64; 16],
    others: [(&'static str, u64); 4],
    /// Shown only if there was a search.
    search: [(&'static str, u64); 4],
    /// Each shown only if it is not zero.
    finite: [(&'static str, u64); 2],
    limits: Vec<(Name, u32)>,
}

/// What measures one call.
pub(crate) struct Meters {
    pub budget: Budget,
    pub counts: Option<Counts>,
    pub trace: Option<Trace>,
    pub way: Way,
}

impl Meters {
    pub fn resources<'a>(&'a self, threads: &'a Threads) -> Resources<'a> {
        let Meters { budget, counts, trace, way } = self;
        Resources {
            budget,
            threads,
            counts: counts.as_ref(),
            trace: trace.as_ref(),
            way,
            give_up_at: u64::MAX,
        }
    }

    pub fn stats(&self) -> Option<Stats> {
        let counts = self.counts.as_ref()?;
        let others = [
            ("working formulas solved", Technique::Solve),
            ("answers reused", Technique::Reuse),
            ("forms subsumed", Technique::Subsume),
            ("splits on sorts", Technique::Split),
        ];
        let search = [
            ("searches", Technique::Search),
            ("conflicts", Technique::Conflict),
            ("calls unfolded", Technique::Unfold),
            ("instances", Technique::Instantiate),
        ];
        let finite = [
            ("positions evaluated", Technique::Evaluate),
            ("decision diagrams", Technique::Diagram),
        ];
        let count = |(name, technique)| (name, counts.get(technique as usize));
        Some(Stats {
            time: self.budget.elapsed(),
            memory: self.budget.peak_memory(),
            rules: std::array::from_fn(|index| counts.get(index + 1)),
            others: others.map(count),
            search: search.map(count),
            finite: finite.map(count),
            limits: counts.limits.get().cloned().unwrap_or_default(),
        })
    }
}

impl Stats {
    /// How long the call took.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// The largest resident size of the process that was seen during the call, in bytes.
    pub fn memory(&self) -> u64 {
        self.memory
    }

    /// Each family whose limit the call needed, as in `win[*]`, and the first index from which it no
    /// longer changes.
    pub fn limits(&self) -> impl ExactSizeIterator<Item = (&str, u32)> {
        self.limits.iter().map(|(name, index)| (name.as_str(), *index))
    }

    /// How many of the engine's steps stood for the paper's rule with this number, from 1 to 16.
    pub fn rule_count(&self, rule: u8) -> u64 {
        usize::from(rule)
            .checked_sub(1)
            .and_then(|index| self.rules.get(index))
            .copied()
            .unwrap_or(0)
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "time: {:.3} ms", self.time.as_secs_f64() * 1e3)?;
        writeln!(out, "memory: {:.1} MB", self.memory as f64 / f64::from(1 << 20))?;
        write!(out, "rules applied: {}", self.rules.iter().sum::<u64>())?;
        for (rule, count) in (1..).zip(self.rules).filter(|&(_, count)| count > 0) {
            write!(out, "\n  rule {rule}: {count}")?;
        }
        let search = if self.search[0].1 > 0 { &self.search[..] } else { &[] };
        self.others
            .iter()
            .chain(search)
            .chain(self.finite.iter().filter(|own| own.1 > 0))
            .try_for_each(|(name, count)| write!(out, "\n{name}: {count}"))?;
        self.limits().try_for_each(|(name, index)| write!(out, "\n{name}[*] settled at: {index}"))
    }
}
