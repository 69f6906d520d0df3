//! A union-find over term nodes, with a trail to undo it.

use std::ops::{Index, IndexMut};

use crate::limits::spend;
use crate::logic::{
    Args, FxIndexSet, Graph, Id, IdVec, Node, NodeId, Ref, Referent, Sort, SortId, SymbolId,
};
use crate::normalize::Setting;

#[derive(Clone, Copy)]
pub(crate) struct Cell {
    /// A leaf's own `finite` is not kept up to date; the cell's is.
    pub node: Node,
    /// The cell itself for a representative. Between two leaves the newer points to the older:
    /// that is the paper's order `u ≻ v`.
    pub link: Ref,
    pub finite: bool,
    /// Which traversal last saw the cell, and what that traversal made of it.
    pub stamp: u32,
    pub copy: Ref,
}

#[derive(Clone, Copy)]
enum Undo {
    Link(NodeId, Ref),
    Finite(NodeId),
}

/// A leaf that was bound, or marked finite.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub leaf: NodeId,
    pub marked: bool,
}

/// A moment to come back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    cells: u32,
    args: u32,
    trail: u32,
    changes: u32,
}

impl Mark {
    /// Whether the cell already existed.
    #[inline]
    pub fn precedes(self, cell: NodeId) -> bool {
        cell.index() < self.cells as usize
    }
}

#[derive(Clone)]
pub(crate) struct Cells<'e> {
    pub setting: Setting<'e>,
    cells: IdVec<NodeId, Cell>,
    pub(super) args: Vec<Ref>,
    trail: Vec<Undo>,
    changes: Vec<Change>,
    /// The cells from here on are newer than every mark, so no undo needs to know of them.
    pub(super) unmarked_from: usize,
    stamp: u32,
}

impl Index<NodeId> for Cells<'_> {
    type Output = Cell;

    #[inline]
    fn index(&self, cell: NodeId) -> &Cell {
        &self.cells[cell]
    }
}

impl IndexMut<NodeId> for Cells<'_> {
    #[inline]
    fn index_mut(&mut self, cell: NodeId) -> &mut Cell {
        &mut self.cells[cell]
    }
}

