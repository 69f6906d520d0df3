//! Shows that a model of the instances extends to a model of the axioms.
//!
//! Functions are taken off the top of a chain: each one's axioms must be in a class, given the
//! axioms below. For what is left, a completion is guessed and checked.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::axiom::{Axiom, Point};
use super::base::Base;
use super::candidates::bounds;
use super::classes::Extension;
use super::completion::{Check, STRATEGIES, Strategy, check, complete};
use super::matching::Classes;
use super::problem::Problem;
use super::recursion::Recursion;
use super::selectors;
use super::side::Side;
use crate::expr::context::{Context, Expr, Exprs, FunctionId, Has, Op};
use crate::expr::evaluate::Evaluator;
use crate::expr::model::Model;
use crate::expr::rewrite::Rewritten;
use crate::limits::Limit;

/// The most counterexamples to a side condition that become anchors of one function.
const MOST_OBSTACLES: usize = 3;

/// Functions that are known to have a completion, from the top of the chain, with their axioms.
pub(super) type Chain = Vec<(FunctionId, Vec<Axiom>)>;

/// What is learnt about the axioms from one round to the next.
#[derive(Default)]
pub(super) struct Locality {
    /// Terms of each function that its side condition may take as known.
    anchors: FxHashMap<FunctionId, IndexSet<Expr, FxBuildHasher>>,
    /// How often each function's side condition has failed.
    failures: FxHashMap<FunctionId, usize>,
    /// Quantified base formulas that the constants must satisfy.
    pub guards: IndexSet<Expr, FxBuildHasher>,
    /// Why the last model was not accepted.
    pub reason: Option<String>,
}

/// What a model that was not accepted has taught.
#[derive(Default)]
pub(super) struct Lessons {
    /// Terms at which the axioms should be instantiated too.
    pub points: Vec<Expr>,
    /// Instances that a guessed completion breaks.
    pub instances: Vec<Expr>,
}

/// One attempt on one model.
pub(super) struct Attempt<'s, 'a> {
    pub base: &'s mut Base<'a>,
    pub recursion: &'s Recursion,
    pub problem: &'s Problem,
    pub classes: &'s Classes,
    pub locality: &'s mut Locality,
    pub lessons: &'s mut Lessons,
    /// Whether only finite uninterpreted sorts are of interest.
    pub finite_only: bool,
}

/// `expr`, with the values of its closed parts.
fn with_values(evaluator: &mut Evaluator, expr: Expr, done: &mut Rewritten) -> Result<Expr, Limit> {
    for term in evaluator.cx.subterms_where(&[expr], |term| !evaluator.cx.is_closed(term)) {
        if evaluator.cx.is_closed(term)
            && let Some(value) = evaluator.value(term)?
        {
            done.insert(term, evaluator.cx.quote(value, evaluator.cx.sort(term)));
        }
    }
    evaluator.cx.rewrite(expr, done, &mut |_, _, _| Ok(None))
}

impl Attempt<'_, '_> {
    /// The model, made total but for the chain, if it extends. `is_local` says that it satisfies
    /// all local instances; without that, only a checked completion will do.
    pub fn accept(
        &mut self,
        model: &Model,
        is_local: bool,
    ) -> Result<Option<(Model, Chain)>, Limit> {
        let (mut rest, mut chain, mut infinite) = (Vec::new(), Chain::new(), false);
        let (mut evaluator, mut done) = (self.base.evaluator(model), Rewritten::default());
        for axiom in self.problem.axioms.iter().filter(|axiom| !axiom.derived) {
            let body = with_values(&mut evaluator, axiom.body, &mut done)?;
            rest.extend(
                (body != Expr::TRUE).then(|| (axiom, Axiom::new(evaluator.cx, body, false))),
            );
        }
        // Only a local model gets to the side conditions, and their reason says the most.
        self.locality.reason.take_if(|_| is_local);
        while is_local && let Some(top) = self.take_top(model, &rest, &mut infinite)? {
            let own = |fixed: &Axiom| top.iter().any(|function| fixed.functions.contains(function));
            let axioms: Vec<Axiom> =
                rest.extract_if(.., |(_, fixed)| own(fixed)).map(|(_, fixed)| fixed).collect();
            chain.extend(top.into_iter().map(|function| (function, axioms.clone())));
        }
        // Otherwise the functions that no axiom is left for keep their default values.
        let mut model = model.clone();
        let is_pending = |function: &FunctionId| {
            chain.iter().any(|link| link.0 == *function)
                || rest.iter().any(|(_, fixed)| fixed.functions.contains(function))
        };
        model.partial.retain(is_pending);
        Ok(self.guess(model, &rest, infinite)?.map(|model| (model, chain)))
    }

