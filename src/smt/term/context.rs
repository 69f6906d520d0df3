//! Hash-consed terms, and the functions and variables that they mention.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::op::{FunctionId, Has, Op, VariableId};
use super::sorts::{Class, Sorts};
use super::value::Values;
use crate::limits::spend;
use crate::logic::{FxIndexSet, Id, IdVec, Name, SortId, SymbolId, id};

id! {
    /// A term or formula. Its subterms have smaller ids.
    Expr
}

pub(crate) type Exprs = SmallVec<[Expr; 4]>;

#[derive(Clone)]
pub(crate) struct Lambda {
    pub parameters: Vec<Expr>,
    pub body: Expr,
}

#[derive(Clone)]
pub(crate) struct Function {
    pub name: Name,
    pub parameters: Vec<SortId>,
    pub result: SortId,
    /// From `define-fun-rec`. Such a function exists before its definition does.
    pub recursive: bool,
    pub definition: Option<Lambda>,
}

struct Info {
    sort: SortId,
    has: Has,
    /// Symbols when written out with definitions expanded, saturating.
    size: u32,
    /// The free variables, sorted.
    free: Option<Arc<[Expr]>>,
}

pub(crate) struct Context {
    pub sorts: Sorts,
    pub functions: IdVec<FunctionId, Function>,
    pub variables: IdVec<VariableId, (Name, SortId)>,
    pub values: Values,
    /// Constructors, selectors and functions that must be written with their sort.
    pub ambiguous: FxHashSet<Op>,
    /// Whether elements of uninterpreted sorts are written without their sort.
    pub has_bare_elements: bool,
    nodes: FxIndexSet<(Op, Exprs)>,
    info: IdVec<Expr, Info>,
}

impl Expr {
    pub const FALSE: Expr = Expr(0);
    pub const TRUE: Expr = Expr(1);
}

impl Context {
    pub fn new(finite_only: bool) -> Self {
        let (functions, variables, values, ambiguous, nodes, info) = Default::default();
        let sorts = Sorts::new(finite_only);
        let mut context = Context {
            sorts,
            functions,
            variables,
            values,
            ambiguous,
            has_bare_elements: false,
            nodes,
            info,
        };
        for truth in context.sorts.constructors(SortId::BOOL).to_vec() {
            context.intern(Op::Constructor(truth), &[]);
            context.values.app(truth, &[]);
        }
        context
    }

    #[inline]
    pub fn op(&self, expr: Expr) -> Op {
        self.nodes[expr.index()].0
    }

    #[inline]
    pub fn args(&self, expr: Expr) -> &[Expr] {
        &self.nodes[expr.index()].1
    }

    /// The operator and a copy of the arguments, for a caller that goes on to build terms.
    #[inline]
    pub fn parts(&self, expr: Expr) -> (Op, Exprs) {
        (self.op(expr), Exprs::from_slice(self.args(expr)))
    }

    #[inline]
    pub fn sort(&self, expr: Expr) -> SortId {
        self.info[expr].sort
    }

    pub fn is_formula(&self, expr: Expr) -> bool {
        self.sort(expr) == SortId::BOOL
    }

    /// Whether any of `what` occurs.
    #[inline]
    pub fn has(&self, expr: Expr, what: Has) -> bool {
        self.info[expr].has.intersects(what)
    }

    pub fn size(&self, expr: Expr) -> u32 {
        self.info[expr].size
    }

    pub fn free(&self, expr: Expr) -> &[Expr] {
        self.info[expr].free.as_deref().unwrap_or(&[])
    }

    #[inline]
    pub fn is_closed(&self, expr: Expr) -> bool {
        self.info[expr].free.is_none()
    }

    pub fn mentions(&self, expr: Expr, variable: Expr) -> bool {
        self.free(expr).binary_search(&variable).is_ok()
    }

    /// The sorts of the arguments and of the result, for an operator that has a table.
    pub fn sorts_of(&self, op: Op) -> (Vec<SortId>, SortId) {
        match op {
            Op::Apply(own) => (self.functions[own].parameters.clone(), self.functions[own].result),
            Op::Selector(own, field) => {
                (vec![self.sorts.symbol(own).sort], self.sorts.fields(own)[field as usize])
            }
            Op::Divide => (vec![SortId::REAL; 2], SortId::REAL),
            _ => (vec![SortId::INT; 2], SortId::INT),
        }
    }

    /// The constructor of `term`'s sort that has this name.
    pub fn constructor_named(&self, name: &str, term: Expr) -> Option<SymbolId> {
        let mut constructors = self.sorts.constructors(self.sort(term)).iter().copied();
        constructors.find(|&own| self.sorts.symbol(own).spelling.name() == name)
    }

    /// The definition that `op` abbreviates, if it is from `define-fun`.
    pub fn macro_of(&self, op: Op) -> Option<&Lambda> {
        let Op::Apply(function) = op else { return None };
        let Function { recursive, definition, .. } = &self.functions[function];
        if *recursive { None } else { definition.as_ref() }
    }

    pub fn declare(
        &mut self,
        name: impl Into<Name>,
        parameters: Vec<SortId>,
        result: SortId,
    ) -> FunctionId {
        self.functions.push(Function {
            name: name.into(),
            parameters,
            result,
            recursive: false,
            definition: None,
        })
    }

