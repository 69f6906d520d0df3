//! The last steps on an answer: `true` if it is valid, and nothing in it that could be left out.

use crate::limits::Outcome;
use crate::logic::{Id, NodeId, Ref};
use crate::solver::Posed;
use crate::solver::cases::{
    Child, Mode, Premise, Runner, Target, enter, fill_holes, has_solution, restore, subtract,
};
use crate::solver::forms::{Form, Negation, Negations, Solved};
use crate::solver::store::{Env, Store};

/// The query's forms by the engine, as the user should see them.
pub(super) fn polished(posed: &Posed, mode: Mode) -> Outcome<Vec<Form>> {
    polish(&mut posed.store(), mode.runner, posed.forms(mode)?)
}

/// `forms`, which are pruned and about the store's variables, as the user should see them.
pub(super) fn polish(
    store: &mut Store,
    runner: Runner,
    mut forms: Vec<Form>,
) -> Outcome<Vec<Form>> {
    fill_holes(store, runner, &mut forms)?;
    // A disjunction can be valid though no disjunct is. Step 2 of section 4.7 finds that out
    // by negating twice; one solution of the negation tells as much.
    let solved = Solved::of(forms);
    if !has_solution_outside(store, runner, Form::default(), &solved)? {
        return Ok(vec![Form::default()]);
    }
    if !store.cells.setting.signature.has_closed_sorts() {
        return Ok(solved.into_items());
    }
    let mut kept = vec![true; solved.items().len()];
    for (position, form) in solved.items().iter().enumerate().rev() {
        let others =
            enter(store, form, |store, _| solved.meeting(store, Env::own())).unwrap_or_default();
        for other in others.into_iter().filter(|&other| other as usize != position) {
            let alone = || Solved::of(vec![solved.get(other).clone()]);
            if kept[other as usize] && !has_solution_outside(store, runner, form.clone(), &alone())?
            {
                kept[position] = false;
                break;
            }
        }
    }
    let forms = solved.items().iter().zip(kept).filter(|(_, kept)| *kept);
    forms.map(|(form, _)| without_needless_holes(store, runner, form)).collect()
}

pub(super) fn has_solution_outside(
    store: &mut Store,
    runner: Runner,
    form: Form,
    solved: &Solved,
) -> Outcome<bool> {
    let target = Target { first_only: true, ..Target::all(store.cells.mark()) };
    let (child, inside) = (Child { solved, env: Env::own() }, [form]);
    let premises = [Premise::Forms(&inside, false), Premise::Forms(solved.items(), true)];
    let leaves: Vec<Ref> = (0..store.cells.count()).map(|cell| NodeId::new(cell).into()).collect();
    runner.decide_in(store, &leaves, &premises, |store, runner| {
        let rest = subtract(store, runner, &[], inside.to_vec(), child, target, usize::MAX)?;
        Ok(rest.is_some_and(|rest| !rest.is_empty()))
    })
}

/// Under closed sorts, several holes may cover another together.
fn without_needless_holes(store: &mut Store, runner: Runner, form: &Form) -> Outcome<Form> {
    let Some(holes) = form.indexed_holes() else { return Ok(form.clone()) };
    let mut kept = vec![true; holes.items().len()];
    let pruned = store.assuming(&form.pattern, Env::own(), |store, env| {
        for (position, hole) in holes.items().iter().enumerate().rev() {
            kept[position] = false;
            let needed = store.assuming(hole, env, |store, _| {
                let others =
                    holes.meeting(store, env).into_iter().filter(|&other| kept[other as usize]);
                let others: Negations =
                    others.map(|other| Negation::One(holes.get(other), env)).collect();
                restore(store, runner, &others)?
                    .map_or(Ok(false), |rest| has_solution(store, runner, &rest))
            });
            kept[position] = needed.transpose()? == Some(true);
        }
        Ok(())
    });
    pruned.transpose()?;
    let holes = holes.items().iter().zip(kept).filter(|(_, kept)| *kept);
    Ok(Form::new(form.pattern.clone(), holes.map(|(hole, _)| hole.clone()).collect()))
}
