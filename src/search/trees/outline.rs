//! Reads the trees at some places off a model, and adds the clauses that it turns out to lack.

use batsat::Lit;
use rustc_hash::FxHashMap;

use super::places::{Places, Spot};
use crate::limits::spend;
use crate::logic::{
    FxIndexSet, Graph, Id, IdVec, Infinite, MANY, NodeId, Ref, SymbolId, components,
};
use crate::search::node::ENode;

/// The trees at some places, as far as the model fixes them. Unless two places are of one small
/// enumeration, they can be told apart if they have different nodes, by a choice for each leaf.
#[derive(Default)]
pub(crate) struct Outline {
    pub graph: Graph,
    /// The node of each place that was asked for.
    pub roots: Vec<NodeId>,
    /// For each node, whether the model says that it is finite.
    pub finite: IdVec<NodeId, Option<bool>>,
}

/// A place for each class, with the case that it is in.
struct Occupant {
    spot: Spot,
    case: Option<(SymbolId, Lit)>,
    fields: Vec<Spot>,
}

impl Places<'_> {
    /// The trees at `roots` in the model. `None` if there are no such trees, and then there are
    /// new clauses.
    pub fn read(&mut self, roots: &[Spot]) -> Option<Outline> {
        let (mut outline, mut members) = (Outline::default(), Vec::new());
        let (leaders, mut reached) = (self.leaders(), FxIndexSet::default());
        let node_of = |this: &Self, reached: &mut FxIndexSet<Spot>, spot: Spot| {
            let class = this.spots[spot].node.map(|node| this.search.model().root(node));
            NodeId::new(reached.insert_full(class.map_or(spot, |class| leaders[&class])).0)
        };
        outline.roots = roots.iter().map(|&root| node_of(self, &mut reached, root)).collect();
        while let Some(&spot) = reached.get_index(members.len()) {
            // The case is there already, so naming its fields leaves the model as it is.
            let case = self.case(spot);
            let fields = case.map_or(Vec::new(), |(constructor, _)| self.fields(spot, constructor));
            let args: Vec<Ref> =
                fields.iter().map(|&field| node_of(self, &mut reached, field).into()).collect();
            let finite = self.spots[spot].finite.map(|finite| self.search.holds(finite));
            match case {
                Some((constructor, _)) => outline.graph.add_app(constructor, &args),
                None => outline.graph.add_leaf(self.spots[spot].sort, finite != Some(false)),
            };
            outline.finite.push(finite);
            members.push(Occupant { spot, case, fields });
        }
        spend(members.len());
        let is_mended =
            self.forbid_cycles(&outline, &members) | self.split_scarce(&outline, &members);
        (!is_mended).then_some(outline)
    }

    fn case(&self, spot: Spot) -> Option<(SymbolId, Lit)> {
        self.spots[spot].cases.iter().copied().find(|&(_, literal)| self.search.holds(literal))
    }

    /// A place of each class, which is in a case if any is.
    fn leaders(&self) -> FxHashMap<ENode, Spot> {
        let mut leaders = FxHashMap::default();
        spend(self.spots.len() / 4);
        for spot in self.spots.ids() {
            let Some(node) = self.spots[spot].node else { continue };
            let leader = leaders.entry(self.search.model().root(node)).or_insert(spot);
            if *leader != spot && self.case(*leader).is_none() && self.case(spot).is_some() {
                *leader = spot;
            }
        }
        leaders
    }

    /// Rule 9: a clause against each cycle of finite places.
    fn forbid_cycles(&mut self, outline: &Outline, members: &[Occupant]) -> bool {
        let finite = outline.graph.ids().filter(|&node| outline.finite[node] == Some(true));
        let edges = |node: NodeId| {
            let children = outline.graph.children(node).iter().filter_map(|child| child.node());
            children.map(move |child| (node.index(), child.index()))
        };
        let all: Vec<(usize, usize)> = finite.flat_map(edges).collect();
        if all.is_empty() {
            return false;
        }
        let mut tangles = components(members.len(), all);
        tangles.retain(|tangle| tangle.is_cycle);
        for tangle in &tangles {
            // Each member leads to another, so there is a cycle among these steps.
            let (mut clause, mut next) = (Vec::new(), Some(tangle.members[0]));
            let mut seen = FxIndexSet::default();
            while let Some(at) = next.filter(|&at| seen.insert(at)) {
                let Occupant { spot, case, fields } = &members[at];
                let mut steps = edges(NodeId::new(at)).map(|(_, to)| to).zip(fields);
                let step = steps.find(|(to, _)| tangle.members.binary_search(to).is_ok());
                clause.extend(case.map(|(_, literal)| !literal));
                clause.push(!self.finite(*spot));
                clause.extend(step.map(|(to, &field)| !self.equal(field, members[to].spot)));
                next = step.map(|(to, _)| to);
            }
            self.search.add_clause(clause);
        }
        !tangles.is_empty()
    }

    /// Splits the compared leaves whose sorts have only finitely many values of the right kind.
    fn split_scarce(&mut self, outline: &Outline, members: &[Occupant]) -> bool {
        let mut is_split = false;
        for (&Occupant { spot, case, .. }, &finite) in members.iter().zip(outline.finite.iter()) {
            let census = &self.signature.sort(self.spots[spot].sort).census;
            let is_scarce = match finite {
                None => census.values < MANY,
                Some(true) => census.finite_values < MANY,
                Some(false) => census.infinite_values == Infinite::Few,
            };
            if case.is_some() || self.spots[spot].node.is_none() || !is_scarce {
                continue;
            } else if finite == Some(false) && census.recursive {
                self.equate_if_infinite(spot);
            } else {
                self.split(spot);
            }
            is_split = true;
        }
        is_split
    }

    /// For a recursive sort with one infinite value, where splitting alone would never end.
    fn equate_if_infinite(&mut self, spot: Spot) {
        let sort = self.spots[spot].sort;
        if !self.only.contains_key(&sort) {
            let endless = self.variable(sort);
            let finite = self.finite(endless);
            self.search.add_clause([!finite]);
            self.split(endless);
            self.only.insert(sort, endless);
        }
        let clause = [self.finite(spot), self.equal(spot, self.only[&sort])];
        self.search.add_clause(clause);
    }
}
