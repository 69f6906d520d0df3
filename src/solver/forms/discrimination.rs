//! A discrimination tree over patterns, built lazily along the paths that lookups take.
//!
//! A pattern is read as a string: each root's slot, then its term in preorder.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::limits::{deep, spend, toil};
use crate::logic::{Ground, Id, NodeId, Ref, SymbolId};
use crate::solver::store::{Cells, Env, Pattern, Slot};
use crate::solver::tuning::{FEW_PATTERNS, MOST_LETTERS, WORK_PER_FORK};

/// Positions of items.
pub(super) type Candidates = SmallVec<[u32; 8]>;

/// A variable of the store, and a symbol that it is known not to start with.
pub(super) type Barred = (Ref, SymbolId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Letter {
    End,
    Slot(Slot),
    Variable,
    Symbol(SymbolId),
    Ground(Ref),
}

/// How the rows' next terms are read, which depends on what the lookup knows there.
#[derive(Clone, Copy)]
enum Stride {
    /// A ground term is one letter.
    Whole,
    /// Every term is read symbol by symbol.
    Symbol,
    /// Every term is passed over.
    Skip,
}

/// Some items, and how much of each one's string is left.
#[derive(Default)]
struct Rows {
    items: Vec<u32>,
    next_roots: Vec<u32>,
    /// For each row, the terms still to read before its next root, last first.
    pending: Vec<Ref>,
}

/// The rows whose strings start alike. They have the same number of pending terms.
#[derive(Default)]
struct Branch {
    first: u32,
    len: u32,
    first_pending: u32,
    height: u32,
    /// For each [`Stride`].
    below: OnceLock<Box<[OnceLock<Fork>; 3]>>,
}

/// The rows of one branch, grouped by their next letter.
#[derive(Default)]
struct Fork {
    rows: Rows,
    letters: Vec<Letter>,
    branches: Vec<Branch>,
    by_letter: FxHashMap<Letter, u32>,
}

#[derive(Clone, Copy)]
struct Place<'a> {
    rows: &'a Rows,
    branch: &'a Branch,
}

pub(super) struct Tree {
    rows: Rows,
    root: Branch,
}

impl Tree {
    pub fn new(items: Vec<u32>) -> Self {
        let root = Branch { len: items.len() as u32, ..Branch::default() };
        Tree { rows: Rows { next_roots: vec![0; items.len()], items, pending: Vec::new() }, root }
    }

    pub fn items(&self) -> &[u32] {
        &self.rows.items
    }

    #[inline]
    pub fn meeting<T: AsRef<Pattern>>(
        &self,
        items: &[T],
        cells: &mut Cells,
        env: Env,
        barred: &[Barred],
        found: &mut Candidates,
    ) {
        let root = Place { rows: &self.rows, branch: &self.root };
        Meet { items, cells, env, barred, pending: SmallVec::new(), found }.visit(Some(root), 0);
    }

    #[inline]
    pub fn covering<T: AsRef<Pattern>>(
        &self,
        items: &[T],
        pattern: &Pattern,
        ground: &Ground,
        found: &mut Candidates,
    ) {
        let root = Place { rows: &self.rows, branch: &self.root };
        Cover { items, pattern, ground, pending: SmallVec::new(), found }.visit(Some(root), 0, 0);
    }
}

