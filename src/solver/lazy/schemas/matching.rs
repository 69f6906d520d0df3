//! Term graphs, patterns and solved forms as formulas of the [`Dag`].
//!
//! `∃u v. y = cons(u, v) ∧ F` needs no search: it is "y is a cons", and F at the fields of y.

use rustc_hash::FxHashMap;

use super::dag::{Dag, Prop, TreeId};
use crate::limits::{deep, spend};
use crate::logic::{Graph, Ground, GroundId, Id, IdVec, Node, NodeId, Ref, Referent};
use crate::solver::forms::Form;
use crate::solver::store::{Pattern, Slot};

/// The term that each node of one graph stands for, as far as that is known.
pub(crate) struct Matches<'g> {
    pub graph: &'g Graph,
    pub terms: IdVec<NodeId, Option<TreeId>>,
    /// What must hold for the nodes to stand for those terms.
    pub conditions: Vec<Prop>,
    /// The last attempt in which each node was found to have an unknown leaf.
    failed: IdVec<NodeId, u32>,
    attempt: u32,
}

impl<'g> Matches<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        let count = graph.nodes.len();
        spend(count);
        let (terms, failed) = (IdVec::filled(count, None), IdVec::filled(count, 0));
        Matches { graph, terms, conditions: Vec::new(), failed, attempt: 1 }
    }

    /// Lets terms be built again that could not be before.
    pub fn retry(&mut self) {
        self.attempt += 1;
    }
}

/// A [`Dag`] that can read the engine's terms.
pub(crate) struct Reader<'a> {
    pub dag: Dag<'a>,
    ground: &'a Ground,
    copies: FxHashMap<GroundId, TreeId>,
}

impl<'a> Reader<'a> {
    pub fn new(dag: Dag<'a>, ground: &'a Ground) -> Self {
        Reader { dag, ground, copies: FxHashMap::default() }
    }

    pub fn ground(&mut self, id: GroundId) -> TreeId {
        if let Some(&copy) = self.copies.get(&id) {
            return copy;
        }
        let term = self.ground.get(id);
        let args = term.args.iter().filter_map(|arg| match arg.term() {
            Referent::Ground(arg) => Some(self.ground(arg)),
            Referent::Node(_) => None,
        });
        let args = deep(|| args.collect());
        let copy = self.dag.app(term.symbol, args);
        *self.copies.entry(id).or_insert(copy)
    }

    /// `term`, if all its leaves are known. The graph has no cycle.
    pub fn build(&mut self, matches: &mut Matches, term: Ref) -> Option<TreeId> {
        let node = match term.term() {
            Referent::Ground(id) => return Some(self.ground(id)),
            Referent::Node(node) => node,
        };
        if let (None, Node::App { symbol, .. }) = (matches.terms[node], matches.graph.node(node))
            && std::mem::replace(&mut matches.failed[node], matches.attempt) != matches.attempt
        {
            let children = matches.graph.children(node);
            let args = deep(|| {
                children.iter().map(|&arg| self.build(matches, arg)).collect::<Option<_>>()
            })?;
            matches.terms[node] = Some(self.dag.app(symbol, args));
        }
        matches.terms[node]
    }

    /// Makes `term` stand for `value`, and so all its nodes for fields of that.
    pub fn bind(&mut self, matches: &mut Matches, term: Ref, value: TreeId) {
        let mut pending = vec![(term, value)];
        while let Some((term, value)) = pending.pop() {
            let condition = match term.node().filter(|&node| matches.terms[node].is_none()) {
                None => self.build(matches, term).map(|known| self.dag.equal(value, known)),
                Some(node) => {
                    matches.terms[node] = Some(value);
                    match matches.graph.node(node) {
                        Node::Leaf { finite, .. } => finite.then(|| self.dag.finite(value)),
                        Node::App { symbol, .. } => {
                            let fields = self.dag.fields(symbol, value);
                            let children = matches.graph.children(node).iter().copied();
                            pending.extend(children.zip(fields).rev());
                            Some(self.dag.is(symbol, value))
                        }
                    }
                }
            };
            matches.conditions.extend(condition);
        }
    }

    fn matched<'g>(&mut self, pattern: &'g Pattern, slot: impl Fn(Slot) -> TreeId) -> Matches<'g> {
        let mut matches = Matches::new(pattern.graph());
        for &(root, term) in &pattern.roots {
            self.bind(&mut matches, term, slot(root));
        }
        matches
    }

    /// `pattern`, where `slot` gives the term for each of its variables.
    pub fn pattern(&mut self, pattern: &Pattern, slot: impl Fn(Slot) -> TreeId) -> Prop {
        let conditions = self.matched(pattern, slot).conditions;
        self.dag.all(conditions)
    }

    /// `form`, where `outer` gives the term for each variable of its context.
    pub fn form(&mut self, form: &Form, outer: impl Fn(NodeId) -> TreeId) -> Prop {
        let Matches { terms, mut conditions, .. } =
            self.matched(&form.pattern, |slot| outer(slot.node()));
        let slot = |slot: Slot| match slot.is_local() {
            true => terms[slot.node()].expect("a pattern's roots reach every node"),
            false => outer(slot.node()),
        };
        conditions.extend(form.holes().iter().map(|hole| !self.pattern(hole, slot)));
        self.dag.all(conditions)
    }

    /// The disjunction of `forms`, whose variables are numbered like `terms`.
    pub fn forms(&mut self, forms: &[Form], terms: &[TreeId]) -> Prop {
        let forms: Vec<Prop> =
            forms.iter().map(|form| self.form(form, |leaf| terms[leaf.index()])).collect();
        self.dag.any(forms)
    }
}
