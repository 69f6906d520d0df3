//! Sort inference. A definition's parameters may be of any sort that its body allows.

use std::ops::Range;
use std::sync::Arc;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::ast::TermExpr;
use super::diagnostic::{Diagnostic, DiagnosticKind, Source, Span, quote, quote_start};
use crate::logic::{DefinitionId, Formulas, Id, Signature, SortId, VarId, VarSort};

/// Where something was written.
#[derive(Clone, Default)]
pub(super) struct Site {
    pub source: Option<Arc<Source>>,
    pub span: Span,
    /// A term that was built has no source to point into, so it is shown itself.
    pub built: Option<Arc<TermExpr>>,
}

impl Site {
    pub fn new(source: Option<&Arc<Source>>, span: Span) -> Self {
        Site { source: source.cloned(), span, built: None }
    }

    pub fn error(&self, kind: DiagnosticKind, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(kind, message).at(self.source.as_deref(), self.span)
    }
}

/// The sort of a term, as far as the term alone tells.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum SortOf {
    Known(SortId),
    Var(VarId),
}

#[derive(Clone)]
pub(super) enum SortConstraint {
    /// A term must have the `expected` sort.
    Same {
        found: SortOf,
        expected: SortOf,
        site: Site,
    },
    Call(DefinitionId, Vec<(SortOf, Site)>),
    /// The sort that the variable gets if nothing else gives it one.
    Default(VarId, SortId),
}

/// What one query or clause requires of its variables, which are numbered consecutively.
#[derive(Clone, Default)]
pub(super) struct SortConstraints {
    pub vars: Range<usize>,
    pub list: Vec<SortConstraint>,
}

/// For each parameter of a definition, its sort, or the first parameter that shares it.
pub(super) type Scheme = Vec<VarSort>;

pub(super) fn most_general(arity: usize) -> Scheme {
    (0..arity).map(VarSort::OfParameter).collect()
}

struct SortClasses<'a> {
    signature: &'a Signature,
    first: usize,
    classes: UnionFind<usize>,
    sorts: Vec<Option<SortId>>,
}

impl SortClasses<'_> {
    fn class(&mut self, var: VarId) -> usize {
        self.classes.find_mut(var.index() - self.first)
    }

    fn sort(&mut self, term: SortOf) -> Option<SortId> {
        match term {
            SortOf::Known(sort) => Some(sort),
            SortOf::Var(var) => {
                let class = self.class(var);
                self.sorts[class]
            }
        }
    }

    fn unify(&mut self, found: SortOf, expected: SortOf, site: &Site) -> Result<(), Diagnostic> {
        let sort = match (self.sort(found), self.sort(expected)) {
            (Some(found), Some(expected)) if found != expected => {
                let [found_name, expected_name] =
                    [found, expected].map(|sort| quote(&self.signature.sort(sort).name));
                let term = site.built.as_ref().map_or("one".into(), quote_start);
                let message = format!(
                    "expected a term of sort {expected_name}, found {term} of sort {found_name}"
                );
                let help = "a symbol that is no declared constructor is of sort `tree`, and so are its arguments";
                let open = found == SortId::TREE || expected == SortId::TREE;
                return Err(site
                    .error(DiagnosticKind::Sort, message)
                    .with_help(open.then_some(help)));
            }
            (found, expected) => found.or(expected),
        };
        if let (SortOf::Var(a), SortOf::Var(b)) = (found, expected) {
            self.classes.union(a.index() - self.first, b.index() - self.first);
        }
        for term in [found, expected] {
            if let SortOf::Var(var) = term {
                let class = self.class(var);
                self.sorts[class] = sort;
            }
        }
        Ok(())
    }

    fn apply(&mut self, scheme: &[VarSort], args: &[(SortOf, Site)]) -> Result<(), Diagnostic> {
        scheme.iter().zip(args).try_for_each(|(expected, (found, site))| match *expected {
            VarSort::Known(sort) => self.unify(*found, SortOf::Known(sort), site),
            VarSort::OfParameter(position) => self.unify(*found, args[position].0, site),
        })
    }
}

impl SortConstraints {
    /// Gives each variable its sort, and returns the scheme of `parameters`.
    pub fn solve<'a>(
        &self,
        parameters: &[VarId],
        signature: &Signature,
        scheme_of: impl Fn(DefinitionId) -> &'a Scheme,
        formulas: &mut Formulas,
    ) -> Result<Scheme, Diagnostic> {
        let (first, count) = (self.vars.start, self.vars.len());
        let mut classes = SortClasses {
            signature,
            first,
            classes: UnionFind::new(count),
            sorts: vec![None; count],
        };
        for constraint in &self.list {
            match constraint {
                SortConstraint::Same { found, expected, site } => {
                    classes.unify(*found, *expected, site)?
                }
                SortConstraint::Call(definition, args) => {
                    classes.apply(scheme_of(*definition), args)?
                }
                SortConstraint::Default(..) => {}
            }
        }
        for constraint in &self.list {
            if let SortConstraint::Default(var, sort) = *constraint {
                let class = classes.class(var);
                classes.sorts[class].get_or_insert(sort);
            }
        }
        let owners = parameters.iter().enumerate().rev().map(|(at, &var)| (classes.class(var), at));
        let first_parameter: FxHashMap<usize, usize> = owners.collect();
        for var in self.vars.clone().map(VarId::new) {
            let class = classes.class(var);
            formulas.vars[var].sort = match (classes.sorts[class], first_parameter.get(&class)) {
                (None, Some(&position)) => VarSort::OfParameter(position),
                (sort, _) => VarSort::Known(sort.unwrap_or(SortId::TREE)),
            };
        }
        Ok(parameters.iter().map(|&var| formulas.vars[var].sort).collect())
    }
}
