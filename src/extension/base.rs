//! The base theory. Trees, Booleans and uninterpreted sorts go to the engine and to `ground`;
//! arithmetic and arrays go to the external solver. Every function is free here.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::external::External;
use crate::expr::context::{Context, Expr, Has, Op};
use crate::expr::evaluate::Evaluator;
use crate::expr::model::Model;
use crate::expr::quantifiers::Bounds;
use crate::expr::rewrite::Rewritten;
use crate::ground;
use crate::limits::{Budget, Limit};
use crate::solver::Resources;

/// How long the external solver may take over a question that only helps to decide another.
const PATIENCE: Duration = Duration::from_secs(2);
/// A predicate that expands to more symbols than this is solved once by the engine instead.
const HUGE: u32 = 1 << 20;

pub(crate) enum Verdict {
    Sat(Box<Model>),
    Unsat,
    Unknown(String),
}

/// How a question is to be taken.
#[derive(Clone, Copy, Default)]
pub(super) struct Question {
    /// A side question, which may be given up.
    pub aside: bool,
    /// Uninterpreted sorts are infinite, or quantified only over listed elements.
    pub infinite: bool,
    /// Only a model that does not depend on misapplied selectors under quantifiers will do.
    pub cautious: bool,
}

impl Question {
    pub const ASIDE: Question = Question { aside: true, infinite: false, cautious: false };
}

/// Everything that deciding one problem works with.
pub(crate) struct Base<'a> {
    pub cx: &'a mut Context,
    pub external: &'a mut External,
    pub resources: Resources<'a>,
    /// How the answer was reached, if anyone asked.
    pub notes: Option<Vec<String>>,
    solved: FxHashMap<Expr, Option<Bounds>>,
}

impl<'a> Base<'a> {
    pub fn new(
        cx: &'a mut Context,
        external: &'a mut External,
        resources: Resources<'a>,
        explain: bool,
    ) -> Self {
        Base {
            cx,
            external,
            resources,
            notes: explain.then(Vec::new),
            solved: FxHashMap::default(),
        }
    }

