//! Whether one hole or form lies within another.
//!
//! With infinitely many
//! symbols a form is empty only if a single hole covers its pattern, so the tests here are exact.
//! Under closed sorts they can miss a case, which `polish` makes up for in the final answer.

use super::form::Form;
use super::negation::Negation;
use crate::solver::store::{Env, Fit, Pattern, Store};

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

/// Whether `inner`'s pattern is an instance of `outer`'s, and each hole of `outer`, met with
/// it, is empty or inside a hole of `inner`.
pub(crate) fn lies_within(store: &mut Store, inner: &impl Region, outer: &impl Region) -> bool {
    let within = store.assuming(inner.as_ref(), Env::own(), |store, env| {
        is_inside(store, inner.form().and_then(|form| form.negations(env)), outer)
    });
    within.unwrap_or(true)
}

/// Whether the store's solutions, less `excluded`, all lie in `outer`.
pub(crate) fn is_inside(
    store: &mut Store,
    excluded: Option<Negation>,
    outer: &impl Region,
) -> bool {
    let mark = store.cells.mark();
    let inside = store.assuming(outer.as_ref(), Env::own(), |store, env| {
        store.cells.unchanged(mark)
            && outer.form().and_then(Form::indexed_holes).is_none_or(|holes| {
                holes.meeting(store, env).iter().all(|&hole| {
                    let met =
                        |store: &mut Store, _| excluded.is_some_and(|e| is_excluded_by(store, e));
                    store.assuming(holes.get(hole), env, met).unwrap_or(true)
                })
            })
    });
    inside.unwrap_or(false)
}

/// Whether one of the negated patterns is implied by the store.
pub(crate) fn is_excluded_by(store: &mut Store, negation: Negation) -> bool {
    match negation {
        Negation::One(hole, env) => store.fit(hole, env) == Fit::Implied,
        Negation::All(holes, env) => holes
            .meeting(store, env)
            .iter()
            .any(|&hole| store.fit(holes.get(hole), env) == Fit::Implied),
    }
}
