//! Picks one concrete solution out of a list of forms.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::limits::{Outcome, deep};
use crate::logic::{
    FxIndexSet, Graph, Id, IdVec, Node, NodeId, Ref, Signature, SortId, Spelling, SymbolId,
};
use crate::solver::cases::{Runner, SplitCase, enter, has_solution, restore, try_case};
use crate::solver::forms::Form;
use crate::solver::store::{Pattern, Slot, Snapshot, Store};

/// Values for `variables` in one of `forms`, finite if any form allows that. Its leaves are
/// of open sorts, and any fresh symbols will do for them: constants where they are `finite`.
pub(super) fn choose_solution(
    store: &mut Store,
    runner: Runner,
    forms: &[&Form],
    variables: &[Ref],
) -> Outcome<Option<Snapshot>> {
    for all_finite in [true, false] {
        for form in forms {
            let solution = enter(store, form, |store, own| {
                if all_finite {
                    variables.iter().for_each(|&term| store.require_finite(term));
                }
                if !store.settle(true) {
                    return Ok(None);
                }
                match restore(store, runner, own.as_slice())? {
                    Some(holes) if has_solution(store, runner, &holes)? => {
                        choose_values(store, runner, holes, variables)?;
                        Ok(Some(store.walk().snapshot(variables, usize::MAX).0))
                    }
                    _ => Ok(None),
                }
            });
            if let Some(solution) = solution.transpose()?.flatten() {
                return Ok(Some(solution));
            }
        }
    }
    Ok(None)
}

fn leaves_below(store: &mut Store, terms: &[Ref]) -> Vec<NodeId> {
    let mut seen = FxIndexSet::default();
    store.cells.explore(terms.iter().copied(), |cell| seen.insert(cell));
    seen.into_iter().filter(|&cell| store.cells.is_leaf(cell)).collect()
}

/// Every choice keeps a solution outside the holes, so none is ever taken back.
fn choose_values(
    store: &mut Store,
    runner: Runner,
    holes: Vec<Pattern>,
    variables: &[Ref],
) -> Outcome<()> {
    let mut holes = Holes::new(holes);
    let mut queue: VecDeque<(NodeId, u32)> =
        leaves_below(store, variables).into_iter().map(|leaf| (leaf, 0)).collect();
    for &(leaf, _) in &queue {
        if !store.cells[leaf].finite
            && outlook(store, runner, leaf, SplitCase::Finite, &holes)?.is_some()
        {
            commit(store, runner, leaf, SplitCase::Finite, &mut holes)?;
        }
    }
    while let Some((leaf, depth)) = queue.pop_front() {
        runner.check()?;
        if !store.cells.sort(leaf).is_closed() {
            // A fresh symbol avoids every hole that mentions it, unless the hole says `finite`.
            if !holes.take(leaf).iter().any(|hole| says_finite(hole, leaf)) {
                try_case(store, runner, leaf, SplitCase::Finite, &[])?;
            }
            continue;
        }
        if let Some(case) = best_case(store, runner, leaf, depth, &holes)? {
            commit(store, runner, leaf, case, &mut holes)?;
            queue.extend(
                leaves_below(store, &[leaf.into()]).into_iter().map(|leaf| (leaf, depth + 1)),
            );
        }
    }
    Ok(())
}

/// A whole value if it avoids the leaf's holes, or else the constructor that leaves fewest.
fn best_case(
    store: &mut Store,
    runner: Runner,
    leaf: NodeId,
    depth: u32,
    holes: &Holes,
) -> Outcome<Option<SplitCase>> {
    /// Past this depth the choice is shuffled now and then, so that it cannot go round for ever.
    const PATIENCE: u32 = 16;
    for case in [false, true].map(|infinite| SplitCase::Sample { infinite }) {
        if outlook(store, runner, leaf, case, holes)? == Some(0) {
            return Ok(Some(case));
        }
    }
    let mut ranked = Vec::new();
    for &constructor in &store.cells.sort(leaf).constructors {
        let case = SplitCase::Constructor(constructor);
        if let Some(left) = outlook(store, runner, leaf, case, holes)? {
            let arity = store.cells.setting.signature.symbol(constructor).fields.len();
            let shuffled = FxBuildHasher.hash_one((leaf, constructor)) >> 40;
            let rank = match depth > PATIENCE && left > 0 {
                true => (1, shuffled as usize),
                false => (left, arity),
            };
            ranked.push((rank, case));
            if rank == (0, 0) {
                break;
            }
        }
    }
    Ok(ranked.into_iter().min_by_key(|&(rank, _)| rank).map(|(_, case)| case))
}

