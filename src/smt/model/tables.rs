//! A model: a table for each function, and what holds outside the tables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::enumerate::Universes;
use crate::limits::spend;
use crate::logic::{FxIndexMap, FxIndexSet, SortId, closure};
use crate::smt::term::{Context, Expr, Exprs, FunctionId, Lambda, Op, Value, ValueId, ValueIds};

pub(crate) type Table = FxIndexMap<ValueIds, ValueId>;
pub(crate) type Witness = Vec<(Expr, Expr)>;
pub(crate) type Functions = FxIndexSet<FunctionId>;

#[derive(Clone, Default)]
pub(crate) struct Model {
    /// For constants and functions, and for selectors and divisions where they are unspecified.
    pub tables: FxIndexMap<Op, Table>,
    /// Outside its table, a function has this value, or else the first value of its sort.
    pub completions: FxHashMap<FunctionId, Lambda>,
    /// Functions that have no known value outside their tables.
    pub partial: FxHashSet<FunctionId>,
    /// An uninterpreted sort that is not listed is countably infinite.
    pub universes: Universes,
    /// Variables of a quantifier, with constants whose values may decide it. They are only hints.
    pub witnesses: Vec<Witness>,
}

/// What a solver says of some facts.
pub(crate) enum Verdict {
    Sat(Box<Model>),
    Unsat,
    Unknown(String),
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

    /// This model, with every uninterpreted sort cut down to the elements that it or the `formulas`
    /// mention. The first is always there, since it is the default.
    pub fn made_finite(&self, cx: &mut Context, formulas: &[Expr]) -> Option<Model> {
        let mut universes = cx.values.smallest_universes(&cx.sorts);
        let bodies = self.completions.values().map(|completion| completion.body);
        let terms = self.reach(cx, formulas.iter().copied().chain(bodies));
        let entries = self.tables.values().flatten();
        let tabled = entries.flat_map(|(args, value)| args.iter().chain([value]));
        let values = self.universes.values().flatten().chain(tabled).copied();
        for (sort, element) in elements_in(cx, &terms, values) {
            let elements = universes.entry(sort).or_default();
            if elements.first() != Some(&element) {
                elements.push(element);
            }
        }
        let mut finite = Model { tables: FxIndexMap::default(), universes, ..self.clone() };
        for (&op, table) in &self.tables {
            let (parameters, result) = cx.sorts_of(op);
            for (args, &value) in table {
                let mut within =
                    |value, sort| cx.values.within(&cx.sorts, value, sort, &finite.universes);
                let args = args.iter().zip(&parameters).map(|(&arg, &sort)| within(arg, sort));
                let (args, value) = (args.collect::<Option<_>>()?, within(value, result)?);
                finite.set(op, args, value);
            }
        }
        Some(finite)
    }

    /// The subterms of `roots`, and of every definition and completion that they lead to.
    pub fn reach(&self, cx: &Context, roots: impl IntoIterator<Item = Expr>) -> Vec<Expr> {
        let found = closure(roots, |term, found| {
            let definition = cx.op(term).function().and_then(|function| {
                cx.functions[function].definition.as_ref().or(self.completions.get(&function))
            });
            found.extend(cx.args(term).iter().copied().chain(definition.map(|own| own.body)));
        });
        spend(found.len());
        found
    }

    /// Whether `term` leads to `function`, through any definition or completion.
    pub fn leads_to(&self, cx: &Context, term: Expr, function: FunctionId) -> bool {
        self.reach(cx, [term]).into_iter().any(|own| cx.op(own).function() == Some(function))
    }

    /// The partial functions on which the value of `term` can depend.
    pub fn partial_in(&self, cx: &Context, term: Expr) -> Functions {
        let applied = self.reach(cx, [term]).into_iter().filter_map(|own| cx.op(own).function());
        applied.filter(|function| self.partial.contains(function)).collect()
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
            None => default_term(cx, cx.functions[function].result),
        };
        self.lookup_term(cx, Op::Apply(function), args, otherwise)
    }
}

/// The elements of uninterpreted sorts in `values` and in the literals among `terms`.
pub(crate) fn elements_in(
    cx: &Context,
    terms: &[Expr],
    values: impl IntoIterator<Item = ValueId>,
) -> Vec<(SortId, ValueId)> {
    let literals = terms.iter().filter_map(|&term| match cx.op(term) {
        Op::Literal(value, _) => Some(value),
        _ => None,
    });
    let parts = cx.values.parts(values.into_iter().chain(literals));
    let element = |value| match cx.values.get(value) {
        Value::Element(sort, _) => Some((*sort, value)),
        _ => None,
    };
    parts.into_iter().filter_map(element).collect()
}

/// The first value of the sort, as a term.
pub(crate) fn default_term(cx: &mut Context, sort: SortId) -> Expr {
    let value = cx.values.nth_value(&cx.sorts, sort, 0);
    cx.quote(value, sort)
}
