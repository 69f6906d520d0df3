//! Reads a model off a finished search. Different classes get different values.

use rustc_hash::{FxHashMap, FxHashSet};

use super::encode::{Encoder, Encoding};
use crate::limits::{Budget, Outcome};
use crate::logic::{FxIndexSet, Graph, Id, IdVec, NodeId, Ref, SortId};
use crate::search::{ENode, Egraph, Head};
use crate::smt::model::Model;
use crate::smt::term::{Context, Op, ValueId, ValueIds, Values};

pub(super) fn read_model(Encoder { cx, budget, encoding }: Encoder) -> Outcome<Model> {
    let Encoding { search, ops, nodes, choices, .. } = &*encoding;
    let egraph = search.model();
    let (values, mut model) = (class_values(cx, egraph, ops, budget)?, Model::default());
    for (&term, &node) in nodes {
        let args = egraph.nodes[node].args.iter().map(|&arg| values[arg]).collect::<ValueIds>();
        let is_needed = match cx.op(term) {
            _ if args.len() != cx.args(term).len() => false,
            Op::Selector(constructor, _) => {
                cx.values.as_app(args[0]).is_none_or(|(head, _)| head != constructor)
            }
            op => op.is_partly_free(),
        };
        if is_needed {
            model.set(cx.op(term), args, values[node]);
        }
    }
    for (&term, literals) in choices {
        let chosen = literals.iter().position(|&literal| search.holds(literal));
        if let (op @ Op::Apply(_), [], Some(chosen)) = (cx.op(term), cx.args(term), chosen) {
            let constructor = cx.sorts.constructors(cx.sort(term))[chosen];
            model.set(op, ValueIds::new(), cx.values.app(constructor, &[]));
        }
    }
    Ok(model)
}

/// Classes without a constructor take the simplest values not yet taken. Where two classes
/// then come out equal, one of the choices below them is made again.
fn class_values(
    cx: &mut Context,
    egraph: &Egraph,
    ops: &FxIndexSet<Op>,
    budget: &Budget,
) -> Outcome<IdVec<ENode, ValueId>> {
    let (roots, _) = egraph.classes();
    let head = |root: ENode| egraph.value(root).map(|value| &egraph.nodes[value]);
    let built: Vec<ENode> = roots
        .iter()
        .copied()
        .filter(|&root| matches!(head(root).and_then(|h| h.head), Some(Head::Constructor(_))))
        .collect();
    let literal = |&root: &ENode| {
        let Head::Value(number) = head(root)?.head? else { return None };
        if let Op::Literal(value, _) = ops[number as usize] { Some((root, value)) } else { None }
    };
    let mut chosen: FxHashMap<ENode, ValueId> = roots.iter().filter_map(literal).collect();
    let mut unchosen: Vec<ENode> =
        roots.iter().copied().filter(|&root| head(root).is_none()).collect();
    let (mut counters, mut taken): (FxHashMap<SortId, u64>, FxHashSet<(SortId, ValueId)>) =
        Default::default();
    taken.extend(chosen.iter().map(|(&root, &value)| (egraph.nodes[root].sort, value)));
    loop {
        for root in unchosen.drain(..) {
            let sort = egraph.nodes[root].sort;
            let counter = counters.entry(sort).or_default();
            let value = loop {
                budget.check()?;
                let value =
                    cx.values.nth_value(&cx.sorts, sort, std::mem::replace(counter, *counter + 1));
                if taken.insert((sort, value)) {
                    break value;
                }
            };
            chosen.insert(root, value);
        }
        let values = complete(&mut cx.values, egraph, &built, &chosen);
        let mut owners = FxHashMap::default();
        for &root in &roots {
            let owner = *owners.entry((egraph.nodes[root].sort, values[root])).or_insert(root);
            unchosen.extend(choice_that_differs(egraph, owner, root));
        }
        if unchosen.is_empty() {
            return Ok(values);
        }
        unchosen.sort_unstable();
        unchosen.dedup();
        taken = owners.into_keys().collect();
    }
}

fn complete(
    values: &mut Values,
    egraph: &Egraph,
    built: &[ENode],
    chosen: &FxHashMap<ENode, ValueId>,
) -> IdVec<ENode, ValueId> {
    let mut graph = Graph::default();
    let position =
        |node: ENode| NodeId::new(built.partition_point(|&root| root < egraph.root(node)));
    for entry in
        built.iter().filter_map(|&root| egraph.value(root)).map(|value| &egraph.nodes[value])
    {
        let arg = |&arg: &ENode| {
            chosen
                .get(&egraph.root(arg))
                .map_or_else(|| Ref::from(position(arg)), |value| value.as_ref())
        };
        if let Some(Head::Constructor(constructor)) = entry.head {
            graph.add_app(constructor, &entry.args.iter().map(arg).collect::<Vec<_>>());
        }
    }
    let values = values.add_graph(&graph);
    egraph
        .nodes
        .ids()
        .map(|node| {
            chosen.get(&egraph.root(node)).copied().unwrap_or_else(|| values[position(node)])
        })
        .collect()
}

/// A class without a constructor, at a place where the two classes are not the same.
fn choice_that_differs(egraph: &Egraph, left: ENode, right: ENode) -> Option<ENode> {
    let (mut pending, mut seen) = (vec![(left, right)], FxHashSet::default());
    while let Some((left, right)) = pending.pop() {
        let (left, right) = (egraph.root(left), egraph.root(right));
        match (egraph.value(left), egraph.value(right)) {
            _ if left == right || !seen.insert((left, right)) => {}
            (_, None) => return Some(right),
            (None, _) => return Some(left),
            (Some(a), Some(b)) => pending.extend(
                egraph.nodes[a].args.iter().copied().zip(egraph.nodes[b].args.iter().copied()),
            ),
        }
    }
    None
}
