//! Statements as they are written, before any name is resolved.

use std::sync::Arc;

use super::diagnostic::{Source, Span};
use crate::limits::deep;
use crate::logic::{Name, Spelling};

#[derive(Clone)]
pub(crate) struct Ident {
    pub name: Name,
    pub span: Span,
}

/// A name being introduced, perhaps with a sort.
pub(crate) struct Binder {
    pub ident: Ident,
    pub sort: Option<Box<Ident>>,
}

pub(crate) struct TermExpr {
    pub span: Span,
    pub kind: TermKind,
}

#[derive(Default)]
pub(crate) enum TermKind {
    #[default]
    Anonymous,
    /// A variable or a constant, as its spelling and the declarations decide.
    Bare(Name),
    /// A variable, whatever its spelling.
    Var(Name),
    /// The same, written `?name`.
    Marked(Name),
    App(Spelling, Box<[TermExpr]>),
    /// A constructor with this name if there is one, and else a symbol quoted as need be.
    Symbol(Name, Box<[TermExpr]>),
    /// Elements, and then the tail.
    List(Box<[TermExpr]>),
    Sorted(Box<(TermExpr, Ident)>),
    /// A term that a library user may hold too.
    Shared(Arc<TermExpr>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Operator {
    Iff,
    Implies,
    Or,
    And,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantifier {
    Exists,
    Forall,
}

pub(crate) struct IndexExpr {
    pub kind: IndexKind,
    pub span: Span,
}

pub(crate) enum IndexKind {
    /// `N`.
    Number(u32),
    /// `k-N`, or with 0 just `k`.
    Lowered(Name, u32),
    /// `*`.
    Limit,
}

impl IndexKind {
    /// `k-N`, in a formula that is built.
    pub fn lowered(by: u32) -> Self {
        IndexKind::Lowered("k".into(), by)
    }
}

pub(crate) struct CallExpr {
    pub name: Ident,
    pub index: Option<IndexExpr>,
    pub args: Box<[TermExpr]>,
}

pub(crate) struct Phrase(pub PhraseKind);

pub(crate) enum PhraseKind {
    Const(bool),
    Equal(Box<[TermExpr; 2]>),
    Finite(Box<TermExpr>),
    Not(Box<Phrase>),
    /// Two or more operands.
    Chain(Operator, Box<[Phrase]>),
    Quantified(Quantifier, Box<[Binder]>, Box<Phrase>),
    Call(Box<CallExpr>),
    /// A formula that a library user may hold too.
    Shared(Arc<Located>),
}

/// A formula, with the source that its spans point into if it was parsed.
pub(crate) struct Located {
    pub source: Option<Arc<Source>>,
    pub expr: Phrase,
}

pub(crate) struct Def {
    pub name: Ident,
    pub index: Option<IndexExpr>,
    pub parameters: Vec<Binder>,
    pub body: Phrase,
}

impl Def {
    /// The `k` of a clause `p[k]`.
    pub fn index_name(&self) -> Option<&Name> {
        match &self.index.as_ref()?.kind {
            IndexKind::Lowered(name, _) => Some(name),
            IndexKind::Number(_) | IndexKind::Limit => None,
        }
    }
}

pub(crate) struct Constructor {
    pub name: Ident,
    /// Each field's name, if it has one, and its sort.
    pub fields: Vec<(Option<Ident>, Ident)>,
}

pub(crate) struct Data {
    pub codata: bool,
    pub name: Ident,
    pub constructors: Vec<Constructor>,
}

pub(crate) enum Statement {
    Var(Vec<Binder>),
    Const(Vec<Ident>),
    Def(Def),
    Data(Data),
    Solve(Phrase),
}

impl Drop for TermExpr {
    fn drop(&mut self) {
        if !matches!(self.kind, TermKind::Anonymous | TermKind::Bare(_) | TermKind::Var(_)) {
            deep(|| drop(std::mem::take(&mut self.kind)));
        }
    }
}

impl Drop for Phrase {
    fn drop(&mut self) {
        deep(|| drop(std::mem::replace(&mut self.0, PhraseKind::Const(true))));
    }
}
