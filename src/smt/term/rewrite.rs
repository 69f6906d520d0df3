//! Walking and rewriting terms. Each shared subterm is visited once.

use std::convert::Infallible;

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Context, Expr, Exprs, Lambda};
use super::op::{Has, Op};
use crate::limits::{Budget, Outcome, deep, spend};

/// What each term has been rewritten to.
pub(crate) type Rewritten = FxHashMap<Expr, Expr>;

impl Context {
    /// The subterms of `roots`, each after its own, looking inside those that `enter` accepts.
    pub fn subterms_where(&self, roots: &[Expr], enter: impl Fn(Expr) -> bool) -> Vec<Expr> {
        let (mut seen, mut pending) = (FxHashSet::default(), roots.to_vec());
        while let Some(expr) = pending.pop() {
            if seen.insert(expr) && enter(expr) {
                pending.extend(self.args(expr));
            }
        }
        spend(seen.len());
        let mut found: Vec<Expr> = seen.into_iter().collect();
        found.sort_unstable();
        found
    }

    pub fn subterms(&self, roots: &[Expr]) -> Vec<Expr> {
        self.subterms_where(roots, |_| true)
    }

    /// The operands of nested `and`s, or with `positive` false those of `formula`'s negation.
    pub fn conjuncts(&mut self, formula: Expr, positive: bool) -> Vec<Expr> {
        if positive && formula != Expr::TRUE && !matches!(self.op(formula), Op::And | Op::Not) {
            return vec![formula];
        }
        let (mut pending, mut seen, mut found) =
            (vec![(formula, positive)], FxHashSet::default(), Vec::new());
        while let Some((formula, positive)) = pending.pop() {
            match (self.op(formula), positive) {
                _ if !seen.insert((formula, positive)) => {}
                (Op::Not, _) => pending.push((self.args(formula)[0], !positive)),
                (Op::And, true) | (Op::Or, false) => {
                    pending.extend(self.args(formula).iter().rev().map(|&part| (part, positive)))
                }
                _ => found.extend(
                    Some(self.signed(formula, positive)).filter(|&part| part != Expr::TRUE),
                ),
            }
        }
        found
    }

    /// Rebuilds `expr` from the top. Where `step` gives a term, that is taken as it is.
    pub fn rewrite<E>(
        &mut self,
        expr: Expr,
        done: &mut Rewritten,
        step: &mut impl FnMut(&mut Context, Expr, &mut Rewritten) -> Result<Option<Expr>, E>,
    ) -> Result<Expr, E> {
        if let Some(&result) = done.get(&expr) {
            return Ok(result);
        }
        let result = deep(|| match step(self, expr, done)? {
            Some(result) => Ok(result),
            None => {
                let (op, args) = self.parts(expr);
                let new = args
                    .iter()
                    .map(|&arg| self.rewrite(arg, done, step))
                    .collect::<Result<Exprs, E>>()?;
                Ok(if new == args { expr } else { self.build(op, &new) })
            }
        })?;
        done.insert(expr, result);
        Ok(result)
    }

    /// The same, for a `step` that cannot fail.
    pub fn map(
        &mut self,
        expr: Expr,
        done: &mut Rewritten,
        mut step: impl FnMut(&mut Context, Expr, &mut Rewritten) -> Option<Expr>,
    ) -> Expr {
        let Ok(result) = self
            .rewrite(expr, done, &mut |cx, expr, done| Ok::<_, Infallible>(step(cx, expr, done)));
        result
    }

    /// `expr`, with each subterm that `done` has put in, under binders too.
    pub fn with_subterms(&mut self, expr: Expr, done: &mut Rewritten) -> Expr {
        self.map(expr, done, |_, _, _| None)
    }

    /// Replaces each key of `pairs`, wherever its variables are free, by its value. A value's
    /// variables must not be bound around the places where it goes.
    pub fn replace(&mut self, expr: Expr, pairs: impl IntoIterator<Item = (Expr, Expr)>) -> Expr {
        let pairs: Rewritten = pairs.into_iter().collect();
        let Some(&first) = pairs.keys().min() else { return expr };
        let all_open = pairs.keys().all(|&key| !self.is_closed(key));
        let variables: FxHashSet<Expr> =
            pairs.keys().flat_map(|&key| self.free(key)).copied().collect();
        self.map(expr, &mut pairs.clone(), |cx, expr, _| {
            if expr < first
                || all_open && !cx.free(expr).iter().any(|variable| variables.contains(variable))
            {
                return Some(expr);
            }
            // A definition that was expanded inside itself binds the same variables again.
            let rebinds = cx.op(expr) == Op::Forall
                && cx.binder(expr).0.iter().any(|variable| variables.contains(variable));
            rebinds.then(|| {
                let (bound, body) = cx.binder(expr);
                let visible: Vec<(Expr, Expr)> = pairs
                    .iter()
                    .filter(|(key, _)| !bound.iter().any(|&v| cx.mentions(**key, v)))
                    .map(|(&k, &v)| (k, v))
                    .collect();
                let body = cx.replace(body, visible);
                cx.forall(&bound, body)
            })
        })
    }

