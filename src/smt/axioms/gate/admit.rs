//! The one place that lets `sat` be said. It refuses a candidate model unless one of these is
//! shown:
//!
//! - the model is total, and every assertion holds in it as it was written;
//! - the model satisfies the goal, and a theorem makes its partial functions total.
//!
//! `docs/soundness.md` has the theorems, their proofs, and the check of each hypothesis.

use super::algebra::Algebra;
use super::chain::{Anchors, Chain, Conditions, Link};
use super::fixed::table_meets;
use crate::limits::Outcome;
use crate::smt::axioms::problem::Problem;
use crate::smt::axioms::truth::{Check, Truth};
use crate::smt::base::Base;
use crate::smt::model::{Model, show_briefly};
use crate::smt::term::{Context, Expr, FunctionId, Lambda, Op, Recursion};

/// A model that the gate has let through. Nothing else can make one.
pub(crate) struct Admitted {
    model: Model,
    links: Vec<Link>,
}

impl Admitted {
    /// The model, and from the top down the links that make its partial functions total.
    pub fn into_parts(self) -> (Model, Vec<Link>) {
        (self.model, self.links)
    }
}

/// The model, or why it was refused.
pub(super) type Admission = Result<Admitted, String>;

pub(crate) struct Gate<'s> {
    recursion: &'s Recursion,
    /// The conjuncts of the assertions, as they were written.
    assertions: Vec<Expr>,
    conditions: Conditions,
}

impl<'s> Gate<'s> {
    pub fn new(cx: &mut Context, recursion: &'s Recursion, assertions: &[Expr]) -> Self {
        let assertions = assertions.iter().flat_map(|&own| cx.conjuncts(own, true)).collect();
        Gate { recursion, assertions, conditions: Conditions::default() }
    }

    /// `model`, with uninterpreted sorts that have only the elements in use.
    pub fn made_finite(&self, cx: &mut Context, model: &Model) -> Option<Model> {
        model.made_finite(cx, &self.assertions)
    }

