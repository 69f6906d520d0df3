//! Recursive definitions: whether they terminate, and what they depend on.

use rustc_hash::FxHashSet;

use crate::limits::Outcome;
use crate::logic::{FxIndexSet, Scc, SortId, SortKind, components, product};
use crate::smt::base::Base;
use crate::smt::term::{
    Context, Expr, FunctionId, Has, Known, Lambda, Op, Recursion, for_constants, guarded_calls,
};
use crate::smt::tuning::MOST_CHOICES;

fn applied(cx: &Context, body: Expr) -> impl Iterator<Item = FunctionId> {
    cx.subterms(&[body]).into_iter().filter_map(|term| cx.op(term).function())
}

/// A call inside a group: from which function, the call, and its guard.
type Edge = (usize, Expr, Expr);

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
    group: Vec<(FunctionId, Lambda)>,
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
    let measure = decreasing_arguments(base, &group)?;
    recursion.groups.push(group.iter().map(|member| member.0).collect());
    for (member, (function, definition)) in group.into_iter().enumerate() {
        let is_tree = |&position: &usize| {
            definition.parameters.get(position).is_some_and(|&p| {
                base.cx.sorts.signature.sort(base.cx.sort(p)).kind == SortKind::Data
            })
        };
        let structural = measure.as_ref().map(|positions| positions[member]).filter(is_tree);
        let known = Known {
            definition,
            terminates: terminates && measure.is_some(),
            structural,
            uses: uses.clone(),
            is_open,
            lemmas: Vec::new(),
        };
        recursion.known.insert(function, known);
    }
    Ok(())
}

/// For each function, an argument such that every cycle of calls makes it smaller.
fn decreasing_arguments(
    base: &mut Base,
    group: &[(FunctionId, Lambda)],
) -> Outcome<Option<Vec<usize>>> {
    let member = |function| group.iter().position(|member| member.0 == function);
    let mut edges: Vec<Edge> = Vec::new();
    for (caller, (_, definition)) in group.iter().enumerate() {
        let calls = guarded_calls(base.cx, definition.body, |callee| member(callee).is_some());
        edges.extend(calls.into_iter().map(|(call, guard)| (caller, call, guard)));
    }
    let positions = |member: &(_, Lambda)| Vec::from_iter(0..member.1.parameters.len().max(1));
    let columns: Vec<Vec<usize>> = group.iter().map(positions).collect();
    'choices: for choice in product(columns.iter().map(Vec::as_slice)).take(MOST_CHOICES) {
        let (positions, mut same_size) = (Vec::from_iter(choice.into_iter().copied()), Vec::new());
        for &(caller, call, guard) in &edges {
            let (Op::Apply(function), parameters) = (base.cx.op(call), &group[caller].1.parameters)
            else {
                continue;
            };
            let callee = member(function).unwrap_or(caller);
            let (Some(&arg), Some(&parameter)) =
                (base.cx.args(call).get(positions[callee]), parameters.get(positions[caller]))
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
            if cx.sorts.signature.sort(cx.sort(whole)).kind != SortKind::Data {
                return Ok(false);
            }
            conditions.push(cx.build(Op::Tester(constructor), &[whole]));
            part = whole;
        }
        if part != parameter {
            return Ok(false);
        }
    }
    let conclusion = cx.and(conditions);
    let claim = cx.implies(guard, conclusion);
    let claim = for_constants(cx, claim);
    base.is_valid(claim)
}
