//! The loop: solve the reduced problem, and either admit its model or add what that model breaks.

use super::attempt::{Attempt, Lessons, Locality};
use super::finite::{Elements, quantified_sorts};
use super::rivals::{Conclusion, Rivals};
use super::trial::{Reduced, Trial};
use super::tuples;
use crate::limits::{Outcome, spent, toiled};
use crate::smt::axioms::gate::{Admitted, Gate, unchecked};
use crate::smt::axioms::{Classes, Origin, Problem, Truth, open_applications};
use crate::smt::base::{Base, Effort, Question};
use crate::smt::model::{Found, Model, Verdict};
use crate::smt::recursion::unfold;
use crate::smt::term::{Class, Expr, Recursion};
use crate::smt::tuning::{
    CALL_GROWTH, EARLY_GUESSES, EARLY_UNFOLDINGS, FEW_FACTS, LONG_TURN, LOOP_WORK,
    MOST_BLIND_ROUNDS, MOST_FACTS, MOST_GUESSING_ROUNDS, MOST_NEW_CALLS, MOST_ROUNDS,
    MOST_UNFOLDING_ROUNDS, OFFER_FACTOR, OFFER_WORK, OTHER_MODELS_ROUND, PLAIN_INSTANCES,
    PLAIN_UNIVERSE, ROUNDS_PER_LEVEL, SECOND_SHARE, SHORT_TURN, UNIVERSE_WORK,
};

pub(crate) struct Refinement<'s, 'g, 'a> {
    base: &'s mut Base<'a>,
    gate: &'s mut Gate<'g>,
    recursion: &'s Recursion,
    pub problem: Problem,
    locality: Locality,
    elements: Elements,
    /// In how many rounds no class applied.
    guessing_rounds: usize,
    /// In how many rounds the model disagreed with a recursive definition.
    unfolding_rounds: usize,
    /// How many rounds have begun.
    pub rounds: usize,
    /// The count of work at the start, and whether the engine has run out of it on a model.
    start: u64,
    has_stalled: bool,
}

/// How one round ended.
enum Round {
    Decided(Conclusion),
    Progress,
    Stuck,
}

impl From<Admitted> for Round {
    fn from(admitted: Admitted) -> Round {
        Round::Decided(Conclusion::Sat(Box::new(admitted)))
    }
}

impl<'s, 'g, 'a> Refinement<'s, 'g, 'a> {
    pub fn new(
        base: &'s mut Base<'a>,
        gate: &'s mut Gate<'g>,
        recursion: &'s Recursion,
        problem: Problem,
    ) -> Self {
        let (locality, elements, guessing_rounds, unfolding_rounds) = Default::default();
        Refinement {
            base,
            gate,
            recursion,
            problem,
            locality,
            elements,
            guessing_rounds,
            unfolding_rounds,
            rounds: 0,
            start: spent(),
            has_stalled: false,
        }
    }

    pub fn run(&mut self, rivals: &mut Rivals) -> Outcome<Conclusion> {
        self.problem.instantiate_inversions(self.base, self.recursion)?;
        self.problem.instantiate_eagerly(self.base, self.recursion)?;
        self.problem.instantiate_compared(self.base, self.recursion)?;
        let rounds = if self.may_be_sat() { MOST_ROUNDS } else { MOST_BLIND_ROUNDS };
        let most_calls = MOST_NEW_CALLS + CALL_GROWTH * self.problem.calls.len();
        let most_work = LOOP_WORK / if self.base.route.is_second { SECOND_SHARE } else { 1 };
        let mut guessing_since = None;
        for number in 1..=rounds {
            self.rounds = number;
            while let Some(facts) = self.elements.confine(self.base.cx, &self.problem) {
                self.add(&facts)?;
            }
            if let Some(conclusion) = rivals.turn(self.base, self.recursion)? {
                return Ok(conclusion);
            }
            if self.effort() != Effort::Unbounded {
                let work = rivals.work_of_loop();
                if work - *guessing_since.get_or_insert(work) > most_work
                    || self.base.external.was_slow
                {
                    break;
                }
            }
            match self.round(number)? {
                Round::Decided(conclusion) => return Ok(conclusion),
                Round::Progress if self.is_within_bounds(most_calls) => {}
                _ => break,
            }
        }
        let unfinished = "the search gave up before its instances and unfoldings settled the goal";
        let reason = self.recursion.non_terminating(self.base.cx).or(self.locality.reason.take());
        Ok(Conclusion::Unknown(reason.unwrap_or_else(|| unfinished.into())))
    }

