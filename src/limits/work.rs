//! The count of work on each thread, room on its stack, and locks.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::memory::STACK_GREW;

/// More stack is taken when less than this is left, which is more than any one level needs. It
/// comes in pieces large enough to make that rare.
const RED_ZONE: usize = 96 << 10;
const STACK_PIECE: usize = 4 << 20;

thread_local! {
    static WORK: Cell<u64> = const { Cell::new(0) };
    static TOIL: Cell<u64> = const { Cell::new(0) };
    pub(super) static NEXT_POLL: Cell<u64> = const { Cell::new(0) };
}

/// Counts work done on this thread, so that large steps bring the next check closer.
#[inline]
pub(crate) fn spend(units: usize) {
    WORK.set(WORK.get() + units as u64);
}

/// The work done on this thread so far.
pub(crate) fn spent() -> u64 {
    WORK.get()
}

/// Counts work that [`spent`] must leave out, since the bytes of released answers depend on that.
#[inline]
pub(crate) fn toil(units: usize) {
    TOIL.set(TOIL.get() + units as u64);
}

/// All work done on this thread so far. It follows time more closely than [`spent`] does.
pub(crate) fn toiled() -> u64 {
    WORK.get() + TOIL.get()
}

/// Runs `work` with room on the stack, taking more from the heap when it is low. Every recursion
/// whose depth the input decides goes through here.
#[inline]
pub(crate) fn deep<T>(work: impl FnOnce() -> T) -> T {
    if stacker::remaining_stack().is_some_and(|left| left >= RED_ZONE) {
        return work();
    }
    STACK_GREW.store(true, Relaxed);
    // The next check looks at the limits.
    NEXT_POLL.set(0);
    stacker::grow(STACK_PIECE, work)
}

/// Nothing here panics while it holds a lock, so poison is ignored.
#[inline]
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
