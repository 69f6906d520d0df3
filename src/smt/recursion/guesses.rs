//! Candidates for lemmas, from a recursive function's values on small arguments.

use dashu_int::UBig;
use dashu_ratio::RBig;

use crate::limits::Outcome;
use crate::logic::{FxIndexSet, SortId};
use crate::smt::base::Base;
use crate::smt::model::{Evaluator, Model, common_step, observe};
use crate::smt::term::{
    Class, Context, Expr, Exprs, FunctionId, Op, Pointwise, Recursion, ValueId, ValueIds,
};
use crate::smt::tuning::{FEW_VALUES, RELATED_FUNCTIONS, SAMPLES};

/// Bounds, residues, a few values, what applying it twice does, and how it stands to the
/// `others`.
pub(super) fn guesses(
    recursion: &Recursion,
    base: &mut Base,
    function: FunctionId,
    others: &[FunctionId],
) -> Outcome<Vec<Expr>> {
    let observed = observe(base.cx, base.resources.budget, function)?;
    let (cx, values) = (&mut *base.cx, observed.iter().map(|row| row.1).collect::<FxIndexSet<_>>());
    let (call, mut guesses) = (recursion.generic_call(cx, function), Vec::new());
    let sort = cx.sort(call);
    if values.len() <= FEW_VALUES
        && cx.sorts.is_plain(sort)
        && (values.len() as u64) < cx.sorts.census(sort).values
    {
        let cases: Exprs = values.iter().map(|&value| cx.quote(value, sort)).collect();
        let cases: Exprs = cases.into_iter().map(|value| cx.equal(call, value)).collect();
        guesses.push(cx.or(cases));
    } else if cx.sorts.class(sort) == Class::Datatype {
        for constructor in cx.sorts.constructors(sort).to_vec() {
            if values
                .iter()
                .all(|&value| cx.values.as_app(value).is_some_and(|app| app.0 != constructor))
            {
                let is_built = cx.build(Op::Tester(constructor), &[call]);
                guesses.push(cx.not(is_built));
            }
        }
    }
    let numbers: Vec<RBig> =
        values.iter().filter_map(|&value| cx.values.as_number(value).cloned()).collect();
    if let (Some(least), Some(greatest)) = (numbers.iter().min(), numbers.iter().max()) {
        let [zero, least, greatest] =
            [&RBig::ZERO, least, greatest].map(|number| cx.number(number.clone(), sort));
        guesses.extend(
            [[least, call], [zero, call], [call, greatest]]
                .map(|sides| cx.build(Op::AtMost, &sides)),
        );
        let modulus = common_step(&numbers);
        if sort == SortId::INT && modulus > UBig::ONE {
            let modulus = cx.number(modulus, sort);
            let [remainder, expected] =
                [call, least].map(|term| cx.build(Op::Modulo, &[term, modulus]));
            guesses.push(cx.equal(remainder, expected));
        }
    }
    if let (1, Some(position)) = (values.len(), recursion.structural_argument(function))
        && cx.sorts.is_plain(cx.sort(cx.args(call)[position]))
    {
        let tree = cx.args(call)[position];
        let simplest = cx.values.nth_value(&cx.sorts, cx.sort(tree), 0);
        let simplest = cx.quote(simplest, cx.sort(tree));
        let there = cx.replace(call, [(tree, simplest)]);
        guesses.push(cx.equal(call, there));
    }
    if cx.functions[function].parameters == [sort] && cx.sorts.class(sort) == Class::Datatype {
        let (tree, twice) = (cx.args(call)[0], cx.build(Op::Apply(function), &[call]));
        guesses.extend([cx.equal(twice, tree), cx.equal(twice, call)]);
    }
    guesses.extend(measures_kept(cx, call, others));
    guesses.extend(comparisons(recursion, base, function, others, &observed)?);
    guesses.dedup();
    without_refuted(recursion, base, function, guesses, &observed)
}