impl<'a> Place<'a> {
    fn items(self) -> &'a [u32] {
        &self.rows.items[self.branch.first as usize..][..self.branch.len as usize]
    }

    /// Whether the items are to be taken as they are.
    fn is_last(self, depth: u32) -> bool {
        self.branch.len as usize <= FEW_PATTERNS || depth >= MOST_LETTERS
    }

    fn below<T: AsRef<Pattern>>(self, items: &[T], ground: &Ground, reading: Stride) -> &'a Fork {
        self.branch.below.get_or_init(Box::default)[reading as usize]
            .get_or_init(|| Fork::new(self, items, ground, reading))
    }

    /// Each row after its next letter: item, next root, and pending terms, kept and new.
    fn advance<T: AsRef<Pattern>>(
        self,
        items: &[T],
        ground: &Ground,
        reading: Stride,
        mut row: impl FnMut(Letter, u32, u32, &[Ref], &[Ref]),
    ) {
        let Branch { first, first_pending, height, .. } = *self.branch;
        for (position, &item) in self.items().iter().enumerate() {
            let pattern = items[item as usize].as_ref();
            let next_root = self.rows.next_roots[first as usize + position];
            let pending = &self.rows.pending[first_pending as usize + position * height as usize..]
                [..height as usize];
            match (pending.split_last(), reading) {
                (None, _) => match pattern.roots.get(next_root as usize) {
                    Some(&(slot, term)) => {
                        row(Letter::Slot(slot), item, next_root + 1, &[], &[term])
                    }
                    None => row(Letter::End, item, next_root, &[], &[]),
                },
                (Some((_, kept)), Stride::Skip) => {
                    row(Letter::Variable, item, next_root, kept, &[])
                }
                (Some((&term, kept)), Stride::Whole) if term.is_ground() => {
                    row(Letter::Ground(term), item, next_root, kept, &[])
                }
                (Some((&term, kept)), _) => match pattern.graph().app(term, ground) {
                    Some((symbol, args)) => {
                        row(Letter::Symbol(symbol), item, next_root, kept, args)
                    }
                    None => row(Letter::Variable, item, next_root, kept, &[]),
                },
            }
        }
    }
}

impl Fork {
    fn new<T: AsRef<Pattern>>(above: Place, items: &[T], ground: &Ground, reading: Stride) -> Fork {
        spend(above.items().len());
        toil(WORK_PER_FORK + 2 * above.items().len());
        let mut level = Fork::default();
        let (mut branch_of, mut latest) = (Vec::with_capacity(above.items().len()), None);
        above.advance(items, ground, reading, |letter, _, _, kept, new| {
            let branch = match latest {
                Some((same, branch)) if same == letter => branch,
                _ => *level.by_letter.entry(letter).or_insert_with(|| {
                    level.letters.push(letter);
                    level.branches.push(Branch {
                        height: (kept.len() + new.len()) as u32,
                        ..Branch::default()
                    });
                    level.branches.len() as u32 - 1
                }),
            };
            latest = Some((letter, branch));
            level.branches[branch as usize].len += 1;
            branch_of.push(branch);
        });
        let (mut rows, mut pending) = (0, 0);
        for branch in &mut level.branches {
            (branch.first, branch.first_pending) = (rows, pending);
            rows += branch.len;
            pending += std::mem::take(&mut branch.len) * branch.height;
        }
        let filler = Ref::from(NodeId::new(0));
        level.rows = Rows {
            items: vec![0; rows as usize],
            next_roots: vec![0; rows as usize],
            pending: vec![filler; pending as usize],
        };
        let mut branch_of = branch_of.into_iter();
        above.advance(items, ground, reading, |_, item, next_root, kept, new| {
            let Some(branch) = branch_of.next().map(|branch| &mut level.branches[branch as usize])
            else {
                return;
            };
            let row = (branch.first + branch.len) as usize;
            (level.rows.items[row], level.rows.next_roots[row]) = (item, next_root);
            let places = &mut level.rows.pending
                [(branch.first_pending + branch.len * branch.height) as usize..];
            kept.iter()
                .chain(new.iter().rev())
                .zip(places)
                .for_each(|(&term, place)| *place = term);
            branch.len += 1;
        });
        level
    }

    fn get(&self, letter: Letter) -> Option<Place<'_>> {
        self.by_letter
            .get(&letter)
            .map(|&branch| Place { rows: &self.rows, branch: &self.branches[branch as usize] })
    }

    fn all(&self) -> impl Iterator<Item = (Letter, Place<'_>)> {
        self.letters
            .iter()
            .zip(&self.branches)
            .map(|(&letter, branch)| (letter, Place { rows: &self.rows, branch }))
    }
}

/// A lookup of the patterns that unify with a store.
struct Meet<'a, 'e, T> {
    items: &'a [T],
    cells: &'a mut Cells<'e>,
    env: Env<'a>,
    barred: &'a [Barred],
    /// The store's term for each of the rows' pending ones; `None` may be anything.
    pending: SmallVec<[Option<Ref>; 16]>,
    found: &'a mut Candidates,
}

