//! The interface: add terms and clauses, solve under assumptions, read a model or a core, and go
//! on. What was learnt stays from one `solve` to the next.

use batsat::{Lit, Solver, SolverInterface, SolverOpts, lbool};
use rustc_hash::{FxHashMap, FxHashSet};

use super::egraph::{AtomKind, Egraph};
use super::guide::Guide;
use super::node::{ENode, Head};
use super::stop::{Stop, Watched};
use super::tuning::{KEPT_CLAUSES, VALUES_PER_CLASS};
use crate::limits::{Budget, Limit, Outcome, spend};
use crate::logic::{Signature, SortId};

pub(crate) enum Finding {
    /// [`Search::model`] has it, until the next change.
    Model,
    /// Some of the assumptions, which cannot all hold.
    #[cfg_attr(not(test), expect(dead_code, reason = "only the tests read a core"))]
    Core(Vec<Lit>),
    /// The sorts of these terms may have too few values. Add a clause for each, which says that one
    /// of the constructors builds it, and solve again.
    Split(Vec<ENode>),
}

/// How the next variable is picked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Decisions {
    /// By its part in recent conflicts.
    Active,
    /// From the disjunctions that must hold, and by activity once they all do.
    Guided,
    /// The same, but the search stops at that point.
    Sketch,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Assignment {
    None,
    /// Every disjunction holds that must, but there may be no model with those literals.
    Sketch,
    Total,
}

pub(crate) struct Search {
    sat: Solver<Stop>,
    egraph: Egraph,
    give_up_at: u64,
    /// A literal that always holds.
    pub truth: Lit,
    equations: FxHashMap<(ENode, ENode), Lit>,
    /// Terms that are the same infinite tree where some literals hold, for the next round.
    bisimilar: Vec<(ENode, ENode, Vec<Lit>)>,
    clause: Vec<Lit>,
    guide: Guide,
}

impl Search {
    pub fn new() -> Self {
        let options = SolverOpts { min_learnts_lim: KEPT_CLAUSES, ..SolverOpts::default() };
        let mut sat = Solver::new(options, Stop::default());
        let truth = Lit::new(sat.new_var_default(), true);
        sat.add_clause_reuse(&mut vec![truth]);
        let (equations, bisimilar, clause, guide) = Default::default();
        Search {
            sat,
            egraph: Egraph::new(truth),
            give_up_at: u64::MAX,
            truth,
            equations,
            bisimilar,
            clause,
            guide,
        }
    }

    /// From this count of work on, the search makes atoms of its own.
    pub fn take_shortcuts_from(&mut self, work: u64) {
        self.egraph.shortcuts_from = work;
    }

    /// Makes a search stop, as if out of time, at this count of work. It can be started again.
    pub fn give_up_at(&mut self, work: u64) {
        self.give_up_at = work;
    }

    pub fn has_shortcuts(&self) -> bool {
        self.egraph.shortcuts.as_ref().is_some_and(|shortcuts| shortcuts.count > 0)
    }

    pub fn conflicts(&self) -> u64 {
        self.sat.num_conflicts()
    }

    /// Every addition is made at level 0. For a literal, that fixes its place among the decisions.
    fn backtrack(&mut self) {
        self.sat.pop_model(&mut self.egraph);
    }

    pub fn new_literal(&mut self) -> Lit {
        self.backtrack();
        Lit::new(self.sat.new_var_default(), true)
    }

    /// A literal that is false unless it is assumed or implied.
    pub fn new_switch(&mut self) -> Lit {
        self.backtrack();
        Lit::new(self.sat.new_var(lbool::FALSE, true), true)
    }

