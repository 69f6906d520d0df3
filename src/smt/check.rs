//! Reduces assertions to a problem, and runs the search on it.

use rustc_hash::FxHashSet;

use super::axioms::gate::Gate;
use super::axioms::{Axiom, Origin, Problem, clauses, open_applications};
use super::base::Base;
use super::model::show_briefly;
use super::recursion::{add_definitions, extract_definitions, find_lemmas, prove};
use super::refine::{Conclusion, Refinement};
use super::term::{Context, Expr, Exprs, FunctionId, Has, Op, Recursion, Rewritten};
use crate::limits::Outcome;

/// Decides the closed `assertions`, given the recursive definitions of `functions`.
pub(super) fn outcome(
    base: &mut Base,
    assertions: &[Expr],
    functions: &[FunctionId],
) -> Outcome<(Conclusion, Recursion)> {
    base.external.broken = None;
    let mut recursion = Recursion::default();
    add_definitions(&mut recursion, base, functions)?;
    let mut input = clausified(base, assertions)?;
    let has_axioms = input.iter().any(|&clause| !base.cx.is_closed(clause));
    if has_axioms {
        extract_definitions(base, &mut recursion, &mut input)?;
    }
    prove_lemmas(base, &mut recursion, &mut input)?;
    let input: Vec<Expr> = input
        .into_iter()
        .map(|clause| {
            let variables = base.cx.free(clause).to_vec();
            base.cx.forall(&variables, clause)
        })
        .collect();
    let mut gate = Gate::new(base.cx, &recursion, assertions);
    let mut outcome = attempt(base, &mut gate, &recursion, &input, false)?;
    let has_selectors = |cx: &Context, formula| {
        cx.has(formula, Has::QUANTIFIER)
            && cx.has(formula, Has::SELECTOR)
            && !cx.has(formula, Has::EXTENSION | Has::THEORY)
    };
    if let (Conclusion::Unknown(reason), Some(&formula)) =
        (&outcome, input.iter().find(|&&formula| has_selectors(base.cx, formula)))
    {
        let expanded = input
            .iter()
            .map(|&formula| base.cx.expand_all(formula, base.resources.budget))
            .collect::<Result<Vec<_>, _>>()?;
        let reason = format!(
            "{reason}; a selector under a quantifier may be applied to the wrong constructor in {}",
            show_briefly(base.cx, formula)
        );
        outcome = match attempt(base, &mut gate, &recursion, &expanded, true)? {
            Conclusion::Unknown(_) => Conclusion::Unknown(reason),
            decided => decided,
        };
    }
    Ok((outcome, recursion))
}

/// The conjuncts of `assertions`. An axiom comes as clauses, whose free variables are universal.
fn clausified(base: &mut Base, assertions: &[Expr]) -> Outcome<Vec<Expr>> {
    let (cx, budget, mut done, mut input) =
        (&mut *base.cx, base.resources.budget, Rewritten::default(), Vec::new());
    let is_base = |cx: &Context, call| {
        cx.macro_of(cx.op(call))
            .is_some_and(|d| !cx.has(d.body, Has::DECLARED | Has::RECURSIVE | Has::UNSIZED))
    };
    for &assertion in assertions {
        let expanded = cx.expand(assertion, &mut done, budget, &is_base)?;
        for conjunct in cx.conjuncts(expanded, true) {
            let is_axiom = cx.op(conjunct) == Op::Forall && cx.has(conjunct, Has::EXTENSION);
            input.extend(if is_axiom { clauses(cx, conjunct, budget)? } else { vec![conjunct] });
        }
    }
    Ok(input)
}

/// Finds the lemmas of the recursive functions in use, and drops the clauses that are lemmas too.
fn prove_lemmas(
    base: &mut Base,
    recursion: &mut Recursion,
    clauses: &mut Vec<Expr>,
) -> Outcome<()> {
    let (mut used, mut pending) = (FxHashSet::default(), clauses.clone());
    while !pending.is_empty() {
        let terms = base.cx.subterms_where(&std::mem::take(&mut pending), |term| {
            base.cx.has(term, Has::RECURSIVE)
        });
        let functions = terms.into_iter().filter_map(|term| base.cx.op(term).function());
        pending.extend(
            functions
                .filter(|&function| used.insert(function))
                .filter_map(|function| Some(recursion.known.get(&function)?.definition.body)),
        );
    }
    find_lemmas(recursion, base, |function| used.contains(&function))?;
    for clause in std::mem::take(clauses) {
        let axiom = Axiom::new(base.cx, clause, false);
        let mut is_proved = false;
        let is_about_definitions =
            axiom.functions.iter().all(|&function| recursion.terminates(function));
        for (function, call) in open_applications(base.cx, clause)
            .into_iter()
            .filter(|_| is_about_definitions && !axiom.variables.is_empty())
        {
            let mut args: Exprs = base.cx.parts(call).1;
            args.sort_unstable();
            if !is_proved && args == axiom.variables {
                let claim = base.cx.replace(
                    clause,
                    base.cx
                        .parts(call)
                        .1
                        .into_iter()
                        .zip(recursion.known[&function].definition.parameters.clone()),
                );
                is_proved = prove(recursion, base, vec![(function, claim)])? > 0;
            }
        }
        clauses.extend((!is_proved).then_some(clause));
    }
    Ok(())
}

fn attempt(
    base: &mut Base,
    gate: &mut Gate,
    recursion: &Recursion,
    input: &[Expr],
    instantiates_selectors: bool,
) -> Outcome<Conclusion> {
    let mut problem = Problem::default();
    problem.instantiates_selectors = instantiates_selectors;
    problem.add(base, recursion, input, Origin::Input)?;
    for axiom in problem.axioms.iter().filter(|_| base.notes.is_some()).collect::<Vec<_>>() {
        let formula = axiom.formula(base.cx);
        base.note(|cx| format!("axiom: {}", show_briefly(cx, formula)));
    }
    let mut search = Refinement::new(base, gate, recursion, problem);
    let outcome = search.run()?;
    let Problem { facts, axioms, calls, .. } = search.problem;
    if !axioms.is_empty() || !calls.is_empty() {
        const SHOWN: usize = 200;
        base.note(|cx| {
            let shown: String = facts
                .iter()
                .take(SHOWN)
                .map(|&fact| format!("\n  {}", show_briefly(cx, fact)))
                .collect();
            format!(
                "reduced problem, of {} facts:{shown}{}",
                facts.len(),
                if facts.len() > SHOWN { "\n  ..." } else { "" }
            )
        });
    }
    Ok(outcome)
}
