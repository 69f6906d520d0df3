//! Congruence closure that backtracks, propagates, and keeps the reason for each merge.

use batsat::{Lit, Theory, TheoryArg, lbool};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::node::{ENode, ENodes, Head};
use super::shortcuts::Shortcuts;
use crate::limits::{spend, spent};
use crate::logic::{IdVec, SortId, id};

id! {
    /// An equation that a literal stands for.
    EqualityId
}

#[derive(Clone, Copy)]
pub(super) enum Reason {
    Given,
    Literal(Lit),
    Congruence,
    /// The two are arguments of these equal terms.
    Decomposition([ENode; 2]),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum AtomKind {
    Equation,
    /// Its right side is a constructor on variables that stand for the fields of its left side.
    Tester,
    Shortcut,
}

#[derive(Clone, Copy)]
struct Equality {
    literal: Lit,
    sides: [ENode; 2],
    kind: AtomKind,
}

pub(crate) struct NodeData {
    /// `None` for a term that is only a name.
    pub head: Option<Head>,
    pub args: ENodes,
    pub sort: SortId,
    /// Whether a value of its sort cannot contain itself.
    pub(super) well_founded: bool,
    pub root: ENode,
    /// The members of a class form a ring.
    next: ENode,
    /// The rest is about the whole class, and is kept at its root.
    size: u32,
    /// A member that is a constructor term or a value.
    pub value: Option<ENode>,
    parents: Vec<ENode>,
    atoms: Vec<EqualityId>,
    /// The node's edge in the proof forest.
    pub(super) proof: Option<(ENode, Reason)>,
    pub(super) stamp: u64,
    pub(super) explained: u64,
}

enum Revert {
    Merge {
        small: ENode,
        large: ENode,
        edge: [ENode; 2],
        parents: usize,
        atoms: usize,
        value: Option<ENode>,
    },
    Signature((Head, ENodes)),
    Shortcut(Lit),
}

/// The atoms on a variable, the pairs of equal nodes for which it was propagated, and the length
/// of the trail before that.
type Watchers = (SmallVec<[EqualityId; 1]>, [[ENode; 2]; 2], usize);

#[derive(Default)]
pub(crate) struct Egraph {
    pub nodes: IdVec<ENode, NodeData>,
    atoms: IdVec<EqualityId, Equality>,
    /// By variable.
    watches: Vec<Watchers>,
    signatures: FxHashMap<(Head, ENodes), ENode>,
    pending: Vec<(ENode, ENode, Reason)>,
    /// Atoms that may have become true or false.
    touched: Vec<EqualityId>,
    /// Classes that may have closed a cycle.
    pub(super) suspects: Vec<ENode>,
    trail: Vec<Revert>,
    /// For each level, the lengths of the trail and of the literals seen.
    levels: Vec<(usize, usize)>,
    seen_literals: usize,
    pub(super) stamp: u64,
    pub(super) reasons: Vec<Lit>,
    /// A literal that is always true, for a conflict that rests on no other.
    truth: Option<Lit>,
    pub(super) shortcuts: Option<Shortcuts>,
    /// The count of work at which there start to be shortcuts.
    pub(super) shortcuts_from: u64,
}

/// Pairs of equal nodes, and perhaps a literal, that cannot all hold.
pub(super) type Conflict = (Vec<[ENode; 2]>, Option<Lit>);

impl Egraph {
    pub(super) fn new(truth: Lit) -> Self {
        Egraph { truth: Some(truth), shortcuts_from: u64::MAX, ..Egraph::default() }
    }

    pub fn root(&self, node: ENode) -> ENode {
        self.nodes[node].root
    }

    /// The constructor term or value in the node's class.
    pub fn value(&self, node: ENode) -> Option<ENode> {
        self.nodes[self.root(node)].value
    }