    /// Which functions of `model` a theorem covers, if their tables meet their axioms.
    pub fn chain<'p>(
        &mut self,
        base: &mut Base,
        problem: &'p Problem,
        model: &Model,
        anchors: &Anchors,
    ) -> Outcome<Chain<'p>> {
        let mut truth = Truth { base, recursion: self.recursion, model };
        self.conditions.chain(&mut truth, &problem.axioms, anchors)
    }

    /// Admits a model with no partial function.
    pub fn admit_total(&self, base: &mut Base, model: Model) -> Outcome<Admission> {
        self.admit_by(base, model, |_| Ok(Err("a function is known at some points only".into())))
    }

    /// Admits a model that lacks the values of some constants, if it is shown to have such values.
    pub fn admit_open(&self, base: &mut Base, model: Model) -> Outcome<Admission> {
        let all = base.cx.and(self.assertions.iter().copied());
        let (all, cx) = (base.cx.expand_all(all, base.budget())?, &mut *base.cx);
        let mut constants = cx.subterms(&[all]);
        constants
            .retain(|&own| cx.op(own).function().is_some_and(|own| model.partial.contains(&own)));
        let variables = Vec::from_iter(constants.iter().map(|&own| cx.variable("x", cx.sort(own))));
        let body = cx.replace(all, constants.iter().copied().zip(variables.iter().copied()));
        let some = cx.exists(&variables, body);
        let is_plain = constants.iter().all(|&own| cx.args(own).is_empty());
        self.admit_by(base, model, |truth| {
            let is_shown = is_plain
                && truth.model.partial_in(truth.base.cx, some).is_empty()
                && truth.first_unmet(&[some])?.is_none();
            Ok(if is_shown { Ok(Vec::new()) } else { Err(unchecked(truth.base.cx, some)) })
        })
    }

    /// Admits a total model, or one whose partial functions are a chain of local extensions.
    pub fn admit(
        &mut self,
        base: &mut Base,
        problem: &Problem,
        model: Model,
        anchors: &Anchors,
    ) -> Outcome<Admission> {
        let mut conditions = std::mem::take(&mut self.conditions);
        let admission = self.admit_by(base, model, |truth| {
            if let Some(fact) = truth.first_unmet(&problem.goal)? {
                return Ok(Err(unchecked(truth.base.cx, fact)));
            }
            let chain = conditions.chain(truth, &problem.axioms, anchors)?;
            extends(truth, chain)
        });
        self.conditions = conditions;
        admission
    }

    /// Admits a model that is part of an algebra of tuples, if the axioms have one and `find` does.
    pub fn admit_algebra(
        &self,
        base: &mut Base,
        problem: &Problem,
        find: impl FnOnce(&mut Base, &Algebra) -> Outcome<Option<Model>>,
    ) -> Outcome<Option<Admitted>> {
        let Some(algebra) = Algebra::of(base, &problem.axioms)? else { return Ok(None) };
        let Some(mut model) = find(base, &algebra)? else { return Ok(None) };
        model.partial = algebra.functions().collect();
        let admission = self.admit_by(base, model, |truth| {
            let is_shown = truth.model.universes.is_empty()
                && algebra.embeds(truth.base.evaluator(truth.model))?
                && truth.first_unmet(&problem.goal)?.is_none();
            Ok(if is_shown { Ok(Vec::new()) } else { Err(String::new()) })
        })?;
        if admission.is_ok() {
            base.note(|cx| {
                let name = &cx.functions[algebra.constructor()].name;
                format!("{name}: its laws are compatible with the functions defined over it")
            });
        }
        Ok(admission.ok())
    }

    /// Checks each assertion that depends on no partial function. If there is such a function,
    /// `theorem` must show that the model extends to one of the goal and the axioms.
    fn admit_by(
        &self,
        base: &mut Base,
        model: Model,
        theorem: impl FnOnce(&mut Truth) -> Outcome<Result<Vec<Link>, String>>,
    ) -> Outcome<Admission> {
        let model = match self.structure(base.cx, model) {
            Ok(model) => model,
            Err(reason) => return Ok(Err(reason)),
        };
        let (is_total, mut in_place) = (model.partial.is_empty(), self.assertions.clone());
        in_place.retain(|&own| is_total || model.partial_in(base.cx, own).is_empty());
        let mut truth = Truth { base, recursion: self.recursion, model: &model };
        if let Some(assertion) = truth.first_unmet(&in_place)? {
            return Ok(Err(unchecked(base.cx, assertion)));
        }
        let links = if is_total { Ok(Vec::new()) } else { theorem(&mut truth)? };
        Ok(links.map(|links| Admitted { model, links }))
    }

    /// `model`, if it gives every symbol a meaning: all definitions terminate, no completion is
    /// circular, and a finite sort has every element that is mentioned.
    fn structure(&self, cx: &mut Context, mut model: Model) -> Result<Model, String> {
        if let Some(reason) = self.recursion.non_terminating(cx) {
            return Err(reason);
        }
        interpret_renamed(self.recursion, cx, &mut model);
        if model.completions.iter().any(|(&function, own)| model.leads_to(cx, own.body, function)) {
            return Err("a guessed function depends on itself".into());
        }
        if model.universes.is_empty() {
            return Ok(model);
        }
        self.made_finite(cx, &model).ok_or_else(|| "an array does not fit a finite sort".into())
    }
}

/// The links of `chain`, if their tables meet their axioms and all other axioms hold.
fn extends(truth: &mut Truth, chain: Chain) -> Outcome<Result<Vec<Link>, String>> {
    for fixed in &chain.rest {
        if !matches!(truth.check(&fixed.axiom)?, Check::Holds) {
            let formula = fixed.given.formula(truth.base.cx);
            return Ok(Err(unchecked(truth.base.cx, formula)));
        }
    }
    for link in &chain.links {
        let function: FunctionId = link.functions()[0];
        for axiom in link.axioms() {
            if !table_meets(truth, function, axiom)? {
                let name = &truth.base.cx.functions[function].name;
                return Ok(Err(format!(
                    "the points of `{name}` were not shown to meet its axioms"
                )));
            }
        }
    }
    Ok(Ok(chain.links))
}

pub(crate) fn unchecked(cx: &Context, formula: Expr) -> String {
    format!("no model was found in which this can be checked: {}", show_briefly(cx, formula))
}

/// Makes each renamed function, in `model`, the recursive one or the term that stands for it.
fn interpret_renamed(recursion: &Recursion, cx: &mut Context, model: &mut Model) {
    for (function, definition) in &recursion.spelled_out {
        model.tables.shift_remove(&Op::Apply(*function));
        model.completions.insert(*function, definition.clone());
    }
    for (&declared, &defined) in &recursion.renaming {
        let parameters = recursion.known[&defined].definition.parameters.clone();
        let body = cx.build(Op::Apply(defined), &parameters);
        model.tables.shift_remove(&Op::Apply(declared));
        model.completions.insert(declared, Lambda { parameters, body });
    }
}