    /// A new constant.
    pub fn constant(&mut self, name: &str, sort: SortId) -> Expr {
        let function = self.declare(
            smol_str::format_smolstr!("{name}!{}", self.functions.len()),
            Vec::new(),
            sort,
        );
        self.intern(Op::Apply(function), &[])
    }

    /// A new variable.
    pub fn variable(&mut self, name: impl Into<Name>, sort: SortId) -> Expr {
        let variable = self.variables.push((name.into(), sort));
        self.intern(Op::Variable(variable), &[])
    }

    /// New variables `x!1`, `x!2` and so on, of these sorts.
    pub fn parameters(&mut self, sorts: &[SortId]) -> Exprs {
        (1..).zip(sorts).map(|(number, &sort)| self.variable(format!("x!{number}"), sort)).collect()
    }

    /// The term as it is, which must be well sorted. [`build`](Self::build) simplifies.
    pub(super) fn intern(&mut self, op: Op, args: &[Expr]) -> Expr {
        spend(1 + args.len());
        let (index, is_new) = self.nodes.insert_full((op, Exprs::from_slice(args)));
        if is_new {
            let info = self.describe(Expr::new(index), op, args);
            self.info.push(info);
        }
        Expr::new(index)
    }

    fn describe(&self, expr: Expr, op: Op, args: &[Expr]) -> Info {
        let sort = self.result_sort(op, args);
        let free = self.free_variables(expr, op, args);
        let mut has = args.iter().fold(Has::empty(), |has, &arg| has | self.info[arg].has);
        let mut size = args.iter().map(|&arg| self.size(arg)).fold(1, u32::saturating_add);
        let symbolic = |args: &[Expr]| {
            args.iter().filter(|&&arg| !matches!(self.op(arg), Op::Literal(..))).count()
        };
        match op {
            Op::Apply(function) => match self.macro_of(op) {
                Some(definition) => {
                    has |= Has::DEFINED | self.info[definition.body].has;
                    size = size.saturating_add(self.size(definition.body));
                }
                None if self.functions[function].recursive => has |= Has::RECURSIVE,
                None => has |= Has::DECLARED,
            },
            Op::Selector(..) => has |= Has::SELECTOR,
            Op::Forall => {
                let variables = &args[..args.len() - 1];
                let is_unsized = variables
                    .iter()
                    .any(|&variable| self.sorts[self.sort(variable)].has_uninterpreted);
                has |= Has::QUANTIFIER | Has::UNSIZED.when(is_unsized);
            }
            Op::Multiply if symbolic(args) > 1 => has |= Has::NONLINEAR,
            Op::Divide | Op::IntDivide | Op::Modulo if symbolic(&args[1..]) > 0 => {
                has |= Has::NONLINEAR
            }
            _ => {}
        }
        let is_function = op.function().is_some() && self.macro_of(op).is_none();
        has |= Has::EXTENSION.when(is_function && free.is_some());
        has |= Has::NON_VALUE.when(!matches!(op, Op::Constructor(_) | Op::Literal(..)));
        has |= Has::THEORY.when(op.is_theory() || self.sorts[sort].has_array);
        has |= Has::CODATA.when(self.sorts[sort].has_codata);
        Info { sort, has, size, free }
    }

    fn free_variables(&self, expr: Expr, op: Op, args: &[Expr]) -> Option<Arc<[Expr]>> {
        if let Op::Variable(_) = op {
            return Some([expr].into());
        }
        let mut free: Vec<Expr> = args.iter().flat_map(|&arg| self.free(arg)).copied().collect();
        spend(free.len());
        free.sort();
        free.dedup();
        if op == Op::Forall {
            let mut bound = args[..args.len() - 1].to_vec();
            bound.sort_unstable();
            free.retain(|variable| bound.binary_search(variable).is_err());
        }
        let same = args.iter().find(|&&arg| self.free(arg) == free);
        same.map_or_else(
            || (!free.is_empty()).then(|| free.as_slice().into()),
            |&arg| self.info[arg].free.clone(),
        )
    }

    fn result_sort(&self, op: Op, args: &[Expr]) -> SortId {
        match op {
            Op::Variable(variable) => self.variables[variable].1,
            Op::Literal(_, sort) | Op::ConstArray(sort) => sort,
            Op::Apply(function) => self.functions[function].result,
            Op::Constructor(constructor) => self.sorts.symbol(constructor).sort,
            Op::Selector(constructor, field) => self.sorts.fields(constructor)[field as usize],
            Op::Tester(_)
            | Op::Not
            | Op::And
            | Op::Or
            | Op::Equal
            | Op::Forall
            | Op::AtMost
            | Op::Less => SortId::BOOL,
            Op::Ite => self.sort(args[1]),
            Op::Add | Op::Multiply | Op::Store | Op::Map(_) => self.sort(args[0]),
            Op::Divide | Op::ToReal => SortId::REAL,
            Op::IntDivide | Op::Modulo | Op::ToInt => SortId::INT,
            Op::Select => match self.sorts.class(self.sort(args[0])) {
                Class::Array(_, element) => element,
                _ => self.sort(args[0]),
            },
        }
    }
}
