//! Declares groups of sorts.
//!
//! The census takes an array to be an atom. So for a sort that contains itself through arrays, this
//! finds whether it has a value, and how to build one.

use super::sorts::{Class, SortInfo, Sorts};
use crate::logic::{
    Declaration, FxIndexSet, Id, IdVec, Scc, Signature, SortFault, SortId, SortKind, components,
};

/// Why a group of sorts has no meaning. The numbers are positions in the group.
#[derive(Debug)]
pub(crate) enum GroupFault {
    Census(SortFault),
    /// It contains arrays over itself, of which there are more than it has values.
    OwnIndex(usize),
    /// Every value of it contains itself through an array.
    Endless(usize),
}

impl Sorts {
    /// The built-in sorts. The engine's `tree` comes first, and no script can name it.
    pub(super) fn new(finite_only: bool) -> Self {
        let tree = SortInfo::of(Class::Uninterpreted, false);
        let mut sorts =
            Sorts { signature: Signature::new(finite_only), info: IdVec::filled(1, tree) };
        let sort = |name: &str, constructors: &[&str], class| {
            let kind = if class == Class::Datatype { SortKind::Data } else { SortKind::Atoms };
            let constructors = constructors.iter().map(|&name| (name.into(), Vec::new())).collect();
            (Declaration { name: name.into(), kind, constructors }, class)
        };
        let atoms = [("Int", Class::Int), ("Real", Class::Real), ("String", Class::String)]
            .map(|(name, class)| sort(name, &[], class));
        let declared = sorts.declare(
            [sort("Bool", &["false", "true"], Class::Datatype)].into_iter().chain(atoms).collect(),
        );
        debug_assert!(declared.is_ok());
        sorts
    }

    /// Adds sorts that may refer to each other, numbered from the signature's next sort.
    pub fn declare(&mut self, mut group: Vec<(Declaration, Class)>) -> Result<(), GroupFault> {
        for (declaration, _) in &mut group {
            if declaration.kind == SortKind::Codata && self.signature.is_finite_only() {
                declaration.kind = SortKind::Data;
            }
        }
        let first = self.signature.next_sort().index();
        let ways = ways_out(&group, first)?;
        let (declarations, classes): (Vec<_>, Vec<Class>) = group.into_iter().unzip();
        self.signature.declare(declarations).map_err(GroupFault::Census)?;
        for (position, constructor) in ways {
            let sort = SortId::new(first + position);
            self.signature.census_mut(sort).simplest = Some(self.constructors(sort)[constructor]);
        }
        for class in classes {
            let has_codata = self.signature.sort(self.info.next_id()).kind == SortKind::Codata;
            self.info.push(SortInfo::of(class, has_codata));
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for sort in self.info.ids().skip(first).collect::<Vec<_>>().into_iter().rev() {
                for part in self.parts_of(sort) {
                    let (part, before) = (self.info[part], self.info[sort]);
                    self.info[sort].has_array |= part.has_array;
                    self.info[sort].has_uninterpreted |= part.has_uninterpreted;
                    self.info[sort].has_codata |= part.has_codata;
                    changed |= self.info[sort] != before;
                }
            }
        }
        Ok(())
    }
}

struct SortGroup<'g> {
    members: &'g [(Declaration, Class)],
    /// The index of the first member's sort.
    first: usize,
}

/// For each sort of the group that lies on a cycle through an array, its position, and that of a
/// constructor which leads out of the cycle.
fn ways_out(
    members: &[(Declaration, Class)],
    first: usize,
) -> Result<Vec<(usize, usize)>, GroupFault> {
    let (group, mut ways) = (SortGroup { members, first }, Vec::new());
    let parts = |whole| group.choices(whole).into_iter().flatten().chain(group.index(whole));
    let edges = (0..members.len()).flat_map(|whole| parts(whole).map(move |part| (whole, part)));
    for Scc { members: cycle, .. } in components(members.len(), edges.collect::<FxIndexSet<_>>()) {
        if cycle.len() == 1 || !cycle.iter().any(|&own| matches!(members[own].1, Class::Array(..)))
        {
            continue;
        } else if let Some(index) =
            cycle.iter().filter_map(|&own| group.index(own)).find(|own| cycle.contains(own))
        {
            return Err(GroupFault::OwnIndex(index));
        }
        ways.extend(group.ways_out_of(cycle)?);
    }
    ways.retain(|way| members[way.0].1 == Class::Datatype);
    Ok(ways)
}

impl SortGroup<'_> {
    fn position(&self, sort: SortId) -> Option<usize> {
        sort.index().checked_sub(self.first)
    }

    fn index(&self, member: usize) -> Option<usize> {
        let Class::Array(index, _) = self.members[member].1 else { return None };
        self.position(index)
    }

    /// For each way to build a value, the members of which it needs one.
    fn choices(&self, member: usize) -> Vec<Vec<usize>> {
        match &self.members[member] {
            (_, Class::Array(_, element)) => vec![self.position(*element).into_iter().collect()],
            (declaration, _) => {
                let fields = declaration.constructors.iter().map(|own| own.1.iter());
                fields.map(|all| all.filter_map(|field| self.position(field.1)).collect()).collect()
            }
        }
    }

    /// A member has a value once the parts of one choice do. Codatatypes may lean on each other.
    fn ways_out_of(&self, mut open: Vec<usize>) -> Result<Vec<(usize, usize)>, GroupFault> {
        let mut ways = Vec::new();
        while !open.is_empty() {
            let ready = |candidates: &[usize], assumed: &[usize]| -> Vec<(usize, usize)> {
                let has_value = |part: &usize| !open.contains(part) || assumed.contains(part);
                let way = |&own: &usize| {
                    self.choices(own)
                        .iter()
                        .position(|parts| parts.iter().all(has_value))
                        .map(|at| (own, at))
                };
                candidates.iter().filter_map(way).collect()
            };
            let mut new = ready(&open, &[]);
            let mut codata = open.clone();
            codata.retain(|&own| self.members[own].0.kind == SortKind::Codata);
            while new.is_empty() && !codata.is_empty() {
                let kept = ready(&codata, &codata);
                if kept.len() == codata.len() {
                    new = kept;
                } else {
                    codata = kept.into_iter().map(|way| way.0).collect();
                }
            }
            if new.is_empty() {
                let datatype = open.iter().find(|&&own| self.members[own].1 == Class::Datatype);
                return Err(GroupFault::Endless(*datatype.unwrap_or(&open[0])));
            }
            open.retain(|own| new.iter().all(|way| way.0 != *own));
            ways.extend(new);
        }
        Ok(ways)
    }
}
