//! Sorts conjuncts into groups that share no variable, and finds each variable's last use.

use petgraph::unionfind::UnionFind;

use super::propagation::Reply;
use crate::logic::{Id, IdVec, NodeId, Ref};
use crate::normalize::Part;
use crate::solver::store::{Pattern, Store};

/// The last use of a variable that the answer is about.
const NEVER: u32 = u32::MAX;

/// A part that makes several cases, with its answer if that is the same for all of them.
#[derive(Clone)]
pub(super) struct Conjunct<'t> {
    pub part: &'t Part<'t>,
    pub reply: Option<Reply>,
}

#[derive(Default)]
pub(super) struct Group<'t> {
    pub conjuncts: Vec<Conjunct<'t>>,
    /// Each conjunct's position among all conjuncts, which is what `last_use` refers to.
    pub numbers: Vec<u32>,
    pub holes: Vec<Pattern>,
    /// Whether the answer is about none of its variables, so that it is `true` or `false`.
    pub is_closed: bool,
}

pub(super) struct Groups<'t> {
    pub groups: Vec<Group<'t>>,
    /// The holes that no conjunct has a variable in common with.
    pub loose_holes: Vec<Pattern>,
    pub last_use: IdVec<NodeId, u32>,
}

impl<'t> Groups<'t> {
    pub fn new(
        base: NodeId,
        store: &mut Store,
        conjuncts: Vec<Conjunct<'t>>,
        holes: Vec<Pattern>,
    ) -> Self {
        // Conjuncts and then holes are numbered together. A cell belongs to the last to see it.
        let mut linked = UnionFind::<u32>::new(conjuncts.len() + holes.len());
        let mut owners: IdVec<NodeId, Option<u32>> = IdVec::filled(store.cells.count(), None);
        let mut claim = |number: u32, cell: NodeId| {
            let is_new = owners[cell].is_none();
            linked.union(number, *owners[cell].get_or_insert(number));
            is_new
        };
        for (number, conjunct) in (0..conjuncts.len() as u32).zip(&conjuncts).rev() {
            store.cells.explore(conjunct.part.args_at(base), |cell| claim(number, cell));
        }
        for (number, hole) in (conjuncts.len() as u32..).zip(&holes) {
            for (slot, _) in &hole.roots {
                claim(number, slot.node());
            }
        }
        let in_conjunct =
            |owner: &Option<u32>| owner.filter(|&number| (number as usize) < conjuncts.len());
        let mut last_use: IdVec<NodeId, u32> =
            owners.iter().map(|owner| in_conjunct(owner).unwrap_or(0)).collect();
        let mut is_open = vec![false; conjuncts.len() + holes.len()];
        store.cells.explore((0..base.index()).map(|cell| Ref::from(NodeId::new(cell))), |cell| {
            if let Some(owner) = owners[cell] {
                is_open[linked.find_mut(owner) as usize] = true;
            }
            std::mem::replace(&mut last_use[cell], NEVER) != NEVER
        });

        let mut group_of = vec![None; is_open.len()];
        let (mut groups, mut loose_holes) = (Vec::new(), Vec::new());
        let first_hole = conjuncts.len() as u32;
        for (number, conjunct) in (0..).zip(conjuncts) {
            let class = linked.find_mut(number) as usize;
            let position = *group_of[class].get_or_insert_with(|| {
                groups.push(Group { is_closed: !is_open[class], ..Group::default() });
                groups.len() - 1
            });
            groups[position].conjuncts.push(conjunct);
            groups[position].numbers.push(number);
        }
        for (number, hole) in (first_hole..).zip(holes) {
            match group_of[linked.find_mut(number) as usize] {
                Some(position) => groups[position].holes.push(hole),
                None => loose_holes.push(hole),
            }
        }
        // A closed group that fails makes the others needless.
        groups.sort_by_key(|group| !group.is_closed);
        Groups { groups, loose_holes, last_use }
    }
}

/// `parts`, whose arguments are terms of the store, in groups that share no variable. Each is given
/// by its position.
pub(crate) fn independent_parts<'t>(store: &mut Store, parts: &'t [Part<'t>]) -> Vec<Vec<u32>> {
    let conjuncts = parts.iter().map(|part| Conjunct { part, reply: None }).collect();
    let groups = Groups::new(NodeId::new(0), store, conjuncts, Vec::new()).groups;
    groups.into_iter().map(|group| group.numbers).collect()
}
