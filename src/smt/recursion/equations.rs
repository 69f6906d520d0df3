//! Recognition, second part: axioms that define a function by cases become its definition.
//!
//! That covers one equation for each constructor, guarded equations, selectors, and shallow and
//! tail definitions. Where no case applies, the function stays free.

use rustc_hash::FxHashSet;

use super::termination::add_definitions;
use crate::limits::Outcome;
use crate::logic::FxIndexMap;
use crate::smt::axioms::open_applications;
use crate::smt::base::Base;
use crate::smt::term::{
    Context, Expr, Exprs, FunctionId, Has, Lambda, Op, Recursion, Renaming, Rewritten,
    for_constants,
};
use crate::smt::tuning::{CASE_LITERALS, CASE_TESTS};

/// `guard → f(parameters) = value`, which is all that `clause` says.
#[derive(Clone, Copy)]
struct GuardedEquation {
    clause: Expr,
    /// The term of `f` in the clause.
    head: Expr,
    guard: Expr,
    value: Expr,
    /// Whether it takes an argument apart or calls `f`, as a contract would not.
    is_structural: bool,
}

#[derive(Default)]
struct GuardedEquations {
    parameters: Exprs,
    list: Vec<GuardedEquation>,
}

pub(super) fn rename(
    cx: &mut Context,
    expr: Expr,
    renaming: &Renaming,
    done: &mut Rewritten,
) -> Expr {
    cx.map(expr, done, |cx, term, done| {
        let (Op::Apply(function), true) = (cx.op(term), cx.has(term, Has::DECLARED)) else {
            return (!cx.has(term, Has::DECLARED)).then_some(term);
        };
        renaming.get(&function).map(|&new| {
            let args: Exprs =
                cx.parts(term).1.iter().map(|&arg| rename(cx, arg, renaming, done)).collect();
            cx.build(Op::Apply(new), &args)
        })
    })
}

/// Adds to `recursion` the terminating definitions among `clauses`, whose variables are universal.
/// Removes the clauses that those say in full, and renames the functions in the others.
pub(crate) fn extract_definitions(
    base: &mut Base,
    recursion: &mut Recursion,
    clauses: &mut Vec<Expr>,
) -> Outcome<()> {
    let used_by_definitions: FxHashSet<FunctionId> =
        recursion.known.values().flat_map(|known| &known.uses).copied().collect();
    let mut functions: FxIndexMap<FunctionId, GuardedEquations> = FxIndexMap::default();
    for &clause in clauses.iter() {
        add_case(base.cx, clause, &mut functions);
    }
    let cx = &*base.cx;
    functions.retain(|function, cases| {
        !used_by_definitions.contains(function)
            && cases.list.iter().any(|case| case.is_structural && !cx.is_closed(case.clause))
    });
    // Leaving out a function that may not terminate changes the bodies of the others.
    let renaming = loop {
        let mut attempt = recursion.clone();
        let renaming = define(base.cx, &functions);
        add_definitions(
            &mut attempt,
            base,
            &functions.keys().map(|function| renaming[function]).collect::<Vec<_>>(),
        )?;
        let first_failure = attempt.groups[recursion.groups.len()..]
            .iter()
            .find(|group| !attempt.terminates(group[0]));
        match first_failure {
            Some(group) => functions.retain(|function, _| !group.contains(&renaming[function])),
            None => {
                *recursion = attempt;
                break renaming;
            }
        }
    };
    let (mut said, mut done) = (FxHashSet::default(), Rewritten::default());
    for (&function, cases) in &functions {
        base.note(|cx| {
            format!(
                "{}: defined by {} equations, by structural recursion",
                cx.functions[function].name,
                cases.list.len()
            )
        });
        for case in &cases.list {
            let cx = &mut *base.cx;
            if cx.is_closed(case.clause) {
                continue;
            }
            // An earlier case may overlap it, so it goes only if it follows from the definition.
            let [clause, head] =
                [case.clause, case.head].map(|own| rename(cx, own, &renaming, &mut done));
            let body = recursion.unfold(cx, head);
            let unfolded = cx.replace(clause, [(head, body)]);
            let unfolded = for_constants(cx, unfolded);
            if base.is_valid(unfolded)? {
                said.insert(case.clause);
            }
        }
    }
    clauses.retain(|clause| !said.contains(clause));
    if !renaming.is_empty() {
        for clause in clauses {
            *clause = rename(base.cx, *clause, &renaming, &mut done);
        }
    }
    recursion.renaming = renaming;
    Ok(())
}

