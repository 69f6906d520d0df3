//! Patterns and solved forms: what the solver computes with.
//!
//! A [`Pattern`] is a solved basic formula `∃x̄ α` in which everything is reachable. A [`Form`] is
//! a pattern minus its holes, `∃x̄ α ∧ ¬(∃ȳ₁ β₁) ∧ ...`, the explicit solved form of Definition
//! 4.4.6. Both hold only what they add to the context in which they were found.

use std::sync::Arc;

use smallvec::SmallVec;

use super::index::Indexed;
use crate::logic::{Graph, Id, NodeId, Ref};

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

/// Never empty: no hole is `true`, and under closed sorts they do not cover the pattern together.
#[derive(Clone, Default)]
pub(crate) struct Form {
    pub pattern: Pattern,
    holes: Option<Arc<Indexed<Pattern>>>,
}

impl Form {
    pub fn new(pattern: Pattern, holes: Vec<Pattern>) -> Self {
        Form { pattern, holes: (!holes.is_empty()).then(|| Arc::new(Indexed::new(holes))) }
    }

    pub fn is_true(&self) -> bool {
        self.pattern.is_true() && self.holes.is_none()
    }

    pub fn holes(&self) -> &[Pattern] {
        self.holes.as_ref().map_or(&[], |holes| holes.items())
    }

    pub fn indexed_holes(&self) -> Option<&Indexed<Pattern>> {
        self.holes.as_deref()
    }

    /// The holes, where `env` is what asserting the pattern returned.
    pub fn negations<'a>(&'a self, env: Env<'a>) -> Option<Negation<'a>> {
        self.indexed_holes().map(|holes| Negation::All(holes, env))
    }
}

impl AsRef<Pattern> for Form {
    fn as_ref(&self) -> &Pattern {
        &self.pattern
    }
}

/// A disjunction of forms, those with the fewest holes first.
pub(crate) type Solved = Indexed<Form>;

impl Solved {
    pub fn of(mut forms: Vec<Form>) -> Self {
        forms.sort_by_key(|form| form.holes().len());
        forms.shrink_to_fit();
        Indexed::new(forms)
    }
}

/// Negated patterns that a store's solutions must avoid, held by reference until they are needed.
#[derive(Clone, Copy)]
pub(crate) enum Negation<'a> {
    One(&'a Pattern, Env<'a>),
    All(&'a Indexed<Pattern>, Env<'a>),
}

pub(crate) type Negations<'a> = SmallVec<[Negation<'a>; 4]>;

/// `holes`, which are over the store's own variables.
pub(crate) fn own_negations(holes: &[Pattern]) -> Negations<'_> {
    holes.iter().map(|hole| Negation::One(hole, Env::own())).collect()
}
