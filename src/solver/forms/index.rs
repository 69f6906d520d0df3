//! A set of patterns that finds the few that can match, without trying them all.
//!
//! Ground patterns are found by hashing when the lookup is ground too. All else goes through a
//! discrimination tree. Both are built on first use, and lookups return a superset of the matches.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::discrimination::{Barred, Candidates, Tree};
use crate::limits::spend;
use crate::logic::{Ground, Ref};
use crate::solver::store::{Cells, Env, Pattern, Slot, Store};
use crate::solver::tuning::{FEW_PATTERNS, GROUND_TABLES, is_baseline};

type Roots = SmallVec<[(Slot, Ref); 8]>;

pub(crate) struct Indexed<T> {
    items: Vec<T>,
    index: OnceLock<Box<PatternIndex>>,
}

struct PatternIndex {
    tables: Vec<GroundTable>,
    rest: Tree,
}

/// The ground patterns that have the same slots.
struct GroundTable {
    slots: Vec<Slot>,
    tree: Tree,
    by_roots: OnceLock<HashTable<u32>>,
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
        self.meeting_unbarred(&mut store.cells, env, &[])
    }

    /// The same, less some that need a `barred` symbol.
    #[inline]
    pub(super) fn meeting_unbarred(
        &self,
        cells: &mut Cells,
        env: Env,
        barred: &[Barred],
    ) -> Candidates {
        self.look_up(|index, found| {
            index.rest.meeting(&self.items, cells, env, barred, found);
            for table in &index.tables {
                let mut roots = Roots::new();
                table.slots.iter().for_each(|&slot| roots.push((slot, cells.find(env.get(slot)))));
                if roots.iter().all(|(_, value)| value.is_ground()) {
                    table.equal_to(&self.items, &roots, found);
                } else if barred.is_empty()
                    && roots.iter().all(|&(_, value)| cells.app(value).is_none())
                {
                    found.extend_from_slice(table.tree.items());
                } else {
                    table.tree.meeting(&self.items, cells, env, barred, found);
                }
            }
        })
    }

    /// The items that `pattern` may be an instance of.
    pub fn covering(&self, pattern: &Pattern, ground: &Ground) -> Candidates {
        self.look_up(|index, found| {
            index.rest.covering(&self.items, pattern, ground, found);
            for table in &index.tables {
                let root = |slot| {
                    Some(
                        pattern.roots
                            [pattern.roots.binary_search_by_key(slot, |root| root.0).ok()?],
                    )
                };
                if let Some(roots) = table.slots.iter().map(root).collect::<Option<Roots>>() {
                    table.equal_to(&self.items, &roots, found);
                }
            }
        })
    }

    #[inline]
    fn look_up(&self, search: impl FnOnce(&PatternIndex, &mut Candidates)) -> Candidates {
        let mut found = Candidates::new();
        if self.items.len() <= FEW_PATTERNS || is_baseline() {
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

impl PatternIndex {
    fn new<T: AsRef<Pattern>>(items: &[T]) -> Self {
        let (mut tables, mut rest): (Vec<(Vec<Slot>, Vec<u32>)>, _) = Default::default();
        for (item, pattern) in (0..).zip(items.iter().map(T::as_ref)) {
            let known =
                tables.iter().position(|(slots, _)| pattern.slots().eq(slots.iter().copied()));
            match known {
                Some(table) if pattern.graph.is_none() => tables[table].1.push(item),
                None if pattern.graph.is_none() && tables.len() < GROUND_TABLES => {
                    tables.push((pattern.slots().collect(), vec![item]))
                }
                _ => Vec::push(&mut rest, item),
            }
        }
        let table = |(slots, members)| GroundTable {
            slots,
            tree: Tree::new(members),
            by_roots: OnceLock::new(),
        };
        PatternIndex { tables: tables.into_iter().map(table).collect(), rest: Tree::new(rest) }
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
        let table = self.by_roots.get_or_init(|| {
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
