//! Graphs that stand for trees with holes: unification, finiteness and equality of nodes.

use std::collections::BTreeMap;

use super::budget::{Budget, Limited};

/// A node of a graph. Children are indices into the same graph.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Node {
    /// Any tree, or any finite tree.
    Hole { finite: bool },
    /// A symbol, by its number, and the children. The arity is part of the symbol.
    App(usize, Vec<usize>),
}

impl Node {
    pub const ANY: Node = Node::Hole { finite: false };

    pub fn children(&self) -> &[usize] {
        match self {
            Node::Hole { .. } => &[],
            Node::App(_, children) => children,
        }
    }

    /// This node with `rename` applied to each child.
    pub fn renamed(&self, rename: impl FnMut(usize) -> usize) -> Node {
        match self {
            Node::Hole { .. } => self.clone(),
            Node::App(symbol, children) => {
                Node::App(*symbol, children.iter().copied().map(rename).collect())
            }
        }
    }
}

/// Makes each pair of nodes equal, with no occurs check and no regard to finiteness.
///
/// Returns the node that now stands for each node, or `None` if two symbols clash.
pub fn unify(nodes: &mut [Node], mut pairs: Vec<(usize, usize)>) -> Option<Vec<usize>> {
    fn find(parent: &[usize], mut node: usize) -> usize {
        while parent[node] != node {
            node = parent[node];
        }
        node
    }
    let mut parent: Vec<usize> = (0..nodes.len()).collect();
    while let Some((a, b)) = pairs.pop() {
        let (a, b) = (find(&parent, a), find(&parent, b));
        match (&nodes[a], &nodes[b]) {
            _ if a == b => {}
            (Node::Hole { .. }, _) => parent[a] = b,
            (_, Node::Hole { .. }) => parent[b] = a,
            (Node::App(f, left), Node::App(g, right)) if f == g && left.len() == right.len() => {
                parent[a] = b;
                pairs.extend(left.iter().copied().zip(right.iter().copied()));
            }
            _ => return None,
        }
    }
    let leader: Vec<usize> = (0..nodes.len()).map(|node| find(&parent, node)).collect();
    for node in nodes {
        if let Node::App(_, children) = node {
            children.iter_mut().for_each(|child| *child = leader[*child]);
        }
    }
    Some(leader)
}

/// The holes below `starts`, or `None` if a cycle lies below them.
pub fn holes_below(nodes: &[Node], starts: &[usize]) -> Option<Vec<usize>> {
    #[derive(Clone, Copy)]
    enum Visit {
        Never,
        Started,
        Done,
    }
    fn walk(nodes: &[Node], at: usize, visits: &mut [Visit], holes: &mut Vec<usize>) -> Option<()> {
        match visits[at] {
            Visit::Started => return None,
            Visit::Done => return Some(()),
            Visit::Never => visits[at] = Visit::Started,
        }
        if let Node::Hole { .. } = nodes[at] {
            holes.push(at);
        }
        for &child in nodes[at].children() {
            walk(nodes, child, visits, holes)?;
        }
        visits[at] = Visit::Done;
        Some(())
    }
    let (mut visits, mut holes) = (vec![Visit::Never; nodes.len()], Vec::new());
    for &start in starts {
        walk(nodes, start, &mut visits, &mut holes)?;
    }
    Some(holes)
}

/// Maps each node to the first node that unfolds to the same tree. Distinct holes differ.
///
/// All nodes start in one class, and classes split until each agrees on symbol and children.
pub fn first_equal(nodes: &[Node], budget: &mut Budget) -> Limited<Vec<usize>> {
    let mut class = vec![0; nodes.len()];
    loop {
        budget.spend(nodes.len())?;
        let mut first = BTreeMap::new();
        let refine = |(at, node): (usize, &Node)| match node {
            Node::Hole { .. } => at,
            Node::App(..) => *first.entry(node.renamed(|child| class[child])).or_insert(at),
        };
        let refined: Vec<usize> = nodes.iter().enumerate().map(refine).collect();
        if refined == class {
            return Ok(class);
        }
        class = refined;
    }
}
