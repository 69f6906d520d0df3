//! What SMT-LIB says of each sort, beyond what the engine's signature holds.

use rustc_hash::FxHashSet;

use super::context::Context;
use crate::logic::{MANY, SortId, SymbolId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Datatype,
    Int,
    Real,
    String,
    /// Of any size, finite or not. The engine takes it to be infinite.
    Uninterpreted,
    Array(SortId, SortId),
}

/// A sort's class, and what its values can contain.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SortInfo {
    pub class: Class,
    pub has_array: bool,
    pub has_uninterpreted: bool,
    pub has_codata: bool,
}

/// The sorts and constructors that every context has.
#[derive(Clone, Copy)]
pub(crate) struct Builtin {
    pub boolean: SortId,
    pub int: SortId,
    pub real: SortId,
    pub string: SortId,
}

impl Context {
    /// The sorts that a value of `sort` is directly made of.
    pub fn parts_of(&self, sort: SortId) -> Vec<SortId> {
        match self.class(sort) {
            Class::Array(index, element) => vec![index, element],
            _ => self
                .constructors(sort)
                .iter()
                .flat_map(|&constructor| self.fields(constructor))
                .copied()
                .collect(),
        }
    }

    pub fn class(&self, sort: SortId) -> Class {
        self.sorts[sort].class
    }

    pub fn is_numeric(&self, sort: SortId) -> bool {
        matches!(self.class(sort), Class::Int | Class::Real)
    }

    /// Whether the sort is an array of Booleans.
    pub fn is_set(&self, sort: SortId) -> bool {
        matches!(self.class(sort), Class::Array(_, element) if element == self.builtin.boolean)
    }

    /// Whether the equality of two values may depend on the size of an uninterpreted sort, as that
    /// of two arrays over it does.
    pub fn depends_on_sizes(&self, sort: SortId) -> bool {
        self.sorts[sort].has_array && self.sorts[sort].has_uninterpreted
    }

    /// Whether the sort has countably many values, given that uninterpreted sorts do.
    pub fn is_countable(&self, sort: SortId) -> bool {
        let (mut pending, mut seen) = (vec![sort], FxHashSet::default());
        while let Some(sort) = pending.pop() {
            let census = &self.signature.sort(sort).census;
            match self.class(sort) {
                _ if census.values < MANY || !seen.insert(sort) => {}
                Class::Int | Class::String | Class::Uninterpreted => {}
                Class::Datatype if census.well_founded || !census.recursive => {
                    pending.extend(self.parts_of(sort))
                }
                Class::Datatype | Class::Real | Class::Array(..) => return false,
            }
        }
        true
    }

    /// Whether the sort is known to be infinite. A record of many Booleans is only large.
    pub fn is_infinite(&self, sort: SortId, uninterpreted_are: bool) -> bool {
        let (mut pending, mut seen) = (vec![sort], FxHashSet::default());
        while let Some(sort) = pending.pop() {
            let (info, census) = (self.sorts[sort], &self.signature.sort(sort).census);
            let is_counted = !info.has_array && !info.has_uninterpreted;
            match info.class {
                _ if census.values < MANY || !seen.insert(sort) => {}
                Class::Int | Class::Real | Class::String => return true,
                Class::Uninterpreted if uninterpreted_are => return true,
                Class::Datatype if census.recursive && (census.well_founded || is_counted) => {
                    return true;
                }
                Class::Datatype => pending.extend(self.parts_of(sort)),
                Class::Uninterpreted | Class::Array(..) => {}
            }
        }
        false
    }

    pub fn constructors(&self, sort: SortId) -> &[SymbolId] {
        &self.signature.sort(sort).constructors
    }

    pub fn fields(&self, constructor: SymbolId) -> &[SortId] {
        &self.signature.symbol(constructor).fields
    }

    /// Whether the sort is a datatype whose constructors are all constants.
    pub fn is_enumeration(&self, sort: SortId) -> bool {
        self.class(sort) == Class::Datatype
            && self
                .constructors(sort)
                .iter()
                .all(|&constructor| self.fields(constructor).is_empty())
    }
}
