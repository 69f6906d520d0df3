//! The switch that the benchmarks use to measure the engine against itself.

use std::sync::LazyLock;

/// Whether the index, the memo table and the threads are off. This is for `benches/table.rs`,
/// and no part of the public interface.
#[inline]
pub(super) fn is_baseline() -> bool {
    static BASELINE: LazyLock<bool> =
        LazyLock::new(|| std::env::var_os("TREESOLVE_INTERNAL_BASELINE").is_some());
    *BASELINE
}
