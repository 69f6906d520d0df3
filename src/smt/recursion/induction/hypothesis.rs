//! Hypotheses of induction, and the instances of them that bear on a goal.

use crate::limits::spend;
use crate::logic::FxIndexMap;
use crate::smt::term::{Context, Expr, Op};
use crate::smt::tuning::{HYPOTHESIS_INSTANCES, MOST_MATCHES};

/// A formula that holds for all values of its variables, but for the one that must be smaller.
#[derive(Clone)]
pub(super) struct Hypothesis {
    pub claim: Expr,
    /// Each variable of a hypothesis of induction, with the term that it stands for in the goal.
    /// The first must be a proper part of its term. An axiom has none.
    pub origins: Vec<(Expr, Expr)>,
}

type Matched = FxIndexMap<Expr, Expr>;

impl Hypothesis {
    /// The instances that have the most terms in common with `terms`, which are the goal's.
    pub fn instances(&self, cx: &mut Context, terms: &[Expr]) -> Vec<Expr> {
        let parts = self.origins.first().map(|&(own, tree)| (own, proper_parts(cx, tree)));
        let is_smaller = |matched: &Matched| {
            parts.iter().all(|(own, parts)| matched.get(own).is_none_or(|it| parts.contains(it)))
        };
        let mut patterns = cx.subterms(&[self.claim]);
        patterns.retain(|&own| cx.op(own).function().is_some() && !cx.is_closed(own));
        let mut found: Vec<(Matched, usize)> = vec![Default::default()];
        for &pattern in patterns.iter().rev() {
            for at in 0..found.len() {
                for &term in terms.iter().filter(|&&term| cx.op(term) == cx.op(pattern)) {
                    let (mut matched, count) = found[at].clone();
                    if found.len() < MOST_MATCHES
                        && extend(cx, &mut matched, pattern, term)
                        && is_smaller(&matched)
                    {
                        match matched.len() == found[at].0.len() {
                            true => found[at].1 += 1,
                            false => found.push((matched, count + 1)),
                        }
                    }
                }
            }
        }
        found.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let (mut taken, mut instances): (Vec<&Matched>, _) = (Vec::new(), Vec::new());
        for (matched, _) in &found {
            let has_more = |other: &&Matched| matched.iter().all(|(k, v)| other.get(k) == Some(v));
            if taken.len() == HYPOTHESIS_INSTANCES || taken.iter().any(has_more) {
                continue;
            }
            taken.push(matched);
            // A variable that nothing has matched keeps its term, unless it must be smaller.
            let smaller = parts.iter().flat_map(|(own, parts)| parts.iter().map(|&it| (*own, it)));
            let mut smaller = Vec::from_iter(smaller.map(Some));
            smaller.retain(|pair| pair.is_some_and(|(own, _)| !matched.contains_key(&own)));
            if parts.as_ref().is_none_or(|(own, _)| matched.contains_key(own)) {
                smaller.push(None);
            }
            for pair in smaller.into_iter().take(HYPOTHESIS_INSTANCES) {
                let rest = self.origins.iter().skip(1).copied();
                let instance = cx.replace(self.claim, rest.chain(pair).chain(matched.clone()));
                instances.extend(cx.is_closed(instance).then_some(instance));
            }
        }
        instances
    }
}

/// The terms of its own sort that `tree` is built on. A datatype has no endless chain of those.
fn proper_parts(cx: &Context, tree: Expr) -> Vec<Expr> {
    let is_data = |term| cx.sorts.is_data(cx.sort(term));
    let mut parts = cx
        .subterms_where(&[tree], |term| matches!(cx.op(term), Op::Constructor(_)) && is_data(term));
    parts.retain(|&part| part != tree && cx.sort(part) == cx.sort(tree));
    parts.reverse();
    parts
}

/// Adds to `matched` what makes `pattern` the closed `term`, and returns whether anything does.
fn extend(cx: &Context, matched: &mut Matched, pattern: Expr, term: Expr) -> bool {
    let mut pending = vec![(pattern, term)];
    for _ in 0..MOST_MATCHES {
        spend(2);
        let Some((pattern, term)) = pending.pop() else { return true };
        let fits = match cx.op(pattern) {
            _ if cx.is_closed(pattern) => pattern == term,
            Op::Variable(_) => {
                cx.sort(pattern) == cx.sort(term) && *matched.entry(pattern).or_insert(term) == term
            }
            op => {
                pending.extend(cx.args(pattern).iter().copied().zip(cx.args(term).iter().copied()));
                op == cx.op(term) && cx.args(pattern).len() == cx.args(term).len()
            }
        };
        if !fits {
            break;
        }
    }
    false
}
