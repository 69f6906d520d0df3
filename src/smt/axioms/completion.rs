//! Total functions that extend a model's tables. Each is a guess, until its axioms are checked.

use dashu_ratio::RBig;

use super::axiom::{Axiom, Point};
use super::candidates::{candidates, wrappings};
use super::constraints::Constraints;
use crate::logic::SortId;
use crate::smt::model::Model;
use crate::smt::term::{
    Class, Context, Expr, Exprs, FunctionId, Has, Lambda, Op, Pointwise, ValueId, ValueIds,
};
use crate::smt::tuning::{COMPARED_POINTS, COUNTED_POINTS, FRESH_DEPTH};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Strategy {
    /// The first value of the sort.
    Default,
    /// The value that the table has most often.
    Common,
    /// The first candidate that the axioms with one invocation allow, or the last.
    First,
    Last,
    /// For a function of one number: level from each point to the next, or a straight line.
    Steps,
    Lines,
    /// The least candidate that the axioms allow beside every point of the table.
    Least,
    /// A value that nothing else has.
    Fresh,
    /// The same as `Least`, among the values that the table has.
    Tabled,
    /// For a function of several numbers: the greatest value at a point that is below in each.
    Envelope,
}

pub(crate) const STRATEGIES: [Strategy; 10] = [
    Strategy::Default,
    Strategy::Common,
    Strategy::First,
    Strategy::Last,
    Strategy::Steps,
    Strategy::Lines,
    Strategy::Least,
    Strategy::Fresh,
    Strategy::Tabled,
    Strategy::Envelope,
];

/// Makes `function` total in `model`. Returns false if the strategy has nothing to offer for it.
/// Of `axioms`, it consults those whose other functions are total already.
pub(crate) fn complete(
    cx: &mut Context,
    model: &mut Model,
    function: FunctionId,
    axioms: &[&Axiom],
    strategy: Strategy,
) -> bool {
    let (sorts, result) = cx.sorts_of(Op::Apply(function));
    let parameters = cx.parameters(&sorts);
    let entries: Vec<(ValueIds, ValueId)> =
        model.entries(Op::Apply(function)).map(|(args, value)| (args.clone(), value)).collect();
    let is_usable = |axiom: &&&Axiom| {
        let is_ready = |&other: &FunctionId| other == function || !model.partial.contains(&other);
        axiom.reading(function).is_some_and(|reading| reading.invocations.len() <= 2)
            && axiom.functions.iter().all(is_ready)
    };
    let own: Vec<Axiom> = axioms.iter().filter(is_usable).map(|&axiom| axiom.clone()).collect();
    let body = match strategy {
        Strategy::Default => None,
        Strategy::Common => entries
            .iter()
            .take(COUNTED_POINTS)
            .map(|entry| entry.1)
            .max_by_key(|&value| entries.iter().filter(|entry| entry.1 == value).count())
            .map(|value| cx.quote(value, result)),
        Strategy::Envelope => envelope(cx, function, &parameters, &entries),
        Strategy::Fresh => fresh(cx, &parameters, result, &entries),
        Strategy::Steps | Strategy::Lines
            if own.iter().all(|axiom| {
                axiom.reading(function).is_some_and(|reading| reading.invocations.len() < 2)
            }) =>
        {
            None
        }
        Strategy::Steps | Strategy::Lines => {
            interpolated(cx, &parameters, result, &entries, strategy)
        }
        Strategy::Least | Strategy::Tabled if entries.len() > COMPARED_POINTS => None,
        _ => {
            let sees_table = matches!(strategy, Strategy::Least | Strategy::Tabled);
            let points: Vec<Point> = entries[..if sees_table { entries.len() } else { 0 }]
                .iter()
                .map(|(args, value)| Point::quoted(cx, function, args, *value))
                .collect();
            let at_hand: Vec<Expr> =
                points.iter().map(|point| point.value).chain(parameters.iter().copied()).collect();
            let new = Point { args: parameters.clone(), value: cx.variable("value", result) };
            let constraints = Constraints::new(function, &own, points)
                .filter(|constraints| constraints.has_pairs() || !sees_table);
            constraints.and_then(|constraints| {
                let constraint = constraints.allowed(cx, &new);
                choose(cx, constraint, new.value, &at_hand, strategy)
            })
        }
    };
    let body = body.filter(|&body| !model.leads_to(cx, body, function));
    model.partial.remove(&function);
    model
        .completions
        .extend(body.map(|body| (function, Lambda { parameters: parameters.to_vec(), body })));
    body.is_some() || strategy == Strategy::Default
}

fn choose(
    cx: &mut Context,
    constraint: Expr,
    unknown: Expr,
    at_hand: &[Expr],
    strategy: Strategy,
) -> Option<Expr> {
    let mut terms = candidates(cx, constraint, unknown, at_hand);
    if !cx.mentions(constraint, unknown) || cx.has(constraint, Has::QUANTIFIER) {
        return None;
    } else if strategy == Strategy::First {
        terms.reverse();
    } else if strategy == Strategy::Tabled {
        terms.retain(|term| at_hand.contains(term) && cx.is_closed(*term));
    }
    // Values are compared by themselves, or by the one function that the axioms apply to them.
    let is_ordered = |&key: &Expr| {
        cx.free(key) == [unknown]
            && (cx.sorts.is_numeric(cx.sort(key)) || cx.sorts.is_set(cx.sort(key)))
    };
    let wants_least = matches!(strategy, Strategy::Least | Strategy::Tabled);
    let key =
        if wants_least { cx.subterms(&[constraint]).into_iter().find(is_ordered) } else { None };
    let (mut best, mut found) = (*terms.first()?, Expr::FALSE);
    for term in terms {
        let fits = cx.replace(constraint, [(unknown, term)]);
        let is_better = key.map_or(Expr::TRUE, |key| {
            let [new, old] = [term, best].map(|value| cx.replace(key, [(unknown, value)]));
            let is_smaller = if cx.sorts.is_set(cx.sort(key)) {
                let union = cx.build(Op::Map(Pointwise::Or), &[new, old]);
                cx.equal(union, old)
            } else {
                cx.build(Op::Less, &[new, old])
            };
            cx.implies(found, is_smaller)
        });
        let takes_over = cx.and([fits, is_better]);
        (best, found) = (cx.ite(takes_over, term, best), cx.or([found, fits]));
    }
    Some(best)
}

