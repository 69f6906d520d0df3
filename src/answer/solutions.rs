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
use crate::solver::store::Store;
use crate::solver::{Resources, Solutions};

pub(crate) fn all_solutions(
    solutions: Solutions,
    signature: &Signature,
    resources: Resources,
) -> Outcome<Answer> {
    let Solutions { ground, free, leaves, forms } = solutions;
    let setting = Setting { signature, ground: &ground, budget: resources.budget };
    let forms = polish(&mut Store::of(&leaves, setting, None), resources.runner(), forms)?;
    explicit_answer(setting, &free, &forms, &taken(signature, &free))
}

/// An answer that fixes every free variable, or `false`. Its new symbols avoid the `reserved`
/// names.
pub(crate) fn one_solution(
    solutions: Solutions,
    signature: &Signature,
    reserved: &[Name],
    resources: Resources,
) -> Outcome<Answer> {
    let Solutions { ground, free, leaves, forms } = solutions;
    let setting = Setting { signature, ground: &ground, budget: resources.budget };
    let mut store = Store::of(&leaves, setting, None);
    let value = |(leaf, &(_, sort)): (NodeId, &(Name, SortId))| {
        if signature.sort(sort).census.values == 1 { store.cells.fresh(sort) } else { leaf.into() }
    };
    let variables: Vec<Ref> = leaves.ids().zip(&free).map(value).collect();
    let forms = Collation { signature, ground: &ground }.sorted_forms(&forms);
    let solution = choose_solution(&mut store, resources.runner(), &forms, &variables)?;
    let (mut extended, mut avoided) = (signature.clone(), taken(signature, &free));
    avoided.extend(reserved.iter().map(Name::as_str));
    let form = solution.map(|solution| {
        Form::new(valuation(solution, &mut extended, &ground, &avoided), Vec::new())
    });
    let setting = Setting { signature: &extended, ..setting };
    explicit_answer(setting, &free, form.as_slice(), &taken(&extended, &free))
}

/// The names that a new symbol or bound variable must not have.
fn taken<'a>(signature: &'a Signature, free: &'a [(Name, SortId)]) -> FxHashSet<&'a str> {
    let spellings = signature.symbols().map(|symbol| &symbol.spelling);
    let words = spellings.filter(|spelling| matches!(spelling, Spelling::Word(_)));
    let names = words.map(Spelling::name).chain(free.iter().map(|(name, _)| name.as_str()));
    names.filter(|name| name.starts_with(['c', 'v'])).collect()
}
