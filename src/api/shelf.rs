//! Where a solver and its clones keep what has been worked out about their definitions.

use std::sync::{Arc, Mutex};

use crate::limits::{Budget, lock, resident_memory, toiled};
use crate::logic::{DefinitionId, Id};
use crate::solver::Knowledge;

/// Knowledge is dropped once the process has grown by this much since it was begun, or once it has served
/// queries with this many bodies in all. What it holds of those would otherwise add up for ever.
const MOST_BYTES: u64 = 1 << 30;
const MOST_STALE_BODIES: usize = 1 << 18;
/// Reading the resident size costs system calls, so it is done once for this much work.
const WORK_PER_LOOK: u64 = 1 << 18;

/// Knowledge, which one query at a time can use.
pub(super) struct Volume {
    pub knowledge: Knowledge,
    /// How many definitions there were at its last use.
    definitions: usize,
    /// The work that has gone into it, and the count of work when it was taken.
    work: u64,
    taken_at: u64,
    /// The resident size at the first look.
    resident: Option<u64>,
}

impl Volume {
    pub fn new() -> Box<Self> {
        let knowledge = Knowledge::default();
        Box::new(Volume { knowledge, definitions: 0, work: 0, taken_at: toiled(), resident: None })
    }
}

/// All who share one have the same definitions.
#[derive(Clone, Default)]
#[expect(clippy::vec_box, reason = "a volume is large, and moves at each query")]
pub(super) struct Shelf(Arc<Mutex<Vec<Box<Volume>>>>);

impl Shelf {
    pub fn is_empty(&self) -> bool {
        lock(&self.0).is_empty()
    }

    pub fn clear(&self) {
        lock(&self.0).clear();
    }

    /// The volume with the most work in it, of those that no other query is using.
    pub fn take(&self) -> Option<Box<Volume>> {
        lock(&self.0).pop().map(|mut volume| {
            volume.taken_at = toiled();
            volume
        })
    }

    /// Keeps `volume`, which has served a query against this many `definitions`, if memory allows.
    pub fn put(&self, mut volume: Box<Volume>, definitions: usize, budget: &Budget) {
        let before = volume.work;
        (volume.definitions, volume.work) = (definitions, before + toiled() - volume.taken_at);
        if volume.work / WORK_PER_LOOK > before / WORK_PER_LOOK {
            let used = resident_memory();
            if budget.is_half_used(used) || used > *volume.resident.get_or_insert(used) + MOST_BYTES
            {
                return;
            }
        }
        volume.knowledge.end_query();
        if volume.knowledge.stale_bodies > MOST_STALE_BODIES {
            return;
        }
        let mut volumes = lock(&self.0);
        let position = volumes.partition_point(|other| other.work <= volume.work);
        volumes.insert(position, volume);
        // One for each clone is enough.
        let spare = volumes.len().saturating_sub(Arc::strong_count(&self.0));
        volumes.drain(..spare);
    }

    /// Parts from the clones, since the definitions from `first` on are new or have changed.
    pub fn revise(&mut self, first: DefinitionId) {
        let valid = lock(&self.0).pop_if(|volume| volume.definitions <= first.index());
        self.0 = Arc::new(Mutex::new(Vec::from_iter(valid)));
    }
}
