//! A query's solutions as an answer: all of them, the first few, or one.

use rustc_hash::FxHashSet;

use super::canonical::{Canonical, canonical, is_guaranteed};
use super::explicit::explicit_answer;
use super::first::first_forms;
use super::order::Collation;
use super::polish::polished;
use super::solved_form::Answer;
use super::witness::{choose_solution, valuation};
use crate::limits::{Budget, Outcome};
use crate::logic::{Ground, Id, Name, NodeId, Ref, Signature, SortId, Spelling, closure};
use crate::normalize::Setting;
use crate::solver::cases::{Mode, Runner};
use crate::solver::forms::Form;
use crate::solver::store::{Pattern, Snapshot, Store};
use crate::solver::{Posed, Urgency};

pub(crate) fn all_solutions(posed: &Posed) -> Outcome<Answer> {
    written(posed, &forms_by(posed, |mode| polished(posed, mode))?)
}

fn forms_by(posed: &Posed, by_cases: impl Fn(Mode) -> Outcome<Vec<Form>>) -> Outcome<Vec<Form>> {
    match posed.is_closed() {
        true => by_cases(posed.mode()),
        false => posed.in_turns(by_cases, |diagram| diagram.forms(usize::MAX)),
    }
}

/// At most `most` disjuncts, and whether there are more.
pub(crate) fn first_solutions(posed: &Posed, most: usize) -> Outcome<Answer> {
    let forms = first_forms(&posed.alone(), most.saturating_add(1))?;
    let first = Collation::of(posed.setting).sorted_forms(&forms).into_iter().take(most);
    Ok(Answer {
        more: Some(forms.len() > most),
        ..written(posed, &Vec::from_iter(first.cloned()))?
    })
}

fn written(&Posed { setting, free, .. }: &Posed, forms: &[Form]) -> Outcome<Answer> {
    let order = Some(Collation::of(setting));
    explicit_answer(setting, free, forms, order, &|name| setting.signature.has_word(name))
}

/// Whether the canonical answer is the same however its solutions are found.
pub(crate) fn is_canonical(posed: &Posed) -> bool {
    is_guaranteed(posed.setting.signature, posed.free)
}

fn canonical_forms(posed: &Posed) -> Outcome<Canonical> {
    posed.end_patience();
    let forms = forms_by(posed, |mode| posed.forms(mode))?;
    canonical(posed.setting, posed.runner(), posed.free, &forms)
}

/// The canonical answer, or at `most` its first disjuncts. Beside it is whether it is guaranteed.
pub(crate) fn canonical_solutions(posed: &Posed, most: Option<usize>) -> Outcome<(Answer, bool)> {
    let (setting, Canonical { free, mut forms }) = (posed.setting, canonical_forms(posed)?);
    let more = most.map(|most| forms.len() > most);
    forms.truncate(most.unwrap_or(usize::MAX));
    let words = words(setting, &forms);
    let answer = explicit_answer(setting, &free, &forms, None, &|name| words.contains(name))?;
    Ok((Answer { more, ..answer }, is_guaranteed(setting.signature, &free)))
}

/// The unquoted symbols in `forms`.
fn words<'a>(Setting { signature, ground, .. }: Setting<'a>, forms: &[Form]) -> FxHashSet<&'a str> {
    let (mut symbols, mut terms) = (FxHashSet::default(), Vec::new());
    for pattern in forms.iter().flat_map(|form| form.holes().iter().chain([&form.pattern])) {
        let graph = pattern.graph();
        symbols.extend(graph.ids().filter_map(|node| Some(graph.app(node.into(), ground)?.0)));
        let all = pattern.roots.iter().map(|root| &root.1).chain(&graph.args);
        terms.extend(all.filter(|term| term.is_ground()));
    }
    closure(terms, |term: Ref, found| {
        if let Some((symbol, args)) = Pattern::default().graph().app(term, ground) {
            symbols.insert(symbol);
            found.extend(args);
        }
    });
    let spellings = symbols.into_iter().map(|symbol| &signature.symbol(symbol).spelling);
    spellings.filter(|own| matches!(own, Spelling::Word(_))).map(Spelling::name).collect()
}

/// A value for each free variable, as [`Posed::solution`] gives it.
pub(crate) fn some_solution(posed: &Posed, urgency: Urgency) -> Outcome<Option<Snapshot>> {
    posed.solution(urgency, |forms, runner| {
        let (forms, sorts) = (Collation::of(posed.setting).sorted_forms(&forms), posed.free.iter());
        let variables = sorts.enumerate().map(|(cell, own)| (Some(cell), own.1));
        choose_among(&mut posed.store(), runner, &forms, variables)
    })
}

/// Values for `variables`. Each has its sort, and its cell in the store if `forms` may be about it.
fn choose_among(
    store: &mut Store,
    runner: Runner,
    forms: &[&Form],
    variables: impl Iterator<Item = (Option<usize>, SortId)>,
) -> Outcome<Option<Snapshot>> {
    let signature = store.cells.setting.signature;
    let value = |(cell, sort): (Option<usize>, SortId)| match cell {
        Some(cell) if signature.sort(sort).census.values > 1 => NodeId::new(cell).into(),
        _ => store.cells.fresh(sort),
    };
    let variables: Vec<Ref> = variables.map(value).collect();
    choose_solution(store, runner, forms, &variables)
}

/// One solution or none, whose new symbols are yet to be made.
pub(crate) struct OneSolution {
    free: Vec<(Name, SortId)>,
    /// It has no ground term.
    solution: Option<Snapshot>,
}

impl OneSolution {
    /// If it `is_canonical`, it is picked from that answer, and its variables are in order of their names.
    pub fn of(posed: &Posed, is_canonical: bool) -> Outcome<Self> {
        let mut free = posed.free.to_vec();
        let mut solution = if is_canonical {
            let all = canonical_forms(posed)?;
            free.sort_unstable();
            let variables = free.iter().map(|own| (all.free.binary_search(own).ok(), own.1));
            let forms = Vec::from_iter(&all.forms);
            choose_among(&mut all.store(posed.setting), posed.runner(), &forms, variables)?
        } else {
            some_solution(posed, Urgency::Patient)?
        };
        if let Some(Snapshot { roots, graph }) = &mut solution {
            graph.unfold_ground(roots.iter_mut(), posed.setting.ground);
        }
        Ok(OneSolution { free, solution })
    }

    /// An answer that fixes every free variable, or `false`. Its new symbols avoid the `reserved` names.
    pub fn answer(
        self,
        signature: &mut Signature,
        budget: &Budget,
        is_reserved: impl Fn(&str) -> bool,
    ) -> Outcome<Answer> {
        let variables = FxHashSet::from_iter(self.free.iter().map(|own| own.0.as_str()));
        let is_taken = |name: &str| is_reserved(name) || variables.contains(name);
        let form =
            self.solution.map(|own| Form::new(valuation(own, signature, is_taken), Vec::new()));
        let setting = Setting { signature, ground: &Ground::default(), budget };
        explicit_answer(setting, &self.free, form.as_slice(), None, &|name| {
            signature.has_word(name)
        })
    }
}
