//! What reaches what in a directed graph.

use petgraph::graph::{DiGraph, NodeIndex};

use super::id::FxIndexSet;

/// A strongly connected component, of a graph whose nodes are numbers.
pub(crate) struct Scc {
    /// In ascending order.
    pub members: Vec<usize>,
    /// Whether each member can reach itself.
    pub is_cycle: bool,
}

/// Each component comes after all that it has an edge to.
pub(crate) fn components(
    nodes: usize,
    edges: impl IntoIterator<Item = (usize, usize)>,
) -> Vec<Scc> {
    let mut graph = DiGraph::<(), ()>::with_capacity(nodes, nodes);
    (0..nodes).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (from as u32, to as u32)));
    let describe = |mut nodes: Vec<NodeIndex>| {
        nodes.sort_unstable();
        let is_cycle = nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
        Scc { members: nodes.into_iter().map(NodeIndex::index).collect(), is_cycle }
    };
    petgraph::algo::kosaraju_scc(&graph).into_iter().map(describe).collect()
}

/// The `roots` and all that `successors` adds for each item found, in the order found.
pub(crate) fn closure<T: Copy + Eq + std::hash::Hash>(
    roots: impl IntoIterator<Item = T>,
    mut successors: impl FnMut(T, &mut FxIndexSet<T>),
) -> Vec<T> {
    let (mut found, mut next) = (FxIndexSet::from_iter(roots), 0);
    while let Some(&item) = found.get_index(next) {
        successors(item, &mut found);
        next += 1;
    }
    found.into_iter().collect()
}

#[test]
fn components_come_after_those_that_they_reach() {
    let found = components(4, [(0, 2), (2, 1), (1, 2), (1, 3), (3, 3)]);
    let found: Vec<_> = found.into_iter().map(|one| (one.members, one.is_cycle)).collect();
    assert_eq!(found, [(vec![3], true), (vec![1, 2], true), (vec![0], false)]);
}
