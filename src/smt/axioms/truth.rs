//! Whether a formula holds in a model, with its quantifiers in place.
//!
//! Evaluation does what it can. A quantifier that it cannot list is decided by a witness, or by
//! writing the model into it and asking the base solver for a counterexample.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::axiom::Axiom;
use crate::limits::{Outcome, deep, spent};
use crate::logic::FxIndexSet;
use crate::smt::base::{Base, Question};
use crate::smt::model::{Found, Model, Verdict, default_term};
use crate::smt::term::{Context, Expr, Exprs, Has, Op, Recursion, Rewritten, ValueId, ValueIds};
use crate::smt::tuning::{LEMMA_DEPTH, MOST_CALLS};

pub(crate) enum Check {
    Holds,
    /// Perhaps for these values of its variables. The solver does not know all about recursion.
    Fails(ValueIds),
    Unknown,
}

/// What it finds holds however the model's partial functions are made total.
pub(crate) struct Truth<'s, 'a> {
    pub base: &'s mut Base<'a>,
    pub recursion: &'s Recursion,
    pub model: &'s Model,
}

impl Truth<'_, '_> {
    /// The first of the closed `formulas` that is not shown to hold.
    pub fn first_unmet(&mut self, formulas: &[Expr]) -> Found<Expr> {
        let (mut evaluator, mut open) = (self.base.evaluator(self.model), Vec::new());
        for &formula in formulas {
            match evaluator.truth(formula)? {
                Some(false) => return Ok(Some(formula)),
                truth => open.extend(truth.is_none().then_some(formula)),
            }
        }
        for formula in open {
            if self.value(formula)? != Some(ValueId::TRUE) {
                return Ok(Some(formula));
            }
        }
        Ok(None)
    }

    /// The value of a closed term.
    pub fn value(&mut self, term: Expr) -> Found<ValueId> {
        let (mut settled, mut tried) = (FxHashMap::default(), FxHashSet::default());
        let cx = &*self.base.cx;
        let is_sentence = cx.is_formula(term) && !cx.has(term, Has::THEORY | Has::RECURSIVE);
        let mut whole_from = is_sentence.then(|| spent() + self.base.route.patience);
        loop {
            let mut evaluator = self.base.evaluator(self.model);
            evaluator.settled = settled;
            let value = evaluator.value(term)?;
            let mut stuck = evaluator.stuck;
            settled = evaluator.settled;
            stuck.retain(|quantified| tried.insert(quantified.clone()));
            if value.is_some() || stuck.is_empty() {
                return Ok(value);
            }
            for (quantified, values) in stuck {
                // The instances of one sentence may be many, and each as hard as all of it.
                if quantified != term && whole_from.take_if(|from| spent() > *from).is_some() {
                    self.base.route.has_hurried = true;
                    if let Some(truth) = self.by_refutation(term)? {
                        return Ok(Some(ValueId::truth(truth)));
                    }
                }
                let variables = self.base.cx.free(quantified).to_vec();
                let closed = with_values(self.base.cx, quantified, &variables, &values);
                let truth = deep(|| self.decide(closed))?;
                settled.extend(truth.map(|truth| ((quantified, values), truth)));
            }
        }
    }

    /// The same, as a term.
    pub fn quoted(&mut self, term: Expr) -> Found<Expr> {
        Ok(self.value(term)?.map(|value| self.base.cx.quote(value, self.base.cx.sort(term))))
    }

    /// The truth of a closed formula whose outermost quantifier evaluation cannot decide.
    fn decide(&mut self, quantified: Expr) -> Found<bool> {
        if self.base.cx.op(quantified) != Op::Forall {
            return Ok(self.value(quantified)?.map(|value| value == ValueId::TRUE));
        } else if self.has_witness(quantified)? {
            return Ok(Some(false));
        }
        let simpler = self.without_closed_quantifiers(quantified)?;
        self.by_refutation(simpler)?
            .map_or_else(|| self.case_by_case(quantified), |truth| Ok(Some(truth)))
    }

    /// The truth of a closed formula, if the base solver refutes it or its negation.
    fn by_refutation(&mut self, formula: Expr) -> Found<bool> {
        for truth in [true, false] {
            let claim = self.base.cx.signed(formula, truth);
            if matches!(self.refute(claim, &[])?, Check::Holds) {
                return Ok(Some(truth));
            }
        }
        Ok(None)
    }

    /// A closed quantifier inside another keeps the terms around it from being evaluated. One with
    /// a recursive call stays, since only its guard may keep that call from going on for ever.
    fn without_closed_quantifiers(&mut self, quantified: Expr) -> Outcome<Expr> {
        let (cx, mut done) = (&*self.base.cx, Rewritten::default());
        if !cx.has(quantified, Has::THEORY | Has::RECURSIVE) {
            return Ok(quantified);
        }
        let mut inner =
            cx.subterms_where(&[cx.binder(quantified).1], |own| cx.has(own, Has::QUANTIFIER));
        inner.retain(|&own| {
            cx.op(own) == Op::Forall && cx.is_closed(own) && !cx.has(own, Has::RECURSIVE)
        });
        for part in inner {
            done.extend(self.quoted(part)?.map(|truth| (part, truth)));
        }
        Ok(self.base.cx.with_subterms(quantified, &mut done))
    }

