//! All facts as one sentence of the tree language, for when their parts are too hard to solve one
//! by one. The same procedure decides it as would in that language.

use rustc_hash::{FxHashMap, FxHashSet};

use super::translate::{Bound, Obstacle, Translator};
use crate::answer::some_solution;
use crate::limits::Outcome;
use crate::logic::{Graph, Id, IdVec, Node, NodeId, Ref, Spelling, SymbolId};
use crate::smt::model::Model;
use crate::smt::term::{Context, Expr, Has, Op, ValueId, ValueIds};
use crate::solver::store::Snapshot;
use crate::solver::{Goal, Resources, Urgency};

pub(super) enum Overall {
    Unsat,
    Sat(Box<Model>),
    /// The sentence says less than the facts do. It holds under these equations, and they may.
    Suggests(Vec<Expr>),
}

/// `None` if the facts are not about trees alone. Closed terms of other theories are taken to be
/// constants, and uninterpreted sorts to be infinite.
pub(super) fn solve_whole(
    cx: &mut Context,
    facts: &[Expr],
    resources: Resources,
) -> Outcome<Option<Overall>> {
    let mut translator = Translator::new(cx, resources.budget);
    translator.reads_closed_terms = true;
    match translator.whole(facts, resources) {
        Ok(overall) => Ok(Some(overall)),
        Err(Obstacle::NotTrees) => Ok(None),
        Err(Obstacle::Limit(limit)) => Err(limit),
    }
}

impl Translator<'_> {
    fn whole(&mut self, facts: &[Expr], resources: Resources) -> Result<Overall, Obstacle> {
        let parts = facts.iter().map(|&fact| self.formula(fact, Bound::Upper));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        let all = self.formulas.and(parts);
        let solution = self.pose(all, Goal::All, resources, |posed| {
            Ok(some_solution(posed, Urgency::Soonest)?.map(|Snapshot { mut roots, mut graph }| {
                graph.unfold_ground(roots.iter_mut(), posed.setting.ground);
                Snapshot { roots, graph }
            }))
        })?;
        let Some(Snapshot { roots, graph }) = solution else { return Ok(Overall::Unsat) };
        let values = self.values(&graph);
        let pairs = self
            .parameters
            .keys()
            .zip(roots)
            .filter_map(|(&term, root)| Some((term, values[root.node()?])));
        let (pairs, cx): (Vec<(Expr, ValueId)>, _) = (pairs.collect(), &mut *self.cx);
        let is_constant = |term| matches!((cx.op(term), cx.args(term)), (Op::Apply(_), []));
        if pairs.iter().all(|&(term, _)| is_constant(term))
            && !facts.iter().any(|&fact| cx.has(fact, Has::SELECTOR))
        {
            let mut model = Model::default();
            pairs
                .into_iter()
                .for_each(|(term, value)| model.set(cx.op(term), ValueIds::new(), value));
            return Ok(Overall::Sat(Box::new(model)));
        }
        let mut equations = Vec::new();
        for (term, value) in pairs {
            // A number or an element that was picked freely says nothing.
            if cx.values.parts([value]).into_iter().all(|part| cx.values.as_app(part).is_some()) {
                let value = cx.quote(value, cx.sort(term));
                equations.push(cx.equal(term, value));
            }
        }
        Ok(Overall::Suggests(equations))
    }

    /// The value of each node. A leaf gets one that no literal and no other leaf has.
    fn values(&mut self, graph: &Graph) -> IdVec<NodeId, ValueId> {
        let value = |(&symbol, &literal)| match self.cx.op(literal) {
            Op::Literal(value, _) => Some((symbol, value)),
            _ => None,
        };
        let literals: FxHashMap<SymbolId, ValueId> =
            self.literals.iter().filter_map(value).collect();
        let taken: FxHashSet<ValueId> = literals.values().copied().collect();
        let Context { sorts, values, .. } = &mut *self.cx;
        let (mut atoms, mut next) = (IdVec::<NodeId, Option<ValueId>>::default(), 0);
        for node in graph.ids() {
            atoms.push(match graph.node(node) {
                Node::Leaf { sort, .. } => loop {
                    let value = values.nth_value(sorts, sort, next);
                    next += 1;
                    if !taken.contains(&value) {
                        break Some(value);
                    }
                },
                Node::App { symbol, .. } if sorts.symbol(symbol).spelling == Spelling::Only => {
                    Some(values.nth_value(sorts, sorts.symbol(symbol).sort, 0))
                }
                Node::App { symbol, .. } => literals.get(&symbol).copied(),
            });
        }
        let built: Vec<NodeId> = graph.ids().filter(|&node| atoms[node].is_none()).collect();
        let position = |node| NodeId::new(built.partition_point(|&other| other < node));
        let mut trees = Graph::default();
        for &node in &built {
            let Node::App { symbol, .. } = graph.node(node) else { continue };
            let children = graph.children(node).iter().filter_map(|child| child.node());
            let args = children
                .map(|child| atoms[child].map_or(Ref::from(position(child)), ValueId::as_ref));
            trees.add_app(symbol, &args.collect::<Vec<_>>());
        }
        let trees = values.add_graph(&trees);
        graph.ids().map(|node| atoms[node].unwrap_or_else(|| trees[position(node)])).collect()
    }
}
