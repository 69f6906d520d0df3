//! How a solver runs: its domain, limits and threads.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::stats::Meters;
use crate::limits::{Budget, Cancel, Progress};
use crate::rules::{Step, Trace, Tracer};
use crate::solver::Way;
use crate::solver::store::Counts;

/// More threads than this only use up the machine's.
const MAX_JOBS: usize = 256;

/// Settings for a [`Solver`](crate::Solver) or an [`SmtSolver`](crate::SmtSolver).
///
/// ```
/// use std::time::Duration;
/// use treesolve::{Options, Solver};
///
/// let options = Options::new().finite(true).timeout(Duration::from_secs(10));
/// assert!(Solver::with_options(options).solve(&"x = f(x)".parse()?)?.is_false());
/// # Ok::<(), treesolve::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Options {
    pub(crate) finite: bool,
    pub(crate) canonical: bool,
    pub(crate) jobs: Option<usize>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) check_timeout: Option<Duration>,
    memory: Option<u64>,
    cancel: Cancel,
    progress: Progress,
    stats: bool,
    tracer: Option<Tracer>,
    pub(crate) explain: bool,
    pub(crate) base_solver: Option<String>,
    way: Option<Way>,
}

impl Options {
    /// Finite and infinite trees, a thread for each core, and no limit but the machine's memory.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every variable range over finite trees only.
    pub fn finite(self, finite: bool) -> Self {
        Options { finite, ..self }
    }

    /// Gives equivalent queries equal answers, which print the same bytes in this and every later release.
    /// `docs/canonical.md` defines them. That holds if the variables that matter are all of the sort `tree`,
    /// or all of finite sorts; otherwise there is a [hint](crate::Solver::take_hints). SMT-LIB is not affected.
    ///
    /// ```
    /// let mut solver = treesolve::Solver::with_options(treesolve::Options::new().canonical(true));
    /// let answer = solver.solve(&"y != f(_) & (x = a | x != a)".parse()?)?;
    /// assert_eq!(answer, solver.solve(&"forall z. y != f(z)".parse()?)?);
    /// assert_eq!(answer.to_string(), "y != f(_)");
    /// # Ok::<(), treesolve::Error>(())
    /// ```
    pub fn canonical(self, canonical: bool) -> Self {
        Options { canonical, ..self }
    }

    /// The most threads to use, with 0 for one on each core. The answer does not depend on it.
    pub fn jobs(self, jobs: usize) -> Self {
        Options { jobs: (jobs > 0).then_some(jobs.min(MAX_JOBS)), ..self }
    }

    /// How long each call may take before it gives [`Limit::Time`](crate::Limit::Time).
    pub fn timeout(self, timeout: Duration) -> Self {
        Options { timeout: Some(timeout), ..self }
    }

    /// How long each check of an [`SmtSolver`](crate::SmtSolver) may take before it answers
    /// `unknown`. A script can change it with `(set-option :timeout MILLISECONDS)`.
    pub fn check_timeout(self, timeout: Duration) -> Self {
        Options { check_timeout: Some(timeout), ..self }
    }

    /// The resident size of the whole process, in bytes, at which a call gives
    /// [`Limit::Memory`](crate::Limit::Memory).
    pub fn memory(self, bytes: u64) -> Self {
        Options { memory: Some(bytes), ..self }
    }

    /// A switch with which another thread can stop a call.
    pub fn cancel(self, cancel: Cancel) -> Self {
        Options { cancel, ..self }
    }

    /// Where another thread can see how far a call has got.
    pub fn progress(self, progress: Progress) -> Self {
        Options { progress, ..self }
    }

    /// Collects [`Stats`](crate::Stats), which costs a little time.
    pub fn stats(self, stats: bool) -> Self {
        Options { stats, ..self }
    }

    /// Also solves each query by the paper's rules as they are printed, and calls `tracer` on each
    /// step, up to 10,000 for one call. The answer and the [`Stats`](crate::Stats) stay the same.
    ///
    /// ```
    /// use std::sync::mpsc;
    /// use treesolve::{Options, Solver};
    ///
    /// let (sender, rules) = mpsc::channel();
    /// let options = Options::new().trace(move |step| sender.send(step.rule()).unwrap());
    /// Solver::with_options(options).solve(&"f(x) = g(y)".parse()?)?;
    /// assert_eq!(rules.try_iter().flatten().collect::<Vec<_>>(), [4]);
    /// # Ok::<(), treesolve::Error>(())
    /// ```
    pub fn trace(self, tracer: impl Fn(&Step) + Send + Sync + 'static) -> Self {
        Options { tracer: Some(Arc::new(tracer)), ..self }
    }

    /// Makes an [`SmtSolver`](crate::SmtSolver) say how it reached each answer.
    pub fn explain(self, explain: bool) -> Self {
        Options { explain, ..self }
    }

    /// The SMT solver that an [`SmtSolver`](crate::SmtSolver) starts for arithmetic and arrays,
    /// in place of `z3` or `cvc5` from the path. The command is split into words as a shell would
    /// split it, but no shell runs. It must read SMT-LIB from its standard input.
    pub fn base_solver(self, command: impl Into<String>) -> Self {
        Options { base_solver: Some(command.into()), ..self }
    }

    /// For the project's own tests, and no part of the interface: decides by this way alone.
    #[cfg(feature = "force-way")]
    #[doc(hidden)]
    pub fn way(self, way: Way) -> Self {
        Options { way: Some(way), ..self }
    }

    /// In a build for the tests, `TREESOLVE_WAY` forces every solver that has no way of its own.
    fn chosen_way(&self) -> Way {
        #[cfg(feature = "force-way")]
        if let (None, Ok(name)) = (self.way, std::env::var("TREESOLVE_WAY")) {
            use Way::{Cases, Diagrams, Evaluation, Instances, Search, Turns};
            let mut all = [Cases, Search, Instances, Turns, Diagrams, Evaluation].into_iter();
            return all.find(|way| format!("{way:?}") == name).unwrap_or_default();
        }
        self.way.unwrap_or_default()
    }

    pub(crate) fn budget(&self) -> Budget {
        Budget::new(self.timeout, self.memory, self.cancel.clone()).showing(self.progress.clone())
    }

    pub(crate) fn meters(&self) -> Meters {
        let counts = (self.stats || self.tracer.is_some()).then(Counts::default);
        Meters {
            budget: self.budget(),
            counts,
            trace: self.tracer.clone().map(Trace::new),
            way: self.chosen_way(),
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Options")
            .field("finite", &self.finite)
            .field("canonical", &self.canonical)
            .field("jobs", &self.jobs)
            .field("timeout", &self.timeout)
            .field("memory", &self.memory)
            .finish_non_exhaustive()
    }
}
