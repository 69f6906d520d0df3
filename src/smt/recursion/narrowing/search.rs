//! Evaluates the facts for one set of choices after another, smallest first.

use super::choices::{Causes, Choices};
use super::code::Compiled;
use super::evaluation::{Heap, LazyEvaluation};
use crate::limits::{Budget, Outcome, spend, toiled};
use crate::smt::model::Model;
use crate::smt::term::{Context, Expr, Recursion};
use crate::smt::tuning::{LARGEST_SIZE, NARROWING_FUEL, STEPS_PER_UNIT};

/// How a turn of the search ended.
pub(crate) enum Narrowed {
    Model(Box<Model>),
    /// The work ran out. The next turn goes on from there.
    Paused,
    Exhausted,
}

pub(crate) struct Narrowing {
    code: Compiled,
    choices: Choices,
    heap: Heap,
    /// Why the last evaluation is to be left behind.
    failure: Option<Causes>,
    /// The steps taken at the last size, and at this one.
    steps: [u64; 2],
    /// Whether any evaluation has ended with a truth value.
    pub has_evaluated: bool,
}

impl Narrowing {
    /// A search for a model of the closed `facts`.
    pub fn new(
        cx: &mut Context,
        recursion: &Recursion,
        facts: &[Expr],
        budget: &Budget,
    ) -> Outcome<Self> {
        let code = Compiled::new(cx, recursion, facts, budget)?;
        let (choices, heap, failure, steps, has_evaluated) = Default::default();
        Ok(Narrowing { code, choices, heap, failure, steps, has_evaluated })
    }

    /// Goes on for about this much `work`.
    pub fn turn(&mut self, cx: &mut Context, budget: &Budget, work: u64) -> Outcome<Narrowed> {
        let (until, code) = (toiled() + work, &self.code);
        let (choices, heap) = (&mut self.choices, &mut self.heap);
        while toiled() < until {
            if let Some(causes) = self.failure.take()
                && !choices.backjump(cx, causes)
            {
                if !std::mem::take(&mut choices.was_cut) || choices.size >= LARGEST_SIZE {
                    return Ok(Narrowed::Exhausted);
                }
                // Where a larger size costs little more, as with numbers and lists, it grows faster.
                let [before, last] = self.steps;
                choices.size += if last < 2 * before { 1 + choices.size / 2 } else { 1 };
                self.steps = [last, 0];
            }
            let fuel = NARROWING_FUEL * (1 + choices.size as u64);
            let mut evaluation = LazyEvaluation { cx, code, choices, heap, fuel };
            let (truth, steps) = (evaluation.run(), fuel - evaluation.fuel);
            spend((1 + steps / STEPS_PER_UNIT) as usize);
            budget.check()?;
            self.steps[1] += steps;
            self.has_evaluated |= truth.is_some();
            choices.was_cut |= steps == fuel;
            self.failure = Some(Causes::MAX);
            match truth {
                Some((true, _)) => return Ok(Narrowed::Model(Box::new(choices.model(cx)))),
                Some((false, causes)) => self.failure = Some(causes),
                None => {}
            }
        }
        Ok(Narrowed::Paused)
    }
}
