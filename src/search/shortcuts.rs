//! Equalities that the input does not mention.
//!
//! A learnt clause can only use the atoms that there are. If two terms are equal by many routes,
//! as the ends of a chain of diamonds `a = b ∧ b = d ∨ a = c ∧ c = d` are, each route takes its own
//! conflict. So where explanations keep taking different routes between two terms, their equality
//! becomes an atom, and explanations use it in place of the route.

use batsat::Lit;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::node::ENode;
use super::tuning::{DETOURS, MOST_SHORTCUTS, SHORT_ROUTE};
use crate::limits::spend;

#[derive(Default)]
struct Station {
    /// How many atoms have the node as a side.
    degree: u32,
    /// The number of the latest route through the node, and its position on that.
    visit: (u64, usize),
    shortcuts: SmallVec<[(ENode, Lit); 2]>,
}

#[derive(Default)]
pub(super) struct Shortcuts {
    stations: FxHashMap<ENode, Station>,
    routes: u64,
    detours: FxHashMap<[ENode; 2], u32>,
    /// Pairs that are to get an atom at the next restart.
    pub wanted: Vec<[ENode; 2]>,
    /// For each shortcut that holds, a length of the trail that includes its literal.
    pub holding: FxHashMap<Lit, usize>,
    pub count: usize,
}

impl Shortcuts {
    pub fn note_atom(&mut self, sides: [ENode; 2]) {
        sides.into_iter().for_each(|side| self.stations.entry(side).or_default().degree += 1);
    }

    pub fn add(&mut self, [left, right]: [ENode; 2], literal: Lit) {
        for (from, to) in [(left, right), (right, left)] {
            self.stations.entry(from).or_default().shortcuts.push((to, literal));
        }
    }

    /// Cuts `route` into the stretches that no shortcut spans. The literals of the shortcuts, all
    /// among the first `known` of the trail, go to `reasons`.
    pub fn take(
        &mut self,
        route: &[ENode],
        known: usize,
        reasons: &mut Vec<Lit>,
    ) -> Vec<[ENode; 2]> {
        let (mut stretches, mut start, mut at) = (Vec::new(), 0, 0);
        if route.len() > SHORT_ROUTE {
            self.observe(route);
            while at < route.len() {
                let usable =
                    self.stations[&route[at]].shortcuts.iter().filter_map(|(to, literal)| {
                        let (number, position) = self.stations[to].visit;
                        let holds = self.holding.get(literal).is_some_and(|&since| since <= known);
                        (number == self.routes && position > at && holds)
                            .then_some((position, *literal))
                    });
                match usable.max() {
                    Some((position, literal)) => {
                        stretches.push([route[start], route[at]]);
                        reasons.push(literal);
                        (start, at) = (position, position);
                    }
                    None => at += 1,
                }
            }
        }
        stretches.push([route[start], route[route.len() - 1]]);
        stretches
    }

    /// Counts the pairs between which `route` leaves the last one that it meets, and those between
    /// which it passes only nodes that lead nowhere else.
    fn observe(&mut self, route: &[ENode]) {
        spend(route.len());
        self.routes += 1;
        let visit = |(position, &node): (usize, &ENode)| {
            let station = self.stations.entry(node).or_default();
            (std::mem::replace(&mut station.visit, (self.routes, position)), station.degree)
        };
        let before: Vec<_> = route.iter().enumerate().map(visit).collect();
        let last = before.iter().map(|((number, _), _)| *number).max().unwrap_or(0);
        let (mut shared, mut junction) = (None, None);
        for (at, &((number, position), degree)) in before.iter().enumerate() {
            if number == last
                && last > 0
                && let Some((from, old)) = shared.replace((at, position))
                && (at - from > 1 || position.abs_diff(old) > 1)
            {
                self.count_detour(route[from], route[at]);
            }
            if degree > 2
                && let Some(from) = junction.replace(at)
                && at - from > 1
                && before[from + 1].1 == 2
            {
                self.count_detour(route[from], route[at]);
            }
        }
    }

    fn count_detour(&mut self, left: ENode, right: ENode) {
        let pair = [left.min(right), left.max(right)];
        let detours = self.detours.entry(pair).or_default();
        *detours = detours.saturating_add(1);
        if *detours == DETOURS && self.count < MOST_SHORTCUTS * self.stations.len() {
            self.count += 1;
            self.wanted.push(pair);
        }
    }
}
