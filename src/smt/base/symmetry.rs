//! Breaks the symmetry between the constructors of an enumeration that a problem never mentions.
//!
//! Any model can be renamed so that those constructors are first used in order, along any list of
//! terms. The list starts with terms that must all differ, which then have no choice left.

use rustc_hash::FxHashSet;

use crate::limits::{Budget, Outcome};
use crate::logic::{FxIndexMap, SortId, SymbolId};
use crate::search::large_clique;
use crate::smt::term::{Context, Expr, Op};
use crate::smt::tuning::{CANDIDATES_PER_TERM, INTERCHANGEABLE, ORDERED_TERMS};

#[derive(Default)]
pub(super) struct Symmetry {
    /// Facts that keep the problem satisfiable if it is.
    pub breaking: Vec<Expr>,
    /// A weaker problem with more symmetry, already broken, that is worth trying first.
    pub relaxed: Option<Vec<Expr>>,
}

/// The terms that each term is asserted to differ from.
type Differences = FxIndexMap<Expr, FxHashSet<Expr>>;

pub(super) fn analyse(cx: &mut Context, facts: &[Expr], budget: &Budget) -> Outcome<Symmetry> {
    let mut by_sort: FxIndexMap<SortId, Differences> = FxIndexMap::default();
    for &fact in facts {
        if let (Op::Not, &[inner]) = (cx.op(fact), cx.args(fact))
            && let (Op::Equal, &[left, right]) = (cx.op(inner), cx.args(inner))
            && cx.sorts.constructors(cx.sort(left)).len() >= INTERCHANGEABLE
        {
            let differences = by_sort.entry(cx.sort(left)).or_default();
            differences.entry(left).or_default().insert(right);
            differences.entry(right).or_default().insert(left);
        }
    }
    by_sort.retain(|&sort, _| cx.sorts.is_enumeration(sort));
    let mut symmetry = Symmetry::default();
    if by_sort.is_empty() {
        return Ok(symmetry);
    }
    // Facts that only narrow one term's choice often hide a symmetry, or break it badly.
    let mut relaxed: Vec<Expr> = facts
        .iter()
        .copied()
        .filter(|&fact| !narrowed_sort(cx, fact).is_some_and(|sort| by_sort.contains_key(&sort)))
        .collect();
    let [in_facts, in_relaxed] = [facts, &relaxed].map(|facts| mentioned(cx, facts));
    let mut gains = false;
    for (sort, differences) in by_sort {
        let order = clique_first(&differences, cx.sorts.constructors(sort).len(), budget)?;
        if order.1 > cx.sorts.constructors(sort).len() {
            return Ok(Symmetry { breaking: vec![Expr::FALSE], relaxed: None });
        }
        let unmentioned = |mentioned: &FxHashSet<SymbolId>| {
            cx.sorts.constructors(sort).iter().copied().filter(|c| !mentioned.contains(c)).collect()
        };
        let (free, freed): (Vec<SymbolId>, Vec<SymbolId>) =
            (unmentioned(&in_facts), unmentioned(&in_relaxed));
        gains |= freed.len() >= free.len() + INTERCHANGEABLE;
        symmetry.breaking.extend(in_order(cx, &order.0, &free));
        relaxed.extend(in_order(cx, &order.0, &freed));
    }
    symmetry.relaxed = gains.then_some(relaxed);
    Ok(symmetry)
}

fn mentioned(cx: &Context, facts: &[Expr]) -> FxHashSet<SymbolId> {
    let constructor = |term| {
        if let Op::Constructor(symbol) | Op::Tester(symbol) = cx.op(term) {
            Some(symbol)
        } else {
            None
        }
    };
    cx.subterms(facts).into_iter().filter_map(constructor).collect()
}

/// The sort of `t`, for a fact `t = a ∨ t = b ∨ ...` over constructors.
fn narrowed_sort(cx: &Context, fact: Expr) -> Option<SortId> {
    let cases = if cx.op(fact) == Op::Or { cx.args(fact) } else { std::slice::from_ref(&fact) };
    let subject = |&case: &Expr| match (cx.op(case), cx.args(case)) {
        (Op::Tester(_), &[term]) => Some(term),
        (Op::Equal, &[a, b]) => [(a, b), (b, a)]
            .into_iter()
            .find(|pair| matches!(cx.op(pair.1), Op::Constructor(_)))
            .map(|pair| pair.0),
        _ => None,
    };
    let first = subject(&cases[0])?;
    cases.iter().all(|case| subject(case) == Some(first)).then(|| cx.sort(first))
}

/// No term takes a constructor unless an earlier term has taken the one before it.
fn in_order(cx: &mut Context, terms: &[Expr], constructors: &[SymbolId]) -> Vec<Expr> {
    if constructors.len() < INTERCHANGEABLE {
        return Vec::new();
    }
    let (mut facts, mut used) = (Vec::new(), vec![Expr::FALSE; constructors.len()]);
    for &term in terms.iter().take(ORDERED_TERMS) {
        let takes: Vec<Expr> = constructors
            .iter()
            .map(|&constructor| cx.build(Op::Tester(constructor), &[term]))
            .collect();
        facts.extend(
            takes[1..].iter().zip(&used).map(|(&takes, &earlier)| cx.implies(takes, earlier)),
        );
        used = used.iter().zip(takes).map(|(&used, takes)| cx.or([used, takes])).collect();
    }
    facts
}

/// The terms with a large clique first and then the most constrained, and the clique's size.
fn clique_first(
    differences: &Differences,
    enough: usize,
    budget: &Budget,
) -> Outcome<(Vec<Expr>, usize)> {
    let mut terms: Vec<Expr> = differences.keys().copied().collect();
    terms.sort_by_key(|term| std::cmp::Reverse(differences[term].len()));
    terms.truncate(CANDIDATES_PER_TERM * ORDERED_TERMS.max(enough));
    let adjacent: Vec<Vec<bool>> =
        terms.iter().map(|a| terms.iter().map(|b| differences[a].contains(b)).collect()).collect();
    let mut order = large_clique(&adjacent, enough, budget)?;
    let (size, mut rest): (_, Vec<usize>) =
        (order.len(), (0..terms.len()).filter(|term| !order.contains(term)).collect());
    while order.len() < ORDERED_TERMS {
        let ties = |position: &usize| {
            order.iter().filter(|&&placed| adjacent[rest[*position]][placed]).count()
        };
        let Some(position) = (0..rest.len()).rev().max_by_key(ties) else { break };
        order.push(rest.remove(position));
    }
    Ok((order.into_iter().map(|term| terms[term]).collect(), size))
}