/// How the function's value stands to those of `others` on the same arguments: for
/// numbers, the tightest bounds seen on `p - q` and `p - 2 q`, either way round.
fn comparisons(
    recursion: &Recursion,
    base: &mut Base,
    function: FunctionId,
    others: &[FunctionId],
    observed: &[(ValueIds, ValueId)],
) -> Outcome<Vec<Expr>> {
    let (call, model, mut guesses) =
        (recursion.generic_call(base.cx, function), Model::default(), Vec::new());
    let (sort, parameters, cx) = (base.cx.sort(call), base.cx.parts(call).1, &mut *base.cx);
    let on_same_arguments = |&other: &FunctionId| {
        let (own, mut unused) = (&cx.functions[other], parameters.to_vec());
        let take = |&sort: &SortId| {
            Some(unused.remove(unused.iter().position(|&parameter| cx.sort(parameter) == sort)?))
        };
        Some((
            other,
            own.parameters
                .iter()
                .map(take)
                .collect::<Option<Exprs>>()
                .filter(|args| own.result == sort && !args.is_empty())?,
        ))
    };
    for (other, args) in
        others.iter().filter_map(on_same_arguments).take(RELATED_FUNCTIONS).collect::<Vec<_>>()
    {
        let other = cx.build(Op::Apply(other), &args);
        if cx.is_formula(call) {
            let both = cx.and([call, other]);
            guesses.extend([
                cx.not(both),
                cx.or([call, other]),
                cx.implies(call, other),
                cx.implies(other, call),
            ]);
        }
        for (p, q, factor) in
            [(call, other, 1), (other, call, 1), (call, other, 2), (other, call, 2)]
        {
            if !cx.sorts.is_numeric(sort) {
                break;
            }
            let multiple = cx.scale(-factor, q);
            let difference = cx.build(Op::Add, &[p, multiple]);
            let mut evaluator = Evaluator::new(cx, &model, base.resources.budget);
            let mut seen = Vec::new();
            for (args, _) in observed {
                let bindings: Vec<_> =
                    parameters.iter().copied().zip(args.iter().copied()).collect();
                let value = evaluator.value_with(difference, &bindings)?;
                seen.extend(value.and_then(|value| evaluator.cx.values.as_number(value).cloned()));
            }
            // A bound that larger arguments lower is no bound.
            let least = |seen: &[RBig]| seen.iter().min().cloned();
            if let Some(least) = least(&seen)
                .filter(|all| least(&seen[..seen.len().min(SAMPLES / 2)]).as_ref() == Some(all))
            {
                let least = cx.number(least, sort);
                guesses.push(cx.build(Op::AtMost, &[least, difference]));
            }
        }
    }
    Ok(guesses)
}

fn without_refuted(
    recursion: &Recursion,
    base: &mut Base,
    function: FunctionId,
    guesses: Vec<Expr>,
    observed: &[(ValueIds, ValueId)],
) -> Outcome<Vec<Expr>> {
    let (model, parameters) = (Model::default(), &recursion.known[&function].definition.parameters);
    let (mut evaluator, mut kept) = (base.evaluator(&model), Vec::new());
    'guesses: for guess in guesses.into_iter().filter(|&guess| guess != Expr::TRUE) {
        for (args, _) in observed {
            let bindings: Vec<(Expr, ValueId)> =
                parameters.iter().copied().zip(args.iter().copied()).collect();
            if evaluator.value_with(guess, &bindings)? == Some(ValueId::FALSE) {
                continue 'guesses;
            }
        }
        kept.push(guess);
    }
    Ok(kept)
}

/// For a `call` that makes a tree out of trees: that a measure of it is that of the one tree, or
/// the sum or union over all of them, give or take one.
fn measures_kept(cx: &mut Context, call: Expr, others: &[FunctionId]) -> Vec<Expr> {
    let (sort, mut trees, mut guesses) = (cx.sort(call), cx.parts(call).1, Vec::new());
    trees.retain(|tree| cx.sort(*tree) == sort && cx.sorts.class(sort) == Class::Datatype);
    let is_measure =
        |other: &FunctionId| !trees.is_empty() && cx.functions[*other].parameters == [sort];
    for measure in
        others.iter().copied().filter(is_measure).take(RELATED_FUNCTIONS).collect::<Vec<_>>()
    {
        let whole = cx.build(Op::Apply(measure), &[call]);
        let parts: Exprs =
            trees.iter().map(|&tree| cx.build(Op::Apply(measure), &[tree])).collect();
        let result = cx.sort(whole);
        if cx.sorts.is_numeric(result) {
            for offset in -1..=1 {
                let terms: Exprs =
                    parts.iter().copied().chain([cx.number(offset, result)]).collect();
                let sum = cx.build(Op::Add, &terms);
                guesses.push(cx.equal(whole, sum));
            }
        } else if let [part] = parts[..] {
            guesses.push(cx.equal(whole, part));
        } else if cx.sorts.is_set(result) && parts.len() == 2 {
            let union = cx.build(Op::Map(Pointwise::Or), &parts);
            guesses.push(cx.equal(whole, union));
        }
    }
    guesses
}
