//! A query's solutions as an answer: all of them, or one.

use rustc_hash::FxHashSet;

use super::explicit::explicit_answer;
use super::order::Collation;
use super::polish::polish;
use super::solved_form::Answer;
use super::witness::{choose_solution, valuation};
use crate::limits::Outcome;
use crate::logic::{Name, NodeId, Ref, Signature, SortId, Spelling};
use crate::normalize::Setting;
use crate::solver::forms::Form;
use crate::solver::store::{Snapshot, Store};
use crate::solver::{Posed, Urgency};

pub(crate) fn all_solutions(posed: &Posed) -> Outcome<Answer> {
    let (Posed { setting, free, context, .. }, runner) = (posed, posed.resources.runner());
    let forms =
        polish(&mut Store::of(&context.graph, *setting, None), runner, posed.forms(runner)?)?;
    explicit_answer(*setting, free, &forms, &taken(setting.signature, free))
}

/// A value for each free variable, as [`Posed::solution`] gives it.
pub(crate) fn some_solution(posed: &Posed, urgency: Urgency) -> Outcome<Option<Snapshot>> {
    let (Setting { signature, ground, .. }, leaves) = (posed.setting, &posed.context.graph);
    posed.solution(urgency, |forms, runner| {
        let mut store = Store::of(leaves, posed.setting, None);
        let value = |(leaf, &(_, sort)): (NodeId, &(Name, SortId))| {
            if signature.sort(sort).census.values == 1 {
                store.cells.fresh(sort)
            } else {
                leaf.into()
            }
        };
        let variables: Vec<Ref> = leaves.ids().zip(&posed.free).map(value).collect();
        let forms = Collation { signature, ground }.sorted_forms(&forms);
        choose_solution(&mut store, runner, &forms, &variables)
    })
}

/// An answer that fixes every free variable, or `false`. Its new symbols avoid the `reserved`
/// names.
pub(crate) fn one_solution(posed: &Posed, reserved: &[Name]) -> Outcome<Answer> {
    let (Posed { setting, free, .. }, solution) = (posed, some_solution(posed, Urgency::Patient)?);
    let Setting { signature, ground, .. } = *setting;
    let (mut extended, mut avoided) = (signature.clone(), taken(signature, free));
    avoided.extend(reserved.iter().map(Name::as_str));
    let form = solution.map(|solution| {
        Form::new(valuation(solution, &mut extended, ground, &avoided), Vec::new())
    });
    let setting = Setting { signature: &extended, ..*setting };
    explicit_answer(setting, free, form.as_slice(), &taken(&extended, free))
}

/// The names that a new symbol or bound variable must not have.
fn taken<'a>(signature: &'a Signature, free: &'a [(Name, SortId)]) -> FxHashSet<&'a str> {
    let spellings = signature.symbols().map(|symbol| &symbol.spelling);
    let words = spellings.filter(|spelling| matches!(spelling, Spelling::Word(_)));
    let names = words.map(Spelling::name).chain(free.iter().map(|(name, _)| name.as_str()));
    names.filter(|name| name.starts_with(['c', 'v'])).collect()
}
