//! The tuning values of `smt`. None can make an answer wrong. They decide the time taken, which
//! model is found, and where the answer becomes `unknown`.

use std::time::Duration;

// Values and their text.

/// Products with more bits than this are left alone, since squaring soon fills any memory.
pub(super) const MOST_BITS: usize = 1 << 16;
/// A sort, or a list of sorts, with more values than this is reasoned about and not listed.
pub(super) const MOST_VALUES: usize = 1024;
pub(super) const MOST_VALUE_TUPLES: usize = 16 * MOST_VALUES;
/// From this size on, remembering the value of a term with variables beats working it out again.
pub(super) const REMEMBERED_SIZE: u32 = 32;
/// One evaluation has this much fuel. A call costs 1, and a case of a quantifier as much as
/// several.
pub(super) const EVALUATION_FUEL: u32 = 2_000_000;
pub(super) const FUEL_PER_CASE: u32 = 16;
/// A term up to this size reads best without `let`, and a subterm up to that is as short as a name.
pub(super) const PLAIN_SIZE: u32 = 400;
pub(super) const UNNAMED_SIZE: u32 = 12;
/// A message shows a text in full up to the limit, and else this many characters: a few lines.
pub(super) const BRIEF_LIMIT: usize = 240;
pub(super) const BRIEF: usize = 200;
/// `--explain` lists this many facts of the reduced problem, which is as many as anyone reads.
pub(super) const SHOWN_FACTS: usize = 200;

// The base theory.

/// The work, in Z3's units, that a side question is allowed: about a second's, and more for each
/// fact. Z3 counts a unit of nonlinear arithmetic more slowly.
pub(super) const WORK: u32 = 3_000_000;
pub(super) const NONLINEAR_WORK: u32 = 600_000;
pub(super) const WORK_PER_FACT: u32 = 2_000;
/// Counting no more facts than this keeps the work within the 32 bits that Z3 takes.
pub(super) const MOST_PAID: usize = 200_000;
/// A later round of the loop, which may still decide the problem, gets this many times that.
pub(super) const ROUND_FACTOR: u32 = 5;
/// A case of a proof gets this part of it.
pub(super) const GLANCE_SHARE: u32 = 50;
/// What a question to the child costs in our own units: once, for each byte, and for each of Z3's.
pub(super) const QUESTION_WORK: usize = 30_000;
pub(super) const WORK_PER_BYTE: usize = 10;
pub(super) const WORK_PER_Z3_UNIT: usize = 10;
/// Each unit of our own search takes as long as this many more of other work.
pub(super) const SEARCH_SURCHARGE: usize = 2;
/// This many of Z3's units take about as long as one of cvc5's.
pub(super) const CVC5_UNIT: u32 = 8;
/// A predicate that expands to more symbols than this is solved once by the engine instead.
pub(super) const HUGE: u32 = 1 << 20;
/// A solver that cannot be told how much work to do gets this long for each unit of it. The others get
/// many times that, in case they are stuck in a loop that they do not count.
pub(super) const PATIENCE: Duration = Duration::from_nanos(700);
pub(super) const LAST_RESORT: Duration = Duration::from_micros(10);
/// A solver that has not answered a trivial question by then is taken to be no solver.
pub(super) const STARTING: Option<Duration> = Some(Duration::from_secs(20));
/// The most terms of one function whose pairs are listed, since they grow as the square.
pub(super) const PAIRED_TERMS: usize = 24;
/// A shared term up to this size is shorter than a definition of it.
pub(super) const INLINED_SIZE: u32 = 4;
/// A literal for each value takes clauses for each pair, so larger enumerations go to the e-graph.
pub(super) const SMALL_ENUMERATION: usize = 64;
/// Fewer interchangeable constructors than this have too few orders to be worth breaking.
pub(super) const INTERCHANGEABLE: usize = 4;
/// How many terms are put in order. Past the first few, the constructors have all been used.
pub(super) const ORDERED_TERMS: usize = 128;
/// The search for a clique has this many candidates for each term that it needs.
pub(super) const CANDIDATES_PER_TERM: usize = 4;
/// In a check, our own work on the plain route before any other is tried: a few milliseconds. A
/// model that is to be shown is looked for with `solver::PATIENCE`.
pub(super) const CHECK_PATIENCE: u64 = 100_000;
/// The work that the facts get as one sentence, and then the part of that which their parts get
/// again. Both grow by the last factor until one way ends.
pub(super) const WHOLE_WORK: u64 = 400_000_000;
pub(super) const PARTS_SHARE: u64 = 8;
pub(super) const WHOLE_GROWTH: u64 = 4;
/// In a check, this many times that is spent on starting afresh before one search is kept.
pub(super) const WASTE_FACTOR: u64 = 30;
/// What a round costs for each fact beside the search, which is not counted where it is done.
pub(super) const ROUND_WORK: u64 = 64;
/// How many sets of values the new constants of a check are tried with, in the last model.
pub(super) const REUSE_TRIES: usize = 6;
/// The kept search starts again when it holds this many more facts that have gone than are there.
pub(super) const STALE_FACTS: usize = 1000;
/// Each time that a fact goes which had become a clause, the wait for that grows by this factor.
pub(super) const TRUST_GROWTH: u64 = 4;
/// The kept search's work for each fact, before symmetries are looked for. It cannot use those.
pub(super) const KEPT_WORK: u64 = 2000;
/// The most checks that go into making a core small. One that gives up is slow, and counts as many.
pub(super) const CORE_CHECKS: usize = 256;
pub(super) const CHECKS_PER_UNKNOWN: usize = 32;

