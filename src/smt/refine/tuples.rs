//! Looks for a model of the goal in an algebra of tuples: one in which equal tuples are equal
//! elements.

use crate::limits::Outcome;
use crate::smt::axioms::gate::Algebra;
use crate::smt::axioms::{Origin, Problem};
use crate::smt::base::{Base, Question};
use crate::smt::model::{Model, Verdict};
use crate::smt::term::{Context, Expr, Exprs, Op, Recursion};
use crate::smt::tuning::TUPLE_TERMS;

pub(super) fn model(
    base: &mut Base,
    recursion: &Recursion,
    problem: &Problem,
    algebra: &Algebra,
) -> Outcome<Option<Model>> {
    let (cx, constructor, coordinates) =
        (&mut *base.cx, algebra.constructor(), algebra.coordinates());
    let mut terms = cx.subterms(&problem.goal);
    terms.retain(|&term| cx.sort(term) == cx.functions[constructor].result && cx.is_closed(term));
    if terms.len() > TUPLE_TERMS {
        return Ok(None);
    }
    let tuple = |cx: &mut Context, term: Expr| {
        coordinates.iter().map(|own| cx.build(Op::Apply(own.0), &[term])).collect::<Exprs>()
    };
    let mut facts = problem.goal.clone();
    for (position, &term) in terms.iter().enumerate() {
        let own = tuple(cx, term);
        for &other in &terms[..position] {
            let theirs = tuple(cx, other);
            let (same_tuple, same) = (cx.all_equal(&own, &theirs), cx.equal(term, other));
            facts.push(cx.implies(same_tuple, same));
        }
        if cx.op(term) == Op::Apply(constructor) {
            let [left, right] = [0, 1].map(|side| tuple(cx, cx.args(term)[side]));
            let combined: Exprs = coordinates
                .iter()
                .zip(left.into_iter().zip(right))
                .map(|(own, (a, b))| cx.instantiate(&own.1, &[a, b]))
                .collect();
            facts.push(cx.all_equal(&own, &combined));
        }
    }
    let mut tagged = Problem::default();
    tagged.add(base, recursion, &facts, Origin::Input)?;
    Ok(match base.solve(&tagged.goal, Question::ASIDE)? {
        Verdict::Sat(model) => Some(Model { witnesses: problem.witnesses.clone(), ..*model }),
        _ => None,
    })
}
