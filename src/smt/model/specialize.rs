//! Writes a model into a formula, so that a solver can say whether the formula holds in it.

use super::evaluate::{Evaluator, Found};
use super::tables::default_term;
use crate::limits::deep;
use crate::smt::term::{Class, Expr, Exprs, Has, Op, Rewritten};

impl Evaluator<'_> {
    /// `expr` with all that the model fixes put in, so that a solver can say whether it holds.
    /// Only partial and recursive functions are left. `None` if a quantifier's range cannot be
    /// written down.
    pub fn specialize(&mut self, expr: Expr) -> Found<Expr> {
        let budget = self.budget;
        let has_fixed_parts = Has::DECLARED | Has::SELECTOR | Has::UNSIZED | Has::THEORY;
        let expanded = self.cx.expand(expr, &mut Rewritten::default(), budget, &|cx, call| {
            cx.macro_of(cx.op(call))
                .is_some_and(|definition| !cx.has(definition.body, has_fixed_parts))
        })?;
        self.put_in(expanded, &mut Rewritten::default())
    }

    fn put_in(&mut self, expr: Expr, done: &mut Rewritten) -> Found<Expr> {
        if let Some(&result) = done.get(&expr) {
            return Ok(Some(result));
        } else if self.cx.is_closed(expr)
            && let Some(value) = self.value(expr)?
        {
            return Ok(Some(*done.entry(expr).or_insert(self.cx.quote(value, self.cx.sort(expr)))));
        }
        self.budget.check()?;
        let (op, args) = self.cx.parts(expr);
        let Some(args) =
            deep(|| args.iter().map(|&arg| self.put_in(arg, done)).collect::<Found<Exprs>>())?
        else {
            return Ok(None);
        };
        let (plain, model) = (self.cx.build(op, &args), self.model);
        let result = match op {
            Op::Apply(function)
                if self.cx.functions[function].definition.is_none()
                    && !model.partial.contains(&function) =>
            {
                let term = model.function_term(self.cx, function, &args);
                // A completion may call other functions of the model.
                return if model.completions.contains_key(&function) {
                    self.put_in(term, done)
                } else {
                    Ok(Some(term))
                };
            }
            Op::Selector(..) | Op::Divide | Op::IntDivide | Op::Modulo
                if self.cx.op(plain) == op =>
            {
                let specified = match op {
                    Op::Selector(constructor, _) => self.cx.build(Op::Tester(constructor), &args),
                    _ => {
                        let zero = self.cx.number(0, self.cx.sort(args[1]));
                        self.cx.differ(args[1], zero)
                    }
                };
                let default = default_term(self.cx, self.cx.sort(expr));
                let otherwise = model.lookup_term(self.cx, op, &args, default);
                self.cx.ite(specified, plain, otherwise)
            }
            Op::Forall if self.cx.op(plain) == op && !model.universes.is_empty() => {
                let (variables, body) = self.cx.binder(plain);
                let Some(inside) = variables
                    .iter()
                    .map(|&variable| self.within_universe(variable))
                    .collect::<Option<Exprs>>()
                else {
                    return Ok(None);
                };
                let inside = self.cx.and(inside);
                let body = self.cx.implies(inside, body);
                self.cx.forall(&variables, body)
            }
            _ => plain,
        };
        done.insert(expr, result);
        Ok(Some(result))
    }

    /// That `term` is made of the finite universes' elements only.
    pub fn within_universe(&mut self, term: Expr) -> Option<Expr> {
        let sort = self.cx.sort(term);
        if !self.cx.sorts[sort].has_uninterpreted {
            return Some(Expr::TRUE);
        }
        let mut cases = Vec::new();
        match self.cx.sorts.class(sort) {
            Class::Uninterpreted => {
                for &element in self.model.universes.get(&sort)? {
                    let element = self.cx.quote(element, sort);
                    cases.push(self.cx.equal(term, element));
                }
            }
            Class::Datatype if !self.cx.sorts.census(sort).recursive => {
                for constructor in self.cx.sorts.constructors(sort).to_vec() {
                    let is_case = self.cx.build(Op::Tester(constructor), &[term]);
                    let fields = self.cx.selectors(constructor, term);
                    let fields: Exprs = deep(|| {
                        fields
                            .into_iter()
                            .map(|field| self.within_universe(field))
                            .collect::<Option<_>>()
                    })?;
                    cases.push(self.cx.and([is_case].into_iter().chain(fields)));
                }
            }
            _ => return None,
        }
        Some(self.cx.or(cases))
    }
}
