//! Makes a candidate model agree with the recursive definitions.
//!
//! The base solver gives a call that has not been unfolded any value that the lemmas allow. Real
//! trees with those values are looked for here.

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::unfolding::OpenCall;
use crate::limits::Outcome;
use crate::logic::{FxIndexMap, FxIndexSet, SortId};
use crate::smt::base::Base;
use crate::smt::model::{Evaluator, Growth, Model, grow, plain_atoms};
use crate::smt::term::{Context, Expr, FunctionId, Op, Recursion, Value, ValueId, ValueIds};
use crate::smt::tuning::{FEW_ATOMS, INNER_TREES, SET_ATOMS, SET_SHARE};

/// A function of one tree: a recursive function, the tree's position, and the other arguments.
type Measure = (FunctionId, usize, ValueIds);

/// One tree of the model: the terms that denote it, and the values that measures must have on it.
#[derive(Default)]
struct Need {
    terms: FxIndexSet<Expr>,
    targets: Vec<(usize, ValueId)>,
    is_wrong: bool,
    tree: Option<ValueId>,
    /// A tree with those values that another need may have too. The goal may allow that.
    shared: Option<ValueId>,
}

/// Equations that give the open calls' arguments trees on which the calls are right, if all can.
/// Each search builds `effort` trees at most.
pub(crate) fn preimages(
    base: &mut Base,
    recursion: &Recursion,
    model: &Model,
    calls: &[OpenCall],
    effort: usize,
) -> Outcome<Option<Vec<Expr>>> {
    type Needs = (FxIndexSet<Measure>, FxIndexMap<ValueId, Need>);
    let (mut by_sort, mut equations): (FxIndexMap<SortId, Needs>, Vec<Expr>) = Default::default();
    for call in calls {
        let (Op::Apply(function), args) = base.cx.parts(call.term) else { continue };
        let position = if recursion.terminates(function) {
            recursion.structural_argument(function)
        } else {
            None
        };
        if position.is_none() && call.is_wrong {
            return Ok(None);
        }
        let mut fixed: Vec<_> = args.iter().copied().zip(call.args.iter().copied()).collect();
        if let Some(position) = position {
            fixed.remove(position);
        }
        for (term, value) in fixed.into_iter().chain([(call.term, call.value)]) {
            let value = base.cx.quote(value, base.cx.sort(term));
            equations.push(base.cx.equal(term, value));
        }
        let Some(position) = position else { continue };
        let (measures, needs) = by_sort.entry(base.cx.sort(args[position])).or_default();
        let (need, mut others) = (needs.entry(call.args[position]).or_default(), call.args.clone());
        others.remove(position);
        need.targets.push((measures.insert_full((function, position, others)).0, call.value));
        need.terms.insert(args[position]);
        need.is_wrong |= call.is_wrong;
    }
    for (sort, (measures, mut needs)) in by_sort {
        needs
            .iter_mut()
            .filter(|(_, need)| !need.is_wrong)
            .for_each(|(&tree, need)| need.tree = Some(tree));
        let measures: Vec<Measure> = measures.into_iter().collect();
        search(&mut base.evaluator(model), sort, &measures, &mut needs, effort)?;
        for need in needs.into_values() {
            let Some(tree) = need.tree.or(need.shared).map(|tree| base.cx.quote(tree, sort)) else {
                return Ok(None);
            };
            equations.extend(need.terms.iter().map(|&term| base.cx.equal(term, tree)));
        }
    }
    Ok(Some(equations))
}

/// Grows trees, keeping a few for each list of measures, until every need has one of its own.
fn search(
    evaluator: &mut Evaluator,
    sort: SortId,
    measures: &[Measure],
    needs: &mut FxIndexMap<ValueId, Need>,
    effort: usize,
) -> Outcome<()> {
    let mut alike: FxHashMap<&[(usize, ValueId)], usize> = FxHashMap::default();
    needs.values().for_each(|need| *alike.entry(&need.targets).or_default() += 1);
    let mut missing = needs.values().filter(|need| need.tree.is_none()).count();
    let wanted = alike.values().copied().max().unwrap_or(1);
    if missing == 0 {
        return Ok(());
    }
    let targets = needs.values().flat_map(|need| &need.targets).map(|target| target.1);
    let (cx, given) = (&*evaluator.cx, measures.iter().flat_map(|measure| &measure.2).copied());
    let hints = cx.values.parts(targets.chain(given));
    let numbers = hints.iter().filter_map(|&hint| cx.values.as_number(hint));
    let farthest =
        numbers.map(|number| number.clone().max(-number)).max().unwrap_or(RBig::ZERO) + RBig::ONE;
    let has_sets = measures.iter().any(|own| !cx.sorts.is_numeric(cx.functions[own.0].result));
    let hinted = if has_sets { SET_ATOMS } else { FEW_ATOMS };
    let atoms = |cx: &mut Context, sort| atoms(cx, sort, &hints, hinted, wanted);
    // Sets tell so many trees apart that a long search only gets wider.
    let effort = if has_sets { effort / SET_SHARE } else { effort };
    let mut kept: FxHashMap<(SortId, ValueIds), usize> = FxHashMap::default();
    grow(evaluator, sort, &atoms, effort, &mut |evaluator, own, tree| {
        let mut values = ValueIds::new();
        for (function, position, others) in if own == sort { measures } else { &[] } {
            let mut args = others.clone();
            args.insert(*position, tree);
            let Some(value) = evaluator.apply(*function, &args)? else {
                return Ok(Growth::Discard);
            };
            values.push(value);
        }
        let is_taken = needs.get(&tree).is_some_and(|need| !need.is_wrong);
        let is_met = |need: &&mut Need| {
            own == sort
                && need.tree.is_none()
                && need.targets.iter().all(|&(measure, value)| values[measure] == value)
        };
        needs.values_mut().filter(is_met).for_each(|need| _ = need.shared.get_or_insert(tree));
        if !is_taken && let Some(need) = needs.values_mut().find(is_met) {
            (need.tree, missing) = (Some(tree), missing - 1);
        }
        let numbers = || values.iter().filter_map(|&value| evaluator.cx.values.as_number(value));
        let is_too_far = numbers().next().is_some()
            && numbers().all(|number| *number > farthest || -number > farthest);
        let count = kept.entry((own, values)).or_default();
        *count += 1;
        let most = if own == sort { wanted } else { INNER_TREES };
        Ok(if missing == 0 {
            Growth::Stop
        } else if *count > most || is_too_far {
            Growth::Discard
        } else {
            Growth::Keep
        })
    })
}

/// Values of `sort` to grow trees from: up to `hinted` of the `hints`, and a few others, enough to
/// tell `wanted` trees apart.
fn atoms(
    cx: &mut Context,
    sort: SortId,
    hints: &[ValueId],
    hinted: usize,
    wanted: usize,
) -> Vec<ValueId> {
    let fits = |&hint: &ValueId| match cx.values.get(hint) {
        Value::Number(number) => sort == SortId::REAL || sort == SortId::INT && number.is_int(),
        Value::Element(own, _) => *own == sort,
        _ => false,
    };
    let mut atoms: FxIndexSet<ValueId> = hints.iter().copied().filter(fits).take(hinted).collect();
    atoms.extend(plain_atoms(cx, sort));
    atoms
        .extend((0..wanted.min(FEW_ATOMS) as u64).map(|n| cx.values.nth_value(&cx.sorts, sort, n)));
    atoms.into_iter().collect()
}
