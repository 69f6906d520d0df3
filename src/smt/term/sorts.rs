//! What SMT-LIB says of each sort, beyond what the engine's signature holds.

use rustc_hash::FxHashSet;

use crate::logic::{Census, IdVec, MANY, Signature, SortId, SortKind, Symbol, SymbolId};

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
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SortInfo {
    pub class: Class,
    pub has_array: bool,
    pub has_uninterpreted: bool,
    pub has_codata: bool,
}

impl SortInfo {
    /// What is known before the sort's parts are looked at.
    pub(super) fn of(class: Class, has_codata: bool) -> Self {
        let has_array = matches!(class, Class::Array(..));
        let has_uninterpreted = class == Class::Uninterpreted;
        SortInfo { class, has_array, has_uninterpreted, has_codata }
    }
}

/// The sorts that every script has, in the order in which they are declared.
impl SortId {
    pub const BOOL: SortId = SortId::nth(1);
    pub const INT: SortId = SortId::nth(2);
    pub const REAL: SortId = SortId::nth(3);
    pub const STRING: SortId = SortId::nth(4);
}

pub(crate) struct Sorts {
    pub signature: Signature,
    pub(super) info: IdVec<SortId, SortInfo>,
}

impl std::ops::Index<SortId> for Sorts {
    type Output = SortInfo;

    fn index(&self, sort: SortId) -> &SortInfo {
        &self.info[sort]
    }
}

impl Sorts {
    /// The sorts that a value of `sort` is directly made of.
    pub fn parts_of(&self, sort: SortId) -> Vec<SortId> {
        match self.class(sort) {
            Class::Array(index, element) => vec![index, element],
            _ => self.constructors(sort).iter().flat_map(|&f| self.fields(f)).copied().collect(),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = SortId> + use<> {
        self.info.ids()
    }

    pub fn name(&self, sort: SortId) -> &str {
        &self.signature.sort(sort).name
    }

    pub fn symbol(&self, constructor: SymbolId) -> &Symbol {
        self.signature.symbol(constructor)
    }

    pub fn census(&self, sort: SortId) -> &Census {
        &self.signature.sort(sort).census
    }

    /// Whether each value is a finite tree of constructors and literals that any solver reads.
    pub fn is_plain(&self, sort: SortId) -> bool {
        !self.info[sort].has_uninterpreted && !self.info[sort].has_codata
    }

    pub fn class(&self, sort: SortId) -> Class {
        self.info[sort].class
    }

    /// Whether the sort is a datatype, and no codatatype.
    pub fn is_data(&self, sort: SortId) -> bool {
        self.signature.sort(sort).kind == SortKind::Data
    }

    pub fn is_numeric(&self, sort: SortId) -> bool {
        matches!(self.class(sort), Class::Int | Class::Real)
    }

    /// Whether the sort is an array of Booleans.
    pub fn is_set(&self, sort: SortId) -> bool {
        matches!(self.class(sort), Class::Array(_, element) if element == SortId::BOOL)
    }

    /// Whether the equality of two values may depend on the size of an uninterpreted sort, as that
    /// of two arrays over it does.
    pub fn depends_on_sizes(&self, sort: SortId) -> bool {
        self.info[sort].has_array && self.info[sort].has_uninterpreted
    }

    /// Whether the sort has countably many values, given that uninterpreted sorts do.
    pub fn is_countable(&self, sort: SortId) -> bool {
        let (mut pending, mut seen) = (vec![sort], FxHashSet::default());
        while let Some(sort) = pending.pop() {
            let census = self.census(sort);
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
            let (info, census) = (self.info[sort], self.census(sort));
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
