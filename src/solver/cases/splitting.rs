//! Rule 15's choice of values for unreachable variables, with the case splits that closed sorts
//! need.
//!
//! Rule 15 drops a hole that mentions an unreachable variable, because that variable can be given
//! a value that avoids it. With finitely many constructors the holes may leave no such value. So
//! the variable is split into cases until counting shows that they do. Only variables that are
//! being eliminated are ever split.

use rustc_hash::FxHashMap;

use super::restoring::restore;
use super::rival::Premise;
use super::threads::Runner;
use crate::limits::{Outcome, deep};
use crate::logic::{IdVec, Infinite, MANY, Node, NodeId, Ref, SortId, SymbolId};
use crate::rules::Rule;
use crate::solver::forms::own_negations;
use crate::solver::store::{Pattern, Store, Technique};
use crate::solver::tuning::{CASES_PER_HOLE, MANY_HOLES};

/// One case of a split.
#[derive(Clone, Copy)]
pub(crate) enum SplitCase {
    Constructor(SymbolId),
    Finite,
    /// The sort's simplest value, or its simplest infinite one.
    Sample {
        infinite: bool,
    },
}

/// How much of the unreachable variables' values one hole can rule out, whatever the others are.
enum Reach {
    /// Nothing, or next to nothing, of infinitely many.
    Negligible,
    /// At most one part in `parts`; splitting `variable` would tell more.
    Share { parts: u64, variable: NodeId, by_finiteness: bool },
}

/// Which roots of a hole lead to a node.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    None,
    One(usize),
    Several,
}

/// `∃ unreachable. ¬holes` as a disjunction of conjunctions of negated holes.
pub(super) fn without_unreachable(
    store: &mut Store,
    runner: Runner,
    mut holes: Vec<Pattern>,
    unreachable: &dyn Fn(NodeId) -> bool,
) -> Outcome<Vec<Vec<Pattern>>> {
    let mentions = |hole: &mut Pattern| hole.roots.iter().any(|(slot, _)| unreachable(slot.node()));
    let doomed: Vec<Pattern> = holes.extract_if(.., mentions).collect();
    let Some((variable, cases)) = choose_split(store, &doomed, unreachable) else {
        store.tally.rule(Rule::Eliminate, doomed.len());
        return Ok(vec![holes]);
    };
    store.tally.technique(Technique::Split, 1);
    runner.note_cases(CASES_PER_HOLE * doomed.len());
    let mut alternatives = Vec::new();
    for case in cases {
        let extras =
            store.briefly(|store| match try_case(store, runner, variable, case, &doomed)? {
                Some(rest) => deep(|| without_unreachable(store, runner, rest, unreachable)),
                None => Ok(Vec::new()),
            })?;
        if extras.iter().any(Vec::is_empty) {
            return Ok(vec![holes]);
        }
        alternatives.extend(extras.into_iter().map(|extra| [&holes[..], &extra].concat()));
    }
    Ok(alternatives)
}

/// Whether the store has a solution outside `holes`, none of which is `true`.
pub(crate) fn has_solution(store: &mut Store, runner: Runner, holes: &[Pattern]) -> Outcome<bool> {
    if !store.cells.setting.signature.has_closed_sorts()
        || choose_split(store, holes, &|_| true).is_none()
    {
        return Ok(true);
    }
    let by_cases = |store: &mut Store, runner: Runner| {
        let rest =
            store.quietly(|store| without_unreachable(store, runner, holes.to_vec(), &|_| true))?;
        Ok(!rest.is_empty())
    };
    if !runner.is_ready() || holes.len() < MANY_HOLES {
        return by_cases(store, runner);
    }
    let terms: Vec<Ref> =
        holes.iter().flat_map(Pattern::slots).map(|slot| slot.node().into()).collect();
    runner.decide_in(store, &terms, &holes.iter().map(Premise::Hole).collect::<Vec<_>>(), by_cases)
}

/// Cases that divide up the values of `variable`, which are infinitely many. `None` if `holes` leave
/// infinitely many of those, whatever the other variables are.
pub(crate) fn split_of(
    store: &Store,
    holes: &[Pattern],
    variable: NodeId,
) -> Option<Vec<SplitCase>> {
    choose_split(store, holes, &|leaf| leaf == variable).map(|split| split.1)
}

/// Puts `variable` in `case`, and returns what is left of `holes`, unless one now holds.
pub(crate) fn try_case(
    store: &mut Store,
    runner: Runner,
    variable: NodeId,
    case: SplitCase,
    holes: &[Pattern],
) -> Outcome<Option<Vec<Pattern>>> {
    runner.check()?;
    let value = match case {
        SplitCase::Constructor(constructor) => store.cells.fresh_app(constructor).into(),
        SplitCase::Sample { infinite } => {
            sample(store, store.cells.sort_id(variable), infinite, &mut FxHashMap::default())
        }
        SplitCase::Finite => {
            store.require_finite(variable.into());
            variable.into()
        }
    };
    let solvable = store.unify(variable.into(), value);
    if store.settle(solvable) { restore(store, runner, &own_negations(holes)) } else { Ok(None) }
}

