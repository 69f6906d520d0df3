//! Grows trees from small to large, to find out what values a function takes and where.

use dashu_int::ops::Gcd;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::evaluate::Evaluator;
use super::tables::Model;
use crate::limits::{Budget, Outcome, spent};
use crate::logic::{FxIndexMap, SortId, SymbolId, product};
use crate::smt::term::{Class, Context, FunctionId, ValueId, ValueIds};
use crate::smt::tuning::{
    OBSERVING_FUEL, OBSERVING_WORK, SAMPLE_PASSES, SAMPLES, SLIP_ROWS, TREES_PER_SAMPLE,
};

/// What to do with a new tree.
#[derive(PartialEq)]
pub(crate) enum Growth {
    /// Build larger trees from it.
    Keep,
    Discard,
    /// That was the last one needed.
    Stop,
}

/// Shows trees of `sort`, and of the sorts inside it, to `judge`, each after its parts, until
/// `effort` have been built. `atoms` gives the values to use for a sort that is no datatype.
pub(crate) fn grow(
    evaluator: &mut Evaluator,
    sort: SortId,
    atoms: &dyn Fn(&mut Context, SortId) -> Vec<ValueId>,
    mut effort: usize,
    judge: &mut dyn FnMut(&mut Evaluator, SortId, ValueId) -> Outcome<Growth>,
) -> Outcome<()> {
    let mut pools: FxIndexMap<SortId, Vec<ValueId>> = [(sort, Vec::new())].into_iter().collect();
    let (mut constructors, mut waiting, mut next) =
        (Vec::<SymbolId>::new(), std::collections::VecDeque::new(), 0);
    while let Some((&sort, _)) = pools.get_index(next) {
        let cx = &mut *evaluator.cx;
        if cx.sorts.class(sort) == Class::Datatype && cx.sorts.census(sort).finite_values > 0 {
            constructors.extend(cx.sorts.constructors(sort));
            cx.sorts.parts_of(sort).into_iter().for_each(|part| _ = pools.entry(part).or_default());
        } else {
            pools[next] = atoms(cx, sort);
        }
        next += 1;
    }
    // Each tree in turn is combined with all before it, so each combination comes once.
    let mut newest: Option<(SortId, ValueId)> = None;
    loop {
        for &constructor in &constructors {
            let fields = evaluator.cx.sorts.fields(constructor).to_vec();
            let result = evaluator.cx.sorts.symbol(constructor).sort;
            let places: Vec<Option<usize>> = match newest {
                Some((sort, _)) => {
                    (0..fields.len()).filter(|&place| fields[place] == sort).map(Some).collect()
                }
                None => vec![None],
            };
            for first_place in places {
                let choices =
                    |(place, field): (usize, &SortId)| match (first_place, &pools[field][..]) {
                        (Some(first), [.., last]) if place == first => std::slice::from_ref(last),
                        (Some(first), [older @ .., _])
                            if place < first && *field == fields[first] =>
                        {
                            older
                        }
                        (_, all) => all,
                    };
                let choices: Vec<&[ValueId]> = fields.iter().enumerate().map(choices).collect();
                for args in product(choices) {
                    let args: ValueIds = args.into_iter().copied().collect();
                    let tree = evaluator.cx.values.app(constructor, &args);
                    let growth = judge(evaluator, result, tree)?;
                    effort = effort.saturating_sub(1);
                    if growth == Growth::Stop || effort == 0 {
                        return Ok(());
                    }
                    if growth == Growth::Keep {
                        waiting.push_back((result, tree));
                    }
                }
            }
        }
        newest = waiting.pop_front();
        let Some((sort, tree)) = newest else { return Ok(()) };
        pools[&sort].push(tree);
    }
}

/// A few plain values of a sort that is no datatype.
pub(crate) fn plain_atoms(cx: &mut Context, sort: SortId) -> Vec<ValueId> {
    let mut atoms =
        vec![cx.values.nth_value(&cx.sorts, sort, 0), cx.values.nth_value(&cx.sorts, sort, 1)];
    if cx.sorts.is_numeric(sort) {
        atoms.push(cx.values.number((-1).into()));
    }
    atoms.dedup();
    atoms
}

/// Up to `count` small values of `sort`.
pub(crate) fn samples(
    cx: &mut Context,
    sort: SortId,
    count: usize,
    budget: &Budget,
) -> Outcome<Vec<ValueId>> {
    let mut found = Vec::new();
    if cx.sorts.class(sort) == Class::Datatype {
        grow(
            &mut Evaluator::new(cx, &Model::default(), budget),
            sort,
            &plain_atoms,
            TREES_PER_SAMPLE * count,
            &mut |_, own, tree| {
                if own == sort {
                    found.push(tree);
                }
                Ok(if found.len() < count { Growth::Keep } else { Growth::Stop })
            },
        )?;
    } else if cx.sorts.is_numeric(sort) {
        let numbers = [0, 1, -1, 2, 3, 4, 5, 6, 7].into_iter().take(count);
        found.extend(numbers.map(|number| cx.values.number(number.into())));
    }
    Ok(if found.is_empty() { plain_atoms(cx, sort) } else { found })
}

/// Some small arguments, and the function's value on each.
pub(crate) fn observe(
    cx: &mut Context,
    budget: &Budget,
    function: FunctionId,
) -> Outcome<Vec<(ValueIds, ValueId)>> {
    let sorts = cx.functions[function].parameters.clone();
    let columns = sorts
        .iter()
        .map(|&sort| samples(cx, sort, SAMPLES, budget))
        .collect::<Result<Vec<_>, _>>()?;
    let model = Model::default();
    let (mut evaluator, mut observed) = (Evaluator::new(cx, &model, budget), Vec::new());
    let until = spent() + OBSERVING_WORK;
    evaluator.fuel = OBSERVING_FUEL;
    for row in (0..SAMPLES * sorts.len().clamp(1, SAMPLE_PASSES)).take_while(|_| spent() < until) {
        let args: ValueIds = columns
            .iter()
            .enumerate()
            .map(|(column, values)| {
                values[(row + row / SAMPLES * column + row / SLIP_ROWS * column) % values.len()]
            })
            .collect();
        observed.extend(evaluator.apply(function, &args)?.map(|value| (args, value)));
    }
    Ok(observed)
}

/// The greatest common divisor of the differences between integers, or 0.
pub(crate) fn common_step(numbers: &[RBig]) -> UBig {
    let differences = numbers
        .iter()
        .map(|number| (number - &numbers[0]).floor())
        .filter(|difference| !difference.is_zero());
    differences.fold(UBig::ZERO, |step, difference: IBig| IBig::from(step).gcd(difference))
}
