//! Grows one solution into a conjunction that is as general as the solutions allow.

use biodivine_lib_bdd::Bdd;

use super::places::{Fact, Pick, PlaceId};
use super::sets::{Sets, SignedFact};
use crate::limits::Outcome;
use crate::logic::{FxIndexMap, IdVec};

/// No more places than this are compared in pairs: those down to some depth.
const MOST_COMPARED: usize = 16;

/// The constructor at each of some places, in order. The places above them are among them.
pub(super) type Picks = FxIndexMap<PlaceId, Pick>;

/// What is said of one place: its constructor, or some that it does not have.
type Restriction = (PlaceId, Vec<SignedFact>);

pub(super) struct Implicant {
    pub facts: Vec<Fact>,
    pub denied: Vec<Fact>,
    pub set: Bdd,
}

impl Implicant {
    /// Two for each atom, and one more if that is negated.
    pub fn length(&self) -> usize {
        2 * self.facts.len() + 3 * self.denied.len()
    }
}

/// How conjunctions are made more general.
pub(super) struct Generaliser<'a> {
    pub sets: &'a Sets<'a>,
    /// What it must not meet.
    pub avoided: &'a Bdd,
    pub may_deny: bool,
    /// Whether the solutions depend on each place.
    pub matters: &'a IdVec<PlaceId, bool>,
}

#[derive(Clone)]
struct Conjunction {
    bounds: Vec<Restriction>,
    pairs: Vec<SignedFact>,
    set: Bdd,
}

fn claims(bounds: &[Restriction]) -> impl Iterator<Item = SignedFact> {
    bounds.iter().flat_map(|bound| bound.1.iter().copied())
}

impl Sets<'_> {
    /// From the top down, the place and the constructor that `choose` takes of those that `set` has there.
    /// It goes on below only where it has chosen.
    fn descend(&self, mut choose: impl FnMut(PlaceId) -> Outcome<Option<Pick>>) -> Outcome<Picks> {
        let mut point = Picks::default();
        for &place in &self.active {
            if self
                .places
                .path(place)
                .next()
                .is_none_or(|(above, pick)| point.get(&above) == Some(&pick))
            {
                point.extend(choose(place)?.map(|pick| (place, pick)));
            }
        }
        Ok(point)
    }

    /// The first value in `set`, which is not empty.
    pub fn least(&self, set: &Bdd) -> Outcome<Picks> {
        let mut narrowed: Option<Bdd> = None;
        self.descend(|place| {
            let set = narrowed.as_ref().unwrap_or(set);
            let picks = self.picks(set, place)?;
            if picks.len() > 1 {
                narrowed =
                    Some(self.space.and(set, &*self.claim((Fact::Is(place, picks[0]), true))?)?);
            }
            Ok(picks.first().copied())
        })
    }

    /// The constructors that are the same all through `set`.
    pub fn fixed(&self, set: &Bdd) -> Outcome<Picks> {
        self.descend(|place| {
            Ok(<[Pick; 1]>::try_from(self.picks(set, place)?).ok().map(|[pick]| pick))
        })
    }

    /// Those of `point` that are a choice.
    pub fn choices(&self, point: &Picks) -> Vec<Fact> {
        let chosen = point.iter().filter(|own| self.places.domain(*own.0) > 1);
        chosen.map(|(&place, &pick)| Fact::Is(place, pick)).collect()
    }

    /// Whether both places exist in `point`, with the same tree.
    pub fn agree(&self, point: &Picks, left: PlaceId, right: PlaceId) -> bool {
        let mut pairs = self.places.span(left).zip(self.places.span(right));
        point.contains_key(&left)
            && pairs.all(|(left, right)| point.get(&left) == point.get(&right))
    }

    /// From the last of `items` to the first, drops each that is not needed to leave nothing of `set`.
    /// `narrow` takes some items off a set.
    pub fn needed<T: Clone>(
        set: &Bdd,
        items: &[T],
        narrow: &impl Fn(&Bdd, &[T]) -> Outcome<Bdd>,
    ) -> Outcome<Vec<T>> {
        if set.is_false() || items.len() <= 1 {
            return Ok(if set.is_false() { Vec::new() } else { items.to_vec() });
        }
        let (front, back) = items.split_at(items.len() / 2);
        let back = Self::needed(&narrow(set, front)?, back, narrow)?;
        Ok([Self::needed(&narrow(set, &back)?, front, narrow)?, back].concat())
    }
}

