//! The reduced problem: ground facts that follow from the input, and the axioms still behind them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::axiom::{Axiom, clauses};
use super::elimination::{finite_cases, guarded_selection};
use crate::limits::Outcome;
use crate::logic::{FxIndexMap, FxIndexSet, SortId};
use crate::smt::base::Base;
use crate::smt::model::{Model, Witness, show_briefly};
use crate::smt::term::{
    Context, Expr, Exprs, FunctionId, Has, Op, Recursion, Rewritten, guarded_calls,
    resolve_equations, skolemized,
};
use crate::smt::tuning::FEW_INSTANCES;

/// Why a formula is being added.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    /// A model must satisfy it.
    Input,
    /// It follows from the input, and helps to refute it.
    Derived,
}

/// A closed term of a recursive function.
#[derive(Clone, Default)]
pub(crate) struct RecursiveCall {
    /// Its value matters only where one of these holds.
    pub guards: Vec<Expr>,
    pub is_unfolded: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Problem {
    pub facts: FxIndexSet<Expr>,
    /// The facts that come from the input. With its axioms, they imply it.
    pub goal: Vec<Expr>,
    pub axioms: Vec<Axiom>,
    /// The constants that stand for existential variables.
    pub witnesses: Vec<Witness>,
    /// The closed terms of the facts, oldest first, and the same by operator.
    pub terms: FxIndexSet<Expr>,
    by_op: FxHashMap<Op, Vec<Expr>>,
    pub calls: FxIndexMap<Expr, RecursiveCall>,
    /// Constants that the goal equates with a constructor term.
    shapes: FxHashMap<Expr, Expr>,
    /// The constant that stands for a quantified subformula, and whether each half of its
    /// definition has been added.
    proxies: FxHashMap<Expr, (Expr, [Option<Origin>; 2])>,
    /// Formulas waiting to be added, with the guard of their recursive calls.
    queue: std::collections::VecDeque<(Expr, Origin, Expr)>,
    seen: FxHashSet<(Expr, bool)>,
    mentioned: FxHashSet<Expr>,
    /// Whether quantifiers with selectors are instantiated, not left to the engine.
    pub instantiates_selectors: bool,
    /// Whether quantifiers over uninterpreted sorts are left to the base solver.
    pub leaves_sizes_to_base: bool,
}

impl Problem {
    pub fn terms_of(&self, op: Op) -> &[Expr] {
        self.by_op.get(&op).map_or(&[], Vec::as_slice)
    }

    /// The declared functions that axioms constrain.
    pub fn extension_functions(&self, cx: &Context) -> FxIndexSet<FunctionId> {
        let applied = self.axioms.iter().flat_map(|axiom| &axiom.functions).copied();
        applied.filter(|&function| !cx.functions[function].recursive).collect()
    }

    /// Adds closed formulas, with all that they bring. Returns whether any was new.
    pub fn add(
        &mut self,
        base: &mut Base,
        recursion: &Recursion,
        formulas: &[Expr],
        origin: Origin,
    ) -> Outcome<bool> {
        let before = (self.facts.len(), self.axioms.len());
        self.queue.extend(formulas.iter().map(|&formula| (formula, origin, Expr::TRUE)));
        while let Some((formula, origin, guard)) = self.queue.pop_front() {
            for fact in base.cx.conjuncts(formula, true) {
                base.budget().check()?;
                if self.seen.insert((fact, origin == Origin::Input)) {
                    self.add_conjunct(base, recursion, fact, origin, guard)?;
                } else if base.cx.has(fact, Has::RECURSIVE) && self.facts.contains(&fact) {
                    self.note_calls(base, recursion, fact, guard)?;
                }
            }
        }
        Ok(before != (self.facts.len(), self.axioms.len()))
    }

    /// The input's goal and axioms, with no fact added yet.
    pub fn without_consequences(&self) -> Problem {
        let axioms = self.axioms.iter().filter(|axiom| !axiom.derived).cloned().collect();
        Problem {
            goal: self.goal.clone(),
            axioms,
            witnesses: self.witnesses.clone(),
            instantiates_selectors: self.instantiates_selectors,
            ..Problem::default()
        }
    }

    /// Whether `formula` has been added, as a consequence.
    pub fn has_seen(&self, cx: &mut Context, formula: Expr) -> bool {
        cx.conjuncts(formula, true).into_iter().all(|fact| self.seen.contains(&(fact, false)))
    }

    /// Makes `term` part of the problem, so that every model gives it a value.
    pub fn mention(&mut self, cx: &mut Context, term: Expr) {
        if self.mentioned.insert(term) {
            let name = cx.constant("term", cx.sort(term));
            self.queue.push_back((cx.equal(name, term), Origin::Derived, Expr::TRUE));
        }
    }