    /// Takes a model, finds the local instances that it breaks, and offers it to the gate. Then
    /// unfolds its wrong calls, adds those instances, and goes beyond them if that is due.
    fn round(&mut self, number: usize) -> Outcome<Round> {
        let question = Question { effort: self.effort(), ..Question::default() };
        let Refinement { base, recursion, problem, locality, .. } = self;
        let mut reduced = Reduced { base, recursion, problem, guards: &mut locality.guards };
        let model = match reduced.solve(&[], question)? {
            Verdict::Sat(model) => model,
            Verdict::Unsat => return Ok(Round::Decided(Conclusion::Unsat)),
            Verdict::Unknown(reason) => return self.without_values(reason),
        };
        if reduced.is_exact()
            && let Ok(admitted) = self.gate.admit_total(reduced.base, (*model).clone())?
        {
            return Ok(admitted.into());
        }
        let trial = reduced.trial(model, self.unfolding_rounds)?;
        self.unfolding_rounds += usize::from(trial.has_wrong_call);
        let (model, meets_goal) = (&*trial.model, trial.unmet_goal.is_none());

        let mut unmet = self.problem.unmet_instances(self.base, model, true)?;
        if unmet.is_skimmed {
            if meets_goal
                && unmet.instances.is_empty()
                && let Some(admitted) = self.by_theorems(model)?
            {
                return Ok(admitted.into());
            }
            unmet = self.problem.unmet_instances(self.base, model, false)?;
        }
        let mut new = unmet.instances.clone();
        new.retain(|&instance| !self.problem.has_seen(self.base.cx, instance));
        let mut truth = Truth { base: self.base, recursion: self.recursion, model };
        let is_local =
            new.is_empty() && unmet.is_complete && truth.first_unmet(&unmet.instances)?.is_none();

        let period = if unmet.is_complete { SHORT_TURN } else { LONG_TURN };
        let is_due = new.is_empty() || number.is_multiple_of(period);
        if is_due
            && meets_goal
            && !is_local
            && let Some(admitted) = self.despite_guards(model)?
        {
            return Ok(admitted.into());
        }
        let mut lessons = Lessons::default();
        let needs_classes = is_due && (meets_goal || !self.problem.axioms.is_empty());
        let classes =
            needs_classes.then(|| Classes::new(self.base, &self.problem, model)).transpose()?;
        if let Some(classes) = &classes
            && let Some(admitted) = self.offer(&trial, classes, is_local, &mut lessons)?
        {
            return Ok(admitted.into());
        } else if let Some(fact) = trial.unmet_goal
            && !trial.has_wrong_call
            && new.is_empty()
        {
            self.locality.reason = Some(unchecked(self.base.cx, fact));
        }

        new.extend(unmet.neighbours);
        let mut progress = self.learn(&trial, &new, &lessons.points)?;
        if let Some(classes) = classes
            && !self.problem.axioms.is_empty()
        {
            let has_no_class = self.problem.axioms.iter().any(|axiom| axiom.readings.is_empty());
            self.guessing_rounds +=
                usize::from(!trial.has_wrong_call || has_no_class || is_local && meets_goal);
            match self.guess(model, &classes, lessons.instances)? {
                Round::Stuck => {}
                Round::Progress => progress = true,
                decided => return Ok(decided),
            }
        }
        Ok(if progress { Round::Progress } else { Round::Stuck })
    }

    /// The base solver has given no model. It may have given one but for its irrational values.
    fn without_values(&mut self, reason: String) -> Outcome<Round> {
        if let Some(model) = self.base.external.irrational.take()
            && let Ok(admitted) = self.gate.admit_open(self.base, model)?
        {
            return Ok(admitted.into());
        }
        Ok(Round::Decided(Conclusion::Unknown(reason)))
    }

    fn add(&mut self, formulas: &[Expr]) -> Outcome<bool> {
        self.problem.add(self.base, self.recursion, formulas, Origin::Derived)
    }

    fn may_be_sat(&self) -> bool {
        self.recursion.non_terminating(self.base.cx).is_none()
    }

    fn is_within_bounds(&self, most_calls: usize) -> bool {
        self.guessing_rounds < MOST_GUESSING_ROUNDS
            && self.unfolding_rounds < MOST_UNFOLDING_ROUNDS
            && self.problem.calls.len() < most_calls
            && self.problem.facts.len() < MOST_FACTS
    }

