//! Free constructors: an injective function into an infinite uninterpreted sort, with selectors.
//! Each new argument gets a new element, on which the selectors are then defined.

use super::fixed::Fixed;
use crate::limits::Outcome;
use crate::logic::FxIndexMap;
use crate::smt::axioms::axiom::Axiom;
use crate::smt::base::Base;
use crate::smt::model::{Found, Model};
use crate::smt::term::{Class, Context, Expr, FunctionId, Op};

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
    let mut fields = FxIndexMap::default();
    for fixed in own {
        match fixed.axiom.reading(constructor).map(|reading| &reading.invocations[..]) {
            Some(&[built]) => match selector(base, model, fixed.axiom.body, built)? {
                Some((new, field))
                    if *fields.entry(new).or_insert(field) == field
                        && !others.iter().any(|other| other.partial.contains(&new)) => {}
                _ => return Ok(None),
            },
            Some(&[a, b]) if follows_from_injectivity(base, &fixed.axiom, [a, b])? => {}
            _ => return Ok(None),
        }
    }
    Ok((!fields.is_empty()).then(|| [constructor].into_iter().chain(fields.into_keys()).collect()))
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
    base.follows(injective, &[axiom.body])
}

/// `s` and `i`, if `body` follows from `s(built)` being the argument `i` of `built`, and `s` is
/// partial and is not met in `built`.
fn selector(base: &mut Base, model: &Model, body: Expr, built: Expr) -> Found<(FunctionId, usize)> {
    for selected in base.cx.subterms(&[body]) {
        let cx = &*base.cx;
        let is_free =
            |&own: &FunctionId| model.partial.contains(&own) && !model.leads_to(cx, built, own);
        let function = cx.op(selected).function().filter(|_| cx.args(selected) == [built]);
        let Some(function) = function.filter(is_free) else { continue };
        let fields = cx.parts(built).1;
        let is_written = |&field: &Expr| {
            cx.op(body) == Op::Equal && cx.args(body) == [field.min(selected), field.max(selected)]
        };
        if let Some(position) = fields.iter().position(is_written) {
            return Ok(Some((function, position)));
        }
        for (position, field) in fields.into_iter().enumerate() {
            if base.cx.sort(field) == base.cx.sort(selected) && base.route.may_depart() {
                let selects = base.cx.equal(selected, field);
                if base.follows(selects, &[body])? {
                    return Ok(Some((function, position)));
                }
            }
        }
    }
    Ok(None)
}
