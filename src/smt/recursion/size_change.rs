//! Size-change termination (Lee, Jones and Ben-Amram): a group terminates if every endless run of
//! its calls would make some measure fall for ever.

use std::cmp::Ordering;

use crate::limits::{Outcome, deep, spend};
use crate::logic::{FxIndexSet, SortId, closure};
use crate::smt::base::Base;
use crate::smt::term::{Context, Expr, FunctionId, Lambda, Op};
use crate::smt::tuning::{MOST_GRAPHS, MOST_MEASURES, SOLVED_SIZE};

/// A call inside a group. The functions are given by their positions in it.
pub(super) struct InnerCall {
    pub caller: usize,
    pub callee: usize,
    pub term: Expr,
    pub guard: Expr,
}

/// What is known of a measure of the callee, beside one of the caller.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Descent {
    Unknown,
    Weak,
    Strict,
}

/// A run of calls, with a row for each measure of its first function.
#[derive(Clone, PartialEq, Eq, Hash)]
struct ChangeGraph {
    from: usize,
    to: usize,
    rows: Vec<Vec<Descent>>,
}

impl ChangeGraph {
    fn then(&self, next: &ChangeGraph, width: usize) -> ChangeGraph {
        let through = |row: &[Descent], column: usize| {
            let paths = row.iter().zip(&next.rows).map(|(&first, rest)| (first, rest[column]));
            let known = paths.filter(|&(first, second)| first.min(second) > Descent::Unknown);
            known.map(|(first, second)| first.max(second)).max().unwrap_or(Descent::Unknown)
        };
        spend(self.rows.len() * width);
        let rows = self.rows.iter().map(|row| (0..width).map(|at| through(row, at)).collect());
        ChangeGraph { from: self.from, to: next.to, rows: rows.collect() }
    }
}

pub(super) fn descends(
    base: &mut Base,
    group: &[(FunctionId, Lambda)],
    calls: &[InnerCall],
) -> Outcome<bool> {
    let measures = Vec::from_iter((0..group.len()).map(|own| measures(base.cx, group, calls, own)));
    let mut steps = FxIndexSet::default();
    for call in calls {
        let (from, to, args) = (call.caller, call.callee, base.cx.parts(call.term).1);
        let mut rows = vec![vec![Descent::Unknown; measures[to].len()]; measures[from].len()];
        for (column, &measure) in measures[to].iter().enumerate() {
            let parameters = group[to].1.parameters.clone();
            let after = base.cx.instantiate(&Lambda { parameters, body: measure }, &args);
            for (row, &before) in rows.iter_mut().zip(&measures[from]) {
                // Two numbers that share no variable are hardly worth a question.
                let is_related =
                    base.cx.free(before).iter().any(|&own| base.cx.mentions(after, own));
                if is_related || base.cx.sort(after) != SortId::INT {
                    row[column] = descent(base, before, after, call.guard)?;
                }
            }
        }
        steps.insert(ChangeGraph { from, to, rows });
    }
    let (mut runs, mut next) = (steps.clone(), 0);
    while let Some(run) = runs.get_index(next).cloned() {
        base.budget().check()?;
        let width = measures[run.to].len();
        let is_idle_loop = run.from == run.to
            && (0..width).all(|at| run.rows[at][at] != Descent::Strict)
            && run.then(&run, width) == run;
        if is_idle_loop || runs.len() > MOST_GRAPHS {
            return Ok(false);
        }
        let longer = steps.iter().filter(|step| step.from == run.to);
        runs.extend(longer.map(|step| run.then(step, measures[step.to].len())));
        next += 1;
    }
    Ok(true)
}

/// Terms in the parameters of one function: its trees, its integers, and the distances between the
/// integers that its guards compare.
fn measures(
    cx: &mut Context,
    group: &[(FunctionId, Lambda)],
    calls: &[InnerCall],
    member: usize,
) -> Vec<Expr> {
    let parameters = &group[member].1.parameters;
    let is_measured = |&own: &Expr| cx.sort(own) == SortId::INT || cx.sorts.is_data(cx.sort(own));
    let mut found: FxIndexSet<Expr> = parameters.iter().copied().filter(is_measured).collect();
    let most = found.len() + MOST_MEASURES;
    let guards = calls.iter().filter(|call| call.caller == member).map(|call| call.guard);
    for atom in cx.subterms(&Vec::from_iter(guards)) {
        let (Op::AtMost | Op::Less | Op::Equal, &[a, b]) = (cx.op(atom), cx.args(atom)) else {
            continue;
        };
        let is_inner = |&term: &Expr| group.iter().any(|own| cx.op(term) == Op::Apply(own.0));
        if cx.sort(a) == SortId::INT
            && cx.free(atom).iter().all(|variable| parameters.contains(variable))
            && !cx.subterms(&[atom]).iter().any(is_inner)
        {
            for (larger, smaller) in [(a, b), (b, a)] {
                let negated = cx.scale(-1, smaller);
                found.insert(cx.build(Op::Add, &[larger, negated]));
            }
        }
    }
    found.into_iter().take(most).collect()
}

