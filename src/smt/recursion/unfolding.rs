//! The calls that a problem has not yet unfolded: which a model gets wrong, and ways to close them.

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use crate::limits::Outcome;
use crate::smt::axioms::{Origin, Problem};
use crate::smt::base::Base;
use crate::smt::model::{Evaluator, Model};
use crate::smt::term::{
    Class, Context, Expr, Op, Pointwise, Recursion, ValueId, ValueIds, guarded_calls,
};
use crate::smt::tuning::{FEW_CALLS, SMALL_NUMBER, SMALL_SET};

/// A call that matters in the model and has not been unfolded.
pub(crate) struct OpenCall {
    pub term: Expr,
    pub args: ValueIds,
    pub value: ValueId,
    /// Whether the definition gives another value, or none.
    pub is_wrong: bool,
}

/// Unfolds the wrong `calls`, and then the calls that this brings for up to `levels` more
/// levels, as long as they are few.
pub(crate) fn unfold(
    problem: &mut Problem,
    base: &mut Base,
    recursion: &Recursion,
    calls: &[OpenCall],
    levels: usize,
) -> Outcome<bool> {
    let (mut next, mut any): (Vec<Expr>, _) =
        (calls.iter().filter(|call| call.is_wrong).map(|call| call.term).collect(), false);
    for _ in 0..=levels {
        let known = problem.calls.len();
        next.iter().for_each(|&call| problem.queue_unfolding(base, recursion, call));
        any |= problem.add(base, recursion, &[], Origin::Derived)?;
        let new = problem.calls[known..].keys().copied().collect::<Vec<_>>();
        if new.len() > next.len().min(FEW_CALLS) {
            break;
        }
        next = new;
    }
    Ok(any)
}

/// Says that each call not yet unfolded is on a constructor where its recursion ends. A model
/// of that and the facts needs no further trees.
pub(crate) fn closed_off(problem: &Problem, cx: &mut Context, recursion: &Recursion) -> Vec<Expr> {
    let mut facts = Vec::new();
    for (&term, call) in problem.calls.iter().filter(|(_, call)| !call.is_unfolded) {
        let (Op::Apply(function), mut args) = cx.parts(term) else { continue };
        let Some(position) = recursion.structural_argument(function) else { continue };
        let (tree, mut cases) = (args[position], Vec::new());
        // The arguments may hold calls of their own, which a case that ends still has.
        let calls = guarded_calls(cx, term, |_| true).len();
        for constructor in cx.sorts.constructors(cx.sort(tree)).to_vec() {
            let fields = cx.selectors(constructor, tree);
            args[position] = cx.build(Op::Constructor(constructor), &fields);
            let shaped = cx.build(Op::Apply(function), &args);
            let body = recursion.unfold(cx, shaped);
            if guarded_calls(cx, body, |_| true).len() < calls {
                let case = [cx.build(Op::Tester(constructor), &[tree]), cx.equal(term, body)];
                cases.push(cx.and(case));
            }
        }
        let (is_reached, ends) = (cx.or(call.guards.iter().copied()), cx.or(cases));
        facts.push(cx.implies(is_reached, ends));
    }
    facts
}

pub(crate) fn open_calls(
    problem: &Problem,
    base: &mut Base,
    model: &Model,
) -> Outcome<Vec<OpenCall>> {
    let mut tables = Evaluator::by_tables(base.cx, model, base.resources.budget);
    let mut open = Vec::new();
    for (&term, call) in problem.calls.iter().filter(|(_, call)| !call.is_unfolded) {
        let guards =
            call.guards.iter().map(|&guard| tables.truth(guard)).collect::<Result<Vec<_>, _>>()?;
        let args = tables.cx.parts(term).1;
        if let (true, Some(args), Some(value)) = (
            guards.iter().any(|&holds| holds != Some(false)),
            tables.values(&args)?,
            tables.value(term)?,
        ) {
            open.push(OpenCall { term, args, value, is_wrong: true });
        }
    }
    let mut evaluator = base.evaluator(model);
    for call in &mut open {
        if let Op::Apply(function) = evaluator.cx.op(call.term) {
            call.is_wrong = model.partial.contains(&function)
                || evaluator.apply(function, &call.args)? != Some(call.value);
        }
    }
    Ok(open)
}

/// Says that the calls' values are small sets and small numbers, which small trees have. It says
/// nothing if they are already.
pub(crate) fn small_values(cx: &mut Context, calls: &[OpenCall]) -> Vec<Expr> {
    let (mut facts, mut is_needed, mut universes) = (Vec::new(), false, FxHashMap::default());
    for call in calls {
        let sort = cx.sort(call.term);
        if let Some(number) = cx.values.as_number(call.value) {
            is_needed |= *number > RBig::from(SMALL_NUMBER);
            let largest = cx.number(SMALL_NUMBER, sort);
            facts.push(cx.build(Op::AtMost, &[call.term, largest]));
        } else if let (Class::Array(element, _), true) =
            (cx.sorts.class(sort), cx.sorts.is_set(sort))
        {
            is_needed |= call.is_wrong;
            let universe = *universes.entry(sort).or_insert_with(|| {
                (0..SMALL_SET).fold(cx.build(Op::ConstArray(sort), &[Expr::FALSE]), |set, _| {
                    let member = cx.constant("member", element);
                    cx.build(Op::Store, &[set, member, Expr::TRUE])
                })
            });
            let inside = cx.build(Op::Map(Pointwise::And), &[call.term, universe]);
            facts.push(cx.equal(inside, call.term));
        }
    }
    if is_needed { facts } else { Vec::new() }
}
