//! Decides which nodes of a pattern get a name when it is written out.
//!
//! Terms are written in place. A node is named only if it lies on a cycle, is a variable that is
//! mentioned twice, or is shared so often that writing it out would blow the answer up.

use rustc_hash::FxHashSet;

use crate::logic::{
    Graph, Ground, Id, IdVec, Image, Node, NodeId, Ref, Referent, Scc, components, minimise,
};

/// Written in place, terms may have this many symbols, and `GROWTH` more for each edge.
const ALLOWANCE: u64 = 200;
const GROWTH: u64 = 10;
/// When terms are too large for that, a shared subterm with more symbols than this is named.
const SHORT: u64 = 6;

pub(super) struct Layout {
    /// Minimal.
    pub graph: Graph,
    pub roots: Vec<Ref>,
    pub image: Image,
    /// Whether a node with arguments is written as a name.
    pub named: IdVec<NodeId, bool>,
    /// How often each node is written, as a root or an argument, counting up to three.
    pub mentions: IdVec<NodeId, u8>,
}

impl Layout {
    pub fn new(graph: &Graph, roots: Vec<Ref>, ground: &Ground) -> Self {
        let (graph, image) = minimise(graph);
        let roots = roots.into_iter().map(|root| image.of(root)).collect();
        let (named, mentions) = (IdVec::filled(graph.nodes.len(), false), IdVec::default());
        let mut layout = Layout { graph, roots, image, named, mentions };
        layout.name_cycles();
        if layout.blows_up(ground) {
            layout.graph.unfold_ground(layout.roots.iter_mut(), ground);
            while layout.named.len() < layout.graph.nodes.len() {
                layout.named.push(false);
            }
            layout.name_shared();
        }
        layout.count_mentions();
        layout
    }

    /// Visits the nodes below the roots, each after its arguments, and calls `closes_cycle` on a
    /// node reached from below itself. Named nodes are treated as further roots.
    fn postorder(&self, mut closes_cycle: impl FnMut(NodeId)) -> Vec<NodeId> {
        let mut state: IdVec<NodeId, Option<bool>> = IdVec::filled(self.graph.nodes.len(), None);
        let (mut order, mut path) = (Vec::new(), Vec::new());
        let named = self.graph.ids().filter(|&node| self.named[node]);
        for start in self.roots.iter().filter_map(|root| root.node()).chain(named) {
            if state[start].is_none() {
                state[start] = Some(false);
                path.push((start, 0));
            }
            while let Some((node, position)) = path.pop() {
                let Some(child) = self.graph.children(node).get(position) else {
                    state[node] = Some(true);
                    order.push(node);
                    continue;
                };
                path.push((node, position + 1));
                match child
                    .node()
                    .filter(|&child| !self.named[child])
                    .map(|child| (child, state[child]))
                {
                    Some((child, None)) => {
                        state[child] = Some(false);
                        path.push((child, 0));
                    }
                    Some((child, Some(false))) => closes_cycle(child),
                    _ => {}
                }
            }
        }
        order
    }

    /// Names the roots that lie on cycles, and then one node of each cycle that is left.
    fn name_cycles(&mut self) {
        let mut cyclic = false;
        self.postorder(|_| cyclic = true);
        if !cyclic {
            return;
        }
        let edges = self.graph.ids().flat_map(|node| {
            let children = self.graph.children(node).iter();
            children.filter_map(move |child| Some((node.index(), child.node()?.index())))
        });
        let mut on_cycle = vec![false; self.graph.nodes.len()];
        for Scc { members, is_cycle } in components(on_cycle.len(), edges) {
            members.into_iter().for_each(|member| on_cycle[member] = is_cycle);
        }
        for root in self.roots.iter().filter_map(|root| root.node()) {
            self.named[root] = on_cycle[root.index()];
        }
        let mut entries = Vec::new();
        self.postorder(|node| entries.push(node));
        entries.into_iter().for_each(|node| self.named[node] = true);
    }

    /// The number of symbols that `term` takes where it is mentioned.
    fn written(
        &self,
        term: Ref,
        sizes: &IdVec<NodeId, u64>,
        ground_size: impl Fn(Ref) -> u64,
    ) -> u64 {
        term.node().map_or_else(
            || ground_size(term),
            |node| if self.named[node] { 1 } else { sizes[node] },
        )
    }

    fn blows_up(&self, ground: &Ground) -> bool {
        let mut sizes = IdVec::filled(self.graph.nodes.len(), 0);
        let sum = |terms: &[Ref], sizes: &IdVec<NodeId, u64>| {
            terms
                .iter()
                .map(|&term| self.written(term, sizes, |t| ground.size(t)))
                .fold(1, u64::saturating_add)
        };
        for node in self.postorder(|_| {}) {
            sizes[node] = sum(self.graph.children(node), &sizes);
        }
        let definitions = self.graph.ids().filter(|&node| self.named[node]).map(|node| sizes[node]);
        let total = definitions.fold(sum(&self.roots, &sizes), u64::saturating_add);
        // Counts edges only until there are enough to account for the total.
        let mut pending: Vec<Ref> = self.roots.iter().chain(&self.graph.args).copied().collect();
        let (mut edges, mut seen) = (pending.len() as u64, FxHashSet::default());
        while total > ALLOWANCE + GROWTH * edges {
            let Some(term) = pending.pop() else { return true };
            if let Referent::Ground(id) = term.term()
                && seen.insert(id)
            {
                edges += ground.get(id).args.len() as u64;
                pending.extend(&ground.get(id).args);
            }
        }
        false
    }

    fn name_shared(&mut self) {
        let mut uses = IdVec::filled(self.graph.nodes.len(), 0u32);
        self.roots
            .iter()
            .chain(&self.graph.args)
            .filter_map(|term| term.node())
            .for_each(|node| uses[node] += 1);
        let mut sizes = IdVec::filled(self.graph.nodes.len(), 0);
        for node in self.postorder(|_| {}) {
            let children = self.graph.children(node).iter();
            sizes[node] = children
                .map(|&child| self.written(child, &sizes, |_| 1))
                .fold(1, u64::saturating_add);
            self.named[node] |= uses[node] > 1 && sizes[node] > SHORT;
        }
    }

    fn count_mentions(&mut self) {
        self.mentions = IdVec::filled(self.graph.nodes.len(), 0);
        let mut pending = self.roots.clone();
        while let Some(term) = pending.pop() {
            let Some(node) = term.node().filter(|&node| self.mentions[node] < 3) else { continue };
            self.mentions[node] += 1;
            if !self.named[node] || self.mentions[node] == 1 {
                pending.extend(self.graph.children(node));
            }
        }
    }

    pub fn is_leaf(&self, node: NodeId) -> bool {
        matches!(self.graph.node(node), Node::Leaf { .. })
    }
}
