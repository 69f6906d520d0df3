//! The sorts and function symbols in use.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::id::{FxIndexMap, Id, IdVec, id};
use super::name::{Name, Spelling};

id! {
    /// A sort of a [`Signature`].
    SortId
}
id! {
    /// A function symbol of a [`Signature`].
    SymbolId
}

impl SortId {
    /// The built-in sort of all undeclared symbols.
    pub const TREE: SortId = SortId(0);

    pub const fn nth(index: u32) -> SortId {
        SortId(index)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SortKind {
    /// Infinitely many symbols of every arity.
    Tree,
    /// Infinitely many constants, and nothing else.
    Atoms,
    /// Listed constructors, well-founded.
    Data,
    /// Listed constructors, not necessarily well-founded.
    Codata,
}

/// Stands for "infinitely many". Counts saturate at it: no formula can tell the difference.
pub(crate) const MANY: u64 = u64::MAX;

/// The most constructors of a bounded sort, and the most choices among them in the variables of one
/// bounded formula. Their bits can then be numbered as a decision diagram needs.
pub(crate) const MOST_SCALARS: u32 = 2048;

/// How many infinite trees a sort has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Infinite {
    #[default]
    None,
    /// Finitely many. A recursive sort then has exactly one.
    Few,
    Many,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Census {
    pub values: u64,
    pub finite_values: u64,
    pub infinite_values: Infinite,
    /// Whether a value can contain another of the same sort.
    pub recursive: bool,
    /// Whether no value can contain itself.
    pub well_founded: bool,
    /// Taking this constructor everywhere builds a value, and a finite one if there is any.
    pub simplest: Option<SymbolId>,
    /// Following this constructor and field from sort to sort builds an infinite value.
    pub endless: Option<(SymbolId, usize)>,
    /// For a sort with one value, the constant that stands for every term of the sort.
    pub only_value: Option<SymbolId>,
    /// Whether it has finitely many values, even if too many to count.
    pub is_finite: bool,
    /// For a *bounded* sort, the number of places in its values at which a constructor is chosen. Such a
    /// sort is closed, is not recursive, has no infinite value, and is within [`MOST_SCALARS`].
    pub scalars: Option<u32>,
}

impl Census {
    pub(super) fn open(has_infinite: bool) -> Self {
        Census {
            values: MANY,
            finite_values: MANY,
            infinite_values: if has_infinite { Infinite::Many } else { Infinite::None },
            recursive: true,
            well_founded: !has_infinite,
            ..Census::default()
        }
    }

    pub fn has_infinite(&self) -> bool {
        self.infinite_values != Infinite::None
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Sort {
    pub name: Name,
    pub kind: SortKind,
    pub constructors: Vec<SymbolId>,
    pub census: Census,
}

impl Sort {
    /// Whether the listed constructors are all there are.
    pub fn is_closed(&self) -> bool {
        matches!(self.kind, SortKind::Data | SortKind::Codata)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    pub spelling: Spelling,
    pub sort: SortId,
    /// The sort of each argument.
    pub fields: Box<[SortId]>,
    /// The name of each argument, for a declared constructor.
    pub selectors: Box<[Name]>,
}

/// Whether it is no numeral, a numeral's length, its name, whether that is quoted, and its arity.
pub(crate) type SymbolKey<'a> = (bool, usize, &'a str, bool, usize);

impl Symbol {
    /// What the symbols of a sort are put in order by. Numerals come first, by value.
    pub fn key(&self) -> SymbolKey<'_> {
        let name = self.spelling.name();
        let is_numeral = name.bytes().all(|byte| byte.is_ascii_digit());
        let is_quoted = matches!(self.spelling, Spelling::Text(_));
        (!is_numeral, if is_numeral { name.len() } else { 0 }, name, is_quoted, self.fields.len())
    }
}

/// One sort of a declaration. Its fields may name the sorts being declared with it.
pub(crate) struct Declaration {
    pub name: Name,
    pub kind: SortKind,
    pub constructors: Vec<(Name, Vec<(Name, SortId)>)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub(super) sorts: IdVec<SortId, Sort>,
    pub(super) symbols: FxIndexMap<(Spelling, usize, SortId), Symbol>,
    /// How many of the symbols are spelt as each word.
    words: FxHashMap<Name, u32>,
    pub(super) finite_only: bool,
    pub(super) any_closed: bool,
}

impl Signature {
    /// With `finite_only`, no sort has an infinite value.
    pub fn new(finite_only: bool) -> Self {
        let mut sorts = IdVec::default();
        sorts.push(Sort {
            name: "tree".into(),
            kind: SortKind::Tree,
            constructors: Vec::new(),
            census: Census::open(!finite_only),
        });
        let (symbols, words) = Default::default();
        Signature { sorts, symbols, words, finite_only, any_closed: false }
    }

    #[inline]
    pub fn sort(&self, sort: SortId) -> &Sort {
        &self.sorts[sort]
    }

    #[inline]
    pub fn symbol(&self, symbol: SymbolId) -> &Symbol {
        &self.symbols[symbol.index()]
    }

    pub fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.symbols.values()
    }

    /// Whether some symbol is spelt as the unquoted `name`.
    pub fn has_word(&self, name: &str) -> bool {
        self.words.contains_key(name)
    }

    /// The id that the next symbol will get.
    pub fn next_symbol(&self) -> SymbolId {
        SymbolId::new(self.symbols.len())
    }

    /// Forgets the symbols from `first` on.
    pub fn forget_symbols(&mut self, first: SymbolId) {
        while self.next_symbol() > first {
            if let Some(((Spelling::Word(name), ..), _)) = self.symbols.pop()
                && let Entry::Occupied(mut count) = self.words.entry(name)
            {
                *count.get_mut() -= 1;
                if *count.get() == 0 {
                    count.remove();
                }
            }
        }
    }

    /// The id that the next sort will get.
    pub fn next_sort(&self) -> SortId {
        self.sorts.next_id()
    }

    pub fn has_closed_sorts(&self) -> bool {
        self.any_closed
    }

    pub fn is_finite_only(&self) -> bool {
        self.finite_only
    }

    /// False only where cycles need no checking outside `finite`.
    #[inline]
    pub fn has_well_founded_sorts(&self) -> bool {
        self.any_closed || self.finite_only
    }

    /// The symbol of an open sort with this spelling and arity, added if it is new.
    pub fn intern(&mut self, spelling: Spelling, arity: usize, sort: SortId) -> SymbolId {
        let entry = self.symbols.entry((spelling, arity, sort));
        let (id, spelling) = (SymbolId::new(entry.index()), entry.key().0.clone());
        let fields = || vec![sort; arity].into();
        entry.or_insert_with(|| {
            if let Spelling::Word(name) = &spelling {
                *self.words.entry(name.clone()).or_default() += 1;
            }
            Symbol { spelling, sort, fields: fields(), selectors: [].into() }
        });
        id
    }

    pub fn census_mut(&mut self, sort: SortId) -> &mut Census {
        &mut self.sorts[sort].census
    }
}
