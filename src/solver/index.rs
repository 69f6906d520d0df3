//! A discrimination tree over patterns, built lazily along the paths that lookups take.
//!
//! A pattern is read as a string: each root's slot, then its term in preorder. A ground term is
//! one letter until a lookup needs to see inside it. Lookups return a superset of the matches.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::form::{Env, Pattern, Slot};
use super::store::Store;
use super::tuning;
use crate::limits::{deep, spend};
use crate::logic::graph::{Node, Ref, Term};
use crate::logic::ground::Ground;
use crate::logic::signature::SymbolId;

/// Trying this many patterns is cheaper than telling them apart.
const FEW: usize = 4;
/// Cyclic patterns make endless strings.
const MAX_DEPTH: u32 = 256;

/// Positions of items, in ascending order.
pub(super) type Candidates = SmallVec<[u32; 8]>;

pub(super) struct Indexed<T> {
    items: Vec<T>,
    root: OnceLock<Box<Tree>>,
}

/// An item, and how much of its string is left.
#[derive(Clone)]
struct Cursor {
    item: u32,
    next_root: u32,
    /// Terms still to read before the next root, last first.
    pending: SmallVec<[Ref; 4]>,
}

/// The items whose strings start alike.
#[derive(Default)]
struct Tree {
    cursors: SmallVec<[Cursor; 1]>,
    branches: OnceLock<Box<Branches>>,
}

#[derive(Default)]
struct Branches {
    ended: Vec<u32>,
    /// Whether every item is in its last root.
    last_root: bool,
    slots: FxHashMap<Slot, Tree>,
    variable: Tree,
    symbols: FxHashMap<SymbolId, Tree>,
    ground: FxHashMap<Ref, Tree>,
    /// The items of `ground` again, by their outermost symbol.
    opened: OnceLock<FxHashMap<SymbolId, Tree>>,
}

impl<T: AsRef<Pattern>> Indexed<T> {
    pub fn new(items: Vec<T>) -> Self {
        Indexed { items, root: OnceLock::new() }
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn into_items(self) -> Vec<T> {
        self.items
    }

    pub fn get(&self, position: u32) -> &T {
        &self.items[position as usize]
    }

    /// The items that may have a solution in common with the store.
    #[inline]
    pub fn meeting(&self, store: &mut Store, env: Env) -> Candidates {
        self.look_up(|root, found| {
            Meet { items: &self.items, store, env, pending: SmallVec::new(), found }.visit(root, 0);
        })
    }

    /// The items that `pattern` may be an instance of.
    pub fn covering(&self, pattern: &Pattern, ground: &Ground) -> Candidates {
        self.look_up(|root, found| {
            let pending = SmallVec::new();
            Cover { items: &self.items, pattern, ground, pending, found }.visit(root, 0, 0);
        })
    }

    #[inline]
    fn look_up(&self, search: impl FnOnce(&Tree, &mut Candidates)) -> Candidates {
        let all = 0..self.items.len() as u32;
        if self.items.len() <= FEW || tuning::is_baseline() {
            return all.collect();
        }
        let root = self.root.get_or_init(|| {
            let cursors = all.map(|item| Cursor { item, next_root: 0, pending: SmallVec::new() });
            Box::new(Tree { cursors: cursors.collect(), branches: OnceLock::new() })
        });
        let mut found = Candidates::new();
        deep(|| search(root, &mut found));
        spend(found.len());
        found.sort_unstable();
        found
    }
}

impl Tree {
    fn all(&self) -> impl Iterator<Item = u32> {
        self.cursors.iter().map(|cursor| cursor.item)
    }

    /// The next level, or `None` if the items are to be taken as they are.
    fn branches<T: AsRef<Pattern>>(&self, items: &[T], depth: u32) -> Option<&Branches> {
        let worthwhile = self.cursors.len() > FEW && depth < MAX_DEPTH;
        worthwhile.then(|| &**self.branches.get_or_init(|| Box::new(self.split(items))))
    }

