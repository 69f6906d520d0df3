//! The hash-consed table of terms without variables: equal terms have equal ids.

use std::hash::BuildHasher;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Mutex, OnceLock, PoisonError};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::graph::{Graph, GroundId, Node, Ref, Referent};
use super::id::Id;
use super::name::Spelling;
use super::signature::{Signature, SymbolId};
use crate::limits::toil;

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
struct Shard(Mutex<HashTable<GroundId>>);

/// Shared by all threads of one query.
#[derive(Default)]
pub(crate) struct Ground {
    terms: boxcar::Vec<GroundTerm>,
    shards: [Shard; SHARDS],
    /// Terms by hash, one to a place, so that most lookups take no lock. Small queries do without.
    recent: OnceLock<Box<[AtomicU32]>>,
}

impl Ground {
    #[inline]
    pub fn get(&self, id: GroundId) -> &GroundTerm {
        &self.terms[id.index()]
    }

    /// The term `symbol(args)`, where all of `args` are ground.
    pub fn intern(&self, signature: &Signature, symbol: SymbolId, args: &[Ref]) -> Ref {
        let hash_of = |symbol: SymbolId, args: &[Ref]| FxBuildHasher.hash_one((symbol, args));
        let hash = hash_of(symbol, args);
        let same = |&id: &GroundId| self.get(id).symbol == symbol && *self.get(id).args == *args;
        let recent = self.recent.get().map(|recent| &recent[(hash >> 8) as usize % RECENT]);
        if let Some(id) =
            recent.map(|entry| GroundId::new(entry.load(Acquire) as usize)).filter(same)
        {
            return id.into();
        }
        let shard = &self.shards[(hash >> 32) as usize % SHARDS];
        let mut table = shard.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&id) = table.find(hash, same) {
            recent.into_iter().for_each(|entry| entry.store(id.index() as u32, Release));
            return id.into();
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
            self.recent
                .get_or_init(|| (0..RECENT).map(|_| AtomicU32::new(id.index() as u32)).collect());
        }
        table.insert_unique(hash, id, |&id| hash_of(self.get(id).symbol, &self.get(id).args));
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
