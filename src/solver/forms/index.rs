//! A set of patterns that finds the few that can match, without trying them all.
//!
//! Ground patterns are found by hashing when the lookup is ground too. All else goes through a
//! discrimination tree. Both are built on first use, and lookups return a superset of the matches.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::discrimination::{Barred, Candidates, FEW, Tree};
use super::form::{Env, Negation, Pattern, Slot};
use crate::limits::spend;
use crate::logic::{Ground, Node, Ref};
use crate::solver::store::Store;
use crate::solver::tuning;

/// Each set of slots costs every lookup a probe, so only the first few get a table.
const SHAPES: usize = 4;
/// Barred symbols are searched one by one.
const MOST_BARRED: usize = 32;

type Roots = SmallVec<[(Slot, Ref); 8]>;

pub(crate) struct Indexed<T> {
    items: Vec<T>,
    index: OnceLock<Box<PatternIndex>>,
}

struct PatternIndex {
    shapes: Vec<GroundTable>,
    rest: Tree,
}

/// The ground patterns that have the same slots.
struct GroundTable {
    slots: Vec<Slot>,
    tree: Tree,
    table: OnceLock<HashTable<u32>>,
}

impl<T: AsRef<Pattern>> Indexed<T> {
    pub fn new(items: Vec<T>) -> Self {
        Indexed { items, index: OnceLock::new() }
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn into_items(self) -> Vec<T> {
        self.items
    }

    /// Frees the index. A later lookup builds it again.
    pub fn drop_index(&mut self) {
        self.index.take();
    }

    pub fn get(&self, position: u32) -> &T {
        &self.items[position as usize]
    }

    /// The items that may have a solution in common with the store.
    #[inline]
    pub fn meeting(&self, store: &mut Store, env: Env) -> Candidates {
        self.meeting_outside(store, env, None)
    }

    /// The items that may have a solution in common with the store and `negation`. Holes such as
    /// `x = f(_)` often rule out a whole branch of the tree.
    #[inline]
    pub fn meeting_outside(
        &self,
        store: &mut Store,
        env: Env,
        negation: Option<Negation>,
    ) -> Candidates {
        let barred = &match negation {
            Some(Negation::All(holes, env)) if self.items.len() > 4 * holes.items.len() => {
                barred_symbols(store, &holes.items, env)
            }
            _ => Vec::new(),
        };
        self.look_up(|index, found| {
            index.rest.meeting(&self.items, store, env, barred, found);
            for shape in &index.shapes {
                let mut roots = Roots::new();
                shape.slots.iter().for_each(|&slot| roots.push((slot, store.find(env.get(slot)))));
                if roots.iter().all(|(_, value)| value.is_ground()) {
                    shape.equal_to(&self.items, &roots, found);
                } else if barred.is_empty()
                    && roots.iter().all(|&(_, value)| store.app(value).is_none())
                {
                    found.extend_from_slice(shape.tree.items());
                } else {
                    shape.tree.meeting(&self.items, store, env, barred, found);
                }
            }
        })
    }

    /// The items that `pattern` may be an instance of.
    pub fn covering(&self, pattern: &Pattern, ground: &Ground) -> Candidates {
        self.look_up(|index, found| {
            index.rest.covering(&self.items, pattern, ground, found);
            for shape in &index.shapes {
                let root = |slot| {
                    Some(
                        pattern.roots
                            [pattern.roots.binary_search_by_key(slot, |root| root.0).ok()?],
                    )
                };
                if let Some(roots) = shape.slots.iter().map(root).collect::<Option<Roots>>() {
                    shape.equal_to(&self.items, &roots, found);
                }
            }
        })
    }

    #[inline]
    fn look_up(&self, search: impl FnOnce(&PatternIndex, &mut Candidates)) -> Candidates {
        let mut found = Candidates::new();
        if self.items.len() <= FEW || tuning::is_baseline() {
            (0..self.items.len() as u32).for_each(|item| found.push(item));
        } else {
            search(self.index.get_or_init(|| Box::new(PatternIndex::new(&self.items))), &mut found);
            spend(found.len());
            // A stable sort is linear on the few ascending runs that it gets.
            found.sort();
        }
        found
    }
}

/// What the holes of the form `x = f(_, ..., _)` say.
fn barred_symbols(store: &mut Store, holes: &[Pattern], env: Env) -> Vec<Barred> {
    let barred = |hole: &Pattern| {
        let (&[(slot, term)], graph) = (&hole.roots[..], hole.graph()) else { return None };
        let (symbol, args) = graph.app(term, store.setting.ground)?;
        let is_any = |&node: &Node| matches!(node, Node::Leaf { finite: false, .. });
        // With a leaf for each argument and no other node, the arguments are distinct leaves.
        let is_general = graph.nodes.len() <= args.len() + 1
            && graph.nodes.iter().copied().filter(is_any).count() == args.len();
        is_general.then(|| (store.find(env.get(slot)), symbol))
    };
    holes.iter().take(MOST_BARRED).filter_map(barred).collect()
}

impl PatternIndex {
    fn new<T: AsRef<Pattern>>(items: &[T]) -> Self {
        let (mut shapes, mut rest): (Vec<(Vec<Slot>, Vec<u32>)>, _) = Default::default();
        for (item, pattern) in (0..).zip(items.iter().map(T::as_ref)) {
            let known =
                shapes.iter().position(|(slots, _)| pattern.slots().eq(slots.iter().copied()));
            match known {
                Some(shape) if pattern.graph.is_none() => shapes[shape].1.push(item),
                None if pattern.graph.is_none() && shapes.len() < SHAPES => {
                    shapes.push((pattern.slots().collect(), vec![item]))
                }
                _ => Vec::push(&mut rest, item),
            }
        }
        let shape = |(slots, members)| GroundTable {
            slots,
            tree: Tree::new(members),
            table: OnceLock::new(),
        };
        PatternIndex { shapes: shapes.into_iter().map(shape).collect(), rest: Tree::new(rest) }
    }
}

impl GroundTable {
    #[inline]
    fn equal_to<T: AsRef<Pattern>>(
        &self,
        items: &[T],
        roots: &[(Slot, Ref)],
        found: &mut Candidates,
    ) {
        let roots_of = |&item: &u32| &items[item as usize].as_ref().roots[..];
        let table = self.table.get_or_init(|| {
            let hash = |item: &u32| FxBuildHasher.hash_one(roots_of(item));
            let mut table = HashTable::with_capacity(self.tree.items().len());
            self.tree
                .items()
                .iter()
                .for_each(|item| _ = table.insert_unique(hash(item), *item, hash));
            table
        });
        table
            .iter_hash(FxBuildHasher.hash_one(roots))
            .filter(|item| roots_of(item) == roots)
            .for_each(|&item| found.push(item));
    }
}
