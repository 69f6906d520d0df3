//! Stops the SAT solver at a limit. It outlives each call's budget, so the theory that it is given
//! for one call looks at that, and sets a switch.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use batsat::{Callbacks, Lit, Theory, TheoryArg};

use super::egraph::Egraph;
use super::guide::Guide;
use super::tuning::WORK_PER_LOOK;
use crate::limits::{Budget, spend, spent};

#[derive(Clone, Default)]
pub(super) struct Stop(Arc<AtomicBool>);

impl Callbacks for Stop {
    fn stop(&self) -> bool {
        self.0.load(Relaxed)
    }
}

pub(super) struct Watched<'a> {
    egraph: &'a mut Egraph,
    pub guide: Option<&'a mut Guide>,
    budget: &'a Budget,
    give_up_at: u64,
    stop: Stop,
}

impl<'a> Watched<'a> {
    pub fn new(egraph: &'a mut Egraph, budget: &'a Budget, give_up_at: u64, stop: &Stop) -> Self {
        stop.0.store(false, Relaxed);
        Watched { egraph, guide: None, budget, give_up_at, stop: stop.clone() }
    }
}

impl Theory for Watched<'_> {
    fn partial_check(&mut self, sat: &mut TheoryArg) {
        spend(WORK_PER_LOOK);
        let is_done = self.guide.as_mut().is_some_and(|guide| guide.decide(sat));
        if is_done || self.budget.check().is_err() || spent() > self.give_up_at {
            self.stop.0.store(true, Relaxed);
        }
        self.egraph.partial_check(sat);
    }

    fn final_check(&mut self, sat: &mut TheoryArg) {
        self.egraph.final_check(sat);
    }

    fn create_level(&mut self) {
        self.guide.iter_mut().for_each(|guide| guide.create_level());
        self.egraph.create_level();
    }

    fn pop_levels(&mut self, count: usize) {
        self.guide.iter_mut().for_each(|guide| guide.pop_levels(count));
        self.egraph.pop_levels(count);
    }

    fn n_levels(&self) -> usize {
        self.egraph.n_levels()
    }

    fn explain_propagation(&mut self, literal: Lit) -> &[Lit] {
        self.egraph.explain_propagation(literal)
    }
}
