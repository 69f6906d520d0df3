//! Sorts the conjuncts of a body by the bound variables that they share.

use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use super::matching::Matches;
use crate::logic::{FxIndexMap, Id, Node, NodeId, Ref, closure};
use crate::normalize::Body;

/// One conjunct of a body.
#[derive(Clone, Copy)]
pub(super) enum Member {
    Equation(Ref, Ref),
    Finite(Ref),
    Part(usize),
}

/// Conjuncts of a body, under `∃ bound`.
pub(super) struct QuantifierBlock {
    pub members: Vec<Member>,
    pub parameters: Vec<NodeId>,
    pub bound: Vec<NodeId>,
}

impl QuantifierBlock {
    /// The block as a formula for the engine.
    pub fn as_body<'a>(&self, body: &Body<'a>) -> Body<'a> {
        let (mut equations, mut finite, mut parts) = (Vec::new(), Vec::new(), Vec::new());
        for &member in &self.members {
            match member {
                Member::Equation(left, right) => equations.push((left, right)),
                Member::Finite(term) => finite.push(term),
                Member::Part(position) => parts.push(body.parts[position].clone()),
            }
        }
        Body {
            graph: body.graph.clone(),
            parameters: self.parameters.clone().into(),
            equations: equations.into(),
            finite: finite.into(),
            parts: parts.into(),
            ..*body
        }
    }
}

pub(super) fn terms_of(body: &Body, member: Member) -> SmallVec<[Ref; 4]> {
    match member {
        Member::Equation(left, right) => [left, right].into_iter().collect(),
        Member::Finite(term) => [term].into_iter().collect(),
        Member::Part(position) => body.parts[position].args.clone(),
    }
}

/// Sorts `members` into blocks that share no unknown variable.
pub(super) fn blocks(body: &Body, matches: &Matches, members: Vec<Member>) -> Vec<QuantifierBlock> {
    let (graph, count) = (&body.graph, body.graph.nodes.len());
    let nodes = |member| terms_of(body, member).into_iter().filter_map(Ref::node);
    let is_unknown = |node: &NodeId| matches.terms[*node].is_none();
    let below = |node| graph.children(node).iter().filter_map(|child| child.node());
    // The members are numbered after the nodes.
    let mut linked = UnionFind::<usize>::new(count + members.len());
    for node in graph.ids().filter(is_unknown) {
        below(node)
            .filter(is_unknown)
            .for_each(|child| _ = linked.union(node.index(), child.index()));
    }
    for (number, &member) in (count..).zip(&members) {
        nodes(member).filter(is_unknown).for_each(|node| _ = linked.union(number, node.index()));
    }
    let mut sorted: FxIndexMap<usize, Vec<Member>> = FxIndexMap::default();
    (count..)
        .zip(members)
        .for_each(|(number, own)| sorted.entry(linked.find_mut(number)).or_default().push(own));
    let block = |members: Vec<Member>| {
        let roots = members.iter().flat_map(|&member| nodes(member));
        let mut leaves = closure(roots, |node, found| found.extend(below(node)));
        leaves.retain(|&node| matches!(graph.node(node), Node::Leaf { .. }));
        let (bound, parameters) = leaves.into_iter().partition(is_unknown);
        QuantifierBlock { members, parameters, bound }
    };
    sorted.into_values().map(block).collect()
}