    /// Functions that the other axioms do not mention, and whose own axioms are in a class.
    fn take_top(
        &mut self,
        model: &Model,
        axioms: &[(&Axiom, Axiom)],
        infinite: &mut bool,
    ) -> Result<Option<Vec<FunctionId>>, Limit> {
        let all = axioms.iter().flat_map(|(_, fixed)| &fixed.functions).copied();
        let (recursive, declared): (IndexSet<_, FxBuildHasher>, IndexSet<_, FxBuildHasher>) =
            all.partition(|&f| self.base.cx.functions[f].recursive);
        let is_hidden = |function: &FunctionId| {
            recursive.iter().any(|other| {
                self.recursion.known.get(other).is_none_or(|known| known.uses.contains(function))
            })
        };
        let open: Vec<FunctionId> =
            declared.into_iter().rev().filter(|function| !is_hidden(function)).collect();
        for &function in &open {
            let (own, lower): (Vec<_>, Vec<_>) =
                axioms.iter().partition(|(_, fixed)| fixed.functions.contains(&function));
            // The instances were checked for the axioms as they were given.
            if own.iter().any(|(given, _)| given.reading(function).is_none()) {
                continue;
            }
            let (given, fixed): (Vec<&Axiom>, Vec<Axiom>) =
                own.into_iter().map(|(given, fixed)| (*given, fixed.clone())).unzip();
            let lower: Vec<Axiom> = lower.into_iter().map(|(_, fixed)| fixed.clone()).collect();
            let cx = &*self.base.cx;
            let name = cx.functions[function].name.clone();
            let has_loose = |axiom: &Axiom| {
                axiom.reading(function).is_some_and(|reading| !reading.is_flat)
                    && axiom.variables.iter().any(|&v| cx.sorts[cx.sort(v)].has_uninterpreted)
            };
            let was_checked_as_infinite =
                given.iter().any(|axiom| cx.has(axiom.body, Has::UNSIZED) || has_loose(axiom));
            if was_checked_as_infinite && self.finite_only {
                continue;
            }
            if let Some(found) = selectors::of_constructor(self.base, function, &fixed, &lower)?
                .filter(|found| !self.finite_only && found.iter().all(|f| open.contains(f)))
            {
                self.base.note(|_| {
                    format!("{name}: a free constructor with selectors; its sort can be infinite")
                });
                *infinite = true;
                return Ok(Some(found));
            }
            let anchors = self.anchors(model, function)?;
            let Some(mut extension) = Extension::new(self.base.cx, function, fixed, anchors) else {
                continue;
            };
            let class = extension.classify(&mut Side {
                base: self.base,
                recursion: self.recursion,
                lower,
            })?;
            if let Some((class, condition)) =
                class.filter(|_| !(self.finite_only && extension.needs_infinite_sorts))
            {
                *infinite |= was_checked_as_infinite;
                self.base.note(|_| {
                    format!("{name}: local, of class `{class}`; side condition shown: {condition}")
                });
                *infinite |= extension.needs_infinite_sorts;
                return Ok(Some(vec![function]));
            }
            let (formula, has_pairs) = (given[0].formula(self.base.cx), extension.has_pairs());
            let failed = if has_pairs {
                "no class shows that a table always takes one more point"
            } else {
                "some point may have no value that meets its axioms"
            };
            self.locality.reason.get_or_insert(format!(
                "the side condition for `{name}` failed: {failed}; its first axiom is {}",
                self.base.cx.show_briefly(formula)
            ));
            self.learn_from_failure(function, &given, extension)?;
        }
        Ok(None)
    }

