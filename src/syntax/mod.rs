//! Text to formula: the grammar, names, definitions, sorts and diagnostics.

mod ast;
mod declare;
mod decode;
mod diagnostic;
mod grammar;
mod hints;
mod infer;
mod program;
mod resolve;
mod statements;
mod token;
mod unparse;

pub(crate) use ast::{
    Binder, CallExpr, Constructor, Data, Def, Ident, IndexExpr, IndexKind, Located, Operator,
    Phrase, PhraseKind, Quantifier, Statement, TermExpr, TermKind,
};
pub(crate) use decode::{decode, is_blank, unify_line_ends};
pub use diagnostic::{Diagnostic, DiagnosticKind, Error};
pub(crate) use diagnostic::{Source, Span, closest, quote};
pub(crate) use grammar::Grammar;
pub(crate) use program::{Program, ProgramInput};