    /// The longer the search has gone on, the sooner a hard question is given up.
    fn effort(&self) -> Effort {
        match (self.guessing_rounds, self.unfolding_rounds) {
            (0, 0) => Effort::Unbounded,
            (0..=EARLY_GUESSES, 0..=EARLY_UNFOLDINGS) => Effort::Round,
            _ => Effort::Aside,
        }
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

    /// The same, where instances at the points of a guard's function never end. A free constructor
    /// needs none of them.
    fn despite_guards(&mut self, model: &Model) -> Found<Admitted> {
        let cx = &*self.base.cx;
        let is_built = |&own: &Expr| {
            let is_element = cx.sorts.class(cx.sort(own)) == Class::Uninterpreted;
            is_element && cx.op(own).function().is_some() && !cx.is_closed(own)
        };
        let selects = |(_, call): &(_, Expr)| matches!(cx.args(*call), [own] if is_built(own));
        let is_endless = self.problem.axioms.iter().any(|axiom| {
            axiom.readings.iter().any(|reading| !reading.is_flat)
                && open_applications(cx, axiom.body).iter().any(selects)
        });
        if is_endless && self.base.route.may_depart() { self.by_theorems(model) } else { Ok(None) }
    }

    /// The trial's model, if it is worth completing and the gate then admits it.
    fn offer(
        &mut self,
        trial: &Trial,
        classes: &Classes,
        is_local: bool,
        lessons: &mut Lessons,
    ) -> Found<Admitted> {
        let is_cheap = !trial.has_wrong_call && self.problem.facts.len() < FEW_FACTS;
        if !self.may_be_sat()
            || self.has_stalled
            || trial.unmet_goal.is_some()
            || !(is_local || is_cheap)
        {
            return Ok(None);
        }
        let finite_only = !self.elements.is_empty();
        let Refinement { base, gate, recursion, problem, locality, .. } = self;
        // A side question about trees may have no end in sight.
        let work = OFFER_WORK.max(OFFER_FACTOR * (spent() - self.start));
        let work = if problem.axioms.is_empty() { u64::MAX } else { work };
        let accept = |base: &mut Base| {
            Attempt { base, gate, recursion, problem, classes, locality, lessons, finite_only }
                .accept(&trial.model, is_local)
        };
        let admitted = base.within(work, accept)?;
        self.has_stalled |= admitted.is_none();
        Ok(admitted.flatten())
    }

    /// Adds the unfoldings of the wrong calls, the `instances`, and those at the new `points`.
    /// Returns whether anything was new.
    fn learn(&mut self, trial: &Trial, instances: &[Expr], points: &[Expr]) -> Outcome<bool> {
        let levels = self.unfolding_rounds / ROUNDS_PER_LEVEL;
        let unfolded = unfold(&mut self.problem, self.base, self.recursion, &trial.calls, levels)?;
        points.iter().for_each(|&point| self.problem.mention(self.base.cx, point));
        let added = self.add(instances)?;
        if !points.is_empty() {
            self.problem.instantiate_eagerly(self.base, self.recursion)?;
        }
        Ok(unfolded || added || !points.is_empty())
    }

    /// Beyond the local instances: first more points, once other kinds of model, and each time the
    /// instances that match the model, and those that a completion has `broken`.
    fn guess(&mut self, model: &Model, classes: &Classes, broken: Vec<Expr>) -> Outcome<Round> {
        if self.guessing_rounds == 1 {
            self.problem.mention_grid(self.base.cx);
            let differences = self.problem.differences(self.base.cx);
            self.add(&differences)?;
            self.problem.instantiate_eagerly(self.base, self.recursion)?;
        }
        let mut matched = Vec::new();
        if self.elements.is_empty() {
            if self.guessing_rounds == OTHER_MODELS_ROUND
                && self.may_be_sat()
                && let Some(admitted) = self.other_models()?
            {
                return Ok(admitted.into());
            }
            matched = self.problem.matching_instances(self.base, model, classes)?;
        }
        let added = self.add(&[matched, broken].concat())?;
        Ok(if added || self.guessing_rounds < OTHER_MODELS_ROUND {
            Round::Progress
        } else {
            Round::Stuck
        })
    }

    /// A model that is an algebra of tuples, or in which uninterpreted sorts are small.
    fn other_models(&mut self) -> Found<Admitted> {
        let find = |base: &mut Base, algebra: &_| {
            tuples::model(base, self.recursion, &self.problem, algebra)
        };
        let admitted = self.gate.admit_algebra(self.base, &self.problem, find)?;
        let sorts = quantified_sorts(self.base.cx, &self.problem.axioms);
        if admitted.is_some() || sorts.is_empty() {
            return Ok(admitted);
        }
        let until = toiled() + UNIVERSE_WORK;
        let may_go_on = |base: &mut Base| toiled() < until && base.route.may_list();
        for size in 1.. {
            if size > PLAIN_UNIVERSE && !may_go_on(self.base) {
                break;
            }
            let problem = self.problem.without_consequences();
            let elements = Elements::new(self.base.cx, &sorts, size);
            let Some(instances) = elements.instances(self.base.cx, &problem) else { break };
            let is_large = size > PLAIN_UNIVERSE || instances.len() > PLAIN_INSTANCES;
            if is_large && !may_go_on(self.base) {
                break;
            }
            let search = |base: &mut Base| {
                let rivals = &mut Rivals::new(base, &[], &[]);
                let mut finite = Refinement {
                    elements,
                    ..Refinement::new(base, self.gate, self.recursion, problem)
                };
                finite.add(&instances)?;
                finite.run(rivals)
            };
            let work = if is_large { UNIVERSE_WORK } else { u64::MAX };
            let Some(conclusion) = self.base.within(work, search)? else { break };
            match conclusion {
                Conclusion::Unsat => {}
                Conclusion::Unknown(_) => break,
                Conclusion::Sat(admitted) => {
                    let how = format!("at most {size} elements of each uninterpreted sort");
                    self.base.note(|_| format!("a finite model, with {how}"));
                    return Ok(Some(*admitted));
                }
            }
        }
        Ok(None)
    }
}
