//! From a model of a schema on known arguments to a substitution for its bound variables.
//!
//! Any substitution gives a sound instance. This one makes the schema true on those arguments, and
//! on as many others as it can: it solves the model's equations, and where they leave a variable
//! open, it asks only what rule 15 can promise, that the variable avoids its holes.

use rustc_hash::FxHashMap;

use super::clauses::Clauses;
use super::repair::{duties, repair};
use super::schemas::{Dag, Prop, PropData, Substitution, TreeId, TreeIds, Unknowns, VariableKind};
use super::valuation::Valuation;
use crate::limits::{Budget, deep};
use crate::logic::{FxIndexMap, Node, NodeId, Ref, SortId};

/// A model of a schema's matrix, where the parameters are known.
pub(super) struct Example<'s, 'a> {
    pub clauses: &'s Clauses<'a>,
    pub valuation: &'s Valuation,
    pub atoms: &'s [Prop],
    pub matrix: Prop,
    pub parameters: &'s [TreeId],
    pub bound: &'s [TreeId],
    pub budget: &'s Budget,
}

struct Generalisation<'s, 'a> {
    example: &'s Example<'s, 'a>,
    dag: &'s mut Dag<'a>,
    unknowns: &'s Unknowns,
    /// A way down from the parameters to each node of the arguments.
    paths: &'s FxIndexMap<NodeId, TreeId>,
    /// The terms that each value of an open term must differ from.
    holes: FxHashMap<NodeId, Vec<TreeId>>,
    /// Whether it must be sure to fit the example's arguments, at the price of fitting few others.
    is_literal: bool,
    /// `None` while a value's term is being made.
    terms: FxHashMap<NodeId, Option<TreeId>>,
    helpers: Vec<TreeId>,
    /// The helpers that are open, with their values.
    chosen: Vec<(TreeId, NodeId)>,
    facts: Vec<Prop>,
}

impl<'a> Example<'_, 'a> {
    /// A general substitution, and a literal one. `defined` is for [`repair`].
    pub fn substitutions(&self, dag: &mut Dag<'a>, defined: &mut Vec<bool>) -> [Substitution; 2] {
        let (unknowns, paths) = (&Unknowns::solve(dag, self.atoms), &self.paths(dag));
        let holes = self.holes(dag);
        let is_open = |own: &TreeId| {
            self.valuation.open.contains_key(own)
                && !unknowns.solved.contains_key(own)
                && self.valuation.value(*own).is_some_and(|value| !holes.contains_key(&value))
        };
        let open: Vec<bool> = self.bound.iter().map(is_open).collect();
        [false, true].map(|is_literal| {
            let (terms, helpers, chosen, facts) = Default::default();
            let holes = holes.clone();
            let mut this = Generalisation {
                example: self,
                dag,
                unknowns,
                paths,
                holes,
                is_literal,
                terms,
                helpers,
                chosen,
                facts,
            };
            let values = self.bound.iter().filter_map(|&own| this.term(own, None)).collect();
            this.avoid_holes();
            let mut found =
                Substitution { values, facts: this.dag.all(this.facts), helpers: this.helpers };
            if !is_literal && (defined.is_empty() || defined.contains(&true)) {
                let duties = duties(dag, &found, self.bound, &open, self.matrix);
                repair(dag, &mut found, self.bound, duties, defined, self.budget);
            }
            found
        })
    }

    fn paths(&self, dag: &mut Dag) -> FxIndexMap<NodeId, TreeId> {
        let (arguments, mut paths, mut next) = (&self.clauses.arguments, FxIndexMap::default(), 0);
        let reach = |paths: &mut FxIndexMap<_, _>, (term, path): (&Ref, TreeId)| {
            term.node().into_iter().for_each(|node| _ = paths.entry(node).or_insert(path));
        };
        arguments
            .roots
            .iter()
            .zip(self.parameters.iter().copied())
            .for_each(|pair| reach(&mut paths, pair));
        while let Some((&node, &path)) = paths.get_index(next) {
            if let Node::App { symbol, .. } = arguments.graph.node(node) {
                let children = arguments.graph.children(node).iter();
                children.zip(dag.fields(symbol, path)).for_each(|pair| reach(&mut paths, pair));
            }
            next += 1;
        }
        paths
    }

    fn holes(&self, dag: &Dag) -> FxHashMap<NodeId, Vec<TreeId>> {
        let mut holes: FxHashMap<NodeId, Vec<TreeId>> = FxHashMap::default();
        for &atom in self.atoms.iter().filter(|atom| !atom.is_positive()) {
            let PropData::Equal(left, right) = *dag.prop(atom) else { continue };
            for (own, other) in [(left, right), (right, left)] {
                let value =
                    self.valuation.value(own).filter(|_| self.valuation.open.contains_key(&own));
                value.into_iter().for_each(|value| holes.entry(value).or_default().push(other));
            }
        }
        holes
    }
}

