//! The answer to a check, and what can be asked after `sat`: values, and a total model.

use super::axioms::gate::{Gate, Link};
use super::axioms::{Axiom, Check, STRATEGIES, Strategy, Truth, complete};
use super::base::Base;
use super::check::{is_routine, outcome};
use super::model::{Found, Model};
use super::refine::Conclusion;
use super::reuse::Support;
use super::term::{Context, Expr, Function, FunctionId, Has, Op, Recursion};
use crate::limits::Outcome;

pub(crate) enum Decision {
    Sat(Box<Solution>),
    Unsat,
    Unknown(String),
}

/// A model that the gate has admitted. Its partial functions are known to have a completion.
pub(crate) struct Solution {
    model: Model,
    /// From the top, those for which no completion has been looked for yet.
    links: Vec<Link>,
    /// Whether a function has been completed since the gate saw the model.
    is_completed: bool,
    recursion: Recursion,
    /// What was asked: the assertions, and the recursive functions in scope.
    assertions: Vec<Expr>,
    functions: Vec<FunctionId>,
    /// Each term whose value has been given out, and that value.
    replies: Vec<(Expr, Expr)>,
    support: Support,
}

/// Decides the closed `assertions`, given the recursive definitions of `functions`.
pub(crate) fn decide(
    base: &mut Base,
    assertions: &[Expr],
    functions: &[FunctionId],
) -> Outcome<Decision> {
    base.external.was_slow = false;
    let decision = decide_once(base, assertions, functions)?;
    // Other models lead the rounds elsewhere, so the other route may lead to an answer.
    if matches!(decision, Decision::Unknown(_))
        && base.route.has_alternative()
        && !base.external.was_slow
    {
        base.start_again();
        return decide_once(base, assertions, functions);
    }
    Ok(decision)
}

fn decide_once(
    base: &mut Base,
    assertions: &[Expr],
    functions: &[FunctionId],
) -> Outcome<Decision> {
    let (admitted, recursion) = match outcome(base, assertions, functions)? {
        (Conclusion::Sat(admitted), recursion) => (admitted, recursion),
        (Conclusion::Unsat, _) => return Ok(Decision::Unsat),
        (Conclusion::Unknown(reason), _) => {
            return Ok(Decision::Unknown(base.external.broken.clone().unwrap_or(reason)));
        }
    };
    let (model, links) = admitted.into_parts();
    if !links.is_empty() {
        base.note(|cx| {
            let functions = links.iter().flat_map(Link::functions).rev();
            let names = functions.map(|&function| format!(" < {}", cx.functions[function].name));
            format!("chain of extensions: base{}", names.collect::<String>())
        });
    }
    base.note(|_| match model.partial.is_empty() {
        true => "the model is total, and every assertion was checked in it".into(),
        false => "the goal was checked in the model, and a theorem makes the model total".into(),
    });
    Ok(Decision::Sat(Box::new(Solution {
        model,
        links,
        is_completed: false,
        recursion,
        assertions: assertions.to_vec(),
        functions: functions.to_vec(),
        replies: Vec::new(),
        support: Support::default(),
    })))
}

impl Solution {
    /// This solution, changed to fit the next check of a long run, if that is easy.
    pub fn reused(
        mut self: Box<Self>,
        base: &mut Base,
        assertions: &[Expr],
        functions: &[FunctionId],
    ) -> Found<Box<Solution>> {
        let Model { completions, partial, universes, .. } = &self.model;
        let is_plain = completions.is_empty() && partial.is_empty() && universes.is_empty();
        if !is_plain
            || self.is_completed
            || !functions.is_empty()
            || !self.functions.is_empty()
            || !is_routine(base, assertions)
        {
            return Ok(None);
        }
        base.route.has_hurried = true;
        let kept = assertions.iter().zip(&self.assertions).take_while(|(new, old)| new == old);
        let (kept, model) = (kept.count(), std::mem::take(&mut self.model));
        let Some(admitted) = self.support.extend(base, model, assertions, kept)? else {
            return Ok(None);
        };
        base.note(|_| "the last model, in which the new assertions were checked".into());
        (self.model, self.links) = admitted.into_parts();
        (self.assertions, self.replies) = (assertions.to_vec(), Vec::new());
        self.recursion = Recursion::default();
        Ok(Some(self))
    }

    pub fn assertions(&self) -> &[Expr] {
        &self.assertions
    }

