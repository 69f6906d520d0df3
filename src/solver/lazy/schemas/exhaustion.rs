//! Removes a quantifier by splitting the disjunctions in which every branch fixes a variable.
//!
//! `∃y. (x = n(y, _) ∨ x = n(_, y)) ∧ F(y)` is F at one field of x, or at the other. That is rule 16
//! on one conjunct alone, so the rest may be as large as it likes.

use super::dag::{Dag, Prop, PropData, Replacement, TreeData, TreeId};
use super::equations::Unknowns;
use crate::limits::deep;
use crate::solver::tuning::{EXHAUSTION_STEPS, MOST_BRANCHES};

/// A [`Dag`] that knows what its calls mean.
pub(crate) trait Unfold<'a> {
    fn dag(&mut self) -> &mut Dag<'a>;

    /// A formula without a quantifier of its own that means the same as `call`.
    fn unfolded(&mut self, call: Prop) -> Option<Prop>;
}

pub(crate) struct Exhaustion<'u, U> {
    library: &'u mut U,
    bound: &'u [TreeId],
    steps: usize,
    /// Whether each variable has been replaced by a part of a parameter, or by a constant. Then no
    /// recursion makes calls on ever new terms.
    is_structural: bool,
}

impl<'a, 'u, U: Unfold<'a>> Exhaustion<'u, U> {
    /// `∃ bound. matrix` without its quantifier, and whether that is structural.
    pub fn of(library: &'u mut U, bound: &'u [TreeId], matrix: Prop) -> Option<(Prop, bool)> {
        let mut this = Exhaustion { library, bound, steps: EXHAUSTION_STEPS, is_structural: true };
        let mut cases = Vec::new();
        this.eliminate(matrix, &mut cases)?;
        Some((this.library.dag().any(cases), this.is_structural))
    }

    fn eliminate(&mut self, matrix: Prop, cases: &mut Vec<Prop>) -> Option<()> {
        if !self.library.dag().has_unknown(matrix) {
            cases.push(matrix);
            return (cases.len() <= MOST_BRANCHES).then_some(());
        }
        for conjuncts in self.branches(matrix)? {
            let pairs = self.fixed(&conjuncts);
            let dag = self.library.dag();
            let is_new =
                |value| matches!(dag.tree(value), TreeData::App(_, args) if !args.is_empty());
            self.is_structural &= !pairs.iter().any(|&(_, value)| is_new(value));
            let branch = dag.all(conjuncts);
            let branch = dag.replace(branch, &mut Replacement::from_iter(pairs));
            deep(|| self.eliminate(branch, cases))?;
        }
        Some(())
    }

    /// The bound variables that `conjuncts` fix, with their values.
    fn fixed(&mut self, conjuncts: &[Prop]) -> Vec<(TreeId, TreeId)> {
        let solved = Unknowns::solve(self.library.dag(), conjuncts).solved;
        self.bound.iter().filter_map(|&own| Some((own, *solved.get(&own)?))).collect()
    }

    /// `formula` as a disjunction of conjunctions that each fix a variable.
    fn branches(&mut self, formula: Prop) -> Option<Vec<Vec<Prop>>> {
        self.steps = self.steps.checked_sub(1)?;
        let dag = self.library.dag();
        match dag.prop(formula).clone() {
            _ if formula == Prop::FALSE => Some(Vec::new()),
            _ if !dag.has_unknown(formula) => None,
            PropData::All(parts) if formula.is_positive() => deep(|| self.conjunction(&parts)),
            PropData::All(parts) => {
                let mut all = Vec::new();
                for part in parts {
                    all.extend(deep(|| self.branches(!part))?);
                }
                (all.len() <= MOST_BRANCHES).then_some(all)
            }
            PropData::Call(..) => {
                let unfolded = self.library.unfolded(formula)?;
                deep(|| self.branches(unfolded))
            }
            _ => (!self.fixed(&[formula]).is_empty()).then(|| vec![vec![formula]]),
        }
    }

    /// Splits the first conjunct that can be.
    fn conjunction(&mut self, parts: &[Prop]) -> Option<Vec<Vec<Prop>>> {
        if !self.fixed(parts).is_empty() {
            return Some(vec![parts.to_vec()]);
        }
        let dag = self.library.dag();
        let mut order: Vec<usize> =
            (0..parts.len()).filter(|&at| dag.has_unknown(parts[at])).collect();
        // A call may be the head of a long recursion.
        order.sort_by_key(|&at| matches!(dag.prop(parts[at]), PropData::Call(..)));
        let (at, mut branches) =
            order.into_iter().find_map(|at| Some((at, self.branches(parts[at])?)))?;
        branches.iter_mut().for_each(|own| *own = [&parts[..at], own, &parts[at + 1..]].concat());
        Some(branches)
    }
}
