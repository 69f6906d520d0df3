//! The order of the scalars, on which the size of a diagram depends: those that are compared go side
//! by side.
//!
//! The ties that a body's parts make add up. Two parameters are also tied through a bound scalar, by the
//! weaker of their ties to that. So each body leaves ties between its parameters for its callers.

use super::plan::{Agreement, Digit, Plan};
use super::scalars::{ScalarId, row};
use crate::limits::spend;
use crate::logic::{FxIndexMap, FxIndexSet, Id, IdVec};
use crate::solver::tuning::{
    CLEARLY_STRONGER, EQUATION_TIE, MENTION_TIE, MOST_TIES, NEGATED_TIE, STRONGEST_TIE,
    THROUGH_BOUND,
};

#[derive(Clone)]
pub(super) struct Ties(IdVec<ScalarId, FxIndexMap<ScalarId, f32>>);

impl Ties {
    /// `callees` has the ties between the parameters of each part, and whether that is negated.
    pub fn of<'a>(plan: &Plan, callees: impl Iterator<Item = (&'a Ties, bool)>) -> Ties {
        let mut ties = Ties(IdVec::filled(plan.scalars.len(), FxIndexMap::default()));
        for agreement in &plan.agreements {
            let [left, right] = agreement.sides;
            ties.add(left, right, EQUATION_TIE);
            agreement.when.iter().for_each(|&(choice, _)| ties.add(choice, left, 1.0));
        }
        plan.uses.iter().zip(callees).for_each(|(own, (callee, negated))| {
            ties.include(callee, &own.args, if negated { NEGATED_TIE } else { 1.0 })
        });
        // Scalars that only meet constants still depend on each other, as the cells of a table do.
        let is_fixed = |own: &&Agreement| own.sides.iter().any(|side| side.scalar().is_none());
        let fixed = plan.agreements.iter().filter(is_fixed).flat_map(|own| own.sides);
        ties.link(fixed.filter_map(Digit::scalar), 1.0);
        ties.link(plan.mentions(), MENTION_TIE);
        ties
    }

    /// The sum of the ties between the first `parameters` scalars of some alternatives.
    pub fn of_any(parameters: usize, alternatives: &[(Plan, Ties)]) -> Ties {
        let mut ties = Ties(IdVec::filled(parameters, FxIndexMap::default()));
        let same: Vec<Digit> = row(0, parameters).map(Digit::Scalar).collect();
        alternatives
            .iter()
            .for_each(|own| ties.include(&own.1.clone().between(parameters), &same, 1.0));
        let mentions = alternatives.iter().flat_map(|own| own.0.mentions());
        ties.link(mentions.filter(|own| own.index() < parameters), MENTION_TIE);
        ties
    }

    fn include(&mut self, inner: &Ties, args: &[Digit], scale: f32) {
        for own in inner.0.ids() {
            for (other, &weight) in inner.0[own].iter().filter(|tie| *tie.0 > own) {
                self.add(args[own.index()], args[other.index()], scale * weight);
            }
        }
    }

    /// Gives each of `scalars` ties of about `weight` in all: to all the others, or to its neighbours.
    fn link(&mut self, scalars: impl Iterator<Item = ScalarId>, weight: f32) {
        let scalars = Vec::from_iter(FxIndexSet::from_iter(scalars));
        let reach = if scalars.len() <= MOST_TIES { MOST_TIES } else { 1 };
        let weight = weight / scalars.len().min(MOST_TIES).saturating_sub(1).max(1) as f32;
        for (position, &own) in scalars.iter().enumerate() {
            for &other in scalars[position + 1..].iter().take(reach) {
                self.add(Digit::Scalar(own), Digit::Scalar(other), weight);
            }
        }
    }

    fn add(&mut self, left: Digit, right: Digit, weight: f32) {
        spend(2);
        if let Some((left, right)) = left.scalar().zip(right.scalar()).filter(|(a, b)| a != b) {
            for (own, other) in [(left, right), (right, left)] {
                let tie = self.0[own].entry(other).or_default();
                *tie = STRONGEST_TIE.min(*tie + weight);
            }
        }
    }

    /// The ties between the first `parameters` scalars, directly or through the others.
    fn between(mut self, parameters: usize) -> Ties {
        for bound in self.0.ids().rev().take_while(|own| own.index() >= parameters) {
            let mut ties = Vec::from_iter(std::mem::take(&mut self.0[bound]));
            ties.iter().for_each(|&(other, _)| _ = self.0[other].swap_remove(&bound));
            ties.sort_by(|a, b| b.1.total_cmp(&a.1));
            ties.truncate(MOST_TIES);
            for (position, &(weaker, weight)) in ties.iter().enumerate() {
                for &(stronger, _) in &ties[..position] {
                    let direct = self.0[weaker].get(&stronger).copied().unwrap_or(0.0);
                    let more = (weight * THROUGH_BOUND - direct).max(0.0);
                    self.add(Digit::Scalar(weaker), Digit::Scalar(stronger), more);
                }
            }
        }
        self.0.truncate(parameters);
        self
    }

    /// `placed`, with the scalars for which `is_wanted` holds put among them. The one with the strongest
    /// ties to those placed goes next: after its closest neighbour, or last if `placed` was empty.
    pub fn arrange(
        &self,
        placed: &[ScalarId],
        is_wanted: impl Fn(ScalarId) -> bool,
    ) -> Vec<ScalarId> {
        let count = self.0.len();
        let mut waiting: Vec<ScalarId> = row(0, count).filter(|&own| is_wanted(own)).collect();
        let mut pulls: IdVec<ScalarId, f32> = IdVec::filled(count, 0.0);
        // Each of `placed` heads a group, and there is one more at the end.
        let mut groups = vec![Vec::new(); placed.len() + 1];
        let mut group_of: IdVec<ScalarId, Option<usize>> = IdVec::filled(count, None);
        let mut given = placed.iter().copied().enumerate();
        loop {
            let (group, next) = match given.next() {
                Some(next) => next,
                None => {
                    waiting.retain(|&own| group_of[own].is_none());
                    spend(waiting.len() / 8);
                    let Some(next) = strongest(waiting.iter().map(|&own| (own, pulls[own]))) else {
                        return groups.concat();
                    };
                    let ties = self.0[next].iter();
                    let closest =
                        ties.filter_map(|(&other, &weight)| Some((group_of[other]?, weight)));
                    (strongest(closest).unwrap_or(placed.len()), next)
                }
            };
            groups[group].push(next);
            group_of[next] = Some(group);
            self.0[next].iter().for_each(|(&other, weight)| pulls[other] += weight);
        }
    }
}

/// Near ties go to the earlier, so that the members of a family get one order.
fn strongest<T>(items: impl Iterator<Item = (T, f32)>) -> Option<T> {
    let better = |best: (T, f32), next: (T, f32)| {
        if next.1 > best.1 * CLEARLY_STRONGER { next } else { best }
    };
    items.reduce(better).map(|best| best.0)
}
