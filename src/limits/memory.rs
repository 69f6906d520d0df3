//! How much memory the process has, and how much it can safely take.

use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

/// Below this size the machine's limits are not worth the time it takes to read them.
const SMALL: u64 = 48 << 20;

/// The shares that may be used. The rest is for a growing vector, which briefly needs two buffers.
const PHYSICAL_TENTHS: u64 = 8;
const ADDRESS_QUARTERS: u64 = 3;

/// Whether any thread has taken a new piece of stack since the last look at the limits.
pub(super) static STACK_GREW: AtomicBool = AtomicBool::new(false);

/// The resident size of the process in bytes, or 0 where it cannot be read. It is what
/// [`Options::memory`](crate::Options::memory) limits, so add it to the bytes that a call may take.
pub fn resident_memory() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

/// Whether `used` bytes are past `limit`, or close to all that the machine can give.
pub(super) fn exceeds(used: u64, limit: Option<u64>) -> bool {
    static SAFE: OnceLock<u64> = OnceLock::new();
    let is_over = match limit {
        Some(limit) => used >= limit,
        None => used > SMALL && used >= *SAFE.get_or_init(|| safe_size(resident_memory())),
    };
    is_over || STACK_GREW.swap(false, Relaxed) && is_short_of_addresses()
}

/// An allocator reserves more addresses than it uses, and each new piece of stack needs its own.
fn is_short_of_addresses() -> bool {
    const SPARE: u64 = 48 << 20;
    address_space().filter(|&bytes| bytes < u64::MAX).is_some_and(|bytes| {
        memory_stats::memory_stats().is_some_and(|stats| stats.virtual_mem as u64 + SPARE >= bytes)
    })
}

fn safe_size(used: u64) -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let machine = Some(system.available_memory()).filter(|&free| free > 0).map(|free| free + used);
    let container = system.cgroup_limits().map(|limits| limits.total_memory);
    let physical = machine.into_iter().chain(container).map(|bytes| bytes / 10 * PHYSICAL_TENTHS);
    physical
        .chain(address_space().map(|bytes| bytes / 4 * ADDRESS_QUARTERS))
        .min()
        .unwrap_or(u64::MAX)
}

#[cfg(unix)]
fn address_space() -> Option<u64> {
    [rlimit::Resource::AS, rlimit::Resource::DATA].iter().filter_map(|r| r.get_soft().ok()).min()
}

#[cfg(not(unix))]
fn address_space() -> Option<u64> {
    None
}
