//! Sorts, and hash-consed terms over them.

mod arithmetic;
mod build;
mod context;
mod declare;
mod op;
mod recursive;
mod rewrite;
mod sorts;
mod value;

pub(crate) use context::{Context, Expr, Exprs, Function, Lambda};
pub(crate) use declare::GroupFault;
pub(crate) use op::{FunctionId, Has, Op, Pointwise};
pub(crate) use recursive::{Known, Recursion, Renaming, guarded_calls};
pub(crate) use rewrite::{Rewritten, for_constants, resolve_equations, skolemized};
pub(crate) use sorts::{Class, Sorts};
pub(crate) use value::{Array, Value, ValueId, ValueIds, Values, canonical_text};
