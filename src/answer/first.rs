//! Some disjuncts of an answer, without the work of finding the rest.

use super::order::Collation;
use super::polish::{polish, polished};
use crate::limits::Outcome;
use crate::logic::{NodeId, Ref, SymbolId, product};
use crate::solver::cases::{Mode, Runner, Target, eliminate};
use crate::solver::forms::{Form, Negations, own_negations};
use crate::solver::store::{Env, LeafNames, Pattern, Snapshot, Store};
use crate::solver::{Factoring, Posed, Product, QUICK_ANSWER, SHAPE_WORK, VALIDITY_WORK};

/// The forms of the answer, if the engine has them soon. Otherwise at least `wanted` forms that lie
/// within it, or fewer that make up all of it.
pub(super) fn first_forms(posed: &Posed, wanted: usize) -> Outcome<Vec<Form>> {
    let whole =
        |runner: Runner| polished(posed, Mode { runner, is_in_turns: true, ..posed.mode() });
    if !posed.is_hurried()
        && let Some(forms) = posed.runner().within(QUICK_ANSWER, whole)?
    {
        return Ok(forms);
    }
    posed.end_patience();
    some_forms(posed, wanted)
}

fn some_forms(posed: &Posed, wanted: usize) -> Outcome<Vec<Form>> {
    let mut factored = match posed.factoring()? {
        Factoring::Empty => return Ok(Vec::new()),
        Factoring::Whole => return forms_of_factor(posed, wanted),
        Factoring::Product(product) => *product,
    };
    let mut columns = Vec::new();
    for factor in &factored.factors {
        let forms = some_forms(&posed.about(factor), wanted)?;
        if forms.is_empty() {
            return Ok(forms);
        }
        columns.push(Vec::from_iter(
            Collation::of(posed.setting).sorted_forms(&forms).into_iter().cloned(),
        ));
    }
    let (Product { store, mark, factors, .. }, mut forms) = (&mut factored, Vec::new());
    // The last factor changes fastest, as in a sorted answer.
    for choice in product(columns.iter().rev().map(Vec::as_slice)).take(wanted) {
        posed.runner().check()?;
        store.briefly(|store| {
            let mut negations = Negations::new();
            for (form, factor) in choice.iter().zip(factors.iter().rev()) {
                let Some(env) = store.assert(&form.pattern, Env::of(&factor.variables)) else {
                    return Ok(());
                };
                negations.extend(form.negations(env));
            }
            eliminate(store, posed.runner(), &negations, Target::all(*mark), &mut forms).map(drop)
        })?;
    }
    Ok(forms)
}

/// Each solution that the search finds outside the forms so far gives some more, unless the engine has
/// them all sooner.
fn forms_of_factor(posed: &Posed, wanted: usize) -> Outcome<Vec<Form>> {
    let (mut found, whole) = (Vec::new(), |mode: Mode| polished(posed, mode));
    let by_cases = |mode: Mode| {
        let (runner, store) = (mode.runner, &mut posed.store());
        if posed.is_closed() {
            return posed.forms(mode);
        }
        while found.len() < wanted {
            match posed.solution_outside(&found, true, mode, whole)? {
                Ok(all) => return Ok(all),
                Err(None) => return Ok(std::mem::take(&mut found)),
                Err(Some(solution)) => {
                    // A test takes each way in turn.
                    let is_hasty =
                        posed.is_hurried() && found.len() % 2 == 0 && solution.graph.leaves() > 0;
                    let more = forms_around(
                        posed,
                        &solution,
                        mode,
                        if is_hasty { 0 } else { SHAPE_WORK },
                    )?;
                    found = polish(store, runner, [&found[..], &more].concat())?;
                }
            }
        }
        let counterexample = runner.within(VALIDITY_WORK, |runner| {
            posed.solution_outside(&[], false, Mode { runner, ..mode }, whole)
        })?;
        Ok(match counterexample {
            Some(Ok(all)) => all,
            Some(Err(None)) => vec![Form::default()],
            _ => std::mem::take(&mut found),
        })
    };
    posed.in_turns(by_cases, |diagram| diagram.forms(wanted))
}

/// Forms that hold `solution`: all solutions of its shape, if the engine finds them in this much `work`.
fn forms_around(posed: &Posed, solution: &Snapshot, mode: Mode, work: u64) -> Outcome<Vec<Form>> {
    let (store, mut forms) = (&mut posed.store(), Vec::new());
    let (target, base) = (Target::all(store.cells.mark()), store.cells.load(&solution.graph));
    // That a leaf is finite is the search's choice, and no part of the shape.
    let mut cells =
        Vec::from_iter(solution.graph.ids().filter_map(|node| Ref::from(node).shift(base).node()));
    cells.retain(|&cell| std::mem::take(&mut store.cells[cell].finite));
    let mut values = posed.context.graph.ids().zip(&solution.roots);
    let solvable = values.all(|(leaf, value)| store.unify(leaf.into(), value.shift(base)));
    if !store.settle(solvable) {
        return Ok(forms);
    }
    let (context, origins): (_, Vec<Ref>) = store.walk().snapshot(&posed.context.roots, usize::MAX);
    let Some(all) =
        mode.runner.within(work, |runner| posed.under(&context).forms(Mode { runner, ..mode }))?
    else {
        cells.into_iter().for_each(|cell| store.require_finite(cell.into()));
        store.settle(true);
        let leaves = store.cells.leaves(posed.context.graph.ids().map(Ref::from));
        let holes = foreign(store, &leaves, &posed.symbols(), mode.runner)?;
        return eliminate(store, mode.runner, &own_negations(&holes), target, &mut forms)
            .map(|_| forms);
    };
    for form in all {
        let added = store.assuming(&form.pattern, Env::of(&origins), |store, env| {
            eliminate(store, mode.runner, form.negations(env).as_slice(), target, &mut forms)
        });
        added.transpose()?;
    }
    Ok(forms)
}

/// Holes that make the `leaves` of a solution differ, start with none of the query's `symbols`, and be infinite
/// unless they are marked. The query cannot tell such trees from those that the leaves stand for.
fn foreign(
    store: &mut Store,
    leaves: &[NodeId],
    symbols: &[SymbolId],
    runner: Runner,
) -> Outcome<Vec<Pattern>> {
    let (mut holes, signature) = (Vec::new(), store.cells.setting.signature);
    for (position, &leaf) in leaves.iter().enumerate() {
        runner.check()?;
        let (sort, mark) = (store.cells.sort_id(leaf), store.cells.mark());
        let mut exclude = |store: &mut Store, value: Option<Ref>| {
            if value.is_none() {
                store.require_finite(leaf.into());
            }
            let solvable = value.is_none_or(|value| store.unify(leaf.into(), value));
            if store.settle(solvable) && !store.cells.unchanged(mark) {
                holes.push(store.walk().added_since(mark, |_| true, &mut LeafNames::new()));
            }
            store.cells.undo(mark);
        };
        exclude(store, None);
        for &symbol in symbols.iter().filter(|&&symbol| signature.symbol(symbol).sort == sort) {
            let value = store.cells.fresh_app(symbol);
            exclude(store, Some(value.into()));
        }
        for &other in &leaves[..position] {
            if store.cells.sort_id(other) == sort {
                exclude(store, Some(other.into()));
            }
        }
    }
    Ok(holes)
}
