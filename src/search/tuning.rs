//! The search's tuning values. None changes a verdict, but each can change which model is found.

/// How many classes are searched for a cycle before each decision. The final check finds the rest.
pub(super) const QUICK_LOOK: usize = 256;
/// The most equations between bisimilar classes that one model brings. Each may settle many others.
pub(super) const MOST_LEMMAS: usize = 256;
/// The learnt clauses that are always kept. batsat's own rule, a share of the input's clauses,
/// keeps too few where most conflicts come from the theory.
pub(super) const KEPT_CLAUSES: i32 = 5000;
/// A sort with more values than this for each of its classes has enough to tell them all apart.
pub(super) const VALUES_PER_CLASS: u64 = 2;
/// The units of work that batsat does, roughly, between two looks at the limits.
pub(super) const WORK_PER_LOOK: usize = 16;