    fn is_axiomatic(&self, cx: &Context, formula: Expr) -> bool {
        let selectors = Has::SELECTOR.when(self.instantiates_selectors);
        let sizes = Has::UNSIZED.when(!self.leaves_sizes_to_base);
        cx.has(formula, Has::QUANTIFIER) && cx.has(formula, Has::EXTENSION | sizes | selectors)
    }

    fn add_conjunct(
        &mut self,
        base: &mut Base,
        recursion: &Recursion,
        fact: Expr,
        origin: Origin,
        guard: Expr,
    ) -> Outcome<()> {
        let (cx, budget) = (&mut *base.cx, base.resources.budget);
        let negated = (cx.op(fact) == Op::Not)
            .then(|| cx.args(fact)[0])
            .filter(|&inner| cx.op(inner) == Op::Forall);
        if cx.op(fact) == Op::Forall && self.is_axiomatic(cx, fact) {
            return clauses(cx, fact, budget)?
                .into_iter()
                .try_for_each(|clause| self.add_clause(base, clause, origin));
        }
        // The engine does better on a whole sentence than on one with free variables.
        let is_for_engine = |inner| {
            cx.has(cx.binder(inner).1, Has::QUANTIFIER)
                && !cx.has(inner, Has::THEORY)
                && !self.is_axiomatic(cx, inner)
        };
        if let Some(inner) = negated.filter(|&inner| !is_for_engine(inner)) {
            let body = self.skolemize(cx, inner);
            self.queue.push_back((cx.not(body), origin, guard));
            return Ok(());
        }
        let fact = self.with_proxies(cx, fact, origin);
        if origin == Origin::Input {
            self.goal.push(fact);
            if let (Op::Equal, &[a, b]) = (cx.op(fact), cx.args(fact)) {
                let is_shape = |pair: &(Expr, Expr)| matches!(cx.op(pair.1), Op::Constructor(_));
                self.shapes.extend([(a, b), (b, a)].into_iter().filter(is_shape));
            }
        }
        self.facts.insert(fact);
        for term in cx.subterms_where(&[fact], |term| !self.terms.contains(&term)) {
            if cx.is_closed(term) && self.terms.insert(term) {
                self.by_op.entry(cx.op(term)).or_default().push(term);
            }
        }
        if cx.has(fact, Has::QUANTIFIER) {
            self.mention_closed_parts(cx, fact);
        }
        self.note_calls(base, recursion, fact, guard)
    }

    /// The body of a `Forall`, for new constants.
    fn skolemize(&mut self, cx: &mut Context, quantified: Expr) -> Expr {
        let (body, witness) = skolemized(cx, quantified);
        self.witnesses.push(witness);
        body
    }

    /// A closed term under a quantifier may vanish with it, and the axioms must still see it.
    fn mention_closed_parts(&mut self, cx: &mut Context, formula: Expr) {
        for term in
            cx.subterms_where(&[formula], |term| cx.has(term, Has::DECLARED | Has::RECURSIVE))
        {
            if cx.is_closed(term)
                && matches!(cx.op(term), Op::Apply(_))
                && cx.macro_of(cx.op(term)).is_none()
            {
                self.mention(cx, term);
            }
        }
    }

    fn add_clause(&mut self, base: &mut Base, clause: Expr, origin: Origin) -> Outcome<()> {
        let cx = &mut *base.cx;
        let axiom = Axiom::new(cx, clause, origin == Origin::Derived);
        let formula = axiom.formula(cx);
        let has_inner = cx.has(clause, Has::QUANTIFIER);
        let resolved = if cx.op(formula) == Op::Forall && !has_inner && axiom.readings.is_empty() {
            resolve_equations(cx, formula)
        } else {
            formula
        };
        let sorts: Vec<SortId> =
            axiom.variables.iter().map(|&variable| cx.sort(variable)).collect();
        if resolved != formula || cx.is_closed(clause) || !self.is_axiomatic(cx, formula) {
            self.queue.push_back((resolved, origin, Expr::TRUE));
        } else if let Some(tuples) = cx
            .values
            .all_tuples(&cx.sorts, &sorts, &Default::default())
            .filter(|tuples| tuples.len() <= FEW_INSTANCES && !cx.has(clause, Has::CODATA))
        {
            for tuple in tuples {
                let terms: Exprs =
                    tuple.iter().zip(&sorts).map(|(&value, &sort)| cx.quote(value, sort)).collect();
                self.queue.push_back((axiom.instance(cx, &terms), origin, Expr::TRUE));
            }
            base.note(|cx| format!("finite sorts: all instances of {}", show_briefly(cx, formula)));
        } else if let Some(unguarded) = guarded_selection(cx, &axiom, &mut base.route) {
            self.queue.push_back((unguarded, origin, Expr::TRUE));
        } else if let Some(cases) = finite_cases(cx, &axiom, &mut base.route) {
            self.queue.extend(cases.into_iter().map(|case| (case, origin, Expr::TRUE)));
        } else {
            self.mention_closed_parts(cx, clause);
            self.axioms.push(axiom);
        }
        Ok(())
    }

