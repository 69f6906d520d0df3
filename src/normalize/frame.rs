//! One normalized formula under construction.

use rustc_hash::{FxHashMap, FxHashSet};
use typed_arena::Arena;

use super::body::{Body, BodyId, Connective, Part};
use crate::logic::{FxIndexMap, Graph, NodeId, Ref, Signature, SortId, TermId, VarId};

/// A normalized formula, and the variable that each of its parameters stands for.
#[derive(Clone)]
pub(crate) struct Normalized<'w> {
    pub body: &'w Body<'w>,
    pub parameters: Vec<VarId>,
}

pub(super) struct Frame<'w> {
    connective: Connective,
    pub graph: Graph,
    pub equations: Vec<(Ref, Ref)>,
    pub finite: Vec<Ref>,
    pub parts: Vec<Part<'w>>,
    /// Every variable met so far. Those not `bound` here become parameters.
    leaves: FxIndexMap<VarId, NodeId>,
    bound: FxHashSet<VarId>,
    terms: FxHashMap<TermId, Ref>,
}

impl<'w> Frame<'w> {
    pub fn new(connective: Connective) -> Self {
        Frame {
            connective,
            graph: Graph::default(),
            equations: Vec::new(),
            finite: Vec::new(),
            parts: Vec::new(),
            leaves: FxIndexMap::default(),
            bound: FxHashSet::default(),
            terms: FxHashMap::default(),
        }
    }

    pub fn bind(&mut self, vars: &[VarId]) {
        self.bound.extend(vars);
    }

    pub fn leaf(&mut self, var: VarId, sort: SortId) -> NodeId {
        *self.leaves.entry(var).or_insert_with(|| self.graph.add_leaf(sort, false))
    }

    pub fn flattened(&self, term: TermId) -> Option<Ref> {
        self.terms.get(&term).copied()
    }

    pub fn remember(&mut self, term: TermId, flat: Ref) {
        self.terms.insert(term, flat);
    }

    pub fn finish(
        mut self,
        signature: &Signature,
        arena: &'w Arena<Body<'w>>,
        next_id: impl FnOnce() -> BodyId,
    ) -> Normalized<'w> {
        let free = self.leaves.iter().filter(|(var, _)| !self.bound.contains(var));
        let (vars, parameters): (Vec<VarId>, Vec<NodeId>) = free.unzip();
        let atoms = self.equations.len() + self.finite.len();
        if let [part] = &self.parts[..] {
            let passes_through =
                parameters.iter().map(|&leaf| Ref::from(leaf)).eq(part.args.iter().copied());
            if atoms == 0 && !part.negated && !part.shared && passes_through {
                return Normalized { body: part.body, parameters: vars };
            }
        }
        // Cheap parts narrow the context for costly ones, and only positive parts bind variables.
        self.parts.sort_by_key(|part| match (self.connective, part.body.cost.is_light()) {
            (_, true) => (false, false, 0),
            (Connective::And, false) => (true, part.negated, part.body.cost.atoms),
            (Connective::Or, false) => (true, false, part.body.cost.atoms),
        });
        let id = next_id();
        let body = Body::new(signature, id, self.connective, self.graph, parameters, self.parts);
        let body = arena.alloc(body.with_atoms(self.equations, self.finite));
        Normalized { body, parameters: vars }
    }
}