    /// Adds a term. Like all additions, this happens at level 0 only.
    pub(super) fn add(
        &mut self,
        head: Option<Head>,
        args: ENodes,
        sort: SortId,
        well_founded: bool,
    ) -> ENode {
        let node = self.nodes.next_id();
        for &arg in &args {
            let class = self.root(arg);
            self.nodes[class].parents.push(node);
        }
        let value = head.is_some_and(Head::is_value).then_some(node);
        let (parents, atoms) = Default::default();
        self.nodes.push(NodeData {
            head,
            args,
            sort,
            well_founded,
            root: node,
            next: node,
            size: 1,
            value,
            parents,
            atoms,
            proof: None,
            stamp: 0,
            explained: 0,
        });
        self.look_for_congruent(node);
        node
    }

    pub(super) fn add_fact(&mut self, left: ENode, right: ENode) {
        self.pending.push((left, right, Reason::Given));
    }

    /// Makes `literal` stand for `left = right`.
    pub(super) fn add_atom(&mut self, literal: Lit, [left, right]: [ENode; 2], kind: AtomKind) {
        let atom = self.atoms.push(Equality { literal, sides: [left, right], kind });
        if let (Some(shortcuts), AtomKind::Equation) = (&mut self.shortcuts, kind) {
            shortcuts.note_atom([left, right]);
        }
        let variable = literal.var().idx() as usize;
        if self.watches.len() <= variable {
            self.watches.resize(variable + 1, (SmallVec::new(), [[left; 2]; 2], 0));
        }
        self.watches[variable].0.push(atom);
        for class in [self.root(left), self.root(right)] {
            self.nodes[class].atoms.push(atom);
        }
        self.touched.push(atom);
        // The literal may be assigned already.
        self.seen_literals = 0;
    }

    /// At a restart, gives an atom to each pair of terms that needs one.
    fn add_shortcuts(&mut self, sat: &mut TheoryArg) {
        if self.shortcuts.is_none() && spent() >= self.shortcuts_from {
            let shortcuts = self.shortcuts.insert(Shortcuts::default());
            let equations = self.atoms.iter().filter(|atom| atom.kind == AtomKind::Equation);
            equations.for_each(|atom| shortcuts.note_atom(atom.sides));
        }
        while let Some(shortcuts) = &mut self.shortcuts
            && let Some(sides) = shortcuts.wanted.pop()
        {
            let literal = sat.mk_new_lit();
            shortcuts.add(sides, literal);
            self.add_atom(literal, sides, AtomKind::Shortcut);
        }
    }

    fn look_for_congruent(&mut self, node: ENode) {
        let entry = &self.nodes[node];
        let Some(head) = entry.head else { return };
        match self
            .signatures
            .entry((head, entry.args.iter().map(|&arg| self.nodes[arg].root).collect()))
        {
            std::collections::hash_map::Entry::Occupied(twin)
                if self.nodes[*twin.get()].root != entry.root =>
            {
                self.pending.push((node, *twin.get(), Reason::Congruence));
            }
            std::collections::hash_map::Entry::Occupied(_) => {}
            // Entries whose arguments are no longer roots stay: no lookup can reach them.
            std::collections::hash_map::Entry::Vacant(place) => {
                if !self.levels.is_empty() {
                    self.trail.push(Revert::Signature(place.key().clone()));
                }
                place.insert(node);
            }
        }
    }

    fn set_root(&mut self, class: ENode, root: ENode) {
        let mut member = class;
        loop {
            self.nodes[member].root = root;
            member = self.nodes[member].next;
            if member == class {
                return;
            }
        }
    }

    fn swap_next(&mut self, a: ENode, b: ENode) {
        (self.nodes[a].next, self.nodes[b].next) = (self.nodes[b].next, self.nodes[a].next);
    }