    fn anchors(&mut self, model: &Model, function: FunctionId) -> Result<Vec<Point>, Limit> {
        let (mut evaluator, mut points) = (self.base.evaluator(model), Vec::new());
        for &term in self.locality.anchors.get(&function).into_iter().flatten() {
            let parts: Exprs = evaluator.cx.args(term).iter().copied().chain([term]).collect();
            let Some(values) = evaluator.values(&parts)? else { continue };
            let mut args: Exprs = values
                .iter()
                .zip(&parts)
                .map(|(&value, &part)| evaluator.cx.quote(value, evaluator.cx.sort(part)))
                .collect();
            points.extend(args.pop().map(|value| Point { args, value }));
        }
        Ok(points)
    }

    /// First the borders of the axioms' guards become anchors, and then a few counterexamples.
    fn learn_from_failure(
        &mut self,
        function: FunctionId,
        axioms: &[&Axiom],
        extension: Extension,
    ) -> Result<(), Limit> {
        let failures = self.locality.failures.entry(function).or_default();
        *failures += 1;
        let mut points =
            if *failures == 1 { borders(self.base.cx, function, axioms) } else { Vec::new() };
        if *failures == 1
            && !extension.has_pairs()
            && let Some(guard) = guard(self.base.cx, function, axioms)
        {
            self.base.note(|cx| {
                format!(
                    "{}: locality guard {}",
                    cx.functions[function].name,
                    cx.show_briefly(guard)
                )
            });
            self.locality.guards.insert(guard);
        }
        if let Some((args, case)) = extension.obstacle.filter(|_| {
            *failures <= MOST_OBSTACLES && (points.is_empty() || self.locality.guards.is_empty())
        }) && let Some(values) = self.base.evaluator(&case).values(&args)?
        {
            let cx = &mut *self.base.cx;
            let terms: Exprs = values
                .iter()
                .zip(&args)
                .map(|(&value, &arg)| self.classes.term_for(cx, value, cx.sort(arg), false))
                .collect();
            points.push(cx.build(Op::Apply(function), &terms));
        }
        let anchors = self.locality.anchors.entry(function).or_default();
        self.lessons.points.extend(points.into_iter().filter(|&point| anchors.insert(point)));
        Ok(())
    }

    /// Tries each strategy of completion on all functions of `axioms`.
    fn guess(
        &mut self,
        model: Model,
        axioms: &[(&Axiom, Axiom)],
        infinite: bool,
    ) -> Result<Option<Model>, Limit> {
        let Some((first, _)) = axioms.first() else { return Ok(Some(model)) };
        let formula = first.formula(self.base.cx);
        let reason = format!(
            "no class of local extensions covers the axiom {}",
            self.base.cx.show_briefly(formula)
        );
        self.locality.reason.get_or_insert(reason);
        let fixed: Vec<&Axiom> = axioms.iter().map(|(_, fixed)| fixed).collect();
        let used = fixed
            .iter()
            .flat_map(|axiom| &axiom.functions)
            .flat_map(|f| self.recursion.known.get(f))
            .flat_map(|known| &known.uses);
        let mut functions: Vec<FunctionId> = model
            .partial
            .iter()
            .copied()
            .filter(|f| fixed.iter().any(|axiom| axiom.functions.contains(f)))
            .chain(used.copied())
            .collect();
        functions.sort_unstable();
        functions.dedup();
        functions.retain(|function| model.partial.contains(function));
        let is_unsized = axioms.iter().any(|(given, _)| {
            let formula = given.formula(self.base.cx);
            self.base.cx.has(formula, Has::UNSIZED)
        });
        let sizes = [(true, is_unsized && !infinite), (false, !self.finite_only || !is_unsized)];
        for (finite, strategy) in STRATEGIES.into_iter().flat_map(|strategy| {
            sizes.into_iter().filter(|size| size.1).map(move |size| (size.0, strategy))
        }) {
            let sized =
                if finite { model.made_finite(self.base.cx, &[]) } else { Some(model.clone()) };
            let Some(mut total) = sized else { continue };
            let offers = functions
                .iter()
                .filter(|&&function| complete(self.base.cx, &mut total, function, &fixed, strategy))
                .count();
            if (offers > 0 || strategy == Strategy::Default)
                && self.holds(&total, axioms, strategy == Strategy::Default)?
                && self.base.first_unmet(&total, &self.problem.goal)?.is_none()
            {
                self.base.note(|_| format!("{} axioms hold for total functions that extend the model, by checking each", axioms.len()));
                return Ok(Some(total));
            }
        }
        Ok(None)
    }

