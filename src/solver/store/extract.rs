//! Reading terms back out of a store: what was added since a mark, or what a child can see.

use smallvec::SmallVec;

use super::basic::{Change, Mark, Store};
use crate::limits::spend;
use crate::logic::{Args, Graph, Id, Node, NodeId, Ref, minimise};
use crate::solver::forms::{Pattern, Slot};

/// An acyclic graph this small is not worth minimising.
const SMALL_GRAPH: usize = 16;

/// The slot by which a pattern's holes know each leaf of the store that the pattern reaches.
pub(crate) type LeafNames = SmallVec<[(NodeId, Slot); 4]>;

/// Some terms of a store, apart from it. Its leaves are the variables of a child's answer.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Snapshot {
    pub roots: SmallVec<[Ref; 4]>,
    pub graph: Graph,
}

/// One copy of part of the store into `scratch.graph`.
struct Walk {
    entered: u32,
    left: u32,
    /// Past this many nodes, subterms are cut off and become leaves.
    most_nodes: usize,
    /// Each leaf of the copy, after the cell it stands for.
    leaves: SmallVec<[(NodeId, NodeId); 4]>,
    shared: bool,
    cyclic: bool,
}

impl Store<'_> {
    /// Rule 13: what the store has added since `mark` about the older variables that `keep`
    /// accepts. All else is existentially quantified, and dropped if it is unreachable.
    pub fn added_since(
        &mut self,
        mark: Mark,
        keep: impl Fn(NodeId) -> bool,
        names: &mut LeafNames,
    ) -> Pattern {
        let mut changes = SmallVec::<[Change; 4]>::new();
        self.changes(mark)
            .filter(|change| keep(change.leaf))
            .for_each(|change| changes.push(change));
        if changes.len() > 1 {
            changes.sort_unstable_by_key(|change| (change.leaf, !change.marked));
            changes.dedup_by_key(|change| change.leaf);
        }
        let is_free = |cell| mark.precedes(cell) && keep(cell);
        let mut walk = self.start_walk(usize::MAX);
        let mut pattern = Pattern::default();
        let mut unbound: SmallVec<[(NodeId, Change); 4]> = SmallVec::new();
        for &change in &changes {
            let value = self.find(change.leaf.into());
            match value.node().filter(|&cell| self.is_leaf(cell)) {
                Some(leaf) => unbound.push((leaf, change)),
                None => pattern.roots.push((Slot::outer(change.leaf), self.copy(value, &mut walk))),
            }
        }
        unbound.sort_unstable_by_key(|&(leaf, change)| (leaf, change.leaf));
        for class in unbound.chunk_by(|a, b| a.0 == b.0) {
            let (leaf, first) = class[0];
            let was_finite = self.cells[first.leaf].finite && !first.marked;
            let alone = class.len() == 1 && !is_free(leaf) && self.cells[leaf].stamp != walk.left;
            if alone && was_finite == self.cells[leaf].finite {
                // Equal only to a variable that goes away, which says nothing.
                names.push((leaf, Slot::outer(first.leaf)));
                continue;
            }
            let copy = self.copy(leaf.into(), &mut walk);
            let others = class.iter().filter(|(_, change)| change.leaf != leaf);
            pattern.roots.extend(others.map(|(_, change)| (Slot::outer(change.leaf), copy)));
        }
        if !self.scratch.graph.nodes.is_empty() {
            let graph = &self.scratch.graph;
            let graph = if walk.cyclic || walk.shared && graph.nodes.len() > SMALL_GRAPH {
                let (graph, image) = minimise(graph);
                pattern.roots.iter_mut().for_each(|(_, root)| *root = image.of(*root));
                walk.leaves.iter_mut().for_each(|(_, leaf)| *leaf = image.of_node(*leaf));
                graph
            } else {
                Graph {
                    nodes: SmallVec::from_slice(&graph.nodes),
                    args: SmallVec::from_slice(&graph.args),
                }
            };
            pattern.graph = Some(Box::new(graph));
            for &(cell, leaf) in &walk.leaves {
                names.push((cell, Slot::local(leaf)));
                if is_free(cell) {
                    pattern.roots.push((Slot::outer(cell), leaf.into()));
                }
            }
            pattern.roots.sort_unstable_by_key(|&(slot, _)| slot);
        }
        pattern
    }

    /// The values of `terms` in about `most_nodes` nodes, and the term that each node stands for.
    /// Cutting a value short only tells a child less than it might have known.
    pub fn context(&mut self, terms: &[Ref], most_nodes: usize) -> (Snapshot, Vec<Ref>) {
        let mut walk = self.start_walk(most_nodes);
        let roots = terms.iter().map(|&term| self.copy(term, &mut walk)).collect();
        let graph = self.scratch.graph.clone();
        // An answer mentions leaves only, so the other entries are never read.
        let mut origins: Vec<Ref> = graph.ids().map(Ref::from).collect();
        for (cell, leaf) in walk.leaves {
            origins[leaf.index()] = cell.into();
        }
        (Snapshot { roots, graph }, origins)
    }

    #[inline]
    fn start_walk(&mut self, most_nodes: usize) -> Walk {
        self.scratch.graph.nodes.clear();
        self.scratch.graph.args.clear();
        let (entered, left) = self.new_stamps();
        Walk { entered, left, most_nodes, leaves: SmallVec::new(), shared: false, cyclic: false }
    }

    /// Copies `term` depth first. A node that turns out to be ground moves to the shared table.
    #[inline]
    fn copy(&mut self, term: Ref, walk: &mut Walk) -> Ref {
        let term = self.find(term);
        let Some(root) = term.node() else { return term };
        self.arrive(root, walk);
        while let Some((cell, position)) = self.scratch.path.pop() {
            match self.children(cell).get(position).copied() {
                Some(child) => {
                    self.scratch.path.push((cell, position + 1));
                    if let Some(child) = self.find(child).node() {
                        self.arrive(child, walk);
                    }
                }
                None => self.leave(cell, walk),
            }
        }
        self.cells[root].copy
    }

    #[inline]
    fn arrive(&mut self, cell: NodeId, walk: &mut Walk) {
        spend(1);
        let seen = self.cells[cell];
        if seen.stamp == walk.entered || seen.stamp == walk.left {
            walk.shared |= !seen.copy.is_ground();
            walk.cyclic |= seen.stamp == walk.entered;
            return;
        }
        let copy = NodeId::new(self.scratch.graph.nodes.len());
        self.cells[cell].copy = copy.into();
        if self.is_leaf(cell) || copy.index() >= walk.most_nodes {
            let sort = self.sort_id(cell);
            self.scratch.graph.add_leaf(sort, seen.finite);
            self.cells[cell].stamp = walk.left;
            walk.leaves.push((cell, copy));
        } else {
            self.scratch.graph.nodes.push(seen.node);
            self.cells[cell].stamp = walk.entered;
            self.scratch.path.push((cell, 0));
        }
    }

    #[inline]
    fn leave(&mut self, cell: NodeId, walk: &Walk) {
        self.cells[cell].stamp = walk.left;
        let (Node::App { symbol, args }, Some(copy)) =
            (self.cells[cell].node, self.cells[cell].copy.node())
        else {
            return;
        };
        let start = self.scratch.graph.args.len();
        for position in args.range() {
            let child = self.find(self.args[position]);
            self.scratch
                .graph
                .args
                .push(child.node().map_or(child, |child| self.cells[child].copy));
        }
        let graph = &mut self.scratch.graph;
        if graph.args[start..].iter().all(|arg| arg.is_ground()) {
            // Nothing below it left a node behind, so its own node is the last.
            let term =
                self.setting.ground.intern(self.setting.signature, symbol, &graph.args[start..]);
            self.cells[cell].copy = term;
            graph.nodes.pop();
            graph.args.truncate(start);
        } else {
            graph.nodes[copy.index()] =
                Node::App { symbol, args: Args::new(start, args.range().len()) };
        }
    }
}
