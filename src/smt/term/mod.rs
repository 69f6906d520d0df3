//! Sorts, and hash-consed terms over them.

mod build;
mod context;
mod declare;
mod rewrite;
mod sorts;
mod value;

pub(crate) use context::{Context, Expr, Exprs, FunctionId, Has, Lambda, Op, Pointwise};
pub(crate) use declare::GroupFault;
pub(crate) use rewrite::Rewritten;
pub(crate) use sorts::Class;
pub(crate) use value::{Array, Value, ValueId, ValueIds, Values, canonical_text};