    /// The body of `definition` for these arguments.
    pub fn instantiate(&mut self, definition: &Lambda, args: &[Expr]) -> Expr {
        let mut body = definition.body;
        if self.has(body, Has::QUANTIFIER) && args.iter().any(|&arg| !self.is_closed(arg)) {
            body = self.with_new_binders(body, args);
        }
        self.replace(body, definition.parameters.iter().copied().zip(args.iter().copied()))
    }

    /// `expr`, binding none of the variables that are free in `terms`.
    fn with_new_binders(&mut self, expr: Expr, terms: &[Expr]) -> Expr {
        let taken: FxHashSet<Expr> =
            terms.iter().flat_map(|&term| self.free(term)).copied().collect();
        self.map(expr, &mut Rewritten::default(), |cx, expr, _| {
            if cx.is_closed(expr) || !cx.has(expr, Has::QUANTIFIER) {
                return Some(expr);
            }
            let clashes = cx.op(expr) == Op::Forall
                && cx.binder(expr).0.iter().any(|variable| taken.contains(variable));
            clashes.then(|| {
                let (variables, body) = cx.rebind(expr);
                let body = cx.with_new_binders(body, terms);
                cx.forall(&variables, body)
            })
        })
    }

    /// The variables and body of a `Forall`, with new variables.
    pub fn rebind(&mut self, quantified: Expr) -> (Exprs, Expr) {
        let (old, body) = self.binder(quantified);
        let renamed = |variable: &Expr| match self.op(*variable) {
            Op::Variable(id) => self.variable(self.variables[id].0.clone(), self.variables[id].1),
            _ => *variable,
        };
        let new: Exprs = old.iter().map(renamed).collect();
        let body = self.replace(body, old.into_iter().zip(new.iter().copied()));
        (new, body)
    }

    /// Expands the calls of `define-fun`s, except those that `keep` accepts.
    pub fn expand(
        &mut self,
        expr: Expr,
        done: &mut Rewritten,
        budget: &Budget,
        keep: &impl Fn(&Context, Expr) -> bool,
    ) -> Outcome<Expr> {
        self.rewrite(expr, done, &mut |cx, expr, done| {
            budget.check()?;
            if !cx.has(expr, Has::DEFINED) {
                return Ok(Some(expr));
            }
            let definition = match cx.macro_of(cx.op(expr)) {
                Some(definition) if !keep(cx, expr) => definition.clone(),
                _ => return Ok(None),
            };
            let body = cx.instantiate(&definition, &cx.parts(expr).1);
            cx.expand(body, done, budget, keep).map(Some)
        })
    }

    /// Expands every call of a `define-fun`.
    pub fn expand_all(&mut self, expr: Expr, budget: &Budget) -> Outcome<Expr> {
        self.expand(expr, &mut Rewritten::default(), budget, &|_, _| false)
    }
}

/// `formula`, with a new constant for each free variable.
pub(crate) fn for_constants(cx: &mut Context, formula: Expr) -> Expr {
    let variables = cx.free(formula).to_vec().into_iter();
    let pairs: Vec<_> = variables.map(|own| (own, cx.constant("any", cx.sort(own)))).collect();
    cx.replace(formula, pairs)
}

/// The body of a `Forall` for new constants, and each variable with its constant.
pub(crate) fn skolemized(cx: &mut Context, quantified: Expr) -> (Expr, Vec<(Expr, Expr)>) {
    let (variables, body) = cx.binder(quantified);
    let pairs: Vec<_> =
        variables.into_iter().map(|own| (own, cx.constant("some", cx.sort(own)))).collect();
    (cx.replace(body, pairs.iter().copied()), pairs)
}

/// Removes the variables of a `Forall` that a premise fixes, as in `∀x. t = c(x) → F`.
/// This holds whatever the sizes of the sorts.
pub(crate) fn resolve_equations(cx: &mut Context, quantified: Expr) -> Expr {
    let (variables, body) = cx.binder(quantified);
    let mut premises = cx.conjuncts(body, false);
    let is_outside =
        |cx: &Context, term| !variables.iter().any(|&variable| cx.mentions(term, variable));
    let mut position = 0;
    while let Some(&premise) = premises.get(position) {
        let sides = if let (Op::Equal, &[a, b]) = (cx.op(premise), cx.args(premise)) {
            vec![(a, b), (b, a)]
        } else {
            Vec::new()
        };
        position += 1;
        for (pattern, term) in sides {
            if variables.contains(&pattern) && is_outside(cx, term) {
                premises = premises
                    .iter()
                    .map(|&premise| cx.replace(premise, [(pattern, term)]))
                    .collect();
            } else if let (Op::Constructor(constructor), args) = cx.parts(pattern)
                && is_outside(cx, term)
                && !is_outside(cx, pattern)
            {
                premises[position - 1] = cx.build(Op::Tester(constructor), &[term]);
                let fields = cx.selectors(constructor, term);
                premises
                    .extend(fields.into_iter().zip(args).map(|(field, arg)| cx.equal(field, arg)));
            } else {
                continue;
            }
            position = 0;
            break;
        }
    }
    let all = cx.and(premises);
    let body = cx.not(all);
    if variables.iter().all(|&variable| cx.mentions(body, variable)) {
        quantified
    } else {
        cx.forall(&variables, body)
    }
}
