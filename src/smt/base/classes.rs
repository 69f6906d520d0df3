//! Reads a model off a finished search. Different classes get different values.

use batsat::{SolverInterface, lbool};
use rustc_hash::{FxHashMap, FxHashSet};

use super::encode::Encoder;
use crate::limits::Outcome;
use crate::logic::{Graph, Id, IdVec, NodeId, Ref, SortId};
use crate::search::ENode;
use crate::smt::model::Model;
use crate::smt::term::{Op, ValueId, ValueIds};

impl Encoder<'_> {
    pub fn model(&mut self) -> Outcome<Model> {
        let (values, mut model) = (self.class_values()?, Model::default());
        for (&term, &node) in &self.nodes {
            let args =
                self.egraph.nodes[node].args.iter().map(|&arg| values[arg]).collect::<ValueIds>();
            let is_needed = match self.cx.op(term) {
                _ if args.len() != self.cx.args(term).len() => false,
                Op::Selector(constructor, _) => {
                    self.cx.values.as_app(args[0]).is_none_or(|(head, _)| head != constructor)
                }
                op => op.is_partly_free(),
            };
            if is_needed {
                model.set(self.cx.op(term), args, values[node]);
            }
        }
        for (&term, literals) in &self.choices {
            let chosen =
                literals.iter().position(|&literal| self.sat.raw_value_lit(literal) == lbool::TRUE);
            if let (op @ Op::Apply(_), [], Some(chosen)) =
                (self.cx.op(term), self.cx.args(term), chosen)
            {
                let constructor = self.cx.constructors(self.cx.sort(term))[chosen];
                model.set(op, ValueIds::new(), self.cx.values.app(constructor, &[]));
            }
        }
        Ok(model)
    }

    /// Classes without a constructor take the simplest values not yet taken. Where two classes
    /// then come out equal, one of the choices below them is made again.
    fn class_values(&mut self) -> Outcome<IdVec<ENode, ValueId>> {
        let (roots, _) = self.egraph.classes();
        let head = |root: ENode| self.egraph.value(root).map(|value| &self.egraph.nodes[value]);
        let built: Vec<ENode> = roots
            .iter()
            .copied()
            .filter(|&root| matches!(head(root).and_then(|h| h.op), Some(Op::Constructor(_))))
            .collect();
        let literal = |&root: &ENode| {
            if let Op::Literal(value, _) = head(root)?.op? { Some((root, value)) } else { None }
        };
        let mut chosen: FxHashMap<ENode, ValueId> = roots.iter().filter_map(literal).collect();
        let mut unchosen: Vec<ENode> =
            roots.iter().copied().filter(|&root| head(root).is_none()).collect();
        let (mut counters, mut taken): (FxHashMap<SortId, u64>, FxHashSet<(SortId, ValueId)>) =
            Default::default();
        taken.extend(chosen.iter().map(|(&root, &value)| (self.egraph.nodes[root].sort, value)));
        loop {
            for root in unchosen.drain(..) {
                let sort = self.egraph.nodes[root].sort;
                let counter = counters.entry(sort).or_default();
                let value = loop {
                    self.budget.check()?;
                    let value = self.cx.nth_value(sort, std::mem::replace(counter, *counter + 1));
                    if taken.insert((sort, value)) {
                        break value;
                    }
                };
                chosen.insert(root, value);
            }
            let values = self.complete(&built, &chosen);
            let mut owners = FxHashMap::default();
            for &root in &roots {
                let owner =
                    *owners.entry((self.egraph.nodes[root].sort, values[root])).or_insert(root);
                unchosen.extend(self.choice_that_differs(owner, root));
            }
            if unchosen.is_empty() {
                return Ok(values);
            }
            unchosen.sort_unstable();
            unchosen.dedup();
            taken = owners.into_keys().collect();
        }
    }

    fn complete(
        &mut self,
        built: &[ENode],
        chosen: &FxHashMap<ENode, ValueId>,
    ) -> IdVec<ENode, ValueId> {
        let (egraph, mut graph) = (&self.egraph, Graph::default());
        let position =
            |node: ENode| NodeId::new(built.partition_point(|&root| root < egraph.root(node)));
        for entry in
            built.iter().filter_map(|&root| egraph.value(root)).map(|value| &egraph.nodes[value])
        {
            let arg = |&arg: &ENode| {
                chosen
                    .get(&egraph.root(arg))
                    .map_or_else(|| Ref::from(position(arg)), |value| value.as_ref())
            };
            if let Some(Op::Constructor(constructor)) = entry.op {
                graph.add_app(constructor, &entry.args.iter().map(arg).collect::<Vec<_>>());
            }
        }
        let values = self.cx.values.add_graph(&graph);
        egraph
            .nodes
            .ids()
            .map(|node| {
                chosen.get(&egraph.root(node)).copied().unwrap_or_else(|| values[position(node)])
            })
            .collect()
    }

    /// A class without a constructor, at a place where the two classes are not the same.
    fn choice_that_differs(&self, left: ENode, right: ENode) -> Option<ENode> {
        let (mut pending, mut seen) = (vec![(left, right)], FxHashSet::default());
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.egraph.root(left), self.egraph.root(right));
            match (self.egraph.value(left), self.egraph.value(right)) {
                _ if left == right || !seen.insert((left, right)) => {}
                (_, None) => return Some(right),
                (None, _) => return Some(left),
                (Some(a), Some(b)) => pending.extend(
                    self.egraph.nodes[a]
                        .args
                        .iter()
                        .copied()
                        .zip(self.egraph.nodes[b].args.iter().copied()),
                ),
            }
        }
        None
    }
}
