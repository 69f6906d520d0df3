//! A program's declarations so far.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ast::{Data, Ident};
use super::diagnostic::{Diagnostic, DiagnosticKind, Source, closest, quote};
use super::hints::Mentions;
use super::infer::{Scheme, Site, SortConstraints, most_general};
use crate::limits::Budget;
use crate::logic::{
    Definition, DefinitionId, FormulaId, Formulas, FxIndexMap, IdVec, Name, Signature, SortId,
    SymbolId,
};

/// What `var` or `const` says of a name.
#[derive(Clone, Copy)]
pub(super) enum Role {
    /// With its sort, and whether that is only a default.
    Variable(Option<(SortId, bool)>),
    Constant,
}

/// What checking needs to know of a definition.
#[derive(Clone)]
pub(super) struct Header {
    pub scheme: Scheme,
    /// For each clause.
    pub constraints: Vec<SortConstraints>,
    pub callers: Vec<DefinitionId>,
    pub mentions: Mentions,
    /// Where it was first mentioned, which for a family may be before its first clause.
    pub site: Site,
}

/// A sort's declaration, and the text that it is in unless it was built.
#[derive(Clone)]
pub(super) struct DeclaredSort {
    pub data: Arc<Data>,
    pub source: Option<Arc<Source>>,
}

impl DeclaredSort {
    pub fn site(&self, ident: &Ident) -> Site {
        Site::new(self.source.as_ref(), ident.span)
    }
}

#[derive(Clone)]
pub(crate) struct Program {
    pub signature: Signature,
    pub formulas: Formulas,
    pub(super) roles: FxHashMap<Name, Role>,
    pub(super) definitions: FxIndexMap<Name, DefinitionId>,
    pub(super) headers: IdVec<DefinitionId, Header>,
    pub(super) sorts: FxIndexMap<Name, SortId>,
    pub(super) constructors: FxHashMap<Name, Vec<SymbolId>>,
    /// Each sort but `tree`, in order.
    pub(super) declared: Vec<DeclaredSort>,
    /// Sorts that wait for the declaration of a sort that they mention.
    pub(super) waiting: Vec<DeclaredSort>,
    pub(super) call_sites: BTreeMap<FormulaId, Site>,
    /// The first definition that has been added or may have changed, since this was last taken.
    pub revised: Option<DefinitionId>,
    /// Remarks on input that is legal but may not mean what its writer thought.
    pub hints: Vec<String>,
}

/// An input being read, and whether it may replace earlier definitions.
#[derive(Clone, Copy)]
pub(crate) struct ProgramInput<'a> {
    /// `None` for a statement that was built.
    pub source: Option<&'a Arc<Source>>,
    pub redefining: bool,
    pub budget: &'a Budget,
}

impl ProgramInput<'_> {
    pub(super) fn site(self, ident: &Ident) -> Site {
        Site::new(self.source, ident.span)
    }
}

impl Program {
    pub fn new(finite_only: bool) -> Self {
        Program {
            signature: Signature::new(finite_only),
            formulas: Formulas::default(),
            roles: FxHashMap::default(),
            definitions: FxIndexMap::default(),
            headers: IdVec::default(),
            sorts: [("tree".into(), SortId::TREE)].into_iter().collect(),
            constructors: FxHashMap::default(),
            declared: Vec::new(),
            waiting: Vec::new(),
            call_sites: BTreeMap::new(),
            revised: None,
            hints: Vec::new(),
        }
    }

    /// The signature, to add to, and the test of whether `var` or `const` has declared a name.
    pub fn signature_and_roles(&mut self) -> (&mut Signature, impl Fn(&str) -> bool) {
        (&mut self.signature, |name: &str| self.roles.contains_key(name))
    }

    /// Those of the definitions, the sorts and their constructors, and all that have a role.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        let names = self.definitions.keys().chain(self.sorts.keys());
        names.chain(self.constructors.keys()).chain(self.roles.keys())
    }

    pub(super) fn revise(&mut self, definition: DefinitionId) {
        self.revised = Some(self.revised.map_or(definition, |first| first.min(definition)));
    }

    /// An error at the call `call`.
    pub fn error_at_call(&self, call: FormulaId, message: String, help: &str) -> Diagnostic {
        self.call_site(call).error(DiagnosticKind::Definition, message).with_help(Some(help))
    }

    /// The error for a call to a family that has no clause at all.
    pub fn undefined_at_call(&self, call: FormulaId, name: &str) -> Diagnostic {
        self.undefined(name, &self.call_site(call))
    }

    fn call_site(&self, call: FormulaId) -> Site {
        self.call_sites.get(&call).cloned().unwrap_or_default()
    }

    pub(super) fn undefined(&self, name: &str, site: &Site) -> Diagnostic {
        let defined = self
            .definitions
            .iter()
            .filter(|&(_, &id)| !self.formulas.definitions[id].clauses.is_empty());
        let known = defined.map(|(name, _)| name.as_str()).chain(["finite", "true", "false"]);
        let help = match name {
            "dif" | "distinct" => "write `X != Y` for \"X and Y differ\"".into(),
            "acyclic_term" => "write `finite(X)`".into(),
            _ => closest(name, known).unwrap_or(
                "a formula is an equation, `finite(t)`, or a name given by `def`".into(),
            ),
        };
        site.error(DiagnosticKind::Name, format!("there is no definition named {}", quote(name)))
            .with_help(Some(help))
    }

    /// Adds a definition that has no clause yet.
    pub(super) fn add_header(
        &mut self,
        name: Name,
        indexed: bool,
        arity: usize,
        site: Site,
    ) -> DefinitionId {
        self.headers.push(Header {
            scheme: most_general(arity),
            constraints: Vec::new(),
            callers: Vec::new(),
            mentions: Mentions::default(),
            site,
        });
        let id = self.formulas.definitions.push(Definition {
            name: name.clone(),
            indexed,
            clauses: Vec::new(),
        });
        self.definitions.insert(name, id);
        self.revise(id);
        id
    }
}