// Instances.

/// Splitting a formula into clauses is exponential, so it stops at this many.
pub(super) const MOST_CLAUSES: usize = 256;
/// An axiom over finite sorts with no more instances than this is replaced by them.
pub(super) const FEW_INSTANCES: usize = 4096;
/// With no more than this, it is so in the end, if nothing else decides it.
pub(super) const FINITE_CASES: u64 = 1 << 20;
/// Adding this many instances of an axiom costs less than one more round would.
pub(super) const EAGER_INSTANCES: usize = 150;
/// How often that is repeated on the terms that it brings, which is the usual length of a chain.
pub(super) const EAGER_PASSES: usize = 3;
/// From this many instances on, looking at each one twice would be felt.
pub(super) const SKIMMED: usize = 10_000;
/// The most broken instances of an axiom that one model brings. The next may break none of the
/// rest.
pub(super) const MOST_BROKEN: usize = 2000;
/// The most instances that are evaluated, of an axiom on two points and on more: some seconds'
/// work.
pub(super) const MOST_PAIRS: usize = 50_000_000;
pub(super) const MOST_TUPLES: usize = 1_000_000;
/// No class covers an axiom on more than two points, so off the plain route fewer will do.
pub(super) const QUICK_TUPLES: usize = 30_000;
/// An atom over more points than this is a sum, and says little of their order.
pub(super) const MOST_COMPARED: usize = 4;
/// Grids, and pairs of arrays, bring points that the goal may not need, so only small ones are
/// made.
pub(super) const GRID_POINTS: usize = 64;
pub(super) const MOST_ARRAYS: usize = 8;
/// Matching feeds on its own instances. So for one axiom and one model it has this many new ones,
/// partial matches, members of a class, and terms for a variable that no trigger has.
pub(super) const MATCHED_INSTANCES: usize = 40;
pub(super) const MOST_MATCHES: usize = 600;
pub(super) const MATCHED_MEMBERS: usize = 8;
pub(super) const LOOSE_TERMS: usize = 6;
/// A value with this many parts is not rebuilt from the problem's terms, as that unshares it.
pub(super) const SYMBOLIC_PARTS: usize = 32;

// Completions and side conditions. Each guess is checked, so the limits only bound the cost.

