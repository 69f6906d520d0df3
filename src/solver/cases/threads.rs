//! Runs independent pieces of work on several threads, with results in a fixed order.
//!
//! The chunking and the spin-wait are ours. Loops come in quick succession and many are over in
//! less time than it takes to wake a thread, so with rayon's parallel iterators `pair` and
//! `subtraction` at `win[1000]` take 1.3 to 2 times as long on two cores, whatever the grain.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::rival::{Contest, Inquiry, Premise};
use crate::limits::{Budget, Limit, Outcome, lock, spent};
use crate::logic::Ref;
use crate::solver::store::Store;
use crate::solver::tuning::{
    CELLS_PER_GRAIN, CHUNKS_PER_THREAD, FINE_GRAIN, MEDIUM_GRAIN, SPIN, is_baseline,
};

/// The threads that help the calling one. None starts until there is enough work for it.
pub(crate) struct Threads {
    jobs: Option<usize>,
    pool: OnceLock<Option<ThreadPool>>,
    busy: AtomicUsize,
}

/// Helpers set aside for one loop. Each gives itself back to `busy`.
struct Claim<'a> {
    pool: &'a ThreadPool,
    helpers: usize,
    busy: &'a AtomicUsize,
}

impl Threads {
    /// `jobs` threads in all, or one for each core.
    pub fn new(jobs: Option<usize>) -> Arc<Self> {
        Arc::new(Threads { jobs, pool: OnceLock::new(), busy: AtomicUsize::new(0) })
    }

    /// Claims up to `wanted` idle helpers. If threads cannot be started, there are none.
    fn claim(&self, wanted: usize) -> Option<Claim<'_>> {
        let pool = self.pool.get_or_init(|| {
            let cores = || std::thread::available_parallelism().map_or(1, usize::from);
            let helpers = self.jobs.unwrap_or_else(cores).saturating_sub(1);
            let wanted = helpers > 0 && !is_baseline();
            wanted.then(|| ThreadPoolBuilder::new().num_threads(helpers).build().ok()).flatten()
        });
        let (pool, size) = pool.as_ref().map(|pool| (pool, pool.current_num_threads()))?;
        let more = |busy: usize| (busy < size).then(|| size.min(busy + wanted));
        let busy = self.busy.fetch_update(Relaxed, Relaxed, more).ok()?;
        Some(Claim { pool, helpers: wanted.min(size - busy), busy: &self.busy })
    }
}

/// Keeps this helper awake and taking jobs until it has had none for a while.
fn spin_for_jobs() {
    thread_local!(static SPINNING: Cell<bool> = const { Cell::new(false) });
    if SPINNING.get() {
        return;
    }
    rayon::spawn(|| {
        if SPINNING.replace(true) {
            return;
        }
        let mut idle_since = Instant::now();
        while idle_since.elapsed() < SPIN {
            match rayon::yield_now() {
                Some(rayon::Yield::Executed) => idle_since = Instant::now(),
                // The busy thread may be waiting for this very core.
                _ => std::thread::yield_now(),
            }
        }
        SPINNING.set(false);
    });
}

/// Whether a loop goes on to its next item.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flow {
    Continue,
    Stop,
}

impl Flow {
    pub fn stop_if(done: bool) -> Flow {
        if done { Flow::Stop } else { Flow::Continue }
    }
}

/// How a piece of work may run. It never changes the result.
#[derive(Clone, Copy)]
pub(crate) struct Runner<'a> {
    pub budget: &'a Budget,
    pub threads: Option<&'a Threads>,
    /// For an attempt that is to be given up, as if out of time, at this count of work done.
    pub give_up_at: u64,
    pub contest: Contest<'a>,
}

impl<'a> Runner<'a> {
    /// On this thread, and with no other procedure.
    pub fn alone(budget: &'a Budget, give_up_at: u64) -> Self {
        Runner { budget, threads: None, give_up_at, contest: Contest::None }
    }

    #[inline]
    pub fn check(self) -> Outcome<()> {
        if let Contest::Running(opponent) = self.contest {
            opponent.take_turn()?;
        }
        if spent() > self.give_up_at { Err(Limit::Time) } else { self.budget.check() }
    }

    /// The result of `task` on this thread, unless it is still at it after this much `work`.
    pub fn within<T>(self, work: u64, task: impl FnOnce(Self) -> Outcome<T>) -> Outcome<Option<T>> {
        let give_up_at = self.give_up_at.min(spent().saturating_add(work));
        match task(Runner { threads: None, give_up_at, ..self }) {
            Err(Limit::Time) => self.budget.poll().and_then(|()| self.check()).map(|()| None),
            result => result.map(Some),
        }
    }

    #[inline]
    pub fn note_cases(self, count: usize) {
        if let Contest::Running(opponent) = self.contest {
            opponent.note_cases(count);
        }
    }

    /// Runs `solve`, which solves one body, and tells the opponent of that progress.
    #[inline]
    pub fn settling<T>(self, solve: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        let Contest::Running(opponent) = self.contest else { return solve() };
        let before = opponent.unsettled();
        solve().inspect(|_| opponent.settle(before))
    }

    /// Whether [`decide`](Self::decide) would do more than call `by_cases`.
    #[inline]
    pub fn is_ready(self) -> bool {
        matches!(self.contest, Contest::Ready(_))
    }

