//! What one call may use.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::memory::{exceeds, resident_memory};
use super::progress::Progress;
use super::work::{NEXT_POLL, lock, spend, spent};

/// The limit that stopped a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// The time allowed by [`Options::timeout`](crate::Options::timeout) ran out.
    #[error("the time limit was reached")]
    Time,
    /// The process reached [`Options::memory`](crate::Options::memory), or nearly all the
    /// memory there is.
    #[error("the memory limit was reached")]
    Memory,
    /// [`Cancel::cancel`] was called.
    #[error("interrupted")]
    Cancelled,
}

/// The result of work that stops at a limit.
pub(crate) type Outcome<T> = Result<T, Limit>;

/// A switch that stops a running call from another thread. Clones share the switch.
///
/// ```
/// use treesolve::{Cancel, Error, Limit, Options, Solver};
///
/// let cancel = Cancel::new();
/// let mut solver = Solver::with_options(Options::new().cancel(cancel.clone()));
/// std::thread::spawn(move || cancel.cancel()).join().unwrap();
/// let result = solver.solve(&"x = a".parse()?);
/// assert!(matches!(result, Err(Error::Limit(Limit::Cancelled))));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that is off.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the running call, and every later one until [`reset`](Self::reset).
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Lets calls run again.
    pub fn reset(&self) {
        self.0.store(false, Relaxed);
    }

    /// Whether the switch is on.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// Units of work between two looks at the clock. A unit is some tens of nanoseconds.
const POLL_EVERY: u64 = 4096;
/// Reading the resident size costs system calls, so it is done no more often than this.
const MEMORY_EVERY_MICROS: u64 = 2000;

/// What one call may use. Every loop that can run long calls [`Budget::check`].
#[derive(Debug)]
pub(crate) struct Budget {
    start: Instant,
    timeout: Option<Duration>,
    memory: Option<u64>,
    /// Whether only half of the memory may be used for now.
    is_sparing: AtomicBool,
    cancel: Cancel,
    pub progress: Progress,
    next_memory_poll: AtomicU64,
    peak_memory: AtomicU64,
    /// Set once, so that all threads stop for the same reason.
    reached: Mutex<Option<Limit>>,
}

impl Budget {
    pub fn new(timeout: Option<Duration>, memory: Option<u64>, cancel: Cancel) -> Self {
        Budget {
            start: Instant::now(),
            timeout,
            memory,
            is_sparing: AtomicBool::new(false),
            cancel,
            progress: Progress::new(),
            next_memory_poll: AtomicU64::new(MEMORY_EVERY_MICROS),
            peak_memory: AtomicU64::new(0),
            reached: Mutex::new(None),
        }
    }

    pub fn showing(self, progress: Progress) -> Self {
        progress.set(None);
        Budget { progress, ..self }
    }

    pub fn unlimited() -> Self {
        Self::new(None, None, Cancel::new())
    }

    #[inline]
    pub fn check(&self) -> Outcome<()> {
        spend(1);
        if spent() < NEXT_POLL.get() { Ok(()) } else { self.poll() }
    }

    /// Looks at every limit now.
    #[cold]
    pub fn poll(&self) -> Outcome<()> {
        let reached = *lock(&self.reached);
        if let Some(limit) = reached.or_else(|| self.exceeded()) {
            return Err(*lock(&self.reached).get_or_insert(limit));
        }
        NEXT_POLL.set(spent() + POLL_EVERY);
        Ok(())
    }

    fn exceeded(&self) -> Option<Limit> {
        let elapsed = self.start.elapsed();
        if self.cancel.is_cancelled() {
            return Some(Limit::Cancelled);
        }
        if self.timeout.is_some_and(|timeout| elapsed >= timeout) {
            return Some(Limit::Time);
        }
        let micros = elapsed.as_micros() as u64;
        if micros < self.next_memory_poll.load(Relaxed) {
            return None;
        }
        self.next_memory_poll.store(micros + MEMORY_EVERY_MICROS, Relaxed);
        let used = resident_memory();
        self.peak_memory.fetch_max(used, Relaxed);
        let is_over = if self.is_sparing.load(Relaxed) {
            self.is_half_used(used)
        } else {
            exceeds(used, self.memory)
        };
        is_over.then_some(Limit::Memory)
    }

    /// Whether `used` bytes are half of all that may be used.
    pub fn is_half_used(&self, used: u64) -> bool {
        exceeds(2 * used, self.memory)
    }

    /// Halves the memory that may be used, or restores it. A limit that was reached is looked at anew.
    pub fn set_sparing(&self, is_sparing: bool) {
        self.is_sparing.store(is_sparing, Relaxed);
        *lock(&self.reached) = None;
    }

    /// Fails if this process and another of `bytes` are together past the memory limit.
    pub fn check_with_child(&self, bytes: u64) -> Outcome<()> {
        if exceeds(resident_memory() + bytes, self.memory) {
            lock(&self.reached).get_or_insert(Limit::Memory);
        }
        self.poll()
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    /// The largest resident size seen, in bytes.
    pub fn peak_memory(&self) -> u64 {
        self.peak_memory.load(Relaxed).max(resident_memory())
    }
}
