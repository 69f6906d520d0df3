//! Two searches that take turns with the loop on problems about recursive functions: for a small
//! model, and for a proof by induction.

use crate::limits::{Outcome, toiled};
use crate::smt::axioms::clauses;
use crate::smt::axioms::gate::{Admitted, Gate};
use crate::smt::base::Base;
use crate::smt::model::{Found, Model, Witness};
use crate::smt::recursion::{Induction, Narrowed, Narrowing};
use crate::smt::term::{Expr, Has, Op, Recursion, skolemized};
use crate::smt::tuning::{
    FIRST_TURN, INDUCTION_SHARE, INDUCTION_WORK, MOST_REFUSALS, NARROWING_WORK,
};

pub(crate) enum Conclusion {
    Sat(Box<Admitted>),
    Unsat,
    Unknown(String),
}

/// Their work keeps in step with the loop's, in turns that double.
pub(crate) struct Rivals<'s> {
    assertions: &'s [Expr],
    /// The conjuncts of the assertions, as `check` has reduced them. Free variables are universal.
    input: Vec<Expr>,
    searches: Option<Searches>,
    /// The count of work at which the loop's own was zero.
    origin: u64,
    /// The loop's work at which the next turn is due, and what narrowing has been given so far.
    due: u64,
    given: u64,
}

struct Searches {
    /// `None` where no model that it finds could be admitted.
    narrowing: Option<Narrowing>,
    witnesses: Vec<Witness>,
    refusals: usize,
    induction: Induction,
}

impl<'s> Rivals<'s> {
    pub fn new(base: &Base, assertions: &'s [Expr], input: &[Expr]) -> Self {
        let has_calls = input.iter().any(|&own| base.cx.has(own, Has::RECURSIVE));
        let input = if has_calls && !base.route.is_second { input.to_vec() } else { Vec::new() };
        // A model that is to be shown comes from the loop, if that is quick.
        let due = if base.route.is_patient() { base.route.patience } else { 0 };
        Rivals { assertions, input, searches: None, origin: toiled(), due, given: 0 }
    }

    /// The work of the check so far, without that of the rivals.
    pub fn work_of_loop(&self) -> u64 {
        toiled() - self.origin
    }

    /// Gives them a turn, if one is due.
    pub fn turn(&mut self, base: &mut Base, recursion: &Recursion) -> Found<Conclusion> {
        let work = self.work_of_loop();
        if work < self.due {
            return Ok(None);
        }
        self.due = FIRST_TURN.max(2 * work);
        self.run_to(base, recursion, FIRST_TURN.max(work))
    }

    /// Gives them all the work that they have left.
    pub fn finish(&mut self, base: &mut Base, recursion: &Recursion) -> Found<Conclusion> {
        while self.given < NARROWING_WORK.max(INDUCTION_SHARE * INDUCTION_WORK)
            && !self.input.is_empty()
        {
            if let Some(conclusion) =
                self.run_to(base, recursion, FIRST_TURN.max(2 * self.given))?
            {
                return Ok(Some(conclusion));
            }
        }
        Ok(None)
    }

    fn run_to(&mut self, base: &mut Base, recursion: &Recursion, total: u64) -> Found<Conclusion> {
        if self.input.is_empty() || total <= self.given {
            return Ok(None);
        }
        base.route.has_hurried = true;
        let (start, given) = (toiled(), std::mem::replace(&mut self.given, total));
        let share = |most: u64, part: u64| (total / part).min(most).saturating_sub(given / part);
        let searches = match &mut self.searches {
            Some(searches) => searches,
            none => none.insert(Searches::new(base, recursion, &self.input)?),
        };
        let work = share(NARROWING_WORK, 1);
        let conclusion = match searches.small_model(base, recursion, self.assertions, work)? {
            Some(admitted) => Some(Conclusion::Sat(Box::new(admitted))),
            None => {
                let work = share(INDUCTION_WORK, INDUCTION_SHARE);
                let is_refuted = work > 0 && searches.induction.turn(base, recursion, work)?;
                is_refuted.then_some(Conclusion::Unsat)
            }
        };
        self.origin += toiled() - start;
        Ok(conclusion)
    }
}

impl Searches {
    fn new(base: &mut Base, recursion: &Recursion, input: &[Expr]) -> Outcome<Self> {
        let (budget, cx) = (base.budget(), &mut *base.cx);
        let (mut facts, mut axioms, mut witnesses) = (Vec::new(), Vec::new(), Vec::new());
        let mut pending = Vec::from_iter(input.iter().rev().copied());
        while let Some(formula) = pending.pop() {
            let formula = cx.expand_all(formula, budget)?;
            if !cx.is_closed(formula) {
                axioms.push(formula);
                continue;
            }
            for fact in cx.conjuncts(formula, true) {
                match (cx.op(fact), cx.args(fact)) {
                    (Op::Not, &[inner]) if cx.op(inner) == Op::Forall => {
                        let (body, witness) = skolemized(cx, inner);
                        pending.push(cx.not(body));
                        witnesses.push(witness);
                    }
                    (Op::Forall, _) => axioms.extend(clauses(cx, fact, budget)?),
                    _ => facts.push(fact),
                }
            }
        }
        let narrowing = (axioms.is_empty() && recursion.non_terminating(cx).is_none())
            .then(|| Narrowing::new(cx, recursion, &facts, budget))
            .transpose()?;
        for formulas in [&mut facts, &mut axioms] {
            formulas.retain(|&own| !cx.has(own, Has::QUANTIFIER));
        }
        let induction = Induction::new(cx, recursion, facts, &axioms);
        Ok(Searches { narrowing, witnesses, refusals: 0, induction })
    }

    fn small_model(
        &mut self,
        base: &mut Base,
        recursion: &Recursion,
        assertions: &[Expr],
        work: u64,
    ) -> Found<Admitted> {
        let (until, budget) = (toiled() + work, base.budget());
        while let Some(narrowing) = &mut self.narrowing {
            let model = match narrowing.turn(base.cx, budget, until.saturating_sub(toiled()))? {
                Narrowed::Paused => return Ok(None),
                Narrowed::Model(model) if self.refusals < MOST_REFUSALS => model,
                _ => break,
            };
            let model = Model { witnesses: self.witnesses.clone(), ..*model };
            if let Ok(admitted) =
                Gate::new(base.cx, recursion, assertions).admit_total(base, model)?
            {
                base.note(|_| "a small model, by narrowing".into());
                return Ok(Some(admitted));
            }
            self.refusals += 1;
        }
        self.narrowing = None;
        Ok(None)
    }
}