    pub(super) fn budget(&self) -> &'a Budget {
        self.resources.budget
    }

    pub(super) fn evaluator<'b>(&'b mut self, model: &'b Model) -> Evaluator<'b> {
        Evaluator::new(self.cx, model, self.resources.budget)
    }

    pub(super) fn note(&mut self, text: impl FnOnce(&Context) -> String) {
        if let Some(notes) = &mut self.notes {
            let text = text(self.cx);
            notes.extend((!notes.contains(&text)).then_some(text));
        }
    }

    /// `Unsat` is final. A model is only a candidate, to be checked by evaluation.
    pub(super) fn solve(&mut self, facts: &[Expr], question: Question) -> Result<Verdict, Limit> {
        let (mut done, mut bounds, fixed) =
            (Rewritten::default(), Vec::new(), self.fixed_constants(facts));
        let mut plain = Vec::new();
        for &fact in facts {
            let is_for_engine = self.cx.has(fact, Has::QUANTIFIER)
                || self.cx.size(fact) > HUGE && self.cx.has(fact, Has::DEFINED);
            let fact =
                if is_for_engine { self.cx.replace(fact, fixed.iter().copied()) } else { fact };
            plain.push(self.without_tree_quantifiers(fact, question, &mut done, &mut bounds)?);
        }
        plain.append(&mut bounds);
        let (any, budget) =
            (|what| plain.iter().copied().find(|&fact| self.cx.has(fact, what)), self.budget());
        let (theory, quantified, codata) =
            (any(Has::THEORY).is_some(), any(Has::QUANTIFIER), any(Has::CODATA).is_some());
        if plain.contains(&Expr::FALSE) {
            Ok(Verdict::Unsat)
        } else if theory && !codata {
            self.note(|_| "base solver: external, for arithmetic or arrays".into());
            self.external.solve(
                self.cx,
                &plain,
                budget,
                (question.aside || quantified.is_some() && question.cautious).then_some(PATIENCE),
            )
        } else if let Some(fact) = quantified {
            Ok(Verdict::Unknown(format!(
                "no base solver decides the quantifier in {}",
                self.cx.show_briefly(fact)
            )))
        } else {
            self.note(|_| "base solver: built-in clause learning".into());
            Ok(ground::solve(self.cx, &plain, budget)?
                .map_or(Verdict::Unsat, |model| Verdict::Sat(Box::new(model))))
        }
    }

    /// The constants that `facts` equate with values. The engine does far less when it knows them.
    fn fixed_constants(&self, facts: &[Expr]) -> Vec<(Expr, Expr)> {
        let cx = &*self.cx;
        let equations =
            facts.iter().filter(|&&fact| cx.op(fact) == Op::Equal).map(|&fact| cx.args(fact));
        let both_ways = equations.flat_map(|sides| [(sides[0], sides[1]), (sides[1], sides[0])]);
        both_ways
            .filter(|&(left, right)| {
                matches!(cx.op(left), Op::Apply(_))
                    && cx.args(left).is_empty()
                    && !cx.has(right, Has::NON_VALUE)
            })
            .collect()
    }

    /// Expands definitions, and replaces each quantified part over trees by its solved form. A part
    /// that only has bounds becomes a new constant, with facts about it in `bounds`.
    fn without_tree_quantifiers(
        &mut self,
        expr: Expr,
        question: Question,
        done: &mut Rewritten,
        bounds: &mut Vec<Expr>,
    ) -> Result<Expr, Limit> {
        if !self.cx.has(expr, Has::QUANTIFIER | Has::DEFINED) {
            return Ok(expr);
        } else if let Some(&result) = done.get(&expr) {
            return Ok(result);
        }
        self.budget().check()?;
        let ((op, args), solved) = (self.cx.parts(expr), self.solved_form(expr, question)?);
        let mut again = |this: &mut Self, expr| {
            crate::limits::deep(|| this.without_tree_quantifiers(expr, question, done, bounds))
        };
        let result = match (solved, self.cx.macro_of(op).cloned()) {
            (Some(Bounds { lower, upper }), _) if lower == upper => again(self, upper)?,
            (Some(Bounds { lower, upper }), _) => {
                let (lower, upper) = (again(self, lower)?, again(self, upper)?);
                let name = self.cx.constant("part", self.cx.builtin.boolean);
                bounds.extend([self.cx.implies(lower, name), self.cx.implies(name, upper)]);
                bounds.extend(question.cautious.then(|| self.cx.implies(upper, lower)));
                name
            }
            (None, Some(definition)) => {
                let body = self.cx.instantiate(&definition, &args);
                again(self, body)?
            }
            (None, None) => {
                let args =
                    args.iter().map(|&arg| again(self, arg)).collect::<Result<Vec<_>, _>>()?;
                self.cx.build(op, &args)
            }
        };
        Ok(*done.entry(expr).or_insert(result))
    }

    fn solved_form(&mut self, expr: Expr, question: Question) -> Result<Option<Bounds>, Limit> {
        let cx = &*self.cx;
        let is_costly = |body| {
            cx.has(body, Has::QUANTIFIER)
                || cx.size(body) > HUGE
                    && cx.has(body, Has::DEFINED)
                    && !cx.has(body, Has::DECLARED)
        };
        let is_part = cx.op(expr) == Op::Forall
            || cx.is_formula(expr) && cx.macro_of(cx.op(expr)).is_some_and(|d| is_costly(d.body));
        if !is_part || !cx.is_closed(expr) || cx.has(expr, Has::UNSIZED) && !question.infinite {
            return Ok(None);
        } else if let Some(&bounds) = self.solved.get(&expr) {
            return Ok(bounds);
        }
        let bounds = self.cx.eliminate_quantifiers(expr, self.resources)?;
        if let Some(Bounds { lower, upper }) = bounds.filter(|_| !question.aside) {
            let how = if lower == upper { "is" } else { "has an unguarded selector, and implies" };
            self.note(|cx| {
                format!("tree engine: {} {how} {}", cx.show_briefly(expr), cx.show_briefly(upper))
            });
        }
        Ok(*self.solved.entry(expr).or_insert(bounds))
    }

    /// Whether `formula` is shown to hold for all values of its constants and functions.
    pub(super) fn is_valid(&mut self, formula: Expr) -> Result<bool, Limit> {
        let refutation = self.cx.not(formula);
        Ok(formula == Expr::TRUE
            || matches!(self.solve(&[refutation], Question::ASIDE)?, Verdict::Unsat))
    }

    /// Whether the closed `formula` holds in `model`, or `None` if that cannot be told.
    pub fn truth(&mut self, model: &Model, formula: Expr) -> Result<Option<bool>, Limit> {
        let mut evaluator = self.evaluator(model);
        if let Some(truth) = evaluator.truth(formula)? {
            return Ok(Some(truth));
        }
        let Some(specialized) = evaluator.specialize(formula)? else { return Ok(None) };
        for truth in [true, false] {
            let opposite = self.cx.signed(specialized, !truth);
            if matches!(
                self.solve(&[opposite], Question { infinite: true, ..Question::ASIDE })?,
                Verdict::Unsat
            ) {
                return Ok(Some(truth));
            }
        }
        Ok(None)
    }

    /// The first of `formulas` that is not shown to hold in `model`.
    pub(super) fn first_unmet(
        &mut self,
        model: &Model,
        formulas: &[Expr],
    ) -> Result<Option<Expr>, Limit> {
        let (mut evaluator, mut open) = (self.evaluator(model), Vec::new());
        for &formula in formulas {
            match evaluator.truth(formula)? {
                Some(false) => return Ok(Some(formula)),
                truth => open.extend(truth.is_none().then_some(formula)),
            }
        }
        for formula in open {
            if !self.cx.has(formula, Has::QUANTIFIER) || self.truth(model, formula)? != Some(true) {
                return Ok(Some(formula));
            }
        }
        Ok(None)
    }
}
