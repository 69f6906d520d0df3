//! Rules 14 and 15: turning the store and its negated children into a solved form, without the
//! variables that are no longer reachable.

use super::engine::Runner;
use super::threads::Flow;
use crate::logic::{IdVec, NodeId};
use crate::solver::forms::{Env, Form, Negation, Pattern, Slot};
use crate::solver::query::Outcome;
use crate::solver::store::{LeafNames, Mark, Rule, Store};

/// The variables that the forms being made are about.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    /// Those that are older than this,
    pub mark: Mark,
    /// and, if given, whose last use comes after this step.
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
        self.needed.is_none_or(|(last_use, step)| last_use[variable] > step)
    }
}

impl Store<'_> {
    /// Appends to `forms` the solutions of the store and `negations`, as seen from `target`.
    pub fn eliminate(
        &mut self,
        runner: Runner,
        negations: &[Negation],
        target: Target,
        forms: &mut Vec<Form>,
    ) -> Outcome<Flow> {
        match self.restore(runner, negations)? {
            Some(holes) => self.eliminate_restored(runner, holes, target, forms),
            None => Ok(Flow::Continue),
        }
    }

    /// The same, for `holes` that hold only what they add to the store.
    #[inline]
    pub fn eliminate_restored(
        &mut self,
        runner: Runner,
        holes: Vec<Pattern>,
        target: Target,
        forms: &mut Vec<Form>,
    ) -> Outcome<Flow> {
        let mut names = LeafNames::new();
        let pattern = self.added_since(target.mark, |variable| target.keeps(variable), &mut names);
        let count = forms.len();
        if holes.is_empty() {
            forms.push(Form::new(pattern, holes));
        } else {
            names.sort_unstable_by_key(|&(leaf, _)| leaf);
            let slot = |leaf: NodeId| match names.binary_search_by_key(&leaf, |&(leaf, _)| leaf) {
                Ok(position) => Some(names[position].1),
                Err(_) => {
                    (target.mark.precedes(leaf) && target.keeps(leaf)).then(|| Slot::outer(leaf))
                }
            };
            for mut holes in
                self.without_unreachable(runner, holes, &|leaf| slot(leaf).is_none())?
            {
                self.prune(runner, &mut holes)?;
                if !self.has_solution(runner, &holes)? {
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
        if self.log.is_some() {
            for form in &forms[count..] {
                self.note(Rule::Eliminate, |s| {
                    format!("what is reachable is {}", s.show_form(form, Env::own()))
                });
            }
        }
        Ok(Flow::stop_if(target.first_only && forms.len() > count))
    }

    /// Rules 12 to 14 on children that have no children: what each adds to the store, over the
    /// store's own variables. `None` if one adds nothing, for then its negation is false.
    pub fn restore(
        &mut self,
        runner: Runner,
        negations: &[Negation],
    ) -> Outcome<Option<Vec<Pattern>>> {
        let mut holes = Vec::new();
        let flow =
            self.for_each(runner.fine(), negations, &mut holes, |store, &negation, holes| {
                match negation {
                    Negation::One(hole, env) => Ok(store.restore_one(hole, env, holes)),
                    Negation::All(all, env) => {
                        let candidates = all.meeting(store, env);
                        store.for_each(runner.fine(), &candidates, holes, |store, &hole, holes| {
                            Ok(store.restore_one(all.get(hole), env, holes))
                        })
                    }
                }
            })?;
        Ok((flow == Flow::Continue).then_some(holes))
    }

    #[inline]
    fn restore_one(&mut self, hole: &Pattern, env: Env, holes: &mut Vec<Pattern>) -> Flow {
        let mark = self.mark();
        self.note(Rule::Propagate, |s| format!("into ~({})", s.show_pattern(hole, env)));
        let flow = self.assuming(hole, env, |store, _| {
            if store.unchanged(mark) {
                store.note(Rule::Contradiction, |s| {
                    format!(
                        "{} already holds, so this case has no solution",
                        s.show_pattern(hole, env)
                    )
                });
                return Flow::Stop;
            }
            let added = store.added_since(mark, |_| true, &mut LeafNames::new());
            store.note(Rule::Restore, |s| {
                format!("the child adds only {}", s.show_pattern(&added, Env::own()))
            });
            holes.push(added);
            Flow::Continue
        });
        flow.unwrap_or(Flow::Continue)
    }
}