    fn split<T: AsRef<Pattern>>(&self, items: &[T]) -> Branches {
        spend(self.cursors.len());
        let mut branches = Branches { last_root: true, ..Branches::default() };
        for cursor in &self.cursors {
            let (pattern, mut cursor) = (items[cursor.item as usize].as_ref(), cursor.clone());
            let root = pattern.roots.get(cursor.next_root as usize);
            branches.last_root &= root.is_none();
            let tree = match (cursor.pending.pop(), root) {
                (None, None) => {
                    branches.ended.push(cursor.item);
                    continue;
                }
                (None, Some(&(slot, term))) => {
                    cursor.next_root += 1;
                    cursor.pending.push(term);
                    branches.slots.entry(slot).or_default()
                }
                (Some(term), _) => match term.node().map(|node| (node, pattern.graph().node(node)))
                {
                    None => branches.ground.entry(term).or_default(),
                    Some((_, Node::Leaf { .. })) => &mut branches.variable,
                    Some((node, Node::App { symbol, .. })) => {
                        cursor.pending.extend(pattern.graph().children(node).iter().rev().copied());
                        branches.symbols.entry(symbol).or_default()
                    }
                },
            };
            tree.cursors.push(cursor);
        }
        branches
    }
}

impl Branches {
    fn opened(&self, ground: &Ground) -> &FxHashMap<SymbolId, Tree> {
        self.opened.get_or_init(|| {
            let mut opened: FxHashMap<SymbolId, Tree> = FxHashMap::default();
            for (term, tree) in &self.ground {
                let Term::Ground(id) = term.term() else { continue };
                let term = ground.get(id);
                let cursors = tree.cursors.iter().cloned().map(|mut cursor| {
                    cursor.pending.extend(term.args.iter().rev().copied());
                    cursor
                });
                opened.entry(term.symbol).or_default().cursors.extend(cursors);
            }
            opened
        })
    }
}

/// A lookup of the patterns that unify with a store.
struct Meet<'a, 'e, T> {
    items: &'a [T],
    store: &'a mut Store<'e>,
    env: Env<'a>,
    /// The store's term for each of the cursors' pending ones; `None` is below a variable.
    pending: SmallVec<[Option<Ref>; 16]>,
    found: &'a mut Candidates,
}

impl<T: AsRef<Pattern>> Meet<'_, '_, T> {
    fn visit(&mut self, tree: &Tree, depth: u32) {
        let Some(branches) = tree.branches(self.items, depth) else {
            return self.found.extend(tree.all());
        };
        if branches.last_root && self.pending.iter().all(Option::is_none) {
            return self.found.extend(tree.all());
        }
        let Some(next) = self.pending.pop() else {
            self.found.extend_from_slice(&branches.ended);
            for (&slot, tree) in &branches.slots {
                self.push(self.env.get(slot));
                self.visit(tree, depth + 1);
                self.pending.pop();
            }
            return;
        };
        let height = self.pending.len();
        self.visit(&branches.variable, depth + 1);
        match next.and_then(|term| Some((term, self.store.app(term)?))) {
            None => {
                branches.ground.values().for_each(|tree| self.visit(tree, depth + 1));
                for (&symbol, tree) in &branches.symbols {
                    let arity = self.store.setting.signature.symbol(symbol).fields.len();
                    self.pending.resize(height + arity, None);
                    self.visit(tree, depth + 1);
                    self.pending.truncate(height);
                }
            }
            Some((term, (symbol, args))) => {
                let args: SmallVec<[Ref; 12]> = args.into();
                let mut opened = None;
                if !term.is_ground() {
                    opened = branches.opened(self.store.setting.ground).get(&symbol);
                } else if let Some(tree) = branches.ground.get(&term) {
                    self.visit(tree, depth + 1);
                }
                for tree in opened.into_iter().chain(branches.symbols.get(&symbol)) {
                    args.iter().rev().for_each(|&arg| self.push(arg));
                    deep(|| self.visit(tree, depth + 1));
                    self.pending.truncate(height);
                }
            }
        }
        self.pending.push(next);
    }

    fn push(&mut self, term: Ref) {
        let term = self.store.find(term);
        self.pending.push(term.node().is_none_or(|cell| !self.store.is_leaf(cell)).then_some(term));
    }
}

/// A lookup of the patterns that are more general than one pattern.
struct Cover<'a, T> {
    items: &'a [T],
    pattern: &'a Pattern,
    ground: &'a Ground,
    pending: SmallVec<[Ref; 16]>,
    found: &'a mut Candidates,
}

impl<T: AsRef<Pattern>> Cover<'_, T> {
    fn visit(&mut self, tree: &Tree, next_root: usize, depth: u32) {
        let Some(branches) = tree.branches(self.items, depth) else {
            return self.found.extend(tree.all());
        };
        let Some(term) = self.pending.pop() else {
            self.found.extend_from_slice(&branches.ended);
            for (position, (slot, term)) in self.pattern.roots.iter().enumerate().skip(next_root) {
                if let Some(tree) = branches.slots.get(slot) {
                    self.pending.push(*term);
                    self.visit(tree, position + 1, depth + 1);
                    self.pending.pop();
                }
            }
            return;
        };
        self.visit(&branches.variable, next_root, depth + 1);
        if let Some(tree) = branches.ground.get(&term) {
            self.visit(tree, next_root, depth + 1);
        }
        if let Some((symbol, args)) = self.pattern.graph().app(term, self.ground)
            && let Some(tree) = branches.symbols.get(&symbol)
        {
            let height = self.pending.len();
            self.pending.extend(args.iter().rev().copied());
            deep(|| self.visit(tree, next_root, depth + 1));
            self.pending.truncate(height);
        }
        self.pending.push(term);
    }
}
