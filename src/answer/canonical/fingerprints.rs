//! Finds the patterns that are more general than one, among a few.
//!
//! The index reads a pattern depth first, so it tells cyclic ones apart late, and pays only if it is used
//! many times. Here most lists are used once.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::limits::{Outcome, spend};
use crate::logic::Ground;
use crate::solver::cases::{Runner, prune};
use crate::solver::forms::{Indexed, lies_within};
use crate::solver::store::{Pattern, Store};

/// More patterns than this go to the index.
const FEW: usize = 512;
/// The places of each tree that are looked at. A symbol shares those left among its arguments.
const PLACES: usize = 128;

/// The hashes of the symbols near the roots, each with its place. An instance of a pattern has all of its bits.
struct Fingerprint([u64; 8]);

impl Fingerprint {
    fn of(pattern: &Pattern, ground: &Ground) -> Self {
        let roots =
            pattern.roots.iter().map(|&(slot, term)| (FxBuildHasher.hash_one(slot), term, PLACES));
        let (mut pending, mut bits): (SmallVec<[_; 16]>, _) = (roots.collect(), [0; 8]);
        while let Some((place, term, room)) = pending.pop() {
            let Some((symbol, args)) = pattern.graph().app(term, ground) else { continue };
            let hash = FxBuildHasher.hash_one((place, symbol));
            bits[hash as usize % 8] |= 1 << (hash / 8 % 64);
            let each = (room - 1) / args.len().max(1);
            pending.extend(
                (1..)
                    .zip(args)
                    .filter(|_| each > 0)
                    .map(|(at, &arg)| (hash.wrapping_add(at), arg, each)),
            );
        }
        Fingerprint(bits)
    }

    fn may_cover(&self, other: &Fingerprint) -> bool {
        self.0.iter().zip(other.0).all(|(own, other)| own & !other == 0)
    }
}

pub(super) struct Fingerprinted<T> {
    pub all: Indexed<T>,
    /// For each, if they are few.
    fingerprints: Option<Vec<Fingerprint>>,
}

impl<T: AsRef<Pattern>> Fingerprinted<T> {
    pub fn new(items: Vec<T>, ground: &Ground) -> Self {
        let fingerprints = items.iter().map(|item| Fingerprint::of(item.as_ref(), ground));
        Fingerprinted {
            fingerprints: (items.len() <= FEW).then(|| fingerprints.collect()),
            all: Indexed::new(items),
        }
    }

    /// The items that `pattern` may be an instance of.
    pub fn covering(&self, pattern: &Pattern, ground: &Ground) -> Vec<u32> {
        match &self.fingerprints {
            Some(fingerprints) if fingerprints.is_empty() => Vec::new(),
            Some(fingerprints) => {
                covering(fingerprints, &Fingerprint::of(pattern, ground)).collect()
            }
            None => self.all.covering(pattern, ground).into_vec(),
        }
    }
}

fn covering(fingerprints: &[Fingerprint], own: &Fingerprint) -> impl Iterator<Item = u32> {
    spend(fingerprints.len() / 8);
    (0..).zip(fingerprints).filter(|other| other.1.may_cover(own)).map(|other| other.0)
}

/// One of each of the most general `patterns`.
pub(super) fn most_general(
    store: &mut Store,
    runner: Runner,
    mut patterns: Vec<Pattern>,
) -> Outcome<Vec<Pattern>> {
    if !(2..=FEW).contains(&patterns.len()) {
        return prune(store, runner, &mut patterns).map(|()| patterns);
    }
    let ground = store.cells.setting.ground;
    let fingerprints =
        Vec::from_iter(patterns.iter().map(|pattern| Fingerprint::of(pattern, ground)));
    let mut kept = vec![true; patterns.len()];
    for (position, pattern) in patterns.iter().enumerate() {
        runner.check()?;
        kept[position] = false;
        let mut others =
            covering(&fingerprints, &fingerprints[position]).map(|other| other as usize);
        kept[position] =
            !others.any(|other| kept[other] && lies_within(store, pattern, &patterns[other]));
    }
    Ok(patterns.into_iter().zip(kept).filter(|own| own.1).map(|own| own.0).collect())
}