    /// With `thorough`, it goes on after the first axiom that fails, to learn from all.
    fn holds(
        &mut self,
        model: &Model,
        axioms: &[(&Axiom, Axiom)],
        thorough: bool,
    ) -> Result<bool, Limit> {
        const MOST_FAILURES: usize = 8;
        let mut failures = 0;
        for (axiom, _) in axioms {
            match check(self.base, self.recursion, model, axiom)? {
                Check::Holds => continue,
                Check::Unknown => {}
                Check::Fails(values) => {
                    for symbolic in [true, false] {
                        let cx = &mut *self.base.cx;
                        let terms: Exprs = values
                            .iter()
                            .zip(&axiom.variables)
                            .map(|(&value, &v)| {
                                self.classes.term_for(cx, value, cx.sort(v), symbolic)
                            })
                            .collect();
                        self.lessons.instances.push(axiom.instance(cx, &terms));
                    }
                }
            }
            failures += 1;
            if !thorough || failures >= MOST_FAILURES {
                break;
            }
        }
        Ok(failures == 0)
    }
}

/// The function's closed terms in its axioms, and its terms at the numbers where a guard changes.
fn borders(cx: &mut Context, function: FunctionId, axioms: &[&Axiom]) -> Vec<Expr> {
    let bodies: Vec<Expr> = axioms.iter().map(|axiom| axiom.body).collect();
    let mut points: Vec<Expr> = cx
        .subterms(&bodies)
        .into_iter()
        .filter(|&term| cx.op(term) == Op::Apply(function) && cx.is_closed(term))
        .collect();
    for axiom in axioms
        .iter()
        .filter(|_| matches!(cx.functions[function].parameters[..], [only] if cx.is_numeric(only)))
        .collect::<Vec<_>>()
    {
        for &variable in axiom
            .variables
            .iter()
            .filter(|&&variable| cx.sort(variable) == cx.functions[function].parameters[0])
            .collect::<Vec<_>>()
        {
            let (exact, beside) = bounds(cx, axiom.body, variable, &[]);
            let beside = beside
                .into_iter()
                .filter(|_| cx.sort(variable) == cx.builtin.int)
                .collect::<Vec<_>>();
            points.extend(
                exact
                    .into_iter()
                    .chain(beside)
                    .map(|border| cx.build(Op::Apply(function), &[border])),
            );
        }
    }
    points.truncate(32);
    points
}

/// `∀x ∃y` the axioms, which the constants in them must satisfy; if it is a base formula with any.
fn guard(cx: &mut Context, function: FunctionId, axioms: &[&Axiom]) -> Option<Expr> {
    let args: Exprs = cx.functions[function]
        .parameters
        .clone()
        .into_iter()
        .map(|sort| cx.variable("x", sort))
        .collect();
    let point = Point { args, value: cx.variable("y", cx.functions[function].result) };
    let instances = axioms
        .iter()
        .map(|axiom| Some(axiom.at(cx, axiom.reading(function)?, &[&point])))
        .collect::<Option<Exprs>>()?;
    let all = cx.and(instances);
    let some = cx.exists(&[point.value], all);
    let guard = cx.forall(&point.args, some);
    (cx.has(guard, Has::DECLARED) && !cx.has(guard, Has::EXTENSION | Has::UNSIZED)).then_some(guard)
}
