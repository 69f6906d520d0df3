//! Covers the solutions with disjuncts, or else what they leave out with holes: whichever is shorter.

use biodivine_lib_bdd::Bdd;

use super::implicant::{Generaliser, Implicant};
use super::places::{Fact, FactForm, PlaceId, TreePlaces};
use super::sets::Sets;
use crate::limits::Outcome;
use crate::logic::{IdVec, SortId};
use crate::solver::cases::{Runner, Target, eliminate};
use crate::solver::diagrams::{Allowance, Meter};
use crate::solver::forms::{Form, own_negations};
use crate::solver::store::{LeafNames, Store};

/// A cover is given up once it weighs this much more than the other does in all.
const SLACK: usize = 100;

/// Implicants that cover a set, so far.
struct Covering<'a> {
    generaliser: Generaliser<'a>,
    whole: &'a Bdd,
    left: Bdd,
    implicants: Vec<Implicant>,
    /// That of what goes before the implicants, and with them.
    start: usize,
    length: usize,
}

impl<'a> Covering<'a> {
    fn new(generaliser: Generaliser<'a>, whole: &'a Bdd, start: usize) -> Self {
        Covering {
            generaliser,
            whole,
            left: whole.clone(),
            implicants: Vec::new(),
            start,
            length: start,
        }
    }

    fn is_done(&self) -> bool {
        self.left.is_false()
    }

    /// Holes all go on one line, so a long list of them must be much shorter to read better.
    fn weight(&self) -> usize {
        if self.generaliser.may_deny { self.length } else { 2 * self.length }
    }

    fn has_lost_to(&self, other: &Covering) -> bool {
        other.is_done() && self.weight() > other.weight() + SLACK
    }

    /// A hole is negated as a whole.
    fn length_of(&self, implicants: &[&Implicant]) -> usize {
        let negation = usize::from(!self.generaliser.may_deny);
        implicants.iter().fold(self.start, |sum, own| sum + own.length() + negation)
    }

    fn extend(&mut self) -> Outcome<()> {
        let sets = self.generaliser.sets;
        for implicant in self.generaliser.grow(&sets.least(&self.left)?)? {
            self.left = sets.space.and_not(&self.left, &implicant.set)?;
            self.length += self.length_of(&[&implicant]) - self.start;
            self.implicants.push(implicant);
        }
        Ok(())
    }

    /// From the longest implicant to the shortest, and among equals from the last, drops each that the others cover.
    fn irredundant(&self) -> Outcome<Vec<&Implicant>> {
        let (space, mut all) = (self.generaliser.sets.space, Vec::from_iter(&self.implicants));
        all.sort_by_key(|implicant| implicant.length());
        Sets::needed(self.whole, &all, &|set, some| {
            space
                .and_not(set, &space.join(some.iter().map(|own| own.set.clone()).collect(), false)?)
        })
    }
}

/// The canonical disjuncts of `forms`, unless the `sorts` of the store's variables do not suit.
/// The variables are in order of their names.
pub(crate) fn by_primes(
    store: &mut Store,
    runner: Runner,
    sorts: &[SortId],
    forms: &[Form],
) -> Outcome<Option<Vec<Form>>> {
    let setting = store.cells.setting;
    let Some(places) = &TreePlaces::new(setting.signature, sorts.iter().copied()) else {
        return Ok(None);
    };
    let meter = Meter::new(Allowance { runner, step: u64::MAX });
    let statements = Vec::from_iter(forms.iter().map(|form| places.read(setting, form)));
    let (sets, mut forms) = (&Sets::new(places, &meter, &statements), Vec::new());
    for statement in shortest(sets, &sets.of_statements(&statements)?)? {
        store.briefly(|store| write(store, runner, places, &statement, &mut forms))?;
    }
    Ok(Some(forms))
}

