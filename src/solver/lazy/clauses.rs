//! Formulas to clauses, in one search. What the known arguments decide is left out.

use batsat::Lit;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::schemas::{Dag, Prop, PropData, TreeData, TreeId, VariableKind};
use crate::limits::{deep, spend};
use crate::logic::{IdVec, Node, NodeId, Signature};
use crate::search::{Places, Spot};
use crate::solver::store::Snapshot;

/// What a model's truth rests on.
#[derive(Default)]
pub(super) struct Justification {
    /// Tests, equations and `finite`, with their signs.
    pub atoms: Vec<Prop>,
    pub calls: Vec<Prop>,
}

pub(super) struct Clauses<'a> {
    pub places: Places<'a>,
    /// The values of the parameters that have one. Its graph is minimal, and has no ground term. A
    /// leaf is a tree whose symbol no formula has, and is infinite unless it is `finite`.
    pub arguments: Snapshot,
    finite: Option<IdVec<NodeId, bool>>,
    /// A literal that implies the formula.
    literals: FxHashMap<Prop, Lit>,
    /// The variables that stand for a formula, and for its negation too once that is wanted.
    gates: FxHashMap<Prop, Lit>,
    spots: FxHashMap<TreeId, Spot>,
    pub known_spots: IdVec<NodeId, Option<Spot>>,
    /// The calls that have got a literal since this was emptied, with the sign that it implies.
    pub new_calls: Vec<Prop>,
    /// All tests, equations and `finite` that have one.
    pub atoms: Vec<Prop>,
}

impl<'a> Clauses<'a> {
    pub fn new(signature: &'a Signature, arguments: Snapshot) -> Self {
        let (finite, literals, gates, spots, new_calls, atoms) = Default::default();
        let known_spots = IdVec::filled(arguments.graph.nodes.len(), None);
        let places = Places::new(signature);
        Clauses { places, arguments, finite, literals, gates, spots, known_spots, new_calls, atoms }
    }

