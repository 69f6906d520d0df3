//! Eliminates quantifiers over trees, by the engine.

use rustc_hash::FxHashMap;

use super::solved::AnswerReader;
use super::translate::{Bound, Obstacle, Translator};
use crate::answer::all_solutions;
use crate::limits::Outcome;
use crate::logic::{FormulaId, Query};
use crate::normalize::NormalizeError;
use crate::smt::term::{Context, Expr, Has};
use crate::solver::{Goal, Knowledge, Posed, Resources, pose};

/// Formulas without quantifiers between which a formula lies. They are the same unless it
/// depends on a selector applied to the wrong constructor.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub lower: Expr,
    pub upper: Expr,
}

impl Translator<'_> {
    /// Hands `formula` to `work`, with the parameters as its free variables.
    pub fn pose<T>(
        &self,
        formula: FormulaId,
        goal: Goal,
        resources: Resources,
        work: impl FnOnce(&Posed) -> Outcome<T>,
    ) -> Result<T, Obstacle> {
        let query = Query { formula, free: self.parameters.values().copied().collect() };
        let program = (&self.cx.sorts.signature, &self.formulas);
        pose(program, &query, goal, resources, &mut Knowledge::default(), work).map_err(|failure| {
            match failure {
                NormalizeError::Limit(limit) => Obstacle::Limit(limit),
                NormalizeError::Call(..) => Obstacle::NotTrees,
            }
        })
    }

    fn solved_form(&mut self, formula: FormulaId, resources: Resources) -> Result<Expr, Obstacle> {
        let answer = self.pose(formula, Goal::All, resources, all_solutions)?;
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
        let implied = self.formula(formula, Bound::Upper)?;
        let implying = self.formula(formula, Bound::Lower)?;
        let gap = [implied, self.formulas.not(implying)];
        let gap = self.formulas.and(gap);
        let exact = !self.pose(gap, Goal::Verdict, resources, |posed| posed.has_solution())?;
        Ok(Bounds {
            lower: if exact { upper } else { self.solved_form(implying, resources)? },
            upper,
        })
    }
}

/// The solved form of the closed `formula`, or `None` if it is not about trees alone. Closed
/// terms in it stay as they are. Uninterpreted sorts are taken to be infinite.
pub(crate) fn eliminate_quantifiers(
    cx: &mut Context,
    formula: Expr,
    resources: Resources,
) -> Outcome<Option<Bounds>> {
    match Translator::new(cx, resources.budget).bounds(formula, resources) {
        Ok(bounds) => Ok(Some(bounds)),
        Err(Obstacle::NotTrees) => Ok(None),
        Err(Obstacle::Limit(limit)) => Err(limit),
    }
}