impl Generalisation<'_, '_> {
    /// A term over parameters and helpers for `tree`, whose `value` may be given.
    fn term(&mut self, tree: TreeId, value: Option<NodeId>) -> Option<TreeId> {
        let valuation = self.example.valuation;
        if self.dag.is_given(tree) {
            return Some(tree);
        } else if let Some(&solved) = self.unknowns.solved.get(&tree) {
            return Some(solved);
        }
        let value = value.or(valuation.value(tree))?;
        if let Some(&constructor) = self.unknowns.constructors.get(&tree) {
            let values = valuation.graph.children(value).iter().map(|child| child.node());
            let fields = self.dag.fields(constructor, tree).into_iter().zip(values);
            let args = deep(|| {
                fields.map(|(field, value)| self.term(field, value)).collect::<Option<_>>()
            })?;
            return Some(self.dag.app(constructor, args));
        }
        let sort = self.dag.sort(tree);
        let is_closed = self.dag.signature.sort(sort).is_closed();
        match valuation.open.get(&tree) {
            _ if self.terms.contains_key(&value) => {}
            Some(&finite) if !is_closed && !valuation.origins.contains_key(&value) => {
                return Some(self.choose(value, sort, finite.or(self.is_literal.then_some(true))));
            }
            Some(&finite) if is_closed && !self.is_literal && self.holes.contains_key(&value) => {
                return Some(self.choose(value, sort, finite));
            }
            _ => {}
        }
        Some(self.quote(value, sort))
    }

    fn helper(&mut self, kind: VariableKind, sort: SortId) -> TreeId {
        let helper = self.dag.variable(kind, self.helpers.len(), sort);
        self.helpers.push(helper);
        helper
    }

    /// A helper in place of `value`. Its sort has infinitely many values that are as `finite`.
    fn choose(&mut self, value: NodeId, sort: SortId, finite: Option<bool>) -> TreeId {
        let is_closed = self.dag.signature.sort(sort).is_closed();
        let helper = self
            .helper(if is_closed { VariableKind::Helper } else { VariableKind::Stranger }, sort);
        self.facts.extend(finite.map(|finite| self.dag.finite(helper).negated_if(!finite)));
        self.terms.insert(value, Some(helper));
        self.chosen.push((helper, value));
        helper
    }

    /// A term for a value that no equation accounts for.
    fn quote(&mut self, value: NodeId, sort: SortId) -> TreeId {
        let (valuation, signature) = (self.example.valuation, self.dag.signature);
        let path = valuation.origins.get(&value).map(|origin| self.paths[origin]);
        let symbol = match (self.terms.get(&value), valuation.graph.node(value), path) {
            (Some(&Some(term)), ..) => return term,
            // The value lies below itself, and is the one solution of its equation.
            (Some(None), ..) => {
                let helper = self.helper(VariableKind::Helper, sort);
                self.terms.insert(value, Some(helper));
                return helper;
            }
            (_, Node::App { symbol, args }, _) if path.is_none() || args.range().is_empty() => {
                symbol
            }
            (.., Some(path)) => return path,
            (_, node, _) => {
                let finite = matches!(node, Node::Leaf { finite: true, .. });
                return self.choose(value, sort, (!finite || self.is_literal).then_some(finite));
            }
        };
        self.terms.insert(value, None);
        let children = valuation.graph.children(value).iter().filter_map(|child| child.node());
        let fields = children.zip(&signature.symbol(symbol).fields);
        let args: TreeIds = deep(|| fields.map(|(child, &sort)| self.quote(child, sort)).collect());
        let built = self.dag.app(symbol, args);
        let term = *self.terms.entry(value).or_default().get_or_insert(built);
        self.facts.push(self.dag.equal(term, built));
        term
    }

    /// Rule 15: with infinitely many values to choose from, all disequations can be met at once.
    fn avoid_holes(&mut self) {
        let mut next = 0;
        while let Some(&(helper, value)) = self.chosen.get(next) {
            let holes = self.holes.remove(&value).unwrap_or_default();
            let mut others: Vec<TreeId> =
                holes.into_iter().filter_map(|own| self.term(own, None)).collect();
            others.extend(self.paths.values().filter(|_| self.is_literal));
            others
                .retain(|&other| other != helper && self.dag.sort(other) == self.dag.sort(helper));
            for other in others {
                self.facts.push(!self.dag.equal(helper, other));
            }
            next += 1;
        }
    }
}
