//! Reading terms back out of a store: what was added since a mark, or what a child can see.

use smallvec::SmallVec;

use super::cells::{Cells, Change, Mark};
use super::pattern::{Pattern, Slot};
use crate::limits::spend;
use crate::logic::{Args, Graph, Id, Node, NodeId, Ref, minimise};
use crate::normalize::Setting;
use crate::solver::tuning::SMALL_GRAPH;

/// The slot by which a pattern's holes know each leaf of the store that the pattern reaches.
pub(crate) type LeafNames = SmallVec<[(NodeId, Slot); 4]>;

/// Some terms of a store, apart from it. Its leaves are the variables of a child's answer.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Snapshot {
    pub roots: SmallVec<[Ref; 4]>,
    pub graph: Graph,
}

/// The buffers of a [`Walk`], kept from one to the next.
#[derive(Default)]
pub(super) struct Scratch {
    graph: Graph,
    path: Vec<(NodeId, usize)>,
}

/// One copy of some terms out of the cells. It changes nothing that they say.
pub(crate) struct Walk<'w, 'e> {
    cells: &'w mut Cells<'e>,
    graph: &'w mut Graph,
    path: &'w mut Vec<(NodeId, usize)>,
    entered: u32,
    left: u32,
    /// Past this many nodes, subterms are cut off and become leaves.
    most_nodes: usize,
    /// Each leaf of the copy, after the cell it stands for.
    leaves: SmallVec<[(NodeId, NodeId); 4]>,
    shared: bool,
    cyclic: bool,
}

impl<'w, 'e> Walk<'w, 'e> {
    #[inline]
    pub(super) fn new(cells: &'w mut Cells<'e>, Scratch { graph, path }: &'w mut Scratch) -> Self {
        graph.nodes.clear();
        graph.args.clear();
        let ((entered, left), most_nodes, leaves) =
            (cells.new_stamps(), usize::MAX, SmallVec::new());
        Walk { cells, graph, path, entered, left, most_nodes, leaves, shared: false, cyclic: false }
    }

    /// Rule 13: what the store has added since `mark` about the older variables that `keep`
    /// accepts. All else is existentially quantified, and dropped if it is unreachable.
    pub fn added_since(
        &mut self,
        mark: Mark,
        keep: impl Fn(NodeId) -> bool,
        names: &mut LeafNames,
    ) -> Pattern {
        let mut changes = SmallVec::<[Change; 4]>::new();
        self.cells
            .changes(mark)
            .filter(|change| keep(change.leaf))
            .for_each(|change| changes.push(change));
        if changes.len() > 1 {
            changes.sort_unstable_by_key(|change| (change.leaf, !change.marked));
            changes.dedup_by_key(|change| change.leaf);
        }
        let is_free = |cell| mark.precedes(cell) && keep(cell);

        let mut pattern = Pattern::default();
        let mut unbound: SmallVec<[(NodeId, Change); 4]> = SmallVec::new();
        for &change in &changes {
            let value = self.cells.find(change.leaf.into());
            match value.node().filter(|&cell| self.cells.is_leaf(cell)) {
                Some(leaf) => unbound.push((leaf, change)),
                None => pattern.roots.push((Slot::outer(change.leaf), self.copy(value))),
            }
        }
        unbound.sort_unstable_by_key(|&(leaf, change)| (leaf, change.leaf));
        for class in unbound.chunk_by(|a, b| a.0 == b.0) {
            let (leaf, first) = class[0];
            let was_finite = self.cells[first.leaf].finite && !first.marked;
            let alone = class.len() == 1 && !is_free(leaf) && self.cells[leaf].stamp != self.left;
            if alone && was_finite == self.cells[leaf].finite {
                // Equal only to a variable that goes away, which says nothing.
                names.push((leaf, Slot::outer(first.leaf)));
                continue;
            }
            let copy = self.copy(leaf.into());
            let others = class.iter().filter(|(_, change)| change.leaf != leaf);
            pattern.roots.extend(others.map(|(_, change)| (Slot::outer(change.leaf), copy)));
        }
        if !self.graph.nodes.is_empty() {
            let graph = &*self.graph;
            let graph = if self.cyclic || self.shared && graph.nodes.len() > SMALL_GRAPH {
                let (graph, image) = minimise(graph);
                pattern.roots.iter_mut().for_each(|(_, root)| *root = image.of(*root));
                self.leaves.iter_mut().for_each(|(_, leaf)| *leaf = image.of_node(*leaf));
                graph
            } else {
                Graph {
                    nodes: SmallVec::from_slice(&graph.nodes),
                    args: SmallVec::from_slice(&graph.args),
                }
            };
            pattern.graph = Some(Box::new(graph));
            for &(cell, leaf) in &self.leaves {
                names.push((cell, Slot::local(leaf)));
                if is_free(cell) {
                    pattern.roots.push((Slot::outer(cell), leaf.into()));
                }
            }
            pattern.roots.sort_unstable_by_key(|&(slot, _)| slot);
        }
        debug_assert!(pattern.is_well_formed());
        pattern
    }

