//! Patterns: solved basic formulas `∃x̄ α` in which everything is reachable. A pattern holds only
//! what it adds to the store in which it was found.

use smallvec::SmallVec;

use crate::logic::{Graph, Id, Node, NodeId, Ref, closure};

/// A free variable of a pattern: a variable of the context or, for a hole, a leaf of the pattern
/// that it is a hole in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Slot(u32);

impl Slot {
    const LOCAL: u32 = 1 << 31;

    pub fn outer(variable: NodeId) -> Slot {
        Slot(variable.index() as u32)
    }

    pub fn local(leaf: NodeId) -> Slot {
        Slot(leaf.index() as u32 | Self::LOCAL)
    }

    pub fn is_local(self) -> bool {
        self.0 & Self::LOCAL != 0
    }

    pub fn node(self) -> NodeId {
        NodeId::new((self.0 & !Self::LOCAL) as usize)
    }
}

/// Says which term of a store each [`Slot`] stands for.
#[derive(Clone, Copy)]
pub(crate) struct Env<'a> {
    /// `None` where outer slots are the store's own variables.
    outer: Option<&'a [Ref]>,
    /// Where the enclosing pattern's graph starts in the store.
    local: NodeId,
}

impl<'a> Env<'a> {
    pub fn own() -> Self {
        Env { outer: None, local: NodeId::new(0) }
    }

    pub fn of(outer: &'a [Ref]) -> Self {
        Env { outer: Some(outer), ..Env::own() }
    }

    pub fn with_locals(self, local: NodeId) -> Self {
        Env { local, ..self }
    }

    #[inline]
    pub fn get(self, slot: Slot) -> Ref {
        match self.outer {
            _ if slot.is_local() => Ref::from(slot.node()).shift(self.local),
            Some(outer) => outer[slot.node().index()],
            None => slot.node().into(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Pattern {
    /// The value of each variable that the pattern says anything about, sorted by slot.
    pub roots: SmallVec<[(Slot, Ref); 2]>,
    /// `None` when all roots are ground. Terms without a leaf or a cycle are never nodes.
    pub graph: Option<Box<Graph>>,
}

impl Pattern {
    pub fn is_true(&self) -> bool {
        self.roots.is_empty()
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        self.roots.iter().map(|&(slot, _)| slot)
    }

    /// Whether it keeps what its fields promise, and its roots reach every node.
    pub fn is_well_formed(&self) -> bool {
        let graph = self.graph();
        let roots = self.roots.iter().filter_map(|root| root.1.node());
        let reached = closure(roots, |node, found| {
            found.extend(graph.children(node).iter().filter_map(|child| child.node()))
        });
        let has_variable = |node| {
            matches!(graph.node(node), Node::Leaf { .. })
                || !graph.children(node).iter().all(|child| child.is_ground())
        };
        self.slots().is_sorted_by(|a, b| a < b)
            && self.graph.is_some() != graph.nodes.is_empty()
            && reached.len() == graph.nodes.len()
            && graph.ids().all(has_variable)
    }

    /// Whether `hole` says something, and only of variables that this pattern leaves open.
    pub fn admits_hole(&self, hole: &Pattern) -> bool {
        let is_open = |slot: Slot| match slot.is_local() {
            true => matches!(self.graph().node(slot.node()), Node::Leaf { .. }),
            false => self.roots.binary_search_by_key(&slot, |root| root.0).is_err(),
        };
        !hole.is_true() && hole.slots().is_sorted_by(|a, b| a < b) && hole.slots().all(is_open)
    }

    pub fn graph(&self) -> &Graph {
        static EMPTY: Graph = Graph { nodes: SmallVec::new_const(), args: SmallVec::new_const() };
        self.graph.as_deref().unwrap_or(&EMPTY)
    }
}

impl AsRef<Pattern> for Pattern {
    fn as_ref(&self) -> &Pattern {
        self
    }
}