/// The most candidates for an unknown, and how many of them are combined in pairs.
pub(super) const MOST_CANDIDATES: usize = 48;
pub(super) const PAIRED_CANDIDATES: usize = 6;
/// An atom is solved for an unknown on this many branches of `ite`s, and up to this size.
pub(super) const BRANCHES: usize = 8;
pub(super) const SOLVED_SIZE: u32 = 256;
/// A completion may compare with this many points, count that many, or nest a value that deep.
pub(super) const COMPARED_POINTS: usize = 16;
pub(super) const COUNTED_POINTS: usize = 64;
pub(super) const FRESH_DEPTH: usize = 64;
/// Each anchor enlarges every side condition, so few counterexamples and borders become anchors.
pub(super) const MOST_OBSTACLES: usize = 3;
pub(super) const MOST_BORDERS: usize = 32;
/// Once this many axioms fail in a completion, checking more teaches little.
pub(super) const MOST_FAILURES: usize = 8;
/// Each key, bound and fit of slopes that is tried costs a question to the base solver.
pub(super) const MOST_KEYS: usize = 3;
pub(super) const MOST_BOUNDS: usize = 4;
pub(super) const MOST_FITS: usize = 8;
/// The values that a recursive function is known to reach: on trees at hand, and on small ones.
pub(super) const DIRECT_TREES: usize = 8;
pub(super) const OBSERVED_TREES: usize = 4;
/// A larger term is not walked to see whether its set is finite, as the walk unshares it.
pub(super) const SET_SIZE: u32 = 512;
/// A table that breaks an axiom is given up within this many instances.
pub(super) const BATCH: usize = 4096;
/// One question speaks of this many recursive calls, up to that many lemmas away from its own.
pub(super) const MOST_CALLS: usize = 500;
pub(super) const LEMMA_DEPTH: usize = 3;

// Recursion.

/// The choices of decreasing arguments multiply over a group, so only this many are tried.
pub(super) const MOST_CHOICES: usize = 256;
/// Size-change termination compares this many distances beside the parameters, and composes calls
/// until there are that many different runs.
pub(super) const MOST_MEASURES: usize = 6;
pub(super) const MOST_GRAPHS: usize = 20_000;
/// A clause with more literals, or a pattern with more tests, is hardly a case of a definition.
pub(super) const CASE_LITERALS: usize = 16;
pub(super) const CASE_TESTS: usize = 64;
/// A function is observed on this many values of each argument, in up to that many passes. The
/// columns slip against each other every few rows, so that arguments do not grow in step.
pub(super) const SAMPLES: usize = 40;
pub(super) const SAMPLE_PASSES: usize = 3;
pub(super) const SLIP_ROWS: usize = 7;
/// A row has this much fuel, and none is begun after that much work. Powers of unary numbers need it.
pub(super) const OBSERVING_FUEL: u32 = 200_000;
pub(super) const OBSERVING_WORK: u64 = 5_000_000;
/// Most trees that are grown are of the sorts inside the one wanted.
pub(super) const TREES_PER_SAMPLE: usize = 64;
/// A function that shows no more values than this is guessed to have no others.
pub(super) const FEW_VALUES: usize = 6;
/// How many other functions it is compared with. Each brings several guesses to prove.
pub(super) const RELATED_FUNCTIONS: usize = 4;
/// Unfolding goes on within a round while a level brings no more calls than this, as on lists.
pub(super) const FEW_CALLS: usize = 3;
/// Sets and numbers up to these are the contents and sizes of trees that can be found by growing.
pub(super) const SMALL_SET: usize = 4;
pub(super) const SMALL_NUMBER: i32 = 41;
/// How many trees a search for preimages builds. One that has failed is likely to again, so each
/// halves it, up to that many times. Sets tell so many trees apart that their share is smaller.
pub(super) const PREIMAGE_TREES: usize = 150_000;
pub(super) const PREIMAGE_HALVINGS: usize = 5;
pub(super) const SET_SHARE: usize = 8;
/// The elements that trees are grown from. For sets, each element that is asked for matters.
pub(super) const FEW_ATOMS: usize = 4;
pub(super) const SET_ATOMS: usize = 64;
/// How many trees of an inner sort are kept, as the measures do not tell them apart.
pub(super) const INNER_TREES: usize = 16;

// Narrowing and induction.