fn define(cx: &mut Context, functions: &FxIndexMap<FunctionId, GuardedEquations>) -> Renaming {
    let twin = |&function: &FunctionId| {
        let twin = cx.functions.push(cx.functions[function].clone());
        cx.functions[twin].recursive = true;
        (function, twin)
    };
    let renaming: Renaming = functions.keys().map(twin).collect();
    for (function, GuardedEquations { parameters, list }) in functions {
        let info = &cx.functions[*function];
        let rest = cx.declare(
            smol_str::format_smolstr!("{}!rest", info.name),
            info.parameters.clone(),
            info.result,
        );
        let otherwise = cx.build(Op::Apply(rest), parameters);
        let body = list
            .iter()
            .rev()
            .fold(otherwise, |otherwise, case| cx.ite(case.guard, case.value, otherwise));
        let body = rename(cx, body, &renaming, &mut Rewritten::default());
        cx.functions[renaming[function]].definition =
            Some(Lambda { parameters: parameters.to_vec(), body });
    }
    renaming
}

fn add_case(
    cx: &mut Context,
    clause: Expr,
    functions: &mut FxIndexMap<FunctionId, GuardedEquations>,
) {
    if cx.has(clause, Has::QUANTIFIER) || !cx.has(clause, Has::DECLARED) {
        return;
    }
    let premises = cx.conjuncts(clause, false);
    if premises.len() > CASE_LITERALS {
        return;
    }
    let mut best: Option<(FunctionId, GuardedEquation)> = None;
    for (position, &premise) in premises.iter().enumerate() {
        let literal = cx.not(premise);
        let equations = match (cx.op(literal), cx.args(literal)) {
            (Op::Equal, &[a, b]) => vec![(a, b), (b, a)],
            (Op::Not, &[atom]) => vec![(atom, Expr::FALSE)],
            _ => vec![(literal, Expr::TRUE)],
        };
        for (head, value) in equations {
            let Op::Apply(function) = cx.op(head) else { continue };
            if cx.functions[function].definition.is_some()
                || cx.args(head).is_empty()
                || cx.free(head) != cx.free(clause)
            {
                continue;
            }
            let cases = functions.entry(function).or_default();
            if cases.parameters.is_empty() {
                cases.parameters = cx.parameters(&cx.functions[function].parameters.clone());
            }
            let guard = cx.and(
                premises
                    .iter()
                    .enumerate()
                    .filter(|other| other.0 != position)
                    .map(|other| *other.1),
            );
            let found = case(
                cx,
                &cases.parameters,
                GuardedEquation { clause, head, guard, value, is_structural: false },
            );
            if let Some(found) = found.filter(|found| {
                best.is_none_or(|(_, best)| found.is_structural && !best.is_structural)
            }) {
                best = Some((function, found));
            }
        }
    }
    best.into_iter().for_each(|(function, case)| functions[&function].list.push(case));
}

/// `case` in terms of `parameters`, if the arguments of its head are patterns and the function's
/// other calls are on their parts.
fn case(cx: &mut Context, parameters: &[Expr], case: GuardedEquation) -> Option<GuardedEquation> {
    let head = case.head;
    let (mut conditions, mut bindings, mut is_structural) =
        (Vec::new(), Rewritten::default(), false);
    let mut pending: Vec<(Expr, Expr)> =
        cx.args(head).iter().copied().zip(parameters.iter().copied()).rev().collect();
    while let Some((pattern, place)) = pending.pop() {
        match cx.parts(pattern) {
            (Op::Variable(_), _) => {
                conditions.push(cx.equal(*bindings.entry(pattern).or_insert(place), place))
            }
            (Op::Literal(..), _) => conditions.push(cx.equal(pattern, place)),
            (Op::Constructor(constructor), args) if conditions.len() < CASE_TESTS => {
                conditions.push(cx.build(Op::Tester(constructor), &[place]));
                pending.extend(args.into_iter().zip(cx.selectors(constructor, place)).rev());
                is_structural |= cx.sorts.is_data(cx.sort(place)) && !cx.is_closed(pattern);
            }
            _ => return None,
        }
    }
    let [guard, value] = [case.guard, case.value].map(|part| cx.replace(part, bindings.clone()));
    conditions.push(guard);
    let own_calls = [guard, value]
        .into_iter()
        .flat_map(|part| open_applications(cx, part))
        .filter(|call| Op::Apply(call.0) == cx.op(head));
    for (_, call) in own_calls.collect::<Vec<_>>() {
        is_structural = true;
        let is_part = |(&arg, &parameter): (&Expr, &Expr)| {
            matches!(cx.op(arg), Op::Selector(..) | Op::Add) && cx.free(arg) == [parameter]
        };
        if !cx.args(call).iter().zip(parameters).any(is_part) {
            return None;
        }
    }
    let has_closed_call = cx
        .subterms(&[guard, value])
        .iter()
        .any(|&term| cx.op(term) == cx.op(head) && cx.is_closed(term));
    (!has_closed_call).then(|| GuardedEquation {
        guard: cx.and(conditions),
        value,
        is_structural,
        ..case
    })
}
