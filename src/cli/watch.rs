//! A thread that enforces `--timeout` and `--memory` in every phase, and shows progress.
//!
//! At a limit it cancels the solver. Unwinding a large search takes time of its own, so unless
//! there is a prompt to return to, it then ends the process.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

#[cfg(unix)]
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use treesolve::{Cancel, Error, Limit, Progress, resident_memory};

use crate::arguments::Arguments;
use crate::output::{self, LIMIT_STATUS, WRITING};

/// How long the solver has to stop by itself, once cancelled.
const GRACE: Duration = Duration::from_millis(4);
/// The same while it has a base solver to stop, and for an answer that is being written.
const CHILD_GRACE: Duration = Duration::from_millis(400);
const WRITING_TICKS: u32 = 50;
/// How often the limits are looked at, and how often if there is only progress to show.
const TICK: Duration = Duration::from_millis(1);
const PROGRESS_TICK: Duration = Duration::from_millis(50);
/// A query that ends sooner than this needs no progress line.
const PROGRESS_AFTER: Duration = Duration::from_secs(1);

#[derive(Default)]
struct State {
    /// Since when the time limit has been running.
    busy_since: Option<Instant>,
    query_since: Option<Instant>,
    /// The tenth of a second, and the width, of the progress line on the screen.
    shown: Option<(u128, usize)>,
    reached: Option<Limit>,
    /// Whether a check has begun, and has no answer yet.
    is_checking: bool,
}

pub struct Watch {
    pub cancel: Cancel,
    pub progress: Progress,
    timeout: Option<Duration>,
    memory: Option<u64>,
    shows_progress: bool,
    explains: bool,
    state: Mutex<State>,
    wake: Condvar,
}

/// Whether this process has a child. Where that cannot be told, it is taken to have one.
fn has_child() -> bool {
    let children = std::fs::read(format!("/proc/self/task/{}/children", std::process::id()));
    children.map_or(true, |list| !list.is_empty())
}

