//! Instances beyond the local ones, by matching an axiom's terms against the problem's, modulo
//! the equalities of a candidate model. They can refute a problem, but never show it satisfiable.

use rustc_hash::FxHashMap;

use super::axiom::Axiom;
use super::problem::Problem;
use crate::limits::{Outcome, deep, spend};
use crate::logic::{FxIndexSet, SortId};
use crate::smt::base::Base;
use crate::smt::model::{Evaluator, Model, default_term};
use crate::smt::term::{Context, Expr, Exprs, Has, Op, Value, ValueId};
use crate::smt::tuning::{
    LOOSE_TERMS, MATCHED_INSTANCES, MATCHED_MEMBERS, MOST_MATCHES, SYMBOLIC_PARTS,
};

/// A term for each variable, as far as they are matched.
type Match = Vec<Option<Expr>>;

/// The problem's terms, by their values in a model.
pub(crate) struct Classes {
    value_of: FxHashMap<Expr, ValueId>,
    members: FxHashMap<(SortId, ValueId), Vec<Expr>>,
}

impl Classes {
    pub fn new(base: &mut Base, problem: &Problem, model: &Model) -> Outcome<Classes> {
        let mut tables = Evaluator::by_tables(base.cx, model, base.resources.budget);
        let mut classes = Classes { value_of: FxHashMap::default(), members: FxHashMap::default() };
        for &term in &problem.terms {
            let is_connective = tables.cx.is_formula(term)
                && !tables.cx.op(term).is_partly_free()
                && term > Expr::TRUE;
            if let Some(value) = if is_connective { None } else { tables.value(term)? } {
                classes.value_of.insert(term, value);
                classes.members.entry((tables.cx.sort(term), value)).or_default().push(term);
            }
        }
        Ok(classes)
    }

    fn class_of(&self, cx: &Context, term: Expr) -> &[Expr] {
        self.value_of
            .get(&term)
            .and_then(|&value| self.members.get(&(cx.sort(term), value)))
            .map_or(&[], Vec::as_slice)
    }

    fn are_equal(&self, a: Expr, b: Expr) -> bool {
        a == b || self.value_of.get(&a).is_some_and(|value| self.value_of.get(&b) == Some(value))
    }

    /// A term with this value: one of the problem's if `symbolic`, and else a literal if it can
    /// be. An element that no term denotes gets a new constant, since it need not exist.
    pub fn term_for(&self, cx: &mut Context, value: ValueId, sort: SortId, symbolic: bool) -> Expr {
        let members = self.members.get(&(sort, value)).into_iter().flatten().copied();
        let existing =
            members.filter(|&term| cx.has(term, Has::NON_VALUE)).min_by_key(|&term| cx.size(term));
        let is_writable = !cx.sorts[sort].has_uninterpreted && !cx.values.is_infinite(value);
        match (existing, cx.values.get(value).clone()) {
            (Some(term), _) if symbolic || !is_writable => term,
            (_, Value::App(constructor, args))
                if !cx.values.is_infinite(value)
                    && cx.values.parts([value]).len() < SYMBOLIC_PARTS =>
            {
                let args: Exprs = args
                    .iter()
                    .zip(cx.sorts.fields(constructor).to_vec())
                    .map(|(&arg, field)| self.term_for(cx, arg, field, symbolic))
                    .collect();
                cx.build(Op::Constructor(constructor), &args)
            }
            _ if is_writable => cx.quote(value, sort),
            _ => cx.constant("some", sort),
        }
    }
}

/// Lists of terms, each of which binds as many of the axiom's variables as can be.
fn triggers(cx: &Context, axiom: &Axiom) -> Vec<Vec<Expr>> {
    let own = |term: Expr| {
        cx.free(term).iter().filter(|variable| axiom.variables.contains(variable)).count()
    };
    let mut patterns: FxIndexSet<Expr> = FxIndexSet::default();
    for term in cx.subterms_where(&[axiom.body], |term| !cx.is_closed(term)) {
        let is_matchable = |&arg: &Expr| {
            own(arg) == 0 || matches!(cx.op(arg), Op::Variable(_)) || patterns.contains(&arg)
        };
        if matches!(cx.op(term), Op::Apply(_) | Op::Selector(..) | Op::Constructor(_) | Op::Select)
            && own(term) > 0
            && cx.args(term).iter().all(is_matchable)
        {
            patterns.insert(term);
        }
    }
    if patterns.iter().any(|&term| matches!(cx.op(term), Op::Apply(_))) {
        patterns.retain(|&term| cx.has(term, Has::EXTENSION));
    }
    let is_full = |term: Expr| patterns.contains(&term) && own(term) == axiom.variables.len();
    let singles: Vec<Vec<Expr>> = patterns
        .iter()
        .filter(|&&term| is_full(term) && !cx.args(term).iter().any(|&arg| is_full(arg)))
        .map(|&term| vec![term])
        .collect();
    if !singles.is_empty() {
        return singles;
    }
    let (mut chosen, mut open) = (Vec::new(), axiom.variables.to_vec());
    loop {
        let gain = |&term: &Expr| {
            (
                open.iter().filter(|&&variable| cx.mentions(term, variable)).count(),
                std::cmp::Reverse(cx.size(term)),
            )
        };
        let Some(term) =
            patterns.iter().copied().rev().max_by_key(gain).filter(|term| gain(term).0 > 0)
        else {
            return vec![chosen];
        };
        open.retain(|&variable| !cx.mentions(term, variable));
        chosen.push(term);
    }
}

