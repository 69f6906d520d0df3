//! The search for a model in which the uninterpreted sorts are small.

use crate::logic::{FxIndexMap, SortId, closure, product};
use crate::smt::axioms::{Axiom, Problem};
use crate::smt::term::{Class, Context, Expr, Exprs, Op};
use crate::smt::tuning::FINITE_INSTANCES;

/// The constants that make up each such sort. With none, nothing is confined.
#[derive(Default)]
pub(super) struct Elements {
    of_sort: FxIndexMap<SortId, Exprs>,
    /// How many of the problem's terms have been confined to them.
    confined: usize,
}

/// The uninterpreted sorts that the variables of `axioms` range over, or have inside them.
pub(super) fn quantified_sorts(cx: &Context, axioms: &[Axiom]) -> Vec<SortId> {
    let bodies: Vec<Expr> = axioms.iter().map(|axiom| axiom.body).collect();
    let mut variables = cx.subterms(&bodies);
    variables.retain(|&term| matches!(cx.op(term), Op::Variable(_)));
    let sorts = variables.into_iter().map(|variable| cx.sort(variable));
    let mut sorts = closure(sorts, |sort, found| found.extend(cx.sorts.parts_of(sort)));
    sorts.retain(|&sort| cx.sorts.class(sort) == Class::Uninterpreted);
    sorts.sort_unstable();
    sorts
}

impl Elements {
    pub fn new(cx: &mut Context, sorts: &[SortId], size: usize) -> Self {
        let elements = |&sort| (sort, (0..size).map(|_| cx.constant("element", sort)).collect());
        Elements { of_sort: sorts.iter().map(elements).collect(), confined: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.of_sort.is_empty()
    }

    /// The goal, and all instances of the axioms that range over the elements, unless they are
    /// many.
    pub fn instances(&self, cx: &mut Context, problem: &Problem) -> Option<Vec<Expr>> {
        let mut instances = problem.goal.clone();
        for axiom in &problem.axioms {
            let column = |&variable| Some(&self.of_sort.get(&cx.sort(variable))?[..]);
            let columns: Option<Vec<&[Expr]>> = axiom.variables.iter().map(column).collect();
            for terms in columns.into_iter().flat_map(product) {
                instances.push(axiom.instance(cx, &Exprs::from_iter(terms.into_iter().copied())));
                if instances.len() > FINITE_INSTANCES {
                    return None;
                }
            }
        }
        Some(instances)
    }

    /// Says that each new term of the problem is made of the elements. `None` if no term is new.
    pub fn confine(&mut self, cx: &mut Context, problem: &Problem) -> Option<Vec<Expr>> {
        if self.is_empty() || self.confined == problem.terms.len() {
            return None;
        }
        let mut pending = Vec::from_iter(problem.terms[self.confined..].iter().copied());
        let mut facts = Vec::new();
        self.confined = problem.terms.len();
        while let Some(term) = pending.pop() {
            let sort = cx.sort(term);
            if let Some(elements) = self.of_sort.get(&sort) {
                let cases: Exprs = elements.iter().map(|&one| cx.equal(term, one)).collect();
                facts.push(cx.or(cases));
            } else if cx.sorts[sort].has_uninterpreted && !cx.sorts.census(sort).recursive {
                let constructors = cx.sorts.constructors(sort).to_vec().into_iter();
                pending
                    .extend(constructors.flat_map(|constructor| cx.selectors(constructor, term)));
            }
        }
        Some(facts)
    }
}
