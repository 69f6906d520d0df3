//! What normalizing keeps from one query to the next: the ids of bodies, and the limits of families.
//!
//! An instance of a definition always comes to the same bodies, in the same order. With the same ids, all
//! that has been worked out about them applies again. No id is ever given to another body.

use rustc_hash::FxHashMap;

use super::body::BodyId;
use super::families::Family;
use crate::logic::{Id, IdVec, id};

id! {
    /// A definition at one index, for arguments of some sorts.
    InstanceId
}

#[derive(Default)]
pub(crate) struct Catalogue {
    /// All ids are below this. A body's parts have lower ids than it has.
    pub count: usize,
    /// The bodies that belong to the latest query itself.
    pub transient: Vec<BodyId>,
    pub(super) limits: FxHashMap<Family, u32>,
    instances: FxHashMap<(Family, u32), InstanceId>,
    bodies: IdVec<InstanceId, Vec<BodyId>>,
}

/// An instance that is being normalized, and how many of its bodies are finished.
pub(super) struct InstanceCursor(InstanceId, usize);

impl Catalogue {
    pub(super) fn start(&mut self, instance: (Family, u32)) -> InstanceCursor {
        InstanceCursor(
            *self.instances.entry(instance).or_insert_with(|| self.bodies.push(Vec::new())),
            0,
        )
    }

    /// The id of the next body of an instance, or else of the query.
    pub(super) fn next(&mut self, cursor: Option<&mut InstanceCursor>) -> BodyId {
        let (ids, position) = match cursor {
            Some(InstanceCursor(instance, finished)) => {
                (&mut self.bodies[*instance], std::mem::replace(finished, *finished + 1))
            }
            None => (&mut self.transient, usize::MAX),
        };
        ids.get(position).copied().unwrap_or_else(|| {
            let id = BodyId::new(self.count);
            self.count += 1;
            ids.push(id);
            id
        })
    }
}