    fn merge(&mut self, mut from: ENode, mut to: ENode, reason: Reason) -> Result<(), Conflict> {
        if self.root(from) == self.root(to) {
            return Ok(());
        } else if self.nodes[self.root(from)].size > self.nodes[self.root(to)].size {
            std::mem::swap(&mut from, &mut to);
        }
        let (small, large) = (self.root(from), self.root(to));
        let (mut node, mut edge) = (from, Some((to, reason)));
        while let Some((next, reason)) = std::mem::replace(&mut self.nodes[node].proof, edge) {
            (edge, node) = (Some((node, reason)), next);
        }
        let NodeData { value, ref parents, ref atoms, .. } = self.nodes[large];
        self.trail.push(Revert::Merge {
            small,
            large,
            edge: [from, to],
            parents: parents.len(),
            atoms: atoms.len(),
            value,
        });
        self.set_root(small, large);
        self.swap_next(small, large);
        self.nodes[large].size += self.nodes[small].size;
        match (self.nodes[small].value, value) {
            (Some(a), Some(b)) if self.nodes[a].head != self.nodes[b].head => {
                return Err((vec![[a, b]], None));
            }
            (Some(a), Some(b)) if matches!(self.nodes[a].head, Some(Head::Tree(_))) => {
                let args = self.nodes[a].args.iter().zip(&self.nodes[b].args);
                self.pending.extend(args.map(|(&x, &y)| (x, y, Reason::Decomposition([a, b]))));
            }
            (gained @ Some(_), None) => {
                self.nodes[large].value = gained;
                self.touched.extend(&self.nodes[large].atoms);
            }
            _ => {}
        }
        if self.nodes[large].well_founded
            && self.nodes[large].value.is_some_and(|value| !self.nodes[value].args.is_empty())
        {
            self.suspects.push(large);
        }
        let parents = std::mem::take(&mut self.nodes[small].parents);
        let atoms = std::mem::take(&mut self.nodes[small].atoms);
        spend(parents.len() + atoms.len());
        parents.iter().for_each(|&parent| self.look_for_congruent(parent));
        self.touched.extend(&atoms);
        self.nodes[large].parents.extend(&parents);
        self.nodes[large].atoms.extend(&atoms);
        (self.nodes[small].parents, self.nodes[small].atoms) = (parents, atoms);
        Ok(())
    }

    /// Takes in the new literals, closes under congruence, and propagates the atoms that follow.
    fn propagate(&mut self, sat: &mut TheoryArg) -> Result<(), Conflict> {
        loop {
            if let Some((left, right, reason)) = self.pending.pop() {
                self.merge(left, right, reason)?;
            } else if let Some(atom) = self.touched.pop() {
                self.check_atom(self.atoms[atom], sat)?;
            } else if let Some(&literal) = sat.model().get(self.seen_literals) {
                self.seen_literals += 1;
                spend(1);
                for &id in
                    self.watches.get(literal.var().idx() as usize).map_or(&[][..], |watch| &watch.0)
                {
                    match self.atoms[id] {
                        Equality { literal: own, sides: [left, right], .. } if own == literal => {
                            self.pending.push((left, right, Reason::Literal(literal)))
                        }
                        _ => self.touched.push(id),
                    }
                }
            } else {
                return Ok(());
            }
        }
    }

    fn check_atom(
        &mut self,
        Equality { literal, sides: [left, right], kind }: Equality,
        sat: &mut TheoryArg,
    ) -> Result<(), Conflict> {
        let (implied, pairs) = match (self.value(left), self.value(right)) {
            _ if self.root(left) == self.root(right) => (literal, [[left, right], [left, left]]),
            (Some(a), Some(b)) if self.nodes[a].head != self.nodes[b].head => {
                (!literal, [[left, a], [right, b]])
            }
            (Some(a), Some(b)) if kind == AtomKind::Tester => (literal, [[left, a], [right, b]]),
            _ => return Ok(()),
        };
        match sat.value(implied.var()) ^ !implied.sign() {
            value if value == lbool::TRUE => {}
            value if value == lbool::FALSE => return Err((pairs.to_vec(), Some(!implied))),
            _ => {
                let watch = &mut self.watches[implied.var().idx() as usize];
                (watch.1, watch.2) = (pairs, sat.model().len());
                sat.propagate(implied);
            }
        }
        if let (AtomKind::Shortcut, Some(shortcuts)) = (kind, &mut self.shortcuts)
            && implied == literal
            && !shortcuts.holding.contains_key(&literal)
        {
            shortcuts.holding.insert(literal, sat.model().len());
            self.trail.push(Revert::Shortcut(literal));
        }
        Ok(())
    }

