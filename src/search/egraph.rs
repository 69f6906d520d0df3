//! Congruence closure that backtracks, explains and propagates.
//!
//! Explanations come from a proof forest (Nieuwenhuis and Oliveras). Constructors are injective
//! through their selectors: each `c(a)` comes with the fact `sel(c(a)) = a`.

use batsat::{Lit, Theory, TheoryArg, lbool};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::limits::spend;
use crate::logic::{IdVec, SortId, SymbolId, id};

id! {
    /// A term of the [`Egraph`].
    ENode
}
id! {
    /// An equation that a literal stands for.
    EqualityId
}

pub(crate) type ENodes = SmallVec<[ENode; 2]>;

/// What a term starts with. Terms with the same head and equal arguments are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Constructor(SymbolId),
    /// On another constructor it is a free function.
    Selector(SymbolId, u32),
    /// A constant that differs from every other, and from every constructor term.
    Value(u32),
    Function(u32),
}

#[derive(Clone, Copy)]
enum Reason {
    Given,
    Literal(Lit),
    Congruence,
}

#[derive(Clone, Copy)]
struct Equality {
    literal: Lit,
    sides: [ENode; 2],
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
    proof: Option<(ENode, Reason)>,
    pub(super) stamp: u64,
    explained: u64,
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
}

/// The atoms on a variable, and the pairs of equal nodes for which it was propagated.
type Watchers = (SmallVec<[EqualityId; 1]>, [[ENode; 2]; 2]);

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
}

/// Pairs of equal nodes, and perhaps a literal, that cannot all hold.
pub(super) type Conflict = (Vec<[ENode; 2]>, Option<Lit>);

impl Egraph {
    pub(super) fn new(truth: Lit) -> Self {
        Egraph { truth: Some(truth), ..Egraph::default() }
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
        let value = matches!(head, Some(Head::Constructor(_) | Head::Value(_))).then_some(node);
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
    pub(super) fn add_atom(&mut self, literal: Lit, left: ENode, right: ENode) {
        let atom = self.atoms.push(Equality { literal, sides: [left, right] });
        let variable = literal.var().idx() as usize;
        if self.watches.len() <= variable {
            self.watches.resize(variable + 1, (SmallVec::new(), [[left; 2]; 2]));
        }
        self.watches[variable].0.push(atom);
        for class in [self.root(left), self.root(right)] {
            self.nodes[class].atoms.push(atom);
        }
        self.touched.push(atom);
        // The literal may be assigned already.
        self.seen_literals = 0;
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
                for &id in
                    self.watches.get(literal.var().idx() as usize).map_or(&[][..], |watch| &watch.0)
                {
                    match self.atoms[id] {
                        Equality { literal: own, sides: [left, right] } if own == literal => {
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
        Equality { literal, sides: [left, right] }: Equality,
        sat: &mut TheoryArg,
    ) -> Result<(), Conflict> {
        let (implied, pairs) = match (self.value(left), self.value(right)) {
            _ if self.root(left) == self.root(right) => (literal, [[left, right], [left, left]]),
            (Some(a), Some(b)) if self.nodes[a].head != self.nodes[b].head => {
                (!literal, [[left, a], [right, b]])
            }
            _ => return Ok(()),
        };
        match sat.value(implied.var()) ^ !implied.sign() {
            value if value == lbool::TRUE => {}
            value if value == lbool::FALSE => return Err((pairs.to_vec(), Some(!implied))),
            _ => {
                self.watches[implied.var().idx() as usize].1 = pairs;
                sat.propagate(implied);
            }
        }
        Ok(())
    }

    /// Sets `reasons` to the literals that make each pair equal.
    pub(super) fn explain(&mut self, mut pairs: Vec<[ENode; 2]>) {
        self.reasons.clear();
        self.stamp += 1;
        let explanation = self.stamp;
        while let Some([left, right]) = pairs.pop() {
            let ancestor = self.common_ancestor(left, right);
            for mut node in [left, right] {
                while node != ancestor
                    && let Some((next, reason)) = self.nodes[node].proof
                {
                    match reason {
                        _ if std::mem::replace(&mut self.nodes[node].explained, explanation)
                            == explanation => {}
                        Reason::Given => {}
                        Reason::Literal(literal) => self.reasons.push(literal),
                        Reason::Congruence => {
                            let args = self.nodes[node].args.iter().zip(&self.nodes[next].args);
                            pairs.extend(args.map(|(&a, &b)| [a, b]));
                        }
                    }
                    node = next;
                }
            }
        }
        spend(self.reasons.len());
    }

    /// Climbs from both nodes in step, so that it costs only as much as the path between them.
    fn common_ancestor(&mut self, left: ENode, right: ENode) -> ENode {
        self.stamp += 1;
        let mut climbers = [Some(left), Some(right)];
        while climbers != [None, None] {
            for climber in &mut climbers {
                let Some(node) = *climber else { continue };
                if std::mem::replace(&mut self.nodes[node].stamp, self.stamp) == self.stamp {
                    return node;
                }
                *climber = self.nodes[node].proof.map(|(next, _)| next);
            }
        }
        left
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
            let is_value = matches!(head, Some(Head::Constructor(_) | Head::Value(_)));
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
        self.explain(pairs);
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
        self.explain(self.watches[literal.var().idx() as usize].1.to_vec());
        &self.reasons
    }
}
