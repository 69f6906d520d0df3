//! One body over scalars, as a disjunction of conjunctions. A bound scalar that an equation fixes is gone.

use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use super::bits::Meter;
use super::scalars::{ScalarId, Scalars, add_row, row, shapes, width};
use crate::limits::{Outcome, deep, spend};
use crate::logic::{Graph, Id, IdVec, Node, NodeId, Ref, Referent, SortId};
use crate::normalize::{Body, Connective, Part, Setting};
use crate::solver::tuning::MOST_DISTRIBUTED;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Digit {
    Scalar(ScalarId),
    Value(u32),
}

impl Digit {
    pub fn scalar(self) -> Option<ScalarId> {
        match self {
            Digit::Scalar(scalar) => Some(scalar),
            Digit::Value(_) => None,
        }
    }
}

/// The `sides` are equal, if each of `when` has its value.
pub(super) struct Agreement {
    pub sides: [Digit; 2],
    pub when: Vec<(Digit, u32)>,
}

const CONTRADICTION: Agreement =
    Agreement { sides: [Digit::Value(0), Digit::Value(1)], when: Vec::new() };

/// A part, with the rows of its arguments.
pub(super) struct Use {
    /// The positions of the parts that lead to it from the body.
    path: SmallVec<[usize; 3]>,
    pub args: Vec<Digit>,
}

impl Use {
    pub fn part<'a>(&self, body: &'a Body<'a>) -> &'a Part<'a> {
        self.path[1..].iter().fold(&body.parts[self.path[0]], |part, &next| &part.body.parts[next])
    }
}

/// One conjunction.
#[derive(Default)]
pub(super) struct Plan {
    /// The rows of the parameters come first.
    pub scalars: Scalars,
    pub parameters: usize,
    pub agreements: Vec<Agreement>,
    pub uses: Vec<Use>,
}

/// The plans of `body`. The `∃` of a conjunction goes into the alternatives of one disjunction, if their
/// equations may fix what it binds.
pub(super) fn plans(setting: Setting, body: &Body, meter: &Meter) -> Outcome<Vec<Plan>> {
    let plan = |choice: &[usize]| {
        let mut planner = Planner { setting, plan: Plan::default() };
        let mut rows = IdVec::filled(body.graph.nodes.len(), None);
        body.parameters.iter().for_each(|&leaf| planner.add_variable(&body.graph, leaf, &mut rows));
        planner.plan.parameters = planner.plan.scalars.len();
        planner.add(body, rows, &[], choice);
        planner.plan.substitute();
        meter.charge(planner.plan.scalars.len()).map(|()| planner.plan)
    };
    if body.connective == Connective::Or {
        return (0..body.parts.len()).map(|alternative| plan(&[alternative])).collect();
    }
    let whole = plan(&[])?;
    let is_worthwhile = |own: &&Use| {
        let Part { negated, shared, body: choice, .. } = *own.part(body);
        let has_equations = |part: &Part| is_inlined(part) && !part.body.equations.is_empty();
        let is_bound = |scalar: ScalarId| scalar.index() >= whole.parameters;
        !negated
            && choice.connective == Connective::Or
            && !shared
            && choice.parts.len().saturating_sub(1) * (whole.uses.len() - 1) <= MOST_DISTRIBUTED
            && choice.parts.iter().all(has_equations)
            && own.args.iter().filter_map(|arg| arg.scalar()).any(is_bound)
    };
    match whole.uses.iter().find(is_worthwhile).map(|own| own.path[0]) {
        Some(at) => (0..body.parts[at].body.parts.len())
            .map(|alternative| plan(&[at, alternative]))
            .collect(),
        None => Ok(vec![whole]),
    }
}

fn is_inlined(alternative: &Part) -> bool {
    !alternative.negated && !alternative.shared && alternative.body.connective == Connective::And
}

impl Plan {
    /// Replaces each scalar by the value that it is always equal to, or else by the first such scalar.
    fn substitute(&mut self) {
        let (count, mut known) = (self.scalars.len(), Vec::new());
        let mut classes = UnionFind::<usize>::new(count);
        self.agreements.retain(|agreement| {
            match (agreement.sides, agreement.when.is_empty()) {
                ([Digit::Scalar(a), Digit::Scalar(b)], true) => {
                    classes.union(a.index(), b.index());
                }
                ([Digit::Scalar(a), value] | [value, Digit::Scalar(a)], true) => {
                    known.push((a, value));
                }
                _ => return true,
            }
            false
        });
        let mut meaning: Vec<Option<Digit>> = vec![None; count];
        for (scalar, value) in known {
            if *meaning[classes.find_mut(scalar.index())].get_or_insert(value) != value {
                self.agreements.push(CONTRADICTION);
            }
        }
        let image = |own: ScalarId| {
            *meaning[classes.find_mut(own.index())].get_or_insert(Digit::Scalar(own))
        };
        let image: IdVec<ScalarId, Digit> = self.scalars.ids().map(image).collect();
        let in_agreements = self.agreements.iter_mut().flat_map(|agreement| {
            agreement.sides.iter_mut().chain(agreement.when.iter_mut().map(|own| &mut own.0))
        });
        for digit in in_agreements.chain(self.uses.iter_mut().flat_map(|own| &mut own.args)) {
            *digit = digit.scalar().map_or(*digit, |scalar| image[scalar]);
        }
        let sides = row(0, self.parameters).map(|own| [Digit::Scalar(own), image[own]]);
        let sides = sides.filter(|[own, image]| own != image);
        self.agreements.extend(sides.map(|sides| Agreement { sides, when: Vec::new() }));
    }

