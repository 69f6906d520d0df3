//! Takes variables out of an axiom: one that only names a term, and those of finite sorts.

use super::axiom::Axiom;
use crate::smt::base::Route;
use crate::smt::term::{Class, Context, Expr, Exprs, Has, Op};
use crate::smt::tuning::FINITE_CASES;

/// Formulas that together say what `axiom` does, each with fewer instances: it without a variable
/// that only names a term, or else one for each constructor of its first variable.
pub(super) fn finite_cases(
    cx: &mut Context,
    axiom: &Axiom,
    route: &mut Route,
) -> Option<Vec<Expr>> {
    let mut instances = 1u64;
    for &variable in &axiom.variables {
        let (info, census) = (cx.sorts[cx.sort(variable)], cx.sorts.census(cx.sort(variable)));
        let is_plain = info.class == Class::Datatype && !info.has_array && !info.has_uninterpreted;
        (is_plain && census.is_finite && !census.recursive).then_some(())?;
        instances = instances.saturating_mul(census.values);
    }
    // The classes may decide it with a few instances, so they have the first try.
    if !route.may_list() {
        return None;
    }
    if let Some(pair) = named_term(cx, axiom) {
        return Some(vec![eliminated(cx, axiom, pair)]);
    }
    let (&first, rest) = axiom.variables.split_first().filter(|_| instances <= FINITE_CASES)?;
    let constructors = cx.sorts.constructors(cx.sort(first)).to_vec();
    let case = |constructor| {
        let fields = cx.sorts.fields(constructor).to_vec().into_iter();
        let fields: Exprs = fields.map(|sort| cx.variable("part", sort)).collect();
        let built = cx.build(Op::Constructor(constructor), &fields);
        let body = cx.replace(axiom.body, [(first, built)]);
        cx.forall(&[&fields, rest].concat(), body)
    };
    Some(constructors.into_iter().map(case).collect())
}

/// `axiom` with `c(x)` for `z`, given a premise `z = c(x)` of an uninterpreted sort, as before `s(z) = x`.
pub(super) fn guarded_selection(
    cx: &mut Context,
    axiom: &Axiom,
    route: &mut Route,
) -> Option<Expr> {
    let is_element = |&own: &Expr| cx.sorts.class(cx.sort(own)) == Class::Uninterpreted;
    (axiom.variables.iter().any(is_element) && axiom.functions.len() > 1 && route.may_vary())
        .then_some(())?;
    let (variable, term) = named_term(cx, axiom)?;
    let is_selection = |&own: &Expr| cx.op(own).function().is_some() && cx.args(own) == [variable];
    let is_selected =
        cx.op(term).function().is_some() && cx.subterms(&[axiom.body]).iter().any(is_selection);
    (is_selected && route.may_depart()).then(|| eliminated(cx, axiom, (variable, term)))
}

/// `axiom`, with a term for one of its variables.
fn eliminated(cx: &mut Context, axiom: &Axiom, pair: (Expr, Expr)) -> Expr {
    let body = cx.replace(axiom.body, [pair]);
    cx.forall(&axiom.variables, body)
}

/// A variable, and a term without it that a premise equates it with.
fn named_term(cx: &mut Context, axiom: &Axiom) -> Option<(Expr, Expr)> {
    // The term would have to keep clear of inner binders.
    (!cx.has(axiom.body, Has::QUANTIFIER)).then_some(())?;
    cx.conjuncts(axiom.body, false).into_iter().find_map(|premise| {
        let (Op::Equal, &[a, b]) = (cx.op(premise), cx.args(premise)) else { return None };
        let names =
            |&(own, term): &(Expr, Expr)| axiom.variables.contains(&own) && !cx.mentions(term, own);
        [(a, b), (b, a)].into_iter().find(names)
    })
}
