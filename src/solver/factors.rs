//! A query as a product: its equations are solved, and the other conjuncts fall into factors that share
//! no variable.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::independent_parts;
use super::store::{Mark, Snapshot, Store};
use crate::limits::{Outcome, deep};
use crate::logic::{Graph, Id, NodeId, Ref};
use crate::normalize::{Body, BodyId, Connective, Part, Setting};

pub(crate) struct Factor<'a> {
    pub body: Body<'a>,
    /// A leaf for each parameter.
    pub context: Snapshot,
    /// The variable of the product's store that each of those stands for.
    pub variables: Vec<Ref>,
}

/// The values of the query's variables correspond, one to one, to those of the `loose` variables and
/// the solutions of each factor.
pub(crate) struct Product<'a> {
    /// It starts with the query's variables, up to `mark`.
    pub store: Store<'a>,
    pub mark: Mark,
    pub factors: Vec<Factor<'a>>,
    pub loose: Vec<Ref>,
}

pub(crate) enum Factoring<'a> {
    /// Its equations have no solution.
    Empty,
    Product(Box<Product<'a>>),
    /// It is best solved as it stands.
    Whole,
}

impl<'a> Product<'a> {
    /// Definitions are written out until they fill the `room`. Factors take their ids from `ids`.
    pub(super) fn of(
        setting: Setting<'a>,
        body: &'a Body<'a>,
        context: &Snapshot,
        room: usize,
        ids: &AtomicUsize,
    ) -> Outcome<Factoring<'a>> {
        let mut store = Store::of(&context.graph, setting, None);
        let mark = store.cells.mark();
        let whole = Part { negated: false, shared: false, body, args: context.roots.clone() };
        let Some(parts) = open_conjunctions(&mut store, whole, room)? else {
            return Ok(Factoring::Empty);
        };
        let reached = store.cells.leaves(context.graph.ids().map(Ref::from));
        let mut unclaimed = FxHashSet::from_iter(reached.iter().copied());
        let mut factors = Vec::new();
        for group in independent_parts(&mut store, &parts) {
            setting.budget.check()?;
            let group: Vec<&Part> = group.into_iter().map(|at| &parts[at as usize]).collect();
            let id = BodyId::new(ids.fetch_add(1, Relaxed));
            let (copies, graph, equations, finite, free) = Default::default();
            let (store, unclaimed) = (&mut store, &mut unclaimed);
            factors.push(
                Copier { store, unclaimed, copies, graph, equations, finite, free }
                    .factor(id, &group),
            );
        }
        let loose =
            reached.into_iter().filter(|leaf| unclaimed.contains(leaf)).map(Ref::from).collect();
        Ok(Factoring::Product(Box::new(Product { store, mark, factors, loose })))
    }
}

/// Asserts the atoms of `whole` and of the conjunctions in it, and returns the parts that are left.
fn open_conjunctions<'a>(
    store: &mut Store,
    whole: Part<'a>,
    mut room: usize,
) -> Outcome<Option<Vec<Part<'a>>>> {
    let (mut pending, mut left, mut solvable) = (vec![whole], Vec::new(), true);
    while let Some(part) = pending.pop().filter(|_| solvable) {
        store.cells.setting.budget.check()?;
        let body = part.body;
        if part.negated || body.connective == Connective::Or || part.shared && room == 0 {
            left.push(part);
            continue;
        } else if part.shared {
            room = room.saturating_sub(1 + body.graph.nodes.len() + body.parts.len());
        }
        let base = store.cells.load(&body.graph);
        let parameters =
            body.parameters.iter().map(|&leaf| Ref::from(leaf).shift(base)).zip(part.args);
        let equations = body.equations.iter().map(|&(a, b)| (a.shift(base), b.shift(base)));
        solvable = parameters.chain(equations).all(|(a, b)| store.unify(a, b));
        body.finite.iter().for_each(|term| store.require_finite(term.shift(base)));
        pending.extend(body.parts.iter().rev().map(|own| Part { args: own.args_at(base), ..*own }));
    }
    Ok(store.settle(solvable).then_some(left))
}

/// Copies terms of the store into a body, where a cycle needs an equation.
struct Copier<'s, 'a> {
    store: &'s mut Store<'a>,
    /// The variables that the query's own reach, and that no factor has yet.
    unclaimed: &'s mut FxHashSet<NodeId>,
    /// `None` while the arguments are being copied.
    copies: FxHashMap<NodeId, Option<Ref>>,
    graph: Graph,
    equations: Vec<(Ref, Ref)>,
    finite: Vec<Ref>,
    /// Each parameter, and its variable in the store.
    free: Vec<(NodeId, NodeId)>,
}

impl<'a> Copier<'_, 'a> {
    fn factor(mut self, id: BodyId, group: &[&Part<'a>]) -> Factor<'a> {
        let part = |&own: &&Part<'a>| Part {
            args: own.args.iter().map(|&arg| self.copy(arg)).collect(),
            ..*own
        };
        let (parts, mut context) = (group.iter().map(part).collect(), Snapshot::default());
        for &(_, cell) in &self.free {
            context
                .roots
                .push(context.graph.add_leaf(self.store.cells.sort_id(cell), false).into());
        }
        let (parameters, variables) =
            self.free.iter().map(|&(leaf, cell)| (leaf, Ref::from(cell))).unzip();
        let body = Body::new(
            self.store.cells.setting.signature,
            id,
            Connective::And,
            self.graph,
            parameters,
            parts,
        );
        Factor { body: body.with_atoms(self.equations, self.finite), context, variables }
    }

    fn copy(&mut self, term: Ref) -> Ref {
        let term = self.store.cells.find(term);
        let Some(cell) = term.node() else { return term };
        let (sort, setting) = (self.store.cells.sort_id(cell), self.store.cells.setting);
        let app = self.store.cells.app(term).map(|(symbol, args)| (symbol, args.to_vec()));
        let copy = match (self.copies.get(&cell), app) {
            (Some(&Some(copy)), _) => return copy,
            (None, Some((symbol, args))) => {
                self.copies.insert(cell, None);
                let args: Vec<Ref> = deep(|| args.into_iter().map(|arg| self.copy(arg)).collect());
                let app = match args.iter().all(|arg| arg.is_ground()) {
                    true => setting.ground.intern(setting.signature, symbol, &args),
                    false => self.graph.add_app(symbol, &args).into(),
                };
                self.equations.extend(self.copies[&cell].map(|name| (name, app)));
                app
            }
            (_, app) => {
                let leaf = self.graph.add_leaf(sort, false);
                self.finite.extend(
                    (app.is_none() && self.store.cells[cell].finite).then_some(Ref::from(leaf)),
                );
                self.free.extend(self.unclaimed.take(&cell).map(|cell| (leaf, cell)));
                leaf.into()
            }
        };
        self.copies.insert(cell, Some(copy));
        copy
    }
}
