//! Normalized formulas as the search takes them: definitions and quantified parts become schemas,
//! and all else becomes formulas without quantifiers.

mod blocks;
mod dag;
mod equations;
mod exhaustion;
mod library;
mod matching;

pub(super) use dag::{
    Dag, Prop, PropData, Replacement, SchemaId, TreeData, TreeId, TreeIds, VariableKind,
};
pub(super) use equations::Unknowns;
pub(super) use library::{Library, Substitution};
pub(super) use matching::Matches;
