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
/// A clause for each pair keeps this many cases of a place apart. The e-graph does so for more.
pub(super) const MOST_PAIRWISE: usize = 64;
/// A route through no more nodes than this has no use for a shortcut.
pub(super) const SHORT_ROUTE: usize = 4;
/// Two terms get a shortcut once this many explanations could have used it.
pub(super) const DETOURS: u32 = 8;
/// The most shortcuts, for each term that is compared. Each is one more variable to decide.
pub(super) const MOST_SHORTCUTS: usize = 2;
/// The search for a clique is exponential, so it has this many steps, each for that many terms.
pub(super) const CLIQUE_STEPS: u32 = 50_000;
pub(super) const TERMS_PER_STEP: u32 = 16;
/// Crowds are looked for among this many terms, this many times.
pub(super) const CLIQUE_CANDIDATES: usize = 512;
pub(super) const MOST_CROWDS: usize = 32;
/// Fewer pigeons than this take only some hundred conflicts.
pub(super) const SMALLEST_CROWD: usize = 6;
/// The levels that a guided search starts with. They double when it runs out.
pub(super) const FIRST_BLANKS: usize = 16;