    /// The verdict on `inquiry`, which `by_cases` would give.
    pub fn decide(
        self,
        inquiry: Inquiry,
        mut by_cases: impl FnMut(Runner) -> Outcome<bool>,
    ) -> Outcome<bool> {
        match self.contest {
            Contest::Ready(referee) => {
                referee.decide(inquiry, &mut |contest| by_cases(Runner { contest, ..self }))
            }
            _ => by_cases(self),
        }
    }

    /// The same for `premises`, whose roots are these `terms` of the store.
    pub fn decide_in<'e>(
        self,
        store: &mut Store<'e>,
        terms: &[Ref],
        premises: &[Premise],
        mut by_cases: impl FnMut(&mut Store<'e>, Runner) -> Outcome<bool>,
    ) -> Outcome<bool> {
        let context = &store.walk().snapshot(terms, usize::MAX).0;
        let inquiry =
            Inquiry { setting: store.cells.setting, counts: store.tally.totals, context, premises };
        self.decide(inquiry, |runner| by_cases(store, runner))
    }

    /// For loops whose items take one unification each.
    pub fn fine(self) -> Loop<'a> {
        Loop { runner: self, grain: FINE_GRAIN }
    }

    /// For loops whose items each make a form.
    pub fn medium(self) -> Loop<'a> {
        Loop { runner: self, grain: MEDIUM_GRAIN }
    }

    /// For loops whose items each solve a formula: worth a thread if two are `large`.
    pub fn coarse(self, large: usize) -> Loop<'a> {
        if large >= 2 { Loop { runner: self, grain: 2 } } else { self.medium() }
    }
}

/// A loop that uses `threads` if it has at least `grain` items.
#[derive(Clone, Copy)]
pub(crate) struct Loop<'a> {
    runner: Runner<'a>,
    grain: usize,
}

impl Loop<'_> {
    /// Calls `work` on each item in turn, until it says to stop, and lets it append to `results`.
    /// With `threads`, and at least `grain` items, the calls may run at once on copies of the
    /// store; `results` comes out the same. `work` leaves the store as it found it.
    #[inline]
    pub fn for_each<'e, T: Sync, R: Send>(
        self,
        store: &mut Store<'e>,
        items: &[T],
        results: &mut Vec<R>,
        work: impl Fn(&mut Store<'e>, &T, &mut Vec<R>) -> Outcome<Flow> + Sync,
    ) -> Outcome<Flow> {
        let in_order = |store: &mut Store<'e>, items: &[T], results: &mut Vec<R>| {
            for item in items {
                self.runner.check()?;
                if work(store, item, results)? == Flow::Stop {
                    return Ok(Flow::Stop);
                }
            }
            Ok(Flow::Continue)
        };
        let Loop { runner: Runner { threads, .. }, grain } = self;
        // Copying the store must not cost more than the work.
        let mut rest = items;
        while let Some(threads) = threads
            && rest.len() >= grain
            && store.cells.count() <= rest.len() / grain * CELLS_PER_GRAIN
        {
            if let Some(claim) = threads.claim(rest.len() - 1) {
                return Self::spread(store, claim, rest, results, &in_order);
            }
            // A helper may come free later on.
            let (now, later) = rest.split_at(grain / 2);
            if in_order(store, now, results)? == Flow::Stop {
                return Ok(Flow::Stop);
            }
            rest = later;
        }
        in_order(store, rest, results)
    }

    fn spread<'e, T: Sync, R: Send>(
        store: &mut Store<'e>,
        Claim { pool, helpers, busy }: Claim,
        items: &[T],
        results: &mut Vec<R>,
        in_order: &(impl Fn(&mut Store<'e>, &[T], &mut Vec<R>) -> Outcome<Flow> + Sync),
    ) -> Outcome<Flow> {
        let size = items.len().div_ceil((helpers + 1) * CHUNKS_PER_THREAD);
        let (next, stopped, done) =
            (AtomicUsize::new(0), AtomicBool::new(false), Mutex::new(Vec::new()));
        // Chunks are taken in order, so all those before a stop are finished.
        let take_chunks = |store: &mut Store<'e>| {
            while !stopped.load(Relaxed) {
                let position = next.fetch_add(1, Relaxed);
                let Some(chunk) = items.chunks(size).nth(position) else { break };
                let mut results = Vec::new();
                let flow = in_order(store, chunk, &mut results);
                if flow != Ok(Flow::Continue) {
                    stopped.store(true, Relaxed);
                }
                lock(&done).push((position, flow, results));
            }
        };
        let working = &AtomicUsize::new(helpers);
        pool.in_place_scope(|scope| {
            for mut copy in (0..helpers).map(|_| store.fork()) {
                scope.spawn(move |_| {
                    take_chunks(&mut copy);
                    spin_for_jobs();
                    busy.fetch_sub(1, Relaxed);
                    working.fetch_sub(1, Relaxed);
                });
            }
            take_chunks(store);
            let start = Instant::now();
            while working.load(Relaxed) > 0 && start.elapsed() < SPIN {
                std::thread::yield_now();
            }
        });
        let mut done = done.into_inner().unwrap_or_else(PoisonError::into_inner);
        done.sort_unstable_by_key(|&(position, ..)| position);
        results.reserve(done.iter().map(|(.., chunk)| chunk.len()).sum());
        for (_, flow, mut chunk) in done {
            results.append(&mut chunk);
            if flow? == Flow::Stop {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    }
}
