//! Equations that hold on every branch of a disjunction.
//!
//! Clause learning can only use the atoms that it is given. Without these, a chain of n diamonds
//! `a = b ∧ b = d ∨ a = c ∧ c = d` has 2ⁿ paths to go through.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::logic::FxIndexSet;
use crate::smt::term::{Context, Expr, Op};

pub(super) fn common_equations(cx: &mut Context, facts: &[Expr]) -> Vec<Expr> {
    let mut lemmas = Vec::new();
    for &fact in facts {
        let branches = cx.conjuncts(fact, false);
        if branches.len() < 2 {
            continue;
        }
        // Each term of all branches so far, and a number that terms share if they are always equal.
        let mut common: Option<Vec<(Expr, usize)>> = None;
        for branch in branches {
            let (terms, mut classes) = equal_terms(cx, branch);
            let before =
                common.take().unwrap_or_else(|| terms.iter().map(|&term| (term, 0)).collect());
            let mut numbers = FxHashMap::default();
            let renumber = |(term, old): (Expr, usize)| {
                let key = (old, classes.find_mut(terms.get_index_of(&term)?));
                let next = numbers.len();
                Some((term, *numbers.entry(key).or_insert(next)))
            };
            if common.insert(before.into_iter().filter_map(renumber).collect()).len() < 2 {
                break;
            }
        }
        let mut first = FxHashMap::default();
        for (term, number) in common.into_iter().flatten() {
            lemmas.push(cx.equal(*first.entry(number).or_insert(term), term));
        }
    }
    lemmas.retain(|&lemma| lemma != Expr::TRUE);
    lemmas
}

/// The sides of the equations that hold where `refuted` does not, and which of them are equal.
fn equal_terms(cx: &mut Context, refuted: Expr) -> (FxIndexSet<Expr>, UnionFind<usize>) {
    let equations: Vec<Expr> =
        cx.conjuncts(refuted, false).into_iter().filter(|&part| cx.op(part) == Op::Equal).collect();
    let (mut terms, mut classes) = (FxIndexSet::default(), UnionFind::new(2 * equations.len()));
    for sides in equations.iter().map(|&equation| cx.args(equation)) {
        classes.union(terms.insert_full(sides[0]).0, terms.insert_full(sides[1]).0);
    }
    (terms, classes)
}
