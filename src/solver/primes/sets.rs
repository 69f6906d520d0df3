//! Sets of values for the places, as diagrams. No set depends on a place where that does not exist.

use std::cell::RefCell;
use std::rc::Rc;

use biodivine_lib_bdd::Bdd;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::places::{Fact, FactForm, Pick, PlaceId, TreePlaces};
use crate::limits::Outcome;
use crate::logic::{FxIndexMap, FxIndexSet, Id, IdVec};
use crate::solver::diagrams::{Bits, Location, Meter, Space};

/// A fact, or with `false` its negation.
pub(super) type SignedFact = (Fact, bool);

pub(super) struct Sets<'a> {
    pub places: &'a TreePlaces<'a>,
    pub space: Space<'a>,
    /// The places that the solutions or an implicant may depend on, in order. Those above them are among them.
    pub active: Vec<PlaceId>,
    /// For each place that has a choice of constructors.
    bits: IdVec<PlaceId, Option<Bits>>,
    claims: RefCell<FxHashMap<SignedFact, Rc<Bdd>>>,
}

impl<'a> Sets<'a> {
    /// Places go in the order in which `statements` mention them, and those that are compared side by side.
    pub fn new(places: &'a TreePlaces, meter: &'a Meter, statements: &[FactForm]) -> Self {
        let facts = statements.iter().flat_map(|own| own.holes.iter().flatten().chain(&own.facts));
        let (mut mentioned, mut classes) =
            (FxIndexSet::default(), UnionFind::new(places.all.len()));
        for fact in FxIndexSet::from_iter(facts.copied()) {
            let (left, right) = match fact {
                Fact::Is(place, _) | Fact::Finite(place) => (place, place),
                Fact::Same(left, right) => (left, right),
            };
            mentioned.extend(places.path(left).chain(places.path(right)).map(|own| own.0));
            let reach = if let Fact::Is(..) = fact { 1 } else { usize::MAX };
            for (left, right) in places.span(left).zip(places.span(right)).take(reach) {
                mentioned.extend([left, right]);
                classes.union(left.index(), right.index());
            }
        }
        let compared =
            Vec::from_iter(mentioned.iter().copied().filter(|&own| places.is_comparable(own)));
        mentioned.extend(compared.into_iter().flat_map(|place| places.span(place)));
        let (mut groups, others) = (FxIndexMap::<usize, Vec<PlaceId>>::default(), places.all.ids());
        let all = mentioned.iter().copied().chain(others.filter(|own| !mentioned.contains(own)));
        for place in all.filter(|&place| places.domain(place) > 1) {
            groups.entry(classes.find_mut(place.index())).or_default().push(place);
        }
        let (mut bits, mut start) = (IdVec::filled(places.all.len(), None), 0);
        for &place in groups.values().flatten() {
            start = bits[place].insert(Bits { start, domain: places.domain(place) }).end();
        }
        let mut active = Vec::from_iter(mentioned);
        active.sort_unstable();
        Sets {
            places,
            space: Space { variables: start, meter },
            active,
            bits,
            claims: RefCell::default(),
        }
    }

    pub fn of_statements(&self, statements: &[FactForm]) -> Outcome<Bdd> {
        let all = |facts: &[Fact]| self.all(facts.iter().map(|&fact| (fact, true)));
        let one = |FactForm { facts, holes }: &FactForm| {
            let holes = holes.iter().map(|hole| all(hole)).collect::<Outcome<_>>()?;
            self.space.and_not(&all(facts)?, &self.space.join(holes, false)?)
        };
        self.space.join(statements.iter().map(one).collect::<Outcome<_>>()?, false)
    }

    /// Where all `claims` hold.
    pub fn all(&self, claims: impl Iterator<Item = SignedFact>) -> Outcome<Bdd> {
        let sets = claims.map(|claim| Ok(Bdd::clone(&*self.claim(claim)?)));
        self.space.join(sets.collect::<Outcome<_>>()?, true)
    }

