//! Tries the last model of a script on its next check, at a cost that goes by what is new.
//!
//! The assertions that have stayed hold in that model, and go on holding if it changes only at
//! constants on which they do not depend. So the gate need see only the others.

use rustc_hash::FxHashSet;

use super::axioms::gate::{Admitted, Gate};
use super::base::Base;
use super::model::{Found, Model};
use super::term::{Context, Expr, Op, Recursion, ValueId, ValueIds};
use super::tuning::REUSE_TRIES;
use crate::limits::Outcome;
use crate::logic::FxIndexMap;

/// The terms on which the first `count` assertions depend, and perhaps more.
#[derive(Default)]
pub(super) struct Support {
    terms: FxHashSet<Expr>,
    count: usize,
}

impl Support {
    /// Adds the terms on which `formulas` depend, and returns those that are new, oldest first.
    fn add(&mut self, cx: &Context, formulas: &[Expr]) -> Vec<Expr> {
        let (mut pending, mut new) = (formulas.to_vec(), Vec::new());
        while let Some(term) = pending.pop() {
            if self.terms.insert(term) {
                pending.extend(cx.args(term));
                pending.extend(cx.macro_of(cx.op(term)).map(|definition| definition.body));
                new.push(term);
            }
        }
        new.sort_unstable();
        new
    }

    /// A model of all `assertions`, none of which has a recursive call. The first `kept` are those
    /// of the last check, and hold in `model`, which is total and has no completion.
    pub fn extend(
        &mut self,
        base: &mut Base,
        mut model: Model,
        assertions: &[Expr],
        kept: usize,
    ) -> Found<Admitted> {
        let added = &assertions[kept..];
        self.add(base.cx, &assertions[self.count.min(kept)..kept]);
        let new = self.add(base.cx, added);
        self.count = assertions.len();
        let constants = compared_constants(base.cx, &new);
        for attempt in 0..if constants.is_empty() { 1 } else { REUSE_TRIES } {
            self.choose(base, &mut model, &constants, attempt)?;
            let values = base.evaluator(&model).values(added)?;
            if values.is_some_and(|all| all.iter().all(|&value| value == ValueId::TRUE)) {
                let recursion = &Recursion::default();
                return Ok(Gate::new(base.cx, recursion, added).admit_total(base, model)?.ok());
            }
        }
        Ok(None)
    }

    /// Gives each constant the value of a term that it is compared with, or one that is likely new.
    fn choose(
        &self,
        base: &mut Base,
        model: &mut Model,
        constants: &FxIndexMap<Expr, Vec<Expr>>,
        attempt: usize,
    ) -> Outcome<()> {
        for (position, (&constant, others)) in constants.iter().enumerate() {
            let value = match others.get(attempt % (others.len() + 1)) {
                Some(&other) => base.evaluator(model).value(other)?,
                None => None,
            };
            let (sort, number) = (base.cx.sort(constant), self.terms.len() + position + attempt);
            let Context { values, sorts, .. } = &mut *base.cx;
            let value = value.unwrap_or_else(|| values.nth_value(sorts, sort, number as u64));
            model.tables.entry(base.cx.op(constant)).or_default().insert(ValueIds::new(), value);
        }
        Ok(())
    }
}

/// The declared constants among `terms`, each with the closed terms that those equate it with.
/// The constants that have none come first, since the others may be built of them.
fn compared_constants(cx: &Context, terms: &[Expr]) -> FxIndexMap<Expr, Vec<Expr>> {
    let is_constant = |&&term: &&Expr| {
        let function = cx.op(term).function().map(|own| &cx.functions[own]);
        function.is_some_and(|own| own.parameters.is_empty() && own.definition.is_none())
    };
    let mut constants: FxIndexMap<Expr, Vec<Expr>> =
        terms.iter().filter(is_constant).map(|&own| (own, Vec::new())).collect();
    for &term in terms.iter().filter(|&&term| cx.is_closed(term)) {
        if let (Op::Equal, &[left, right]) = (cx.op(term), cx.args(term)) {
            for (own, other) in [(left, right), (right, left)] {
                constants.get_mut(&own).into_iter().for_each(|others| others.push(other));
            }
        }
    }
    constants.sort_by_cached_key(|_, others| !others.is_empty());
    constants
}
