//! Definitions that may not terminate, and have a solution all the same.

use rustc_hash::FxHashSet;

use crate::smt::model::Model;
use crate::smt::term::{Context, Expr, FunctionId, Op, Recursion};

/// Forgets the groups that may not terminate, on which no assertion depends, and which have a
/// solution whatever the other functions are. Any model of the rest extends to them.
pub(crate) fn set_aside(cx: &Context, recursion: &mut Recursion, assertions: &[Expr]) {
    if recursion.non_terminating(cx).is_none() {
        return;
    }
    let reached = Model::default().reach(cx, assertions.iter().copied());
    let reached: FxHashSet<_> = reached.iter().filter_map(|&own| cx.op(own).function()).collect();
    for group in std::mem::take(&mut recursion.groups) {
        let is_idle = |own: &FunctionId| !recursion.terminates(*own) && !reached.contains(own);
        if group.iter().all(is_idle) && has_solution(cx, recursion, &group) {
            recursion.known.retain(|function, _| !group.contains(function));
            recursion.aside.extend(group);
        } else {
            recursion.groups.push(group);
        }
    }
}

/// Whether the group's own calls descend, or are all tail calls, or are all positive.
fn has_solution(cx: &Context, recursion: &Recursion, group: &[FunctionId]) -> bool {
    let known = group.iter().map(|function| recursion.known.get(function));
    let Some(known) = known.collect::<Option<Vec<_>>>() else { return false };
    let bodies: Vec<Expr> = known.iter().map(|own| own.definition.body).collect();
    known.iter().all(|own| own.descends) || has_only_positive_calls(cx, group, &bodies)
}

/// Between formulas, a tail call is a positive one.
fn has_only_positive_calls(cx: &Context, group: &[FunctionId], bodies: &[Expr]) -> bool {
    let is_call = |term| cx.op(term).function().is_some_and(|own| group.contains(&own));
    let mut calling = FxHashSet::default();
    for term in cx.subterms(bodies) {
        if is_call(term) || cx.args(term).iter().any(|arg| calling.contains(arg)) {
            calling.insert(term);
        }
    }
    let (mut pending, mut seen) =
        (Vec::from_iter(bodies.iter().map(|&body| (body, true))), FxHashSet::default());
    while let Some((term, positive)) = pending.pop() {
        if !calling.contains(&term) || !seen.insert((term, positive)) {
            continue;
        }
        let (op, args) = (cx.op(term), cx.args(term));
        let (fixed, rest) = match op {
            Op::Not | Op::And | Op::Or | Op::Forall => args.split_at(0),
            Op::Ite => args.split_at(1),
            _ if is_call(term) && positive => args.split_at(args.len()),
            _ => return false,
        };
        if fixed.iter().any(|arg| calling.contains(arg)) {
            return false;
        }
        pending.extend(rest.iter().map(|&arg| (arg, positive != (op == Op::Not))));
    }
    true
}
