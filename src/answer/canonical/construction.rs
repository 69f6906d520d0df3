//! Finds the variables that matter, and the construction that suits their sorts.

use super::closures::{by_closures, projected};
use super::normal::arranged;
use crate::answer::order::Collation;
use crate::answer::polish::{has_solution_outside, polish};
use crate::limits::Outcome;
use crate::logic::{Graph, Id, IdVec, Name, NodeId, Ref, Signature, SortId};
use crate::normalize::Setting;
use crate::solver::cases::{Runner, SplitCase, Target, eliminate, enter, prune, restore, try_case};
use crate::solver::forms::{Form, Solved, own_negations};
use crate::solver::store::{Pattern, Store};
use crate::solver::{by_primes, suits_primes};

/// Forms in their order, about the variables that they mention. Those are in order of their names.
pub(in crate::answer) struct Canonical {
    pub free: Vec<(Name, SortId)>,
    pub forms: Vec<Form>,
}

/// Whether all forms with the same solutions, for variables of these sorts, come to the same.
pub(in crate::answer) fn is_guaranteed(signature: &Signature, free: &[(Name, SortId)]) -> bool {
    is_open(free) || suits_primes(signature, free.iter().map(|own| own.1))
}

fn is_open(free: &[(Name, SortId)]) -> bool {
    free.iter().all(|own| own.1 == SortId::TREE)
}

/// The outer slots of `forms` are positions in `free`.
pub(in crate::answer) fn canonical(
    setting: Setting,
    runner: Runner,
    free: &[(Name, SortId)],
    forms: &[Form],
) -> Outcome<Canonical> {
    let mut this = Canonical::of(setting, free, forms);
    if !is_guaranteed(setting.signature, &this.free) {
        let forms = without_idle_variables(&mut this.store(setting), runner, this.forms)?;
        this = Canonical::of(setting, &this.free, &forms);
    }
    let (store, sorts) =
        (&mut this.store(setting), Vec::from_iter(this.free.iter().map(|own| own.1)));
    let forms = if is_open(&this.free) {
        by_closures(store, runner, &this.forms)?.unwrap_or(this.forms)
    } else if let Some(forms) = by_primes(store, runner, &sorts, &this.forms)? {
        forms
    } else {
        approximate(store, runner, &this.forms)?
    };
    Ok(Canonical::of(setting, &this.free, &forms))
}

impl Canonical {
    fn of(setting: Setting, free: &[(Name, SortId)], forms: &[Form]) -> Self {
        let mut is_mentioned = vec![false; free.len()];
        let patterns = forms.iter().flat_map(|form| form.holes().iter().chain([&form.pattern]));
        for slot in patterns.flat_map(Pattern::slots).filter(|slot| !slot.is_local()) {
            is_mentioned[slot.node().index()] = true;
        }
        let mut kept = Vec::from_iter((0..free.len()).filter(|&own| is_mentioned[own]));
        kept.sort_by_key(|&own| &free[own].0);
        let mut ranks = IdVec::filled(free.len(), NodeId::new(0));
        kept.iter()
            .enumerate()
            .for_each(|(rank, &own)| ranks[NodeId::new(own)] = NodeId::new(rank));
        Canonical {
            free: kept.into_iter().map(|own| free[own].clone()).collect(),
            forms: arranged(Collation::of(setting), forms, |own| ranks[own]),
        }
    }

    /// A store whose cells are the variables.
    pub fn store<'a>(&self, setting: Setting<'a>) -> Store<'a> {
        let mut graph = Graph::default();
        self.free.iter().for_each(|&(_, sort)| _ = graph.add_leaf(sort, false));
        Store::of(&graph, setting, None)
    }
}

/// The same solutions, with no mention of a variable that they do not depend on.
fn without_idle_variables(
    store: &mut Store,
    runner: Runner,
    forms: Vec<Form>,
) -> Outcome<Vec<Form>> {
    let mut solutions = Solved::of(forms);
    'variables: for variable in (0..store.cells.count()).map(NodeId::new) {
        let mut without = Vec::new();
        for form in solutions.items() {
            for wider in projected(store, runner, form, variable)? {
                if has_solution_outside(store, runner, wider.clone(), &solutions)? {
                    continue 'variables;
                }
                without.push(wider);
            }
        }
        solutions = Solved::of(without);
    }
    Ok(solutions.into_items())
}

/// Where there is no canonical form: that of the open sort, with what the constructors make needless left out.
fn approximate(store: &mut Store, runner: Runner, forms: &[Form]) -> Outcome<Vec<Form>> {
    let positive = |store: &mut Store, forms: &[Form]| -> Outcome<Vec<Form>> {
        let mut all = Vec::new();
        forms
            .iter()
            .try_for_each(|form| with_forced_constructors(store, runner, form, &mut all))?;
        Ok(arranged(Collation::of(store.cells.setting), &all, |own| own))
    };
    let solutions = positive(store, forms)?;
    let forms = by_closures(store, runner, &solutions)?.unwrap_or(solutions);
    let mut forms = positive(store, &forms)?;
    prune(store, runner, &mut forms)?;
    polish(store, runner, forms)
}

/// Adds `form`, with `x = succ(_)` for `x != zero`: a variable gets the one constructor that its holes leave.
fn with_forced_constructors(
    store: &mut Store,
    runner: Runner,
    form: &Form,
    forms: &mut Vec<Form>,
) -> Outcome<()> {
    let target = Target::all(store.cells.mark());
    let added = enter(store, form, |store, own| {
        let Some(mut holes) = restore(store, runner, own.as_slice())? else { return Ok(()) };
        while let Some((leaf, case)) = forced_constructor(store, runner, &holes)? {
            holes = try_case(store, runner, leaf, case, &holes)?.unwrap_or_default();
        }
        eliminate(store, runner, &own_negations(&holes), target, forms).map(drop)
    });
    added.unwrap_or(Ok(()))
}

/// It must leave fewer holes, or `~finite(x)` might be unrolled for ever.
fn forced_constructor(
    store: &mut Store,
    runner: Runner,
    holes: &[Pattern],
) -> Outcome<Option<(NodeId, SplitCase)>> {
    let alone = holes.iter().filter(|hole| hole.roots.len() == 1).flat_map(Pattern::slots);
    for leaf in store.cells.leaves(alone.map(|slot| Ref::from(slot.node()))) {
        let mut possible = Vec::new();
        for &constructor in &store.cells.sort(leaf).constructors {
            let case = SplitCase::Constructor(constructor);
            let left = store.briefly(|store| try_case(store, runner, leaf, case, holes))?;
            possible.extend(left.map(|left| (case, left.len())));
            if possible.len() > 1 {
                break;
            }
        }
        if let [(case, left)] = possible[..]
            && left < holes.len()
        {
            return Ok(Some((leaf, case)));
        }
    }
    Ok(None)
}
