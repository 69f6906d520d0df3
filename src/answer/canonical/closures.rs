//! The canonical form over the open sort.
//!
//! With infinitely many symbols, a pattern lies in a union of patterns only if it lies in one of them. So
//! a set has one smallest union of patterns around it, its *closure*. Every step here depends on such
//! closures, and so on the solutions alone.
//!
//! A pattern's *typical* solution has a new symbol of its own for each variable, and is finite only where
//! it must be. A closure is made of the most general patterns whose typical solutions are in the set.

use super::fingerprints::{Fingerprinted, most_general};
use super::normal::arranged;
use crate::answer::order::Collation;
use crate::limits::Outcome;
use crate::logic::{Ground, Id, IdVec, Node, NodeId};
use crate::solver::cases::{Runner, Target, eliminate, enter};
use crate::solver::forms::{Form, is_excluded_by, lies_within, own_negations};
use crate::solver::store::{Env, Fit, LeafNames, Mark, Pattern, Slot, Store};

/// The store's cells are the variables, and it says nothing of them.
struct Closures<'s, 'a> {
    store: &'s mut Store<'a>,
    ground: &'a Ground,
    start: Mark,
    runner: Runner<'s>,
    solutions: &'s Fingerprinted<Form>,
}

/// The disjuncts of `solutions`, which are about the store's variables. Those are in order of their names.
/// Under closed sorts the holes may cover a pattern together, and there is then no such form.
pub(super) fn by_closures(
    store: &mut Store,
    runner: Runner,
    solutions: &[Form],
) -> Outcome<Option<Vec<Form>>> {
    let ground = store.cells.setting.ground;
    // For each form, the closure of what is not yet written of it.
    let mut rest = Vec::from_iter(solutions.iter().map(|form| (form, vec![form.pattern.clone()])));
    let solutions = &Fingerprinted::new(solutions.to_vec(), ground);
    let mut this = Closures { start: store.cells.mark(), store, ground, runner, solutions };
    let (mut written, mut first_layer) = (Fingerprinted::new(Vec::new(), ground), None);
    while !rest.is_empty() {
        let patterns = rest.iter().flat_map(|own| own.1.iter().cloned());
        let (mut forms, mut has_holes) = (written.all.into_items(), false);
        for pattern in most_general(this.store, runner, patterns.collect())? {
            let Some(form) = this.widest_form(&pattern)? else { return Ok(None) };
            has_holes |= !form.holes().is_empty();
            forms.push(form);
        }
        first_layer.get_or_insert(forms.len());
        written = Fingerprinted::new(forms, ground);
        // What is left lies in the holes.
        if !has_holes {
            break;
        }
        for (form, patterns) in &mut rest {
            *patterns = this.closure(std::mem::take(patterns), |this, pattern| {
                if this.avoids(pattern, form) {
                    Some(Vec::new())
                } else {
                    this.gaps(pattern, &written, |_| true)
                }
            })?;
        }
        rest.retain(|own| !own.1.is_empty());
    }
    // No pattern of the first closure can be made more general.
    let (mut forms, mut has_widened) = (written.all.into_items(), false);
    for form in &mut forms[first_layer.unwrap_or(0)..] {
        has_widened |= this.widen(form)?;
    }
    Ok(Some(if has_widened { this.irredundant(&forms)? } else { forms }))
}

/// `∃ variable. form`.
pub(super) fn projected(
    store: &mut Store,
    runner: Runner,
    form: &Form,
    variable: NodeId,
) -> Outcome<Vec<Form>> {
    let (mut last_use, mut forms) = (IdVec::filled(store.cells.count(), 1), Vec::new());
    last_use[variable] = 0;
    let target = Target { needed: Some((&last_use, 0)), ..Target::all(store.cells.mark()) };
    enter(store, form, |store, own| eliminate(store, runner, own.as_slice(), target, &mut forms))
        .transpose()?;
    Ok(forms)
}

