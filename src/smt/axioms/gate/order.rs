//! The orders by which a function's values are compared. In each, any three have a median.

use super::points::Points;
use super::side::Range;
use crate::limits::Outcome;
use crate::smt::term::{Context, Expr, Op, Pointwise};

/// Each has a key: the term in the new point's value that is compared.
#[derive(Clone, Copy)]
pub(super) enum Order {
    Truth(Expr),
    Numbers(Expr),
    /// The axioms see a value only through the key, and the median of keys is a key.
    Sets(Expr),
}

impl Order {
    pub fn of(points: &mut Points, key: Expr) -> Outcome<Option<Order>> {
        let (allowed, beside, cx) = (points.allowed(), points.beside()[0], points.cx());
        if cx.is_formula(key) {
            return Ok(Some(Order::Truth(key)));
        } else if cx.sorts.is_numeric(cx.sort(key)) {
            return Ok(Some(Order::Numbers(key)));
        } else if !cx.sorts.is_set(cx.sort(key)) {
            return Ok(None);
        }
        let both = cx.and([allowed, beside]);
        let has_medians = match points.side.abstraction(both, points.new.value) {
            Some((function, call)) => {
                call == key && matches!(points.side.range(function)?, Range::FiniteSets)
            }
            None => key == points.new.value,
        };
        Ok(has_medians.then_some(Order::Sets(key)))
    }

    pub fn key(self) -> Expr {
        let (Order::Truth(key) | Order::Numbers(key) | Order::Sets(key)) = self;
        key
    }

    /// The elements that are in at least two of the sets.
    pub fn median(cx: &mut Context, [a, z, b]: [Expr; 3]) -> Expr {
        let meets = [[a, b], [a, z], [b, z]].map(|sets| cx.build(Op::Map(Pointwise::And), &sets));
        let two = cx.build(Op::Map(Pointwise::Or), &meets[..2]);
        cx.build(Op::Map(Pointwise::Or), &[two, meets[2]])
    }

    /// That `z` is the median, and for numbers that `a` is not above `b`.
    pub fn rises(self, cx: &mut Context, [a, z, b]: [Expr; 3]) -> Expr {
        match self {
            Order::Truth(_) => {
                let is_an_end = [cx.equal(z, a), cx.equal(z, b)];
                cx.or(is_an_end)
            }
            Order::Numbers(_) => {
                let steps = [cx.build(Op::AtMost, &[a, z]), cx.build(Op::AtMost, &[z, b])];
                cx.and(steps)
            }
            Order::Sets(_) => {
                let median = Order::median(cx, [a, z, b]);
                cx.equal(median, z)
            }
        }
    }

    /// That `z` is the median.
    pub fn is_between(self, cx: &mut Context, [a, z, b]: [Expr; 3]) -> Expr {
        let rises = self.rises(cx, [a, z, b]);
        let falls = if let Order::Numbers(_) = self { self.rises(cx, [b, z, a]) } else { rises };
        cx.or([rises, falls])
    }
}
