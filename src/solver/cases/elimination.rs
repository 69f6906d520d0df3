//! Rules 14 and 15: turning the store and its negated children into a solved form, without the
//! variables that are no longer reachable.

use super::pruning::prune;
use super::restoring::restore;
use super::splitting::{has_solution, without_unreachable};
use super::threads::{Flow, Runner};
use crate::limits::Outcome;
use crate::logic::{IdVec, NodeId};
use crate::rules::Rule;
use crate::solver::forms::{Form, Negation};
use crate::solver::store::{LeafNames, Mark, Pattern, Slot, Store};

/// The variables that the forms being made are about.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    /// Those that are older than this,
    pub mark: Mark,
    /// and, if given, whose last use comes after this conjunct.
    pub needed: Option<(&'a IdVec<NodeId, u32>, u32)>,
    /// Whether any one form will do.
    pub first_only: bool,
    /// Whether forms may be lost, because this is a quick look for one solution.
    pub probing: bool,
}

impl Target<'_> {
    /// All forms, about all variables older than `mark`.
    pub fn all(mark: Mark) -> Self {
        Target { mark, needed: None, first_only: false, probing: false }
    }

    #[inline]
    fn keeps(&self, variable: NodeId) -> bool {
        self.needed.is_none_or(|(last_use, conjunct)| last_use[variable] > conjunct)
    }
}

/// Appends to `forms` the solutions of the store and `negations`, as seen from `target`.
pub(crate) fn eliminate(
    store: &mut Store,
    runner: Runner,
    negations: &[Negation],
    target: Target,
    forms: &mut Vec<Form>,
) -> Outcome<Flow> {
    match restore(store, runner, negations)? {
        Some(holes) => eliminate_restored(store, runner, holes, target, forms),
        None => Ok(Flow::Continue),
    }
}

/// The same, for `holes` that hold only what they add to the store.
#[inline]
pub(super) fn eliminate_restored(
    store: &mut Store,
    runner: Runner,
    holes: Vec<Pattern>,
    target: Target,
    forms: &mut Vec<Form>,
) -> Outcome<Flow> {
    let mut names = LeafNames::new();
    let pattern =
        store.walk().added_since(target.mark, |variable| target.keeps(variable), &mut names);
    let count = forms.len();
    if holes.is_empty() {
        forms.push(Form::new(pattern, holes));
    } else {
        names.sort_unstable_by_key(|&(leaf, _)| leaf);
        let slot = |leaf: NodeId| match names.binary_search_by_key(&leaf, |&(leaf, _)| leaf) {
            Ok(position) => Some(names[position].1),
            Err(_) => (target.mark.precedes(leaf) && target.keeps(leaf)).then(|| Slot::outer(leaf)),
        };
        for mut holes in without_unreachable(store, runner, holes, &|leaf| slot(leaf).is_none())? {
            prune(store, runner, &mut holes)?;
            if !has_solution(store, runner, &holes)? {
                continue;
            }
            for hole in &mut holes {
                hole.roots
                    .iter_mut()
                    .for_each(|(root, _)| *root = slot(root.node()).unwrap_or(*root));
                hole.roots.sort_unstable_by_key(|&(slot, _)| slot);
            }
            forms.push(Form::new(pattern.clone(), holes));
        }
    }
    store.tally.rule(Rule::Eliminate, forms.len() - count);
    Ok(Flow::stop_if(target.first_only && forms.len() > count))
}
