//! Problems without quantifiers, for `search`.

use super::branches::common_equations;
use super::classes::read_model;
use super::encode::Encoder;
use super::symmetry::analyse;
use crate::limits::{Budget, Outcome};
use crate::search::Finding;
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
        match encoder.search.solve(&encoder.cx.sorts.signature, &[])? {
            Finding::Model => return read_model(encoder).map(Some),
            Finding::Core(_) => return Ok(None),
            Finding::Split(nodes) => {
                let terms =
                    encoder.nodes.iter().filter(|(_, node)| nodes.binary_search(node).is_ok());
                let terms: Vec<Expr> = terms.map(|(&term, _)| term).collect();
                terms.into_iter().try_for_each(|term| encoder.split(term))?;
            }
        }
    }
}
