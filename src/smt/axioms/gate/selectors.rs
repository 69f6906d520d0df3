//! Free constructors: an injective function into an infinite uninterpreted sort, with selectors.
//! Each new argument gets a new element, on which the selectors are then defined.

use super::fixed::Fixed;
use crate::limits::Outcome;
use crate::smt::axioms::axiom::Axiom;
use crate::smt::base::Base;
use crate::smt::model::Model;
use crate::smt::term::{Class, Context, Expr, FunctionId, Op, for_constants};

/// `constructor` and its selectors, if its `own` axioms say no more than that, and the `others`
/// depend on no selector.
pub(super) fn of_constructor(
    base: &mut Base,
    model: &Model,
    constructor: FunctionId,
    own: &[&Fixed],
    others: &[&Fixed],
) -> Outcome<Option<Vec<FunctionId>>> {
    if !has_new_elements(base.cx, model, constructor) {
        return Ok(None);
    }
    let mut found = vec![constructor];
    for fixed in own {
        let users =
            |function| own.iter().chain(others).filter(move |all| all.partial.contains(&function));
        match fixed.axiom.reading(constructor).map(|reading| &reading.invocations[..]) {
            Some(&[built]) => match selector(base.cx, model, fixed.axiom.body, built) {
                Some(new) if users(new).count() == 1 => found.push(new),
                _ => return Ok(None),
            },
            Some(&[a, b]) if follows_from_injectivity(base, &fixed.axiom, [a, b])? => {}
            _ => return Ok(None),
        }
    }
    Ok((found.len() > 1).then_some(found))
}

fn has_new_elements(cx: &Context, model: &Model, constructor: FunctionId) -> bool {
    let info = &cx.functions[constructor];
    cx.sorts.class(info.result) == Class::Uninterpreted
        && model.universes.is_empty()
        && info.parameters.iter().all(|&sort| cx.sorts.is_countable(sort))
}

fn follows_from_injectivity(base: &mut Base, axiom: &Axiom, [a, b]: [Expr; 2]) -> Outcome<bool> {
    let cx = &mut *base.cx;
    let (same_args, same_value) = (cx.all_equal(&cx.parts(a).1, &cx.parts(b).1), cx.equal(a, b));
    let injective = cx.equal(same_args, same_value);
    let follows = cx.implies(injective, axiom.body);
    let follows = for_constants(cx, follows);
    base.is_valid(follows)
}

/// `s`, if `body` is `s(built) = x` for an argument `x` of `built`, and `s` is partial and is not
/// met in `built`.
fn selector(cx: &Context, model: &Model, body: Expr, built: Expr) -> Option<FunctionId> {
    let (Op::Equal, &[a, b]) = (cx.op(body), cx.args(body)) else { return None };
    [(a, b), (b, a)].into_iter().find_map(|(selected, field)| {
        let function = cx.op(selected).function()?;
        let is_selector = cx.args(selected) == [built]
            && cx.args(built).contains(&field)
            && model.partial.contains(&function)
            && !model.leads_to(cx, built, function);
        is_selector.then_some(function)
    })
}
