//! A [`Form`] is a pattern minus its holes, `∃x̄ α ∧ ¬(∃ȳ₁ β₁) ∧ ...`: the explicit solved form of
//! Definition 4.4.6.

use std::sync::Arc;

use super::index::Indexed;
use super::negation::Negation;
use crate::solver::store::{Env, Pattern};

/// Never empty: no hole is `true`, and under closed sorts they do not cover the pattern together.
#[derive(Clone, Default)]
pub(crate) struct Form {
    pub pattern: Pattern,
    holes: Option<Arc<Indexed<Pattern>>>,
}

impl Form {
    pub fn new(pattern: Pattern, holes: Vec<Pattern>) -> Self {
        debug_assert!(pattern.slots().all(|slot| !slot.is_local()), "only holes have local slots");
        debug_assert!(holes.iter().all(|hole| pattern.admits_hole(hole)));
        Form { pattern, holes: (!holes.is_empty()).then(|| Arc::new(Indexed::new(holes))) }
    }

    pub fn is_true(&self) -> bool {
        self.pattern.is_true() && self.holes.is_none()
    }

    pub fn holes(&self) -> &[Pattern] {
        self.holes.as_ref().map_or(&[], |holes| holes.items())
    }

    pub fn indexed_holes(&self) -> Option<&Indexed<Pattern>> {
        self.holes.as_deref()
    }

    /// The holes, where `env` is what asserting the pattern returned.
    pub fn negations<'a>(&'a self, env: Env<'a>) -> Option<Negation<'a>> {
        self.indexed_holes().map(|holes| Negation::All(holes, env))
    }
}

impl AsRef<Pattern> for Form {
    fn as_ref(&self) -> &Pattern {
        &self.pattern
    }
}

/// A disjunction of forms, those with the fewest holes first.
pub(crate) type Solved = Indexed<Form>;

impl Solved {
    pub fn of(mut forms: Vec<Form>) -> Self {
        forms.sort_by_key(|form| form.holes().len());
        forms.shrink_to_fit();
        Indexed::new(forms)
    }
}
