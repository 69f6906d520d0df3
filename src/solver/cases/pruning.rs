//! Drops the holes and the forms that others already cover. Rule 16 makes overlapping forms, and
//! unpruned they multiply at each level.

use hashbrown::HashSet;
use rustc_hash::FxBuildHasher;

use super::threads::{Flow, Runner};
use crate::limits::{Outcome, toil};
use crate::solver::forms::{Form, Indexed, Region, is_inside, lies_within};
use crate::solver::store::{Env, LeafNames, Pattern, Store, Technique};
use crate::solver::tuning::{FILL_EFFORT, WORK_PER_HOLE};

/// A region that may cover others, and its position.
struct Rival<'a>(&'a Pattern, u32);

impl AsRef<Pattern> for Rival<'_> {
    fn as_ref(&self) -> &Pattern {
        self.0
    }
}

/// Keeps the regions that no other covers, and the first of those that cover each other.
/// They are over the store's own variables.
pub(crate) fn prune<T: Region>(
    store: &mut Store,
    runner: Runner,
    regions: &mut Vec<T>,
) -> Outcome<()> {
    if regions.len() < 2 {
        return Ok(());
    }
    runner.note_cases(regions.len());
    let mut keep = vec![true; regions.len()];
    let mut seen = HashSet::with_capacity_and_hasher(regions.len(), FxBuildHasher);
    for (region, keep) in regions.iter().zip(&mut keep) {
        toil(WORK_PER_HOLE * (1 + region.holes().len()));
        *keep = seen.insert((region.as_ref(), region.holes()));
    }
    let distinct: Vec<u32> = (0..regions.len() as u32).filter(|&at| keep[at as usize]).collect();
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
        runner.fine().for_each(store, &distinct, &mut covered, |store, &at, covered| {
            if store.quietly(|store| is_covered(store, regions, at, &rivals)) {
                covered.push(at);
            }
            Ok(Flow::Continue)
        })?;
    }
    covered.iter().for_each(|&at| keep[at as usize] = false);
    store.tally.technique(Technique::Subsume, regions.len() - distinct.len() + covered.len());
    drop(seen);
    let mut keep = keep.into_iter();
    regions.retain(|_| keep.next() == Some(true));
    Ok(())
}

fn is_covered<T: Region>(
    store: &mut Store,
    regions: &[T],
    at: u32,
    rivals: &Indexed<Rival>,
) -> bool {
    let region = &regions[at as usize];
    let mut others = rivals.covering(region.as_ref(), store.cells.setting.ground);
    others.iter_mut().for_each(|other| *other = rivals.get(*other).1);
    others.retain(|other| *other != at);
    others.iter().any(|&other| {
        let rival = &regions[other as usize];
        lies_within(store, region, rival) && (other < at || !lies_within(store, rival, region))
    })
}

/// Drops each hole that another form covers: `x = a | x != a & y = b` is `x = a | y = b`.
pub(crate) fn fill_holes(store: &mut Store, runner: Runner, forms: &mut Vec<Form>) -> Outcome<()> {
    let fillable = |form: &Form| {
        let size = form.pattern.roots.len() + form.pattern.graph().nodes.len();
        !form.holes().is_empty() && size * form.holes().len() <= FILL_EFFORT
    };
    while forms.len() > 1 && forms.iter().any(fillable) {
        let all = Indexed::new(std::mem::take(forms));
        runner.medium().for_each(store, all.items(), forms, |store, form, results| {
            results.push(if fillable(form) {
                filled(store, runner, form, &all)?
            } else {
                form.clone()
            });
            Ok(Flow::Continue)
        })?;
        if forms.iter().zip(all.items()).all(|(new, old)| new.holes().len() == old.holes().len()) {
            break;
        }
        prune(store, runner, forms)?;
    }
    Ok(())
}

fn filled(store: &mut Store, runner: Runner, form: &Form, all: &Indexed<Form>) -> Outcome<Form> {
    let (start, mut kept) = (store.cells.mark(), Vec::<Pattern>::new());
    let tried = store.assuming(&form.pattern, Env::own(), |store, env| {
        runner.fine().for_each(store, form.holes(), &mut kept, |store, hole, kept| {
            let covered = store.assuming(hole, env, |store, _| {
                let region = store.walk().added_since(start, |_| true, &mut LeafNames::new());
                let mut others = all
                    .covering(&region, store.cells.setting.ground)
                    .into_iter()
                    .map(|at| all.get(at));
                others.any(|other| !std::ptr::eq(other, form) && is_inside(store, None, other))
            });
            if covered != Some(true) {
                kept.push(hole.clone());
            }
            Ok(Flow::Continue)
        })
    });
    tried.transpose()?;
    Ok(if kept.len() == form.holes().len() {
        form.clone()
    } else {
        Form::new(form.pattern.clone(), kept)
    })
}
