//! Recursive definitions: whether they terminate, and what they depend on.

use rustc_hash::FxHashSet;

use super::size_change::{InnerCall, descends};
use crate::limits::Outcome;
use crate::logic::{FxIndexSet, Scc, SortId, components, product};
use crate::smt::base::Base;
use crate::smt::term::{
    Context, Expr, FunctionId, Has, Known, Lambda, Op, Recursion, Rewritten, guarded_calls,
    resolve_equations,
};
use crate::smt::tuning::MOST_CHOICES;

fn applied(cx: &Context, body: Expr) -> impl Iterator<Item = FunctionId> {
    cx.subterms(&[body]).into_iter().filter_map(|term| cx.op(term).function())
}

/// Adds `functions`, which may call each other and those added before.
pub(crate) fn add_definitions(
    recursion: &mut Recursion,
    base: &mut Base,
    functions: &[FunctionId],
) -> Outcome<()> {
    let functions: FxIndexSet<FunctionId> = functions.iter().copied().collect();
    let (mut calls, mut definitions) = (FxIndexSet::default(), Vec::new());
    for (caller, &function) in functions.iter().enumerate() {
        let Some(mut definition) = base.cx.functions[function].definition.clone() else {
            // It is then in a group, and not known to terminate.
            recursion.groups.push(vec![function]);
            return Ok(());
        };
        definition.body = base.cx.expand_all(definition.body, base.budget())?;
        // The evaluator must meet the guards in the order in which they are analysed here.
        base.cx.functions[function].definition = Some(definition.clone());
        let callees = applied(base.cx, definition.body);
        calls.extend(callees.filter_map(|callee| Some((caller, functions.get_index_of(&callee)?))));
        definitions.push(definition);
    }
    for Scc { members, .. } in components(functions.len(), calls) {
        let group = members.iter().map(|&at| (functions[at], definitions[at].clone())).collect();
        add_group(recursion, base, group)?;
    }
    Ok(())
}

fn add_group(
    recursion: &mut Recursion,
    base: &mut Base,
    mut group: Vec<(FunctionId, Lambda)>,
) -> Outcome<()> {
    let (mut uses, mut terminates, mut is_open) = (FxHashSet::default(), true, false);
    for (_, Lambda { body, .. }) in &group {
        is_open |= base.cx.has(*body, Has::DECLARED | Has::SELECTOR | Has::UNSIZED);
        is_open |= base.cx.subterms(&[*body]).iter().any(|&term| {
            base.cx.may_divide_by_zero(term) || base.cx.sorts.depends_on_sizes(base.cx.sort(term))
        });
        for callee in applied(base.cx, *body) {
            if !base.cx.functions[callee].recursive {
                uses.insert(callee);
            }
            if let Some(known) = recursion.known.get(&callee) {
                uses.extend(&known.uses);
                (terminates, is_open) = (terminates && known.terminates, is_open || known.is_open);
            }
        }
    }
    let mut calls = inner_calls(base.cx, &group);
    let mut measure = decreasing_arguments(base, &group, &calls)?;
    if measure.is_none() && without_fixed_variables(base.cx, &mut group) {
        calls = inner_calls(base.cx, &group);
        measure = decreasing_arguments(base, &group, &calls)?;
    }
    let descends = measure.is_some() || descends(base, &group, &calls)?;
    recursion.groups.push(group.iter().map(|member| member.0).collect());
    for (member, (function, definition)) in group.into_iter().enumerate() {
        let is_tree = |&position: &usize| {
            definition
                .parameters
                .get(position)
                .is_some_and(|&p| base.cx.sorts.is_data(base.cx.sort(p)))
        };
        let structural = measure.as_ref().map(|positions| positions[member]).filter(is_tree);
        let known = Known {
            definition,
            descends,
            terminates: terminates && descends,
            structural,
            uses: uses.clone(),
            is_open,
            lemmas: Vec::new(),
        };
        recursion.known.insert(function, known);
    }
    Ok(())
}

