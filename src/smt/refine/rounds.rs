//! The loop: solve the reduced problem, and either accept its model or add what that model breaks.

use super::attempt::{Attempt, Lessons, Locality};
use super::tuples;
use crate::limits::Outcome;
use crate::logic::SortId;
use crate::smt::axioms::gate::{Admitted, Gate, unchecked};
use crate::smt::axioms::{Classes, Origin, Problem, Truth};
use crate::smt::base::{Base, Effort, Question};
use crate::smt::model::{Model, Verdict, next_digit};
use crate::smt::recursion::{OpenCall, closed_off, open_calls, preimages, small_values, unfold};
use crate::smt::term::{Class, Expr, Exprs, Has, Op, Recursion};

/// Outside the decided classes the search could go on for ever, so it is bounded.
const MOST_ROUNDS: usize = 200;
const MOST_GUESSING_ROUNDS: usize = 14;
const MOST_UNFOLDING_ROUNDS: usize = 32;
const MOST_NEW_CALLS: usize = 1000;
const MOST_FACTS: usize = 200_000;
/// How deep a definition that may not terminate is unfolded.
const MOST_BLIND_UNFOLDINGS: usize = 24;
/// How many trees the first search for preimages may build.
const TREES: usize = 150_000;
/// The largest uninterpreted sorts that are tried in a search for a finite model.
const LARGEST_UNIVERSE: usize = 8;

pub(crate) enum Conclusion {
    Sat(Box<Admitted>),
    Unsat,
    Unknown(String),
}

pub(crate) struct Refinement<'s, 'g, 'a> {
    pub base: &'s mut Base<'a>,
    gate: &'s mut Gate<'g>,
    pub recursion: &'s Recursion,
    pub problem: Problem,
    locality: Locality,
    /// In a search for a finite model, the constants that make up each uninterpreted sort.
    universes: Vec<(SortId, Exprs)>,
    /// How many terms have been confined to those.
    confined: usize,
    /// In how many rounds no class applied.
    guessing_rounds: usize,
    /// In how many rounds the model disagreed with a recursive definition.
    unfolding_rounds: usize,
}

/// How one round ended.
enum Round {
    Decided(Conclusion),
    Progress,
    Stuck,
}

impl<'s, 'g, 'a> Refinement<'s, 'g, 'a> {
    pub fn new(
        base: &'s mut Base<'a>,
        gate: &'s mut Gate<'g>,
        recursion: &'s Recursion,
        problem: Problem,
    ) -> Self {
        Refinement {
            base,
            gate,
            recursion,
            problem,
            locality: Locality::default(),
            universes: Vec::new(),
            confined: 0,
            guessing_rounds: 0,
            unfolding_rounds: 0,
        }
    }

    fn add(&mut self, formulas: &[Expr]) -> Outcome<bool> {
        self.problem.add(self.base, self.recursion, formulas, Origin::Derived)
    }

    fn non_terminating(&self) -> Option<String> {
        self.recursion.non_terminating(self.base.cx)
    }

    /// The first fact of the goal that is not shown to hold in `model`.
    fn unmet_goal(&mut self, model: &Model) -> Outcome<Option<Expr>> {
        Truth { base: self.base, recursion: self.recursion, model }.first_unmet(&self.problem.goal)
    }

    pub fn run(&mut self) -> Outcome<Conclusion> {
        self.problem.instantiate_eagerly(self.base, self.recursion)?;
        self.problem.instantiate_compared(self.base, self.recursion)?;
        let rounds =
            if self.non_terminating().is_some() { MOST_BLIND_UNFOLDINGS } else { MOST_ROUNDS };
        let calls = self.problem.calls.len();
        for round in 0..rounds {
            self.confine()?;
            match self.round(round)? {
                Round::Decided(outcome) => return Ok(outcome),
                Round::Progress if self.is_within_bounds(calls) => {}
                _ => break,
            }
        }
        let unfinished =
            || "the search gave up before its instances and unfoldings settled the goal".into();
        Ok(Conclusion::Unknown(
            self.non_terminating().or(self.locality.reason.take()).unwrap_or_else(unfinished),
        ))
    }

    /// Whether the search is within its bounds. It began with this many recursive `calls`.
    fn is_within_bounds(&self, calls: usize) -> bool {
        self.guessing_rounds < MOST_GUESSING_ROUNDS
            && self.unfolding_rounds < MOST_UNFOLDING_ROUNDS
            && self.problem.calls.len() < MOST_NEW_CALLS + 4 * calls
            && self.problem.facts.len() < MOST_FACTS
    }