/// `form` without `finite(leaf)`, if it says that, and no hole mentions the leaf.
fn unmarked(form: &Form, leaf: NodeId) -> Option<Form> {
    let Node::Leaf { sort, finite: true } = form.pattern.graph().node(leaf) else { return None };
    if form.holes().iter().flat_map(Pattern::slots).any(|slot| slot == Slot::local(leaf)) {
        return None;
    }
    let mut wider = form.clone();
    wider.pattern.graph.as_mut()?.nodes[leaf.index()] = Node::Leaf { sort, finite: false };
    Some(wider)
}

/// All that the store has come to say since `start`.
fn current(store: &mut Store, start: Mark) -> Pattern {
    store.walk().added_since(start, |_| true, &mut LeafNames::new())
}

impl Closures<'_, '_> {
    /// The closure of a set that lies in `patterns`. `narrow` gives `None` if a pattern's typical solution is
    /// in the set, and otherwise smaller patterns that have all of the set that it has.
    fn closure(
        &mut self,
        mut patterns: Vec<Pattern>,
        mut narrow: impl FnMut(&mut Self, &Pattern) -> Option<Vec<Pattern>>,
    ) -> Outcome<Vec<Pattern>> {
        let mut found = Vec::new();
        while !patterns.is_empty() {
            let (known, mut newly, mut smaller) =
                (Fingerprinted::new(found, self.ground), Vec::new(), Vec::new());
            for pattern in patterns {
                self.runner.check()?;
                let mut others = known.covering(&pattern, self.ground).into_iter();
                if !others.any(|other| lies_within(self.store, &pattern, known.all.get(other))) {
                    match narrow(self, &pattern) {
                        Some(more) => smaller.extend(more),
                        None => newly.push(pattern),
                    }
                }
            }
            (found, patterns) =
                (known.all.into_items(), most_general(self.store, self.runner, smaller)?);
            found.append(&mut newly);
        }
        most_general(self.store, self.runner, found)
    }

    /// Of the `forms` that are counted and hold the typical solution of `pattern`, the one that leaves fewest
    /// parts of the pattern out: those parts.
    fn gaps(
        &mut self,
        pattern: &Pattern,
        forms: &Fingerprinted<Form>,
        is_counted: impl Fn(u32) -> bool,
    ) -> Option<Vec<Pattern>> {
        let (start, mut candidates) = (self.start, forms.covering(pattern, self.ground));
        candidates.retain(|own| is_counted(*own));
        let gaps = self.store.assuming(pattern, Env::own(), |store, _| {
            let mut best: Option<(&Form, Vec<&Pattern>)> = None;
            for form in candidates.into_iter().map(|own| forms.all.get(own)) {
                let holes =
                    open_holes(store, form, best.as_ref().map_or(usize::MAX, |own| own.1.len()));
                best = holes.map(|holes| (form, holes)).or(best);
                if best.as_ref().is_some_and(|own| own.1.is_empty()) {
                    return Some(Vec::new());
                }
            }
            let (form, holes) = best?;
            store.assuming(&form.pattern, Env::own(), |store, env| {
                let gap = |hole| store.assuming(hole, env, |store, _| current(store, start));
                holes.into_iter().filter_map(gap).collect()
            })
        });
        gaps.unwrap_or(Some(Vec::new()))
    }

    /// Whether `pattern`, which is an instance of that of `form`, lies in a hole.
    fn avoids(&mut self, pattern: &Pattern, form: &Form) -> bool {
        let is_in_hole = |store: &mut Store, _| {
            enter(store, form, |store, holes| holes.is_some_and(|own| is_excluded_by(store, own)))
        };
        !form.holes().is_empty()
            && self.store.assuming(pattern, Env::own(), is_in_hole) != Some(Some(false))
    }

