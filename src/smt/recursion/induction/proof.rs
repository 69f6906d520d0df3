//! The search for a proof: cases, then induction on an unknown that a call waits for, then the same
//! for what is left of each case, made as general as small tests allow.

use rustc_hash::FxHashMap;

use super::goal::{Rigid, Subgoal};
use super::hypothesis::Hypothesis;
use super::simplify::Unfolder;
use crate::limits::{Outcome, deep, toiled};
use crate::logic::{FxIndexSet, SortId};
use crate::smt::base::{Base, Question};
use crate::smt::model::{Verdict, show_briefly};
use crate::smt::recursion::narrowing::{Narrowed, Narrowing};
use crate::smt::term::{Context, Expr, Has, Recursion};
use crate::smt::tuning::{
    CASE_SIZE, DEEPEST_INDUCTION, HYPOTHESIS_INSTANCES, MOST_SPLITS, TEST_WORK,
};

/// What is known from one turn to the next. A *conjecture* is facts with standard unknowns.
pub(crate) struct Induction {
    facts: Vec<Expr>,
    axioms: Vec<Hypothesis>,
    rigid: Rigid,
    unfolder: Unfolder,
    unknowns: FxHashMap<(SortId, usize), Expr>,
    /// For each conjecture, whether it was refuted, and how many nested inductions were allowed.
    tried: FxHashMap<Vec<Expr>, (bool, usize)>,
    /// Whether each passed the tests.
    tested: FxHashMap<Vec<Expr>, bool>,
    /// How many nested inductions the next attempt allows.
    depth: usize,
}

struct Prover<'s, 'a> {
    state: &'s mut Induction,
    base: &'s mut Base<'a>,
    recursion: &'s Recursion,
    until: u64,
}

impl Induction {
    /// For closed `facts` and universal `clauses`, with no quantifier and no call of a `define-fun`.
    pub fn new(
        cx: &mut Context,
        recursion: &Recursion,
        facts: Vec<Expr>,
        clauses: &[Expr],
    ) -> Self {
        let mut rigid = Rigid::default();
        rigid.0.extend(recursion.known.values().flat_map(|known| &known.uses));
        rigid.0.extend(cx.subterms(clauses).into_iter().filter_map(|own| cx.op(own).function()));
        let axioms =
            clauses.iter().map(|&claim| Hypothesis { claim, origins: Vec::new() }).collect();
        let (unfolder, (unknowns, tried, tested)) =
            (Unfolder::new(cx, recursion), Default::default());
        Induction { facts, axioms, rigid, unfolder, unknowns, tried, tested, depth: 1 }
    }

    /// Whether the facts are shown to have no model, within about this much more `work`.
    pub fn turn(&mut self, base: &mut Base, recursion: &Recursion, work: u64) -> Outcome<bool> {
        let mut prover = Prover { state: self, base, recursion, until: toiled() + work };
        while prover.state.depth <= DEEPEST_INDUCTION {
            if prover.refute(Subgoal::of(prover.state.facts.clone()), prover.state.depth, 0)? {
                return Ok(true);
            } else if prover.is_late() {
                break;
            }
            prover.state.depth += 1;
        }
        Ok(false)
    }
}

impl Prover<'_, '_> {
    fn is_late(&self) -> bool {
        toiled() > self.until
    }

