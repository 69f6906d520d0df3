//! Picks the route. Trees, Booleans and uninterpreted sorts go to the engine and to `search`;
//! arithmetic and arrays go to the external solver. Every function is free here.

use rustc_hash::FxHashMap;

use super::ground::{GroundSolver, Pace, Route};
use super::kept::Kept;
use super::quantifiers::{Bounds, eliminate_quantifiers};
use super::whole::{Overall, solve_whole};
use crate::limits::{Budget, Limit, Outcome, deep, spent, toil};
use crate::logic::SortId;
use crate::smt::child::{External, Refutation, weigh};
use crate::smt::model::{Evaluator, Found, Model, Verdict, show_briefly};
use crate::smt::term::{Context, Expr, Exprs, Has, Op, Rewritten, for_constants};
use crate::smt::tuning::{
    CHECK_PATIENCE, GLANCE_SHARE, HUGE, MOST_PAID, NONLINEAR_WORK, PARTS_SHARE, ROUND_FACTOR,
    SEARCH_SURCHARGE, WASTE_FACTOR, WHOLE_GROWTH, WHOLE_WORK, WORK, WORK_PER_FACT,
};
use crate::solver::{PATIENCE, Resources};

/// How much work the external solver may spend on a question.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(crate) enum Effort {
    #[default]
    Unbounded,
    /// A later round of a search that may never end.
    Round,
    /// It only helps to decide another.
    Aside,
    /// One of very many such, and most are easy.
    Glance,
}

impl Effort {
    fn work(self, cx: &Context, facts: &[Expr]) -> Option<u32> {
        let is_nonlinear = facts.iter().any(|&fact| cx.has(fact, Has::NONLINEAR));
        let work = if is_nonlinear { NONLINEAR_WORK } else { WORK }
            + WORK_PER_FACT * facts.len().min(MOST_PAID) as u32;
        match self {
            Effort::Unbounded => None,
            Effort::Round => Some(ROUND_FACTOR * work),
            Effort::Aside => Some(work),
            Effort::Glance => Some(work / GLANCE_SHARE),
        }
    }
}

/// How a question is to be taken.
#[derive(Clone, Copy, Default)]
pub(crate) struct Question {
    pub effort: Effort,
    /// Uninterpreted sorts are infinite, or quantified only over listed elements.
    pub infinite: bool,
    /// Only a model that does not depend on misapplied selectors under quantifiers will do.
    pub cautious: bool,
}

impl Question {
    pub const ASIDE: Question =
        Question { effort: Effort::Aside, infinite: false, cautious: false };
    pub const GLANCE: Question = Question { effort: Effort::Glance, ..Question::ASIDE };
}

/// Everything that deciding one problem works with.
pub(crate) struct Base<'a> {
    pub cx: &'a mut Context,
    pub external: &'a mut External,
    kept: &'a mut Kept,
    pub route: Route,
    pub resources: Resources<'a>,
    /// How the answer was reached, if anyone asked.
    pub notes: Option<Vec<String>>,
    solved: FxHashMap<Expr, Option<Bounds>>,
}

impl<'a> Base<'a> {
    pub fn new(
        cx: &'a mut Context,
        external: &'a mut External,
        kept: &'a mut Kept,
        pace: Pace,
        resources: Resources<'a>,
    ) -> Self {
        let hasty = if resources.way.is_hurried() { 0 } else { CHECK_PATIENCE };
        let patience = if pace.is_patient { PATIENCE } else { hasty };
        Base {
            cx,
            external,
            kept,
            route: Route { patience, ..Route::default() },
            resources,
            notes: None,
            solved: FxHashMap::default(),
        }
    }

    /// Takes the other route: the plain one with all patience, or the one that may vary.
    pub fn start_again(&mut self) {
        let patience = if self.route.is_patient() { CHECK_PATIENCE } else { PATIENCE };
        self.route = Route { patience, has_hurried: true, is_second: true, ..Route::default() };
        self.kept.wasted = self.kept.wasted.min(WASTE_FACTOR * CHECK_PATIENCE + 1);
        self.notes.iter_mut().for_each(Vec::clear);
    }

    /// Whether questions without quantifiers now go to the kept search.
    pub fn keeps_search(&self) -> bool {
        self.kept.is_due(self.route.patience)
    }