impl<'e> Cells<'e> {
    pub fn new(setting: Setting<'e>) -> Self {
        let (cells, args, trail, changes) = Default::default();
        Cells { setting, cells, args, trail, changes, unmarked_from: usize::MAX, stamp: 0 }
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            cells: self.cells.len() as u32,
            args: self.args.len() as u32,
            trail: self.trail.len() as u32,
            changes: self.changes.len() as u32,
        }
    }

    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        for &undo in self.trail[mark.trail as usize..].iter().rev() {
            match undo {
                Undo::Link(cell, link) => self.cells[cell].link = link,
                Undo::Finite(cell) => self.cells[cell].finite = false,
            }
        }
        self.trail.truncate(mark.trail as usize);
        self.cells.truncate(mark.cells as usize);
        self.args.truncate(mark.args as usize);
        self.changes.truncate(mark.changes as usize);
    }

    /// The changes to variables that are older than `mark`.
    #[inline]
    pub fn changes(&self, mark: Mark) -> impl Iterator<Item = Change> {
        self.changes[mark.changes as usize..].iter().copied().filter(move |c| mark.precedes(c.leaf))
    }

    /// Whether all that was asserted since `mark` was already implied.
    #[inline]
    pub fn unchanged(&self, mark: Mark) -> bool {
        self.changes(mark).next().is_none()
    }

    /// Copies `graph` in, and returns where it starts.
    #[inline]
    pub fn load(&mut self, graph: &Graph) -> NodeId {
        spend(graph.nodes.len());
        let (base, offset) = (self.cells.next_id(), self.args.len());
        self.args.extend(graph.args.iter().map(|arg| arg.shift(base)));
        self.cells.extend(graph.nodes.iter().enumerate().map(|(position, node)| {
            let link = Ref::from(NodeId::new(position)).shift(base);
            let (node, finite) = match *node {
                Node::App { symbol, args } => {
                    (Node::App { symbol, args: args.shift(offset) }, false)
                }
                leaf @ Node::Leaf { finite, .. } => (leaf, finite),
            };
            Cell { node, link, finite, stamp: 0, copy: link }
        }));
        base
    }

    #[inline]
    fn add(&mut self, node: Node) -> NodeId {
        let link = self.cells.next_id().into();
        self.cells.push(Cell { node, link, finite: false, stamp: 0, copy: link })
    }

    /// A new variable, or the sort's value if it has only one.
    pub fn fresh(&mut self, sort: SortId) -> Ref {
        let Setting { signature, ground, .. } = self.setting;
        match signature.sort(sort).census.only_value {
            Some(symbol) => ground.intern(signature, symbol, &[]),
            None => self.add(Node::Leaf { sort, finite: false }).into(),
        }
    }

    /// A new term `constructor(_, ..., _)`.
    pub fn fresh_app(&mut self, constructor: SymbolId) -> NodeId {
        let fields = &self.setting.signature.symbol(constructor).fields;
        let args = Args::new(self.args.len(), fields.len());
        for &field in fields {
            let arg = self.fresh(field);
            self.args.push(arg);
        }
        self.add(Node::App { symbol: constructor, args })
    }

    /// The representative of `term`.
    #[inline]
    pub fn find(&mut self, term: Ref) -> Ref {
        let Some(cell) = term.node() else { return term };
        let next = self.cells[cell].link;
        match next.node() {
            Some(other) if other != cell && self.cells[other].link != next => self.find_far(cell),
            _ => next,
        }
    }

    /// Follows a chain of links, and shortens it.
    fn find_far(&mut self, start: NodeId) -> Ref {
        let mut end = Ref::from(start);
        while let Some(next) =
            end.node().map(|cell| self.cells[cell].link).filter(|&next| next != end)
        {
            end = next;
        }
        let mut cell = start;
        while let Some(next) = self.cells[cell].link.node().filter(|&next| Ref::from(next) != end) {
            self.trail.push(Undo::Link(cell, next.into()));
            self.cells[cell].link = end;
            cell = next;
        }
        end
    }

    /// Makes the representative `from` point to the representative `to`.
    #[inline]
    pub fn link(&mut self, from: NodeId, to: Ref) {
        debug_assert!(self.cells[from].link == from.into() && to != from.into());
        self.cells[from].link = to;
        if from.index() < self.unmarked_from {
            self.trail.push(Undo::Link(from, from.into()));
            if self.is_leaf(from) {
                self.changes.push(Change { leaf: from, marked: false });
            }
        }
    }

    pub fn set_finite(&mut self, cell: NodeId) {
        self.trail.push(Undo::Finite(cell));
        self.cells[cell].finite = true;
        if self.is_leaf(cell) {
            self.changes.push(Change { leaf: cell, marked: true });
        }
    }

    #[inline]
    pub fn is_leaf(&self, cell: NodeId) -> bool {
        matches!(self.cells[cell].node, Node::Leaf { .. })
    }

    /// The symbol and arguments of a representative, unless it is a leaf.
    #[inline]
    pub fn app(&self, term: Ref) -> Option<(SymbolId, &[Ref])> {
        match term.term() {
            Referent::Ground(id) => {
                let term = self.setting.ground.get(id);
                Some((term.symbol, &term.args))
            }
            Referent::Node(cell) => match self.cells[cell].node {
                Node::App { symbol, args } => Some((symbol, &self.args[args.range()])),
                Node::Leaf { .. } => None,
            },
        }
    }

    #[inline]
    pub fn children(&self, cell: NodeId) -> &[Ref] {
        self.app(cell.into()).map_or(&[], |(_, args)| args)
    }

    #[inline]
    pub fn sort_id(&self, cell: NodeId) -> SortId {
        match self.cells[cell].node {
            Node::Leaf { sort, .. } => sort,
            Node::App { symbol, .. } => self.setting.signature.symbol(symbol).sort,
        }
    }

    #[inline]
    pub fn sort(&self, cell: NodeId) -> &'e Sort {
        self.setting.signature.sort(self.sort_id(cell))
    }

    /// Two stamps that no cell has: for cells a traversal has entered, and for those it has left.
    #[inline]
    pub fn new_stamps(&mut self) -> (u32, u32) {
        if self.stamp >= u32::MAX - 2 {
            self.cells.ids().for_each(|cell| self.cells[cell].stamp = 0);
            self.stamp = 0;
        }
        self.stamp += 2;
        (self.stamp - 1, self.stamp)
    }

    /// The variables in the values of `terms`, each once.
    pub fn leaves(&mut self, terms: impl IntoIterator<Item = Ref>) -> Vec<NodeId> {
        let mut seen = FxIndexSet::default();
        self.explore(terms, |cell| seen.insert(cell));
        spend(seen.len());
        seen.into_iter().filter(|&cell| self.is_leaf(cell)).collect()
    }

    /// Calls `enter` on the representatives below `roots`, going further down where it says so.
    pub fn explore(
        &mut self,
        roots: impl IntoIterator<Item = Ref>,
        mut enter: impl FnMut(NodeId) -> bool,
    ) {
        let mut pending: Vec<Ref> = roots.into_iter().collect();
        while let Some(term) = pending.pop() {
            if let Some(cell) = self.find(term).node().filter(|&cell| enter(cell)) {
                pending.extend(self.children(cell).iter().rev());
            }
        }
    }
}
