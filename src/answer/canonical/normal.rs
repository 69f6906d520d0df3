//! One representation for each pattern, and a total order on those. Neither depends on any id.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::answer::order::Collation;
use crate::limits::spend;
use crate::logic::{Graph, Id, IdVec, Node, NodeId, Ref, SymbolKey, minimise};
use crate::solver::forms::Form;
use crate::solver::store::{Pattern, Slot};

/// What a pattern has at one place of its trees.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum WordLetter<'a> {
    Variable {
        is_finite: bool,
    },
    /// A tree with a variable or a cycle, which has come before: at this place in the word.
    Repeat(usize),
    Symbol(SymbolKey<'a>),
}

/// `pattern` with its slots renamed, and a minimal graph in preorder. Beside it is where each node went.
fn normal(pattern: &Pattern, rename: impl Fn(Slot) -> Slot) -> (Pattern, IdVec<NodeId, NodeId>) {
    let mut roots: SmallVec<_> = pattern.roots.iter().map(|own| (rename(own.0), own.1)).collect();
    roots.sort_unstable_by_key(|&(slot, _): &(Slot, Ref)| slot);
    let Some(graph) = &pattern.graph else {
        return (Pattern { roots, graph: None }, IdVec::default());
    };
    let (minimal, image) = minimise(graph);
    let (mut numbers, mut order) = (IdVec::filled(minimal.nodes.len(), None), Vec::new());
    let mut pending = Vec::from_iter(roots.iter().rev().map(|root| image.of(root.1)));
    while let Some(term) = pending.pop() {
        if let Some(node) = term.node().filter(|&node| numbers[node].is_none()) {
            numbers[node] = Some(NodeId::new(order.len()));
            order.push(node);
            pending.extend(minimal.children(node).iter().rev());
        }
    }
    let moved = |term: Ref| term.node().and_then(|node| numbers[node]).map_or(term, Ref::from);
    let mut ordered = Graph::default();
    for node in order {
        let args: SmallVec<[Ref; 4]> = minimal.children(node).iter().copied().map(moved).collect();
        match minimal.node(node) {
            Node::Leaf { sort, finite } => ordered.add_leaf(sort, finite),
            Node::App { symbol, .. } => ordered.add_app(symbol, &args),
        };
    }
    roots.iter_mut().for_each(|root| root.1 = moved(image.of(root.1)));
    let places = graph.ids().map(|node| numbers[image.of_node(node)].unwrap_or(node)).collect();
    (Pattern { roots, graph: Some(Box::new(ordered)) }, places)
}

/// `forms` with their variables renamed, each pattern in its one representation, and all in order.
pub(super) fn arranged(
    order: Collation,
    forms: &[Form],
    rename: impl Fn(NodeId) -> NodeId,
) -> Vec<Form> {
    let arrange = |form: &Form| {
        let (pattern, places) = normal(&form.pattern, |slot| Slot::outer(rename(slot.node())));
        let in_hole = |slot: Slot| match slot.is_local() {
            true => Slot::local(places[slot.node()]),
            false => Slot::outer(rename(slot.node())),
        };
        // A hole's variables go in the order in which they are written: the free ones, then the others.
        let free_at = |slot: Slot| {
            let root =
                pattern.roots.iter().find(|own| slot.is_local() && own.1 == slot.node().into());
            root.map_or(slot, |root| root.0)
        };
        let holes = form
            .holes()
            .iter()
            .map(|hole| (normal(hole, |slot| free_at(in_hole(slot))).0, normal(hole, in_hole).0));
        let mut holes = Vec::from_iter(holes);
        holes.sort_by(|a, b| compare(order, &a.0, &b.0));
        let (keys, holes): (Vec<_>, _) = holes.into_iter().unzip();
        (order.size(&pattern), Form::new(pattern, holes), keys)
    };
    let mut all = Vec::from_iter(forms.iter().map(arrange));
    all.sort_by(|(m, a, a_holes), (n, b, b_holes)| {
        let holes = a_holes.iter().zip(b_holes).map(|(a, b)| compare(order, a, b));
        m.cmp(n)
            .then_with(|| compare(order, &a.pattern, &b.pattern))
            .then(a_holes.len().cmp(&b_holes.len()))
            .then_with(|| holes.fold(Ordering::Equal, Ordering::then))
    });
    all.into_iter().map(|(_, form, _)| form).collect()
}

/// By the number of letters, then the variables, then the first letter that differs.
fn compare(order: Collation, a: &Pattern, b: &Pattern) -> Ordering {
    let outline = order.size(a).cmp(&order.size(b)).then_with(|| a.slots().cmp(b.slots()));
    let pairs = a.roots.iter().zip(&b.roots).map(|(a, b)| [a.1, b.1]);
    let mut pending: SmallVec<[[Ref; 2]; 16]> = pairs.rev().collect();
    // In preorder, the nodes that have come are those with the lowest ids.
    let (mut places, mut place): ([SmallVec<[usize; 8]>; 2], _) = (Default::default(), 0);
    while let Some(terms) = pending.pop().filter(|_| outline.is_eq()) {
        if terms[0].is_ground() && terms[0] == terms[1] {
            continue;
        }
        spend(1);
        place += 1;
        let [left, right] = [(0, a.graph()), (1, b.graph())].map(|(side, graph)| {
            let node = terms[side].node();
            if let Some(&earlier) = node.and_then(|node| places[side].get(node.index())) {
                return (Err(WordLetter::Repeat(earlier)), &[][..]);
            }
            places[side].extend(node.map(|_| place));
            let is_finite = |node| matches!(graph.node(node), Node::Leaf { finite: true, .. });
            match graph.app(terms[side], order.ground) {
                Some((symbol, args)) => (Ok(symbol), args),
                None => {
                    (Err(WordLetter::Variable { is_finite: node.is_some_and(is_finite) }), &[][..])
                }
            }
        });
        if left.0 != right.0 {
            let spelt = |symbol| WordLetter::Symbol(order.signature.symbol(symbol).key());
            return left
                .0
                .map_or_else(|own| own, spelt)
                .cmp(&right.0.map_or_else(|own| own, spelt));
        }
        pending.extend(left.1.iter().zip(right.1).map(|(&a, &b)| [a, b]).rev());
    }
    outline
}