/// A value of the sort, with variables for its parts of open sorts.
fn sample(
    store: &mut Store,
    sort: SortId,
    infinite: bool,
    built: &mut FxHashMap<(SortId, bool), Ref>,
) -> Ref {
    let census = &store.cells.setting.signature.sort(sort).census;
    let (constructor, endless) = match (census.only_value, census.endless, census.simplest) {
        (None, Some((constructor, field)), _) if infinite => (constructor, Some(field)),
        (None, _, Some(constructor)) => (constructor, None),
        _ => return store.cells.fresh(sort),
    };
    if let Some(&value) = built.get(&(sort, infinite)) {
        return value;
    }
    let value = store.cells.fresh_app(constructor);
    built.insert((sort, infinite), value.into());
    for (position, arg) in store.cells.children(value).to_vec().into_iter().enumerate() {
        if let Some(field) = arg.node() {
            let part = deep(|| {
                sample(store, store.cells.sort_id(field), endless == Some(position), built)
            });
            store.cells.link(field, part);
        }
    }
    value.into()
}

/// `None` if the holes cannot cover all values together: their shares add up to less than one.
fn choose_split(
    store: &Store,
    holes: &[Pattern],
    unreachable: &dyn Fn(NodeId) -> bool,
) -> Option<(NodeId, Vec<SplitCase>)> {
    const WHOLE: u64 = 1 << 40;
    if !store.cells.setting.signature.has_closed_sorts() {
        return None;
    }
    let (mut covered, mut best) = (0u64, None);
    for hole in holes {
        if let Reach::Share { parts, variable, by_finiteness } = reach(store, hole, unreachable) {
            covered = covered.saturating_add(WHOLE.div_ceil(parts));
            // The hole that is closest to holding decides the most.
            let rank = (hole.roots.len(), parts);
            if best.is_none_or(|(other, _, _)| rank < other) {
                best = Some((rank, variable, by_finiteness));
            }
        }
    }
    let (_, variable, by_finiteness) = if covered >= WHOLE { best? } else { return None };
    let sort = store.cells.sort(variable);
    let cases = match by_finiteness && sort.census.recursive {
        true => vec![SplitCase::Finite, SplitCase::Sample { infinite: true }],
        false => sort.constructors.iter().copied().map(SplitCase::Constructor).collect(),
    };
    Some((variable, cases))
}

fn reach(store: &Store, hole: &Pattern, unreachable: &dyn Fn(NodeId) -> bool) -> Reach {
    let graph = hole.graph();
    let mut owners = IdVec::filled(graph.nodes.len(), Owner::None);
    let mut given = IdVec::filled(graph.nodes.len(), false);
    for (root, &(slot, term)) in hole.roots.iter().enumerate() {
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            let Some(node) = term.node() else { continue };
            let alone = owners[node] == Owner::None || owners[node] == Owner::One(root);
            let owner = if alone { Owner::One(root) } else { Owner::Several };
            let now = (owner, given[node] || !unreachable(slot.node()));
            if now != (owners[node], given[node]) {
                (owners[node], given[node]) = now;
                pending.extend(graph.children(node));
            }
        }
    }
    let is_leaf = |node| matches!(graph.node(node), Node::Leaf { .. });
    // A root with a leaf of its own is not determined by the other roots.
    let mut loose = vec![false; hole.roots.len()];
    for leaf in graph.ids().filter(|&node| is_leaf(node)) {
        if let Owner::One(root) = owners[leaf] {
            loose[root] = true;
        }
    }
    let (mut largest, mut product, mut split) = (1, 1u64, None);
    for (&(slot, term), loose) in
        hole.roots.iter().zip(loose).filter(|((slot, _), _)| unreachable(slot.node()))
    {
        let (variable, bare) = (slot.node(), term.node().is_some_and(is_leaf));
        let (sort, finite) = (store.cells.sort(variable), store.cells[variable].finite);
        let values = if finite { sort.census.finite_values } else { sort.census.values };
        let avoidable = match (loose, bare) {
            // All that the hole says of the variable is `finite`.
            (true, true) => sort.census.infinite_values == Infinite::Many,
            (true, false) => !sort.is_closed(),
            (false, _) => values == MANY,
        };
        if avoidable {
            return Reach::Negligible;
        }
        if !loose {
            largest = largest.max(values);
            if term.node().is_none_or(|node| given[node]) {
                product = product.saturating_mul(values);
            }
        }
        if split.is_none_or(|(_, rank)| (loose, !bare) > rank) {
            split = Some((variable, (loose, !bare)));
        }
    }
    split.map_or(Reach::Negligible, |(variable, rank)| Reach::Share {
        parts: largest.max(product),
        variable,
        by_finiteness: rank == (true, false),
    })
}
