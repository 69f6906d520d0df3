//! Rules 1 to 6: solving equations, which is unification of rational trees.

use super::cells::Cells;
use super::finiteness::Finiteness;
use super::tally::Tally;
use crate::limits::spend;
use crate::logic::{Node, NodeId, Ref, Referent};
use crate::rules::Rule;

#[derive(Default)]
pub(super) struct Unifier {
    /// Empty between operations.
    pending: Vec<(Ref, Ref)>,
    pub finiteness: Finiteness,
}

impl Unifier {
    /// Adds `left = right`. The caller ends a batch of these with [`Finiteness::settle`].
    #[inline]
    pub fn unify(&mut self, cells: &mut Cells, tally: &mut Tally, left: Ref, right: Ref) -> bool {
        let mut next = Some((left, right));
        while let Some((left, right)) = next {
            if !self.solve_equation(cells, tally, left, right) {
                self.pending.clear();
                return false;
            }
            next = self.pending.pop();
        }
        true
    }

    #[inline]
    fn solve_equation(
        &mut self,
        cells: &mut Cells,
        tally: &mut Tally,
        left: Ref,
        right: Ref,
    ) -> bool {
        spend(1);
        let (u, v) = (cells.find(left), cells.find(right));
        if tally.is_on() {
            count(cells, tally, (left, u), (right, v));
        }
        if u == v {
            return true;
        }
        let is_leaf = |term: Ref| term.node().filter(|&cell| cells.is_leaf(cell));
        match (is_leaf(u), is_leaf(v)) {
            (Some(u), Some(v)) => self.merge(cells, u.max(v), u.min(v).into()),
            (Some(u), None) => self.merge(cells, u, v),
            (None, Some(v)) => self.merge(cells, v, u),
            (None, None) => return self.decompose(cells, u, v),
        }
        true
    }

    /// Rules 4 and 5. Merging the two nodes first is what makes it end on cycles.
    fn decompose(&mut self, cells: &mut Cells, u: Ref, v: Ref) -> bool {
        let (from, to) = match (u.node(), v.node()) {
            (Some(a), Some(b)) => (a.max(b), a.min(b).into()),
            (Some(a), None) => (a, v),
            (None, Some(b)) => (b, u),
            // Ground terms are hash-consed, so these two differ somewhere.
            (None, None) => return false,
        };
        let Node::App { symbol, args } = cells[from].node else { return false };
        let (other_symbol, other_args) = match to.term() {
            Referent::Ground(id) => {
                let term = cells.setting.ground.get(id);
                (term.symbol, &term.args[..])
            }
            Referent::Node(cell) => match cells[cell].node {
                Node::App { symbol, args } => (symbol, &cells.args[args.range()]),
                Node::Leaf { .. } => return false,
            },
        };
        if symbol != other_symbol {
            return false;
        }
        for (&own, &other) in cells.args[args.range()].iter().zip(other_args).rev() {
            self.pending.push(if Ref::from(from) == u { (own, other) } else { (other, own) });
        }
        self.merge(cells, from, to);
        true
    }

    #[inline(always)]
    fn merge(&mut self, cells: &mut Cells, from: NodeId, to: Ref) {
        cells.link(from, to);
        self.finiteness.merged(cells, from, to);
    }
}

/// Counts those of rules 1 to 5 that the equation is about to go through.
#[cold]
fn count(cells: &Cells, tally: &mut Tally, (left, u): (Ref, Ref), (right, v): (Ref, Ref)) {
    tally.follow(Rule::Substitute, cells, left, u);
    tally.follow(Rule::Substitute, cells, right, v);
    let rule = match (cells.app(u), cells.app(v)) {
        _ if u == v => Rule::Trivial,
        (None, None) if u.node() < v.node() => Rule::Orient,
        (Some((f, _)), Some((g, _))) if f != g || u.is_ground() && v.is_ground() => Rule::Clash,
        (Some(_), Some(_)) => Rule::Decompose,
        _ => return,
    };
    tally.rule(rule, 1);
}