    /// Each scalar wherever it is used.
    pub fn mentions(&self) -> impl Iterator<Item = ScalarId> {
        let in_agreements = self.agreements.iter().flat_map(|agreement| {
            agreement.sides.iter().chain(agreement.when.iter().map(|own| &own.0))
        });
        in_agreements
            .chain(self.uses.iter().flat_map(|own| &own.args))
            .filter_map(|own| own.scalar())
    }
}

/// The row of each leaf of one body.
type LeafRows = IdVec<NodeId, Option<Vec<Digit>>>;

struct Planner<'a> {
    setting: Setting<'a>,
    plan: Plan,
}

impl Planner<'_> {
    fn add_variable(&mut self, graph: &Graph, node: NodeId, rows: &mut LeafRows) {
        if let (Node::Leaf { sort, .. }, None) = (graph.node(node), &rows[node]) {
            let (start, scalars) = (self.plan.scalars.len(), &mut self.plan.scalars);
            add_row(scalars, self.setting.signature, sort, None);
            rows[node] = Some(row(start, scalars.len() - start).map(Digit::Scalar).collect());
        }
    }

    /// Adds `body`, to which `path` leads, and whose parameters have `rows`. The `choice` leads on to the one
    /// alternative of a disjunction that is taken.
    fn add(&mut self, body: &Body, mut rows: LeafRows, path: &[usize], choice: &[usize]) {
        let (graph, ground) = (&body.graph, self.setting.ground);
        graph.ids().for_each(|node| self.add_variable(graph, node, &mut rows));
        for &(left, right) in &body.equations {
            if left.is_ground() && right.is_ground() {
                self.plan.agreements.extend((left != right).then_some(CONTRADICTION));
            } else {
                let [a, b] = [left, right].map(|side| self.row(graph, &rows, side));
                self.equate(self.sort(graph, left), [&a, &b], &[]);
            }
        }
        let is_infinite =
            |term: &Ref| matches!(term.term(), Referent::Ground(id) if ground.get(id).infinite);
        self.plan.agreements.extend(body.finite.iter().any(is_infinite).then_some(CONTRADICTION));
        let all = 0..body.parts.len();
        for position in
            if body.connective == Connective::Or { choice[0]..choice[0] + 1 } else { all }
        {
            let (part, mut path) = (&body.parts[position], SmallVec::from_slice(path));
            path.push(position);
            let args = part.args.iter().map(|&arg| self.row(graph, &rows, arg));
            match choice.split_first() {
                Some((&first, rest))
                    if first == position && (!rest.is_empty() || is_inlined(part)) =>
                {
                    let mut inner = IdVec::filled(part.body.graph.nodes.len(), None);
                    part.body
                        .parameters
                        .iter()
                        .zip(args)
                        .for_each(|(&leaf, row)| inner[leaf] = Some(row));
                    self.add(part.body, inner, &path, rest);
                }
                _ => {
                    let args = args.flatten().collect();
                    self.plan.uses.push(Use { path, args });
                }
            }
        }
    }

    fn sort(&self, graph: &Graph, term: Ref) -> SortId {
        match (graph.app(term, self.setting.ground), term.node().map(|own| graph.node(own))) {
            (Some((symbol, _)), _) => self.setting.signature.symbol(symbol).sort,
            (_, Some(Node::Leaf { sort, .. })) => sort,
            _ => SortId::TREE,
        }
    }

    fn row(&self, graph: &Graph, rows: &LeafRows, term: Ref) -> Vec<Digit> {
        let (signature, sort) = (self.setting.signature, self.sort(graph, term));
        let mut row = vec![Digit::Value(0); width(signature, sort)];
        spend(row.len());
        let app = graph.app(term, self.setting.ground).filter(|_| !row.is_empty());
        let Some((symbol, args)) = app else {
            return term.node().and_then(|leaf| rows[leaf].clone()).unwrap_or(row);
        };
        if let Some((number, _, fields)) = shapes(signature, sort).find(|shape| shape.1 == symbol) {
            // Where there is no choice, a field takes this place.
            row[0] = Digit::Value(number);
            for (&arg, (_, offset)) in args.iter().zip(fields) {
                let field = deep(|| self.row(graph, rows, arg));
                row[offset..offset + field.len()].copy_from_slice(&field);
            }
        }
        row
    }

    /// Says that the values at the start of the two `rows` are equal, `when` that holds.
    fn equate(&mut self, sort: SortId, rows: [&[Digit]; 2], when: &[(Digit, u32)]) {
        let signature = self.setting.signature;
        if width(signature, sort) == 0 {
            return;
        }
        let sides = rows.map(|row| row[0]);
        let mut choice = Digit::Value(0);
        if signature.sort(sort).constructors.len() > 1 {
            self.plan.agreements.push(Agreement { sides, when: when.to_vec() });
            choice = if sides[0].scalar().is_none() { sides[0] } else { sides[1] };
        }
        for (number, _, fields) in shapes(signature, sort).filter(|shape| !shape.2.is_empty()) {
            let when = match choice {
                Digit::Value(value) if value != number => continue,
                Digit::Value(_) => when.to_vec(),
                Digit::Scalar(_) => [when, &[(choice, number)]].concat(),
            };
            for (field, offset) in fields {
                deep(|| self.equate(field, rows.map(|row| &row[offset..]), &when));
            }
        }
    }
}