fn shortest(sets: &Sets, solutions: &Bdd) -> Outcome<Vec<FactForm>> {
    if solutions.is_false() {
        return Ok(Vec::new());
    }
    let (facts, others) = (hull(sets, solutions)?, &solutions.not());
    let matters = &sets.support(solutions);
    let gaps = &sets.within(others.clone(), facts.iter().map(|&fact| (fact, true)))?;
    let mut lines =
        Covering::new(Generaliser { sets, avoided: others, may_deny: true, matters }, solutions, 0);
    let generaliser = Generaliser { sets, avoided: solutions, may_deny: false, matters };
    let mut holes = Covering::new(generaliser, gaps, 2 * facts.len());
    // Either may be far too long to finish, so the lighter goes first.
    loop {
        let (own, other) = match (lines.is_done(), holes.is_done()) {
            (true, true) => break,
            (false, is_done) if is_done || lines.weight() <= holes.weight() => (&mut lines, &holes),
            _ => (&mut holes, &lines),
        };
        if own.has_lost_to(other) {
            break;
        }
        own.extend()?;
    }
    let [with_lines, with_holes] = [(&lines, &holes), (&holes, &lines)]
        .map(|(own, other)| (own.is_done() && !own.has_lost_to(other)).then(|| own.irredundant()));
    let line = |own: &Implicant| FactForm {
        facts: own.facts.clone(),
        holes: own.denied.iter().map(|&fact| vec![fact]).collect(),
    };
    Ok(match (with_lines.transpose()?, with_holes.transpose()?) {
        (Some(all), others)
            if others
                .as_ref()
                .is_none_or(|others| lines.length_of(&all) < holes.length_of(others)) =>
        {
            all.into_iter().map(line).collect()
        }
        (_, all) => {
            vec![FactForm {
                facts,
                holes: all.into_iter().flatten().map(|own| own.facts.clone()).collect(),
            }]
        }
    })
}

/// The facts that hold all through `set`: the constructors, and for each other place the first that equals it.
fn hull(sets: &Sets, set: &Bdd) -> Outcome<Vec<Fact>> {
    let (places, fixed) = (sets.places, sets.fixed(set)?);
    let (mut facts, mut samples) = (sets.choices(&fixed), Vec::new());
    let is_open = |place: PlaceId| {
        let exists =
            |own: PlaceId| places.path(own).all(|(above, pick)| fixed.get(&above) == Some(&pick));
        places.span(place).any(|own| exists(own) && !fixed.contains_key(&own))
    };
    let (mut firsts, mut is_implied) = (Vec::new(), IdVec::filled(places.all.len(), false));
    'places: for &place in sets.active.iter().filter(|&&place| is_open(place)) {
        if is_implied[place] {
            continue;
        }
        for &first in firsts.iter().filter(|&&own| places.all[own].sort == places.all[place].sort) {
            sets.space.meter.charge(1)?;
            // A solution in which two places differ spares the diagram for most other pairs.
            if samples.iter().all(|sample| sets.agree(sample, first, place)) {
                let mut differing =
                    sets.differences(first, place).map(|own| sets.space.and(set, &own?));
                let Some(differing) = differing.find(|own| !own.as_ref().is_ok_and(Bdd::is_false))
                else {
                    facts.push(Fact::Same(first, place));
                    places.span(place).for_each(|own| is_implied[own] = true);
                    continue 'places;
                };
                samples.push(sets.least(&differing?)?);
            }
        }
        firsts.push(place);
    }
    Ok(facts)
}

fn write(
    store: &mut Store,
    runner: Runner,
    places: &TreePlaces,
    FactForm { facts, holes }: &FactForm,
    forms: &mut Vec<Form>,
) -> Outcome<()> {
    let target = Target::all(store.cells.mark());
    if !places.assert(store, facts) {
        return Ok(());
    }
    let mark = store.cells.mark();
    let hole = |facts: &Vec<Fact>| {
        store.briefly(|store| {
            let is_possible = places.assert(store, facts);
            is_possible.then(|| store.walk().added_since(mark, |_| true, &mut LeafNames::new()))
        })
    };
    let holes = Vec::from_iter(holes.iter().filter_map(hole));
    eliminate(store, runner, &own_negations(&holes), target, forms).map(drop)
}