fn inner_calls(cx: &mut Context, group: &[(FunctionId, Lambda)]) -> Vec<InnerCall> {
    let member = |function| group.iter().position(|member| member.0 == function);
    let mut calls = Vec::new();
    for (caller, (_, definition)) in group.iter().enumerate() {
        for (term, guard) in guarded_calls(cx, definition.body, |own| member(own).is_some()) {
            let callee = cx.op(term).function().and_then(member).unwrap_or(caller);
            calls.push(InnerCall { caller, callee, term, guard });
        }
    }
    calls
}

/// Puts selectors for the bound variables that an equation fixes, as in `∃l. t = node(l) ∧ f(l)`.
/// Returns whether there were any.
fn without_fixed_variables(cx: &mut Context, group: &mut [(FunctionId, Lambda)]) -> bool {
    let mut has_changed = false;
    for (function, definition) in group {
        let mut done = Rewritten::default();
        for term in cx.subterms_where(&[definition.body], |own| cx.has(own, Has::QUANTIFIER)) {
            if cx.op(term) == Op::Forall && cx.has(term, Has::RECURSIVE) {
                let inner = cx.with_subterms(term, &mut done);
                let is_quantified = cx.op(inner) == Op::Forall;
                done.insert(term, if is_quantified { resolve_equations(cx, inner) } else { inner });
            }
        }
        let body = cx.with_subterms(definition.body, &mut done);
        has_changed |= std::mem::replace(&mut definition.body, body) != body;
        cx.functions[*function].definition = Some(definition.clone());
    }
    has_changed
}

/// For each function, an argument such that every cycle of calls makes it smaller.
fn decreasing_arguments(
    base: &mut Base,
    group: &[(FunctionId, Lambda)],
    calls: &[InnerCall],
) -> Outcome<Option<Vec<usize>>> {
    let positions = |member: &(_, Lambda)| Vec::from_iter(0..member.1.parameters.len().max(1));
    let columns: Vec<Vec<usize>> = group.iter().map(positions).collect();
    'choices: for choice in product(columns.iter().map(Vec::as_slice)).take(MOST_CHOICES) {
        let (positions, mut same_size) = (Vec::from_iter(choice.into_iter().copied()), Vec::new());
        for &InnerCall { caller, callee, term, guard } in calls {
            let parameters = &group[caller].1.parameters;
            let (Some(&arg), Some(&parameter)) =
                (base.cx.args(term).get(positions[callee]), parameters.get(positions[caller]))
            else {
                continue 'choices;
            };
            if arg == parameter {
                same_size.push((caller, callee));
            } else if !is_smaller(base, arg, parameter, guard)? {
                continue 'choices;
            }
        }
        if !components(group.len(), same_size).iter().any(|component| component.is_cycle) {
            return Ok(Some(positions));
        }
    }
    Ok(None)
}

/// Whether, under `guard`, `arg` is a proper part of `parameter`, or a smaller natural number.
fn is_smaller(base: &mut Base, arg: Expr, parameter: Expr, guard: Expr) -> Outcome<bool> {
    let cx = &mut *base.cx;
    let mut conditions = Vec::new();
    if [arg, parameter].iter().all(|&term| cx.sort(term) == SortId::INT) {
        let zero = cx.number(0, SortId::INT);
        conditions.extend([
            cx.build(Op::AtMost, &[zero, parameter]),
            cx.build(Op::Less, &[arg, parameter]),
        ]);
    } else {
        let mut part = arg;
        while let (Op::Selector(constructor, _), &[whole]) = (cx.op(part), cx.args(part)) {
            if !cx.sorts.is_data(cx.sort(whole)) {
                return Ok(false);
            }
            conditions.push(cx.build(Op::Tester(constructor), &[whole]));
            part = whole;
        }
        if part != parameter {
            return Ok(false);
        }
    }
    base.follows(guard, &conditions)
}
