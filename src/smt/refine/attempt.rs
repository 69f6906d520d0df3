//! Makes a candidate model fit for the gate, and learns from those that are not.
//!
//! The functions that a theorem covers stay partial. For the others, a completion is guessed.

use rustc_hash::FxHashMap;

use crate::limits::Outcome;
use crate::logic::{FxIndexSet, SortId};
use crate::smt::axioms::gate::{Admitted, Anchors, Chain, Fixed, Gate, Obstruction};
use crate::smt::axioms::{
    Axiom, Check, Classes, Point, Problem, STRATEGIES, Strategy, Truth, bounds, complete,
    is_on_grid,
};
use crate::smt::base::Base;
use crate::smt::model::{Model, show_briefly};
use crate::smt::term::{Context, Expr, Exprs, FunctionId, Has, Op, Recursion};
use crate::smt::tuning::{MOST_BORDERS, MOST_FAILURES, MOST_OBSTACLES};

/// What is learnt about the axioms from one round to the next.
#[derive(Default)]
pub(super) struct Locality {
    pub anchors: Anchors,
    /// How often each function's side condition has failed.
    failures: FxHashMap<FunctionId, usize>,
    /// Quantified base formulas that the constants must satisfy.
    pub guards: FxIndexSet<Expr>,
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
pub(super) struct Attempt<'s, 'g, 'a> {
    pub base: &'s mut Base<'a>,
    pub gate: &'s mut Gate<'g>,
    pub recursion: &'s Recursion,
    pub problem: &'s Problem,
    pub classes: &'s Classes,
    pub locality: &'s mut Locality,
    pub lessons: &'s mut Lessons,
    /// Whether only finite uninterpreted sorts are of interest.
    pub finite_only: bool,
}

/// A model with its sizes chosen, and the axioms that no theorem covers in it.
struct Candidate<'p> {
    model: Model,
    rest: Vec<Fixed<'p>>,
    /// The partial functions of those axioms.
    to_guess: Vec<FunctionId>,
}

impl<'s> Attempt<'s, '_, '_> {
    /// The model, made total but for a chain, if the gate admits it. `is_local` says that it seems
    /// to satisfy all local instances; without that, no theorem is tried.
    pub fn accept(&mut self, model: &Model, is_local: bool) -> Outcome<Option<Admitted>> {
        // Only a local model gets to the side conditions, and their reason says the most.
        self.locality.reason.take_if(|_| is_local);
        let (infinite, failures) = self.candidate(model.clone(), is_local)?;
        let Some(first) = infinite.rest.first() else { return self.admit(infinite.model) };
        let cx = &mut *self.base.cx;
        let reason = match failures.first() {
            Some(failure) => why(cx, failure),
            None => {
                let formula = first.given.formula(cx);
                format!(
                    "no class of local extensions covers the axiom {}",
                    show_briefly(cx, formula)
                )
            }
        };
        self.locality.reason.get_or_insert(reason);
        let is_unsized = infinite.rest.iter().any(|fixed| {
            let formula = fixed.given.formula(cx);
            cx.has(formula, Has::UNSIZED)
        });
        let mut candidates = Vec::new();
        if is_unsized && let Some(finite) = self.gate.made_finite(cx, model) {
            candidates.push(self.candidate(finite, is_local && !self.finite_only)?.0);
        }
        if !self.finite_only || !is_unsized {
            candidates.push(infinite);
        }
        let admitted = self.guess(&candidates)?;
        failures.into_iter().for_each(|failure| self.learn_from(failure));
        Ok(admitted)
    }

    fn candidate(
        &mut self,
        mut model: Model,
        tries_theorems: bool,
    ) -> Outcome<(Candidate<'s>, Vec<Obstruction<'s>>)> {
        let chain = if tries_theorems {
            self.gate.chain(self.base, self.problem, &model, &self.locality.anchors)?
        } else {
            let mut truth = Truth { base: self.base, recursion: self.recursion, model: &model };
            let rest = Fixed::all(&mut truth, &self.problem.axioms)?;
            Chain { rest, ..Chain::default() }
        };
        model.partial.retain(|&function| chain.needs(function));
        let Chain { rest, failures, .. } = chain;
        let mut to_guess: Vec<_> = rest.iter().flat_map(|fixed| &fixed.partial).copied().collect();
        to_guess.sort_unstable();
        to_guess.dedup();
        Ok((Candidate { model, rest, to_guess }, failures))
    }

    fn admit(&mut self, model: Model) -> Outcome<Option<Admitted>> {
        let admission = self.gate.admit(self.base, self.problem, model, &self.locality.anchors)?;
        Ok(admission.map_err(|reason| self.locality.reason = Some(reason)).ok())
    }

