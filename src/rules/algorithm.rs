//! The solving algorithm (section 4.7): a worklist applies the rules until all formulas are final.

use std::cell::Cell;

use super::basic::Basic;
use super::notation::Notation;
use super::step::{Rule, Step, Tracer};
use super::working::{Arena, Redex, Rewrite, Working, WorkingId};
use super::{flatten, nesting, solving, sorts};
use crate::limits::{Budget, Outcome};
use crate::logic::{DefinitionId, Formulas, Query, Signature};

/// The steps after which a trace stops. The algorithm is not elementary, and nobody reads more.
const MOST_STEPS: usize = 10_000;

/// A rule's number, if it has one, its title and its function.
type Listed = (Option<Rule>, &'static str, fn(&mut Arena, Redex) -> Option<Rewrite>);

/// Tried in order on a formula, before any work on its children.
const TOP_DOWN: [Listed; 15] = [
    (Some(Rule::Propagate), "propagate", nesting::propagate),
    (Some(Rule::Trivial), "trivial equation", solving::trivial),
    (Some(Rule::Orient), "orient", solving::orient),
    (Some(Rule::Substitute), "substitute", solving::substitute),
    (Some(Rule::Clash), "clash", solving::clash),
    (Some(Rule::Decompose), "decompose", solving::decompose),
    (Some(Rule::EquationsSolved), "equations solved", solving::equations_solved),
    (None, "finite by sort", sorts::finite_by_sort),
    (Some(Rule::RepeatedFinite), "repeated finite", solving::repeated_finite),
    (Some(Rule::FollowFinite), "finite follows an equation", solving::follow_finite),
    (Some(Rule::Cycle), "finite cycle", solving::cycle),
    (Some(Rule::DescendFinite), "finite descends", solving::descend_finite),
    (Some(Rule::BasicSolved), "basic formula solved", solving::basic_solved),
    (Some(Rule::Restore), "restore", nesting::restore),
    (Some(Rule::Contradiction), "child adds nothing", nesting::contradiction),
];

/// Tried in order once its children are final. Rule 15 is sound only where no split applies.
const BOTTOM_UP: [Listed; 3] = [
    (Some(Rule::Distribute), "distribute", nesting::distribute),
    (None, "split", sorts::split),
    (Some(Rule::Eliminate), "eliminate", nesting::eliminate),
];

/// Where the steps of one call go, and what they have cost. A call may pose several queries.
pub(crate) struct Trace {
    tracer: Tracer,
    /// The steps and the work so far, or `None` once the trace has stopped.
    spent: Cell<Option<(usize, usize)>>,
}

impl Trace {
    pub fn new(tracer: Tracer) -> Self {
        Trace { tracer, spent: Cell::new(Some((0, 0))) }
    }

    /// Solves `query` by the rules, and reports each step. With `close`, it only asks whether there
    /// is a solution.
    pub fn run(
        &self,
        signature: &Signature,
        formulas: &Formulas,
        query: &Query,
        close: bool,
        limits: &[(DefinitionId, u32)],
        budget: &Budget,
    ) -> Outcome<()> {
        let Some((steps, work)) = self.spent.take() else { return Ok(()) };
        let mut arena = Arena::new(signature);
        arena.work.set(work);
        let Some(negation) = flatten::negation(&mut arena, formulas, query, close, limits) else {
            self.stop(steps, "the formula is too large when it is written out");
            return Ok(());
        };
        let notation = Notation::new(&arena, if close { 0 } else { query.free.len() });
        let mut run = Derivation { trace: self, budget, arena, notation, steps };
        match run.solve(negation)?.and_then(|finals| run.notation.solved(&run.arena, &finals)) {
            Some(result) => {
                self.remark("result", result);
                self.spent.set(Some((run.steps, run.arena.work.get())));
            }
            None if run.steps < MOST_STEPS => self.stop(run.steps, "the formulas are too large"),
            None => self.stop(run.steps, "that is the most it takes"),
        }
        Ok(())
    }

    fn remark(&self, title: &'static str, text: String) {
        (self.tracer)(&Step { rule: None, title, depth: 0, text });
    }

    fn stop(&self, steps: usize, why: &str) {
        let text =
            format!("the trace stops after {steps} steps, as {why}; the fast engine finishes");
        self.remark("stop", text);
    }
}

/// The rewriting of one query.
struct Derivation<'a> {
    trace: &'a Trace,
    budget: &'a Budget,
    arena: Arena<'a>,
    notation: Notation,
    steps: usize,
}

