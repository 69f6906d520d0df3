//! How far a call has got, for another thread to see.

use std::sync::{Arc, Mutex};

use super::work::lock;

/// Shows which family a call is waiting on to settle, as for `win[*]`. Clones share the state.
///
/// ```
/// use std::time::Duration;
/// use treesolve::{Options, Progress, Solver};
///
/// let progress = Progress::new();
/// let options = Options::new().progress(progress.clone()).timeout(Duration::from_millis(500));
/// let mut solver = Solver::with_options(options);
/// solver.define("def nat[0](x) := x = 0; def nat[k](x) := x = 0 | exists y. x = s(y) & nat[k-1](y);")?;
/// assert!(solver.solve(&"nat[*](x)".parse()?).is_err());
/// assert_eq!(progress.family().unwrap().0, "nat");
/// # Ok::<(), treesolve::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Mutex<Option<(String, u32)>>>);

impl Progress {
    /// One that shows nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The name of the family, and the index that it has reached. After a call that met a limit while it
    /// was waiting, this stays until the next call.
    pub fn family(&self) -> Option<(String, u32)> {
        lock(&self.0).clone()
    }

    pub(crate) fn set(&self, family: Option<(String, u32)>) {
        *lock(&self.0) = family;
    }
}