impl Watch {
    pub fn start(arguments: &Arguments, interactive: bool) -> Arc<Watch> {
        let watch = Arc::new(Watch {
            cancel: Cancel::new(),
            timeout: arguments.timeout,
            memory: arguments.memory_bytes(),
            progress: Progress::new(),
            shows_progress: io::stderr().is_terminal() && !arguments.trace,
            explains: arguments.explain,
            state: Mutex::default(),
            wake: Condvar::new(),
        });
        if watch.timeout.is_some() || watch.memory.is_some() || watch.shows_progress {
            let watch = watch.clone();
            // Without the thread, the solver's own checks still hold each query to the limits.
            let _ = std::thread::Builder::new().spawn(move || watch.run(interactive));
        }
        watch
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts the time limit afresh.
    pub fn begin(&self) {
        *self.state() = State { busy_since: Some(Instant::now()), ..State::default() };
        self.cancel.reset();
        self.wake.notify_one();
    }

    /// Stops the clock while waiting for a person or a client.
    pub fn pause(&self) {
        self.state().busy_since = None;
    }

    /// Runs `wait`, with the clock stopped if it `is_idle`.
    pub fn waiting<T>(&self, is_idle: bool, wait: impl FnOnce() -> T) -> T {
        let used = self
            .state()
            .busy_since
            .take_if(|_| is_idle && self.timeout.is_some())
            .map(|since| since.elapsed());
        let result = wait();
        if let Some(used) = used {
            self.state().busy_since = Instant::now().checked_sub(used);
            self.wake.notify_one();
        }
        result
    }

    /// Makes a signal cancel the solver first, and so stop its base solver, before it ends the
    /// process. At a prompt, Ctrl-C only cancels. Where signals cannot be caught, they just end it.
    pub fn catch_signals(self: &Arc<Self>, interactive: bool) {
        #[cfg(unix)]
        if let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP]) {
            let watch = self.clone();
            let _ = std::thread::Builder::new().spawn(move || {
                for signal in signals.forever() {
                    watch.cancel.cancel();
                    if signal != SIGINT || !interactive {
                        watch.let_query_end();
                        let _ = signal_hook::low_level::emulate_default_handler(signal);
                    }
                }
            });
        }
    }

    /// Gives a cancelled query a moment, and longer with a base solver to stop or notes to show.
    fn let_query_end(&self) {
        let start = Instant::now();
        while self.state().query_since.is_some()
            && (start.elapsed() < GRACE
                || (self.explains || has_child()) && start.elapsed() < CHILD_GRACE)
        {
            std::thread::sleep(TICK);
        }
    }

    /// Runs one query, with a progress line if it takes long.
    pub fn during<T>(&self, query: impl FnOnce() -> T) -> T {
        self.state().query_since = Some(Instant::now());
        let result = query();
        let mut state = self.state();
        state.query_since = None;
        state.clear_progress();
        result
    }

    /// The same for an SMT-LIB command. If a limit ends a check, the caller is the one to report it.
    pub fn during_command<T>(
        &self,
        is_check: bool,
        command: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.state().is_checking = is_check;
        self.during(|| {
            let (result, mut state) = (command(), self.state());
            state.busy_since.take_if(|_| result.is_err());
            state.is_checking = false;
            result
        })
    }

    /// Whether a check that has been stopped is to answer `unknown`, as it is unless by a signal.
    pub fn owes_verdict(&self) -> bool {
        self.state().reached.is_some() || !self.cancel.is_cancelled()
    }

    /// The message for `limit`. The caller reports it, so this thread no longer will.
    pub fn describe(&self, limit: Limit) -> String {
        let mut state = self.state();
        state.busy_since = None;
        self.message(state.reached.unwrap_or(limit))
    }

    fn message(&self, limit: Limit) -> String {
        let reason = match (limit, self.timeout, self.memory) {
            (Limit::Time, Some(timeout), _) => {
                format!("the time limit of {} s was reached", timeout.as_secs_f64())
            }
            (Limit::Memory, _, Some(bytes)) => {
                format!("the memory limit of {} MB was reached", bytes >> 20)
            }
            (Limit::Memory, _, None) => {
                "stopped before running out of memory; `--memory` sets another limit".into()
            }
            _ => limit.to_string(),
        };
        match self.progress.family() {
            Some((name, index)) => {
                format!("{reason}; `{name}[*]` was not found by the index {index}")
            }
            None => reason,
        }
    }

    fn run(&self, interactive: bool) {
        let has_limit = self.timeout.is_some() || self.memory.is_some();
        let tick = if has_limit { TICK } else { PROGRESS_TICK };
        loop {
            let idle = |state: &mut State| state.busy_since.is_none() || state.reached.is_some();
            let mut state =
                self.wake.wait_while(self.state(), idle).unwrap_or_else(PoisonError::into_inner);
            let late = self
                .timeout
                .zip(state.busy_since)
                .is_some_and(|(timeout, since)| since.elapsed() >= timeout);
            let large = self.memory.is_some_and(|memory| resident_memory() >= memory);
            state.reached = late.then_some(Limit::Time).or(large.then_some(Limit::Memory));
            if self.shows_progress {
                state.show_progress(&self.progress);
            }
            let reached = state.reached;
            drop(state);
            match reached {
                Some(limit) => self.stop(limit, interactive),
                None => std::thread::sleep(tick),
            }
        }
    }

    fn stop(&self, limit: Limit, interactive: bool) {
        self.cancel.cancel();
        if interactive {
            return;
        }
        self.let_query_end();
        // An answer that is being written may finish, unless its reader has stopped reading.
        let writing = (0..WRITING_TICKS)
            .find_map(|_| WRITING.try_lock().inspect_err(|_| std::thread::sleep(TICK)).ok());
        let mut state = self.state();
        if state.busy_since.is_some() {
            state.clear_progress();
            if state.is_checking && writing.is_some() {
                let _ = io::stdout().write_all(b"unknown\n");
            }
            output::error(self.message(limit));
            std::process::exit(LIMIT_STATUS.into());
        }
    }
}

impl State {
    fn show_progress(&mut self, progress: &Progress) {
        let Some(elapsed) =
            self.query_since.map(|since| since.elapsed()).filter(|&e| e >= PROGRESS_AFTER)
        else {
            return;
        };
        let tenth = elapsed.as_millis() / 100;
        if self.shown.is_none_or(|(shown, _)| shown != tenth) {
            let family = progress.family().map(|(name, index)| format!(", at {name}[{index}]"));
            let line = format!(
                "solving: {:.1} s, {} MB{} (Ctrl-C stops)",
                elapsed.as_secs_f64(),
                resident_memory() >> 20,
                family.unwrap_or_default()
            );
            let width = line.len().max(self.shown.map_or(0, |(_, width)| width));
            let _ = io::stderr().write_all(format!("\r{line:width$}").as_bytes());
            self.shown = Some((tenth, width));
        }
    }

    fn clear_progress(&mut self) {
        if let Some((_, width)) = self.shown.take() {
            // Two more columns, for a `^C` that the terminal has echoed.
            let _ = io::stderr().write_all(format!("\r{:width$}  \r", "").as_bytes());
        }
    }
}