    fn has_witness(&mut self, quantified: Expr) -> Outcome<bool> {
        let (variables, body) = self.base.cx.binder(quantified);
        let witnesses = self.model.witnesses.iter();
        for witness in witnesses.filter(|own| own.iter().any(|pair| variables.contains(&pair.0))) {
            let cx = &mut *self.base.cx;
            let term = |&variable: &Expr| match witness.iter().find(|pair| pair.0 == variable) {
                Some(&pair) => pair,
                None => (variable, default_term(cx, cx.sort(variable))),
            };
            let pairs: Vec<(Expr, Expr)> = variables.iter().map(term).collect();
            let instance = cx.replace(body, pairs);
            if self.value(instance)? == Some(ValueId::FALSE) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Over few values, each case may have inner quantifiers that can be decided.
    fn case_by_case(&mut self, quantified: Expr) -> Found<bool> {
        let cx = &mut *self.base.cx;
        let (variables, body) = cx.binder(quantified);
        let sorts: Vec<_> = variables.iter().map(|&variable| cx.sort(variable)).collect();
        let Some(tuples) = cx.values.all_tuples(&cx.sorts, &sorts, &self.model.universes) else {
            return Ok(None);
        };
        for tuple in tuples {
            let case = with_values(self.base.cx, body, &variables, &tuple);
            match self.value(case)? {
                Some(ValueId::TRUE) => {}
                value => return Ok(value.map(|_| false)),
            }
        }
        Ok(Some(true))
    }

    /// Whether `axiom` holds, and if not, where.
    pub fn check(&mut self, axiom: &Axiom) -> Outcome<Check> {
        let mut evaluator = self.base.evaluator(self.model);
        let sorts: Vec<_> = axiom.variables.iter().map(|&own| evaluator.cx.sort(own)).collect();
        if let Some(tuples) =
            evaluator.cx.values.all_tuples(&evaluator.cx.sorts, &sorts, &self.model.universes)
        {
            let mut is_known = true;
            for tuple in tuples {
                let bindings: Vec<(Expr, ValueId)> =
                    axiom.variables.iter().copied().zip(tuple.iter().copied()).collect();
                match evaluator.value_with(axiom.body, &bindings)? {
                    Some(ValueId::FALSE) => return Ok(Check::Fails(tuple)),
                    value => is_known &= value.is_some(),
                }
            }
            if is_known {
                return Ok(Check::Holds);
            }
        }
        self.refute(axiom.body, &axiom.variables)
    }

    /// Asks the base solver for values of `variables` at which `claim` fails.
    fn refute(&mut self, claim: Expr, variables: &[Expr]) -> Outcome<Check> {
        let mut evaluator = self.base.evaluator(self.model);
        // A free variable that cannot be confined to the finite universes only asks for more.
        let is_confined = !self.model.universes.is_empty() && evaluator.cx.has(claim, Has::UNSIZED);
        let claim = if is_confined {
            opened(evaluator.cx, (claim, true), &mut FxHashMap::default())
        } else {
            claim
        };
        let Some(claim) = evaluator.specialize(claim)? else { return Ok(Check::Unknown) };
        let mut free: FxIndexSet<Expr> =
            variables.iter().chain(evaluator.cx.free(claim)).copied().collect();
        let mut facts: Vec<Expr> =
            free.iter().filter_map(|&variable| evaluator.within_universe(variable)).collect();
        let cx = &mut *self.base.cx;
        // The engine does better on a whole sentence than on one with free variables.
        let is_for_engine =
            cx.is_closed(claim) && !cx.has(claim, Has::THEORY | Has::RECURSIVE | Has::DECLARED);
        let claim = if is_for_engine {
            claim
        } else {
            opened(cx, (claim, true), &mut FxHashMap::default())
        };
        facts.push(cx.not(claim));
        facts.extend(self.about_calls(claim)?);
        let cx = &mut *self.base.cx;
        free.extend(cx.free(claim));
        let constants: Exprs = free.iter().map(|&own| cx.constant("any", cx.sort(own))).collect();
        let all = cx.and(facts);
        let all = cx.replace(all, free.into_iter().zip(constants.iter().copied()));
        // Every quantifier is now confined to the finite universes, but no array is.
        let infinite = self.model.universes.is_empty()
            || !cx.subterms(&[all]).iter().any(|&term| cx.sorts.depends_on_sizes(cx.sort(term)));
        let facts = cx.conjuncts(all, true);
        Ok(match self.base.solve(&facts, Question { infinite, ..Question::ASIDE })? {
            Verdict::Unsat => Check::Holds,
            Verdict::Sat(case) => {
                let values = self.base.evaluator(&case).values(&constants[..variables.len()])?;
                values.map_or(Check::Unknown, Check::Fails)
            }
            Verdict::Unknown(_) => Check::Unknown,
        })
    }

    /// What holds in the model of the recursive calls in `claim`: their lemmas, their definitions,
    /// and their values in each case of an argument.
    fn about_calls(&mut self, claim: Expr) -> Outcome<Vec<Expr>> {
        let (mut evaluator, recursion) = (self.base.evaluator(self.model), self.recursion);
        let variables = evaluator.cx.free(claim).to_vec();
        let cases = values_met(evaluator.cx, claim);
        let (mut pending, mut seen, mut facts) =
            (VecDeque::from([(claim, 0)]), FxHashSet::default(), Vec::new());
        while let Some((formula, depth)) = pending.pop_front() {
            let cx = &*evaluator.cx;
            let mut calls = cx.subterms_where(&[formula], |term| cx.has(term, Has::RECURSIVE));
            calls.retain(|&call| {
                cx.op(call).function().is_some_and(|function| recursion.terminates(function))
                    && cx.free(call).iter().all(|variable| variables.contains(variable))
                    && seen.len() < MOST_CALLS
                    && seen.insert(call)
            });
            for call in calls {
                for (fact, depth) in about_call(evaluator.cx, recursion, call, depth, &cases) {
                    if let Some(fact) = evaluator.specialize(fact)? {
                        facts.push(fact);
                        pending.push_back((fact, depth));
                    }
                }
            }
        }
        Ok(facts)
    }
}

/// Facts about a call that is `depth` steps from the claim, each with the depth of its own calls.
fn about_call(
    cx: &mut Context,
    recursion: &Recursion,
    call: Expr,
    depth: usize,
    cases: &FxHashMap<Expr, Vec<Expr>>,
) -> Vec<(Expr, usize)> {
    let ((op, args), mut facts) = (cx.parts(call), Vec::new());
    if depth < LEMMA_DEPTH {
        facts.extend(recursion.lemmas_at(cx, call).into_iter().map(|lemma| (lemma, depth + 1)));
    }
    let shape = op.function().and_then(|function| recursion.structural_argument(function));
    let is_built = shape.is_some_and(|at| matches!(cx.op(args[at]), Op::Constructor(_)));
    if is_built || depth == 0 {
        let body = recursion.unfold(cx, call);
        facts.push((cx.equal(call, body), depth + usize::from(!is_built)));
    }
    if depth > 0 {
        return facts;
    }
    for (position, &arg) in args.iter().enumerate() {
        let others = match cx.parts(arg) {
            (Op::Ite, branches) => branches[1..].to_vec(),
            _ => cases.get(&arg).cloned().unwrap_or_default(),
        };
        for other in others {
            let mut args = args.clone();
            args[position] = other;
            let (is_case, there) = (cx.equal(arg, other), cx.build(op, &args));
            let same = cx.equal(call, there);
            facts.push((cx.implies(is_case, same), depth));
        }
    }
    facts
}

/// The values that `formula` compares each term with.
fn values_met(cx: &Context, formula: Expr) -> FxHashMap<Expr, Vec<Expr>> {
    let mut met: FxHashMap<Expr, Vec<Expr>> = FxHashMap::default();
    for term in cx.subterms_where(&[formula], |_| cx.has(formula, Has::RECURSIVE)) {
        if let (Op::Equal, &[a, b]) = (cx.op(term), cx.args(term)) {
            for (term, value) in [(a, b), (b, a)] {
                if !cx.has(value, Has::NON_VALUE) {
                    met.entry(term).or_default().push(value);
                }
            }
        }
    }
    met
}

/// `formula`, with new free variables for its universal quantifiers that no existential one is
/// around. It is `positive` unless it stands under a negation.
fn opened(
    cx: &mut Context,
    (formula, positive): (Expr, bool),
    done: &mut FxHashMap<(Expr, bool), Expr>,
) -> Expr {
    if let Some(&result) = done.get(&(formula, positive)) {
        return result;
    }
    let result = deep(|| match cx.parts(formula) {
        _ if !cx.has(formula, Has::QUANTIFIER) => formula,
        (Op::Forall, _) if positive => {
            let body = cx.rebind(formula).1;
            opened(cx, (body, true), done)
        }
        (op @ (Op::Not | Op::And | Op::Or), args) => {
            let inner = positive != (op == Op::Not);
            let args: Exprs = args.iter().map(|&arg| opened(cx, (arg, inner), done)).collect();
            cx.build(op, &args)
        }
        _ => formula,
    });
    *done.entry((formula, positive)).or_insert(result)
}

fn with_values(cx: &mut Context, formula: Expr, variables: &[Expr], values: &[ValueId]) -> Expr {
    let quoted =
        |(&variable, &value): (&Expr, &ValueId)| (variable, cx.quote(value, cx.sort(variable)));
    let pairs: Vec<(Expr, Expr)> = variables.iter().zip(values).map(quoted).collect();
    cx.replace(formula, pairs)
}
