//! Runs one query, on what earlier ones have left where that cannot change the result.

use super::shelf::{Shelf, Volume};
use super::stats::Meters;
use crate::answer::is_canonical;
use crate::limits::{Limit, MAX_INDEX, Outcome};
use crate::logic::{FormulaNode, Query};
use crate::normalize::{CallFault, NormalizeError};
use crate::solver::cases::Threads;
use crate::solver::{Goal, Knowledge, Posed, pose};
use crate::syntax::{Error, Program, quote};

/// When a result is the same with earlier work as without. It is not where it depends on counts of work.
#[derive(Clone, Copy)]
pub(super) enum Reuse {
    Never,
    If(fn(&Posed) -> bool),
}

impl Reuse {
    pub const ALWAYS: Reuse = Reuse::If(|_| true);
    pub const CANONICAL: Reuse = Reuse::If(|posed| !posed.counts_work() || is_canonical(posed));
}

pub(super) struct Asking<'a> {
    pub program: &'a Program,
    pub query: &'a Query,
    pub goal: Goal,
    pub meters: &'a Meters,
    pub threads: &'a Threads,
}

impl Asking<'_> {
    /// `reuse` is `None` for a query that calls no definition, and so has nothing to take or to leave.
    pub fn run<T>(
        &self,
        shelf: &Shelf,
        reuse: Option<Reuse>,
        work: impl Fn(&Posed) -> Outcome<T>,
    ) -> Result<T, Error> {
        // What is kept must not be why the memory runs out, so it goes well before that.
        let (budget, is_sparing) = (&self.meters.budget, !shelf.is_empty());
        budget.set_sparing(is_sparing);
        let mut result = self.attempt(shelf, reuse, &work);
        budget.set_sparing(false);
        if is_sparing && matches!(result, Err(NormalizeError::Limit(Limit::Memory))) {
            shelf.clear();
            result = self.attempt(shelf, reuse, &work);
        }
        result.map_err(|failure| explain(self.program, failure))
    }

    fn attempt<T>(
        &self,
        shelf: &Shelf,
        reuse: Option<Reuse>,
        work: &impl Fn(&Posed) -> Outcome<T>,
    ) -> Result<T, NormalizeError> {
        let Some(reuse) = reuse else { return self.pose(&mut Knowledge::default(), work) };
        // A trace would be shown twice.
        if let (Reuse::If(is_safe), None) = (reuse, &self.meters.trace)
            && let Some(volume) = shelf.take()
            && let Some(found) = self
                .pose_in(shelf, volume, |posed| is_safe(posed).then(|| work(posed)).transpose())?
        {
            return Ok(found);
        }
        self.pose_in(shelf, Volume::new(), work)
    }

    fn pose_in<T>(
        &self,
        shelf: &Shelf,
        mut volume: Box<Volume>,
        work: impl FnOnce(&Posed) -> Outcome<T>,
    ) -> Result<T, NormalizeError> {
        let result = self.pose(&mut volume.knowledge, work);
        if !matches!(result, Err(NormalizeError::Limit(Limit::Memory))) {
            shelf.put(volume, self.program.formulas.definitions.len(), &self.meters.budget);
        }
        result
    }

    fn pose<T>(
        &self,
        knowledge: &mut Knowledge,
        work: impl FnOnce(&Posed) -> Outcome<T>,
    ) -> Result<T, NormalizeError> {
        let (program, resources) = (self.program, self.meters.resources(self.threads));
        pose(
            (&program.signature, &program.formulas),
            self.query,
            self.goal,
            resources,
            knowledge,
            work,
        )
    }
}

fn explain(program: &Program, failure: NormalizeError) -> Error {
    let (call, fault) = match failure {
        NormalizeError::Limit(limit) => return limit.into(),
        NormalizeError::Call(call, fault) => (call, fault),
    };
    let definition = match &program.formulas.nodes[call] {
        FormulaNode::Call(call) => Some(&program.formulas.definitions[call.definition]),
        _ => None,
    };
    let name = quote(definition.map_or("", |definition| &definition.name));
    let (message, help) = match fault {
        CallFault::NoClause(_)
            if definition.is_some_and(|definition| definition.clauses.is_empty()) =>
        {
            return program
                .undefined_at_call(call, definition.map_or("", |definition| &definition.name))
                .into();
        }
        CallFault::NoClause(index) => (
            format!("{name} has no clause for the index {index}"),
            "a clause with a name for its index, as in `p[k]`, matches every index",
        ),
        CallFault::BelowZero(index) => (
            format!("the index of {name} falls below zero when the clause is used at {index}"),
            "clauses are tried in order, so the base cases must come first",
        ),
        CallFault::NotLowered(outer, inner) => (
            format!(
                "the recursion does not lower the index: {name} at {outer} needs {name} at {inner}"
            ),
            "every chain of calls from a family back to itself must lower its index",
        ),
        CallFault::OwnLimit => (
            format!("{name} needs its own limit"),
            "every chain of calls from a family back to itself must lower its index",
        ),
        CallFault::Repeats(period) => (
            format!("{name} has no limit: it repeats every {period} indices, and never settles"),
            "a family has a limit if it stops changing from some index on",
        ),
        CallFault::Unsettled => (
            format!("{name} is not seen to settle by the index limit of {MAX_INDEX}"),
            "a family has a limit if it stops changing from some index on",
        ),
    };
    program.error_at_call(call, message, help).into()
}