    pub fn budget(&self) -> &'a Budget {
        self.resources.budget
    }

    pub fn evaluator<'b>(&'b mut self, model: &'b Model) -> Evaluator<'b> {
        Evaluator::new(self.cx, model, self.resources.budget)
    }

    /// The values of `terms` in `model`, as terms.
    pub fn quoted(&mut self, model: &Model, terms: &[Expr]) -> Found<Exprs> {
        let (values, cx) = (self.evaluator(model).values(terms)?, &mut *self.cx);
        let quote = |(value, &term)| cx.quote(value, cx.sort(term));
        Ok(values.map(|values| values.into_iter().zip(terms).map(quote).collect()))
    }

    pub fn note(&mut self, text: impl FnOnce(&Context) -> String) {
        if let Some(notes) = &mut self.notes {
            let text = text(self.cx);
            if !notes.contains(&text) {
                notes.push(text);
            }
        }
    }

    /// `Unsat` is final. A model is only a candidate, to be checked by evaluation.
    pub fn solve(&mut self, facts: &[Expr], question: Question) -> Outcome<Verdict> {
        let has = |what| facts.iter().any(|&fact| self.cx.has(fact, what));
        let is_about_trees =
            has(Has::QUANTIFIER | Has::DEFINED) && (question.infinite || !has(Has::UNSIZED));
        if is_about_trees && let Some(verdict) = self.in_turns(facts, question)? {
            return Ok(verdict);
        }
        let plain = self.plain_facts(facts, question)?;
        self.solve_plain(&plain, question)
    }

    /// Solves `facts` part by part and as one sentence, in turns. `None` if only the parts can tell.
    fn in_turns(&mut self, facts: &[Expr], question: Question) -> Found<Verdict> {
        let (mut parts, mut whole) = (self.route.patience, WHOLE_WORK);
        loop {
            if let Some(plain) = self.within(parts, |this| this.plain_facts(facts, question))? {
                return self.solve_plain(&plain, question).map(Some);
            }
            self.route.has_hurried = true;
            let overall = self.within(whole, |this| solve_whole(this.cx, facts, this.resources))?;
            match overall.map(|overall| self.settle(overall, facts, question)).transpose()? {
                Some(Some(verdict)) => {
                    self.route.has_departed = true;
                    self.note(|_| "tree engine: all facts as one sentence".into());
                    return Ok(Some(verdict));
                }
                Some(None) => return Ok(None),
                None => {
                    (parts, whole) =
                        (parts.max(whole / PARTS_SHARE), whole.saturating_mul(WHOLE_GROWTH))
                }
            }
        }
    }

    /// The result of `task`, unless the engine or the search is still at it after this much `work`.
    pub fn within<T>(
        &mut self,
        work: u64,
        task: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let outer = self.resources.give_up_at;
        self.resources.give_up_at = outer.min(spent().saturating_add(work));
        let result = task(self);
        self.resources.give_up_at = outer;
        match result {
            Err(Limit::Time) if spent() < outer => self.budget().poll().map(|()| None),
            result => result.map(Some),
        }
    }

    /// The verdict on `facts`, if what was found of them as one sentence leads to one.
    fn settle(
        &mut self,
        overall: Option<Overall>,
        facts: &[Expr],
        question: Question,
    ) -> Outcome<Option<Verdict>> {
        Ok(match overall {
            Some(Overall::Unsat) => Some(Verdict::Unsat),
            Some(Overall::Sat(model)) => Some(Verdict::Sat(model)),
            Some(Overall::Suggests(equations)) if !equations.is_empty() => {
                let plain = self.plain_facts(&[facts, &equations].concat(), question)?;
                Some(self.solve_plain(&plain, question)?)
                    .filter(|own| matches!(own, Verdict::Sat(_)))
            }
            _ => None,
        })
    }

    /// `facts`, with no definition and no quantifier over trees.
    fn plain_facts(&mut self, facts: &[Expr], question: Question) -> Outcome<Vec<Expr>> {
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
        Ok(plain)
    }

    fn solve_plain(&mut self, plain: &[Expr], question: Question) -> Outcome<Verdict> {
        let any = |what| plain.iter().copied().find(|&fact| self.cx.has(fact, what));
        let budget = self.budget();
        let (theory, quantified, codata) =
            (any(Has::THEORY).is_some(), any(Has::QUANTIFIER), any(Has::CODATA).is_some());
        if plain.contains(&Expr::FALSE) {
            Ok(Verdict::Unsat)
        } else if theory && !codata {
            self.note(|_| "base solver: external, for arithmetic or arrays".into());
            let is_aside = quantified.is_some() && question.cautious;
            let effort = if is_aside { Effort::Aside } else { question.effort };
            self.ask_external(plain, Question { effort, ..question })
        } else if let Some(fact) = quantified {
            Ok(Verdict::Unknown(format!(
                "no base solver decides the quantifier in {}",
                show_briefly(self.cx, fact)
            )))
        } else {
            self.note(|_| "base solver: built-in clause learning".into());
            let kept = (question.effort < Effort::Aside).then_some(&mut *self.kept);
            let (start, give_up_at) = (spent(), self.resources.give_up_at);
            let model = GroundSolver { cx: self.cx, budget, route: &mut self.route, give_up_at }
                .solve(plain, kept)?;
            toil(SEARCH_SURCHARGE * (spent() - start) as usize);
            Ok(model.map_or(Verdict::Unsat, |model| Verdict::Sat(Box::new(model))))
        }
    }

    fn ask_external(&mut self, facts: &[Expr], question: Question) -> Outcome<Verdict> {
        const DOUBT: &str = "the base solver may take a small index sort to be infinite";
        let (budget, work) = (self.budget(), question.effort.work(self.cx, facts));
        match self.external.solve(self.cx, facts, budget, work)? {
            Verdict::Unsat => match weigh(self.cx, facts, question.infinite) {
                Refutation::Stands => Ok(Verdict::Unsat),
                Refutation::Needs(all) => {
                    self.external.solve(self.cx, &[all], budget, work.or(Some(WORK)))
                }
                Refutation::Doubtful => Ok(Verdict::Unknown(DOUBT.into())),
            },
            verdict => Ok(verdict),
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
    ) -> Outcome<Expr> {
        if !self.cx.has(expr, Has::QUANTIFIER | Has::DEFINED) {
            return Ok(expr);
        } else if let Some(&result) = done.get(&expr) {
            return Ok(result);
        }
        self.budget().check()?;
        let ((op, args), solved) = (self.cx.parts(expr), self.solved_form(expr, question)?);
        let mut again = |this: &mut Self, expr| {
            deep(|| this.without_tree_quantifiers(expr, question, done, bounds))
        };
        let result = match (solved, self.cx.macro_of(op).cloned()) {
            (Some(Bounds { lower, upper }), _) if lower == upper => again(self, upper)?,
            (Some(Bounds { lower, upper }), _) => {
                let (lower, upper) = (again(self, lower)?, again(self, upper)?);
                let name = self.cx.constant("part", SortId::BOOL);
                bounds.extend([self.cx.implies(lower, name), self.cx.implies(name, upper)]);
                if question.cautious {
                    bounds.push(self.cx.implies(upper, lower));
                }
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

    fn solved_form(&mut self, expr: Expr, question: Question) -> Outcome<Option<Bounds>> {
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
        let bounds = eliminate_quantifiers(self.cx, expr, self.resources)?;
        if question.effort < Effort::Aside
            && let Some(Bounds { lower, upper }) = bounds
        {
            let how = if lower == upper { "is" } else { "has an unguarded selector, and implies" };
            self.note(|cx| {
                format!("tree engine: {} {how} {}", show_briefly(cx, expr), show_briefly(cx, upper))
            });
        }
        Ok(*self.solved.entry(expr).or_insert(bounds))
    }

    /// Whether the `conditions` are shown to hold wherever `guard` does. Both may have variables.
    pub fn follows(&mut self, guard: Expr, conditions: &[Expr]) -> Outcome<bool> {
        let conclusion = self.cx.and(conditions.iter().copied());
        let claim = self.cx.implies(guard, conclusion);
        let claim = for_constants(self.cx, claim);
        self.is_valid(claim)
    }

    /// Whether `formula` is shown to hold for all values of its constants and functions.
    pub fn is_valid(&mut self, formula: Expr) -> Outcome<bool> {
        let refutation = self.cx.not(formula);
        Ok(formula == Expr::TRUE
            || matches!(self.solve(&[refutation], Question::ASIDE)?, Verdict::Unsat))
    }
}
