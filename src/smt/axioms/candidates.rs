//! Terms worth trying for an unknown in a constraint: the bounds that it is compared with, and
//! trees made of the terms at hand.

use dashu_ratio::RBig;

use crate::limits::deep;
use crate::logic::{FxIndexSet, SortId};
use crate::smt::model::default_term;
use crate::smt::term::{Class, Context, Expr, Exprs, Has, Op, Pointwise};
use crate::smt::tuning::{BRANCHES, MOST_CANDIDATES, PAIRED_CANDIDATES, SOLVED_SIZE};

/// Ways to write `term` as `factor * unknown + rest`, one for each branch.
fn linear(cx: &mut Context, term: Expr, unknown: Expr) -> Vec<(RBig, Expr)> {
    let (op, args) = cx.parts(term);
    if !cx.mentions(term, unknown) {
        return vec![(RBig::ZERO, term)];
    } else if term == unknown {
        return vec![(RBig::ONE, cx.number(0, cx.sort(term)))];
    } else if cx.size(term) > SOLVED_SIZE {
        return Vec::new();
    }
    let scaled = |cx: &mut Context, inner, by: RBig| {
        linear(cx, inner, unknown)
            .into_iter()
            .map(|(factor, rest)| (factor * &by, cx.scale(by.clone(), rest)))
            .collect()
    };
    let mut forms = deep(|| match (op, &args[..]) {
        (Op::Ite, &[_, then, otherwise]) => {
            [linear(cx, then, unknown), linear(cx, otherwise, unknown)].concat()
        }
        (Op::Add, _) => {
            args.iter().fold(vec![(RBig::ZERO, cx.number(0, cx.sort(term)))], |sums, &arg| {
                let parts = linear(cx, arg, unknown);
                let pairs = sums
                    .iter()
                    .flat_map(|sum| parts.iter().map(move |part| (sum, part)))
                    .take(BRANCHES);
                pairs.map(|(sum, part)| (&sum.0 + &part.0, plus(cx, sum.1, part.1))).collect()
            })
        }
        (Op::Multiply, &[a, b]) => match (cx.as_number(a).cloned(), cx.as_number(b).cloned()) {
            (Some(by), _) => scaled(cx, b, by),
            (_, Some(by)) => scaled(cx, a, by),
            _ => Vec::new(),
        },
        (Op::Divide, &[a, b]) => match cx.as_number(b).cloned() {
            Some(by) if !by.is_zero() => scaled(cx, a, RBig::ONE / by),
            _ => Vec::new(),
        },
        _ => Vec::new(),
    });
    forms.truncate(BRANCHES);
    forms
}

fn plus(cx: &mut Context, a: Expr, b: Expr) -> Expr {
    let summands: Exprs = [a, b]
        .into_iter()
        .filter(|&term| cx.as_number(term).is_none_or(|number| !number.is_zero()))
        .collect();
    if summands.is_empty() { a } else { cx.build(Op::Add, &summands) }
}

/// The values of the numeric `unknown` at which the two sides meet, rounded down for integers.
fn crossings(cx: &mut Context, left: Expr, right: Expr, unknown: Expr) -> Vec<Expr> {
    let (lefts, rights, sort) =
        (linear(cx, left, unknown), linear(cx, right, unknown), cx.sort(unknown));
    let pairs = lefts
        .iter()
        .flat_map(|left| rights.iter().map(move |right| (left, right)))
        .filter(|(left, right)| left.0 != right.0);
    let crossing = |(left, right): (&(RBig, Expr), &(RBig, Expr))| {
        let (steep, flat) = if left.0 > right.0 { (left, right) } else { (right, left) };
        let (slope, negated) = (&steep.0 - &flat.0, cx.scale(-1, steep.1));
        let rest = plus(cx, flat.1, negated);
        let divisor = cx.number(slope.clone(), sort);
        if slope == RBig::ONE {
            rest
        } else {
            cx.build(if sort == SortId::INT { Op::IntDivide } else { Op::Divide }, &[rest, divisor])
        }
    };
    pairs.take(BRANCHES).map(crossing).collect()
}