impl<T: AsRef<Pattern>> Meet<'_, '_, T> {
    #[inline]
    fn visit(&mut self, place: Option<Place>, depth: u32) {
        match place {
            Some(place) if place.is_last(depth) || self.takes_all(place) => {
                self.found.extend_from_slice(place.items())
            }
            Some(place) => deep(|| self.descend(place, depth + 1)),
            None => {}
        }
    }

    /// Whether nothing is left to tell the rows apart by.
    fn takes_all(&self, place: Place) -> bool {
        let next_roots = &place.rows.next_roots[place.branch.first as usize..];
        let in_last_root = |(&item, &next): (&u32, &u32)| {
            self.items[item as usize].as_ref().roots.len() == next as usize
        };
        self.pending.iter().all(Option::is_none)
            && place.items().iter().zip(next_roots).all(in_last_root)
    }

    fn descend(&mut self, place: Place, depth: u32) {
        toil(1);
        let (items, ground) = (self.items, self.cells.setting.ground);
        let next = self.pending.pop();
        let (height, known) = (self.pending.len(), next.flatten());
        let reading = known.map_or(Stride::Skip, |term| {
            if term.is_ground() { Stride::Whole } else { Stride::Symbol }
        });
        let level = place.below(items, ground, reading);
        if let Some((term, (symbol, args))) =
            known.and_then(|term| Some((term, self.cells.app(term)?)))
        {
            let args: SmallVec<[Ref; 12]> = SmallVec::from_slice(args);
            self.visit(level.get(Letter::Variable), depth);
            self.visit(level.get(Letter::Ground(term)), depth);
            if let Some(place) = level.get(Letter::Symbol(symbol)) {
                args.iter().rev().for_each(|&arg| self.push(arg));
                self.visit(Some(place), depth);
                self.pending.truncate(height);
            }
        } else {
            for (letter, place) in level.all() {
                match letter {
                    Letter::Slot(slot) => self.push(self.env.get(slot)),
                    Letter::Symbol(symbol)
                        if known
                            .is_some_and(|variable| self.barred.contains(&(variable, symbol))) =>
                    {
                        continue;
                    }
                    _ => self.pending.resize(place.branch.height as usize, None),
                }
                self.visit(Some(place), depth);
                self.pending.truncate(height);
            }
        }
        next.into_iter().for_each(|next| self.pending.push(next));
    }

    fn push(&mut self, term: Ref) {
        let term = self.cells.find(term);
        let is_free = term.node().is_some_and(|cell| self.cells.is_leaf(cell));
        self.pending
            .push((!is_free || self.barred.iter().any(|barred| barred.0 == term)).then_some(term));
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
    #[inline]
    fn visit(&mut self, place: Option<Place>, next_root: usize, depth: u32) {
        match place {
            Some(place) if place.is_last(depth) => self.found.extend_from_slice(place.items()),
            Some(place) => deep(|| {
                self.descend(
                    place.below(self.items, self.ground, Stride::Whole),
                    next_root,
                    depth + 1,
                )
            }),
            None => {}
        }
    }

    fn descend(&mut self, level: &Fork, next_root: usize, depth: u32) {
        toil(1);
        let Some(term) = self.pending.pop() else {
            self.found.extend_from_slice(level.get(Letter::End).map_or(&[], Place::items));
            for (position, &(slot, term)) in self.pattern.roots.iter().enumerate().skip(next_root) {
                self.pending.push(term);
                self.visit(level.get(Letter::Slot(slot)), position + 1, depth);
                self.pending.pop();
            }
            return;
        };
        self.visit(level.get(Letter::Variable), next_root, depth);
        self.visit(level.get(Letter::Ground(term)), next_root, depth);
        if let Some((symbol, args)) = self.pattern.graph().app(term, self.ground) {
            let height = self.pending.len();
            args.iter().rev().for_each(|&arg| self.pending.push(arg));
            self.visit(level.get(Letter::Symbol(symbol)), next_root, depth);
            self.pending.truncate(height);
        }
        self.pending.push(term);
    }
}
