//! The operators of terms, and the kinds of things that can occur in one.

use super::value::ValueId;
use crate::logic::{SortId, SymbolId, id};

id! {
    /// A declared or defined function, or a constant.
    FunctionId
}
id! {
    /// A quantified variable, or a parameter.
    VariableId
}

/// The Boolean operations that `(_ map ...)` lifts to arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pointwise {
    Not,
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Variable(VariableId),
    /// A number, a string, an element of an uninterpreted sort, or an infinite tree.
    Literal(ValueId, SortId),
    Apply(FunctionId),
    /// `true` and `false` are constructors too.
    Constructor(SymbolId),
    Selector(SymbolId, u32),
    Tester(SymbolId),
    Not,
    And,
    Or,
    Equal,
    Ite,
    /// Its arguments are the variables, and then the body.
    Forall,
    Add,
    Multiply,
    Divide,
    IntDivide,
    Modulo,
    AtMost,
    Less,
    ToReal,
    ToInt,
    Select,
    Store,
    ConstArray(SortId),
    Map(Pointwise),
}

impl Op {
    /// The function on which the operator's value depends. The locality theorems rely on there
    /// being no other, so every operator is listed.
    pub fn function(self) -> Option<FunctionId> {
        use Op::*;
        match self {
            Apply(function) => Some(function),
            Variable(_) | Literal(..) | Constructor(_) | Selector(..) | Tester(_) => None,
            Not | And | Or | Equal | Ite | Forall => None,
            Add | Multiply | Divide | IntDivide | Modulo | AtMost | Less | ToReal | ToInt => None,
            Select | Store | ConstArray(_) | Map(_) => None,
        }
    }

    /// Whether a model needs a table for it: it is declared, or unspecified on some arguments.
    pub fn is_partly_free(self) -> bool {
        matches!(self, Op::Apply(_) | Op::Selector(..) | Op::Divide | Op::IntDivide | Op::Modulo)
    }

    /// Whether it belongs to the theories that only a base solver has.
    pub fn is_theory(self) -> bool {
        use Op::*;
        matches!(
            self,
            Add | Multiply | Divide | IntDivide | Modulo | AtMost | Less | ToReal | ToInt
        ) || matches!(self, Select | Store | ConstArray(_) | Map(_))
    }
}

bitflags::bitflags! {
    /// What occurs in a term, or in the definitions that it calls, recursive ones aside.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Has: u16 {
        const QUANTIFIER = 1;
        /// A declared function or constant.
        const DECLARED = 1 << 1;
        const DEFINED = 1 << 2;
        const RECURSIVE = 1 << 3;
        const SELECTOR = 1 << 4;
        /// Arithmetic or arrays.
        const THEORY = 1 << 5;
        const NONLINEAR = 1 << 6;
        const CODATA = 1 << 7;
        /// A declared or recursive function on a term with a variable.
        const EXTENSION = 1 << 8;
        /// A quantifier whose range depends on the size of an uninterpreted sort.
        const UNSIZED = 1 << 9;
        /// Anything but constructors and literals.
        const NON_VALUE = 1 << 10;
    }
}

impl Has {
    pub fn when(self, condition: bool) -> Has {
        if condition { self } else { Has::empty() }
    }
}
