//! The unknown values, what has been chosen of them so far, and which choice to change next.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::deep;
use crate::logic::{FxIndexMap, Id, IdVec, SortId, SymbolId, id};
use crate::smt::model::Model;
use crate::smt::term::{Class, Context, Op, ValueId, ValueIds};
use crate::smt::tuning::FIRST_ATOMS;

id! {
    /// An unknown value, or an unknown part of one.
    HoleId
}

/// The choices on which something depends, as a set of their positions.
pub(super) type Causes = u128;

/// What is chosen for a hole. The holes for a constructor's fields are numbered in a row.
#[derive(Clone, Copy)]
pub(super) enum Chosen {
    Atom(ValueId),
    Constructor(SymbolId, HoleId),
}

struct Decided {
    hole: HoleId,
    chosen: Chosen,
    /// The number of the alternative, and how many there are within the size.
    taken: usize,
    count: usize,
    /// Whether it counts towards the size.
    grows: bool,
    /// The earlier choices to which the failures of its alternatives were due.
    conflict: Causes,
}

#[derive(Default)]
pub(super) struct Choices {
    /// The sort of each hole, and the position of its choice.
    holes: IdVec<HoleId, (SortId, Option<usize>)>,
    /// For a constant, and for a function, selector or division where it is unspecified.
    entries: FxIndexMap<(Op, ValueIds), HoleId>,
    fields: FxHashMap<(HoleId, SymbolId), HoleId>,
    /// The constructors of each sort, with those that do not grow first, and how many those are.
    menus: FxHashMap<SortId, (Vec<SymbolId>, usize)>,
    trail: Vec<Decided>,
    /// How many choices may grow.
    pub size: usize,
    /// Whether a larger size would have allowed more.
    pub was_cut: bool,
}

impl Choices {
    pub fn entry(&mut self, op: Op, args: ValueIds, sort: SortId) -> HoleId {
        *self.entries.entry((op, args)).or_insert_with(|| self.holes.push((sort, None)))
    }

    /// The choice for `hole`, which is made now if there is none. `None` if no more can be made.
    pub fn look_at(
        &mut self,
        cx: &mut Context,
        hole: HoleId,
        measured: &FxHashSet<SortId>,
    ) -> Option<(Chosen, Causes)> {
        let (sort, position) = self.holes[hole];
        if let Some(position) = position {
            return Some((self.trail[position].chosen, 1 << position));
        } else if self.trail.len() == Causes::BITS as usize {
            return None;
        }
        let (mut count, mut conflict) = (FIRST_ATOMS + self.size, 0);
        if cx.sorts.class(sort) == Class::Datatype {
            let (all, plain) = self.menus.entry(sort).or_insert_with(|| menu(cx, sort));
            let grown = self.trail.iter().enumerate().filter(|(_, choice)| choice.grows);
            let grown = grown.fold(0, |all: Causes, (position, _)| all | 1 << position);
            count = all.len();
            if grown.count_ones() as usize >= self.size && *plain < count {
                (count, conflict, self.was_cut) = (*plain, grown, true);
            }
        } else {
            // Of atoms that are only compared, one new one is as good as another.
            let same = self.trail.iter().filter(|choice| self.holes[choice.hole].0 == sort);
            let distinct = same.map(|choice| choice.taken + 2).max().unwrap_or(1);
            let is_enough = !measured.contains(&sort) && distinct <= count;
            (count, self.was_cut) =
                if is_enough { (distinct, self.was_cut) } else { (count, true) };
        }
        let (chosen, grows) = self.alternative(cx, hole, 0);
        self.holes[hole].1 = Some(self.trail.len());
        self.trail.push(Decided { hole, chosen, taken: 0, count, grows, conflict });
        Some((chosen, 1 << (self.trail.len() - 1)))
    }

    fn alternative(&mut self, cx: &mut Context, hole: HoleId, number: usize) -> (Chosen, bool) {
        let sort = self.holes[hole].0;
        let Some((all, plain)) = self.menus.get(&sort) else {
            return (Chosen::Atom(nth_atom(cx, sort, number)), false);
        };
        let (constructor, grows) = (all[number], number >= *plain);
        let first = *self.fields.entry((hole, constructor)).or_insert_with(|| {
            let first = self.holes.next_id();
            cx.sorts.fields(constructor).iter().for_each(|&own| _ = self.holes.push((own, None)));
            first
        });
        let chosen = match sort {
            SortId::BOOL => Chosen::Atom(cx.values.app(constructor, &[])),
            _ => Chosen::Constructor(constructor, first),
        };
        (chosen, grows)
    }

    /// Changes the last choice among `causes` that has another alternative, and takes back those
    /// after it (conflict-directed backjumping). Returns whether there was one.
    pub fn backjump(&mut self, cx: &mut Context, mut causes: Causes) -> bool {
        while let Some(mut choice) = self.trail.pop() {
            let own = 1 << self.trail.len();
            if causes & own != 0 {
                causes = (causes | choice.conflict) & (own - 1);
                (choice.conflict, choice.taken) = (causes, choice.taken + 1);
                if choice.taken < choice.count {
                    (choice.chosen, choice.grows) = self.alternative(cx, choice.hole, choice.taken);
                    self.trail.push(choice);
                    return true;
                }
            }
            self.holes[choice.hole].1 = None;
        }
        false
    }

    /// What has been chosen, with the first value of its sort for all that was not looked at.
    pub fn model(&self, cx: &mut Context) -> Model {
        let mut model = Model::default();
        for ((op, args), &hole) in &self.entries {
            if self.holes[hole].1.is_some() {
                model.set(*op, args.clone(), self.value(cx, hole));
            }
        }
        model
    }

    fn value(&self, cx: &mut Context, hole: HoleId) -> ValueId {
        let (sort, position) = self.holes[hole];
        match position.map(|position| self.trail[position].chosen) {
            None => cx.values.nth_value(&cx.sorts, sort, 0),
            Some(Chosen::Atom(value)) => value,
            Some(Chosen::Constructor(constructor, first)) => {
                let fields = 0..cx.sorts.fields(constructor).len();
                let field = |at| deep(|| self.value(cx, HoleId::new(first.index() + at)));
                let args: ValueIds = fields.map(field).collect();
                cx.values.app(constructor, &args)
            }
        }
    }
}

fn menu(cx: &Context, sort: SortId) -> (Vec<SymbolId>, usize) {
    let is_plain = |&own: &SymbolId| {
        cx.sorts.fields(own).is_empty() || cx.sorts.census(sort).simplest == Some(own)
    };
    let (plain, rest): (Vec<_>, Vec<_>) =
        cx.sorts.constructors(sort).iter().copied().partition(is_plain);
    let count = plain.len().max(1);
    ([plain, rest].concat(), count)
}

/// Numbers come as 0, 1, 2, -1, 3, 4, -2, and so on, since most functions count upwards.
fn nth_atom(cx: &mut Context, sort: SortId, n: usize) -> ValueId {
    if !cx.sorts.is_numeric(sort) {
        return cx.values.nth_value(&cx.sorts, sort, n as u64);
    }
    let (n, thirds) = (n as i64, n as i64 / 3);
    cx.values.number(if n % 3 == 0 { -thirds } else { n - thirds }.into())
}