    /// The node of `arguments` that is the value of a parameter, or of a field below one.
    pub fn known(&self, dag: &Dag, tree: TreeId) -> Option<NodeId> {
        match *dag.tree(tree) {
            _ if self.arguments.roots.is_empty() || !dag.is_given(tree) => None,
            TreeData::Variable(_, number) => self.arguments.roots[number as usize].node(),
            TreeData::Field(constructor, position, whole) => {
                let (whole, graph) = (deep(|| self.known(dag, whole))?, &self.arguments.graph);
                spend(1);
                match graph.node(whole) {
                    Node::App { symbol, .. } if symbol == constructor => {
                        graph.children(whole)[position as usize].node()
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn is_finite(&mut self, dag: &Dag, node: NodeId) -> bool {
        let graph = &self.arguments.graph;
        self.finite.get_or_insert_with(|| graph.finite_nodes(dag.signature))[node]
    }

    fn known_spot(&mut self, dag: &Dag, node: NodeId) -> Spot {
        if let Some(spot) = self.known_spots[node] {
            return spot;
        }
        match self.arguments.graph.node(node) {
            Node::Leaf { sort, finite } => {
                *self.known_spots[node].insert(self.places.stranger(sort, Some(finite)))
            }
            Node::App { symbol, .. } => {
                let spot = self.places.variable(dag.signature.symbol(symbol).sort);
                self.known_spots[node] = Some(spot);
                let children = self.arguments.graph.children(node).to_vec();
                let children = children.into_iter().filter_map(|child| child.node());
                let fields: Vec<Spot> =
                    deep(|| children.map(|own| self.known_spot(dag, own)).collect());
                self.places.build(spot, symbol, &fields);
                spot
            }
        }
    }

    /// The place of `tree`, if any clause is about it.
    pub fn existing_spot(&self, tree: TreeId) -> Option<Spot> {
        self.spots.get(&tree).copied()
    }

    pub fn spot(&mut self, dag: &Dag, tree: TreeId) -> Spot {
        if let Some(spot) = self.existing_spot(tree) {
            return spot;
        }
        let is_stranger =
            |own| matches!(dag.tree(own), TreeData::Variable(VariableKind::Stranger, _));
        let spot = deep(|| match (self.known(dag, tree), dag.tree(tree)) {
            (Some(node), _) => self.known_spot(dag, node),
            (_, &TreeData::Field(constructor, position, whole)) => {
                let whole = self.spot(dag, whole);
                self.places.field(whole, constructor, position)
            }
            (_, TreeData::App(symbol, args)) => {
                let fields: Vec<Spot> = args.iter().map(|&arg| self.spot(dag, arg)).collect();
                let spot = self.places.variable(dag.sort(tree));
                self.places.build(spot, *symbol, &fields);
                spot
            }
            (_, &TreeData::Skolem(.., own)) if is_stranger(own) => {
                self.places.stranger(dag.sort(tree), None)
            }
            _ => self.places.variable(dag.sort(tree)),
        });
        *self.spots.entry(tree).or_insert(spot)
    }

    fn atom(&mut self, dag: &Dag, atom: &PropData) -> Option<Lit> {
        let truth = self.places.search.truth;
        let head = |this: &Self, node| match this.arguments.graph.node(node) {
            Node::App { symbol, args } => Some((symbol, args.range().is_empty())),
            Node::Leaf { .. } => None,
        };
        Some(match *atom {
            PropData::Is(constructor, tree) => match self.known(dag, tree) {
                Some(node) => truth ^ head(self, node).is_none_or(|(own, _)| own != constructor),
                None => {
                    let spot = self.spot(dag, tree);
                    self.places.has(spot, constructor)
                }
            },
            PropData::Finite(tree) => match self.known(dag, tree) {
                Some(node) => truth ^ !self.is_finite(dag, node),
                None => {
                    let spot = self.spot(dag, tree);
                    self.places.finite(spot)
                }
            },
            PropData::Equal(left, right) => {
                let (other, known) = match (self.known(dag, left), self.known(dag, right)) {
                    (Some(left), Some(right)) => return Some(truth ^ (left != right)),
                    (None, known) => (left, known),
                    (known, None) => (right, known),
                };
                if let Some((constant, true)) = known.and_then(|node| head(self, node)) {
                    let spot = self.spot(dag, other);
                    return Some(self.places.has(spot, constant));
                }
                let [left, right] = [left, right].map(|side| self.spot(dag, side));
                self.places.equal(left, right)
            }
            PropData::All(_) | PropData::Call(..) => return None,
        })
    }

    /// A literal that implies `prop`.
    pub fn literal(&mut self, dag: &Dag, prop: Prop) -> Lit {
        if let Some(&literal) = self.literals.get(&prop) {
            return literal;
        }
        spend(2);
        let literal = match dag.prop(prop) {
            PropData::All(parts) => deep(|| self.connective(dag, prop, parts)),
            data => match self.atom(dag, data) {
                Some(literal) => {
                    self.atoms.push(prop);
                    literal ^ !prop.is_positive()
                }
                None => {
                    self.new_calls.push(prop);
                    self.gate(prop)
                }
            },
        };
        *self.literals.entry(prop).or_insert(literal)
    }

    /// A new variable is first tried as false, where it asks for nothing.
    fn gate(&mut self, prop: Prop) -> Lit {
        match self.gates.get(&!prop) {
            Some(&opposite) => !opposite,
            None => *self.gates.entry(prop).or_insert_with(|| self.places.search.new_literal()),
        }
    }

    /// Literals for the operands of a conjunction or a disjunction, unless one settles it.
    fn operands(&mut self, dag: &Dag, prop: Prop, parts: &[Prop]) -> Option<SmallVec<[Lit; 8]>> {
        let (neutral, mut literals) =
            (self.places.search.truth ^ !prop.is_positive(), SmallVec::new());
        for &part in parts {
            match self.literal(dag, part.negated_if(!prop.is_positive())) {
                literal if literal == !neutral => return None,
                literal => literals.extend((literal != neutral).then_some(literal)),
            }
        }
        Some(literals)
    }

    fn connective(&mut self, dag: &Dag, prop: Prop, parts: &[Prop]) -> Lit {
        let neutral = self.places.search.truth ^ !prop.is_positive();
        let Some(operands) = self.operands(dag, prop, parts) else {
            return !neutral;
        };
        let gate = match operands[..] {
            [] => return neutral,
            [only] => return only,
            _ => self.gate(prop),
        };
        if prop.is_positive() {
            operands
                .into_iter()
                .for_each(|operand| self.places.search.add_clause([!gate, operand]));
        } else {
            self.places.search.add_disjunction(gate, &operands);
        }
        gate
    }

    /// Makes `guard` imply `prop`, with no variable for it or for the disjunctions in it.
    pub fn imply(&mut self, dag: &Dag, guard: Lit, prop: Prop) {
        let conjuncts = match dag.prop(prop) {
            PropData::All(parts) if prop.is_positive() => parts,
            _ => std::slice::from_ref(&prop),
        };
        for &conjunct in conjuncts {
            let clause = match dag.prop(conjunct) {
                PropData::All(parts) if !conjunct.is_positive() => {
                    self.operands(dag, conjunct, parts)
                }
                _ => Some([self.literal(dag, conjunct)].into_iter().collect()),
            };
            let Some(clause) = clause else { continue };
            self.places.search.add_disjunction(guard, &clause);
            if clause.iter().all(|&literal| literal == !self.places.search.truth) {
                return;
            }
        }
    }

    /// Walks down from `root`, which holds in the model, and from each call to what it `implies`.
    pub fn justify<'i>(
        &self,
        dag: &Dag,
        root: Prop,
        implies: impl Fn(Prop) -> &'i [Prop],
    ) -> Justification {
        let (mut found, mut pending, mut seen) =
            (Justification::default(), vec![root], FxHashSet::default());
        while let Some(prop) = pending.pop() {
            if !seen.insert(prop) {
                continue;
            }
            spend(2);
            match dag.prop(prop) {
                PropData::All(parts) if prop.is_positive() => pending.extend(parts.iter().rev()),
                PropData::All(parts) => {
                    let search = &self.places.search;
                    let holding = parts.iter().filter_map(|&part| {
                        let literal =
                            *self.literals.get(&!part).filter(|&&own| search.holds(own))?;
                        let is_call =
                            matches!(dag.prop(part), PropData::Call(..) | PropData::All(_));
                        Some(((literal != search.truth, !seen.contains(&!part), is_call), !part))
                    });
                    let cheapest = holding.min_by_key(|&(cost, _)| cost);
                    pending.push(cheapest.expect("the model satisfies each clause").1);
                }
                PropData::Call(..) => {
                    found.calls.push(prop);
                    pending.extend(implies(prop));
                }
                _ => found.atoms.push(prop),
            }
        }
        found
    }
}
