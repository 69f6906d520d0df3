//! Evaluates terms with constants, as far as their constructors say which cases apply.

use rustc_hash::FxHashMap;

use crate::limits::deep;
use crate::smt::term::{Context, Expr, Exprs, FunctionId, Has, Lambda, Op, Recursion, Rewritten};
use crate::smt::tuning::MOST_UNFOLDINGS;

pub(super) struct Unfolder {
    /// The definitions without quantifiers, with testers for their equations with constants.
    definitions: FxHashMap<FunctionId, Lambda>,
    /// What one unfolding gives for each call that has been met.
    steps: FxHashMap<Expr, Unfolded>,
    /// Not every definition terminates.
    fuel: usize,
}

#[derive(Clone, Copy)]
enum Unfolded {
    Body(Expr),
    /// The case depends on the constructor of this term.
    WaitsFor(Expr),
    Stays,
}

impl Unfolder {
    pub fn new(cx: &mut Context, recursion: &Recursion) -> Self {
        let mut definitions = FxHashMap::default();
        for function in recursion.groups.iter().flatten() {
            if let Some(Lambda { parameters, body }) =
                recursion.known.get(function).map(|known| known.definition.clone())
                && !cx.has(body, Has::QUANTIFIER)
            {
                definitions.insert(*function, Lambda { parameters, body: with_testers(cx, body) });
            }
        }
        Unfolder { definitions, steps: FxHashMap::default(), fuel: 0 }
    }

    /// An equivalent of `term`, given that each key of `known` equals its value.
    pub fn simplify(&mut self, cx: &mut Context, term: Expr, known: &Rewritten) -> Expr {
        self.fuel = MOST_UNFOLDINGS;
        self.normal(cx, term, known, &mut Rewritten::default())
    }

    fn normal(
        &mut self,
        cx: &mut Context,
        term: Expr,
        known: &Rewritten,
        done: &mut Rewritten,
    ) -> Expr {
        if let Some(&result) = known.get(&term).or(done.get(&term)) {
            return result;
        }
        let (op, args) = cx.parts(term);
        let mut again =
            |this: &mut Self, cx: &mut Context, term| deep(|| this.normal(cx, term, known, done));
        let mut new = Exprs::new();
        for arg in args {
            // A case that does not apply may unfold for ever.
            let is_dead = match (op, &new[..]) {
                (Op::Ite, &[condition]) => condition == Expr::FALSE,
                (Op::Ite, &[condition, _]) => condition == Expr::TRUE,
                (Op::And | Op::Or, all) => all.contains(&Expr::truth(op == Op::Or)),
                _ => false,
            };
            new.push(if is_dead { arg } else { again(self, cx, arg) });
        }
        let built = match (op, &new[..]) {
            (Op::Equal, &[left, right]) => equation(cx, left, right),
            _ => cx.build(op, &new),
        };
        let result = match known.get(&built) {
            Some(&value) => value,
            None if self.fuel > 0 && op == cx.op(built) => match self.unfolded(cx, built) {
                Unfolded::Body(body) => {
                    self.fuel -= 1;
                    again(self, cx, body)
                }
                _ => built,
            },
            None => built,
        };
        *done.entry(term).or_insert(result)
    }

    /// A call is unfolded if that settles a case, and leaves none open that a constructor would.
    fn unfolded(&mut self, cx: &mut Context, call: Expr) -> Unfolded {
        let Some(definition) = cx.op(call).function().and_then(|own| self.definitions.get(&own))
        else {
            return Unfolded::Stays;
        };
        *self.steps.entry(call).or_insert_with(|| {
            let args = cx.parts(call).1;
            let body = cx.instantiate(definition, &args);
            let is_built =
                |&arg: &Expr| matches!(cx.op(arg), Op::Constructor(_)) && !cx.is_formula(arg);
            let has_cases = cx.has(definition.body, Has::SELECTOR) && args.iter().any(is_built);
            match tested_argument(cx, body, &args) {
                Some(tree) => Unfolded::WaitsFor(tree),
                None if has_cases
                    || !cx.has(call, Has::DECLARED)
                    || !cx.subterms(&[body]).iter().any(|&own| cx.op(own) == cx.op(call)) =>
                {
                    Unfolded::Body(body)
                }
                None => Unfolded::Stays,
            }
        })
    }

    /// Whether `call` has a constructor for an argument that its definition takes apart.
    pub fn is_under_way(&self, cx: &Context, call: Expr) -> bool {
        let definition = cx.op(call).function().and_then(|own| self.definitions.get(&own));
        definition.is_some_and(|Lambda { parameters, body }| {
            parameters.iter().zip(cx.args(call)).any(|(&parameter, &arg)| {
                matches!(cx.op(arg), Op::Constructor(_))
                    && tested_argument(cx, *body, &[parameter]).is_some()
            })
        })
    }

    /// The term whose constructor `term` waits for, through the calls that it waits for in turn.
    pub fn blocker(&mut self, cx: &mut Context, term: Expr) -> Option<Expr> {
        let mut found = None;
        while let Unfolded::WaitsFor(tree) = self.unfolded(cx, found.unwrap_or(term)) {
            found = Some(tree);
        }
        found
    }
}

/// The first part of `args` whose constructor `body` asks for.
fn tested_argument(cx: &Context, body: Expr, args: &[Expr]) -> Option<Expr> {
    let parts = cx.subterms_where(args, |term| matches!(cx.op(term), Op::Constructor(_)));
    let (mut pending, mut seen) = (vec![body], rustc_hash::FxHashSet::default());
    while let Some(term) = pending.pop() {
        match (cx.op(term), cx.args(term)) {
            _ if parts.contains(&term) || !seen.insert(term) => {}
            (Op::Tester(_) | Op::Selector(..), &[tree])
                if parts.contains(&tree) && !matches!(cx.op(tree), Op::Constructor(_)) =>
            {
                return Some(tree);
            }
            (_, inner) => pending.extend(inner.iter().rev()),
        }
    }
    None
}

fn with_testers(cx: &mut Context, body: Expr) -> Expr {
    let mut testers = Rewritten::default();
    for term in cx.subterms(&[body]) {
        if let (Op::Equal, &[a, b]) = (cx.op(term), cx.args(term)) {
            for (tree, constant) in [(a, b), (b, a)] {
                if let (Op::Constructor(own), []) = (cx.op(constant), cx.args(constant)) {
                    let tree = cx.with_subterms(tree, &mut testers.clone());
                    testers.insert(term, cx.build(Op::Tester(own), &[tree]));
                }
            }
        }
    }
    cx.with_subterms(body, &mut testers)
}

/// Equal constructors are taken off both sides.
fn equation(cx: &mut Context, left: Expr, right: Expr) -> Expr {
    let (mut pending, mut seen, mut all) =
        (vec![(left, right)], rustc_hash::FxHashSet::default(), Vec::new());
    while let Some((left, right)) = pending.pop() {
        if !seen.insert((left, right)) {
        } else if matches!(cx.op(left), Op::Constructor(_)) && cx.op(left) == cx.op(right) {
            pending.extend(cx.args(left).iter().copied().zip(cx.args(right).iter().copied()).rev());
        } else {
            all.push(cx.equal(left, right));
        }
    }
    cx.and(all)
}