struct Matcher<'a> {
    cx: &'a mut Context,
    classes: &'a Classes,
    axiom: &'a Axiom,
}

impl Matcher<'_> {
    /// The ways to extend `matches` so that the arguments of `pattern` are one of the `choices`.
    fn any_of(&mut self, pattern: Expr, choices: Vec<Exprs>, matches: &[Match]) -> Vec<Match> {
        let own = self.cx.parts(pattern).1;
        let extend = |args: Exprs| {
            let next = |matches, (&pattern, arg)| deep(|| self.term(pattern, arg, matches));
            own.iter().zip(args).fold(matches.to_vec(), next)
        };
        choices.into_iter().flat_map(extend).take(MOST_MATCHES).collect()
    }

    fn term(&mut self, pattern: Expr, term: Expr, mut matches: Vec<Match>) -> Vec<Match> {
        spend(matches.len());
        if let Some(position) =
            self.axiom.variables.iter().position(|&variable| variable == pattern)
        {
            matches.retain_mut(|bound| {
                self.classes.are_equal(*bound[position].get_or_insert(term), term)
            });
        } else if self.cx.is_closed(pattern) {
            matches.retain(|_| self.classes.are_equal(pattern, term));
        } else if !matches.is_empty()
            && self.axiom.variables.iter().any(|&variable| self.cx.mentions(pattern, variable))
        {
            let (op, class) = (self.cx.op(pattern), self.classes.class_of(self.cx, term));
            let alike =
                class.iter().filter(|&&member| self.cx.op(member) == op).take(MATCHED_MEMBERS);
            let mut members: Vec<Exprs> = alike.map(|&member| self.cx.parts(member).1).collect();
            if members.is_empty()
                && let Some(&value) = self.classes.value_of.get(&term)
                && let Some((head, _)) = self.cx.values.as_app(value)
                && op == Op::Constructor(head)
            {
                members.push(self.cx.selectors(head, term));
            }
            matches = self.any_of(pattern, members, &matches);
        }
        matches
    }
}

impl Problem {
    /// New instances that `model` is not known to satisfy, those on older terms first.
    pub fn matching_instances(
        &self,
        base: &mut Base,
        model: &Model,
        classes: &Classes,
    ) -> Outcome<Vec<Expr>> {
        let mut found: FxIndexSet<Expr> = FxIndexSet::default();
        for axiom in &self.axioms {
            let mut all = Vec::new();
            for trigger in triggers(base.cx, axiom) {
                let mut matcher = Matcher { cx: base.cx, classes, axiom };
                let mut matches = vec![vec![None; axiom.variables.len()]];
                for pattern in trigger {
                    let terms = self.terms_of(matcher.cx.op(pattern)).iter();
                    let choices = terms.map(|&term| matcher.cx.parts(term).1).collect();
                    matches = matcher.any_of(pattern, choices, &matches);
                }
                all.extend(matches);
                base.budget().check()?;
            }
            let mut tuples = self.completed(base.cx, axiom, all);
            tuples.sort_by_key(|terms| {
                terms.iter().map(|&term| base.cx.size(term)).fold(0, u32::saturating_add)
            });
            let mut tables = Evaluator::by_tables(base.cx, model, base.resources.budget);
            let most = found.len() + MATCHED_INSTANCES;
            for terms in tuples {
                let instance = axiom.instance(tables.cx, &terms);
                if found.len() < most
                    && !self.has_seen(tables.cx, instance)
                    && tables.truth(instance)? != Some(true)
                {
                    found.insert(instance);
                }
            }
        }
        Ok(found.into_iter().collect())
    }

    /// The matches, with some of the problem's terms for the variables that they leave open.
    fn completed(&self, cx: &mut Context, axiom: &Axiom, mut matches: Vec<Match>) -> Vec<Exprs> {
        for (position, &variable) in axiom.variables.iter().enumerate() {
            if matches.iter().all(|bound| bound[position].is_some()) {
                continue;
            }
            let sort = cx.sort(variable);
            let fits = |&term: &Expr| cx.sort(term) == sort && !cx.is_formula(term);
            let mut terms =
                Vec::from_iter(self.terms.iter().copied().filter(fits).take(LOOSE_TERMS));
            if terms.is_empty() && cx.sorts.is_plain(sort) {
                terms.push(default_term(cx, sort));
            }
            let choices = |bound: Match| {
                let own: Vec<Expr> =
                    bound[position].map_or_else(|| terms.clone(), |term| vec![term]);
                own.into_iter().map(move |term| {
                    [&bound[..position], &[Some(term)], &bound[position + 1..]].concat()
                })
            };
            matches = matches.into_iter().flat_map(choices).take(MOST_MATCHES).collect();
        }
        matches.into_iter().filter_map(|bound| bound.into_iter().collect()).collect()
    }
}
