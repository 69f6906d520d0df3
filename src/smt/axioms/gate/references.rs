//! Guesses at a reference: a function for the values to stay near. Each is a term in the new
//! point's arguments. A bad guess only fails the checks of `limit`.

use super::order::Order;
use super::points::Points;
use crate::limits::Outcome;
use crate::logic::SortId;
use crate::smt::axioms::axiom::Point;
use crate::smt::axioms::candidates::bounds;
use crate::smt::model::{Verdict, default_term};
use crate::smt::term::{Context, Expr, Exprs, Op};
use crate::smt::tuning::{MOST_BOUNDS, MOST_FITS};

/// Zero or the empty set, and terms just beside a bound, which a strict one needs.
pub(super) fn plain(points: &mut Points, order: Order) -> Vec<Expr> {
    let (cx, key) = (&mut *points.side.base.cx, order.key());
    let mut found = vec![default_term(cx, cx.sort(key))];
    if key == points.new.value {
        let alone = points.constraints.alone(cx, &points.new);
        found.extend(bounds(cx, alone, key, &[]).1.into_iter().take(MOST_BOUNDS));
    }
    found
}

/// A linear function, which may bend at the anchors, that meets the axioms on two points.
pub(super) fn fitted(points: &mut Points, order: Order) -> Outcome<Option<Expr>> {
    if !matches!(order, Order::Numbers(key) if key == points.new.value) {
        return Ok(None);
    }
    let (ramps, cx) = (ramps(points), points.cx());
    let sort = cx.sort(order.key());
    let unknowns: Exprs = ramps.iter().map(|_| cx.constant("slope", sort)).collect();
    let mut slopes: Exprs = ramps.iter().map(|_| cx.number(0, sort)).collect();
    let (args, mut needs) = (points.old.clone().map(|point| point.args), Vec::new());
    for _ in 0..MOST_FITS {
        let line = combination(points.cx(), &slopes, &ramps, sort);
        let holds = compatible_on(points, line, args.clone());
        let fails = points.cx().not(holds);
        let case = match points.side.solve(&[fails])? {
            Verdict::Unsat => return Ok(Some(line)),
            Verdict::Sat(case) => case,
            Verdict::Unknown(_) => break,
        };
        let base = &mut *points.side.base;
        let (Some(first), Some(second)) =
            (base.quoted(&case, &args[0])?, base.quoted(&case, &args[1])?)
        else {
            break;
        };
        let line = combination(points.cx(), &unknowns, &ramps, sort);
        needs.push(compatible_on(points, line, [first, second]));
        let Verdict::Sat(fit) = points.side.solve(&needs)? else { break };
        let Some(values) = points.side.base.quoted(&fit, &unknowns)? else { break };
        slopes = values;
    }
    Ok(None)
}

/// The arguments of the result's sort, and each of them cut off below at each anchor.
fn ramps(points: &mut Points) -> Exprs {
    let (cx, mut ramps) = (&mut *points.side.base.cx, Exprs::new());
    for (position, &arg) in points.new.args.iter().enumerate() {
        if cx.sort(arg) != cx.sort(points.new.value) {
            continue;
        }
        ramps.push(arg);
        for anchor in &points.constraints.anchors {
            let is_below = cx.build(Op::Less, &[arg, anchor.args[position]]);
            ramps.push(cx.ite(is_below, anchor.args[position], arg));
        }
    }
    ramps
}

fn combination(cx: &mut Context, slopes: &[Expr], ramps: &[Expr], sort: SortId) -> Expr {
    let mut terms = vec![cx.number(0, sort)];
    terms.extend(
        slopes.iter().zip(ramps).map(|(&slope, &ramp)| cx.build(Op::Multiply, &[slope, ramp])),
    );
    cx.build(Op::Add, &terms)
}

fn compatible_on(points: &mut Points, line: Expr, args: [Exprs; 2]) -> Expr {
    let cx = &mut *points.side.base.cx;
    let [a, b] = args.map(|args| {
        let value = cx.replace(line, points.new.args.iter().copied().zip(args.iter().copied()));
        Point { args, value }
    });
    points.constraints.compatible(cx, &a, &b)
}
