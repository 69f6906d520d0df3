//! The class of free constructors: an injective function into an uninterpreted sort, with
//! selectors. Each new argument gets a new element, on which the selectors are then defined.

use super::axiom::Axiom;
use super::base::Base;
use super::recursion::for_constants;
use crate::expr::context::{Context, Expr, FunctionId, Op};
use crate::expr::sorts::Class;
use crate::limits::Limit;

/// `constructor` and its selectors, if its `own` axioms say no more than that, and the `other`
/// axioms mention no selector.
pub(super) fn of_constructor(
    base: &mut Base,
    constructor: FunctionId,
    own: &[Axiom],
    others: &[Axiom],
) -> Result<Option<Vec<FunctionId>>, Limit> {
    let (cx, info) = (&*base.cx, &base.cx.functions[constructor]);
    let is_countable = info
        .parameters
        .iter()
        .map(|&sort| cx.sorts[sort])
        .all(|sort| !sort.has_real && !sort.has_array && !sort.has_codata);
    if cx.class(info.result) != Class::Uninterpreted || !is_countable {
        return Ok(None);
    }
    let mut found = vec![constructor];
    for axiom in own {
        let cx = &mut *base.cx;
        match (
            axiom.reading(constructor).map(|reading| &reading.invocations[..]),
            &axiom.functions[..],
        ) {
            (Some(&[built]), [_, _]) => match selector(cx, axiom.body, built) {
                Some(new)
                    if !found.contains(&new)
                        && others.iter().all(|other| !other.functions.contains(&new)) =>
                {
                    found.push(new)
                }
                _ => return Ok(None),
            },
            (Some(&[a, b]), [_]) => {
                let (same_args, same_value) =
                    (cx.all_equal(&cx.parts(a).1, &cx.parts(b).1), cx.equal(a, b));
                let injective = cx.equal(same_args, same_value);
                let follows = cx.implies(injective, axiom.body);
                let follows = for_constants(cx, follows);
                if !base.is_valid(follows)? {
                    return Ok(None);
                }
            }
            _ => return Ok(None),
        }
    }
    Ok((found.len() > 1).then_some(found))
}

/// `s`, if `body` is `s(built) = x` for an argument `x` of `built`.
fn selector(cx: &Context, body: Expr, built: Expr) -> Option<FunctionId> {
    let (Op::Equal, &[a, b]) = (cx.op(body), cx.args(body)) else { return None };
    [(a, b), (b, a)].into_iter().find_map(|(selected, field)| match cx.op(selected) {
        Op::Apply(function)
            if cx.args(selected) == [built]
                && cx.args(built).contains(&field)
                && !cx.functions[function].recursive =>
        {
            Some(function)
        }
        _ => None,
    })
}
