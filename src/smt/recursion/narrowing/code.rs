//! Facts and the definitions that they call, in a form that is quick to evaluate many times.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::{Budget, Outcome};
use crate::logic::{FxIndexSet, Id, IdVec, SortId, id};
use crate::smt::model::{Evaluator, Model};
use crate::smt::term::{Context, Expr, FunctionId, Has, Lambda, Op, Recursion, ValueId};

id! {
    /// A step of a [`Compiled`].
    ActionId
}
id! {
    /// The facts, or a definition, in a [`Compiled`].
    RoutineId
}

pub(super) enum Action {
    Value(ValueId),
    /// A place in the frame: a parameter, or a term that is used twice and evaluated once.
    Parameter(usize),
    Shared(usize, ActionId),
    Call(RoutineId, Box<[ActionId]>),
    /// With the term that it is from, for the sorts.
    Operation(Op, Box<[ActionId]>, Expr),
    /// A quantifier.
    Opaque,
}

pub(super) struct Routine {
    pub root: ActionId,
    pub places: usize,
}

#[derive(Default)]
pub(super) struct Compiled {
    pub steps: IdVec<ActionId, Action>,
    /// The first is the conjunction of the facts.
    pub bodies: IdVec<RoutineId, Routine>,
    /// The sorts of atoms of which more matters than whether two are equal.
    pub measured: FxHashSet<SortId>,
    /// The function of each body but the first.
    functions: FxIndexSet<FunctionId>,
}

impl Compiled {
    pub fn new(
        cx: &mut Context,
        recursion: &Recursion,
        facts: &[Expr],
        budget: &Budget,
    ) -> Outcome<Compiled> {
        let mut code = Compiled::default();
        let known = fixed_values(cx, recursion, facts, budget)?;
        let all = Lambda { parameters: Vec::new(), body: cx.and(facts.iter().copied()) };
        code.add(cx, &all, &known);
        while let Some(&function) = code.functions.get_index(code.bodies.len() - 1)
            && let Some(definition) = &cx.functions[function].definition
        {
            budget.check()?;
            code.add(cx, definition, &FxHashMap::default());
        }
        Ok(code)
    }

    fn add(&mut self, cx: &Context, lambda: &Lambda, known: &FxHashMap<Expr, ValueId>) {
        let is_leaf = |term| known.contains_key(&term) || cx.op(term) == Op::Forall;
        let terms = cx.subterms_where(&[lambda.body], |term| !is_leaf(term));
        let mut uses: FxHashMap<Expr, usize> = FxHashMap::default();
        for &arg in terms.iter().filter(|&&term| !is_leaf(term)).flat_map(|&term| cx.args(term)) {
            *uses.entry(arg).or_default() += 1;
        }
        let (mut done, mut places) = (FxHashMap::default(), lambda.parameters.len());
        for term in terms {
            let (op, mut args) = cx.parts(term);
            if op.is_theory() || known.contains_key(&term) || matches!(op, Op::Literal(..)) {
                self.measured.extend(args.iter().chain([&term]).map(|&own| cx.sort(own)));
            }
            if matches!(op, Op::And | Op::Or) {
                // The order in which guards were read, to show that the definition terminates.
                args.sort_by_key(|&arg| cx.has(arg, Has::RECURSIVE));
            }
            let args = || args.iter().map(|arg| done[arg]).collect();
            let position = lambda.parameters.iter().position(|&own| own == term);
            let step = match (op, known.get(&term), position) {
                (_, Some(&value), _) | (Op::Literal(value, _), ..) => Action::Value(value),
                (.., Some(position)) => Action::Parameter(position),
                (Op::Variable(_) | Op::Forall, ..) => Action::Opaque,
                _ if term <= Expr::TRUE => Action::Value(ValueId::truth(term == Expr::TRUE)),
                (Op::Apply(function), ..) if cx.functions[function].definition.is_some() => {
                    Action::Call(RoutineId::new(1 + self.functions.insert_full(function).0), args())
                }
                _ => Action::Operation(op, args(), term),
            };
            let is_shared = matches!(step, Action::Call(..) | Action::Operation(..))
                && uses.get(&term).is_some_and(|&count| count > 1);
            let mut step = self.steps.push(step);
            if is_shared {
                step = self.steps.push(Action::Shared(places, step));
                places += 1;
            }
            done.insert(term, step);
        }
        self.bodies.push(Routine { root: done[&lambda.body], places });
    }
}

/// The values of the largest calls in `facts` that depend on nothing unknown.
fn fixed_values(
    cx: &mut Context,
    recursion: &Recursion,
    facts: &[Expr],
    budget: &Budget,
) -> Outcome<FxHashMap<Expr, ValueId>> {
    let is_fixed = |term| cx.is_closed(term) && !cx.has(term, Has::DECLARED | Has::QUANTIFIER);
    let is_plain = |term: Expr| {
        let known = cx.op(term).function().and_then(|own| recursion.known.get(&own));
        known.is_none_or(|known| known.terminates && known.uses.is_empty())
    };
    let mut calls = cx.subterms_where(facts, |term| !is_fixed(term));
    calls.retain(|&term| {
        is_fixed(term)
            && cx.has(term, Has::RECURSIVE)
            && cx.subterms(&[term]).into_iter().all(is_plain)
    });
    let (model, mut values) = (Model::default(), FxHashMap::default());
    let mut evaluator = Evaluator::new(cx, &model, budget);
    for call in calls {
        values.extend(evaluator.value(call)?.map(|value| (call, value)));
    }
    Ok(values)
}
