//! Where only a verdict is wanted, another procedure may reach it first. This is what the engine
//! knows of that one.

use crate::limits::Outcome;
use crate::normalize::{Body, Setting};
use crate::solver::forms::Form;
use crate::solver::store::{Counts, Pattern, Snapshot};

/// One conjunct of an [`Inquiry`], and whether it is negated.
#[derive(Clone, Copy)]
pub(crate) enum Premise<'a> {
    /// It takes a root of the context for each parameter.
    Body(&'a Body<'a>, bool),
    /// Always negated. It takes a root of the context for each of its own.
    Hole(&'a Pattern),
    /// A disjunction, about the leaves of the context.
    Forms(&'a [Form], bool),
}

/// Are there values for the leaves of `context` under which all `premises` hold?
#[derive(Clone, Copy)]
pub(crate) struct Inquiry<'a> {
    pub setting: Setting<'a>,
    pub counts: Option<&'a Counts>,
    pub context: &'a Snapshot,
    pub premises: &'a [Premise<'a>],
}

/// The engine's own way to a verdict.
pub(crate) type ByCases<'a> = &'a mut dyn FnMut(Contest) -> Outcome<bool>;

pub(crate) trait Referee: Sync {
    /// The verdict of `by_cases`, or the same verdict sooner.
    fn decide(&self, inquiry: Inquiry, by_cases: ByCases) -> Outcome<bool>;
}

/// The other procedure, while the engine is at work on an inquiry.
pub(crate) trait Opponent: Sync {
    /// Lets it work, if its turn has come. Once it has won, this fails as if out of time.
    fn take_turn(&self) -> Outcome<()>;

    /// Tells it that the engine has this many cases at once.
    fn note_cases(&self, count: usize);

    /// How much of the engine's work so far went into bodies that are not yet solved.
    fn unsettled(&self) -> u64;

    /// Tells it that a body is solved, which was begun with that much `unsettled`.
    fn settle(&self, unsettled: u64);
}

#[derive(Clone, Copy)]
pub(crate) enum Contest<'a> {
    None,
    /// No verdict is being sought, but one may be.
    Ready(&'a dyn Referee),
    Running(&'a dyn Opponent),
}
