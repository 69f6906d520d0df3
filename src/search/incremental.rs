//! The interface: add terms and clauses, solve under assumptions, read a model or a core, and go
//! on. What was learnt stays from one `solve` to the next.

use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, lbool};
use rustc_hash::{FxHashMap, FxHashSet};

use super::egraph::{ENode, Egraph, Head};
use super::tuning::{KEPT_CLAUSES, VALUES_PER_CLASS, WORK_PER_LOOK};
use crate::limits::{Budget, Outcome, spend};
use crate::logic::{Signature, SortId};

/// Stops the search at a limit.
struct Stop<'a>(&'a Budget);

impl Callbacks for Stop<'_> {
    fn stop(&self) -> bool {
        spend(WORK_PER_LOOK);
        self.0.check().is_err()
    }
}

pub(crate) enum Finding {
    /// [`Search::model`] has it, until the next change.
    Model,
    /// Some of the assumptions, which cannot all hold.
    #[cfg_attr(not(test), expect(dead_code, reason = "only the tests pass assumptions"))]
    Core(Vec<Lit>),
    /// The sorts of these terms may have too few values. Add a clause for each, which says that one
    /// of the constructors builds it, and solve again.
    Split(Vec<ENode>),
}

pub(crate) struct Search<'a> {
    sat: Solver<Stop<'a>>,
    egraph: Egraph,
    budget: &'a Budget,
    /// A literal that always holds.
    pub truth: Lit,
    equations: FxHashMap<(ENode, ENode), Lit>,
    /// Terms that are the same infinite tree where some literals hold, for the next round.
    bisimilar: Vec<(ENode, ENode, Vec<Lit>)>,
}

impl<'a> Search<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let options = SolverOpts { min_learnts_lim: KEPT_CLAUSES, ..SolverOpts::default() };
        let mut sat = Solver::new(options, Stop(budget));
        let truth = Lit::new(sat.new_var_default(), true);
        sat.add_clause_reuse(&mut vec![truth]);
        let (equations, bisimilar) = Default::default();
        Search { sat, egraph: Egraph::new(truth), budget, truth, equations, bisimilar }
    }

    /// Every addition is made at level 0. For a literal, that fixes its place among the decisions.
    fn backtrack(&mut self) {
        self.sat.pop_model(&mut self.egraph);
    }

    pub fn new_literal(&mut self) -> Lit {
        self.backtrack();
        Lit::new(self.sat.new_var_default(), true)
    }

    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.backtrack();
        self.sat.add_clause_reuse(&mut literals.into_iter().collect());
    }

    /// A new term. Without a head it is a variable.
    pub fn add_term(
        &mut self,
        signature: &Signature,
        head: Option<Head>,
        args: &[ENode],
        sort: SortId,
    ) -> ENode {
        self.backtrack();
        let census = &signature.sort(sort).census;
        let term =
            self.egraph.add(head, args.into(), sort, census.well_founded || !census.recursive);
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
        self.egraph.add_atom(literal, left, right);
    }

    pub fn solve(&mut self, signature: &Signature, assumptions: &[Lit]) -> Outcome<Finding> {
        loop {
            self.backtrack();
            for (left, right, reasons) in std::mem::take(&mut self.bisimilar) {
                let equal = self.equal(left, right);
                self.add_clause(reasons.into_iter().map(|reason| !reason).chain([equal]));
            }
            let verdict = self.sat.solve_limited_preserving_trail_th(&mut self.egraph, assumptions);
            self.budget.poll()?;
            if verdict != lbool::TRUE {
                return Ok(Finding::Core(self.sat.unsat_core().iter().map(|&lit| !lit).collect()));
            }
            let scarce = self.scarce_classes(signature);
            self.bisimilar = self.egraph.bisimilar_classes();
            if !scarce.is_empty() {
                return Ok(Finding::Split(scarce));
            } else if self.bisimilar.is_empty() {
                return Ok(Finding::Model);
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

    /// Whether `literal` is true in the model.
    pub fn holds(&self, literal: Lit) -> bool {
        self.sat.raw_value_lit(literal) == lbool::TRUE
    }
}
