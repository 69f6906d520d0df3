//! The hash-consed table of terms without variables: equal terms have equal ids.

use std::hash::BuildHasher;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Mutex, OnceLock};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::graph::{Graph, GroundId, Node, Ref, Referent};
use super::id::Id;
use super::name::Spelling;
use super::signature::{Signature, SymbolId};
use crate::limits::{lock, toil};

/// A new term misses the cache, and takes new memory.
const NEW_TERM_WORK: usize = 32;

/// Enough locks that two threads seldom want the same.
const SHARDS: usize = 32;
/// The places in the table of recent terms, and how many terms make clearing it worthwhile.
const RECENT: usize = 1 << 17;
const RECENT_FROM: usize = 2048;

pub(crate) struct GroundTerm {
    pub symbol: SymbolId,
    /// All ground.
    pub args: SmallVec<[Ref; 4]>,
    /// The number of symbols when written out, saturating.
    pub size: u32,
    /// Whether it contains the only value of a sort, and that value is an infinite tree.
    pub infinite: bool,
}

/// Aligned so that two threads in different shards do not share a cache line.
#[derive(Default)]
#[repr(align(64))]
struct Shard(Mutex<HashTable<Entry>>);

/// A term's id, below half of its hash. With that, neither a miss nor a growing table reads any term.
#[derive(Clone, Copy)]
struct Entry(u64);

impl Entry {
    fn new(hash: u64, id: GroundId) -> Self {
        Entry(hash & !u64::from(u32::MAX) | id.index() as u64)
    }

    fn id(self) -> GroundId {
        GroundId::new(self.0 as u32 as usize)
    }

    /// The table takes its bits from both ends.
    fn key(self) -> u64 {
        self.0 & !u64::from(u32::MAX) | self.0 >> 32
    }
}

/// Shared by all threads of one query.
#[derive(Default)]
pub(crate) struct Ground {
    terms: boxcar::Vec<GroundTerm>,
    shards: [Shard; SHARDS],
    /// Terms by hash, one to a place, so that most lookups take no lock. Small queries do without.
    recent: OnceLock<Box<[AtomicU64]>>,
}

impl Ground {
    #[inline]
    pub fn get(&self, id: GroundId) -> &GroundTerm {
        &self.terms[id.index()]
    }

    /// The term `symbol(args)`, where all of `args` are ground.
    pub fn intern(&self, signature: &Signature, symbol: SymbolId, args: &[Ref]) -> Ref {
        let hash = FxBuildHasher.hash_one((symbol, args));
        let key = Entry(hash).key();
        let same = |entry: &Entry| {
            let term = || self.get(entry.id());
            entry.key() == key && term().symbol == symbol && *term().args == *args
        };
        let recent = self.recent.get().map(|recent| &recent[(hash >> 8) as usize % RECENT]);
        if let Some(entry) = recent.map(|entry| Entry(entry.load(Acquire))).filter(same) {
            return entry.id().into();
        }
        let mut table = lock(&self.shards[hash as usize % SHARDS].0);
        if let Some(&entry) = table.find(key, same) {
            recent.into_iter().for_each(|place| place.store(entry.0, Release));
            return entry.id().into();
        }
        let info = signature.symbol(symbol);
        let infinite =
            info.spelling == Spelling::Only && signature.sort(info.sort).census.has_infinite();
        let mut term = GroundTerm { symbol, args: SmallVec::from_slice(args), size: 1, infinite };
        for arg in args {
            if let Referent::Ground(arg) = arg.term() {
                term.size = term.size.saturating_add(self.get(arg).size);
                term.infinite |= self.get(arg).infinite;
            }
        }
        toil(NEW_TERM_WORK);
        let id = GroundId::new(self.terms.push(term));
        if id.index() == RECENT_FROM {
            self.recent.get_or_init(|| {
                (0..RECENT).map(|_| AtomicU64::new(Entry::new(hash, id).0)).collect()
            });
        }
        table.insert_unique(key, Entry::new(hash, id), |entry| entry.key());
        id.into()
    }

    /// The number of symbols in `term` if it is ground, and otherwise 0.
    pub fn size(&self, term: Ref) -> u64 {
        match term.term() {
            Referent::Ground(id) => self.get(id).size.into(),
            Referent::Node(_) => 0,
        }
    }
}

impl Graph {
    /// The symbol and arguments of `term`, unless it is a leaf.
    #[inline]
    pub fn app<'a>(&'a self, term: Ref, ground: &'a Ground) -> Option<(SymbolId, &'a [Ref])> {
        match term.term() {
            Referent::Ground(id) => Some((ground.get(id).symbol, &ground.get(id).args)),
            Referent::Node(id) => match self.node(id) {
                Node::App { symbol, .. } => Some((symbol, self.children(id))),
                Node::Leaf { .. } => None,
            },
        }
    }

    /// Replaces every ground term, here and in `roots`, by nodes. Equal terms get one node.
    pub fn unfold_ground<'a>(&mut self, roots: impl Iterator<Item = &'a mut Ref>, ground: &Ground) {
        let mut nodes = FxHashMap::default();
        let mut node_for = |graph: &mut Graph, term: Ref| match term.term() {
            Referent::Node(_) => term,
            Referent::Ground(id) => *nodes.entry(id).or_insert_with(|| {
                graph.add_app(ground.get(id).symbol, &ground.get(id).args).into()
            }),
        };
        roots.for_each(|root| *root = node_for(self, *root));
        let mut position = 0;
        while let Some(&arg) = self.args.get(position) {
            self.args[position] = node_for(self, arg);
            position += 1;
        }
    }
}
