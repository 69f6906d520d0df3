//! Makes the constants of a substitution depend on the parameters.
//!
//! A constant fits only the arguments for which it happens to be right, and `∀x̄ ∃ȳ. ȳ = x̄`, written
//! as clauses, would need an instance for each value. So each variable in turn keeps its constant
//! only if the conjuncts hold in which it is the last, and otherwise takes the next that is tested.

use rustc_hash::FxHashMap;

use super::clauses::Clauses;
use super::schemas::{
    Dag, Prop, PropData, Replacement, Substitution, TreeData, TreeId, TreeIds, VariableKind,
};
use crate::limits::{Budget, spend, spent};
use crate::logic::{FxIndexSet, SymbolId, closure};
use crate::search::{Assignment, Decisions};
use crate::solver::store::Snapshot;
use crate::solver::tuning::{DEFINEDNESS_WORK, MOST_REPAIRS};

/// What one variable can be, and what it is to make true.
#[derive(Default)]
pub(super) struct Duty {
    constants: FxIndexSet<SymbolId>,
    conjuncts: Vec<Prop>,
}

/// `defined` says which variables have duties that no two constants meet at once. The first call
/// fills it in, and repairs the others too. Repairing those every time makes the search far harder.
pub(super) fn repair(
    dag: &mut Dag,
    substitution: &mut Substitution,
    bound: &[TreeId],
    duties: Vec<Option<Duty>>,
    defined: &mut Vec<bool>,
    budget: &Budget,
) {
    let is_first = defined.is_empty();
    defined.resize(bound.len(), false);
    let mut earlier: Replacement =
        bound.iter().copied().zip(substitution.values.iter().copied()).collect();
    let mut facts = vec![substitution.facts];
    for (position, duty) in duties.into_iter().enumerate() {
        let is_due = |own: &Duty| !own.constants.is_empty() && (is_first || defined[position]);
        let Some(Duty { constants, conjuncts }) = duty.filter(is_due) else {
            continue;
        };
        let (variable, task, mut choices) = (bound[position], dag.all(conjuncts), Vec::new());
        for constant in constants.into_iter().take(MOST_REPAIRS) {
            let value = dag.app(constant, TreeIds::new());
            choices
                .push((value, dag.replace(task, &mut Replacement::from_iter([(variable, value)]))));
        }
        if is_first {
            defined[position] = exclude_each_other(dag, &choices, budget);
        }
        choices.iter_mut().for_each(|(_, works)| *works = dag.replace(*works, &mut earlier));
        let mut value = choices[0].0;
        if choices[0].1 != Prop::TRUE && choices.len() > 1 {
            value =
                dag.variable(VariableKind::Helper, substitution.helpers.len(), dag.sort(variable));
            substitution.helpers.push(value);
            let last = choices.pop().map_or(Prop::TRUE, |(constant, _)| dag.equal(value, constant));
            facts.push(choices.into_iter().rev().fold(last, |otherwise, (constant, works)| {
                let is_chosen = dag.equal(value, constant);
                let cases = [dag.any([!works, is_chosen]), dag.any([works, otherwise])];
                dag.all(cases)
            }));
        }
        substitution.values[position] = value;
        earlier.trees.insert(variable, value);
    }
    substitution.facts = dag.all(facts);
}

/// Whether a short search shows that no two of the `choices` work at once.
fn exclude_each_other(dag: &mut Dag, choices: &[(TreeId, Prop)], budget: &Budget) -> bool {
    let (mut earlier, mut overlap) = (Prop::FALSE, Prop::FALSE);
    for &(_, works) in choices {
        let both = dag.all([earlier, works]);
        (earlier, overlap) = (dag.any([earlier, works]), dag.any([overlap, both]));
    }
    let mut clauses = Clauses::new(dag.signature, Snapshot::default());
    clauses.imply(dag, clauses.places.search.truth, overlap);
    clauses.places.search.give_up_at(spent() + DEFINEDNESS_WORK);
    clauses.places.search.attempt(Decisions::Active, None, budget) == Ok(Assignment::None)
}

/// For each variable that is a constant, or `open` because the example says nothing of it. A conjunct
/// with a call is nobody's duty, since it would have to be unfolded once more for each constant.
pub(super) fn duties(
    dag: &Dag,
    substitution: &Substitution,
    bound: &[TreeId],
    open: &[bool],
    matrix: Prop,
) -> Vec<Option<Duty>> {
    let constant = |tree| match dag.tree(tree) {
        TreeData::App(symbol, args) if args.is_empty() => Some(*symbol),
        _ => None,
    };
    let duty = |(&value, &is_open): (&TreeId, &bool)| {
        let constants = FxIndexSet::from_iter(constant(value));
        (is_open || !constants.is_empty()).then(|| Duty { constants, conjuncts: Vec::new() })
    };
    let mut duties: Vec<Option<Duty>> = substitution.values.iter().zip(open).map(duty).collect();
    let positions: FxHashMap<TreeId, usize> = bound.iter().copied().zip(0..).collect();
    let PropData::All(conjuncts) = dag.prop(matrix) else { return Vec::new() };
    for &conjunct in conjuncts.iter().filter(|_| matrix.is_positive()) {
        let parts = closure([conjunct], |part, found| {
            if let PropData::All(parts) = dag.prop(part) {
                found.extend(parts.iter().copied().filter(|&own| dag.has_unknown(own)));
            }
        });
        spend(parts.len());
        let (mut last, mut has_call) = (None, false);
        for part in parts {
            let (trees, tested) = match *dag.prop(part) {
                PropData::Is(symbol, tree) => ([tree; 2], Some(symbol)),
                PropData::Equal(left, right) => ([left, right], None),
                PropData::Finite(tree) => ([tree; 2], None),
                ref other => {
                    has_call |= matches!(other, PropData::Call(..));
                    continue;
                }
            };
            for &position in trees.iter().filter_map(|tree| positions.get(tree)) {
                let Some(duty) = &mut duties[position] else { continue };
                duty.constants
                    .extend(tested.filter(|&own| dag.signature.symbol(own).fields.is_empty()));
                last = last.max(Some(position));
            }
        }
        if let Some(duty) = last.filter(|_| !has_call).and_then(|last| duties[last].as_mut()) {
            duty.conjuncts.push(conjunct);
        }
    }
    for (duty, &variable) in duties.iter_mut().zip(bound) {
        let constructors =
            dag.signature.sort(dag.sort(variable)).constructors.iter().take(MOST_REPAIRS);
        let constants = constructors.filter(|&&own| dag.signature.symbol(own).fields.is_empty());
        duty.iter_mut().for_each(|duty| duty.constants.extend(constants.clone()));
    }
    duties
}
