//! The order in which an answer lists its disjuncts and negated parts: small before large, then
//! alphabetically. It depends on what the patterns say, not on how they were found.

use std::cmp::Ordering;

use crate::logic::{Ground, Ref, Signature};
use crate::normalize::Setting;
use crate::solver::forms::Form;
use crate::solver::store::Pattern;

/// Comparing cyclic terms has to stop somewhere. Ties keep the order they had.
const LOOKAHEAD: usize = 1024;

#[derive(Clone, Copy)]
pub(crate) struct Collation<'a> {
    pub signature: &'a Signature,
    pub ground: &'a Ground,
}

impl<'a> Collation<'a> {
    pub fn of(Setting { signature, ground, .. }: Setting<'a>) -> Self {
        Collation { signature, ground }
    }

    pub fn sorted_forms(self, forms: &[Form]) -> Vec<&Form> {
        self.sorted(forms, |form| form.holes().len())
    }

    pub fn sorted_holes(self, holes: &[Pattern]) -> Vec<&Pattern> {
        self.sorted(holes, |_| 0)
    }

    fn sorted<T: AsRef<Pattern>>(self, items: &[T], tie: impl Fn(&T) -> usize) -> Vec<&T> {
        let mut sized: Vec<(u64, &T)> =
            items.iter().map(|item| (self.size(item.as_ref()), item)).collect();
        sized.sort_by(|&(m, a), &(n, b)| {
            m.cmp(&n)
                .then_with(|| self.compare(a.as_ref(), b.as_ref()))
                .then_with(|| tie(a).cmp(&tie(b)))
        });
        sized.into_iter().map(|(_, item)| item).collect()
    }

    pub fn size(self, pattern: &Pattern) -> u64 {
        let terms = pattern.roots.iter().map(|(_, term)| term).chain(&pattern.graph().args);
        terms.map(|&term| self.ground.size(term).max(1)).sum()
    }

    /// Compares the slots, then the first symbols of the terms in preorder.
    fn compare(self, a: &Pattern, b: &Pattern) -> Ordering {
        a.slots().cmp(b.slots()).then_with(|| {
            let pairs = a.roots.iter().zip(&b.roots).map(|(a, b)| (a.1, b.1));
            let mut pending: smallvec::SmallVec<[(Ref, Ref); 16]> =
                pairs.take(LOOKAHEAD).rev().collect();
            for _ in 0..LOOKAHEAD {
                let Some((left, right)) = pending.pop() else { break };
                let left = a.graph().app(left, self.ground);
                let right = b.graph().app(right, self.ground);
                if let (Some((f, left)), Some((g, right))) = (left, right)
                    && f == g
                {
                    pending.extend(
                        left.iter().copied().zip(right.iter().copied()).take(LOOKAHEAD).rev(),
                    );
                    continue;
                }
                let [left, right] = [left, right].map(|app| {
                    let (kind, length, name, _, arity) = self.signature.symbol(app?.0).key();
                    Some((kind, length, name, arity, app?.0))
                });
                if left != right {
                    return left.cmp(&right);
                }
            }
            Ordering::Equal
        })
    }
}
