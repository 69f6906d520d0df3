//! A thread that enforces `--timeout` and `--memory` in every phase, and shows progress.
//!
//! At a limit it cancels the solver. Unwinding a large search takes time of its own, so unless
//! there is a prompt to return to, it then ends the process.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use treesolve::{Cancel, Limit};

use crate::arguments::Arguments;
use crate::output::{self, LIMIT_STATUS, WRITING};

/// How long the solver has, once cancelled, to stop a base solver.
const GRACE: Duration = Duration::from_millis(6);
const PROGRESS_AFTER: Duration = Duration::from_secs(1);

#[derive(Default)]
struct State {
    /// Since when the time limit has been running.
    busy_since: Option<Instant>,
    query_since: Option<Instant>,
    /// The tenth of a second, and the width, of the progress line on the screen.
    shown: Option<(u128, usize)>,
    reached: Option<Limit>,
}

pub struct Watch {
    pub cancel: Cancel,
    timeout: Option<Duration>,
    memory: Option<u64>,
    progress: bool,
    state: Mutex<State>,
    wake: Condvar,
}

fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

impl Watch {
    pub fn start(arguments: &Arguments, interactive: bool) -> Arc<Watch> {
        let watch = Arc::new(Watch {
            cancel: Cancel::new(),
            timeout: arguments.timeout,
            memory: arguments.memory_bytes(),
            progress: io::stderr().is_terminal() && !arguments.trace,
            state: Mutex::default(),
            wake: Condvar::new(),
        });
        if watch.timeout.is_some() || watch.memory.is_some() || watch.progress {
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

    /// Runs one query, with a progress line if it takes long.
    pub fn during<T>(&self, query: impl FnOnce() -> T) -> T {
        self.state().query_since = Some(Instant::now());
        let result = query();
        let mut state = self.state();
        state.query_since = None;
        state.clear_progress();
        result
    }

    /// The message for `limit`. The caller reports it, so this thread no longer will.
    pub fn describe(&self, limit: Limit) -> String {
        let mut state = self.state();
        state.busy_since = None;
        self.message(state.reached.unwrap_or(limit))
    }

    fn message(&self, limit: Limit) -> String {
        match (limit, self.timeout, self.memory) {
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
        }
    }

    fn run(&self, interactive: bool) {
        let tick = Duration::from_millis(if self.timeout.is_some() || self.memory.is_some() {
            1
        } else {
            50
        });
        loop {
            let idle = |state: &mut State| state.busy_since.is_none() || state.reached.is_some();
            let mut state =
                self.wake.wait_while(self.state(), idle).unwrap_or_else(PoisonError::into_inner);
            let late = self
                .timeout
                .zip(state.busy_since)
                .is_some_and(|(timeout, since)| since.elapsed() >= timeout);
            let large = self.memory.is_some_and(|memory| resident() >= memory);
            state.reached = late.then_some(Limit::Time).or(large.then_some(Limit::Memory));
            if self.progress {
                state.show_progress();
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
        std::thread::sleep(GRACE);
        // An answer that is being written may finish, unless its reader has stopped reading.
        let _writing = (0..50).find_map(|_| {
            WRITING.try_lock().inspect_err(|_| std::thread::sleep(Duration::from_millis(1))).ok()
        });
        let mut state = self.state();
        if state.busy_since.is_some() {
            state.clear_progress();
            output::error(self.message(limit));
            std::process::exit(LIMIT_STATUS.into());
        }
    }
}

impl State {
    fn show_progress(&mut self) {
        let Some(elapsed) =
            self.query_since.map(|since| since.elapsed()).filter(|&e| e >= PROGRESS_AFTER)
        else {
            return;
        };
        let tenth = elapsed.as_millis() / 100;
        if self.shown.is_none_or(|(shown, _)| shown != tenth) {
            let line = format!(
                "solving: {:.1} s, {} MB (Ctrl-C stops)",
                elapsed.as_secs_f64(),
                resident() >> 20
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
