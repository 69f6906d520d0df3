//! Solves true atoms for the unknowns in them, as terms over the parameters.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::dag::{Dag, Prop, PropData, TreeData, TreeId, TreeIds};
use crate::limits::spend;
use crate::logic::SymbolId;

/// What some atoms say of the terms that have an unknown.
#[derive(Default)]
pub(crate) struct Unknowns {
    /// Each such term is equal to this one, which has none.
    pub solved: FxHashMap<TreeId, TreeId>,
    pub constructors: FxHashMap<TreeId, SymbolId>,
    /// The terms that each is equated with, and its fields.
    neighbours: FxHashMap<TreeId, SmallVec<[TreeId; 2]>>,
    linked: FxHashSet<TreeId>,
}

impl Unknowns {
    /// Negated atoms and other formulas among `facts` are passed over.
    pub fn solve(dag: &mut Dag, facts: &[Prop]) -> Self {
        let (mut this, mut queue, mut built) = (Unknowns::default(), VecDeque::new(), Vec::new());
        spend(facts.len());
        for &fact in facts.iter().filter(|&&fact| fact.is_positive() && dag.has_unknown(fact)) {
            match *dag.prop(fact) {
                PropData::Is(constructor, tree) => {
                    this.constructors.insert(tree, constructor);
                    this.link(dag, tree);
                    built.push(tree);
                }
                PropData::Equal(left, right) => {
                    for (from, to) in [(left, right), (right, left)] {
                        if dag.is_given(from) {
                            queue.push_back((to, from));
                        } else {
                            this.neighbours.entry(from).or_default().push(to);
                            this.link(dag, from);
                        }
                    }
                }
                _ => {}
            }
        }
        // Equations go first: `x = y` says more than that `x` is some constant.
        this.propagate(dag, &mut queue);
        for tree in built {
            queue.extend(this.rebuilt(dag, tree).map(|value| (tree, value)));
            this.propagate(dag, &mut queue);
        }
        this
    }

    /// Makes each field on the way to `tree` known to the term that it is a field of.
    fn link(&mut self, dag: &Dag, mut tree: TreeId) {
        while let TreeData::Field(constructor, _, whole) = *dag.tree(tree)
            && self.linked.insert(tree)
        {
            self.neighbours.entry(whole).or_default().push(tree);
            if dag.signature.sort(dag.sort(whole)).constructors.len() == 1 {
                self.constructors.insert(whole, constructor);
            }
            tree = whole;
        }
    }

    fn propagate(&mut self, dag: &mut Dag, queue: &mut VecDeque<(TreeId, TreeId)>) {
        while let Some((tree, value)) = queue.pop_front() {
            if dag.is_given(tree) || self.solved.contains_key(&tree) {
                continue;
            }
            self.solved.insert(tree, value);
            for other in self.neighbours.remove(&tree).unwrap_or_default() {
                queue.push_back(match *dag.tree(other) {
                    TreeData::Field(constructor, position, whole) if whole == tree => {
                        (other, dag.field(constructor, position as usize, value))
                    }
                    _ => (other, value),
                });
            }
            if let TreeData::Field(.., whole) = *dag.tree(tree) {
                queue.extend(self.rebuilt(dag, whole).map(|value| (whole, value)));
            }
        }
    }

    /// `tree`, from its constructor and fields, if those are known and it is not.
    fn rebuilt(&self, dag: &mut Dag, tree: TreeId) -> Option<TreeId> {
        let constructor =
            *self.constructors.get(&tree).filter(|_| !self.solved.contains_key(&tree))?;
        let arity = dag.signature.symbol(constructor).fields.len();
        let value = |position| {
            let field = dag.field(constructor, position, tree);
            if dag.is_given(field) { Some(field) } else { self.solved.get(&field).copied() }
        };
        let args: TreeIds = (0..arity).map(value).collect::<Option<_>>()?;
        Some(dag.app(constructor, args))
    }
}
