//! Rules 12 to 14 on children that have no children.

use super::threads::{Flow, Runner};
use crate::limits::{Outcome, toil};
use crate::rules::Rule;
use crate::solver::forms::Negation;
use crate::solver::store::{Env, LeafNames, Pattern, Store};
use crate::solver::tuning::WORK_PER_HOLE;

/// What each of the `negations` adds to the store, over the store's own variables. `None` if one
/// adds nothing, for then its negation is false.
pub(crate) fn restore(
    store: &mut Store,
    runner: Runner,
    negations: &[Negation],
) -> Outcome<Option<Vec<Pattern>>> {
    let mut holes = Vec::new();
    let flow =
        runner.fine().for_each(store, negations, &mut holes, |store, &negation, holes| {
            match negation {
                Negation::One(hole, env) => Ok(restore_one(store, hole, env, holes)),
                Negation::All(all, env) => {
                    let candidates = all.meeting(store, env);
                    runner.fine().for_each(store, &candidates, holes, |store, &hole, holes| {
                        Ok(restore_one(store, all.get(hole), env, holes))
                    })
                }
            }
        })?;
    Ok((flow == Flow::Continue).then_some(holes))
}

#[inline]
fn restore_one(store: &mut Store, hole: &Pattern, env: Env, holes: &mut Vec<Pattern>) -> Flow {
    let mark = store.cells.mark();
    toil(WORK_PER_HOLE);
    store.tally.rule(Rule::Propagate, 1);
    let flow = store.assuming(hole, env, |store, _| {
        if store.cells.unchanged(mark) {
            store.tally.rule(Rule::Contradiction, 1);
            return Flow::Stop;
        }
        let added = store.walk().added_since(mark, |_| true, &mut LeafNames::new());
        store.tally.rule(Rule::Restore, 1);
        holes.push(added);
        Flow::Continue
    });
    flow.unwrap_or(Flow::Continue)
}