    /// First the borders of the axioms' guards become anchors, and then a few counterexamples.
    fn learn_from(&mut self, Obstruction { function, axioms, has_pairs, obstacle }: Obstruction) {
        let failures = self.locality.failures.entry(function).or_default();
        *failures += 1;
        let mut points =
            if *failures == 1 { borders(self.base.cx, function, &axioms) } else { Vec::new() };
        let is_single =
            |axiom: &&Axiom| axiom.reading(function).is_some_and(|own| own.invocations.len() == 1);
        let single =
            Vec::from_iter(axioms.iter().copied().filter(|own| !has_pairs || is_single(own)));
        if *failures == 1
            && (!has_pairs || !single.is_empty() && self.base.route.may_depart())
            && let Some(guard) = guard(self.base.cx, function, &single)
        {
            self.base.note(|cx| {
                let name = &cx.functions[function].name;
                format!("{name}: locality guard {}", show_briefly(cx, guard))
            });
            self.locality.guards.insert(guard);
        }
        if *failures <= MOST_OBSTACLES
            && (points.is_empty() || self.locality.guards.is_empty())
            && let Some(values) = obstacle
        {
            let cx = &mut *self.base.cx;
            let terms: Exprs = values
                .into_iter()
                .zip(cx.functions[function].parameters.clone())
                .map(|(value, sort)| self.classes.term_for(cx, value, sort, false))
                .collect();
            points.push(cx.build(Op::Apply(function), &terms));
        }
        let anchors = self.locality.anchors.entry(function).or_default();
        self.lessons.points.extend(points.into_iter().filter(|&point| anchors.insert(point)));
    }

    /// Tries each strategy of completion on each candidate.
    fn guess(&mut self, candidates: &[Candidate]) -> Outcome<Option<Admitted>> {
        for strategy in STRATEGIES {
            for Candidate { model, rest, to_guess } in candidates {
                let has_grid = |&own: &FunctionId| is_on_grid(self.base.cx, own);
                if strategy == Strategy::Envelope
                    && !(to_guess.iter().any(has_grid) && self.base.route.may_depart())
                {
                    continue;
                }
                let fixed: Vec<&Axiom> = rest.iter().map(|fixed| &fixed.axiom).collect();
                let (cx, mut total) = (&mut *self.base.cx, model.clone());
                let offers = to_guess
                    .iter()
                    .filter(|&&function| complete(cx, &mut total, function, &fixed, strategy))
                    .count();
                if (offers > 0 || strategy == Strategy::Default)
                    && self.holds(&total, rest, strategy == Strategy::Default)?
                    && let Some(admitted) = self.admit(total)?
                {
                    self.base.note(|_| {
                        let count = rest.len();
                        format!("{count} axioms hold for total functions that extend the model, by checking each")
                    });
                    return Ok(Some(admitted));
                }
            }
        }
        Ok(None)
    }

    /// With `thorough`, it goes on after the first axiom that fails, to learn from all.
    fn holds(&mut self, model: &Model, axioms: &[Fixed], thorough: bool) -> Outcome<bool> {
        let mut failures = 0;
        for axiom in axioms.iter().map(|fixed| fixed.given) {
            match (Truth { base: self.base, recursion: self.recursion, model }).check(axiom)? {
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

fn why(cx: &mut Context, failure: &Obstruction) -> String {
    let formula = failure.axioms[0].formula(cx);
    let failed = if failure.has_pairs {
        "no class shows that a table always grows into a total function"
    } else {
        "some point may have no value that meets its axioms"
    };
    format!(
        "the side condition for `{}` failed: {failed}; its first axiom is {}",
        cx.functions[failure.function].name,
        show_briefly(cx, formula)
    )
}

/// The function's closed terms in its axioms, and its terms at the numbers where a guard changes.
fn borders(cx: &mut Context, function: FunctionId, axioms: &[&Axiom]) -> Vec<Expr> {
    let bodies: Vec<Expr> = axioms.iter().map(|axiom| axiom.body).collect();
    let mut points = cx.subterms(&bodies);
    points.retain(|&term| cx.op(term) == Op::Apply(function) && cx.is_closed(term));
    if let [sort] = cx.functions[function].parameters[..]
        && cx.sorts.is_numeric(sort)
    {
        for axiom in axioms {
            for &variable in &axiom.variables {
                if cx.sort(variable) == sort {
                    let (mut borders, beside) = bounds(cx, axiom.body, variable, &[]);
                    borders.extend(if sort == SortId::INT { beside } else { Vec::new() });
                    points.extend(borders.iter().map(|&at| cx.build(Op::Apply(function), &[at])));
                }
            }
        }
    }
    points.truncate(MOST_BORDERS);
    points
}

/// `∀x ∃y` the axioms, which the constants in them must satisfy; if it is a base formula with any.
fn guard(cx: &mut Context, function: FunctionId, axioms: &[&Axiom]) -> Option<Expr> {
    let (sorts, result) = cx.sorts_of(Op::Apply(function));
    let args = sorts.into_iter().map(|sort| cx.variable("x", sort)).collect();
    let point = Point { args, value: cx.variable("y", result) };
    let instances = axioms
        .iter()
        .map(|axiom| Some(axiom.at(cx, axiom.reading(function)?, &[&point])))
        .collect::<Option<Exprs>>()?;
    let all = cx.and(instances);
    let some = cx.exists(&[point.value], all);
    let guard = cx.forall(&point.args, some);
    (cx.has(guard, Has::DECLARED) && !cx.has(guard, Has::EXTENSION | Has::UNSIZED)).then_some(guard)
}
