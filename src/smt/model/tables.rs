//! A model: a table for each function, and what holds outside the tables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::enumerate::Universes;
use crate::limits::spend;
use crate::logic::{FxIndexMap, FxIndexSet, SortId};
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
        let mut universes = cx.smallest_universes();
        let bodies = self.completions.values().map(|completion| completion.body);
        let terms = self.reach(cx, formulas.iter().copied().chain(bodies));
        let entries = self.tables.values().flatten();
        let tabled = entries.flat_map(|(args, value)| args.iter().chain([value]));
        let values = self.universes.values().flatten().chain(tabled).copied();
        for (sort, element) in cx.elements_in(&terms, values) {
            let elements = universes.entry(sort).or_default();
            elements.extend((elements.first() != Some(&element)).then_some(element));
        }
        let mut finite = Model { tables: FxIndexMap::default(), universes, ..self.clone() };
        for (&op, table) in &self.tables {
            let (parameters, result) = cx.sorts_of(op);
            for (args, &value) in table {
                let mut within = |value, sort| cx.within(value, sort, &finite.universes);
                let args = args.iter().zip(&parameters).map(|(&arg, &sort)| within(arg, sort));
                let (args, value) = (args.collect::<Option<_>>()?, within(value, result)?);
                finite.set(op, args, value);
            }
        }
        Some(finite)
    }

    /// The subterms of `roots`, and of every definition and completion that they lead to.
    pub fn reach(&self, cx: &Context, roots: impl IntoIterator<Item = Expr>) -> Vec<Expr> {
        let mut found: FxIndexSet<Expr> = roots.into_iter().collect();
        let mut next = 0;
        while let Some(&term) = found.get_index(next) {
            let definition = cx.op(term).function().and_then(|function| {
                cx.functions[function].definition.as_ref().or(self.completions.get(&function))
            });
            found.extend(cx.args(term).iter().copied().chain(definition.map(|own| own.body)));
            next += 1;
        }
        spend(next);
        found.into_iter().collect()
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
            None => cx.default_term(cx.functions[function].result),
        };
        self.lookup_term(cx, Op::Apply(function), args, otherwise)
    }
}

impl Context {
    /// The elements of uninterpreted sorts in `values` and in the literals among `terms`.
    pub fn elements_in(
        &self,
        terms: &[Expr],
        values: impl IntoIterator<Item = ValueId>,
    ) -> Vec<(SortId, ValueId)> {
        let literals = terms.iter().filter_map(|&term| match self.op(term) {
            Op::Literal(value, _) => Some(value),
            _ => None,
        });
        let parts = self.values.parts(values.into_iter().chain(literals));
        let element = |value| match self.values.get(value) {
            Value::Element(sort, _) => Some((*sort, value)),
            _ => None,
        };
        parts.into_iter().filter_map(element).collect()
    }

    /// The sorts of the arguments and of the result, for an operator that has a table.
    pub fn sorts_of(&self, op: Op) -> (Vec<SortId>, SortId) {
        match op {
            Op::Apply(own) => (self.functions[own].parameters.clone(), self.functions[own].result),
            Op::Selector(own, field) => {
                (vec![self.signature.symbol(own).sort], self.fields(own)[field as usize])
            }
            Op::Divide => (vec![self.builtin.real; 2], self.builtin.real),
            _ => (vec![self.builtin.int; 2], self.builtin.int),
        }
    }

    /// The first value of the sort, as a term.
    pub fn default_term(&mut self, sort: SortId) -> Expr {
        let value = self.nth_value(sort, 0);
        self.quote(value, sort)
    }
}
