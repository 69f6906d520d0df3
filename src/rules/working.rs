//! Working formulas (Definition 4.5.1), in an arena.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::basic::{Atom, Basic, Var};
use crate::limits::deep;
use crate::logic::{IdVec, Name, Signature, Sort, SortId, id};

/// A step costs as much as its formula is large, so the sizes may add up to no more than this.
const MOST_WORK: usize = 1_000_000;

id! {
    /// A formula of the [`Arena`].
    WorkingId
}

/// `¬ᵏ(∃x̄ α ∧ q)`. An index k promises all conditions up to the kth:
///
/// 1. `α` implies the parent's basic formula.
/// 2. The equations of `α` are solved.
/// 3. `α` is solved.
/// 4. `α` has the parent's equations, as they are written there.
/// 5. All of `∃x̄ α` is reachable, and each child has an atom that `α` has not.
#[derive(Clone, Default)]
pub(super) struct Working {
    pub index: u8,
    pub bound: Vec<Var>,
    pub basic: Basic,
    pub children: Vec<WorkingId>,
}

/// The place at which a rule is tried: a formula, and the one that it is a child of.
#[derive(Clone, Copy)]
pub(super) struct Redex {
    pub parent: WorkingId,
    pub formula: WorkingId,
}

/// What a rule did.
pub(super) struct Rewrite {
    /// The atoms that its left side names.
    pub matched: Basic,
    /// The conjunction that takes the formula's place. If it is empty, it is `true`.
    pub result: Vec<WorkingId>,
}

impl Redex {
    /// The formula was changed in place.
    pub fn stays(self, matched: impl IntoIterator<Item = Atom>) -> Option<Rewrite> {
        Some(Rewrite { matched: matched.into_iter().collect(), result: vec![self.formula] })
    }

    pub fn becomes_true(self, matched: impl IntoIterator<Item = Atom>) -> Option<Rewrite> {
        Some(Rewrite { matched: matched.into_iter().collect(), result: Vec::new() })
    }

    pub fn becomes(self, result: Vec<WorkingId>) -> Option<Rewrite> {
        Some(Rewrite { matched: Basic::default(), result })
    }
}

pub(super) struct Arena<'a> {
    pub signature: &'a Signature,
    /// Each variable's name as it was written, and its sort.
    pub variables: IdVec<Var, (Name, SortId)>,
    formulas: IdVec<WorkingId, Working>,
    /// The total size of the formulas that have been built or looked at.
    pub work: Cell<usize>,
}

impl std::ops::Index<WorkingId> for Arena<'_> {
    type Output = Working;

    fn index(&self, formula: WorkingId) -> &Working {
        &self.formulas[formula]
    }
}

impl std::ops::IndexMut<WorkingId> for Arena<'_> {
    fn index_mut(&mut self, formula: WorkingId) -> &mut Working {
        &mut self.formulas[formula]
    }
}

impl Working {
    /// `¬⁴(∃ε true ∧ children)`
    pub fn around(children: Vec<WorkingId>) -> Working {
        Working { index: 4, children, ..Working::default() }
    }

    pub fn size(&self) -> usize {
        1 + self.bound.len() + self.basic.size() + self.children.len()
    }

    /// Whether it is `¬⁵(∃ȳ b)`.
    pub fn is_final_leaf(&self) -> bool {
        self.index == 5 && self.children.is_empty()
    }
}

impl<'a> Arena<'a> {
    pub fn new(signature: &'a Signature) -> Self {
        Arena {
            signature,
            variables: IdVec::default(),
            formulas: IdVec::default(),
            work: Cell::new(0),
        }
    }

    /// A variable that is greater than all before it.
    pub fn variable(&mut self, name: Name, sort: SortId) -> Var {
        self.variables.push((name, sort))
    }

    pub fn sort(&self, u: Var) -> &'a Sort {
        self.signature.sort(self.variables[u].1)
    }

    /// Counts work. `None` once there has been too much: the trace stops there, so a rule that gets
    /// `None` may leave its formula half rewritten.
    pub fn spend(&self, size: usize) -> Option<()> {
        self.work.set(self.work.get() + size);
        if self.is_exhausted() { None } else { Some(()) }
    }

    pub fn is_exhausted(&self) -> bool {
        self.work.get() > MOST_WORK
    }

    pub fn add(&mut self, formula: Working) -> WorkingId {
        self.spend(formula.size());
        self.formulas.push(formula)
    }

    /// The formula, if it starts with `¬ᵏ` for this `index`.
    pub fn indexed(&mut self, formula: WorkingId, index: u8) -> Option<&mut Working> {
        Some(&mut self[formula]).filter(|formula| formula.index == index)
    }

    /// The paper's `*`: adds `formula` with new quantified variables, so that each is greater than
    /// all that are free around it (section 4.1). Every negation inside it becomes `¬⁰`.
    pub fn add_renamed(&mut self, formula: &Working) -> Option<WorkingId> {
        (!self.is_exhausted()).then(|| self.copy(formula, formula.index, &mut FxHashMap::default()))
    }

    fn copy(&mut self, formula: &Working, index: u8, new: &mut FxHashMap<Var, Var>) -> WorkingId {
        let mut bound = formula.bound.clone();
        // Among themselves they keep their order, so what was solved stays solved.
        bound.sort_unstable();
        for x in &mut bound {
            let renamed = self.variables.push(self.variables[*x].clone());
            new.insert(std::mem::replace(x, renamed), renamed);
        }
        let rename = |u| new.get(&u).copied().unwrap_or(u);
        let basic = formula.basic.atoms.iter().map(|atom| atom.renamed(rename)).collect();
        let copy = |&child: &WorkingId| deep(|| self.copy(&self[child].clone(), 0, new));
        let children = formula.children.iter().map(copy).collect();
        self.add(Working { index, bound, basic, children })
    }
}
