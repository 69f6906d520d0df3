//! Why any finite table that meets a function's axioms can take one more point.
//!
//! Each class is a reason why questions about two points settle that for any number. The theorems
//! and their proofs are in `docs/soundness.md`, which names each check of this file.

use super::limit;
use super::order::Order;
use super::points::Points;
use super::side::{Range, Solvable};
use crate::limits::Outcome;
use crate::logic::SortId;
use crate::smt::axioms::candidates::wrappings;
use crate::smt::term::{Class, Expr, Op};

type Condition = fn(&mut Points) -> Outcome<bool>;

/// Each class: its name, its side condition, and the check of its hypotheses.
const CLASSES: [(&str, &str, Condition); 4] = [
    ("single invocation", "at every point, some value meets the axioms", is_pointwise),
    ("order", "each point leaves another an interval, and any two intervals meet", is_ordered),
    (
        "congruence",
        "the values that two points leave a third are nested, and never none",
        is_congruence,
    ),
    (
        "injectivity",
        "a point rules out one value, or gives its own, and infinitely many are allowed",
        is_injective,
    ),
];

/// The class that the axioms are shown to be in, and its side condition.
pub(super) fn classify(points: &mut Points) -> Outcome<Option<(&'static str, &'static str)>> {
    if has_first_point(points)? {
        for (name, condition, check) in CLASSES {
            if check(points)? {
                return Ok(Some((name, condition)));
            }
        }
    }
    Ok(None)
}

/// It assumes nothing of other points, for there may be none.
fn has_first_point(points: &mut Points) -> Outcome<bool> {
    let (is_new, allowed) = (points.is_new(false), points.allowed());
    points.has_value(is_new, allowed)
}

fn has_third_point(points: &mut Points) -> Outcome<bool> {
    let (table, allowed, [first, second]) = (points.table(), points.allowed(), points.beside());
    let all = points.cx().and([allowed, first, second]);
    points.has_value(table, all)
}

fn is_pointwise(points: &mut Points) -> Outcome<bool> {
    Ok(!points.constraints.has_pairs())
}

/// Monotonicity, bounds on the slope, and functional relations.
fn is_ordered(points: &mut Points) -> Outcome<bool> {
    for key in points.keys() {
        if let Some(order) = Order::of(points, key)?
            && is_convex(points, order)?
        {
            return Ok(has_third_point(points)? && limit::holds_for_order(points, order)?);
        }
    }
    Ok(false)
}

/// Whether what a point leaves another has the median of two of its values and any allowed one.
fn is_convex(points: &mut Points, order: Order) -> Outcome<bool> {
    let ((values, given), [beside, _]) = (points.trial_values(), points.beside());
    let [a, z, b] = values.map(|value| points.at(order.key(), value));
    let [at_a, at_z, at_b] = values.map(|value| points.at(beside, value));
    let has_median = if let Order::Sets(key) = order {
        let (allowed, cx) = (points.allowed(), points.cx());
        let (both, median) = (cx.and([allowed, beside]), Order::median(cx, [a, z, b]));
        cx.replace(both, [(key, median)])
    } else {
        let is_between = order.rises(points.cx(), [a, z, b]);
        points.cx().implies(is_between, at_z)
    };
    let has_gap = points.cx().not(has_median);
    points.side.is_impossible(&[given, at_a, at_b, has_gap])
}

fn is_congruence(points: &mut Points) -> Outcome<bool> {
    Ok(is_nested(points)? && has_third_point(points)? && limit::holds_for_congruence(points)?)
}

/// Whether what two points leave a third is disjoint, or one is part of the other.
fn is_nested(points: &mut Points) -> Outcome<bool> {
    points.never_has_values([[true, true], [true, false], [false, true]])
}

/// Injectivity, with or without congruence and a contract.
fn is_injective(points: &mut Points) -> Outcome<bool> {
    for key in points.keys() {
        if rules_out_one_key(points, key)? && has_keys_to_spare(points, key)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether a point rules out one key at most, unless its own value suits every other point.
fn rules_out_one_key(points: &mut Points, key: Expr) -> Outcome<bool> {
    let (([first, second, _], given), allowed, beside) =
        (points.trial_values(), points.allowed(), points.beside());
    let all = points.cx().and([allowed, beside[0], beside[1]]);
    let keys = [first, second].map(|value| points.at(key, value));
    let holding = [
        points.at(beside[0], first),
        points.at(beside[0], second),
        points.cx().equal(keys[0], keys[1]),
        points.at(all, points.old[0].value),
    ];
    let any = points.cx().or(holding);
    let none = points.cx().not(any);
    points.side.is_impossible(&[given, none])
}

/// Whether the allowed values at every point have more keys than there are points before it.
fn has_keys_to_spare(points: &mut Points, key: Expr) -> Outcome<bool> {
    let (is_value, is_countable) = (key == points.new.value, limit::is_countable(points));
    let (cx, function) = (&*points.side.base.cx, points.constraints.function);
    let sort = cx.sort(key);
    if !is_countable {
        let is_small = |&own: &_| own == SortId::REAL || cx.sorts.is_countable(own);
        let fits = sort == SortId::REAL && cx.functions[function].parameters.iter().all(is_small);
        return Ok(is_value && fits && allows_all(points)?);
    } else if is_value && cx.sorts.is_infinite(sort, points.is_infinite) && allows_all(points)? {
        return Ok(true);
    }
    match points.cx().sorts.class(sort) {
        Class::Int | Class::Real => is_unbounded(points, key),
        Class::Datatype => Ok(is_value && allows_larger_trees(points)?),
        Class::Array(index, _) => match points.side.abstraction(key, points.new.value) {
            Some((function, call)) if call == key && points.cx().sorts.is_numeric(index) => {
                Ok(matches!(points.side.range(function)?, Range::FiniteSets) && allows_all(points)?)
            }
            _ => Ok(false),
        },
        Class::String | Class::Uninterpreted => Ok(false),
    }
}

fn allows_all(points: &mut Points) -> Outcome<bool> {
    let (any, allowed) = (points.any_value(), points.allowed());
    let at_any = points.at(allowed, any);
    let forbidden = points.cx().not(at_any);
    points.side.is_impossible(&[forbidden])
}

fn is_unbounded(points: &mut Points, key: Expr) -> Outcome<bool> {
    let (is_new, allowed, cx) = (points.is_new(false), points.allowed(), &mut *points.side.base.cx);
    let bound = cx.constant("bound", cx.sort(key));
    for sides in [[bound, key], [key, bound]] {
        let beyond = points.cx().build(Op::Less, &sides);
        let (constraint, new) = (points.cx().and([allowed, beyond]), &points.new);
        if let Solvable::Always = points.side.solvable(is_new, constraint, new.value, &new.args)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether one constructor makes a larger allowed tree of every allowed tree.
fn allows_larger_trees(points: &mut Points) -> Outcome<bool> {
    let (any, is_new, allowed) = (points.any_value(), points.is_new(false), points.allowed());
    let (at_any, sort) = (points.at(allowed, any), points.cx().sort(any));
    if !points.cx().sorts.census(sort).well_founded {
        return Ok(false);
    }
    for larger in wrappings(points.cx(), any, sort) {
        let at_larger = points.at(allowed, larger);
        let forbidden = points.cx().not(at_larger);
        if points.side.is_impossible(&[is_new, at_any, forbidden])? {
            return Ok(true);
        }
    }
    Ok(false)
}
