//! Clause-learning search for problems without quantifiers: CDCL(T) on batsat, with congruence
//! closure over constructors, selectors and free functions as the theory.

mod cycles;
mod egraph;
mod encode;
mod lemmas;
mod model;
mod symmetry;

use batsat::{SolverInterface, lbool};

use crate::expr::context::{Context, Expr};
use crate::expr::model::Model;
use crate::limits::{Budget, Limit};
use encode::Encoder;

/// A model of the closed `assertions`, or `None` if they have none. They have no quantifier and
/// no call of a `define-fun`. Any arithmetic in them is taken as uninterpreted.
pub(crate) fn solve(
    cx: &mut Context,
    assertions: &[Expr],
    budget: &Budget,
) -> Result<Option<Model>, Limit> {
    let mut facts: Vec<Expr> =
        assertions.iter().flat_map(|&assertion| cx.conjuncts(assertion, true)).collect();
    facts.extend(lemmas::common_equations(cx, &facts));
    let symmetry = symmetry::analyse(cx, &facts, budget)?;
    if let Some(relaxed) = symmetry.relaxed
        && search(cx, &relaxed, budget)?.is_none()
    {
        return Ok(None);
    }
    facts.extend(symmetry.breaking);
    search(cx, &facts, budget)
}

fn search(cx: &mut Context, facts: &[Expr], budget: &Budget) -> Result<Option<Model>, Limit> {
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