    /// The longer the search has gone on, the sooner a hard question is given up.
    fn effort(&self) -> Effort {
        match (self.guessing_rounds, self.unfolding_rounds) {
            (0, 0) => Effort::Unbounded,
            (0..=2, 0..=8) => Effort::Round,
            _ => Effort::Aside,
        }
    }

    /// Solves the facts and `extra`. Locality guards are left out if the base solver cannot do them.
    fn solve(&mut self, extra: &[Expr], question: Question) -> Outcome<Verdict> {
        let facts: Vec<Expr> =
            self.problem.facts.iter().chain(extra).chain(&self.locality.guards).copied().collect();
        let is_guarded = !self.locality.guards.is_empty();
        let effort = if is_guarded { Effort::Aside } else { question.effort };
        match self.base.solve(&facts, Question { effort, ..question })? {
            Verdict::Unknown(_) if is_guarded => {
                self.locality.guards.clear();
                self.solve(extra, question)
            }
            Verdict::Sat(mut model) => {
                let endless = self
                    .recursion
                    .known
                    .keys()
                    .copied()
                    .filter(|&function| !self.recursion.terminates(function));
                model.partial.extend(
                    self.problem.extension_functions(self.base.cx).into_iter().chain(endless),
                );
                model.witnesses.clone_from(&self.problem.witnesses);
                Ok(Verdict::Sat(model))
            }
            verdict => Ok(verdict),
        }
    }

    /// A model of the goal in which the `calls` are right. It is looked for with trees that have
    /// the values in `model`, among the trees that are unfolded in full, and with smaller values.
    fn with_real_trees(
        &mut self,
        model: &Model,
        calls: &[OpenCall],
        effort: usize,
    ) -> Outcome<Option<Box<Model>>> {
        if let Some(model) = self.with_preimages(model, calls, effort)? {
            return Ok(Some(model));
        }
        let closed_off = closed_off(&self.problem, self.base.cx, self.recursion);
        if let Some(model) = self.model_of_goal(&closed_off)? {
            return Ok(Some(model));
        }
        let small_values = small_values(self.base.cx, calls);
        if self.unfolding_rounds <= 2
            && !small_values.is_empty()
            && let Verdict::Sat(model) = self.solve(&small_values, Question::ASIDE)?
        {
            let calls = open_calls(&self.problem, self.base, &model)?;
            return self.with_preimages(&model, &calls, effort);
        }
        Ok(None)
    }

    fn with_preimages(
        &mut self,
        model: &Model,
        calls: &[OpenCall],
        effort: usize,
    ) -> Outcome<Option<Box<Model>>> {
        preimages(self.base, self.recursion, model, calls, effort)?
            .map_or(Ok(None), |equations| self.model_of_goal(&equations))
    }

    fn model_of_goal(&mut self, extra: &[Expr]) -> Outcome<Option<Box<Model>>> {
        let Verdict::Sat(model) = self.solve(extra, Question::ASIDE)? else { return Ok(None) };
        Ok(self.unmet_goal(&model)?.is_none().then_some(model))
    }

    /// `model`, if theorems cover all its axioms. Nothing is learnt if they do not.
    fn by_theorems(&mut self, model: &Model) -> Outcome<Option<Admitted>> {
        let (anchors, mut model) = (&self.locality.anchors, model.clone());
        let chain = self.gate.chain(self.base, &self.problem, &model, anchors)?;
        if !chain.rest.is_empty() {
            return Ok(None);
        }
        model.partial.retain(|&function| chain.needs(function));
        Ok(self.gate.admit(self.base, &self.problem, model, anchors)?.ok())
    }

