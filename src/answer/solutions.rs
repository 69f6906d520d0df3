//! A query's solutions as an answer: all of them, or one.

use rustc_hash::FxHashSet;

use super::explicit::explicit_answer;
use super::first::first_forms;
use super::order::Collation;
use super::polish::polish;
use super::solved_form::Answer;
use super::witness::{choose_solution, valuation};
use crate::limits::Outcome;
use crate::logic::{Name, NodeId, Ref, Signature, SortId, Spelling};
use crate::normalize::Setting;
use crate::solver::cases::Mode;
use crate::solver::forms::Form;
use crate::solver::store::Snapshot;
use crate::solver::{Posed, Urgency};

pub(crate) fn all_solutions(posed: &Posed) -> Outcome<Answer> {
    let by_cases = |mode: Mode| polish(&mut posed.store(), mode.runner, posed.forms(mode)?);
    let forms = match posed.is_closed() {
        true => by_cases(Mode::new(posed.runner(), u64::MAX))?,
        false => posed.in_turns(by_cases, |diagram| diagram.forms(usize::MAX))?,
    };
    written(posed, &forms)
}

/// At most `most` disjuncts, and whether there are more.
pub(crate) fn first_solutions(posed: &Posed, most: usize) -> Outcome<Answer> {
    let Setting { signature, ground, .. } = posed.setting;
    let forms = first_forms(&posed.alone(), most.saturating_add(1))?;
    let first = Collation { signature, ground }.sorted_forms(&forms).into_iter().take(most);
    Ok(Answer {
        more: Some(forms.len() > most),
        ..written(posed, &Vec::from_iter(first.cloned()))?
    })
}

fn written(&Posed { setting, free, .. }: &Posed, forms: &[Form]) -> Outcome<Answer> {
    explicit_answer(setting, free, forms, &taken(setting.signature, free))
}

/// A value for each free variable, as [`Posed::solution`] gives it.
pub(crate) fn some_solution(posed: &Posed, urgency: Urgency) -> Outcome<Option<Snapshot>> {
    let (Setting { signature, ground, .. }, leaves) = (posed.setting, &posed.context.graph);
    posed.solution(urgency, |forms, runner| {
        let mut store = posed.store();
        let value = |(leaf, &(_, sort)): (NodeId, &(Name, SortId))| {
            if signature.sort(sort).census.values == 1 {
                store.cells.fresh(sort)
            } else {
                leaf.into()
            }
        };
        let variables: Vec<Ref> = leaves.ids().zip(posed.free).map(value).collect();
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
