//! Eliminates quantifiers over trees, by the engine or by solving an equation.

use rustc_hash::FxHashMap;

use super::solved::AnswerReader;
use super::translate::{Bound, Obstacle, Translator};
use crate::answer::all_solutions;
use crate::limits::Outcome;
use crate::logic::{FormulaId, Query};
use crate::normalize::NormalizeError;
use crate::smt::term::{Context, Expr, Has, Op};
use crate::solver::{Goal, Resources, Solutions, solve_query};

/// Formulas without quantifiers between which a formula lies. They are the same unless it
/// depends on a selector applied to the wrong constructor.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub lower: Expr,
    pub upper: Expr,
}

impl Translator<'_> {
    fn solve(
        &self,
        formula: FormulaId,
        goal: Goal,
        resources: Resources,
    ) -> Result<Solutions, Obstacle> {
        let query = Query { formula, free: self.parameters.values().copied().collect() };
        solve_query(&self.cx.signature, &self.formulas, &query, goal, resources).map_err(
            |failure| match failure {
                NormalizeError::Limit(limit) => Obstacle::Limit(limit),
                NormalizeError::Call(..) => Obstacle::NotTrees,
            },
        )
    }

    fn solved_form(&mut self, formula: FormulaId, resources: Resources) -> Result<Expr, Obstacle> {
        let solutions = self.solve(formula, Goal::All, resources)?;
        let answer = all_solutions(solutions, &self.cx.signature, resources)?;
        let mut reader =
            AnswerReader { cx: self.cx, literals: &self.literals, places: FxHashMap::default() };
        Ok(reader.answer(&answer, self.parameters.keys().copied()))
    }

    fn bounds(&mut self, formula: Expr, resources: Resources) -> Result<Bounds, Obstacle> {
        let implied = self.formula(formula, Bound::Upper)?;
        let upper = self.solved_form(implied, resources)?;
        if upper == Expr::FALSE || !self.cx.has(formula, Has::SELECTOR) {
            return Ok(Bounds { lower: upper, upper });
        }
        let (implied, implying) =
            (self.formula(formula, Bound::Upper)?, self.formula(formula, Bound::Lower)?);
        let gap = [implied, self.formulas.not(implying)];
        let gap = self.formulas.and(gap);
        let exact = self.solve(gap, Goal::Verdict, resources)?.forms.is_empty();
        Ok(Bounds {
            lower: if exact { upper } else { self.solved_form(implying, resources)? },
            upper,
        })
    }
}

impl Context {
    /// The solved form of the closed `formula`, or `None` if it is not about trees alone. Closed
    /// terms in it stay as they are. Uninterpreted sorts are taken to be infinite.
    pub fn eliminate_quantifiers(
        &mut self,
        formula: Expr,
        resources: Resources,
    ) -> Outcome<Option<Bounds>> {
        match Translator::new(self, resources.budget).bounds(formula, resources) {
            Ok(bounds) => Ok(Some(bounds)),
            Err(Obstacle::NotTrees) => Ok(None),
            Err(Obstacle::Limit(limit)) => Err(limit),
        }
    }

    /// Removes the variables of a `Forall` that a premise fixes, as in `∀x. t = c(x) → F`.
    /// This holds whatever the sizes of the sorts.
    pub fn resolve_equations(&mut self, quantified: Expr) -> Expr {
        let (variables, body) = self.binder(quantified);
        let mut premises = self.conjuncts(body, false);
        let is_outside =
            |cx: &Context, term| !variables.iter().any(|&variable| cx.mentions(term, variable));
        let mut position = 0;
        while let Some(&premise) = premises.get(position) {
            let sides = if let (Op::Equal, &[a, b]) = (self.op(premise), self.args(premise)) {
                vec![(a, b), (b, a)]
            } else {
                Vec::new()
            };
            position += 1;
            for (pattern, term) in sides {
                if variables.contains(&pattern) && is_outside(self, term) {
                    premises = premises
                        .iter()
                        .map(|&premise| self.replace(premise, [(pattern, term)]))
                        .collect();
                } else if let (Op::Constructor(constructor), args) = self.parts(pattern)
                    && is_outside(self, term)
                    && !is_outside(self, pattern)
                {
                    premises[position - 1] = self.build(Op::Tester(constructor), &[term]);
                    let fields = self.selectors(constructor, term);
                    premises.extend(
                        fields.into_iter().zip(args).map(|(field, arg)| self.equal(field, arg)),
                    );
                } else {
                    continue;
                }
                position = 0;
                break;
            }
        }
        let all = self.and(premises);
        let body = self.not(all);
        if variables.iter().all(|&variable| self.mentions(body, variable)) {
            quantified
        } else {
            self.forall(&variables, body)
        }
    }
}
