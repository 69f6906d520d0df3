//! Cycles through constructors: a conflict for datatypes, and a source of equations for
//! codatatypes.

use batsat::Lit;
use rustc_hash::{FxHashMap, FxHashSet};

use super::egraph::{Conflict, Egraph};
use super::node::{ENode, Head};
use super::tuning::{MOST_LEMMAS, QUICK_LOOK};
use crate::limits::spend;
use crate::logic::{Graph, Id, IdVec, NodeId, Ref, minimise};

impl Egraph {
    pub(super) fn check_acyclic(&mut self, thorough: bool) -> Result<(), Conflict> {
        self.stamp += 2;
        let (entered, left, mut steps) = (self.stamp - 1, self.stamp, 0);
        // Each constructor term on the way down, and how many of its arguments have been taken.
        let mut path: Vec<(ENode, usize)> = Vec::new();
        while let Some(suspect) = self.suspects.pop() {
            let mut next = Some(suspect);
            while thorough || steps < QUICK_LOOK {
                steps += 1;
                if let Some(value) = next
                    .and_then(|node| self.value(node))
                    .filter(|&value| self.nodes[value].well_founded)
                {
                    if self.nodes[value].stamp == entered {
                        let cycle = path
                            .iter()
                            .skip_while(|step| step.0 != value)
                            .map(|&(node, taken)| self.nodes[node].args[taken - 1]);
                        return Err((
                            cycle.filter_map(|arg| Some([arg, self.value(arg)?])).collect(),
                            None,
                        ));
                    } else if self.nodes[value].stamp != left {
                        self.nodes[value].stamp = entered;
                        path.push((value, 0));
                    }
                }
                let Some((node, taken)) = path.pop() else { break };
                next = self.nodes[node].args.get(taken).copied();
                match next {
                    Some(_) => path.push((node, taken + 1)),
                    None => self.nodes[node].stamp = left,
                }
            }
        }
        spend(steps);
        Ok(())
    }

    /// The classes, and each node's position among them.
    pub fn classes(&self) -> (Vec<ENode>, IdVec<ENode, NodeId>) {
        let roots: Vec<ENode> = self.nodes.ids().filter(|&node| self.root(node) == node).collect();
        let position = |node| NodeId::new(roots.partition_point(|&root| root < self.root(node)));
        let positions = self.nodes.ids().map(position).collect();
        (roots, positions)
    }

    /// Pairs of classes that are the same infinite tree, with the literals that make them so.
    pub(super) fn bisimilar_classes(&mut self) -> Vec<(ENode, ENode, Vec<Lit>)> {
        if self.nodes.iter().all(|entry| entry.well_founded) {
            return Vec::new();
        }
        let ((roots, positions), mut graph) = (self.classes(), Graph::default());
        for &root in &roots {
            match self.value(root).map(|value| (self.nodes[value].head, &self.nodes[value].args)) {
                Some((Some(Head::Constructor(symbol) | Head::Tree(symbol)), args)) => graph
                    .add_app(
                        symbol,
                        &args.iter().map(|&arg| Ref::from(positions[arg])).collect::<Vec<_>>(),
                    ),
                _ => graph.add_leaf(self.nodes[root].sort, false),
            };
        }
        let (image, mut first) = (minimise(&graph).1, FxHashMap::default());
        let twins = roots
            .iter()
            .map(|&root| (*first.entry(image.of_node(positions[root])).or_insert(root), root));
        let twins: Vec<(ENode, ENode)> =
            twins.filter(|(first, root)| first != root).take(MOST_LEMMAS).collect();
        twins
            .into_iter()
            .map(|(left, right)| (left, right, self.explain_bisimilar(left, right)))
            .collect()
    }

    fn explain_bisimilar(&mut self, left: ENode, right: ENode) -> Vec<Lit> {
        let (mut pending, mut seen, mut pairs) =
            (vec![(left, right)], FxHashSet::default(), Vec::new());
        while let Some((left, right)) = pending.pop() {
            match (self.value(left), self.value(right)) {
                (Some(a), Some(b)) if a != b => {
                    pairs.extend([[left, a], [right, b]]);
                    if seen.insert((a, b)) {
                        let [left, right] =
                            [a, b].map(|node| self.nodes[node].args.iter().copied());
                        pending.extend(left.zip(right));
                    }
                }
                _ => pairs.push([left, right]),
            }
        }
        self.explain(pairs, usize::MAX);
        self.reasons.clone()
    }
}
