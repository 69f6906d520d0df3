//! Decisions that follow the formula from its root: only disjunctions that must hold are decided.
//!
//! By activity alone, the solver goes through every variable of a large unfolding on its way to the
//! few that can conflict, and does so again after each conflict.
//!
//! batsat makes its own decisions, but first takes its assumptions, each at a level of its own. So
//! it is given assumptions that occur in no clause, and the theory propagates one literal straight
//! after each. Conflict analysis stops at the first literal of a level that has consequences, and
//! minimisation keeps all that a theory has propagated. So no reason for it is ever asked for, and
//! it is a decision in all but name.

use std::ops::Range;

use batsat::{Lit, TheoryArg, lbool};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::tuning::FIRST_BLANKS;
use crate::limits::spend;
use crate::logic::{IdVec, id};

id! {
    /// A disjunction of the [`Guide`].
    DisjunctionId
}

/// A position on the trail, and among the disjunctions of the literal there.
type Cursor = (usize, usize);

#[derive(Default)]
pub(super) struct Guide {
    /// By literal, the disjunctions that it implies.
    implied: Vec<SmallVec<[DisjunctionId; 2]>>,
    /// Where each lies in `operands`. The operand that held last comes first.
    disjunctions: IdVec<DisjunctionId, Range<u32>>,
    operands: Vec<Lit>,
    /// The assumptions, and the level of the first.
    blanks: Vec<Lit>,
    first_level: usize,
    /// Whether they have been too few.
    pub is_short: bool,
    /// All disjunctions before this hold. The same is kept for each earlier level.
    cursor: Cursor,
    earlier: Vec<Cursor>,
    wants_sketch: bool,
    /// The literals under which all held, but for the `facts` of level 0, which stay.
    pub sketch: Option<FxHashSet<Lit>>,
    facts: usize,
}

impl Guide {
    pub fn add(&mut self, guard: Lit, operands: &[Lit]) {
        let (start, index) = (self.operands.len() as u32, guard.idx() as usize);
        self.operands.extend(operands);
        self.implied.resize(self.implied.len().max(index + 1), SmallVec::new());
        self.implied[index].push(self.disjunctions.push(start..self.operands.len() as u32));
    }

    /// To be called at level 0, before each search. Adds its own to `assumptions`, which are made by
    /// `blank`. There is at most one other, so that no core has to be traced through a decision.
    pub fn start(
        &mut self,
        assumptions: &mut Vec<Lit>,
        blank: impl FnMut() -> Lit,
        wants_sketch: bool,
    ) {
        debug_assert!(assumptions.len() <= 1);
        if std::mem::take(&mut self.is_short) || self.blanks.is_empty() {
            let more = self.blanks.len().max(FIRST_BLANKS);
            self.blanks.extend(std::iter::repeat_with(blank).take(more));
        }
        (self.cursor, self.first_level, self.wants_sketch) =
            ((0, 0), assumptions.len() + 1, wants_sketch);
        self.earlier.clear();
        assumptions.extend(&self.blanks);
    }

    pub fn create_level(&mut self) {
        self.earlier.push(self.cursor);
    }

    pub fn pop_levels(&mut self, count: usize) {
        self.cursor =
            self.earlier.drain(self.earlier.len() - count..).next().unwrap_or(self.cursor);
    }

    /// If a level has just been opened by a blank, fills it. Returns whether the search is to stop,
    /// for a sketch or for more blanks.
    pub fn decide(&mut self, sat: &mut TheoryArg) -> bool {
        if self.earlier.is_empty() {
            self.facts = sat.model().len();
        }
        let Some(used) = self.earlier.len().checked_sub(self.first_level) else { return false };
        if sat.model().last() != self.blanks.get(used) {
            return false;
        }
        match self.next(sat) {
            Some(literal) => {
                self.is_short |= used + 1 == self.blanks.len();
                sat.propagate(literal);
            }
            None if self.wants_sketch && self.sketch.is_none() => {
                self.sketch = Some(sat.model()[self.facts..].iter().copied().collect());
            }
            None => {}
        }
        self.is_short || self.sketch.is_some()
    }

    /// An open operand of the first disjunction that must hold, and does not yet.
    fn next(&mut self, sat: &TheoryArg) -> Option<Lit> {
        let value = |literal: Lit| sat.value(literal.var()) ^ !literal.sign();
        while let Some(guard) = sat.model().get(self.cursor.0) {
            spend(1);
            let implied = self.implied.get(guard.idx() as usize);
            let Some(&id) = implied.and_then(|all| all.get(self.cursor.1)) else {
                self.cursor = (self.cursor.0 + 1, 0);
                continue;
            };
            let Range { start, end } = self.disjunctions[id];
            let operands = &mut self.operands[start as usize..end as usize];
            let find = |wanted| operands.iter().position(|&operand| value(operand) == wanted);
            if let (None, Some(open)) = (find(lbool::TRUE), find(lbool::UNDEF)) {
                operands[..=open].rotate_right(1);
                // All that was passed held before this level.
                self.earlier.last_mut().into_iter().for_each(|saved| *saved = self.cursor);
                return Some(operands[0]);
            }
            self.cursor.1 += 1;
        }
        None
    }
}