/// An integer falls strictly only while it is not negative. A tree is measured by its nodes.
fn descent(base: &mut Base, before: Expr, after: Expr, guard: Expr) -> Outcome<Descent> {
    let cx = &mut *base.cx;
    if before == after {
        return Ok(Descent::Weak);
    } else if cx.size(after) > SOLVED_SIZE {
        return Ok(Descent::Unknown);
    }
    let claims = if [before, after].iter().all(|&term| cx.sort(term) == SortId::INT) {
        let zero = cx.number(0, SortId::INT);
        let strict = [cx.build(Op::AtMost, &[zero, before]), cx.build(Op::Less, &[after, before])];
        let weak = cx.build(Op::AtMost, &[after, before]);
        vec![(Descent::Weak, vec![weak]), (Descent::Strict, strict.to_vec())]
    } else if let (Op::Ite, &[condition, then, otherwise]) = (cx.op(after), cx.args(after)) {
        let mut least = Descent::Strict;
        for (branch, holds) in [(then, true), (otherwise, false)] {
            let taken = base.cx.signed(condition, holds);
            let guard = base.cx.and([guard, taken]);
            least = least.min(deep(|| descent(base, before, branch, guard))?);
        }
        return Ok(least);
    } else {
        Vec::from_iter(rebuilt(cx, before, after))
    };
    let mut shown = Descent::Unknown;
    for (descent, conditions) in claims {
        if !base.follows(guard, &conditions)? {
            break;
        }
        shown = descent;
    }
    Ok(shown)
}

/// The sorts of the nodes that count in a tree of `sort`: those that it contains and is part of.
fn family(cx: &Context, sort: SortId) -> Vec<SortId> {
    let inside = |sort| {
        closure([sort], |own, found| {
            found.extend(cx.sorts.parts_of(own).into_iter().filter(|&part| cx.sorts.is_data(part)));
        })
    };
    let mut family = inside(sort);
    family.retain(|&own| cx.sorts.is_data(own) && inside(own).contains(&sort));
    family
}

/// How `after` compares with the tree `before`, if it is built on separate parts of that, with no
/// more nodes than were taken apart. The testers say that the selectors are applied rightly.
fn rebuilt(cx: &mut Context, before: Expr, after: Expr) -> Option<(Descent, Vec<Expr>)> {
    let family = family(cx, cx.sort(before));
    family.contains(&cx.sort(after)).then_some(())?;
    let (mut pending, mut built, mut parts) = (vec![after], 0, Vec::new());
    while let Some(term) = pending.pop() {
        match cx.op(term) {
            Op::Constructor(_) => {
                built += 1;
                pending.extend(cx.args(term).iter().filter(|&&own| family.contains(&cx.sort(own))));
            }
            _ if parts.contains(&term) => return None,
            _ => parts.push(term),
        }
    }
    // A node has one constructor, so with true testers different terms are different places.
    let (mut opened, mut testers) = (FxIndexSet::default(), Vec::new());
    for mut part in parts.iter().copied() {
        while part != before {
            let (Op::Selector(constructor, _), &[whole]) = (cx.op(part), cx.args(part)) else {
                return None;
            };
            (family.contains(&cx.sort(whole)) && !parts.contains(&whole)).then_some(())?;
            testers.push(cx.build(Op::Tester(constructor), &[whole]));
            opened.insert(whole);
            part = whole;
        }
    }
    match opened.len().max(usize::from(parts.is_empty())).cmp(&built) {
        Ordering::Less => None,
        Ordering::Equal => Some((Descent::Weak, testers)),
        Ordering::Greater => Some((Descent::Strict, testers)),
    }
}
