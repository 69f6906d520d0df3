//! Evaluates terms in a model. It is what checks every model before `sat` is said.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::tables::Model;
use crate::limits::{Budget, Outcome, deep};
use crate::logic::SortId;
use crate::smt::term::{Context, Expr, FunctionId, Has, Lambda, Op, ValueId, ValueIds};
use crate::smt::tuning::{EVALUATION_FUEL, FUEL_PER_CASE, REMEMBERED_SIZE};

/// `None` where the model does not tell: outside a partial table, or under a quantifier with too
/// many cases.
pub(crate) type Found<T> = Outcome<Option<T>>;

/// A value for each variable in scope, with the innermost last.
#[derive(Default)]
struct Bindings {
    bindings: SmallVec<[(Expr, ValueId); 8]>,
    known: FxHashMap<Expr, Option<ValueId>>,
}

impl Bindings {
    #[inline]
    fn value(&self, variable: Expr) -> Option<ValueId> {
        self.bindings.iter().rev().find(|binding| binding.0 == variable).map(|binding| binding.1)
    }
}

/// A quantified formula, with a value for each of its free variables.
pub(crate) type Quantified = (Expr, ValueIds);

/// A value that it gives holds however the model's partial functions are made total.
pub(crate) struct Evaluator<'a> {
    pub cx: &'a mut Context,
    pub model: &'a Model,
    pub(super) budget: &'a Budget,
    /// Whether tables are all that is known of any function, recursive ones too.
    tables_only: bool,
    closed: FxHashMap<Expr, Option<ValueId>>,
    calls: FxHashMap<(FunctionId, ValueIds), Option<ValueId>>,
    tuples: FxHashMap<Vec<SortId>, Option<Rc<[ValueIds]>>>,
    /// What each evaluation starts with, and what the current one has left.
    pub(super) fuel: u32,
    effort: u32,
    /// The truth of quantifiers that were decided by other means.
    pub settled: FxHashMap<Quantified, bool>,
    /// The outermost quantifiers that evaluation has met and could not decide.
    pub stuck: Vec<Quantified>,
}

impl<'a> Evaluator<'a> {
    /// Recursive functions follow their definitions, unless the model has them as partial.
    pub fn new(cx: &'a mut Context, model: &'a Model, budget: &'a Budget) -> Self {
        let (closed, calls, tuples, settled, stuck) = Default::default();
        let (tables_only, fuel, effort) = (false, EVALUATION_FUEL, EVALUATION_FUEL);
        Evaluator {
            cx,
            model,
            budget,
            tables_only,
            closed,
            calls,
            tuples,
            fuel,
            effort,
            settled,
            stuck,
        }
    }

    /// Sees the model as the base solver did.
    pub fn by_tables(cx: &'a mut Context, model: &'a Model, budget: &'a Budget) -> Self {
        Evaluator { tables_only: true, ..Evaluator::new(cx, model, budget) }
    }

    pub fn value(&mut self, expr: Expr) -> Found<ValueId> {
        self.value_with(expr, &[])
    }

    pub fn value_with(&mut self, expr: Expr, bindings: &[(Expr, ValueId)]) -> Found<ValueId> {
        self.effort = self.fuel;
        self.stuck.clear();
        self.eval(
            expr,
            &mut Bindings { bindings: SmallVec::from_slice(bindings), known: FxHashMap::default() },
        )
    }

    pub fn values(&mut self, exprs: &[Expr]) -> Found<ValueIds> {
        exprs.iter().map(|&expr| self.value(expr)).collect()
    }

    pub fn truth(&mut self, formula: Expr) -> Found<bool> {
        Ok(self.value(formula)?.map(|value| value == ValueId::TRUE))
    }

    /// The value of `function` for these arguments.
    pub fn apply(&mut self, function: FunctionId, args: &[ValueId]) -> Found<ValueId> {
        self.effort = self.fuel;
        self.call(function, args)
    }

    fn eval(&mut self, expr: Expr, frame: &mut Bindings) -> Found<ValueId> {
        match self.cx.op(expr) {
            Op::Literal(value, _) if self.model.universes.is_empty() => return Ok(Some(value)),
            Op::Literal(value, sort) => {
                return Ok(self.cx.values.within(
                    &self.cx.sorts,
                    value,
                    sort,
                    &self.model.universes,
                ));
            }
            Op::Variable(_) => return Ok(frame.value(expr)),
            _ => self.budget.check()?,
        }
        let closed = self.cx.is_closed(expr);
        if !closed && self.cx.size(expr) < REMEMBERED_SIZE {
            return self.compute(expr, frame);
        } else if let Some(&value) =
            if closed { self.closed.get(&expr) } else { frame.known.get(&expr) }
        {
            return Ok(value);
        }
        // A closed call behind an undecided guard may lead back to itself.
        if closed && self.cx.has(expr, Has::RECURSIVE) {
            self.closed.insert(expr, None);
        }
        let value = deep(|| self.compute(expr, frame))?;
        if closed { &mut self.closed } else { &mut frame.known }.insert(expr, value);
        Ok(value)
    }

