//! The limit of a family: the first index from which it no longer changes.
//!
//! Past the clauses for fixed indices, each member follows from the last few members of the families
//! that it calls. Once all of those have come round to what they were, so will all that follow.

use crate::limits::MAX_INDEX;
use crate::logic::{DefinitionId, FxIndexSet, SortId};

/// A definition, and the sorts of its arguments.
pub(super) type Family = (DefinitionId, Vec<SortId>);

pub(super) trait Members {
    type Error;

    /// The highest index that has a clause of its own, or 0.
    fn last_fixed(&self, family: &Family) -> u32;

    /// The families that the member at `index` calls at `k-N`, each with its `N`.
    fn callees(&mut self, family: &Family, index: u32) -> Result<Vec<(Family, u32)>, Self::Error>;

    /// Whether two members have the same solutions.
    fn agree(&mut self, family: &Family, indices: [u32; 2]) -> Result<bool, Self::Error>;

    /// Whether the error only says that there is no such member.
    fn is_undefined(error: &Self::Error) -> bool;

    fn report(&mut self, family: &Family, index: u32);
}

pub(super) enum Course {
    SettlesAt(u32),
    /// It goes round in this many steps, and not all are the same.
    Repeats(u32),
    Unsettled,
}

/// The families that one depends on, and how many of the latest members of each.
struct Recurrence {
    families: FxIndexSet<Family>,
    reach: u32,
    /// From here on, all have their general clause.
    floor: u32,
}

impl Recurrence {
    fn of<M: Members>(members: &mut M, family: &Family) -> Result<Self, M::Error> {
        let mut this =
            Recurrence { families: FxIndexSet::from_iter([family.clone()]), reach: 1, floor: 0 };
        let mut next = 0;
        while let Some(family) = this.families.get_index(next).cloned() {
            this.floor = this.floor.max(members.last_fixed(&family) + 1);
            let mut callees = members.callees(&family, this.floor);
            // A family may start later than its clauses say.
            if callees.as_ref().is_err_and(M::is_undefined) {
                let mut later = (0..=MAX_INDEX.ilog2())
                    .map(|power| 1 << power)
                    .map(|by| (by, members.callees(&family, this.floor + by)));
                if let Some((by, found)) =
                    later.find(|own| !own.1.as_ref().is_err_and(M::is_undefined))
                {
                    (this.floor, callees) = (this.floor + by, found);
                }
            }
            for (callee, by) in callees? {
                this.families.insert(callee);
                this.reach = this.reach.max(by);
            }
            next += 1;
        }
        Ok(this)
    }

    /// Whether all that follows `early` also follows `late`.
    fn recurs<M: Members>(&self, members: &mut M, early: u32, late: u32) -> Result<bool, M::Error> {
        for back in 0..self.reach {
            for family in &self.families {
                if !members.agree(family, [late - back, early - back])? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

pub(super) fn course<M: Members>(members: &mut M, family: &Family) -> Result<Course, M::Error> {
    members.report(family, 0);
    let recurrence = Recurrence::of(members, family)?;
    // Brent's way to find a cycle: each index is held against a mark, which moves ever less often.
    let (mut mark, mut stride) = (recurrence.floor + recurrence.reach - 1, 2);
    for index in mark + 1..=MAX_INDEX {
        members.report(family, index - 1);
        let period = if recurrence.recurs(members, index - 1, index)? {
            1
        } else if mark + 1 < index && recurrence.recurs(members, mark, index)? {
            index - mark
        } else {
            if index - mark == stride {
                (mark, stride) = (index, 2 * stride);
            }
            continue;
        };
        let mut first = if period == 1 { index - 1 } else { index };
        while first > 0 {
            match members.agree(family, [first, first - 1]) {
                Ok(true) => first -= 1,
                Err(error) if !M::is_undefined(&error) => return Err(error),
                _ => break,
            }
        }
        return Ok(if first <= index - period {
            Course::SettlesAt(first)
        } else {
            Course::Repeats(period)
        });
    }
    Ok(Course::Unsettled)
}