    fn refute_all(&mut self, cases: Vec<Subgoal>, depth: usize, splits: usize) -> Outcome<bool> {
        for case in cases {
            if !deep(|| self.refute(case, depth, splits))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// It may nest `depth` inductions, and split this many more unknowns under its hypothesis.
    fn refute(&mut self, mut goal: Subgoal, depth: usize, splits: usize) -> Outcome<bool> {
        self.base.budget().poll()?;
        let (cx, Induction { unfolder, rigid, axioms, .. }) =
            (&mut *self.base.cx, &mut *self.state);
        goal.simplify(cx, unfolder, rigid);
        if goal.facts.contains(&Expr::FALSE) {
            return Ok(true);
        }
        let terms = cx.subterms(&goal.facts);
        if toiled() > self.until || terms.len() > CASE_SIZE {
            return Ok(false);
        }
        for hypothesis in goal.hypothesis.iter().chain(&*axioms) {
            goal.instances.extend(hypothesis.instances(cx, &terms));
        }
        if let Some(tree) = goal.open_case(cx) {
            let cases = goal.by_constructor(cx, rigid, tree);
            return self.refute_all(cases, depth, splits);
        }
        goal.simplify(cx, unfolder, rigid);
        if self.is_contradictory(&goal)? {
            return Ok(true);
        } else if goal.hypothesis.is_none() {
            return self.by_induction(goal, depth);
        }
        if splits > 0
            && let Some(&(tree, true)) = self.blockers(&goal.facts).first()
        {
            let cases = goal.by_constructor(self.base.cx, &self.state.rigid, tree);
            if self.refute_all(cases, depth, splits - 1)? {
                return Ok(true);
            }
        }
        self.by_induction(goal, depth)
    }

    /// Whether the base solver refutes the goal, with the lemmas of its calls, and the definitions
    /// of those that wait for no constructor.
    fn is_contradictory(&mut self, goal: &Subgoal) -> Outcome<bool> {
        let (cx, mut all) = (&mut *self.base.cx, [&goal.facts[..], &goal.instances].concat());
        for call in cx.subterms_where(&all.clone(), |term| cx.has(term, Has::RECURSIVE)) {
            all.extend(self.recursion.lemmas_at(cx, call));
            if self.state.unfolder.blocker(cx, call).is_none() {
                let body = self.recursion.unfold(cx, call);
                all.push(cx.equal(call, body));
            }
        }
        all.retain(|&fact| !cx.has(fact, Has::QUANTIFIER));
        Ok(matches!(self.base.solve(&all, Question::GLANCE)?, Verdict::Unsat))
    }

    /// The unknown trees that calls wait for. Those come first, with `true`, whose call is under
    /// way; and then those that most calls wait for.
    fn blockers(&mut self, facts: &[Expr]) -> Vec<(Expr, bool)> {
        let (cx, mut found) = (&mut *self.base.cx, FxHashMap::<Expr, (bool, usize)>::default());
        for call in cx.subterms(facts) {
            if let Some(tree) = self.state.unfolder.blocker(cx, call)
                && self.state.rigid.is_unknown(cx, tree)
                && cx.sorts.is_data(cx.sort(tree))
            {
                let (is_urgent, count) = found.entry(tree).or_default();
                *is_urgent |= self.state.unfolder.is_under_way(cx, call);
                *count += 1;
            }
        }
        let mut found = Vec::from_iter(found);
        found.sort_by_key(|&(tree, rank)| (std::cmp::Reverse(rank), tree));
        found.into_iter().map(|(tree, (is_urgent, _))| (tree, is_urgent)).collect()
    }

    /// Refutes the facts with all instances, with one, or with none, each made more general.
    fn by_induction(
        &mut self,
        Subgoal { facts, instances, .. }: Subgoal,
        depth: usize,
    ) -> Outcome<bool> {
        let all = self.standard(&[&facts[..], &instances].concat());
        if all.contains(&Expr::FALSE) || depth == 0 {
            return Ok(all.contains(&Expr::FALSE));
        } else if !self.passes_tests(&all)? {
            // The tests know nothing of the axioms.
            return Ok(!self.state.axioms.is_empty() && self.refute_conjecture(all, depth)?);
        }
        let single = instances.chunks(1).take(HYPOTHESIS_INSTANCES).filter(|_| instances.len() > 1);
        for some in [&instances[..]].into_iter().chain(single) {
            let conjecture = self.standard(&[&facts[..], some].concat());
            if self.passes_tests(&conjecture)? {
                let general = self.generalised(conjecture)?;
                if self.refute_conjecture(general, depth)? {
                    return Ok(true);
                }
            }
        }
        let plain = self.without_idle_facts(all)?;
        self.refute_conjecture(plain, depth)
    }

    fn refute_conjecture(&mut self, facts: Vec<Expr>, depth: usize) -> Outcome<bool> {
        let earlier = self.state.tried.get(&facts).copied();
        match earlier {
            Some((is_refuted, tried)) if is_refuted || tried >= depth => return Ok(is_refuted),
            // While it is being tried it counts as failed, so no proof goes round in a circle.
            _ => self.state.tried.insert(facts.clone(), (false, depth)),
        };
        let mut is_refuted = facts.contains(&Expr::FALSE);
        let goal = Subgoal::of(facts.clone());
        if let Some(tree) = goal.open_case(self.base.cx).filter(|&own| self.base.cx.is_formula(own))
        {
            let cases = goal.by_constructor(self.base.cx, &self.state.rigid, tree);
            is_refuted = self.refute_all(cases, depth, 0)?;
        }
        for (tree, _) in self.blockers(&facts) {
            if !is_refuted {
                let hypothesis = Some(self.hypothesis(&facts, tree));
                let goal = Subgoal { hypothesis, ..goal.clone() };
                let cases = goal.by_constructor(self.base.cx, &self.state.rigid, tree);
                is_refuted = self.refute_all(cases, depth - 1, MOST_SPLITS)?;
            }
        }
        if is_refuted {
            let all = self.base.cx.and(facts.iter().copied());
            let claim = self.base.cx.not(all);
            self.base.note(|cx| format!("by structural induction: {}", show_briefly(cx, claim)));
        }
        let is_cut_short = !is_refuted && self.is_late();
        let result = if is_cut_short { earlier.unwrap_or_default() } else { (is_refuted, depth) };
        self.state.tried.insert(facts, result);
        Ok(is_refuted)
    }

    /// That `facts` fail wherever the unknown `tree` is smaller, whatever the other unknowns are.
    fn hypothesis(&mut self, facts: &[Expr], tree: Expr) -> Hypothesis {
        let cx = &mut *self.base.cx;
        let mut unknowns = cx.subterms(facts);
        unknowns.retain(|&term| term != tree && self.state.rigid.is_unknown(cx, term));
        let origins: Vec<(Expr, Expr)> = [tree]
            .into_iter()
            .chain(unknowns)
            .map(|own| (cx.variable("x", cx.sort(own)), own))
            .collect();
        let all = cx.and(facts.iter().copied());
        let all = cx.replace(all, origins.iter().map(|&(variable, own)| (own, variable)));
        Hypothesis { claim: cx.not(all), origins }
    }

    /// `facts`, simplified, and with the standard unknowns in the order in which they are met.
    fn standard(&mut self, facts: &[Expr]) -> Vec<Expr> {
        let (cx, Induction { unfolder, rigid, unknowns, .. }) =
            (&mut *self.base.cx, &mut *self.state);
        let mut goal = Subgoal::of(facts.to_vec());
        goal.simplify(cx, unfolder, rigid);
        let mut terms: FxIndexSet<Expr> = goal.facts.iter().copied().collect();
        let (mut next, mut pairs) = (0, Vec::new());
        while let Some(&term) = terms.get_index(next) {
            terms.extend(cx.args(term));
            if rigid.is_unknown(cx, term) {
                let key = (cx.sort(term), pairs.len());
                pairs.push((term, *unknowns.entry(key).or_insert_with(|| cx.constant("x", key.0))));
            }
            next += 1;
        }
        goal.facts.iter().map(|&fact| cx.replace(fact, pairs.iter().copied())).collect()
    }

    /// Whether a short search finds no model. That only guides the proof.
    fn passes_tests(&mut self, facts: &[Expr]) -> Outcome<bool> {
        if let Some(&passes) = self.state.tested.get(facts) {
            return Ok(passes);
        }
        let (budget, cx) = (self.base.budget(), &mut *self.base.cx);
        let mut search = Narrowing::new(cx, self.recursion, facts, budget)?;
        let passes = !matches!(search.turn(cx, budget, TEST_WORK)?, Narrowed::Model(_));
        Ok(*self.state.tested.entry(facts.to_vec()).or_insert(passes && search.has_evaluated))
    }

    fn without_idle_facts(&mut self, mut facts: Vec<Expr>) -> Outcome<Vec<Expr>> {
        for position in (0..facts.len()).rev() {
            let fewer = [&facts[..position], &facts[position + 1..]].concat();
            if !self.is_late() && self.passes_tests(&fewer)? {
                facts = fewer;
            }
        }
        Ok(self.standard(&facts))
    }

    /// `facts`, with a new unknown for each call that is used twice, as long as the tests pass.
    fn generalised(&mut self, mut facts: Vec<Expr>) -> Outcome<Vec<Expr>> {
        'again: while !self.is_late() {
            for call in repeated_calls(self.base.cx, &facts) {
                let cx = &mut *self.base.cx;
                let unknown = cx.constant("any", cx.sort(call));
                let wider =
                    Vec::from_iter(facts.iter().map(|&own| cx.replace(own, [(call, unknown)])));
                let wider = self.standard(&wider);
                if wider != facts && self.passes_tests(&wider)? {
                    facts = wider;
                    continue 'again;
                }
            }
            break;
        }
        self.without_idle_facts(facts)
    }
}

/// The calls that stand in more than one place, largest first.
fn repeated_calls(cx: &Context, facts: &[Expr]) -> Vec<Expr> {
    let (mut terms, mut uses) = (cx.subterms(facts), FxHashMap::<Expr, usize>::default());
    for &arg in terms.iter().flat_map(|&term| cx.args(term)) {
        *uses.entry(arg).or_default() += 1;
    }
    terms.retain(|term| {
        let is_call = cx.op(*term).function().is_some_and(|own| cx.functions[own].recursive);
        is_call && !cx.is_formula(*term) && uses.get(term).is_some_and(|&count| count > 1)
    });
    terms.sort_by_key(|&term| std::cmp::Reverse(cx.size(term)));
    terms
}