    /// The same in `set`, which keeps each step small.
    pub fn within(&self, set: Bdd, mut claims: impl Iterator<Item = SignedFact>) -> Outcome<Bdd> {
        claims.try_fold(set, |set, claim| match set {
            _ if set.is_false() => Ok(set),
            _ if set.is_true() => Ok(Bdd::clone(&*self.claim(claim)?)),
            _ => self.space.and(&set, &*self.claim(claim)?),
        })
    }

    pub fn lies_in(&self, inner: &Bdd, outer: &Bdd) -> Outcome<bool> {
        Ok(!self.space.meet(inner, &outer.not())?)
    }

    /// Whether `set` depends on the constructor at each place.
    pub fn support(&self, set: &Bdd) -> IdVec<PlaceId, bool> {
        let variables = set.support_set();
        let is_used = |bits: Bits| bits.spelling(0).any(|bit| variables.contains(&bit.0));
        self.bits.iter().map(|bits| bits.is_some_and(is_used)).collect()
    }

    pub fn holds_throughout(&self, (fact, holds): SignedFact, set: &Bdd) -> Outcome<bool> {
        Ok(!self.space.meet(set, &*self.claim((fact, !holds))?)?)
    }

    pub fn claim(&self, claim: SignedFact) -> Outcome<Rc<Bdd>> {
        if let Some(set) = self.claims.borrow().get(&claim) {
            return Ok(set.clone());
        }
        let set = if claim.1 { self.fact(claim.0)? } else { self.claim((claim.0, true))?.not() };
        Ok(self.claims.borrow_mut().entry(claim).or_insert(Rc::new(set)).clone())
    }

    fn fact(&self, fact: Fact) -> Outcome<Bdd> {
        let (space, places, mut parts) = (self.space, self.places, Vec::new());
        match fact {
            Fact::Is(place, pick) => {
                parts.extend([self.existing(place)?, self.picked(place, pick)?])
            }
            Fact::Same(left, right) => {
                parts.extend([self.existing(left)?, self.existing(right)?]);
                for difference in self.differences(left, right) {
                    parts.push(difference?.into_not());
                }
            }
            Fact::Finite(top) => {
                parts.push(self.existing(top)?);
                for place in places.span(top) {
                    for pick in
                        (0..places.domain(place)).filter(|&own| places.is_endless(place, own))
                    {
                        parts.push(self.fact(Fact::Is(place, pick))?.into_not());
                    }
                }
            }
        }
        space.join(parts, true)
    }

    /// The ways in which two places that exist can differ: one for each place below them.
    pub fn differences(&self, left: PlaceId, right: PlaceId) -> impl Iterator<Item = Outcome<Bdd>> {
        self.places.span(left).zip(self.places.span(right)).map(|(left, right)| {
            let same = self.space.same(self.location(left), self.location(right))?;
            self.space.and_not(&self.existing(left)?, &same)
        })
    }

    fn location(&self, place: PlaceId) -> Location {
        self.bits[place].map_or(Location::Value(0), Location::Bits)
    }

    fn picked(&self, place: PlaceId, pick: Pick) -> Outcome<Bdd> {
        self.space.same(self.location(place), Location::Value(pick))
    }

    fn existing(&self, place: PlaceId) -> Outcome<Bdd> {
        let steps = self.places.path(place).map(|(above, pick)| self.picked(above, pick));
        self.space.join(steps.collect::<Outcome<_>>()?, true)
    }

    /// The constructors that `place` has in `set`, all through which it exists.
    pub fn picks(&self, set: &Bdd, place: PlaceId) -> Outcome<Vec<Pick>> {
        match self.bits[place] {
            Some(bits) => self.space.values(set, bits),
            None => Ok(if set.is_false() { Vec::new() } else { vec![0] }),
        }
    }
}