/// An injection that avoids the table's values: beyond them for numbers, and deeper for trees.
fn fresh(
    cx: &mut Context,
    parameters: &[Expr],
    result: SortId,
    entries: &[(ValueIds, ValueId)],
) -> Option<Expr> {
    let &[parameter] = parameters else { return None };
    let parts = cx.values.parts(entries.iter().map(|entry| entry.1));
    if cx.sorts.class(result) == Class::Int && cx.sort(parameter) == result {
        let beyond = parts
            .iter()
            .filter_map(|&value| cx.values.as_number(value))
            .fold(RBig::ZERO, |most, number| most.max(number.clone()))
            + RBig::ONE;
        let zero = cx.number(0, result);
        let is_natural = cx.build(Op::AtMost, &[zero, parameter]);
        let even = cx.scale(2, parameter);
        let odd = cx.scale(-2, parameter);
        let odd = cx.plus(odd, 1);
        let code = cx.ite(is_natural, even, odd);
        return Some(cx.plus(code, beyond));
    }
    (0..=parts.len().min(FRESH_DEPTH))
        .try_fold(parameter, |term, _| wrappings(cx, term, result).first().copied())
}

/// A piece from each point of the table to the next. The outer pieces go on for ever.
fn interpolated(
    cx: &mut Context,
    parameters: &[Expr],
    result: SortId,
    entries: &[(ValueIds, ValueId)],
    strategy: Strategy,
) -> Option<Expr> {
    let &[x] = parameters else { return None };
    let point =
        |(args, value): &(ValueIds, ValueId)| Some((cx.values.as_number(args[0])?.clone(), *value));
    let mut points = entries.iter().map(point).collect::<Option<Vec<(RBig, ValueId)>>>()?;
    points.sort();
    let mut pieces = Vec::new();
    if strategy == Strategy::Steps {
        points.dedup_by_key(|point| point.1);
        pieces.extend(points.iter().map(|(start, value)| (start, cx.quote(*value, result))));
    } else if cx.sort(x) == result {
        for pair in points.windows(2) {
            let [from, to] = [0, 1].map(|end| cx.values.as_number(pair[end].1).cloned());
            let slope = (to? - from.as_ref()?) / (&pair[1].0 - &pair[0].0);
            if !slope.is_int() && result != SortId::REAL {
                return None;
            }
            let offset = cx.number(from? - &slope * &pair[0].0, result);
            let product = cx.scale(slope, x);
            pieces.push((&pair[0].0, cx.build(Op::Add, &[product, offset])));
        }
    }
    let joined = pieces.into_iter().reduce(|(_, below), (start, piece)| {
        let border = cx.number(start.clone(), cx.sort(x));
        let is_past = cx.build(Op::AtMost, &[border, x]);
        (start, cx.ite(is_past, piece, below))
    });
    Some(joined?.1)
}

/// Whether `function` takes several numbers to a number.
pub(crate) fn is_on_grid(cx: &Context, function: FunctionId) -> bool {
    let (sorts, result) = cx.sorts_of(Op::Apply(function));
    sorts.len() > 1 && sorts.into_iter().chain([result]).all(|sort| cx.sorts.is_numeric(sort))
}

/// In each argument it rises, unless the table has two points between which only that changes, and
/// it falls.
fn envelope(
    cx: &mut Context,
    function: FunctionId,
    parameters: &[Expr],
    entries: &[(ValueIds, ValueId)],
) -> Option<Expr> {
    (is_on_grid(cx, function) && entries.len() <= COUNTED_POINTS).then_some(())?;
    let mut entries = Vec::from_iter(entries);
    entries.sort_by_key(|entry| cx.values.as_number(entry.1));
    let falls = |at: usize| {
        let mut pairs = entries
            .iter()
            .enumerate()
            .flat_map(|(n, low)| entries[n..].iter().map(move |high| (low, high)));
        pairs.any(|(low, high)| {
            low.1 != high.1
                && (0..parameters.len()).all(|other| other == at || low.0[other] == high.0[other])
                && cx.values.as_number(high.0[at]) < cx.values.as_number(low.0[at])
        })
    };
    let falls = Vec::from_iter((0..parameters.len()).map(falls));
    let mut body = None;
    for (args, value) in entries {
        let Point { args, value } = Point::quoted(cx, function, args, *value);
        let reaches = |at: usize| {
            let sides =
                if falls[at] { [parameters[at], args[at]] } else { [args[at], parameters[at]] };
            cx.build(Op::AtMost, &sides)
        };
        let reaches: Exprs = (0..args.len()).map(reaches).collect();
        let is_above = cx.and(reaches);
        body = Some(body.map_or(value, |below| cx.ite(is_above, value, below)));
    }
    body
}
