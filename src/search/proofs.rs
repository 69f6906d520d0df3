//! Why two terms are equal, from the e-graph's proof forest (Nieuwenhuis and Oliveras).

use super::egraph::{Egraph, Reason};
use super::node::ENode;
use crate::limits::spend;

impl Egraph {
    /// Sets `reasons` to literals that make each pair equal. The pairs were so by the first `known`
    /// literals of the trail, and the reasons are among those.
    pub(super) fn explain(&mut self, mut pairs: Vec<[ENode; 2]>, known: usize) {
        self.reasons.clear();
        self.stamp += 1;
        let explanation = self.stamp;
        while let Some(pair) = pairs.pop() {
            if pair[0] != pair[1]
                && let Some(mut shortcuts) = self.shortcuts.take()
            {
                let stretches = shortcuts.take(&self.route(pair), known, &mut self.reasons);
                self.shortcuts = Some(shortcuts);
                stretches.into_iter().for_each(|ends| self.follow(ends, explanation, &mut pairs));
            } else {
                self.follow(pair, explanation, &mut pairs);
            }
        }
        spend(self.reasons.len());
    }

    /// Adds the reasons on the way between two nodes, and to `pairs` what those rest on.
    fn follow(&mut self, [left, right]: [ENode; 2], explanation: u64, pairs: &mut Vec<[ENode; 2]>) {
        let ancestor = self.common_ancestor(left, right);
        for mut node in [left, right] {
            while node != ancestor
                && let Some((next, reason)) = self.nodes[node].proof
            {
                match reason {
                    _ if std::mem::replace(&mut self.nodes[node].explained, explanation)
                        == explanation => {}
                    Reason::Given => {}
                    Reason::Literal(literal) => self.reasons.push(literal),
                    Reason::Decomposition(pair) => pairs.push(pair),
                    Reason::Congruence => {
                        let args = self.nodes[node].args.iter().zip(&self.nodes[next].args);
                        pairs.extend(args.map(|(&a, &b)| [a, b]));
                    }
                }
                node = next;
            }
        }
    }

    /// The nodes on the way from one to the other, with both.
    fn route(&mut self, [left, right]: [ENode; 2]) -> Vec<ENode> {
        let ancestor = self.common_ancestor(left, right);
        let up = |from| {
            let climb = std::iter::successors(Some(from), |&node| Some(self.nodes[node].proof?.0));
            climb.take_while(move |&node| node != ancestor)
        };
        let mut route: Vec<ENode> = up(left).chain([ancestor]).collect();
        let middle = route.len();
        route.extend(up(right));
        route[middle..].reverse();
        route
    }

    /// Climbs from both nodes in step, so that it costs only as much as the path between them.
    fn common_ancestor(&mut self, left: ENode, right: ENode) -> ENode {
        self.stamp += 1;
        let mut climbers = [Some(left), Some(right)];
        while climbers != [None, None] {
            for climber in &mut climbers {
                let Some(node) = *climber else { continue };
                if std::mem::replace(&mut self.nodes[node].stamp, self.stamp) == self.stamp {
                    return node;
                }
                *climber = self.nodes[node].proof.map(|(next, _)| next);
            }
        }
        left
    }
}
