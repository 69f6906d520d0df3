//! A model: a table for each function, and what holds outside the tables.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::context::{Context, Definition, Expr, Exprs, FunctionId, Op};
use super::enumerate::Universes;
use super::sorts::Class;
use super::value::{Value, ValueId, ValueIds};
use crate::logic::signature::SortId;

pub(crate) type Table = IndexMap<ValueIds, ValueId, FxBuildHasher>;

#[derive(Clone, Default)]
pub(crate) struct Model {
    /// For constants and functions, and for selectors and divisions where they are unspecified.
    pub tables: IndexMap<Op, Table, FxBuildHasher>,
    /// Outside its table, a function has this value, or else the first value of its sort.
    pub completions: FxHashMap<FunctionId, Definition>,
    /// Functions that have no known value outside their tables.
    pub partial: FxHashSet<FunctionId>,
    /// An uninterpreted sort that is not listed is countably infinite.
    pub universes: Universes,
}

impl Model {
    pub fn set(&mut self, op: Op, args: ValueIds, value: ValueId) {
        self.tables.entry(op).or_default().entry(args).or_insert(value);
    }

    pub fn get(&self, op: Op, args: &[ValueId]) -> Option<ValueId> {
        self.tables.get(&op)?.get(args).copied()
    }

    /// The entries of `op`'s table.
    pub fn entries(&self, op: Op) -> impl DoubleEndedIterator<Item = (&ValueIds, ValueId)> {
        self.tables.get(&op).into_iter().flatten().map(|(args, &value)| (args, value))
    }

    /// Makes every uninterpreted sort consist of the elements that the model mentions. The first
    /// is always there, since it is the default.
    pub fn close_universes(&mut self, cx: &mut Context) {
        let sorts: Vec<SortId> =
            cx.sorts.ids().filter(|&sort| cx.class(sort) == Class::Uninterpreted).collect();
        self.universes =
            sorts.into_iter().map(|sort| (sort, vec![cx.nth_value(sort, 0)])).collect();
        let mentioned = self
            .tables
            .values()
            .flatten()
            .flat_map(|(args, value)| args.iter().chain([value]))
            .copied();
        for value in cx.values.parts(mentioned) {
            if let Value::Element(sort, 1..) = cx.values.get(value) {
                self.universes.entry(*sort).or_default().push(value);
            }
        }
    }

    /// The table of `op` as a term over `args`, with `otherwise` for all other arguments.
    pub fn lookup_term(&self, cx: &mut Context, op: Op, args: &[Expr], otherwise: Expr) -> Expr {
        self.entries(op).rev().fold(otherwise, |rest, (key, value)| {
            let value = cx.quote(value, cx.sort(otherwise));
            if value == otherwise && rest == otherwise {
                return rest;
            }
            let key: Exprs =
                key.iter().zip(args).map(|(&key, &arg)| cx.quote(key, cx.sort(arg))).collect();
            let here = cx.all_equal(args, &key);
            cx.ite(here, value, rest)
        })
    }

    /// The value of `function` as a term over `args`.
    pub fn function_term(&self, cx: &mut Context, function: FunctionId, args: &[Expr]) -> Expr {
        let otherwise = match self.completions.get(&function) {
            Some(completion) => cx.instantiate(completion, args),
            None => cx.default_term(cx.functions[function].result),
        };
        self.lookup_term(cx, Op::Apply(function), args, otherwise)
    }
}

impl Context {
    /// The first value of the sort, as a term.
    pub fn default_term(&mut self, sort: SortId) -> Expr {
        let value = self.nth_value(sort, 0);
        self.quote(value, sort)
    }
}