impl Generaliser<'_> {
    /// One or two implicants that hold `seed`, neither of which lies in the other.
    pub fn grow(&self, seed: &Picks) -> Outcome<Vec<Implicant>> {
        let sets = self.sets;
        let chosen = seed.iter().filter(|own| self.matters[*own.0]);
        let bounds = chosen.map(|(&place, &pick)| (place, vec![(Fact::Is(place, pick), true)]));
        let bounds = Vec::from_iter(bounds);
        let start = Conjunction { set: sets.all(claims(&bounds))?, bounds, pairs: Vec::new() };
        // Loosening a place can hide how it compares with another, and comparing them can hold it back.
        let compared = |own| self.compared(self.compared(own, seed, true)?, seed, false);
        let (plain, linked) =
            (compared(self.weakened(start.clone(), Vec::new())?)?, compared(start)?);
        let both = match Some(linked).filter(|own| !own.pairs.is_empty()) {
            Some(linked) if sets.lies_in(&linked.set, &plain.set)? => vec![plain],
            Some(linked) if sets.lies_in(&plain.set, &linked.set)? => vec![linked],
            linked => [plain].into_iter().chain(linked).collect(),
        };
        both.into_iter().map(|own| self.implicant(own)).collect()
    }

    /// `own` with equations between its places, or their negations, if that lets it grow.
    fn compared(&self, own: Conjunction, seed: &Picks, is_equation: bool) -> Outcome<Conjunction> {
        if !is_equation && !self.may_deny {
            return Ok(own);
        }
        let pairs = self.pairs(&own, seed, is_equation)?;
        if pairs.is_empty() {
            return Ok(own);
        }
        let trial = self.weakened(own.clone(), pairs)?;
        Ok(if self.sets.lies_in(&trial.set, &own.set)? { own } else { trial })
    }

    /// With each constructor that it forces, and only those negations that it then needs.
    fn implicant(&self, own: Conjunction) -> Outcome<Implicant> {
        let sets = self.sets;
        let all = Vec::from_iter(claims(&own.bounds).chain(own.pairs.iter().copied()));
        let mut facts = sets.choices(&sets.fixed(&own.set)?);
        facts.extend(own.pairs.iter().filter(|own| own.1).map(|own| own.0));
        let pattern = sets.all(facts.iter().map(|&fact| (fact, true)))?;
        let denials =
            self.fewest(&pattern, &Vec::from_iter(all.into_iter().filter(|own| !own.1)))?;
        let set = sets.within(pattern, denials.iter().copied())?;
        Ok(Implicant { facts, denied: denials.into_iter().map(|own| own.0).collect(), set })
    }

    /// Those of `claims` that `set` needs.
    fn fewest(&self, set: &Bdd, claims: &[SignedFact]) -> Outcome<Vec<SignedFact>> {
        if claims.is_empty() {
            return Ok(Vec::new());
        }
        let narrow =
            |set: &Bdd, some: &[SignedFact]| self.sets.within(set.clone(), some.iter().copied());
        Sets::needed(&self.sets.space.and(set, self.avoided)?, claims, &narrow)
    }

    /// The equations, or else their negations, that hold all through `set` between the places that are mentioned.
    fn pairs(
        &self,
        own: &Conjunction,
        seed: &Picks,
        is_equation: bool,
    ) -> Outcome<Vec<SignedFact>> {
        let (sets, places) = (self.sets, self.sets.places);
        let mentioned =
            claims(&own.bounds).chain(own.pairs.iter().copied()).flat_map(|claim| match claim.0 {
                Fact::Is(place, _) | Fact::Finite(place) => [place, place],
                Fact::Same(left, right) => [left, right],
            });
        let with_path = |place| places.path(place).map(|own| own.0).chain([place]);
        let (mut mentioned, mut pairs) =
            (Vec::from_iter(mentioned.flat_map(with_path)), Vec::new());
        mentioned.sort_unstable();
        mentioned.dedup();
        let mut depths = Vec::from_iter(mentioned.iter().map(|&own| places.path(own).count()));
        depths.sort_unstable();
        if let Some(&too_deep) = depths.get(MOST_COMPARED) {
            mentioned.retain(|&own| places.path(own).count() < too_deep);
        }
        for (position, &left) in mentioned.iter().enumerate() {
            for &right in &mentioned[position + 1..] {
                let claim = (Fact::Same(left, right), is_equation);
                if places.all[left].sort == places.all[right].sort
                    && places.is_comparable(left)
                    && (!is_equation || sets.agree(seed, left, right))
                    && sets.holds_throughout(claim, &own.set)?
                {
                    pairs.push(claim);
                }
            }
        }
        Ok(pairs)
    }

    /// Adds `pairs`, drops the bounds that are not needed, loosens the rest, and drops the needless pairs.
    fn weakened(&self, mut own: Conjunction, pairs: Vec<SignedFact>) -> Outcome<Conjunction> {
        own.pairs.extend(pairs);
        Generaliser { may_deny: false, ..*self }.sweep(&mut own)?;
        if self.may_deny {
            self.sweep(&mut own)?;
        }
        let bounded = self.sets.all(claims(&own.bounds))?;
        own.pairs = self.fewest(&bounded, &own.pairs)?;
        Ok(Conjunction { set: self.sets.within(bounded, own.pairs.iter().copied())?, ..own })
    }

    fn sweep(&self, Conjunction { bounds, pairs, .. }: &mut Conjunction) -> Outcome<()> {
        self.loosen(&self.sets.space.constant(true)?, bounds, pairs)?;
        // A place is only loosened while it is known to exist, so those above a fixed one stay fixed.
        for position in (0..bounds.len()).rev() {
            if let [(Fact::Is(place, _), true)] = bounds[position].1[..] {
                for (above, pick) in self.sets.places.path(place) {
                    if let Ok(at) = bounds.binary_search_by_key(&above, |bound| bound.0) {
                        bounds[at].1 = vec![(Fact::Is(above, pick), true)];
                    }
                }
            }
        }
        bounds.retain(|bound| !bound.1.is_empty());
        Ok(())
    }

    /// From the last of `bounds` to the first. All other bounds hold in `others`.
    fn loosen(
        &self,
        others: &Bdd,
        bounds: &mut [Restriction],
        pairs: &[SignedFact],
    ) -> Outcome<()> {
        let sets = self.sets;
        if !sets.space.meet(others, self.avoided)? {
            bounds.iter_mut().for_each(|bound| bound.1.clear());
        } else if let [(place, bound)] = bounds {
            let (others, domain) =
                (sets.within(others.clone(), pairs.iter().copied())?, sets.places.domain(*place));
            if !pairs.is_empty() && !sets.space.meet(&others, self.avoided)? {
                bound.clear();
            } else if self.may_deny && domain > 2 {
                let barred = sets.picks(&sets.space.and(&others, self.avoided)?, *place)?;
                if 2 * barred.len() < domain as usize {
                    *bound =
                        barred.into_iter().map(|pick| (Fact::Is(*place, pick), false)).collect();
                }
            }
        } else if !bounds.is_empty() {
            let (front, back) = bounds.split_at_mut(bounds.len() / 2);
            let with = |half: &[Restriction]| sets.space.and(others, &sets.all(claims(half))?);
            self.loosen(&with(front)?, back, pairs)?;
            self.loosen(&with(back)?, front, pairs)?;
        }
        Ok(())
    }
}
