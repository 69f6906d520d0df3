//! Dropping the holes and the forms that others already cover.
//!
//! Rule 16 makes overlapping forms, and unpruned they multiply at each level. With infinitely many
//! symbols a form is empty only if a single hole covers its pattern, so the tests here are exact.
//! Under closed sorts they can miss a case, which `polish` makes up for in the final answer.

use hashbrown::HashSet;
use rustc_hash::FxBuildHasher;

use super::form::{Env, Form, Negation, Pattern};
use super::index::Indexed;
use crate::solver::cases::{Flow, Runner};
use crate::solver::query::Outcome;
use crate::solver::store::{Fit, Rule, Store};

/// A form or a hole.
pub(crate) trait Region: AsRef<Pattern> + Sync {
    fn form(&self) -> Option<&Form>;

    fn holes(&self) -> &[Pattern] {
        self.form().map_or(&[], Form::holes)
    }
}

impl Region for Pattern {
    fn form(&self) -> Option<&Form> {
        None
    }
}

impl Region for Form {
    fn form(&self) -> Option<&Form> {
        Some(self)
    }
}

/// A region that may cover others, and its position.
struct Rival<'a>(&'a Pattern, u32);

impl AsRef<Pattern> for Rival<'_> {
    fn as_ref(&self) -> &Pattern {
        self.0
    }
}

impl Store<'_> {
    /// Keeps the regions that no other covers, and the first of those that cover each other.
    /// They are over the store's own variables.
    pub fn prune<T: Region>(&mut self, runner: Runner, regions: &mut Vec<T>) -> Outcome<()> {
        if regions.len() < 2 {
            return Ok(());
        }
        let mut keep = vec![true; regions.len()];
        let mut seen = HashSet::with_capacity_and_hasher(regions.len(), FxBuildHasher);
        for (region, keep) in regions.iter().zip(&mut keep) {
            *keep = seen.insert((region.as_ref(), region.holes()));
        }
        let distinct: Vec<u32> =
            (0..regions.len() as u32).filter(|&at| keep[at as usize]).collect();
        // A ground pattern with the most roots covers only regions with that very pattern.
        let most = regions.iter().map(|region| region.as_ref().roots.len()).max().unwrap_or(0);
        let is_point =
            |region: &T| region.as_ref().graph.is_none() && region.as_ref().roots.len() == most;
        let points_differ =
            !regions.iter().any(|region| is_point(region) && !region.holes().is_empty());
        let rivals = distinct.iter().map(|&at| (&regions[at as usize], at));
        let rivals = rivals.filter(|(region, _)| !(points_differ && is_point(region)));
        let rivals = Indexed::new(rivals.map(|(region, at)| Rival(region.as_ref(), at)).collect());
        let mut covered = Vec::new();
        if !rivals.items().is_empty() {
            self.for_each(runner.fine(), &distinct, &mut covered, |store, &at, covered| {
                if store.quietly(|store| store.is_covered(regions, at, &rivals)) {
                    covered.push(at);
                }
                Ok(Flow::Continue)
            })?;
        }
        covered.iter().for_each(|&at| keep[at as usize] = false);
        if self.log.is_some() {
            for (region, _) in regions.iter().zip(&keep).filter(|(_, keep)| !**keep) {
                self.note(Rule::Subsume, |s| match region.form() {
                    Some(form) => {
                        format!("the case {} lies within another", s.show_form(form, Env::own()))
                    }
                    None => format!(
                        "~({}) follows from another",
                        s.show_pattern(region.as_ref(), Env::own())
                    ),
                });
            }
        }
        drop(seen);
        let mut keep = keep.into_iter();
        regions.retain(|_| keep.next() == Some(true));
        Ok(())
    }

    fn is_covered<T: Region>(&mut self, regions: &[T], at: u32, rivals: &Indexed<Rival>) -> bool {
        let region = &regions[at as usize];
        let mut others = rivals.covering(region.as_ref(), self.setting.ground);
        others.iter_mut().for_each(|other| *other = rivals.get(*other).1);
        others.retain(|other| *other != at);
        others.iter().any(|&other| {
            let rival = &regions[other as usize];
            self.lies_within(region, rival) && (other < at || !self.lies_within(rival, region))
        })
    }

    /// Whether `inner`'s pattern is an instance of `outer`'s, and each hole of `outer`, met with
    /// it, is empty or inside a hole of `inner`.
    pub fn lies_within(&mut self, inner: &impl Region, outer: &impl Region) -> bool {
        let within = self.assuming(inner.as_ref(), Env::own(), |store, env| {
            store.is_inside(inner.form().and_then(|form| form.negations(env)), outer)
        });
        within.unwrap_or(true)
    }

    /// Whether the store's solutions, less `excluded`, all lie in `outer`.
    pub fn is_inside(&mut self, excluded: Option<Negation>, outer: &impl Region) -> bool {
        let mark = self.mark();
        let inside = self.assuming(outer.as_ref(), Env::own(), |store, env| {
            store.unchanged(mark)
                && outer.form().and_then(Form::indexed_holes).is_none_or(|holes| {
                    holes.meeting(store, env).iter().all(|&hole| {
                        let met =
                            |store: &mut Self, _| excluded.is_some_and(|e| store.is_excluded_by(e));
                        store.assuming(holes.get(hole), env, met).unwrap_or(true)
                    })
                })
        });
        inside.unwrap_or(false)
    }

    /// Whether one of the negated patterns is implied by the store.
    pub fn is_excluded_by(&mut self, negation: Negation) -> bool {
        match negation {
            Negation::One(hole, env) => self.fit(hole, env) == Fit::Implied,
            Negation::All(holes, env) => holes
                .meeting(self, env)
                .iter()
                .any(|&hole| self.fit(holes.get(hole), env) == Fit::Implied),
        }
    }
}
