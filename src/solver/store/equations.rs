//! Rules 1 to 6: solving equations, which is unification of rational trees.

use super::basic::Store;
use super::record::Rule;
use super::show::conjunction;
use crate::limits::spend;
use crate::logic::{Id, Node, NodeId, Ref, Referent};
use crate::solver::forms::{Env, Pattern};

impl Store<'_> {
    /// Adds `pattern` to the basic formula, and returns the env of its holes. On `None` the
    /// formula has no solution, and the store must be undone before it is used again.
    #[inline]
    pub fn assert<'a>(&mut self, pattern: &Pattern, env: Env<'a>) -> Option<Env<'a>> {
        let base = match &pattern.graph {
            Some(graph) => self.load(graph),
            None => self.cells.next_id(),
        };
        self.unmarked_from = base.index();
        let solved =
            pattern.roots.iter().all(|&(slot, term)| self.unify(env.get(slot), term.shift(base)));
        self.unmarked_from = usize::MAX;
        self.settle(solved).then(|| env.with_locals(base))
    }

    /// Adds `left = right`. The caller ends a batch of these with [`settle`](Self::settle).
    #[inline]
    pub fn unify(&mut self, left: Ref, right: Ref) -> bool {
        let mut next = Some((left, right));
        while let Some((left, right)) = next {
            if !self.solve_equation(left, right) {
                self.scratch.equations.clear();
                return false;
            }
            next = self.scratch.equations.pop();
        }
        true
    }

    #[inline]
    fn solve_equation(&mut self, left: Ref, right: Ref) -> bool {
        spend(1);
        let (u, v) = (self.find(left), self.find(right));
        if self.log.is_some() {
            self.note_equation((left, u), (right, v));
        }
        if u == v {
            return true;
        }
        let is_leaf = |term: Ref| term.node().filter(|&cell| self.is_leaf(cell));
        match (is_leaf(u), is_leaf(v)) {
            (Some(u), Some(v)) => self.merge(u.max(v), u.min(v).into()),
            (Some(u), None) => self.merge(u, v),
            (None, Some(v)) => self.merge(v, u),
            (None, None) => return self.decompose(u, v),
        }
        true
    }

    /// Rules 4 and 5. Merging the two nodes first is what makes it end on cycles.
    fn decompose(&mut self, u: Ref, v: Ref) -> bool {
        let (from, to) = match (u.node(), v.node()) {
            (Some(a), Some(b)) => (a.max(b), a.min(b).into()),
            (Some(a), None) => (a, v),
            (None, Some(b)) => (b, u),
            // Ground terms are hash-consed, so these two differ somewhere.
            (None, None) => return false,
        };
        let Node::App { symbol, args } = self.cells[from].node else { return false };
        let (other_symbol, other_args) = match to.term() {
            Referent::Ground(id) => {
                let term = self.setting.ground.get(id);
                (term.symbol, &term.args[..])
            }
            Referent::Node(cell) => match self.cells[cell].node {
                Node::App { symbol, args } => (symbol, &self.args[args.range()]),
                Node::Leaf { .. } => return false,
            },
        };
        if symbol != other_symbol {
            return false;
        }
        for (&own, &other) in self.args[args.range()].iter().zip(other_args).rev() {
            self.scratch.equations.push(if Ref::from(from) == u {
                (own, other)
            } else {
                (other, own)
            });
        }
        self.merge(from, to);
        true
    }

    #[inline(always)]
    fn merge(&mut self, from: NodeId, to: Ref) {
        self.link(from, to);
        if self.cells[from].finite {
            self.scratch.finite.push(from.into());
        }
        if let Some(to) = to.node().filter(|&to| self.forbids_cycle(to)) {
            self.scratch.suspects.push(to);
        }
    }

    /// Tells the log which of rules 1 to 5 the equation is about to go through.
    #[cold]
    fn note_equation(&mut self, (left, u): (Ref, Ref), (right, v): (Ref, Ref)) {
        let equation = |store: &Self, a, b| format!("{} = {}", store.show(a), store.show(b));
        for (term, value, other) in [(left, u, right), (right, v, u)] {
            if self.is_other_variable(term, value) {
                self.note(Rule::Substitute, |s| {
                    let (old, new) = (equation(s, term, other), equation(s, value, other));
                    format!("{old} becomes {new}, since {}", equation(s, term, value))
                });
            }
        }
        let both = |store: &Self| format!("{} = {}", store.show_value(u), store.show_value(v));
        match (self.app(u), self.app(v)) {
            _ if u == v => self.note(Rule::Trivial, |s| format!("{} is dropped", both(s))),
            (None, None) if u.node() < v.node() => self.note(Rule::Orient, |s| {
                format!("{} becomes {}", equation(s, u, v), equation(s, v, u))
            }),
            (Some((f, _)), Some((g, _))) if f != g || u.is_ground() && v.is_ground() => {
                self.note(Rule::Clash, |s| format!("{} has no solution", both(s)));
            }
            (Some(_), Some(_)) => self.note(Rule::Decompose, |s| {
                let args = |term| s.app(term).map_or(&[][..], |(_, args)| args);
                let pairs = args(u).iter().zip(args(v)).map(|(&a, &b)| equation(s, a, b));
                format!("{} becomes {}", both(s), conjunction(pairs))
            }),
            _ => {}
        }
    }
}
