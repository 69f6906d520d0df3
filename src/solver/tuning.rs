//! The engine's tuning values. None changes the solutions, but some can change how an answer is
//! written, which `tests/data/released` holds fixed.

use std::time::Duration;

// What a child is told.

/// A child is told of this many nodes of its context, and more for each argument. Copying all
/// would cost as much as the store is large.
pub(super) const CONTEXT_NODES: usize = 24;
pub(super) const NODES_PER_ARGUMENT: usize = 2;
/// A context with no more known symbols than this for each variable says too little to pay.
pub(super) const KNOWN_PER_VARIABLE: u64 = 2;
/// Contexts below a memoised one may be this many times its size, and a little more: enough for
/// a move to grow a position, but not for a recursion to make ever new ones.
pub(super) const CONTEXT_GROWTH: u64 = 2;
pub(super) const CONTEXT_SLACK: u64 = 8;
/// From this many contexts on, each doubling brings a try at solving the formula in general.
pub(super) const MANY_CONTEXTS: u64 = 128;
/// The work allowed to such a try, for each context so far, so that failed tries cost a fixed
/// share.
pub(super) const WORK_PER_CONTEXT: u64 = 128;

// Cases.

/// Where one solution is enough, a probe follows this many cases to the end.
pub(super) const BEAM: usize = 4;
/// With no more cases than this, following all is about as cheap as a probe.
pub(super) const PROBE_FROM: usize = 16;
/// After a failed probe, the cases must grow by this factor before the next.
pub(super) const PROBE_GROWTH: usize = 4;
/// How many of the latest negations are searched for one that makes a split needless.
pub(super) const RECENT_NEGATIONS: usize = 16;
/// A child with this many holes for each case is complemented once, and not in each case. That is
/// given up if the complement has this many cases for each hole.
pub(super) const COMPLEMENT_RATIO: usize = 4;
/// The most nodes that are copied to try filling the holes of one form.
pub(super) const FILL_EFFORT: usize = 1 << 20;
/// An acyclic graph with no more nodes than this is not worth minimising.
pub(super) const SMALL_GRAPH: usize = 16;

// Turns between the engine and the search. Work is in the units of `limits`.

/// For each unit of the engine's work the search gets from one of these shares to `MOST_SHARES`,
/// one for every `CASES_PER_SHARE` cases that the engine has had at once. That is scaled by the
/// square of the part of its work that is unsettled.
pub(super) const SHARES: u64 = 16;
pub(super) const MOST_SHARES: u64 = 512;
pub(super) const CASES_PER_SHARE: u64 = 4;
/// Splitting a sort keeps no list of cases, so its width is told from the holes that it must avoid.
pub(super) const CASES_PER_HOLE: usize = 4;
/// With fewer holes than this, splitting is over before a search would have started.
pub(super) const MANY_HOLES: usize = 16;
/// The engine's work, for each node of the inquiry, before the search gets any. Reading it costs
/// the search about as much.
pub(super) const HEAD_START: u64 = 16;
/// The work of copying or hashing a hole, and of making a node of the index.
pub(super) const WORK_PER_HOLE: usize = 6;
pub(super) const WORK_PER_FORK: usize = 16;
/// The engine's work between two looks at whose turn it is.
pub(super) const TICK: u64 = 2048;
/// The shortest turn, and the part of all its work so far that a turn of the search is at least. It
/// restarts at each turn.
pub(super) const FIRST_TURN: u64 = 50_000;
pub(super) const TURN_GROWTH: u64 = 4;
/// A witness or a model that the engine finds within this much work, a second or two, is the one
/// that is printed.
pub(crate) const PATIENCE: u64 = 50_000_000;

// The search.

