//! Clause-learning search for problems without quantifiers: CDCL(T) on batsat, with congruence
//! closure over constructors, selectors and free functions as the theory.

use batsat::{SolverInterface, lbool};

use super::branches::common_equations;
use super::encode::Encoder;
use super::symmetry::analyse;
use crate::limits::{Budget, Outcome};
use crate::smt::model::Model;
use crate::smt::term::{Context, Expr, Has, Op, Rewritten};

/// A model of the closed `assertions`, or `None` if they have none. They have no quantifier and
/// no call of a `define-fun`. Any arithmetic in them is taken as uninterpreted.
pub(crate) fn solve_ground(
    cx: &mut Context,
    assertions: &[Expr],
    budget: &Budget,
) -> Outcome<Option<Model>> {
    let mut facts: Vec<Expr> =
        assertions.iter().flat_map(|&assertion| cx.conjuncts(assertion, true)).collect();
    name_infinite_values(cx, &mut facts);
    facts.extend(common_equations(cx, &facts));
    let symmetry = analyse(cx, &facts, budget)?;
    if let Some(relaxed) = symmetry.relaxed
        && search(cx, &relaxed, budget)?.is_none()
    {
        return Ok(None);
    }
    facts.extend(symmetry.breaking);
    search(cx, &facts, budget)
}

/// The search takes a literal to differ from every constructor term, and an infinite tree does not.
/// So each becomes a constant, with the equations of which it is the one solution.
fn name_infinite_values(cx: &mut Context, facts: &mut Vec<Expr>) {
    let is_infinite = |cx: &Context, term: Expr| matches!(cx.op(term), Op::Literal(value, _) if cx.values.is_infinite(value));
    let mut pending = cx.subterms_where(facts, |term| cx.has(term, Has::CODATA));
    let mut names = Rewritten::default();
    while let Some(literal) = pending.pop() {
        if is_infinite(cx, literal) && !names.contains_key(&literal) {
            let (name, opened) = (cx.constant("tree", cx.sort(literal)), cx.opened(literal));
            names.insert(literal, name);
            pending.extend(cx.args(opened));
            facts.push(cx.equal(name, opened));
        }
    }
    if !names.is_empty() {
        let all = cx.and(facts.drain(..));
        let all = cx.replace(all, names);
        *facts = cx.conjuncts(all, true);
    }
}

fn search(cx: &mut Context, facts: &[Expr], budget: &Budget) -> Outcome<Option<Model>> {
    let mut encoder = Encoder::new(cx, budget);
    facts.iter().try_for_each(|&fact| encoder.assert(fact))?;
    loop {
        let verdict = encoder.sat.solve_limited_preserving_trail_th(&mut encoder.egraph, &[]);
        budget.poll()?;
        if verdict != lbool::TRUE {
            return Ok(None);
        }
        // Terms and atoms can only be added between searches. Saved phases make the next one quick.
        let (unsplit, bisimilar) = (encoder.classes_to_split(), encoder.egraph.bisimilar_classes());
        if unsplit.is_empty() && bisimilar.is_empty() {
            return encoder.model().map(Some);
        }
        encoder.sat.pop_model(&mut encoder.egraph);
        unsplit.into_iter().try_for_each(|term| encoder.split(term))?;
        for (left, right, reasons) in bisimilar {
            let equal = encoder.equal_nodes(left, right);
            encoder.clause(reasons.into_iter().map(|reason| !reason).chain([equal]));
        }
    }
}
