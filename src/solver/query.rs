//! One query, from formula to solved forms.

use rustc_hash::FxHashMap;

use super::cases::{Contest, Engine, Inquiry, Mode, Premise, Runner, Threads, solve_body};
use super::forms::Form;
use super::lazy::Way;
use super::store::{Counts, Snapshot};
use super::tuning::PATIENCE;
use crate::limits::{Budget, Outcome};
use crate::logic::{
    Formulas, Graph, Ground, Id, Name, Query, Ref, Signature, SortId, VarId, VarSort,
};
use crate::normalize::{Body, Connective, NormalizeError, Setting, normalize};
use crate::rules::Trace;

/// What a query runs with.
#[derive(Clone, Copy)]
pub(crate) struct Resources<'a> {
    pub budget: &'a Budget,
    pub threads: &'a Threads,
    pub counts: Option<&'a Counts>,
    pub trace: Option<&'a Trace>,
    pub way: &'a Way,
    /// The count of work at which to stop as if out of time. With one, only this thread works.
    pub give_up_at: u64,
}

impl<'a> Resources<'a> {
    /// On this thread only, so that the count of work is the same each time.
    pub fn alone(self) -> Self {
        Resources { give_up_at: self.give_up_at.min(u64::MAX - 1), ..self }
    }

    pub fn runner(self) -> Runner<'a> {
        let (threads, contest) =
            ((self.give_up_at == u64::MAX).then_some(self.threads), Contest::Ready(self.way));
        Runner { threads, contest, ..Runner::alone(self.budget, self.give_up_at) }
    }
}

/// How much of the solutions is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    All,
    /// Only whether there is any.
    Verdict,
}

/// Which solution is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Urgency {
    /// The engine's, if it has one within [`PATIENCE`].
    Patient,
    Soonest,
}

/// A query that is ready to be solved.
pub(crate) struct Posed<'a> {
    pub setting: Setting<'a>,
    pub free: Vec<(Name, SortId)>,
    /// Its graph has a leaf for each free variable, in order. Forms are about these.
    pub context: Snapshot,
    body: &'a Body<'a>,
    pub resources: Resources<'a>,
}

/// Normalizes `query` and hands it to `work`.
pub(crate) fn pose<T>(
    signature: &Signature,
    formulas: &Formulas,
    query: &Query,
    goal: Goal,
    resources: Resources,
    work: impl FnOnce(&Posed) -> Outcome<T>,
) -> Result<T, NormalizeError> {
    let (Resources { budget, trace, .. }, close) = (resources, goal == Goal::Verdict);
    budget.poll()?;
    let (ground, arena) = (Ground::default(), typed_arena::Arena::new());
    let setting = Setting { signature, ground: &ground, budget };
    let root = normalize(setting, formulas, query, close, &arena)?;
    if let Some(trace) = trace {
        trace.run(signature, formulas, query, close, budget)?;
    }
    let describe = |&var: &VarId| match formulas.vars[var].sort {
        VarSort::Known(sort) => (formulas.vars[var].name.clone(), sort),
        VarSort::OfParameter(_) => (formulas.vars[var].name.clone(), SortId::TREE),
    };
    let (free, mut graph): (Vec<_>, _) =
        (query.free.iter().map(describe).collect(), Graph::default());
    let leaves = free.iter().map(|&(_, sort)| graph.add_leaf(sort, false).into());
    let leaf_of: FxHashMap<VarId, Ref> = query.free.iter().copied().zip(leaves).collect();
    let context =
        Snapshot { roots: root.parameters.iter().map(|var| leaf_of[var]).collect(), graph };
    Ok(work(&Posed { setting, free, context, body: root.body, resources })?)
}

impl Posed<'_> {
    fn solve(&self, body: &Body, runner: Runner) -> Outcome<Vec<Form>> {
        let engine =
            Engine::new(self.setting, self.resources.counts, body.id.index() + 1, solve_body);
        let context = if body.parameters.is_empty() { &Snapshot::default() } else { &self.context };
        solve_body(&engine, body, context, Mode::new(runner, u64::MAX))
    }

    pub fn forms(&self, runner: Runner) -> Outcome<Vec<Form>> {
        self.solve(self.body, runner)
    }

    pub fn has_solution(&self) -> Outcome<bool> {
        Ok(!self.forms(self.resources.runner())?.is_empty())
    }

    /// A value for each free variable, finite if there is such a solution. It is the search's, or
    /// the one that `by_cases` picks from the forms.
    pub fn solution(
        &self,
        urgency: Urgency,
        by_cases: impl FnOnce(Vec<Form>, Runner) -> Outcome<Option<Snapshot>>,
    ) -> Outcome<Option<Snapshot>> {
        let Resources { budget, counts, way, give_up_at, .. } = self.resources;
        let premises = &[Premise::Body(self.body, false)];
        let inquiry = Inquiry { setting: self.setting, counts, context: &self.context, premises };
        let by_cases = |contest: Contest| {
            // On one thread, the count of work is the same each time.
            let runner = Runner { contest, ..Runner::alone(budget, give_up_at) };
            if urgency == Urgency::Soonest && !self.body.parameters.is_empty() {
                let closed = Body { parameters: Box::default(), ..self.body.clone() };
                if closed.connective == Connective::And && self.solve(&closed, runner)?.is_empty() {
                    return Ok(None);
                }
            }
            by_cases(self.forms(runner)?, runner)
        };
        let patience = if urgency == Urgency::Patient { PATIENCE } else { 0 };
        Ok(way.race(inquiry, Some(patience), by_cases)?.unwrap_or_else(|found| found))
    }
}