/// The work of looking up a term or a formula, and of setting up a search.
pub(super) const WORK_PER_NODE: usize = 3;
pub(super) const WORK_PER_SEARCH: usize = 256;
/// An equation with a term of more symbols is not taken apart, since the term may be shared many
/// times within itself.
pub(super) const LARGE_TERM: u32 = 256;
/// A conjunction of no more operands, or a definition of no more atoms, is copied to where it is
/// used, which saves a variable.
pub(super) const FLATTENED: usize = 8;
pub(super) const INLINED_ATOMS: u32 = 16;
/// The passes over a body's equations, forwards and backwards, for those that fix variables.
pub(super) const MATCHING_PASSES: usize = 8;
/// The engine's work on each quantifier before any search, which solves a small one outright.
pub(super) const FIRST_PROJECTION: u64 = 30_000;
/// Later tries get the first of these parts of what the search has spent, and beyond a cheap try the
/// second. Large tries seldom succeed, and their work is slow for its count.
pub(super) const CHEAP_PROJECTION: u64 = 1_500_000;
pub(super) const PROJECTION_SHARES: [u64; 2] = [4, 64];
/// The engine's answer for a quantifier is copied to each call, so it is used only if the work that
/// was allowed is this many times its size.
pub(super) const WORK_PER_ATOM: u64 = 32;
/// The most branches into which a quantifier is split, and the most formulas looked at for that.
pub(super) const MOST_BRANCHES: usize = 64;
pub(super) const EXHAUSTION_STEPS: usize = 512;
/// A round unfolds ahead of need for this much work, and for one of these parts of all unfolding so
/// far. Unfolding much ahead hides small models from the guided tactics.
pub(super) const FIRST_AHEAD: u64 = 2000;
pub(super) const AHEAD_SHARE: u64 = 4;
pub(super) const GUIDED_AHEAD_SHARE: u64 = 32;
/// A new call starts with this many of the substitutions that other calls have needed.
pub(super) const FIRST_SUBSTITUTIONS: usize = 16;
/// The work that goes into showing that a variable's conjuncts define it.
pub(super) const DEFINEDNESS_WORK: u64 = 10_000;
/// The most constants that a substitution chooses among, for one variable.
pub(super) const MOST_REPAIRS: usize = 4;
/// The shortest turn of one tactic, more for each variable, and the shares of all work that the
/// guided, the active and the shallow one get.
pub(super) const FIRST_STRATEGY_TURN: u64 = 100_000;
pub(super) const WORK_PER_VARIABLE: u64 = 32;
pub(super) const STRATEGY_SHARES: [u64; 3] = [2, 2, 1];

// Evaluation.

/// The work allowed to a try at a general solution, for each list of arguments that has been evaluated.
pub(super) const WORK_PER_POSITION: u64 = 8;
/// Looking up a general solution costs about this much, so a definition that is cheaper gets none.
pub(super) const WORK_PER_LOOKUP: u64 = 1024;
/// A definition that asks no other stops remembering verdicts if, of this many, less than one in that many
/// has been used again.
pub(super) const TRIAL_VERDICTS: usize = 4096;
pub(super) const VERDICTS_PER_HIT: usize = 8;
/// The instructions that one verdict may run, and more for each that it has. Listing the moves of a
/// position takes far fewer, and a search through combinations far more.
pub(super) const MOST_STEPS: usize = 200_000;
pub(super) const STEPS_PER_INSTRUCTION: usize = 16;
/// Ordering conjuncts takes quadratic time.
pub(super) const MOST_CONJUNCTS: usize = 512;
/// A procedure of no more instructions is copied into its caller.
pub(super) const INLINED_INSTRUCTIONS: usize = 512;
/// A part with no more solutions than this is taken without a look at the others.
pub(super) const FEW_SOLUTIONS: u64 = 8;
/// A variable that nothing fixes is given each value of its sort, if they are no more than this.
pub(super) const LISTED_VALUES: u64 = 256;

// Diagrams.

