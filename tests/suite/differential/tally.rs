//! Counts a test's comparisons by outcome, and gathers its faults.

use std::collections::BTreeMap;

#[derive(Default)]
pub struct Tally {
    counts: BTreeMap<String, usize>,
    faults: Vec<String>,
}

impl Tally {
    /// Counts one comparison under `outcome`, and keeps `report` if it did not hold.
    pub fn check(&mut self, outcome: &str, holds: bool, report: impl FnOnce() -> String) {
        *self.counts.entry(outcome.into()).or_default() += 1;
        if !holds {
            self.faults.push(format!("check `{outcome}` failed:\n{}", report()));
        }
    }

    /// The value of `result`, or nothing if it is a fault.
    pub fn accept<T>(&mut self, result: Result<T, String>) -> Option<T> {
        result.map_err(|fault| self.faults.push(fault)).ok()
    }

    /// Fails with the shortest faults, or if one of `outcomes` came up fewer than `least` times.
    pub fn finish(mut self, outcomes: &[&str], least: usize) {
        println!("compared: {:?}", self.counts);
        self.faults.sort_by_key(String::len);
        let shortest = self.faults[..self.faults.len().min(5)].join("\n\n");
        assert!(self.faults.is_empty(), "{} faults, such as:\n\n{shortest}", self.faults.len());
        for outcome in outcomes {
            let count = self.counts.get(*outcome).copied().unwrap_or(0);
            assert!(count >= least.max(1), "only {count} comparisons of `{outcome}`");
        }
    }
}