    pub fn variables(&self) -> u64 {
        self.sat.num_vars().into()
    }

    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.backtrack();
        self.clause.clear();
        self.clause.extend(literals);
        spend(self.clause.len());
        self.sat.add_clause_reuse(&mut self.clause);
    }

    /// Adds the clause that `guard` implies one of `operands`, as a part of the formula's structure.
    pub fn add_disjunction(&mut self, guard: Lit, operands: &[Lit]) {
        self.add_clause(operands.iter().copied().chain([!guard]));
        if operands.len() > 1 {
            self.guide.add(guard, operands);
        }
    }

    pub(super) fn add_node(
        &mut self,
        signature: &Signature,
        head: Option<Head>,
        args: &[ENode],
        sort: SortId,
    ) -> ENode {
        self.backtrack();
        let census = &signature.sort(sort).census;
        self.egraph.add(head, args.into(), sort, census.well_founded || !census.recursive)
    }

    /// A new term. Without a head it is a variable. Each `c(a)` brings the fact `sel(c(a)) = a`.
    pub fn add_term(
        &mut self,
        signature: &Signature,
        head: Option<Head>,
        args: &[ENode],
        sort: SortId,
    ) -> ENode {
        let term = self.add_node(signature, head, args, sort);
        if let Some(Head::Constructor(constructor)) = head {
            for (field, &arg) in (0..).zip(args) {
                let selector = Some(Head::Selector(constructor, field));
                let selected =
                    self.add_term(signature, selector, &[term], self.egraph.nodes[arg].sort);
                self.egraph.add_fact(selected, arg);
            }
        }
        term
    }

    /// The literal that stands for `left = right`.
    pub fn equal(&mut self, left: ENode, right: ENode) -> Lit {
        let key = (left.min(right), left.max(right));
        if left == right {
            return self.truth;
        } else if let Some(&literal) = self.equations.get(&key) {
            return literal;
        }
        let literal = self.new_literal();
        self.define(literal, left, right);
        *self.equations.entry(key).or_insert(literal)
    }

    /// Makes a literal of the caller's stand for `left = right` too.
    pub fn define(&mut self, literal: Lit, left: ENode, right: ENode) {
        self.backtrack();
        self.egraph.add_atom(literal, [left, right], AtomKind::Equation);
    }

    /// The same, where `built` is a constructor on variables that are the fields of `term`.
    pub(super) fn define_tester(&mut self, literal: Lit, term: ENode, built: ENode) {
        self.backtrack();
        self.egraph.add_atom(literal, [term, built], AtomKind::Tester);
    }

    pub fn solve(
        &mut self,
        signature: &Signature,
        assumptions: &[Lit],
        budget: &Budget,
    ) -> Outcome<Finding> {
        loop {
            if self.assign(Decisions::Active, assumptions, budget)? == Assignment::None {
                return Ok(Finding::Core(self.sat.unsat_core().iter().map(|&lit| !lit).collect()));
            }
            let scarce = self.scarce_classes(signature);
            if !scarce.is_empty() {
                return Ok(Finding::Split(scarce));
            } else if self.bisimilar.is_empty() {
                return Ok(Finding::Model);
            }
        }
    }

    /// Looks for a model, for a client that sees to small sorts itself.
    pub fn attempt(
        &mut self,
        decisions: Decisions,
        assumption: Option<Lit>,
        budget: &Budget,
    ) -> Outcome<Assignment> {
        loop {
            let found = self.assign(decisions, assumption.as_slice(), budget)?;
            if found != Assignment::Total || self.bisimilar.is_empty() {
                return Ok(found);
            }
        }
    }

    /// Looks for an assignment. A total one is a model, unless `bisimilar` then has something.
    fn assign(
        &mut self,
        decisions: Decisions,
        assumptions: &[Lit],
        budget: &Budget,
    ) -> Outcome<Assignment> {
        self.backtrack();
        for (left, right, reasons) in std::mem::take(&mut self.bisimilar) {
            let equal = self.equal(left, right);
            self.add_clause(reasons.into_iter().map(|reason| !reason).chain([equal]));
        }
        self.guide.sketch = None;
        loop {
            let mut assumptions = assumptions.to_vec();
            if decisions != Decisions::Active {
                let blank = || Lit::new(self.sat.new_var(lbool::UNDEF, false), true);
                self.guide.start(&mut assumptions, blank, decisions == Decisions::Sketch);
            }
            let mut theory = Watched::new(&mut self.egraph, budget, self.give_up_at, self.sat.cb());
            theory.guide = (decisions != Decisions::Active).then_some(&mut self.guide);
            let verdict = self.sat.solve_limited_preserving_trail_th(&mut theory, &assumptions);
            if verdict == lbool::FALSE {
                return Ok(Assignment::None);
            } else if verdict == lbool::TRUE {
                (self.guide.sketch, self.bisimilar) = (None, self.egraph.bisimilar_classes());
                return Ok(Assignment::Total);
            } else if self.guide.sketch.is_some() {
                return Ok(Assignment::Sketch);
            } else if decisions == Decisions::Active || !self.guide.is_short {
                return budget.poll().and(Err(Limit::Time));
            }
        }
    }

    /// The oldest term of each class that has no constructor, though its sort may run out of
    /// values.
    fn scarce_classes(&self, signature: &Signature) -> Vec<ENode> {
        let (egraph, mut seen) = (&self.egraph, FxHashSet::default());
        let mut oldest: Vec<ENode> =
            egraph.nodes.ids().filter(|&node| seen.insert(egraph.root(node))).collect();
        let mut classes: FxHashMap<SortId, u64> = FxHashMap::default();
        oldest.iter().for_each(|&node| *classes.entry(egraph.nodes[node].sort).or_default() += 1);
        oldest.retain(|&node| {
            let sort = signature.sort(egraph.nodes[node].sort);
            let count = classes[&egraph.nodes[node].sort];
            egraph.value(node).is_none()
                && sort.is_closed()
                && sort.census.values <= VALUES_PER_CLASS * count
        });
        oldest
    }

    /// The classes of terms in the model. Those without a value can all be given different ones.
    pub fn model(&self) -> &Egraph {
        &self.egraph
    }

    /// Whether `literal` is true in the model, or in the sketch.
    pub fn holds(&self, literal: Lit) -> bool {
        self.sat.raw_value_lit(literal) == lbool::TRUE
            || self.guide.sketch.as_ref().is_some_and(|sketch| sketch.contains(&literal))
    }
}
