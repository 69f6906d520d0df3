//! Flat term graphs: the paper's flat equations, with one node for each variable.

use smallvec::SmallVec;

use super::digraph::components;
use super::id::{Id, IdVec, id};
use super::signature::{MOST_SCALARS, Signature, SortId, SymbolId};

id! {
    /// A node of a [`Graph`].
    NodeId
}
id! {
    /// A term of the [`Ground`](super::ground::Ground) table.
    GroundId
}

/// A term: a node of some graph, or a shared term without variables. Not ordered, because ground
/// ids depend on the timing of threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ref(u32);

/// A [`Ref`], unpacked.
#[derive(Clone, Copy)]
pub(crate) enum Referent {
    Node(NodeId),
    Ground(GroundId),
}

impl Ref {
    const GROUND: u32 = 1 << 31;

    #[inline]
    pub fn term(self) -> Referent {
        if self.is_ground() {
            Referent::Ground(GroundId(self.0 & !Self::GROUND))
        } else {
            Referent::Node(NodeId(self.0))
        }
    }

    #[inline]
    pub fn is_ground(self) -> bool {
        self.0 & Self::GROUND != 0
    }

    #[inline]
    pub fn node(self) -> Option<NodeId> {
        (!self.is_ground()).then_some(NodeId(self.0))
    }

    /// The same term, after its graph was copied to start at `base`.
    #[inline]
    pub fn shift(self, base: NodeId) -> Ref {
        if self.is_ground() { self } else { Ref(self.0 + base.0) }
    }
}

impl From<NodeId> for Ref {
    #[inline]
    fn from(node: NodeId) -> Ref {
        Ref(node.0)
    }
}

impl From<GroundId> for Ref {
    #[inline]
    fn from(term: GroundId) -> Ref {
        Ref(term.0 | Ref::GROUND)
    }
}

/// Where a node's arguments lie in its graph's argument list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Args {
    start: u32,
    len: u32,
}

impl Args {
    #[inline]
    pub fn new(start: usize, len: usize) -> Self {
        Args { start: start as u32, len: len as u32 }
    }

    /// The same arguments, after the list was copied to start at `offset`.
    #[inline]
    pub fn shift(self, offset: usize) -> Self {
        Args { start: self.start + offset as u32, ..self }
    }

    #[inline]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// A variable that is the left side of no equation. `finite` is only ever set where the sort
    /// has both finite and infinite values.
    Leaf {
        sort: SortId,
        finite: bool,
    },
    App {
        symbol: SymbolId,
        args: Args,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Graph {
    pub nodes: SmallVec<[Node; 4]>,
    pub args: SmallVec<[Ref; 4]>,
}

impl Graph {
    #[inline]
    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id.index()]
    }

    /// The node's arguments; none for a leaf.
    #[inline]
    pub fn children(&self, id: NodeId) -> &[Ref] {
        match self.node(id) {
            Node::Leaf { .. } => &[],
            Node::App { args, .. } => &self.args[args.range()],
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    pub fn leaves(&self) -> usize {
        self.nodes.iter().filter(|node| matches!(node, Node::Leaf { .. })).count()
    }

    /// Whether all its nodes have [bounded](super::Census::scalars) sorts, and its leaves few scalars.
    pub fn is_bounded(&self, signature: &Signature) -> bool {
        let scalars = self.nodes.iter().try_fold(0, |sum, node| match *node {
            Node::Leaf { sort, .. } => Some(sum + u64::from(signature.sort(sort).census.scalars?)),
            Node::App { symbol, .. } => {
                signature.sort(signature.symbol(symbol).sort).census.scalars.and(Some(sum))
            }
        });
        scalars.is_some_and(|scalars| scalars <= MOST_SCALARS.into())
    }

    /// Whether each node is a finite tree, in a graph with no ground term. A leaf is if it says so.
    pub fn finite_nodes(&self, signature: &Signature) -> IdVec<NodeId, bool> {
        let below = |node| self.children(node).iter().filter_map(|child| child.node());
        let edges =
            self.ids().flat_map(|node| below(node).map(move |own| (node.index(), own.index())));
        let mut finite = IdVec::filled(self.nodes.len(), false);
        for alone in components(self.nodes.len(), edges).into_iter().filter(|own| !own.is_cycle) {
            let node = NodeId::new(alone.members[0]);
            finite[node] = match self.node(node) {
                Node::Leaf { finite, .. } => finite,
                Node::App { symbol, .. } => {
                    signature.sort(signature.symbol(symbol).sort).census.finite_values > 0
                        && below(node).all(|child| finite[child])
                }
            };
        }
        finite
    }

    #[inline]
    pub fn add_leaf(&mut self, sort: SortId, finite: bool) -> NodeId {
        self.nodes.push(Node::Leaf { sort, finite });
        NodeId::new(self.nodes.len() - 1)
    }

    #[inline]
    pub fn add_app(&mut self, symbol: SymbolId, args: &[Ref]) -> NodeId {
        self.nodes.push(Node::App { symbol, args: Args::new(self.args.len(), args.len()) });
        self.args.extend_from_slice(args);
        NodeId::new(self.nodes.len() - 1)
    }
}
