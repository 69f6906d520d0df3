//! Values of closed sorts, for the leaves that a model leaves open.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::limits::{deep, spend};
use crate::logic::{Census, Graph, Id, MANY, Node, NodeId, Ref, Signature, SortId, SymbolId};

pub(super) struct Sampler<'a> {
    signature: &'a Signature,
    pub graph: Graph,
    simplest: FxHashMap<(SortId, bool), NodeId>,
    state: u64,
    /// With no more depth left than this, any constructor is drawn.
    tail: u32,
}

impl<'a> Sampler<'a> {
    pub fn new(signature: &'a Signature, graph: Graph) -> Self {
        Sampler { signature, graph, simplest: FxHashMap::default(), state: 0, tail: 0 }
    }

    /// Gives `leaf` a value, which is `finite` or not if that is given. With `variant` 0 it is the
    /// simplest, and otherwise a random one of about that depth.
    pub fn fill(&mut self, leaf: NodeId, sort: SortId, finite: Option<bool>, variant: u32) {
        (self.state, self.tail) = (variant.into(), variant / 2);
        let value = self.random(sort, finite, variant);
        if let Node::App { symbol, .. } = self.graph.node(value) {
            // No two nodes may share their list of arguments.
            let args = self.graph.children(value).to_vec();
            self.graph.add_app(symbol, &args);
            self.graph.nodes.swap_remove(leaf.index());
        }
    }

    fn census(&self, sort: SortId) -> &'a Census {
        &self.signature.sort(sort).census
    }

    fn draw<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        self.state =
            self.state.wrapping_add(FxBuildHasher.hash_one((self.state, choices.len())) | 1);
        choices.get((self.state >> 24) as usize % choices.len().max(1)).copied()
    }

    fn random(&mut self, sort: SortId, finite: Option<bool>, depth: u32) -> NodeId {
        spend(1);
        let signature = self.signature;
        let fields = |constructor: SymbolId| &signature.symbol(constructor).fields[..];
        let count = |field: &SortId| match (finite, &signature.sort(*field).census) {
            (Some(true), census) => census.finite_values,
            (_, census) => census.values,
        };
        let is_endless = |field: &SortId| signature.sort(*field).census.has_infinite();
        let mut usable = signature.sort(sort).constructors.clone();
        usable.retain(|&own| match finite {
            Some(false) => fields(own).iter().any(is_endless),
            _ => fields(own).iter().all(|field| count(field) > 0),
        });
        // Where there are infinitely many values, they are below these. But if nothing else were ever
        // drawn, every value might be the one tree that goes round for ever.
        if depth > self.tail
            && usable.iter().any(|&own| fields(own).iter().any(|field| count(field) == MANY))
        {
            usable.retain(|&own| fields(own).iter().any(|field| count(field) == MANY));
        }
        let constructor = match self.draw(&usable) {
            Some(constructor) if depth > 0 && self.census(sort).values > 1 => constructor,
            _ => return self.simplest(sort, finite == Some(false)),
        };
        let fields = fields(constructor);
        let among = |test: &dyn Fn(&SortId) -> bool| -> Vec<usize> {
            (0..fields.len()).filter(|&at| test(&fields[at])).collect()
        };
        let (deepest, endless) =
            (self.draw(&among(&|own| count(own) == MANY)), self.draw(&among(&is_endless)));
        let field = |(at, &field): (usize, &SortId)| {
            let finite = finite.filter(|&finite| finite || endless == Some(at));
            let is_shallow = deepest != Some(at) && self.census(field).values == MANY;
            Ref::from(self.random(
                field,
                finite,
                if is_shallow { 1.min(depth - 1) } else { depth - 1 },
            ))
        };
        let args: Vec<Ref> = deep(|| fields.iter().enumerate().map(field).collect());
        self.graph.add_app(constructor, &args)
    }

    fn simplest(&mut self, sort: SortId, infinite: bool) -> NodeId {
        let census = self.census(sort);
        let (constructor, endless) = match (census.only_value, census.endless, census.simplest) {
            (Some(value), ..) => (value, None),
            (_, Some((constructor, field)), _) if infinite => (constructor, Some(field)),
            (.., Some(constructor)) => (constructor, None),
            _ => return self.graph.add_leaf(sort, !infinite),
        };
        if let Some(&value) = self.simplest.get(&(sort, infinite)) {
            return value;
        }
        let (fields, start) = (&self.signature.symbol(constructor).fields, self.graph.args.len());
        let value = self.graph.add_app(constructor, &vec![NodeId::new(0).into(); fields.len()]);
        self.simplest.insert((sort, infinite), value);
        for (position, &field) in fields.iter().enumerate() {
            let part = deep(|| self.simplest(field, endless == Some(position)));
            self.graph.args[start + position] = part.into();
        }
        value
    }
}