    fn compute(&mut self, expr: Expr, frame: &mut Bindings) -> Found<ValueId> {
        let (op, args) = self.cx.parts(expr);
        match op {
            Op::And | Op::Or => return self.connective(ValueId::truth(op == Op::Or), &args, frame),
            Op::Forall => return self.forall(expr, frame),
            Op::Ite => {
                let Some(condition) = self.eval(args[0], frame)? else { return Ok(None) };
                return self.eval(args[if condition == ValueId::TRUE { 1 } else { 2 }], frame);
            }
            _ => {}
        }
        let mut values = ValueIds::new();
        for &arg in &args {
            let Some(value) = self.eval(arg, frame)? else { return Ok(None) };
            values.push(value);
        }
        let head = |this: &Self| this.cx.values.as_app(values[0]).map(|(head, _)| head);
        let specified = match op {
            Op::Apply(function) => return self.call(function, &values),
            Op::Constructor(constructor) => Some(self.cx.values.app(constructor, &values)),
            Op::Selector(constructor, field) => match self.cx.values.as_app(values[0]) {
                Some((head, args)) if head == constructor => Some(args[field as usize]),
                _ => None,
            },
            Op::Tester(constructor) => Some(ValueId::truth(head(self) == Some(constructor))),
            Op::Not => Some(ValueId::truth(values[0] == ValueId::FALSE)),
            Op::Equal => Some(ValueId::truth(values[0] == values[1])),
            _ => self.cx.values.theory(
                &self.cx.sorts,
                op,
                &values,
                self.cx.sort(args[0]),
                &self.model.universes,
            ),
        };
        let by_zero =
            || self.cx.values.as_number(values[1]).is_some_and(|divisor| divisor.is_zero());
        let is_unspecified = specified.is_none()
            && op.is_partly_free()
            && (matches!(op, Op::Selector(..)) || by_zero());
        Ok(if is_unspecified {
            self.model.get(op, &values).or_else(|| self.default(self.cx.sort(expr)))
        } else {
            specified
        })
    }

    fn default(&mut self, sort: SortId) -> Option<ValueId> {
        (!self.tables_only).then(|| self.cx.values.nth_value(&self.cx.sorts, sort, 0))
    }

    /// Operands with a recursive call come last, since the others may be their guards.
    fn connective(
        &mut self,
        decisive: ValueId,
        operands: &[Expr],
        frame: &mut Bindings,
    ) -> Found<ValueId> {
        let mut is_known = true;
        for recursive in [false, true] {
            for &operand in operands {
                if self.cx.has(operand, Has::RECURSIVE) != recursive {
                    continue;
                } else if recursive && !is_known && !self.cx.is_closed(operand) {
                    return Ok(None);
                }
                match self.eval(operand, frame)? {
                    Some(value) if value == decisive => return Ok(Some(decisive)),
                    value => is_known &= value.is_some(),
                }
            }
        }
        Ok(is_known.then(|| ValueId::truth(decisive == ValueId::FALSE)))
    }

    fn forall(&mut self, quantified: Expr, frame: &Bindings) -> Found<ValueId> {
        let values = self.cx.free(quantified).iter().map(|&variable| frame.value(variable));
        let Some(values) = values.collect() else { return Ok(None) };
        let (key, outer) = ((quantified, values), self.stuck.len());
        if let Some(&truth) = self.settled.get(&key) {
            return Ok(Some(ValueId::truth(truth)));
        }
        let value = self.by_cases(quantified, frame)?;
        self.stuck.truncate(outer);
        if value.is_none() {
            self.stuck.push(key);
        }
        Ok(value)
    }

    fn by_cases(&mut self, quantified: Expr, frame: &Bindings) -> Found<ValueId> {
        let (variables, body) = self.cx.binder(quantified);
        let sorts: Vec<SortId> = variables.iter().map(|&variable| self.cx.sort(variable)).collect();
        let (Context { values, sorts: known, .. }, universes) =
            (&mut *self.cx, &self.model.universes);
        let list = |sorts: &Vec<SortId>| values.all_tuples(known, sorts, universes).map(Rc::from);
        let Some(tuples) = self.tuples.entry(sorts).or_insert_with_key(list).clone() else {
            return Ok(None);
        };
        let mut is_known = true;
        for tuple in tuples.iter() {
            let Some(effort) = self.effort.checked_sub(FUEL_PER_CASE) else { return Ok(None) };
            self.effort = effort;
            let mut bindings = frame.bindings.clone();
            bindings.extend(variables.iter().copied().zip(tuple.iter().copied()));
            match self.eval(body, &mut Bindings { bindings, known: FxHashMap::default() })? {
                Some(ValueId::FALSE) => return Ok(Some(ValueId::FALSE)),
                value => is_known &= value.is_some(),
            }
        }
        Ok(is_known.then_some(ValueId::TRUE))
    }

    fn call(&mut self, function: FunctionId, args: &[ValueId]) -> Found<ValueId> {
        let (op, info) = (Op::Apply(function), &self.cx.functions[function]);
        let is_partial =
            self.tables_only && !args.is_empty() || self.model.partial.contains(&function);
        let follows_definition = !info.recursive || !is_partial && !self.tables_only;
        let definition = match &info.definition {
            Some(definition) if follows_definition => definition,
            _ => match (self.model.get(op, args), self.model.completions.get(&function)) {
                (Some(value), _) => return Ok(Some(value)),
                _ if is_partial && self.cx.sorts.census(info.result).values > 1 => {
                    return Ok(None);
                }
                (None, Some(completion)) => completion,
                (None, None) => return Ok(self.default(self.cx.functions[function].result)),
            },
        };
        let key = (function, ValueIds::from_slice(args));
        let (Lambda { parameters, body }, None) = (definition, self.calls.get(&key)) else {
            return Ok(self.calls[&key]);
        };
        let Some(effort) = self.effort.checked_sub(1) else { return Ok(None) };
        let mut frame = Bindings {
            bindings: parameters.iter().copied().zip(args.iter().copied()).collect(),
            known: FxHashMap::default(),
        };
        let body = *body;
        self.effort = effort;
        let value = deep(|| self.eval(body, &mut frame))?;
        self.calls.insert(key, value);
        Ok(value)
    }
}