/// The work of each in its first turn, which is a few milliseconds, and in all: a second or two.
pub(super) const FIRST_TURN: u64 = 200_000;
pub(super) const NARROWING_WORK: u64 = 60_000_000;
pub(super) const INDUCTION_WORK: u64 = 25_000_000;
/// Induction gets this part of what narrowing does, since most proofs that it finds are short.
pub(super) const INDUCTION_SHARE: u64 = 2;
/// One evaluation has this many steps for each unit of size. A unit of work is that many steps.
pub(super) const NARROWING_FUEL: u64 = 20_000;
pub(super) const STEPS_PER_UNIT: u64 = 2;
/// An unknown atom has this many values at first, and one more with each unit of size up to that.
pub(super) const FIRST_ATOMS: usize = 3;
pub(super) const LARGEST_SIZE: usize = 2000;
/// Once the gate has refused this many small models, it is likely to refuse the next.
pub(super) const MOST_REFUSALS: usize = 3;
/// The work in which a conjecture is tested. Most false ones fail on very small values.
pub(super) const TEST_WORK: u64 = 12_000;
/// How many inductions are nested, and how many further unknowns are split in a case of each.
pub(super) const DEEPEST_INDUCTION: usize = 5;
pub(super) const MOST_SPLITS: usize = 3;
/// A case is given up with more subterms than this. In one, a formula has that many unfoldings,
/// and the facts simplify each other that often.
pub(super) const CASE_SIZE: usize = 400;
pub(super) const MOST_UNFOLDINGS: usize = 200;
pub(super) const SIMPLIFYING_PASSES: usize = 8;
/// How many instances a case takes of one hypothesis.
pub(super) const HYPOTHESIS_INSTANCES: usize = 4;

// The loop.

/// Outside the decided classes the loop could go on for ever. It is bounded in its rounds, in those
/// of each kind, in its facts, and in its calls beyond a multiple of those that it starts with.
pub(super) const MOST_ROUNDS: usize = 200;
pub(super) const MOST_GUESSING_ROUNDS: usize = 14;
pub(super) const MOST_UNFOLDING_ROUNDS: usize = 32;
pub(super) const MOST_FACTS: usize = 200_000;
pub(super) const MOST_NEW_CALLS: usize = 1000;
pub(super) const CALL_GROWTH: usize = 4;
/// The work, some seconds', after which no further round of guessing or unfolding begins.
pub(super) const LOOP_WORK: u64 = 100_000_000;
/// The second route gets this part of it.
pub(super) const SECOND_SHARE: u64 = 3;
/// The engine's work on the side conditions and completions of one model: this much, or that many
/// times the work so far.
pub(super) const OFFER_WORK: u64 = 25_000_000;
pub(super) const OFFER_FACTOR: u64 = 4;
/// Where a definition may not terminate, only a refutation can come, and soon if at all.
pub(super) const MOST_BLIND_ROUNDS: usize = 24;
/// Up to these, a round is still likely to decide the problem.
pub(super) const EARLY_GUESSES: usize = 2;
pub(super) const EARLY_UNFOLDINGS: usize = 8;
/// Instances can keep bringing new terms, so the other means get a turn every so many rounds: more
/// often if all local instances could be looked at.
pub(super) const SHORT_TURN: usize = 2;
pub(super) const LONG_TURN: usize = 8;
/// With fewer facts than this, completing a model that breaks local instances is cheap enough to
/// try.
pub(super) const FEW_FACTS: usize = 2000;
/// The longer unfolding has gone on, the more levels one round takes.
pub(super) const ROUNDS_PER_LEVEL: usize = 2;
/// Small values are asked for only this often, since a goal that refuses them will again.
pub(super) const SMALL_VALUE_ROUNDS: usize = 2;
/// Matching, which is cheaper, gets the guessing rounds before this one to itself.
pub(super) const OTHER_MODELS_ROUND: usize = 3;
/// Instances grow as a power of the size of a finite model. The plain route stops at this size
/// or this many instances, and the other at that many or after that much work.
pub(super) const PLAIN_UNIVERSE: usize = 8;
pub(super) const PLAIN_INSTANCES: usize = 3000;
pub(super) const FINITE_INSTANCES: usize = 50_000;
pub(super) const UNIVERSE_WORK: u64 = 10_000_000;
/// In an algebra of tuples, each pair of terms gets a fact.
pub(super) const TUPLE_TERMS: usize = 200;
