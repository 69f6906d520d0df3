//! The ways in which one search looks for a model. They take turns, and share all that is learnt.

use batsat::Lit;

use crate::search::Search;
use crate::solver::tuning::{FIRST_STRATEGY_TURN, STRATEGY_SHARES, TURN_GROWTH, WORK_PER_VARIABLE};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Tactic {
    /// Down from the root, which suits a large unfolding of which little matters at a time.
    #[default]
    Guided,
    /// By the activity of variables, which suits a tight combinatorial core.
    Active,
    /// Guided, with only shallow calls true. That finds a small model which a hard proof hides.
    Shallow,
}

#[derive(Default)]
pub(super) struct Rotation {
    pub tactic: Tactic,
    used: [u64; 3],
    /// The work of this turn so far.
    turn: u64,
    /// Each says that no call holds which is more unfoldings deep than its position.
    depths: Vec<Lit>,
    /// The first of those that has not been refuted.
    depth: usize,
}

impl Rotation {
    /// How much work is left in this turn. One turn is enough to give each variable a value.
    pub fn left(&self, search: &Search) -> u64 {
        let least = FIRST_STRATEGY_TURN + WORK_PER_VARIABLE * search.variables();
        (least + self.used[self.tactic as usize] / TURN_GROWTH).saturating_sub(self.turn)
    }

    /// Charges `work` to this turn, and starts the next if it is over.
    pub fn charge(&mut self, work: u64, search: &Search) {
        self.turn += work;
        if self.left(search) == 0 {
            self.next();
        }
    }

    fn next(&mut self) {
        self.used[self.tactic as usize] += std::mem::take(&mut self.turn);
        let all = [Tactic::Guided, Tactic::Active, Tactic::Shallow].into_iter();
        let usable = all.filter(|&own| own != Tactic::Shallow || self.depth < self.depths.len());
        let next =
            usable.min_by_key(|&own| self.used[own as usize] / STRATEGY_SHARES[own as usize]);
        self.tactic = next.unwrap_or_default();
    }

    /// Takes note of a call that is `depth` unfoldings from the root.
    pub fn bound(&mut self, search: &mut Search, call: Lit, depth: usize) {
        let Some(outer) = depth.checked_sub(1) else { return };
        while self.depths.len() <= outer {
            let within = search.new_switch();
            self.depths.last().into_iter().for_each(|&last| search.add_clause([!last, within]));
            self.depths.push(within);
        }
        search.add_clause([!self.depths[outer], !call]);
    }

    /// What the tactic assumes.
    pub fn assumption(&self) -> Option<Lit> {
        (self.tactic == Tactic::Shallow).then(|| self.depths[self.depth])
    }

    /// Takes note that there is no model under that.
    pub fn deepen(&mut self) {
        self.depth += 1;
        if self.depth == self.depths.len() {
            self.next();
        }
    }
}
