//! Problems without quantifiers, for `search`.

use super::branches::common_equations;
use super::classes::read_model;
use super::counting::{counting_lemma, crowds};
use super::encode::{Encoder, Encoding};
use super::kept::Kept;
use super::symmetry::analyse;
use crate::limits::{Budget, Limit, Outcome, spent};
use crate::smt::model::Model;
use crate::smt::term::{Context, Expr, Has, Op, Rewritten};
use crate::smt::tuning::{KEPT_WORK, ROUND_WORK};
use crate::solver::PATIENCE;

/// How the checks of one script go.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pace {
    /// Whether they give the plain route all the work that a quick script may take.
    pub is_patient: bool,
    /// Whether one has tried anything else.
    pub has_hurried: bool,
}

/// Which model is found depends on the route to it, and a model that is shown keeps its bytes from
/// release to release. So the plain route comes first.
#[derive(Default)]
pub(crate) struct Route {
    /// The work that the plain route gets before anything else is tried.
    pub patience: u64,
    /// Whether anything else has been tried, and whether a verdict has come from it.
    pub has_hurried: bool,
    pub has_departed: bool,
    /// Whether the plain route has passed over a means that it lacks.
    pub has_declined: bool,
    /// Whether a costly means has been left to the second route.
    pub has_spared: bool,
    /// Whether the other route has been taken already.
    pub is_second: bool,
}

impl Route {
    /// Whether the other route may come to another end.
    pub fn has_alternative(&self) -> bool {
        self.has_spared || if self.is_patient() { self.has_declined } else { self.has_departed }
    }

    /// Whether a means may be tried that the plain route lacks.
    pub fn may_vary(&mut self) -> bool {
        self.has_declined |= self.is_patient();
        self.has_hurried |= !self.is_patient();
        !self.is_patient()
    }

    /// Whether a means may be tried that is sure but costly. The second route has those.
    pub fn may_list(&mut self) -> bool {
        self.has_spared = true;
        self.is_second
    }

    /// Whether a means may be used that the plain route lacks, and that changes the search.
    pub fn may_depart(&mut self) -> bool {
        self.has_departed |= !self.is_patient();
        self.may_vary()
    }

    pub fn is_patient(&self) -> bool {
        self.patience >= PATIENCE
    }
}

pub(super) struct GroundSolver<'a> {
    pub cx: &'a mut Context,
    pub budget: &'a Budget,
    pub route: &'a mut Route,
    /// The count of work at which it stops, as if out of time.
    pub give_up_at: u64,
}

impl GroundSolver<'_> {
    /// A model of the closed `assertions`, or `None` if they have none. They have no quantifier and
    /// no call of a `define-fun`. Any arithmetic in them is taken as uninterpreted.
    pub fn solve(
        &mut self,
        assertions: &[Expr],
        kept: Option<&mut Kept>,
    ) -> Outcome<Option<Model>> {
        let mut facts: Vec<Expr> =
            assertions.iter().flat_map(|&assertion| self.cx.conjuncts(assertion, true)).collect();
        name_infinite_values(self.cx, &mut facts);
        let Some(kept) = kept else { return self.afresh(facts) };
        if !kept.is_due(self.route.patience) {
            let (start, overhead) = (spent(), ROUND_WORK * facts.len() as u64);
            let model = self.afresh(facts);
            kept.wasted += spent() - start + overhead;
            return model;
        }
        self.route.has_departed = true;
        let give_up_at = spent() + KEPT_WORK * facts.len() as u64 + self.route.patience;
        match kept.solve(self.cx, &facts, self.budget, give_up_at) {
            Err(Limit::Time) => self.budget.poll()?,
            model => return model,
        }
        let symmetry = analyse(self.cx, &facts, self.budget)?;
        let is_symmetric = symmetry.relaxed.is_some() || !symmetry.breaking.is_empty();
        if is_symmetric || !crowds(self.cx, &facts, self.budget)?.is_empty() {
            return self.afresh(facts);
        }
        kept.solve(self.cx, &facts, self.budget, self.give_up_at)
    }

    fn afresh(&mut self, mut facts: Vec<Expr>) -> Outcome<Option<Model>> {
        facts.extend(common_equations(self.cx, &facts));
        let symmetry = analyse(self.cx, &facts, self.budget)?;
        if let Some(relaxed) = symmetry.relaxed
            && self.search(&relaxed)?.is_none()
        {
            return Ok(None);
        }
        facts.extend(symmetry.breaking);
        self.search(&facts)
    }

    fn search(&mut self, facts: &[Expr]) -> Outcome<Option<Model>> {
        let crowds = crowds(self.cx, facts, self.budget)?;
        match self.attempt(facts, crowds.is_empty()) {
            Err(Limit::Time) => self.budget.poll()?,
            model => return model,
        }
        self.route.has_departed = true;
        // A lemma helps only if its literals are decided early, and the first ones made are.
        let lemmas = crowds.iter().map(|crowd| counting_lemma(self.cx, crowd));
        let facts: Vec<Expr> = lemmas.chain(facts.iter().copied()).collect();
        self.attempt(&facts, true)
    }

    /// Unless it `is_last`, it stops as if out of time when the route's patience ends.
    fn attempt(&mut self, facts: &[Expr], is_last: bool) -> Outcome<Option<Model>> {
        let mut encoder =
            Encoder { cx: self.cx, budget: self.budget, encoding: &mut Encoding::new() };
        facts.iter().try_for_each(|&fact| encoder.assert(fact))?;
        let until = spent() + self.route.patience;
        encoder.encoding.search.take_shortcuts_from(until);
        encoder.encoding.search.give_up_at(if is_last { self.give_up_at } else { until });
        let has_model = encoder.solve(&[])?;
        self.route.has_departed |= encoder.encoding.search.has_shortcuts();
        has_model.then(|| read_model(encoder)).transpose()
    }
}

/// The search takes a literal to differ from every constructor term, and an infinite tree does not.
/// So each becomes a constant, with the equations of which it is the one solution.
fn name_infinite_values(cx: &mut Context, facts: &mut Vec<Expr>) {
    let is_infinite = |cx: &Context, term: Expr| matches!(cx.op(term), Op::Literal(value, _) if cx.values.is_infinite(value));
    let mut pending = cx.subterms_where(facts, |term| cx.has(term, Has::CODATA));
    let mut names = Rewritten::default();
    while let Some(literal) = pending.pop() {
        if is_infinite(cx, literal) && !names.contains_key(&literal) {
            let (name, opened) = (cx.constant("tree", cx.sort(literal)), cx.opened(literal));
            names.insert(literal, name);
            pending.extend(cx.args(opened));
            facts.push(cx.equal(name, opened));
        }
    }
    if !names.is_empty() {
        let all = cx.and(facts.drain(..));
        let all = cx.replace(all, names);
        *facts = cx.conjuncts(all, true);
    }
}