    /// `fact`, with a constant for each quantified part that is not for the base solver.
    fn with_proxies(&mut self, cx: &mut Context, fact: Expr, origin: Origin) -> Expr {
        let (mut pending, mut seen, mut pairs) =
            (vec![(fact, true)], FxHashSet::default(), Rewritten::default());
        while let Some((part, positive)) = pending.pop() {
            if !self.is_axiomatic(cx, part) || !seen.insert((part, positive)) {
                continue;
            }
            match cx.parts(part) {
                (Op::Forall, _) => _ = pairs.insert(part, self.proxy(cx, part, positive, origin)),
                (Op::Not, args) => pending.push((args[0], !positive)),
                (Op::And | Op::Or, args) => {
                    pending.extend(args.into_iter().map(|arg| (arg, positive)))
                }
                (_, args) => {
                    pending.extend(args.into_iter().flat_map(|arg| [(arg, true), (arg, false)]))
                }
            }
        }
        cx.replace(fact, pairs)
    }

    fn proxy(
        &mut self,
        cx: &mut Context,
        quantified: Expr,
        positive: bool,
        origin: Origin,
    ) -> Expr {
        let (name, halves) = self
            .proxies
            .entry(quantified)
            .or_insert_with(|| (cx.constant("holds", SortId::BOOL), [None; 2]));
        let (name, half) = (*name, &mut halves[usize::from(positive)]);
        if half.is_none() || *half == Some(Origin::Derived) && origin == Origin::Input {
            *half = Some(origin);
            let definition = if positive {
                let (variables, body) = cx.binder(quantified);
                let body = cx.implies(name, body);
                cx.forall(&variables, body)
            } else {
                let body = self.skolemize(cx, quantified);
                cx.implies(body, name)
            };
            self.queue.push_back((definition, origin, Expr::TRUE));
        }
        name
    }

    /// Records the recursive calls in `fact`. New ones get their lemmas, and are unfolded at once
    /// where their arguments show which case applies.
    fn note_calls(
        &mut self,
        base: &mut Base,
        recursion: &Recursion,
        fact: Expr,
        guard: Expr,
    ) -> Outcome<()> {
        for (term, path) in guarded_calls(base.cx, fact, |_| true) {
            let Op::Apply(function) = base.cx.op(term) else { continue };
            if !base.cx.is_closed(term) {
                continue;
            }
            let is_new = !self.calls.contains_key(&term);
            let guard = base.cx.and([guard, path]);
            self.calls.entry(term).or_default().guards.push(guard);
            if !is_new {
                continue;
            }
            let args = base.cx.parts(term).1;
            for lemma in recursion.lemmas_at(base.cx, term) {
                // A call that only a lemma mentions brings no further calls, so that this ends.
                if guard != Expr::FALSE
                    || guarded_calls(base.cx, lemma, |_| true).len()
                        == guarded_calls(base.cx, term, |_| true).len()
                {
                    self.queue.push_back((lemma, Origin::Derived, Expr::FALSE));
                }
            }
            let Some(position) = recursion.structural_argument(function) else {
                self.evaluate(base, recursion, term)?;
                continue;
            };
            if matches!(base.cx.op(args[position]), Op::Constructor(_)) {
                self.queue_unfolding(base, recursion, term);
            } else if self.calls.len() < FEW_INSTANCES
                && let Some(&shape) = self.shapes.get(&args[position])
            {
                let shaped = base.cx.replace(term, [(args[position], shape)]);
                self.calls[&term].is_unfolded = true;
                self.queue.push_back((base.cx.equal(term, shaped), Origin::Derived, guard));
            }
        }
        Ok(())
    }

    /// Gives a call on values its value, if the definition alone fixes that.
    fn evaluate(&mut self, base: &mut Base, recursion: &Recursion, term: Expr) -> Outcome<()> {
        let Op::Apply(function) = base.cx.op(term) else { return Ok(()) };
        if recursion.terminates(function)
            && !base.cx.args(term).iter().any(|&arg| base.cx.has(arg, Has::NON_VALUE))
            && recursion.is_self_contained(function)
            && let Some(value) = base.evaluator(&Model::default()).value(term)?
        {
            let value = base.cx.quote(value, base.cx.sort(term));
            self.calls[&term].is_unfolded = true;
            self.queue.push_back((base.cx.equal(term, value), Origin::Derived, Expr::TRUE));
        }
        Ok(())
    }

    /// Says what the call is by its definition. It takes effect at the next [`add`](Self::add).
    pub fn queue_unfolding(&mut self, base: &mut Base, recursion: &Recursion, term: Expr) {
        let call = &mut self.calls[&term];
        if !std::mem::replace(&mut call.is_unfolded, true) {
            let body = recursion.unfold(base.cx, term);
            let guard = base.cx.or(call.guards.iter().copied());
            self.queue.push_back((base.cx.equal(term, body), Origin::Derived, guard));
        }
    }
}
