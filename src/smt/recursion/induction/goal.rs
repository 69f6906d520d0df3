//! Facts that are to be refuted, and the steps that keep a model of them.

use rustc_hash::FxHashSet;

use super::hypothesis::Hypothesis;
use super::simplify::Unfolder;
use crate::smt::term::{Class, Context, Expr, Exprs, FunctionId, Op, Rewritten};
use crate::smt::tuning::SIMPLIFYING_PASSES;

/// All its formulas are closed, and have no quantifier and no call of a `define-fun`.
#[derive(Clone, Default)]
pub(super) struct Subgoal {
    pub facts: Vec<Expr>,
    /// Instances of hypotheses and axioms. They help to refute the facts, and lead to no case.
    pub instances: Vec<Expr>,
    pub hypothesis: Option<Hypothesis>,
}

/// The constants that definitions and axioms depend on. Only the others are a goal's *unknowns*.
#[derive(Default)]
pub(super) struct Rigid(pub FxHashSet<FunctionId>);

impl Rigid {
    pub fn is_unknown(&self, cx: &Context, term: Expr) -> bool {
        let is_free = |own| cx.functions[own].definition.is_none() && !self.0.contains(&own);
        cx.args(term).is_empty() && cx.op(term).function().is_some_and(is_free)
    }
}

impl Subgoal {
    pub fn of(facts: Vec<Expr>) -> Subgoal {
        Subgoal { facts, ..Subgoal::default() }
    }

    fn substitute(&mut self, cx: &mut Context, unknown: Expr, term: Expr) {
        let origins = self.hypothesis.iter_mut().flat_map(|own| &mut own.origins);
        let all = self.facts.iter_mut().chain(&mut self.instances);
        for own in all.chain(origins.map(|origin| &mut origin.1)) {
            *own = cx.replace(*own, [(unknown, term)]);
        }
    }

    /// Simplifies each formula by the other facts, and eliminates the unknowns that they fix.
    pub fn simplify(&mut self, cx: &mut Context, unfolder: &mut Unfolder, rigid: &Rigid) {
        for _ in 0..SIMPLIFYING_PASSES {
            let before = self.facts.clone();
            for _ in 0..before.len() {
                let fact = self.facts.remove(0);
                let fact = unfolder.simplify(cx, fact, &rewrites(cx, &self.facts));
                self.facts.extend(cx.conjuncts(fact, true));
            }
            while let Some((unknown, term)) =
                self.facts.iter().find_map(|&own| fixed(cx, rigid, own))
            {
                self.substitute(cx, unknown, term);
            }
            if self.facts == before || self.facts.contains(&Expr::FALSE) {
                break;
            }
        }
        let known = rewrites(cx, &self.facts);
        for instance in std::mem::take(&mut self.instances) {
            let instance = unfolder.simplify(cx, instance, &known);
            if instance != Expr::TRUE && !self.instances.contains(&instance) {
                self.instances.push(instance);
            }
        }
    }

    /// One goal for each constructor that `tree` may have.
    pub fn by_constructor(&self, cx: &mut Context, rigid: &Rigid, tree: Expr) -> Vec<Subgoal> {
        let constructors = cx.sorts.constructors(cx.sort(tree)).to_vec();
        let case = |constructor| {
            let fields = cx.sorts.fields(constructor).to_vec().into_iter();
            let fields: Exprs = fields.map(|sort| cx.constant("part", sort)).collect();
            let (mut case, built) = (self.clone(), cx.build(Op::Constructor(constructor), &fields));
            case.substitute(cx, tree, built);
            case.facts.extend((!rigid.is_unknown(cx, tree)).then(|| cx.equal(tree, built)));
            case
        };
        constructors.into_iter().map(case).collect()
    }

    /// The term on which the first fact that is no literal has cases.
    pub fn open_case(&self, cx: &Context) -> Option<Expr> {
        self.facts.iter().find_map(|&fact| {
            let atom = if cx.op(fact) == Op::Not { cx.args(fact)[0] } else { fact };
            // Subterms come first, so this one has no cases inside it.
            cx.subterms(&[atom]).into_iter().find_map(|term| {
                let first = *cx.args(term).first()?;
                match cx.op(term) {
                    Op::Ite | Op::And | Op::Or => Some(first),
                    Op::Equal if cx.is_formula(first) => Some(first),
                    Op::Tester(_) | Op::Selector(..) => {
                        Some(first).filter(|&own| !matches!(cx.op(own), Op::Constructor(_)))
                    }
                    _ => None,
                }
                .map(|own| if cx.op(own) == Op::Not { cx.args(own)[0] } else { own })
                .filter(|&own| cx.sorts.class(cx.sort(own)) == Class::Datatype)
            })
        })
    }
}

/// The atoms whose truth `facts` give, and the calls that they equate with a constructor term.
fn rewrites(cx: &Context, facts: &[Expr]) -> Rewritten {
    let mut known = Rewritten::default();
    for &fact in facts {
        match (cx.op(fact), cx.args(fact)) {
            (Op::Not, &[atom]) => known.insert(atom, Expr::FALSE),
            _ if fact <= Expr::TRUE => None,
            _ => known.insert(fact, Expr::TRUE),
        };
        for (call, built) in sides(cx, fact) {
            if matches!((cx.op(call), cx.op(built)), (Op::Apply(_), Op::Constructor(_)))
                && !cx.subterms(&[built]).contains(&call)
            {
                known.insert(call, built);
            }
        }
    }
    known
}

fn sides(cx: &Context, fact: Expr) -> Vec<(Expr, Expr)> {
    match (cx.op(fact), cx.args(fact)) {
        (Op::Equal, &[a, b]) => vec![(b, a), (a, b)],
        _ => Vec::new(),
    }
}

/// An unknown, and a term without it that `fact` says it is.
fn fixed(cx: &Context, rigid: &Rigid, fact: Expr) -> Option<(Expr, Expr)> {
    sides(cx, fact).into_iter().find(|&(unknown, term)| {
        rigid.is_unknown(cx, unknown) && !cx.subterms(&[term]).contains(&unknown)
    })
}
