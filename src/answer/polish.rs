//! The last steps on an answer: `true` if it is valid, and nothing in it that could be left out.

use crate::solver::Outcome;
use crate::solver::cases::{Child, Flow, Runner, Target};
use crate::solver::forms::{Env, Form, Indexed, Negation, Negations, Pattern, Solved};
use crate::solver::store::{LeafNames, Store};

/// The most nodes that are copied to try filling the holes of one form.
const FILL_EFFORT: usize = 1 << 20;

impl Store<'_> {
    /// `forms`, which are pruned and about the store's variables, as the user should see them.
    pub fn polish(&mut self, runner: Runner, mut forms: Vec<Form>) -> Outcome<Vec<Form>> {
        self.fill_holes(runner, &mut forms)?;
        // A disjunction can be valid though no disjunct is. Step 2 of section 4.7 finds that out
        // by negating twice; one solution of the negation tells as much.
        let solved = Solved::of(forms);
        if !self.has_solution_outside(runner, Form::default(), &solved)? {
            return Ok(vec![Form::default()]);
        }
        if !self.setting.signature.has_closed_sorts() {
            return Ok(solved.into_items());
        }
        let mut kept = vec![true; solved.items().len()];
        for (position, form) in solved.items().iter().enumerate().rev() {
            let others =
                self.enter(form, |store, _| solved.meeting(store, Env::own())).unwrap_or_default();
            for other in others.into_iter().filter(|&other| other as usize != position) {
                let alone = || Solved::of(vec![solved.get(other).clone()]);
                if kept[other as usize]
                    && !self.has_solution_outside(runner, form.clone(), &alone())?
                {
                    kept[position] = false;
                    break;
                }
            }
        }
        let forms = solved.items().iter().zip(kept).filter(|(_, kept)| *kept);
        forms.map(|(form, _)| self.without_needless_holes(runner, form)).collect()
    }

    fn has_solution_outside(
        &mut self,
        runner: Runner,
        form: Form,
        solved: &Solved,
    ) -> Outcome<bool> {
        let target = Target { first_only: true, ..Target::all(self.mark()) };
        let child = Child { solved, env: Env::own() };
        Ok(self
            .subtract(runner, &[], vec![form], child, target, usize::MAX)?
            .is_some_and(|rest| !rest.is_empty()))
    }

    /// Under closed sorts, several holes may cover another together.
    fn without_needless_holes(&mut self, runner: Runner, form: &Form) -> Outcome<Form> {
        let Some(holes) = form.indexed_holes() else { return Ok(form.clone()) };
        let mut kept = vec![true; holes.items().len()];
        let pruned = self.assuming(&form.pattern, Env::own(), |store, env| {
            for (position, hole) in holes.items().iter().enumerate().rev() {
                kept[position] = false;
                let needed = store.assuming(hole, env, |store, _| {
                    let others =
                        holes.meeting(store, env).into_iter().filter(|&other| kept[other as usize]);
                    let others: Negations =
                        others.map(|other| Negation::One(holes.get(other), env)).collect();
                    store
                        .restore(runner, &others)?
                        .map_or(Ok(false), |rest| store.has_solution(runner, &rest))
                });
                kept[position] = needed.transpose()? == Some(true);
            }
            Ok(())
        });
        pruned.transpose()?;
        let holes = holes.items().iter().zip(kept).filter(|(_, kept)| *kept);
        Ok(Form::new(form.pattern.clone(), holes.map(|(hole, _)| hole.clone()).collect()))
    }

    /// Drops each hole that another form covers: `x = a | x != a & y = b` is `x = a | y = b`.
    pub fn fill_holes(&mut self, runner: Runner, forms: &mut Vec<Form>) -> Outcome<()> {
        let fillable = |form: &Form| {
            let size = form.pattern.roots.len() + form.pattern.graph().nodes.len();
            !form.holes().is_empty() && size * form.holes().len() <= FILL_EFFORT
        };
        while forms.len() > 1 && forms.iter().any(fillable) {
            let all = Indexed::new(std::mem::take(forms));
            self.for_each(runner.medium(), all.items(), forms, |store, form, filled| {
                filled.push(if fillable(form) {
                    store.filled(runner, form, &all)?
                } else {
                    form.clone()
                });
                Ok(Flow::Continue)
            })?;
            if forms
                .iter()
                .zip(all.items())
                .all(|(new, old)| new.holes().len() == old.holes().len())
            {
                break;
            }
            self.prune(runner, forms)?;
        }
        Ok(())
    }

    fn filled(&mut self, runner: Runner, form: &Form, all: &Indexed<Form>) -> Outcome<Form> {
        let (start, mut kept) = (self.mark(), Vec::<Pattern>::new());
        let tried = self.assuming(&form.pattern, Env::own(), |store, env| {
            store.for_each(runner.fine(), form.holes(), &mut kept, |store, hole, kept| {
                let covered = store.assuming(hole, env, |store, _| {
                    let region = store.added_since(start, |_| true, &mut LeafNames::new());
                    let mut others = all
                        .covering(&region, store.setting.ground)
                        .into_iter()
                        .map(|at| all.get(at));
                    others.any(|other| !std::ptr::eq(other, form) && store.is_inside(None, other))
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
}