/// The terms that `formula` compares the variable `unknown` with, and then those just beside them.
/// They mention no variable but those in `allowed`.
pub(crate) fn bounds(
    cx: &mut Context,
    formula: Expr,
    unknown: Expr,
    allowed: &[Expr],
) -> (Vec<Expr>, Vec<Expr>) {
    let (mut exact, mut beside): (FxIndexSet<Expr>, Vec<Expr>) = Default::default();
    for atom in cx.subterms_where(&[formula], |term| cx.mentions(term, unknown)) {
        let (op @ (Op::Equal | Op::AtMost | Op::Less), &[left, right]) =
            (cx.op(atom), cx.args(atom))
        else {
            continue;
        };
        if cx.sort(left) != cx.sort(unknown) || !cx.mentions(atom, unknown) {
            continue;
        } else if !cx.sorts.is_numeric(cx.sort(left)) {
            let sides = [(left, right), (right, left)].into_iter();
            exact.extend(sides.filter(|sides| sides.0 == unknown).map(|sides| sides.1));
            continue;
        }
        for crossing in crossings(cx, left, right, unknown) {
            if exact.insert(crossing) || op != Op::AtMost {
                beside.extend([cx.plus(crossing, 1), cx.plus(crossing, -1)]);
            }
        }
    }
    let usable = |term: &Expr| cx.free(*term).iter().all(|variable| allowed.contains(variable));
    (exact.into_iter().filter(usable).collect(), beside.into_iter().filter(usable).collect())
}

/// Values to try for `unknown` in `formula`, made from its bounds and from the terms `at_hand`.
pub(super) fn candidates(
    cx: &mut Context,
    formula: Expr,
    unknown: Expr,
    at_hand: &[Expr],
) -> Vec<Expr> {
    let sort = cx.sort(unknown);
    if sort == SortId::BOOL {
        return vec![Expr::FALSE, Expr::TRUE];
    }
    let allowed: Vec<Expr> =
        cx.free(formula).iter().chain(at_hand).copied().filter(|&term| term != unknown).collect();
    let (exact, beside) = bounds(cx, formula, unknown, &allowed);
    let given: Vec<Expr> = at_hand.iter().copied().filter(|&term| cx.sort(term) == sort).collect();
    let mut found: FxIndexSet<Expr> = exact.iter().chain(&given).chain(&beside).copied().collect();
    if cx.sorts.class(sort) == Class::Real {
        for (position, &a) in exact.iter().enumerate().take(PAIRED_CANDIDATES) {
            for &b in &exact[..position] {
                let sum = cx.build(Op::Add, &[a, b]);
                found.insert(cx.scale(RBig::ONE / RBig::from(2), sum));
            }
        }
    } else if cx.sorts.is_set(sort) {
        let sets: Vec<Expr> = exact.iter().chain(&given).copied().take(PAIRED_CANDIDATES).collect();
        for (position, &a) in sets.iter().enumerate() {
            found.extend(sets[..position].iter().flat_map(|&b| {
                [Pointwise::Or, Pointwise::And].map(|op| cx.build(Op::Map(op), &[b, a]))
            }));
        }
    }
    for &term in at_hand {
        found.extend(wrappings(cx, term, sort));
    }
    if cx.sorts.is_plain(sort) {
        found.insert(default_term(cx, sort));
        for constructor in cx.sorts.constructors(sort).to_vec() {
            if cx.sorts.fields(constructor).is_empty() {
                found.insert(cx.build(Op::Constructor(constructor), &[]));
            }
        }
    }
    found.into_iter().filter(|&term| !cx.has(term, Has::QUANTIFIER)).take(MOST_CANDIDATES).collect()
}

/// The terms of `sort` that have `term` in one field, and default values in the others.
pub(super) fn wrappings(cx: &mut Context, term: Expr, sort: SortId) -> Vec<Expr> {
    if !cx.sorts.is_plain(sort) {
        return Vec::new();
    }
    let mut found = Vec::new();
    for constructor in cx.sorts.constructors(sort).to_vec() {
        let fields = cx.sorts.fields(constructor).to_vec();
        let own_sort = cx.sort(term);
        for place in (0..fields.len()).filter(|&place| fields[place] == own_sort) {
            let args: Exprs = (0..fields.len())
                .map(|own| if own == place { term } else { default_term(cx, fields[own]) })
                .collect();
            found.push(cx.build(Op::Constructor(constructor), &args));
        }
    }
    found
}
