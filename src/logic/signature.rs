//! The sorts and function symbols in use.

use super::census::{self, Census, SortFault};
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

/// One sort of a declaration. Its fields may name the sorts being declared with it.
pub(crate) struct Declaration {
    pub name: Name,
    pub kind: SortKind,
    pub constructors: Vec<(Name, Vec<(Name, SortId)>)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Signature {
    sorts: IdVec<SortId, Sort>,
    symbols: FxIndexMap<(Spelling, usize, SortId), Symbol>,
    finite_only: bool,
    any_closed: bool,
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
        Signature { sorts, symbols: FxIndexMap::default(), finite_only, any_closed: false }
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
        entry.or_insert_with(|| Symbol { spelling, sort, fields: fields(), selectors: [].into() });
        id
    }

    /// Adds sorts that may refer to each other, numbered from [`next_sort`](Self::next_sort).
    /// On a fault nothing is added. The constructors of one sort must have distinct names.
    pub fn declare(&mut self, mut group: Vec<Declaration>) -> Result<(), SortFault> {
        let (first_sort, first_symbol) = (self.sorts.len(), self.symbols.len());
        for declaration in group.drain(..) {
            let sort = self.next_sort();
            let constructors = declaration.constructors.into_iter().map(|(name, fields)| {
                let id = self.intern(Spelling::Word(name), fields.len(), sort);
                let (selectors, fields): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
                let symbol = &mut self.symbols[id.index()];
                (symbol.selectors, symbol.fields) = (selectors.into(), fields.into());
                id
            });
            let constructors = constructors.collect();
            let (kind, census) = match declaration.kind {
                SortKind::Tree | SortKind::Atoms => (SortKind::Atoms, Census::open(false)),
                _ if self.finite_only => (SortKind::Data, Census::default()),
                kind => (kind, Census::default()),
            };
            self.sorts.push(Sort { name: declaration.name, kind, constructors, census });
        }
        let fresh: Vec<SortId> = self.sorts.ids().skip(first_sort).collect();
        if let Err(fault) = census::take(self, &fresh) {
            self.sorts.truncate(first_sort);
            self.symbols.truncate(first_symbol);
            return Err(fault);
        }
        self.any_closed = true;
        Ok(())
    }

    pub fn census_mut(&mut self, sort: SortId) -> &mut Census {
        &mut self.sorts[sort].census
    }
}