    /// The values of `terms` in about `most_nodes` nodes, and the term that each node stands for.
    /// Cutting a value short only tells a child less than it might have known.
    pub fn snapshot(&mut self, terms: &[Ref], most_nodes: usize) -> (Snapshot, Vec<Ref>) {
        self.most_nodes = most_nodes;
        let roots = terms.iter().map(|&term| self.copy(term)).collect();
        let graph = self.graph.clone();
        // An answer mentions leaves only, so the other entries are never read.
        let mut origins: Vec<Ref> = graph.ids().map(Ref::from).collect();
        for &(cell, leaf) in &self.leaves {
            origins[leaf.index()] = cell.into();
        }
        (Snapshot { roots, graph }, origins)
    }

    /// Copies `term` depth first. A node that turns out to be ground moves to the shared table.
    #[inline]
    fn copy(&mut self, term: Ref) -> Ref {
        let term = self.cells.find(term);
        let Some(root) = term.node() else { return term };
        self.arrive(root);
        while let Some((cell, position)) = self.path.pop() {
            match self.cells.children(cell).get(position).copied() {
                Some(child) => {
                    self.path.push((cell, position + 1));
                    if let Some(child) = self.cells.find(child).node() {
                        self.arrive(child);
                    }
                }
                None => self.leave(cell),
            }
        }
        self.cells[root].copy
    }

    #[inline]
    fn arrive(&mut self, cell: NodeId) {
        spend(1);
        let seen = self.cells[cell];
        if seen.stamp == self.entered || seen.stamp == self.left {
            self.shared |= !seen.copy.is_ground();
            self.cyclic |= seen.stamp == self.entered;
            return;
        }
        let copy = NodeId::new(self.graph.nodes.len());
        self.cells[cell].copy = copy.into();
        if self.cells.is_leaf(cell) || copy.index() >= self.most_nodes {
            let sort = self.cells.sort_id(cell);
            self.graph.add_leaf(sort, seen.finite);
            self.cells[cell].stamp = self.left;
            self.leaves.push((cell, copy));
        } else {
            self.graph.nodes.push(seen.node);
            self.cells[cell].stamp = self.entered;
            self.path.push((cell, 0));
        }
    }

    #[inline]
    fn leave(&mut self, cell: NodeId) {
        self.cells[cell].stamp = self.left;
        let (Node::App { symbol, args }, Some(copy)) =
            (self.cells[cell].node, self.cells[cell].copy.node())
        else {
            return;
        };
        let start = self.graph.args.len();
        for position in args.range() {
            let child = self.cells.find(self.cells.args[position]);
            self.graph.args.push(child.node().map_or(child, |child| self.cells[child].copy));
        }
        let graph = &mut *self.graph;
        if graph.args[start..].iter().all(|arg| arg.is_ground()) {
            // Nothing below it left a node behind, so its own node is the last.
            let Setting { signature, ground, .. } = self.cells.setting;
            self.cells[cell].copy = ground.intern(signature, symbol, &graph.args[start..]);
            graph.nodes.pop();
            graph.args.truncate(start);
        } else {
            graph.nodes[copy.index()] =
                Node::App { symbol, args: Args::new(start, args.range().len()) };
        }
    }
}