    /// A total model in which every assertion has been checked, or why there is none to show.
    pub fn total_model(&mut self, base: &mut Base) -> Outcome<Result<&Model, String>> {
        self.complete(base)?;
        if let Some(&function) = self.model.partial.iter().min() {
            if let Function { name, parameters, .. } = &base.cx.functions[function]
                && parameters.is_empty()
            {
                return Ok(Err(format!("the value of `{name}` is irrational")));
            }
            return Ok(Err(format!(
                "a total `{}` exists, but no definition of one was found; `get-value` gives its values point by point",
                base.cx.functions[function].name
            )));
        } else if self.is_completed {
            let gate = Gate::new(base.cx, &self.recursion, &self.assertions);
            if let Err(reason) = gate.admit_total(base, self.model.clone())? {
                return Ok(Err(reason));
            }
            self.is_completed = false;
        }
        Ok(Ok(&self.model))
    }

    /// The value of a closed term. All values that are given out hold in one model.
    pub fn value(&mut self, base: &mut Base, term: Expr) -> Found<Expr> {
        let is_aside = |&own: &Expr| {
            base.cx.op(own).function().is_some_and(|own| self.recursion.aside.contains(&own))
        };
        if !self.recursion.aside.is_empty()
            && self.model.reach(base.cx, [term]).iter().any(is_aside)
        {
            return Ok(None);
        }
        self.complete(base)?;
        let mut value = self.known_value(base, term)?;
        if value.is_none() && !self.model.partial_in(base.cx, term).is_empty() {
            self.extend(base, term)?;
            value = self.known_value(base, term)?;
        }
        self.replies.extend(value.map(|value| (term, value)));
        Ok(value)
    }

    fn known_value(&self, base: &mut Base, term: Expr) -> Found<Expr> {
        Truth { base, recursion: &self.recursion, model: &self.model }.quoted(term)
    }

    /// Whether the model has the literal `element`. If so, it keeps it from now on.
    pub fn keep_element(&mut self, cx: &Context, element: Expr) -> bool {
        let Op::Literal(value, sort) = cx.op(element) else { return false };
        let is_there = self.model.universes.get(&sort).is_none_or(|all| all.contains(&value));
        if is_there {
            self.replies.push((element, element));
        }
        is_there
    }

    /// Solves again, for a model that keeps the replies so far and has the points that `term`
    /// needs.
    fn extend(&mut self, base: &mut Base, term: Expr) -> Outcome<()> {
        let has_codata = |cx: &Context, reply: &(Expr, Expr)| cx.has(reply.0, Has::CODATA);
        // No base solver has both codatatypes and arithmetic, and such replies may hold unasked.
        for leaves_codata in [false, true] {
            let (cx, mut all) = (&mut *base.cx, self.assertions.clone());
            let (left, asked): (Vec<_>, Vec<_>) = self
                .replies
                .iter()
                .copied()
                .partition(|reply| leaves_codata && has_codata(cx, reply));
            if leaves_codata && left.is_empty() {
                break;
            }
            let name = cx.constant("term", cx.sort(term));
            for (own, value) in asked.into_iter().chain([(term, name)]) {
                // Through a constant, so that an element is not simplified away.
                let link = cx.constant("term", cx.sort(own));
                all.extend([own, value].map(|side| cx.equal(link, side)));
            }
            if let Decision::Sat(larger) = decide(base, &all, &self.functions)?
                && larger.keeps(base, &left)?
            {
                (self.model, self.links) = (larger.model, larger.links);
                (self.recursion, self.is_completed) = (larger.recursion, false);
                break;
            }
        }
        Ok(())
    }

    fn keeps(&self, base: &mut Base, replies: &[(Expr, Expr)]) -> Outcome<bool> {
        for &(term, value) in replies {
            if self.known_value(base, term)? != Some(value) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Writes down a total function for each one of the chain, where a strategy finds one. Whatever
    /// meets the axioms of a link leaves the links above it their completions.
    fn complete(&mut self, base: &mut Base) -> Outcome<()> {
        while let Some(link) = self.links.last() {
            let axioms: Vec<&Axiom> = link.axioms().iter().collect();
            for strategy in STRATEGIES.into_iter().filter(|&own| own != Strategy::Envelope) {
                let mut total = self.model.clone();
                let mut offers =
                    |&own: &FunctionId| complete(base.cx, &mut total, own, &axioms, strategy);
                if link.functions().iter().all(&mut offers)
                    && self.satisfies(base, &total, &axioms)?
                {
                    (self.model, self.is_completed) = (total, true);
                    break;
                }
            }
            self.links.pop();
        }
        Ok(())
    }

    fn satisfies(&self, base: &mut Base, model: &Model, axioms: &[&Axiom]) -> Outcome<bool> {
        let mut truth = Truth { base, recursion: &self.recursion, model };
        for axiom in axioms {
            if !matches!(truth.check(axiom)?, Check::Holds) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