    /// `pattern`, less the closure of all that it has beside solutions. Its typical solution is one.
    fn widest_form(&mut self, pattern: &Pattern) -> Outcome<Option<Form>> {
        let (solutions, runner, mut forms) = (self.solutions, self.runner, Vec::new());
        if pattern.graph.is_none() && pattern.roots.len() == self.store.cells.count() {
            return Ok(Some(Form::new(pattern.clone(), Vec::new())));
        }
        let holes =
            self.closure(vec![pattern.clone()], |this, own| this.gaps(own, solutions, |_| true))?;
        let target = Target::all(self.start);
        let added = self.store.assuming(pattern, Env::own(), |store, _| {
            eliminate(store, runner, &own_negations(&holes), target, &mut forms)
        });
        added.transpose().map(|_| forms.pop())
    }

    /// Whether those of `forms` that are counted hold all of `form`.
    fn covers(
        &mut self,
        forms: &Fingerprinted<Form>,
        is_counted: impl Fn(u32) -> bool,
        form: &Form,
    ) -> Outcome<bool> {
        let mut is_covered = true;
        self.closure(vec![form.pattern.clone()], |this, pattern| {
            let gaps = (is_covered && !this.avoids(pattern, form))
                .then(|| this.gaps(pattern, forms, &is_counted));
            is_covered &= !matches!(gaps, Some(None));
            Some(gaps.flatten().unwrap_or_default())
        })?;
        Ok(is_covered)
    }

    /// Takes each variable in turn out of `form`, and then each `finite` that no hole is about, where that
    /// adds only solutions. Returns whether any went.
    fn widen(&mut self, form: &mut Form) -> Outcome<bool> {
        let mut has_widened = false;
        for slot in Vec::from_iter(form.pattern.slots()) {
            if let Ok([wider]) =
                <[Form; 1]>::try_from(projected(self.store, self.runner, form, slot.node())?)
                && self.covers(self.solutions, |_| true, &wider)?
            {
                (*form, has_widened) = (wider, true);
            }
        }
        let Some(mut marked) =
            arranged(Collation::of(self.store.cells.setting), std::slice::from_ref(form), |own| {
                own
            })
            .pop()
        else {
            return Ok(has_widened);
        };
        for leaf in marked.pattern.graph().ids() {
            let (Some(wider), mut forms) = (unmarked(&marked, leaf), Vec::new()) else { continue };
            let (runner, target) = (self.runner, Target::all(self.start));
            enter(self.store, &wider, |store, own| {
                eliminate(store, runner, own.as_slice(), target, &mut forms)
            })
            .transpose()?;
            if let Some(tidy) = forms.pop()
                && self.covers(self.solutions, |_| true, &tidy)?
            {
                (marked, *form, has_widened) = (wider, tidy, true);
            }
        }
        Ok(has_widened)
    }

    /// From the last form to the first, drops each that the others cover.
    fn irredundant(&mut self, forms: &[Form]) -> Outcome<Vec<Form>> {
        let forms = Fingerprinted::new(
            arranged(Collation::of(self.store.cells.setting), forms, |own| own),
            self.ground,
        );
        let mut kept = vec![true; forms.all.items().len()];
        for (position, form) in forms.all.items().iter().enumerate().rev() {
            kept[position] = false;
            kept[position] = !self.covers(&forms, |other| kept[other as usize], form)?;
        }
        Ok(forms
            .all
            .into_items()
            .into_iter()
            .zip(kept)
            .filter(|own| own.1)
            .map(|own| own.0)
            .collect())
    }
}

/// If `form` holds the store's typical solution, those of its holes that meet the store, unless they are `too_many`.
fn open_holes<'f>(store: &mut Store, form: &'f Form, too_many: usize) -> Option<Vec<&'f Pattern>> {
    let mark = store.cells.mark();
    store.assuming(&form.pattern, Env::own(), |store, env| {
        if !store.cells.unchanged(mark) {
            return None;
        }
        let (Some(holes), mut open) = (form.indexed_holes(), Vec::new()) else {
            return Some(Vec::new());
        };
        for hole in holes.meeting(store, env).into_iter().map(|own| holes.get(own)) {
            match store.fit(hole, env) {
                Fit::Impossible => {}
                Fit::Possible if open.len() + 1 < too_many => open.push(hole),
                Fit::Possible | Fit::Implied => return None,
            }
        }
        Some(open)
    })?
}