impl Derivation<'_> {
    /// Final formulas whose conjunction is equivalent to `p₁`, or `None` if the trace stops first.
    ///
    /// The paper starts from `p₂ = ¬⁴(∃ε true ∧ ¬⁰(∃ε true ∧ p₁))`. The two outer negations only
    /// find out whether several disjuncts are together `true`, so they wait until there are
    /// several.
    fn solve(&mut self, p1: WorkingId) -> Outcome<Option<Vec<WorkingId>>> {
        // Under `true`, any formula meets condition 1, and a solved one the first four.
        let has_sorts = self.arena.signature.has_well_founded_sorts();
        self.arena[p1].index = if self.arena[p1].basic.is_solved() && !has_sorts { 4 } else { 1 };
        match self.rewrite("start", p1)? {
            Some(finals) if finals.len() > 1 => {
                let inner = self.arena.add(Working::around(finals));
                let p2 = self.arena.add(Working::around(vec![inner]));
                self.rewrite("negate twice", p2)
            }
            finals => Ok(finals),
        }
    }

    /// The worklist is the path from the top to the formula in hand. A formula leaves it when it is
    /// final, or is replaced.
    fn rewrite(
        &mut self,
        title: &'static str,
        start: WorkingId,
    ) -> Outcome<Option<Vec<WorkingId>>> {
        let shown = Rewrite { matched: Basic::default(), result: vec![start] };
        self.trace.remark(title, self.notation.rewrite(&self.arena, &shown));
        let top = self.arena.add(Working::around(vec![start]));
        let mut worklist = vec![top];
        loop {
            self.budget.check()?;
            let [.., parent, formula] = worklist[..] else {
                let conjuncts = &self.arena[top].children;
                let is_false = |&&one: &&WorkingId| {
                    self.arena[one].is_final_leaf() && self.arena[one].basic.atoms.is_empty()
                };
                match (conjuncts.iter().find(is_false), self.unfinished_child(top)) {
                    (Some(&only), _) => return Ok(Some(vec![only])),
                    (None, None) => return Ok(Some(conjuncts.clone())),
                    (None, Some(next)) => worklist.push(next),
                }
                continue;
            };
            if self.steps >= MOST_STEPS || self.arena.spend(self.arena[formula].size()).is_none() {
                return Ok(None);
            }
            let (p, depth) = (Redex { parent, formula }, worklist.len() - 2);
            let mut stays = self.apply(&TOP_DOWN, p, depth);
            if stays.is_none() && !self.arena.is_exhausted() {
                if let Some(child) = self.unfinished_child(formula) {
                    worklist.push(child);
                    continue;
                }
                stays = self.apply(&BOTTOM_UP, p, depth);
            }
            if self.arena.is_exhausted() {
                return Ok(None);
            }
            debug_assert!(stays.is_some() || self.arena[formula].index == 5, "no rule applies");
            if stays != Some(true) {
                worklist.pop();
            }
        }
    }

    fn unfinished_child(&self, formula: WorkingId) -> Option<WorkingId> {
        self.arena[formula].children.iter().copied().find(|&child| self.arena[child].index < 5)
    }

    /// Applies the first of `rules` that applies, and returns whether the formula is still there.
    fn apply(&mut self, rules: &[Listed], p: Redex, depth: usize) -> Option<bool> {
        let (rule, title, rewrite) = rules
            .iter()
            .find_map(|&(rule, title, apply)| Some((rule, title, apply(&mut self.arena, p)?)))?;
        if self.arena.is_exhausted() {
            return None;
        }
        self.steps += 1;
        let text = self.notation.rewrite(&self.arena, &rewrite);
        (self.trace.tracer)(&Step { rule, title, depth, text });
        let stays = rewrite.result.contains(&p.formula);
        if rewrite.result != [p.formula] {
            let siblings = &mut self.arena[p.parent].children;
            let at = siblings.iter().position(|&sibling| sibling == p.formula)?;
            siblings.splice(at..=at, rewrite.result);
        }
        Some(stays)
    }
}