/// Forms that the engine finds within this much work, about half a second, are those that are printed.
pub(super) const ANSWER_PATIENCE: u64 = 8_000_000;
/// In a turn, diagrams may do this many times the work of the others so far.
pub(super) const DIAGRAM_SHARE: u64 = 4;
/// After a diagram has blown up, the engine gets this many times its work so far.
pub(super) const ENGINE_SHARE: u64 = 3;
/// In a race, their first turn comes after this much work, and one body gets one of that many parts of
/// the work so far.
pub(super) const FIRST_DIAGRAM: u64 = 1_500_000;
pub(super) const STEP_SHARE: u64 = 4;
/// The work of starting an operation, and of making a pattern.
pub(super) const WORK_PER_OPERATION: usize = 40;
pub(super) const WORK_PER_PATTERN: usize = 16;
/// An operation counts each look at a pair of nodes as work, in lots of this size.
pub(super) const LOOKS_PER_CHECK: usize = 1024;
/// A definition gets a diagram for this many lists of constant arguments, and then one for all.
pub(super) const MOST_SPECIAL_DIAGRAMS: u32 = 4;
/// A quantifier goes into the alternatives of a disjunction if that copies no more parts than this.
pub(super) const MOST_DISTRIBUTED: usize = 64;
/// The tie of scalars that are only in one formula.
pub(super) const MENTION_TIE: f32 = 0.05;
/// The tie of an equation, where two scalars that are given values together have 1.
pub(super) const EQUATION_TIE: f32 = 16.0;
/// What is left of the ties of a negated part, which most values meet anyway.
pub(super) const NEGATED_TIE: f32 = 0.25;
/// What is left of a tie that goes through a bound scalar.
pub(super) const THROUGH_BOUND: f32 = 0.5;
/// Ties add up along a family, and must not overflow.
pub(super) const STRONGEST_TIE: f32 = 1e12;
/// Tying each to each takes quadratic time, so it is done for no more scalars than this.
pub(super) const MOST_TIES: usize = 8;
/// A tie must be stronger by this factor to overrule the order of writing.
pub(super) const CLEARLY_STRONGER: f32 = 1.1;
/// A part with one of this many shares of a body's atoms chooses the order.
pub(super) const DOMINANT_SHARE: u32 = 3;
/// What a negated part adds to the length of an answer, beside its atoms.
pub(super) const ATOMS_PER_HOLE: f64 = 1.0;

// Counting, and the first disjuncts.

/// If the engine has the whole answer in this much work, the first disjuncts are taken from that.
pub(crate) const QUICK_ANSWER: u64 = 200_000;
/// The work on listing all solutions that have the shape of one.
pub(crate) const SHAPE_WORK: u64 = 400_000;
/// The work on showing that a query with many disjuncts always holds.
pub(crate) const VALIDITY_WORK: u64 = 4_000_000;
/// Definitions are written out up to this size, to look for factors.
pub(super) const OPENED_NODES: usize = 1 << 14;

// The index.

/// Trying this many patterns is cheaper than telling them apart.
pub(super) const FEW_PATTERNS: usize = 4;
/// How far a pattern's string is read, since those of cyclic patterns are endless.
pub(super) const MOST_LETTERS: u32 = 256;
/// Each set of slots costs every lookup a probe, so only the first few get a hash table.
pub(super) const GROUND_TABLES: usize = 4;
/// Reading holes for the symbols that they bar pays from this many items for each hole.
pub(super) const ITEMS_PER_HOLE: usize = 4;
/// Barred symbols are searched one by one.
pub(super) const MOST_BARRED: usize = 32;

// Memory.

/// An index is several times the size of its answer, and a family seldom looks further back than
/// a few members. So of the large answers, counted in patterns, only the latest keep theirs.
pub(super) const INDEXED_ANSWERS: usize = 8;
pub(super) const LARGE_ANSWER: usize = 64;

// Threads.

/// How many unifications, or how many new forms, take longer than waking a thread.
pub(super) const FINE_GRAIN: usize = 256;
pub(super) const MEDIUM_GRAIN: usize = 96;
/// A part with this many atoms, or a case against this many forms, is worth a thread of its own.
pub(super) const LARGE_PART: u32 = 4096;
pub(super) const MANY_FORMS: usize = 256;
/// Pieces handed to each thread, so that one slow piece does not leave the others idle.
pub(super) const CHUNKS_PER_THREAD: usize = 16;
/// How long a thread with nothing to do waits awake, which covers the gap between two loops.
pub(super) const SPIN: Duration = Duration::from_micros(1500);
/// Copying this many cells for another thread costs about as much as one grain of work.
pub(super) const CELLS_PER_GRAIN: usize = 1 << 14;

/// Whether the index, the memo table, evaluation, diagrams and threads are off, for `benches/table.rs`
/// to measure the engine against itself. Only a build with the feature `bench-baseline` has the switch.
#[inline]
pub(super) fn is_baseline() -> bool {
    #[cfg(feature = "bench-baseline")]
    {
        static IS_SET: std::sync::OnceLock<bool> = std::sync::OnceLock::new();
        *IS_SET.get_or_init(|| std::env::var_os("TREESOLVE_BENCH_BASELINE").is_some())
    }
    #[cfg(not(feature = "bench-baseline"))]
    false
}