    fn round(&mut self, round: usize) -> Outcome<Round> {
        let effort = self.effort();
        let mut model = match self.solve(&[], Question { effort, ..Question::default() })? {
            Verdict::Sat(model) => model,
            Verdict::Unsat => return Ok(Round::Decided(Conclusion::Unsat)),
            Verdict::Unknown(reason) => return Ok(Round::Decided(Conclusion::Unknown(reason))),
        };
        let calls = open_calls(&self.problem, self.base, &model)?;
        let may_be_sat = self.non_terminating().is_none();
        let mut unmet_goal = self.unmet_goal(&model)?;
        let any_wrong = calls.iter().any(|call| call.is_wrong);
        // A search for trees that has failed before is likely to again.
        let effort = (TREES >> self.unfolding_rounds.min(6)).max(TREES / 32);
        self.unfolding_rounds += usize::from(any_wrong);
        if may_be_sat && any_wrong && (unmet_goal.is_some() || !self.problem.axioms.is_empty()) {
            if let Some(real) = self.with_real_trees(&model, &calls, effort)? {
                (model, unmet_goal) = (real, None);
            }
        } else if unmet_goal.is_some_and(|fact| {
            self.base.cx.has(fact, Has::QUANTIFIER) && self.base.cx.has(fact, Has::SELECTOR)
        }) && let Verdict::Sat(cautious) =
            self.solve(&[], Question { cautious: true, ..Question::default() })?
            && self.unmet_goal(&cautious)?.is_none()
        {
            (model, unmet_goal) = (cautious, None);
        }
        let mut unmet = self.problem.unmet_instances(self.base, &model, true)?;
        if unmet.is_skimmed {
            if unmet.instances.is_empty()
                && unmet_goal.is_none()
                && let Some(admitted) = self.by_theorems(&model)?
            {
                return Ok(Round::Decided(Conclusion::Sat(Box::new(admitted))));
            }
            unmet = self.problem.unmet_instances(self.base, &model, false)?;
        }
        let new: Vec<Expr> = unmet
            .instances
            .iter()
            .copied()
            .filter(|&instance| !self.problem.has_seen(self.base.cx, instance))
            .collect();
        let is_local = new.is_empty()
            && unmet.is_complete
            && (Truth { base: self.base, recursion: self.recursion, model: &model })
                .first_unmet(&unmet.instances)?
                .is_none();
        // Instances can keep bringing new terms, so the other means get a turn now and then.
        let is_due = new.is_empty() || unmet.is_complete && round % 2 == 1 || round % 8 == 7;
        let mut lessons = Lessons::default();
        let classes = (is_due && !self.problem.axioms.is_empty() || unmet_goal.is_none())
            .then(|| Classes::new(self.base, &self.problem, &model))
            .transpose()?;
        if let Some(classes) = classes.as_ref().filter(|_| {
            is_due
                && may_be_sat
                && unmet_goal.is_none()
                && (is_local || !any_wrong && self.problem.facts.len() < 2000)
        }) {
            let Refinement { base, gate, recursion, problem, locality, universes, .. } = self;
            let mut attempt = Attempt {
                base,
                gate,
                recursion,
                problem,
                classes,
                locality,
                lessons: &mut lessons,
                finite_only: !universes.is_empty(),
            };
            if let Some(admitted) = attempt.accept(&model, is_local)? {
                return Ok(Round::Decided(Conclusion::Sat(Box::new(admitted))));
            }
        } else if let Some(fact) = unmet_goal.filter(|_| !any_wrong && new.is_empty()) {
            self.locality.reason = Some(unchecked(self.base.cx, fact));
        }
        let mut progress = unfold(
            &mut self.problem,
            self.base,
            self.recursion,
            &calls,
            self.unfolding_rounds / 2,
        )?;
        lessons.points.iter().for_each(|&point| self.problem.mention(self.base.cx, point));
        progress |= self.add(&[new, unmet.neighbours].concat())?;
        if !lessons.points.is_empty() {
            self.problem.instantiate_eagerly(self.base, self.recursion)?;
            progress = true;
        }
        if let Some(classes) = classes.filter(|_| is_due && !self.problem.axioms.is_empty()) {
            self.guessing_rounds += usize::from(
                !any_wrong
                    || self.problem.axioms.iter().any(|axiom| axiom.readings.is_empty())
                    || is_local && unmet_goal.is_none(),
            );
            if self.guessing_rounds == 1 {
                self.problem.mention_grid(self.base.cx);
                let differences = self.problem.differences(self.base.cx);
                self.add(&differences)?;
                self.problem.instantiate_eagerly(self.base, self.recursion)?;
            }
            if self.guessing_rounds == 3
                && may_be_sat
                && self.universes.is_empty()
                && let Some(outcome) = self.other_models()?
            {
                return Ok(Round::Decided(outcome));
            }
            let matched = if self.universes.is_empty() {
                self.problem.matching_instances(self.base, &model, &classes)?
            } else {
                Vec::new()
            };
            progress |= self.add(&[matched, lessons.instances].concat())?;
            progress |= self.guessing_rounds < 3;
        }
        Ok(if progress { Round::Progress } else { Round::Stuck })
    }