/// How many of the leaf's holes would be left in `case`, or `None` if no solution would.
fn outlook(
    store: &mut Store,
    runner: Runner,
    leaf: NodeId,
    case: SplitCase,
    holes: &Holes,
) -> Outcome<Option<usize>> {
    store.briefly(|store| {
        let Some(mut left) =
            try_case(store, runner, leaf, case, &holes.on(leaf).cloned().collect::<Vec<_>>())?
        else {
            return Ok(None);
        };
        let count = left.len();
        if count > 0 && store.cells.setting.signature.has_closed_sorts() {
            left.extend(holes.all.iter().flatten().filter(|hole| !mentions(hole, leaf)).cloned());
        }
        Ok(has_solution(store, runner, &left)?.then_some(count))
    })
}

fn commit(
    store: &mut Store,
    runner: Runner,
    leaf: NodeId,
    case: SplitCase,
    holes: &mut Holes,
) -> Outcome<()> {
    let left = try_case(store, runner, leaf, case, &holes.take(leaf))?;
    left.into_iter().flatten().for_each(|hole| holes.add(hole));
    Ok(())
}

fn mentions(hole: &Pattern, leaf: NodeId) -> bool {
    hole.roots.iter().any(|(slot, _)| slot.node() == leaf)
}

fn says_finite(hole: &Pattern, leaf: NodeId) -> bool {
    let values = hole
        .roots
        .iter()
        .filter(|(slot, _)| slot.node() == leaf)
        .filter_map(|(_, term)| term.node());
    values
        .map(|node| hole.graph().node(node))
        .any(|node| matches!(node, Node::Leaf { finite: true, .. }))
}

/// The holes still to be avoided, by the variables that they mention.
#[derive(Default)]
struct Holes {
    all: Vec<Option<Pattern>>,
    by_leaf: FxHashMap<NodeId, Vec<usize>>,
}

impl Holes {
    fn new(holes: Vec<Pattern>) -> Self {
        let mut this = Holes::default();
        holes.into_iter().for_each(|hole| this.add(hole));
        this
    }

    fn add(&mut self, hole: Pattern) {
        for (slot, _) in &hole.roots {
            self.by_leaf.entry(slot.node()).or_default().push(self.all.len());
        }
        self.all.push(Some(hole));
    }

    fn on(&self, leaf: NodeId) -> impl Iterator<Item = &Pattern> {
        self.by_leaf.get(&leaf).into_iter().flatten().filter_map(|&at| self.all[at].as_ref())
    }

    fn take(&mut self, leaf: NodeId) -> Vec<Pattern> {
        let positions = self.by_leaf.remove(&leaf).unwrap_or_default();
        positions.into_iter().filter_map(|at| self.all[at].take()).collect()
    }
}

/// Gives the leaves of `solution`, which has no ground term, new symbols whose names are not taken.
/// It also spells out the values of one-value sorts. No root of the result reaches a leaf.
pub(super) fn valuation(
    solution: Snapshot,
    signature: &mut Signature,
    is_taken: impl Fn(&str) -> bool,
) -> Pattern {
    let (mut graph, mut names) = (solution.graph, (1..).map(|number| format!("c{number}")));
    let mut only_values = FxHashMap::default();
    let mut image: IdVec<NodeId, NodeId> = graph.ids().collect();
    for node in image.ids() {
        match graph.node(node) {
            Node::Leaf { sort, finite } => {
                let arity = usize::from(!finite && signature.sort(sort).census.has_infinite());
                let name = names.find(|name| !is_taken(name) && !signature.has_word(name));
                let name = Spelling::Word(name.unwrap_or_default().into());
                let own = Ref::from(NodeId::new(graph.nodes.len()));
                image[node] = graph.add_app(signature.intern(name, arity, sort), &[own][..arity]);
            }
            Node::App { symbol, .. } if signature.symbol(symbol).spelling == Spelling::Only => {
                image[node] = spell_out(
                    &mut graph,
                    signature,
                    signature.symbol(symbol).sort,
                    &mut only_values,
                );
            }
            Node::App { .. } => {}
        }
    }
    let moved = |term: Ref| {
        term.node().map(|node| if node.index() < image.len() { image[node] } else { node })
    };
    graph.args.iter_mut().for_each(|arg| *arg = moved(*arg).map_or(*arg, Ref::from));
    let roots = solution.roots.into_iter().filter_map(moved).enumerate();
    let roots = roots.map(|(variable, root)| (Slot::outer(NodeId::new(variable)), root.into()));
    Pattern { roots: roots.collect(), graph: Some(Box::new(graph)) }
}

/// The only value of `sort`, built from its constructors.
fn spell_out(
    graph: &mut Graph,
    signature: &Signature,
    sort: SortId,
    built: &mut FxHashMap<SortId, NodeId>,
) -> NodeId {
    if let Some(&node) = built.get(&sort) {
        return node;
    }
    let constructor: SymbolId = signature.sort(sort).constructors[0];
    let (fields, start) = (&signature.symbol(constructor).fields, graph.args.len());
    let node = graph.add_app(constructor, &vec![NodeId::new(0).into(); fields.len()]);
    built.insert(sort, node);
    for (position, &field) in fields.iter().enumerate() {
        graph.args[start + position] = deep(|| spell_out(graph, signature, field, built)).into();
    }
    node
}
