//! Gets a model of the reduced problem, and if it can, one in which the goal really holds.

use crate::limits::Outcome;
use crate::logic::FxIndexSet;
use crate::smt::axioms::{Problem, Truth};
use crate::smt::base::{Base, Effort, Question};
use crate::smt::model::{Found, Model, Verdict};
use crate::smt::recursion::{OpenCall, closed_off, open_calls, preimages, small_values};
use crate::smt::term::{Expr, Has, Recursion};
use crate::smt::tuning::{PREIMAGE_HALVINGS, PREIMAGE_TREES, SMALL_VALUE_ROUNDS};

/// A model of the reduced problem, and how far it is from one of the goal.
pub(super) struct Trial {
    pub model: Box<Model>,
    /// The recursive calls that mattered in the base solver's first model, and were not unfolded.
    pub calls: Vec<OpenCall>,
    /// Whether that model disagreed with a definition on one of them.
    pub has_wrong_call: bool,
    /// The first fact of the goal that is not shown to hold.
    pub unmet_goal: Option<Expr>,
}

/// The base solver, on the facts of one problem.
pub(super) struct Reduced<'s, 'a> {
    pub base: &'s mut Base<'a>,
    pub recursion: &'s Recursion,
    pub problem: &'s Problem,
    pub guards: &'s mut FxIndexSet<Expr>,
}

impl Reduced<'_, '_> {
    /// Solves the facts and `extra`. Locality guards are left out if the base solver cannot do
    /// them.
    pub fn solve(&mut self, extra: &[Expr], question: Question) -> Outcome<Verdict> {
        let facts: Vec<Expr> =
            self.problem.facts.iter().chain(extra).chain(&*self.guards).copied().collect();
        let is_guarded = !self.guards.is_empty();
        let effort = if is_guarded { Effort::Aside } else { question.effort };
        match self.base.solve(&facts, Question { effort, ..question })? {
            Verdict::Unknown(_) if is_guarded => {
                self.guards.clear();
                self.solve(extra, question)
            }
            Verdict::Sat(mut model) => {
                model.partial.extend(self.problem.extension_functions(self.base.cx));
                let endless = self.recursion.known.iter().filter(|(_, known)| !known.terminates);
                model.partial.extend(endless.map(|(&function, _)| function));
                model.witnesses.clone_from(&self.problem.witnesses);
                Ok(Verdict::Sat(model))
            }
            verdict => Ok(verdict),
        }
    }

    /// Whether the facts say all that the input does, so that their model needs no trial.
    pub fn is_exact(&self) -> bool {
        let is_plain =
            |&fact| !self.base.cx.has(fact, Has::SELECTOR | Has::RECURSIVE | Has::THEORY);
        self.problem.axioms.is_empty() && self.problem.facts.iter().all(is_plain)
    }

    /// The first fact of the goal that is not shown to hold in `model`.
    fn unmet_goal(&mut self, model: &Model) -> Outcome<Option<Expr>> {
        Truth { base: self.base, recursion: self.recursion, model }.first_unmet(&self.problem.goal)
    }

    /// `model` or a better one. Trees have been looked for `searches` times before.
    pub fn trial(&mut self, model: Box<Model>, searches: usize) -> Outcome<Trial> {
        let calls = open_calls(self.problem, self.base, &model)?;
        let unmet_goal = self.unmet_goal(&model)?;
        let (cx, has_wrong_call) = (&*self.base.cx, calls.iter().any(|call| call.is_wrong));
        let may_misapply = |fact| cx.has(fact, Has::QUANTIFIER) && cx.has(fact, Has::SELECTOR);
        let better = if has_wrong_call
            && self.recursion.non_terminating(cx).is_none()
            && (unmet_goal.is_some() || !self.problem.axioms.is_empty())
        {
            self.with_real_trees(&model, &calls, searches)?
        } else if unmet_goal.is_some_and(may_misapply) {
            self.model_of_goal(&[], Question { cautious: true, ..Question::default() })?
        } else {
            None
        };
        let (model, unmet_goal) = better.map_or((model, unmet_goal), |better| (better, None));
        Ok(Trial { model, calls, has_wrong_call, unmet_goal })
    }

    /// A model of the goal in which the `calls` are right. It is looked for with trees that have
    /// the values in `model`, among the trees that are unfolded in full, and with smaller values.
    fn with_real_trees(
        &mut self,
        model: &Model,
        calls: &[OpenCall],
        searches: usize,
    ) -> Found<Box<Model>> {
        let trees = PREIMAGE_TREES >> searches.min(PREIMAGE_HALVINGS);
        if let Some(model) = self.with_preimages(model, calls, trees)? {
            return Ok(Some(model));
        }
        let closed_off = closed_off(self.problem, self.base.cx, self.recursion);
        if let Some(model) = self.model_of_goal(&closed_off, Question::ASIDE)? {
            return Ok(Some(model));
        } else if searches >= SMALL_VALUE_ROUNDS {
            return Ok(None);
        }
        let small = small_values(self.base.cx, calls);
        if !small.is_empty()
            && let Verdict::Sat(model) = self.solve(&small, Question::ASIDE)?
        {
            let calls = open_calls(self.problem, self.base, &model)?;
            return self.with_preimages(&model, &calls, trees);
        }
        Ok(None)
    }

    fn with_preimages(
        &mut self,
        model: &Model,
        calls: &[OpenCall],
        trees: usize,
    ) -> Found<Box<Model>> {
        let equations = preimages(self.base, self.recursion, model, calls, trees)?;
        equations.map_or(Ok(None), |equations| self.model_of_goal(&equations, Question::ASIDE))
    }

    fn model_of_goal(&mut self, extra: &[Expr], question: Question) -> Found<Box<Model>> {
        let Verdict::Sat(model) = self.solve(extra, question)? else { return Ok(None) };
        Ok(self.unmet_goal(&model)?.is_none().then_some(model))
    }
}