    /// Models in which uninterpreted sorts are small, or are algebras of tuples.
    fn other_models(&mut self) -> Outcome<Option<Conclusion>> {
        let cx = &mut *self.base.cx;
        let bodies: Vec<Expr> = self.problem.axioms.iter().map(|axiom| axiom.body).collect();
        let mut sorts: Vec<SortId> = cx
            .subterms(&bodies)
            .into_iter()
            .filter(|&term| matches!(cx.op(term), Op::Variable(_)))
            .map(|term| cx.sort(term))
            .collect();
        let mut next = 0;
        while let Some(&sort) = sorts.get(next) {
            sorts.extend(
                cx.sorts
                    .parts_of(sort)
                    .into_iter()
                    .filter(|part| !sorts.contains(part))
                    .collect::<Vec<_>>(),
            );
            next += 1;
        }
        sorts.retain(|&sort| cx.sorts.class(sort) == Class::Uninterpreted);
        sorts.sort_unstable();
        sorts.dedup();
        let find = |base: &mut Base, algebra: &_| {
            tuples::model(base, self.recursion, &self.problem, algebra)
        };
        if let Some(admitted) = self.gate.admit_algebra(self.base, &self.problem, find)? {
            return Ok(Some(Conclusion::Sat(Box::new(admitted))));
        }
        for size in (1..=LARGEST_UNIVERSE).filter(|_| !sorts.is_empty()) {
            let cx = &mut *self.base.cx;
            let universes: Vec<(SortId, Exprs)> = sorts
                .iter()
                .map(|&sort| (sort, (0..size).map(|_| cx.constant("element", sort)).collect()))
                .collect();
            let mut finite = Refinement {
                universes,
                ..Refinement::new(
                    self.base,
                    self.gate,
                    self.recursion,
                    self.problem.without_consequences(),
                )
            };
            if !finite.instantiate_on_universes()? {
                break;
            }
            match finite.run()? {
                Conclusion::Unsat => {}
                Conclusion::Unknown(_) => break,
                sat => {
                    self.base.note(|_| format!("a finite model, with at most {size} elements of each uninterpreted sort"));
                    return Ok(Some(sat));
                }
            }
        }
        Ok(None)
    }

    /// Adds all instances of the axioms that range over the universes, unless they are too many.
    fn instantiate_on_universes(&mut self) -> Outcome<bool> {
        const MOST_INSTANCES: usize = 3000;
        let mut instances = self.problem.goal.clone();
        for axiom in self.problem.axioms.clone() {
            let elements = |&variable: &Expr| {
                self.universes
                    .iter()
                    .find(|own| own.0 == self.base.cx.sort(variable))
                    .map(|own| &own.1)
            };
            let Some(columns) =
                axiom.variables.iter().map(elements).collect::<Option<Vec<&Exprs>>>()
            else {
                continue;
            };
            for mut number in
                0..columns.iter().fold(1, |count: usize, column| count.saturating_mul(column.len()))
            {
                let terms: Exprs = columns
                    .iter()
                    .map(|column| column[next_digit(&mut number, column.len())])
                    .collect();
                instances.push(axiom.instance(self.base.cx, &terms));
                if instances.len() > MOST_INSTANCES {
                    return Ok(false);
                }
            }
        }
        self.add(&instances).map(|_| true)
    }

    /// In a search for a finite model, makes each new term one of its universe's elements.
    fn confine(&mut self) -> Outcome<()> {
        while !self.universes.is_empty() && self.confined < self.problem.terms.len() {
            let (cx, mut facts) = (&mut *self.base.cx, Vec::new());
            let mut pending: Vec<Expr> = self.problem.terms
                [std::mem::replace(&mut self.confined, self.problem.terms.len())..]
                .iter()
                .copied()
                .collect();
            while let Some(term) = pending.pop() {
                let sort = cx.sort(term);
                if let Some((_, elements)) = self.universes.iter().find(|own| own.0 == sort) {
                    let cases: Exprs =
                        elements.iter().map(|&element| cx.equal(term, element)).collect();
                    facts.push(cx.or(cases));
                } else if cx.sorts[sort].has_uninterpreted && !cx.sorts.census(sort).recursive {
                    pending.extend(
                        cx.sorts
                            .constructors(sort)
                            .to_vec()
                            .into_iter()
                            .flat_map(|constructor| cx.selectors(constructor, term)),
                    );
                }
            }
            self.add(&facts)?;
        }
        Ok(())
    }
}
