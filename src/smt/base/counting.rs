//! Finds terms that are to differ though they have too few values, wherever the facts say so.

use crate::limits::{Budget, Outcome};
use crate::logic::{FxIndexMap, SortId, closure};
use crate::search::{Comparisons, Crowd};
use crate::smt::term::{Context, Expr, Op};

/// A term, or a constructor that need not be one yet.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Counted {
    Term(Expr),
    Constant(Op),
}

/// It makes no term, so the search goes as it would have without it.
pub(super) fn crowds(
    cx: &Context,
    facts: &[Expr],
    budget: &Budget,
) -> Outcome<Vec<Crowd<Counted>>> {
    let signed = closure(facts.iter().map(|&fact| (fact, true)), |(formula, holds), found| {
        if let op @ (Op::Not | Op::And | Op::Or) = cx.op(formula) {
            found.extend(cx.args(formula).iter().map(|&arg| (arg, holds != (op == Op::Not))));
        }
    });
    let mut by_sort: FxIndexMap<SortId, Comparisons<Counted>> = FxIndexMap::default();
    for (formula, holds) in signed {
        let (left, right) = match (cx.op(formula), cx.args(formula)) {
            (Op::Equal, &[left, right]) => (left, Counted::Term(right)),
            (Op::Tester(own), &[left]) if cx.sorts.fields(own).is_empty() => {
                (left, Counted::Constant(Op::Constructor(own)))
            }
            _ => continue,
        };
        by_sort.entry(cx.sort(left)).or_default().add(Counted::Term(left), right, holds);
    }
    let mut crowds = Vec::new();
    for (sort, comparisons) in by_sort {
        crowds.extend(comparisons.crowds(cx.sorts.census(sort).values, budget)?);
    }
    Ok(crowds)
}

pub(super) fn counting_lemma(cx: &mut Context, crowd: &Crowd<Counted>) -> Expr {
    let mut equal = |left, right| {
        let [left, right] = [left, right].map(|own| match own {
            Counted::Term(term) => term,
            Counted::Constant(op) => cx.build(op, &[]),
        });
        cx.equal(left, right)
    };
    let (mut ways, homes) = crowd.lemma(&mut equal);
    for home in homes {
        let housed = cx.or(home);
        ways.push(cx.not(housed));
    }
    cx.or(ways)
}
