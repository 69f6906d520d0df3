//! The shared vocabulary: symbols, sorts, terms, formulas and answers.

mod census;
mod digraph;
mod formula;
mod graph;
mod ground;
mod id;
mod minimise;
mod miniscope;
mod name;
mod product;
mod signature;

pub(crate) use census::SortFault;
pub(crate) use digraph::{Scc, closure, components};
pub(crate) use formula::{
    Call, Checkpoint, Clause, Definition, DefinitionId, FamilyIndex, FormulaId, FormulaNode,
    Formulas, Query, TermId, TermNode, VarId, VarSort,
};
pub(crate) use graph::{Args, Graph, GroundId, Node, NodeId, Ref, Referent};
pub(crate) use ground::{Ground, GroundTerm};
pub(crate) use id::{FxIndexMap, FxIndexSet, Id, IdVec, id};
pub(crate) use minimise::{Image, minimise};
pub(crate) use name::{
    Name, Spelling, composed, continues_identifier, is_identifier, is_numeral, is_unprintable,
    looks_like_variable, starts_identifier,
};
pub(crate) use product::product;
pub(crate) use signature::{
    Census, Declaration, Infinite, MANY, Signature, Sort, SortId, SortKind, Symbol, SymbolId,
    SymbolKey,
};