    /// Whether the rings, sizes and values describe the classes, and those are closed under
    /// congruence.
    fn is_consistent(&self) -> bool {
        let mut sizes = IdVec::filled(self.nodes.len(), 0);
        self.nodes.iter().for_each(|data| sizes[data.root] += 1);
        self.nodes.iter().all(|&NodeData { head, ref args, root, next, .. }| {
            let key = head.map(|head| (head, args.iter().map(|&arg| self.root(arg)).collect()));
            let twin = key.map_or(Some(&root), |key| self.signatures.get(&key));
            let value = self.value(root).map(|value| &self.nodes[value]);
            let is_value = head.is_some_and(Head::is_value);
            twin.is_some_and(|&twin| [twin, root, next].map(|node| self.root(node)) == [root; 3])
                && self.nodes[root].size == sizes[root]
                && value.map_or(!is_value, |value| {
                    value.root == root && (!is_value || value.head == head)
                })
        })
    }

    fn check(&mut self, sat: &mut TheoryArg, thorough: bool) {
        let Err((pairs, literal)) = self.propagate(sat).and_then(|()| self.check_acyclic(thorough))
        else {
            debug_assert!(!thorough || self.is_consistent());
            return;
        };
        self.explain(pairs, usize::MAX);
        let mut clause: Vec<Lit> =
            self.reasons.iter().copied().chain(literal).map(|literal| !literal).collect();
        if clause.is_empty() {
            clause.extend(self.truth.map(|truth| !truth));
        }
        sat.raise_conflict(&clause, false);
    }
}

impl Theory for Egraph {
    fn partial_check(&mut self, sat: &mut TheoryArg) {
        if self.levels.is_empty() {
            self.add_shortcuts(sat);
        }
        self.check(sat, self.levels.is_empty());
    }

    fn final_check(&mut self, sat: &mut TheoryArg) {
        self.suspects.extend(self.nodes.ids());
        self.check(sat, true);
    }

    fn create_level(&mut self) {
        self.levels.push((self.trail.len(), self.seen_literals));
    }

    fn pop_levels(&mut self, count: usize) {
        let Some((trail, seen)) = self.levels.drain(self.levels.len() - count..).next() else {
            return;
        };
        self.seen_literals = seen;
        self.pending.clear();
        self.touched.clear();
        self.suspects.clear();
        while self.trail.len() > trail {
            match self.trail.pop() {
                Some(Revert::Signature(signature)) => _ = self.signatures.remove(&signature),
                Some(Revert::Shortcut(literal)) => {
                    self.shortcuts.iter_mut().for_each(|all| _ = all.holding.remove(&literal))
                }
                Some(Revert::Merge { small, large, edge: [a, b], parents, atoms, value }) => {
                    // A later merge may have turned the edge round.
                    let from =
                        if self.nodes[a].proof.is_some_and(|(next, _)| next == b) { a } else { b };
                    self.nodes[from].proof = None;
                    self.swap_next(small, large);
                    self.set_root(small, small);
                    self.nodes[large].size -= self.nodes[small].size;
                    self.nodes[large].value = value;
                    self.nodes[large].parents.truncate(parents);
                    self.nodes[large].atoms.truncate(atoms);
                }
                None => {}
            }
        }
    }

    fn n_levels(&self) -> usize {
        self.levels.len()
    }

    fn explain_propagation(&mut self, literal: Lit) -> &[Lit] {
        let (_, pairs, known) = self.watches[literal.var().idx() as usize];
        self.explain(pairs.to_vec(), known);
        &self.reasons
    }
}
