//! The terms of the search.

use smallvec::SmallVec;

use crate::logic::{SymbolId, id};

id! {
    /// A term of the e-graph.
    ENode
}

pub(crate) type ENodes = SmallVec<[ENode; 2]>;

/// What a term starts with. Terms with the same head and equal arguments are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    /// A constructor that is injective through its selectors.
    Constructor(SymbolId),
    /// A constructor without selectors, for which the e-graph applies rule 5 itself.
    Tree(SymbolId),
    /// On another constructor it is a free function.
    Selector(SymbolId, u32),
    /// A constant that differs from every other, and from every constructor term.
    Value(u32),
    Function(u32),
}

impl Head {
    /// Whether a term with this head differs from those with another such head.
    pub(super) fn is_value(self) -> bool {
        matches!(self, Head::Constructor(_) | Head::Tree(_) | Head::Value(_))
    }
}
