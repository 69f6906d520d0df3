//! One search for a run of questions that share most of their facts: the rounds of one check, or
//! the checks of one script.
//!
//! A fact is assumed at first, and becomes a clause once it has been in enough questions in a row.
//! If such a fact goes after all, the search starts again, and waits longer from then on.

use batsat::Lit;
use rustc_hash::FxHashSet;

use super::classes::read_model;
use super::encode::{Encoder, Encoding};
use crate::limits::{Budget, Outcome};
use crate::logic::{FxIndexMap, FxIndexSet};
use crate::smt::model::Model;
use crate::smt::term::{Context, Expr};
use crate::smt::tuning::{STALE_FACTS, TRUST_GROWTH, WASTE_FACTOR};
use crate::solver::PATIENCE;

#[derive(Default)]
pub(crate) struct Kept {
    /// The work spent on such questions without this search.
    pub wasted: u64,
    encoding: Option<Encoding>,
    asserted: FxHashSet<Expr>,
    /// The other facts of the last question, and in how many before it they were.
    assumed: FxIndexMap<Expr, u64>,
    /// How many facts have been assumed and have gone.
    stale: usize,
    trust: u64,
}

impl Kept {
    /// Whether starting afresh has cost enough, where the plain route has this much `patience`.
    pub(super) fn is_due(&self, patience: u64) -> bool {
        self.wasted > PATIENCE.min(WASTE_FACTOR * patience)
    }

    /// A model of `facts`, each a conjunct without quantifiers. At `give_up_at` it stops as if out
    /// of time, and keeps what it has learnt.
    pub(super) fn solve(
        &mut self,
        cx: &mut Context,
        facts: &[Expr],
        budget: &Budget,
        give_up_at: u64,
    ) -> Outcome<Option<Model>> {
        let facts: FxIndexSet<Expr> = facts.iter().copied().collect();
        let (mut assumed, mut still) = (FxIndexMap::default(), Vec::new());
        for &fact in &facts {
            match self.asserted.contains(&fact) {
                true => still.push(fact),
                false => _ = assumed.insert(fact, self.assumed.get(&fact).map_or(0, |age| age + 1)),
            }
        }
        self.stale += self.assumed.keys().filter(|fact| !assumed.contains_key(*fact)).count();
        let has_lost = still.len() < self.asserted.len();
        if has_lost || self.stale > facts.len() + STALE_FACTS {
            self.trust =
                if has_lost { self.trust.max(1).saturating_mul(TRUST_GROWTH) } else { self.trust };
            self.encoding = None;
        }
        // It is put back only if no limit has left it half changed.
        let mut encoding = match self.encoding.take() {
            Some(encoding) => {
                still.clear();
                encoding
            }
            None => {
                (self.asserted, self.stale) = Default::default();
                Encoding::new()
            }
        };
        still.extend(assumed.extract_if(.., |_, age| *age >= self.trust).map(|(fact, _)| fact));
        let mut encoder = Encoder { cx, budget, encoding: &mut encoding };
        still.iter().try_for_each(|&fact| encoder.assert(fact))?;
        let assumptions = assumed.keys().map(|&fact| encoder.literal(fact));
        let assumptions = assumptions.collect::<Outcome<Vec<Lit>>>()?;
        encoder.encoding.search.take_shortcuts_from(0);
        encoder.encoding.search.give_up_at(give_up_at);
        let model = encoder
            .solve(&assumptions)
            .and_then(|found| found.then(|| read_model(encoder)).transpose());
        budget.poll()?;
        self.asserted.extend(still);
        (self.assumed, self.encoding) = (assumed, Some(encoding));
        model
    }
}
