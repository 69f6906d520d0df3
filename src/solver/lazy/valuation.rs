//! A tree for each term that a model's justification is about.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::Clauses;
use super::samples::Sampler;
use super::schemas::{Dag, Prop, PropData, TreeId};
use crate::limits::{Budget, Outcome, spend};
use crate::logic::{FxIndexSet, Graph, Id, IdVec, Image, Node, NodeId, Ref, minimise};
use crate::search::Outline;
use crate::solver::store::Snapshot;

pub(super) struct Valuation {
    /// Minimal, so equal trees have one node. Its leaves are of open sorts, and stand for trees with
    /// symbols of their own.
    pub graph: Graph,
    values: FxHashMap<TreeId, NodeId>,
    /// The terms for which the model gives no constructor, and whether it says they are finite.
    pub open: FxHashMap<TreeId, Option<bool>>,
    /// The node of the arguments that a node is, for those that any clause is about.
    pub origins: FxHashMap<NodeId, NodeId>,
}

impl Clauses<'_> {
    /// Gives `terms` their places. That may add clauses, so it comes before the search.
    pub fn prepare(&mut self, dag: &Dag, terms: &[TreeId]) {
        terms.iter().for_each(|&term| _ = self.spot(dag, term));
    }

    /// Values for the prepared `terms`, and for those in `atoms`, under which the atoms hold. `None`
    /// if the model has none, and then there are new clauses.
    pub fn valuation(
        &mut self,
        dag: &Dag,
        atoms: &[Prop],
        terms: &[TreeId],
        budget: &Budget,
    ) -> Outcome<Option<Valuation>> {
        let mut all: FxIndexSet<TreeId> = terms.iter().copied().collect();
        for &atom in atoms {
            match *dag.prop(atom) {
                PropData::Is(_, tree) | PropData::Finite(tree) => all.extend([tree]),
                PropData::Equal(left, right) => all.extend([left, right]),
                _ => {}
            }
        }
        all.retain(|&tree| self.existing_spot(tree).is_some());
        let known = self.known_spots.ids().filter_map(|node| Some((node, self.known_spots[node]?)));
        let (known, known_spots): (Vec<_>, Vec<_>) = known.unzip();
        let spots = all.iter().filter_map(|&tree| self.existing_spot(tree)).chain(known_spots);
        let Some(outline) = self.places.read(&spots.collect::<Vec<_>>()) else { return Ok(None) };
        let sides = |&atom: &Prop| match *dag.prop(atom) {
            PropData::Equal(left, right) if !atom.is_positive() => Some(
                [all.get_index_of(&left)?, all.get_index_of(&right)?].map(|at| outline.roots[at]),
            ),
            _ => None,
        };
        let apart: Vec<[NodeId; 2]> = atoms.iter().filter_map(sides).collect();
        let (graph, image) = filled(dag, &outline, &apart, budget)?;
        let roots = || all.iter().copied().zip(outline.roots.iter().copied());
        let open =
            roots().filter(|&(_, node)| matches!(outline.graph.node(node), Node::Leaf { .. }));
        let origins = outline.roots[all.len()..].iter().map(|&node| image.of_node(node)).zip(known);
        Ok(Some(Valuation {
            graph,
            values: roots().map(|(tree, node)| (tree, image.of_node(node))).collect(),
            open: open.map(|(tree, node)| (tree, outline.finite[node])).collect(),
            origins: origins.collect(),
        }))
    }
}

/// Gives the leaves of closed sorts their simplest values, and then others until each pair that is
/// to be `apart` differs.
fn filled(
    dag: &Dag,
    outline: &Outline,
    apart: &[[NodeId; 2]],
    budget: &Budget,
) -> Outcome<(Graph, Image)> {
    let closed = |node| match outline.graph.node(node) {
        Node::Leaf { sort, .. } if dag.signature.sort(sort).is_closed() => Some(sort),
        _ => None,
    };
    let (mut variants, mut latest) =
        (IdVec::<NodeId, u32>::filled(outline.graph.nodes.len(), 0), 0);
    loop {
        budget.check()?;
        let mut sampler = Sampler::new(dag.signature, outline.graph.clone());
        for node in outline.graph.ids() {
            closed(node)
                .into_iter()
                .for_each(|sort| sampler.fill(node, sort, outline.finite[node], variants[node]));
        }
        let ((graph, image), mut changed) = (minimise(&sampler.graph), FxHashSet::default());
        for &[left, right] in
            apart.iter().filter(|pair| image.of_node(pair[0]) == image.of_node(pair[1]))
        {
            let leaves = differing_leaves(&outline.graph, left, right);
            if !leaves.iter().any(|leaf| changed.contains(leaf)) {
                let leaves = leaves.into_iter().filter(|&leaf| closed(leaf).is_some());
                let leaf =
                    leaves.min_by_key(|&leaf| variants[leaf]).expect("the search kept them apart");
                latest += 1;
                variants[leaf] = latest;
                changed.insert(leaf);
            }
        }
        if changed.is_empty() {
            return Ok((graph, image));
        }
    }
}

/// The leaves at one position at which the two trees have different nodes.
fn differing_leaves(graph: &Graph, left: NodeId, right: NodeId) -> Vec<NodeId> {
    let (mut pending, mut seen) = (vec![[left, right]], FxHashSet::default());
    while let Some(pair @ [left, right]) = pending.pop() {
        let is_leaf = |node: &NodeId| matches!(graph.node(*node), Node::Leaf { .. });
        if left != right && pair.iter().any(is_leaf) {
            return pair.into_iter().filter(is_leaf).collect();
        } else if left != right && seen.insert(pair) {
            let children = graph.children(left).iter().zip(graph.children(right));
            pending
                .extend(children.filter_map(|(left, right)| Some([left.node()?, right.node()?])));
        }
    }
    Vec::new()
}

impl Valuation {
    pub fn value(&self, tree: TreeId) -> Option<NodeId> {
        self.values.get(&tree).copied()
    }

    /// The values of `terms`, numbered in an order that depends on those values alone.
    pub fn snapshot(&self, terms: &[TreeId]) -> Snapshot {
        let (mut snapshot, mut found) = (Snapshot::default(), FxIndexSet::default());
        let number =
            |found: &mut FxIndexSet<_>, node| Ref::from(NodeId::new(found.insert_full(node).0));
        snapshot.roots = terms.iter().map(|term| number(&mut found, self.values[term])).collect();
        while let Some(&node) = found.get_index(snapshot.graph.nodes.len()) {
            let children = self.graph.children(node).iter().filter_map(|child| child.node());
            let args: Vec<Ref> = children.map(|child| number(&mut found, child)).collect();
            match self.graph.node(node) {
                Node::Leaf { sort, finite } => snapshot.graph.add_leaf(sort, finite),
                Node::App { symbol, .. } => snapshot.graph.add_app(symbol, &args),
            };
        }
        spend(2 * found.len());
        snapshot
    }
}
