//! From one more point to all points. Over a countable domain that needs nothing more. Over any
//! other, infinitely many points might leave none of the values that finitely many do.

use super::order::Order;
use super::points::Points;
use super::references::{fitted, plain};
use crate::limits::Outcome;
use crate::logic::{MANY, SortId};
use crate::smt::axioms::axiom::Point;
use crate::smt::axioms::candidates::candidates;
use crate::smt::term::{Expr, Op};

pub(super) fn is_countable(points: &Points) -> bool {
    let cx = &*points.side.base.cx;
    cx.functions[points.constraints.function]
        .parameters
        .iter()
        .all(|&sort| cx.sorts.is_countable(sort))
}

fn has_few_values(points: &Points) -> bool {
    let cx = &*points.side.base.cx;
    cx.sorts.census(cx.sort(points.new.value)).values < MANY
}

pub(super) fn holds_for_congruence(points: &mut Points) -> Outcome<bool> {
    Ok(is_countable(points) || has_few_values(points) || is_flat(points)?)
}

/// Whether what one point leaves, if that is not all, never has a smaller part that another leaves.
fn is_flat(points: &mut Points) -> Outcome<bool> {
    points.never_has_values([[true, true], [true, false], [false, false]])
}

pub(super) fn holds_for_order(points: &mut Points, order: Order) -> Outcome<bool> {
    if is_countable(points) || has_few_values(points) || matches!(order, Order::Truth(_)) {
        return Ok(true);
    }
    for reference in plain(points, order) {
        if takes_nearest_values(points, order, reference)? {
            return Ok(true);
        }
    }
    fitted(points, order)?.map_or(Ok(false), |own| takes_nearest_values(points, order, own))
}

/// Whether every point can take the value nearest to `reference`, a key in the new point's
/// arguments, of those that a finite table leaves it.
fn takes_nearest_values(points: &mut Points, order: Order, reference: Expr) -> Outcome<bool> {
    Ok(nearest_values_agree(points, order, reference)? && has_nearest(points, order, reference)?)
}

/// Whether there is a nearest value among the allowed ones, and among those that a point leaves.
fn has_nearest(points: &mut Points, order: Order, reference: Expr) -> Outcome<bool> {
    let (key, is_new, allowed) = (order.key(), points.is_new(false), points.allowed());
    if key != points.new.value {
        // Integers on one side of the reference have a nearest.
        let values = [(); 2].map(|()| points.any_value());
        let [low, high] = values.map(|value| points.at(key, value));
        let mut facts = values.map(|value| points.at(allowed, value)).to_vec();
        let cx = points.cx();
        if cx.sort(key) != SortId::INT {
            return Ok(false);
        }
        facts.extend([[low, reference], [reference, high]].map(|sides| cx.build(Op::Less, &sides)));
        return points.side.is_impossible(&facts);
    }
    let (table, beside) = (points.table(), points.beside()[0]);
    let both = points.cx().and([allowed, beside]);
    for (given, constraint) in [(is_new, allowed), (table, both)] {
        let (at_hand, mut facts) = ([vec![reference], points.at_hand()].concat(), vec![given]);
        for candidate in candidates(points.cx(), constraint, key, &at_hand) {
            let other = points.any_value();
            let [fits, other_fits] = [candidate, other].map(|value| points.at(constraint, value));
            let cx = points.cx();
            let is_nearer = order.is_between(cx, [reference, candidate, other]);
            let is_nearest = [fits, cx.implies(other_fits, is_nearer)];
            let is_nearest = cx.and(is_nearest);
            facts.push(cx.not(is_nearest));
        }
        if !points.side.is_impossible(&facts)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether values at two points are compatible if each is with a farther value of the other.
fn nearest_values_agree(points: &mut Points, order: Order, reference: Expr) -> Outcome<bool> {
    let near = points.old.clone();
    let far = near.clone().map(|point| Point { value: points.any_value(), ..point });
    let mut facts = Vec::new();
    for (own, other) in [(0, 1), (1, 0)] {
        let keys = [&near[own], &far[own]].map(|point| points.at(order.key(), point.value));
        let (cx, constraints) = (&mut *points.side.base.cx, &points.constraints);
        let args = points.new.args.iter().copied().zip(near[own].args.iter().copied());
        let reference = cx.replace(reference, args);
        facts.extend([
            constraints.allowed(cx, &near[own]),
            constraints.allowed(cx, &far[own]),
            constraints.compatible(cx, &near[own], &far[other]),
            order.is_between(cx, [reference, keys[0], keys[1]]),
        ]);
    }
    let cx = &mut *points.side.base.cx;
    let same = cx.all_equal(&near[0].args, &near[1].args);
    let agree = points.constraints.compatible(cx, &near[0], &near[1]);
    facts.extend([cx.not(same), cx.not(agree)]);
    points.side.is_impossible(&facts)
}
